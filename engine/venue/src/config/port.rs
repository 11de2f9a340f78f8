//! A `[[port]]` table.

use std::time::Duration;

use insidequote_matching::{self as matching, Handling, SelfMatch, Slide};
use insidequote_protocols::soup::Credentials;
use serde::Deserialize;

use super::values::{FirmId, Password, Period};
use crate::record::{Name, PortSettings, Protocol};

/// What carries a port's messages.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Carrier {
    /// The protocol's own session layer.
    #[default]
    Tcp,
    /// Our UDP framing.
    Udp,
}

/// A member's port.
#[derive(Clone, Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Port {
    /// The operator's name for it.
    pub name: Name<32>,
    firm: FirmId,
    /// What it speaks.
    pub protocol: Protocol,
    /// What carries that.
    #[serde(default)]
    pub transport: Carrier,
    /// Its port number. With 0 the system picks one.
    pub listen: u16,
    username: Name<6>,
    password: Password,
    #[serde(default)]
    managed: bool,
    #[serde(default)]
    slide: Slide,
    #[serde(default)]
    market_maker: bool,
    self_match: Option<SelfMatch>,
    #[serde(default)]
    pub(crate) cancel_on_disconnect: bool,
    idle_timeout: Option<Period>,
}

impl Port {
    /// What a member logs in with.
    pub fn credentials(&self) -> Credentials {
        Credentials::new(self.username.as_str(), &self.password.0)
            .expect("checked as they were read")
    }

    /// How long a member may be silent, if not the protocol's usual time.
    pub(crate) fn idle_timeout(&self) -> Option<Duration> {
        self.idle_timeout.map(|period| period.0)
    }

    pub(crate) fn settings(&self) -> PortSettings {
        let rules = matching::Port {
            firm: self.firm.0,
            handling: if self.managed { Handling::Managed } else { Handling::Fast(self.slide) },
            market_maker: self.market_maker,
            self_match: self.self_match,
            replace_keeps_priority: false,
        };
        PortSettings { name: self.name, protocol: self.protocol, rules }
    }
}
