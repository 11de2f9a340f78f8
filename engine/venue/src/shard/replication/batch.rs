//! What nodes tell each other. Only inputs travel: each node works out the effects itself.

use insidequote_matching::Timestamp;
use serde::{Deserialize, Serialize};

use crate::engine::Digest;
use crate::record::Input;
use crate::sequencer::Fingerprint;

/// A batch is a run of these, in postcard's encoding.
pub(super) type Item<'a> = ((Timestamp, Input<'a>), Fingerprint);

/// The leader's state at one position. It travels as a note.
#[derive(Serialize, Deserialize)]
pub(super) struct Check {
    /// Another release may lay the same state out differently.
    pub(super) release: String,
    pub(super) offset: u64,
    pub(super) digest: Digest,
}

pub(super) const RELEASE: &str = env!("CARGO_PKG_VERSION");

pub(super) fn put(value: &impl Serialize, bytes: &mut Vec<u8>) {
    *bytes = postcard::to_extend(value, std::mem::take(bytes)).expect("a vector takes any bytes");
}
