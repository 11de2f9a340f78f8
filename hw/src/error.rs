//! The crate's one error.

/// Why a profile could not be used, and where possible the fix. Safe to print on a terminal.
#[derive(Debug, thiserror::Error)]
#[error("{}", printable(.0))]
pub struct Error(String);

impl Error {
    pub(crate) fn new(message: impl Into<String>) -> Self {
        Self(message.into())
    }
}

/// Escapes control characters, so that a file's text cannot drive the terminal.
pub(crate) fn printable(text: &str) -> String {
    let escape = |c: char| if c.is_control() { c.escape_default().to_string() } else { c.into() };
    text.chars().map(escape).collect()
}
