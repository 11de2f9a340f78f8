//! Orders at away markets, by way of the broker. `docs/routing.md` is its manual.
//!
//! An order is written to the broker's stream once, by the input that routed it, so a replay of
//! the journal can neither send it again nor forget that it is away.

use arrayvec::ArrayVec;
use insidequote_matching::{
    Command, Marking, OrderKey, OrderStatus, PortId, Price, Quantity, Reason, Refusal, Timestamp,
    Venue,
};
use insidequote_protocols::fix::{
    self, CustomerOrFirm, Decimal, HandlInst, Id, Message, NewOrderSingle, OpenClose, OrdType, Tag,
    Text, TimeInForce,
};
use insidequote_protocols::wire::{Code, Sequence};
use serde::{Deserialize, Serialize};

use super::fix::{Naming, decimal, exact_price, send, side, text, utc};
use super::nasdaq;
use super::tickets::Label;
use crate::engine::Engine;
use crate::engine::output::{Effects, Output};
use crate::record::{Place, Routing, Stream};

/// One more comes straight back, as it does while the line is down.
const MAX_AWAY: usize = 1_024;

/// What the matcher wants sent.
#[derive(Clone, Copy)]
pub(in crate::engine) struct Departure {
    pub(in crate::engine) order: OrderKey,
    pub(in crate::engine) venue: Venue,
    pub(in crate::engine) price: Price,
}

#[derive(Clone, Copy, Serialize, Deserialize)]
struct Route {
    number: u64,
    order: OrderKey,
    /// Of our message, which is all that a session reject names.
    place: Place,
    sent: Timestamp,
    quantity: Quantity,
    filled: Quantity,
}

#[derive(Default, Serialize, Deserialize)]
pub(super) struct Router {
    pub(super) broker: Option<PortId>,
    pub(super) is_logged_on: bool,
    routed: u64,
    /// Oldest first.
    away: Box<ArrayVec<Route, MAX_AWAY>>,
}

fn comes_back(order: OrderKey) -> Command {
    Command::RouteReturn { order, quantity: Quantity::ZERO, price: None }
}

impl Engine {
    /// The broker's port, if orders are routed.
    pub(crate) fn broker(&self) -> Option<PortId> {
        self.gateways.router.broker
    }

    /// The order that has been away longest, and since when.
    pub(crate) fn longest_away(&self) -> Option<(OrderKey, Timestamp)> {
        self.gateways.router.away.first().map(|route| (route.order, route.sent))
    }

    /// Whether the message at `place` of the broker's stream is an order that we still wait for.
    pub(crate) fn is_away(&self, place: Place) -> bool {
        self.gateways.router.away.iter().any(|route| route.place == place)
    }

    /// The salt keeps one state directory's names apart from another's.
    fn route_name(&self, number: u64) -> Label {
        text(format_args!("{:04X}-{number}", self.setup.salt))
    }

    /// Sends an order, or gives the command that brings it back.
    pub(super) fn depart(
        &mut self,
        Departure { order, venue, price }: Departure,
        effects: &mut impl Effects,
    ) -> Option<Command> {
        let open = self.matcher.order(order).filter(|it| it.status == OrderStatus::Routed)?;
        let router = &self.gateways.router;
        let Some(broker) = router.broker.filter(|_| router.is_logged_on && !router.away.is_full())
        else {
            return Some(comes_back(order));
        };
        let (number, sent) = (router.routed + 1, self.numbering.now);
        let (name, naming) =
            (self.route_name(number), Naming::of(open.instrument, &self.directory));
        let is_option = naming.series.security_type.is_some();
        let message = NewOrderSingle {
            sender_sub_id: None,
            deliver_to_comp_id: None,
            cl_ord_id: Id::new(&name)?,
            handl_inst: Some(HandlInst::Automated),
            symbol: naming.symbol(),
            side: side(open.terms.side, open.terms.marking),
            order_qty: fix::Quantity(open.open.0),
            ord_type: OrdType::Limit,
            transact_time: Some(utc(sent)),
            series: naming.series,
            terms: fix::Terms {
                price: Some(decimal(price)),
                time_in_force: Some(TimeInForce::ImmediateOrCancel),
                capacity: Some(nasdaq::capacity(open.terms.role)),
                ex_destination: Id::new(std::slice::from_ref(&venue.0)),
                locate_reqd: (open.terms.marking != Marking::Long).then_some(false),
                customer_or_firm: is_option.then_some(CustomerOrFirm::BrokerDealer),
                open_close: is_option.then_some(OpenClose::Open),
                ..fix::Terms::default()
            },
        };
        let place = self.next_place(Stream::Port(broker));
        let out = &mut Output { numbering: &mut self.numbering, effects };
        send(broker, out, |bytes| message.encode(bytes));
        let (router, quantity) = (&mut self.gateways.router, open.open);
        router.routed = number;
        router.away.push(Route { number, order, place, sent, quantity, filled: Quantity::ZERO });
        None
    }

    /// Reads only the fields that it needs, so that no oddity elsewhere can lose a fill.
    ///
    /// [`Refusal::NotAsRouted`] means a fill that no member's order could take.
    pub(super) fn take_from_broker(
        &mut self,
        message: &Message,
        effects: &mut impl Effects,
    ) -> Result<(), Refusal> {
        if let (b"j", Ok(sequence)) = (message.msg_type(), message.required(Tag::REF_SEQ_NUM)) {
            return self.broker_rejected(sequence, effects);
        } else if message.msg_type() != b"8" {
            return Ok(());
        }
        let code = |tag| message.required(tag).ok().map(|Code(code)| code);
        let index = message.required(Tag::CL_ORD_ID).ok().and_then(|Text(name)| {
            let number = str::from_utf8(name).ok()?.split_once('-')?.1.parse().ok()?;
            let found = self.gateways.router.away.binary_search_by_key(&number, |it| it.number);
            found.ok().filter(|_| *self.route_name(number) == *name)
        });
        let filled = match (code(Tag::EXEC_TRANS_TYPE), code(Tag::EXEC_TYPE)) {
            // A bust or a correction.
            (Some(b'1' | b'2'), _) => return Err(Refusal::NotAsRouted),
            (None | Some(b'0'), Some(b'1' | b'2' | b'F')) => {
                index.ok_or(Refusal::NotAsRouted).and_then(|it| self.fill(it, message, effects))
            }
            _ => Ok(()),
        };
        let Some(index) = index else { return filled };
        let Route { order, quantity, filled: so_far, .. } = self.gateways.router.away[index];
        if so_far == quantity {
            self.gateways.router.away.remove(index);
        } else if filled.is_err() {
            self.give_up(order, effects)?;
        } else if matches!(code(Tag::ORD_STATUS), Some(b'2' | b'3' | b'4' | b'8' | b'C')) {
            self.bring_back(index, effects);
        }
        filled
    }

    fn fill(
        &mut self,
        index: usize,
        report: &Message,
        effects: &mut impl Effects,
    ) -> Result<(), Refusal> {
        let size = |tag| report.required(tag).ok().map(|fix::Quantity(size)| Quantity(size));
        let route = self.gateways.router.away[index];
        if size(Tag::CUM_QTY).is_some_and(|total| total.0 > 0 && total <= route.filled) {
            // The broker has told this one before, under another number.
            return Ok(());
        }
        let price = report.required::<Decimal>(Tag::LAST_PX).ok().and_then(exact_price);
        let (quantity, price) = size(Tag::LAST_SHARES).zip(price).ok_or(Refusal::NotAsRouted)?;
        self.run(&Command::RouteFill { order: route.order, quantity, price }, effects)
            .or(Err(Refusal::NotAsRouted))?;
        self.gateways.router.away[index].filled += quantity;
        Ok(())
    }

    pub(super) fn broker_rejected(
        &mut self,
        sequence: Sequence,
        effects: &mut impl Effects,
    ) -> Result<(), Refusal> {
        let epoch = self.next_place(Stream::Port(self.broker().ok_or(Refusal::UnknownId)?)).epoch;
        let place = Place { epoch, sequence: sequence.get() };
        let index = self.gateways.router.away.iter().position(|route| route.place == place);
        self.bring_back(index.ok_or(Refusal::UnknownOrder)?, effects);
        Ok(())
    }

    fn bring_back(&mut self, index: usize, effects: &mut impl Effects) {
        let route = self.gateways.router.away.remove(index);
        // It is refused only if the order has ended meanwhile.
        self.run(&comes_back(route.order), effects).ok();
    }

    /// The away market may yet fill the order, so it must not trade here as well.
    fn give_up(&mut self, order: OrderKey, effects: &mut impl Effects) -> Result<(), Refusal> {
        let index = self.gateways.router.away.iter().position(|route| route.order == order);
        let index = index.ok_or(Refusal::UnknownOrder)?;
        self.run(&Command::Revoke { order, reason: Reason::RouteLost }, effects).ok();
        self.bring_back(index, effects);
        Ok(())
    }

    pub(in crate::engine) fn change_routing(
        &mut self,
        change: Routing,
        effects: &mut impl Effects,
    ) -> Result<(), Refusal> {
        match change {
            Routing::GiveUp(order) => self.give_up(order, effects),
            Routing::Broker(Some(port)) if self.directory.port(port).is_none() => {
                Err(Refusal::UnknownId)
            }
            Routing::Broker(broker) => {
                let router = &mut self.gateways.router;
                (router.broker, router.is_logged_on) = (broker, false);
                Ok(())
            }
        }
    }
}
