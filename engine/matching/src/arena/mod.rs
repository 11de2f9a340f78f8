//! Containers whose memory is allocated and touched once, at start-up.

mod ladder;
mod memory;
mod ring;
mod slab;

pub(crate) use ladder::{Ladder, RungId, Rungs};
pub(crate) use memory::{filled, touched};
pub(crate) use ring::{Links, Ring};
pub(crate) use slab::{Id, Slab, Table};

/// The bucket, out of `buckets`, of a key that may follow a pattern.
#[inline]
pub(crate) fn scatter(key: u64, buckets: usize) -> usize {
    let hash = key.wrapping_mul(0x9E37_79B9_7F4A_7C15);
    ((u128::from(hash) * buckets as u128) >> 64) as usize
}
