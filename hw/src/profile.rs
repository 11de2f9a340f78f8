//! What a profile can say. A setting that no profile names is left alone.

use std::collections::{BTreeMap, BTreeSet};
use std::fmt;

use serde::{Deserialize, Serialize};

use crate::{Core, Error, PciAddress};

/// The facts that only the site knows. Each one that is not empty overrides the profiles.
#[derive(Clone, Debug, Default)]
pub struct Site {
    /// A core for each shard, in the shards' order.
    pub shard_cores: Vec<Core>,
    /// The NIC ports, in the shards' order.
    pub pci: Vec<PciAddress>,
}

#[derive(Debug, Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub(crate) struct Profile {
    pub(crate) extends: Vec<String>,
    pub(crate) about: Option<About>,
    pub(crate) cpu: Cpu,
    pub(crate) memory: Memory,
    pub(crate) sysctl: BTreeMap<Word, i64>,
    pub(crate) boot: BTreeMap<Word, Value>,
    pub(crate) nic: Option<Nic>,
}

#[derive(Debug, Deserialize, Serialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct About {
    pub(crate) kind: Kind,
    pub(crate) summary: String,
    /// Whether the profile has run on the hardware that it describes.
    pub(crate) tried: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Deserialize, Serialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum Kind {
    Host,
    Nic,
}

impl Kind {
    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::Host => "host",
            Self::Nic => "NIC",
        }
    }
}

#[derive(Debug, Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub(crate) struct Cpu {
    pub(crate) vendor: Option<Word>,
    pub(crate) shard_cores: Vec<Core>,
    pub(crate) isolate: bool,
    pub(crate) siblings_offline: bool,
    pub(crate) steer_interrupts: bool,
    pub(crate) governor: Option<Word>,
    pub(crate) max_idle_exit_us: Option<u64>,
}

#[derive(Debug, Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub(crate) struct Memory {
    pub(crate) page_size: PageSize,
    pub(crate) mib_per_node: u32,
    pub(crate) lock: bool,
}

#[derive(Clone, Copy, Debug, Default, Deserialize)]
pub(crate) enum PageSize {
    #[default]
    #[serde(rename = "2M")]
    TwoMib,
    #[serde(rename = "1G")]
    OneGib,
}

impl PageSize {
    pub(crate) fn mib(self) -> u32 {
        match self {
            Self::TwoMib => 2,
            Self::OneGib => 1024,
        }
    }
}

#[derive(Debug, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub(crate) struct Nic {
    pub(crate) pci: Vec<PciAddress>,
    pub(crate) vendor_id: Option<u16>,
    pub(crate) kernel_driver: Option<Word>,
    pub(crate) driver: Option<Word>,
    pub(crate) allow_no_iommu: bool,
    pub(crate) receive_ring_frames: u16,
    pub(crate) transmit_ring_frames: u16,
    pub(crate) burst_frames: u16,
    pub(crate) pool_frames: u32,
    pub(crate) arguments: BTreeMap<Word, Value>,
}

impl Default for Nic {
    fn default() -> Self {
        Self {
            pci: Vec::new(),
            vendor_id: None,
            kernel_driver: None,
            driver: None,
            allow_no_iommu: false,
            receive_ring_frames: 1024,
            transmit_ring_frames: 1024,
            burst_frames: 32,
            pool_frames: 4096,
            arguments: BTreeMap::new(),
        }
    }
}

/// A name that is safe in a path, and in a command that an operator will paste.
#[derive(Debug, PartialEq, Eq, PartialOrd, Ord, Deserialize)]
#[serde(try_from = "String")]
pub(crate) struct Word(pub(crate) String);

impl TryFrom<String> for Word {
    type Error = String;

    fn try_from(text: String) -> Result<Self, String> {
        let plain = text.chars().all(|c| c.is_ascii_alphanumeric() || "._-".contains(c));
        if plain && text.starts_with(|c: char| c.is_ascii_alphanumeric()) {
            return Ok(Self(text));
        }
        Err(format!("`{text}` is not a name: use letters, digits, `.`, `_` and `-`"))
    }
}

/// The value of a boot parameter or a device argument.
#[derive(Debug, Deserialize)]
#[serde(try_from = "toml::Value")]
pub(crate) struct Value(String);

impl TryFrom<toml::Value> for Value {
    type Error = &'static str;

    fn try_from(value: toml::Value) -> Result<Self, Self::Error> {
        match value {
            toml::Value::Integer(number) => Ok(Self(number.to_string())),
            toml::Value::String(text) if text.chars().all(|c| c.is_ascii_graphic()) => {
                Ok(Self(text))
            }
            _ => Err("expected a whole number, or text without spaces"),
        }
    }
}

/// Writes `key=value`, or the key alone when the value is empty.
pub(crate) fn assignment(Word(key): &Word, Value(value): &Value) -> String {
    if value.is_empty() { key.clone() } else { format!("{key}={value}") }
}

impl fmt::Display for Word {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0)
    }
}

impl Profile {
    pub(crate) fn ports(&self) -> &[PciAddress] {
        self.nic.as_ref().map_or(&[], |nic| &nic.pci)
    }

    /// Adds the site's facts, and checks what no single file can be judged on.
    pub(crate) fn for_site(mut self, site: &Site) -> Result<Self, Error> {
        if !site.shard_cores.is_empty() {
            self.cpu.shard_cores.clone_from(&site.shard_cores);
        }
        if !site.pci.is_empty() {
            self.nic.get_or_insert_default().pci.clone_from(&site.pci);
        }
        self.problem().map_or(Ok(self), |problem| Err(Error::new(problem)))
    }

    fn problem(&self) -> Option<&'static str> {
        if self.cpu.shard_cores.is_empty() {
            return Some("no cores are chosen: set `shard_cores` under [cpu], or pass --cores");
        }
        if repeats(&self.cpu.shard_cores) || repeats(self.ports()) {
            return Some("a core or a PCI address is named twice: each shard needs its own");
        }
        if !self.memory.mib_per_node.is_multiple_of(self.memory.page_size.mib()) {
            return Some("`mib_per_node` must be a whole number of pages of `page_size`");
        }
        let nic = self.nic.as_ref()?;
        let rings = [nic.receive_ring_frames, nic.transmit_ring_frames];
        let in_flight = rings.map(u32::from).iter().sum::<u32>() + 2 * u32::from(nic.burst_frames);
        if nic.driver.is_some() && nic.pci.is_empty() {
            Some("no NIC is chosen: set `pci` under [nic], or pass --pci (see `lspci -D`)")
        } else if nic.driver.is_none() && !nic.pci.is_empty() {
            Some("a PCI address needs a NIC profile (see `hw list`), or `driver` under [nic]")
        } else if !nic.pci.is_empty() && self.memory.mib_per_node == 0 {
            Some("a NIC needs huge pages: add a host profile, or `mib_per_node` under [memory]")
        } else if !rings.iter().all(|frames| frames.is_power_of_two()) {
            Some("`receive_ring_frames` and `transmit_ring_frames` must be powers of two")
        } else if !(8..=256).contains(&nic.burst_frames) || !nic.burst_frames.is_multiple_of(8) {
            Some("`burst_frames` must be a multiple of 8, from 8 to 256")
        } else if nic.pool_frames <= in_flight {
            Some("`pool_frames` must exceed both rings and two bursts together")
        } else {
            None
        }
    }
}

fn repeats<T: Ord>(items: &[T]) -> bool {
    items.iter().collect::<BTreeSet<_>>().len() < items.len()
}
