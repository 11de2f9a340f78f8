//! Notices, as execution reports. A member's text is only ever written as an [`Id`].

use insidequote_matching::{PortId, Priced, Reason, Side};
use insidequote_protocols::fix::{
    self, CxlRejReason, CxlRejResponseTo, Decimal, Details, ExecRestatementReason, ExecTransType,
    ExecType, ExecutionReport, Id, NewOrderSingle, OrdRejReason, OrdStatus, OrdType,
    OrderCancelReject, Quantity, Text,
};

use super::values::{Naming, decimal, side, text, utc};
use super::{Fix, send};
use crate::engine::gateway::notice::{Execution, Notice, Report};
use crate::engine::gateway::tickets::{Label, PLACES, Stage, Ticket};
use crate::engine::output::{Effects, Output};
use crate::record::{Protocol, Stream};

/// An average price has this many decimals more than a price.
const AVERAGE_EXTRA_PLACES: u8 = 1;

fn id(text: &Label) -> Id<'_> {
    Id::new(text).expect("our ids are printable")
}

fn words(reason: Reason) -> Option<Text<'static>> {
    Some(Text(reason.word().as_bytes()))
}

fn order_id(ticket: Option<&Ticket>) -> Label {
    match ticket.map(|ticket| ticket.chain.0) {
        None | Some(0) => text(format_args!("NONE")),
        Some(chain) => text(format_args!("{chain}")),
    }
}

/// The place of the report that is about to be sent, which no other has.
fn exec_id(port: PortId, out: &Output<impl Effects>) -> Label {
    let place = out.numbering.next[Stream::Port(port).index()];
    text(format_args!("{port}-{}-{}", place.epoch, place.sequence))
}

/// The same on the member's port and on its drop copy.
fn fill_id(execution: &Execution, side: Side) -> Label {
    text(format_args!("{}{}", execution.number, if side == Side::Buy { 'B' } else { 'S' }))
}

fn status(ticket: &Ticket) -> OrdStatus {
    match ticket.stage {
        Stage::Open if ticket.filled.0 > 0 => OrdStatus::PartiallyFilled,
        Stage::Asked | Stage::Open => OrdStatus::New,
        Stage::Cancelling => OrdStatus::PendingCancel,
        Stage::Filled => OrdStatus::Filled,
        Stage::Cancelled => OrdStatus::Canceled,
        Stage::Replaced => OrdStatus::Replaced,
        Stage::Rejected => OrdStatus::Rejected,
    }
}

fn average(ticket: &Ticket) -> Decimal {
    let (value, filled) = (ticket.value * 10, u64::from(ticket.filled.0));
    let rounded = (value + filled / 2).checked_div(filled).unwrap_or(0);
    Decimal::new(rounded.cast_signed(), PLACES + AVERAGE_EXTRA_PLACES)
}

fn rejection(reason: Reason) -> Details<'static> {
    let code = match reason {
        Reason::UnknownSymbol => OrdRejReason::UnknownSymbol,
        Reason::MarketClosed | Reason::Halted => OrdRejReason::ExchangeClosed,
        Reason::SizeLimit | Reason::ValueLimit | Reason::OpenOrderLimit | Reason::RateLimit => {
            OrdRejReason::ExceedsLimit
        }
        Reason::Expired => OrdRejReason::TooLateToEnter,
        Reason::DuplicateId => OrdRejReason::DuplicateOrder,
        _ => OrdRejReason::BrokerOption,
    };
    Details { ord_rej_reason: Some(code), text: words(reason), ..Details::default() }
}

/// Rejects an order that the matcher was never asked about.
pub(super) fn reject_order(
    port: PortId,
    order: &NewOrderSingle,
    reason: Reason,
    out: &mut Output<impl Effects>,
) {
    let (order_id, exec_id) = (order_id(None), exec_id(port, out));
    let report = ExecutionReport {
        target_sub_id: order.sender_sub_id,
        order_id: id(&order_id),
        cl_ord_id: Some(order.cl_ord_id),
        orig_cl_ord_id: None,
        exec_id: id(&exec_id),
        exec_trans_type: ExecTransType::New,
        exec_type: ExecType::Rejected,
        ord_status: OrdStatus::Rejected,
        symbol: order.symbol,
        side: order.side,
        order_qty: Some(order.order_qty),
        ord_type: Some(order.ord_type),
        leaves_qty: Quantity(0),
        cum_qty: Quantity(0),
        avg_px: Decimal::default(),
        transact_time: Some(utc(out.now())),
        series: order.series,
        terms: fix::Terms { price: order.terms.price, ..fix::Terms::default() },
        details: rejection(reason),
    };
    send(port, out, |bytes| report.encode(bytes));
}

/// The refusal of a cancel or a replace.
pub(super) struct Denial<'a> {
    pub(super) id: Id<'a>,
    pub(super) original: Id<'a>,
    pub(super) ticket: Option<&'a Ticket>,
    pub(super) response_to: CxlRejResponseTo,
    pub(super) code: CxlRejReason,
    pub(super) reason: Option<Reason>,
}

impl Denial<'_> {
    pub(super) fn send(&self, port: PortId, out: &mut Output<impl Effects>) {
        let order_id = order_id(self.ticket);
        let reject = OrderCancelReject {
            target_sub_id: None,
            order_id: id(&order_id),
            cl_ord_id: self.id,
            orig_cl_ord_id: self.original,
            ord_status: self.ticket.map_or(OrdStatus::Rejected, status),
            response_to: self.response_to,
            reason: Some(self.code),
            transact_time: Some(utc(out.now())),
            text: self.reason.and_then(words),
        };
        send(port, out, |bytes| reject.encode(bytes));
    }
}

impl Fix {
    pub(in crate::engine::gateway) fn tell(&self, report: &Report, out: &mut Output<impl Effects>) {
        let port = report.order.port;
        if let (Notice::Rejected(reason), Some(original)) = (*report.notice, report.original) {
            let denial = Denial {
                id: id(&report.ticket.name),
                original: id(&original.name),
                ticket: Some(original),
                response_to: CxlRejResponseTo::Replace,
                code: CxlRejReason::BrokerOption,
                reason: Some(reason),
            };
            return denial.send(port, out);
        }
        let is_answer = matches!(report.notice, Notice::Cancelled { .. } | Notice::CancelPending);
        let cancel = self.cancelling.as_ref().filter(|it| is_answer && it.0 == report.order);
        let firm = &report.directory.ports()[port.index()].rules.firm.0;
        let to = Id::new(firm.trim_ascii_end()).filter(|_| self.dialect == Protocol::Pearl);
        execution_report(port, to, cancel.map(|(_, name)| id(name)), report, out);
    }
}

/// Tells a firm's drop copy, naming the port that the order is on. Rejects are left out.
pub(in crate::engine::gateway) fn copy(
    to: PortId,
    report: &Report,
    out: &mut Output<impl Effects>,
) {
    if !matches!(report.notice, Notice::Rejected(_)) {
        let source = &report.directory.ports()[report.order.port.index()].name;
        execution_report(to, Id::new(source.as_str()), None, report, out);
    }
}

/// `cancel` is the ClOrdID of the cancel that this answers.
fn execution_report(
    port: PortId,
    target_sub_id: Option<Id>,
    cancel: Option<Id>,
    report: &Report,
    out: &mut Output<impl Effects>,
) {
    let Report { ticket, directory, notice, .. } = *report;
    let (fill, liquidity) = match notice {
        Notice::Executed(execution, code) => (Some(execution), [code.0]),
        Notice::Broken(execution) => (Some(execution), [0]),
        _ => (None, [0]),
    };
    let (order_id, exec_id) = (order_id(Some(ticket)), exec_id(port, out));
    let fill_id = fill.map(|execution| fill_id(execution, ticket.side));
    let (naming, name) = (Naming::of(ticket.instrument, directory), Id::new(&ticket.name));
    let mut message = ExecutionReport {
        target_sub_id,
        order_id: id(&order_id),
        cl_ord_id: cancel.or(name),
        orig_cl_ord_id: cancel.and(name).or(report.original.and_then(|it| Id::new(&it.name))),
        exec_id: id(&exec_id),
        exec_trans_type: ExecTransType::New,
        exec_type: ExecType::Restated,
        ord_status: status(ticket),
        symbol: naming.symbol(),
        side: side(ticket.side, ticket.marking),
        order_qty: Some(Quantity(ticket.quantity.0)),
        ord_type: Some(match ticket.limit {
            _ if ticket.is_pegged => OrdType::Pegged,
            Some(_) => OrdType::Limit,
            None => OrdType::Market,
        }),
        leaves_qty: Quantity(ticket.open.0),
        cum_qty: Quantity(ticket.filled.0),
        avg_px: average(ticket),
        transact_time: Some(utc(out.now())),
        series: naming.series,
        terms: fix::Terms { price: ticket.limit.map(decimal), ..fix::Terms::default() },
        details: Details {
            last_shares: Some(Quantity(fill.map_or(0, |it| it.quantity.0))),
            last_px: Some(fill.map(|it| decimal(it.price)).unwrap_or_default()),
            liquidity_flag: Id::new(&liquidity),
            ..Details::default()
        },
    };
    if describe(&mut message, report, fill_id.as_ref().map(id)) {
        send(port, out, |bytes| message.encode(bytes));
    }
}

/// Fills in what the notice decides. Returns whether FIX tells it at all.
fn describe<'a>(message: &mut ExecutionReport<'a>, report: &Report, fill: Option<Id<'a>>) -> bool {
    let is_over = report.ticket.open.0 == 0;
    let place = |terms: &mut fix::Terms, priced: &Priced| {
        (terms.price, terms.display_price) =
            (Some(decimal(priced.ranked)), priced.displayed.map(decimal));
    };
    let cut = |details: &mut Details, reason| {
        details.text = words(reason);
        details.restatement_reason = (!is_over).then_some(ExecRestatementReason::PartialDecline);
        if is_over { ExecType::Canceled } else { ExecType::Restated }
    };
    let filled = if is_over { ExecType::Filled } else { ExecType::PartiallyFilled };
    message.exec_type = match *report.notice {
        Notice::Accepted { rested, .. } => {
            rested.into_iter().for_each(|priced| place(&mut message.terms, priced));
            if report.original.is_some() && message.ord_status == OrdStatus::New {
                message.ord_status = OrdStatus::Replaced;
            }
            report.original.map_or(ExecType::New, |_| ExecType::Replaced)
        }
        Notice::Rejected(reason) => {
            message.details = rejection(reason);
            ExecType::Rejected
        }
        Notice::Rested(priced) | Notice::Moved(priced) => {
            place(&mut message.terms, priced);
            message.details.restatement_reason = Some(ExecRestatementReason::Repricing);
            ExecType::Restated
        }
        Notice::Parked => {
            message.ord_status = OrdStatus::Suspended;
            ExecType::Suspended
        }
        Notice::Refreshed { .. } => return false,
        Notice::Executed(..) => {
            message.exec_id = fill.unwrap_or(message.exec_id);
            filled
        }
        Notice::Broken(_) => {
            (message.exec_trans_type, message.details.exec_ref_id) = (ExecTransType::Cancel, fill);
            filled
        }
        Notice::CancelPending => ExecType::PendingCancel,
        Notice::Cancelled { reason, .. } => cut(&mut message.details, reason),
        Notice::SelfMatched { .. } => cut(&mut message.details, Reason::SelfMatch),
    };
    true
}
