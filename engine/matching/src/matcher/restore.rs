//! Rebuilding a matcher from a snapshot, which is checked as it is read.

use std::collections::BTreeSet;

use super::{Capacity, HIGHEST_NUMBER, Matcher, is_quotable};
use crate::book::{Flag, Piece, PieceId, Status};
use crate::class::{Class, Clock};
use crate::command::Session;
use crate::common::require;
use crate::placement::{Obstacle, Placement};
use crate::port::Handling;
use crate::settings::Rules;
use crate::snapshot::RestoreError::{self, Inconsistent, TooLarge};
use crate::snapshot::{
    SavedBook, SavedClass, SavedMatcher, SavedOrder, SavedPiece, SavedPlace, SavedPort, Snapshot,
    Version,
};
use crate::terms::TimeInForce;
use crate::units::{InstrumentId, OrderKey, PortId, Price, Quantity, Reference, Side};

/// A piece that is yet to be queued: its timestamp, its place in its order, and its prices.
type Unqueued = (Reference, usize, PieceId, (Price, Option<Price>));

impl Matcher {
    /// A matcher in the state of `snapshot`. Its capacity need not be the original's.
    ///
    /// # Errors
    /// When the snapshot does not fit, or is not one that a matcher gave.
    pub fn restore(capacity: Capacity, snapshot: &Snapshot) -> Result<Self, RestoreError> {
        let Version::One(saved) = &snapshot.0;
        let mut matcher = Self::new(capacity);
        matcher.restore_counters(saved)?;
        matcher.restore_classes(saved)?;
        for (instrument, book) in (0..).map(InstrumentId).zip(&saved.books) {
            matcher.restore_book(instrument, book)?;
        }
        matcher.restore_orders(saved)?;
        for instrument in (0..saved.books.len() as u32).map(InstrumentId) {
            matcher.turn(instrument, &mut Vec::new()).pick_up();
        }
        Ok(matcher)
    }

    fn restore_counters(&mut self, saved: &SavedMatcher) -> Result<(), RestoreError> {
        let &SavedMatcher { now, today, midnight, last_reference, last_match, .. } = saved;
        let highest = last_reference.0.max(last_match.0);
        require(highest <= HIGHEST_NUMBER, Inconsistent("a counter is out of range"))?;
        self.store.clock = Clock { now, today, midnight };
        (self.store.last_reference, self.store.last_match) = (last_reference, last_match);
        self.maker_change = saved.maker_change;
        Ok(())
    }

    fn restore_classes(&mut self, saved: &SavedMatcher) -> Result<(), RestoreError> {
        require(saved.classes.len() <= self.capacity.classes as usize, TooLarge("classes"))?;
        for &SavedClass { rules, session, closed_on, halted } in &saved.classes {
            let underlying = match rules {
                Rules::Option(rules) => rules.underlying,
                Rules::Equity(_) => None,
            };
            let underlying = underlying.and_then(|equity| saved.classes.get(equity.index()));
            self.classes.push(Class {
                session,
                closed_on,
                halted_itself: halted,
                underlying_halted: underlying.is_some_and(|equity| equity.halted),
                ..Class::new(rules)
            });
        }
        let sound = saved.classes.iter().all(|class| self.is_sound(&class.rules));
        require(sound, Inconsistent("a class has unsound rules"))?;
        for &(class, firm) in &saved.appointments {
            require(class.index() < self.classes.len(), Inconsistent("an unknown class"))?;
            self.appoint(class, firm, true).map_err(|_| TooLarge("appointments"))?;
        }
        Ok(())
    }

    fn restore_book(&mut self, id: InstrumentId, saved: &SavedBook) -> Result<(), RestoreError> {
        let &SavedBook { class, expiry, away, stale, bands, price_test, last_sale, opening } =
            saved;
        require(id.0 < self.capacity.instruments, TooLarge("instruments"))?;
        self.list(id, class, expiry).map_err(|_| Inconsistent("a book does not fit its class"))?;
        let class = &self.classes[class.index()];
        let fits_class = match class.rules {
            Rules::Equity(_) => !opening,
            Rules::Option(_) => {
                let may_open = class.session == Session::MarketHours && !class.is_halted();
                bands.is_none() && !price_test && (may_open || !opening)
            }
        };
        require(fits_class, Inconsistent("a book does not fit its class"))?;
        let sound = away.iter().flatten().all(is_quotable)
            && bands.is_none_or(|bands| bands.lower <= bands.upper)
            && last_sale.is_none_or(Price::is_in_range);
        require(sound, Inconsistent("a book has an impossible price"))?;
        let book = &mut self.books[id.index()];
        for side in Side::BOTH {
            book.away.set(side, away[side as usize].as_ref());
        }
        (book.stale, book.bands) = (stale, bands);
        (book.price_test, book.last_sale, book.opening) = (price_test, last_sale, opening);
        if stale || opening {
            self.activate(id);
        }
        Ok(())
    }

    fn restore_orders(&mut self, saved: &SavedMatcher) -> Result<(), RestoreError> {
        require(saved.ports.len() <= self.capacity.ports.into(), TooLarge("ports"))?;
        let (mut pieces, mut stamps) = (Vec::new(), BTreeSet::new());
        for (port, SavedPort { settings, orders }) in (0..u16::MAX).map(PortId).zip(&saved.ports) {
            self.store.ports.push(*settings);
            for order in orders {
                let book = self.books.get(order.instrument.index());
                let book = book.ok_or(Inconsistent("an order has no book"))?;
                check(order, &self.classes[book.class.index()].rules)?;
                let own = stamps_of(order);
                let is_new =
                    |stamp: &Reference| *stamp <= saved.last_reference && stamps.insert(*stamp);
                require(
                    own.iter().all(is_new),
                    Inconsistent("a timestamp is not the order's own"),
                )?;
                self.restore_order(OrderKey { port, id: order.id }, order, &mut pieces)?;
            }
        }
        pieces.sort_unstable();
        for (_, _, piece, prices) in pieces {
            let sides = &mut self.books[self.store.orders[piece].instrument.index()].sides;
            self.store.depth.rank(sides, &mut self.store.orders, piece, prices);
        }
        Ok(())
    }

    fn restore_order(
        &mut self,
        key: OrderKey,
        saved: &SavedOrder,
        unqueued: &mut Vec<Unqueued>,
    ) -> Result<(), RestoreError> {
        let &SavedOrder { instrument, ref terms, handling, open, executed, stamp, .. } = saved;
        self.activate(instrument);
        let orders = &mut self.store.orders;
        require(orders.find(key).is_none(), Inconsistent("two orders share an id"))?;
        require(orders.has_room(terms), TooLarge("orders"))?;
        let entered = saved.timer.unwrap_or(stamp);
        let id =
            orders.insert(Piece::new(key, instrument, terms, handling, entered, executed), terms);
        if saved.timer.is_none() {
            orders.stop_timer(id);
        }
        if let Some(extra) = orders.extra_mut(id) {
            extra.routed_at = saved.routed_at.into();
            if let SavedPlace::Routed { pending_cut } = saved.place {
                extra.pending_cut = pending_cut;
            }
        }
        let order = &mut orders[id];
        (order.stamp, order.guard, order.reprices) = (stamp, saved.guard.into(), saved.reprices);
        order.set(Flag::Unanchored, saved.unanchored);
        order.set(Flag::CarriedOver, saved.carried_over);
        order.status = match saved.place {
            SavedPlace::Resting { .. } => Status::Resting,
            SavedPlace::Parked => Status::Parked,
            SavedPlace::Waiting => Status::Waiting,
            SavedPlace::Routed { .. } => Status::Routed,
        };
        let SavedPlace::Resting { ranked, displayed, basis, obstacle, pieces } = saved.place else {
            order.size = open;
            self.books[instrument.index()].sides.set_aside(orders, id);
            return Ok(());
        };
        order.size = Quantity::ZERO;
        let obstacle = obstacle.map(|(price, own)| Obstacle { price, own });
        orders.note_placement(id, &Placement { ranked, displayed, basis, obstacle });
        for (part, saved) in pieces.into_iter().flatten().enumerate() {
            let is_peak = terms.show.is_some() && saved.shown_as.is_some();
            let id = if is_peak { orders.add_peak(id) } else { id };
            let piece = &mut orders[id];
            (piece.size, piece.stamp) = (saved.quantity, saved.stamp);
            piece.reference = saved.shown_as.unwrap_or(saved.stamp);
            unqueued.push((saved.stamp, part, id, (ranked, saved.shown_as.and(displayed))));
        }
        Ok(())
    }
}

/// Every timestamp and reference that an order holds, once each.
fn stamps_of(order: &SavedOrder) -> Vec<Reference> {
    let mut stamps = Vec::from_iter(order.timer.into_iter().chain([order.stamp]));
    if let SavedPlace::Resting { pieces, .. } = &order.place {
        stamps.extend(
            pieces.iter().flatten().flat_map(|it| [it.stamp].into_iter().chain(it.shown_as)),
        );
    }
    stamps.sort_unstable();
    stamps.dedup();
    stamps
}

/// What the matcher takes for granted about an open order.
fn check(order: &SavedOrder, rules: &Rules) -> Result<(), RestoreError> {
    let terms = &order.terms;
    let sizes = Quantity::ZERO < order.open
        && order.open <= terms.quantity.saturating_sub(order.executed)
        && terms.quantity <= Quantity::MAX
        && terms.minimum != Some(Quantity::ZERO)
        && terms.show.is_none_or(|show| show > Quantity::ZERO && terms.is_displayed());
    require(sizes, Inconsistent("an order has an impossible size"))?;
    let prices = [terms.limit, terms.discretion, order.guard, order.routed_at];
    let in_range = prices.into_iter().flatten().all(Price::is_in_range);
    require(in_range, Inconsistent("an order has an impossible price"))?;
    let is_timed = matches!(terms.time_in_force, TimeInForce::Until(_));
    let needs_equity =
        is_timed || terms.is_pegged() || terms.show.is_some() || terms.discretion.is_some();
    let fits = (matches!(rules, Rules::Equity(_)) || !needs_equity)
        && (is_timed || order.timer.is_none())
        && (terms.routable || order.routed_at.is_none())
        && match order.place {
            SavedPlace::Resting { ranked, displayed, ref pieces, .. } => {
                is_placed(terms.side, ranked, displayed) && are_its_pieces(pieces, order, displayed)
            }
            SavedPlace::Parked => terms.is_pegged() && order.handling == Handling::Managed,
            SavedPlace::Waiting => true,
            SavedPlace::Routed { .. } => order.routed_at.is_some(),
        };
    require(fits, Inconsistent("an order does not fit its place"))
}

fn is_placed(side: Side, ranked: Price, displayed: Option<Price>) -> bool {
    ranked.is_in_range()
        && displayed.is_none_or(|shown| shown.is_in_range() && side.reaches(ranked, shown))
}

fn are_its_pieces(
    pieces: &[Option<SavedPiece>; 3],
    order: &SavedOrder,
    displayed: Option<Price>,
) -> bool {
    let shows = pieces.map(|piece| piece.map(|piece| piece.shown_as.is_some()));
    let shape = match (order.terms.show, shows) {
        (None, [Some(shows), None, None]) => shows == displayed.is_some(),
        (Some(_), [Some(_), None, None])
        | (Some(_), [Some(true), Some(_), None])
        | (Some(_), [Some(true), Some(true), Some(false)]) => displayed.is_some(),
        _ => false,
    };
    // An order's body carries the order's own timestamp.
    let is_body = |piece: &&SavedPiece| order.terms.show.is_none() || piece.shown_as.is_none();
    let sizes = || pieces.iter().flatten().map(|piece| piece.quantity);
    shape
        && pieces.iter().flatten().filter(is_body).all(|piece| piece.stamp == order.stamp)
        && sizes().all(|size| Quantity::ZERO < size && size <= order.open)
        && sizes().sum::<Quantity>() == order.open
}
