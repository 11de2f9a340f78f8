//! What members and market data have been told, kept from events alone.

use std::collections::BTreeMap;

use insidequote_matching::{
    ClientOrderId, Event, Fill, Imbalance, InstrumentId, OrderKey, PortId, Price, Priced, Quantity,
    Reason, Reference, Side,
};

use super::names::Names;
use crate::error::Checked;
use crate::expectation::Shown;
use crate::statement::Lot;

#[derive(Clone, Copy, Default)]
pub(super) enum State {
    #[default]
    Waiting,
    Resting(Priced),
    Parked,
    Routed(Lot),
    Filled,
    Cancelled(Reason),
    Rejected(Reason),
}

/// An order and all its replacements.
#[derive(Default)]
pub(super) struct Chain {
    /// The latest.
    pub(super) key: OrderKey,
    pub(super) state: State,
    pub(super) open: Quantity,
    pub(super) fills: Vec<Lot>,
    /// Its collar or protection limit.
    pub(super) guard: Option<Price>,
    /// It was replaced, so it loses `guard` if it arrives anew without being given another.
    guard_may_lapse: bool,
    is_option: bool,
}

impl Chain {
    pub(super) fn routed(&self) -> Option<Lot> {
        if let State::Routed(lot) = self.state { Some(lot) } else { None }
    }

    fn arrive(&mut self, state: State) {
        self.state = state;
        if std::mem::take(&mut self.guard_may_lapse) {
            self.guard = None;
        }
    }

    fn leave(&mut self, open: Quantity, if_none: State) {
        self.open = open;
        if open == Quantity::ZERO {
            self.state = if_none;
        }
    }

    fn fill(&mut self, lot: Lot, open: Quantity) {
        self.fills.push(lot);
        self.leave(open, State::Filled);
    }
}

pub(super) struct Ledger {
    pub(super) orders: Names<Chain>,
    /// The chain of each client order id.
    chains: Vec<usize>,
    shown: BTreeMap<Reference, (InstrumentId, Side, Shown)>,
    /// The latest imbalance message.
    pub(super) imbalance: Option<Imbalance>,
}

impl Ledger {
    pub(super) fn new() -> Self {
        let (orders, shown) = (Names::new("order"), BTreeMap::new());
        Self { orders, chains: Vec::new(), shown, imbalance: None }
    }

    pub(super) fn add(&mut self, id: &str, port: PortId, is_option: bool) -> Checked<OrderKey> {
        let key = self.next_key(port, self.orders.next_number());
        self.orders.add(id, Chain { key, is_option, ..Chain::default() }).map(|()| key)
    }

    pub(super) fn next_key(&mut self, port: PortId, chain: usize) -> OrderKey {
        self.chains.push(chain);
        OrderKey { port, id: ClientOrderId(self.chains.len() as u64 - 1) }
    }

    pub(super) fn name(&self, key: OrderKey) -> &str {
        self.orders.name(self.chains[key.id.0 as usize])
    }

    pub(super) fn chain(&self, key: OrderKey) -> &Chain {
        &self.orders[self.chains[key.id.0 as usize]]
    }

    fn chain_mut(&mut self, key: OrderKey) -> &mut Chain {
        &mut self.orders[self.chains[key.id.0 as usize]]
    }

    /// One side of the book as market data has built it: by price, then by time.
    pub(super) fn book(&self, instrument: InstrumentId, side: Side) -> Vec<Shown> {
        let here = self.shown.values().filter(|it| (it.0, it.1) == (instrument, side));
        let mut book: Vec<_> = here.map(|&(_, _, shown)| shown).collect();
        book.sort_by(|one, other| match side {
            Side::Buy => other.lot.price.cmp(&one.lot.price),
            Side::Sell => one.lot.price.cmp(&other.lot.price),
        });
        book
    }

    pub(super) fn record(&mut self, event: Event) {
        match event {
            Event::Accepted { order, open, .. } => self.chain_mut(order).open = open,
            Event::Replaced { order, open, .. } => {
                let chain = self.chain_mut(order);
                (chain.key, chain.guard_may_lapse) = (order, true);
                chain.leave(open, State::Cancelled(Reason::User));
            }
            // A rejected replacement leaves the chain as it was.
            Event::Rejected { order, reason } if self.chain(order).key == order => {
                self.chain_mut(order).state = State::Rejected(reason);
            }
            Event::Guarded { order, price } => {
                let chain = self.chain_mut(order);
                (chain.guard, chain.guard_may_lapse) = (Some(price), false);
            }
            Event::Rested(priced) => self.chain_mut(priced.order).arrive(State::Resting(priced)),
            Event::Repriced(priced) => self.chain_mut(priced.order).state = State::Resting(priced),
            Event::Parked { order } => self.chain_mut(order).state = State::Parked,
            Event::Waiting { order } => {
                let chain = self.chain_mut(order);
                // An option order has no protection limit while its series is not trading.
                chain.guard_may_lapse |= chain.is_option;
                chain.arrive(State::Waiting);
            }
            Event::Routed { order, quantity, price, .. } => {
                self.chain_mut(order).arrive(State::Routed(Lot { quantity, price }));
            }
            Event::FilledAway { order, quantity, price, open, .. } => {
                self.chain_mut(order).fill(Lot { quantity, price }, open);
            }
            Event::Cancelled { order, open, reason, .. } => {
                self.chain_mut(order).leave(open, State::Cancelled(reason));
            }
            Event::SelfMatched { order, open, .. } => {
                self.chain_mut(order).leave(open, State::Cancelled(Reason::SelfMatch));
            }
            Event::Trade(trade) => {
                let lot = Lot { quantity: trade.quantity, price: trade.price };
                for Fill { order, open, shown, .. } in [trade.buy, trade.sell] {
                    self.chain_mut(order).fill(lot, open);
                    if let Some(shown) = shown {
                        self.unshow(shown.reference, lot.quantity);
                    }
                }
            }
            Event::Shown { instrument, reference, side, quantity, price, firm } => {
                let shown = Shown { lot: Lot { quantity, price }, firm };
                self.shown.insert(reference, (instrument, side, shown));
            }
            Event::Unshown { reference, quantity, .. } => self.unshow(reference, quantity),
            Event::Imbalance(imbalance) => self.imbalance = Some(imbalance),
            _ => {}
        }
    }

    fn unshow(&mut self, reference: Reference, quantity: Quantity) {
        let (_, _, shown) = self.shown.get_mut(&reference).expect("market data showed it");
        shown.lot.quantity -= quantity;
        if shown.lot.quantity == Quantity::ZERO {
            self.shown.remove(&reference);
        }
    }
}
