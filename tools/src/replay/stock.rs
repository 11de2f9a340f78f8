//! A stock as a replay lists it.

use insidequote_feed::{self as feed, Level, Quote, Side, Size, sip};
use insidequote_protocols::ouch5::{self, Symbol};
use insidequote_protocols::wire::{Alpha, Price, Shares};

use crate::ticket::Ticket;

const DOLLAR: u64 = feed::Price::UNITS_PER_DOLLAR;
const NICKEL: u64 = DOLLAR / 20;
const TEN_THOUSANDTH: u64 = DOLLAR / 10_000;

#[derive(Clone, Copy)]
pub(super) struct Stock {
    pub(super) name: sip::Symbol,
    pub(super) symbol: Symbol,
    in_nickels: bool,
}

impl Stock {
    /// `None` for a name that order entry cannot carry.
    pub(super) fn new(name: sip::Symbol, in_nickels: bool) -> Option<Self> {
        let text = name.trimmed();
        let is_plain = text.iter().all(u8::is_ascii_graphic) && *text.first()? != b'#';
        Some(Self { name, symbol: Alpha::new(text).ok().filter(|_| is_plain)?, in_nickels })
    }

    pub(super) fn tick(self, near: Price) -> Price {
        Price::new(match near.get() {
            _ if self.in_nickels => 500,
            ..10_000 => 1,
            _ => 100,
        })
    }

    /// Bids round down and offers up, so that rounding locks no market.
    pub(super) fn round(self, side: Side, price: feed::Price) -> feed::Price {
        feed::Price::from_units(match side {
            _ if !self.in_nickels => price.units(),
            Side::Bid => price.units() / NICKEL * NICKEL,
            Side::Offer => price.units().div_ceil(NICKEL).saturating_mul(NICKEL),
        })
    }

    pub(super) fn round_quote(self, quote: Quote) -> Quote {
        let round = |side, level: Level| Level::new(self.round(side, level.price), level.size);
        Quote {
            bid: quote.bid.and_then(|bid| round(Side::Bid, bid)),
            offer: quote.offer.and_then(|offer| round(Side::Offer, offer)),
        }
    }

    /// A price that OUCH cannot carry becomes one that the venue rejects.
    pub(super) fn ticket(self, side: Side, size: Size, price: feed::Price) -> Ticket {
        let side = if side == Side::Bid { ouch5::Side::Buy } else { ouch5::Side::Sell };
        let units = price.units() / TEN_THOUSANDTH;
        let fits = price.units().is_multiple_of(TEN_THOUSANDTH) && units <= ouch5::MAX_PRICE.get();
        Ticket::new(side, self.symbol, shares(size), Price::new(if fits { units } else { 0 }))
    }
}

pub(super) fn shares(size: Size) -> Shares {
    Shares::new(size.0.try_into().unwrap_or(u32::MAX))
}
