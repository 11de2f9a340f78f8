//! Which protocol a port speaks.

use insidequote_matching::{Command, Matcher, OrderKey, PortId};
use insidequote_protocols as protocols;
use insidequote_protocols::ouch5::EventCode;
use serde::{Deserialize, Serialize};

use super::asking::Asking;
use super::fix::Fix;
use super::notice::Report;
use super::ouch5::{self, Ouch5};
use super::ouch42::{self, Ouch42};
use super::rash::{self, Rash};
use super::tickets::{Slot, Tickets};
use crate::engine::output::{Effects, Output};
use crate::record::Protocol;

/// Whether `message` is one of the protocol's at all. Others are never journaled.
#[inline(always)]
pub(crate) fn is_well_formed(protocol: Protocol, message: &[u8]) -> bool {
    match protocol {
        Protocol::Ouch5 => protocols::ouch5::Inbound::parse(message).is_ok(),
        Protocol::Ouch42 => protocols::ouch42::Inbound::parse(message).is_ok(),
        Protocol::Rash => protocols::rash::Inbound::parse(message).is_ok(),
        _ => protocols::fix::Message::new(message).is_some(),
    }
}

/// Whether a message is an order or a replacement.
pub(crate) fn asks_to_trade(protocol: Protocol, message: &[u8]) -> bool {
    use protocols::{fix, ouch5, ouch42, rash};
    match protocol {
        Protocol::Ouch5 => matches!(
            ouch5::Inbound::parse(message).map(|parsed| parsed.message),
            Ok(ouch5::Inbound::EnterOrder(_) | ouch5::Inbound::ReplaceOrder(_))
        ),
        Protocol::Ouch42 => matches!(
            ouch42::Inbound::parse(message),
            Ok(ouch42::Inbound::EnterOrder(_) | ouch42::Inbound::ReplaceOrder(_))
        ),
        Protocol::Rash => matches!(
            rash::Inbound::parse(message),
            Ok(rash::Inbound::EnterOrder(_) | rash::Inbound::EnterOrderWithCross(_))
        ),
        _ => fix::Message::new(message).is_some_and(|it| matches!(it.msg_type(), b"D" | b"G")),
    }
}

/// What is skipped lasts only from a request to its answer.
#[derive(Serialize, Deserialize)]
pub(super) enum Speech {
    Ouch5(Ouch5),
    Ouch42(#[serde(skip)] Ouch42),
    Rash(#[serde(skip)] Rash),
    Fix(Fix),
}

impl Speech {
    pub(super) fn new(protocol: Protocol) -> Self {
        match protocol {
            Protocol::Ouch5 => Self::Ouch5(Ouch5::default()),
            Protocol::Ouch42 => Self::Ouch42(Ouch42::default()),
            Protocol::Rash => Self::Rash(Rash::default()),
            dialect => Self::Fix(Fix::new(dialect)),
        }
    }

    /// The port's stream begins.
    pub(super) fn begin(
        &mut self,
        port: PortId,
        matcher: &Matcher,
        out: &mut Output<impl Effects>,
    ) {
        match self {
            Self::Ouch5(ouch) => ouch.renumber(port, matcher),
            Self::Fix(fix) => fix.expected = 1,
            Self::Ouch42(_) | Self::Rash(_) => {}
        }
        self.announce(port, EventCode::StartOfDay, out);
    }

    pub(super) fn announce(&self, port: PortId, event: EventCode, out: &mut Output<impl Effects>) {
        match self {
            Self::Ouch5(_) => ouch5::system_event(port, event, out),
            Self::Ouch42(_) => ouch42::system_event(port, event, out),
            Self::Rash(_) => rash::system_event(port, event, out),
            Self::Fix(fix) => fix.system_event(port, event, out),
        }
    }

    /// An order's ticket.
    #[inline]
    pub(super) fn slot(&self, order: OrderKey, tickets: &Tickets) -> Option<Slot> {
        match self {
            Self::Ouch5(_) => tickets.named(&ouch5::name(order)),
            _ => tickets.issued(order.id),
        }
    }

    /// The command that a message asks for, unless it can be answered or dropped without one.
    #[inline]
    pub(super) fn translate(
        &mut self,
        message: &[u8],
        asking: &mut Asking<impl Effects>,
    ) -> Option<Command> {
        match self {
            Self::Ouch5(ouch) => ouch.translate(message, asking),
            Self::Ouch42(ouch) => ouch.translate(message, asking),
            Self::Rash(rash) => rash.translate(message, asking),
            Self::Fix(fix) => fix.translate(message, asking),
        }
    }

    #[inline]
    pub(super) fn tell(&mut self, report: &Report, out: &mut Output<impl Effects>) {
        match self {
            Self::Ouch5(ouch) => ouch.tell(report, out),
            Self::Ouch42(ouch) => ouch.tell(report, out),
            Self::Rash(rash) => rash.tell(report, out),
            Self::Fix(fix) => fix.tell(report, out),
        }
    }
}

#[cfg(test)]
mod tests {
    use protocols::wire::Message;
    use protocols::{ouch5, ouch42};

    use super::*;

    /// A message of type `M` whose bytes are all 1.
    fn filled<M: Message>() -> Vec<u8> {
        [M::TYPE, &vec![1; M::LEN - 1]].concat()
    }

    /// An order, padded with spaces to the length that its type has.
    fn rash(kind: &str) -> Vec<u8> {
        let (peg, zeros) = ("N+0000000000", "0".repeat(10));
        let fields = format!("{kind}TOKEN         B000100XYZ     {zeros}99998    Y00{zeros}");
        let fields = format!("{fields}{peg}{zeros}{peg}A000000");
        let mut padded = (0..50).map(|spaces| (fields.clone() + &" ".repeat(spaces)).into_bytes());
        padded.find(|it| is_well_formed(Protocol::Rash, it)).unwrap()
    }

    /// A member that has spent its share of orders must still be able to log in and cancel.
    #[test]
    fn only_orders_and_replacements_ask_to_trade() {
        let bare = |message: Vec<u8>| [message, vec![0, 0]].concat();
        let fix = |body: &str| format!("{body}|").replace('|', "\x01").into();
        for (protocol, message, asks) in [
            (Protocol::Ouch5, bare(filled::<ouch5::EnterOrder>()), true),
            (Protocol::Ouch5, bare(filled::<ouch5::ReplaceOrder>()), true),
            (Protocol::Ouch5, filled::<ouch5::CancelOrder>(), false),
            // It has the letter of RASH's order for a cross.
            (Protocol::Ouch5, bare(filled::<ouch5::AccountQuery>()), false),
            (Protocol::Ouch42, filled::<ouch42::EnterOrder>(), true),
            (Protocol::Ouch42, filled::<ouch42::ReplaceOrder>(), true),
            (Protocol::Ouch42, filled::<ouch42::CancelOrder>(), false),
            (Protocol::Rash, rash("O"), true),
            (Protocol::Rash, rash("Q"), true),
            (Protocol::Rash, b"XTOKEN         000000".into(), false),
            (Protocol::Fix, fix("35=D"), true),
            (Protocol::Pearl, fix("35=G"), true),
            (Protocol::Fix, fix("35=F|95=6|96=|35=D"), false),
        ] {
            assert!(is_well_formed(protocol, &message), "{}", message.escape_ascii());
            assert_eq!(asks_to_trade(protocol, &message), asks, "{}", message.escape_ascii());
        }
    }
}
