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
    /// The last to be set, which is usually the next to be answered. It overrides the maps.
    latest: Option<(Ipv4Addr, Neighbour)>,
    recent: HashMap<Ipv4Addr, Neighbour>,
    older: HashMap<Ipv4Addr, Neighbour>,
}

impl Neighbours {
    pub(super) fn new() -> Self {
        Self {
            latest: None,
            recent: HashMap::with_capacity(GENERATION_HOSTS),
            older: HashMap::with_capacity(GENERATION_HOSTS),
        }
    }

    #[inline(always)]
    pub(super) fn get(&self, host: Ipv4Addr) -> Option<&Neighbour> {
        match &self.latest {
            Some((latest, known)) if *latest == host => Some(known),
            _ => self.recent.get(&host).or_else(|| self.older.get(&host)),
        }
    }

    #[inline(always)]
    pub(super) fn set(&mut self, host: Ipv4Addr, neighbour: Neighbour) {
        if let Some((other, known)) = self.latest.filter(|&(latest, _)| latest != host) {
            self.file(other, known);
        }
        self.latest = Some((host, neighbour));
    }

    #[inline(never)]
    fn file(&mut self, host: Ipv4Addr, neighbour: Neighbour) {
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
