//! A first-in, first-out list threaded through a table, with removal from anywhere.
//!
//! It is circular, so that joining and leaving need not ask who is at an end. Each method takes
//! `links`, which says where a member keeps its neighbours: a member can be in several rings.

use std::ops::IndexMut;

use super::Id;

/// A member's neighbours.
pub(crate) struct Links<T> {
    previous: Id<T>,
    next: Id<T>,
}

impl<T> Clone for Links<T> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<T> Copy for Links<T> {}

impl<T> Default for Links<T> {
    fn default() -> Self {
        Self { previous: Id::default(), next: Id::default() }
    }
}

pub(crate) struct Ring<T>(Option<Id<T>>);

impl<T> Clone for Ring<T> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<T> Copy for Ring<T> {}

impl<T> Default for Ring<T> {
    fn default() -> Self {
        Self(None)
    }
}

impl<T> Ring<T> {
    #[inline]
    pub(crate) fn first(self) -> Option<Id<T>> {
        self.0
    }

    /// The member behind the one that has these links.
    #[inline]
    pub(crate) fn after(self, links: &Links<T>) -> Option<Id<T>> {
        Some(links.next).filter(|&next| Some(next) != self.0)
    }

    /// Makes way for `id` at the back, and returns the links that it must be given.
    #[must_use]
    #[inline(always)]
    pub(crate) fn push<S: IndexMut<Id<T>>>(
        &mut self,
        table: &mut S,
        id: Id<T>,
        links: impl Fn(&mut S::Output) -> &mut Links<T>,
    ) -> Links<T> {
        let Some(next) = self.0 else {
            self.0 = Some(id);
            return Links { previous: id, next: id };
        };
        let previous = std::mem::replace(&mut links(&mut table[next]).previous, id);
        links(&mut table[previous]).next = id;
        Links { previous, next }
    }

    /// Takes out a member, given with its links. Returns whether that left the ring empty.
    #[inline(always)]
    pub(crate) fn remove<S: IndexMut<Id<T>>>(
        &mut self,
        table: &mut S,
        (id, Links { previous, next }): (Id<T>, Links<T>),
        links: impl Fn(&mut S::Output) -> &mut Links<T>,
    ) -> bool {
        if next == id {
            self.0 = None;
            return true;
        }
        links(&mut table[previous]).next = next;
        links(&mut table[next]).previous = previous;
        self.0 = std::hint::select_unpredictable(self.0 == Some(id), Some(next), self.0);
        false
    }
}
