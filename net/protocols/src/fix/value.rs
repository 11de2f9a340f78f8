//! How integers, flags and text are spelled.

use std::fmt;

use super::error::SessionRejectReason::{self, IncorrectDataFormat, ValueIncorrect};
use super::tag::Tag;
use crate::wire::{Code, Escaped, Sequence, Sink};

/// The byte that ends a field.
pub(super) const SOH: u8 = 1;

/// Something that a field can hold.
pub trait FieldValue<'a>: Sized {
    /// Reads the bytes between `=` and the delimiter.
    fn parse(bytes: &'a [u8]) -> Result<Self, SessionRejectReason>;

    /// Writes those bytes, unescaped. To build a message, use a [`Writer`](super::Writer).
    fn write(&self, out: &mut impl Sink);

    /// Whether there are no bytes to write.
    fn is_empty(&self) -> bool {
        false
    }
}

#[inline]
pub(super) fn parse_digits(bytes: &[u8]) -> Result<u64, SessionRejectReason> {
    if bytes.is_empty() || !bytes.iter().all(u8::is_ascii_digit) {
        return Err(IncorrectDataFormat);
    }
    let push = |sum: u64, digit: &u8| sum.checked_mul(10)?.checked_add((digit - b'0').into());
    bytes.iter().try_fold(0, push).ok_or(ValueIncorrect)
}

/// Fills with zeros to at least `width` digits.
#[inline]
pub(super) fn write_digits(mut value: u64, width: usize, out: &mut impl Sink) {
    let mut digits = [b'0'; 20];
    let mut start = digits.len();
    while value > 0 {
        start -= 1;
        digits[start] += (value % 10) as u8;
        value /= 10;
    }
    out.put(&digits[start.min(digits.len() - width)..]);
}

/// A FIX integer may be negative, but none of ours is, so that is a wrong value in a good format.
fn parse_unsigned<T: TryFrom<u64>>(bytes: &[u8]) -> Result<T, SessionRejectReason> {
    match bytes {
        [b'-', digits @ ..] => parse_digits(digits).and(Err(ValueIncorrect)),
        _ => parse_digits(bytes)?.try_into().or(Err(ValueIncorrect)),
    }
}

macro_rules! integers {
    ($($type:ty: $new:expr, $get:expr;)+) => {$(
        impl FieldValue<'_> for $type {
            #[inline]
            fn parse(bytes: &[u8]) -> Result<Self, SessionRejectReason> {
                parse_unsigned(bytes).map($new)
            }

            #[inline]
            fn write(&self, out: &mut impl Sink) {
                write_digits($get(*self), 1, out);
            }
        }
    )+};
}

integers! {
    u32: |value: u32| value, u64::from;
    Tag: Tag, |tag: Tag| u64::from(tag.0);
    Seconds: Seconds, |seconds: Seconds| u64::from(seconds.0);
    // Half the range, so that counting on from any number cannot saturate.
    Sequence: |value: i64| Sequence::new(value.cast_unsigned()), Sequence::get;
}

/// A heartbeat interval.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Seconds(pub u32);

impl FieldValue<'_> for Code {
    #[inline]
    fn parse(bytes: &[u8]) -> Result<Self, SessionRejectReason> {
        match *bytes {
            [byte] if byte.is_ascii_graphic() => Ok(Self(byte)),
            _ => Err(IncorrectDataFormat),
        }
    }

    #[inline]
    fn write(&self, out: &mut impl Sink) {
        out.put(&[self.0]);
    }
}

impl FieldValue<'_> for bool {
    fn parse(bytes: &[u8]) -> Result<Self, SessionRejectReason> {
        match bytes {
            b"Y" => Ok(true),
            b"N" => Ok(false),
            _ => Err(IncorrectDataFormat),
        }
    }

    fn write(&self, out: &mut impl Sink) {
        out.put(if *self { b"Y" } else { b"N" });
    }
}

/// Free text: any bytes, of any length.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Text<'a>(pub &'a [u8]);

impl<'a> FieldValue<'a> for Text<'a> {
    fn parse(bytes: &'a [u8]) -> Result<Self, SessionRejectReason> {
        Ok(Self(bytes))
    }

    fn write(&self, out: &mut impl Sink) {
        out.put(self.0);
    }

    fn is_empty(&self) -> bool {
        self.0.is_empty()
    }
}

impl fmt::Debug for Text<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "\"{}\"", Escaped(self.0))
    }
}

/// A name that can be echoed unchanged: 1 to 64 printable ASCII characters.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Id<'a>(Text<'a>);

impl<'a> Id<'a> {
    /// The most characters.
    pub const MAX_LEN: usize = 64;

    /// `text`, if it qualifies.
    pub fn new(text: &'a (impl AsRef<[u8]> + ?Sized)) -> Option<Self> {
        Self::parse(text.as_ref()).ok()
    }

    /// The characters.
    pub fn as_bytes(self) -> &'a [u8] {
        self.0.0
    }
}

impl<'a> FieldValue<'a> for Id<'a> {
    #[inline]
    fn parse(bytes: &'a [u8]) -> Result<Self, SessionRejectReason> {
        if !bytes.iter().all(is_printable) {
            return Err(IncorrectDataFormat);
        }
        (1..=Self::MAX_LEN)
            .contains(&bytes.len())
            .then_some(Self(Text(bytes)))
            .ok_or(ValueIncorrect)
    }

    #[inline]
    fn write(&self, out: &mut impl Sink) {
        self.0.write(out);
    }
}

pub(super) fn is_printable(byte: &u8) -> bool {
    matches!(byte, b' '..=b'~')
}
