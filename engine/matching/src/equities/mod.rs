//! The Nasdaq and BX rules, a file for each. [`pricing`] and [`taking`] put them in order.

pub(crate) mod admission;
pub(crate) mod cross;
pub(crate) mod discretion;
pub(crate) mod minimum_quantity;
pub(crate) mod peg;
pub(crate) mod plain;
pub(crate) mod price_to_display;
pub(crate) mod pricing;
pub(crate) mod reserve;
pub(crate) mod taking;
pub(crate) mod time_in_force;

mod collar;
mod limit_order_protection;
mod market_maker_peg;
mod midpoint_peg;
mod non_displayed;
mod post_only;
mod price_bands;
mod short_sale;
mod slide;
mod stale_quotes;
mod tick_pilot;
mod trade_at;
