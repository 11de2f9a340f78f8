//! The whole venue, over our own network stack on an in-memory link, with a clock of the test's.

mod allocation;
mod bad_input;
mod configuration;
mod feed_loss;
mod feed_servers;
mod feeds_in;
mod metrics;
mod operator;
mod options;
mod orders;
mod recovery;
mod rig;
mod sessions;
mod trading_day;
