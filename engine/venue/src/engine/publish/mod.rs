//! Market data: ITCH for equities, Top of Market for options.
//!
//! Publishers are given only trades and the events that are marked as market data, so hidden
//! orders have no way into a feed.

mod itch;
mod picture;
mod tom;

use insidequote_matching::{Event, InstrumentId, Matcher, Session};
use serde::{Deserialize, Serialize};

use super::directory::{Directory, Listing};
use super::output::{Effects, Output};
use crate::record::BrokenTrade;

#[derive(Default, Serialize, Deserialize)]
pub(super) struct Publishers {
    tom: tom::Publisher,
    pub(super) halted_equities: u32,
}

impl Publishers {
    /// The streams begin, with their reference data.
    pub(super) fn begin(
        &mut self,
        directory: &Directory,
        matcher: &Matcher,
        out: &mut Output<impl Effects>,
    ) {
        itch::system_event(b'O', out);
        self.tom = tom::Publisher::default();
        self.tom.system_state(b'S', out);
        for (instrument, _) in directory.listings() {
            self.list(instrument, directory, matcher, out);
        }
    }

    pub(super) fn list(
        &mut self,
        instrument: InstrumentId,
        directory: &Directory,
        matcher: &Matcher,
        out: &mut Output<impl Effects>,
    ) {
        let listing = directory.instruments[instrument.index()];
        let class = directory.class(listing.class());
        match listing {
            Listing::Equity { symbol, locate, .. } => {
                let halted = matcher.state(listing.class()).is_some_and(|(_, halted)| halted);
                let stock = itch::Stock { symbol, locate };
                stock.list(&class.rules, halted, out);
                if matcher.has_price_test(instrument) {
                    stock.publish(&Event::PriceTest { instrument, on: true }, out);
                }
            }
            Listing::Series { key, .. } => {
                self.tom.list(instrument, key, class, directory.symbol(instrument), out)
            }
        }
    }

    /// The venue is about to move from one session to another.
    pub(super) fn announce(&mut self, from: Session, to: Session, out: &mut Output<impl Effects>) {
        let codes = [
            (b'S', from == Session::Closed && to != Session::Closed),
            (b'Q', from != Session::MarketHours && to == Session::MarketHours),
            (b'M', from == Session::MarketHours && to != Session::MarketHours),
        ];
        for (code, _) in codes.into_iter().filter(|&(_, applies)| applies) {
            itch::system_event(code, out);
        }
    }

    pub(super) fn break_trade(
        &mut self,
        trade: &BrokenTrade,
        listing: &Listing,
        out: &mut Output<impl Effects>,
    ) {
        match *listing {
            Listing::Equity { symbol, locate, .. } => {
                itch::Stock { symbol, locate }.break_trade(trade, out)
            }
            Listing::Series { .. } => self.tom.break_trade(trade, out),
        }
    }

    /// The venue has closed for the day.
    pub(super) fn end(&mut self, out: &mut Output<impl Effects>) {
        itch::system_event(b'E', out);
        itch::system_event(b'C', out);
        self.tom.system_state(b'C', out);
    }

    #[inline(always)]
    pub(super) fn publish(
        &mut self,
        event: &Event,
        directory: &Directory,
        out: &mut Output<impl Effects>,
    ) {
        match *event {
            Event::Shown { instrument, .. } | Event::Unshown { instrument, .. } => {
                self.publish_for(instrument, event, directory, out)
            }
            _ => self.publish_other(event, directory, out),
        }
    }

    fn publish_other(
        &mut self,
        event: &Event,
        directory: &Directory,
        out: &mut Output<impl Effects>,
    ) {
        let instrument = match *event {
            Event::Trade(trade) => trade.instrument,
            Event::Imbalance(imbalance) => imbalance.instrument,
            Event::Top { instrument, .. }
            | Event::Crossed { instrument, .. }
            | Event::PriceTest { instrument, .. } => instrument,
            Event::Halted { class, .. } | Event::Session { class, .. } => {
                match directory.class(class).equity {
                    Some(instrument) => instrument,
                    None => return self.tom.class_event(event, directory.class(class), out),
                }
            }
            _ => return,
        };
        if let Event::Halted { halted, .. } = *event {
            self.halted_equities =
                self.halted_equities.saturating_add_signed(if halted { 1 } else { -1 });
        }
        self.publish_for(instrument, event, directory, out);
    }

    #[inline(always)]
    fn publish_for(
        &mut self,
        instrument: InstrumentId,
        event: &Event,
        directory: &Directory,
        out: &mut Output<impl Effects>,
    ) {
        match directory.instruments[instrument.index()] {
            Listing::Equity { symbol, locate, .. } => {
                itch::Stock { symbol, locate }.publish(event, out)
            }
            Listing::Series { .. } => self.tom.series_event(event, instrument, out),
        }
    }
}
