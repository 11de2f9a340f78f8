//! `insidequote journal`: reading a state directory, whether or not its venue is running.

mod dump;
mod export;
mod verify;

pub(crate) mod messages;
pub(crate) mod names;
pub(crate) mod orders;
pub(crate) mod walk;

use anyhow::Result;

use crate::output::Outcome;

#[derive(clap::Subcommand)]
pub(crate) enum Command {
    /// Print every input, command, event and message, a line each
    Dump(dump::Arguments),
    /// Print them as they are written, until interrupted
    Tail(dump::TailArguments),
    /// Check every checksum, and audit the trades and displays
    Verify(verify::Arguments),
    /// Write trades or order events as CSV or JSON lines
    Export(export::Arguments),
}

impl Command {
    pub(crate) fn run(&self) -> Result<Outcome> {
        match self {
            Self::Dump(arguments) => dump::dump(arguments),
            Self::Tail(arguments) => dump::tail(arguments),
            Self::Verify(arguments) => verify::run(arguments),
            Self::Export(arguments) => export::run(arguments),
        }
    }
}
