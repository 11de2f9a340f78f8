//! Bursts of frames through one DPDK device.

use std::mem::{self, MaybeUninit};
use std::sync::Arc;
use std::time::{Duration, Instant};
use std::{ptr, slice, thread};

use insidequote_dpdk_sys as sys;

use super::device::{Devices, MAX_BURST_FRAMES, Started};
use super::{Eal, PortConfig, failure};
use crate::{Error, Frame, Link, MAX_FRAME_BYTES, Mac, Offload, Replier, Transmit};

/// A DPDK device with one queue each way and a pool of its own. Any one thread can poll it.
/// Dropping it closes the device.
pub struct Port {
    device: Started,
    burst_frames: u16,
    /// The next frame's buffer, or null. Holding it is what lets `has_room` promise.
    spare: *mut sys::Mbuf,
    queued: Vec<*mut sys::Mbuf>,
    owner: Arc<Devices>,
}

// SAFETY: the queues, the pool and its mbufs are reached only through `&mut self`, and nothing in
// them belongs to a thread.
unsafe impl Send for Port {}

impl Port {
    /// Attaches and starts a device, such as `net_tap0,iface=venue0` or `0000:3b:00.0`. The link
    /// may still be down.
    ///
    /// DPDK's memif driver can crash a process whose peer closes while it polls. Within one
    /// process use [`memif_pair`](Self::memif_pair), which is safe from that.
    pub fn open(eal: &'static Eal, arguments: &str, config: &PortConfig) -> Result<Self, Error> {
        let mut devices = Devices::new(eal);
        let device = devices.start(arguments, config)?;
        Ok(Self::new(device, config, Arc::new(devices)))
    }

    pub(super) fn new(device: Started, config: &PortConfig, owner: Arc<Devices>) -> Self {
        Self {
            device,
            burst_frames: config.burst_frames,
            spare: ptr::null_mut(),
            queued: Vec::with_capacity(config.burst_frames.into()),
            owner,
        }
    }

    /// Sleeps until the link is up. A memif server's is down until its client comes.
    pub fn wait_for_link(&self, timeout: Duration) -> Result<(), Error> {
        let start = Instant::now();
        while !self.is_up() {
            if start.elapsed() >= timeout {
                let action = format!("bring the link up within {timeout:?}");
                let fix = "check the cable, or start the other side of the memif socket";
                return Err(failure(action, -libc::ENETDOWN, fix));
            }
            thread::sleep(Duration::from_millis(1));
        }
        Ok(())
    }

    fn is_up(&self) -> bool {
        let _set_up = self.owner.eal.lock();
        // SAFETY: the port is open, and the lock is held.
        unsafe { sys::iq_port_is_up(self.device.number) }
    }
}

impl Link for Port {
    fn mac(&self) -> Mac {
        self.device.info.mac
    }

    fn set_multicast(&mut self, macs: &[Mac]) -> Result<(), Error> {
        #[repr(C, align(2))]
        struct Aligned(Mac);
        let mut list: Vec<_> = macs.iter().copied().map(Aligned).collect();
        let (number, count) = (self.device.number, list.len() as u32);
        let _set_up = self.owner.eal.lock();
        // SAFETY: the port is open, the lock is held, and `list` has `count` aligned addresses.
        let status = unsafe {
            match sys::rte_eth_dev_set_mc_addr_list(number, list.as_mut_ptr().cast(), count) {
                0 => 0,
                _ => sys::rte_eth_allmulticast_enable(number),
            }
        };
        // A device with neither control, such as memif, filters nothing.
        if status == 0 || status == -libc::ENOTSUP {
            return Ok(());
        }
        let fix = "join fewer groups, or mark the virtual function as trusted";
        Err(failure("set the multicast filter".into(), status, fix))
    }

    #[inline]
    fn receive(&mut self, mut on_frame: impl FnMut(&mut Replier<'_, Self>, Frame<'_>)) -> usize {
        let mut burst = MaybeUninit::<[sys::Frame; MAX_BURST_FRAMES]>::uninit();
        let first = burst.as_mut_ptr().cast();
        // SAFETY: the array has room for `burst_frames`, and DPDK fills as many as it reports.
        let frames = unsafe {
            let count = sys::iq_rx_burst(self.device.number, first, self.burst_frames);
            slice::from_raw_parts(first, count.into())
        };
        for received in frames {
            let frame = Frame {
                // SAFETY: the mbuf is ours until it is freed below, after the borrow ends.
                bytes: unsafe { slice::from_raw_parts(received.data, received.length.into()) },
                checksums_verified: received.checksums_verified,
            };
            on_frame(&mut Replier::new(self), frame);
            // SAFETY: the mbuf is ours, and not used again.
            unsafe { sys::iq_mbuf_free(received.mbuf) };
        }
        frames.len()
    }

    #[inline]
    fn flush(&mut self) {
        if self.queued.is_empty() {
            return;
        }
        let (mbufs, count) = (self.queued.as_mut_ptr(), self.queued.len() as u16);
        // SAFETY: the mbufs are ours, and those that the port takes are forgotten below.
        let taken = unsafe { sys::iq_tx_burst(self.device.number, mbufs, count) };
        self.queued.drain(..usize::from(taken));
    }
}

impl Transmit for Port {
    #[inline]
    fn offloads_checksums(&self) -> bool {
        self.device.info.offloads_checksums
    }

    #[inline]
    fn has_room(&mut self) -> bool {
        let burst_frames = usize::from(self.burst_frames);
        if self.queued.len() == burst_frames {
            self.flush();
        }
        if self.spare.is_null() {
            // SAFETY: the pool lives as long as `owner`, and only this port uses it.
            self.spare = unsafe { sys::iq_mbuf_alloc(self.device.pool) };
        }
        self.queued.len() < burst_frames && !self.spare.is_null()
    }

    #[inline]
    fn transmit(
        &mut self,
        length: usize,
        offload: Option<Offload>,
        build: impl FnOnce(&mut [u8]),
    ) -> bool {
        if length > MAX_FRAME_BYTES || !self.has_room() {
            return false;
        }
        let mbuf = mem::replace(&mut self.spare, ptr::null_mut());
        // SAFETY: the mbuf is ours and empty, so `length` fits; DPDK's memory starts out zeroed.
        build(unsafe {
            slice::from_raw_parts_mut(sys::iq_mbuf_append(mbuf, length as u16), length)
        });
        if let Some(Offload { ip_offset, tcp }) = offload.filter(|_| self.offloads_checksums()) {
            // SAFETY: the mbuf is still ours.
            unsafe { sys::iq_mbuf_offload(mbuf, ip_offset, tcp) };
        }
        self.queued.push(mbuf);
        true
    }
}
