//! The other exchanges: quotes that wander, price bands, a short-sale restriction and halts.

use std::time::SystemTime;

use anyhow::{Context, Result};
use fastrand::Rng;
use insidequote_feed::opra::{Expiry, Right, SeriesKey};
use insidequote_feed::sip::{self, Event, PriceBands, RegSho, TradingAction};
use insidequote_feed::{self as feed, Level, Quote, Size, Venue};
use insidequote_protocols::ouch5::Symbol;
use insidequote_protocols::wire::{Alpha, Price};

use crate::sandbox::{Plan, Sandbox, Target, Threaded};

/// Each one's symbol, price and tick in cents, and settings. The first has the options.
const STOCKS: [(&str, u64, u64, &str); 4] = [
    ("ACME", 5_000, 1, "rules = 'nasdaq'"),
    ("BOLT", 18_750, 1, "rules = 'nasdaq'"),
    ("CRUX", 1_225, 1, "rules = 'bx'"),
    ("DUNE", 2_400, 5, "rules = 'bx'\npilot = 3"),
];
/// In dollars, with the call's and the put's price in cents.
const STRIKES: [(u64, [u64; 2]); 2] = [(49, [210, 105]), (51, [110, 205])];
const STOCK_VENUES: &[u8] = b"PZK";
const OPTION_VENUES: &[u8] = b"CI";
/// How many ticks a price may wander from where it began.
const RANGE: u64 = 40;
/// The first stock, and so its options, halt once in this many steps.
const HALT_CYCLE: u32 = 10_000;

enum Name {
    Stock(sip::Symbol),
    Series(SeriesKey),
}

/// Prices are in ticks.
struct Instrument {
    name: Name,
    symbol: Symbol,
    tick_cents: u64,
    start: u64,
    fair: u64,
}

pub(super) struct Market {
    random: Rng,
    instruments: Vec<Instrument>,
}

fn cents(cents: u64) -> feed::Price {
    feed::Price::from_units(cents * (feed::Price::UNITS_PER_DOLLAR / 100))
}

impl Market {
    pub(super) fn new(plan: &mut Plan, seed: u64) -> Result<Self> {
        let mut market = Self { random: Rng::with_seed(seed), instruments: Vec::new() };
        for (symbol, price, tick, keys) in STOCKS {
            plan.equity(symbol, keys);
            market.list(Name::Stock(Alpha::new(symbol)?), symbol, price, tick)?;
        }
        const SECONDS_PER_YEAR: u64 = 31_556_952;
        let years = SystemTime::UNIX_EPOCH.elapsed()?.as_secs() / SECONDS_PER_YEAR;
        let (root, year) = (STOCKS[0].0, u16::try_from(1971 + years)?.max(2001));
        let strikes = STRIKES.map(|(strike, _)| strike);
        plan.option_class(root, &format!("expiries = [{year}-06-18]\nstrikes = {strikes:?}"));
        for (strike, prices) in STRIKES {
            for (right, price) in [Right::Call, Right::Put].into_iter().zip(prices) {
                let expiry = Expiry { year, month: 6, day: 18 };
                let key = SeriesKey::new(Alpha::new(root)?, expiry, right, cents(100 * strike));
                let alias = format!("#{:07}", market.instruments.len() + 1);
                market.list(
                    Name::Series(key.context("the clock is far off")?),
                    &alias,
                    price,
                    1,
                )?;
            }
        }
        Ok(market)
    }

    pub(super) fn open(&mut self, sandbox: &mut Sandbox<Threaded>) -> Result<()> {
        for instrument in &self.instruments {
            instrument.quote(sandbox, &mut self.random, true)?;
            if let Name::Stock(symbol) = instrument.name {
                let [lower, upper] = [instrument.start - RANGE, instrument.start + RANGE]
                    .map(|ticks| cents(ticks * instrument.tick_cents));
                let bands = Some(PriceBands { lower, upper });
                sandbox.announce(Event::PriceBands { symbol, bands })?;
            }
        }
        sandbox
            .announce(Event::RegSho { symbol: Alpha::new(STOCKS[2].0)?, state: RegSho::Triggered })
    }

    /// Moves the market, and says where the next order should go.
    pub(super) fn step(&mut self, sandbox: &mut Sandbox<Threaded>, step: u32) -> Result<Target> {
        let news = [(2_000, TradingAction::Halt), (2_100, TradingAction::Resume)];
        if let Some(&(_, action)) = news.iter().find(|(when, _)| *when == step % HALT_CYCLE) {
            let (symbol, reason) = (Alpha::new(STOCKS[0].0)?, Alpha::new("T1")?);
            sandbox.announce(Event::TradingAction { symbol, action, reason })?;
        }
        let random = &mut self.random;
        // Half of the flow would be too much for one option class.
        let among = if random.bool() { STOCKS.len() } else { self.instruments.len() };
        let instrument = &mut self.instruments[random.usize(..among)];
        let has_moved = random.u8(..8) == 0;
        if has_moved {
            let next = if random.bool() { instrument.fair + 1 } else { instrument.fair - 1 };
            instrument.fair = next.clamp(instrument.start - RANGE, instrument.start + RANGE);
        }
        if has_moved || random.u8(..4) == 0 {
            instrument.quote(sandbox, random, has_moved)?;
        }
        let price = |ticks: u64| Price::new(100 * ticks * instrument.tick_cents);
        Ok(Target {
            symbol: instrument.symbol,
            is_option: matches!(instrument.name, Name::Series(_)),
            bid: price(instrument.fair - 1),
            offer: price(instrument.fair + 1),
            tick: price(1),
        })
    }

    fn list(&mut self, name: Name, symbol: &str, cents: u64, tick_cents: u64) -> Result<()> {
        let (symbol, start) = (Alpha::new(symbol)?, cents / tick_cents);
        self.instruments.push(Instrument { name, symbol, tick_cents, start, fair: start });
        Ok(())
    }
}

impl Instrument {
    /// Sends every venue's quote, or one's.
    fn quote(&self, sandbox: &mut Sandbox<Threaded>, random: &mut Rng, all: bool) -> Result<()> {
        let venues = if matches!(self.name, Name::Stock(_)) { STOCK_VENUES } else { OPTION_VENUES };
        let venues = if all { venues } else { &venues[random.usize(..venues.len())..][..1] };
        for venue in venues.iter().copied().filter_map(Venue::new) {
            let ticks = [self.fair - random.u64(1..=3), self.fair + random.u64(1..=3)];
            let [bid, offer] = ticks.map(|ticks| {
                Level::new(cents(ticks * self.tick_cents), Size(100 * random.u64(1..=9)))
            });
            let quote = Quote { bid, offer };
            match self.name {
                Name::Stock(symbol) => sandbox.announce(Event::Quote { symbol, venue, quote })?,
                Name::Series(key) => sandbox.quote_option(key, venue, quote)?,
            }
        }
        Ok(())
    }
}
