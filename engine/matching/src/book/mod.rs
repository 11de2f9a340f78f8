//! One instrument's book, and the storage that all books share. No rule lives here.

mod agenda;
mod depth;
mod order;
mod orders;
mod watch;

pub(crate) use agenda::Agenda;
pub(crate) use depth::{Depth, Level, Piece, PieceId, Sides};
pub(crate) use order::{Order, OrderId, Status};
pub(crate) use orders::Orders;
pub(crate) use watch::{Signal, Trail, Watches, WatchlistId};

use crate::command::{AwayQuote, Bands};
use crate::units::{BySide, ClassId, Date, InstrumentId, Price, Quote};

/// Holds no orders or levels itself, so that an empty book is small.
#[derive(Default)]
pub(crate) struct Book {
    pub(crate) sides: Sides,
    pub(crate) away: BySide<Option<AwayQuote>>,
    /// Whether `away` is known to be out of date.
    pub(crate) stale: bool,
    pub(crate) class: ClassId,
    pub(crate) watchlist: Option<WatchlistId>,
    /// The pool of watches ran out, so every order here is reviewed after every command.
    pub(crate) unwatched: bool,
    /// Whether it is in its class's list of active books, and the next one there.
    pub(crate) active: bool,
    pub(crate) next_active: Option<InstrumentId>,

    pub(crate) bands: Option<Bands>,
    pub(crate) price_test: bool,
    pub(crate) last_sale: Option<Price>,

    pub(crate) expiry: Option<Date>,
    /// A series whose class is open but which still waits for a valid-width NBBO.
    pub(crate) opening: bool,
    /// A series' quote as market data last had it.
    pub(crate) published: BySide<Option<Quote>>,
}
