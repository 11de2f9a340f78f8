//! A port's orders by name, so that one run can cancel what another entered.

use std::collections::HashMap;

use anyhow::{Context, Result};
use insidequote_protocols::ouch5::{
    CancelOrder, ClOrdId, Display, Encoded, EnterOrder, Options, Outbound, Side, UserRefNum,
};
use insidequote_protocols::wire::{Alpha, Price, Shares};

use crate::ticket::Ticket;

#[derive(Default)]
pub(super) struct Blotter {
    pub(super) next_number: UserRefNum,
    /// The latest order of each name.
    orders: HashMap<ClOrdId, Ticket>,
    names: HashMap<UserRefNum, ClOrdId>,
}

/// An order that was entered without a name goes by its number.
fn numbered(number: UserRefNum) -> ClOrdId {
    Alpha::new(number.to_string()).unwrap_or(Alpha::BLANK)
}

impl Blotter {
    pub(super) fn name(&self, number: UserRefNum) -> ClOrdId {
        self.names.get(&number).copied().unwrap_or_else(|| numbered(number))
    }

    /// Learns of an order from before this login.
    pub(super) fn recall(&mut self, message: &Outbound) {
        macro_rules! ticket {
            ($reply:ident) => {{
                let blank = Ticket::new(Side::Buy, $reply.symbol, $reply.quantity, $reply.price);
                let is_slid = $reply.display == Display::Conformant.code();
                let order = EnterOrder {
                    user_ref_num: $reply.user_ref_num,
                    side: $reply.side,
                    time_in_force: $reply.time_in_force,
                    display: if is_slid { Display::Visible.code() } else { $reply.display },
                    cl_ord_id: $reply.cl_ord_id,
                    ..blank.order
                };
                Ticket { order, ..blank }
            }};
        }
        match message {
            Outbound::Accepted(reply) => self.note(ticket!(reply)),
            Outbound::Replaced(reply) => self.note(ticket!(reply)),
            Outbound::Rejected(reply) if !reply.cl_ord_id.is_blank() => {
                self.names.insert(reply.user_ref_num, reply.cl_ord_id);
            }
            _ => {}
        }
    }

    pub(super) fn enter(&mut self, mut ticket: Ticket) -> Result<Encoded> {
        ticket.order.user_ref_num = self.take_number()?;
        self.note(ticket);
        Ok(ticket.order.to_bytes(&ticket.options))
    }

    pub(super) fn cancel(&self, name: ClOrdId, leave: Shares) -> Result<Encoded> {
        let user_ref_num = self.find(name)?.order.user_ref_num;
        Ok(CancelOrder { user_ref_num, quantity: leave }.to_bytes(&Options::NONE))
    }

    pub(super) fn replace(
        &mut self,
        name: ClOrdId,
        quantity: Shares,
        price: Price,
    ) -> Result<Encoded> {
        let old = self.find(name)?;
        let order = EnterOrder { user_ref_num: self.take_number()?, quantity, price, ..old.order };
        let ticket = Ticket { order, ..old };
        self.note(ticket);
        Ok(ticket.replacing(old.order.user_ref_num).to_bytes(&Options::NONE))
    }

    fn find(&self, name: ClOrdId) -> Result<Ticket> {
        self.orders.get(&name).copied().with_context(|| format!("no order is called {name}"))
    }

    fn note(&mut self, mut ticket: Ticket) {
        let order = &mut ticket.order;
        if order.cl_ord_id.is_blank() {
            order.cl_ord_id = numbered(order.user_ref_num);
        }
        self.names.insert(order.user_ref_num, order.cl_ord_id);
        self.orders.insert(ticket.order.cl_ord_id, ticket);
    }

    fn take_number(&mut self) -> Result<UserRefNum> {
        let after =
            self.next_number.get().checked_add(1).context("the port's numbers are used up")?;
        Ok(std::mem::replace(&mut self.next_number, UserRefNum::new(after)))
    }
}
