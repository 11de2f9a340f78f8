//! One port: its request in hand, and the order in which its member is told things.

use insidequote_matching::{
    Event, Matcher, NewOrder, OrderKey, PortId, Price, Priced, Quantity, Reason, Reference, Side,
    Trade,
};
use serde::{Deserialize, Serialize};

use super::asking::Notes;
use super::guard::Guard;
use super::notice::{Execution, Notice, Report};
use super::speech::Speech;
use super::tickets::{Slot, Stage, Ticket, Tickets};
use super::{fix, nasdaq, ouch5};
use crate::engine::directory::Directory;
use crate::engine::output::{Effects, Output};
use crate::record::{BrokenTrade, Protocol};

static NO_TICKET: Ticket = Ticket::BLANK;

#[derive(Serialize, Deserialize)]
pub(in crate::engine) struct Gateway {
    pub(super) port: PortId,
    pub(super) speech: Speech,
    pub(super) tickets: Tickets,
    pub(super) guard: Guard,
    /// Its firm's drop copy.
    pub(super) copy: Option<PortId>,
    #[serde(skip)]
    pub(super) notes: Notes,
    #[serde(skip)]
    request: Option<Request>,
}

/// The order that is being entered, or that replaces another.
#[derive(Clone, Copy)]
struct Request {
    order: OrderKey,
    original: Option<Slot>,
    limit: Option<Price>,
    progress: Progress,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Progress {
    Asked,
    /// The acknowledgement waits for the next event, which may give the price at which it rests.
    Accepted(Reference, Quantity),
    Acknowledged(Option<Price>, Reference),
}

impl Gateway {
    pub(super) fn new(port: PortId, protocol: Protocol) -> Self {
        let (tickets, guard, notes) = Default::default();
        Self {
            port,
            speech: Speech::new(protocol),
            tickets,
            guard,
            copy: None,
            notes,
            request: None,
        }
    }

    /// The port's stream begins, and only its open orders' names are still in use.
    pub(super) fn begin(&mut self, matcher: &Matcher, out: &mut Output<impl Effects>) {
        self.tickets.forget_spent();
        self.speech.begin(self.port, matcher, out);
    }

    /// A drop copy needs a ticket for every order, which open ones of OUCH 5.0 may not have.
    pub(super) fn copy_to(&mut self, copy: Option<PortId>, matcher: &Matcher) {
        self.copy = copy;
        let bare =
            matcher.orders_of(self.port).filter(|&it| copy.is_some() && self.slot(it).is_none());
        let bare: Vec<_> = bare.filter_map(|key| Some((key, matcher.order(key)?))).collect();
        if !bare.is_empty() {
            self.tickets.grow(matcher.open_orders(self.port) as u32 + 1);
        }
        for (key, order) in bare {
            let slot = self.tickets.issue(&ouch5::name(key));
            let ticket = &mut self.tickets[slot];
            ticket.describe(order.instrument, &order.terms);
            (ticket.stage, ticket.chain) = (Stage::Open, order.reference);
            (ticket.open, ticket.filled) = (order.open, order.executed);
        }
    }

    #[inline]
    fn slot(&self, order: OrderKey) -> Option<Slot> {
        if self.tickets.is_unused() { None } else { self.speech.slot(order, &self.tickets) }
    }

    /// The matcher is about to be asked for `new`.
    #[inline]
    pub(super) fn expect(&mut self, new: &NewOrder, original: Option<OrderKey>) {
        let original = original.and_then(|order| self.slot(order));
        if let Some(slot) = self.notes.ticket {
            if let Some(Ticket { group, chain, filled, value, .. }) =
                original.map(|old| self.tickets[old].clone())
            {
                let ticket = &mut self.tickets[slot];
                (ticket.group, ticket.chain) = (group, chain);
                (ticket.filled, ticket.value) = (filled, value);
            }
            self.tickets[slot].describe(new.instrument, &new.terms);
        }
        let (order, limit) = (new.key, new.terms.limit);
        self.request = Some(Request { order, original, limit, progress: Progress::Asked });
    }

    /// The request has been carried out.
    #[inline]
    pub(super) fn conclude(&mut self, directory: &Directory, out: &mut Output<impl Effects>) {
        self.acknowledge(None, directory, out);
        self.request = None;
        if let Speech::Fix(fix) = &mut self.speech {
            fix.conclude();
        }
        let ticket = std::mem::take(&mut self.notes).ticket;
        if let Some(slot) = ticket.filter(|&slot| self.tickets[slot].stage == Stage::Asked) {
            // A replacement that took its original with it leaves its name free.
            self.tickets.close(slot, Stage::Rejected);
            self.tickets.forget(slot);
        }
    }

    /// Something other than a trade happened to one of the port's orders.
    #[inline(always)]
    pub(in crate::engine) fn report(
        &mut self,
        order: OrderKey,
        event: &Event,
        directory: &Directory,
        out: &mut Output<impl Effects>,
    ) {
        match *event {
            Event::Accepted { reference, open, .. } | Event::Replaced { reference, open, .. } => {
                if let Some(request) = &mut self.request {
                    request.progress = Progress::Accepted(reference, open);
                }
            }
            Event::Rested(ref priced) => self.rested(priced, directory, out),
            Event::Guarded { .. } => {}
            _ => self.report_change(order, event, directory, out),
        }
    }

    fn report_change(
        &mut self,
        order: OrderKey,
        event: &Event,
        directory: &Directory,
        out: &mut Output<impl Effects>,
    ) {
        self.acknowledge(None, directory, out);
        let (notice, open) = match *event {
            Event::Rejected { reason, .. } => (Notice::Rejected(reason), Some(Quantity::ZERO)),
            Event::Repriced(ref priced) => (Notice::Moved(priced), None),
            Event::Parked { .. } => (Notice::Parked, None),
            Event::Refreshed { reference, quantity, .. } => {
                (Notice::Refreshed { reference, quantity }, None)
            }
            Event::FilledAway { number, quantity, price, open, .. } => (
                Notice::Executed(Execution { number, quantity, price }, nasdaq::ROUTED),
                Some(open),
            ),
            Event::CancelPending { .. } => (Notice::CancelPending, None),
            Event::Cancelled { quantity, open, reason, .. } => {
                (Notice::Cancelled { quantity, reason }, Some(open))
            }
            Event::SelfMatched { quantity, open, prevented, price, taking, .. } => {
                (Notice::SelfMatched { quantity, prevented, price, taking }, Some(open))
            }
            Event::Marked { marking, .. } => {
                if let Some(slot) = self.slot(order) {
                    self.tickets[slot].marking = marking;
                }
                return;
            }
            _ => return,
        };
        self.tell(order, &notice, open, directory, out);
        // A replacement that fails takes its original with it. FIX must still answer the request.
        if let (Notice::Cancelled { reason, .. }, Speech::Fix(_)) = (notice, &self.speech)
            && let Some(request) = self.request.filter(|it| it.progress == Progress::Asked)
        {
            self.tell(
                request.order,
                &Notice::Rejected(reason),
                Some(Quantity::ZERO),
                directory,
                out,
            );
            self.request = None;
        }
    }

    /// The order on `side` of a trade is the port's.
    #[inline]
    pub(in crate::engine) fn report_fill(
        &mut self,
        trade: &Trade,
        side: Side,
        directory: &Directory,
        out: &mut Output<impl Effects>,
    ) {
        self.acknowledge(None, directory, out);
        let fill = if side == Side::Buy { trade.buy } else { trade.sell };
        let Trade { number, quantity, price, .. } = *trade;
        let liquidity = nasdaq::liquidity(trade, side).code();
        let notice = Notice::Executed(Execution { number, quantity, price }, liquidity);
        self.tell(fill.order, &notice, Some(fill.open), directory, out);
    }

    pub(super) fn report_break(
        &mut self,
        trade: &BrokenTrade,
        side: Side,
        directory: &Directory,
        out: &mut Output<impl Effects>,
    ) {
        let BrokenTrade { instrument, number, price, quantity, buy, sell } = *trade;
        let order = if side == Side::Buy { buy } else { sell };
        let notice = Notice::Broken(Execution { number, quantity, price });
        if self.slot(order).is_some() {
            return self.tell(order, &notice, None, directory, out);
        }
        let mut ticket = Ticket::BLANK;
        (ticket.instrument, ticket.side, ticket.stage) = (instrument, side, Stage::Cancelled);
        let report = Report { order, notice: &notice, ticket: &ticket, original: None, directory };
        self.speech.tell(&report, out);
        self.copy.into_iter().for_each(|copy| fix::copy(copy, &report, out));
    }

    /// An order that rests at once is acknowledged at its ranked price. One that traded first was
    /// acknowledged at its limit, and has moved if it now rests elsewhere.
    #[inline(never)]
    fn rested(&mut self, priced: &Priced, directory: &Directory, out: &mut Output<impl Effects>) {
        let is_requested = self.request.is_some_and(|request| request.order == priced.order);
        self.acknowledge(Some(priced).filter(|_| is_requested), directory, out);
        let as_told = Progress::Acknowledged(Some(priced.ranked), priced.reference);
        let is_as_told = is_requested && self.request.is_some_and(|it| it.progress == as_told);
        if !is_as_told {
            self.tell(priced.order, &Notice::Moved(priced), None, directory, out);
        } else if priced.displayed.is_some_and(|shown| shown != priced.ranked) {
            self.tell(priced.order, &Notice::Rested(priced), None, directory, out);
        }
    }

    #[inline(always)]
    fn acknowledge(
        &mut self,
        rested: Option<&Priced>,
        directory: &Directory,
        out: &mut Output<impl Effects>,
    ) {
        let Some(request) = &mut self.request else { return };
        let Progress::Accepted(reference, open) = request.progress else { return };
        let told = rested.map(|priced| priced.ranked).or(request.limit);
        request.progress = Progress::Acknowledged(told, reference);
        let order = request.order;
        if let Some(original) = request.original {
            self.tickets.close(original, Stage::Replaced);
        }
        self.tell(order, &Notice::Accepted { reference, open, rested }, Some(open), directory, out);
    }

    /// `open` is what the order has left, if the notice changes that.
    #[inline]
    fn tell(
        &mut self,
        order: OrderKey,
        notice: &Notice,
        open: Option<Quantity>,
        directory: &Directory,
        out: &mut Output<impl Effects>,
    ) {
        let slot = self.slot(order);
        if let Some(slot) = slot {
            self.tickets.update(slot, notice, open);
        }
        let ticket = slot.map_or(&NO_TICKET, |slot| &self.tickets[slot]);
        let is_answer = matches!(notice, Notice::Accepted { .. } | Notice::Rejected(_));
        let original = self.request.filter(|_| is_answer).and_then(|request| request.original);
        let original = original.map(|slot| &self.tickets[slot]);
        let report = Report { order, notice, ticket, original, directory };
        if let Some(copy) = self.copy {
            fix::copy(copy, &report, out);
        }
        let is_users_cut = matches!(notice, Notice::Cancelled { reason: Reason::User, .. });
        if !(is_users_cut && self.notes.modified == Some(order)) {
            self.speech.tell(&report, out);
        }
    }
}
