//! The `[network]`, `[[feed]]` and `[[publish]]` tables.

use std::net::{Ipv4Addr, SocketAddrV4};

use insidequote_feed::sip::SizeUnit;
use serde::Deserialize;

use super::values::Bounded;

/// How a venue reaches the network.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Driver {
    /// Ordinary sockets.
    Kernel,
    /// A device of its own, polled through DPDK.
    Dpdk,
}

#[derive(Clone, Debug, Deserialize)]
#[serde(deny_unknown_fields)]
#[cfg_attr(not(feature = "dpdk"), expect(dead_code, reason = "only DPDK reads the rest"))]
pub(crate) struct Network {
    pub(crate) driver: Driver,
    pub(crate) address: Ipv4Addr,
    pub(crate) device: Option<String>,
    pub(crate) eal: Option<Vec<String>>,
    pub(crate) prefix_length: Option<Bounded<0, 32>>,
    pub(crate) gateway: Option<Ipv4Addr>,
    pub(crate) vlan: Option<Bounded<1, 4094>>,
}

impl Network {
    pub(super) fn check(&self) -> Result<(), String> {
        if self.driver == Driver::Dpdk && self.device.is_none() {
            return Err("the dpdk driver needs a `device`, such as \"0000:3b:00.0\" or \"net_tap0,iface=venue0\"".into());
        }
        Ok(())
    }

    /// Multicast needs an interface, which the venue's address names.
    pub(super) fn check_destination(&self, to: SocketAddrV4) -> Result<(), String> {
        if to.ip().is_multicast() && self.address.is_unspecified() {
            return Err(
                "multicast needs `network.address` to name one interface, not 0.0.0.0".into()
            );
        }
        if to.port() == 0 || to.ip().is_unspecified() || to.ip().is_broadcast() {
            return Err(format!("{to} is not a group or host with a port"));
        }
        Ok(())
    }

    pub(super) fn check_source(&self, line: SocketAddrV4) -> Result<(), String> {
        if line.ip().is_multicast() {
            self.check_destination(line)
        } else if *line.ip() == self.address {
            Ok(())
        } else {
            Err(format!("{} is neither a multicast group nor `network.address`", line.ip()))
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum FeedProtocol {
    Uqdf,
    Opra,
}

#[derive(Clone, Copy, Debug, Default, Deserialize)]
#[serde(rename_all = "kebab-case")]
enum Sizes {
    #[default]
    Shares,
    RoundLots,
}

/// One channel of a consolidated feed.
#[derive(Clone, Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Feed {
    pub(crate) protocol: FeedProtocol,
    /// A multicast group, or the venue's own address.
    pub(crate) a: SocketAddrV4,
    #[serde(default)]
    sizes: Sizes,
}

impl Feed {
    pub(crate) fn sizes(&self) -> SizeUnit {
        match self.sizes {
            Sizes::Shares => SizeUnit::Shares,
            Sizes::RoundLots => SizeUnit::HUNDREDS,
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum PublishProtocol {
    Itch,
    Tom,
}

/// One of the venue's own feeds.
#[derive(Clone, Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Publish {
    pub(crate) protocol: PublishProtocol,
    /// A multicast group, or one host.
    pub(crate) to: SocketAddrV4,
}
