//! `insidequote-bench feed`: what a quote costs beside an order.
//!
//! Each is timed through a whole shard, from its packet to its journal record and its last
//! message, in bursts from memory. Rounds are interleaved, and each figure is a median.

use std::time::Duration;

use anyhow::{Result, ensure};
use insidequote_feed::Size;
use insidequote_protocols::ouch5::{EnterOrder, MARKET_PRICE, Options as Tags};
use insidequote_protocols::wire::Code;

use crate::report::Report;
use crate::timing::Rounds;
use crate::venue::fed::{Fed, Source};
use crate::venue::messages::{BID, Cents, OFFER, Quoter, cancel, limit_order, plain_order};

const BATCH: u32 = 2_000;
const SLEEPERS: u32 = 100_000;
const FOLLOWERS: u32 = 500;

#[derive(clap::Args)]
pub(crate) struct Options {
    /// Rounds of each measurement
    #[arg(long, default_value_t = 300, value_parser = clap::value_parser!(u32).range(1..=10_000))]
    rounds: u32,
}

struct Market {
    venue: Fed,
    quoter: Quoter,
    last_number: u32,
}

fn pegged(kind: u8) -> Tags {
    Tags { price_type: Some(Code(kind)), ..Tags::NONE }
}

/// How long some things took together, and how many they were.
type Timed = (Duration, usize);

impl Market {
    fn start() -> Result<Self> {
        let mut market = Self { venue: Fed::start()?, quoter: Quoter::new()?, last_number: 0 };
        market.venue.queue(Source::Uqdf, market.quoter.uqdf(BID, OFFER, Size(100))?);
        market.venue.play()?;
        Ok(market)
    }

    fn enter(&mut self, source: Source, order: impl FnOnce(u32) -> (EnterOrder, Tags)) {
        self.last_number += 1;
        let (order, options) = order(self.last_number);
        self.venue.queue(source, &order.to_bytes(&options));
    }

    fn cancel_last(&mut self, source: Source, count: u32) -> Result<()> {
        for number in self.last_number + 1 - count..=self.last_number {
            self.venue.queue(source, &cancel(number).to_bytes(&Tags::NONE));
        }
        self.venue.play().map(drop)
    }

    /// Orders that all watch the market, at a thousand prices, and that no quote here moves:
    /// pegs held at their limits, and hidden and Post-Only orders on a managed port.
    fn add_sleepers(&mut self) -> Result<()> {
        for index in 0..SLEEPERS {
            let (buys, behind) = (index % 2 == 0, 10 + index / 10 % 500);
            let limit = Cents(if buys { BID.0 - behind } else { OFFER.0 + behind });
            self.enter(Source::Managed, |number| {
                let order = limit_order(number, buys, limit);
                match index / 2 % 5 {
                    0 => (order, pegged(b'M')),
                    1 => (order, pegged(b'R')),
                    2 => (order, pegged(b'P')),
                    3 => (EnterOrder { display: Code(b'N'), ..order }, Tags::NONE),
                    _ => (order, Tags { post_only: Some(Code(b'P')), ..Tags::NONE }),
                }
            });
        }
        self.venue.play()?;
        ensure!(self.venue.open_orders("managed")? == SLEEPERS as usize, "some pegs did not rest");
        Ok(())
    }

    fn time_orders(&mut self) -> Result<Timed> {
        (0..BATCH)
            .for_each(|_| self.enter(Source::Fast, |number| (plain_order(number), Tags::NONE)));
        let time = self.venue.play()?;
        ensure!(self.venue.open_orders("tcp")? == BATCH as usize, "some orders did not rest");
        self.cancel_last(Source::Fast, BATCH)?;
        Ok((time, BATCH as usize))
    }

    /// Every quote moves the NBBO by a cent.
    fn time_quotes(&mut self, source: Source, count: u32) -> Result<Timed> {
        for up in (1..=count).map(|index| index % 2) {
            let packet = match source {
                Source::Opra => self.quoter.opra(Cents(200 + up), Cents(210 + up), Size(10))?,
                _ => self.quoter.uqdf(Cents(BID.0 + up), Cents(OFFER.0 + up), Size(100))?,
            };
            self.venue.queue(source, packet);
        }
        Ok((self.venue.play()?, count as usize))
    }

    /// Half are midpoint pegs and half displayed Primary pegs, and each quote moves them all.
    fn time_reprices(&mut self) -> Result<Timed> {
        const QUOTES: u32 = 4;
        for index in 0..FOLLOWERS {
            let options = pegged(if index % 2 == 0 { b'M' } else { b'R' });
            self.enter(Source::Managed, |number| {
                (EnterOrder { price: MARKET_PRICE, ..limit_order(number, true, BID) }, options)
            });
        }
        self.venue.play()?;
        let before = self.venue.reprices();
        let (time, _) = self.time_quotes(Source::Uqdf, QUOTES)?;
        let reprices = self.venue.reprices() - before;
        ensure!(reprices >= u64::from(FOLLOWERS * QUOTES), "only {reprices} orders moved");
        self.cancel_last(Source::Managed, FOLLOWERS)?;
        Ok((time, reprices as usize))
    }
}

pub(crate) fn run(options: &Options, report: &mut Report) -> Result<()> {
    let (mut plain, mut crowded) = (Market::start()?, Market::start()?);
    crowded.add_sleepers()?;
    let mut rounds: [Rounds; 5] = Default::default();
    for _ in 0..options.rounds {
        let round = [
            plain.time_orders()?,
            plain.time_quotes(Source::Uqdf, BATCH)?,
            plain.time_quotes(Source::Opra, BATCH)?,
            crowded.time_quotes(Source::Uqdf, BATCH)?,
            plain.time_reprices()?,
        ];
        rounds.iter_mut().zip(round).for_each(|(rounds, (time, count))| rounds.push(time, count));
    }
    ensure!(crowded.venue.reprices() == 0, "a quote moved an order that should have slept");
    for (name, rounds) in
        ["order", "uqdf_quote", "opra_quote", "idle_quote", "reprice"].iter().zip(&rounds)
    {
        report.figure(&format!("{name}_ns"), rounds.median_ns());
    }
    let [order, uqdf, opra, idle, reprice] = &rounds;
    report.figure("quote_to_order_ratio", uqdf.ratio_to(order).max(opra.ratio_to(order)));
    report.figure("idle_quote_ratio", idle.ratio_to(uqdf));
    report.figure("reprice_to_order_ratio", reprice.ratio_to(order));
    Ok(())
}
