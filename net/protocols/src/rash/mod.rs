//! Nasdaq RASH 1.1: every message, in both directions. The layout is second-hand.
//!
//! A number is digits that fill their field: no spaces, signs or points. A bad code still parses,
//! so that the venue can reject that one order and keep the connection.
//!
//! ```
//! use insidequote_protocols::rash::{CancelOrder, Inbound, Token};
//! use insidequote_protocols::wire::Shares;
//!
//! let cancel = CancelOrder { token: Token::new("A1").unwrap(), shares: Shares::new(50) };
//! assert_eq!(Inbound::parse(b"XA1            000050"), Ok(cancel.into()));
//! ```

mod codec;
mod codes;
mod fields;
mod messages;

pub use codec::{Encoded, MAX_MESSAGE_LEN, Malformed, TooWide};
pub use codes::*;
pub use fields::*;
pub use messages::*;
