//! Seeded flows in one stock.

use anyhow::Result;
use fastrand::Rng;
use insidequote_matching::{ClientOrderId, Price, Quantity, Side};

use super::flow::{Flow, Recorder};

const START_CENTS: u32 = 10_000;

/// How members behave.
struct Mood {
    /// The number of resting orders above which they cancel more than they add.
    crowd: usize,
    /// Out of 100 messages, how many take liquidity.
    takers: u32,
    /// The most round lots in an order that takes.
    sweep_lots: u32,
    /// How many cents through the centre it may reach.
    sweep_cents: u32,
    /// How many cents behind the centre orders rest. Most are much nearer.
    depth_cents: u32,
}

struct Members {
    random: Rng,
    recorder: Recorder,
    /// Roughly oldest first. Some have since been filled.
    entered: Vec<ClientOrderId>,
}

impl Members {
    fn new() -> Result<Self> {
        Ok(Self { random: Rng::with_seed(1), recorder: Recorder::new()?, entered: Vec::new() })
    }

    /// One member acts. `sellers` out of 100 takers sell.
    fn act(&mut self, centre: u32, sellers: u32, mood: &Mood) {
        let Self { random, recorder, entered } = self;
        let price = |side, through: i32| {
            let cents = if side == Side::Buy { through } else { -through };
            Price::cents(centre.saturating_add_signed(cents))
        };
        if random.u32(..100) < mood.takers {
            let side = if random.u32(..100) < sellers { Side::Sell } else { Side::Buy };
            let limit = price(side, random.u32(1..=mood.sweep_cents) as i32);
            recorder.enter(side, limit, Quantity(100 * random.u32(1..=mood.sweep_lots)), true);
        } else if entered.is_empty()
            || random.u32(..100) < if entered.len() < mood.crowd { 60 } else { 40 }
        {
            let side = if random.bool() { Side::Sell } else { Side::Buy };
            let behind = (random.f64().powi(3) * f64::from(mood.depth_cents)) as i32 + 1;
            let size = Quantity(100 * random.u32(1..=5));
            entered.push(recorder.enter(side, price(side, -behind), size, false));
        } else {
            // Half of the cancels are for a recent order, and half for any.
            let oldest = if random.bool() { entered.len().saturating_sub(64) } else { 0 };
            recorder.cancel(entered.swap_remove(random.usize(oldest..entered.len())));
        }
    }
}

/// A quiet market, in which nine orders in ten end in a cancel.
pub(super) fn cancel_heavy(messages: u32) -> Result<Flow> {
    let mood = Mood { crowd: 10_000, takers: 2, sweep_lots: 3, sweep_cents: 3, depth_cents: 200 };
    let (mut members, mut centre) = (Members::new()?, START_CENTS);
    while members.recorder.messages() < messages as usize {
        if members.random.u32(..2_000) == 0 {
            centre = (centre + members.random.u32(..3) - 1).max(START_CENTS / 2);
        }
        members.act(centre, 50, &mood);
    }
    members.recorder.finish("cancel_heavy")
}

/// The price falls by 40% and comes back, with sweeps through a thin, wide book.
pub(super) fn flash_crash(messages: u32) -> Result<Flow> {
    let mood = Mood { crowd: 5_000, takers: 10, sweep_lots: 15, sweep_cents: 50, depth_cents: 500 };
    let mut members = Members::new()?;
    while members.recorder.messages() < messages as usize {
        // From -1 at the start, through 0 at the bottom, to 1 at the end.
        let time = members.recorder.messages() as f64 / f64::from(messages) * 2.0 - 1.0;
        let centre = f64::from(START_CENTS) * (0.6 + 0.4 * time.abs());
        members.act(centre as u32, if time < 0.0 { 80 } else { 20 }, &mood);
    }
    members.recorder.finish("flash_crash")
}
