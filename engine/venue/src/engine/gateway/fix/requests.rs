//! A member's FIX messages, as commands.

use insidequote_matching::{Command, NewOrder, OrderKey, Quantity, Reason};
use insidequote_protocols::fix::{
    self, Application, BusinessMessageReject, BusinessRejectReason, CxlRejReason, CxlRejResponseTo,
    ExecInst, Id, NewOrderSingle, OrderCancelReplaceRequest, OrderCancelRequest, Text,
};
use insidequote_protocols::wire::Sink;

use super::reports::{Denial, reject_order};
use super::{Fix, send, terms};
use crate::engine::gateway::asking::Asking;
use crate::engine::gateway::tickets::Stage;
use crate::engine::output::Effects;
use crate::record::Protocol;

/// The longest MsgType that a reject repeats.
const MAX_TYPE_LEN: usize = 8;

impl Fix {
    pub(in crate::engine::gateway) fn translate(
        &mut self,
        bytes: &[u8],
        asking: &mut Asking<impl Effects>,
    ) -> Option<Command> {
        let (sequence, message) = self.take(bytes)?;
        let parsed = if self.dialect == Protocol::DropCopy {
            Ok(None)
        } else {
            Application::parse(&message)
        };
        match parsed {
            Ok(Some(Application::NewOrderSingle(order))) => return self.enter(&order, asking),
            Ok(Some(Application::OrderCancelRequest(it))) => return self.cancel(&it, asking),
            Ok(Some(Application::OrderCancelReplaceRequest(it))) => {
                return self.replace(&it, asking);
            }
            Err(bad) => send(asking.port, &mut asking.out, |bytes| {
                bytes.put(&fix::reject(&message, sequence, bad));
            }),
            // Two ends that rejected each other's rejects would never stop.
            Ok(_) if message.msg_type() == b"j" => {}
            Ok(_) => {
                let kind = message.msg_type();
                let reject = BusinessMessageReject {
                    ref_seq_num: Some(sequence),
                    ref_msg_type: Text(&kind[..kind.len().min(MAX_TYPE_LEN)]),
                    ref_id: None,
                    reason: BusinessRejectReason::UnsupportedMessageType,
                    text: None,
                };
                send(asking.port, &mut asking.out, |bytes| reject.encode(bytes));
            }
        }
        None
    }

    fn enter(&self, order: &NewOrderSingle, asking: &mut Asking<impl Effects>) -> Option<Command> {
        let reason = match self.name_order(order, asking) {
            Some(key) => match terms::read(order, asking) {
                Ok((instrument, terms)) => {
                    return Some(Command::Enter(NewOrder { key, instrument, terms }));
                }
                Err(reason) => reason,
            },
            None if self.dialect == Protocol::Pearl => Reason::DuplicateId,
            // Nasdaq takes it for a resend.
            None => return None,
        };
        asking.refuse();
        reject_order(asking.port, order, reason, &mut asking.out);
        None
    }

    fn name_order<E>(&self, order: &NewOrderSingle, asking: &mut Asking<E>) -> Option<OrderKey> {
        let key = asking.name_order(order.cl_ord_id.as_bytes())?;
        let asks =
            order.terms.exec_inst.is_some_and(|it| it.contains(ExecInst::CancelOnDisconnect));
        asking.tickets[asking.notes.ticket?].ends_with_logon = asks || self.cancel_on_disconnect;
        Some(key)
    }

    fn cancel(
        &mut self,
        request: &OrderCancelRequest,
        asking: &mut Asking<impl Effects>,
    ) -> Option<Command> {
        let (original, id) = (request.orig_cl_ord_id, request.cl_ord_id);
        let id = id.unwrap_or(original);
        match amendable(original, asking) {
            Ok(order) => {
                self.cancelling = Some((order, id.as_bytes().try_into().ok()?));
                Some(Command::Cancel { order, leave: Quantity::ZERO })
            }
            Err(why) => deny(id, original, CxlRejResponseTo::Cancel, why, asking),
        }
    }

    fn replace(
        &self,
        request: &OrderCancelReplaceRequest,
        asking: &mut Asking<impl Effects>,
    ) -> Option<Command> {
        let &OrderCancelReplaceRequest { sender_sub_id, cl_ord_id, symbol, side, .. } = request;
        let &OrderCancelReplaceRequest { order_qty, ord_type, series, terms, .. } = request;
        let whole = NewOrderSingle {
            sender_sub_id,
            deliver_to_comp_id: None,
            cl_ord_id,
            handl_inst: None,
            symbol,
            side,
            order_qty,
            ord_type,
            transact_time: None,
            series,
            terms,
        };
        let read = amendable(request.orig_cl_ord_id, asking).and_then(|original| {
            let ours = |reason| (CxlRejReason::BrokerOption, Some(reason));
            let key = self.name_order(&whole, asking).ok_or(ours(Reason::DuplicateId))?;
            let (instrument, terms) = terms::read(&whole, asking).map_err(ours)?;
            let is_same_order = asking.matcher.order(original).is_some_and(|open| {
                (open.instrument, open.terms.side, open.terms.peg)
                    == (instrument, terms.side, terms.peg)
            });
            let replacement = NewOrder { key, instrument, terms };
            let command = is_same_order.then_some(Command::Replace { original, replacement });
            command.ok_or(ours(Reason::InvalidTerms))
        });
        read.map_or_else(
            |why| deny(cl_ord_id, request.orig_cl_ord_id, CxlRejResponseTo::Replace, why, asking),
            Some,
        )
    }
}

type Why = (CxlRejReason, Option<Reason>);

fn amendable<E>(name: Id, asking: &Asking<E>) -> Result<OrderKey, Why> {
    let slot = asking.tickets.named(name.as_bytes()).ok_or((CxlRejReason::UnknownOrder, None))?;
    match asking.tickets[slot].stage {
        Stage::Open => Ok(asking.key(asking.tickets[slot].id)),
        Stage::Cancelling => Err((CxlRejReason::AlreadyPending, None)),
        _ => Err((CxlRejReason::TooLate, None)),
    }
}

fn deny(
    id: Id,
    original: Id,
    response_to: CxlRejResponseTo,
    (code, reason): Why,
    asking: &mut Asking<impl Effects>,
) -> Option<Command> {
    asking.refuse();
    let ticket = asking.tickets.named(original.as_bytes()).map(|slot| &asking.tickets[slot]);
    Denial { id, original, ticket, response_to, code, reason }.send(asking.port, &mut asking.out);
    None
}
