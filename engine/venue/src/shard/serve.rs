//! Runs a venue on the driver that its configuration names.

use std::fmt::Write;
use std::sync::atomic::AtomicBool;

use insidequote_transport::{Kernel, Transport};

use super::{Clock, Shard};
use crate::config::{Config, Driver};
use crate::error::Error;

/// Runs the venue on this thread until `stop` is set. `say` is given what the operator should know,
/// a line at a time, and last a line that starts with `ready`.
pub fn serve(config: &Config, stop: &AtomicBool, say: impl FnMut(&str)) -> Result<(), Error> {
    match config.driver() {
        Driver::Kernel => run(config, Kernel::new(&config.transport())?, stop, say),
        #[cfg(feature = "dpdk")]
        Driver::Dpdk => run(config, open_device(config)?, stop, say),
        #[cfg(not(feature = "dpdk"))]
        Driver::Dpdk => Err(Error::Setup(
            "this build has no DPDK: use driver = \"kernel\", or build with the default features"
                .into(),
        )),
    }
}

#[cfg(feature = "dpdk")]
fn open_device(config: &Config) -> Result<impl Transport, Error> {
    use insidequote_transport::dpdk::{Eal, Port, PortConfig};
    use insidequote_transport::{Stack, Subnet};

    let network = config.network.as_ref();
    let eal =
        network.eal.as_deref().map_or_else(|| Eal::init(Eal::DEFAULT_ARGUMENTS), Eal::init)?;
    let port =
        Port::open(eal, network.device.as_deref().unwrap_or_default(), &PortConfig::default())?;
    let subnet = Subnet {
        prefix_bits: network
            .prefix_length
            .map_or(Subnet::default().prefix_bits, |bits| bits.0 as u8),
        gateway: network.gateway,
        vlan: network.vlan.map(|vlan| vlan.0 as u16),
    };
    Ok(Stack::new(port, &config.transport(), &subnet)?)
}

fn run(
    config: &Config,
    transport: impl Transport,
    stop: &AtomicBool,
    mut say: impl FnMut(&str),
) -> Result<(), Error> {
    let mut clock = Clock::default();
    let mut shard = Shard::open(config, transport, clock.now())?;
    let feed_servers = shard.start_feed_servers(config)?;
    config.venue.core.map_or(Ok(()), pin_to_core)?;
    shard.notices().iter().for_each(|notice| say(notice));
    let mut ready = format!("ready on {}:", config.address());
    for (name, number) in shard.listening() {
        write!(ready, " {name}={number}").expect("a string takes any text");
    }
    feed_servers.iter().for_each(|servers| say(&servers.to_string()));
    say(&ready);
    shard.run(&mut clock, stop);
    let served = feed_servers.map_or(Ok(()), crate::FeedServers::stop);
    shard.close(clock.now()).and(served)
}

/// Pins the calling thread, and checks that it took.
pub fn pin_to_core(core: usize) -> Result<(), Error> {
    let allowed = || {
        core_affinity::get_core_ids()
            .unwrap_or_default()
            .iter()
            .map(|core| core.id)
            .collect::<Vec<_>>()
    };
    let before = allowed();
    // The system's set of cores has room for 1,024, and the library does not check.
    if core < 1_024
        && core_affinity::set_for_current(core_affinity::CoreId { id: core })
        && allowed() == [core]
    {
        return Ok(());
    }
    Err(Error::Setup(format!(
        "cannot run on core {core}: choose one that exists, such as one of {before:?}"
    )))
}
