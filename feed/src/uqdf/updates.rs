//! Between UQDF messages and [`Update`]s.

use insidequote_protocols::wire::{Alpha, Code};

use super::*;
use crate::codec::EncodeError;
use crate::quote::{Level, Quote, Size, UnixNanos, Venue};
use crate::sip::{self, Event, PriceBands, RegSho, SizeUnit, Symbol, TradingAction, Update};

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
                limit_down_price: LongPrice::of(bands.map(|it| it.lower).unwrap_or_default())?,
                limit_up_price: LongPrice::of(bands.map(|it| it.upper).unwrap_or_default())?,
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
            Event::LastSale { .. } => return Err(EncodeError::Inexact("event")),
        };
        Ok(Message { body, tail: &[] })
    }
}

#[inline]
fn originator(header: &Header) -> Result<Venue, DecodeError> {
    Venue::new(header.originator.0).ok_or(DecodeError::Invalid("originator"))
}

fn read_bands(message: &PriceBand) -> Result<Option<PriceBands>, DecodeError> {
    // `D`: suspended in a halt or pause. `F`: outside the hours of the rule.
    if matches!(message.indicator.0, b'D' | b'F') {
        return Ok(None);
    }
    PriceBands::new(message.limit_down_price.exact()?, message.limit_up_price.exact()?)
}

#[inline]
fn read_quote(header: &Header, it: &LongRoundLots, sizes: SizeUnit) -> Result<Event, DecodeError> {
    let eligible = matches!(it.flags.quote_condition.0, b'A' | b'B' | b'H' | b'O' | b'R' | b'Y');
    // `A`, `B`, `C`: the bid, the offer or both lie through the price bands and cannot execute.
    let luld = it.flags.luld_bbo_indicator.0;
    let side = |executable: bool, price: LongPrice, size: LongSize| {
        if !(eligible && executable) {
            return Ok(None);
        }
        let shares = Size(u64::from(size.get()) * sizes.shares());
        Ok(Level::new(price.exact()?, shares))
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
    let (bid, offer) = (quote.bid.unwrap_or_default(), quote.offer.unwrap_or_default());
    Ok(LongRoundLots {
        adf_time: Time::default(),
        symbol,
        bid_price: LongPrice::of(bid.price)?,
        bid_size: LongSize::of(bid.size, sizes)?,
        ask_price: LongPrice::of(offer.price)?,
        ask_size: LongSize::of(offer.size, sizes)?,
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
    LongRoundLots {
        adf_time: Time::default(),
        symbol: sip::widen(short.symbol),
        bid_price: price(short.bid_price),
        bid_size: LongSize::new(short.bid_size.get().into()),
        ask_price: price(short.ask_price),
        ask_size: LongSize::new(short.ask_size.get().into()),
        flags: short.flags,
        adf_mpid_appendage_indicator: Code::BLANK,
    }
}

fn shorten(long: &LongRoundLots) -> Option<ShortRoundLots> {
    Some(ShortRoundLots {
        symbol: Alpha::new(long.symbol.trimmed()).ok()?,
        bid_price: long.bid_price.shorten()?,
        bid_size: long.bid_size.shorten()?,
        ask_price: long.ask_price.shorten()?,
        ask_size: long.ask_size.shorten()?,
        flags: long.flags,
    })
}
