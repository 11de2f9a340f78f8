//! Text files as people save them. For offline use: it blocks and allocates.
//!
//! [`text`] decodes every file, [`table`] splits the delimited ones, and the other modules give
//! their rows a meaning. `docs/input-files.md` describes the formats.

pub mod calendar;
pub mod eastern;
pub mod instruments;
pub mod lobster;
pub mod table;
pub mod taq;
pub mod text;
mod values;

use std::io;

/// Why a file cannot be read. The text is safe to print, and leaves the file's name to the caller.
#[derive(Debug, thiserror::Error)]
pub enum Error {
    /// Something is wrong at this line.
    #[error("line {line}: {problem}")]
    Line {
        /// From 1, as an editor counts.
        line: u64,
        /// The cause, and the fix where there is one.
        problem: String,
    },
    /// The system could not read the file.
    #[error(transparent)]
    Io(#[from] io::Error),
}

impl Error {
    fn at(line: u64, problem: impl Into<String>) -> Self {
        Self::Line { line, problem: problem.into() }
    }
}
