//! FIX 4.2 in all its dialects. `docs/protocols/fix.md` is its manual.
//!
//! The shard runs the session. What must outlive a connection is here: the next inbound number,
//! and the port's stream, in which a message's place is its MsgSeqNum.

mod reports;
mod requests;
mod terms;
mod values;

pub(super) use reports::copy;
pub(super) use values::{Naming, decimal, exact_price, side, text, utc};

use arrayvec::ArrayVec;
use insidequote_matching::{OrderKey, PortId};
use insidequote_protocols::fix::{
    FieldValue, Message, Tag, TradSesStatus, TradingSessionStatus, UtcTimestamp, Writer,
};
use insidequote_protocols::ouch5::EventCode;
use insidequote_protocols::wire::Sequence;
use serde::{Deserialize, Serialize};

use super::tickets::Label;
use crate::engine::output::{Effects, MAX_MESSAGE_BYTES, Output};
use crate::record::{Protocol, Stream};

#[derive(Serialize, Deserialize)]
pub(super) struct Fix {
    dialect: Protocol,
    /// The next inbound MsgSeqNum.
    pub(super) expected: u64,
    /// Whether the present logon asked that its orders end with it.
    pub(super) cancel_on_disconnect: bool,
    /// The order that the request in hand cancels, and that request's own ClOrdID.
    #[serde(skip)]
    cancelling: Option<(OrderKey, Label)>,
}

impl Fix {
    pub(super) fn new(dialect: Protocol) -> Self {
        Self { dialect, expected: 1, cancel_on_disconnect: false, cancelling: None }
    }

    pub(super) fn system_event(
        &self,
        port: PortId,
        event: EventCode,
        out: &mut Output<impl Effects>,
    ) {
        if self.dialect == Protocol::Flite {
            let status = match event {
                EventCode::StartOfDay => TradSesStatus::Open,
                EventCode::EndOfDay => TradSesStatus::Closed,
            };
            let message = TradingSessionStatus { trading_session_id: None, status };
            send(port, out, |bytes| message.encode(bytes));
        }
    }

    /// Reads a message that the session delivered, and counts it in the same input, so that no
    /// crash can come between the two.
    pub(super) fn take<'a>(&mut self, bytes: &'a [u8]) -> Option<(Sequence, Message<'a>)> {
        let message = Message::new(bytes)?;
        let sequence: Sequence = message.required(Tag::MSG_SEQ_NUM).ok()?;
        self.expected = sequence.next().get();
        Some((sequence, message))
    }

    pub(super) fn conclude(&mut self) {
        self.cancelling = None;
    }
}

/// Adds a message to a FIX stream, after the time at which it was made.
pub(super) fn send(
    port: PortId,
    out: &mut Output<impl Effects>,
    write: impl FnOnce(&mut ArrayVec<u8, MAX_MESSAGE_BYTES>),
) {
    let made = utc(out.now());
    out.send(Stream::Port(port), |bytes| {
        Writer::new(bytes).field(Tag::SENDING_TIME, &made);
        write(bytes);
    });
}

/// Splits a message of a FIX stream into when it was made and its stored form.
pub(crate) fn stored(message: &[u8]) -> Option<(UtcTimestamp, &[u8])> {
    let rest = message.strip_prefix(b"52=")?;
    let (made, rest) = rest.split_at(rest.iter().position(|&byte| byte == 1)?);
    Some((UtcTimestamp::parse(made).ok()?, &rest[1..]))
}
