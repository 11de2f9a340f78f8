//! `insidequote serve`.

use std::io::Write;
use std::os::linux::net::SocketAddrExt;
use std::os::unix::net::{SocketAddr, UnixDatagram};
use std::panic::resume_unwind;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{self, Receiver, Sender};

use anyhow::{Context, Result};
use insidequote_hw::{Settings, Site};
use insidequote_venue::config::{Config, Driver, Host};
use signal_hook::consts::{SIGINT, SIGTERM};

use crate::output::{Outcome, warn};

/// As much as a main thread has.
const STACK_BYTES: usize = 8 << 20;

#[derive(clap::Args)]
pub(crate) struct Arguments {
    /// The venue's configuration, as written by `init`
    file: PathBuf,
}

pub(crate) fn run(arguments: &Arguments) -> Result<Outcome> {
    let mut shards = Config::load_shards(&arguments.file)?;
    let folder = arguments.file.parent().unwrap_or(Path::new(""));
    for (place, config) in shards.iter_mut().enumerate().filter(|(_, it)| !it.profiles().is_empty())
    {
        config.set_host(host(config, place, folder).context("hardware.profiles")?);
    }
    let stop = &Arc::new(AtomicBool::new(false));
    for signal in [SIGINT, SIGTERM] {
        signal_hook::flag::register(signal, Arc::clone(stop))?;
    }
    let (lines, heard) = mpsc::channel();
    std::thread::scope(|scope| {
        let start = |config| {
            let lines = lines.clone();
            let thread = std::thread::Builder::new().name("shard".into()).stack_size(STACK_BYTES);
            thread
                .spawn_scoped(scope, move || serve(config, stop, &lines))
                .expect("a thread for each shard")
        };
        let threads: Vec<_> = shards.iter().map(start).collect();
        drop(lines);
        announce(heard, shards.len());
        threads
            .into_iter()
            .try_for_each(|thread| thread.join().unwrap_or_else(|panic| resume_unwind(panic)))
    })?;
    Ok(Outcome::Done)
}

/// A shard's name, if it has one, and a line from it.
type Line<'a> = (Option<&'a str>, String);

/// Shards stop together, even by a panic, so that a venue is never half open unnoticed.
struct StopsAll<'a>(&'a AtomicBool);

impl Drop for StopsAll<'_> {
    fn drop(&mut self) {
        self.0.store(true, Ordering::Relaxed);
    }
}

fn serve<'a>(config: &'a Config, stop: &AtomicBool, lines: &Sender<Line<'a>>) -> Result<()> {
    let (name, _stops_all) = (config.shard_name(), StopsAll(stop));
    let served =
        insidequote_venue::serve(config, stop, |line| drop(lines.send((name, line.into()))));
    match name {
        Some(name) => served.with_context(|| format!("shard {name}")),
        None => Ok(served?),
    }
}

/// Prints the shards' lines until they stop. One `ready` line stands for them all.
fn announce(heard: Receiver<Line>, shards: usize) {
    // The venue must not stop because nobody reads its output.
    let say = |line: &str| drop(writeln!(std::io::stdout(), "{line}"));
    let mut ready = Vec::new();
    for (name, line) in heard {
        match (line.strip_prefix("ready "), name) {
            (Some(rest), _) if ready.len() < shards => {
                ready.push(rest.to_owned());
                if ready.len() == shards {
                    say(&format!("ready {}", ready.join(" and ")));
                    tell_systemd()
                        .unwrap_or_else(|why| warn(format_args!("cannot tell systemd: {why}")));
                }
            }
            (_, Some(name)) => say(&format!("shard {name}: {line}")),
            (_, None) => say(&line),
        }
    }
}

/// What the configuration's profiles give the shard at `place` in the file.
fn host(config: &Config, place: usize, folder: &Path) -> Result<Host> {
    let settings = Settings::load(config.profiles(), folder, &Site::default())?;
    if config.driver() == Driver::Dpdk {
        settings.ready_for_dpdk()?;
    }
    Ok(Host {
        core: settings.shard_cores.get(place).map(|core| core.0.into()),
        device: settings.devices.get(place).cloned(),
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
