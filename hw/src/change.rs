//! The changes that `apply` makes. Undoing one is a change too: the one back to what was there.

use std::{fmt, io};

use serde::{Deserialize, Serialize};

use crate::machine::{Machine, NO_OVERRIDE};
use crate::{PciAddress, routes};

#[derive(Clone, Debug, PartialEq, Deserialize, Serialize)]
#[serde(tag = "action", rename_all = "lowercase")]
pub(crate) enum Change {
    Write { path: String, text: String },
    Bind { device: PciAddress, driver: Option<String>, driver_override: String },
}

impl Change {
    pub(crate) fn write(path: &str, value: impl fmt::Display) -> Self {
        Self::Write { path: path.to_owned(), text: format!("{value}\n") }
    }

    pub(crate) fn bind(device: &PciAddress, driver: &str) -> Self {
        let driver_override = format!("{driver}\n");
        Self::Bind { device: device.clone(), driver: Some(driver.to_owned()), driver_override }
    }

    pub(crate) fn target(&self) -> String {
        match self {
            Self::Write { path, .. } => path.clone(),
            Self::Bind { device, .. } => device.file("driver"),
        }
    }

    /// The change that would bring back the target's present state.
    pub(crate) fn inverse(&self, machine: &Machine) -> io::Result<Self> {
        Ok(match self {
            Self::Write { path, .. } => {
                Self::Write { path: path.clone(), text: machine.read_exact(path)? }
            }
            Self::Bind { device, .. } => Self::Bind {
                device: device.clone(),
                driver: machine.driver(device),
                driver_override: machine.read_exact(&device.file("driver_override"))?,
            },
        })
    }

    pub(crate) fn make(&self, machine: &Machine) -> io::Result<()> {
        match self {
            Self::Write { path, text } => machine.write(path, text),
            Self::Bind { device, driver, driver_override } => {
                if machine.driver(device) == *driver {
                    return machine.set_override(device, driver_override);
                }
                // Asked again here, so that neither `undo` nor a route added since the check slips by.
                if let Some(reason) = routes::in_use(machine, device) {
                    return Err(io::Error::other(format!("refused: {reason}")));
                }
                // An override for one driver keeps every other from binding.
                let during = driver.as_ref().map_or(NO_OVERRIDE.into(), |name| format!("{name}\n"));
                machine.set_override(device, &during)?;
                machine.bind(device, driver.as_deref())?;
                machine.set_override(device, driver_override)
            }
        }
    }

    /// Interrupts come and go with their devices, and older kernels reveal that they manage one
    /// themselves only by failing the write with EIO. Neither should stop the other changes.
    pub(crate) fn may_fail_with(&self, error: &io::Error) -> bool {
        const EIO: i32 = 5;
        self.target().starts_with("/proc/irq/")
            && (error.kind() == io::ErrorKind::NotFound || error.raw_os_error() == Some(EIO))
    }
}

impl fmt::Display for Change {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Write { path, text } => write!(f, "echo {} > {path}", text.trim()),
            Self::Bind { device, driver: None, .. } => write!(f, "dpdk-devbind.py -u {device}"),
            Self::Bind { device, driver: Some(driver), .. } => {
                write!(f, "dpdk-devbind.py -b {driver} {device}")
            }
        }
    }
}
