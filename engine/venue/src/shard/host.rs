//! What a shard asks of its machine: a core, memory that stays in RAM, and a device.

use std::ffi::OsString;

use rustix::mm::{MlockAllFlags, mlockall};
use rustix::thread::{CpuSet, sched_getaffinity, sched_setaffinity};

use crate::config::Config;
use crate::error::Error;

/// Finds what would fail after recovery, which may be long, before it.
pub(super) fn check(config: &Config) -> Result<(), Error> {
    let tried = std::thread::scope(|scope| scope.spawn(|| settle(config)).join());
    tried.unwrap_or_else(|panic| std::panic::resume_unwind(panic))
}

/// Moves the calling thread to the other cores of the shard's NUMA node, if it may use any.
///
/// Memory belongs to the node that first touches it, so the arenas that are made next are local to
/// the shard. The threads that are started next inherit these cores, and keep off the shard's own.
pub(super) fn move_beside(config: &Config) {
    let (Some(core), Ok(allowed)) = (config.core(), sched_getaffinity(None)) else { return };
    let (mut beside, node) = (CpuSet::new(), node_of(core));
    let others = (0..CpuSet::MAX_CPU).filter(|&other| other != core && allowed.is_set(other));
    others.filter(|&other| node_of(other) == node).for_each(|other| beside.set(other));
    // An empty set is refused, and the thread stays where it was.
    sched_setaffinity(None, &beside).ok();
}

fn node_of(core: usize) -> Option<OsString> {
    let entries = std::fs::read_dir(format!("/sys/devices/system/cpu/cpu{core}")).ok()?;
    entries
        .flatten()
        .map(|entry| entry.file_name())
        .find(|name| name.as_encoded_bytes().starts_with(b"node"))
}

/// Pins the calling thread, and locks what the process has mapped so far.
pub(super) fn settle(config: &Config) -> Result<(), Error> {
    config.core().map_or(Ok(()), pin_to_core)?;
    if !config.hardware.host.lock_memory {
        return Ok(());
    }
    mlockall(MlockAllFlags::CURRENT).map_err(|cause| {
        Error::Setup(format!(
            "cannot lock the venue's memory: {cause}; run `ulimit -l unlimited` first, or set \
             `memory.lock = false` in the profile"
        ))
    })
}

/// Pins the calling thread, and checks that it took.
pub fn pin_to_core(core: usize) -> Result<(), Error> {
    let allowed = || {
        core_affinity::get_core_ids()
            .unwrap_or_default()
            .iter()
            .map(|core| core.id)
            .collect::<Vec<_>>()
    };
    let before = allowed();
    // The system's set of cores has room for 1,024, and the library does not check.
    if core < 1_024
        && core_affinity::set_for_current(core_affinity::CoreId { id: core })
        && allowed() == [core]
    {
        return Ok(());
    }
    Err(Error::Setup(format!(
        "cannot run on core {core}: choose one that exists, such as one of {before:?}"
    )))
}

#[cfg(feature = "dpdk")]
pub(super) fn open_device(config: &Config) -> Result<impl insidequote_transport::Transport, Error> {
    use insidequote_transport::dpdk::{Eal, Port};
    use insidequote_transport::{Stack, Subnet};

    let (network, host) = (config.network.as_ref(), &config.hardware.host);
    let device = network.device.as_ref().or(host.device.as_ref());
    let device = device.ok_or_else(|| Error::Setup(crate::config::NEEDS_DEVICE.into()))?;
    let arguments = network.eal.as_deref().or(host.eal.as_deref());
    let eal = arguments.map_or_else(|| Eal::init(Eal::DEFAULT_ARGUMENTS), Eal::init)?;
    let subnet = Subnet {
        prefix_bits: network
            .prefix_length
            .map_or(Subnet::default().prefix_bits, |bits| bits.0 as u8),
        gateway: network.gateway,
        vlan: network.vlan.map(|vlan| vlan.0 as u16),
    };
    Ok(Stack::new(Port::open(eal, device, &host.port)?, &config.transport(), &subnet)?)
}
