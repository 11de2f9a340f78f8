//! Shares that show at another price than they are ranked at, added up by displayed price.

use crate::arena::{Ladder, Rungs};
use crate::units::{Reach, Volume};

/// What shows at one price: that which is not pegged, and that which is.
pub(super) type Sizes = [Volume; 2];

/// One side's.
#[derive(Default)]
pub(super) struct Offside {
    /// Keyed by the price as the other side sees it, so that the best comes first.
    ladder: Ladder<Reach, Sizes>,
    /// How many pieces there are.
    pieces: u32,
    /// The pool ran out, so until none are left they are found by looking through the book.
    pub(super) uncounted: bool,
}

impl Offside {
    #[inline]
    pub(super) fn is_empty(&self) -> bool {
        self.pieces == 0
    }
}

/// The pool that all books share.
pub(super) struct Offsides(Rungs<Reach, Sizes>);

impl Offsides {
    pub(super) fn new(prices: u32) -> Self {
        Self(Rungs::new(prices))
    }

    /// Counts a piece. Returns how much like it showed there before, or zero if that is unknown.
    #[inline(never)]
    pub(super) fn add(
        &mut self,
        side: &mut Offside,
        at: Reach,
        pegged: bool,
        size: Volume,
    ) -> Volume {
        side.pieces += 1;
        if !side.uncounted
            && let Some(rung) = self.0.entry(&mut side.ladder, at.flipped())
        {
            let total = &mut self.0[rung][usize::from(pegged)];
            return std::mem::replace(total, *total + size);
        }
        side.uncounted = true;
        while let Some(rung) = side.ladder.first() {
            self.0.remove(&mut side.ladder, rung);
        }
        Volume::ZERO
    }

    /// Takes off shares of a piece, which may be its `last`. Returns how much like it is left.
    #[inline(never)]
    pub(super) fn take(
        &mut self,
        side: &mut Offside,
        at: Reach,
        pegged: bool,
        (size, last): (Volume, bool),
    ) -> Volume {
        side.pieces -= u32::from(last);
        if side.uncounted {
            side.uncounted = side.pieces > 0;
            return Volume::ZERO;
        }
        let rung = self.0.entry(&mut side.ladder, at.flipped()).expect("it was added");
        self.0[rung][usize::from(pegged)] -= size;
        let left = self.0[rung];
        if left == [Volume::ZERO; 2] {
            self.0.remove(&mut side.ladder, rung);
        }
        left[usize::from(pegged)]
    }

    /// Best first. Nothing while the side is uncounted.
    pub(super) fn iter(&self, side: &Offside) -> impl Iterator<Item = (Reach, Sizes)> + use<'_> {
        self.0.iter(&side.ladder).map(|(key, sizes)| (key.flipped(), *sizes))
    }
}
