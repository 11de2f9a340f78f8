//! The `[[feed]]` and `[[publish]]` tables.

use std::net::{Ipv4Addr, SocketAddrV4};

use insidequote_feed::arbiter::Settings;
use insidequote_protocols::soup::Credentials;
use serde::Deserialize;

use super::values::{Password, Period};
use super::{Config, Flaw, distinct, each};
use crate::record::{Channel, Name};

pub(super) fn check(config: &Config) -> Result<(), Flaw> {
    if let Some(extra) = config.feeds.get(Channel::COUNT) {
        return Err((extra.span(), format!("a shard takes at most {} feeds", Channel::COUNT)));
    }
    each(&config.feeds, |feed| feed.check(config.address()))?;
    distinct(&config.feeds, "a feed on this line", |feed| Some(feed.a).filter(|a| a.port() != 0))?;
    each(&config.publications, |publish| publish.check(config.address()))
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

/// A consolidated feed.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize, serde::Serialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum FeedProtocol {
    /// Quotes in Nasdaq-listed stocks.
    Uqdf,
    /// Trades in those stocks.
    Utdf,
    /// Quotes in the other stocks.
    Cqs,
    /// Option quotes.
    Opra,
}

/// What a feed's stock sizes count.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum Sizes {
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
    pub(crate) b: Option<SocketAddrV4>,
    /// The MoldUDP64 re-request server.
    pub(crate) rerequest: Option<SocketAddrV4>,
    #[serde(default)]
    pub(crate) sizes: Sizes,
    gap_timeout: Option<Period>,
    silence_timeout: Option<Period>,
}

impl Feed {
    fn is_mold(&self) -> bool {
        matches!(self.protocol, FeedProtocol::Uqdf | FeedProtocol::Utdf)
    }

    fn check(&self, venue: Ipv4Addr) -> Result<(), String> {
        check_source(self.a, venue)?;
        self.b.map_or(Ok(()), |b| check_source(b, venue))?;
        if self.b == Some(self.a) && self.a.port() != 0 {
            return Err("`a` and `b` are the same line".into());
        }
        let has_stock_quotes = matches!(self.protocol, FeedProtocol::Uqdf | FeedProtocol::Cqs);
        if self.sizes == Sizes::RoundLots && !has_stock_quotes {
            return Err("only uqdf and cqs can count in round lots".into());
        }
        match self.rerequest {
            Some(_) if !self.is_mold() => Err("only uqdf and utdf can `rerequest`".into()),
            Some(server) if server.ip().is_multicast() => {
                Err("`rerequest` is one host, not a group".into())
            }
            server => server.map_or(Ok(()), |server| check_destination(server, venue)),
        }
    }

    pub(crate) fn settings(&self) -> Settings {
        let mut settings = if self.is_mold() { Settings::MOLD } else { Settings::SIAC };
        settings.gap_timeout = self.gap_timeout.map_or(settings.gap_timeout, |it| it.0);
        settings.silence_timeout = self.silence_timeout.map_or(settings.silence_timeout, |it| it.0);
        settings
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
    pub(crate) recovery: Option<FeedRecovery>,
}

impl Publish {
    fn check(&self, venue: Ipv4Addr) -> Result<(), String> {
        check_destination(self.to, venue)?;
        match &self.recovery {
            Some(_) if self.protocol != PublishProtocol::Itch => {
                Err("only itch has `recovery`".into())
            }
            Some(FeedRecovery { rerequest: None, glimpse: None, .. }) => {
                Err("`recovery` needs `rerequest`, `glimpse` or both".into())
            }
            _ => Ok(()),
        }
    }
}

/// The servers from which a subscriber gets what it missed.
#[derive(Clone, Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct FeedRecovery {
    /// One of the kernel's, whatever the shard's driver.
    pub(crate) address: Ipv4Addr,
    pub(crate) rerequest: Option<u16>,
    pub(crate) glimpse: Option<Glimpse>,
    sources: Option<Vec<Ipv4Addr>>,
}

impl FeedRecovery {
    pub(crate) fn admits(&self, peer: SocketAddrV4) -> bool {
        self.sources.as_ref().is_none_or(|sources| sources.contains(peer.ip()))
    }
}

#[derive(Clone, Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Glimpse {
    pub(crate) listen: u16,
    username: Name<6>,
    password: Password,
}

impl Glimpse {
    pub(crate) fn credentials(&self) -> Credentials {
        Credentials::new(self.username.as_str(), &self.password.0)
            .expect("checked as they were read")
    }
}
