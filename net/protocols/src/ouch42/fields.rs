//! The field types that are OUCH 4.2's own, and their limits.

pub use crate::ouch5::{Firm, Symbol};
use crate::wire::Alpha;

crate::wire_field! {
    /// A price in ten-thousandths of a dollar.
    pub struct Price(u32, decimals = 4);
    /// An order's life in seconds, or one of the named values.
    pub struct TimeInForce(u32);
}

impl TimeInForce {
    /// Immediate or cancel.
    pub const IMMEDIATE: Self = Self::new(0);
    /// Until the market closes.
    pub const MARKET_HOURS: Self = Self::new(99_998);
    /// Until the system closes. Larger values mean the same.
    pub const SYSTEM_HOURS: Self = Self::new(99_999);
}

/// The member's name for an order, unique within a port and day.
pub type Token = Alpha<14>;

/// The highest limit price, $199,999.99.
pub const MAX_PRICE: Price = Price::new(1_999_999_900);
/// The price that marks a market order for a cross.
pub const MARKET_PRICE: Price = Price::new(0x7FFF_FFFF);
