//! Containers whose memory is allocated and touched once, at start-up.

mod ladder;
mod queue;
mod slab;

pub(crate) use ladder::{Ladder, RungId, Rungs};
pub(crate) use queue::{Linked, Links, Queue};
pub(crate) use slab::{Id, Slab};

/// An empty vector whose pages are already mapped, so that filling it never faults.
pub(crate) fn touched<T: Copy>(capacity: usize, filler: T) -> Vec<T> {
    let mut vector = Vec::with_capacity(capacity);
    vector.resize(capacity, std::hint::black_box(filler));
    std::hint::black_box(&mut vector).clear();
    vector
}
