//! What the venue takes from profiles.

use std::path::Path;

use crate::layers::Layers;
use crate::machine::Machine;
use crate::profile::{Nic, assignment};
use crate::stages::Host;
use crate::topology::page_pool;
use crate::{Core, Error, Site};

/// The cores, memory and devices that a set of profiles gives the venue on this machine.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Settings {
    /// A core for each shard, in the shards' order. Each is online.
    pub shard_cores: Vec<Core>,
    /// DPDK's start-up arguments, a word each: huge pages, memory per NUMA node and allow list.
    pub eal_arguments: Vec<String>,
    /// Each NIC port with its arguments, such as `0000:3b:00.0,rx_low_latency=1`. May be empty.
    pub devices: Vec<String>,
    /// The size of a port's receive ring.
    pub receive_ring_frames: u16,
    /// The size of a port's transmit ring.
    pub transmit_ring_frames: u16,
    /// The most frames that one poll takes.
    pub burst_frames: u16,
    /// The frame buffers in a port's pool.
    pub pool_frames: u32,
    /// Whether to lock the process's memory at start-up.
    pub lock_memory: bool,
    obstacle: Option<String>,
}

impl Settings {
    /// Combines `profiles`, each a built-in name or a path from `folder`, and then `site`.
    ///
    /// Fails on a bad profile, and on a core or device that this machine lacks.
    pub fn load(profiles: &[impl AsRef<str>], folder: &Path, site: &Site) -> Result<Self, Error> {
        let profile = Layers::read(profiles, folder)?.profile(site)?;
        Ok(Self::of(&Host::new(Machine::at(Path::new("/"))?, profile)?))
    }

    /// Fails, with the fix, if DPDK could not have started when the profiles were loaded: too few
    /// huge pages were free, or a NIC had the wrong driver. Kernel sockets need neither.
    pub fn ready_for_dpdk(&self) -> Result<(), Error> {
        self.obstacle.as_ref().map_or(Ok(()), |obstacle| Err(Error::new(obstacle)))
    }

    pub(crate) fn of(host: &Host) -> Self {
        let no_nic = Nic::default();
        let nic = host.profile.nic.as_ref().unwrap_or(&no_nic);
        let arguments: String = nic
            .arguments
            .iter()
            .map(|(key, value)| format!(",{}", assignment(key, value)))
            .collect();
        let devices: Vec<String> =
            nic.pci.iter().map(|port| format!("{port}{arguments}")).collect();
        Self {
            shard_cores: host.profile.cpu.shard_cores.clone(),
            eal_arguments: eal_arguments(host, &devices),
            devices,
            receive_ring_frames: nic.receive_ring_frames,
            transmit_ring_frames: nic.transmit_ring_frames,
            burst_frames: nic.burst_frames,
            pool_frames: nic.pool_frames,
            lock_memory: host.profile.memory.lock,
            obstacle: lacks_pages(host).or_else(|| lacks_driver(&host.machine, nic)),
        }
    }
}

fn eal_arguments(Host { profile, topology, .. }: &Host, devices: &[String]) -> Vec<String> {
    let mut words = vec!["--no-telemetry", "--log-level=error"];
    let mib_on =
        |node| if topology.nodes.contains(&node) { profile.memory.mib_per_node } else { 0 };
    let last_node = topology.nodes.last().copied().unwrap_or(0);
    let per_node: Vec<String> = (0..=last_node).map(|node| mib_on(node).to_string()).collect();
    let per_node = per_node.join(",");
    if profile.memory.mib_per_node == 0 {
        words.extend(["--no-huge", "-m", "256", "--no-shconf"]);
    } else {
        // In memory, DPDK needs no hugetlbfs mount and leaves no files behind.
        words.extend(["--in-memory", "--socket-mem", &per_node]);
    }
    // With an empty allow list, DPDK would take every device that it could.
    if devices.is_empty() {
        words.push("--no-pci");
    }
    words.extend(devices.iter().flat_map(|device| ["-a", device]));
    words.into_iter().map(str::to_owned).collect()
}

fn lacks_pages(Host { machine, profile, topology }: &Host) -> Option<String> {
    let page_mib = profile.memory.page_size.mib();
    let wanted = u64::from(profile.memory.mib_per_node / page_mib);
    topology.nodes.iter().find_map(|&node| {
        let path = format!("{}/free_hugepages", page_pool(machine, profile, node));
        let free = machine.number(&path).unwrap_or(0);
        (free < wanted).then(|| {
            format!(
                "node {node} has {free} free huge pages of {page_mib} MiB and needs {wanted}: \
                 run `insidequote hw apply` with these profiles, or stop what holds them"
            )
        })
    })
}

fn lacks_driver(machine: &Machine, nic: &Nic) -> Option<String> {
    let driver = nic.driver.as_ref()?;
    let port = nic.pci.iter().find(|port| machine.driver(port).as_ref() != Some(&driver.0))?;
    Some(format!("{port} is not bound to {driver}: run `insidequote hw apply` with these profiles"))
}
