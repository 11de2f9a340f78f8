//! `insidequote hw`.

use std::fmt::Display;
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::process::ExitCode;
use std::time::Duration;

use clap::{Args, Subcommand, ValueEnum, value_parser};
use serde::Serialize;
use serde_json::json;

use crate::apply::{self, Step};
use crate::finding::{Finding, Status};
use crate::layers::{self, Layers};
use crate::machine::Machine;
use crate::report::{Changed, Checked};
use crate::stages::{Host, Stage};
use crate::{Core, Error, PciAddress, Site, cores, jitter};

/// Tunes a host for the venue.
#[derive(Debug, Subcommand)]
pub enum Command {
    /// List the built-in profiles, or print one
    List(List),
    /// Compare the host with profiles; needs no privilege
    Check(Check),
    /// Change the host to match profiles, until `undo` or a reboot
    Apply(Apply),
    /// Restore everything that `apply` changed
    Undo(Target),
    /// Measure how often and how long a core stalls
    Jitter(Jitter),
}

#[derive(Debug, Args)]
struct Format {
    /// Print one JSON object
    #[arg(long)]
    json: bool,
}

#[derive(Debug, Args)]
pub struct List {
    /// Print this profile, with its reasons
    #[arg(value_parser = layers::built_in_names(), ignore_case = true)]
    name: Option<String>,
    #[command(flatten)]
    format: Format,
}

#[derive(Debug, Args)]
pub struct Target {
    /// Use DIR/sys, DIR/proc and DIR/run instead of this machine's
    #[arg(long, value_name = "DIR", default_value = "/")]
    root: PathBuf,
    #[command(flatten)]
    format: Format,
}

#[derive(Debug, Args)]
pub struct Check {
    /// Built-in names or files; a later one overrides an earlier one
    #[arg(required = true, value_name = "PROFILE")]
    profiles: Vec<String>,
    /// The shards' cores, such as 2-3,6
    #[arg(long, value_name = "LIST")]
    cores: Option<String>,
    /// The NIC ports, such as 0000:3b:00.0
    #[arg(long, value_name = "ADDRESS", value_delimiter = ',')]
    pci: Vec<PciAddress>,
    /// Only these stages
    #[arg(long, value_name = "STAGE", value_delimiter = ',')]
    only: Vec<Stage>,
    #[command(flatten)]
    target: Target,
}

#[derive(Debug, Args)]
pub struct Apply {
    /// Print the changes without making them
    #[arg(long)]
    dry_run: bool,
    #[command(flatten)]
    check: Check,
}

#[derive(Debug, Args)]
pub struct Jitter {
    /// The core to keep busy; not one that a running shard has
    #[arg(long)]
    core: Core,
    /// How long to measure
    #[arg(long, default_value_t = 5, value_parser = value_parser!(u64).range(1..=3600))]
    seconds: u64,
    /// The shortest gap that counts as a stall
    #[arg(long, default_value_t = 1000, value_parser = value_parser!(u64).range(1..))]
    threshold_ns: u64,
    /// Fail if any stall is longer than this
    #[arg(long)]
    limit_us: Option<u64>,
    #[command(flatten)]
    format: Format,
}

/// Runs the command and prints its result. The status is 0 when done, 1 when a check or a change
/// failed, and 2 for bad input.
pub fn run(command: &Command) -> ExitCode {
    let printed = execute(command).and_then(|Output { text, ok }| {
        match io::stdout().write_all(text.as_bytes()) {
            Err(error) if error.kind() != io::ErrorKind::BrokenPipe => {
                Err(Error::new(format!("cannot print the result: {error}")))
            }
            _ => Ok(ExitCode::from(u8::from(!ok))),
        }
    });
    printed.unwrap_or_else(|error| {
        eprintln!("error: {error}");
        ExitCode::from(2)
    })
}

pub(crate) struct Output {
    pub(crate) text: String,
    pub(crate) ok: bool,
}

pub(crate) fn execute(command: &Command) -> Result<Output, Error> {
    match command {
        Command::List(list) => list.run(),
        Command::Check(check) => {
            let (host, untried) = check.host()?;
            let report = Checked::new(&host, &check.stages(), untried, |_| true);
            Ok(check.target.format.output(report.ok, &report, &report))
        }
        Command::Apply(apply) => apply.run(),
        Command::Undo(target) => {
            let report = Changed::new(apply::undo(&Machine::at(&target.root)?)?, false, None);
            Ok(target.format.output(report.ok, &report, &report))
        }
        Command::Jitter(Jitter { core, seconds, threshold_ns, limit_us, format }) => {
            let report = jitter::measure(*core, Duration::from_secs(*seconds), *threshold_ns)?;
            let ok = limit_us.is_none_or(|us| report.longest_ns <= us.saturating_mul(1000));
            let verdict = if ok { "" } else { "FAIL: the longest stall is over the limit\n" };
            Ok(format.output(ok, format!("{report}{verdict}"), &report))
        }
    }
}

impl Format {
    fn output(&self, ok: bool, text: impl Display, data: impl Serialize) -> Output {
        Output { text: if self.json { format!("{}\n", json!(data)) } else { text.to_string() }, ok }
    }
}

impl List {
    fn run(&self) -> Result<Output, Error> {
        if let Some(text) = self.name.as_deref().and_then(layers::built_in) {
            return Ok(self.format.output(true, text, json!({ "name": self.name, "toml": text })));
        }
        let (mut table, mut rows) = (String::new(), Vec::new());
        for name in layers::built_in_names() {
            for (_, about) in Layers::read(&[name], Path::new(""))?.described {
                let mark = if about.tried { "" } else { " - not tried on real hardware" };
                table += &format!("{name:10}{:6}{}{mark}\n", about.kind.name(), about.summary);
                let mut row = json!(about);
                row["name"] = name.into();
                rows.push(row);
            }
        }
        Ok(self.format.output(true, table, json!({ "profiles": rows })))
    }
}

impl Check {
    /// Also names the profiles that were never tried on real hardware.
    fn host(&self) -> Result<(Host, Vec<String>), Error> {
        let shard_cores = cores::parse_list(self.cores.as_deref().unwrap_or_default())?;
        let layers = Layers::read(&self.profiles, Path::new(""))?;
        let profile = layers.profile(&Site { shard_cores, pci: self.pci.clone() })?;
        let untried = layers.described.into_iter().filter(|(_, about)| !about.tried);
        let host = Host::new(Machine::at(&self.target.root)?, profile)?;
        Ok((host, untried.map(|(name, _)| name).collect()))
    }

    fn stages(&self) -> Vec<Stage> {
        let all = Stage::value_variants().iter().copied();
        all.filter(|stage| self.only.is_empty() || self.only.contains(stage)).collect()
    }
}

impl Apply {
    fn run(&self) -> Result<Output, Error> {
        let (host, untried) = self.check.host()?;
        let stages = self.check.stages();
        let plan = apply::plan(&host, &stages);
        let steps = if self.dry_run {
            plan.into_iter().map(|change| Step { change, error: None }).collect()
        } else {
            apply::apply(&host.machine, plan)?
        };
        let remains =
            |it: &Finding| it.status != Status::Ok && !(self.dry_run && it.change.is_some());
        let remaining = Checked::new(&host, &stages, untried, remains);
        let report = Changed::new(steps, self.dry_run, Some(remaining));
        Ok(self.check.target.format.output(report.ok, &report, &report))
    }
}
