//! The orders that await review, in the order of the rulebook.
//!
//! Repricing goes over a book in passes, each in time order. An order that is woken before the
//! pass has reached it joins that pass; one that has been passed or moved waits for the next.

use super::order::Status;
use super::piece::{Flag, OrderId};
use super::slots::Slots;
use crate::arena::Id;
use crate::units::Reference;

fn next_of(slots: &Slots, id: OrderId) -> Option<OrderId> {
    slots[id].sleeper.map(Id::cast)
}

fn link(slots: &mut Slots, id: OrderId, next: Option<OrderId>) {
    slots[id].sleeper = next.map(Id::cast);
}

/// Orders in time order, as a merge sort that is threaded through them. They mostly come in
/// long sorted runs, which then cost a step each.
#[derive(Default)]
struct Pass {
    /// The ends of the run that is still growing, and the timestamp of its last.
    growing: Option<(OrderId, OrderId, Reference)>,
    /// Run `n` was merged from about 2ⁿ others.
    runs: [Option<OrderId>; u32::BITS as usize],
    occupied: u32,
}

impl Pass {
    #[inline]
    fn is_empty(&self) -> bool {
        self.growing.is_none() && self.occupied == 0
    }

    #[inline]
    fn push(&mut self, slots: &mut Slots, id: OrderId, stamp: Reference) {
        match self.growing {
            Some((first, last, latest)) if latest < stamp => {
                link(slots, last, Some(id));
                self.growing = Some((first, id, stamp));
            }
            _ => {
                self.close_run(slots);
                self.growing = Some((id, id, stamp));
            }
        }
    }

    fn close_run(&mut self, slots: &mut Slots) {
        let Some((mut run, ..)) = self.growing.take() else { return };
        let height = self.occupied.trailing_ones() as usize;
        for other in self.runs[..height].iter_mut().filter_map(Option::take) {
            run = merge(slots, run, other);
        }
        self.runs[height] = Some(run);
        self.occupied += 1;
    }

    #[inline]
    fn pop(&mut self, slots: &mut Slots) -> Option<OrderId> {
        if self.growing.is_some() {
            self.close_run(slots);
        }
        let (mut earliest, mut unseen) = (None, self.occupied);
        while unseen != 0 {
            let run = unseen.trailing_zeros() as usize;
            unseen &= unseen - 1;
            let (id, stamp) = self.runs[run].map(|id| (id, slots[id].stamp))?;
            if earliest.is_none_or(|(_, _, earliest)| stamp < earliest) {
                earliest = Some((run, id, stamp));
            }
        }
        let (run, id, _) = earliest?;
        self.runs[run] = next_of(slots, id);
        self.occupied &= !(u32::from(self.runs[run].is_none()) << run);
        Some(id)
    }
}

fn merge(slots: &mut Slots, one: OrderId, other: OrderId) -> OrderId {
    let (first, mut waiting) =
        if slots[one].stamp < slots[other].stamp { (one, other) } else { (other, one) };
    let mut last = first;
    while let Some(next) = next_of(slots, last) {
        if slots[next].stamp < slots[waiting].stamp {
            last = next;
        } else {
            link(slots, last, Some(waiting));
            (last, waiting) = (waiting, next);
        }
    }
    link(slots, last, Some(waiting));
    first
}

#[derive(Default)]
pub(crate) struct Agenda {
    /// This pass and the next, by turns.
    passes: [Pass; 2],
    current: bool,
    /// The timestamps that the current pass has yet to visit.
    ahead: std::ops::Range<Reference>,
}

impl Agenda {
    /// Between passes, whether there is need of another.
    #[inline]
    pub(crate) fn is_empty(&self) -> bool {
        self.passes[usize::from(!self.current)].is_empty()
    }

    /// The order must not be watched.
    #[inline]
    pub(crate) fn add(&mut self, slots: &mut Slots, id: OrderId) {
        let order = &mut slots[id];
        if !order.is(Flag::Awake) {
            order.set(Flag::Awake, true);
            let stamp = order.stamp;
            self.passes[usize::from(self.current == self.ahead.contains(&stamp))]
                .push(slots, id, stamp);
        }
    }

    /// Begins a pass over the orders stamped before `horizon`.
    pub(crate) fn begin_pass(&mut self, horizon: Reference) {
        self.current = !self.current;
        self.ahead = Reference(0)..horizon;
    }

    /// The next order of this pass.
    #[inline]
    pub(crate) fn next(&mut self, slots: &mut Slots) -> Option<OrderId> {
        while let Some(id) = self.passes[usize::from(self.current)].pop(slots) {
            let order = &mut slots[id];
            self.ahead.start = Reference(order.stamp.0 + 1);
            if order.status != Status::Gone {
                order.set(Flag::Awake, false);
                order.sleeper = None;
                return Some(id);
            }
            slots.vacate(id);
        }
        self.ahead.end = Reference(0);
        None
    }
}
