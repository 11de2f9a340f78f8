//! The `[hardware]` and `[metrics]` tables, and finding a venue from the command line.

use std::net::{Ipv4Addr, SocketAddr};
use std::path::{Path, PathBuf};

use insidequote_feed::files::text;
use serde::Deserialize;

use super::{Config, Error, lists};

#[derive(Clone, Debug, Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub(crate) struct Hardware {
    pub(super) profiles: Vec<String>,
    #[serde(skip)]
    pub(crate) host: Host,
}

/// What host profiles give one shard. The configuration's own keys come first.
#[derive(Clone, Debug, Default)]
pub struct Host {
    /// The core for its thread.
    pub core: Option<usize>,
    /// DPDK's own arguments.
    pub eal: Option<Vec<String>>,
    /// Its NIC port, with arguments.
    pub device: Option<String>,
    /// The sizes of that port's rings, bursts and pool.
    #[cfg(feature = "dpdk")]
    pub port: insidequote_transport::dpdk::PortConfig,
    /// Whether to keep all memory in RAM.
    pub lock_memory: bool,
}

#[derive(Clone, Copy, Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Metrics {
    listen: Listen,
}

#[derive(Clone, Copy, Debug, Deserialize)]
#[serde(untagged, expecting = "expected a port number, or an address such as \"10.0.0.5:15000\"")]
enum Listen {
    Loopback(u16),
    Address(SocketAddr),
}

impl Metrics {
    pub(crate) fn address(self) -> SocketAddr {
        match self.listen {
            Listen::Loopback(port) => (Ipv4Addr::LOCALHOST, port).into(),
            Listen::Address(address) => address,
        }
    }
}

impl Config {
    /// The host profiles that the file names. Whoever reads them calls [`Config::set_host`].
    pub fn profiles(&self) -> &[String] {
        &self.hardware.profiles
    }

    /// Takes what the profiles give.
    pub fn set_host(&mut self, host: Host) {
        self.hardware.host = host;
    }

    /// The core to pin the shard to.
    pub(crate) fn core(&self) -> Option<usize> {
        self.venue.core.or(self.hardware.host.core)
    }

    /// The state directory that `path` stands for: its own, that of a configuration, or that of a
    /// folder's `venue.toml`. No other key is looked at, so a mistake in one locks no operator out.
    pub fn find_state_dir(path: &Path) -> Result<PathBuf, Error> {
        let file = if path.is_dir() { path.join("venue.toml") } else { path.into() };
        if path.is_dir() && !file.exists() {
            return Ok(path.into());
        }
        let text = lists::read(&file, text::decode)?;
        let (document, _) = toml::de::DeTable::parse_recoverable(&text);
        let find = |table, name| entry(table, name).map(toml::Spanned::as_ref);
        let venue = find(document.as_ref(), "venue").and_then(|venue| venue.as_table());
        match venue.and_then(|venue| find(venue, "state_dir")?.as_str()) {
            Some(dir) => Ok(file.with_file_name(dir)),
            None => Err(Error { file, line: None, problem: "`venue.state_dir` is missing".into() }),
        }
    }
}

fn entry<'a, 'i>(
    table: &'a toml::de::DeTable<'i>,
    name: &str,
) -> Option<&'a toml::Spanned<toml::de::DeValue<'i>>> {
    table.iter().find(|(key, _)| key.as_ref().eq_ignore_ascii_case(name)).map(|(_, value)| value)
}
