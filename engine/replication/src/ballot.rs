//! What a node must never forget. Every change is synced, whatever `holds` says.

use std::fs::File;
use std::io::{self, Write};
use std::path::Path;

use serde::{Deserialize, Serialize};

use crate::files;
use crate::types::{LogId, NodeId, Vote, decode, encode};

const NAME: &str = "ballot";
const VERSION: u32 = 1;

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Ballot {
    version: u32,
    node: NodeId,
    pub(crate) vote: Option<Vote>,
    /// The last entry that was dropped from the log's front.
    pub(crate) purged: Option<LogId>,
    /// The machine's boot during which the log has had writes that were not synced.
    pub(crate) unsynced_in: Option<String>,
    /// The node may have held entries, or cast votes, that its files no longer show.
    pub(crate) has_forgotten: bool,
}

/// Ballots are appended, so that a vote costs one sync. The last one stands.
pub(crate) struct BallotFile {
    file: File,
    ballot: Ballot,
}

impl BallotFile {
    pub(crate) fn open(dir: &Path, node: NodeId) -> io::Result<Self> {
        let bytes = files::read_if_present(&dir.join(NAME))?.unwrap_or_default();
        let mut rest = &bytes[..];
        let mut ballot = match std::iter::from_fn(|| files::unframe(&mut rest)).last() {
            Some(body) if decode::<u32>(body)? != VERSION => {
                return Err(io::Error::other("it was written by a newer release"));
            }
            Some(body) => decode(body)?,
            None => Ballot {
                version: VERSION,
                node,
                vote: None,
                purged: None,
                unsynced_in: None,
                has_forgotten: true,
            },
        };
        if ballot.node != node {
            let owner = ballot.node;
            return Err(io::Error::other(format!("it is node {owner}'s, and this is node {node}")));
        }
        ballot.has_forgotten |= !files::is_torn(rest);
        Ok(Self { file: files::install(dir, NAME, &[&encode(&ballot)])?, ballot })
    }

    pub(crate) fn get(&self) -> &Ballot {
        &self.ballot
    }

    pub(crate) fn change(&mut self, change: impl FnOnce(&mut Ballot)) -> io::Result<()> {
        change(&mut self.ballot);
        let mut bytes = Vec::new();
        files::frame(&encode(&self.ballot), &mut bytes);
        self.file.write_all(&bytes)?;
        self.file.sync_data()
    }
}
