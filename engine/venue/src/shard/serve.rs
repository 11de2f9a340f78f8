//! Runs a venue on the driver that its configuration names.

use std::fmt::Write;
use std::sync::atomic::AtomicBool;

use insidequote_transport::{Kernel, Transport};

use super::{Clock, MetricsPort, Now, Shard, host, serve_node};
use crate::config::{Config, Driver};
use crate::error::Error;
use crate::feed_servers::FeedServers;

/// Runs the venue on this thread until `stop` is set. `say` is given what the operator should know,
/// a line at a time, and last a line that starts with `ready`.
pub fn serve(config: &Config, stop: &AtomicBool, say: impl FnMut(&str)) -> Result<(), Error> {
    host::check(config)?;
    host::move_beside(config);
    match config.driver() {
        Driver::Kernel => run(config, || Ok(Kernel::new(&config.transport())?), stop, say),
        #[cfg(feature = "dpdk")]
        Driver::Dpdk => run(config, || host::open_device(config), stop, say),
        #[cfg(not(feature = "dpdk"))]
        Driver::Dpdk => Err(Error::Setup(
            "this build has no DPDK: use driver = \"kernel\", or build with the default features"
                .into(),
        )),
    }
}

fn run<T: Transport>(
    config: &Config,
    mut open: impl FnMut() -> Result<T, Error>,
    stop: &AtomicBool,
    mut say: impl FnMut(&str),
) -> Result<(), Error> {
    if config.cluster.is_some() {
        return serve_node(config, open, stop, say);
    }
    let (transport, mut clock) = (open()?, Clock::default());
    let metrics = MetricsPort::bind(config)?;
    let mut shard = Shard::open(config, transport, clock.now())?;
    let feed_servers = begin(config, &mut shard, metrics, clock.now(), "ready", &mut say)?;
    shard.run(&mut clock, stop);
    let served = feed_servers.map_or(Ok(()), FeedServers::stop);
    shard.close(clock.now()).and(served)
}

/// Starts the shard's other threads, pins this one, and says where the shard is, after `word`.
pub(super) fn begin(
    config: &Config,
    shard: &mut Shard<impl Transport>,
    metrics: MetricsPort,
    now: Now,
    word: &str,
    say: &mut dyn FnMut(&str),
) -> Result<Option<FeedServers>, Error> {
    let feed_servers = shard.start_feed_servers(config)?;
    shard.operate(config, metrics, now)?;
    host::settle(config)?;
    shard.notices().iter().for_each(|notice| say(notice));
    let mut ready = format!("{word} on {}:", config.address());
    for (name, number) in shard.listening() {
        write!(ready, " {name}={number}").expect("a string takes any text");
    }
    feed_servers.iter().for_each(|servers| say(&servers.to_string()));
    say(&ready);
    Ok(feed_servers)
}
