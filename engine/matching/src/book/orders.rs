//! Every open order, found by its member's id, by its port, or by when it expires.

use std::iter::successors;
use std::ops::{Deref, DerefMut};

use super::order::Status;
use super::piece::{Extra, Flag, OrderId, Piece};
use super::slots::{Content, Line, Slot, Slots};
use super::timers::Timers;
use crate::arena::{Ring, filled, scatter};
use crate::terms::{Terms, TimeInForce};
use crate::units::{OrderKey, PortId, Reference, Timestamp};

/// Members count upward, so this many ids in a row have their buckets in a row, which the
/// processor reads ahead.
const RUN: u64 = 1_024;

/// Where the order with some key is indexed, or would be.
#[derive(Clone, Copy)]
pub(crate) struct Bucket(usize);

#[derive(Clone, Copy, Default)]
struct PortOrders {
    ring: Ring<Slot>,
    count: u32,
}

/// It is also the [`Slots`] that it indexes.
pub(crate) struct Orders {
    slots: Slots,
    /// Chained through the orders, so the table never fills with tombstones or rehashes.
    buckets: Box<[Option<OrderId>]>,
    ports: Box<[PortOrders]>,
    timers: Timers,
    /// Slots that no order has claimed. Claiming on entry means that no later step can fail.
    unclaimed: u32,
}

/// An order's own slot, one for its extra, and two for a reserve order's displayed parts.
#[inline(always)]
fn claim(terms: &Terms) -> u32 {
    1 + u32::from(Extra::is_needed(terms)) + 2 * u32::from(terms.show.is_some())
}

impl Orders {
    pub(crate) fn new(capacity: u32, ports: usize) -> Self {
        Self {
            slots: Slots::new(capacity),
            buckets: filled(capacity as usize + RUN as usize, |_| None).into(),
            ports: filled(ports, |_| PortOrders::default()).into(),
            timers: Timers::new(capacity / 2),
            unclaimed: capacity,
        }
    }

    #[inline(always)]
    pub(crate) fn bucket(&self, key: OrderKey) -> Bucket {
        // Shifted by 48, the port would be loaded wider than it was stored, which stalls.
        let run = (key.id.0 / RUN) ^ (u64::from(key.port.0) << 40);
        Bucket(scatter(run, self.buckets.len() - RUN as usize) + (key.id.0 % RUN) as usize)
    }

    #[inline(always)]
    pub(crate) fn find(&self, key: OrderKey) -> Option<OrderId> {
        self.find_in(self.bucket(key), key)
    }

    #[inline(always)]
    pub(crate) fn find_in(&self, bucket: Bucket, key: OrderKey) -> Option<OrderId> {
        let mut id = self.buckets[bucket.0]?;
        while self.slots[id].key() != key {
            id = self.slots[id].next_in_bucket?;
        }
        Some(id)
    }

    #[inline(always)]
    pub(crate) fn has_room(&self, terms: &Terms) -> bool {
        self.unclaimed >= claim(terms)
    }

    /// # Panics
    /// Unless [`Orders::has_room`].
    #[inline(always)]
    pub(crate) fn insert(&mut self, order: Piece, terms: &Terms) -> OrderId {
        let id = self.insert_simple(self.bucket(order.key()), order);
        if Extra::is_needed(terms) {
            self.add_extra(id, terms);
        }
        id
    }

    /// The same for an order that needs no extra.
    #[inline(always)]
    pub(crate) fn insert_simple(&mut self, bucket: Bucket, mut order: Piece) -> OrderId {
        let port = &mut self.ports[order.port.index()];
        self.unclaimed -= 1;
        order.next_in_bucket = self.buckets[bucket.0].replace(self.slots.next_id());
        let id = self.slots.fill(Content::Piece(order));
        port.count += 1;
        self.slots.join(Line::Port, &mut port.ring, id);
        id
    }

    #[inline(never)]
    fn add_extra(&mut self, id: OrderId, terms: &Terms) {
        self.unclaimed -= claim(terms) - 1;
        let mut extra = Extra::new(terms);
        let TimeInForce::Until(time) = terms.time_in_force else {
            self.slots[id].kin = Some(self.slots.fill(Content::Extra(extra)));
            return;
        };
        extra.deadline = (time, self.slots[id].stamp);
        self.slots[id].kin = Some(self.slots.fill(Content::Extra(extra)));
        self.timers.start(&mut self.slots, id);
    }

    /// An order stops being an ISO, which may leave it with no need of an extra.
    pub(crate) fn end_sweep(&mut self, id: OrderId) {
        let Some(extra) = self.slots.extra_mut(id) else { return };
        extra.iso = None;
        if !Extra::is_needed(&self.slots.terms(id)) {
            self.remove_extra(id);
        }
    }

    fn remove_extra(&mut self, id: OrderId) {
        self.timers.stop(&mut self.slots, id);
        self.unclaimed += if self.slots.reserve(id).is_some() { 3 } else { 1 };
        if let Some(extra) = self.slots[id].kin.take() {
            self.slots.vacate(extra);
        }
    }

    /// Ends an order that is in no queue and has no peaks.
    #[inline(always)]
    pub(crate) fn remove(&mut self, id: OrderId) {
        if !self.slots[id].is_simple() {
            self.remove_extra(id);
        }
        let order = &mut self.slots[id];
        let (key, next) = (order.key(), order.next_in_bucket);
        if order.is(Flag::Awake) {
            order.status = Status::Gone;
        } else {
            self.slots.vacate(id);
        }
        self.forget(id, key.port, self.bucket(key), next);
    }

    /// The same for one that [is plain](Piece::is_plain).
    #[inline(always)]
    pub(crate) fn remove_plain(&mut self, id: OrderId, bucket: Bucket) {
        let Piece { port, next_in_bucket, .. } = self.slots[id];
        self.slots.vacate(id);
        self.forget(id, port, bucket, next_in_bucket);
    }

    #[inline(always)]
    fn forget(&mut self, id: OrderId, port: PortId, bucket: Bucket, next: Option<OrderId>) {
        let port = &mut self.ports[port.index()];
        port.count -= 1;
        self.unclaimed += 1;
        self.slots.leave(Line::Port, &mut port.ring, id);
        self.unindex(id, bucket, next);
    }

    /// Gives an order another id on the same port.
    pub(crate) fn rename(&mut self, id: OrderId, key: OrderKey) {
        self.unindex(id, self.bucket(self.slots[id].key()), self.slots[id].next_in_bucket);
        self.slots[id].id = key.id;
        self.slots[id].next_in_bucket = self.buckets[self.bucket(key).0].replace(id);
    }

    #[inline(always)]
    fn unindex(&mut self, id: OrderId, bucket: Bucket, next: Option<OrderId>) {
        let mut link = &mut self.buckets[bucket.0];
        while let Some(before) = link.filter(|&at| at != id) {
            link = &mut self.slots[before].next_in_bucket;
        }
        *link = next;
    }

    /// A port's oldest order.
    pub(crate) fn first_of(&self, port: PortId) -> Option<OrderId> {
        self.ports.get(port.index())?.ring.first()
    }

    /// The same port's next oldest.
    pub(crate) fn next_in_port(&self, id: OrderId) -> Option<OrderId> {
        self.slots.after(Line::Port, self.ports[self.slots[id].port.index()].ring, id)
    }

    /// Oldest first.
    pub(crate) fn of_port(&self, port: PortId) -> impl Iterator<Item = OrderId> {
        successors(self.first_of(port), |&id| self.next_in_port(id))
    }

    #[inline]
    pub(crate) fn count(&self, port: PortId) -> usize {
        self.ports.get(port.index()).map_or(0, |port| port.count as usize)
    }

    /// A timed order's place among those that expire at the same time.
    pub(crate) fn timer_rank(&self, id: OrderId) -> Option<Reference> {
        self.slots.extra(id).filter(|extra| extra.timer.is_some()).map(|extra| extra.deadline.1)
    }

    #[inline]
    pub(crate) fn next_expiry(&self) -> Option<Timestamp> {
        self.timers.soonest()
    }

    #[inline(always)]
    pub(crate) fn may_expire(&self, now: Timestamp) -> bool {
        self.timers.may_be_due(now)
    }

    /// The first order whose time has come, which then has no timer.
    pub(crate) fn take_expired(&mut self, now: Timestamp) -> Option<OrderId> {
        self.timers.due(now).inspect(|&id| self.stop_timer(id))
    }

    pub(crate) fn stop_timer(&mut self, id: OrderId) {
        self.timers.stop(&mut self.slots, id);
    }
}

impl Deref for Orders {
    type Target = Slots;

    #[inline]
    fn deref(&self) -> &Slots {
        &self.slots
    }
}

impl DerefMut for Orders {
    #[inline]
    fn deref_mut(&mut self) -> &mut Slots {
        &mut self.slots
    }
}
