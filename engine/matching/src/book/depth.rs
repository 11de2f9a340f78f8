//! Price levels and their queues.
//!
//! A piece is a run of one order's shares with one timestamp. It queues at the level of its
//! ranked price, and counts toward the quote at the level of its displayed price.

use std::ops::{Index, IndexMut};

use super::order::OrderId;
use crate::arena::{Id, Ladder, Linked, Links, Queue, RungId, Rungs, Slab};
use crate::units::{BySide, Price, Quantity, Reach, Reference, Side, Volume};

pub(crate) type PieceId = Id<Piece>;
/// Keyed by the price as the other side sees it, so that the best level comes first.
type LevelId = RungId<Reach, Level>;

#[derive(Clone, Copy, Default)]
enum Place {
    #[default]
    Nowhere,
    /// With the book's parked, waiting and routed orders.
    Aside,
    Ranked {
        at: LevelId,
        shown_at: Option<LevelId>,
    },
}

#[derive(Default)]
pub(crate) struct Piece {
    pub(crate) order: OrderId,
    pub(crate) quantity: Quantity,
    pub(crate) stamp: Reference,
    /// Its name in market data, which outlasts moves that change nothing visible.
    pub(crate) reference: Reference,
    side: Side,
    pegged: bool,
    place: Place,
    links: Links<Self>,
}

impl Piece {
    pub(crate) fn is_queued(&self) -> bool {
        !matches!(self.place, Place::Nowhere)
    }

    pub(crate) fn is_shown(&self) -> bool {
        matches!(self.place, Place::Ranked { shown_at: Some(_), .. })
    }

    /// Whether it shows at its ranked price, and so has displayed priority.
    pub(crate) fn is_lit(&self) -> bool {
        matches!(self.place, Place::Ranked { at, shown_at } if shown_at == Some(at))
    }
}

impl Linked for Piece {
    fn links(&self) -> &Links<Self> {
        &self.links
    }

    fn links_mut(&mut self) -> &mut Links<Self> {
        &mut self.links
    }
}

#[derive(Default)]
pub(crate) struct Level {
    lit: Queue<Piece>,
    dark: Queue<Piece>,
    /// Displayed at this price, wherever it is ranked.
    pub(crate) shown: Volume,
    /// The part of that which is pegged.
    pub(crate) shown_pegged: Volume,
}

impl Level {
    fn queue(&mut self, lit: bool) -> &mut Queue<Piece> {
        if lit { &mut self.lit } else { &mut self.dark }
    }

    fn is_empty(&self) -> bool {
        self.lit.is_empty() && self.dark.is_empty() && self.shown == Volume::ZERO
    }
}

/// One book's levels and set-aside orders.
#[derive(Default)]
pub(crate) struct Sides {
    ladders: BySide<Ladder<Reach, Level>>,
    aside: Queue<Piece>,
}

impl Sides {
    pub(crate) fn is_empty(&self) -> bool {
        self.aside.is_empty() && self.ladders.0.iter().all(|ladder| ladder.first().is_none())
    }
}

/// The pieces and levels of all books.
pub(crate) struct Depth {
    pieces: Slab<Piece>,
    levels: Rungs<Reach, Level>,
}

impl Depth {
    pub(crate) fn new(pieces: u32) -> Self {
        // A piece holds at most two levels open, so these never run out.
        Self { pieces: Slab::new(pieces), levels: Rungs::new(pieces * 2) }
    }

    /// An empty piece, in no queue.
    pub(crate) fn create(&mut self, order: OrderId, side: Side, pegged: bool) -> PieceId {
        let piece = Piece { order, side, pegged, ..Piece::default() };
        self.pieces.insert(piece).expect("its order claimed it on entry")
    }

    pub(crate) fn destroy(&mut self, id: PieceId) {
        debug_assert!(!self.pieces[id].is_queued());
        self.pieces.remove(id);
    }

    /// Puts a piece last in its queue at `ranked`.
    pub(crate) fn rank(
        &mut self,
        sides: &mut Sides,
        id: PieceId,
        ranked: Price,
        shown: Option<Price>,
    ) {
        let side = self.pieces[id].side;
        let mut level = |price| {
            let key = side.opposite().reach(price);
            self.levels.entry(&mut sides.ladders[side], key).expect("two levels a piece")
        };
        let at = level(ranked);
        let shown_at = shown.map(|price| if price == ranked { at } else { level(price) });
        self.pieces[id].place = Place::Ranked { at, shown_at };
        self.levels[at].queue(shown_at == Some(at)).push(&mut self.pieces, id);
        if let Some(shown_at) = shown_at {
            let (level, piece) = (&mut self.levels[shown_at], &self.pieces[id]);
            level.shown += piece.quantity.into();
            if piece.pegged {
                level.shown_pegged += piece.quantity.into();
            }
        }
    }

    pub(crate) fn set_aside(&mut self, sides: &mut Sides, id: PieceId) {
        self.pieces[id].place = Place::Aside;
        sides.aside.push(&mut self.pieces, id);
    }

    /// Takes a piece out of whatever queue it is in. It keeps its size.
    pub(crate) fn unqueue(&mut self, sides: &mut Sides, id: PieceId) {
        self.unshow(id, self.pieces[id].quantity);
        match std::mem::take(&mut self.pieces[id].place) {
            Place::Nowhere => {}
            Place::Aside => sides.aside.remove(&mut self.pieces, id),
            Place::Ranked { at, shown_at } => {
                let ladder = &mut sides.ladders[self.pieces[id].side];
                self.levels[at].queue(shown_at == Some(at)).remove(&mut self.pieces, id);
                for level in [Some(at), shown_at.filter(|&level| level != at)].into_iter().flatten()
                {
                    if self.levels[level].is_empty() {
                        self.levels.remove(ladder, level);
                    }
                }
            }
        }
    }

    /// Takes shares from a piece, which keeps its place unless none are left.
    pub(crate) fn reduce(&mut self, sides: &mut Sides, id: PieceId, quantity: Quantity) {
        if quantity == self.pieces[id].quantity {
            self.unqueue(sides, id);
        } else {
            self.unshow(id, quantity);
        }
        self.pieces[id].quantity -= quantity;
    }

    fn unshow(&mut self, id: PieceId, quantity: Quantity) {
        let piece = &self.pieces[id];
        if let Place::Ranked { shown_at: Some(shown_at), .. } = piece.place {
            let level = &mut self.levels[shown_at];
            level.shown -= quantity.into();
            if piece.pegged {
                level.shown_pegged -= quantity.into();
            }
        }
    }

    /// Nothing shows beyond its rank, so the first level always has a queue.
    pub(crate) fn best_ranked(&self, sides: &Sides, side: Side) -> Option<Price> {
        sides.ladders[side].first().map(|level| side.opposite().price(self.levels.key(level)))
    }

    /// Best first.
    pub(crate) fn levels<'a>(
        &'a self,
        sides: &Sides,
        side: Side,
    ) -> impl Iterator<Item = (Price, &'a Level)> + use<'a> {
        let levels = self.levels.iter(&sides.ladders[side]);
        levels.map(move |(key, level)| (side.opposite().price(key), level))
    }

    /// A level's pieces in priority: displayed before hidden, then by time.
    pub(crate) fn queued<'a>(&'a self, level: &Level) -> impl Iterator<Item = PieceId> + use<'a> {
        level.lit.iter(&self.pieces).chain(level.dark.iter(&self.pieces))
    }

    /// A side's pieces in priority, each with its ranked price.
    pub(crate) fn ranked<'a>(
        &'a self,
        sides: &Sides,
        side: Side,
    ) -> impl Iterator<Item = (Price, PieceId)> + use<'a> {
        self.levels(sides, side)
            .flat_map(|(price, level)| self.queued(level).map(move |piece| (price, piece)))
    }

    /// Every piece of a book, ranked or set aside.
    pub(crate) fn all<'a>(&'a self, sides: &'a Sides) -> impl Iterator<Item = PieceId> {
        let ranked = Side::BOTH.into_iter().flat_map(|side| self.ranked(sides, side));
        ranked.map(|(_, piece)| piece).chain(sides.aside.iter(&self.pieces))
    }
}

impl Index<PieceId> for Depth {
    type Output = Piece;

    #[inline]
    fn index(&self, id: PieceId) -> &Piece {
        &self.pieces[id]
    }
}

impl IndexMut<PieceId> for Depth {
    #[inline]
    fn index_mut(&mut self, id: PieceId) -> &mut Piece {
        &mut self.pieces[id]
    }
}
