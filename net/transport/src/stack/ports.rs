//! Picks local ports.

use std::hash::{BuildHasher, RandomState};

const FIRST_EPHEMERAL: u16 = 49_152;
const EPHEMERAL_COUNT: u16 = u16::MAX - FIRST_EPHEMERAL + 1;

/// Starts at random, so that a restarted host does not walk into its old connections.
pub(super) fn ephemeral(is_free: impl Fn(u16) -> bool) -> Option<u16> {
    let start = RandomState::new().hash_one(()) as u16 % EPHEMERAL_COUNT;
    (start..start + EPHEMERAL_COUNT)
        .map(|offset| FIRST_EPHEMERAL + offset % EPHEMERAL_COUNT)
        .find(|&port| is_free(port))
}

/// `wanted` if it is free, or any free port for 0.
pub(super) fn claim(wanted: u16, is_free: impl Fn(u16) -> bool) -> Option<u16> {
    match wanted {
        0 => ephemeral(is_free),
        _ => is_free(wanted).then_some(wanted),
    }
}
