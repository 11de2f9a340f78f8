//! The one place where a user's text is decoded.
//!
//! It may be UTF-8 or UTF-16, with or without a byte-order mark, and its lines may end in LF, CRLF
//! or CR. Anything else is refused: a code page cannot be told from its bytes.

use std::fs::File;
use std::io::{BufRead, BufReader, Chain, Cursor, Read};
use std::path::Path;

use super::Error;

/// The most bytes in a line, so that a file of another kind cannot fill the memory.
pub const MAX_LINE_LEN: usize = 1 << 16;
/// How much of a file decides its encoding.
const SAMPLE_LEN: u64 = 512;
const BYTE_ORDER_MARK: char = '\u{feff}';
const LF: u16 = b'\n' as u16;
const CR: u16 = b'\r' as u16;

/// The whole file at `path`, with every line ending in `\n`.
pub fn read(path: impl AsRef<Path>) -> Result<String, Error> {
    decode(File::open(path)?)
}

/// All of `source`, with every line ending in `\n`.
pub fn decode(source: impl Read) -> Result<String, Error> {
    let (mut lines, mut text) = (Lines::new(source)?, String::new());
    while let Some((_, line)) = lines.next_line()? {
        text.extend([line, "\n"]);
    }
    Ok(text)
}

#[derive(Clone, Copy, PartialEq)]
enum Encoding {
    Utf8,
    Utf16Little,
    Utf16Big,
}

impl Encoding {
    fn of(sample: &[u8]) -> Result<Self, &'static str> {
        match sample {
            [0xFF, 0xFE, 0, 0, ..] | [0, 0, 0xFE, 0xFF, ..] => Err("UTF-32: save it as UTF-8"),
            [0x1F, 0x8B, ..] => Err("compressed with gzip: unpack it first"),
            [b'P', b'K', 3, 4, ..] => Err("a workbook or zip file: save it as CSV, or unpack it"),
            [0xFF, 0xFE, ..] => Ok(Self::Utf16Little),
            [0xFE, 0xFF, ..] => Ok(Self::Utf16Big),
            _ => {
                // In UTF-16, every other byte of mostly ASCII text is zero.
                let mostly_zero = |first| {
                    let bytes = sample.iter().skip(first).step_by(2);
                    bytes.filter(|&&byte| byte == 0).count() > sample.len() / 4
                };
                Ok(match (mostly_zero(0), mostly_zero(1)) {
                    (false, true) => Self::Utf16Little,
                    (true, false) => Self::Utf16Big,
                    _ => Self::Utf8,
                })
            }
        }
    }
}

/// Decodes a line at a time, so that a file of any size takes little memory.
pub struct Lines<R> {
    source: BufReader<Chain<Cursor<Vec<u8>>, R>>,
    encoding: Encoding,
    number: u64,
    bytes_read: u64,
    /// The last line ended in CR, so an LF that follows is no new line.
    after_cr: bool,
    units: Vec<u16>,
    line: String,
}

impl<R: Read> Lines<R> {
    /// Finds the encoding. `source` needs no buffering, and may be a pipe.
    pub fn new(mut source: R) -> Result<Self, Error> {
        let mut sample = Vec::new();
        source.by_ref().take(SAMPLE_LEN).read_to_end(&mut sample)?;
        let encoding = Encoding::of(&sample);
        Ok(Self {
            encoding: encoding.map_err(|what| Error::at(1, format!("the file is {what}")))?,
            source: BufReader::new(Cursor::new(sample).chain(source)),
            number: 0,
            bytes_read: 0,
            after_cr: false,
            units: Vec::new(),
            line: String::new(),
        })
    }

    /// How far into the file the lines so far reach, for a progress bar.
    pub fn bytes_read(&self) -> u64 {
        self.bytes_read
    }

    /// The next line's number, from 1, and its text without the ending. Stop after an error.
    pub fn next_line(&mut self) -> Result<Option<(u64, &str)>, Error> {
        self.number += 1;
        if !self.read_units()? {
            return Ok(None);
        }
        if self.units.contains(&0) {
            return Err(self.error("a zero byte, so this is not a text file"));
        }
        let line = match self.encoding {
            Encoding::Utf8 => {
                let mut bytes = std::mem::take(&mut self.line).into_bytes();
                bytes.clear();
                bytes.extend(self.units.iter().map(|&unit| unit as u8));
                String::from_utf8(bytes).ok()
            }
            Encoding::Utf16Little | Encoding::Utf16Big => String::from_utf16(&self.units).ok(),
        };
        self.line =
            line.ok_or_else(|| self.error("not UTF-8 or UTF-16: save the file as UTF-8"))?;
        // Files joined end to end have a mark at each seam.
        Ok(Some((self.number, self.line.trim_start_matches(BYTE_ORDER_MARK))))
    }

    /// Gathers a line's code units; false at the end of the file.
    fn read_units(&mut self) -> Result<bool, Error> {
        let max_units = MAX_LINE_LEN / if self.encoding == Encoding::Utf8 { 1 } else { 2 };
        self.units.clear();
        while let Some(unit) = self.next_unit()? {
            let after_cr = std::mem::replace(&mut self.after_cr, unit == CR);
            match unit {
                LF if after_cr => {}
                LF | CR => return Ok(true),
                _ if self.units.len() < max_units => self.units.push(unit),
                _ => return Err(self.error(format!("longer than {MAX_LINE_LEN} bytes"))),
            }
        }
        Ok(!self.units.is_empty())
    }

    fn next_unit(&mut self) -> Result<Option<u16>, Error> {
        let Some(first) = self.next_byte()? else {
            return Ok(None);
        };
        let join = match self.encoding {
            Encoding::Utf8 => return Ok(Some(first.into())),
            Encoding::Utf16Little => u16::from_le_bytes,
            Encoding::Utf16Big => u16::from_be_bytes,
        };
        match self.next_byte()? {
            Some(second) => Ok(Some(join([first, second]))),
            None => Err(self.error("the file ends inside a UTF-16 character")),
        }
    }

    fn next_byte(&mut self) -> Result<Option<u8>, Error> {
        let byte = self.source.fill_buf()?.first().copied();
        if byte.is_some() {
            self.source.consume(1);
            self.bytes_read += 1;
        }
        Ok(byte)
    }

    fn error(&self, problem: impl Into<String>) -> Error {
        Error::at(self.number, problem)
    }
}
