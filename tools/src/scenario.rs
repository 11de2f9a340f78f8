//! `insidequote scenario`.

use std::path::PathBuf;

use anyhow::{Context, Result, ensure};
use insidequote_feed::files::text;

use crate::output::{Format, Outcome, Output};

#[derive(clap::Args)]
pub(crate) struct Arguments {
    /// The scenarios to run
    #[arg(required = true, value_name = "FILE")]
    files: Vec<PathBuf>,
    #[command(flatten)]
    format: Format,
}

pub(crate) fn run(arguments: &Arguments) -> Result<Outcome> {
    // All run before any is printed, so that a closed pipe cannot hide a failure.
    let mut reports = Vec::new();
    for path in &arguments.files {
        let name = path.display().to_string();
        let text = text::read(path).with_context(|| name.clone())?;
        let report = insidequote_scenario::run(&name, &text)?;
        ensure!(!report.cases.is_empty(), "{name}: the file has no case to run");
        reports.push(report);
    }
    let mut output = Output::new(arguments.format);
    let printed = reports.iter().try_for_each(|report| output.print(report));
    let printed = printed.and_then(|()| output.flush());
    if reports.iter().all(|report| report.passed()) {
        printed.map(|()| Outcome::Done)
    } else {
        Ok(Outcome::CheckFailed)
    }
}
