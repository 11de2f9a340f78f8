//! Benchmarks of the insidequote exchange. Each headline figure is a ratio within one run.

mod book;
mod feed;
mod market;
mod report;
mod scale;
mod shards;
mod timing;
mod venue;
#[cfg(feature = "dpdk")]
mod wire;

use std::process::ExitCode;

use clap::{Parser, Subcommand};

use report::Report;

/// Benchmarks of the insidequote exchange
#[derive(Parser)]
#[command(version)]
struct Arguments {
    /// End with every figure as one JSON object
    #[arg(long, global = true)]
    json: bool,
    #[command(subcommand)]
    benchmark: Benchmark,
}

#[derive(Subcommand)]
enum Benchmark {
    /// The matcher against other engines, on the same orders
    Book(book::Options),
    /// Order to acknowledgement, beside a bare DPDK echo
    #[cfg(feature = "dpdk")]
    Wire(wire::Options),
    /// The cost of a quote, beside that of an order
    Feed(feed::Options),
    /// Two shards against one; and the cost of a message and the memory of an order, as the books grow tenfold
    Scale(scale::Options),
}

fn main() -> ExitCode {
    let Arguments { json, benchmark } = Arguments::parse();
    if cfg!(debug_assertions) {
        eprintln!("warning: this is a debug build, whose figures mean nothing; use --release");
    }
    let mut report = Report::default();
    let outcome = match benchmark {
        Benchmark::Book(options) => book::run(&options, &mut report),
        Benchmark::Scale(options) => {
            scale::run(&options, &mut report).and_then(|()| shards::run(&mut report))
        }
        #[cfg(feature = "dpdk")]
        Benchmark::Wire(options) => wire::run(&options, &mut report),
        Benchmark::Feed(options) => feed::run(&options, &mut report),
    };
    if let Err(error) = outcome {
        eprintln!("error: {error:#}");
        return ExitCode::FAILURE;
    }
    if json {
        println!("{}", report.json());
    }
    ExitCode::SUCCESS
}
