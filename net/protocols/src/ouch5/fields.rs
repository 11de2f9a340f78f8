//! The field types that are OUCH's own, and their limits.

use crate::wire::{Alpha, Price, Shares};

crate::wire_field! {
    /// The member's number for a request. It rises strictly within a port, channel and day.
    pub struct UserRefNum(u32);
    /// A channel within a port, with its own run of [`UserRefNum`]s.
    pub struct UserRefIdx(u8);
    /// A member's label for orders that it may cancel together.
    pub struct GroupId(u16);
    /// A distance from the pegged price, in ten-thousandths of a dollar.
    pub struct PegOffset(i32, decimals = 4);
    /// An order's time to live.
    pub struct Seconds(u32);
    /// A number of minimum price increments.
    pub struct Ticks(u8);
    /// A [`RejectReason`](super::RejectReason) as it is sent, known or not.
    pub struct RejectCode(u16);
}

/// A stock's ticker.
pub type Symbol = Alpha<8>;
/// A market participant identifier.
pub type Firm = Alpha<4>;
/// The member's free text for an order, echoed and never checked.
pub type ClOrdId = Alpha<14>;

/// The highest limit price, $199,999.99.
pub const MAX_PRICE: Price = Price::new(1_999_999_900);
/// The most shares in one order.
pub const MAX_QUANTITY: Shares = Shares::new(999_999);
/// The price that marks a market order.
pub const MARKET_PRICE: Price = Price::new(0x7FFF_FFFF);

/// Whether `price` is one of the ways to write "at the market".
#[inline]
pub fn is_market_price(price: Price) -> bool {
    price == MARKET_PRICE || matches!(price.get(), 2_000_000_000 | u64::MAX)
}
