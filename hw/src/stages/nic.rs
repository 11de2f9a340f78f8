//! Each NIC port: that it is the right card, that it can be handed to DPDK, and its driver.

use super::Host;
use crate::change::Change;
use crate::finding::{Finding, Status};
use crate::machine::Machine;
use crate::profile::Nic;
use crate::{PciAddress, routes};

const NETWORK_CLASS: u64 = 0x02;
const VFIO: &str = "vfio-pci";
const NO_IOMMU_MODE: &str = "/sys/module/vfio/parameters/enable_unsafe_noiommu_mode";
/// Drivers that VFIO lets share an IOMMU group with its devices.
const HARMLESS_DRIVERS: [&str; 3] = [VFIO, "pci-stub", "pcieport"];

pub(super) fn ports(host: &Host) -> Vec<Finding> {
    let Some(nic @ Nic { driver: Some(driver), .. }) = &host.profile.nic else {
        return Vec::new();
    };
    let (machine, driver) = (&host.machine, driver.0.as_str());
    let mut findings = Vec::new();
    for port in &nic.pci {
        let mut needs = vec![identity(machine, nic, port, driver), loaded(machine, port, driver)];
        if driver == VFIO {
            needs.push(iommu(host, nic, port));
        }
        let ready = needs.iter().all(|need| need.status != Status::Fail || need.change.is_some());
        let binding = binding(machine, port, driver, ready);
        // No-IOMMU mode is not worth turning on for a port that will not be bound.
        if binding.change.is_none() {
            needs.iter_mut().for_each(|need| need.change = None);
        }
        findings.extend(needs.into_iter().chain([binding]).chain(link_width(machine, port)));
    }
    findings
}

/// A slip in the address must not unbind a disk, or another model of card.
fn identity(machine: &Machine, nic: &Nic, port: &PciAddress, driver: &str) -> Finding {
    let class = machine.number(&port.file("class")).unwrap_or(0) >> 16;
    let vendor = machine.number(&port.file("vendor")).unwrap_or(0);
    let other_model = machine.driver(port).filter(|bound| {
        let for_dpdk = [driver, VFIO, "igb_uio", "uio_pci_generic"].contains(&bound.as_str());
        !for_dpdk && nic.kernel_driver.as_ref().is_some_and(|own| own.0 != *bound)
    });
    let mismatch = if class != NETWORK_CLASS {
        Some(format!("not a NIC (class {class:#04x})"))
    } else if nic.vendor_id.is_some_and(|wanted| u64::from(wanted) != vendor) {
        Some(format!("a NIC of vendor {vendor:#06x}"))
    } else {
        other_model.map(|bound| format!("a NIC that uses {bound}"))
    };
    let wanted = "the profile's";
    Finding::new(format!("{port} model"), wanted, mismatch.as_deref().unwrap_or(wanted))
        .require(mismatch.is_none(), "choose another address or NIC profile: see `lspci -Dk`")
}

fn loaded(machine: &Machine, port: &PciAddress, driver: &str) -> Finding {
    let loaded = machine.exists(&format!("/sys/bus/pci/drivers/{driver}"));
    Finding::new(format!("{port} module"), driver, if loaded { driver } else { "not loaded" })
        .require(loaded, format!("modprobe {driver}"))
}

fn iommu(host: &Host, nic: &Nic, port: &PciAddress) -> Finding {
    let machine = &host.machine;
    let finding = |found: &str| Finding::new(format!("{port} IOMMU group"), "its own", found);
    let members = machine.list(&port.file("iommu_group/devices"), "");
    if members.is_empty() && nic.allow_no_iommu {
        return host.file_holds(format!("{port} no-IOMMU mode"), NO_IOMMU_MODE, "Y");
    }
    if members.is_empty() {
        let fix = "turn on VT-d or AMD-Vi in the BIOS, and boot with the IOMMU on";
        return finding("none").require(false, fix);
    }
    let mut members = members.iter().filter_map(|member| member.parse::<PciAddress>().ok());
    let rival = members.find(|member| {
        !nic.pci.contains(member)
            && machine.driver(member).is_some_and(|it| !HARMLESS_DRIVERS.contains(&it.as_str()))
    });
    rival.map_or(finding("its own"), |rival| {
        finding(&format!("shared with {rival}"))
            .require(false, format!("unbind {rival} too, or move the card to another slot"))
    })
}

fn binding(machine: &Machine, port: &PciAddress, driver: &str, ready: bool) -> Finding {
    let found = machine.driver(port).unwrap_or("none".into());
    let finding = Finding::new(format!("{port} driver"), driver, &found);
    if found == driver {
        finding
    } else if let Some(reason) = routes::in_use(machine, port) {
        let fix = "choose another port, or free this one and set it down";
        finding.require(false, format!("will not unbind: {reason}; {fix}"))
    } else if ready {
        finding.or_change(false, Change::bind(port, driver))
    } else {
        finding.require(false, "fix this port's other failures first")
    }
}

fn link_width(machine: &Machine, port: &PciAddress) -> Option<Finding> {
    let lanes = |name| machine.number(&port.file(name)).filter(|&lanes| lanes > 0);
    let (wanted, found) = (lanes("max_link_width")?, lanes("current_link_width")?);
    let finding = Finding::new(format!("{port} PCIe lanes"), wanted, found);
    Some(if found < wanted { finding.note("move the card to a wider slot") } else { finding })
}
