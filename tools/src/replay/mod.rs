//! `insidequote replay`.

mod captures;
mod input;
mod lobster;
mod progress;
mod quotes;
mod stock;

use std::collections::{BTreeMap, HashMap};
use std::fmt;
use std::path::PathBuf;
use std::time::Duration;

use anyhow::{Context, Result, ensure};
use insidequote_feed::sip;
use insidequote_matching::{PortId, Side, Timestamp};
use insidequote_protocols::wire::Price;
use serde::Serialize;

use self::input::{Action, Row, Rows};
use self::lobster::Lobster;
use self::progress::Progress;
use self::quotes::Quotes;
use self::stock::Stock;
use crate::output::Outcome;
use crate::sandbox::{self, Inline, Mix, Plan, Sandbox, Target};

/// The books are compared once in this many rows, and at the end.
const COMPARISON_INTERVAL: u64 = 250;

#[derive(clap::Args)]
#[command(group = clap::ArgGroup::new("files").required(true).multiple(true))]
pub(crate) struct Arguments {
    /// TAQ quotes, or a capture of UQDF
    #[arg(long, value_name = "FILE", group = "files")]
    quotes: Option<PathBuf>,
    /// LOBSTER messages, or a capture of OUCH 5.0
    #[arg(long, value_name = "FILE", group = "files")]
    orders: Option<PathBuf>,
    /// Withdraw a venue's quote once it is older than this, such as 5s [default: keep it]
    #[arg(long, value_name = "TIME", value_parser = humantime::parse_duration, requires = "quotes")]
    quote_lifetime: Option<Duration>,
    /// Add a generated order after each row: every type, on fast and managed ports
    #[arg(long)]
    mix: bool,
    /// List the stocks in this Tick Size Pilot group, with prices rounded to the nickel
    #[arg(long, value_name = "GROUP", value_parser = clap::value_parser!(u8).range(1..=3))]
    pilot: Option<u8>,
    #[command(flatten)]
    sandbox: sandbox::Arguments,
}

impl Arguments {
    fn rows(&self) -> Result<Rows> {
        input::read(self.quotes.as_deref(), self.orders.as_deref())
    }
}

/// What a first reading finds. A bad row stops the replay here, before it has a journal.
#[derive(Default)]
struct Survey {
    rows: u64,
    start: Option<Timestamp>,
    stocks: HashMap<sip::Symbol, Stock>,
    connections: usize,
}

impl Survey {
    fn of(arguments: &Arguments) -> Result<Self> {
        let mut survey = Self::default();
        for row in arguments.rows()? {
            let row = row?;
            survey.rows += 1;
            survey.start.get_or_insert(row.time);
            let stock = row.symbol().and_then(|name| Stock::new(name, arguments.pilot.is_some()));
            survey.stocks.extend(stock.map(|stock| (stock.name, stock)));
            if let Action::Ouch { connection, .. } = row.action {
                survey.connections = survey.connections.max(connection + 1);
            }
        }
        Ok(survey)
    }
}

#[derive(Serialize)]
struct Report {
    rows: u64,
    /// Their symbols are too long for order entry, or have a space.
    rows_skipped: u64,
    lobster: Option<lobster::Report>,
}

impl fmt::Display for Report {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Rows: {}", self.rows)?;
        if self.rows_skipped > 0 {
            write!(f, ", of which {} were skipped: OUCH cannot name the stock", self.rows_skipped)?;
        }
        self.lobster.iter().try_for_each(|lobster| write!(f, "\n{lobster}"))
    }
}

struct Replay {
    sandbox: Sandbox<Inline>,
    stocks: HashMap<sip::Symbol, Stock>,
    quotes: Quotes,
    lobster: Lobster,
    has_lobster: bool,
    /// A port for each captured connection, which numbered its own orders.
    connections: Vec<PortId>,
    mix: Option<Mix>,
    rows_skipped: u64,
}

pub(crate) fn run(arguments: &Arguments) -> Result<Outcome> {
    let survey = Survey::of(arguments)?;
    let (total, progress) = (survey.rows, Progress::new(survey.rows)?);
    // A comparison visits every stock.
    let interval = COMPARISON_INTERVAL.max(survey.stocks.len() as u64);
    let mut replay = Replay::open(arguments, survey)?;
    let mut rows = 0;
    for row in arguments.rows()? {
        rows += 1;
        replay.play(row?).with_context(|| format!("row {rows}"))?;
        if rows % interval == 0 {
            replay.sandbox.compare_books()?;
        }
        progress.reach(rows);
    }
    drop(progress);
    let Replay { sandbox, lobster, has_lobster, rows_skipped, .. } = replay;
    let summary = sandbox.close()?;
    ensure!(rows == total, "a file changed while it was being replayed");
    let report = Report { rows, rows_skipped, lobster: has_lobster.then_some(lobster.report) };
    summary.print(arguments.sandbox.format, &format!("A replay over {}", summary.driver), report)
}

impl Replay {
    fn open(arguments: &Arguments, survey: Survey) -> Result<Self> {
        let start = survey.start.context("there is no quote or order to replay")?;
        let mut plan = Plan::default();
        let keys = format!("rules = 'nasdaq'\npilot = {}", arguments.pilot.unwrap_or(0));
        let sorted: BTreeMap<_, _> = survey.stocks.iter().collect();
        for name in sorted.keys() {
            plan.equity(std::str::from_utf8(name.trimmed())?, &keys);
        }
        let connections = 0..survey.connections;
        Ok(Self {
            quotes: Quotes::new(&mut plan, arguments.quote_lifetime),
            lobster: Lobster::new(&mut plan),
            has_lobster: false,
            connections: connections.map(|it| plan.port(&format!("capture-{it}"), "")).collect(),
            mix: arguments.mix.then(|| Mix::new(&mut plan, arguments.sandbox.seed)),
            sandbox: Sandbox::inline(&arguments.sandbox, &plan, start)?,
            stocks: survey.stocks,
            rows_skipped: 0,
        })
    }

    fn play(&mut self, row: Row) -> Result<()> {
        let sandbox = &mut self.sandbox;
        sandbox.advance_to(row.time)?;
        let name = row.symbol();
        let at = name.and_then(|name| self.stocks.get(&name)).map(|&stock| (stock, row.time));
        at.map_or(Ok(()), |at| self.quotes.expire(sandbox, at))?;
        match (row.action, at) {
            (Action::Ouch { connection, message, .. }, _) => {
                let port = self.connections.get(connection).context("the file has changed")?;
                sandbox.send(*port, &message)?;
            }
            (Action::Taq(it), Some(at)) => self.quotes.play_taq(sandbox, at, it.venue, it.quote)?,
            (Action::Uqdf(message, event), Some(at)) => {
                self.quotes.play_uqdf(sandbox, at, &message, event)?;
            }
            (Action::Uqdf(message, _), None) if name.is_none() => {
                sandbox.send_uqdf(&message[..])?
            }
            (Action::Lobster(_, event), Some((stock, _))) => {
                self.has_lobster = true;
                self.lobster.play(sandbox, stock, event)?;
            }
            (_, None) => self.rows_skipped += 1,
        }
        match (&mut self.mix, at.and_then(|(stock, _)| target(sandbox, stock))) {
            (Some(mix), Some(target)) => mix.step(sandbox, &target),
            _ => Ok(()),
        }
    }
}

/// Generated orders gather round the away quote, so that they do not lead themselves astray.
fn target(sandbox: &Sandbox<Inline>, stock: Stock) -> Option<Target> {
    let (matcher, instrument) =
        (sandbox.engine().matcher(), sandbox.engine().directory().find(stock.symbol)?);
    let price = |it: insidequote_matching::Price| Price::new(it.ten_thousandths().into());
    let away = Side::BOTH.map(|side| matcher.away(instrument, side).map(|quote| quote.price));
    let [bid, offer] = if away == [None; 2] {
        Side::BOTH.map(|it| matcher.national(instrument, it))
    } else {
        away
    };
    let (bid, offer) = (price(bid.or(offer)?), price(offer.or(bid)?));
    Some(Target { symbol: stock.symbol, is_option: false, bid, offer, tick: stock.tick(bid) })
}
