//! Two shards on two cores against one, each fed from memory.
//!
//! A shard's journal threads are kept to its own core, so that the lone shard borrows no other.

use std::sync::mpsc::{Receiver, Sender, channel};
use std::time::Instant;

use anyhow::{Result, ensure};
use insidequote_feed::Size;
use insidequote_protocols::ouch5::Options;
use insidequote_venue::pin_to_core;

use crate::report::Report;
use crate::timing::Rounds;
use crate::venue::fed::{Fed, Source};
use crate::venue::messages::{BID, OFFER, Quoter, cancel, plain_order};

const ROUNDS: usize = 25;
const ORDERS: u32 = 50_000;
/// Each order is cancelled this many orders later.
const RESTING: u32 = 1_000;

/// Queues a round, reports when the last one ended, and plays it on the word.
fn serve(core: usize, go: &Receiver<()>, done: &Sender<Instant>) -> Result<()> {
    pin_to_core(core)?;
    let (mut venue, mut quoter, mut finished) = (Fed::start()?, Quoter::new()?, Instant::now());
    venue.queue(Source::Uqdf, quoter.uqdf(BID, OFFER, Size(100))?);
    for first in (1..).step_by(ORDERS as usize) {
        for number in first..first + ORDERS {
            venue.queue(Source::Fast, &plain_order(number).to_bytes(&Options::NONE));
            venue.queue(
                Source::Fast,
                &cancel(number.saturating_sub(RESTING)).to_bytes(&Options::NONE),
            );
        }
        if done.send(finished).is_err() || go.recv().is_err() {
            break;
        }
        venue.play()?;
        finished = Instant::now();
        ensure!(venue.open_orders("tcp")? == RESTING as usize, "some orders did not rest");
    }
    Ok(())
}

pub(crate) fn run(report: &mut Report) -> Result<()> {
    let (mut alone, mut together) = (Rounds::default(), Rounds::default());
    std::thread::scope(|scope| {
        let shards = [0, 1].map(|core| {
            let ((go, hears_go), (says_done, done)) = (channel(), channel());
            (go, done, scope.spawn(move || serve(core, &hears_go, &says_done)))
        });
        let round = |playing: &[usize], rounds: &mut Rounds| {
            let start = Instant::now();
            playing.iter().try_for_each(|&shard| shards[shard].0.send(()).ok())?;
            let ends: Option<Vec<_>> =
                playing.iter().map(|&shard| shards[shard].1.recv().ok()).collect();
            rounds.push(ends?.into_iter().max()? - start, playing.len() * 2 * ORDERS as usize);
            Some(())
        };
        // A shard that fails hangs up, and its thread gives the reason.
        if shards.iter().all(|(_, done, _)| done.recv().is_ok()) {
            (0..ROUNDS).try_for_each(|index| {
                round(&[index % 2], &mut alone).and_then(|()| round(&[0, 1], &mut together))
            });
        }
        shards
            .map(|(.., thread)| thread)
            .into_iter()
            .try_for_each(|thread| thread.join().expect("no panic"))
    })?;
    report.figure("one_shard_message_ns", alone.median_ns());
    report.figure("two_shard_speedup", alone.ratio_to(&together));
    Ok(())
}
