//! A second opinion on a journal: did any trade or display break a price rule?
//!
//! It shares only the vocabulary with the matcher and the consolidator. Away quotes come from the
//! journal's inputs, never from the consolidated quote that the matcher was given.

mod checks;
mod market;
mod report;
#[cfg(test)]
mod tests;

pub(crate) use report::Report;

use std::collections::HashMap;

use insidequote_matching::{
    Command, Event, NewOrder, OrderKey, Price, Quantity, Reference, Terms, Timestamp,
};
use insidequote_venue::record::{Entry, Input};

use self::market::Market;

#[derive(Clone, Copy)]
struct Order {
    terms: Terms,
    /// Its collar or protection limit, as the venue announced it.
    guard: Option<Price>,
}

/// The order that the current command brings. Only now does a sweep's exemption hold.
struct Arrival {
    key: OrderKey,
    order: Order,
    reference: Option<Reference>,
}

/// Give it every entry of a journal, in order.
#[derive(Default)]
pub(crate) struct Audit {
    market: Market,
    orders: HashMap<OrderKey, Order>,
    arrival: Option<Arrival>,
    /// The order that is taking liquidity, and whether the NBBO was crossed when it began.
    taker: Option<(OrderKey, bool)>,
    /// Whether the NBBO was crossed before the shares that have just left the display did. A resting
    /// taker's shares, and those that self-match prevention takes, leave before its first trade.
    crossed_before_unshown: Option<bool>,
    time: Timestamp,
    report: Report,
}

impl Audit {
    pub(crate) fn see(&mut self, entry: &Entry) {
        match entry {
            Entry::Input { time, input } => self.see_input(*time, input),
            Entry::Command(command) => self.see_command(command),
            Entry::Event(event) => self.see_event(event),
            _ => {}
        }
    }

    pub(crate) fn into_report(self) -> Report {
        self.report
    }

    fn see_input(&mut self, time: Timestamp, input: &Input) {
        self.time = time;
        self.market.see_input(input);
    }

    fn see_command(&mut self, command: &Command) {
        (self.arrival, self.taker, self.crossed_before_unshown) = (None, None, None);
        match *command {
            Command::Enter(order) | Command::Replace { replacement: order, .. } => {
                let NewOrder { key, instrument, terms } = order;
                let order = Order { terms, guard: None };
                self.arrival = Some(Arrival { key, order, reference: None });
                self.taker = Some((key, self.market.is_crossed(instrument)));
            }
            _ => self.market.see_command(command),
        }
    }

    fn see_event(&mut self, event: &Event) {
        match *event {
            Event::Accepted { order, reference, open } => self.admit(order, reference, open),
            Event::Replaced { original, order, reference, open } => {
                self.orders.remove(&original);
                self.admit(order, reference, open);
            }
            Event::Guarded { order, price } => {
                if let Some(order) = self.orders.get_mut(&order) {
                    order.guard = Some(price);
                }
            }
            Event::Rested(priced) => {
                if let Some(arrival) = self.arrival.as_mut().filter(|it| it.key == priced.order) {
                    arrival.reference = Some(priced.reference);
                }
            }
            Event::Trade(trade) => {
                self.check_trade(&trade);
                self.settle(trade.buy.order, trade.buy.open);
                self.settle(trade.sell.order, trade.sell.open);
            }
            Event::Shown { instrument, reference, side, price, .. } => {
                self.check_display(instrument, reference, side, price);
            }
            Event::FilledAway { order, open, .. }
            | Event::Cancelled { order, open, .. }
            | Event::SelfMatched { order, open, .. } => self.settle(order, open),
            _ => {}
        }
        self.crossed_before_unshown = match *event {
            Event::Unshown { instrument, .. } => {
                self.crossed_before_unshown.or_else(|| Some(self.market.is_crossed(instrument)))
            }
            Event::SelfMatched { taking, open, .. } if !taking || open > Quantity::ZERO => {
                self.crossed_before_unshown
            }
            _ => None,
        };
        self.market.see_event(event);
    }

    fn admit(&mut self, key: OrderKey, reference: Reference, open: Quantity) {
        if let Some(arrival) = self.arrival.as_mut().filter(|it| it.key == key) {
            arrival.reference = Some(reference);
            self.orders.insert(key, arrival.order);
            self.settle(key, open);
        }
    }

    fn settle(&mut self, key: OrderKey, open: Quantity) {
        if open == Quantity::ZERO {
            self.orders.remove(&key);
        }
    }
}
