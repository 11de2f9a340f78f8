//! An exchange in a box for US equities and options.

mod audit;
mod client;
mod cluster;
mod ctl;
mod demo;
mod explain;
mod feed;
mod init;
mod journal;
mod output;
mod replay;
mod sandbox;
mod scenario;
mod serve;
mod tally;
mod ticket;
mod top;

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
    /// Run a venue, a generated market and members, and print a summary
    Demo(demo::Arguments),
    /// Write a commented venue.toml with fresh passwords
    Init(init::Arguments),
    /// Run a venue
    Serve(serve::Arguments),
    /// Operate a running venue
    Ctl(ctl::Arguments),
    /// Watch a running venue
    Top(top::Arguments),
    /// Log in to a venue, and send typed or scripted orders
    Client(client::Arguments),
    /// Send recorded quotes and orders through a venue, and check the result
    Replay(replay::Arguments),
    /// Run scenarios through the matcher, and check what they expect
    Scenario(scenario::Arguments),
    /// Read captures and quote files
    #[command(subcommand)]
    Feed(feed::Command),
    /// Read a state directory
    #[command(subcommand)]
    Journal(journal::Command),
    /// Tell an order's story, with the NBBO and the rule at each step
    Explain(explain::Arguments),
    /// Check and tune the host
    #[command(subcommand)]
    Hw(insidequote_hw::Command),
}

fn main() -> ExitCode {
    let result = match Arguments::parse().command {
        Command::Demo(arguments) => demo::run(&arguments),
        Command::Client(arguments) => client::run(&arguments),
        Command::Replay(arguments) => replay::run(&arguments),
        Command::Init(arguments) => init::run(&arguments),
        Command::Serve(arguments) => serve::run(&arguments),
        Command::Ctl(arguments) => ctl::run(&arguments),
        Command::Top(arguments) => top::run(&arguments),
        Command::Scenario(arguments) => scenario::run(&arguments),
        Command::Feed(command) => command.run(),
        Command::Journal(command) => command.run(),
        Command::Explain(arguments) => explain::run(&arguments),
        Command::Hw(command) => return insidequote_hw::run(&command),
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
