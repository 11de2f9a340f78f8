//! The field types, and how each is spelled.

use super::codec::{Column, Encoded, TooWide};
pub use crate::ouch42::{Firm, Symbol, TimeInForce, Token};
use crate::wire::{Alpha, Code, MatchNumber, OrderReference, Price, Shares};

crate::wire_field! {
    /// Milliseconds from midnight, Eastern time.
    pub struct Milliseconds(u32);
    /// A distance from the pegged price, in ten-thousandths of a dollar: a sign and ten digits.
    pub struct PegDifference(i64, decimals = 4);
}

/// A routing strategy or destination.
pub type Route = Alpha<4>;
/// The member's free text for an order, echoed and never checked.
pub type SubId = Alpha<32>;

fn read_digits(bytes: &[u8]) -> Option<u64> {
    bytes.iter().try_fold(0, |sum: u64, byte| {
        byte.is_ascii_digit().then(|| sum * 10 + u64::from(byte - b'0'))
    })
}

fn write_digits(value: u64, width: usize, out: &mut Encoded) -> Option<()> {
    let start = out.len();
    out.extend(std::iter::repeat_n(b'0', width));
    let rest = out[start..].iter_mut().rev().fold(value, |rest, digit| {
        *digit += (rest % 10) as u8;
        rest / 10
    });
    (rest == 0).then_some(())
}

macro_rules! digits {
    ($($type:ty: $width:literal,)+) => {$(
        impl Column for $type {
            const WIDTH: usize = $width;

            #[inline]
            fn read(bytes: &[u8], name: &'static str) -> Result<Self, &'static str> {
                read_digits(bytes).map(|value| Self::new(value as _)).ok_or(name)
            }

            #[inline]
            fn write(&self, name: &'static str, out: &mut Encoded) -> Result<(), TooWide> {
                write_digits(self.get().into(), $width, out).ok_or(TooWide(name))
            }
        }
    )+};
}

digits! {
    Milliseconds: 8,
    Shares: 6,
    Price: 10,
    TimeInForce: 5,
    OrderReference: 9,
    MatchNumber: 9,
}

impl Column for PegDifference {
    const WIDTH: usize = 1 + Price::WIDTH;

    fn read(bytes: &[u8], name: &'static str) -> Result<Self, &'static str> {
        let size = read_digits(&bytes[1..]).ok_or(name)?.cast_signed();
        match bytes[0] {
            b'+' => Ok(Self::new(size)),
            b'-' => Ok(Self::new(-size)),
            _ => Err(name),
        }
    }

    fn write(&self, name: &'static str, out: &mut Encoded) -> Result<(), TooWide> {
        out.push(if self.get() < 0 { b'-' } else { b'+' });
        Price::new(self.get().unsigned_abs()).write(name, out)
    }
}

impl<const N: usize> Column for Alpha<N> {
    const WIDTH: usize = N;

    fn read(bytes: &[u8], name: &'static str) -> Result<Self, &'static str> {
        bytes.try_into().map(Self).or(Err(name))
    }

    fn write(&self, _: &'static str, out: &mut Encoded) -> Result<(), TooWide> {
        out.extend(self.0);
        Ok(())
    }
}

impl Column for Code {
    const WIDTH: usize = 1;

    fn read(bytes: &[u8], _: &'static str) -> Result<Self, &'static str> {
        Ok(Self(bytes[0]))
    }

    fn write(&self, _: &'static str, out: &mut Encoded) -> Result<(), TooWide> {
        out.push(self.0);
        Ok(())
    }
}
