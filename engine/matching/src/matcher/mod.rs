//! All the books of one shard, behind one function.

mod cancels;
mod classes;
mod queries;
mod reference;
mod restore;
mod save;

pub use queries::{BookLevel, DisplayedOrder, OpenOrder, OrderStatus};

use crate::arena::touched;
use crate::book::{Book, OrderId, Sides};
use crate::class::Class;
use crate::command::{AwayQuote, Command, NewOrder, Refusal};
use crate::common::require;
use crate::event::{Event, Events};
use crate::reason::Reason;
use crate::settings::Rules;
use crate::turn::{Store, Turn, Undone};
use crate::units::{Grid, InstrumentId, OrderKey, Price, Quantity, Side, Timestamp};

/// How much a [`Matcher`] has room for. All of it is allocated at once.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Capacity {
    /// Open orders. One that is routable, timed, an ISO or for a cross, or has an offset,
    /// discretion, a minimum or its own price protection, counts as two. A reserve order counts
    /// as four.
    pub orders: u32,
    /// Equities and option series.
    pub instruments: u32,
    /// Equities and option classes.
    pub classes: u32,
    /// Members' ports.
    pub ports: u16,
}

const APPOINTMENTS_PER_CLASS: usize = 16;
/// Leaves a counter more numbers than it can ever use.
const HIGHEST_NUMBER: u64 = u64::MAX - (1 << 52);

/// The books, orders and rules of one shard.
pub struct Matcher {
    capacity: Capacity,
    classes: Vec<Class>,
    books: Vec<Book>,
    store: Store,
    /// When Market Maker Pegs must next be looked at.
    maker_change: Option<Timestamp>,
    /// Working space, for commands that touch many books. It is empty between them.
    visits: Vec<InstrumentId>,
}

impl Matcher {
    /// An empty matcher. This is its only allocation.
    pub fn new(capacity: Capacity) -> Self {
        let capacity = Capacity { instruments: capacity.instruments.min(Sides::MOST), ..capacity };
        let Capacity { orders, instruments, classes, ports } = capacity;
        let appointments = classes as usize * APPOINTMENTS_PER_CLASS;
        Self {
            capacity,
            classes: Vec::with_capacity(classes as usize),
            books: Vec::with_capacity(instruments as usize),
            store: Store::new(orders, instruments, ports.into(), appointments),
            maker_change: None,
            visits: touched(instruments as usize),
        }
    }

    /// Carries out `command` at `now`, after whatever fell due before then.
    /// A time earlier than the last counts as the last.
    ///
    /// # Errors
    /// When the command has no effect, though what fell due still happens.
    #[inline(always)]
    pub fn apply(
        &mut self,
        now: Timestamp,
        command: &Command,
        out: &mut impl Events,
    ) -> Result<(), Refusal> {
        let now = now.max(self.store.clock.now);
        self.store.clock.now = now;
        if self.store.orders.may_expire(now) || matches!(self.maker_change, Some(at) if at <= now) {
            self.catch_up(out);
        }
        match *command {
            Command::Enter(ref new) => self.enter(new, out),
            Command::Cancel { ref order, leave } => self.cut(order, leave, Reason::User, out),
            Command::Away { instrument, ref bid, ref offer } => {
                self.quote(instrument, [bid, offer], out)
            }
            _ => self.apply_other(command, out),
        }
    }

    /// The less frequent commands, kept out of line.
    #[inline(never)]
    fn apply_other(&mut self, command: &Command, out: &mut impl Events) -> Result<(), Refusal> {
        match *command {
            Command::Enter(_) | Command::Cancel { .. } | Command::Away { .. } | Command::Tick => {
                Ok(())
            }
            Command::Revoke { ref order, reason } => self.cut(order, Quantity::ZERO, reason, out),
            Command::CancelAll { port, reason } => {
                self.mass_cancel(Some(port), None, None, reason, out)
            }
            Command::MassCancel { port, instrument, side, reason } => {
                self.mass_cancel(port, instrument, side, reason, out)
            }
            Command::Mark { order, marking } => {
                self.with_order(order, out, |turn, id| turn.mark(id, marking))
            }
            Command::Stale { instrument, stale } => {
                self.with_book(instrument, out, |turn| {
                    if std::mem::replace(&mut turn.book.stale, stale) != stale {
                        turn.wake_all();
                    }
                    Ok(())
                })?;
                if stale {
                    self.activate(instrument);
                }
                Ok(())
            }
            Command::NumberFrom { first_match } => {
                require(first_match.0 <= HIGHEST_NUMBER, Refusal::Mismatch)?;
                let last = &mut self.store.last_match.0;
                *last = first_match.0.saturating_sub(1).max(*last);
                Ok(())
            }
            Command::Replace { original, ref replacement } => {
                require(replacement.key.port == original.port, Refusal::Mismatch)?;
                self.with_order(original, out, |turn, id| {
                    turn.replace(id, replacement);
                    Ok(())
                })
            }
            Command::RouteReturn { order, quantity, price } => {
                self.with_order(order, out, |turn, id| turn.route_return(id, quantity, price))
            }
            Command::RouteFill { order, quantity, price } => {
                self.with_order(order, out, |turn, id| turn.route_fill(id, quantity, price))
            }
            Command::LastSale { instrument, price } => self.with_book(instrument, out, |turn| {
                require(price.is_in_range(), Refusal::Mismatch)?;
                turn.book.last_sale = Some(price);
                Ok(())
            }),
            Command::Bands { instrument, bands } => self.with_book(instrument, out, |turn| {
                let sound = bands.is_none_or(|bands| bands.lower <= bands.upper);
                require(sound && matches!(turn.class.rules, Rules::Equity(_)), Refusal::Mismatch)?;
                if std::mem::replace(&mut turn.book.bands, bands) != bands {
                    turn.wake_all();
                }
                Ok(())
            }),
            Command::PriceTest { instrument, on } => self.with_book(instrument, out, |turn| {
                require(matches!(turn.class.rules, Rules::Equity(_)), Refusal::Mismatch)?;
                if std::mem::replace(&mut turn.book.price_test, on) != on {
                    turn.out.emit(Event::PriceTest { instrument, on });
                    turn.wake_all();
                }
                Ok(())
            }),
            Command::Imbalance { instrument, cross } => self.with_book(instrument, out, |turn| {
                let Rules::Equity(rules) = &turn.class.rules else { return Err(Refusal::Mismatch) };
                turn.publish_imbalance(cross, rules);
                Ok(())
            }),
            Command::Session { class, session } => self.move_to(class, session, out),
            Command::Halt { class } => self.set_halt(class, true, out),
            Command::Resume { class } => self.set_halt(class, false, out),
            Command::Day { date, midnight } => {
                self.begin_day(date, midnight, out);
                Ok(())
            }
            Command::DefinePort { port, settings } => self.define_port(port, settings),
            Command::DefineClass { class, rules } => self.define_class(class, rules, out),
            Command::List { instrument, class, expiry } => self.list(instrument, class, expiry),
            Command::Appoint { class, firm, appointed } => self.appoint(class, firm, appointed),
        }
    }

    /// When a [`Command::Tick`] is next needed, if no other command comes first.
    #[inline]
    pub fn next_deadline(&self) -> Option<Timestamp> {
        match (self.store.orders.next_expiry(), self.maker_change) {
            (Some(expiry), Some(change)) => Some(expiry.min(change)),
            (expiry, change) => expiry.or(change),
        }
    }

    // The short paths are functions of their own, so that each has the registers to itself.
    #[inline(never)]
    fn enter(&mut self, new: &NewOrder, out: &mut impl Events) -> Result<(), Refusal> {
        require(new.key.port.index() < self.store.ports.len(), Refusal::UnknownId)?;
        let takes_plain =
            self.books.get(new.instrument.index()).is_some_and(|book| book.takes_plain);
        match if takes_plain {
            self.turn(new.instrument, out).enter_plain(new)
        } else {
            Undone::All
        } {
            Undone::Nothing => {}
            Undone::Taking(limit) => self.enter_taking(new, limit, out),
            undone => self.enter_in_full(new, undone, out),
        }
        Ok(())
    }

    #[inline(never)]
    fn enter_taking(&mut self, new: &NewOrder, limit: Price, out: &mut impl Events) {
        match self.turn(new.instrument, out).enter_taking(new, limit) {
            Undone::Nothing => {}
            undone => self.enter_in_full(new, undone, out),
        }
    }

    #[cold]
    #[inline(never)]
    fn enter_in_full(&mut self, new: &NewOrder, undone: Undone, out: &mut impl Events) {
        if new.instrument.index() >= self.books.len() {
            return out.emit(Event::Rejected { order: new.key, reason: Reason::UnknownSymbol });
        }
        self.activate(new.instrument);
        let (mut turn, mut changed) = (self.turn(new.instrument, out), None);
        match undone {
            Undone::All | Undone::Taking(_) => turn.enter(new),
            Undone::Arrival(id) => turn.arrive(id),
            Undone::Settling(price) => changed = price.map(|price| (new.terms.side, price)),
            Undone::Nothing => {}
        }
        turn.finish_after(changed);
    }

    #[inline(never)]
    fn quote(
        &mut self,
        instrument: InstrumentId,
        quotes: [&Option<AwayQuote>; 2],
        out: &mut impl Events,
    ) -> Result<(), Refusal> {
        let book = self.books.get_mut(instrument.index()).ok_or(Refusal::UnknownId)?;
        let before = book.away.reach;
        for side in Side::BOTH {
            book.away.set(side, quotes[side as usize].as_ref().filter(|quote| is_quotable(quote)));
        }
        // No rule reads an away quote's size.
        let is_same = book.away.reach == before && !book.opening;
        if !(is_same || self.turn(instrument, out).is_unmoved()) {
            self.finish(instrument, None, out);
        }
        Ok(())
    }

    #[inline(never)]
    fn finish(
        &mut self,
        instrument: InstrumentId,
        changed: Option<(Side, Price)>,
        out: &mut impl Events,
    ) {
        self.turn(instrument, out).finish_after(changed);
    }

    #[inline]
    fn with_order<E: Events>(
        &mut self,
        order: OrderKey,
        out: &mut E,
        act: impl FnOnce(&mut Turn<E>, OrderId) -> Result<(), Refusal>,
    ) -> Result<(), Refusal> {
        let id = self.store.orders.find(order).ok_or(Refusal::UnknownOrder)?;
        self.with_book(self.store.orders[id].instrument, out, |turn| act(turn, id))
    }

    #[inline]
    fn with_book<E: Events>(
        &mut self,
        instrument: InstrumentId,
        out: &mut E,
        act: impl FnOnce(&mut Turn<E>) -> Result<(), Refusal>,
    ) -> Result<(), Refusal> {
        require(instrument.index() < self.books.len(), Refusal::UnknownId)?;
        let mut turn = self.turn(instrument, out);
        act(&mut turn)?;
        turn.finish();
        Ok(())
    }

    #[inline(always)]
    fn turn<'a, E>(&'a mut self, instrument: InstrumentId, out: &'a mut E) -> Turn<'a, E> {
        let book = &mut self.books[instrument.index()];
        let class = &self.classes[book.class.index()];
        Turn { instrument, book, class, store: &mut self.store, out }
    }
}

/// Any multiple of $0.0001 in range, since other markets may quote on a finer grid than ours.
#[inline]
fn is_quotable(quote: &AwayQuote) -> bool {
    let lowest = Grid::EQUITY.lowest();
    (lowest..=Price::MAX).contains(&quote.price) && quote.price.0.is_multiple_of(lowest.0)
}
