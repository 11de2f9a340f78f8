//! FIX 4.2, for the INET, FLITE and PEARL dialects. `fix/insidequote-FIX42.xml` is its dictionary.
//!
//! Inbound, a [`Deframer`] cuts the stream into [`Message`]s, a [`Session`] turns each into
//! [`Action`]s, and [`Application::parse`] reads those that it delivers. Answer a [`BadField`] with
//! [`reject`], and a type that you do not serve with a [`BusinessMessageReject`].
//!
//! Outbound, a message's `encode` writes its stored form, the caller's stream gives it a number,
//! and [`frame`] makes it ready to send. A resend uses [`frame_resent`], or [`frame_gap_fill`] for
//! each run of messages for which [`is_gap_filled`] holds.

mod admin;
mod application;
mod codes;
mod decimal;
mod deframer;
mod error;
mod exec_insts;
mod frame;
mod identity;
mod macros;
mod message;
mod session;
mod tag;
mod time;
mod value;
mod writer;

pub use admin::*;
pub use application::*;
pub use codes::*;
pub use decimal::{Decimal, Quantity};
pub use deframer::{Deframer, Garbled};
pub use error::{BadField, SessionRejectReason};
pub use exec_insts::ExecInsts;
pub use frame::{MAX_FRAMING_LEN, Stored, frame, frame_gap_fill, frame_resent, is_gap_filled};
pub use identity::{CompId, CompIds, Password};
pub use message::Message;
pub use session::{Action, Actions, Disconnect, LogonRequest, Resend, Session, Settings};
pub use tag::Tag;
pub use time::{DayOfMonth, MonthYear, UtcTimestamp};
pub use value::{FieldValue, Id, Seconds, Text};
pub use writer::Writer;
