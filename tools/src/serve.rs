//! `insidequote serve`.

use std::os::linux::net::SocketAddrExt;
use std::os::unix::net::{SocketAddr, UnixDatagram};
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use anyhow::{Context, Result};
use insidequote_hw::{Settings, Site};
use insidequote_venue::config::{Config, Driver, Host};
use signal_hook::consts::{SIGINT, SIGTERM};

use crate::output::{Outcome, warn};

#[derive(clap::Args)]
pub(crate) struct Arguments {
    /// The venue's configuration, as written by `init`
    file: PathBuf,
}

pub(crate) fn run(arguments: &Arguments) -> Result<Outcome> {
    let mut config = Config::load(&arguments.file)?;
    if !config.profiles().is_empty() {
        let folder = arguments.file.parent().unwrap_or(Path::new(""));
        config.set_host(host(&config, folder).context("hardware.profiles")?);
    }
    let stop = Arc::new(AtomicBool::new(false));
    for signal in [SIGINT, SIGTERM] {
        signal_hook::flag::register(signal, Arc::clone(&stop))?;
    }
    // The venue must not stop because nobody reads its output.
    insidequote_venue::serve(&config, &stop, |line| {
        std::io::Write::write_fmt(&mut std::io::stdout(), format_args!("{line}\n")).ok();
        if line.starts_with("ready") {
            tell_systemd().unwrap_or_else(|why| warn(format_args!("cannot tell systemd: {why}")));
        }
    })?;
    Ok(Outcome::Done)
}

/// What the configuration's profiles give the first shard on this machine.
fn host(config: &Config, folder: &Path) -> Result<Host> {
    let settings = Settings::load(config.profiles(), folder, &Site::default())?;
    if config.driver() == Driver::Dpdk {
        settings.ready_for_dpdk()?;
    }
    Ok(Host {
        core: settings.shard_cores.first().map(|core| core.0.into()),
        device: settings.devices.first().cloned(),
        #[cfg(feature = "dpdk")]
        port: insidequote_transport::dpdk::PortConfig {
            receive_ring_frames: settings.receive_ring_frames,
            transmit_ring_frames: settings.transmit_ring_frames,
            burst_frames: settings.burst_frames,
            pool_frames: settings.pool_frames,
        },
        lock_memory: settings.lock_memory,
        eal: Some(settings.eal_arguments),
    })
}

/// So that `systemctl start` returns when recovery is over.
fn tell_systemd() -> std::io::Result<()> {
    let Ok(name) = std::env::var("NOTIFY_SOCKET") else { return Ok(()) };
    let address = name
        .strip_prefix('@')
        .map_or_else(|| SocketAddr::from_pathname(&name), SocketAddr::from_abstract_name)?;
    UnixDatagram::unbound()?.send_to_addr(b"READY=1", &address).map(drop)
}
