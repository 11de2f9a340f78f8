//! SIP feeds in and the venue's own feeds out.
//!
//! | Market | In | Out |
//! |---|---|---|
//! | Equities | [`uqdf`] and [`utdf`] over [`mold`]; [`cqs`] | [`itch`] over [`mold`] |
//! | Options | [`opra`] | [`tom`] over [`mach`] |
//!
//! An [`arbiter::Arbiter`] puts a channel's messages in order, and the quotes among them go to a
//! [`consolidate::Consolidator`].
//!
//! [`capture`], [`files`] and [`itch::Book`] are offline tools. The rest suits the shard's thread:
//! it does no I/O, reads no clock and allocates only when constructed.

pub mod arbiter;
pub mod capture;
mod codec;
pub mod consolidate;
pub mod cqs;
mod datagram;
pub mod files;
pub mod itch;
pub mod mach;
pub mod mold;
pub mod opra;
mod quote;
mod sequence;
mod siac;
pub mod sip;
pub mod tom;
pub mod uqdf;
pub mod utdf;

pub use codec::{DecodeError, Encode, EncodeError};
pub use quote::{Level, Price, Quote, Side, Size, UnixNanos, Venue};
pub use sequence::SequenceCounts;
