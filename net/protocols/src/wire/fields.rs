//! Walking a message's fields by name, so that one printer serves every protocol.

use std::fmt;

use super::Escaped;

/// What a field holds. Integers are wide enough for both `u64` and `i64`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Value<'a> {
    /// A whole number.
    Integer(i128),
    /// `units` divided by ten to the power of `places`.
    Decimal {
        /// The number without its decimal point.
        units: i128,
        /// Digits after the point.
        places: u8,
    },
    /// Text without its padding, as the peer sent it. `Display` escapes it.
    Text(&'a [u8]),
}

impl fmt::Display for Value<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match *self {
            Self::Text(text) => Escaped(text).fmt(f),
            Self::Integer(units) | Self::Decimal { units, places: 0 } => units.fmt(f),
            Self::Decimal { units, places } => {
                let sign = if units < 0 { "-" } else { "" };
                let size = units.unsigned_abs();
                let (whole, fraction) = 10_u128
                    .checked_pow(places.into())
                    .map_or((0, size), |one| (size / one, size % one));
                let width = usize::from(places);
                write!(f, "{sign}{whole}.{fraction:0width$}")
            }
        }
    }
}

/// Takes each field's name and value.
pub type Visitor<'v> = dyn FnMut(&'static str, Value<'_>) + 'v;

/// Something made of named fields.
pub trait Fields {
    /// Shows `visitor` every field, in wire order.
    fn visit(&self, visitor: &mut Visitor<'_>);
}

/// Something that can be a field of a message.
pub trait Field {
    /// Shows `visitor` this field under `name`. Padding shows nothing; a nested layout shows its
    /// own fields.
    fn visit_as(&self, name: &'static str, visitor: &mut Visitor<'_>);
}

impl Field for u8 {
    fn visit_as(&self, name: &'static str, visitor: &mut Visitor<'_>) {
        visitor(name, Value::Integer((*self).into()));
    }
}

/// Bare bytes are reserved space.
impl<const N: usize> Field for [u8; N] {
    fn visit_as(&self, _: &'static str, _: &mut Visitor<'_>) {}
}

impl<T: Field> Field for Option<T> {
    fn visit_as(&self, name: &'static str, visitor: &mut Visitor<'_>) {
        if let Some(field) = self {
            field.visit_as(name, visitor);
        }
    }
}

/// Shows fields on one line as `name=value`, quoting text that holds a space or a quotation mark.
pub struct Line<'a, T: ?Sized>(pub &'a T);

impl<T: Fields + ?Sized> fmt::Display for Line<'_, T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut result = Ok(());
        let mut separator = "";
        self.0.visit(&mut |name, value| {
            result = result
                .and_then(|()| write!(f, "{separator}{name}="))
                .and_then(|()| write_word(f, value));
            separator = " ";
        });
        result
    }
}

fn write_word(f: &mut fmt::Formatter<'_>, value: Value<'_>) -> fmt::Result {
    match value {
        Value::Text(text) if text.contains(&b' ') || text.contains(&b'"') => {
            let mut opener = "\"";
            for part in text.split(|&byte| byte == b'"') {
                write!(f, "{opener}{}", Escaped(part))?;
                opener = "\\\"";
            }
            f.write_str("\"")
        }
        _ => write!(f, "{value}"),
    }
}
