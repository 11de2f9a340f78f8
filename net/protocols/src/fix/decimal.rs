//! Prices and quantities, held exactly.

use super::error::SessionRejectReason::{self, IncorrectDataFormat, ValueIncorrect};
use super::value::{FieldValue, parse_digits, write_digits};
use crate::wire::Sink;

const MAX_PLACES: u8 = 18;

/// A price or an offset in dollars. One that cannot be held exactly is refused, never rounded.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Decimal {
    units: i64,
    /// As few as possible, so that equal numbers compare equal.
    places: u8,
}

impl Decimal {
    /// `units` divided by ten to the power of `places`.
    ///
    /// # Panics
    /// If `places` is over 18.
    pub const fn new(mut units: i64, mut places: u8) -> Self {
        assert!(places <= MAX_PLACES, "too many decimal places");
        while places > 0 && units % 10 == 0 {
            units /= 10;
            places -= 1;
        }
        Self { units, places }
    }

    /// The number in units of `places` decimal places, unless it is finer than that or too large.
    pub fn to_units(self, places: u8) -> Option<i64> {
        self.units.checked_mul(10_i64.checked_pow(places.checked_sub(self.places)?.into())?)
    }
}

impl FieldValue<'_> for Decimal {
    fn parse(bytes: &[u8]) -> Result<Self, SessionRejectReason> {
        let (sign, size) = bytes.strip_prefix(b"-").map_or((1, bytes), |size| (-1, size));
        let mut parts = size.splitn(2, |&byte| byte == b'.');
        let whole = parts.next().unwrap_or_default();
        let mut fraction = parts.next().unwrap_or_default();
        if whole.len() + fraction.len() == 0
            || !whole.iter().chain(fraction).all(u8::is_ascii_digit)
        {
            return Err(IncorrectDataFormat);
        }
        while let [rest @ .., b'0'] = fraction {
            fraction = rest;
        }
        if fraction.len() > MAX_PLACES.into() {
            return Err(ValueIncorrect);
        }
        let push =
            |sum: i64, digit: &u8| sum.checked_mul(10)?.checked_add(sign * i64::from(digit - b'0'));
        let units = whole.iter().chain(fraction).try_fold(0, push).ok_or(ValueIncorrect)?;
        Ok(Self { units, places: fraction.len() as u8 })
    }

    fn write(&self, out: &mut impl Sink) {
        let (size, one) = (self.units.unsigned_abs(), 10_u64.pow(self.places.into()));
        if self.units < 0 {
            out.put(b"-");
        }
        write_digits(size / one, 1, out);
        if self.places > 0 {
            out.put(b".");
            write_digits(size % one, self.places.into(), out);
        }
    }
}

/// Whole shares or contracts. FIX lets them be written with a point, as in `100.0`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Quantity(pub u32);

impl FieldValue<'_> for Quantity {
    fn parse(bytes: &[u8]) -> Result<Self, SessionRejectReason> {
        let whole = match parse_digits(bytes) {
            Ok(whole) => whole.try_into().ok(),
            Err(_) => Decimal::parse(bytes)?.to_units(0).and_then(|whole| whole.try_into().ok()),
        };
        whole.map(Self).ok_or(ValueIncorrect)
    }

    fn write(&self, out: &mut impl Sink) {
        self.0.write(out);
    }
}
