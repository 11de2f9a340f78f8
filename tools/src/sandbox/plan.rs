//! What a sandbox lists and who trades there, as the text of a `venue.toml`.

use std::net::SocketAddrV4;
use std::path::Path;

use anyhow::{Result, anyhow};
use insidequote_matching::PortId;
use insidequote_venue::config::Config;

use super::Driver;

#[derive(Default)]
pub(crate) struct Plan {
    tables: String,
    ports: Vec<String>,
}

/// JSON's strings are also TOML's, so a symbol from a file stays a value.
fn quoted(text: &str) -> String {
    serde_json::Value::from(text).to_string()
}

impl Plan {
    /// `keys` are more lines of its table, here and below.
    pub(crate) fn equity(&mut self, symbol: &str, keys: &str) {
        self.tables += &format!("[[equity]]\nsymbol = {}\n{keys}\n", quoted(symbol));
    }

    pub(crate) fn option_class(&mut self, root: &str, keys: &str) {
        self.tables += &format!("[[option_class]]\nroot = {}\n{keys}\n", quoted(root));
    }

    /// Each port has a firm of its own.
    pub(crate) fn port(&mut self, name: &str, keys: &str) -> PortId {
        let index = self.ports.len();
        self.ports.push(format!(
            "[[port]]\nname = '{name}'\nfirm = 'F{index:03}'\nusername = 'U{index}'\n\
             protocol = 'ouch5'\nlisten = 0\nidle_timeout = '1h'\n{keys}\n"
        ));
        PortId(index as u16)
    }

    pub(super) fn port_count(&self) -> usize {
        self.ports.len()
    }

    pub(super) fn config(&self, driver: Driver, state: &Path, itch: u16) -> Result<Config> {
        let [venue, members] = driver.addresses();
        let itch = SocketAddrV4::new(members, itch);
        // The shard is handed its driver, so the one named here is never opened. A quiet feed is
        // no failed one here, and must not make results depend on the machine's speed.
        let mut text = format!(
            "[venue]\nstate_dir = '.'\n[network]\ndriver = 'kernel'\naddress = '{venue}'\n\
             [journal]\nring_mib = 16\n[[publish]]\nprotocol = 'itch'\nto = '{itch}'\n\
             [[feed]]\nprotocol = 'uqdf'\na = '{venue}:0'\nsilence_timeout = '24h'\n\
             [[feed]]\nprotocol = 'opra'\na = '{venue}:0'\nsilence_timeout = '24h'\n{}",
            self.tables
        );
        // Other users of this machine can reach a loopback port.
        let secret = getrandom::u64().map_err(|error| anyhow!("no randomness: {error}"))? >> 24;
        for port in &self.ports {
            text += &format!("{port}password = '{secret:010x}'\n");
        }
        Ok(Config::parse(&text, &state.join("venue.toml"))?)
    }
}
