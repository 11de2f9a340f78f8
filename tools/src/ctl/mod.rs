//! `insidequote ctl`.

mod cluster;
mod command;
pub(crate) mod text;

use std::io::ErrorKind;
use std::path::{Path, PathBuf};
use std::time::Duration;

use anyhow::{Context, Result, bail};
use insidequote_venue::config::Config;
use insidequote_venue::control::{Reply, Request};
use insidequote_venue::metrics::Figures;
use serde::Serialize;

use self::command::Command;
use crate::output::{Format, Outcome, Output, warn};

/// Longer than the venue waits for its shard.
const PATIENCE: Duration = Duration::from_secs(15);
/// For what takes longer as the journal and the books grow.
const LONG_PATIENCE: Duration = Duration::from_mins(10);

#[derive(clap::Args)]
#[command(after_help = "Exit status: 0 done, 1 the venue did not answer, 2 refused or bad usage.")]
pub(crate) struct Arguments {
    /// The venue: its configuration, that file's folder, or its state directory
    venue: PathBuf,
    #[command(subcommand)]
    command: Command,
    /// Print one JSON object
    #[arg(long, global = true)]
    json: bool,
}

pub(crate) fn run(arguments: &Arguments) -> Result<Outcome> {
    let (dir, json) = (Config::find_state_dir(&arguments.venue)?, arguments.json);
    let Some(request) = arguments.command.request() else { return counters(&dir, json) };
    let is_slow = matches!(request, Request::Break { .. } | Request::Snapshot);
    let reply = cluster::ask(&dir, &request, if is_slow { LONG_PATIENCE } else { PATIENCE });
    match reply.unwrap_or_else(|why| Reply::Stuck(why.to_string())) {
        Reply::Status(status) => match cluster::status(&dir) {
            Some(nodes) => cluster::print(json, &nodes, Some(&status)),
            None => print(json, &status, &text::status(&status)),
        },
        Reply::Cluster(nodes) => cluster::print(json, &nodes, None),
        Reply::Book(book) => print(json, &book, &text::book(&book)),
        Reply::Done(done) => print(json, &done, &done.message),
        Reply::Refused(why) => {
            print_failure(json, &why);
            bail!(why)
        }
        Reply::Stuck(why) => {
            print_failure(json, &why);
            warn(format_args!("{}: {why}", dir.display()));
            Ok(Outcome::CheckFailed)
        }
    }
}

fn counters(dir: &Path, json: bool) -> Result<Outcome> {
    match Figures::of(dir) {
        Err(error) if error.kind() == ErrorKind::NotFound => {
            warn(format_args!(
                "{}: no venue is running there, and no crash left figures",
                dir.display()
            ));
            Ok(Outcome::CheckFailed)
        }
        figures => {
            let figures = figures.with_context(|| format!("the counters of {}", dir.display()))?;
            print(json, &figures, &text::counters(&figures))
        }
    }
}

fn print(json: bool, value: &impl Serialize, text: &str) -> Result<Outcome> {
    let mut output = Output::new(Format { json });
    output.line(if json { serde_json::to_string(value)? } else { text.trim_end().into() })?;
    output.flush().map(|()| Outcome::Done)
}

/// A closed pipe must not pass for success here.
fn print_failure(json: bool, why: &str) {
    if json {
        print(json, &serde_json::json!({ "error": why }), why).ok();
    }
}
