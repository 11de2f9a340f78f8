//! What `check`, `apply` and `undo` print.

use std::fmt;

use serde::Serialize;

use crate::apply::Step;
use crate::error::printable;
use crate::finding::{Finding, Status};
use crate::stages::{Host, Stage};

#[derive(Serialize)]
struct Row {
    stage: Stage,
    #[serde(flatten)]
    finding: Finding,
}

#[derive(Serialize)]
pub(crate) struct Checked {
    pub(crate) ok: bool,
    untried_profiles: Vec<String>,
    findings: Vec<Row>,
    boot_parameters: Vec<String>,
}

impl Checked {
    /// Checks the stages, and reports the findings that `keep` accepts.
    pub(crate) fn new(
        host: &Host,
        stages: &[Stage],
        untried_profiles: Vec<String>,
        keep: impl Fn(&Finding) -> bool,
    ) -> Self {
        let rows =
            |&stage| host.check(stage).into_iter().map(move |finding| Row { stage, finding });
        let rows: Vec<Row> =
            stages.iter().flat_map(rows).filter(|row| keep(&row.finding)).collect();
        Self {
            ok: rows.iter().all(|row| row.finding.status != Status::Fail),
            untried_profiles,
            boot_parameters: rows
                .iter()
                .filter_map(|it| it.finding.boot_parameter.clone())
                .collect(),
            findings: rows,
        }
    }
}

impl fmt::Display for Checked {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        for Row { stage, finding: Finding { setting, status, wanted, found, fix, .. } } in
            &self.findings
        {
            let status = match status {
                Status::Ok => "ok",
                Status::Note => "note",
                Status::Fail => "FAIL",
            };
            let line = format!("{status:4}  {stage:13}  {setting}: wanted {wanted}, found {found}");
            writeln!(f, "{}", printable(&line))?;
            if let Some(fix) = fix {
                writeln!(f, "{:21}-> {}", "", printable(fix))?;
            }
        }
        if !self.boot_parameters.is_empty() {
            writeln!(f, "\nPut these on the kernel's command line, and reboot:")?;
            writeln!(f, "  {}\n", printable(&self.boot_parameters.join(" ")))?;
        }
        if !self.untried_profiles.is_empty() {
            let names = printable(&self.untried_profiles.join(", "));
            writeln!(f, "Not tried on real hardware: {names}.")?;
        }
        match self.findings.iter().filter(|row| row.finding.status == Status::Fail).count() {
            0 => writeln!(f, "No setting fails."),
            1 => writeln!(f, "1 setting to fix."),
            count => writeln!(f, "{count} settings to fix."),
        }
    }
}

#[derive(Serialize)]
pub(crate) struct Changed {
    pub(crate) ok: bool,
    dry_run: bool,
    changes: Vec<Step>,
    /// After `apply`, what is still not as the profile wants it.
    #[serde(skip_serializing_if = "Option::is_none")]
    remaining: Option<Checked>,
}

impl Changed {
    pub(crate) fn new(changes: Vec<Step>, dry_run: bool, remaining: Option<Checked>) -> Self {
        let ok = changes.iter().all(|step| step.error.is_none())
            && remaining.as_ref().is_none_or(|checked| checked.ok);
        Self { ok, dry_run, changes, remaining }
    }
}

impl fmt::Display for Changed {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if self.changes.is_empty() {
            writeln!(f, "Nothing changed.")?;
        }
        for Step { change, error } in &self.changes {
            let line = match error {
                Some(error) => format!("FAILED {change}: {error}"),
                None if self.dry_run => format!("would  {change}"),
                None => format!("done   {change}"),
            };
            writeln!(f, "{}", printable(&line))?;
        }
        if self.changes.iter().any(|step| step.error.is_some()) {
            writeln!(f, "The original settings are still on record, for `hw undo`.")?;
        }
        if self.dry_run && !self.changes.is_empty() {
            writeln!(f, "\nAfter those changes:")?;
        }
        self.remaining.as_ref().map_or(Ok(()), |checked| checked.fmt(f))
    }
}
