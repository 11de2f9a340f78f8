//! PCI addresses.

use std::fmt;
use std::str::FromStr;

use serde::{Deserialize, Serialize};

use crate::Error;

/// A PCI function's address, such as `0000:3b:00.0`. The domain may be left out, as `lspci` does.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Deserialize, Serialize)]
#[serde(try_from = "String")]
pub struct PciAddress(String);

impl PciAddress {
    /// The path of one of the device's sysfs attributes.
    pub(crate) fn file(&self, name: &str) -> String {
        format!("/sys/bus/pci/devices/{self}/{name}")
    }
}

impl FromStr for PciAddress {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        let parse = || {
            let hex = |field: &str| u32::from_str_radix(field, 16).ok();
            let (rest, function) = text.split_once('.')?;
            let (rest, device) = rest.rsplit_once(':')?;
            let (domain, bus) = rest.split_once(':').unwrap_or(("0", rest));
            let (domain, bus) = (hex(domain)?, hex(bus)?);
            let (device, function) = (hex(device)?, hex(function)?);
            (bus < 256 && device < 32 && function < 8)
                .then(|| Self(format!("{domain:04x}:{bus:02x}:{device:02x}.{function}")))
        };
        parse()
            .ok_or_else(|| Error::new(format!("`{text}` is not a PCI address like 0000:3b:00.0")))
    }
}

impl TryFrom<String> for PciAddress {
    type Error = Error;

    fn try_from(text: String) -> Result<Self, Error> {
        text.parse()
    }
}

impl fmt::Display for PciAddress {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0)
    }
}
