//! The `[network]` table.

use std::net::Ipv4Addr;

use serde::Deserialize;

use super::values::Bounded;

/// How a venue reaches the network.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Driver {
    /// Ordinary sockets.
    Kernel,
    /// A device of its own, polled through DPDK.
    Dpdk,
}

#[derive(Clone, Debug, Deserialize)]
#[serde(deny_unknown_fields)]
#[cfg_attr(not(feature = "dpdk"), expect(dead_code, reason = "only DPDK reads the rest"))]
pub(crate) struct Network {
    pub(crate) driver: Driver,
    pub(crate) address: Ipv4Addr,
    pub(crate) device: Option<String>,
    pub(crate) eal: Option<Vec<String>>,
    pub(crate) prefix_length: Option<Bounded<0, 32>>,
    pub(crate) gateway: Option<Ipv4Addr>,
    pub(crate) vlan: Option<Bounded<1, 4094>>,
}

/// What a DPDK venue without a device is told.
pub(crate) const NEEDS_DEVICE: &str = "the dpdk driver needs a `device`, such as \
    \"net_tap0,iface=venue0\", or a NIC profile in `hardware.profiles` that gives `nic.pci`";

impl Network {
    pub(super) fn check(&self, has_profiles: bool) -> Result<(), String> {
        if self.driver == Driver::Dpdk && self.device.is_none() && !has_profiles {
            return Err(NEEDS_DEVICE.into());
        }
        Ok(())
    }
}
