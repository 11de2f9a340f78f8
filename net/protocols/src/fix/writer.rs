//! Writing fields so that no value can end its own.

use super::tag::Tag;
use super::value::{FieldValue, SOH, is_printable};
use crate::wire::Sink;

/// Writes fields. Every byte of a value that is not printable ASCII becomes `?`.
pub struct Writer<'s, S>(&'s mut S);

impl<'s, S: Sink> Writer<'s, S> {
    /// A writer that appends to `out`.
    pub fn new(out: &'s mut S) -> Self {
        Self(out)
    }

    /// Writes one field, or nothing if `value` is empty, which FIX forbids.
    #[inline]
    pub fn field<'a>(&mut self, tag: Tag, value: &impl FieldValue<'a>) -> &mut Self {
        if !value.is_empty() {
            tag.write(self.0);
            self.0.put(b"=");
            value.write(&mut Printable(self.0));
            self.0.put(&[SOH]);
        }
        self
    }

    /// Writes the field if there is a value.
    #[inline]
    pub fn optional<'a>(&mut self, tag: Tag, value: Option<&impl FieldValue<'a>>) -> &mut Self {
        match value {
            Some(value) => self.field(tag, value),
            None => self,
        }
    }
}

struct Printable<'s, S>(&'s mut S);

impl<S: Sink> Sink for Printable<'_, S> {
    #[inline]
    fn put(&mut self, mut bytes: &[u8]) {
        while let Some(bad) = bytes.iter().position(|byte| !is_printable(byte)) {
            self.0.put(&bytes[..bad]);
            self.0.put(b"?");
            bytes = &bytes[bad + 1..];
        }
        self.0.put(bytes);
    }
}
