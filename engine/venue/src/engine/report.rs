//! Takes each of the matcher's events to the journal, the members concerned and the market.

use insidequote_matching::{Event, Events, OrderKey, Side};

use super::directory::Directory;
use super::gateway::{Departure, Gateways};
use super::output::{Effects, Output};
use super::publish::Publishers;

pub(super) struct Reporter<'a, E> {
    pub(super) gateways: &'a mut Gateways,
    pub(super) publishers: &'a mut Publishers,
    pub(super) directory: &'a Directory,
    pub(super) out: Output<'a, E>,
}

impl<E: Effects> Events for Reporter<'_, E> {
    #[inline(always)]
    fn emit(&mut self, event: Event) {
        self.out.effects.event(&event);
        if let Event::Trade(trade) = &event {
            for (side, fill) in [(Side::Buy, &trade.buy), (Side::Sell, &trade.sell)] {
                self.gateways.of(fill.order.port).report_fill(
                    trade,
                    side,
                    self.directory,
                    &mut self.out,
                );
            }
        } else if let Some(order) = owner(&event) {
            if let Event::Routed { venue, price, .. } = event {
                self.gateways.route(Departure { order, venue, price });
            }
            return self.gateways.of(order.port).report(
                order,
                &event,
                self.directory,
                &mut self.out,
            );
        }
        self.publishers.publish(&event, self.directory, &mut self.out);
    }
}

/// The one order that an event is private to.
#[inline(always)]
fn owner(event: &Event) -> Option<OrderKey> {
    match *event {
        Event::Rested(priced) | Event::Repriced(priced) => Some(priced.order),
        Event::Accepted { order, .. }
        | Event::Replaced { order, .. }
        | Event::Rejected { order, .. }
        | Event::Guarded { order, .. }
        | Event::Refreshed { order, .. }
        | Event::Marked { order, .. }
        | Event::Parked { order }
        | Event::Waiting { order }
        | Event::Routed { order, .. }
        | Event::FilledAway { order, .. }
        | Event::CancelPending { order }
        | Event::Cancelled { order, .. }
        | Event::SelfMatched { order, .. } => Some(order),
        _ => None,
    }
}
