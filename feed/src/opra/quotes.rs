//! What a quote message means to the venue.

use insidequote_protocols::wire::{Alpha, Code};

use super::layouts::{LongQuote, MessageHeader, ScaledPrice, ShortPrice, ShortQuote, ShortSize};
use super::series::SeriesKey;
use crate::codec::DecodeError;
use crate::quote::{Level, Price, Quote, Size, Venue};

/// The denominator code for each number of decimal places.
pub(super) const DENOMINATORS: [u8; 9] = *b"IABCDEFGH";

#[derive(Clone, Copy, Debug)]
pub(super) enum Form<'a> {
    Short(&'a ShortQuote),
    Long(&'a LongQuote),
}

/// One venue's quote in one series, decoded a part at a time.
#[derive(Clone, Copy, Debug)]
pub struct SeriesQuote<'a> {
    pub(super) header: &'a MessageHeader,
    pub(super) form: Form<'a>,
}

impl SeriesQuote<'_> {
    /// The series. Look it up first, and skip the quote if it is not listed.
    #[inline]
    pub fn series(&self) -> Result<SeriesKey, DecodeError> {
        let (root, expiration, strike) = match self.form {
            Form::Short(it) => {
                let [a, b, c, d] = it.symbol.0;
                let strike = short_price(it.strike_price.get(), 10);
                (Alpha([a, b, c, d, b' ']), it.expiration, strike)
            }
            Form::Long(it) => {
                (it.symbol, it.expiration, long_price(it.strike_price, it.strike_denominator)?)
            }
        };
        let key = SeriesKey::from_wire(root, expiration, strike);
        key.ok_or(DecodeError::Invalid("expiration or strike"))
    }

    /// Whose quote it is.
    #[inline]
    pub fn venue(&self) -> Result<Venue, DecodeError> {
        Venue::new(self.header.participant.0).ok_or(DecodeError::Invalid("participant"))
    }

    /// The bid and offer. A side that is not firm, or has no price or no size, is empty.
    #[inline]
    pub fn firm_quote(&self) -> Result<Quote, DecodeError> {
        let (bid_is_firm, offer_is_firm) = match self.header.message_type.0 {
            b' ' | b'A' | b'B' | b'C' | b'O' => (true, true),
            b'X' => (true, false),
            b'Y' => (false, true),
            _ => return Ok(Quote::EMPTY),
        };
        let (bid, offer) = match self.form {
            Form::Short(it) => {
                let level = |price: ShortPrice, size: ShortSize| {
                    Level::new(short_price(price.get(), 100), Size(size.get().into()))
                };
                (level(it.bid_price, it.bid_size), level(it.offer_price, it.offer_size))
            }
            Form::Long(it) => {
                let price = |price| long_price(price, it.premium_denominator);
                (
                    Level::new(price(it.bid_price)?, Size(it.bid_size.get().into())),
                    Level::new(price(it.offer_price)?, Size(it.offer_size.get().into())),
                )
            }
        };
        Ok(Quote { bid: bid.filter(|_| bid_is_firm), offer: offer.filter(|_| offer_is_firm) })
    }
}

#[inline]
fn short_price(digits: u16, per_dollar: u64) -> Price {
    Price::from_units(u64::from(digits) * (Price::UNITS_PER_DOLLAR / per_dollar))
}

#[inline]
fn long_price(price: ScaledPrice, denominator: Code) -> Result<Price, DecodeError> {
    let places = DENOMINATORS.iter().position(|&code| code == denominator.0);
    let places = places.ok_or(DecodeError::Invalid("denominator code"))?;
    let digits = u64::try_from(price.get()).ok();
    let price = digits.and_then(|digits| Price::from_decimal(digits, places as u8));
    price.ok_or(DecodeError::Invalid("price"))
}
