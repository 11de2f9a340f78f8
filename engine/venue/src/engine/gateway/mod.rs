//! Gateways: one for each port, turning its messages into commands and its events into reports.

mod ouch5;

use insidequote_matching::{Command, Event, Matcher, PortId, Side, Trade};

use super::directory::Directory;
use super::output::{Effects, Output};
use crate::record::Protocol;

/// Whether `message` is one of the protocol's at all. Others are never journaled.
#[inline]
pub(crate) fn is_well_formed(protocol: Protocol, message: &[u8]) -> bool {
    match protocol {
        Protocol::Ouch5 => insidequote_protocols::ouch5::Inbound::parse(message).is_ok(),
    }
}

pub(super) enum Gateway {
    Ouch5(ouch5::Gateway),
}

impl Gateway {
    pub(super) fn new(port: PortId, protocol: Protocol) -> Self {
        match protocol {
            Protocol::Ouch5 => Self::Ouch5(ouch5::Gateway::new(port)),
        }
    }

    /// The port's stream begins.
    pub(super) fn begin(&mut self, matcher: &Matcher, out: &mut Output<impl Effects>) {
        match self {
            Self::Ouch5(gateway) => gateway.begin(matcher, out),
        }
    }

    /// The day is over.
    pub(super) fn end(&mut self, out: &mut Output<impl Effects>) {
        match self {
            Self::Ouch5(gateway) => gateway.end(out),
        }
    }

    /// The command that a message asks for, unless the gateway can answer or drop it itself.
    #[inline]
    pub(super) fn translate(
        &mut self,
        message: &[u8],
        matcher: &Matcher,
        directory: &Directory,
        out: &mut Output<impl Effects>,
    ) -> Option<Command> {
        match self {
            Self::Ouch5(gateway) => gateway.translate(message, matcher, directory, out),
        }
    }

    /// The command from [`Gateway::translate`] has run.
    #[inline]
    pub(super) fn conclude(&mut self, out: &mut Output<impl Effects>) {
        match self {
            Self::Ouch5(gateway) => gateway.conclude(out),
        }
    }

    /// Something other than a trade happened to one of the port's orders.
    #[inline]
    pub(super) fn report(&mut self, event: &Event, out: &mut Output<impl Effects>) {
        match self {
            Self::Ouch5(gateway) => gateway.report(event, out),
        }
    }

    /// The order on `side` of a trade is the port's.
    #[inline]
    pub(super) fn report_fill(
        &mut self,
        trade: &Trade,
        side: Side,
        out: &mut Output<impl Effects>,
    ) {
        match self {
            Self::Ouch5(gateway) => gateway.report_fill(trade, side, out),
        }
    }
}
