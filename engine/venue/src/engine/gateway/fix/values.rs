//! The matcher's values, as FIX writes them.

use std::fmt;
use std::io::Write;

use insidequote_feed::opra::{Expiry, Right, SeriesKey};
use insidequote_matching::{InstrumentId, Marking, Price, Side, Timestamp};
use insidequote_protocols::fix::{
    self, DayOfMonth, Decimal, Id, MonthYear, PutOrCall, Series, UtcTimestamp,
};
use insidequote_protocols::wire::Alpha;

use crate::engine::directory::{Directory, Listing};
use crate::engine::gateway::tickets::{Label, PLACES, exact};

const OPTION: &str = "OPT";

pub(in crate::engine::gateway) fn utc(time: Timestamp) -> UtcTimestamp {
    UtcTimestamp::from_unix_nanos(time.0)
}

pub(in crate::engine::gateway) fn decimal(price: Price) -> Decimal {
    Decimal::new(exact(price).cast_signed(), PLACES)
}

/// `None` if it would have to be rounded, or is out of range.
pub(in crate::engine::gateway) fn exact_price(dollars: Decimal) -> Option<Price> {
    rust_decimal::Decimal::new(dollars.to_units(PLACES)?, PLACES.into()).try_into().ok()
}

/// An id of our own making.
pub(in crate::engine::gateway) fn text(words: fmt::Arguments) -> Label {
    let mut text = Label::new();
    text.write_fmt(words).expect("our ids are a few numbers long");
    text
}

pub(in crate::engine::gateway) fn side(side: Side, marking: Marking) -> fix::Side {
    match (side, marking) {
        (Side::Buy, _) => fix::Side::Buy,
        (Side::Sell, Marking::Long) => fix::Side::Sell,
        (Side::Sell, Marking::Short) => fix::Side::SellShort,
        (Side::Sell, Marking::ShortExempt) => fix::Side::SellShortExempt,
    }
}

/// What FIX calls an instrument.
pub(in crate::engine::gateway) struct Naming {
    symbol: Alpha<8>,
    pub(in crate::engine::gateway) series: Series<'static>,
}

impl Naming {
    pub(in crate::engine::gateway) fn of(instrument: InstrumentId, directory: &Directory) -> Self {
        let Some(Listing::Series { key, .. }) = directory.listing(instrument) else {
            return Self { symbol: directory.symbol(instrument), series: Series::default() };
        };
        let Expiry { year, month, day } = key.expiry();
        let strike = key.strike().to_decimal::<u32>(4);
        let series = Series {
            security_type: Id::new(OPTION),
            maturity_month_year: Some(MonthYear { year, month }),
            maturity_day: Some(DayOfMonth(day)),
            put_or_call: Some(if key.right() == Right::Put {
                PutOrCall::Put
            } else {
                PutOrCall::Call
            }),
            strike_price: strike.map(|strike| Decimal::new(strike.into(), 4)),
        };
        Self { symbol: Alpha::new(key.root().trimmed()).unwrap_or_default(), series }
    }

    pub(in crate::engine::gateway) fn symbol(&self) -> Id<'_> {
        Id::new(self.symbol.trimmed()).expect("a listed symbol is printable")
    }
}

pub(super) fn find_series(
    root: Id,
    series: &Series,
    directory: &Directory,
) -> Option<InstrumentId> {
    series.security_type.filter(|kind| kind.as_bytes() == OPTION.as_bytes())?;
    let (MonthYear { year, month }, DayOfMonth(day)) =
        (series.maturity_month_year?, series.maturity_day?);
    let right = if series.put_or_call? == PutOrCall::Put { Right::Put } else { Right::Call };
    let strike = series.strike_price?.to_units(4)?.try_into().ok()?;
    let strike = insidequote_feed::Price::from_decimal(strike, 4)?;
    let root = Alpha::new(root.as_bytes()).ok()?;
    directory.find_series(&SeriesKey::new(root, Expiry { year, month, day }, right, strike)?)
}
