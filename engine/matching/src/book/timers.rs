//! The timed orders, as a binary heap in which each order knows its place.

use std::num::NonZeroU32;

use super::piece::OrderId;
use super::slots::Slots;
use crate::arena::touched;
use crate::units::{Reference, Timestamp};

pub(crate) struct Timers {
    heap: Vec<OrderId>,
    /// [`NEVER`] when there is none, so that every command pays one comparison.
    soonest: Timestamp,
}

const NEVER: Timestamp = Timestamp(u64::MAX);

fn deadline(slots: &Slots, id: OrderId) -> (Timestamp, Reference) {
    slots.extra(id).expect("a timed order has one").deadline
}

impl Timers {
    pub(super) fn new(capacity: u32) -> Self {
        Self { heap: touched(capacity as usize), soonest: NEVER }
    }

    #[inline]
    pub(crate) fn soonest(&self) -> Option<Timestamp> {
        self.heap.first().map(|_| self.soonest)
    }

    /// If not, none is.
    #[inline(always)]
    pub(crate) fn may_be_due(&self, now: Timestamp) -> bool {
        self.soonest <= now
    }

    /// The order that expires first, if its time has come.
    pub(crate) fn due(&self, now: Timestamp) -> Option<OrderId> {
        self.heap.first().copied().filter(|_| self.may_be_due(now))
    }

    pub(super) fn start(&mut self, slots: &mut Slots, id: OrderId) {
        self.heap.push(id);
        self.sift(slots, self.heap.len() - 1);
    }

    pub(crate) fn stop(&mut self, slots: &mut Slots, id: OrderId) {
        if let Some(at) = slots.extra_mut(id).and_then(|extra| extra.timer.take()) {
            let at = at.get() as usize - 1;
            self.heap.swap_remove(at);
            self.sift(slots, at);
        }
    }

    /// Moves the order at `at`, if there is one, up or down to where it belongs.
    fn sift(&mut self, slots: &mut Slots, mut at: usize) {
        while at < self.heap.len() {
            let key = |at: usize| deadline(slots, self.heap[at]);
            let parent = at.checked_sub(1).map(|at| at / 2).filter(|&parent| key(parent) > key(at));
            let children = (2 * at + 1..self.heap.len()).take(2);
            let child = children.min_by_key(|&child| key(child)).filter(|&it| key(it) < key(at));
            let next = parent.or(child).unwrap_or(at);
            self.heap.swap(at, next);
            slots.extra_mut(self.heap[at]).expect("a timed order has one").timer =
                NonZeroU32::new(at as u32 + 1);
            if std::mem::replace(&mut at, next) == next {
                break;
            }
        }
        self.soonest = self.heap.first().map_or(NEVER, |&id| deadline(slots, id).0);
    }
}
