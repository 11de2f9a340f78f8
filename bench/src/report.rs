//! A run's figures, printed as they come and kept for `--json`.

use serde_json::{Map, Value};

#[derive(Default)]
pub(crate) struct Report(Map<String, Value>);

impl Report {
    /// Prints a figure under its JSON key, to three decimals.
    pub(crate) fn figure(&mut self, key: &str, value: f64) {
        let value = (value * 1e3).round() / 1e3;
        println!("{key:<44} {value:>12.3}");
        self.0.insert(key.into(), value.into());
    }

    pub(crate) fn count(&mut self, key: &str, count: u64) {
        println!("{key:<44} {count:>8}");
        self.0.insert(key.into(), count.into());
    }

    pub(crate) fn json(self) -> Value {
        self.0.into()
    }
}
