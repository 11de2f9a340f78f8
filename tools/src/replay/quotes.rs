//! Recorded quotes: the other markets' as UQDF, and Nasdaq's own as a member's orders.

use std::collections::{BTreeMap, HashMap};
use std::time::Duration;

use anyhow::Result;
use insidequote_feed::{Level, Quote, Side, Venue, sip};
use insidequote_matching::{PortId, Timestamp};
use insidequote_protocols::ouch5::{Symbol, UserRefNum};
use insidequote_protocols::wire::Shares;

use super::stock::Stock;
use crate::sandbox::{Inline, Plan, Sandbox};

/// Nasdaq's code in TAQ.
const NASDAQ: Venue = Venue::new(b'T').expect("it is a letter");

pub(super) struct Quotes {
    port: PortId,
    lifetime: Option<Duration>,
    /// When each standing quote came. `None` is the one that our orders stand for.
    times: HashMap<Symbol, BTreeMap<Option<Venue>, Timestamp>>,
    orders: HashMap<(Symbol, Side), (Level, UserRefNum)>,
}

impl Quotes {
    pub(super) fn new(plan: &mut Plan, lifetime: Option<Duration>) -> Self {
        let port = plan.port("nasdaq", "");
        Self { port, lifetime, times: HashMap::new(), orders: HashMap::new() }
    }

    pub(super) fn play_taq(
        &mut self,
        sandbox: &mut Sandbox<Inline>,
        (stock, time): (Stock, Timestamp),
        venue: Venue,
        quote: Quote,
    ) -> Result<()> {
        let venue = Some(venue).filter(|&venue| venue != NASDAQ);
        self.times.entry(stock.symbol).or_default().insert(venue, time);
        self.set(sandbox, stock, venue, stock.round_quote(quote))
    }

    /// The message goes as it was captured, unless its prices have to be rounded.
    pub(super) fn play_uqdf(
        &mut self,
        sandbox: &mut Sandbox<Inline>,
        (stock, time): (Stock, Timestamp),
        message: &[u8],
        event: sip::Event,
    ) -> Result<()> {
        if let sip::Event::Quote { venue, quote, .. } = event {
            self.times.entry(stock.symbol).or_default().insert(Some(venue), time);
            if stock.round_quote(quote) != quote {
                return self.set(sandbox, stock, Some(venue), stock.round_quote(quote));
            }
        }
        sandbox.send_uqdf(message)
    }

    /// Withdraws the stock's quotes that are older than their lifetime, oldest first.
    pub(super) fn expire(
        &mut self,
        sandbox: &mut Sandbox<Inline>,
        (stock, time): (Stock, Timestamp),
    ) -> Result<()> {
        let (Some(lifetime), Some(times)) = (self.lifetime, self.times.get_mut(&stock.symbol))
        else {
            return Ok(());
        };
        let mut old: Vec<_> =
            times.extract_if(.., |_, since| time.since(*since) > lifetime).collect();
        old.sort_by_key(|&(_, since)| since);
        old.into_iter().try_for_each(|(venue, _)| self.set(sandbox, stock, venue, Quote::EMPTY))
    }

    fn set(
        &mut self,
        sandbox: &mut Sandbox<Inline>,
        stock: Stock,
        venue: Option<Venue>,
        quote: Quote,
    ) -> Result<()> {
        if let Some(venue) = venue {
            return sandbox.announce(sip::Event::Quote { symbol: stock.name, venue, quote });
        }
        // Both old sides go before a new one comes, or the member would trade with itself.
        let sides = [(Side::Bid, quote.bid), (Side::Offer, quote.offer)];
        for (side, level) in sides {
            let key = (stock.symbol, side);
            if let Some(&(_, number)) = self.orders.get(&key).filter(|old| Some(old.0) != level) {
                self.orders.remove(&key);
                sandbox.cancel(self.port, number, Shares::new(0))?;
            }
        }
        for (side, level) in sides {
            let key = (stock.symbol, side);
            if let Some(level) = level.filter(|_| !self.orders.contains_key(&key)) {
                let number =
                    sandbox.enter(self.port, &stock.ticket(side, level.size, level.price))?;
                self.orders.insert(key, (level, number));
            }
        }
        Ok(())
    }
}
