//! What every command prints: lines of text or JSON, CSV, and messages on standard error.

use std::borrow::Cow;
use std::fmt::Display;
use std::io::{self, BufWriter, Stdout, Write};

use anyhow::Result;
use serde::Serialize;

/// How a command ended, short of an error.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Outcome {
    Done,
    CheckFailed,
}

impl Outcome {
    pub(crate) fn of_check(passed: bool) -> Self {
        if passed { Self::Done } else { Self::CheckFailed }
    }
}

/// Whoever read standard output has gone, as `head` does. That is no failure, unlike a broken
/// pipe anywhere else.
#[derive(Debug, thiserror::Error)]
#[error("standard output is closed")]
pub(crate) struct Closed;

fn explain(error: io::Error) -> anyhow::Error {
    match error.kind() {
        io::ErrorKind::BrokenPipe => Closed.into(),
        _ => anyhow::Error::new(error).context("cannot write the output"),
    }
}

/// Prints one line on standard error, with control characters spelled out.
pub(crate) fn warn(message: impl Display) {
    let mut line = String::from("insidequote: ");
    for character in message.to_string().chars() {
        if character.is_control() {
            line.extend(character.escape_default());
        } else {
            line.push(character);
        }
    }
    // There is nowhere left to report a failure.
    writeln!(io::stderr(), "{line}").ok();
}

/// The `--json` flag.
#[derive(Clone, Copy, clap::Args)]
pub(crate) struct Format {
    /// Print JSON, one object a line
    #[arg(long)]
    pub(crate) json: bool,
}

/// Buffered standard output. End with [`Self::flush`], or a failure to write goes unnoticed.
pub(crate) struct Output {
    format: Format,
    stdout: BufWriter<Stdout>,
}

impl Output {
    pub(crate) fn new(format: Format) -> Self {
        Self { format, stdout: BufWriter::new(io::stdout()) }
    }

    /// Prints a result as text, or as JSON if that was asked for.
    pub(crate) fn print(&mut self, result: &(impl Display + Serialize)) -> Result<()> {
        if self.format.json { self.line(serde_json::to_string(result)?) } else { self.line(result) }
    }

    /// Prints a line whatever the format.
    pub(crate) fn line(&mut self, text: impl Display) -> Result<()> {
        writeln!(self.stdout, "{text}").map_err(explain)
    }

    pub(crate) fn flush(&mut self) -> Result<()> {
        self.stdout.flush().map_err(explain)
    }
}

/// Shows text as one cell of CSV, which a spreadsheet will not take for a formula.
pub(crate) fn csv_cell(text: &str) -> Cow<'_, str> {
    let is_formula = text.trim_start().starts_with(['=', '+', '-', '@']);
    // Some spreadsheets split at a semicolon or tab, where a formula could start unseen.
    let is_separator = |it: char| it == ';' || it.is_control();
    if !is_formula && !text.contains([',', '"']) && !text.contains(is_separator) {
        return text.into();
    }
    let mut cell = String::from(if is_formula { "\"'" } else { "\"" });
    for character in text.chars() {
        match character {
            '"' => cell.push_str("\"\""),
            _ if is_separator(character) => cell += &format!("\\x{:02x}", u32::from(character)),
            _ => cell.push(character),
        }
    }
    (cell + "\"").into()
}

#[cfg(test)]
mod tests {
    use super::csv_cell;

    #[test]
    fn text_never_becomes_a_formula_or_another_cell() {
        for (text, cell) in [
            ("BRK.B", "BRK.B"),
            ("=1+1", "\"'=1+1\""),
            (" @A1", "\"' @A1\""),
            ("a,\"b\"", "\"a,\"\"b\"\"\""),
            ("a;=1\r\n", r#""a\x3b=1\x0d\x0a""#),
        ] {
            assert_eq!(csv_cell(text), cell);
        }
    }
}
