//! Short names that need no allocation.

use std::fmt;
use std::str::FromStr;

use arrayvec::ArrayString;
use serde::{Deserialize, Deserializer, Serialize, Serializer, de};

/// One to `N` printable ASCII characters with no space: a symbol, a root or a port's name.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Name<const N: usize>(ArrayString<N>);

impl<const N: usize> Name<N> {
    /// The text.
    pub fn as_str(&self) -> &str {
        &self.0
    }

    /// Filled with spaces, as wire messages carry it.
    pub(crate) fn padded<const M: usize>(&self) -> [u8; M] {
        const { assert!(M >= N) };
        let mut field = [b' '; M];
        field[..self.0.len()].copy_from_slice(self.0.as_bytes());
        field
    }

    /// The same text in a name that has at least as much room.
    pub(crate) fn widened<const M: usize>(&self) -> Name<M> {
        const { assert!(M >= N) };
        Name(ArrayString::from(&self.0).expect("it is wider"))
    }
}

impl<const N: usize> FromStr for Name<N> {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let is_plain = !text.is_empty() && text.bytes().all(|byte| byte.is_ascii_graphic());
        let name = ArrayString::from(text).ok().filter(|_| is_plain);
        name.map(Self)
            .ok_or_else(|| format!("{text:?} is not 1 to {N} ASCII characters without spaces"))
    }
}

impl<const N: usize> fmt::Display for Name<N> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&self.0)
    }
}

impl<const N: usize> fmt::Debug for Name<N> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&self.0)
    }
}

impl<const N: usize> Serialize for Name<N> {
    fn serialize<S: Serializer>(&self, out: S) -> Result<S::Ok, S::Error> {
        out.serialize_str(&self.0)
    }
}

impl<'de, const N: usize> Deserialize<'de> for Name<N> {
    fn deserialize<D: Deserializer<'de>>(input: D) -> Result<Self, D::Error> {
        String::deserialize(input)?.parse().map_err(de::Error::custom)
    }
}
