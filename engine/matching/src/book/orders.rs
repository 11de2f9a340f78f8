//! Every open order, found by its member's id, by its port, or by when it expires.

use std::iter::successors;
use std::ops::{Index, IndexMut};

use super::order::{Order, OrderId};
use crate::arena::{Ladder, Queue, RungId, Rungs, Slab};
use crate::terms::{Terms, TimeInForce};
use crate::units::{OrderKey, PortId, Reference, Timestamp};

type Deadline = (Timestamp, Reference);
pub(crate) type TimerId = RungId<Deadline, OrderId>;

pub(crate) struct Orders {
    slab: Slab<Order>,
    /// Chained through the orders, so the table never fills with tombstones or rehashes.
    buckets: Box<[Option<OrderId>]>,
    ports: Box<[Queue<Order>]>,
    counts: Box<[u32]>,
    timers: Rungs<Deadline, OrderId>,
    deadlines: Ladder<Deadline, OrderId>,
    /// Pieces that no order has claimed. Claiming on entry means that no later step can fail.
    unclaimed: u32,
}

/// A reserve order can be in three pieces at once.
fn claim(terms: &Terms) -> u32 {
    if terms.show.is_some() { 3 } else { 1 }
}

impl Orders {
    pub(crate) fn new(capacity: u32, ports: usize) -> Self {
        let buckets = (capacity as usize * 2).next_power_of_two();
        Self {
            slab: Slab::new(capacity),
            buckets: (0..buckets).map(|_| std::hint::black_box(None)).collect(),
            ports: (0..ports).map(|_| Queue::default()).collect(),
            counts: vec![0; ports].into(),
            timers: Rungs::new(capacity.div_ceil(4)),
            deadlines: Ladder::default(),
            unclaimed: capacity,
        }
    }

    /// Members count upward, so runs of sixteen ids share a cache line; the rest is scattered.
    fn bucket(&self, key: OrderKey) -> usize {
        let run = (key.id.0 >> 4) ^ (u64::from(key.port.0) << 48);
        let scattered = run.wrapping_mul(0x9E37_79B9_7F4A_7C15) >> 32;
        ((scattered << 4) | (key.id.0 & 15)) as usize & (self.buckets.len() - 1)
    }

    pub(crate) fn find(&self, key: OrderKey) -> Option<OrderId> {
        successors(self.buckets[self.bucket(key)], |&id| self.slab[id].next_in_bucket)
            .find(|&id| self.slab[id].key == key)
    }

    pub(crate) fn has_room(&self, terms: &Terms) -> bool {
        let timed = matches!(terms.time_in_force, TimeInForce::Until(_));
        self.unclaimed >= claim(terms) && !(timed && self.timers.is_full())
    }

    /// # Panics
    /// Unless [`Orders::has_room`].
    #[inline]
    pub(crate) fn insert(&mut self, order: Order) -> OrderId {
        let (key, stamp, time_in_force) = (order.key, order.stamp, order.terms.time_in_force);
        self.unclaimed -= claim(&order.terms);
        let id = self.slab.insert(order).expect("room was checked");
        self.index(id);
        self.ports[key.port.index()].push(&mut self.slab, id);
        self.counts[key.port.index()] += 1;
        if let TimeInForce::Until(time) = time_in_force {
            let timer = self.timers.entry(&mut self.deadlines, (time, stamp));
            self.timers[timer.expect("room was checked")] = id;
            self.slab[id].timer = timer;
        }
        id
    }

    pub(crate) fn remove(&mut self, id: OrderId) {
        self.unindex(id);
        self.stop_timer(id);
        let order = &mut self.slab[id];
        order.awake = false;
        self.unclaimed += claim(&order.terms);
        self.counts[order.key.port.index()] -= 1;
        self.ports[order.key.port.index()].remove(&mut self.slab, id);
        self.slab.remove(id);
    }

    /// Gives an order another id on the same port.
    pub(crate) fn rename(&mut self, id: OrderId, key: OrderKey) {
        self.unindex(id);
        self.slab[id].key = key;
        self.index(id);
    }

    /// Oldest first.
    pub(crate) fn of_port(&self, port: PortId) -> impl Iterator<Item = OrderId> {
        self.ports[port.index()].iter(&self.slab)
    }

    pub(crate) fn count(&self, port: PortId) -> usize {
        self.counts.get(port.index()).map_or(0, |&count| count as usize)
    }

    /// A timed order's place among those that expire at the same time.
    pub(crate) fn timer_rank(&self, id: OrderId) -> Option<Reference> {
        self.slab[id].timer.map(|timer| self.timers.key(timer).1)
    }

    /// The timed order that expires first.
    pub(crate) fn next_to_expire(&self) -> Option<(Timestamp, OrderId)> {
        self.deadlines.first().map(|timer| (self.timers.key(timer).0, self.timers[timer]))
    }

    pub(crate) fn stop_timer(&mut self, id: OrderId) {
        if let Some(timer) = self.slab[id].timer.take() {
            self.timers.remove(&mut self.deadlines, timer);
        }
    }

    fn index(&mut self, id: OrderId) {
        let bucket = self.bucket(self.slab[id].key);
        self.slab[id].next_in_bucket = self.buckets[bucket].replace(id);
    }

    fn unindex(&mut self, id: OrderId) {
        let (bucket, next) = (self.bucket(self.slab[id].key), self.slab[id].next_in_bucket);
        let before = successors(self.buckets[bucket], |&at| self.slab[at].next_in_bucket)
            .take_while(|&at| at != id)
            .last();
        match before {
            Some(before) => self.slab[before].next_in_bucket = next,
            None => self.buckets[bucket] = next,
        }
    }
}

impl Index<OrderId> for Orders {
    type Output = Order;

    #[inline]
    fn index(&self, id: OrderId) -> &Order {
        &self.slab[id]
    }
}

impl IndexMut<OrderId> for Orders {
    #[inline]
    fn index_mut(&mut self, id: OrderId) -> &mut Order {
        &mut self.slab[id]
    }
}
