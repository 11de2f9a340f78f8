//! Writes entries in postcard's encoding, which is on the way to every acknowledgement.
//!
//! It is quicker than postcard because it copies no entry, cannot fail, and checks few bounds.

use std::fmt;

use insidequote_matching::{Command, Event, Timestamp};
use serde::ser::{self, Serialize, Serializer};

use super::{Input, Place, Stream};

/// As long as a `u16` counts, so that no index needs a check.
pub(crate) const PACKER_BYTES: usize = 1 << u16::BITS;

/// A record in the making. The caller takes it before it can fill.
pub(crate) struct Packer {
    bytes: Box<[u8; PACKER_BYTES + size_of::<u32>()]>,
    len: u16,
}

impl Default for Packer {
    fn default() -> Self {
        // Not zero, so that the pages are touched now.
        Self { bytes: Box::new([1; _]), len: 0 }
    }
}

/// A method for each variant of [`Entry`](super::Entry), which opens with the variant's position.
impl Packer {
    #[inline(always)]
    pub(crate) fn input(&mut self, time: Timestamp, input: &Input) {
        let Ok(()) = (0_u8, time, input).serialize(self);
    }

    #[inline(always)]
    pub(crate) fn command(&mut self, command: &Command) {
        let Ok(()) = self.byte(1).and_then(|()| command.serialize(self));
    }

    #[inline(always)]
    pub(crate) fn event(&mut self, event: &Event) {
        let Ok(()) = self.byte(2).and_then(|()| event.serialize(self));
    }

    #[inline(always)]
    pub(crate) fn message(&mut self, stream: Stream, place: Place, message: &[u8]) {
        let Ok(()) = (3_u8, stream, place).serialize(&mut *self);
        let Ok(()) = self.serialize_bytes(message);
    }

    #[inline]
    pub(crate) fn len(&self) -> usize {
        self.len.into()
    }

    /// The record so far. The next entry begins another.
    #[inline]
    pub(crate) fn take(&mut self) -> &[u8] {
        &self.bytes[..std::mem::take(&mut self.len).into()]
    }

    #[inline(always)]
    fn byte(&mut self, byte: u8) -> Packed {
        self.bytes[self.len()] = byte;
        self.len = self.len.wrapping_add(1);
        Ok(())
    }

    /// Seven bits to a byte, lowest first. The top bit says that more follow.
    #[inline(always)]
    fn varint(&mut self, mut value: u64) -> Packed {
        if value < 1 << 7 {
            return self.byte(value as u8);
        }
        while value >= 1 << 28 {
            self.put(spread(value as u32) | MORE, 4);
            value >>= 28;
        }
        let word = spread(value as u32);
        let last = (word | 1).ilog2() / 8;
        self.put(word | MORE & ((1 << (8 * last)) - 1), last as u16 + 1);
        Ok(())
    }

    /// Writes all of `word`, and keeps its first `len` bytes.
    #[inline(always)]
    fn put(&mut self, word: u32, len: u16) {
        self.bytes[self.len.into()..][..4].copy_from_slice(&word.to_le_bytes());
        self.len = self.len.wrapping_add(len);
    }

    #[inline(always)]
    fn zigzag(&mut self, value: i64) -> Packed {
        self.varint((value << 1 ^ value >> 63) as u64)
    }
}

const MORE: u32 = 0x8080_8080;

/// The low 28 bits, seven to a byte.
#[inline(always)]
fn spread(bits: u32) -> u32 {
    let halves = bits & 0x3fff | (bits & 0x0fff_c000) << 2;
    halves + (halves & 0x3f80_3f80)
}

/// There is no such error.
#[derive(Debug, thiserror::Error)]
pub(crate) enum Never {}

impl ser::Error for Never {
    fn custom<T: fmt::Display>(what: T) -> Self {
        unreachable!("no entry holds {what}")
    }
}

type Packed = Result<(), Never>;

/// Methods that are one expression, and are inlined.
macro_rules! methods {
    ($this:ident -> $output:ty { $($name:ident($($argument:tt: $type:ty),*) => $body:expr;)* }) => {
        $(#[inline(always)]
        fn $name($this, $($argument: $type),*) -> Result<$output, Never> {
            $body
        })*
    };
}

impl Serializer for &mut Packer {
    type Ok = ();
    type Error = Never;
    type SerializeTuple = Self;
    type SerializeTupleStruct = Self;
    type SerializeTupleVariant = Self;
    type SerializeStruct = Self;
    type SerializeStructVariant = Self;
    type SerializeSeq = Self;
    type SerializeMap = ser::Impossible<(), Never>;

    methods!(self -> () {
        serialize_bool(value: bool) => self.byte(value.into());
        serialize_u8(value: u8) => self.byte(value);
        serialize_u16(value: u16) => self.varint(value.into());
        serialize_u32(value: u32) => self.varint(value.into());
        serialize_u64(value: u64) => self.varint(value);
        serialize_i8(value: i8) => self.byte(value as u8);
        serialize_i16(value: i16) => self.zigzag(value.into());
        serialize_i32(value: i32) => self.zigzag(value.into());
        serialize_i64(value: i64) => self.zigzag(value);
        serialize_f32(_: f32) => unreachable!("no entry holds a float");
        serialize_f64(_: f64) => unreachable!("no entry holds a float");
        serialize_char(value: char) => self.serialize_str(value.encode_utf8(&mut [0; 4]));
        serialize_str(value: &str) => self.serialize_bytes(value.as_bytes());
        serialize_bytes(value: &[u8]) => {
            self.varint(value.len() as u64)?;
            let start = self.len();
            self.len += value.len() as u16;
            self.bytes[start..][..value.len()].copy_from_slice(value);
            Ok(())
        };
        serialize_none() => self.byte(0);
        serialize_unit() => Ok(());
        serialize_unit_struct(_: &str) => Ok(());
        serialize_unit_variant(_: &str, index: u32, _: &str) => self.varint(index.into());
    });

    methods!(self -> Self {
        serialize_tuple(_: usize) => Ok(self);
        serialize_tuple_struct(_: &str, _: usize) => Ok(self);
        serialize_struct(_: &str, _: usize) => Ok(self);
        serialize_tuple_variant(_: &str, index: u32, _: &str, _: usize) =>
            self.varint(index.into()).map(|()| self);
        serialize_struct_variant(_: &str, index: u32, _: &str, _: usize) =>
            self.varint(index.into()).map(|()| self);
        serialize_seq(len: Option<usize>) =>
            self.varint(len.expect("a list knows its length") as u64).map(|()| self);
    });

    fn serialize_map(self, _: Option<usize>) -> Result<Self::SerializeMap, Never> {
        unreachable!("no entry holds a map")
    }

    #[inline(always)]
    fn serialize_some<T: Serialize + ?Sized>(self, value: &T) -> Packed {
        self.byte(1)?;
        value.serialize(self)
    }

    #[inline(always)]
    fn serialize_newtype_struct<T: Serialize + ?Sized>(self, _: &str, value: &T) -> Packed {
        value.serialize(self)
    }

    #[inline(always)]
    fn serialize_newtype_variant<T: Serialize + ?Sized>(
        self,
        _: &str,
        index: u32,
        _: &str,
        value: &T,
    ) -> Packed {
        self.varint(index.into())?;
        value.serialize(self)
    }

    #[inline(always)]
    fn is_human_readable(&self) -> bool {
        false
    }
}

/// Whatever has parts is those parts in a row.
macro_rules! in_a_row {
    ($($kind:ident::$method:ident($($key:ty)?),)*) => {
        $(impl ser::$kind for &mut Packer {
            type Ok = ();
            type Error = Never;

            #[inline(always)]
            fn $method<T: Serialize + ?Sized>(&mut self, $(_: $key,)? value: &T) -> Packed {
                value.serialize(&mut **self)
            }

            #[inline(always)]
            fn end(self) -> Packed {
                Ok(())
            }
        })*
    };
}

in_a_row! {
    SerializeSeq::serialize_element(),
    SerializeTuple::serialize_element(),
    SerializeTupleStruct::serialize_field(),
    SerializeTupleVariant::serialize_field(),
    SerializeStruct::serialize_field(&'static str),
    SerializeStructVariant::serialize_field(&'static str),
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::record::{Entry, entries};

    /// Random bytes that postcard can read are entries of every kind.
    #[test]
    fn writes_what_postcard_writes() {
        let (mut random, mut packer) = (fastrand::Rng::with_seed(1), Packer::default());
        let (mut buffer, mut kinds) = ([0; 1024], std::collections::HashSet::new());
        for _ in 0..300_000 {
            let mut bytes = [random.u8(..4), random.u8(..30), random.u8(..30)].to_vec();
            bytes.extend((0..100).map(|_| match random.u8(..8) {
                0 => random.u8(..),
                _ => random.u8(..2),
            }));
            let Some(Ok(entry)) = entries(&bytes).next() else { continue };
            match entry {
                Entry::Input { time, input } => packer.input(time, &input),
                Entry::Command(command) => packer.command(&command),
                Entry::Event(event) => packer.event(&event),
                Entry::Message { stream, place, message } => {
                    packer.message(stream, place, message.0)
                }
            }
            assert_eq!(
                packer.take(),
                postcard::to_slice(&entry, &mut buffer).unwrap(),
                "{entry:?}"
            );
            kinds.insert([bytes[0], bytes[if bytes[0] == 0 { 2 } else { 1 }]]);
        }
        assert!(kinds.len() > 55, "only {} kinds were tried", kinds.len());
    }

    #[test]
    fn numbers_of_every_width_are_postcards_too() {
        let mut packer = Packer::default();
        for number in (0..64).flat_map(|bits| [(1_u64 << bits) - 1, 1 << bits, u64::MAX >> bits]) {
            let numbers = (number, number as u32, number as u16, number as i64, !number as i32);
            let Ok(()) = numbers.serialize(&mut packer);
            assert_eq!(packer.take(), postcard::to_slice(&numbers, &mut [0; 64]).unwrap());
        }
    }
}
