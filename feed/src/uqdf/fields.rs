//! Field types, and the header of every message.

use insidequote_protocols::wire::Code;
use insidequote_protocols::{wire_field, wire_message};

use crate::codec::{DecodeError, EncodeError};
use crate::quote::{Price, Size};
use crate::sip::SizeUnit;

wire_field! {
    /// Nanoseconds from the Unix epoch; 0 when not given.
    pub struct Time(u64);
    /// A number of the originator's own choosing.
    pub struct Token(u64);
    /// Cents.
    pub struct ShortPrice(u16, decimals = 2);
    /// Millionths of a dollar.
    pub struct LongPrice(u64, decimals = 6);
    /// A size in 16 bits.
    pub struct ShortSize(u16);
    /// A size in 32 bits.
    pub struct LongSize(u32);
    /// A size in a closing recap.
    pub struct RecapSize(u64);
    /// How many attachments, or bytes of text, follow.
    pub struct Count(u16);
    /// Numbers a stock's trading actions.
    pub struct ActionSequence(u32);
}

impl LongPrice {
    pub(crate) fn of(price: Price) -> Result<Self, EncodeError> {
        price.to_decimal(6).map(Self::new).ok_or(EncodeError::Inexact("price"))
    }

    #[inline]
    pub(crate) fn exact(self) -> Result<Price, DecodeError> {
        Price::from_decimal(self.get(), 6).ok_or(DecodeError::Invalid("price"))
    }

    pub(crate) fn shorten(self) -> Option<ShortPrice> {
        self.exact().ok()?.to_decimal(2).map(ShortPrice::new)
    }
}

impl LongSize {
    pub(crate) fn of(Size(shares): Size, unit: SizeUnit) -> Result<Self, EncodeError> {
        match u32::try_from(shares / unit.shares()) {
            Ok(size) if shares.is_multiple_of(unit.shares()) => Ok(Self::new(size)),
            _ => Err(EncodeError::Inexact("size")),
        }
    }

    pub(crate) fn shorten(self) -> Option<ShortSize> {
        u16::try_from(self.get()).ok().filter(|&size| size < u16::MAX).map(ShortSize::new)
    }
}

wire_message! {
    /// Follows the version, category and type of every message.
    pub struct Header(26) {
        /// The venue, or `E` for the SIP itself.
        originator: Code,
        sub_market: Code,
        sip_time: Time,
        participant_time: Time,
        participant_token: Token,
    }
}
