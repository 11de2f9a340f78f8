//! What a protocol has at hand while it reads a member's request.

use insidequote_matching::{
    ClientOrderId, Command, Matcher, OrderKey, OrderStatus, PortId, Quantity,
};
use insidequote_protocols::wire::{Alpha, Code};

use super::chores::{Chore, Chores};
use super::guard::Guard;
use super::nasdaq;
use super::tickets::{Slot, Stage, Tickets};
use crate::engine::directory::Directory;
use crate::engine::output::Output;
use crate::record::PortSettings;

/// What a request leaves for its reports. Nothing of it outlasts the input.
#[derive(Default)]
pub(super) struct Notes {
    /// The ticket that was issued for it.
    pub(super) ticket: Option<Slot>,
    /// An order whose cut has been reported already, as a modify.
    pub(super) modified: Option<OrderKey>,
}

pub(super) struct Asking<'a, E> {
    pub(super) port: PortId,
    pub(super) settings: &'a PortSettings,
    /// Whether its firm has a drop copy.
    pub(super) is_copied: bool,
    pub(super) matcher: &'a Matcher,
    pub(super) directory: &'a Directory,
    pub(super) tickets: &'a mut Tickets,
    pub(super) guard: &'a mut Guard,
    pub(super) chores: &'a mut Chores,
    pub(super) notes: &'a mut Notes,
    pub(super) out: Output<'a, E>,
}

impl<E> Asking<'_, E> {
    pub(super) fn key(&self, id: ClientOrderId) -> OrderKey {
        OrderKey { port: self.port, id }
    }

    /// Whether a request's firm is the port's own, as a blank one is.
    #[inline]
    pub(super) fn is_own(&self, firm: Alpha<4>) -> bool {
        firm.is_blank() || firm.0 == self.settings.rules.firm.0
    }

    /// Uses up a name that is free.
    pub(super) fn issue(&mut self, name: &[u8]) -> Slot {
        *self.notes.ticket.insert(self.tickets.issue(name))
    }

    /// The key for an order of this name, unless the name is in use.
    pub(super) fn name_order(&mut self, name: &[u8]) -> Option<OrderKey> {
        let slot = self.tickets.named(name).is_none().then(|| self.issue(name))?;
        Some(self.key(self.tickets[slot].id))
    }

    /// The request is rejected without the matcher, and any name that it brought stays used.
    pub(super) fn refuse(&mut self) {
        if let Some(slot) = self.notes.ticket.take() {
            self.tickets.close(slot, Stage::Rejected);
        }
    }

    /// OUCH's Modify. `None` if the order is gone or
    /// away, or would change sides or grow.
    pub(super) fn modify(
        &mut self,
        order: OrderKey,
        side: Code,
        leave: Quantity,
    ) -> Option<Command> {
        let open = self.matcher.order(order).filter(|it| it.status != OrderStatus::Routed)?;
        let (_, marking) = nasdaq::side(side)
            .filter(|&(side, _)| side == open.terms.side && leave <= open.open)?;
        if marking != open.terms.marking && leave > Quantity::ZERO {
            self.chores.push(Chore::Mark(order, marking));
        }
        self.notes.modified = Some(order);
        Some(Command::Cancel { order, leave })
    }
}
