//! The secret that ties a login to an address.

use std::fmt;

use rand_chacha::ChaCha20Rng;
use rand_chacha::rand_core::{RngCore, SeedableRng};
use zerocopy::{FromBytes, Immutable, IntoBytes, KnownLayout, Unaligned};

use crate::wire::{Field, Visitor};

/// Whoever has it can trade on the port, so it is never shown.
#[derive(Clone, Copy, Eq, FromBytes, IntoBytes, KnownLayout, Immutable, Unaligned)]
#[repr(transparent)]
pub(super) struct Token([u8; 8]);

/// One comparison of whole words, so the time says nothing of where two tokens differ.
impl PartialEq for Token {
    #[inline]
    fn eq(&self, other: &Self) -> bool {
        u64::from_ne_bytes(self.0) == u64::from_ne_bytes(other.0)
    }
}

impl fmt::Debug for Token {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("Token")
    }
}

impl Field for Token {
    fn visit_as(&self, _: &'static str, _: &mut Visitor<'_>) {}
}

/// A source of unguessable tokens that makes no system call. One can serve every port.
pub struct Tokens(ChaCha20Rng);

impl Tokens {
    /// `seed` must come fresh from the operating system at each start: with a reused seed, old
    /// datagrams would be valid again.
    pub fn new(seed: [u8; 32]) -> Self {
        Self(ChaCha20Rng::from_seed(seed))
    }

    pub(super) fn draw(&mut self) -> Token {
        Token(self.0.next_u64().to_le_bytes())
    }
}
