//! What FIX sessions and the broker's line add to the journal.

use insidequote_matching::{OrderKey, PortId};
use serde::{Deserialize, Serialize};

use super::Bytes;

/// A step of a FIX session that must outlive its connection. An application message is an
/// [`Input::Member`](super::Input::Member) instead, and moves the inbound number itself.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
#[expect(missing_docs, reason = "each variant's text covers its fields")]
pub enum FixStep<'a> {
    /// A session message of ours takes the next number of the port's stream.
    Append(#[serde(borrow)] Bytes<'a>),
    /// The next inbound number.
    Expect(u64),
    /// Both directions begin again at 1.
    Reset,
    /// A logon is complete, and may have asked that its orders end with it.
    LoggedOn { cancel_on_disconnect: bool },
    /// The logon has ended.
    Left,
    /// The other end's session layer rejected our message with this number.
    Rejected(u64),
}

/// A change to routing that no message from the broker tells.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Routing {
    /// The venue has started with this broker, or with none.
    Broker(Option<PortId>),
    /// The broker has not answered for this order in time.
    GiveUp(OrderKey),
}
