//! The UTP Trade Data Feed, binary 3.0c: trades in Nasdaq-listed stocks.
//!
//! The layouts are those of the fractional-share release. No capture was available.

mod layouts;

use insidequote_protocols::wire::{Alpha, Code, Fields, Sink, Visitor};
use zerocopy::FromZeros;

use crate::codec::{DecodeError, Encode, EncodeError, expect_end, message_enum};
use crate::quote::{Price, Size, UnixNanos, Venue};
use crate::sip::{self, Event, Update};
use crate::uqdf::{self, Header, LongPrice, Time};
pub use layouts::*;

const MILLIONTHS_PER_SHARE: u64 = 1_000_000;

message_enum! {
    /// The messages that only this feed has.
    pub enum Body {
        ShortTrade, LongTrade, TradeCancel, TradeCorrection, AsOfTrade, EndOfTradeReporting,
        EndOfLastSaleEligibility,
    }
}

/// Any message.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Message<'a> {
    /// About trades.
    Own(Body),
    /// An administrative or control message that UQDF carries too.
    Shared(uqdf::Message<'a>),
}

impl<'a> Message<'a> {
    /// Decodes one whole message, as MoldUDP64 delivers it.
    #[inline]
    pub fn decode(bytes: &'a [u8]) -> Result<Self, DecodeError> {
        let mut rest = bytes;
        match Body::take(&mut rest) {
            Err(DecodeError::UnknownType) if matches!(bytes, [_, b'A' | b'C', ..]) => {
                uqdf::Message::decode(bytes).map(Self::Shared)
            }
            body => body.and_then(|body| expect_end(rest).map(|()| Self::Own(body))),
        }
    }

    /// The name of the message's struct.
    pub fn name(&self) -> &'static str {
        match self {
            Self::Own(body) => body.name(),
            Self::Shared(message) => message.name(),
        }
    }

    /// An [`Event::LastSale`] if this is a trade that may set the last sale. Halts and bands are
    /// left to UQDF, so that none is taken twice.
    #[inline]
    pub fn update(&self) -> Result<Option<Update>, DecodeError> {
        let (header, symbol, price, volume, is_eligible) = match self {
            Self::Own(Body::ShortTrade(it)) => {
                let is_eligible = is_eligible(it.sale_condition, it.consolidated_price_change);
                let price = Price::from_decimal(it.price.get().into(), 2).unwrap_or_default();
                (it.header, sip::widen(it.symbol), price, it.volume, is_eligible)
            }
            Self::Own(Body::LongTrade(it)) => {
                let is_eligible = is_eligible(it.sale.sale_condition, it.consolidated_price_change);
                (it.header, it.symbol, it.sale.price.exact()?, it.sale.volume, is_eligible)
            }
            _ => return Ok(None),
        };
        let venue = Venue::new(header.originator.0).ok_or(DecodeError::Invalid("originator"))?;
        let size = Size(volume.get() / MILLIONTHS_PER_SHARE);
        let event = Event::LastSale { symbol, venue, price, size };
        let update = Update { time: UnixNanos(header.sip_time.get()), event };
        Ok((is_eligible && price != Price::default()).then_some(update))
    }

    /// The regular trade that says `update`, which must be a last sale. It takes the short form
    /// if it can.
    pub fn from_update(update: &Update) -> Result<Message<'static>, EncodeError> {
        let Event::LastSale { symbol, venue, price, size } = update.event else {
            return Err(EncodeError::Inexact("event"));
        };
        let header = Header {
            originator: Code(venue.letter()),
            sub_market: Code::BLANK,
            sip_time: Time::new(update.time.0),
            ..Header::new_zeroed()
        };
        let volume = size.0.checked_mul(MILLIONTHS_PER_SHARE);
        let sale = Sale {
            price: LongPrice::of(price)?,
            volume: Volume::new(volume.ok_or(EncodeError::Inexact("size"))?),
            sale_condition: Alpha(*b"@   "),
            trade_through_exempt: Code::BLANK,
            ..Sale::new_zeroed()
        };
        let last_changed = Code(b'1');
        let long = LongTrade {
            header,
            reporting_facility_time: Time::default(),
            symbol,
            sale,
            consolidated_price_change: last_changed,
            participant_price_change: last_changed,
        };
        Ok(Message::Own(shorten(&long).map_or(long.into(), Body::from)))
    }
}

/// Some conditions always set the last sale and some never do. The rest, such as a late report,
/// depend on the day so far, which the SIP knows.
#[inline]
fn is_eligible(conditions: Alpha<4>, consolidated_price_change: Code) -> bool {
    conditions.0.iter().all(|condition| match condition {
        b' ' | b'@' | b'A' | b'B' | b'D' | b'F' | b'K' | b'O' | b'S' | b'X' | b'Y' => true,
        b'1' | b'5' | b'6' => true,
        b'C' | b'H' | b'I' | b'M' | b'N' | b'Q' | b'R' | b'T'..=b'W' | b'7' => false,
        _ => matches!(consolidated_price_change.0, b'1' | b'3' | b'5' | b'7'),
    })
}

fn shorten(long: &LongTrade) -> Option<ShortTrade> {
    Some(ShortTrade {
        header: long.header,
        reporting_facility_time: long.reporting_facility_time,
        symbol: Alpha::new(long.symbol.trimmed()).ok()?,
        trade_id: long.sale.trade_id,
        price: long.sale.price.shorten()?,
        volume: long.sale.volume,
        sale_condition: long.sale.sale_condition,
        trade_through_exempt: long.sale.trade_through_exempt,
        consolidated_price_change: long.consolidated_price_change,
        participant_price_change: long.participant_price_change,
    })
}

impl Encode for Message<'_> {
    fn encoded_len(&self) -> usize {
        match self {
            Self::Own(body) => body.encoded_len(),
            Self::Shared(message) => message.encoded_len(),
        }
    }

    fn encode(&self, out: &mut impl Sink) {
        match self {
            Self::Own(body) => body.encode(out),
            Self::Shared(message) => message.encode(out),
        }
    }
}

impl Fields for Message<'_> {
    fn visit(&self, visitor: &mut Visitor<'_>) {
        match self {
            Self::Own(body) => body.visit(visitor),
            Self::Shared(message) => message.visit(visitor),
        }
    }
}
