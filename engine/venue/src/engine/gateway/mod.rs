//! Gateways: one for each port, turning its messages into commands and its events into reports.
//!
//! A protocol's module only reads requests and writes [`Notice`](notice::Notice)s. What they have
//! in common is here: [`guard`] for a port's limits, [`tickets`] for members' names of orders, and
//! [`port`] for the order in which things are told.

mod asking;
mod chores;
mod guard;
mod intake;
mod nasdaq;
mod notice;
mod ouch5;
mod port;
mod speech;
mod tickets;

pub(crate) use speech::is_well_formed;

use insidequote_matching::{Command, Matcher, PortId, Reason};
use serde::{Deserialize, Serialize};

use self::chores::Chores;
use self::port::Gateway;
use super::directory::Directory;
use super::output::{Effects, Output};
use crate::record::Setup;

/// Everything that order entry remembers. It comes back from a snapshot with its room.
#[derive(Serialize, Deserialize)]
pub(super) struct Gateways {
    ports: Vec<Gateway>,
    /// Why no port takes new orders.
    stopped: Option<Reason>,
    chores: Chores,
}

impl Gateways {
    pub(super) fn new(setup: &Setup) -> Self {
        Self { ports: Vec::new(), stopped: None, chores: Chores::from(setup.orders) }
    }

    pub(super) fn resize(&mut self, setup: &Setup) {
        self.chores = Chores::from(setup.orders);
    }

    /// The directory has a new port, or new settings for one.
    pub(super) fn define(
        &mut self,
        port: PortId,
        directory: &Directory,
        matcher: &Matcher,
        out: &mut Output<impl Effects>,
    ) {
        let settings = &directory.ports()[port.index()];
        if port.index() == self.ports.len() {
            self.ports.push(Gateway::new(port, settings.protocol));
            self.ports[port.index()].begin(matcher, out);
        }
        self.ports[port.index()].tickets.grow(settings.limits.order_ids);
    }

    /// Every port's stream begins.
    pub(super) fn begin(&mut self, matcher: &Matcher, out: &mut Output<impl Effects>) {
        self.ports.iter_mut().for_each(|gateway| gateway.begin(matcher, out));
    }

    /// The day is over.
    pub(super) fn end(&mut self, out: &mut Output<impl Effects>) {
        self.ports.iter_mut().for_each(|gateway| gateway.speech.end(gateway.port, out));
    }

    /// A command that had to wait for the matcher to finish the last.
    #[inline]
    pub(super) fn next_chore(&mut self) -> Option<Command> {
        self.chores.pop()
    }

    #[inline]
    pub(super) fn of(&mut self, port: PortId) -> &mut Gateway {
        &mut self.ports[port.index()]
    }
}
