//! What is wrong with a scenario's text.

use serde::Serialize;

/// A line that cannot be read or carried out. Its text is safe to print.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, thiserror::Error)]
#[error("{file}:{line}: {message}")]
#[non_exhaustive]
pub struct InputError {
    /// The scenario's name.
    pub file: String,
    /// Counted from 1.
    pub line: usize,
    /// What is wrong.
    pub message: String,
}

impl InputError {
    pub(crate) fn new(file: &str, line: usize, message: &str) -> Self {
        Self { file: escaped(file), line, message: escaped(message) }
    }
}

/// A value, or the message of an [`InputError`] that does not know its line yet.
pub(crate) type Checked<T> = Result<T, String>;

/// `text` with whatever a terminal would act on, or not show, spelled out.
pub(crate) fn escaped(text: &str) -> String {
    let mut safe = String::with_capacity(text.len());
    for character in text.chars() {
        match character {
            '"' | '\'' | '\\' => safe.push(character),
            _ => safe.extend(character.escape_debug()),
        }
    }
    safe
}
