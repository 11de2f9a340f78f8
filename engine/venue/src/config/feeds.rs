//! The `[[feed]]` and `[[publish]]` tables.

use std::net::{Ipv4Addr, SocketAddrV4};

use insidequote_feed::sip::SizeUnit;
use serde::Deserialize;

use super::{Config, Flaw, each};

pub(super) fn check(config: &Config) -> Result<(), Flaw> {
    each(&config.feeds, |feed| check_source(feed.a, config.address()))?;
    each(&config.publications, |publish| check_destination(publish.to, config.address()))
}

/// Multicast needs an interface, which the venue's address names.
fn check_destination(to: SocketAddrV4, venue: Ipv4Addr) -> Result<(), String> {
    if to.ip().is_multicast() && venue.is_unspecified() {
        return Err("multicast needs `network.address` to name one interface, not 0.0.0.0".into());
    }
    if to.port() == 0 || to.ip().is_unspecified() || to.ip().is_broadcast() {
        return Err(format!("{to} is not a group or host with a port"));
    }
    Ok(())
}

fn check_source(line: SocketAddrV4, venue: Ipv4Addr) -> Result<(), String> {
    if line.ip().is_multicast() {
        check_destination(line, venue)
    } else if *line.ip() == venue {
        Ok(())
    } else {
        Err(format!("{} is neither a multicast group nor `network.address`", line.ip()))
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
