//! Commands that follow from the one that the matcher is running, and must wait for it.

use std::collections::VecDeque;

use insidequote_matching::{Command, Marking, OrderKey, Reason};
use serde::{Deserialize, Serialize};

use super::router::Departure;
use crate::engine::Engine;
use crate::engine::output::Effects;

#[derive(Clone, Copy)]
pub(super) enum Chore {
    Cancel(OrderKey, Reason),
    Route(Departure),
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
}

impl Engine {
    #[inline]
    pub(in crate::engine) fn do_chores(&mut self, effects: &mut impl Effects) {
        while let Some(chore) = self.gateways.chores.queue.pop_front() {
            self.do_chore(chore, effects);
        }
    }

    #[cold]
    fn do_chore(&mut self, chore: Chore, effects: &mut impl Effects) {
        let command = match chore {
            Chore::Cancel(order, reason) => Some(Command::Revoke { order, reason }),
            Chore::Mark(order, marking) => Some(Command::Mark { order, marking }),
            Chore::Route(departure) => self.depart(departure, effects),
        };
        // It is refused only if its order has ended meanwhile.
        if let Some(command) = command {
            self.run_one(&command, effects).ok();
        }
    }
}
