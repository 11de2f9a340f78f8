//! Taking a snapshot.

use super::Matcher;
use crate::book::{Book, OrderId, Status};
use crate::class::Class;
use crate::placement::Placement;
use crate::snapshot::{
    SavedBook, SavedClass, SavedMatcher, SavedOrder, SavedPiece, SavedPlace, SavedPort, Snapshot,
    Version,
};
use crate::units::{PortId, Side};

impl Matcher {
    /// The whole state. This allocates, and takes time in proportion to the books and orders.
    pub fn snapshot(&self) -> Snapshot {
        let store = &self.store;
        let ports = store.ports.iter().enumerate().map(|(port, &settings)| {
            let port = PortId(port as u16);
            let mut orders = Vec::with_capacity(self.open_orders(port));
            orders.extend(store.orders.of_port(port).map(|id| self.save_order(id)));
            SavedPort { settings, orders }
        });
        Snapshot(Version::One(SavedMatcher {
            now: store.clock.now,
            today: store.clock.today,
            midnight: store.clock.midnight,
            maker_change: self.maker_change,
            last_reference: store.last_reference,
            last_match: store.last_match,
            classes: self.classes.iter().map(save_class).collect(),
            appointments: store.appointments.clone(),
            books: self.books.iter().map(save_book).collect(),
            ports: ports.collect(),
        }))
    }

    fn save_order(&self, id: OrderId) -> SavedOrder {
        let (order, slots) = (self.store.order(id), &self.store.orders);
        let place = match order.status {
            Status::Resting => {
                let Placement { ranked, displayed, basis, obstacle } = order.placement;
                let obstacle = obstacle.map(|obstacle| (obstacle.price, obstacle.own));
                let pieces = slots.pieces(id).map(|piece| &slots[piece]);
                let mut pieces = pieces.filter(|piece| piece.is_ranked()).map(|piece| SavedPiece {
                    quantity: piece.size,
                    stamp: piece.stamp,
                    shown_as: piece.shown().map(|_| piece.reference),
                });
                let pieces = std::array::from_fn(|_| pieces.next());
                SavedPlace::Resting { ranked, displayed, basis, obstacle, pieces }
            }
            Status::Parked => SavedPlace::Parked,
            Status::Waiting => SavedPlace::Waiting,
            Status::Routed => SavedPlace::Routed {
                pending_cut: slots.extra(id).and_then(|extra| extra.pending_cut),
            },
            _ => unreachable!("between commands every order is in its place"),
        };
        SavedOrder {
            id: order.key.id,
            instrument: slots[id].instrument,
            terms: order.terms,
            handling: order.handling,
            open: order.open,
            executed: slots[id].executed,
            stamp: slots[id].stamp,
            guard: order.guard,
            unanchored: order.unanchored,
            carried_over: order.carried_over,
            reprices: order.reprices,
            routed_at: order.routed_at,
            timer: self.store.orders.timer_rank(id),
            place,
        }
    }
}

fn save_class(class: &Class) -> SavedClass {
    let &Class { rules, session, closed_on, halted_itself: halted, .. } = class;
    SavedClass { rules, session, closed_on, halted }
}

fn save_book(book: &Book) -> SavedBook {
    let &Book { class, expiry, stale, bands, price_test, last_sale, opening, .. } = book;
    let away = Side::BOTH.map(|side| book.away.quote(side));
    SavedBook { class, expiry, away, stale, bands, price_test, last_sale, opening }
}
