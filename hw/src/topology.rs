//! Where the profile's cores and NICs lie on this machine.

use std::collections::BTreeSet;

use crate::cores::CoreSet;
use crate::machine::Machine;
use crate::profile::Profile;
use crate::{Core, Error, PciAddress};

/// A NUMA node, by the kernel's number.
pub(crate) type Node = u16;

pub(crate) struct Topology {
    pub(crate) shards: CoreSet,
    /// The cores that are left for the kernel and for other programs.
    pub(crate) housekeeping: CoreSet,
    /// The shards' cores, and those of their siblings that are to go offline.
    pub(crate) reserved: CoreSet,
    /// The nodes that hold a shard or a NIC.
    pub(crate) nodes: BTreeSet<Node>,
}

impl Topology {
    pub(crate) fn read(machine: &Machine, profile: &Profile) -> Result<Self, Error> {
        let cores = &profile.cpu.shard_cores;
        let online = online_with(machine, cores)?;
        let shards: CoreSet = cores.iter().copied().collect();
        let mut reserved = shards.clone();
        if profile.cpu.siblings_offline {
            reserved.0.extend(cores.iter().flat_map(|&core| siblings(machine, core)));
        }
        let housekeeping = CoreSet(&online.0 - &reserved.0);
        if housekeeping.0.is_empty() && (profile.cpu.isolate || profile.cpu.steer_interrupts) {
            return Err(Error::new("the shards take every core: leave one for the kernel"));
        }
        if let Some(port) = profile.ports().iter().find(|port| !machine.exists(&port.file(""))) {
            return Err(Error::new(format!("there is no PCI device {port}: see `lspci -D`")));
        }
        let nodes = cores.iter().map(|&core| core_node(machine, core));
        let nodes = nodes.chain(profile.ports().iter().filter_map(|port| port_node(machine, port)));
        Ok(Self { shards, housekeeping, reserved, nodes: nodes.collect() })
    }
}

/// The online cores, which must include `wanted`.
pub(crate) fn online_with(machine: &Machine, wanted: &[Core]) -> Result<CoreSet, Error> {
    let path = "/sys/devices/system/cpu/online";
    let online = machine.read(path).and_then(|list| CoreSet::from_list(&list));
    let online = online
        .ok_or_else(|| Error::new(format!("cannot read {}", machine.path(path).display())))?;
    match wanted.iter().find(|core| !online.0.contains(core)) {
        Some(core) => Err(Error::new(format!(
            "core {core} does not exist or is offline: choose from {online}"
        ))),
        None => Ok(online),
    }
}

pub(crate) fn core_file(core: Core, name: &str) -> String {
    format!("/sys/devices/system/cpu/cpu{core}/{name}")
}

/// The other threads of the same physical core.
pub(crate) fn siblings(machine: &Machine, core: Core) -> Vec<Core> {
    let list = machine.read(&core_file(core, "topology/thread_siblings_list"));
    let threads = list.and_then(|list| CoreSet::from_list(&list)).unwrap_or_default();
    threads.0.into_iter().filter(|&thread| thread != core).collect()
}

pub(crate) fn core_node(machine: &Machine, core: Core) -> Node {
    let nodes = machine.list(&core_file(core, ""), "node");
    nodes.iter().find_map(|node| node.parse().ok()).unwrap_or(0)
}

/// `None` where the firmware does not say.
pub(crate) fn port_node(machine: &Machine, port: &PciAddress) -> Option<Node> {
    machine.read(&port.file("numa_node"))?.parse().ok()
}

/// The folder of the node's huge pages of the profile's size.
pub(crate) fn page_pool(machine: &Machine, profile: &Profile, node: Node) -> String {
    let size = format!("hugepages/hugepages-{}kB", profile.memory.page_size.mib() * 1024);
    if machine.exists("/sys/devices/system/node") {
        format!("/sys/devices/system/node/node{node}/{size}")
    } else {
        format!("/sys/kernel/mm/{size}")
    }
}
