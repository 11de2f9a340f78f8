//! A single venue's configuration, made into a cluster's three.

use std::net::SocketAddr;

use anyhow::{Result, anyhow};

/// 256 random bits.
pub(crate) fn secret() -> Result<String> {
    let mut random = [0_u8; 32];
    getrandom::fill(&mut random).map_err(|error| anyhow!("no randomness: {error}"))?;
    Ok(random.iter().map(|byte| format!("{byte:02x}")).collect())
}

/// `single` as the configuration of the node numbered `node`, from 1.
pub(crate) fn node(single: &str, node: usize, nodes: &[SocketAddr; 3], secret: &str) -> String {
    let [first, second, third] = nodes;
    let text = single.replacen("\n[venue]\n", "\n[venue]\ndurability = \"quorum\"\n", 1);
    format!(
        r#"{text}
# Apart from `node` and the addresses of this machine, keep the three files the same.
# docs/replication.md says what is promised.
[cluster]
node = {node}
nodes = ["{first}", "{second}", "{third}"]
secret = "{secret}"
holds = "memory"           # or "disk", which outlives a power cut of every node
"#
    )
}
