//! Cancels, replaces, and orders coming back from an away market.

use super::Turn;
use crate::book::{OrderId, Status};
use crate::command::{NewOrder, Refusal};
use crate::common::require;
use crate::event::{Event, Events, Fill};
use crate::reason::Reason;
use crate::rules;
use crate::terms::{Marking, Terms};
use crate::units::{Price, Quantity, Side};

impl<E: Events> Turn<'_, E> {
    /// Cuts an order's open size to `leave`, keeping its priority.
    pub(crate) fn cut(&mut self, id: OrderId, leave: Quantity, reason: Reason) {
        let slots = &mut self.store.orders;
        let (order, open, is_routed) =
            (slots[id].key(), slots.open(id), slots[id].status == Status::Routed);
        if leave >= open {
            return;
        }
        if let Some(extra) = slots.extra_mut(id).filter(|_| is_routed) {
            if extra.pending_cut.is_none_or(|(pending, _)| leave < pending) {
                extra.pending_cut = Some((leave, reason));
                self.out.emit(Event::CancelPending { order });
            }
        } else if leave == Quantity::ZERO {
            self.cancel(id, reason);
        } else {
            let quantity = open - leave;
            let open = self.shrink(id, quantity);
            self.out.emit(Event::Cancelled { order, quantity, open, reason });
        }
    }

    /// Nasdaq Rule 4756(a)(3): only a size cut keeps priority. Anything else is a new order, which
    /// is checked again, and whose failure cancels the original (SR-NASDAQ-2016-155, footnote 4).
    pub(crate) fn replace(&mut self, id: OrderId, new: &NewOrder) {
        let order = self.store.order(id);
        let (original, open, executed) = (order.key, order.open, self.store.orders[id].executed);
        if order.status == Status::Routed {
            return self.out.emit(Event::Rejected { order: new.key, reason: Reason::Routed });
        }
        let fits = new.instrument == self.instrument && new.terms.side == order.side();
        let leave = new.terms.quantity.saturating_sub(executed);
        let port = self.store.port_of(id);
        let asked = rules::as_read(&new.terms, port, &self.class.rules);
        let only_cuts = leave <= open && asked == Terms { quantity: asked.quantity, ..order.terms };
        let keeps_priority = only_cuts && port.replace_keeps_priority;
        let reference = self.store.orders.reference(id);
        if !fits {
            return self.cancel(id, Reason::InvalidTerms);
        }
        if new.key != original && self.store.orders.find(new.key).is_some() {
            return self.cancel(id, Reason::DuplicateId);
        }
        if new.terms.quantity == Quantity::ZERO {
            return self.cancel(id, Reason::InvalidQuantity);
        }
        if keeps_priority || leave == Quantity::ZERO {
            self.store.orders.rename(id, new.key);
            self.store.orders[id].quantity = new.terms.quantity;
            self.shrink(id, open - leave);
            return self.out.emit(Event::Replaced {
                original,
                order: new.key,
                reference,
                open: leave,
            });
        }
        self.retire(id);
        match self.admit(new) {
            Err(reason) => {
                self.out.emit(Event::Cancelled {
                    order: original,
                    quantity: open,
                    open: Quantity::ZERO,
                    reason,
                });
            }
            Ok(admitted) => {
                let id = self.create(new, &admitted, executed);
                let reference = self.store.orders[id].stamp;
                self.out.emit(Event::Replaced { original, order: new.key, reference, open: leave });
                self.report_guard(id);
                self.arrive(id);
            }
        }
    }

    /// Nasdaq Rule 4756(a)(3): a new marking keeps priority, unless the price test moves the order.
    pub(crate) fn mark(&mut self, id: OrderId, marking: Marking) -> Result<(), Refusal> {
        let order = &mut self.store.orders[id];
        require(order.side() == Side::Sell, Refusal::Mismatch)?;
        order.style.mark(marking);
        self.out.emit(Event::Marked { order: order.key(), marking });
        if order.status == Status::Resting {
            self.wake(id);
        }
        Ok(())
    }

    fn check_away_fill(
        &self,
        id: OrderId,
        quantity: Quantity,
        price: Option<Price>,
    ) -> Result<Price, Refusal> {
        let order = self.store.order(id);
        let routed_at = order
            .routed_at
            .filter(|_| order.status == Status::Routed)
            .ok_or(Refusal::NotAsRouted)?;
        let price = price.unwrap_or(routed_at);
        let fits =
            quantity <= order.open && price > Price::ZERO && order.side().reaches(routed_at, price);
        require(fits, Refusal::NotAsRouted).map(|()| price)
    }

    /// Returns what is left.
    fn fill_away(&mut self, id: OrderId, quantity: Quantity, price: Price) -> Quantity {
        let Fill { order, open, .. } = self.fill_order(id, quantity);
        let number = self.store.next_match();
        self.out.emit(Event::FilledAway { order, number, quantity, price, open });
        open
    }

    /// The away market filled `quantity`, and still has the rest.
    pub(crate) fn route_fill(
        &mut self,
        id: OrderId,
        quantity: Quantity,
        price: Price,
    ) -> Result<(), Refusal> {
        require(quantity > Quantity::ZERO, Refusal::NotAsRouted)?;
        if quantity >= self.store.orders.open(id) {
            return self.route_return(id, quantity, Some(price));
        }
        self.check_away_fill(id, quantity, Some(price))?;
        self.fill_away(id, quantity, price);
        Ok(())
    }

    /// The away market filled `quantity` and sent back the rest, which arrives anew.
    pub(crate) fn route_return(
        &mut self,
        id: OrderId,
        quantity: Quantity,
        price: Option<Price>,
    ) -> Result<(), Refusal> {
        let price = self.check_away_fill(id, quantity, price)?;
        self.lift(id);
        if quantity > Quantity::ZERO && self.fill_away(id, quantity, price) == Quantity::ZERO {
            return Ok(());
        }
        let extra = self.store.orders.extra_mut(id);
        if let Some((leave, reason)) = extra.and_then(|extra| extra.pending_cut.take()) {
            self.cut(id, leave, reason);
            if leave == Quantity::ZERO {
                return Ok(());
            }
        }
        self.reintroduce(id);
        Ok(())
    }
}
