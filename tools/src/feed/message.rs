//! A decoded message of any protocol, as a line of text or JSON.

use std::collections::HashMap;
use std::fmt;

use insidequote_feed::capture::Payload;
use insidequote_feed::files::eastern::Eastern;
use insidequote_protocols::wire::{Fields, Line, Sequence, Value, Visitor};
use serde::ser::{Serialize, SerializeMap, Serializer};

pub(super) struct Message<'a> {
    /// The packet that brought its last byte.
    pub(super) payload: &'a Payload,
    pub(super) sequence: Option<Sequence>,
    pub(super) name: &'static str,
    pub(super) fields: &'a dyn Fields,
}

impl fmt::Display for Message<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Payload { frame, time, destination, .. } = self.payload;
        let sequence = self.sequence.map_or("-".into(), |it| it.to_string());
        let (time, name, fields) = (Eastern(*time), self.name, Line(self.fields).to_string());
        let space = if fields.is_empty() { "" } else { " " };
        write!(f, "{frame} {time} {destination} {sequence} {name}{space}{fields}")
    }
}

impl Serialize for Message<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let mut map = serializer.serialize_map(None)?;
        map.serialize_entry("frame", &self.payload.frame)?;
        map.serialize_entry("time", &Eastern(self.payload.time).to_string())?;
        map.serialize_entry("source", &self.payload.source)?;
        map.serialize_entry("destination", &self.payload.destination)?;
        map.serialize_entry("sequence", &self.sequence.map(Sequence::get))?;
        map.serialize_entry("message", self.name)?;
        map.serialize_entry("fields", &Object(self.fields))?;
        map.end()
    }
}

/// Fields in wire order. A name that comes again is numbered, as in `price_2`.
pub(crate) struct Object<'a>(pub(crate) &'a dyn Fields);

impl Serialize for Object<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let mut map = serializer.serialize_map(None)?;
        let (mut uses, mut result) = (HashMap::new(), Ok(()));
        self.0.visit(&mut |name, value| {
            let key = match uses.entry(name).and_modify(|count| *count += 1).or_insert(1) {
                1 => name.to_owned(),
                count => format!("{name}_{count}"),
            };
            if result.is_ok() {
                result = match value {
                    Value::Integer(number) => map.serialize_entry(&key, &number),
                    _ => map.serialize_entry(&key, &value.to_string()),
                };
            }
        });
        result.and_then(|()| map.end())
    }
}

/// An OPRA message with each price scaled by the denominator code before it.
pub(super) struct InDollars<'a>(pub(super) &'a dyn Fields);

impl Fields for InDollars<'_> {
    fn visit(&self, visitor: &mut Visitor<'_>) {
        let mut places = None;
        self.0.visit(&mut |name, value| match (value, places) {
            (Value::Text(code), _) if name.ends_with("denominator") => {
                places = match code {
                    [code @ b'A'..=b'H'] => Some(code - b'A' + 1),
                    b"I" => Some(0),
                    _ => None,
                };
                visitor(name, value);
            }
            (Value::Integer(units), Some(places)) if name.ends_with("price") => {
                visitor(name, Value::Decimal { units, places });
            }
            _ => visitor(name, value),
        });
    }
}
