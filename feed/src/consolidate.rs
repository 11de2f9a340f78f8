//! Every away venue's quote, and the best bid and offer among them.
//!
//! An instrument takes 16 bytes for each away venue and 26 for its best prices. An update reads
//! the other venues' quotes only when the venue that set a best price leaves it.

mod cell;

use zerocopy::FromZeros;

use crate::quote::{Price, Quote, Side, Size, Venue};
use cell::{Cell, PriceCode};

/// An instrument's place in a [`Consolidator`], counted from 0.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct InstrumentIndex(pub u32);

/// The best away price on one side.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Best {
    /// The highest bid or the lowest offer.
    pub price: Price,
    /// The total of all away venues at that price.
    pub size: Size,
    /// The venue that set the price. When it leaves, the first in the alphabet of those that stay.
    pub venue: Venue,
}

/// The away best bid and offer, which may be locked or crossed.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct AwayBest {
    /// `None` when no away venue bids.
    pub bid: Option<Best>,
    /// `None` when no away venue offers.
    pub offer: Option<Best>,
}

/// Why a consolidator could not be built, or refused a quote.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub enum Error {
    /// The tables could not be allocated.
    #[error("not enough memory for the quotes of {0} instruments")]
    OutOfMemory(u32),
    /// The index is past the last instrument.
    #[error("no instrument has index {}", .0.0)]
    UnknownInstrument(InstrumentIndex),
    /// Prices are kept in steps of $0.0001 below $250,000, then in cents to $18,199,672.95.
    #[error("the quoted price {0} is too fine or too high to keep exactly")]
    Price(Price),
    /// A venue's size is kept in 32 bits.
    #[error("the quoted size {0} is too large to keep")]
    Size(Size),
}

#[inline]
fn is_better(side: Side, price: PriceCode, than: PriceCode) -> bool {
    match side {
        Side::Bid => price > than,
        Side::Offer => price < than,
    }
}

/// The best price of one side; all zeros when nobody quotes it.
#[derive(Clone, Copy, Default, PartialEq, FromZeros)]
#[repr(C, packed)]
struct Top {
    size: u64,
    price: PriceCode,
    column: u8,
}

impl Top {
    #[inline]
    fn add(&mut self, side: Side, column: u8, cell: Cell) {
        let (price, size) = (cell.price, u64::from(cell.size));
        if size == 0 {
            return;
        }
        if self.size == 0 || is_better(side, price, self.price) {
            *self = Self { size, price, column };
        } else if price == { self.price } {
            self.size += size;
        }
    }

    /// Accounts for `column` having changed from `old` to what `row` now holds.
    #[inline]
    fn revise(&mut self, side: Side, column: u8, old: Cell, row: &[[Cell; 2]]) {
        let new = row[usize::from(column)][side as usize];
        if old.size != 0 && old.price == { self.price } {
            let holds = new.size != 0 && !is_better(side, old.price, new.price);
            if column == self.column && !holds {
                *self = Self::default();
                for (column, cells) in (0..).zip(row) {
                    self.add(side, column, cells[side as usize]);
                }
                return;
            }
            self.size -= u64::from(old.size);
        }
        self.add(side, column, new);
    }
}

/// The quotes of all away venues in a fixed number of instruments.
pub struct Consolidator {
    /// The venue of each column, in alphabetical order.
    away: Vec<Venue>,
    /// The column of each venue; ours have none.
    columns: [Option<u8>; Venue::COUNT],
    /// A row of `away.len()` quotes for each instrument.
    cells: Vec<[Cell; 2]>,
    tops: Vec<[Top; 2]>,
}

impl Consolidator {
    /// Reserves room for `instruments`. Quotes from the `own` venues will be left out.
    ///
    /// The memory comes zeroed from the system and is not yet resident: see [`Self::clear`].
    pub fn new(instruments: u32, own: &[Venue]) -> Result<Self, Error> {
        let away: Vec<_> = Venue::all().filter(|venue| !own.contains(venue)).collect();
        let mut columns = [None; Venue::COUNT];
        for (column, venue) in (0..).zip(&away) {
            columns[venue.index()] = Some(column);
        }
        let rows = instruments as usize;
        let out_of_memory = |_| Error::OutOfMemory(instruments);
        Ok(Self {
            cells: <[Cell; 2]>::new_vec_zeroed(rows * away.len()).map_err(out_of_memory)?,
            tops: <[Top; 2]>::new_vec_zeroed(rows).map_err(out_of_memory)?,
            away,
            columns,
        })
    }

    /// Forgets every quote. This writes to every page, so a call at start-up spares later
    /// updates their page faults.
    pub fn clear(&mut self) {
        // Without `black_box` the compiler may drop zeros written over freshly zeroed memory.
        std::hint::black_box(&mut self.cells[..]).fill(Default::default());
        std::hint::black_box(&mut self.tops[..]).fill(Default::default());
    }

    /// Replaces `venue`'s quote, and says whether [`Self::best`] changed in price, size or venue.
    ///
    /// An error changes nothing: the venue's earlier quote stands until [`Quote::EMPTY`]
    /// withdraws it.
    #[inline]
    pub fn update(
        &mut self,
        instrument: InstrumentIndex,
        venue: Venue,
        quote: Quote,
    ) -> Result<bool, Error> {
        let row = self.row(instrument);
        let tops = self.tops.get_mut(instrument.0 as usize);
        let tops = tops.ok_or(Error::UnknownInstrument(instrument))?;
        let Some(column) = self.columns[venue.index()] else {
            return Ok(false);
        };
        let new = [Cell::new(quote.bid)?, Cell::new(quote.offer)?];
        let row = &mut self.cells[row];
        let old = std::mem::replace(&mut row[usize::from(column)], new);
        let before = *tops;
        for side in [Side::Bid, Side::Offer] {
            tops[side as usize].revise(side, column, old[side as usize], row);
        }
        Ok(*tops != before)
    }

    /// The away best bid and offer; empty for an unknown instrument.
    #[inline]
    pub fn best(&self, instrument: InstrumentIndex) -> AwayBest {
        let tops = self.tops.get(instrument.0 as usize).copied();
        let [bid, offer] = tops.unwrap_or_default().map(|top| {
            (top.size != 0).then(|| Best {
                price: top.price.price(),
                size: Size(top.size),
                venue: self.away[usize::from(top.column)],
            })
        });
        AwayBest { bid, offer }
    }

    /// The away venues that bid or offer in `instrument`, in alphabetical order.
    pub fn quotes(&self, instrument: InstrumentIndex) -> impl Iterator<Item = (Venue, Quote)> {
        let row = self.cells.get(self.row(instrument)).unwrap_or_default();
        let quotes =
            row.iter().map(|[bid, offer]| Quote { bid: bid.level(), offer: offer.level() });
        let venues = self.away.iter().copied();
        venues.zip(quotes).filter(|(_, quote)| *quote != Quote::EMPTY)
    }

    /// The size of the tables.
    pub fn memory_bytes(&self) -> usize {
        size_of_val(&self.cells[..]) + size_of_val(&self.tops[..])
    }

    #[inline]
    fn row(&self, instrument: InstrumentIndex) -> std::ops::Range<usize> {
        let start = instrument.0 as usize * self.away.len();
        start..start + self.away.len()
    }
}
