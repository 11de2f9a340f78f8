//! The orders that await review, in the order of the rulebook.
//!
//! Repricing goes over a book in passes, each in time order. An order that is woken before the
//! pass has reached it joins that pass; one that has been passed or moved waits for the next.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::order::{Order, OrderId};
use crate::arena::touched;
use crate::units::Reference;

#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
struct Item {
    pass: u32,
    stamp: Reference,
    order: OrderId,
}

pub(crate) struct Agenda {
    /// Holds an order at most once, so it never grows.
    items: BinaryHeap<Reverse<Item>>,
    pass: u32,
    /// The timestamps that the current pass has yet to visit.
    ahead: std::ops::Range<Reference>,
}

impl Agenda {
    pub(crate) fn new(orders: u32) -> Self {
        let items = touched(orders as usize, Reverse(Item::default())).into();
        Self { items, pass: 0, ahead: Reference(0)..Reference(0) }
    }

    pub(crate) fn is_empty(&self) -> bool {
        self.items.is_empty()
    }

    pub(crate) fn add(&mut self, id: OrderId, order: &mut Order) {
        if !std::mem::replace(&mut order.awake, true) {
            let pass = self.pass + u32::from(!self.ahead.contains(&order.stamp));
            self.items.push(Reverse(Item { pass, stamp: order.stamp, order: id }));
        }
    }

    /// Begins a pass over the orders stamped before `horizon`.
    pub(crate) fn begin_pass(&mut self, horizon: Reference) {
        self.pass += 1;
        self.ahead = Reference(0)..horizon;
    }

    /// The next order of this pass. It may have left the book since it was added.
    pub(crate) fn next(&mut self) -> Option<OrderId> {
        if self.items.peek().is_some_and(|Reverse(item)| item.pass == self.pass) {
            let Reverse(item) = self.items.pop()?;
            self.ahead.start = Reference(item.stamp.0 + 1);
            return Some(item.order);
        }
        self.ahead.end = Reference(0);
        if self.items.is_empty() {
            self.pass = 0;
        }
        None
    }
}
