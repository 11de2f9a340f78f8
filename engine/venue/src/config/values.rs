//! Values that are checked as they are read, so that an error names their line.

use std::fmt;
use std::str::FromStr;
use std::time::Duration;

use insidequote_matching::{Date, Firm, Price, Rate};
use rust_decimal::Decimal;
use rust_decimal::prelude::ToPrimitive;
use serde::{Deserialize, Deserializer, de};

use crate::record::Name;

/// A symbol all in small letters is raised. Any other keeps its case, because CQS marks rights and
/// preferred shares with small letters.
pub(crate) fn symbol<const N: usize>(text: &str) -> Result<Name<N>, String> {
    if text.contains(|it: char| it.is_ascii_uppercase()) {
        text.parse()
    } else {
        text.to_ascii_uppercase().parse()
    }
}

pub(super) fn raised<'de, D: Deserializer<'de>, const N: usize>(
    input: D,
) -> Result<Name<N>, D::Error> {
    symbol(&String::deserialize(input)?).map_err(de::Error::custom)
}

/// A whole number from `MIN` to `MAX`.
#[derive(Clone, Copy, Debug, Deserialize)]
#[serde(try_from = "i64")]
pub(crate) struct Bounded<const MIN: u32, const MAX: u32>(pub(crate) u32);

impl<const MIN: u32, const MAX: u32> TryFrom<i64> for Bounded<MIN, MAX> {
    type Error = String;

    fn try_from(value: i64) -> Result<Self, String> {
        let fitting = u32::try_from(value).ok().filter(|value| (MIN..=MAX).contains(value));
        fitting.map(Self).ok_or_else(|| format!("{value} is not from {MIN} to {MAX}"))
    }
}

/// A value written as text or as a number, in its written form.
#[derive(Deserialize)]
#[serde(untagged, expecting = "expected a number or text")]
enum Written {
    Text(String),
    Whole(i64),
    // Printed in the shortest form that reads back the same, which is the form it was written in.
    Fraction(f64),
    Date(toml::value::Datetime),
}

/// Declares a value that `$read` makes from its written form.
macro_rules! written {
    ($($(#[$doc:meta])* $name:ident($inner:ty) = $read:expr;)*) => {$(
        $(#[$doc])*
        #[derive(Clone, Copy, Debug)]
        pub(crate) struct $name(pub(crate) $inner);

        impl<'de> Deserialize<'de> for $name {
            fn deserialize<D: Deserializer<'de>>(input: D) -> Result<Self, D::Error> {
                let text = match Written::deserialize(input)? {
                    Written::Text(text) => text,
                    Written::Whole(number) => number.to_string(),
                    Written::Fraction(number) => number.to_string(),
                    Written::Date(date) => date.to_string(),
                };
                let read: fn(&str) -> Result<$inner, String> = $read;
                read(&text).map(Self).map_err(|problem| de::Error::custom(format!("{text:?}: {problem}")))
            }
        }
    )*};
}

fn parsed<T: FromStr<Err: fmt::Display>>(text: &str) -> Result<T, String> {
    text.parse().map_err(|error: T::Err| error.to_string())
}

written! {
    Dollars(Price) = parsed;
    /// Such as `10` or `9.5`.
    Percent(Rate) = |text| {
        let points = parsed::<Decimal>(text)?.checked_mul(Decimal::ONE_HUNDRED).filter(Decimal::is_integer);
        let points = points.and_then(|points| points.to_u16()).filter(|&points| points < 10_000);
        points.map(Rate::basis_points).ok_or_else(|| "not a percentage from 0 to 99.99".into())
    };
    /// Such as `"15s"` or `"500ms"`.
    Period(Duration) = |text| {
        let period = Duration::try_from(parsed::<jiff::SignedDuration>(text)?).ok();
        let fitting = period.filter(|period| (Duration::from_millis(1)..=Duration::from_hours(24)).contains(period));
        fitting.ok_or_else(|| "not a period from 1ms to 24h".into())
    };
    Day(Date) = |text| {
        let date = parsed::<jiff::civil::Date>(text)?;
        let year = date.year().try_into().map_err(|_| "not a date of our era")?;
        Ok(Date { year, month: date.month().unsigned_abs(), day: date.day().unsigned_abs() })
    };
    FirmId(Firm) = |text| Firm::new(&text.to_ascii_uppercase()).ok_or_else(|| "a firm is 1 to 4 letters or digits".into());
    VenueCode(u8) = |text| match text.as_bytes() {
        &[letter] if letter.is_ascii_alphabetic() => Ok(letter.to_ascii_uppercase()),
        _ => Err("a venue's code is one letter".into()),
    };
}

/// A password. No message shows it, not even the one that refuses it.
#[derive(Clone)]
pub(crate) struct Password(pub(crate) String);

impl fmt::Debug for Password {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("(hidden)")
    }
}

impl<'de> Deserialize<'de> for Password {
    fn deserialize<D: Deserializer<'de>>(input: D) -> Result<Self, D::Error> {
        let refusal = || {
            de::Error::custom("a password is 1 to 10 ASCII characters without spaces, in quotes")
        };
        let text = String::deserialize(input).map_err(|_| refusal())?;
        let fits =
            (1..=10).contains(&text.len()) && text.bytes().all(|byte| byte.is_ascii_graphic());
        fits.then_some(Self(text)).ok_or_else(refusal)
    }
}
