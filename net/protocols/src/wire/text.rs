//! Text fields, and showing a peer's bytes safely.

use std::fmt;
use std::str::FromStr;

use zerocopy::{FromBytes, Immutable, IntoBytes, KnownLayout, Unaligned};

use super::{Field, Value, Visitor};

/// Shows bytes as printable ASCII: a backslash is doubled and other bytes become `\xNN`.
#[derive(Clone, Copy, Debug)]
pub struct Escaped<'a>(pub &'a [u8]);

impl fmt::Display for Escaped<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if let Ok(text) = str::from_utf8(self.0)
            && text.bytes().all(|byte| is_printable(byte) && byte != b'\\')
        {
            return f.pad(text);
        }
        self.0.iter().try_for_each(|&byte| match byte {
            b'\\' => f.write_str("\\\\"),
            _ if is_printable(byte) => write!(f, "{}", char::from(byte)),
            _ => write!(f, "\\x{byte:02x}"),
        })
    }
}

const fn is_printable(byte: u8) -> bool {
    matches!(byte, b' '..=b'~')
}

/// Why text does not fit an [`Alpha`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub enum TextError {
    /// The text is longer than the field, whose width this is.
    #[error("longer than {0} characters")]
    TooLong(usize),
    /// The text holds a control character or is not ASCII.
    #[error("not printable ASCII")]
    NotPrintable,
}

/// `N` bytes of text, left-aligned and filled with spaces.
#[derive(
    Clone,
    Copy,
    PartialEq,
    Eq,
    PartialOrd,
    Ord,
    Hash,
    FromBytes,
    IntoBytes,
    KnownLayout,
    Immutable,
    Unaligned,
)]
#[repr(transparent)]
pub struct Alpha<const N: usize>(pub [u8; N]);

impl<const N: usize> Alpha<N> {
    /// All spaces.
    pub const BLANK: Self = Self([b' '; N]);

    /// Pads `text`, which must be printable ASCII.
    pub fn new(text: impl AsRef<[u8]>) -> Result<Self, TextError> {
        let text = text.as_ref();
        if !text.iter().copied().all(is_printable) {
            return Err(TextError::NotPrintable);
        }
        let mut field = Self::BLANK;
        field.0.get_mut(..text.len()).ok_or(TextError::TooLong(N))?.copy_from_slice(text);
        Ok(field)
    }

    /// The text without its padding.
    #[inline]
    pub fn trimmed(&self) -> &[u8] {
        let len = self.0.iter().rposition(|&byte| byte != b' ');
        &self.0[..len.map_or(0, |last| last + 1)]
    }

    /// Whether there is only padding.
    #[inline]
    pub fn is_blank(&self) -> bool {
        *self == Self::BLANK
    }
}

impl<const N: usize> Default for Alpha<N> {
    fn default() -> Self {
        Self::BLANK
    }
}

impl<const N: usize> FromStr for Alpha<N> {
    type Err = TextError;

    fn from_str(text: &str) -> Result<Self, TextError> {
        Self::new(text)
    }
}

impl<const N: usize> fmt::Display for Alpha<N> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        Escaped(self.trimmed()).fmt(f)
    }
}

impl<const N: usize> fmt::Debug for Alpha<N> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "\"{self}\"")
    }
}

impl<const N: usize> Field for Alpha<N> {
    fn visit_as(&self, name: &'static str, visitor: &mut Visitor<'_>) {
        visitor(name, Value::Text(self.trimmed()));
    }
}

/// One character that stands for a choice, such as `B` for buy. It may be any byte.
#[derive(
    Clone,
    Copy,
    PartialEq,
    Eq,
    PartialOrd,
    Ord,
    Hash,
    FromBytes,
    IntoBytes,
    KnownLayout,
    Immutable,
    Unaligned,
)]
#[repr(transparent)]
pub struct Code(pub u8);

impl Code {
    /// A space, which usually means "not given".
    pub const BLANK: Self = Self(b' ');
}

impl fmt::Display for Code {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        Escaped(self.as_bytes()).fmt(f)
    }
}

impl fmt::Debug for Code {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "'{self}'")
    }
}

impl Field for Code {
    fn visit_as(&self, name: &'static str, visitor: &mut Visitor<'_>) {
        Alpha([self.0]).visit_as(name, visitor);
    }
}
