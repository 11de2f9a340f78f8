//! The commands, run as a user would run them.

mod client;
mod crash;
mod demo;
mod real_data;
mod replay;
mod support;
#[cfg(feature = "dpdk")]
mod tap;
