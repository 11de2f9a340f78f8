//! A `[[port]]` table.

use std::net::Ipv4Addr;
use std::num::NonZeroU32;
use std::time::Duration;

use insidequote_matching::{self as matching, Handling, Quantity, SelfMatch, Slide};
use insidequote_protocols::fix::{self, CompIds};
use insidequote_protocols::soup::Credentials;
use insidequote_protocols::wire::Alpha;
use serde::Deserialize;

use super::BROKER_PORT;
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
    password: Option<Password>,
    /// The venue's own CompID, on FIX.
    comp_id: Option<Name<32>>,
    managed: Option<bool>,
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
        Credentials::new(self.username.as_str(), self.password.as_ref().map_or("", |it| &it.0))
            .expect("checked as they were read")
    }

    /// The venue's end of a FIX port's session.
    pub fn fix_session(&self) -> fix::Settings {
        let usual = if self.protocol == Protocol::Pearl { "PEARL" } else { "INET" };
        let ours = Alpha::new(self.comp_id.as_ref().map_or(usual, Name::as_str));
        let ids =
            CompIds { ours: ours.expect("a name fits"), theirs: Alpha(self.username.padded()) };
        let password = self.password.as_ref().map(|it| fix::Password::new(&it.0).expect("it fits"));
        fix::Settings {
            allow_reset: self.protocol != Protocol::Fix,
            ..fix::Settings::new(ids, password)
        }
    }

    /// The firm, if this is its drop copy.
    pub(super) fn copied_firm(&self) -> Option<[u8; 4]> {
        (self.protocol == Protocol::DropCopy).then_some(self.firm.0.0)
    }

    pub(super) fn check(&self) -> Result<(), String> {
        let is_fix = self.protocol.is_fix();
        let problem = if self.protocol == Protocol::Broker || self.name.as_str() == BROKER_PORT {
            "the broker is not a member: use a `[broker]` table"
        } else if is_fix && self.transport == Carrier::Udp {
            "FIX runs on TCP only"
        } else if is_fix && self.idle_timeout.is_some() {
            "on FIX the member's HeartBtInt decides how long it may be silent"
        } else if !is_fix && self.comp_id.is_some() {
            "only a FIX port has a `comp_id`"
        } else if self.password.is_none() && !(is_fix && self.sources.is_some()) {
            "missing field `password`; only a FIX port that lists its `sources` may go without"
        } else {
            return Ok(());
        };
        Err(problem.into())
    }

    /// How long a member may be silent, if not the protocol's usual time.
    pub(crate) fn idle_timeout(&self) -> Option<Duration> {
        self.idle_timeout.map(|period| period.0)
    }

    pub(crate) fn settings(&self) -> PortSettings {
        let is_fast = matches!(self.protocol, Protocol::Ouch5 | Protocol::Ouch42 | Protocol::Flite);
        let rules = matching::Port {
            firm: self.firm.0,
            handling: if self.managed.unwrap_or(!is_fast) {
                Handling::Managed
            } else {
                Handling::Fast(self.slide)
            },
            market_maker: self.market_maker,
            self_match: self.self_match,
            replace_keeps_priority: self.protocol.is_fix(),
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
