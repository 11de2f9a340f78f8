//! Gateways: one for each port, turning its messages into commands and its events into reports.
//!
//! A protocol's module only reads requests and writes [`Notice`](notice::Notice)s. What they have
//! in common is here: [`guard`] for a port's limits, [`tickets`] for members' names of orders, and
//! [`port`] for the order in which things are told.

mod asking;
mod chores;
mod fix;
mod guard;
mod intake;
mod nasdaq;
mod notice;
mod ouch42;
mod ouch5;
mod port;
mod rash;
mod router;
mod sessions;
mod speech;
mod tickets;
mod tokens;

pub(crate) use fix::stored as stored_fix;
pub(super) use router::Departure;
pub(crate) use speech::{asks_to_trade, is_well_formed};

use insidequote_matching::{Matcher, PortId, Reason};
use insidequote_protocols::ouch5::EventCode;
use serde::{Deserialize, Serialize};

use self::chores::{Chore, Chores};
use self::port::Gateway;
use self::router::Router;
use super::directory::Directory;
use super::output::{Effects, Output};
use crate::record::{PortSettings, Protocol, Setup};

/// Everything that order entry remembers. It comes back from a snapshot with its room.
#[derive(Serialize, Deserialize)]
pub(super) struct Gateways {
    ports: Vec<Gateway>,
    /// Why no port takes new orders.
    stopped: Option<Reason>,
    router: Router,
    chores: Chores,
}

impl Gateways {
    pub(super) fn new(setup: &Setup) -> Self {
        Self {
            ports: Vec::new(),
            stopped: None,
            router: Router::default(),
            chores: Chores::from(setup.orders),
        }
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
        let is_copy = |settings: &PortSettings| settings.protocol == Protocol::DropCopy;
        for gateway in self.ports.iter_mut().filter(|it| it.port == port || is_copy(settings)) {
            let firm = directory.ports()[gateway.port.index()].rules.firm;
            let copy =
                directory.ports().iter().rposition(|it| is_copy(it) && it.rules.firm == firm);
            gateway.copy_to(copy.map(|index| PortId(index as u16)), matcher);
        }
    }

    /// Every port's stream begins.
    pub(super) fn begin(&mut self, matcher: &Matcher, out: &mut Output<impl Effects>) {
        self.ports.iter_mut().for_each(|gateway| gateway.begin(matcher, out));
    }

    /// The day is over.
    pub(super) fn end(&mut self, out: &mut Output<impl Effects>) {
        for gateway in &self.ports {
            gateway.speech.announce(gateway.port, EventCode::EndOfDay, out);
        }
    }

    /// The matcher has routed an order, which leaves once the command is done.
    pub(super) fn route(&mut self, departure: Departure) {
        self.chores.push(Chore::Route(departure));
    }

    #[inline]
    pub(super) fn of(&mut self, port: PortId) -> &mut Gateway {
        &mut self.ports[port.index()]
    }
}
