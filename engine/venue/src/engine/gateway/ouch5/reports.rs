//! Notices, as OUCH messages.

use insidequote_matching::{OrderKey, Price, Priced, Quantity, Reference};
use insidequote_protocols::ouch5::{
    Accepted, AiqCanceled, BreakReason, BrokenTrade, CancelPending, CancelReason, Canceled,
    ClOrdId, Display, Executed, Liquidity, Options, OrderPriorityUpdate, OrderRestated, OrderState,
    Outbound, Rejected, Replaced, RestateReason, UserRefNum,
};
use insidequote_protocols::wire::{self, Code, MatchNumber, OrderReference};

use super::{Number, Ouch5, codes, send};
use crate::engine::gateway::nasdaq::{self, shares};
use crate::engine::gateway::notice::{Notice, Report};
use crate::engine::output::{Effects, Output};
use crate::record::Stream;

fn price(price: Price) -> wire::Price {
    wire::Price::new(price.ten_thousandths().into())
}

impl Ouch5 {
    #[inline]
    pub(in crate::engine::gateway) fn tell(
        &mut self,
        report: &Report,
        out: &mut Output<impl Effects>,
    ) {
        let (order, number) = (report.order, Number::of(report.order));
        let (timestamp, user_ref_num) = (out.time_of_day(), number.value);
        let message: Outbound = match *report.notice {
            Notice::Accepted { reference, open, rested } => {
                return self.acknowledge(order, reference, open, rested, out);
            }
            Notice::Rejected(reason) => {
                self.use_up(number);
                let cl_ord_id =
                    self.request.as_ref().map_or(ClOrdId::BLANK, |it| it.reply.cl_ord_id);
                let reject_reason = codes::reject(reason).code();
                Rejected { timestamp, user_ref_num, reject_reason, cl_ord_id }.into()
            }
            Notice::Rested(priced) => return restate_display(priced, out),
            Notice::Moved(priced) => {
                update(order, priced.ranked, codes::display(priced), priced.reference, out);
                return restate_display(priced, out);
            }
            // OUCH has no word for it: a price of zero says that the order is off the book.
            Notice::Parked => {
                return update(order, Price::ZERO, Display::Hidden, Reference(0), out);
            }
            Notice::Refreshed { reference, quantity } => {
                let options = Options {
                    secondary_order_reference: Some(OrderReference::new(reference.0)),
                    display_quantity: Some(shares(quantity)),
                    ..number.options()
                };
                return restate(order, RestateReason::ReserveRefresh, &options, out);
            }
            Notice::Executed(execution, liquidity) => Executed {
                timestamp,
                user_ref_num,
                quantity: shares(execution.quantity),
                price: price(execution.price),
                liquidity,
                match_number: MatchNumber::new(execution.number.0),
            }
            .into(),
            Notice::Broken(execution) => BrokenTrade {
                timestamp,
                user_ref_num,
                match_number: MatchNumber::new(execution.number.0),
                break_reason: BreakReason::Supervisory.code(),
                cl_ord_id: ClOrdId::BLANK,
            }
            .into(),
            Notice::CancelPending => CancelPending { timestamp, user_ref_num }.into(),
            Notice::Cancelled { quantity, reason } => {
                let (decrement, cancel_reason) = (shares(quantity), nasdaq::cancel(reason).code());
                Canceled { timestamp, user_ref_num, decrement, cancel_reason }.into()
            }
            Notice::SelfMatched { quantity, prevented, price: at, taking } => AiqCanceled {
                timestamp,
                user_ref_num,
                decrement: shares(quantity),
                cancel_reason: CancelReason::SelfMatch.code(),
                quantity_prevented: shares(prevented),
                price: price(at),
                liquidity: if taking { Liquidity::Removed } else { Liquidity::Added }.code(),
                aiq_strategy: Code::BLANK,
            }
            .into(),
        };
        send_about(order, &message, out);
    }

    #[inline]
    fn acknowledge(
        &mut self,
        order: OrderKey,
        reference: Reference,
        open: Quantity,
        rested: Option<&Priced>,
        out: &mut Output<impl Effects>,
    ) {
        self.use_up(Number::of(order));
        let Some(request) = &self.request else { return };
        let state = if open == Quantity::ZERO { OrderState::Dead } else { OrderState::Live };
        let mut reply = Accepted {
            timestamp: out.time_of_day(),
            order_reference: OrderReference::new(reference.0),
            quantity: shares(open),
            order_state: state.code(),
            ..request.reply
        };
        if let Some(priced) = rested {
            reply.price = price(priced.ranked);
            if codes::display(priced) != Display::Visible {
                reply.display = codes::display(priced).code();
            }
        }
        match (request.replaces, &self.echo) {
            (None, None) => {
                out.send(Stream::Port(order.port), |bytes| reply.encode(&Options::NONE, bytes));
            }
            (replaces, echo) => {
                let message: Outbound =
                    replaces.map_or(reply.into(), |original| replaced(&reply, original).into());
                send(order.port, message, echo.as_ref().unwrap_or(&Options::NONE), out);
            }
        }
    }
}

/// Sends a report, with the order's channel if it has one.
#[inline(always)]
fn send_about(order: OrderKey, message: &Outbound, out: &mut Output<impl Effects>) {
    out.send(Stream::Port(order.port), |bytes| match Number::of(order) {
        Number { channel: 0, .. } => message.encode(&Options::NONE, bytes),
        number => message.encode(&number.options(), bytes),
    });
}

fn update(
    order: OrderKey,
    ranked: Price,
    display: Display,
    reference: Reference,
    out: &mut Output<impl Effects>,
) {
    let number = Number::of(order);
    let message = OrderPriorityUpdate {
        timestamp: out.time_of_day(),
        user_ref_num: number.value,
        price: price(ranked),
        display: display.code(),
        order_reference: OrderReference::new(reference.0),
    };
    send_about(order, &message.into(), out);
}

fn restate_display(priced: &Priced, out: &mut Output<impl Effects>) {
    if let Some(shown) = priced.displayed.filter(|&shown| shown != priced.ranked) {
        let options =
            Options { display_price: Some(price(shown)), ..Number::of(priced.order).options() };
        restate(priced.order, RestateReason::DisplayPrice, &options, out);
    }
}

fn restate(
    order: OrderKey,
    reason: RestateReason,
    options: &Options,
    out: &mut Output<impl Effects>,
) {
    let (timestamp, user_ref_num) = (out.time_of_day(), Number::of(order).value);
    let message = OrderRestated { timestamp, user_ref_num, restate_reason: reason.code() };
    send(order.port, message, options, out);
}

fn replaced(reply: &Accepted, original: UserRefNum) -> Replaced {
    Replaced {
        timestamp: reply.timestamp,
        orig_user_ref_num: original,
        user_ref_num: reply.user_ref_num,
        side: reply.side,
        quantity: reply.quantity,
        symbol: reply.symbol,
        price: reply.price,
        time_in_force: reply.time_in_force,
        display: reply.display,
        order_reference: reply.order_reference,
        capacity: reply.capacity,
        iso: reply.iso,
        cross_type: reply.cross_type,
        order_state: reply.order_state,
        cl_ord_id: reply.cl_ord_id,
    }
}
