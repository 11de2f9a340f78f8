//! Field types, and the header of every message.

use insidequote_protocols::wire::{Alpha, Code, Field, Timestamp, Visitor};
use insidequote_protocols::{wire_field, wire_message};
use zerocopy::{FromBytes, Immutable, IntoBytes, KnownLayout, Unaligned};

/// A stock's symbol.
pub type Stock = Alpha<8>;

/// The `side` of a buy order.
pub const BUY: Code = Code(b'B');
/// The `side` of a sell order.
pub const SELL: Code = Code(b'S');

wire_field! {
    /// The day's number for a stock, from 1; 0 in a message about no stock.
    pub struct StockLocate(u16);
    /// For the venue's own use.
    pub struct TrackingNumber(u16);
    /// Ten-thousandths of a dollar.
    pub struct Price(u32, decimals = 4);
    /// The level of an index.
    pub struct IndexLevel(u64, decimals = 8);
    /// A quantity of shares in a cross.
    pub struct CrossShares(u64);
    /// Seconds from midnight.
    pub struct Seconds(u32);
    /// How many times a pause has been extended.
    pub struct Extensions(u32);
    /// The multiple of its index that an exchange-traded product tracks.
    pub struct Leverage(u32);
}

/// Nanoseconds from midnight, in six bytes.
#[derive(
    Clone, Copy, Debug, PartialEq, Eq, FromBytes, IntoBytes, KnownLayout, Immutable, Unaligned,
)]
#[repr(transparent)]
pub struct ShortTimestamp([u8; 6]);

impl ShortTimestamp {
    /// Six bytes hold 78 hours; anything later becomes their largest value.
    #[inline]
    pub fn new(time: Timestamp) -> Self {
        match time.get().to_be_bytes() {
            [0, 0, low @ ..] => Self(low),
            _ => Self([u8::MAX; 6]),
        }
    }

    /// The time of day.
    #[inline]
    pub fn get(self) -> Timestamp {
        let mut bytes = [0; 8];
        bytes[2..].copy_from_slice(&self.0);
        Timestamp::new(u64::from_be_bytes(bytes))
    }
}

impl Field for ShortTimestamp {
    fn visit_as(&self, name: &'static str, visitor: &mut Visitor<'_>) {
        self.get().visit_as(name, visitor);
    }
}

wire_message! {
    /// Follows the type byte of every message.
    pub struct Header(10) {
        stock_locate: StockLocate,
        tracking_number: TrackingNumber,
        timestamp: ShortTimestamp,
    }
}

impl Header {
    /// A header with no tracking number.
    #[inline]
    pub fn new(stock_locate: StockLocate, time: Timestamp) -> Self {
        Self {
            stock_locate,
            tracking_number: TrackingNumber::default(),
            timestamp: ShortTimestamp::new(time),
        }
    }
}
