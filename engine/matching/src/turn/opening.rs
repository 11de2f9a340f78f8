//! An option series starts and stops trading.

use super::Turn;
use crate::book::{Flag, Status};
use crate::event::Events;
use crate::options::opening::{self, Opening};
use crate::options::{order_monitor, price_protection};
use crate::reason::Reason;
use crate::settings::{OptionRules, Rules};
use crate::terms::Cross;
use crate::units::{BySide, Quantity};

impl<E: Events> Turn<'_, E> {
    /// Tried after every command until it succeeds.
    pub(super) fn try_to_open(&mut self) {
        let Rules::Option(rules) = &self.class.rules else { return };
        let mut roll = std::mem::take(&mut self.store.roll);
        self.gather(&mut roll, |order, _| {
            (order.status == Status::Waiting)
                .then(|| price_protection::effective_limit(&order.terms, rules))
        });
        let auction = roll.auction(&self.store.orders);
        let best = BySide::from_fn(|side| auction.side(side).first().map(|it| it.price));
        let makers = BySide::from_fn(|side| {
            let mut limits = auction.side(side).iter().filter(|it| !auction.is_market(it));
            limits.find(|it| self.store.port_of(it.piece).market_maker).map(|it| it.price)
        });
        let decision = opening::decide(best, makers, rules, &self.market());
        if let Opening::At(price) = decision {
            self.execute_auction(&mut roll, Cross::Open, price);
        }
        self.store.roll = roll;
        if matches!(decision, Opening::Wait) {
            return;
        }
        self.book.opening = false;
        self.for_each_order(
            |order| order.status == Status::Waiting,
            |turn, id| {
                let order = turn.store.order(id);
                let mut terms = order.terms;
                let guard = if let Opening::At(price) = decision {
                    opening::protection(&order, price, rules)
                } else {
                    order_monitor::price_no_bid_sale(&mut terms, rules, &turn.market());
                    None
                };
                let order = &mut turn.store.orders[id];
                (order.limit, order.guard) = (terms.limit.into(), guard.into());
                turn.report_guard(id);
                turn.reintroduce(id);
                turn.settle();
            },
        );
    }

    /// At the start of a halt and at the close: the protection sweep, which the rest outlive with
    /// no further protection (PEARL Rule 515, Interpretation .02).
    pub(super) fn stop_series(&mut self, rules: &OptionRules) {
        self.book.opening = false;
        self.for_each_order(
            |order| order.status != Status::Waiting,
            |turn, id| {
                let order = turn.store.order(id);
                if price_protection::is_swept(&order, rules) {
                    return turn.cut(id, Quantity::ZERO, Reason::ProtectionSweep);
                }
                let limit = price_protection::effective_limit(&order.terms, rules);
                let order = &mut turn.store.orders[id];
                (order.limit, order.guard) = (Some(limit).into(), None.into());
                order.set(Flag::CarriedOver, true);
            },
        );
    }
}
