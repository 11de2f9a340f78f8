//! Commands that follow from the one that the matcher is running, and must wait for it.

use std::collections::VecDeque;

use insidequote_matching::{Command, Marking, OrderKey, Quantity};
use serde::{Deserialize, Serialize};

#[derive(Clone, Copy)]
pub(super) enum Chore {
    Cancel(OrderKey),
    Mark(OrderKey, Marking),
}

/// It is empty between inputs, so a snapshot holds only its room.
#[derive(Clone, Serialize, Deserialize)]
#[serde(from = "u32", into = "u32")]
pub(super) struct Chores {
    orders: u32,
    queue: VecDeque<Chore>,
}

impl From<u32> for Chores {
    /// Each open order can wait for a cancel and for one thing more.
    fn from(orders: u32) -> Self {
        Self { orders, queue: VecDeque::with_capacity(2 * orders as usize) }
    }
}

impl From<Chores> for u32 {
    fn from(chores: Chores) -> Self {
        chores.orders
    }
}

impl Chores {
    pub(super) fn push(&mut self, chore: Chore) {
        self.queue.push_back(chore);
    }

    #[inline]
    pub(super) fn pop(&mut self) -> Option<Command> {
        Some(match self.queue.pop_front()? {
            Chore::Cancel(order) => Command::Cancel { order, leave: Quantity::ZERO },
            Chore::Mark(order, marking) => Command::Mark { order, marking },
        })
    }
}
