//! What a message means to the venue.

use insidequote_protocols::wire::{Alpha, Code};

use super::block::{Body, Message};
use super::layouts::*;
use crate::codec::DecodeError;
use crate::quote::{Level, Price, Quote, Size, Venue};
use crate::sip::{self, Event, PriceBands, RegSho, SizeUnit, Symbol, TradingAction, Update};
use crate::uqdf::{LongPrice, LongSize, ShortPrice, ShortSize};

/// A quote or bands, a trading action, and the state of Reg SHO.
type Events = [Option<Event>; 3];

impl Message<'_> {
    /// What the message means to the venue: a long quote may also carry a trading action and the
    /// state of Reg SHO. `sizes` is the feed's unit.
    #[inline]
    pub fn updates(
        &self,
        sizes: SizeUnit,
    ) -> Result<impl Iterator<Item = Update> + use<>, DecodeError> {
        let from = self.header().participant;
        let events = match self.body() {
            Body::ShortQuote(it) => [short_quote(from, it, sizes)?, None, None],
            Body::LongQuote(it) => {
                let quote = match it.finra_bbo_indicator.0 {
                    // One member's quote, which left FINRA's best as it was or took the last away.
                    b'A' if from == FINRA => None,
                    b'B' if from == FINRA => Some(Quote::EMPTY),
                    _ => Some(own_quote(&it.quotation, it.indicators.luld_indicator, sizes)?),
                };
                long_events(from, &it.quotation, &it.indicators, quote)?
            }
            Body::SpecialLongQuote(it) => {
                long_events(from, &it.quotation, &it.indicators, Some(finra_best(it, sizes)?))?
            }
            Body::AuctionStatus(it) => [None, None, reg_sho(it.symbol, it.short_sale_restriction)],
            Body::SymbolReference(it) => {
                let state = it.short_sale_restriction;
                // Here a blank is a statement. In a quote it would repeat with every one.
                let state = if state == Code::BLANK { Code(b'D') } else { state };
                [None, trading_action(it.symbol, it.halt_reason), reg_sho(it.symbol, state)]
            }
            _ => Events::default(),
        };
        let time = self.time;
        Ok(events.into_iter().flatten().map(move |event| Update { time, event }))
    }
}

#[inline]
fn quote_event(from: Code, symbol: Symbol, quote: Quote) -> Result<Option<Event>, DecodeError> {
    let venue = Venue::new(from.0).ok_or(DecodeError::Invalid("participant"))?;
    Ok((from != SIP).then_some(Event::Quote { symbol, venue, quote }))
}

#[inline]
fn short_quote(from: Code, it: &ShortQuote, sizes: SizeUnit) -> Result<Option<Event>, DecodeError> {
    let level = |cents: ShortPrice, size: ShortSize| {
        let price = Price::from_decimal(cents.get().into(), 2)?;
        Level::new(price, Size(u64::from(size.get()) * sizes.shares()))
    };
    let (bid, offer) = (level(it.bid_price, it.bid_size), level(it.offer_price, it.offer_size));
    quote_event(from, sip::widen(it.symbol), Quote { bid, offer })
}

#[inline]
fn long_events(
    from: Code,
    it: &Quotation,
    indicators: &Indicators,
    quote: Option<Quote>,
) -> Result<Events, DecodeError> {
    let symbol = it.symbol;
    let prices = match (it.security_status.0, quote) {
        (b'0' | b'9', _) => {
            let bands = PriceBands::new(it.bid_price.exact()?, it.offer_price.exact()?)?;
            Some(Event::PriceBands { symbol, bands })
        }
        (_, Some(quote)) => quote_event(from, symbol, quote)?,
        (_, None) => None,
    };
    // Another venue's halt or resumption is its own affair.
    let binds_all = from == indicators.listing_market || from == SIP;
    let action = trading_action(symbol, it.security_status).filter(|_| binds_all);
    Ok([prices, action, reg_sho(symbol, indicators.short_sale_restriction)])
}

#[inline]
fn level(price: LongPrice, size: LongSize, sizes: SizeUnit) -> Result<Option<Level>, DecodeError> {
    Ok(Level::new(price.exact()?, Size(u64::from(size.get()) * sizes.shares())))
}

#[inline]
fn own_quote(it: &Quotation, luld: Code, sizes: SizeUnit) -> Result<Quote, DecodeError> {
    if !matches!(it.security_status.0, b' ' | b'T') || it.settlement_condition != Code::BLANK {
        return Ok(Quote::EMPTY);
    }
    let bid = level(it.bid_price, it.bid_size, sizes)?.filter(|_| luld.0 != b'A');
    let offer = level(it.offer_price, it.offer_size, sizes)?.filter(|_| luld.0 != b'B');
    Ok(sip::firm_under_cta(Quote { bid, offer }, it.quote_condition))
}

fn finra_best(it: &SpecialLongQuote, sizes: SizeUnit) -> Result<Quote, DecodeError> {
    let luld = it.indicators.luld_indicator.0;
    let bid = level(it.finra_bid_price, it.finra_bid_size, sizes)?;
    let offer = level(it.finra_offer_price, it.finra_offer_size, sizes)?;
    let executable = Quote {
        bid: bid.filter(|_| !matches!(luld, b'B' | b'D')),
        offer: offer.filter(|_| !matches!(luld, b'C' | b'D')),
    };
    Ok(Quote {
        bid: sip::firm_under_cta(executable, it.finra_bid_condition).bid,
        offer: sip::firm_under_cta(executable, it.finra_offer_condition).offer,
    })
}

/// An imbalance (`I`), an operational halt (`X`) and sub-penny trading (`Y`) stop one venue only.
#[inline]
fn trading_action(symbol: Symbol, status: Code) -> Option<Event> {
    let action = match status.0 {
        b'A' | b'C'..=b'F' | b'N'..=b'P' | b'V' | b'1'..=b'3' => TradingAction::Halt,
        b'M' => TradingAction::Pause,
        b'T' => TradingAction::Resume,
        _ => return None,
    };
    Some(Event::TradingAction { symbol, action, reason: sip::widen(Alpha([status.0])) })
}

#[inline]
fn reg_sho(symbol: Symbol, indicator: Code) -> Option<Event> {
    let state = match indicator.0 {
        b'A' => RegSho::Triggered,
        b'C' | b'E' => RegSho::Continued,
        b'D' => RegSho::Unrestricted,
        _ => return None,
    };
    Some(Event::RegSho { symbol, state })
}
