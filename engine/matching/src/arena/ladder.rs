//! An ordered map whose nodes come from a pool that many maps share.
//!
//! An empty ladder is eight bytes. It is a treap, searched from its first rung rather than its
//! root, so finding the rung `d` places from the front takes about `log d` steps.

use std::iter::successors;
use std::ops::{Index, IndexMut};

use super::{Id, Slab};

const BEFORE: usize = 0;
const AFTER: usize = 1;

pub(crate) type RungId<K, V> = Id<Rung<K, V>>;

#[derive(Default)]
pub(crate) struct Rung<K, V> {
    key: K,
    value: V,
    parent: Option<RungId<K, V>>,
    children: [Option<RungId<K, V>>; 2],
    /// Random; no child's is greater than its parent's. This is what keeps the tree shallow.
    weight: u32,
}

/// One map. Its rungs live in a [`Rungs`].
pub(crate) struct Ladder<K, V> {
    root: Option<RungId<K, V>>,
    first: Option<RungId<K, V>>,
}

impl<K, V> Default for Ladder<K, V> {
    fn default() -> Self {
        Self { root: None, first: None }
    }
}

impl<K, V> Ladder<K, V> {
    /// The rung with the least key.
    pub(crate) fn first(&self) -> Option<RungId<K, V>> {
        self.first
    }
}

/// The pool of rungs.
pub(crate) struct Rungs<K, V> {
    slab: Slab<Rung<K, V>>,
    /// Weights shape the tree but never the order of its keys, so results stay deterministic.
    random: u32,
}

impl<K: Copy + Default + Ord, V: Default> Rungs<K, V> {
    pub(crate) fn new(capacity: u32) -> Self {
        Self { slab: Slab::new(capacity), random: 0x9E37_79B9 }
    }

    pub(crate) fn vacancies(&self) -> usize {
        self.slab.vacancies()
    }

    /// The rung with the greatest key that is not above `key`.
    pub(crate) fn floor(&self, ladder: &Ladder<K, V>, key: K) -> Option<RungId<K, V>> {
        let is_within = |&id: &RungId<K, V>| self.slab[id].key <= key;
        successors(ladder.root, |id| self.slab[*id].children[usize::from(is_within(id))])
            .filter(is_within)
            .last()
    }

    pub(crate) fn key(&self, id: RungId<K, V>) -> K {
        self.slab[id].key
    }

    /// The rung for `key`, made if need be. `None` when the pool is empty.
    pub(crate) fn entry(&mut self, ladder: &mut Ladder<K, V>, key: K) -> Option<RungId<K, V>> {
        let Some(first) = ladder.first else {
            let id = self.make(key, None)?;
            *ladder = Ladder { root: Some(id), first: Some(id) };
            return Some(id);
        };
        let mut at = first;
        while let Some(parent) = self.slab[at].parent.filter(|&id| self.slab[id].key <= key) {
            at = parent;
        }
        let id = loop {
            let rung = &self.slab[at];
            if rung.key == key {
                return Some(at);
            }
            let toward = usize::from(key > rung.key);
            if let Some(child) = rung.children[toward] {
                at = child;
            } else {
                let id = self.make(key, Some(at))?;
                self.slab[at].children[toward] = Some(id);
                break id;
            }
        };
        if key < self.slab[first].key {
            ladder.first = Some(id);
        }
        let weight = self.slab[id].weight;
        while let Some(parent) = self.slab[id].parent.filter(|&id| self.slab[id].weight < weight) {
            self.rotate(ladder, id, parent);
        }
        Some(id)
    }

    pub(crate) fn remove(&mut self, ladder: &mut Ladder<K, V>, id: RungId<K, V>) {
        if ladder.first == Some(id) {
            ladder.first = self.next(id);
        }
        while let [Some(before), Some(after)] = self.slab[id].children {
            let heavier =
                if self.slab[before].weight > self.slab[after].weight { before } else { after };
            self.rotate(ladder, heavier, id);
        }
        let [before, after] = self.slab[id].children;
        self.substitute(ladder, id, before.or(after));
        self.slab.remove(id);
    }

    /// In order of key.
    pub(crate) fn iter<'a>(
        &'a self,
        ladder: &Ladder<K, V>,
    ) -> impl Iterator<Item = (K, &'a V)> + use<'a, K, V> {
        // Most callers stop at the first rung, so the next is not looked for until asked.
        let (first, mut at) = (ladder.first, None);
        let ids = std::iter::from_fn(move || {
            at = at.map_or(first, |id| self.next(id));
            at
        });
        ids.fuse().map(|id| (self.slab[id].key, &self.slab[id].value))
    }

    fn next(&self, id: RungId<K, V>) -> Option<RungId<K, V>> {
        if let Some(after) = self.slab[id].children[AFTER] {
            return successors(Some(after), |&id| self.slab[id].children[BEFORE]).last();
        }
        let key = self.slab[id].key;
        successors(self.slab[id].parent, |&id| self.slab[id].parent)
            .find(|&id| self.slab[id].key > key)
    }

    fn make(&mut self, key: K, parent: Option<RungId<K, V>>) -> Option<RungId<K, V>> {
        self.random ^= self.random << 13;
        self.random ^= self.random >> 17;
        self.random ^= self.random << 5;
        self.slab.insert(Rung { key, parent, weight: self.random, ..Rung::default() })
    }

    /// Lifts `child` above `parent`.
    fn rotate(&mut self, ladder: &mut Ladder<K, V>, child: RungId<K, V>, parent: RungId<K, V>) {
        let side = usize::from(self.slab[parent].children[AFTER] == Some(child));
        let inner = self.slab[child].children[1 - side].replace(parent);
        self.slab[parent].children[side] = inner;
        if let Some(inner) = inner {
            self.slab[inner].parent = Some(parent);
        }
        self.substitute(ladder, parent, Some(child));
        self.slab[parent].parent = Some(child);
    }

    /// Hangs `new` where `old` hangs.
    fn substitute(
        &mut self,
        ladder: &mut Ladder<K, V>,
        old: RungId<K, V>,
        new: Option<RungId<K, V>>,
    ) {
        let parent = self.slab[old].parent;
        if let Some(new) = new {
            self.slab[new].parent = parent;
        }
        match parent {
            Some(parent) => {
                let children = &mut self.slab[parent].children;
                children[usize::from(children[AFTER] == Some(old))] = new;
            }
            None => ladder.root = new,
        }
    }
}

impl<K, V> Index<RungId<K, V>> for Rungs<K, V> {
    type Output = V;

    fn index(&self, id: RungId<K, V>) -> &V {
        &self.slab[id].value
    }
}

impl<K, V> IndexMut<RungId<K, V>> for Rungs<K, V> {
    fn index_mut(&mut self, id: RungId<K, V>) -> &mut V {
        &mut self.slab[id].value
    }
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeMap;

    use super::*;

    #[test]
    fn agrees_with_a_btree() {
        let mut random = fastrand::Rng::with_seed(1);
        let (mut rungs, mut ladder) = (Rungs::<u8, ()>::new(256), Ladder::default());
        let mut model = BTreeMap::new();
        for _ in 0..20_000 {
            let key = random.u8(..);
            if random.bool() {
                let id = rungs.entry(&mut ladder, key).unwrap();
                assert!(*model.entry(key).or_insert(id) == id);
            } else if let Some(id) = model.remove(&key) {
                rungs.remove(&mut ladder, id);
            }
            assert!(rungs.floor(&ladder, key) == model.range(..=key).last().map(|(_, &id)| id));
            assert!(rungs.iter(&ladder).map(|(key, ())| key).eq(model.keys().copied()));
        }
    }

    #[test]
    fn stays_shallow_when_keys_come_in_order() {
        let (mut rungs, mut ladder) = (Rungs::<u32, ()>::new(100_000), Ladder::default());
        let ids: Vec<_> = (0..100_000).map(|key| rungs.entry(&mut ladder, key).unwrap()).collect();
        let depth =
            |&id: &RungId<u32, ()>| successors(Some(id), |&id| rungs.slab[id].parent).count();
        assert!(ids.iter().map(depth).max() < Some(60));
        assert!(rungs.entry(&mut ladder, 100_000).is_none());
    }
}
