//! Connections that have not logged in. However many there are, a member finds room.

use std::net::Ipv4Addr;

use insidequote_transport::{ConnectionId, Transport};

/// How many may wait at one port, and at one port from one address.
const PER_PORT: usize = 16;
const PER_ADDRESS: usize = 4;
/// Connections that are kept free for those that arrive before the next are dropped.
const SPARE: usize = 8;

#[derive(Clone, Copy)]
pub(super) struct Visitor {
    pub(super) id: ConnectionId,
    pub(super) listener: usize,
    pub(super) address: Ipv4Addr,
}

pub(super) struct Lobby {
    /// Oldest first. Some may have logged in or gone since they were last looked at.
    visitors: Vec<Visitor>,
    room: usize,
    /// To be reset when the turn sends.
    unwanted: Vec<ConnectionId>,
}

impl Lobby {
    pub(super) fn new(connections: usize, ports: usize) -> Self {
        Self {
            visitors: Vec::with_capacity(connections + 1),
            room: connections.saturating_sub(ports + SPARE).max(PER_ADDRESS),
            // A slot can be taken again within one turn.
            unwanted: Vec::with_capacity(2 * connections + 256),
        }
    }

    /// Lets a connection in, and gives the one that must go to make room. That is the oldest, and
    /// from the newcomer's own address if there is one, so that a crowd pushes out only itself.
    pub(super) fn admit(
        &mut self,
        new: Visitor,
        is_waiting: impl Fn(ConnectionId) -> bool,
    ) -> Option<ConnectionId> {
        self.visitors.retain(|visitor| is_waiting(visitor.id));
        let here = |it: &Visitor| it.listener == new.listener;
        let akin = |it: &Visitor| it.address == new.address;
        let count =
            |test: &dyn Fn(&Visitor) -> bool| self.visitors.iter().filter(|it| test(it)).count();
        let oldest = |test: &dyn Fn(&Visitor) -> bool| self.visitors.iter().position(test);
        let both = |it: &Visitor| here(it) && akin(it);
        let doomed = if count(&both) >= PER_ADDRESS || count(&here) >= PER_PORT {
            oldest(&both).or(oldest(&here))
        } else {
            oldest(&akin).or(Some(0)).filter(|_| self.visitors.len() >= self.room)
        };
        let doomed = doomed.map(|index| self.visitors.remove(index).id);
        self.visitors.push(new);
        doomed
    }

    pub(super) fn turn_away(&mut self, id: ConnectionId) {
        self.unwanted.push(id);
    }

    #[inline]
    pub(super) fn answer(&mut self, transport: &mut impl Transport) {
        while let Some(id) = self.unwanted.pop() {
            transport.abort(id);
        }
    }
}
