//! Delimited text: finding the separator and the header, and reading cells by column.

mod cells;

use std::fmt::Display;
use std::io::Read;

use super::Error;
use super::text::Lines;
use cells::{Cells, Splitter};

const SEPARATORS: [u8; 4] = *b",;\t|";
/// How many lines that are not blank may stand above the header.
const MAX_TITLE_LINES: usize = 20;
/// How much of a bad value a message repeats, in characters.
const MAX_SHOWN_LEN: usize = 40;

/// The names that a column goes by, best first. Case, spaces and punctuation do not count.
pub type Names = &'static [&'static str];

/// What a kind of file looks like.
#[derive(Clone, Copy, Debug, Default)]
pub struct Layout {
    /// The header is the first row that names any of these, and it must name them all.
    pub required: &'static [Names],
    /// If the header may be left out, tells a row of data from a title by its first two cells.
    /// The columns are then `required`, in that order.
    pub is_data: Option<fn(&str, &str) -> bool>,
    /// Tells by its first cell a row that is no data, such as a closing count.
    pub is_trailer: Option<fn(&str) -> bool>,
}

/// A column of one table.
#[derive(Clone, Copy, Debug)]
pub struct Column(usize);

/// Reads rows one at a time. Blank rows, and a title above the header, are passed over.
pub struct Table<R> {
    lines: Lines<R>,
    splitter: Splitter,
    layout: Layout,
    header: Vec<String>,
    header_line: u64,
    row: Cells,
    /// `row` holds the first row of a table without a header, not yet handed out.
    row_is_waiting: bool,
}

impl<R: Read> Table<R> {
    /// Reads as far as the header. `source` needs no buffering.
    pub fn new(source: R, layout: Layout) -> Result<Self, Error> {
        let mut lines = Lines::new(source)?;
        let (splitter, row) = find_start(&mut lines, layout)?;
        let row_is_waiting = named(&row, layout) == 0;
        let mut header: Vec<String> = row.iter().map(String::from).collect();
        if row_is_waiting {
            header = layout.required.iter().map(|names| names[0].into()).collect();
            header.resize(header.len().max(row.len()), String::new());
        }
        let header_line = row.line;
        let table = Self { lines, splitter, layout, header, header_line, row, row_is_waiting };
        layout.required.iter().try_for_each(|names| table.column(names).map(drop))?;
        Ok(table)
    }

    /// The column with one of these names.
    pub fn column(&self, names: Names) -> Result<Column, Error> {
        let missing = || format!("the header has no column named {}", names.join(" or "));
        self.optional_column(names)?.ok_or_else(|| self.header_error(missing()))
    }

    /// The column with one of these names, if there is one.
    pub fn optional_column(&self, names: Names) -> Result<Option<Column>, Error> {
        for name in names {
            let mut found = (0..self.header.len()).filter(|&at| same(&self.header[at], name));
            match (found.next(), found.next()) {
                (None, _) => {}
                (Some(at), None) => return Ok(Some(Column(at))),
                _ => return Err(self.header_error(format!("two columns are named {name}"))),
            }
        }
        Ok(None)
    }

    /// The next row of data. Stop after an error.
    pub fn next_row(&mut self) -> Result<Option<Row<'_>>, Error> {
        while !std::mem::take(&mut self.row_is_waiting) {
            if !self.splitter.read(&mut self.lines, &mut self.row)? {
                return Ok(None);
            }
            let is_trailer = self.layout.is_trailer.is_some_and(|test| test(self.row.get(0)));
            let repeats_header = self.row.iter().eq(self.header.iter().map(String::as_str));
            self.row_is_waiting = !(self.row.is_blank() || is_trailer || repeats_header);
        }
        // Even an empty extra cell is refused: a comma in a number would have made it.
        let (found, width) = (self.row.len(), self.header.len());
        let named = self.header.iter().rposition(|name| !name.is_empty()).map_or(0, |at| at + 1);
        if !(named..=width).contains(&found) {
            let hint = if found > width { ": is there a separator inside a value?" } else { "" };
            let problem = format!("{found} cells where the table has {width}{hint}");
            return Err(Error::at(self.row.line, problem));
        }
        Ok(Some(Row { header: &self.header, cells: &self.row }))
    }

    /// How far into the file the rows so far reach.
    pub fn bytes_read(&self) -> u64 {
        self.lines.bytes_read()
    }

    fn header_error(&self, problem: impl Into<String>) -> Error {
        Error::at(self.header_line, problem)
    }
}

/// The header or else the first row, split by the separator that makes most sense of it.
fn find_start(lines: &mut Lines<impl Read>, layout: Layout) -> Result<(Splitter, Cells), Error> {
    let (mut titles, mut first_line) = (0, None);
    while titles <= MAX_TITLE_LINES
        && let Some((number, line)) = lines.next_line()?
    {
        // Reversed, because the last of equals wins and a single column should get the comma.
        let splits = SEPARATORS.iter().rev().map(|&it| Splitter::try_on(it, number, line));
        let best = splits.max_by_key(|(_, row)| (named(row, layout), row.len()));
        let Some((splitter, row)) = best.filter(|(_, row)| !row.is_blank()) else {
            continue;
        };
        let is_data = layout.is_data.is_some_and(|test| test(row.get(0), row.get(1)));
        if named(&row, layout) > 0 || is_data {
            return Ok((splitter, row));
        }
        titles += 1;
        first_line.get_or_insert(number);
    }
    let names: Vec<_> = layout.required.iter().map(|names| names[0]).collect();
    let found = if first_line.is_some() { "no header found" } else { "the file is empty" };
    let problem = format!("{found}: expected the columns {}", names.join(", "));
    Err(Error::at(first_line.unwrap_or(1), problem))
}

/// How many of the required columns `row` names.
fn named(row: &Cells, layout: Layout) -> usize {
    let is_in_row = |name: &&str| row.iter().any(|cell| same(cell, name));
    layout.required.iter().filter(|names| names.iter().any(is_in_row)).count()
}

/// Whether two names differ only in case, spaces and punctuation.
fn same(one: &str, other: &str) -> bool {
    fn letters(name: &str) -> impl Iterator<Item = char> {
        name.chars().filter(|it| it.is_alphanumeric()).map(|it| it.to_ascii_lowercase())
    }
    letters(one).eq(letters(other))
}

/// A row of data.
#[derive(Clone, Copy)]
pub struct Row<'a> {
    header: &'a [String],
    cells: &'a Cells,
}

impl<'a> Row<'a> {
    /// The line on which the row starts.
    pub fn line(&self) -> u64 {
        self.cells.line
    }

    /// A cell's text, without the spaces around it.
    pub fn text(&self, column: Column) -> &'a str {
        self.cells.get(column.0)
    }

    /// A cell's value. An error names the line, the column and the text, then what `parse` said.
    pub fn get<T, E: Display>(
        &self,
        column: Column,
        parse: impl FnOnce(&'a str) -> Result<T, E>,
    ) -> Result<T, Error> {
        parse(self.text(column)).map_err(|problem| self.error(column, problem))
    }

    /// As [`Self::get`], but `None` if there is no such column or the cell is empty.
    pub fn optional<T, E: Display>(
        &self,
        column: Option<Column>,
        parse: impl FnOnce(&'a str) -> Result<T, E>,
    ) -> Result<Option<T>, Error> {
        let column = column.filter(|&column| !self.text(column).is_empty());
        column.map(|column| self.get(column, parse)).transpose()
    }

    pub(super) fn error(&self, column: Column, problem: impl Display) -> Error {
        let name = self.header.get(column.0).map_or("", String::as_str).escape_debug();
        let text: String = self.text(column).chars().take(MAX_SHOWN_LEN).collect();
        Error::at(self.line(), format!("{name} {text:?}: {problem}"))
    }
}
