//! The MIAX PEARL rules, a file for each.

pub(crate) mod admission;
pub(crate) mod managed_interest;
pub(crate) mod opening;
pub(crate) mod order_monitor;
pub(crate) mod price_protection;
pub(crate) mod time_in_force;
