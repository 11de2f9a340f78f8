//! Decides whether taking a NIC from its driver could cut the host off. Doubt counts as use.

use std::io::ErrorKind;

use crate::PciAddress;
use crate::machine::Machine;

const INTERFACE_UP: u64 = 1;

/// Why the device must keep its driver, if it must.
pub(crate) fn in_use(machine: &Machine, device: &PciAddress) -> Option<String> {
    machine.driver(device)?;
    if machine.number(&device.file("sriov_numvfs")).is_some_and(|count| count > 0) {
        return Some("it has virtual functions, which would vanish".into());
    }
    // A virtio NIC keeps its interface one level down.
    let below = machine.list(&device.file(""), "virtio");
    let folders = below.iter().map(|number| format!("virtio{number}/net")).chain(["net".into()]);
    let mut interfaces = Vec::new();
    for folder in folders.map(|name| device.file(&name)).filter(|it| machine.exists(it)) {
        let names = machine.list(&folder, "");
        if names.is_empty() {
            return Some("its interface is in another network namespace".into());
        }
        interfaces.extend(names);
    }
    interfaces.iter().find_map(|name| carries_route(machine, name).or_else(|| is_up(machine, name)))
}

fn carries_route(machine: &Machine, interface: &str) -> Option<String> {
    let stack = with_uppers(machine, interface);
    for (family, path, column) in
        [("IPv4", "/proc/net/route", 0), ("IPv6", "/proc/net/ipv6_route", 9)]
    {
        let table = match machine.read_exact(path) {
            Ok(table) => table,
            Err(error) if family == "IPv6" && error.kind() == ErrorKind::NotFound => continue,
            Err(error) => return Some(format!("{path} cannot be read: {error}")),
        };
        let mut routed = table.lines().filter_map(|route| route.split_whitespace().nth(column));
        if let Some(name) = routed.find(|name| stack.iter().any(|it| it == name)) {
            let through =
                if name == interface { String::new() } else { format!(" through {name}") };
            return Some(format!("{interface} carries an {family} route{through}"));
        }
    }
    None
}

/// `/proc/net/route` omits policy tables, later next hops and other namespaces. Only an interface
/// that is down is sure to carry none of those.
fn is_up(machine: &Machine, interface: &str) -> Option<String> {
    let flags = machine.number(&format!("/sys/class/net/{interface}/flags"));
    flags.is_none_or(|flags| flags & INTERFACE_UP != 0).then(|| format!("{interface} is up"))
}

/// The interface and every VLAN, bond or bridge above it, at any height.
fn with_uppers(machine: &Machine, interface: &str) -> Vec<String> {
    let mut stack = vec![interface.to_owned()];
    let mut visited = 0;
    while let Some(name) = stack.get(visited) {
        let folder = format!("/sys/class/net/{name}");
        let master = machine.link_name(&format!("{folder}/master"));
        for upper in machine.list(&folder, "upper_").into_iter().chain(master) {
            if !stack.contains(&upper) {
                stack.push(upper);
            }
        }
        visited += 1;
    }
    stack
}
