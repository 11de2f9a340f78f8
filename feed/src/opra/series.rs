//! Naming an option series.

use std::fmt;
use std::hash::{Hash, Hasher};
use std::str::FromStr;

use insidequote_protocols::wire::{Alpha, Code};

use super::layouts::Expiration;
use crate::quote::Price;

/// An option class's symbol.
pub type Root = Alpha<5>;

const FIRST_YEAR: u16 = 2000;
const FIRST_CALL_MONTH: u8 = b'A';
const FIRST_PUT_MONTH: u8 = b'M';
/// As in an OCC symbol.
const STRIKE_PLACES: u8 = 3;

/// Put or call.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Right {
    /// The right to buy.
    Call,
    /// The right to sell.
    Put,
}

/// The day on which a series expires.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Expiry {
    /// 2000 to 2255.
    pub year: u16,
    /// 1 to 12.
    pub month: u8,
    /// 1 to 31.
    pub day: u8,
}

/// A series in 12 bytes, the same whichever quote form or denominator named it.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct SeriesKey {
    root: Root,
    pub(super) expiration: Expiration,
    strike_thousandths: u32,
}

const _: () = assert!(size_of::<SeriesKey>() == 12);

impl SeriesKey {
    /// `None` if the expiry is out of range, or the strike is finer than $0.001 or above
    /// $2,147,483.647.
    pub fn new(root: Root, expiry: Expiry, right: Right, strike: Price) -> Option<Self> {
        let month = expiry.month.checked_sub(1).filter(|&month| month < 12)?;
        let expiration = Expiration {
            expiration_month: Code(match right {
                Right::Call => FIRST_CALL_MONTH + month,
                Right::Put => FIRST_PUT_MONTH + month,
            }),
            expiration_day: expiry.day,
            expiration_year: expiry.year.checked_sub(FIRST_YEAR)?.try_into().ok()?,
        };
        Self::from_wire(root, expiration, strike)
    }

    #[inline]
    pub(super) fn from_wire(root: Root, expiration: Expiration, strike: Price) -> Option<Self> {
        let strike_thousandths = strike.to_decimal::<i32>(STRIKE_PLACES)?.cast_unsigned();
        let valid = (b'A'..=b'X').contains(&expiration.expiration_month.0)
            && (1..=31).contains(&expiration.expiration_day);
        valid.then_some(Self { root, expiration, strike_thousandths })
    }

    /// The class's symbol.
    pub fn root(&self) -> Root {
        self.root
    }

    /// The day of expiry.
    pub fn expiry(&self) -> Expiry {
        Expiry {
            year: FIRST_YEAR + u16::from(self.expiration.expiration_year),
            month: (self.expiration.expiration_month.0 - FIRST_CALL_MONTH) % 12 + 1,
            day: self.expiration.expiration_day,
        }
    }

    /// Put or call.
    pub fn right(&self) -> Right {
        if self.expiration.expiration_month.0 < FIRST_PUT_MONTH { Right::Call } else { Right::Put }
    }

    /// The strike price.
    pub fn strike(&self) -> Price {
        Price::from_units(u64::from(self.strike_thousandths) * (Price::UNITS_PER_DOLLAR / 1_000))
    }
}

/// Two words, which any hasher takes faster than twelve bytes in four fields.
impl Hash for SeriesKey {
    #[inline]
    fn hash<H: Hasher>(&self, state: &mut H) {
        let [a, b, c, d, e] = self.root.0;
        let [month, day, year]: [u8; 3] = zerocopy::transmute!(self.expiration);
        state.write_u64(u64::from_le_bytes([a, b, c, d, e, month, day, year]));
        state.write_u32(self.strike_thousandths);
    }
}

/// The OCC symbol without its padding, such as `XYZ240119C00165250`.
impl fmt::Display for SeriesKey {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Expiry { year, month, day } = self.expiry();
        let right = if self.right() == Right::Call { 'C' } else { 'P' };
        let (root, year, strike) = (self.root, year % 100, self.strike_thousandths);
        write!(f, "{root}{year:02}{month:02}{day:02}{right}{strike:08}")
    }
}

/// The text does not name a series.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[error("expected an OCC name (root, YYMMDD, C or P, strike in 8 digits) like XYZ240119C00165250")]
pub struct SeriesNameError;

/// Reads an OCC symbol, with or without the spaces that pad its root.
impl FromStr for SeriesKey {
    type Err = SeriesNameError;

    fn from_str(name: &str) -> Result<Self, SeriesNameError> {
        from_occ(name.trim().to_ascii_uppercase().as_bytes()).ok_or(SeriesNameError)
    }
}

fn from_occ(name: &[u8]) -> Option<SeriesKey> {
    let number = |digits: &[u8]| {
        let append = |sum: u32, &digit: &u8| Some(sum * 10 + char::from(digit).to_digit(10)?);
        digits.iter().try_fold(0, append)
    };
    let (root, rest) = name.split_last_chunk::<15>()?;
    let root = root.trim_ascii_end();
    if root.is_empty() || !root.iter().all(u8::is_ascii_alphanumeric) {
        return None;
    }
    let year = FIRST_YEAR + number(&rest[..2])? as u16;
    let (month, day) = (number(&rest[2..4])? as u8, number(&rest[4..6])? as u8);
    jiff::civil::Date::new(year.cast_signed(), month.cast_signed(), day.cast_signed()).ok()?;
    let right = match rest[6] {
        b'C' => Right::Call,
        b'P' => Right::Put,
        _ => return None,
    };
    let strike = Price::from_decimal(number(&rest[7..])?.into(), STRIKE_PLACES)?;
    SeriesKey::new(Root::new(root).ok()?, Expiry { year, month, day }, right, strike)
}

impl fmt::Debug for SeriesKey {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "SeriesKey({self})")
    }
}
