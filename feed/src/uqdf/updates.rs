//! Between UQDF messages and [`Update`]s.

use insidequote_protocols::wire::{Alpha, Code};

use super::*;
use crate::codec::EncodeError;
use crate::quote::{Level, Price, Quote, Size, UnixNanos, Venue};
use crate::sip::{Event, PriceBands, RegSho, SizeUnit, Symbol, TradingAction, Update};

const SIP: Code = Code(b'E');
const FINRA: Code = Code(b'D');

const ACTIONS: [(Code, TradingAction); 4] = [
    (Code(b'H'), TradingAction::Halt),
    (Code(b'P'), TradingAction::Pause),
    (Code(b'Q'), TradingAction::QuotationOnly),
    (Code(b'T'), TradingAction::Resume),
];

const REG_SHO: [(Code, RegSho); 3] = [
    (Code(b'0'), RegSho::Unrestricted),
    (Code(b'1'), RegSho::Triggered),
    (Code(b'2'), RegSho::Continued),
];

fn meaning<T: Copy>(
    table: &[(Code, T)],
    code: Code,
    field: &'static str,
) -> Result<T, DecodeError> {
    let row = table.iter().find(|row| row.0 == code);
    row.map(|row| row.1).ok_or(DecodeError::Invalid(field))
}

fn code_of<T: PartialEq>(table: &[(Code, T)], meaning: T) -> Code {
    let row = table.iter().find(|row| row.1 == meaning);
    row.expect("the table lists every variant").0
}

/// Which pair of quote messages to write.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum QuoteFormat {
    /// `QE` and `QF`.
    Old,
    /// `QC` and `QD`.
    #[default]
    Current,
}

impl Message<'_> {
    /// What the message means to the venue, if anything. `sizes` is the feed's unit.
    #[inline]
    pub fn update(&self, sizes: SizeUnit) -> Result<Option<Update>, DecodeError> {
        let (header, event) = match &self.body {
            Body::ShortQuote(ShortQuote { header, quote })
            | Body::CombinedShortQuote(CombinedShortQuote { header, quote, .. }) => {
                (header, read_quote(header, &lengthen(quote), sizes)?)
            }
            Body::LongQuote(LongQuote { header, quote })
            | Body::CombinedLongQuote(CombinedLongQuote { header, quote, .. }) => {
                (header, read_quote(header, quote, sizes)?)
            }
            Body::CrossSroTradingAction(it) => {
                let (symbol, reason) = (it.symbol, it.reason);
                let action = meaning(&ACTIONS, it.action, "trading action")?;
                (&it.header, Event::TradingAction { symbol, action, reason })
            }
            Body::PriceBand(it) => {
                let (symbol, bands) = (it.symbol, read_bands(it)?);
                (&it.header, Event::PriceBands { symbol, bands })
            }
            Body::RegShoRestriction(it) => {
                let (symbol, state) = (it.symbol, meaning(&REG_SHO, it.action, "Reg SHO action")?);
                (&it.header, Event::RegSho { symbol, state })
            }
            Body::QuoteWipeOut(QuoteWipeOut { header }) => {
                let venue = (header.originator != SIP).then(|| originator(header)).transpose()?;
                (header, Event::QuoteWipeOut { venue })
            }
            _ => return Ok(None),
        };
        let time = UnixNanos(header.sip_time.get());
        Ok(Some(Update { time, event }))
    }

    /// The message that says `update`. A quote takes the short form if it can, and carries no
    /// appendages.
    pub fn from_update(
        update: &Update,
        sizes: SizeUnit,
        format: QuoteFormat,
    ) -> Result<Message<'static>, EncodeError> {
        let time = Time::new(update.time.0);
        let from = |venue: Option<Venue>| Header {
            originator: venue.map_or(SIP, |venue| Code(venue.letter())),
            sub_market: Code::BLANK,
            sip_time: time,
            participant_time: Time::default(),
            participant_token: Token::default(),
        };
        let body = match update.event {
            Event::Quote { symbol, venue, quote } => {
                quote_body(from(Some(venue)), write_quote(symbol, quote, sizes)?, format)
            }
            Event::TradingAction { symbol, action, reason } => Body::from(CrossSroTradingAction {
                header: from(None),
                symbol,
                action: code_of(&ACTIONS, action),
                action_sequence: ActionSequence::default(),
                action_time: time,
                reason,
            }),
            Event::PriceBands { symbol, bands } => Body::from(PriceBand {
                header: from(None),
                symbol,
                indicator: Code(if bands.is_some() { b'B' } else { b'D' }),
                effective_time: time,
                limit_down_price: write_price(bands.map(|it| it.lower).unwrap_or_default())?,
                limit_up_price: write_price(bands.map(|it| it.upper).unwrap_or_default())?,
            }),
            Event::RegSho { symbol, state } => Body::from(RegShoRestriction {
                header: from(None),
                symbol,
                action: code_of(&REG_SHO, state),
            }),
            Event::QuoteWipeOut { venue } => match from(venue) {
                // It would be read as wiping out every venue.
                header if venue.is_some() && header.originator == SIP => {
                    return Err(EncodeError::Inexact("venue"));
                }
                header => Body::from(QuoteWipeOut { header }),
            },
        };
        Ok(Message { body, tail: &[] })
    }
}

#[inline]
fn originator(header: &Header) -> Result<Venue, DecodeError> {
    Venue::new(header.originator.0).ok_or(DecodeError::Invalid("originator"))
}

#[inline]
fn read_price(price: LongPrice) -> Result<Price, DecodeError> {
    Price::from_decimal(price.get(), 6).ok_or(DecodeError::Invalid("price"))
}

fn write_price(price: Price) -> Result<LongPrice, EncodeError> {
    price.to_decimal(6).map(LongPrice::new).ok_or(EncodeError::Inexact("price"))
}

fn read_bands(message: &PriceBand) -> Result<Option<PriceBands>, DecodeError> {
    let lower = read_price(message.limit_down_price)?;
    let upper = read_price(message.limit_up_price)?;
    // `D`: suspended in a halt or pause. `F`: outside the hours of the rule.
    if matches!(message.indicator.0, b'D' | b'F') || upper == Price::default() {
        return Ok(None);
    }
    if lower > upper {
        return Err(DecodeError::Invalid("price band"));
    }
    Ok(Some(PriceBands { lower, upper }))
}

#[inline]
fn read_quote(header: &Header, it: &LongRoundLots, sizes: SizeUnit) -> Result<Event, DecodeError> {
    let eligible = matches!(it.flags.quote_condition.0, b'A' | b'B' | b'H' | b'O' | b'R' | b'Y');
    // `A`, `B`, `C`: the bid, the offer or both lie through the price bands and cannot execute.
    let luld = it.flags.luld_bbo_indicator.0;
    let side = |executable: bool, price, size: LongSize| {
        if !(eligible && executable) {
            return Ok(None);
        }
        let shares = Size(u64::from(size.get()) * sizes.shares());
        Ok(Level::new(read_price(price)?, shares))
    };
    Ok(Event::Quote {
        symbol: it.symbol,
        venue: originator(header)?,
        quote: Quote {
            bid: side(!matches!(luld, b'A' | b'C'), it.bid_price, it.bid_size)?,
            offer: side(!matches!(luld, b'B' | b'C'), it.ask_price, it.ask_size)?,
        },
    })
}

fn write_quote(
    symbol: Symbol,
    quote: Quote,
    sizes: SizeUnit,
) -> Result<LongRoundLots, EncodeError> {
    let write_size = |Size(shares)| match u32::try_from(shares / sizes.shares()) {
        Ok(size) if shares.is_multiple_of(sizes.shares()) => Ok(LongSize::new(size)),
        _ => Err(EncodeError::Inexact("size")),
    };
    let (bid, offer) = (quote.bid.unwrap_or_default(), quote.offer.unwrap_or_default());
    Ok(LongRoundLots {
        adf_time: Time::default(),
        symbol,
        bid_price: write_price(bid.price)?,
        bid_size: write_size(bid.size)?,
        ask_price: write_price(offer.price)?,
        ask_size: write_size(offer.size)?,
        flags: QuoteFlags {
            quote_condition: Code(match (quote.bid, quote.offer) {
                (Some(_), Some(_)) => b'R',
                (None, None) => b'L',
                _ => b'Y',
            }),
            sip_generated_update: Code::BLANK,
            luld_bbo_indicator: Code::BLANK,
            retail_interest_indicator: Code::BLANK,
            nbbo_appendage_indicator: Code(b'0'),
            luld_national_bbo_indicator: Code::BLANK,
        },
        adf_mpid_appendage_indicator: Code::BLANK,
    })
}

fn quote_body(header: Header, long: LongRoundLots, format: QuoteFormat) -> Body {
    let odd_lots = OddLotFlags {
        bolo_appendage_indicator: Code(b'0'),
        odd_lot_attachment_type: Code(b'0'),
        odd_lot_attachment_count: Count::default(),
    };
    let short = shorten(&long).filter(|_| header.originator != FINRA);
    match (format, short) {
        (QuoteFormat::Old, Some(quote)) => ShortQuote { header, quote }.into(),
        (QuoteFormat::Old, None) => LongQuote { header, quote: long }.into(),
        (QuoteFormat::Current, Some(quote)) => {
            CombinedShortQuote { header, quote, odd_lots }.into()
        }
        (QuoteFormat::Current, None) => CombinedLongQuote { header, quote: long, odd_lots }.into(),
    }
}

const MILLIONTHS_PER_CENT: u64 = 10_000;

#[inline]
fn lengthen(short: &ShortRoundLots) -> LongRoundLots {
    let price = |price: ShortPrice| LongPrice::new(u64::from(price.get()) * MILLIONTHS_PER_CENT);
    let mut symbol = Symbol::BLANK;
    symbol.0[..short.symbol.0.len()].copy_from_slice(&short.symbol.0);
    LongRoundLots {
        adf_time: Time::default(),
        symbol,
        bid_price: price(short.bid_price),
        bid_size: LongSize::new(short.bid_size.get().into()),
        ask_price: price(short.ask_price),
        ask_size: LongSize::new(short.ask_size.get().into()),
        flags: short.flags,
        adf_mpid_appendage_indicator: Code::BLANK,
    }
}

fn shorten(long: &LongRoundLots) -> Option<ShortRoundLots> {
    let price = |price| read_price(price).ok()?.to_decimal(2).map(ShortPrice::new);
    let size = |size: LongSize| {
        let size = u16::try_from(size.get()).ok()?;
        (size < u16::MAX).then(|| ShortSize::new(size))
    };
    Some(ShortRoundLots {
        symbol: Alpha::new(long.symbol.trimmed()).ok()?,
        bid_price: price(long.bid_price)?,
        bid_size: size(long.bid_size)?,
        ask_price: price(long.ask_price)?,
        ask_size: size(long.ask_size)?,
        flags: long.flags,
    })
}
