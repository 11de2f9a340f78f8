//! Cores, and the kernel's two ways of writing a set of them.

use std::collections::BTreeSet;
use std::fmt;
use std::str::FromStr;

use serde::{Deserialize, Serialize};

use crate::Error;

/// A logical CPU, by the kernel's number.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Deserialize, Serialize)]
pub struct Core(pub u16);

impl fmt::Display for Core {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}

impl FromStr for Core {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        let number = text.trim().parse();
        number.map(Self).map_err(|_| Error::new(format!("`{text}` is not a core's number")))
    }
}

/// Reads a list such as `6,2-3`, in the order written.
pub(crate) fn parse_list(text: &str) -> Result<Vec<Core>, Error> {
    let mut cores = Vec::new();
    for range in text.split(',').filter(|range| !range.trim().is_empty()) {
        let (first, last) = range.split_once('-').unwrap_or((range, range));
        let (Core(first), Core(last)) = (first.parse()?, last.parse()?);
        if first > last {
            return Err(Error::new(format!("the range `{range}` runs backwards")));
        }
        cores.extend((first..=last).map(Core));
    }
    Ok(cores)
}

#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct CoreSet(pub(crate) BTreeSet<Core>);

impl CoreSet {
    pub(crate) fn from_list(text: &str) -> Option<Self> {
        parse_list(text).ok().map(Self::from_iter)
    }

    /// Reads hexadecimal words of 32 cores each, highest first: `1,0000000f`.
    pub(crate) fn from_mask(text: &str) -> Option<Self> {
        let mut cores = BTreeSet::new();
        for (index, word) in text.rsplit(',').enumerate() {
            let word = u32::from_str_radix(word, 16).ok()?;
            for bit in (0..32).filter(|bit| word >> bit & 1 == 1) {
                cores.insert(Core(u16::try_from(index * 32 + bit).ok()?));
            }
        }
        Some(Self(cores))
    }

    pub(crate) fn mask(&self) -> String {
        let mut words = vec![0u32; self.0.last().map_or(0, |core| usize::from(core.0) / 32) + 1];
        for Core(core) in &self.0 {
            words[usize::from(core / 32)] |= 1 << (core % 32);
        }
        words.iter().rev().map(|word| format!("{word:08x}")).collect::<Vec<_>>().join(",")
    }
}

impl FromIterator<Core> for CoreSet {
    fn from_iter<I: IntoIterator<Item = Core>>(cores: I) -> Self {
        Self(cores.into_iter().collect())
    }
}

impl fmt::Display for CoreSet {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let cores: Vec<u16> = self.0.iter().map(|core| core.0).collect();
        let ranges = cores.chunk_by(|low, high| high - low == 1).map(|run| match run {
            [first, .., last] => format!("{first}-{last}"),
            _ => run[0].to_string(),
        });
        f.write_str(&ranges.collect::<Vec<_>>().join(","))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn lists_and_masks_agree_beyond_one_word() {
        let set = CoreSet::from_list("64,0-2,31-32").unwrap();
        assert_eq!(set.to_string(), "0-2,31-32,64");
        assert_eq!(set.mask(), "00000001,00000001,80000007");
        assert_eq!(CoreSet::from_mask("1,00000001,80000007"), Some(set));
    }

    #[test]
    fn bad_lists_are_refused() {
        for text in ["3-1", "-1", "1-", "a", "70000", "1-2-3"] {
            assert!(parse_list(text).is_err(), "{text}");
        }
    }
}
