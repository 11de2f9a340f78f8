//! A member's OUCH messages, as commands.

use insidequote_matching::{Command, NewOrder, OrderKey, Quantity, Reason, Side};
use insidequote_protocols::ouch5::{
    Accepted, AccountQueryResponse, ClOrdId, DisableResponse, EnableResponse, EnterOrder, Firm,
    GroupId, Inbound, MassCancel, MassCancelResponse, Options, OrderModified, OrderState, Outbound,
    Parsed, RejectReason, Rejected, ReplaceOrder, UserRefNum,
};
use insidequote_protocols::wire::{OrderReference, Timestamp};

use super::{Number, Ouch5, Request, name, send, terms};
use crate::engine::gateway::asking::Asking;
use crate::engine::gateway::chores::Chore;
use crate::engine::gateway::nasdaq;
use crate::engine::output::Effects;

/// What a request carries after its fixed part.
#[derive(Clone, Copy)]
struct Appended<'a> {
    /// Those that are usable.
    options: &'a Options,
    is_empty: bool,
    /// Whether they were all that it had.
    soundness: Result<(), RejectReason>,
}

impl Appended<'_> {
    const NOTHING: Self = Self { options: &Options::NONE, is_empty: true, soundness: Ok(()) };
}

impl Ouch5 {
    #[inline]
    pub(in crate::engine::gateway) fn translate(
        &mut self,
        message: &[u8],
        asking: &mut Asking<impl Effects>,
    ) -> Option<Command> {
        match Inbound::parse(message).ok()? {
            // The usual order has a copy of the code to itself, in which no option is looked for.
            Parsed { message: Inbound::EnterOrder(order), appendage } if appendage.is_empty() => {
                self.enter(&order, Appended::NOTHING, asking)
            }
            _ => self.translate_any(message, asking),
        }
    }

    #[inline(never)]
    fn translate_any(
        &mut self,
        message: &[u8],
        asking: &mut Asking<impl Effects>,
    ) -> Option<Command> {
        let parsed = Inbound::parse(message).ok()?;
        let usable;
        let appended = if parsed.appendage.is_empty() {
            Appended::NOTHING
        } else {
            let checked = parsed.appendage.options();
            usable = checked.unwrap_or_else(|_| parsed.appendage.usable_options());
            let soundness = checked.map(drop).or(Err(RejectReason::Other));
            Appended { options: &usable, is_empty: false, soundness }
        };
        let options = appended.options;
        let (timestamp, number) = (asking.out.time_of_day(), |value| Number::new(value, options));
        let channel = number(UserRefNum::new(0));
        let (reply, command): (Outbound, _) = match parsed.message {
            Inbound::EnterOrder(order) => return self.enter(&order, appended, asking),
            Inbound::ReplaceOrder(order) => return self.replace(&order, appended, asking),
            Inbound::MassCancel(request) => return self.mass_cancel(&request, appended, asking),
            Inbound::CancelOrder(cancel) => {
                let order = asking.key(number(cancel.user_ref_num).id());
                return Some(Command::Cancel { order, leave: Quantity(cancel.quantity.get()) });
            }
            Inbound::ModifyOrder(modify) => {
                let (user_ref_num, side, quantity) =
                    (modify.user_ref_num, modify.side, modify.quantity);
                let order = asking.key(number(user_ref_num).id());
                let command = asking.modify(order, side, Quantity(quantity.get()))?;
                (OrderModified { timestamp, user_ref_num, side, quantity }.into(), Some(command))
            }
            Inbound::AccountQuery(_) => {
                let next = self.used[usize::from(channel.channel)].saturating_add(1);
                let next_user_ref_num = UserRefNum::new(next);
                (AccountQueryResponse { timestamp, next_user_ref_num }.into(), None)
            }
            Inbound::DisableOrderEntry(request) => {
                let (user_ref_num, firm) = (request.user_ref_num, request.firm);
                self.admit(user_ref_num, firm, ClOrdId::BLANK, appended, asking)?;
                asking.guard.disabled_by_member = true;
                (DisableResponse { timestamp, user_ref_num, firm }.into(), None)
            }
            Inbound::EnableOrderEntry(request) => {
                let (user_ref_num, firm) = (request.user_ref_num, request.firm);
                self.admit(user_ref_num, firm, ClOrdId::BLANK, appended, asking)?;
                asking.guard.disabled_by_member = false;
                (EnableResponse { timestamp, user_ref_num, firm }.into(), None)
            }
        };
        send(asking.port, reply, &channel.options(), &mut asking.out);
        command
    }

    /// Uses up a request's number. `None` if it is a resend, or has been rejected.
    #[inline(always)]
    fn admit(
        &mut self,
        value: UserRefNum,
        firm: Firm,
        cl_ord_id: ClOrdId,
        Appended { options, soundness, .. }: Appended,
        asking: &mut Asking<impl Effects>,
    ) -> Option<Number> {
        let number = Some(Number::new(value, options)).filter(|&number| self.is_new(number))?;
        self.use_up(number);
        let own = asking.is_own(firm).then_some(number).ok_or(RejectReason::FirmNotAuthorized);
        or_reject(soundness.and(own), number, cl_ord_id, asking)
    }

    #[inline(always)]
    fn enter(
        &mut self,
        order: &EnterOrder,
        appended: Appended,
        asking: &mut Asking<impl Effects>,
    ) -> Option<Command> {
        let options = appended.options;
        let firm = options.firm.unwrap_or_default();
        let number = self.admit(order.user_ref_num, firm, order.cl_ord_id, appended, asking)?;
        let instrument = asking.directory.find(order.symbol).ok_or(RejectReason::InvalidSymbol);
        let instrument = or_reject(instrument, number, order.cl_ord_id, asking)?;
        let terms = terms::of_new(order, options, asking.out.now());
        let terms = or_reject(terms, number, order.cl_ord_id, asking)?;
        let (key, group) = (asking.key(number.id()), options.group_id.map_or(0, GroupId::get));
        if group != 0 || asking.is_copied {
            let slot = asking.issue(&name(key));
            asking.tickets[slot].group = group;
        }
        self.remember(Request { reply: acknowledgement(order), replaces: None }, appended);
        Some(Command::Enter(NewOrder { key, instrument, terms }))
    }

    #[inline(always)]
    fn remember(&mut self, request: Request, appended: Appended) {
        self.request = Some(request);
        self.echo = if appended.is_empty { None } else { Some(*appended.options) };
    }

    /// There is no reply if the order is dead or the new number is used. Invalid details cancel
    /// the order and leave the new number free.
    fn replace(
        &mut self,
        order: &ReplaceOrder,
        appended: Appended,
        asking: &mut Asking<impl Effects>,
    ) -> Option<Command> {
        let Appended { options, soundness, .. } = appended;
        let number = Number::new(order.user_ref_num, options);
        let original = asking.key(Number::new(order.orig_user_ref_num, options).id());
        let open = asking.matcher.order(original).filter(|_| self.is_new(number))?;
        let terms = terms::of_replacement(order, options, &open.terms, asking.out.now());
        let Ok(terms) = soundness.and(terms) else {
            return Some(Command::Revoke { order: original, reason: Reason::InvalidTerms });
        };
        let reply = acknowledgement(&EnterOrder {
            user_ref_num: order.user_ref_num,
            side: nasdaq::side_code(&terms),
            quantity: order.quantity,
            symbol: asking.directory.symbol(open.instrument),
            price: order.price,
            time_in_force: order.time_in_force,
            display: order.display,
            capacity: nasdaq::capacity(terms.role),
            iso: order.iso,
            cross_type: nasdaq::cross_code(terms.cross),
            cl_ord_id: order.cl_ord_id,
        });
        let (key, replaces) = (asking.key(number.id()), Some(order.orig_user_ref_num));
        if !asking.tickets.is_unused() && asking.tickets.named(&name(original)).is_some() {
            asking.issue(&name(key));
        }
        self.remember(Request { reply, replaces }, appended);
        let replacement = NewOrder { key, instrument: open.instrument, terms };
        Some(Command::Replace { original, replacement })
    }

    fn mass_cancel(
        &mut self,
        request: &MassCancel,
        appended: Appended,
        asking: &mut Asking<impl Effects>,
    ) -> Option<Command> {
        let MassCancel { user_ref_num, firm, symbol } = *request;
        let Options { side: side_code, group_id, .. } = *appended.options;
        let number = self.admit(user_ref_num, firm, ClOrdId::BLANK, appended, asking)?;
        let read = || {
            let find = || asking.directory.find(symbol).ok_or(RejectReason::InvalidSymbol);
            let side = side_code.map(|code| nasdaq::side(code).ok_or(RejectReason::InvalidSide));
            Ok(((!symbol.is_blank()).then(find).transpose()?, side.transpose()?))
        };
        let (instrument, side) = or_reject(read(), number, ClOrdId::BLANK, asking)?;
        let reply =
            MassCancelResponse { timestamp: asking.out.time_of_day(), user_ref_num, firm, symbol };
        let echoed = Options { side: side_code, group_id, ..number.options() };
        send(asking.port, reply, &echoed, &mut asking.out);
        if group_id.is_none() && side.is_none_or(|(side, _)| side == Side::Buy) {
            let (port, side) = (Some(asking.port), side.map(|(side, _)| side));
            return Some(Command::MassCancel { port, instrument, side, reason: Reason::User });
        }
        // The matcher has no filter for groups or markings.
        let (matcher, tickets) = (asking.matcher, &*asking.tickets);
        let group = |order| tickets.named(&name(order)).map_or(0, |slot| tickets[slot].group);
        let is_chosen = |&order: &OrderKey| {
            matcher.order(order).is_some_and(|open| {
                instrument.is_none_or(|it| it == open.instrument)
                    && side.is_none_or(|it| it == (open.terms.side, open.terms.marking))
                    && group_id.is_none_or(|it| it.get() == group(order))
            })
        };
        for order in matcher.orders_of(asking.port).filter(is_chosen) {
            asking.chores.push(Chore::Cancel(order, Reason::User));
        }
        None
    }
}

#[inline(always)]
fn or_reject<T>(
    read: Result<T, RejectReason>,
    number: Number,
    cl_ord_id: ClOrdId,
    asking: &mut Asking<impl Effects>,
) -> Option<T> {
    read.map_err(|reason| reject(reason, number, cl_ord_id, asking)).ok()
}

#[cold]
fn reject(
    reason: RejectReason,
    number: Number,
    cl_ord_id: ClOrdId,
    asking: &mut Asking<impl Effects>,
) {
    let (timestamp, user_ref_num) = (asking.out.time_of_day(), number.value);
    let reply = Rejected { timestamp, user_ref_num, reject_reason: reason.code(), cl_ord_id };
    send(asking.port, reply, &number.options(), &mut asking.out);
}

#[inline(always)]
fn acknowledgement(order: &EnterOrder) -> Accepted {
    Accepted {
        timestamp: Timestamp::new(0),
        user_ref_num: order.user_ref_num,
        side: order.side,
        quantity: order.quantity,
        symbol: order.symbol,
        price: order.price,
        time_in_force: order.time_in_force,
        display: order.display,
        order_reference: OrderReference::new(0),
        capacity: order.capacity,
        iso: order.iso,
        cross_type: order.cross_type,
        order_state: OrderState::Live.code(),
        cl_ord_id: order.cl_ord_id,
    }
}
