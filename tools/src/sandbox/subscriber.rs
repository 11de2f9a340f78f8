//! A subscriber to the venue's ITCH, and whether its book is the matcher's.

use std::fmt;
use std::fs::File;
use std::io::{self, BufWriter, Write};
use std::path::Path;

use anyhow::{Context, Result};
use insidequote_feed::{self as feed, itch, mold};
use insidequote_matching::Side;
use insidequote_venue::{Engine, Listing};
use serde::Serialize;

#[derive(Default, Serialize)]
pub(crate) struct Report {
    pub(super) messages: u64,
    comparisons: u64,
    orders_compared: u64,
    /// The first thing that was wrong.
    fault: Option<String>,
}

impl Report {
    pub(super) fn passed(&self) -> bool {
        self.fault.is_none()
    }
}

impl fmt::Display for Report {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { messages, comparisons, orders_compared, fault } = self;
        match fault {
            Some(fault) => write!(f, "Book from ITCH: FAILED, {fault}"),
            None => write!(
                f,
                "Book from ITCH: equals the matcher's\n  \
                 messages: {messages}, comparisons: {comparisons}, orders in them: {orders_compared}"
            ),
        }
    }
}

#[derive(Default)]
pub(super) struct Subscriber {
    book: itch::Book,
    file: Option<BufWriter<File>>,
    /// How many packets have said that there is nothing more.
    pub(super) heartbeats: u64,
    pub(super) report: Report,
}

impl Subscriber {
    pub(super) fn new(save_to: Option<&Path>) -> Result<Self> {
        let create = |path: &Path| {
            File::create_new(path).with_context(|| format!("cannot create {}", path.display()))
        };
        Ok(Self { file: save_to.map(create).transpose()?.map(BufWriter::new), ..Self::default() })
    }

    pub(super) fn receive(&mut self, datagram: &[u8]) -> io::Result<()> {
        let packet = match mold::Packet::parse(datagram) {
            Ok(packet) => packet,
            Err(error) => {
                self.fail(error);
                return Ok(());
            }
        };
        let (expected, first) = (self.report.messages + 1, packet.sequence().get());
        if first != expected {
            self.fail(format_args!("message {first} came in place of {expected}"));
        }
        self.heartbeats += u64::from(packet.messages().next().is_none());
        for (number, bytes) in (first..).zip(packet.messages()) {
            self.report.messages += 1;
            let decoded = itch::Message::decode(bytes).map_err(anyhow::Error::from);
            if let Err(error) = decoded.and_then(|message| Ok(self.book.apply(&message)?)) {
                self.fail(format_args!("message {number}: {error}"));
            }
            if let Some(file) = &mut self.file {
                file.write_all(&(bytes.len() as u16).to_be_bytes())?;
                file.write_all(bytes)?;
            }
        }
        Ok(())
    }

    /// How many orders both books have, or where they differ.
    pub(super) fn compare(&self, engine: &Engine) -> Result<u64, String> {
        let mut orders = 0;
        for (instrument, listing) in engine.directory().listings() {
            let &Listing::Equity { symbol, .. } = listing else { continue };
            for (side, feed_side) in [(Side::Buy, feed::Side::Bid), (Side::Sell, feed::Side::Offer)]
            {
                let ours = engine.matcher().displayed(instrument, side);
                let ours =
                    ours.map(|it| (it.reference.0, it.price.ten_thousandths(), it.quantity.0));
                let seen = self.book.orders(symbol, feed_side);
                let seen = seen.map(|it| (it.reference.get(), it.price.get(), it.shares.get()));
                // ITCH cannot tell an order's rank, so the two may list them in another order.
                let (mut ours, mut seen): (Vec<_>, Vec<_>) = (ours.collect(), seen.collect());
                ours.sort_unstable();
                seen.sort_unstable();
                if ours != seen {
                    let after = self.report.messages;
                    return Err(format!("{symbol} {feed_side:?}s differ after message {after}"));
                }
                orders += ours.len() as u64;
            }
        }
        Ok(orders)
    }

    pub(super) fn record(&mut self, comparison: Result<u64, String>) {
        self.report.comparisons += 1;
        match comparison {
            Ok(orders) => self.report.orders_compared += orders,
            Err(difference) => self.fail(difference),
        }
    }

    pub(super) fn fail(&mut self, fault: impl fmt::Display) {
        self.report.fault.get_or_insert_with(|| fault.to_string());
    }

    pub(super) fn finish(self) -> Result<Report> {
        self.file.map_or(Ok(()), |mut file| file.flush()).context("cannot save the ITCH")?;
        Ok(self.report)
    }
}
