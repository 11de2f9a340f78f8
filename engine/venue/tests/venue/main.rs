//! The whole venue, over our own network stack on an in-memory link, with a clock of the test's.

mod allocation;
mod bad_input;
mod configuration;
mod options;
mod orders;
mod recovery;
mod rig;
mod sessions;
mod trading_day;
