//! `insidequote feed`: reading captures and quote files, offline.

mod decode;
mod faults;
mod market;
pub(crate) mod message;
mod nbbo;
mod quotes;
pub(crate) mod streams;

use anyhow::Result;

use crate::output::Outcome;

#[derive(clap::Subcommand)]
pub(crate) enum Command {
    /// Print a capture's messages, a line each
    Decode(decode::Arguments),
    /// Print the national best bid and offer from a capture or TAQ file, a row per change
    Nbbo(nbbo::Arguments),
}

impl Command {
    pub(crate) fn run(&self) -> Result<Outcome> {
        match self {
            Self::Decode(arguments) => decode::run(arguments),
            Self::Nbbo(arguments) => nbbo::run(arguments),
        }
    }
}
