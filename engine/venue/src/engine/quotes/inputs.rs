//! What the feeds' inputs do to the matcher.

use insidequote_matching::{Command, InstrumentId, Quote, Refusal, Venue};

use super::Freshness;
use crate::engine::{Effects, Engine, Listing};
use crate::record::Channel;

impl Engine {
    /// Whether an instrument's away quotes are stale. The matcher is told so only of stocks, and
    /// of series that have had an order.
    pub fn is_stale(&self, instrument: InstrumentId) -> bool {
        self.quotes.freshness.is_stale(instrument)
    }

    pub(crate) fn freshness(&self) -> &Freshness {
        &self.quotes.freshness
    }

    #[inline]
    pub(in crate::engine) fn take_quote(
        &mut self,
        instrument: InstrumentId,
        venue: Venue,
        [bid, offer]: [Option<Quote>; 2],
        effects: &mut impl Effects,
    ) -> Result<(), Refusal> {
        let has_changed = self.quotes.update(instrument, venue, bid, offer)?;
        let is_first = self.quotes.freshness.take_renewal(instrument);
        // The new prices go first, so that a peg wakes to them and not to the old.
        if has_changed || is_first {
            self.run(&self.quotes.best(instrument), effects)?;
        }
        if is_first && self.matcher.is_stale(instrument) {
            self.run(&Command::Stale { instrument, stale: false }, effects)?;
        }
        Ok(())
    }

    pub(in crate::engine) fn renew_quotes(
        &mut self,
        instrument: InstrumentId,
        channel: Channel,
    ) -> Result<(), Refusal> {
        if !self.quotes.freshness.is_listed(instrument) {
            return Err(Refusal::UnknownId);
        }
        self.quotes.wipe(instrument, None);
        self.quotes.freshness.renew(instrument, channel);
        Ok(())
    }

    pub(in crate::engine) fn wipe_quotes(
        &mut self,
        channel: Channel,
        venue: Option<Venue>,
        effects: &mut impl Effects,
    ) -> Result<(), Refusal> {
        for index in 0..self.directory.equities().len() {
            let (instrument, _) = self.directory.equities()[index];
            let is_carried = self.quotes.freshness.channel(instrument) == channel;
            if is_carried && self.quotes.wipe(instrument, venue) {
                self.run(&self.quotes.best(instrument), effects)?;
            }
        }
        Ok(())
    }

    pub(in crate::engine) fn mark_stale(
        &mut self,
        channel: Option<Channel>,
        effects: &mut impl Effects,
    ) -> Result<(), Refusal> {
        self.quotes.freshness.fail(channel);
        for index in 0..self.directory.equities().len() {
            self.tell_if_stale(self.directory.equities()[index].0, effects)?;
        }
        for index in 0..self.quotes.freshness.watched().len() {
            self.tell_if_stale(self.quotes.freshness.watched()[index], effects)?;
        }
        Ok(())
    }

    /// Before an instrument's first order, the matcher learns what it was spared.
    #[inline]
    pub(in crate::engine) fn watch_quotes(
        &mut self,
        command: &Command,
        effects: &mut impl Effects,
    ) -> Result<(), Refusal> {
        match command {
            Command::Enter(new) if self.quotes.freshness.is_unwatched(new.instrument) => {
                let listing = self.directory.listing(new.instrument);
                let is_series = matches!(listing, Some(Listing::Series { .. }));
                self.quotes.freshness.watch(new.instrument, is_series);
                self.tell_if_stale(new.instrument, effects)
            }
            _ => Ok(()),
        }
    }

    #[cold]
    fn tell_if_stale(
        &mut self,
        instrument: InstrumentId,
        effects: &mut impl Effects,
    ) -> Result<(), Refusal> {
        if self.is_stale(instrument) && !self.matcher.is_stale(instrument) {
            self.run(&Command::Stale { instrument, stale: true }, effects)?;
        }
        Ok(())
    }
}
