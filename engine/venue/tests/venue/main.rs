//! The whole venue, over our own network stack on an in-memory link, with a clock of the test's.

mod allocation;
mod bad_input;
mod configuration;
mod controls;
mod dissect;
mod examples;
mod feed_loss;
mod feed_servers;
mod feeds_in;
mod fix;
mod metrics;
mod operator;
mod options;
mod orders;
mod peer;
mod recovery;
mod rig;
mod routing;
mod sessions;
mod tokens;
mod trading_day;
