//! Nasdaq OUCH 4.2: every message, in both directions.
//!
//! [`Malformed`] means that the bytes are not a message at all. A bad code still parses, so that
//! the venue can reject that one order and keep the connection.
//!
//! ```
//! use insidequote_protocols::ouch42::{CancelOrder, Inbound, Token};
//! use insidequote_protocols::wire::Shares;
//!
//! let cancel = CancelOrder { token: Token::new("A1").unwrap(), shares: Shares::new(0) };
//! let message = Inbound::from(cancel);
//! assert_eq!(Inbound::parse(&message.to_bytes()), Ok(message));
//! ```

mod codec;
mod codes;
mod fields;
mod inbound;
mod outbound;

pub use codec::{Encoded, MAX_MESSAGE_LEN, Malformed};
pub use codes::*;
pub use fields::*;
pub use inbound::*;
pub use outbound::*;
