//! The commands, run as a user would run them.

mod client;
mod crash;
mod demo;
mod journal;
mod real_data;
mod replay;
mod shards;
mod support;
#[cfg(feature = "dpdk")]
mod tap;
