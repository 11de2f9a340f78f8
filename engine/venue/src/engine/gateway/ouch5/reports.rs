//! The matcher's events, as OUCH messages.

use insidequote_matching::{
    Event, MatchNumber, OrderKey, Price, Priced, Quantity, Reason, Reference, Side, Trade,
};
use insidequote_protocols::ouch5::{
    Accepted, AiqCanceled, CancelPending, CancelReason, Canceled, Display, Executed, Liquidity,
    Options, OrderPriorityUpdate, OrderRestated, OrderState, Replaced, RestateReason, UserRefNum,
};
use insidequote_protocols::wire::{self, Code, OrderReference, Shares};

use super::{Gateway, Number, Progress, codes};
use crate::engine::output::{Effects, Output};

fn price(price: Price) -> wire::Price {
    wire::Price::new(price.ten_thousandths().into())
}

fn shares(quantity: Quantity) -> Shares {
    Shares::new(quantity.0)
}

impl Gateway {
    #[inline]
    pub(in crate::engine::gateway) fn report(
        &mut self,
        event: &Event,
        out: &mut Output<impl Effects>,
    ) {
        match *event {
            Event::Accepted { reference, open, .. } | Event::Replaced { reference, open, .. } => {
                return self.accept(reference, open);
            }
            Event::Rested(priced) => return self.rested(&priced, out),
            Event::Guarded { .. } => return,
            _ => self.acknowledge(None, out),
        }
        let timestamp = out.time_of_day();
        match *event {
            Event::Rejected { order, reason } => self.rejected(order, reason, out),
            Event::Repriced(priced) => self.moved(&priced, out),
            Event::Refreshed { order, reference, quantity } => {
                let options = Options {
                    secondary_order_reference: Some(OrderReference::new(reference.0)),
                    display_quantity: Some(shares(quantity)),
                    ..Number::of(order).options()
                };
                self.restate(order, RestateReason::ReserveRefresh, &options, out);
            }
            // OUCH has no word for it: a price of zero says that the order is off the book.
            Event::Parked { order } => {
                self.update(order, Price::ZERO, Display::Hidden, Reference(0), out)
            }
            Event::FilledAway { order, number, quantity, price, .. } => {
                self.executed(order, quantity, price, codes::ROUTED, number, out);
            }
            Event::CancelPending { order } => {
                let number = Number::of(order);
                self.send(
                    CancelPending { timestamp, user_ref_num: number.value },
                    &number.options(),
                    out,
                );
            }
            Event::Cancelled { order, quantity, reason, .. } => {
                let number = Number::of(order);
                let (decrement, cancel_reason) = (shares(quantity), codes::cancel(reason).code());
                let message =
                    Canceled { timestamp, user_ref_num: number.value, decrement, cancel_reason };
                self.send(message, &number.options(), out);
            }
            Event::SelfMatched { order, quantity, prevented, price: at, taking, .. } => {
                let number = Number::of(order);
                let message = AiqCanceled {
                    timestamp,
                    user_ref_num: number.value,
                    decrement: shares(quantity),
                    cancel_reason: CancelReason::SelfMatch.code(),
                    quantity_prevented: shares(prevented),
                    price: price(at),
                    liquidity: if taking { Liquidity::Removed } else { Liquidity::Added }.code(),
                    aiq_strategy: Code::BLANK,
                };
                self.send(message, &number.options(), out);
            }
            _ => {}
        }
    }

    #[inline]
    pub(in crate::engine::gateway) fn report_fill(
        &mut self,
        trade: &Trade,
        side: Side,
        out: &mut Output<impl Effects>,
    ) {
        self.acknowledge(None, out);
        let order = if side == Side::Buy { trade.buy.order } else { trade.sell.order };
        let liquidity = codes::liquidity(trade, side).code();
        self.executed(order, trade.quantity, trade.price, liquidity, trade.number, out);
    }

    #[inline]
    pub(in crate::engine::gateway) fn conclude(&mut self, out: &mut Output<impl Effects>) {
        self.acknowledge(None, out);
        self.request = None;
    }

    fn accept(&mut self, reference: Reference, open: Quantity) {
        let Some(request) = &mut self.request else { return };
        request.reply.order_reference = OrderReference::new(reference.0);
        request.reply.quantity = shares(open);
        if open == Quantity::ZERO {
            request.reply.order_state = OrderState::Dead.code();
        }
        request.progress = Progress::Accepted;
        let number = Number::of(request.key);
        self.use_up(number);
    }

    fn rejected(&mut self, order: OrderKey, reason: Reason, out: &mut Output<impl Effects>) {
        let Some(request) = self.request.take() else { return };
        self.use_up(Number::of(order));
        self.reject(Number::of(order), codes::reject(reason), request.reply.cl_ord_id, out);
    }

    /// An order that rests at once is acknowledged at its ranked price. One that traded first was
    /// acknowledged at its limit, and is updated if it now rests elsewhere.
    #[inline]
    fn rested(&mut self, priced: &Priced, out: &mut Output<impl Effects>) {
        let is_requested = self.request.as_ref().is_some_and(|request| request.key == priced.order);
        self.acknowledge(Some(priced).filter(|_| is_requested), out);
        let as_told = Progress::Acknowledged(Some(priced.ranked), priced.reference);
        if is_requested && self.request.as_ref().is_some_and(|request| request.progress == as_told)
        {
            self.restate_display(priced, out);
        } else {
            self.moved(priced, out);
        }
    }

    #[inline]
    fn acknowledge(&mut self, priced: Option<&Priced>, out: &mut Output<impl Effects>) {
        let Some(request) = self.request.as_mut().filter(|it| it.progress == Progress::Accepted)
        else {
            return;
        };
        let mut reply = Accepted { timestamp: out.time_of_day(), ..request.reply };
        if let Some(priced) = priced {
            reply.price = price(priced.ranked);
            if codes::display(priced) != Display::Visible {
                reply.display = codes::display(priced).code();
            }
        }
        let told = priced.map(|it| it.ranked).or(Price::from_ten_thousandths(reply.price.get()));
        request.progress = Progress::Acknowledged(told, Reference(reply.order_reference.get()));
        let Some(request) = &self.request else { return };
        match request.replaces {
            None => self.send(reply, &request.options, out),
            Some(original) => self.send(replaced(&reply, original), &request.options, out),
        }
    }

    fn moved(&self, priced: &Priced, out: &mut Output<impl Effects>) {
        self.update(priced.order, priced.ranked, codes::display(priced), priced.reference, out);
        self.restate_display(priced, out);
    }

    fn update(
        &self,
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
        self.send(message, &number.options(), out);
    }

    #[inline]
    fn restate_display(&self, priced: &Priced, out: &mut Output<impl Effects>) {
        if let Some(shown) = priced.displayed.filter(|&shown| shown != priced.ranked) {
            let options =
                Options { display_price: Some(price(shown)), ..Number::of(priced.order).options() };
            self.restate(priced.order, RestateReason::DisplayPrice, &options, out);
        }
    }

    fn restate(
        &self,
        order: OrderKey,
        reason: RestateReason,
        options: &Options,
        out: &mut Output<impl Effects>,
    ) {
        let (timestamp, user_ref_num) = (out.time_of_day(), Number::of(order).value);
        self.send(
            OrderRestated { timestamp, user_ref_num, restate_reason: reason.code() },
            options,
            out,
        );
    }

    fn executed(
        &self,
        order: OrderKey,
        quantity: Quantity,
        at: Price,
        liquidity: Code,
        match_number: MatchNumber,
        out: &mut Output<impl Effects>,
    ) {
        let number = Number::of(order);
        let message = Executed {
            timestamp: out.time_of_day(),
            user_ref_num: number.value,
            quantity: shares(quantity),
            price: price(at),
            liquidity,
            match_number: wire::MatchNumber::new(match_number.0),
        };
        self.send(message, &number.options(), out);
    }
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
