//! A member's OUCH messages, as commands.

use insidequote_matching::{Command, Matcher, NewOrder, Quantity, Reason};
use insidequote_protocols::ouch5::{
    Accepted, AccountQueryResponse, BadOption, ClOrdId, EnterOrder, Inbound, Options, OrderState,
    RejectReason, Rejected, ReplaceOrder, UserRefNum,
};
use insidequote_protocols::wire::{OrderReference, Timestamp};

use super::{Gateway, Number, Progress, Request, codes, terms};
use crate::engine::directory::Directory;
use crate::engine::output::{Effects, Output};

impl Gateway {
    #[inline]
    pub(in crate::engine::gateway) fn translate(
        &mut self,
        message: &[u8],
        matcher: &Matcher,
        directory: &Directory,
        out: &mut Output<impl Effects>,
    ) -> Option<Command> {
        let parsed = Inbound::parse(message).ok()?;
        let checked = parsed.appendage.options();
        let options = checked.unwrap_or_else(|_| parsed.appendage.usable_options());
        let (bad_option, number) = (checked.err(), |value| Number::new(value, &options));
        match parsed.message {
            Inbound::EnterOrder(order) => self.enter(&order, &options, bad_option, directory, out),
            Inbound::ReplaceOrder(order) => {
                self.replace(&order, &options, bad_option, matcher, directory, out)
            }
            Inbound::CancelOrder(cancel) => Some(Command::Cancel {
                order: number(cancel.user_ref_num).key(self.port),
                leave: Quantity(cancel.quantity.get()),
            }),
            Inbound::AccountQuery(_) => {
                let channel = number(UserRefNum::new(0));
                let next =
                    UserRefNum::new(self.used[usize::from(channel.channel)].saturating_add(1));
                let reply =
                    AccountQueryResponse { timestamp: out.time_of_day(), next_user_ref_num: next };
                self.send(reply, &channel.options(), out);
                None
            }
            Inbound::ModifyOrder(_) => None,
            Inbound::MassCancel(request) => self.decline(number(request.user_ref_num), out),
            Inbound::DisableOrderEntry(request) => self.decline(number(request.user_ref_num), out),
            Inbound::EnableOrderEntry(request) => self.decline(number(request.user_ref_num), out),
        }
    }

    #[inline]
    fn enter(
        &mut self,
        order: &EnterOrder,
        options: &Options,
        bad_option: Option<BadOption>,
        directory: &Directory,
        out: &mut Output<impl Effects>,
    ) -> Option<Command> {
        let number = Number::new(order.user_ref_num, options);
        if !self.is_new(number) {
            return None;
        }
        self.use_up(number);
        let firm = directory.port(self.port)?.rules.firm;
        let read = || {
            bad_option.map_or(Ok(()), |_| Err(RejectReason::Other))?;
            if options.firm.is_some_and(|named| !named.is_blank() && named.0 != firm.0) {
                return Err(RejectReason::FirmNotAuthorized);
            }
            let instrument = directory.find(order.symbol).ok_or(RejectReason::InvalidSymbol)?;
            Ok((instrument, terms::of_new(order, options, out.now())?))
        };
        let (instrument, terms) = match read() {
            Ok(read) => read,
            Err(reason) => {
                self.reject(number, reason, order.cl_ord_id, out);
                return None;
            }
        };
        let key = number.key(self.port);
        let reply = acknowledgement(order);
        self.request = Some(Request {
            key,
            reply,
            replaces: None,
            options: *options,
            progress: Progress::Asked,
        });
        Some(Command::Enter(NewOrder { key, instrument, terms }))
    }

    /// There is no reply if the order is dead or the new number is used. Invalid details cancel
    /// the order and leave the new number free.
    fn replace(
        &mut self,
        order: &ReplaceOrder,
        options: &Options,
        bad_option: Option<BadOption>,
        matcher: &Matcher,
        directory: &Directory,
        out: &Output<impl Effects>,
    ) -> Option<Command> {
        let number = Number::new(order.user_ref_num, options);
        let original = Number::new(order.orig_user_ref_num, options).key(self.port);
        let open = matcher.order(original).filter(|_| self.is_new(number))?;
        let terms = terms::of_replacement(order, options, &open.terms, out.now());
        let (Ok(terms), None) = (terms, bad_option) else {
            return Some(Command::Revoke { order: original, reason: Reason::InvalidTerms });
        };
        let reply = acknowledgement(&EnterOrder {
            user_ref_num: order.user_ref_num,
            side: codes::side(&terms),
            quantity: order.quantity,
            symbol: directory.symbol(open.instrument),
            price: order.price,
            time_in_force: order.time_in_force,
            display: order.display,
            capacity: codes::capacity(terms.role),
            iso: order.iso,
            cross_type: codes::cross(terms.cross),
            cl_ord_id: order.cl_ord_id,
        });
        let (key, replaces) = (number.key(self.port), Some(order.orig_user_ref_num));
        self.request =
            Some(Request { key, reply, replaces, options: *options, progress: Progress::Asked });
        Some(Command::Replace {
            original,
            replacement: NewOrder { key, instrument: open.instrument, terms },
        })
    }

    fn decline(&mut self, number: Number, out: &mut Output<impl Effects>) -> Option<Command> {
        if self.is_new(number) {
            self.use_up(number);
            self.reject(number, RejectReason::Other, ClOrdId::BLANK, out);
        }
        None
    }

    pub(super) fn reject(
        &self,
        number: Number,
        reason: RejectReason,
        cl_ord_id: ClOrdId,
        out: &mut Output<impl Effects>,
    ) {
        let timestamp = out.time_of_day();
        let reply = Rejected {
            timestamp,
            user_ref_num: number.value,
            reject_reason: reason.code(),
            cl_ord_id,
        };
        self.send(reply, &number.options(), out);
    }
}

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
