//! Keeps interrupts and the kernel's unbound workers off the shards' cores.

use super::Host;
use crate::change::Change;
use crate::cores::CoreSet;
use crate::finding::Finding;
use crate::machine::Machine;

pub(super) fn steering(host: &Host) -> Vec<Finding> {
    let machine = &host.machine;
    if !host.profile.cpu.steer_interrupts {
        return Vec::new();
    }
    let mut findings = vec![irqbalance(host)];
    for (setting, path) in [
        ("kernel workers", "/sys/devices/virtual/workqueue/cpumask"),
        ("new interrupts", "/proc/irq/default_smp_affinity"),
    ] {
        if let Some(found) = machine.read(path).and_then(|mask| CoreSet::from_mask(&mask)) {
            findings.push(steer(host, setting, path, &found, CoreSet::mask));
        }
    }
    for irq in machine.list("/proc/irq", "") {
        let path = format!("/proc/irq/{irq}/smp_affinity_list");
        if let Some(found) = machine.read(&path).and_then(|list| CoreSet::from_list(&list)) {
            findings.push(steer(host, &format!("IRQ {irq}"), &path, &found, CoreSet::to_string));
        }
    }
    findings
}

fn steer(
    Host { machine, topology, .. }: &Host,
    setting: &str,
    path: &str,
    found: &CoreSet,
    spell: fn(&CoreSet) -> String,
) -> Finding {
    let finding = Finding::new(setting, format!("not on {}", topology.reserved), found);
    if found.0.is_disjoint(&topology.reserved.0) {
        return finding;
    }
    if is_managed(machine, path) {
        return finding.note("the kernel places it; isolcpus=managed_irq steers what it can");
    }
    // Keep as much of the present placement as possible.
    let kept = CoreSet(&found.0 & &topology.housekeeping.0);
    let cores = if kept.0.is_empty() { &topology.housekeeping } else { &kept };
    finding.or_change(false, Change::write(path, spell(cores)))
}

/// Whether the kernel places this interrupt itself. Recent kernels make its file read-only; on
/// older ones the usual cases, NVMe's and virtio's disk queues, are known by their handlers' names.
fn is_managed(machine: &Machine, path: &str) -> bool {
    let is_disk_queue = |name: &String| {
        (name.starts_with("nvme") && !name.ends_with("q0")) || name.contains("-req.")
    };
    machine.path(path).metadata().is_ok_and(|file| file.permissions().readonly())
        || path
            .strip_suffix("smp_affinity_list")
            .is_some_and(|folder| machine.list(folder, "").iter().any(is_disk_queue))
}

fn irqbalance(Host { machine, .. }: &Host) -> Finding {
    let is_it = |id: &String| {
        machine.read(&format!("/proc/{id}/comm")).is_some_and(|it| it == "irqbalance")
    };
    let running = machine.list("/proc", "").iter().any(is_it);
    Finding::new("irqbalance", "not running", if running { "running" } else { "not running" })
        .require(!running, "systemctl disable --now irqbalance, or it will move interrupts back")
}
