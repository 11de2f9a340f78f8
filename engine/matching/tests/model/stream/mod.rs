//! Seeded streams of commands: a small venue, a restless market and members who try everything.

mod orders;
mod setup;

use std::collections::VecDeque;

use fastrand::Rng;
use insidequote_matching::{
    AwayQuote, Bands, Capacity, ClassId, ClientOrderId, Command, Cross, Date, Event, InstrumentId,
    Marking, MatchNumber, Matcher, NewOrder, OrderKey, PortId, Price, Quantity, Reason, Rules,
    Session, Side, Timestamp, Venue, Volume,
};

use crate::money::{HIGHEST, Increments, Money, money, price};

const SECOND: u64 = 1_000_000_000;
const DAY: u64 = 86_400 * SECOND;
const PORTS: u16 = 8;
/// The reasons that the matcher gives only when it is told to.
const VENUES_REASONS: [Reason; 9] = [
    Reason::Disconnected,
    Reason::Supervisory,
    Reason::PortDisabled,
    Reason::JournalFull,
    Reason::RateLimit,
    Reason::SizeLimit,
    Reason::ValueLimit,
    Reason::OpenOrderLimit,
    Reason::RouteLost,
];

#[derive(Clone)]
struct Listing {
    class: ClassId,
    is_option: bool,
    ticks: Increments,
    home: Money,
    /// Wanders about `home`.
    centre: Money,
}

#[derive(Clone)]
pub(crate) struct Stream {
    pub(crate) capacity: Capacity,
    random: Rng,
    now: Timestamp,
    day: u8,
    queued: VecDeque<Command>,
    classes: Vec<Rules>,
    listings: Vec<Listing>,
    /// Out of 100, how often orders have each attribute. It differs by seed, so that some streams
    /// are thick with one kind of order.
    tastes: [u8; 12],
    /// The number of open orders above which members mostly cancel.
    crowd: usize,
    last_id: u64,
    open: Vec<OrderKey>,
    routed: Vec<(OrderKey, Quantity)>,
}

impl Stream {
    /// Keeps track of the orders that later commands can name.
    pub(crate) fn hear(&mut self, events: &[Event], matcher: &Matcher) {
        for event in events {
            match *event {
                Event::Accepted { order, .. } | Event::Replaced { order, .. } => {
                    self.open.retain(|&key| key != order);
                    self.open.push(order);
                }
                Event::Routed { order, quantity, .. } => self.routed.push((order, quantity)),
                _ => {}
            }
        }
        self.open.retain(|&key| matcher.order(key).is_some());
    }

    pub(crate) fn next(&mut self, matcher: &Matcher) -> (Timestamp, Command) {
        if let Some(command) = self.queued.pop_front() {
            return (self.now, command);
        }
        let seconds = if self.chance(1) { 7_200 } else { 10 };
        self.now.0 += self.random.u64(..seconds) * SECOND;
        let command = self.command(matcher);
        // What falls due gets a command of its own, so that the invariants know what caused what.
        if matcher.next_deadline().is_some_and(|deadline| deadline <= self.now) {
            self.queued.push_front(command);
            return (self.now, Command::Tick);
        }
        (self.now, command)
    }

    fn chance(&mut self, percent: u8) -> bool {
        self.random.u8(..100) < percent
    }

    fn pick<T: Copy>(&mut self, choices: &[T]) -> T {
        choices[self.random.usize(..choices.len())]
    }

    fn command(&mut self, matcher: &Matcher) -> Command {
        let at = self.random.usize(..self.listings.len());
        let (instrument, class) = (InstrumentId(at as u32), self.listings[at].class);
        let is_equity = !self.listings[at].is_option;
        let (session, halted) = matcher.state(class).unwrap();
        if !self.routed.is_empty() && self.chance(20) {
            return self.route_return(at);
        }
        if self.open.len() > self.crowd && self.chance(60) {
            return Command::Cancel { order: self.known_key(), leave: Quantity(0) };
        }
        let is_idle = session == Session::Closed || session == Session::PostMarket && !is_equity;
        if is_idle && self.chance(30) || session != Session::MarketHours && self.chance(4) {
            return self.next_session(class, session);
        }
        if halted && self.chance(7) {
            return Command::Resume { class: if self.chance(60) { class } else { ClassId(0) } };
        }
        if matcher.is_stale(instrument) && self.chance(8) {
            return Command::Stale { instrument, stale: false };
        }
        match self.random.u32(..1_000) {
            0..270 => self.quote(at),
            270..320 => {
                let leave = if self.chance(50) { Quantity(0) } else { self.size(at) };
                Command::Cancel { order: self.known_key(), leave }
            }
            320..380 => self.replace(matcher),
            380..385 => self.next_session(class, session),
            385..391 => Command::Halt { class },
            391..393 => Command::CancelAll {
                port: PortId(self.random.u16(..PORTS)),
                reason: Reason::Disconnected,
            },
            393..395 => {
                Command::Revoke { order: self.known_key(), reason: self.pick(&VENUES_REASONS) }
            }
            395..397 => {
                let port = self.random.u16(..PORTS);
                self.define_port(port)
            }
            397..399 => self.redefine(class),
            399..401 => self.appoint(class),
            401..403 => self.route_return(at),
            403..413 => Command::LastSale { instrument, price: self.near(at, Side::Buy, -6, 6) },
            413..425 if is_equity => {
                let [a, b] = Side::BOTH.map(|side| self.away_price(at, side, -9, 1));
                let bands = self.chance(70).then_some(Bands { lower: a.min(b), upper: a.max(b) });
                Command::Bands { instrument, bands }
            }
            425..433 if is_equity => Command::PriceTest { instrument, on: self.chance(50) },
            433..443 if is_equity => {
                let cross = self.pick(&[Cross::Open, Cross::Halt, Cross::Close]);
                Command::Imbalance { instrument, cross }
            }
            443 => {
                Command::Enter(NewOrder { instrument: InstrumentId(99), ..self.order(at, matcher) })
            }
            444..450 => Command::Stale { instrument, stale: self.chance(80) },
            450..465 => {
                let marking = self.pick(&[Marking::Long, Marking::Short, Marking::ShortExempt]);
                Command::Mark { order: self.known_key(), marking }
            }
            465..468 => Command::MassCancel {
                port: self.chance(60).then(|| PortId(self.random.u16(..PORTS))),
                instrument: self.chance(60).then_some(instrument),
                side: self.chance(60).then(|| self.pick(&Side::BOTH)),
                reason: self.pick(&VENUES_REASONS),
            },
            468 => Command::NumberFrom { first_match: MatchNumber(self.random.u64(..500)) },
            _ => Command::Enter(self.order(at, matcher)),
        }
    }

    fn next_session(&mut self, class: ClassId, now: Session) -> Command {
        let all = [Session::PreMarket, Session::MarketHours, Session::PostMarket, Session::Closed];
        let session = if self.chance(8) { self.pick(&all) } else { all[(now as usize + 1) % 4] };
        if session == Session::PreMarket && self.day < 28 && self.chance(60) {
            self.queued.push_back(Command::Session { class, session });
            self.day += 1;
            let hour = self.pick(&[9, 9, 15]);
            self.now.0 = (self.now.0 / DAY + 1) * DAY + hour * 3_600 * SECOND + 1_500 * SECOND;
            self.queued.push_front(self.today());
            return Command::Tick;
        }
        Command::Session { class, session }
    }

    fn today(&self) -> Command {
        Command::Day { date: date(self.day), midnight: Timestamp(self.now.0 / DAY * DAY) }
    }

    /// A valid price from `least` to `most` ticks more aggressive than the centre.
    fn near(&mut self, at: usize, side: Side, least: i32, most: i32) -> Price {
        let Listing { ticks, centre, .. } = self.listings[at];
        let steps = self.random.i32(least..=most);
        let back = if steps < 0 { side } else { side.opposite() };
        price((0..steps.abs()).fold(centre, |at, _| ticks.behind(back, at).unwrap_or(at)))
    }

    /// Other markets sometimes quote on a finer grid.
    fn away_price(&mut self, at: usize, side: Side, least: i32, most: i32) -> Price {
        let on_grid = money(self.near(at, side, least, most));
        let nudge = if self.chance(3) { self.pick(&[-200, -2, 2, 200]) } else { 0 };
        price((on_grid + nudge).clamp(2, HIGHEST))
    }

    fn quote(&mut self, at: usize) -> Command {
        let stride = if self.chance(3) { 40 } else { 1 };
        let moved = money(self.near(at, Side::Buy, -stride, stride));
        self.listings[at].centre = if self.chance(4) { self.listings[at].home } else { moved };
        let (least, most) = self.pick(&[(-2, -1), (-2, -1), (-3, 0), (-6, -1), (-40, -1), (-1, 2)]);
        let [bid, offer] = Side::BOTH.map(|side| {
            let price =
                if self.chance(1) { price(3) } else { self.away_price(at, side, least, most) };
            let quote = AwayQuote { price, size: Volume(100), venue: Venue(self.pick(b"NPZ")) };
            self.chance(92).then_some(quote)
        });
        Command::Away { instrument: InstrumentId(at as u32), bid, offer }
    }

    fn known_key(&mut self) -> OrderKey {
        self.random.choice(&self.open).copied().unwrap_or_default()
    }

    fn fresh_key(&mut self, port: PortId) -> OrderKey {
        self.last_id += 1;
        let id = if self.chance(1) { self.known_key().id } else { ClientOrderId(self.last_id) };
        OrderKey { port, id }
    }

    fn route_return(&mut self, at: usize) -> Command {
        if self.routed.is_empty() || self.chance(10) {
            let (order, price) = (self.known_key(), Some(self.near(at, Side::Buy, -3, 3)));
            return Command::RouteReturn { order, quantity: self.size(at), price };
        }
        if self.chance(15) {
            let (order, sent) = self.routed[self.random.usize(..self.routed.len())];
            let quantity = Quantity(self.pick(&[0, sent.0 / 3, sent.0]));
            return Command::RouteFill { order, quantity, price: self.near(at, Side::Buy, -3, 3) };
        }
        let (order, sent) = self.routed.swap_remove(self.random.usize(..self.routed.len()));
        let quantity = Quantity(self.pick(&[0, sent.0 / 2, sent.0]));
        Command::RouteReturn { order, quantity, price: None }
    }
}

fn date(day: u8) -> Date {
    Date { year: 2017, month: 6, day }
}
