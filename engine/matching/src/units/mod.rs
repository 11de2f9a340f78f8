//! Prices, sizes, times and identifiers, each a type of its own.

mod grid;
mod ids;
mod price;
mod quantity;
mod side;
mod time;

pub use grid::{Grid, Ticks};
pub use ids::{
    ClassId, ClientOrderId, Firm, InstrumentId, MatchNumber, OrderKey, PortId, Reference, Venue,
};
pub use price::{Offset, Price, PriceError, Rate};
pub use quantity::{Quantity, Quote, Volume};
pub use side::Side;
pub(crate) use side::{BySide, Reach};
pub use time::{Date, Timestamp};
