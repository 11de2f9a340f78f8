//! `insidequote journal verify`.

use std::fmt;
use std::path::{Path, PathBuf};

use anyhow::Result;
use insidequote_journal::Error;
use serde::Serialize;

use super::walk::Walk;
use crate::audit::{self, Audit};
use crate::output::{Format, Outcome, Output};

#[derive(clap::Args)]
pub(crate) struct Arguments {
    /// A venue's state directory
    dir: PathBuf,
    #[command(flatten)]
    format: Format,
}

#[derive(Serialize)]
#[serde(untagged)]
enum Verdict {
    Damaged {
        damage: String,
    },
    Whole {
        format_version: u32,
        segments: usize,
        records: u64,
        bytes: u64,
        torn_tail: Option<String>,
        venue_running: bool,
        /// An audit needs every quote and order from the start.
        audit: Option<Box<audit::Report>>,
    },
}

pub(super) fn run(arguments: &Arguments) -> Result<Outcome> {
    let verdict = examine(&arguments.dir)?;
    let mut output = Output::new(arguments.format);
    let printed = output.print(&verdict).and_then(|()| output.flush());
    match verdict {
        Verdict::Whole { audit, .. } if audit.as_ref().is_none_or(|audit| audit.passed()) => {
            printed.map(|()| Outcome::Done)
        }
        // Even if nobody was left to read it.
        _ => Ok(Outcome::CheckFailed),
    }
}

fn examine(dir: &Path) -> Result<Verdict> {
    let summary = match insidequote_journal::verify(dir) {
        Err(error @ (Error::Damaged { .. } | Error::Missing { .. })) => {
            return Ok(Verdict::Damaged { damage: error.to_string() });
        }
        summary => summary?,
    };
    let mut walk = Walk::open(dir)?;
    let mut audit = walk.is_whole.then(Audit::default);
    walk.catch_up(|step| {
        audit.iter_mut().for_each(|audit| audit.see(&step.entry));
        Ok(())
    })?;
    Ok(Verdict::Whole {
        format_version: summary.version,
        segments: summary.segments,
        records: summary.records,
        bytes: summary.bytes,
        torn_tail: summary.torn_tail.map(|tail| tail.to_string()),
        venue_running: summary.writer_alive,
        audit: audit.map(|audit| audit.into_report().into()),
    })
}

impl fmt::Display for Verdict {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Damaged { damage } => {
                write!(f, "The journal is damaged: {}", damage.escape_debug())
            }
            Self::Whole {
                format_version,
                segments,
                records,
                bytes,
                torn_tail,
                venue_running,
                audit,
            } => {
                let state = if *venue_running { "running" } else { "stopped" };
                writeln!(
                    f,
                    "Every checksum holds: {records} records, {bytes} bytes, {segments} segment(s)."
                )?;
                writeln!(f, "The format is version {format_version}, and the venue is {state}.")?;
                torn_tail
                    .iter()
                    .try_for_each(|tail| writeln!(f, "The next start will cut this: {tail}"))?;
                match audit {
                    Some(audit) => write!(f, "{audit}"),
                    None => write!(
                        f,
                        "Audit: skipped, since retention has deleted the journal's beginning"
                    ),
                }
            }
        }
    }
}
