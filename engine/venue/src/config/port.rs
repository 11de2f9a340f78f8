//! A `[[port]]` table.

use std::net::Ipv4Addr;
use std::num::NonZeroU32;
use std::time::Duration;

use insidequote_matching::{self as matching, Handling, Quantity, SelfMatch, Slide};
use insidequote_protocols::soup::Credentials;
use serde::Deserialize;

use super::values::{Bounded, FirmId, Password, Period};
use crate::record::{Name, PortLimits, PortSettings, Protocol};

const USUAL_ORDER_IDS: u32 = 50_000;

/// An address, or a block of them such as `10.1.0.0/16`.
#[derive(Clone, Copy, Debug, Deserialize)]
#[serde(try_from = "String")]
pub(crate) struct Source {
    network: Ipv4Addr,
    prefix_bits: u32,
}

impl TryFrom<String> for Source {
    type Error = String;

    fn try_from(text: String) -> Result<Self, String> {
        let (network, bits) = text.split_once('/').unwrap_or((&text, "32"));
        match (network.parse(), bits.parse()) {
            (Ok(network), Ok(prefix_bits @ 0..=32)) => Ok(Self { network, prefix_bits }),
            _ => Err(format!("{text:?} is not an IPv4 address, or a block such as 10.1.0.0/16")),
        }
    }
}

impl Source {
    pub(crate) fn contains(self, address: Ipv4Addr) -> bool {
        (self.network.to_bits() ^ address.to_bits()).leading_zeros() >= self.prefix_bits
    }
}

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
    /// Where its member may connect from. Anywhere, if there is no list.
    pub(crate) sources: Option<Vec<Source>>,
    max_message_rate: Option<Bounded<1, 100_000_000>>,
    max_order_size: Option<Bounded<1, 999_999>>,
    max_order_value: Option<Bounded<1, { u32::MAX }>>,
    max_open_orders: Option<Bounded<1, 100_000_000>>,
    order_ids: Option<Bounded<2, 100_000_000>>,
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
        let limits = PortLimits {
            messages_per_second: self.max_message_rate.and_then(|rate| NonZeroU32::new(rate.0)),
            order_size: self.max_order_size.map(|size| Quantity(size.0)),
            order_dollars: self.max_order_value.map(|value| value.0),
            open_orders: self.max_open_orders.map(|count| count.0),
            order_ids: self.order_ids.map_or(USUAL_ORDER_IDS, |count| count.0),
        };
        PortSettings { name: self.name, protocol: self.protocol, rules, limits }
    }
}
