//! The rulebook again, as slowly and plainly as it can be written.
//!
//! It shares only the command and event types with the matcher. The rulebook's percentages are
//! written out here, so the matcher's default settings are checked too.

mod admission;
mod arrival;
mod book;
mod cross;
mod day;
mod pricing;
mod resting;
mod trading;

use insidequote_matching::{
    Capacity, ClassId, Command, Date, Event, Firm, InstrumentId, NewOrder, OrderKey, Port, Reason,
    Refusal, Rules, Session, Side, Terms, TimeInForce, Timestamp,
};

use crate::money::{HIGHEST, Increments, money};
use book::{Book, Class, Order, State};

const MINUTE: u64 = 60_000_000_000;
/// 9:45 and 15:35.
const NARROW_HOURS: [u64; 2] = [585 * MINUTE, 935 * MINUTE];

/// What is the same for every book.
#[derive(Clone, Default)]
struct Venue {
    now: Timestamp,
    today: Date,
    midnight: Timestamp,
    ports: Vec<Port>,
    appointed: Vec<(usize, Firm)>,
    stamps: u64,
    matches: u64,
    events: Vec<Event>,
    /// The room for orders that the other books leave.
    room: u32,
}

/// One book, with all that its rules can see.
struct Desk<'a> {
    book: &'a mut Book,
    class: &'a Class,
    venue: &'a mut Venue,
}

pub(crate) struct Model {
    capacity: Capacity,
    venue: Venue,
    classes: Vec<Class>,
    books: Vec<Book>,
}

/// The room that an order takes.
fn room_for(it: &Terms) -> u32 {
    let is_rare = it.routable
        || matches!(it.time_in_force, TimeInForce::Until(_))
        || it.iso.is_some()
        || it.cross.is_some()
        || it.offset != Default::default()
        || it.discretion.is_some()
        || it.minimum.is_some()
        || it.protection.is_some();
    if it.show.is_some() { 4 } else { 1 + u32::from(is_rare) }
}

fn room_taken(orders: &[Order]) -> u32 {
    orders.iter().filter(|it| it.state != State::Gone).map(|it| room_for(&it.terms)).sum()
}

impl Model {
    pub(crate) fn new(capacity: Capacity) -> Self {
        Self { capacity, venue: Venue::default(), classes: Vec::new(), books: Vec::new() }
    }

    pub(crate) fn apply(
        &mut self,
        now: Timestamp,
        command: &Command,
    ) -> (Result<(), Refusal>, Vec<Event>) {
        self.pass_time(now);
        let result = self.obey(command);
        for book in &mut self.books {
            book.orders.retain(|order| order.state != State::Gone);
        }
        (result, std::mem::take(&mut self.venue.events))
    }

    fn obey(&mut self, command: &Command) -> Result<(), Refusal> {
        match *command {
            Command::Enter(new) => self.enter(&new),
            Command::Cancel { order, leave } => {
                self.on_order(order, |desk, at| desk.cut(at, leave.0, Reason::User))?;
            }
            Command::Revoke { order, reason } => {
                self.on_order(order, |desk, at| desk.cut(at, 0, reason))?;
            }
            Command::Replace { original, replacement } => {
                let taken = replacement.key != original && self.find(replacement.key).is_ok();
                self.count_room(self.find(original)?.0);
                self.on_order(original, |desk, at| desk.replace(at, &replacement, taken))?;
            }
            Command::RouteReturn { order, quantity, price } => {
                self.on_order(order, |desk, at| desk.take_back(at, quantity.0, price.map(money)))??;
            }
            Command::RouteFill { order, quantity, price } => {
                self.on_order(order, |desk, at| desk.fill_away(at, quantity.0, money(price)))??;
            }
            Command::CancelAll { port, reason } => {
                self.obey(&Command::MassCancel {
                    port: Some(port),
                    instrument: None,
                    side: None,
                    reason,
                })?;
            }
            Command::MassCancel { port, instrument, side, reason } => {
                let mut doomed = self.all_orders(|order| {
                    let is_spared = port.is_some_and(|port| port != order.key.port)
                        || side == Some(order.side.opposite());
                    (!is_spared).then_some(order.key.port.0.into())
                });
                doomed.retain(|&(book, _)| instrument.is_none_or(|it| it.index() == book));
                let books = self.cancel_each(doomed, reason);
                books.into_iter().for_each(|book| self.desk(book).finish());
            }
            Command::Mark { order, marking } => self.on_order(order, |desk, at| {
                if desk.book.orders[at].side == Side::Buy {
                    return Err(Refusal::Mismatch);
                }
                desk.book.orders[at].terms.marking = marking;
                desk.say(Event::Marked { order, marking });
                Ok(())
            })??,
            Command::Stale { instrument, stale } => {
                self.on_book(instrument, |desk| desk.book.stale = stale);
            }
            Command::NumberFrom { first_match } => {
                if first_match.0 > self.venue.matches {
                    self.venue.matches = first_match.0 - 1;
                }
            }
            Command::Away { instrument, bid, offer } => self.on_book(instrument, |desk| {
                let is_sound = |price| 0 < price && price <= HIGHEST && price % 2 == 0;
                desk.book.away = [bid, offer].map(|it| it.filter(|it| is_sound(money(it.price))));
            }),
            Command::LastSale { instrument, price } => {
                self.on_book(instrument, |desk| desk.book.last_sale = Some(money(price)));
            }
            Command::Bands { instrument, bands } => self.on_book(instrument, |desk| {
                desk.book.bands = bands.map(|bands| [bands.lower, bands.upper].map(money));
            }),
            Command::PriceTest { instrument, on } => self.on_book(instrument, |desk| {
                if std::mem::replace(&mut desk.book.price_test, on) != on {
                    desk.say(Event::PriceTest { instrument, on });
                }
            }),
            Command::Imbalance { instrument, cross } => {
                self.on_book(instrument, |desk| desk.report_imbalance(cross));
            }
            Command::Session { class, session } => self.move_to(class.index(), session),
            Command::Halt { class } => self.set_halt(class.index(), true),
            Command::Resume { class } => self.set_halt(class.index(), false),
            Command::Day { date, midnight } => self.begin_day(date, midnight),
            Command::DefinePort { port, settings } => {
                match self.venue.ports.get_mut(port.index()) {
                    Some(known) => *known = settings,
                    None => self.venue.ports.push(settings),
                }
            }
            Command::DefineClass { class, rules } => self.define(class, rules),
            Command::List { instrument: id, class, expiry } => {
                self.books.push(Book { id, class: class.index(), expiry, ..Book::default() });
            }
            Command::Appoint { class, firm, appointed } => {
                self.venue.appointed.retain(|&it| it != (class.index(), firm));
                self.venue.appointed.extend(appointed.then_some((class.index(), firm)));
            }
            Command::Tick => {}
            _ => panic!("the model does not know {command:?}"),
        }
        Ok(())
    }

    fn enter(&mut self, new: &NewOrder) {
        if new.instrument.index() >= self.books.len() {
            let reason = Reason::UnknownSymbol;
            return self.venue.events.push(Event::Rejected { order: new.key, reason });
        }
        let taken = self.find(new.key).is_ok();
        self.count_room(new.instrument.index());
        self.on_book(new.instrument, |desk| desk.enter(new, taken));
    }

    fn count_room(&mut self, book: usize) {
        let others = self.books.iter().filter(|other| other.id.index() != book);
        self.venue.room =
            self.capacity.orders - others.map(|it| room_taken(&it.orders)).sum::<u32>();
    }

    fn define(&mut self, id: ClassId, rules: Rules) {
        let ticks = Increments::of(match rules {
            Rules::Equity(rules) => rules.grid,
            Rules::Option(rules) => rules.grid,
        });
        let fresh = Class {
            rules,
            ticks,
            session: Session::PreMarket,
            last_close: None,
            own_halt: false,
            halted: false,
        };
        match self.classes.get_mut(id.index()) {
            Some(class) => (class.rules, class.ticks) = (rules, ticks),
            None => self.classes.push(fresh),
        }
        self.follow_halts(id.index());
        self.on_class(id.index(), |_| {});
    }

    fn pass_time(&mut self, now: Timestamp) {
        let before = self.venue.now;
        let now = before.max(now);
        self.venue.now = now;
        let due = self.all_orders(|order| order.expires.filter(|&at| at <= now).map(|at| at.0));
        for &(book, at) in &due {
            self.books[book].orders[at].expires = None;
        }
        let books = self.cancel_each(due, Reason::Expired);
        let changes = NARROW_HOURS.map(|time| self.venue.midnight.0 + time);
        if changes.iter().any(|&change| before.0 < change && change <= now.0) {
            self.settle_equities();
        }
        books.into_iter().for_each(|book| self.desk(book).finish());
    }

    /// The book and place of each order that has a `rank`, by that and then by age.
    fn all_orders(&self, rank: impl Fn(&Order) -> Option<u64>) -> Vec<(usize, usize)> {
        let mut found = Vec::new();
        for (book, Book { orders, .. }) in self.books.iter().enumerate() {
            let live = orders.iter().enumerate().filter(|(_, order)| order.state != State::Gone);
            found.extend(live.filter_map(|(at, order)| Some((rank(order)?, order.born, book, at))));
        }
        found.sort_unstable();
        found.into_iter().map(|(_, _, book, at)| (book, at)).collect()
    }

    /// Returns the books that changed.
    fn cancel_each(&mut self, orders: Vec<(usize, usize)>, reason: Reason) -> Vec<usize> {
        for &(book, at) in &orders {
            self.desk(book).cut(at, 0, reason);
        }
        (0..self.books.len()).filter(|&book| orders.iter().any(|it| it.0 == book)).collect()
    }

    fn find(&self, key: OrderKey) -> Result<(usize, usize), Refusal> {
        let found = self.all_orders(|order| (order.key == key).then_some(0));
        found.first().copied().ok_or(Refusal::UnknownOrder)
    }

    fn desk(&mut self, book: usize) -> Desk<'_> {
        let book = &mut self.books[book];
        Desk { class: &self.classes[book.class], book, venue: &mut self.venue }
    }

    fn on_book<T>(&mut self, instrument: InstrumentId, act: impl FnOnce(&mut Desk) -> T) -> T {
        let mut desk = self.desk(instrument.index());
        let result = act(&mut desk);
        desk.finish();
        result
    }

    fn on_order<T>(
        &mut self,
        key: OrderKey,
        act: impl FnOnce(&mut Desk, usize) -> T,
    ) -> Result<T, Refusal> {
        let (book, at) = self.find(key)?;
        Ok(self.on_book(self.books[book].id, |desk| act(desk, at)))
    }

    fn on_class(&mut self, class: usize, act: impl Fn(&mut Desk)) {
        for book in 0..self.books.len() {
            if self.books[book].class == class {
                self.on_book(self.books[book].id, &act);
            }
        }
    }
}
