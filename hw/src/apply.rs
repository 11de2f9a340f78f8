//! Makes the stages' changes, and takes them back.

use std::io;

use serde::Serialize;

use crate::Error;
use crate::change::Change;
use crate::machine::Machine;
use crate::record::{self, Record};
use crate::stages::{Host, Stage};

#[derive(Serialize)]
pub(crate) struct Step {
    #[serde(flatten)]
    pub(crate) change: Change,
    pub(crate) error: Option<String>,
}

/// The changes that the stages call for, in order.
pub(crate) fn plan(host: &Host, stages: &[Stage]) -> Vec<Change> {
    let findings = stages.iter().flat_map(|&stage| host.check(stage));
    findings.filter_map(|finding| finding.change).collect()
}

/// Stops at the first change that fails. Everything up to and including it can be undone.
pub(crate) fn apply(machine: &Machine, plan: Vec<Change>) -> Result<Vec<Step>, Error> {
    let mut steps = Vec::new();
    if plan.is_empty() {
        return Ok(steps);
    }
    let mut record = Record::open(machine)?;
    for change in plan {
        let error = save_and_make(machine, &change, &mut record).err();
        let stop = error.as_ref().is_some_and(|error| !change.may_fail_with(error));
        steps.push(Step { change, error: error.map(|error| error.to_string()) });
        if stop {
            break;
        }
    }
    Ok(steps)
}

fn save_and_make(machine: &Machine, change: &Change, record: &mut Record) -> io::Result<()> {
    let original = change.inverse(machine)?;
    // Cores can share a governor's file, so an earlier change may have made this one.
    if original == *change {
        return Ok(());
    }
    record.save(original)?;
    change.make(machine)?;
    // The kernel reserves as many pages as it can find, and reports no error.
    if change.target().ends_with("/nr_hugepages") && change.inverse(machine)? != *change {
        return Err(io::Error::other("too little contiguous memory: apply soon after a reboot"));
    }
    Ok(())
}

/// Restores all that it can, last change first. The record stays until everything is restored.
pub(crate) fn undo(machine: &Machine) -> Result<Vec<Step>, Error> {
    let mut steps = Vec::new();
    if !machine.exists(record::PATH) {
        return Ok(steps);
    }
    let record = Record::open(machine)?;
    for original in record.originals().iter().rev() {
        let outcome = match original.inverse(machine) {
            Ok(present) if present == *original => continue,
            Err(error) if original.may_fail_with(&error) => continue,
            present => present.and_then(|_| original.make(machine)),
        };
        steps.push(Step { change: original.clone(), error: outcome.err().map(|e| e.to_string()) });
    }
    if steps.iter().all(|step| step.error.is_none()) {
        record.remove()?;
    }
    Ok(steps)
}
