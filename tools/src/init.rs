//! `insidequote init`.

use std::fs::{self, OpenOptions};
use std::io::Write;
use std::net::SocketAddr;
use std::os::unix::fs::OpenOptionsExt;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail};
use serde::Serialize;

use crate::cluster;
use crate::output::{Format, Outcome, Output};

const TEMPLATE: &str = include_str!("venue.toml");
const PLACEHOLDER: &str = "@PASSWORD@";
const CLUSTER_PORT: u16 = 15_100;

#[derive(clap::Args)]
pub(crate) struct Arguments {
    /// The folder for `venue.toml`, made if need be
    dir: PathBuf,
    /// Where the journal is to be, from that folder
    #[arg(long, value_name = "DIR", default_value = "state")]
    state_dir: String,
    /// Write three, in node1 to node3, that replicate the venue between them
    #[arg(long)]
    cluster: bool,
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
    let mut text = TEMPLATE.to_owned();
    while text.contains(PLACEHOLDER) {
        text = text.replacen(PLACEHOLDER, &password()?, 1);
    }
    // JSON's way of quoting is TOML's too.
    let state_dir = format!("state_dir = {}", serde_json::to_string(&arguments.state_dir)?);
    text = text.replacen("state_dir = \"state\"", &state_dir, 1);
    let files = if arguments.cluster {
        cluster_files(&arguments.dir, &text)?
    } else {
        vec![(arguments.dir.join("venue.toml"), text)]
    };
    // Before any is written, since the nodes' files are of use only together.
    if let Some((path, _)) = files.iter().find(|(path, _)| path.symlink_metadata().is_ok()) {
        bail!("{} exists already, and was left as it is", path.display());
    }
    let mut output = Output::new(arguments.format);
    for (path, text) in &files {
        write(path, text).with_context(|| path.display().to_string())?;
    }
    for (path, _) in &files {
        output.print(&Written { file: path.display().to_string() })?;
    }
    output.flush()?;
    Ok(Outcome::Done)
}

/// Each node has an address of its own on loopback, so they run on one machine as written.
fn cluster_files(dir: &Path, single: &str) -> Result<Vec<(PathBuf, String)>> {
    let nodes = [1, 2, 3].map(|node| SocketAddr::from(([127, 0, 0, node], CLUSTER_PORT)));
    let secret = cluster::secret()?;
    let file = |(node, address): (usize, &SocketAddr)| {
        let single = single.replace("127.0.0.1", &address.ip().to_string());
        (dir.join(format!("node{node}/venue.toml")), cluster::node(&single, node, &nodes, &secret))
    };
    Ok((1..).zip(&nodes).map(file).collect())
}

fn write(path: &Path, text: &str) -> std::io::Result<()> {
    path.parent().map_or(Ok(()), fs::create_dir_all)?;
    // It holds passwords, so only its owner may read it.
    let mut file = OpenOptions::new().write(true).create_new(true).mode(0o600).open(path)?;
    file.write_all(text.as_bytes())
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
