//! Fixed-size bookkeeping that the drivers share.

use std::collections::VecDeque;

use crate::ConnectionId;

/// Gives out connection ids, and knows which are stale.
pub(crate) struct Slots {
    generations: Vec<u64>,
    free: Vec<usize>,
}

impl Slots {
    pub(crate) fn new(count: usize) -> Self {
        Self { generations: vec![1; count], free: (0..count).rev().collect() }
    }

    pub(crate) fn take(&mut self) -> Option<ConnectionId> {
        self.free.pop().map(|index| self.id(index))
    }

    pub(crate) fn is_full(&self) -> bool {
        self.free.is_empty()
    }

    pub(crate) fn release(&mut self, index: usize) {
        self.generations[index] += 1;
        self.free.push(index);
    }

    pub(crate) fn id(&self, index: usize) -> ConnectionId {
        let generation = self.generations[index];
        ConnectionId { index, generation }
    }

    #[inline]
    pub(crate) fn is_current(&self, id: ConnectionId) -> bool {
        self.generations.get(id.index) == Some(&id.generation)
    }
}

/// The indices that need attention, oldest first and each at most once, so that idle ones cost
/// nothing.
pub(crate) struct WorkList {
    queue: VecDeque<usize>,
    queued: Vec<bool>,
}

impl WorkList {
    pub(crate) fn new(count: usize) -> Self {
        Self { queue: touched(count, 1).into(), queued: vec![false; count] }
    }

    /// Makes room for one more index, and returns it.
    pub(crate) fn grow(&mut self) -> usize {
        self.queued.push(false);
        self.queue.reserve(self.queued.len() - self.queue.len());
        self.queued.len() - 1
    }

    #[inline]
    pub(crate) fn push(&mut self, index: usize) {
        if !std::mem::replace(&mut self.queued[index], true) {
            self.queue.push_back(index);
        }
    }

    #[inline]
    pub(crate) fn pop(&mut self) -> Option<usize> {
        let index = self.queue.pop_front()?;
        self.queued[index] = false;
        Some(index)
    }

    #[inline]
    pub(crate) fn len(&self) -> usize {
        self.queue.len()
    }
}

/// An empty vector whose pages are already mapped. `filler` must not be zero, which the allocator
/// would supply without touching them.
pub(crate) fn touched<T: Clone>(capacity: usize, filler: T) -> Vec<T> {
    let mut items = std::hint::black_box(vec![filler; capacity]);
    items.clear();
    items
}
