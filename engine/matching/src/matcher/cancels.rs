//! Cancelling one order, many orders, and those whose time has come.

use super::Matcher;
use crate::book::OrderId;
use crate::command::Refusal;
use crate::common::require;
use crate::event::Events;
use crate::reason::Reason;
use crate::turn::Store;
use crate::units::{InstrumentId, OrderKey, PortId, Quantity, Side};

impl Matcher {
    /// By value, the key's port would be loaded wider than it was just stored, which stalls.
    #[inline(never)]
    pub(super) fn cut(
        &mut self,
        &key: &OrderKey,
        leave: Quantity,
        reason: Reason,
        out: &mut impl Events,
    ) -> Result<(), Refusal> {
        let Store { orders, depth, .. } = &self.store;
        let bucket = orders.bucket(key);
        let id = orders.find_in(bucket, key).ok_or(Refusal::UnknownOrder)?;
        let order = &orders[id];
        if leave > Quantity::ZERO || !order.is_plain() || !depth.is_lit_unpegged(order) {
            self.cut_in_full(id, leave, reason, out);
            return Ok(());
        }
        let (instrument, side, shown) = (order.instrument, order.side(), order.shown());
        let mut turn = self.turn(instrument, out);
        turn.cancel_plain(id, bucket, reason);
        if !(turn.book.takes_plain && turn.is_still()) {
            self.finish(instrument, shown.map(|price| (side, price)), out);
        }
        Ok(())
    }

    #[cold]
    #[inline(never)]
    fn cut_in_full(&mut self, id: OrderId, leave: Quantity, reason: Reason, out: &mut impl Events) {
        let mut turn = self.turn(self.store.orders[id].instrument, out);
        turn.cut(id, leave, reason);
        turn.finish();
    }

    /// All go before any book settles, so that none of them trades on the way.
    pub(super) fn mass_cancel(
        &mut self,
        port: Option<PortId>,
        instrument: Option<InstrumentId>,
        side: Option<Side>,
        reason: Reason,
        out: &mut impl Events,
    ) -> Result<(), Refusal> {
        let ports = port.map_or(0..self.store.ports.len(), |port| port.index()..port.index() + 1);
        require(ports.end <= self.store.ports.len(), Refusal::UnknownId)?;
        require(instrument.is_none_or(|it| it.index() < self.books.len()), Refusal::UnknownId)?;
        for port in ports {
            let mut next = self.store.orders.first_of(PortId(port as u16));
            while let Some(id) = next {
                next = self.store.orders.next_in_port(id);
                let order = &self.store.orders[id];
                if instrument.is_none_or(|instrument| order.instrument == instrument)
                    && side.is_none_or(|side| order.side() == side)
                {
                    self.revoke(id, reason, out);
                }
            }
        }
        self.finish_unsettled(out);
        Ok(())
    }

    /// Does what has fallen due.
    #[cold]
    pub(super) fn catch_up(&mut self, out: &mut impl Events) {
        let now = self.store.clock.now;
        // All go before any book settles, so that none trades after its time.
        while let Some(id) = self.store.orders.take_expired(now) {
            self.revoke(id, Reason::Expired, out);
        }
        if self.maker_change.is_some_and(|time| time <= now) {
            // This settles every equity, and only equities have timed orders.
            for instrument in self.visits.drain(..) {
                self.books[instrument.index()].unsettled = false;
            }
            self.review_maker_pegs(out);
        } else {
            self.finish_unsettled(out);
        }
    }

    /// Cancels an order, and notes that its book must then settle.
    fn revoke(&mut self, id: OrderId, reason: Reason, out: &mut impl Events) {
        let instrument = self.store.orders[id].instrument;
        self.turn(instrument, out).cut(id, Quantity::ZERO, reason);
        if !std::mem::replace(&mut self.books[instrument.index()].unsettled, true) {
            self.visits.push(instrument);
        }
    }

    /// In order of instrument.
    fn finish_unsettled(&mut self, out: &mut impl Events) {
        self.visits.sort_unstable_by(|one, other| other.cmp(one));
        while let Some(instrument) = self.visits.pop() {
            self.books[instrument.index()].unsettled = false;
            self.finish(instrument, None, out);
        }
    }
}
