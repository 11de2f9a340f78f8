//! `insidequote init`.

use std::fs::{self, OpenOptions};
use std::io::{ErrorKind, Write};
use std::os::unix::fs::OpenOptionsExt;
use std::path::PathBuf;

use anyhow::{Context, Result, bail};
use serde::Serialize;

use crate::output::{Format, Outcome, Output};

const TEMPLATE: &str = include_str!("venue.toml");
const PLACEHOLDER: &str = "@PASSWORD@";

#[derive(clap::Args)]
pub(crate) struct Arguments {
    /// The folder for `venue.toml`, made if need be
    dir: PathBuf,
    /// Where the journal is to be, from that folder
    #[arg(long, value_name = "DIR", default_value = "state")]
    state_dir: String,
    #[command(flatten)]
    format: Format,
}

#[derive(Serialize)]
struct Written {
    file: String,
}

impl std::fmt::Display for Written {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(
            f,
            "Wrote {}. Start the venue by giving it to `insidequote serve`.",
            self.file.escape_debug()
        )
    }
}

pub(crate) fn run(arguments: &Arguments) -> Result<Outcome> {
    let path = arguments.dir.join("venue.toml");
    let mut text = TEMPLATE.to_owned();
    while text.contains(PLACEHOLDER) {
        text = text.replacen(PLACEHOLDER, &password()?, 1);
    }
    // JSON's way of quoting is TOML's too.
    let state_dir = format!("state_dir = {}", serde_json::to_string(&arguments.state_dir)?);
    text = text.replacen("state_dir = \"state\"", &state_dir, 1);
    fs::create_dir_all(&arguments.dir).with_context(|| arguments.dir.display().to_string())?;
    // It holds passwords, so only its owner may read it.
    match OpenOptions::new().write(true).create_new(true).mode(0o600).open(&path) {
        Err(error) if error.kind() == ErrorKind::AlreadyExists => {
            bail!("{} exists already, and was left as it is", path.display())
        }
        file => file
            .and_then(|mut file| file.write_all(text.as_bytes()))
            .with_context(|| path.display().to_string())?,
    }
    let mut output = Output::new(arguments.format);
    output.print(&Written { file: path.display().to_string() })?;
    output.flush()?;
    Ok(Outcome::Done)
}

/// SoupBinTCP allows ten characters and ignores their case, so this is fifty random bits.
fn password() -> Result<String> {
    const ALPHABET: &[u8; 32] = b"abcdefghijkmnpqrstuvwxyz23456789";
    let mut random = [0; 10];
    getrandom::fill(&mut random).map_err(|error| anyhow::anyhow!("no randomness: {error}"))?;
    Ok(random
        .iter()
        .map(|&byte| char::from(ALPHABET[usize::from(byte) % ALPHABET.len()]))
        .collect())
}
