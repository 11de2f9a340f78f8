//! The ARP cache.

use std::mem;
use std::net::Ipv4Addr;
use std::time::Duration;

use foldhash::{HashMap, HashMapExt};

use crate::Mac;

/// More than a burst, so that every sender in a burst can still be answered after it.
const GENERATION_HOSTS: usize = 1024;

#[derive(Clone, Copy, Default)]
pub(super) struct Neighbour {
    pub(super) mac: Option<Mac>,
    /// When `mac` should be confirmed.
    pub(super) stale_at: Duration,
    /// The earliest time for another request.
    pub(super) ask_at: Duration,
}

/// Two generations of fixed size. When the recent one fills, the hosts not used since the last
/// time it did are forgotten.
pub(super) struct Neighbours {
    recent: HashMap<Ipv4Addr, Neighbour>,
    older: HashMap<Ipv4Addr, Neighbour>,
}

impl Neighbours {
    pub(super) fn new() -> Self {
        Self {
            recent: HashMap::with_capacity(GENERATION_HOSTS),
            older: HashMap::with_capacity(GENERATION_HOSTS),
        }
    }

    #[inline]
    pub(super) fn get(&self, host: Ipv4Addr) -> Option<Neighbour> {
        let known = self.recent.get(&host).or_else(|| self.older.get(&host));
        known.copied()
    }

    #[inline]
    pub(super) fn set(&mut self, host: Ipv4Addr, neighbour: Neighbour) {
        if let Some(known) = self.recent.get_mut(&host) {
            *known = neighbour;
            return;
        }
        if self.recent.len() == GENERATION_HOSTS {
            mem::swap(&mut self.recent, &mut self.older);
            self.recent.clear();
        }
        self.recent.insert(host, neighbour);
    }
}
