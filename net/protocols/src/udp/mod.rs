//! Reliable, ordered order entry over UDP. `docs/protocols/udp.md` gives the bytes and the rules.
//!
//! Both ends work the same way: pass each datagram to `receive`, act on its messages, then call
//! `transmit` until it has nothing more. Call `transmit` too when there is a new message, and at
//! `deadline`.

mod client;
mod datagram;
mod link;
mod server;
mod token;
mod window;

pub use client::{Client, ClientEvent, Closed};
pub use datagram::{ClientId, MAX_DATAGRAM_LEN, MAX_MESSAGE_LEN, Malformed, Messages, Reply};
pub use link::{Settings, Stream};
pub use server::{Login, Server, ServerEvent, TimedOut};
pub use token::Tokens;
pub use window::SendError;
