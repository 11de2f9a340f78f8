//! Things that a scenario has named, numbered as the matcher numbers them.

use std::collections::HashMap;
use std::ops::{Index, IndexMut};

use crate::error::Checked;

pub(super) struct Names<T> {
    /// What they are, for messages.
    kind: &'static str,
    numbers: HashMap<String, usize>,
    entries: Vec<(String, T)>,
}

impl<T> Names<T> {
    pub(super) fn new(kind: &'static str) -> Self {
        Self { kind, numbers: HashMap::new(), entries: Vec::new() }
    }

    /// The number that the next entry will take.
    pub(super) fn next_number(&self) -> usize {
        self.entries.len()
    }

    pub(super) fn add(&mut self, name: &str, value: T) -> Checked<()> {
        if self.numbers.contains_key(name) {
            return Err(format!("the {} `{name}` is repeated", self.kind));
        }
        self.numbers.insert(name.into(), self.entries.len());
        self.entries.push((name.into(), value));
        Ok(())
    }

    pub(super) fn number(&self, name: &str) -> Checked<usize> {
        self.numbers.get(name).copied().ok_or_else(|| format!("unknown {} `{name}`", self.kind))
    }

    pub(super) fn get(&self, name: &str) -> Checked<&T> {
        Ok(&self[self.number(name)?])
    }

    pub(super) fn name(&self, number: usize) -> &str {
        &self.entries[number].0
    }
}

impl<T> Index<usize> for Names<T> {
    type Output = T;

    fn index(&self, number: usize) -> &T {
        &self.entries[number].1
    }
}

impl<T> IndexMut<usize> for Names<T> {
    fn index_mut(&mut self, number: usize) -> &mut T {
        &mut self.entries[number].1
    }
}
