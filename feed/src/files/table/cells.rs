//! Splitting lines into cells.
//!
//! The `csv` crate's parser is fed a line at a time, because its own reader counts lines in a way
//! that blank ones throw off.

use std::io::Read;

use csv_core::{ReadRecordResult, Reader, ReaderBuilder};

use crate::files::Error;
use crate::files::text::{Lines, MAX_LINE_LEN};

/// A row's cells, end to end.
#[derive(Default)]
pub(super) struct Cells {
    /// Where the row starts.
    pub(super) line: u64,
    bytes: Vec<u8>,
    ends: Vec<usize>,
}

impl Cells {
    pub(super) fn len(&self) -> usize {
        self.ends.len()
    }

    /// Trimmed; empty past the end of the row.
    pub(super) fn get(&self, index: usize) -> &str {
        let Some(&end) = self.ends.get(index) else {
            return "";
        };
        let start = index.checked_sub(1).map_or(0, |before| self.ends[before]);
        str::from_utf8(&self.bytes[start..end]).expect("text is cut only at ASCII").trim()
    }

    pub(super) fn iter(&self) -> impl Iterator<Item = &str> {
        (0..self.len()).map(|index| self.get(index))
    }

    pub(super) fn is_blank(&self) -> bool {
        self.iter().all(str::is_empty)
    }
}

pub(super) struct Splitter(Reader);

impl Splitter {
    /// A splitter for `separator`, and what it makes of one line.
    pub(super) fn try_on(separator: u8, number: u64, line: &str) -> (Self, Cells) {
        let mut splitter = Self(ReaderBuilder::new().delimiter(separator).build());
        let mut cells = Cells { line: number, ..Cells::default() };
        if !splitter.feed(line, &mut cells) {
            splitter.0.reset();
            cells.ends.clear();
        }
        (splitter, cells)
    }

    /// Reads a row, which a quoted cell may carry over several lines. False at the end of the file.
    pub(super) fn read(
        &mut self,
        lines: &mut Lines<impl Read>,
        cells: &mut Cells,
    ) -> Result<bool, Error> {
        cells.bytes.clear();
        cells.ends.clear();
        let Some((number, line)) = lines.next_line()? else {
            return Ok(false);
        };
        cells.line = number;
        let mut is_whole = line.is_empty() || self.feed(line, cells);
        while !is_whole {
            let Some((_, line)) = lines.next_line()?.filter(|_| cells.bytes.len() < MAX_LINE_LEN)
            else {
                return Err(Error::at(number, "a quotation mark is never closed"));
            };
            is_whole = self.feed(line, cells);
        }
        Ok(true)
    }

    /// Adds a line to `cells`, and says whether it ended the row.
    fn feed(&mut self, line: &str, cells: &mut Cells) -> bool {
        let mut result = ReadRecordResult::InputEmpty;
        // The parser takes empty input for the end of the file.
        for input in [line, "\n"].into_iter().filter(|input| !input.is_empty()) {
            let (bytes_len, ends_len) = (cells.bytes.len(), cells.ends.len());
            cells.bytes.resize(bytes_len + input.len() + 1, 0);
            cells.ends.resize(ends_len + input.len() + 1, 0);
            let (bytes, ends) = (&mut cells.bytes[bytes_len..], &mut cells.ends[ends_len..]);
            let (outcome, _, new_bytes, new_ends) =
                self.0.read_record(input.as_bytes(), bytes, ends);
            cells.bytes.truncate(bytes_len + new_bytes);
            cells.ends.truncate(ends_len + new_ends);
            result = outcome;
        }
        result == ReadRecordResult::Record
    }
}
