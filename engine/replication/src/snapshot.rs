//! The owner's state, with what Raft needs to go on from it.

use std::io;
use std::path::Path;

use bytes::Bytes;
use serde::{Deserialize, Serialize};

use crate::files;
use crate::types::{Claim, LogId, Offset, SnapshotMeta, Types, decode, encode};

const NAME: &str = "snapshot";

/// How things stand after an entry.
#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize)]
pub(crate) struct Mark {
    pub(crate) entry: Option<LogId>,
    pub(crate) claim: Option<Claim>,
    pub(crate) end: Offset,
}

#[derive(Serialize, Deserialize)]
struct Header {
    mark: Mark,
    offset: Offset,
}

#[derive(Clone)]
pub(crate) struct Snapshot {
    pub(crate) meta: SnapshotMeta,
    pub(crate) mark: Mark,
    /// Where the state was taken: at the mark, or part way through the batch after it.
    pub(crate) offset: Offset,
    pub(crate) state: Bytes,
    /// The last three, as they are sent and saved.
    data: Bytes,
}

impl Snapshot {
    pub(crate) fn new(meta: SnapshotMeta, mark: Mark, offset: Offset, state: &[u8]) -> Self {
        let data = [&encode(&Header { mark, offset }), state].concat();
        Self::parse(meta, data.into()).expect("it was just encoded")
    }

    pub(crate) fn parse(meta: SnapshotMeta, data: Bytes) -> io::Result<Self> {
        let (Header { mark, offset }, state) =
            postcard::take_from_bytes(&data).map_err(|_| damaged())?;
        Ok(Self { meta, mark, offset, state: data.slice_ref(state), data })
    }

    pub(crate) fn load(dir: &Path) -> io::Result<Option<Self>> {
        let Some(bytes) = files::read_if_present(&dir.join(NAME))? else { return Ok(None) };
        let bytes = Bytes::from(bytes);
        let rest = &mut &bytes[..];
        let (meta, data) = files::unframe(rest).zip(files::unframe(rest)).ok_or_else(damaged)?;
        Self::parse(decode(meta)?, bytes.slice_ref(data)).map(Some)
    }

    pub(crate) fn save(&self, dir: &Path) -> io::Result<()> {
        files::install(dir, NAME, &[&encode(&self.meta), &self.data]).map(drop)
    }

    pub(crate) fn for_raft(&self) -> openraft::Snapshot<Types> {
        openraft::Snapshot { meta: self.meta.clone(), snapshot: Box::new(self.data.clone()) }
    }
}

fn damaged() -> io::Error {
    io::Error::other("the snapshot is damaged: delete that file, and the node will catch up")
}
