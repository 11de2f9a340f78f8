//! DPDK devices as [`Link`](crate::Link)s.
//!
//! ```no_run
//! use insidequote_transport::dpdk::{Eal, Port, PortConfig};
//! use insidequote_transport::{Config, Stack, Subnet};
//!
//! let eal = Eal::init(Eal::DEFAULT_ARGUMENTS)?;
//! let port = Port::open(eal, "net_tap0,iface=venue0", &PortConfig::default())?;
//! let stack = Stack::new(port, &Config::new([10, 0, 0, 1].into()), &Subnet::default())?;
//! # Ok::<(), insidequote_transport::Error>(())
//! ```

#![allow(unsafe_code)]

mod device;
mod eal;
mod memif;
mod port;

use std::ffi::c_int;
use std::io;

pub use self::device::PortConfig;
pub use self::eal::Eal;
pub use self::port::Port;
use crate::Error;

/// `status` is a negated `errno`, or a bare -1 from a driver that gives no reason.
fn failure(action: String, status: c_int, fix: &'static str) -> Error {
    let cause = match status {
        -1 => io::Error::other("DPDK refused, and logs why on stderr"),
        _ => io::Error::from_raw_os_error(status.saturating_abs()),
    };
    Error::Dpdk { action, cause, fix }
}
