//! `insidequote serve`.

use std::path::PathBuf;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use anyhow::Result;
use insidequote_venue::config::Config;
use signal_hook::consts::{SIGINT, SIGTERM};

use crate::output::Outcome;

#[derive(clap::Args)]
pub(crate) struct Arguments {
    /// The venue's configuration, as written by `init`
    file: PathBuf,
}

pub(crate) fn run(arguments: &Arguments) -> Result<Outcome> {
    let config = Config::load(&arguments.file)?;
    let stop = Arc::new(AtomicBool::new(false));
    for signal in [SIGINT, SIGTERM] {
        signal_hook::flag::register(signal, Arc::clone(&stop))?;
    }
    // The venue must not stop because nobody reads its output.
    insidequote_venue::serve(&config, &stop, |line| {
        std::io::Write::write_fmt(&mut std::io::stdout(), format_args!("{line}\n")).ok();
    })?;
    Ok(Outcome::Done)
}
