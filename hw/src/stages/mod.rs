//! The stages. Each only reads the machine, and returns findings that carry their own fixes.

mod boot;
mod cpu;
mod interrupts;
mod memory;
mod nic;

use std::fmt;

use clap::ValueEnum;
use serde::Serialize;

use crate::Error;
use crate::change::Change;
use crate::finding::Finding;
use crate::machine::Machine;
use crate::profile::Profile;
use crate::topology::Topology;

/// In the order of applying. Interrupts move before their cores go offline, or the kernel would
/// move them unrecorded; the NIC comes last, as the most disruptive.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, ValueEnum)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum Stage {
    Cores,
    Boot,
    HugePages,
    LockedMemory,
    Sysctl,
    Interrupts,
    Smt,
    Power,
    Nic,
}

impl fmt::Display for Stage {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.to_possible_value().map_or(Ok(()), |value| f.pad(value.get_name()))
    }
}

/// A machine, and the profile that it is held to.
pub(crate) struct Host {
    pub(crate) machine: Machine,
    pub(crate) profile: Profile,
    pub(crate) topology: Topology,
}

impl Host {
    pub(crate) fn new(machine: Machine, profile: Profile) -> Result<Self, Error> {
        Ok(Self { topology: Topology::read(&machine, &profile)?, machine, profile })
    }

    pub(crate) fn check(&self, stage: Stage) -> Vec<Finding> {
        match stage {
            Stage::Cores => cpu::placement(self),
            Stage::Boot => boot::parameters(self),
            Stage::HugePages => memory::huge_pages(self),
            Stage::LockedMemory => memory::lock_limit(self).into_iter().collect(),
            Stage::Sysctl => self.sysctls(),
            Stage::Interrupts => interrupts::steering(self),
            Stage::Smt => cpu::siblings(self),
            Stage::Power => cpu::power(self),
            Stage::Nic => nic::ports(self),
        }
    }

    fn sysctls(&self) -> Vec<Finding> {
        let wanted = self.profile.sysctl.iter();
        wanted
            .map(|(name, value)| {
                self.file_holds(name, &format!("/proc/sys/{}", name.0.replace('.', "/")), value)
            })
            .collect()
    }

    fn file_holds(&self, setting: impl fmt::Display, path: &str, wanted: impl ToString) -> Finding {
        let wanted = wanted.to_string();
        match self.machine.read(path) {
            Some(found) => Finding::new(setting, &wanted, &found)
                .or_change(found == wanted, Change::write(path, &wanted)),
            None if self.machine.exists(path) => {
                Finding::new(setting, wanted, "unreadable").note("check again as root")
            }
            None => Finding::new(setting, wanted, "no such setting")
                .note(format!("this machine has no {path}")),
        }
    }
}
