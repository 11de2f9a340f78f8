//! Sessions, halts and dates.

use insidequote_matching::{
    ClassId, Cross, Date, Event, Reason, Rules, Session, Terms, TimeInForce, Timestamp,
};

use super::book::{State, is_market, is_pegged};
use super::{Desk, Model};
use crate::money::price;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Life {
    Works,
    Waits,
    Over,
}

/// What a session makes of an equity order, halts aside.
pub(super) fn life_in(session: Session, terms: &Terms) -> Life {
    let late = session >= Session::PostMarket;
    match terms.time_in_force {
        _ if late && (is_pegged(terms) || terms.cross.is_some()) => Life::Over,
        _ if terms.cross.is_some() => Life::Waits,
        _ if session == Session::MarketHours => Life::Works,
        TimeInForce::Day | TimeInForce::Gtc if !late => Life::Waits,
        TimeInForce::Gtc if !is_market(terms) => Life::Waits,
        TimeInForce::Day | TimeInForce::Gtc => Life::Over,
        _ if session == Session::Closed => Life::Over,
        _ => Life::Works,
    }
}

impl Model {
    pub(super) fn move_to(&mut self, class: usize, target: Session) {
        while self.classes[class].session != target {
            let now = self.classes[class].session;
            let session = match now {
                Session::PreMarket if target == Session::MarketHours => target,
                Session::PreMarket | Session::MarketHours => Session::PostMarket,
                Session::PostMarket => Session::Closed,
                Session::Closed => Session::PreMarket,
            };
            let book = self.books.iter().position(|book| book.class == class).unwrap();
            let halted = self.classes[class].halted;
            if let Rules::Equity(rules) = &mut self.classes[class].rules {
                if now == Session::Closed {
                    let close = self.books[book].last_sale.take();
                    rules.prior_close = close.map(price).or(rules.prior_close);
                } else if now == Session::MarketHours && rules.open_and_close_crosses && !halted {
                    self.desk(book).cross(Cross::Close);
                }
            }
            self.classes[class].session = session;
            if session == Session::PostMarket {
                self.classes[class].last_close = Some(self.venue.today);
            }
            self.venue.events.push(Event::Session { class: ClassId(class as u32), session });
            self.on_class(class, |desk| desk.begin_session());
        }
    }

    pub(super) fn set_halt(&mut self, class: usize, halted: bool) {
        self.classes[class].own_halt = halted;
        self.follow_halts(class);
        (0..self.classes.len()).for_each(|class| self.follow_halts(class));
    }

    pub(super) fn follow_halts(&mut self, class: usize) {
        let underlying = self.classes[class].option().and_then(|rules| rules.underlying);
        let halted = self.classes[class].own_halt
            || underlying.is_some_and(|equity| self.classes[equity.index()].own_halt);
        if std::mem::replace(&mut self.classes[class].halted, halted) != halted {
            self.venue.events.push(Event::Halted { class: ClassId(class as u32), halted });
            self.on_class(class, |desk| if halted { desk.halt() } else { desk.resume() });
        }
    }

    pub(super) fn begin_day(&mut self, date: Date, midnight: Timestamp) {
        (self.venue.today, self.venue.midnight) = (date, midnight);
        for class in 0..self.classes.len() {
            if self.classes[class].option().is_some() {
                self.on_class(class, |desk| desk.clear_out());
            }
        }
        self.settle_equities();
    }

    pub(super) fn settle_equities(&mut self) {
        for class in 0..self.classes.len() {
            if self.classes[class].equity().is_some() {
                self.on_class(class, |_| {});
            }
        }
    }
}

impl Desk<'_> {
    pub(super) fn is_trading(&self) -> bool {
        let Self { class, book, .. } = self;
        let is_open = match class.rules {
            Rules::Equity(_) => class.session != Session::Closed,
            Rules::Option(_) => class.session == Session::MarketHours && !book.opening,
        };
        is_open && !class.halted
    }

    pub(super) fn is_after_close(&self) -> bool {
        self.class.session >= Session::PostMarket
    }

    pub(super) fn has_expired(&self) -> bool {
        let today = self.venue.today;
        let has_closed = self.is_after_close() && self.class.last_close == Some(today);
        self.book.expiry.is_some_and(|day| day < today || day == today && has_closed)
    }

    pub(super) fn why_over(&self) -> Reason {
        if self.has_expired() { Reason::Expired } else { Reason::MarketClosed }
    }

    pub(super) fn life(&self, terms: &Terms) -> Life {
        let is_gtc = terms.time_in_force == TimeInForce::Gtc;
        let life = match self.class.rules {
            Rules::Equity(_) => life_in(self.class.session, terms),
            _ if self.has_expired() || self.is_after_close() && !is_gtc => Life::Over,
            Rules::Option(_) => Life::Works,
        };
        if life == Life::Works && !self.is_trading() { Life::Waits } else { life }
    }

    fn begin_session(&mut self) {
        if self.is_after_close() {
            self.book.bands = None;
            self.sweep_protection();
            self.clear_out();
            self.book.orders.iter_mut().for_each(|order| order.carried_over = true);
        } else if self.class.session == Session::MarketHours && !self.class.halted {
            let crosses = self.class.equity().is_some_and(|rules| rules.open_and_close_crosses);
            self.start(crosses.then_some(Cross::Open));
        }
    }

    fn halt(&mut self) {
        if self.class.option().is_some() {
            self.sweep_protection();
            self.clear_out();
        }
    }

    fn resume(&mut self) {
        if self.is_trading() {
            self.start(Some(Cross::Halt));
        }
    }

    fn start(&mut self, cross: Option<Cross>) {
        if self.class.option().is_some() {
            self.book.opening = true;
            return;
        }
        if let Some(cross) = cross {
            self.cross(cross);
        }
        self.settle();
        let waiting = self.book.in_time_order(|order| {
            order.state == State::Waiting && self.life(&order.terms) == Life::Works
        });
        for at in waiting {
            self.come_back(at);
            self.settle();
        }
    }

    fn sweep_protection(&mut self) {
        if self.class.equity().is_some() {
            return;
        }
        self.book.opening = false;
        for at in self.book.in_time_order(|order| order.state != State::Waiting) {
            let limit = self.effective_limit(&self.book.orders[at]);
            let order = &mut self.book.orders[at];
            if order.is_past_guard(limit) {
                self.cut(at, 0, Reason::ProtectionSweep);
            } else {
                (order.limit, order.terms.limit) = (Some(limit), Some(price(limit)));
                (order.guard, order.carried_over) = (None, true);
            }
        }
    }

    fn clear_out(&mut self) {
        for at in self.book.in_time_order(|_| true) {
            let order = &self.book.orders[at];
            let life = match self.class.rules {
                Rules::Equity(_) => life_in(self.class.session, &order.terms),
                Rules::Option(_) => self.life(&order.terms),
            };
            match life {
                Life::Over => self.cut(at, 0, self.why_over()),
                Life::Waits if order.state == State::Resting => self.wait(at),
                _ => {}
            }
        }
    }
}
