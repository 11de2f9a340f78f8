//! LOBSTER's events as one member's OUCH messages, and whether each execution came out the same.

use std::collections::HashMap;
use std::fmt;

use anyhow::Result;
use insidequote_feed::files::lobster::{Event, Order};
use insidequote_feed::sip::{self, TradingAction};
use insidequote_feed::{Side, Size};
use insidequote_matching::{ClientOrderId, OpenOrder, OrderKey, PortId, Reference};
use insidequote_protocols::ouch5::UserRefNum;
use insidequote_protocols::wire::{Alpha, OrderReference};
use serde::Serialize;

use super::stock::{Stock, shares};
use crate::sandbox::{Inline, Plan, Sandbox};
use crate::tally::Tally;

/// Why an execution did not take its shares from the recorded order. `docs/replay.md` has more.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Serialize)]
#[serde(rename_all = "kebab-case")]
enum Miss {
    /// The order was never displayed, so the file has no entry for it.
    Hidden,
    /// It rested before the file began, or entered deeper than the file's levels.
    NeverAdded,
    /// The file adds it after an order that Nasdaq numbered later.
    AddedLate,
    /// An older order at its price was passed over.
    OlderOrderAhead,
    BetterPriceAhead,
    /// It had lost the shares here, to an earlier miss or to other orders.
    AlreadyTaken,
    /// It was first in line, but a rule or a hidden order came between.
    Prevented,
}

#[derive(Default, Serialize)]
pub(super) struct Report {
    executions: u64,
    hits: u64,
    misses: Tally<Miss>,
    /// Cancels of orders that the file never added.
    unknown_cancels: u64,
}

impl fmt::Display for Report {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { executions, hits, misses, unknown_cancels } = self;
        write!(f, "LOBSTER executions: {executions}, of which {hits} hit the recorded order")?;
        write!(f, "\n  the rest: {misses}\n  cancels of orders never added: {unknown_cancels}")
    }
}

/// An order that is open in the file.
struct Added {
    number: UserRefNum,
    left: Size,
}

pub(super) struct Lobster {
    port: PortId,
    orders: HashMap<OrderReference, Added>,
    /// Nasdaq's number for each order that has rested here.
    ids: HashMap<Reference, OrderReference>,
    pub(super) report: Report,
}

impl Lobster {
    pub(super) fn new(plan: &mut Plan) -> Self {
        let port = plan.port("lobster", "");
        Self { port, orders: HashMap::new(), ids: HashMap::new(), report: Report::default() }
    }

    pub(super) fn play(
        &mut self,
        sandbox: &mut Sandbox<Inline>,
        stock: Stock,
        event: Event,
    ) -> Result<()> {
        let action = match event {
            Event::Add(order) => return self.add(sandbox, stock, order),
            Event::Reduce(order) => return self.cancel(sandbox, order.id, order.size),
            Event::Delete(order) => return self.cancel(sandbox, order.id, Size(u64::MAX)),
            Event::Execute(order) => {
                let miss = self.execute(sandbox, stock, order)?;
                self.count(miss);
                return Ok(());
            }
            Event::ExecuteHidden(_) => {
                self.count(Some(Miss::Hidden));
                return Ok(());
            }
            Event::Cross(_) => return Ok(()),
            Event::Halt => TradingAction::Halt,
            Event::ResumeQuoting => TradingAction::QuotationOnly,
            Event::ResumeTrading => TradingAction::Resume,
        };
        sandbox.announce(sip::Event::TradingAction {
            symbol: stock.name,
            action,
            reason: Alpha::BLANK,
        })
    }

    fn add(&mut self, sandbox: &mut Sandbox<Inline>, stock: Stock, order: Order) -> Result<()> {
        let ticket = stock.ticket(order.side, order.size, stock.round(order.side, order.price));
        let number = sandbox.enter(self.port, &ticket)?;
        self.orders.insert(order.id, Added { number, left: order.size });
        self.ids.extend(self.find(sandbox, number).map(|ours| (ours.reference, order.id)));
        Ok(())
    }

    fn cancel(
        &mut self,
        sandbox: &mut Sandbox<Inline>,
        id: OrderReference,
        size: Size,
    ) -> Result<()> {
        let Some(Added { number, left }) = self.take(id, size) else {
            self.report.unknown_cancels += 1;
            return Ok(());
        };
        sandbox.cancel(self.port, number, shares(left))
    }

    /// With no recorded order to aim at, nothing is sent: the IOC could only hit a wrong one.
    fn execute(
        &mut self,
        sandbox: &mut Sandbox<Inline>,
        stock: Stock,
        order: Order,
    ) -> Result<Option<Miss>> {
        let Some(Added { number, .. }) = self.take(order.id, order.size) else {
            return Ok(Some(Miss::NeverAdded));
        };
        let before = self.find(sandbox, number).filter(|it| u64::from(it.open.0) >= order.size.0);
        let miss =
            before.map_or(Miss::AlreadyTaken, |ours| self.obstacle(sandbox, &ours, order.id));
        let taker = if order.side == Side::Bid { Side::Offer } else { Side::Bid };
        let ticket = stock.ticket(taker, order.size, stock.round(order.side, order.price));
        sandbox.enter(self.port, &ticket.with(["tif=ioc"])?)?;
        let after = self.find(sandbox, number).map_or(0, |ours| ours.open.0);
        let is_hit = before.is_some_and(|ours| u64::from(ours.open.0 - after) == order.size.0);
        Ok((!is_hit).then_some(miss))
    }

    /// What stands between an IOC and `ours`.
    fn obstacle(&self, sandbox: &Sandbox<Inline>, ours: &OpenOrder, id: OrderReference) -> Miss {
        let first = sandbox.engine().matcher().displayed(ours.instrument, ours.terms.side).next();
        let Some(first) = first.filter(|first| first.reference != ours.reference) else {
            return Miss::Prevented;
        };
        if Some(first.price) != ours.displayed {
            Miss::BetterPriceAhead
        } else if self.ids.get(&first.reference).is_some_and(|ahead| ahead.get() > id.get()) {
            Miss::AddedLate
        } else {
            Miss::OlderOrderAhead
        }
    }

    /// Takes `size` off the file's order, and gives what is left of it.
    fn take(&mut self, id: OrderReference, size: Size) -> Option<Added> {
        let Added { number, left } = self.orders.remove(&id)?;
        let left = Size(left.0.saturating_sub(size.0));
        self.orders.extend((left > Size(0)).then_some((id, Added { number, left })));
        Some(Added { number, left })
    }

    fn find(&self, sandbox: &Sandbox<Inline>, number: UserRefNum) -> Option<OpenOrder> {
        let key = OrderKey { port: self.port, id: ClientOrderId(number.get().into()) };
        sandbox.engine().matcher().order(key)
    }

    fn count(&mut self, miss: Option<Miss>) {
        self.report.executions += 1;
        match miss {
            Some(miss) => self.report.misses.add(miss),
            None => self.report.hits += 1,
        }
    }
}
