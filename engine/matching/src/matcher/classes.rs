//! Commands that move a whole class: sessions, halts and the date.

use super::Matcher;
use crate::command::{Refusal, Session};
use crate::event::{Event, Events};
use crate::settings::Rules;
use crate::turn::Turn;
use crate::units::{ClassId, Date, InstrumentId, Timestamp};

impl Matcher {
    pub(super) fn move_to<E: Events>(
        &mut self,
        id: ClassId,
        target: Session,
        out: &mut E,
    ) -> Result<(), Refusal> {
        loop {
            let class = self.classes.get(id.index()).ok_or(Refusal::UnknownId)?;
            let next = match class.session {
                session if session == target => return Ok(()),
                Session::PreMarket if target == Session::MarketHours => Session::MarketHours,
                // A day that ends before it opened holds no cross.
                Session::PreMarket | Session::MarketHours => Session::PostMarket,
                Session::PostMarket => Session::Closed,
                Session::Closed => Session::PreMarket,
            };
            if next == Session::PreMarket {
                self.carry_close_forward(id);
            }
            // The book must not settle between its closing cross and its close.
            if let Some(equity) = self
                .equity_book(id)
                .filter(|_| self.classes[id.index()].session == Session::MarketHours)
            {
                self.turn(equity, out).before_close();
            }
            let class = &mut self.classes[id.index()];
            class.session = next;
            if next == Session::PostMarket {
                class.closed_on = Some(self.store.clock.today);
            }
            out.emit(Event::Session { class: id, session: next });
            self.visit(id, out, |turn| turn.begin_session());
        }
    }

    fn equity_book(&self, id: ClassId) -> Option<InstrumentId> {
        let class = &self.classes[id.index()];
        class.first_active.filter(|_| matches!(class.rules, Rules::Equity(_)))
    }

    fn carry_close_forward(&mut self, id: ClassId) {
        let close = self.equity_book(id).and_then(|equity| self.books[equity.index()].last_sale);
        if let Rules::Equity(rules) = &mut self.classes[id.index()].rules {
            rules.prior_close = close.or(rules.prior_close);
        }
    }

    pub(super) fn set_halt(
        &mut self,
        id: ClassId,
        halted: bool,
        out: &mut impl Events,
    ) -> Result<(), Refusal> {
        let class = self.classes.get_mut(id.index()).ok_or(Refusal::UnknownId)?;
        let was_halted = class.is_halted();
        class.halted_itself = halted;
        let has_options = matches!(class.rules, Rules::Equity(_));
        self.follow_halt(id, was_halted, out);
        for option in (0..self.classes.len() as u32).filter(|_| has_options).map(ClassId) {
            if matches!(self.classes[option.index()].rules, Rules::Option(rules) if rules.underlying == Some(id))
            {
                self.follow_underlying(option, out);
            }
        }
        Ok(())
    }

    /// A halt of the underlying halts its option class (PEARL Rule 504).
    pub(super) fn follow_underlying(&mut self, id: ClassId, out: &mut impl Events) {
        let Rules::Option(rules) = self.classes[id.index()].rules else { return };
        let halted =
            rules.underlying.is_some_and(|equity| self.classes[equity.index()].is_halted());
        let class = &mut self.classes[id.index()];
        let was_halted = class.is_halted();
        class.underlying_halted = halted;
        self.follow_halt(id, was_halted, out);
    }

    fn follow_halt(&mut self, id: ClassId, was_halted: bool, out: &mut impl Events) {
        let halted = self.classes[id.index()].is_halted();
        if halted != was_halted {
            out.emit(Event::Halted { class: id, halted });
            self.visit(id, out, |turn| if halted { turn.halt() } else { turn.resume() });
        }
    }

    /// Series that expired with no close, on a venue that never closes, lose their orders here.
    pub(super) fn begin_day(&mut self, date: Date, midnight: Timestamp, out: &mut impl Events) {
        self.store.clock.today = date;
        self.store.clock.midnight = midnight;
        for id in (0..self.classes.len() as u32).map(ClassId) {
            if self.equity_book(id).is_none() {
                self.visit(id, out, |turn| turn.stand_down());
            }
        }
        self.review_maker_pegs(out);
    }

    pub(super) fn review_maker_pegs(&mut self, out: &mut impl Events) {
        self.maker_change = self.store.clock.next_maker_change();
        for id in (0..self.classes.len() as u32).map(ClassId) {
            if self.equity_book(id).is_some() {
                self.visit(id, out, |turn| turn.wake_all());
            }
        }
    }

    /// Puts a book in its class's list, so that the class's next change reaches it.
    #[inline]
    pub(super) fn activate(&mut self, instrument: InstrumentId) {
        let book = &mut self.books[instrument.index()];
        if !std::mem::replace(&mut book.active, true) {
            book.next_active = self.classes[book.class.index()].first_active.replace(instrument);
        }
    }

    /// Gives each active book of a class a turn, in order of instrument. A series that is then
    /// empty leaves the list, unless its stale quotes must keep it from opening. An equity stays.
    pub(super) fn visit<E: Events>(
        &mut self,
        id: ClassId,
        out: &mut E,
        act: impl Fn(&mut Turn<E>),
    ) {
        let mut visits = std::mem::take(&mut self.visits);
        let first = self.classes[id.index()].first_active.take();
        visits.extend(std::iter::successors(first, |at| self.books[at.index()].next_active));
        visits.sort_unstable();
        self.store.work.visits += visits.len() as u64;
        for instrument in visits.drain(..) {
            let mut turn = self.turn(instrument, out);
            act(&mut turn);
            turn.finish();
            turn.book.active = false;
            if !turn.book.sides.is_empty()
                || turn.book.stale
                || matches!(turn.class.rules, Rules::Equity(_))
            {
                self.activate(instrument);
            }
        }
        self.visits = visits;
    }
}
