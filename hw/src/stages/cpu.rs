//! The shards' cores: where they lie, who shares them, and how fast they run.

use super::Host;
use crate::Core;
use crate::change::Change;
use crate::finding::Finding;
use crate::topology::{self, core_file, core_node, port_node};

pub(super) fn placement(Host { machine, profile, topology }: &Host) -> Vec<Finding> {
    let mut findings = Vec::new();
    if let Some(wanted) = &profile.cpu.vendor {
        let found = machine.field("/proc/cpuinfo", "vendor_id").unwrap_or("unknown".into());
        let finding = Finding::new("CPU vendor", wanted, &found);
        findings.push(finding.require(found == wanted.0, "choose another host profile"));
    }
    for (shard, &core) in profile.cpu.shard_cores.iter().enumerate() {
        let siblings = topology::siblings(machine, core);
        let twin = siblings.iter().find(|it| topology.shards.0.contains(it));
        let found = twin.map_or("yes".into(), |twin| format!("shared with the shard on {twin}"));
        let finding = Finding::new(format!("core {core} has one shard"), "yes", found);
        findings.push(finding.require(twin.is_none(), "choose physical cores: see `lscpu -e`"));

        // Shards beyond the last port are taken to share it.
        let port = profile.ports().get(shard).or(profile.ports().last());
        if let Some(wanted) = port.and_then(|port| port_node(machine, port)) {
            let found = core_node(machine, core);
            let finding = Finding::new(format!("core {core} NUMA node"), wanted, found);
            let fix = format!("choose a core on node {wanted}, with the NIC: see `lscpu -e`");
            findings.push(finding.require(found == wanted, fix));
        }
    }
    findings
}

pub(super) fn siblings(Host { machine, profile, topology }: &Host) -> Vec<Finding> {
    let mut findings = Vec::new();
    for &core in topology.shards.0.iter().filter(|_| profile.cpu.siblings_offline) {
        let mut siblings = topology::siblings(machine, core);
        siblings.retain(|sibling| {
            !topology.shards.0.contains(sibling)
                && machine.number(&core_file(*sibling, "online")) != Some(0)
        });
        let setting = format!("core {core} sibling");
        if siblings.is_empty() {
            findings.push(Finding::new(&setting, "offline", "none online"));
        }
        for sibling in siblings {
            let finding = Finding::new(&setting, "offline", format!("{sibling} online"));
            let path = core_file(sibling, "online");
            findings.push(if machine.exists(&path) {
                finding.or_change(false, Change::write(&path, 0))
            } else {
                finding.require(false, format!("{sibling} cannot go offline: choose another core"))
            });
        }
    }
    findings
}

pub(super) fn power(host: &Host) -> Vec<Finding> {
    let mut findings = Vec::new();
    for &core in &host.topology.shards.0 {
        if let Some(governor) = &host.profile.cpu.governor {
            let path = core_file(core, "cpufreq/scaling_governor");
            findings.push(host.file_holds(format!("core {core} governor"), &path, governor));
        }
        if let Some(limit_us) = host.profile.cpu.max_idle_exit_us {
            findings.extend(slow_idle_states(host, core, limit_us));
        }
    }
    findings
}

fn slow_idle_states(host: &Host, core: Core, limit_us: u64) -> Vec<Finding> {
    let states = host.machine.list(&core_file(core, "cpuidle"), "state");
    if states.is_empty() {
        let finding = Finding::new(format!("core {core} C-states"), "shallow", "none listed");
        return vec![finding.note("the firmware or hypervisor controls them")];
    }
    let slow = |state: &String| {
        let file = |name| core_file(core, &format!("cpuidle/state{state}/{name}"));
        let exit_us = host.machine.number(&file("latency")).filter(|&us| us > limit_us)?;
        let name = host.machine.read(&file("name"))?;
        let setting = format!("core {core} {name} ({exit_us} us) disabled");
        Some(host.file_holds(setting, &file("disable"), 1))
    };
    states.iter().filter_map(slow).collect()
}
