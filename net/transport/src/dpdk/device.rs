//! Attaches, starts and closes DPDK devices.

use std::ffi::CString;

use insidequote_dpdk_sys as sys;

use super::{Eal, failure};
use crate::Error;

pub(super) const MAX_BURST_FRAMES: usize = 256;

/// The sizes of a port's rings and pool.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct PortConfig {
    /// Receive descriptors, adjusted to the device's limits. memif takes `rsize=` instead.
    pub receive_ring_frames: u16,
    /// Transmit descriptors, likewise.
    pub transmit_ring_frames: u16,
    /// The most frames taken in at once, or queued before they are offered to the device: a
    /// multiple of 8, up to 256.
    pub burst_frames: u16,
    /// Frame buffers of about 2.4 kB each: more than both rings and two bursts hold.
    pub pool_frames: u32,
}

impl Default for PortConfig {
    fn default() -> Self {
        Self {
            receive_ring_frames: 1024,
            transmit_ring_frames: 1024,
            burst_frames: 32,
            pool_frames: 4096,
        }
    }
}

impl PortConfig {
    fn check(&self) -> Result<(), Error> {
        let burst = u32::from(self.burst_frames);
        let rings = u32::from(self.receive_ring_frames) + u32::from(self.transmit_ring_frames);
        // Vector drivers round a burst down to a multiple of 4 or 8, and so could receive nothing.
        let problem = if burst == 0 || burst % 8 != 0 || burst as usize > MAX_BURST_FRAMES {
            "burst_frames must be a multiple of 8, from 8 to 256"
        } else if self.pool_frames <= rings + 2 * burst {
            "pool_frames must exceed both rings and two bursts together"
        } else {
            return Ok(());
        };
        Err(Error::Config(problem))
    }
}

/// A started device.
pub(super) struct Started {
    pub(super) number: u16,
    pub(super) pool: *mut sys::Mempool,
    pub(super) info: sys::PortInfo,
}

/// Owns devices and their pools, and closes them together.
pub(super) struct Devices {
    pub(super) eal: &'static Eal,
    numbers: Vec<u16>,
    pools: Vec<*mut sys::Mempool>,
}

// SAFETY: the pools are touched here only by `drop`, when no port is left to use them.
unsafe impl Send for Devices {}
// SAFETY: a shared reference reaches no pool.
unsafe impl Sync for Devices {}

impl Devices {
    pub(super) fn new(eal: &'static Eal) -> Self {
        Self { eal, numbers: Vec::new(), pools: Vec::new() }
    }

    pub(super) fn start(&mut self, arguments: &str, config: &PortConfig) -> Result<Started, Error> {
        config.check()?;
        let name = arguments.split(',').next().unwrap_or_default();
        // The other arguments may hold a secret.
        let fail = |verb, status, fix| failure(format!("{verb} DPDK device {name:?}"), status, fix);
        let mut open_ports = self.eal.lock();
        let number = attach(name, arguments).map_err(|status| fail("open", status, fix(name)))?;
        if open_ports.contains(&number) {
            let fix = "this process has it open; give each device a name of its own";
            return Err(fail("open", -libc::EBUSY, fix));
        }
        open_ports.push(number);
        self.numbers.push(number);

        // SAFETY: the port exists, and the lock is held.
        let pool = unsafe { sys::iq_pool_create(number, config.pool_frames) };
        if pool.is_null() {
            let fix = "raise -m in the EAL arguments, or lower pool_frames";
            return Err(fail("allocate buffers for", -libc::ENOMEM, fix));
        }
        self.pools.push(pool);

        let mut info = sys::PortInfo::default();
        let (receive, transmit) = (config.receive_ring_frames, config.transmit_ring_frames);
        // SAFETY: as above, and the pool is freed only after the port is closed.
        match unsafe { sys::iq_port_start(number, pool, receive, transmit, &mut info) } {
            0 => Ok(Started { number, pool, info }),
            status => Err(fail("start", status, fix(name))),
        }
    }
}

impl Drop for Devices {
    fn drop(&mut self) {
        let mut open_ports = self.eal.lock();
        // SAFETY: the lock is held, and every `Port` on these devices is gone.
        unsafe {
            sys::iq_ports_close(self.numbers.as_ptr(), self.numbers.len());
            for &pool in &self.pools {
                sys::rte_mempool_free(pool);
            }
        }
        open_ports.retain(|number| !self.numbers.contains(number));
    }
}

/// Finds a device that the EAL arguments attached, or attaches it. The caller holds the lock.
fn attach(name: &str, arguments: &str) -> Result<u16, i32> {
    let (Ok(name), Ok(arguments)) = (CString::new(name), CString::new(arguments)) else {
        return Err(-libc::EINVAL);
    };
    // SAFETY: DPDK is running, and copies what it keeps of the string.
    let find = || u16::try_from(unsafe { sys::iq_port_find(name.as_ptr()) });
    if name.is_empty() {
        return Err(-libc::EINVAL);
    }
    // SAFETY: as above.
    find().or_else(|_| match unsafe { sys::rte_dev_probe(arguments.as_ptr()) } {
        0 => find().map_err(|_| -libc::ENODEV),
        // DPDK's answer when no bus knows the name.
        status if status == -libc::EFAULT => Err(-libc::ENODEV),
        status => Err(status),
    })
}

fn fix(name: &str) -> &'static str {
    if name.starts_with("net_memif") {
        "start the role=server side first, and give each pair a socket= of its own"
    } else if name.starts_with("net_tap") {
        "a tap needs /dev/net/tun, CAP_NET_ADMIN and an iface= name that is free"
    } else if name.starts_with("net_af_") {
        "iface= must name an interface that is up, and the process needs root"
    } else if name.contains(':') {
        "bind the NIC to vfio-pci, and give EAL arguments without --no-pci and --no-huge"
    } else {
        "name a PCI address, or a virtual device such as net_memif0 or net_tap0 whose driver is \
         installed"
    }
}
