//! Which protocol a port speaks.

use insidequote_matching::{Command, Matcher, OrderKey, PortId};
use insidequote_protocols as protocols;
use serde::{Deserialize, Serialize};

use super::asking::Asking;
use super::notice::Report;
use super::ouch5::{self, Ouch5};
use super::tickets::{Slot, Tickets};
use crate::engine::output::{Effects, Output};
use crate::record::Protocol;

/// Whether `message` is one of the protocol's at all. Others are never journaled.
#[inline]
pub(crate) fn is_well_formed(protocol: Protocol, message: &[u8]) -> bool {
    match protocol {
        Protocol::Ouch5 => protocols::ouch5::Inbound::parse(message).is_ok(),
    }
}

#[derive(Serialize, Deserialize)]
pub(super) enum Speech {
    Ouch5(Ouch5),
}

impl Speech {
    pub(super) fn new(protocol: Protocol) -> Self {
        match protocol {
            Protocol::Ouch5 => Self::Ouch5(Ouch5::default()),
        }
    }

    pub(super) fn begin(
        &mut self,
        port: PortId,
        matcher: &Matcher,
        out: &mut Output<impl Effects>,
    ) {
        match self {
            Self::Ouch5(ouch) => ouch.begin(port, matcher, out),
        }
    }

    pub(super) fn end(&self, port: PortId, out: &mut Output<impl Effects>) {
        match self {
            Self::Ouch5(_) => ouch5::system_event(port, protocols::ouch5::EventCode::EndOfDay, out),
        }
    }

    /// An order's ticket.
    #[inline]
    pub(super) fn slot(&self, order: OrderKey, tickets: &Tickets) -> Option<Slot> {
        match self {
            Self::Ouch5(_) => tickets.named(&ouch5::name(order)),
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
        }
    }

    #[inline]
    pub(super) fn tell(&mut self, report: &Report, out: &mut Output<impl Effects>) {
        match self {
            Self::Ouch5(ouch) => ouch.tell(report, out),
        }
    }
}
