//! A fixed number of slots, handed out by index.

use std::cmp::Ordering;
use std::marker::PhantomData;
use std::num::NonZeroU32;
use std::ops::{Index, IndexMut};

/// A slot of a `Slab<T>`. An `Option` of it is still four bytes.
pub(crate) struct Id<T>(NonZeroU32, PhantomData<fn() -> T>);

// Written out because deriving would ask the same of `T`.
impl<T> Clone for Id<T> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<T> Copy for Id<T> {}

impl<T> PartialEq for Id<T> {
    fn eq(&self, other: &Self) -> bool {
        self.0 == other.0
    }
}

impl<T> Eq for Id<T> {}

impl<T> PartialOrd for Id<T> {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl<T> Ord for Id<T> {
    fn cmp(&self, other: &Self) -> Ordering {
        self.0.cmp(&other.0)
    }
}

impl<T> Default for Id<T> {
    /// A filler for slots that are not in use.
    fn default() -> Self {
        Self(NonZeroU32::MAX, PhantomData)
    }
}

pub(crate) struct Slab<T> {
    /// Slot 0 is never used, so that an id is its index.
    slots: Box<[T]>,
    /// A stack, so that the slot that is still in cache is used next.
    free: Vec<Id<T>>,
}

impl<T: Default> Slab<T> {
    pub(crate) fn new(capacity: u32) -> Self {
        let ids = (1..=capacity).rev().filter_map(NonZeroU32::new);
        let mut free = Vec::with_capacity(capacity as usize);
        free.extend(ids.map(|id| Id(id, PhantomData)));
        // Opaque to the optimiser, which would otherwise ask for untouched zero pages.
        let slots = (0..=capacity).map(|_| std::hint::black_box(T::default())).collect();
        Self { slots, free }
    }
}

impl<T> Slab<T> {
    /// `None` when full.
    #[inline]
    pub(crate) fn insert(&mut self, value: T) -> Option<Id<T>> {
        let id = self.free.pop()?;
        self[id] = value;
        Some(id)
    }

    #[inline]
    pub(crate) fn remove(&mut self, id: Id<T>) {
        self.free.push(id);
    }

    pub(crate) fn is_full(&self) -> bool {
        self.free.is_empty()
    }
}

impl<T> Index<Id<T>> for Slab<T> {
    type Output = T;

    #[inline]
    fn index(&self, id: Id<T>) -> &T {
        &self.slots[id.0.get() as usize]
    }
}

impl<T> IndexMut<Id<T>> for Slab<T> {
    #[inline]
    fn index_mut(&mut self, id: Id<T>) -> &mut T {
        &mut self.slots[id.0.get() as usize]
    }
}
