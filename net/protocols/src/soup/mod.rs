//! SoupBinTCP 3.00, 4.00 and 4.10. `docs/protocols/soupbintcp.md` describes the behaviour.
//!
//! A connection is a [`Deframer`] and a [`Server`] or [`Client`]. They are apart so that the caller
//! can answer a message while it still borrows the deframer's bytes.
//!
//! ```
//! use std::time::Duration;
//! use insidequote_protocols::soup::*;
//! use insidequote_protocols::wire::Sequence;
//!
//! let now = Duration::ZERO;
//! let credentials = Credentials::new("ALPHA", "sandbox").unwrap();
//! let (mut to_venue, mut to_member) = (Vec::new(), Vec::new());
//! Client::new(now, Timing::default(), &LoginRequest::new(credentials), &mut to_venue);
//!
//! let mut deframer = Deframer::<1024>::new();
//! let mut server = Server::new(now, Timing::default());
//! let mut input = &to_venue[..];
//! while let Some(packet) = deframer.next(&mut input)? {
//!     match server.receive(now, packet)? {
//!         Some(ServerEvent::Login(login)) if login.credentials == credentials => {
//!             let first = resume_at(login.sequence, Sequence::FIRST);
//!             server.accept(now, SessionName::new("TODAY").unwrap(), first, &mut to_member);
//!         }
//!         Some(ServerEvent::Login(_)) => server.reject(Refusal::NotAuthorized, &mut to_member),
//!         Some(ServerEvent::Message(message)) => server.send(now, message, &mut to_member),
//!         None => {}
//!     }
//! }
//! assert!(server.is_logged_in());
//! # Ok::<(), Disconnect>(())
//! ```

mod client;
mod credentials;
mod deframer;
mod login;
mod packet;
mod server;
mod session;

pub use client::{Client, ClientEvent};
pub use credentials::{Credentials, CredentialsError};
pub use deframer::Deframer;
pub use login::{LoginAccepted, LoginRequest, Refusal, SessionName, resume_at};
pub use packet::{HEADER_LEN, MAX_CONTROL_LEN, Malformed, Packet};
pub use server::{Server, ServerEvent};
pub use session::{Disconnect, Timing};
