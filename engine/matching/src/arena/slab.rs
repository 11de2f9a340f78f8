//! A fixed number of slots, handed out by index.

use std::cmp::Ordering;
use std::marker::PhantomData;
use std::num::NonZeroU32;
use std::ops::{Index, IndexMut};

use super::filled;

/// A slot of a table of `T`. An `Option` of it is still four bytes.
pub(crate) struct Id<T>(NonZeroU32, PhantomData<fn() -> T>);

impl<T> Id<T> {
    /// `None` for slot 0.
    fn new(index: usize) -> Option<Self> {
        Some(Self(NonZeroU32::new(index.try_into().ok()?)?, PhantomData))
    }

    #[inline]
    pub(crate) fn index(self) -> usize {
        self.0.get() as usize
    }

    /// For a field that names a slot of one table or another, by turns.
    #[inline]
    pub(crate) fn cast<U>(self) -> Id<U> {
        Id(self.0, PhantomData)
    }
}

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

/// Slots whose owner chains the vacant ones together, which takes no memory of its own.
pub(crate) struct Table<T>(Box<[T]>);

impl<T> Table<T> {
    /// `vacant` makes a slot that leads to the next vacant one. Also returns the first of them.
    pub(crate) fn new(capacity: u32, vacant: impl Fn(Option<Id<T>>) -> T) -> (Self, Option<Id<T>>) {
        let after = |index| Id::new(index + 1).filter(|_| index < capacity as usize);
        (Self(filled(capacity as usize + 1, |index| vacant(after(index))).into()), after(0))
    }

    /// `None` gives slot 0, which is never handed out. That spares a branch at the end of a list.
    #[inline]
    pub(crate) fn or_blank(&self, id: Option<Id<T>>) -> &T {
        &self.0[id.map_or(0, Id::index)]
    }

    #[inline]
    pub(crate) fn or_blank_mut(&mut self, id: Option<Id<T>>) -> &mut T {
        &mut self.0[id.map_or(0, Id::index)]
    }
}

impl<T> Index<Id<T>> for Table<T> {
    type Output = T;

    #[inline]
    fn index(&self, id: Id<T>) -> &T {
        &self.0[id.index()]
    }
}

impl<T> IndexMut<Id<T>> for Table<T> {
    #[inline]
    fn index_mut(&mut self, id: Id<T>) -> &mut T {
        &mut self.0[id.index()]
    }
}

/// A table that keeps its own list of vacant slots.
pub(crate) struct Slab<T> {
    table: Table<T>,
    /// A stack, so that the slot that is still in cache is used next.
    free: Vec<Id<T>>,
}

impl<T: Default> Slab<T> {
    pub(crate) fn new(capacity: u32) -> Self {
        let last = capacity as usize;
        let free = filled(last, |place| Id::new(last - place).unwrap_or_default());
        Self { table: Table::new(capacity, |_| T::default()).0, free }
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

    pub(crate) fn vacancies(&self) -> usize {
        self.free.len()
    }
}

impl<T> Index<Id<T>> for Slab<T> {
    type Output = T;

    #[inline]
    fn index(&self, id: Id<T>) -> &T {
        &self.table[id]
    }
}

impl<T> IndexMut<Id<T>> for Slab<T> {
    #[inline]
    fn index_mut(&mut self, id: Id<T>) -> &mut T {
        &mut self.table[id]
    }
}
