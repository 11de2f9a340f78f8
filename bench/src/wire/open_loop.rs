//! Load at a set rate, whether or not the venue keeps up.

use std::collections::VecDeque;
use std::time::Duration;

use anyhow::{Result, bail, ensure};
use hdrhistogram::Histogram;
use insidequote_protocols::ouch5::{Accepted, Canceled, Options};
use insidequote_protocols::wire::Message;
use insidequote_transport::Transport;

use super::lane::Trader;
use super::latency::{self, Percentiles};
use crate::venue::messages::{cancel, plain_order};

const STEP: Duration = Duration::from_millis(250);
/// So that the book has depth, an order is cancelled this many orders later.
const RESTING: u32 = 200;
const BURST: usize = 32;

/// One rate's result.
pub(super) struct Load {
    /// Messages a second: two orders, two cancels and a quote in every five.
    pub(super) offered: u64,
    pub(super) achieved: u64,
    pub(super) latency: Percentiles,
}

impl Load {
    pub(super) fn is_saturated(&self) -> bool {
        self.achieved * 100 < self.offered * 95
    }
}

/// Each order is timed from when it was due to be sent, so waiting to send it counts.
pub(super) fn run(
    trader: &mut Trader<impl Transport>,
    offered: u64,
) -> Result<(Load, Histogram<u64>)> {
    let total = offered * STEP.as_millis() as u64 / 1_000;
    let (mut histogram, mut unanswered) =
        (latency::histogram(), VecDeque::with_capacity(total as usize));
    let (mut sent, mut first_open, mut cancels_unanswered) = (0, trader.last_number + 1, 0_u64);
    let start = trader.now();
    let due = |message: u64| start + Duration::from_nanos(message * 1_000_000_000 / offered);
    let (mut finished, mut stray) = (start, None);
    while sent < total
        || !unanswered.is_empty()
        || cancels_unanswered > 0
        || first_open <= trader.last_number
    {
        let now = trader.now();
        ensure!(
            now < start + STEP * 80,
            "the venue stopped answering at {offered} messages a second"
        );
        for _ in 0..BURST {
            let is_due = sent < total && due(sent) <= now;
            let depth = trader.last_number + 1 - first_open;
            if is_due && sent % 5 == 4 {
                trader.quote()?;
            } else if (is_due && sent % 5 % 2 == 1 && depth > RESTING)
                || (sent >= total && depth > 0)
            {
                if !trader.send(now, &cancel(first_open).to_bytes(&Options::NONE)) {
                    break;
                }
                (first_open, cancels_unanswered) = (first_open + 1, cancels_unanswered + 1);
            } else if is_due
                && trader.send(now, &plain_order(trader.last_number + 1).to_bytes(&Options::NONE))
            {
                trader.last_number += 1;
                unanswered.push_back(due(sent));
            } else {
                break;
            }
            sent += 1;
        }
        let mut accepted = 0;
        trader.turn(now, |reply| match &reply[..1] {
            Accepted::TYPE => accepted += 1,
            Canceled::TYPE => cancels_unanswered -= 1,
            kind => stray = Some(kind[0]),
        })?;
        if let Some(kind) = stray {
            bail!("the venue answered with a message of type {}", kind.escape_ascii());
        }
        if accepted > 0 {
            finished = trader.now();
            unanswered
                .drain(..accepted)
                .for_each(|due| latency::record(&mut histogram, finished - due));
        }
    }
    let achieved =
        (u128::from(total) * 1_000_000_000 / (finished - start).max(STEP).as_nanos()) as u64;
    Ok((Load { offered, achieved, latency: Percentiles::of(&histogram) }, histogram))
}
