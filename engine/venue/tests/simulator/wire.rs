//! The fake network: one Ethernet segment that loses, repeats and reorders frames.

use std::cell::RefCell;
use std::collections::BTreeMap;
use std::net::Ipv4Addr;
use std::rc::Rc;
use std::time::Duration;

use fastrand::Rng;
use insidequote_transport::{
    Config, Error, Frame, Link, MAX_FRAME_BYTES, Mac, Offload, Replier, Stack, Subnet, Transmit,
};

const BURST_FRAMES: usize = 32;
pub(crate) const VENUE: u16 = 1;

/// The frames on their way to one host, by time of arrival and then of sending.
type Queue = BTreeMap<(Duration, u64), Rc<[u8]>>;

pub(crate) struct Wire {
    pub(crate) now: Duration,
    /// How many frames in a hundred meet each kind of trouble.
    pub(crate) trouble_percent: u8,
    /// The venue dies as it sends the frame after this many more.
    pub(crate) fuse: Option<u32>,
    /// Called at that instant.
    pub(crate) on_death: Box<dyn FnMut()>,
    pub(crate) is_venue_dead: bool,
    random: Rng,
    sent: u64,
    hosts: BTreeMap<u16, Queue>,
}

#[derive(Clone)]
pub(crate) struct Network(pub(crate) Rc<RefCell<Wire>>);

pub(crate) fn address(host: u16) -> Ipv4Addr {
    Ipv4Addr::from_bits(0x0A00_0000 + u32::from(host))
}

impl Network {
    pub(crate) fn new(random: Rng) -> Self {
        Self(Rc::new(RefCell::new(Wire {
            now: Duration::ZERO,
            trouble_percent: 0,
            fuse: None,
            on_death: Box::new(|| ()),
            is_venue_dead: false,
            random,
            sent: 0,
            hosts: BTreeMap::new(),
        })))
    }

    /// Dropping the stack pulls the plug, with no goodbye.
    pub(crate) fn plug_in(&self, host: u16, config: &Config) -> Stack<Plug> {
        self.0.borrow_mut().hosts.insert(host, Queue::new());
        let subnet = Subnet { prefix_bits: 16, ..Subnet::default() };
        Stack::new(Plug { network: self.clone(), host }, config, &subnet).unwrap()
    }
}

impl Wire {
    fn is_unlucky(&mut self) -> bool {
        self.random.u8(..100) < self.trouble_percent
    }

    fn carry(&mut self, from: u16, frame: Rc<[u8]>) {
        if from == VENUE {
            if self.is_venue_dead {
                return;
            }
            if self.fuse == Some(0) {
                self.is_venue_dead = true;
                (self.on_death)();
            }
            self.fuse = self.fuse.and_then(|fuse| fuse.checked_sub(1));
        }
        let (is_for_all, to) = (frame[0] & 1 == 1, u16::from_be_bytes([frame[4], frame[5]]));
        let hears = |host: &u16| *host != from && (is_for_all || *host == to);
        for host in self.hosts.keys().copied().filter(hears).collect::<Vec<_>>() {
            let copies = if self.is_unlucky() { 0 } else { 1 + u8::from(self.is_unlucky()) };
            for _ in 0..copies {
                let delay = if self.is_unlucky() { self.random.u64(..20) } else { 0 };
                self.sent += 1;
                let arrival = (self.now + Duration::from_millis(delay), self.sent);
                self.hosts.get_mut(&host).unwrap().insert(arrival, Rc::clone(&frame));
            }
        }
    }

    fn deliver(&mut self, host: u16) -> Option<Rc<[u8]>> {
        let first = self.hosts.get_mut(&host)?.first_entry()?;
        (first.key().0 <= self.now).then(|| first.remove())
    }
}

pub(crate) struct Plug {
    network: Network,
    host: u16,
}

impl Drop for Plug {
    fn drop(&mut self) {
        self.network.0.borrow_mut().hosts.remove(&self.host);
    }
}

impl Link for Plug {
    fn mac(&self) -> Mac {
        let [high, low] = self.host.to_be_bytes();
        [2, 0, 0, 0, high, low]
    }

    fn set_multicast(&mut self, _macs: &[Mac]) -> Result<(), Error> {
        Ok(())
    }

    fn receive(&mut self, mut on_frame: impl FnMut(&mut Replier<'_, Self>, Frame<'_>)) -> usize {
        for count in 0..BURST_FRAMES {
            let Some(bytes) = self.network.0.borrow_mut().deliver(self.host) else { return count };
            on_frame(&mut Replier::new(self), Frame { bytes: &bytes, checksums_verified: false });
        }
        BURST_FRAMES
    }

    fn flush(&mut self) {}
}

impl Transmit for Plug {
    fn offloads_checksums(&self) -> bool {
        false
    }

    fn has_room(&mut self) -> bool {
        true
    }

    fn transmit(
        &mut self,
        length: usize,
        _: Option<Offload>,
        build: impl FnOnce(&mut [u8]),
    ) -> bool {
        if length <= MAX_FRAME_BYTES {
            let mut frame = vec![0; length];
            build(&mut frame);
            self.network.0.borrow_mut().carry(self.host, frame.into());
        }
        length <= MAX_FRAME_BYTES
    }
}
