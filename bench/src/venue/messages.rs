//! Orders and quotes for a stock at about $100, and for one of its options.

use anyhow::{Context, Result};
use insidequote_feed::opra::{BlockBuilder, SeriesKey};
use insidequote_feed::sip::{self, SizeUnit};
use insidequote_feed::{self as feed, Level, Quote, Size, UnixNanos, Venue, mold, uqdf};
use insidequote_protocols::ouch5::{CancelOrder, EnterOrder, UserRefNum};
use insidequote_protocols::wire::{Alpha, Code, Price, Sequence, Shares};

/// Whole cents.
#[derive(Clone, Copy)]
pub(crate) struct Cents(pub(crate) u32);

pub(crate) const BID: Cents = Cents(9_995);
pub(crate) const OFFER: Cents = Cents(10_005);

pub(crate) fn limit_order(number: u32, buys: bool, limit: Cents) -> EnterOrder {
    EnterOrder {
        user_ref_num: UserRefNum::new(number),
        side: Code(if buys { b'B' } else { b'S' }),
        quantity: Shares::new(100),
        symbol: Alpha(*b"XYZ     "),
        price: Price::new(u64::from(limit.0) * 100),
        time_in_force: Code(b'0'),
        display: Code(b'Y'),
        capacity: Code(b'P'),
        iso: Code(b'N'),
        cross_type: Code(b'N'),
        cl_ord_id: Alpha::BLANK,
    }
}

/// A displayed order that rests within ten cents of the away quote, on either side.
pub(crate) fn plain_order(number: u32) -> EnterOrder {
    let scattered = number.wrapping_mul(0x9E37_79B9) >> 16;
    let (buys, behind) = (scattered.is_multiple_of(2), scattered / 2 % 10);
    limit_order(number, buys, Cents(if buys { BID.0 - behind } else { OFFER.0 + behind }))
}

pub(crate) fn cancel(number: u32) -> CancelOrder {
    CancelOrder { user_ref_num: UserRefNum::new(number), quantity: Shares::new(0) }
}

/// Makes each feed's packets, a quote in each.
pub(crate) struct Quoter {
    mold: mold::PacketBuilder,
    opra: BlockBuilder,
    series: SeriesKey,
}

fn quote(bid: Cents, offer: Cents, size: Size) -> Quote {
    let level = |cents: Cents| Level::new(feed::Price::from_decimal(cents.0.into(), 2)?, size);
    Quote { bid: level(bid), offer: level(offer) }
}

impl Quoter {
    pub(crate) fn new() -> Result<Self> {
        let mold = mold::PacketBuilder::new(Alpha(*b"BENCH     "), Sequence::FIRST, 1_400);
        let series = "XYZ990116C00100000".parse().ok().context("a series' name")?;
        Ok(Self { mold, opra: BlockBuilder::default(), series })
    }

    pub(crate) fn uqdf(&mut self, bid: Cents, offer: Cents, size: Size) -> Result<&[u8]> {
        let (symbol, venue) = (Alpha(*b"XYZ        "), Venue::new(b'P').context("a venue")?);
        let update = sip::Update {
            time: UnixNanos(1),
            event: sip::Event::Quote { symbol, venue, quote: quote(bid, offer, size) },
        };
        self.mold.push(&uqdf::Message::from_update(
            &update,
            SizeUnit::Shares,
            uqdf::QuoteFormat::Current,
        )?)?;
        self.mold.flush().context("a packet")
    }

    pub(crate) fn opra(&mut self, bid: Cents, offer: Cents, size: Size) -> Result<&[u8]> {
        self.opra.push(
            self.series,
            Venue::new(b'C').context("a venue")?,
            quote(bid, offer, size),
        )?;
        self.opra.flush(UnixNanos(1)).context("a block")
    }
}
