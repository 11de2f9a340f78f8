//! What a book does when its class opens, halts, resumes or closes.

use super::Turn;
use crate::book::{Flag, Status};
use crate::command::Session;
use crate::common::Standing;
use crate::equities;
use crate::event::Events;
use crate::rules;
use crate::settings::Rules;
use crate::terms::Cross;
use crate::units::Quantity;

impl<E: Events> Turn<'_, E> {
    /// Market hours are about to end.
    pub(crate) fn before_close(&mut self) {
        if let Rules::Equity(rules) = &self.class.rules
            && rules.open_and_close_crosses
            && !self.class.is_halted()
        {
            self.cross(Cross::Close, rules);
        }
    }

    /// The class is in a new session.
    pub(crate) fn begin_session(&mut self) {
        match (&self.class.rules, self.class.session) {
            (_, Session::MarketHours) if self.class.is_halted() => {}
            (Rules::Equity(rules), Session::MarketHours) => {
                if rules.open_and_close_crosses {
                    self.cross(Cross::Open, rules);
                }
                self.start_equity();
            }
            (Rules::Equity(_), Session::PreMarket) => self.book.last_sale = None,
            (Rules::Equity(_), _) => {
                self.book.bands = None;
                self.stand_down();
                self.wake_all();
            }
            (Rules::Option(_), Session::MarketHours) => self.book.opening = true,
            (Rules::Option(_), Session::PreMarket) => {}
            (Rules::Option(rules), _) => {
                self.stop_series(rules);
                self.stand_down();
                self.for_each_order(
                    |_| true,
                    |turn, id| turn.store.orders[id].set(Flag::CarriedOver, true),
                );
            }
        }
    }

    /// An equity's book stays as it is through a halt. A series' orders wait for the reopening.
    pub(crate) fn halt(&mut self) {
        if let Rules::Option(rules) = &self.class.rules {
            self.stop_series(rules);
            self.stand_down();
        }
    }

    pub(crate) fn resume(&mut self) {
        match &self.class.rules {
            Rules::Equity(rules) if self.class.session != Session::Closed => {
                self.cross(Cross::Halt, rules);
                self.start_equity();
            }
            Rules::Equity(_) => {}
            Rules::Option(_) => self.book.opening = self.class.session == Session::MarketHours,
        }
    }

    /// The book is brought up to date first, so that waiting orders meet no stale price.
    fn start_equity(&mut self) {
        self.wake_all();
        self.settle();
        let class = self.class;
        self.for_each_order(
            |order| {
                order.status == Status::Waiting
                    && equities::time_in_force::standing(&order.terms, class) == Standing::Works
            },
            |turn, id| {
                turn.reintroduce(id);
                turn.settle();
            },
        );
    }

    /// Cancels the orders whose time is over, and takes off the book those that must wait.
    pub(crate) fn stand_down(&mut self) {
        self.for_each_order(
            |_| true,
            |turn, id| {
                let (order, market) = (turn.store.order(id), turn.market());
                let standing = match turn.class.rules {
                    Rules::Equity(_) => {
                        equities::time_in_force::in_session(&order.terms, turn.class.session)
                    }
                    Rules::Option(_) => rules::standing(&order.terms, &market),
                };
                match standing {
                    Standing::Over => turn.cut(id, Quantity::ZERO, rules::why_over(&market)),
                    Standing::Waits if order.status == Status::Resting => turn.hold(id),
                    Standing::Waits | Standing::Works => {}
                }
            },
        );
    }
}
