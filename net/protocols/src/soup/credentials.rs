//! A username and a password that stays out of logs.

use std::fmt;

use subtle::ConstantTimeEq;
use zerocopy::{FromBytes, Immutable, IntoBytes, KnownLayout, Unaligned};

use crate::wire::{Alpha, Field, TextError, Visitor};

/// Which half of the credentials does not fit. It never repeats the text.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub enum CredentialsError {
    /// The username does not fit.
    #[error("the username is {0}")]
    Username(TextError),
    /// The password does not fit.
    #[error("the password is {0}")]
    Password(TextError),
}

/// A username and password, laid out as in a login.
///
/// `==` ignores case and takes the same time wherever the two differ. Only the username is ever
/// shown.
#[derive(Clone, Copy, FromBytes, IntoBytes, KnownLayout, Immutable, Unaligned)]
#[repr(C)]
pub struct Credentials {
    username: Alpha<6>,
    password: Alpha<10>,
}

impl Credentials {
    /// Takes up to 6 and 10 printable ASCII characters.
    pub fn new(username: &str, password: &str) -> Result<Self, CredentialsError> {
        Ok(Self {
            username: Alpha::new(username).map_err(CredentialsError::Username)?,
            password: Alpha::new(password).map_err(CredentialsError::Password)?,
        })
    }

    /// The username, as it was written.
    pub fn username(&self) -> Alpha<6> {
        self.username
    }

    fn uppercase(mut self) -> Self {
        self.as_mut_bytes().make_ascii_uppercase();
        self
    }
}

impl PartialEq for Credentials {
    fn eq(&self, other: &Self) -> bool {
        let (ours, theirs) = (self.uppercase(), other.uppercase());
        ours.as_bytes().ct_eq(theirs.as_bytes()).into()
    }
}

impl Eq for Credentials {}

impl fmt::Display for Credentials {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.username.fmt(f)
    }
}

impl fmt::Debug for Credentials {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Credentials").field("username", &self.username).finish_non_exhaustive()
    }
}

impl Field for Credentials {
    fn visit_as(&self, _: &'static str, visitor: &mut Visitor<'_>) {
        self.username.visit_as("username", visitor);
    }
}
