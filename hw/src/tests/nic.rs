//! When a NIC is unbound, and when it never is.

use super::tree::*;

#[track_caller]
fn assert_refused(tree: &Tree, reason: &str) {
    let before = tree.snapshot();
    assert_fails(&tree.on_site("apply --only nic"), reason);
    assert_eq!(tree.snapshot(), before);
    assert_eq!(tree.get("sys/bus/pci/drivers/ice/unbind"), "");
}

fn add_route(tree: &Tree, family: &str, interface: &str) {
    let any = "0".repeat(32);
    let (path, route) = match family {
        "IPv4" => ("route", format!("Iface\tDestination\n{interface}\t0000000A\t00000000")),
        _ => {
            ("ipv6_route", format!("{any} 00 {any} 00 {any} 00000400 1 0 00000003 {interface:>8}"))
        }
    };
    tree.put(&format!("proc/net/{path}"), &route);
}

#[test]
fn a_nic_under_a_route_is_never_unbound() {
    let stacks: [&[&str]; 5] =
        [&[], &["ens1.7"], &["bond0"], &["br0"], &["bond0", "bond0.7", "br0"]];
    for (family, uppers) in ["IPv4", "IPv6"].into_iter().flat_map(|it| stacks.map(|up| (it, up))) {
        let tree = Tree::new();
        let mut top = "ens1";
        for upper in uppers {
            tree.link(&format!("sys/class/net/{top}/upper_{upper}"), &format!("../{upper}"));
            top = upper;
        }
        add_route(&tree, family, top);
        let through = if uppers.is_empty() { ";".into() } else { format!(" through {top};") };
        assert_refused(&tree, &format!("ens1 carries an {family} route{through}"));
    }
}

#[test]
fn a_route_is_found_through_a_master_link_and_under_virtio() {
    let tree = Tree::new();
    tree.remove(&format!("{NIC}/net"));
    tree.remove("sys/class/net/ens1");
    tree.put(&format!("{NIC}/virtio2/net/ens1/flags"), "0x1002");
    tree.link("sys/class/net/ens1/master", "../br0");
    add_route(&tree, "IPv4", "br0");
    assert_refused(&tree, "through br0");
}

#[test]
fn another_interfaces_route_is_no_obstacle() {
    let tree = Tree::new();
    add_route(&tree, "IPv4", "ens10");
    add_route(&tree, "IPv6", "lo");
    assert_passes(&tree.on_site("apply --only nic"));
}

#[test]
fn a_busy_or_mistaken_device_is_never_unbound() {
    for (file, text, reason) in [
        ("net/ens1/flags", "0x1003", "ens1 is up"),
        ("sriov_numvfs", "4", "virtual functions"),
        ("class", "0x010802", "not a NIC"),
        ("vendor", "0x15b3", "vendor 0x15b3"),
    ] {
        let tree = Tree::new();
        tree.put(&format!("{NIC}/{file}"), text);
        assert_refused(&tree, reason);
    }
    assert_fails(
        &Tree::new().run("apply xeon x710 --cores 2 --pci 3b:00.0"),
        "a NIC that uses ice",
    );
}

#[test]
fn doubt_or_a_missing_prerequisite_keeps_the_driver() {
    for (path, reason) in [
        ("proc/net/route", "cannot be read"),
        (&format!("{NIC}/net/ens1"), "another network namespace"),
        (&format!("{NIC}/iommu_group"), "VT-d"),
        ("sys/bus/pci/drivers/vfio-pci", "modprobe vfio-pci"),
    ] {
        let tree = Tree::new();
        tree.remove(path);
        assert_refused(&tree, reason);
    }
    let tree = Tree::new();
    tree.put(&format!("{NIC}/iommu_group/devices/0000:3b:00.1"), "");
    tree.link("sys/bus/pci/devices/0000:3b:00.1/driver", "../../drivers/ice");
    assert_refused(&tree, "shared with 0000:3b:00.1");
}

#[test]
fn undo_does_not_unbind_a_nic_that_has_gained_a_route() {
    let tree = Tree::new();
    tree.remove(&format!("{NIC}/driver"));
    assert_passes(&tree.on_site("apply --only nic"));
    tree.link(&format!("{NIC}/driver"), "../../../bus/pci/drivers/ice");
    add_route(&tree, "IPv4", "ens1");
    assert_fails(&tree.run("undo"), "refused: ens1 carries an IPv4 route");
    assert_eq!(tree.get("sys/bus/pci/drivers/ice/unbind"), "");
}

#[test]
fn a_connectx_keeps_its_driver_and_its_routes() {
    let tree = Tree::new();
    tree.put(&format!("{NIC}/vendor"), "0x15b3");
    tree.put("sys/bus/pci/drivers/mlx5_core/unbind", "");
    tree.link(&format!("{NIC}/driver"), "../../../bus/pci/drivers/mlx5_core");
    add_route(&tree, "IPv4", "ens1");
    assert_passes(&tree.run("check xeon connectx --cores 2 --pci 3b:00.0 --only nic"));
}

#[test]
fn an_ena_without_an_iommu_turns_on_no_iommu_mode() {
    let tree = Tree::new();
    let mode = "sys/module/vfio/parameters/enable_unsafe_noiommu_mode";
    tree.put(mode, "N");
    tree.put(&format!("{NIC}/vendor"), "0x1d0f");
    tree.remove(&format!("{NIC}/iommu_group"));
    tree.remove(&format!("{NIC}/driver"));
    let before = tree.snapshot();
    assert_passes(&tree.run("apply vm ena --pci 3b:00.0 --only nic"));
    assert_eq!(tree.get(mode), "Y");
    assert_passes(&tree.run("undo"));
    assert_eq!(tree.snapshot(), before);
}
