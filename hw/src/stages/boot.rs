//! The kernel's command line. It is only ever read: a bad edit would leave the host unbootable.

use super::Host;
use crate::cores::CoreSet;
use crate::finding::Finding;
use crate::profile::assignment;

pub(super) fn parameters(host: &Host) -> Vec<Finding> {
    let line = host.machine.read("/proc/cmdline").unwrap_or_default();
    // What follows `--` is for init. Where a parameter repeats, the last one counts.
    let words: Vec<&str> = line.split_whitespace().take_while(|&word| word != "--").collect();
    let given = |key: &str| words.iter().copied().rfind(|word| word.split('=').next() == Some(key));

    let mut findings = Vec::new();
    if host.profile.cpu.isolate {
        let lists: [(_, &[_]); 3] =
            [("isolcpus", &["managed_irq", "domain"]), ("nohz_full", &[]), ("rcu_nocbs", &[])];
        findings.extend(lists.map(|(key, flags)| core_list(host, key, flags, given(key))));
        if given("nohz_full").is_some() && !host.machine.exists("/sys/devices/system/cpu/nohz_full")
        {
            let finding = Finding::new("tickless kernel", "supported", "not supported");
            findings.push(finding.require(false, "use a kernel built with CONFIG_NO_HZ_FULL"));
        }
    }
    for (key, value) in &host.profile.boot {
        let (wanted, found) = (assignment(key, value), given(&key.0).unwrap_or("not set"));
        findings.push(Finding::new(key, &wanted, found).or_boot(found == wanted));
    }
    findings
}

/// Wants the shards' cores and `flags` in the list, and keeps whatever else it already holds.
fn core_list(host: &Host, key: &str, flags: &[&str], found: Option<&str>) -> Finding {
    let value = found.and_then(|word| word.split_once('=')).map_or("", |(_, value)| value);
    let (ranges, mut all_flags): (Vec<&str>, Vec<&str>) = value
        .split_terminator(',')
        .partition(|item| item.starts_with(|c: char| c.is_ascii_digit()));
    let listed = CoreSet::from_list(&ranges.join(",")).unwrap_or_default();
    let missing: Vec<&str> = flags.iter().copied().filter(|it| !all_flags.contains(it)).collect();
    let met = missing.is_empty() && listed.0.is_superset(&host.topology.shards.0);

    let cores = CoreSet(&listed.0 | &host.topology.shards.0).to_string();
    all_flags.extend(missing);
    all_flags.push(&cores);
    let wanted = format!("{key}={}", all_flags.join(","));
    Finding::new(key, wanted, found.unwrap_or("not set")).or_boot(met)
}
