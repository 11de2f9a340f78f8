//! A first-in, first-out list threaded through a slab, with removal from anywhere.

use std::iter::successors;

use super::{Id, Slab};

/// A member's neighbours.
pub(crate) struct Links<T> {
    previous: Option<Id<T>>,
    next: Option<Id<T>>,
}

impl<T> Default for Links<T> {
    fn default() -> Self {
        Self { previous: None, next: None }
    }
}

/// Can be in one [`Queue`] at a time.
pub(crate) trait Linked: Sized {
    fn links(&self) -> &Links<Self>;
    fn links_mut(&mut self) -> &mut Links<Self>;
}

pub(crate) struct Queue<T> {
    first: Option<Id<T>>,
    last: Option<Id<T>>,
}

impl<T> Default for Queue<T> {
    fn default() -> Self {
        Self { first: None, last: None }
    }
}

impl<T: Linked> Queue<T> {
    pub(crate) fn first(&self) -> Option<Id<T>> {
        self.first
    }

    pub(crate) fn is_empty(&self) -> bool {
        self.first.is_none()
    }

    #[inline]
    pub(crate) fn push(&mut self, slab: &mut Slab<T>, id: Id<T>) {
        *slab[id].links_mut() = Links { previous: self.last, next: None };
        match self.last.replace(id) {
            Some(last) => slab[last].links_mut().next = Some(id),
            None => self.first = Some(id),
        }
    }

    #[inline]
    pub(crate) fn remove(&mut self, slab: &mut Slab<T>, id: Id<T>) {
        let &Links { previous, next } = slab[id].links();
        match previous {
            Some(previous) => slab[previous].links_mut().next = next,
            None => self.first = next,
        }
        match next {
            Some(next) => slab[next].links_mut().previous = previous,
            None => self.last = previous,
        }
    }

    pub(crate) fn iter<'a>(&self, slab: &'a Slab<T>) -> impl Iterator<Item = Id<T>> + use<'a, T> {
        successors(self.first, |&id| slab[id].links().next)
    }
}
