//! What must hold after every command, judged from the commands and events alone.

mod market;
mod trades;

use std::collections::BTreeMap;

use insidequote_matching::{
    Command, Event, Fill, Matcher, NewOrder, OrderKey, OrderType, Peg, Port, PortId, Priced,
    Quantity, Terms,
};

use crate::money::{Money, money, reaches};
use market::{Market, Markets};

/// More moves than this of one order in one command is orders chasing each other.
const MOST_MOVES: u32 = 100;

/// `Err` with the invariant that is broken.
type Verdict = Result<(), &'static str>;

fn ensure(holds: bool, otherwise: &'static str) -> Verdict {
    if holds { Ok(()) } else { Err(otherwise) }
}

/// An open order, as its owner has been told of it.
struct Known {
    book: usize,
    terms: Terms,
    open: u32,
    guard: Option<Money>,
    resting: Option<Priced>,
    /// An ISO that has not yet rested or waited.
    is_sweeping: bool,
    /// How often it has moved in this command, and how much it has traded.
    moves: u32,
    taken: u32,
}

impl Known {
    fn allows(&self, price: Money) -> Verdict {
        let Terms { side, limit, discretion, .. } = self.terms;
        let within = |end| reaches(side, money(end), price);
        ensure(limit.is_none_or(within) || discretion.is_some_and(within), "beyond its limit")?;
        let is_guarded = self.guard.is_none_or(|guard| reaches(side, guard, price));
        ensure(is_guarded, "beyond its collar or protection limit")
    }

    fn is_hidden(&self) -> bool {
        let Terms { kind, peg, offset, attributable, .. } = self.terms;
        let is_named = attributable || kind == OrderType::PriceToDisplay;
        matches!(kind, OrderType::NonDisplayed | OrderType::MidpointPostOnly)
            || peg == Some(Peg::Midpoint)
            || peg == Some(Peg::Primary) && offset != Default::default() && !is_named
    }
}

#[derive(Default)]
pub(crate) struct Invariants {
    markets: Markets,
    ports: BTreeMap<PortId, Port>,
    orders: BTreeMap<OrderKey, Known>,
    /// The order that the next `Shown` must be for, and whether it may lock an away quote.
    about_to_show: Option<(OrderKey, bool)>,
}

impl Invariants {
    pub(crate) fn check(
        &mut self,
        command: &Command,
        events: &[Event],
        matcher: &Matcher,
    ) -> Verdict {
        if let Command::DefinePort { port, settings } = *command {
            self.ports.insert(port, settings);
        }
        self.markets.begin(command);
        for event in events {
            self.follow(command, event)?;
            self.markets.follow(event)?;
        }
        for (&key, order) in &mut self.orders {
            let minimum = order.terms.minimum.map_or(0, |minimum| minimum.0);
            ensure(
                order.taken == 0 || order.taken >= minimum.min(order.taken + order.open),
                "a fill under the minimum",
            )?;
            (order.moves, order.taken) = (0, 0);
            let found = matcher.order(key).ok_or("an open order is not found")?;
            ensure(found.open.0 == order.open, "an order's shares differ from those reported")?;
            let prices =
                (order.resting.map(|it| it.ranked), order.resting.and_then(|it| it.displayed));
            ensure(
                (found.ranked, found.displayed) == prices,
                "an order is not where it was reported",
            )?;
        }
        let counted = self.ports.keys().map(|&port| matcher.open_orders(port)).sum::<usize>();
        ensure(counted == self.orders.len(), "the ports miscount their orders")?;
        self.markets.agree_with(matcher)?;
        self.orders.values().try_for_each(|order| self.check_price(order))?;
        (0..self.markets.books.len()).try_for_each(|book| self.check_rest(book))
    }

    fn order(&mut self, key: OrderKey) -> Result<&mut Known, &'static str> {
        self.orders.get_mut(&key).ok_or("an event for an order that is not open")
    }

    fn open(&mut self, new: &NewOrder, open: Quantity, before: Option<Known>) -> Verdict {
        let order = Known {
            book: new.instrument.index(),
            terms: new.terms,
            open: open.0,
            guard: before.as_ref().and_then(|it| it.guard),
            resting: before.as_ref().and_then(|it| it.resting),
            is_sweeping: before.is_none() && new.terms.iso.is_some(),
            moves: 0,
            taken: 0,
        };
        ensure(open <= new.terms.quantity, "more shares than were entered")?;
        ensure(open.0 == 0 || self.orders.insert(new.key, order).is_none(), "an id is open twice")
    }

    fn lose(&mut self, key: OrderKey, quantity: Quantity, open: Quantity) -> Verdict {
        let order = self.order(key)?;
        ensure(quantity.0 > 0 && order.open == quantity.0 + open.0, "shares are not conserved")?;
        order.open = open.0;
        if open.0 == 0 {
            self.orders.remove(&key);
        }
        Ok(())
    }

    fn follow(&mut self, command: &Command, event: &Event) -> Verdict {
        let about_to_show = self.about_to_show.take();
        match (*event, command) {
            (Event::Accepted { open, .. }, Command::Enter(new)) => {
                ensure(open == new.terms.quantity, "shares are not conserved")?;
                self.open(new, open, None)?;
            }
            (
                Event::Replaced { original, open, reference, .. },
                Command::Replace { replacement, .. },
            ) => {
                let before = self.orders.remove(&original).ok_or("replaced, but not open")?;
                let keeps_its_place = reference <= self.markets.last_reference;
                ensure(!keeps_its_place || open.0 <= before.open, "grew and kept its priority")?;
                self.open(replacement, open, keeps_its_place.then_some(before))?;
            }
            (Event::Guarded { order, price }, _) => self.order(order)?.guard = Some(money(price)),
            (Event::Rested(priced) | Event::Repriced(priced), _) => self.rest(priced)?,
            (Event::Marked { order, marking }, _) => self.order(order)?.terms.marking = marking,
            (Event::Refreshed { order, .. }, _) => self.about_to_show = Some((order, false)),
            (Event::Parked { order } | Event::Waiting { order }, _) => {
                let order = self.order(order)?;
                (order.resting, order.is_sweeping) = (None, false);
            }
            (Event::Routed { order, price, quantity, .. }, _) => {
                let order = self.order(order)?;
                ensure(order.terms.routable && quantity.0 == order.open, "routed unasked")?;
                order.allows(money(price))?;
            }
            (Event::FilledAway { order, quantity, open, .. }, _)
            | (Event::Cancelled { order, quantity, open, .. }, _)
            | (Event::SelfMatched { order, quantity, open, .. }, _) => {
                self.lose(order, quantity, open)?;
            }
            (Event::Trade(trade), _) => {
                self.check_trade(&trade)?;
                for Fill { order, open, .. } in [trade.buy, trade.sell] {
                    self.order(order)?.taken += trade.quantity.0;
                    self.lose(order, trade.quantity, open)?;
                }
            }
            (Event::Shown { side, quantity, price, firm, .. }, _) => {
                let (key, may_lock) = about_to_show.ok_or("market data shows no new display")?;
                let order = &self.orders[&key];
                let Terms { show, attributable, kind, .. } = order.terms;
                let is_named =
                    matches!(kind, OrderType::PriceToDisplay | OrderType::MarketMakerPeg);
                let is_its_display = order.resting.is_some_and(|it| it.displayed == Some(price))
                    && !order.is_hidden()
                    && show.is_none_or(|show| quantity <= show)
                    && (firm.is_none() || attributable || is_named);
                ensure(is_its_display, "market data reveals hidden interest")?;
                self.markets.books[order.book].check_display(side, money(price), may_lock)?;
            }
            (Event::Halted { class, halted: true } | Event::Session { class, .. }, _) => {
                // What outlives the protection sweep has no further protection.
                let stopped = |market: &Market| market.class == class && market.equity.is_none();
                for order in self.orders.values_mut() {
                    order.guard = order.guard.filter(|_| !stopped(&self.markets.books[order.book]));
                }
            }
            _ => {}
        }
        Ok(())
    }

    fn rest(&mut self, priced: Priced) -> Verdict {
        let is_silent = priced.reference <= self.markets.last_reference;
        let order = self.order(priced.order)?;
        let (side, ranked) = (order.terms.side, money(priced.ranked));
        order.allows(ranked)?;
        let shows_beyond =
            priced.displayed.is_some_and(|shown| !reaches(side, ranked, money(shown)));
        ensure(!shows_beyond, "displayed beyond its rank")?;
        order.moves += 1;
        ensure(order.moves <= MOST_MOVES, "repricing does not end")?;
        let moved_unseen = order.resting.replace(priced).is_some() && is_silent;
        let may_lock = std::mem::take(&mut order.is_sweeping);
        self.about_to_show = (!moved_unseen).then_some((priced.order, may_lock));
        Ok(())
    }
}
