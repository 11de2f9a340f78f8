//! Orders arrive: new, as replacements, after waiting, or back from an away market.

use insidequote_matching::{
    Event, Fill, NewOrder, OrderType, PilotGroup, Quantity, Reason, Reference, Refusal, Terms,
};

use super::Desk;
use super::book::{Order, State, is_ioc, is_market};
use super::day::Life;
use crate::money::{Money, beyond, price, reaches};

impl Desk<'_> {
    pub(super) fn enter(&mut self, new: &NewOrder, id_is_taken: bool) {
        match if id_is_taken { Err(Reason::DuplicateId) } else { self.admit(new, 0) } {
            Err(reason) => self.say(Event::Rejected { order: new.key, reason }),
            Ok(at) => {
                let (reference, open) = (Reference(self.venue.stamps), new.terms.quantity);
                self.say(Event::Accepted { order: new.key, reference, open });
                self.report_guard(at);
                self.arrive(at);
            }
        }
    }

    pub(super) fn replace(&mut self, at: usize, new: &NewOrder, id_is_taken: bool) {
        let old = self.book.orders[at].clone();
        let (original, order) = (old.key, new.key);
        let open = Quantity(new.terms.quantity.0.saturating_sub(old.executed));
        let port = self.venue.ports[order.port.index()];
        let mut asked = Terms { quantity: old.terms.quantity, ..new.terms };
        self.read_type(&mut asked, port);
        let keeps_priority =
            port.replace_keeps_priority && open.0 <= old.open() && asked == old.terms;
        if old.state == State::Routed {
            self.say(Event::Rejected { order, reason: Reason::Routed });
        } else if new.instrument != self.book.id || new.terms.side != old.side {
            self.cancel(at, Reason::InvalidTerms);
        } else if id_is_taken {
            self.cancel(at, Reason::DuplicateId);
        } else if new.terms.quantity.0 == 0 {
            self.cancel(at, Reason::InvalidQuantity);
        } else if keeps_priority || open.0 == 0 {
            self.book.orders[at].key = order;
            self.shrink(at, old.open() - open.0);
            self.say(Event::Replaced {
                original,
                order,
                reference: Reference(old.reference()),
                open,
            });
        } else {
            self.lift(at, State::Gone);
            match self.admit(new, old.executed) {
                Err(reason) => self.cancel(at, reason),
                Ok(at) => {
                    let reference = Reference(self.venue.stamps);
                    self.say(Event::Replaced { original, order, reference, open });
                    self.report_guard(at);
                    self.arrive(at);
                }
            }
        }
    }

    /// The order stays at the away market, unless this is all of it.
    pub(super) fn fill_away(&mut self, at: usize, size: u32, paid: Money) -> Result<(), Refusal> {
        let order = &self.book.orders[at];
        let is_as_sent = order.routed_at.is_some_and(|sent| reaches(order.side, sent, paid));
        if order.state != State::Routed || !is_as_sent || !(1..=order.open()).contains(&size) {
            return Err(Refusal::NotAsRouted);
        }
        self.report_away_fill(at, size, paid);
        Ok(())
    }

    fn report_away_fill(&mut self, at: usize, size: u32, paid: Money) {
        let (Fill { order, open, .. }, number) = (self.fill(at, size), self.match_number());
        let (quantity, price) = (Quantity(size), price(paid));
        self.say(Event::FilledAway { order, number, quantity, price, open });
    }

    pub(super) fn take_back(
        &mut self,
        at: usize,
        size: u32,
        paid: Option<Money>,
    ) -> Result<(), Refusal> {
        let order = &self.book.orders[at];
        let sent = order.routed_at.filter(|_| order.state == State::Routed);
        let sent = sent.ok_or(Refusal::NotAsRouted)?;
        let paid = paid.unwrap_or(sent);
        if size > order.open() || beyond(order.side, paid, sent) {
            return Err(Refusal::NotAsRouted);
        }
        self.book.orders[at].state = State::Arriving;
        if size > 0 {
            self.report_away_fill(at, size, paid);
        }
        let order = &mut self.book.orders[at];
        if let (Some((leave, reason)), State::Arriving) = (order.pending.take(), order.state) {
            self.cut(at, leave, reason);
        }
        if self.book.orders[at].state != State::Gone {
            self.come_back(at);
        }
        Ok(())
    }

    pub(super) fn report_guard(&mut self, at: usize) {
        let Order { key: order, guard, .. } = self.book.orders[at];
        self.venue.events.extend(guard.map(|guard| Event::Guarded { order, price: price(guard) }));
    }

    pub(super) fn come_back(&mut self, at: usize) {
        let terms = self.book.orders[at].terms;
        if self.life(&terms) == Life::Works {
            self.book.orders[at].stamp = self.stamp();
        }
        self.lift(at, State::Arriving);
        self.book.orders[at].never_pegged &= self.quotes().reference(&terms).is_none();
        self.arrive(at);
    }

    fn arrive(&mut self, at: usize) {
        let terms = self.book.orders[at].terms;
        let result = match self.life(&terms) {
            Life::Works => self.work(at),
            Life::Over => Err(self.why_over()),
            Life::Waits if is_ioc(&terms) && terms.cross.is_none() => Err(Reason::Ioc),
            Life::Waits => return self.wait(at),
        };
        if let Err(reason) = result {
            self.cancel(at, reason);
        }
    }

    fn work(&mut self, at: usize) -> Result<(), Reason> {
        let Order { terms, side, guard, .. } = self.book.orders[at];
        if is_market(&terms) && guard.is_none() {
            return Err(Reason::NoMarket);
        }
        let (before, matches) = (self.quotes(), self.venue.matches);
        self.sweep(at, &before);
        let (order, quotes) = (&self.book.orders[at], self.quotes());
        if order.state == State::Gone {
            return Ok(());
        }
        let is_equity = self.class.equity().is_some();
        let must_go = is_ioc(&terms) || is_equity && is_market(&terms);
        let own = self.own_price(order, &quotes);
        let wanted = own.map(|own| self.lawful(order, own, &quotes)).transpose()?;
        let is_wanted = |price: &Money| wanted.is_some_and(|wanted| reaches(side, wanted, *price));
        let away = quotes.far(side).protected;
        let route = away.filter(is_wanted).filter(|_| terms.routable && !self.book.stale);
        if let Some(away) = route.filter(|&away| {
            !order.is_past_guard(away) && quotes.in_bands(away) && order.routed_at != Some(away)
        }) {
            let (key, quantity) = (order.key, Quantity(order.open()));
            let venue = self.book.away[side.opposite() as usize].unwrap().venue;
            self.lift(at, State::Routed);
            self.book.orders[at].routed_at = Some(away);
            self.say(Event::Routed { order: key, venue, quantity, price: price(away) });
            return Ok(());
        }
        if must_go {
            let is_free = terms.iso.is_some() || !self.respects_away(&before);
            let here = quotes.far(side).ranked.filter(is_wanted);
            let here =
                here.filter(|&it| is_free || away.is_none_or(|away| reaches(side, away, it)));
            let was_stopped = here.into_iter().chain(route).any(|next| order.is_past_guard(next));
            let stopper = if is_equity { Reason::Collar } else { Reason::PriceProtection };
            return Err(if was_stopped { stopper } else { Reason::Ioc });
        }
        match self.afresh(order, &quotes)? {
            None => self.park(at),
            Some(spot) => {
                let complies = terms.kind == OrderType::PriceToComply && spot.shown.is_some();
                let is_left_locking = self.venue.matches > matches && spot.held.is_some();
                if self.class.pilot() == PilotGroup::Three && complies && is_left_locking {
                    return Err(Reason::WouldLock);
                }
                self.say(Event::Rested(self.priced(at, order.stamp, spot)));
                self.put(at, spot);
            }
        }
        Ok(())
    }
}
