//! A message's fields, read in place.

use std::fmt;

use super::error::{BadField, SessionRejectReason as Reason};
use super::tag::Tag;
use super::value::{FieldValue, SOH, parse_digits};
use crate::wire::Escaped;

/// A message from MsgType up to its CheckSum. It prints with `|` between fields and no password.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Message<'a> {
    pub(super) is_fix42: bool,
    bytes: &'a [u8],
    msg_type: &'a [u8],
    rest: &'a [u8],
}

impl<'a> Message<'a> {
    /// Views `bytes`, which must open with MsgType and close with a delimiter, as a stored
    /// message does.
    #[inline]
    pub fn new(bytes: &'a [u8]) -> Option<Self> {
        let (msg_type, rest) = split(bytes.strip_prefix(b"35=")?, SOH)?;
        bytes.ends_with(&[SOH]).then_some(Self { is_fix42: true, bytes, msg_type, rest })
    }

    /// What [`Message::new`] would take.
    pub fn as_bytes(&self) -> &'a [u8] {
        self.bytes
    }

    /// The value of tag 35.
    #[inline]
    pub fn msg_type(&self) -> &'a [u8] {
        self.msg_type
    }

    /// Whether this is a session message.
    #[inline]
    pub fn is_admin(&self) -> bool {
        matches!(self.msg_type, [b'0'..=b'5' | b'A'])
    }

    /// Whether the type is FIX 4.2's, user-defined or Nasdaq's purge, supported or not.
    pub(super) fn has_valid_type(&self) -> bool {
        match self.msg_type {
            [b'I' | b'O' | b'U'] => false,
            [b'0'..=b'9' | b'A'..=b'Z' | b'a'..=b'm'] | b"PQ" | b"PR" => true,
            other => other.starts_with(b"U"),
        }
    }

    /// The fields after MsgType, in order. Raw data may hold the delimiter.
    #[inline]
    pub fn fields(&self) -> impl Iterator<Item = Result<(Tag, &'a [u8]), BadField>> + use<'a> {
        Cursor { rest: self.rest, data: None }
    }

    /// The value of `tag`, which may appear once at most. Faults in other fields are passed over.
    pub fn optional<T: FieldValue<'a>>(&self, tag: Tag) -> Result<Option<T>, BadField> {
        let mut found = None;
        for field in self.fields() {
            match field {
                Ok((other, value)) if other == tag => set(&mut found, tag, value)?,
                Err(bad) if bad.tag == Some(tag) => return Err(bad),
                _ => {}
            }
        }
        Ok(found)
    }

    /// The value of `tag`, which must appear exactly once.
    pub fn required<T: FieldValue<'a>>(&self, tag: Tag) -> Result<T, BadField> {
        self.optional(tag)?.ok_or(Reason::RequiredTagMissing.at(tag))
    }
}

/// Parses `value` into `slot`, which must be empty.
#[inline]
pub(super) fn set<'a, T: FieldValue<'a>>(
    slot: &mut Option<T>,
    tag: Tag,
    value: &'a [u8],
) -> Result<(), BadField> {
    if slot.is_some() {
        return Err(Reason::TagRepeated.at(tag));
    }
    *slot = Some(T::parse(value).map_err(|reason| reason.at(tag))?);
    Ok(())
}

#[inline]
fn split(bytes: &[u8], mark: u8) -> Option<(&[u8], &[u8])> {
    let at = bytes.iter().position(|&byte| byte == mark)?;
    Some((&bytes[..at], &bytes[at + 1..]))
}

struct Cursor<'a> {
    rest: &'a [u8],
    /// The raw field that the last field measured, and its length.
    data: Option<(Tag, usize)>,
}

impl<'a> Iterator for Cursor<'a> {
    type Item = Result<(Tag, &'a [u8]), BadField>;

    #[inline]
    fn next(&mut self) -> Option<Self::Item> {
        let (start, data) = (self.rest, self.data.take());
        let (field, rest) = split(start, SOH)?;
        self.rest = rest;
        let numbered = split(field, b'=').filter(|(number, _)| !number.starts_with(b"0"));
        let Some((Ok(tag), mut value)) =
            numbered.map(|(number, value)| (Tag::parse(number), value))
        else {
            return Some(Err(BadField { tag: None, reason: Reason::InvalidTagNumber }));
        };
        if let Some((_, len)) = data.filter(|&(measured, _)| measured == tag) {
            let raw = start[field.len() - value.len()..].split_at_checked(len);
            let Some((raw, [SOH, rest @ ..])) = raw else {
                // Nothing says where the next field starts.
                self.rest = &[];
                return Some(Err(Reason::IncorrectDataFormat.at(tag)));
            };
            (value, self.rest) = (raw, rest);
        }
        if let Some(measured) = tag.measures() {
            self.data = parse_digits(value).ok().map(|len| (measured, len as usize));
        }
        Some(if value.is_empty() { Err(Reason::TagWithoutValue.at(tag)) } else { Ok((tag, value)) })
    }
}

impl fmt::Display for Message<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "35={}|", Escaped(self.msg_type))?;
        self.fields().try_for_each(|field| match field {
            Ok((tag, _)) if tag.is_secret() => write!(f, "{}=***|", tag.0),
            Ok((tag, value)) => write!(f, "{}={}|", tag.0, Escaped(value)),
            Err(bad) => write!(f, "<{bad}>|"),
        })
    }
}

impl fmt::Debug for Message<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}
