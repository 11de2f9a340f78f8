//! Who is at each end of a session, and the proof.

use std::fmt;

use subtle::ConstantTimeEq;

use crate::wire::{Alpha, TextError};

/// A SenderCompID or TargetCompID. It must not be blank.
pub type CompId = Alpha<32>;

/// The names of a session's two ends.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct CompIds {
    /// The SenderCompID of what this end sends.
    pub ours: CompId,
    /// The SenderCompID of what it receives.
    pub theirs: CompId,
}

/// A password for tag 554. It is never shown.
#[derive(Clone, Copy)]
pub struct Password(pub(super) Alpha<64>);

impl Password {
    /// Takes up to 64 printable ASCII characters. Case counts; trailing spaces do not.
    pub fn new(text: &str) -> Result<Self, TextError> {
        Alpha::new(text).map(Self)
    }

    /// Takes the same time wherever the two differ, and whatever our length.
    pub(super) fn matches(&self, offered: &[u8]) -> bool {
        Alpha::<64>::new(offered).is_ok_and(|offered| offered.0.ct_eq(&self.0.0).into())
    }
}

impl fmt::Debug for Password {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("Password(***)")
    }
}
