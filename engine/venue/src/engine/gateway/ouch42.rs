//! The OUCH 4.2 gateway. `docs/protocols/ouch42.md` is its manual.

use insidequote_matching::{Command, NewOrder, PortId, Price, Priced, Quantity, Reason, Reference};
use insidequote_protocols::ouch42::{
    self as ouch, Accepted, AiqCanceled, BreakReason, BrokenTrade, CancelPending, CancelReason,
    Canceled, Display, EnterOrder, EventCode, Executed, Inbound, Liquidity, Modified, OrderState,
    Outbound, PriorityUpdate, RejectReason, Rejected, ReplaceOrder, Replaced, SystemEvent, Token,
};
use insidequote_protocols::wire::{Alpha, Code, MatchNumber, OrderReference};

use super::asking::Asking;
use super::nasdaq::{self, shares};
use super::notice::{Notice, Report};
use super::tokens::{self, Flaw, Stated};
use crate::engine::output::{Effects, Output};
use crate::record::Stream;

/// The order that was last entered, or the replacement in the form of one.
#[derive(Default)]
pub(super) struct Ouch42(Option<EnterOrder>);

fn send(port: PortId, message: impl Into<Outbound>, out: &mut Output<impl Effects>) {
    out.send(Stream::Port(port), |bytes| message.into().encode(bytes));
}

pub(super) fn system_event(port: PortId, event: EventCode, out: &mut Output<impl Effects>) {
    send(port, SystemEvent { timestamp: out.time_of_day(), event_code: event.code() }, out);
}

fn price(price: Price) -> ouch::Price {
    ouch::Price::new(price.ten_thousandths())
}

fn stated(order: &EnterOrder) -> Stated {
    let &EnterOrder { shares, price, time_in_force, display, iso, min_quantity, .. } = order;
    let limit = (price != ouch::MARKET_PRICE).then(|| nasdaq::price(price.get().into()));
    Stated { shares, limit, time_in_force, display, iso, min_quantity }
}

impl Ouch42 {
    #[inline]
    pub(super) fn translate(
        &mut self,
        message: &[u8],
        asking: &mut Asking<impl Effects>,
    ) -> Option<Command> {
        match Inbound::parse(message).ok()? {
            Inbound::EnterOrder(order) => self.enter(&order, asking),
            Inbound::ReplaceOrder(order) => self.replace(&order, asking),
            Inbound::CancelOrder(cancel) => {
                let leave = Quantity(cancel.shares.get());
                Some(Command::Cancel { order: asking.by_token(&cancel.token)?, leave })
            }
            Inbound::ModifyOrder(ouch::ModifyOrder { token, side, shares }) => {
                let command =
                    asking.modify(asking.by_token(&token)?, side, Quantity(shares.get()))?;
                let reply = Modified { timestamp: asking.out.time_of_day(), token, side, shares };
                send(asking.port, reply, &mut asking.out);
                Some(command)
            }
            Inbound::TradeNow(_) => None,
        }
    }

    #[inline]
    fn enter(&mut self, order: &EnterOrder, asking: &mut Asking<impl Effects>) -> Option<Command> {
        let key = asking.name_order(order.token.trimmed())?;
        let read = || {
            let instrument = asking.instrument(order.symbol, order.firm)?;
            let base = tokens::base(order.side, order.capacity, order.cross_type)?;
            Ok(NewOrder { key, instrument, terms: stated(order).over(&base, asking.out.now())? })
        };
        let read = read();
        self.0 = Some(EnterOrder { firm: Alpha(asking.settings.rules.firm.0), ..*order });
        if let Err(flaw) = read {
            asking.refuse();
            send(asking.port, rejected(order.token, flaw, &asking.out), &mut asking.out);
        }
        read.ok().map(Command::Enter)
    }

    /// There is no reply if the order is dead or the new token is used. Invalid details cancel
    /// the order and leave the new token free.
    fn replace(
        &mut self,
        order: &ReplaceOrder,
        asking: &mut Asking<impl Effects>,
    ) -> Option<Command> {
        let original = asking.by_token(&order.existing_token)?;
        let open = asking.matcher.order(original)?;
        let key = asking.name_order(order.replacement_token.trimmed())?;
        let whole = self.0.insert(EnterOrder {
            token: order.replacement_token,
            side: nasdaq::side_code(&open.terms),
            shares: order.shares,
            symbol: asking.directory.symbol(open.instrument),
            price: order.price,
            time_in_force: order.time_in_force,
            firm: Alpha(asking.settings.rules.firm.0),
            display: order.display,
            capacity: nasdaq::capacity(open.terms.role),
            iso: order.iso,
            min_quantity: order.min_quantity,
            cross_type: nasdaq::cross_code(open.terms.cross),
            customer_type: Code::BLANK,
        });
        Some(match stated(whole).over(&open.terms, asking.out.now()) {
            Ok(terms) => {
                let replacement = NewOrder { key, instrument: open.instrument, terms };
                Command::Replace { original, replacement }
            }
            Err(_) => Command::Revoke { order: original, reason: Reason::InvalidTerms },
        })
    }

    #[inline]
    pub(super) fn tell(&self, report: &Report, out: &mut Output<impl Effects>) {
        let (timestamp, token) = (out.time_of_day(), tokens::token(report.ticket));
        let moved = |ranked, display: Display, reference: Reference| {
            let (price, order_reference) = (price(ranked), OrderReference::new(reference.0));
            PriorityUpdate { timestamp, token, price, display: display.code(), order_reference }
        };
        let message: Outbound = match *report.notice {
            Notice::Accepted { reference, open, rested } => {
                let Some(order) = &self.0 else { return };
                let reply = accepted(order, reference, open, rested, out);
                report
                    .original
                    .map_or(reply.into(), |it| replaced(&reply, tokens::token(it)).into())
            }
            Notice::Rejected(reason) => rejected(token, Flaw::Rule(reason), out).into(),
            Notice::Moved(priced) => {
                let display = priced.displayed.map_or(Display::Hidden, |_| Display::PriceToComply);
                moved(priced.ranked, display, priced.reference).into()
            }
            Notice::Parked => moved(Price::ZERO, Display::Hidden, Reference(0)).into(),
            Notice::Rested(_) | Notice::Refreshed { .. } => return,
            Notice::Executed(execution, liquidity) => Executed {
                timestamp,
                token,
                shares: shares(execution.quantity),
                price: price(execution.price),
                liquidity,
                match_number: MatchNumber::new(execution.number.0),
            }
            .into(),
            Notice::Broken(execution) => {
                let match_number = MatchNumber::new(execution.number.0);
                let reason = BreakReason::Supervisory.code();
                BrokenTrade { timestamp, token, match_number, reason }.into()
            }
            Notice::CancelPending => CancelPending { timestamp, token }.into(),
            Notice::Cancelled { quantity, reason } => {
                let reason = nasdaq::cancel(reason).code();
                Canceled { timestamp, token, decrement_shares: shares(quantity), reason }.into()
            }
            Notice::SelfMatched { quantity, prevented, price: at, taking } => AiqCanceled {
                timestamp,
                token,
                decrement_shares: shares(quantity),
                reason: CancelReason::SelfMatch.code(),
                prevented_shares: shares(prevented),
                price: price(at),
                liquidity: if taking { Liquidity::Removed } else { Liquidity::Added }.code(),
            }
            .into(),
        };
        send(report.order.port, message, out);
    }
}

fn accepted(
    order: &EnterOrder,
    reference: Reference,
    open: Quantity,
    rested: Option<&Priced>,
    out: &Output<impl Effects>,
) -> Accepted {
    Accepted {
        timestamp: out.time_of_day(),
        token: order.token,
        side: order.side,
        shares: shares(open),
        symbol: order.symbol,
        price: rested.map_or(order.price, |priced| price(priced.ranked)),
        time_in_force: order.time_in_force,
        firm: order.firm,
        display: order.display,
        order_reference: OrderReference::new(reference.0),
        capacity: order.capacity,
        iso: order.iso,
        min_quantity: order.min_quantity,
        cross_type: order.cross_type,
        order_state: if open == Quantity::ZERO { OrderState::Dead } else { OrderState::Live }
            .code(),
        bbo_weight: Code::BLANK,
    }
}

fn replaced(reply: &Accepted, previous_token: Token) -> Replaced {
    let &Accepted { timestamp, token, side, shares, symbol, price, time_in_force, .. } = reply;
    let &Accepted { firm, display, order_reference, capacity, iso, min_quantity, .. } = reply;
    Replaced {
        timestamp,
        replacement_token: token,
        side,
        shares,
        symbol,
        price,
        time_in_force,
        firm,
        display,
        order_reference,
        capacity,
        iso,
        min_quantity,
        cross_type: reply.cross_type,
        order_state: reply.order_state,
        previous_token,
        bbo_weight: reply.bbo_weight,
    }
}

fn rejected(token: Token, flaw: Flaw, out: &Output<impl Effects>) -> Rejected {
    let reason = match flaw {
        Flaw::Display => RejectReason::InvalidDisplay,
        Flaw::Firm => RejectReason::FirmNotAuthorized,
        Flaw::Side => RejectReason::Other,
        Flaw::Rule(reason) => match reason {
            Reason::Halted => RejectReason::Halted,
            Reason::MarketClosed | Reason::Expired => RejectReason::Closed,
            Reason::UnknownSymbol => RejectReason::InvalidSymbol,
            Reason::InvalidPrice | Reason::Lop | Reason::OrderMonitor => RejectReason::InvalidPrice,
            Reason::InvalidQuantity | Reason::SizeLimit | Reason::ValueLimit => {
                RejectReason::SizeThreshold
            }
            Reason::InvalidMinimum => RejectReason::InvalidMinimumQuantity,
            Reason::InvalidCross => RejectReason::NotAllowedInCross,
            Reason::PortDisabled | Reason::NotMarketMaker => RejectReason::FirmNotAuthorized,
            Reason::CrossedMarket => RejectReason::CrossedMarket,
            Reason::MidpointPostOnlyPrice => RejectReason::MidpointPostOnlyPrice,
            Reason::NoPegPrice | Reason::StaleQuotes => RejectReason::NoReferencePrice,
            _ => RejectReason::Other,
        },
    };
    Rejected { timestamp: out.time_of_day(), token, reason: reason.code() }
}
