//! Nasdaq OUCH 5.0, revision 1.04: every message, in both directions.
//!
//! A message is a fixed part and an appendage of options. [`Malformed`] means that the bytes are
//! not a message at all. A bad code or option still parses, so that the venue can reject that one
//! order and keep the connection.
//!
//! ```
//! use insidequote_protocols::ouch5::{CancelOrder, Inbound, Options, UserRefNum};
//! use insidequote_protocols::wire::Shares;
//!
//! let cancel = CancelOrder { user_ref_num: UserRefNum::new(7), quantity: Shares::new(0) };
//! let bytes = cancel.to_bytes(&Options::NONE);
//!
//! let parsed = Inbound::parse(&bytes).unwrap();
//! assert_eq!(parsed.message, Inbound::CancelOrder(cancel));
//! assert_eq!(parsed.appendage.options(), Ok(Options::NONE));
//! ```

mod codec;
mod codes;
mod fields;
mod inbound;
mod options;
mod outbound;
mod reject;

pub use codec::{Encoded, MAX_MESSAGE_LEN, Malformed, Parsed};
pub use codes::*;
pub use fields::*;
pub use inbound::*;
pub use options::{Appendage, BadOption, Options, Tag};
pub use outbound::*;
pub use reject::RejectReason;
