//! `scale`: the cost of a message and the memory of an order, as the books grow tenfold.

use anyhow::{Context, Result, ensure};
use fastrand::Rng;
use insidequote_matching::{
    ClientOrderId, Command, Handling, InstrumentId, NewOrder, OrderKey, PortId, Price, Quantity,
    Side, Terms, TimeInForce,
};

use crate::market::{Market, PORTS};
use crate::report::Report;
use crate::timing::{Rounds, cpu_time};

const EQUITIES: u32 = 1_000;
const CENTRE_CENTS: u32 = 10_000;
/// Prices on each side of each book.
const LEVELS: u32 = 50;
const MESSAGES_PER_ROUND: usize = 100_000;

#[derive(clap::Args)]
pub(crate) struct Options {
    /// Resting orders in the smaller matcher; the larger has ten times as many
    #[arg(long, default_value_t = 1_000_000, value_parser = clap::value_parser!(u32).range(1..=10_000_000))]
    orders: u32,
    /// Times that each matcher takes 100,000 messages
    #[arg(long, default_value_t = 41, value_parser = clap::value_parser!(u32).range(1..))]
    rounds: u32,
}

pub(crate) fn run(options: &Options, report: &mut Report) -> Result<()> {
    let mut venues = [Full::new(options.orders)?, Full::new(options.orders * 10)?];
    let mut commands = Vec::new();
    for _ in 0..options.rounds {
        for Full { market, members, times, .. } in &mut venues {
            members.churn(&mut commands);
            let time = cpu_time(|| commands.iter().for_each(|command| _ = market.apply(command)));
            times.push(time, commands.len());
        }
    }
    let [small, large] = &venues;
    for (name, venue) in [("small", small), ("large", large)] {
        report.count(&format!("{name}_resting_orders"), resting(&venue.market) as u64);
        report.figure(&format!("{name}_message_ns"), venue.times.median_ns());
        report.figure(&format!("{name}_bytes_per_order"), venue.bytes_per_order);
    }
    report.figure("tenfold_ratio", large.times.ratio_to(&small.times));
    report.figure("bytes_per_order", small.bytes_per_order.max(large.bytes_per_order));
    Ok(())
}

/// A matcher with no room for another resting order.
struct Full {
    market: Market,
    members: Members,
    /// All that the process grew by to hold it: books, indexes and working space.
    bytes_per_order: f64,
    times: Rounds,
}

impl Full {
    fn new(orders: u32) -> Result<Self> {
        let entered = (0..orders.into()).map(key).collect();
        let mut members = Members { random: Rng::with_seed(1), entered, next: 0 };
        let before = resident_bytes()?;
        let quote = [CENTRE_CENTS - 2, CENTRE_CENTS + 2].map(Price::cents);
        // An order that takes needs a place too.
        let mut market = Market::open(orders + 1, EQUITIES, Handling::default(), quote)?;
        for _ in 0..orders {
            market.apply(&Command::Enter(members.order(false)));
        }
        let bytes = resident_bytes()?.saturating_sub(before);
        ensure!(resting(&market) == orders as usize, "not every order rests");
        let bytes_per_order = bytes as f64 / f64::from(orders);
        Ok(Self { market, members, bytes_per_order, times: Rounds::default() })
    }
}

struct Members {
    random: Rng,
    entered: Vec<OrderKey>,
    next: u64,
}

/// Ports take turns, and each counts its own orders.
fn key(number: u64) -> OrderKey {
    let ports = u64::from(PORTS);
    OrderKey { port: PortId((number % ports) as u16), id: ClientOrderId(number / ports) }
}

impl Members {
    fn order(&mut self, takes: bool) -> NewOrder {
        let random = &mut self.random;
        let side = if random.bool() { Side::Buy } else { Side::Sell };
        let behind = if takes { -1 } else { random.u32(1..=LEVELS) as i32 };
        let cents = if side == Side::Buy { -behind } else { behind };
        let terms = Terms {
            side,
            quantity: Quantity(if takes { 100 } else { 100 * random.u32(1..=10) }),
            limit: Some(Price::cents(CENTRE_CENTS.saturating_add_signed(cents))),
            time_in_force: if takes { TimeInForce::Ioc } else { TimeInForce::Day },
            ..Terms::default()
        };
        self.next += 1;
        NewOrder {
            key: key(self.next - 1),
            instrument: InstrumentId(random.u32(..EQUITIES)),
            terms,
        }
    }

    /// Any order is as likely to be cancelled as any other, so no cache holds the ones that are.
    fn churn(&mut self, commands: &mut Vec<Command>) {
        commands.clear();
        while commands.len() < MESSAGES_PER_ROUND {
            let takes = self.random.u32(..25) == 0;
            let new = self.order(takes);
            if !takes {
                let place = self.random.usize(..self.entered.len());
                let order = std::mem::replace(&mut self.entered[place], new.key);
                commands.push(Command::Cancel { order, leave: Quantity::ZERO });
            }
            commands.push(Command::Enter(new));
        }
    }
}

fn resting(market: &Market) -> usize {
    (0..PORTS).map(|port| market.matcher.open_orders(PortId(port))).sum()
}

/// Counted page by page, which is exact.
fn resident_bytes() -> Result<u64> {
    const PATH: &str = "/proc/self/smaps_rollup";
    let text = std::fs::read_to_string(PATH).context(PATH)?;
    let line = text.lines().find_map(|line| line.strip_prefix("Rss:"));
    let kibibytes = line.and_then(|line| line.trim_end_matches("kB").trim().parse::<u64>().ok());
    Ok(kibibytes.with_context(|| format!("{PATH} gives no Rss"))? * 1_024)
}
