//! The private cable between a sandbox's venue and its members.

use std::net::{Ipv4Addr, SocketAddrV4};
use std::time::Duration;

use anyhow::Result;
use insidequote_transport::{
    Config, ConnectionId, Counters, Error, Event, Kernel, ListenerId, SendError, SocketId,
    Transport,
};
#[cfg(feature = "dpdk")]
use insidequote_transport::{Stack, Subnet, dpdk};
use serde::Serialize;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, clap::ValueEnum)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum Driver {
    /// DPDK, over shared memory (memif)
    Dpdk,
    /// Ordinary sockets, on loopback
    Kernel,
}

impl Driver {
    pub(super) const DEFAULT: Self = if cfg!(feature = "dpdk") { Self::Dpdk } else { Self::Kernel };

    /// The venue's and the members'. No packet to either can leave this machine.
    pub(super) fn addresses(self) -> [Ipv4Addr; 2] {
        match self {
            Self::Dpdk => [Ipv4Addr::new(192, 0, 2, 1), Ipv4Addr::new(192, 0, 2, 2)],
            Self::Kernel => [Ipv4Addr::LOCALHOST; 2],
        }
    }

    /// The venue's end and the members', each with room for `connections`.
    pub(super) fn connect(self, connections: usize) -> Result<[Wire; 2]> {
        let [venue, members] =
            self.addresses().map(|it| Config { max_connections: connections, ..Config::new(it) });
        match self {
            Self::Kernel => {
                Ok([Kernel::new(&venue)?, Kernel::new(&members)?].map(Box::new).map(Wire::Kernel))
            }
            #[cfg(feature = "dpdk")]
            Self::Dpdk => {
                let eal = dpdk::Eal::init(dpdk::Eal::DEFAULT_ARGUMENTS)?;
                let (near, far) = dpdk::Port::memif_pair(eal, &dpdk::PortConfig::default())?;
                let subnet = Subnet::default();
                let ends =
                    [Stack::new(near, &venue, &subnet)?, Stack::new(far, &members, &subnet)?];
                Ok(ends.map(Box::new).map(Wire::Memif))
            }
            #[cfg(not(feature = "dpdk"))]
            Self::Dpdk => anyhow::bail!("this build has no DPDK: use --driver kernel"),
        }
    }
}

impl std::fmt::Display for Driver {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str(match self {
            Self::Dpdk => "DPDK (memif)",
            Self::Kernel => "kernel sockets (loopback)",
        })
    }
}

/// Either driver, so that the shard and all that drives it are compiled once.
pub(super) enum Wire {
    Kernel(Box<Kernel>),
    #[cfg(feature = "dpdk")]
    Memif(Box<Stack<dpdk::Port>>),
}

macro_rules! delegate {
    ($(fn $name:ident($this:ident: $receiver:ty $(, $value:ident: $type:ty)*) $(-> $result:ty)?;)*) => {$(
        #[inline]
        fn $name($this: $receiver $(, $value: $type)*) $(-> $result)? {
            match $this {
                Self::Kernel(driver) => driver.$name($($value),*),
                #[cfg(feature = "dpdk")]
                Self::Memif(driver) => driver.$name($($value),*),
            }
        }
    )*};
}

impl Transport for Wire {
    delegate! {
        fn listen(self: &mut Self, port: u16) -> Result<ListenerId, Error>;
        fn bind(self: &mut Self, port: u16) -> Result<SocketId, Error>;
        fn join(self: &mut Self, group: SocketAddrV4) -> Result<SocketId, Error>;
        fn connect(self: &mut Self, peer: SocketAddrV4) -> Result<ConnectionId, Error>;
        fn receive(self: &mut Self, now: Duration, on_event: impl FnMut(Event<'_>)) -> usize;
        fn send_room(self: &Self, connection: ConnectionId) -> usize;
        fn send(self: &mut Self, connection: ConnectionId, bytes: &[u8]) -> Result<(), SendError>;
        fn close(self: &mut Self, connection: ConnectionId);
        fn send_to(self: &mut Self, socket: SocketId, to: SocketAddrV4, bytes: &[u8]) -> bool;
        fn flush(self: &mut Self, now: Duration);
        fn idle(self: &mut Self, max: Duration);
        fn counters(self: &Self) -> Counters;
    }
}
