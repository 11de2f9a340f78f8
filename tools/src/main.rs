//! An exchange in a box for US equities and options.

mod feed;
mod output;
mod scenario;

use std::process::ExitCode;

use clap::{Parser, Subcommand};

use output::Outcome;

/// An exchange in a box for US equities and options.
#[derive(Parser)]
#[command(version, after_help = "Exit status: 0 done, 1 a check failed, 2 bad usage or input.")]
struct Arguments {
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {
    /// Run scenarios through the matcher, and check what they expect
    Scenario(scenario::Arguments),
    /// Read captures and quote files
    #[command(subcommand)]
    Feed(feed::Command),
}

fn main() -> ExitCode {
    let result = match Arguments::parse().command {
        Command::Scenario(arguments) => scenario::run(&arguments),
        Command::Feed(command) => command.run(),
    };
    match result {
        Ok(Outcome::Done) => ExitCode::SUCCESS,
        Ok(Outcome::CheckFailed) => ExitCode::from(1),
        Err(error) if error.is::<output::Closed>() => ExitCode::SUCCESS,
        Err(error) => {
            output::warn(format_args!("{error:#}"));
            ExitCode::from(2)
        }
    }
}
