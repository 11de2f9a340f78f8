//! The venue that the benchmarks run, and the messages that they send it.

pub(crate) mod fed;
pub(crate) mod messages;

use std::fmt::Write;
use std::net::{Ipv4Addr, SocketAddrV4};
use std::path::Path;

use anyhow::{Context, Result};
use insidequote_protocols::soup::LoginRequest;
use insidequote_transport::Transport;
use insidequote_venue::Shard;
use insidequote_venue::config::Config;

/// Addresses on a link that goes nowhere else.
pub(crate) const VENUE: Ipv4Addr = Ipv4Addr::new(10, 0, 0, 1);
pub(crate) const OUTSIDE: Ipv4Addr = Ipv4Addr::new(10, 0, 0, 2);

/// What differs between the benchmarks' venues. All have every rule on and publish ITCH.
#[derive(Clone, Copy)]
pub(crate) struct Plan {
    pub(crate) address: Ipv4Addr,
    pub(crate) itch: SocketAddrV4,
    pub(crate) durability: &'static str,
    /// TCP ports beside `tcp` and `udp`, named `idle0` and so on.
    pub(crate) idle_ports: usize,
    pub(crate) ring_mib: u32,
    /// Where UQDF is heard. With 0 the venue picks.
    pub(crate) uqdf_port: u16,
}

impl Default for Plan {
    fn default() -> Self {
        let itch = SocketAddrV4::new(Ipv4Addr::new(239, 0, 0, 1), 30_001);
        Self {
            address: VENUE,
            itch,
            durability: "process",
            idle_ports: 0,
            ring_mib: 64,
            uqdf_port: 0,
        }
    }
}

impl Plan {
    /// `more` is added to the file.
    pub(crate) fn config(&self, dir: &Path, more: &str) -> Result<Config> {
        let Self { address, itch, durability, ring_mib, .. } = self;
        // The feeds are quiet between rounds, which must not count as an outage.
        let feed = |protocol, port| {
            format!(
                "[[feed]]\nprotocol = '{protocol}'\na = '{address}:{port}'\nsilence_timeout = '1h'\n"
            )
        };
        let mut text = format!(
            "[venue]\nstate_dir = 'state'\ndurability = '{durability}'\n\
             [network]\ndriver = 'kernel'\naddress = '{address}'\n[journal]\nring_mib = {ring_mib}\n\
             [[equity]]\nsymbol = 'XYZ'\nrules = 'nasdaq'\n\
             [[option_class]]\nroot = 'XYZ'\nexpiries = [2099-01-16]\nstrikes = [100]\n\
             [[publish]]\nprotocol = 'itch'\nto = '{itch}'\n{}{}",
            feed("uqdf", self.uqdf_port),
            feed("opra", 0),
        );
        let named = [
            ("tcp".into(), "tcp", false),
            ("udp".into(), "udp", false),
            ("managed".into(), "tcp", true),
        ];
        let idle = (0..self.idle_ports).map(|index| (format!("idle{index}"), "tcp", false));
        for (name, carrier, managed) in named.into_iter().chain(idle) {
            writeln!(
                text,
                "[[port]]\nname = '{name}'\nfirm = 'BNCH'\nprotocol = 'ouch5'\ntransport = '{carrier}'\n\
                 listen = 0\nusername = 'BENCH'\npassword = 'bench'\nmanaged = {managed}"
            )?;
        }
        Ok(Config::parse(&(text + more), &dir.join("venue.toml"))?)
    }
}

/// Where and how to log in to a port.
pub(crate) fn door(
    name: &str,
    config: &Config,
    shard: &Shard<impl Transport>,
) -> Result<(SocketAddrV4, LoginRequest)> {
    let (_, number) = shard.listening().find(|&(port, _)| port == name).context("no such port")?;
    Ok((SocketAddrV4::new(config.address(), number), login(config)?))
}

/// Every port has the same credentials.
pub(crate) fn login(config: &Config) -> Result<LoginRequest> {
    Ok(LoginRequest::new(config.ports().next().context("no port")?.credentials()))
}
