//! One instrument's book, and the storage that all books share. No rule lives here.
//!
//! What an order can come to need is claimed when it enters, so no later step can fail. The pools
//! that only make things quick are smaller than their worst case, and each has a slow way round.

mod agenda;
mod away;
mod depth;
mod levels;
mod offside;
mod order;
mod orders;
mod piece;
mod slots;
mod style;
mod timers;
mod trail;
mod watch;

pub(crate) use agenda::Agenda;
pub(crate) use away::Away;
pub(crate) use depth::{Depth, Sides};
pub(crate) use order::{Order, Status};
pub(crate) use orders::{Bucket, Orders};
pub(crate) use piece::{Flag, OrderId, Piece, PieceId};
pub(crate) use slots::Slots;
pub(crate) use trail::{Own, OwnQuotes, Signal, Trail};
pub(crate) use watch::{Watches, WatchlistId};

use crate::command::Bands;
use crate::units::{BySide, ClassId, Date, InstrumentId, Price, Reach, Volume};

/// Holds no orders or levels itself, so that an empty book is small.
#[derive(Default)]
pub(crate) struct Book {
    pub(crate) sides: Sides,
    pub(crate) away: Away,
    /// Whether `away` is known to be out of date.
    pub(crate) stale: bool,
    pub(crate) class: ClassId,
    pub(crate) watchlist: Option<WatchlistId>,
    /// The pool of watches ran out, so every order here is reviewed after every command.
    pub(crate) unwatched: bool,
    /// When it last settled, nothing was left that only the next command could release:
    /// no overlapping orders, none with something in its discretionary range, and no opening.
    pub(crate) calm: bool,
    /// It is an equity that is trading in market hours, so plain orders take the short path.
    pub(crate) takes_plain: bool,
    /// Its grid is the usual one for equities, which spares those orders a division.
    pub(crate) is_in_cents: bool,
    /// Whether it is in its class's list of active books, and the next one there.
    pub(crate) active: bool,
    pub(crate) next_active: Option<InstrumentId>,
    /// It has lost an order to a mass cancel or an expiry, and is yet to settle.
    pub(crate) unsettled: bool,

    pub(crate) bands: Option<Bands>,
    pub(crate) price_test: bool,
    pub(crate) last_sale: Option<Price>,

    pub(crate) expiry: Option<Date>,
    /// A series whose class is open but which still waits for a valid-width NBBO.
    pub(crate) opening: bool,
    /// A series' quote as market data last had it.
    pub(crate) published: BySide<(Reach, Volume)>,
}

// A shard may list a million series.
const _: () = assert!(size_of::<Book>() <= 224);
