//! Follows each order through the journal, from its request to its end and across its replaces.

use std::collections::HashMap;

use insidequote_matching::{Command, Event, Fill, NewOrder, OrderKey, Price, Quantity};
use insidequote_venue::record::{Entry, Input};

use super::messages::{MemberId, member_id};
use super::walk::Step;

/// An order and its replacements. Requests are counted from the journal's start.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Chain(u64);

#[derive(Clone)]
pub(crate) struct Order {
    pub(crate) chain: Chain,
    pub(crate) asked: NewOrder,
    pub(crate) member_id: MemberId,
    /// Its collar or protection limit.
    pub(crate) guard: Option<Price>,
}

#[derive(Default)]
pub(crate) struct Orders {
    live: HashMap<OrderKey, Order>,
    /// Ended by the last entry, and kept until the next so that their last event can be told.
    ended: Vec<OrderKey>,
    /// The latest request, whether or not it became an order.
    chain: Chain,
    member_id: Option<MemberId>,
    /// The order that the present command enters, until it is accepted.
    asked: Option<Order>,
}

/// The orders that an event is about, with what each has left if the event says.
pub(crate) fn subjects(event: &Event) -> Vec<(OrderKey, Option<Quantity>)> {
    match *event {
        Event::Trade(trade) => {
            [trade.buy, trade.sell].map(|Fill { order, open, .. }| (order, Some(open))).into()
        }
        Event::Rested(priced) | Event::Repriced(priced) => vec![(priced.order, None)],
        Event::Accepted { order, open, .. }
        | Event::Replaced { order, open, .. }
        | Event::FilledAway { order, open, .. }
        | Event::Cancelled { order, open, .. }
        | Event::SelfMatched { order, open, .. } => vec![(order, Some(open))],
        Event::Rejected { order, .. }
        | Event::Guarded { order, .. }
        | Event::Refreshed { order, .. }
        | Event::Parked { order }
        | Event::Waiting { order }
        | Event::Routed { order, .. }
        | Event::CancelPending { order }
        | Event::Marked { order, .. } => vec![(order, None)],
        _ => Vec::new(),
    }
}

impl Orders {
    pub(crate) fn see(&mut self, step: &Step) {
        for key in self.ended.drain(..) {
            self.live.remove(&key);
        }
        match step.entry {
            Entry::Input { input, .. } => {
                self.asked = None;
                self.member_id = match input {
                    Input::Member { port, message } => member_id(port, message.0, step.names),
                    _ => None,
                };
                self.chain.0 += u64::from(self.member_id.is_some());
            }
            Entry::Command(Command::Enter(asked)) => self.ask(self.chain, asked),
            Entry::Command(Command::Replace { original, replacement }) => {
                self.ask(
                    self.live.get(&original).map_or(self.chain, |order| order.chain),
                    replacement,
                );
            }
            Entry::Event(event) => self.see_event(&event),
            _ => {}
        }
    }

    fn ask(&mut self, chain: Chain, asked: NewOrder) {
        let member_id = self.member_id.clone().unwrap_or_default();
        self.asked = Some(Order { chain, asked, member_id, guard: None });
    }

    fn see_event(&mut self, event: &Event) {
        if let Event::Replaced { original, .. } = event {
            self.live.remove(original);
        }
        match *event {
            Event::Accepted { order, .. } | Event::Replaced { order, .. } => {
                self.live.extend(self.asked.take().map(|asked| (order, asked)));
            }
            Event::Guarded { order, price } => {
                self.live.entry(order).and_modify(|order| order.guard = Some(price));
            }
            _ => {}
        }
        let ended = subjects(event).into_iter().filter(|&(_, open)| open == Some(Quantity::ZERO));
        self.ended.extend(ended.map(|(key, _)| key));
    }

    /// An order that the last entry was about, or that is still open.
    pub(crate) fn get(&self, key: OrderKey) -> Option<&Order> {
        self.asked.as_ref().filter(|order| order.asked.key == key).or_else(|| self.live.get(&key))
    }

    /// The order that is being entered, until it is accepted.
    pub(crate) fn asked(&self) -> Option<&Order> {
        self.asked.as_ref()
    }

    /// The request that the present input makes, if it enters or replaces an order.
    pub(crate) fn request(&self) -> Option<(Chain, &MemberId)> {
        self.member_id.as_ref().map(|id| (self.chain, id))
    }
}
