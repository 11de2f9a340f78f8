//! Counts by kind, for reports.

use std::collections::BTreeMap;
use std::fmt;

use serde::Serialize;

/// As text, the total and then each kind under the name that it has in JSON.
#[derive(Debug, Serialize)]
pub(crate) struct Tally<K>(BTreeMap<K, u64>);

impl<K> Default for Tally<K> {
    fn default() -> Self {
        Self(BTreeMap::new())
    }
}

impl<K: Ord> Tally<K> {
    pub(crate) fn add(&mut self, kind: K) {
        *self.0.entry(kind).or_default() += 1;
    }

    pub(crate) fn total(&self) -> u64 {
        self.0.values().sum()
    }
}

impl<K: Ord + Serialize> fmt::Display for Tally<K> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}", self.total())?;
        for (index, (kind, count)) in self.0.iter().enumerate() {
            let name = serde_json::to_value(kind).map_err(|_| fmt::Error)?;
            let separator = if index == 0 { " (" } else { ", " };
            write!(f, "{separator}{} {count}", name.as_str().unwrap_or_default())?;
        }
        f.write_str(if self.0.is_empty() { "" } else { ")" })
    }
}
