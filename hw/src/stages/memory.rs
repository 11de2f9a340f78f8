//! Huge pages, and the limit on locked memory.

use super::Host;
use crate::change::Change;
use crate::finding::Finding;
use crate::topology::page_pool;

const CAP_IPC_LOCK: u64 = 1 << 14;

pub(super) fn huge_pages(Host { machine, profile, topology }: &Host) -> Vec<Finding> {
    let page_mib = profile.memory.page_size.mib();
    let wanted = u64::from(profile.memory.mib_per_node / page_mib);
    let on_node = |&node| {
        let pool = page_pool(machine, profile, node);
        let path = format!("{pool}/nr_hugepages");
        let setting = format!("node {node} pages of {page_mib} MiB");
        let finding = |found: String| Finding::new(setting, format!("at least {wanted}"), found);
        let Some(total) = machine.number(&path) else {
            return finding("not supported".into()).require(false, "choose another `page_size`");
        };
        // A larger pool is someone else's doing, so it is never shrunk.
        match machine.number(&format!("{pool}/free_hugepages")) {
            Some(free) if total >= wanted && free < wanted => {
                finding(format!("{total}, {free} free"))
                    .note("unless the venue itself holds them, it will not start")
            }
            _ => {
                finding(total.to_string()).or_change(total >= wanted, Change::write(&path, wanted))
            }
        }
    };
    topology.nodes.iter().filter(|_| wanted > 0).map(on_node).collect()
}

/// The limit belongs to a process, so this speaks only for whoever runs the check.
pub(super) fn lock_limit(Host { machine, profile, .. }: &Host) -> Option<Finding> {
    if !profile.memory.lock {
        return None;
    }
    let limit = machine.field("/proc/self/limits", "Max locked memory").unwrap_or("unknown".into());
    let found = limit.parse().map_or(limit.clone(), |bytes: u64| format!("{} KiB", bytes / 1024));
    let finding = Finding::new("this user's limit", "unlimited", found);
    let fix = "set LimitMEMLOCK=infinity in the systemd unit, or memlock in limits.conf";
    let capabilities = machine.field("/proc/self/status", "CapEff");
    let exempt = capabilities
        .and_then(|hex| u64::from_str_radix(&hex, 16).ok())
        .is_some_and(|bits| bits & CAP_IPC_LOCK != 0);
    Some(if exempt && limit != "unlimited" {
        finding.note(format!("this user is exempt; for another, {fix}"))
    } else {
        finding.require(limit == "unlimited", fix)
    })
}
