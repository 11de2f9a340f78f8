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
