//! The moving prices that rules depend on, and a record of what a review asked about them.

use crate::units::{BySide, Reach};

/// A price that rules depend on, as a buy sees it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Signal {
    /// The away offer, while it is protected.
    AwayFar,
    /// The national best offer.
    NationalFar,
    /// Our best displayed offer, of any size.
    OwnFarShown,
    /// Our best ranked offer.
    OwnFarRanked,
    /// The away bid.
    AwayNear,
    /// The national best bid, without our pegs.
    PegNear,
    /// The national best offer, without our pegs.
    PegFar,
    /// The midpoint of a two-sided NBBO that is not crossed.
    Midpoint,
    /// The Market Maker Peg's Reference Price.
    MakerReference,
}

impl Signal {
    pub(crate) const ALL: [Self; 9] = [
        Self::AwayFar,
        Self::NationalFar,
        Self::OwnFarShown,
        Self::OwnFarRanked,
        Self::AwayNear,
        Self::PegNear,
        Self::PegFar,
        Self::Midpoint,
        Self::MakerReference,
    ];

    /// A missing obstacle is infinitely far ahead, and a missing reference infinitely behind.
    #[inline]
    pub(crate) fn when_missing(self) -> Reach {
        match self {
            Self::AwayFar | Self::NationalFar | Self::OwnFarShown | Self::OwnFarRanked => {
                Reach::MOST
            }
            _ => Reach::LEAST,
        }
    }
}

/// The prices on one side of our book from which, with the away quote, the signals follow.
#[derive(Clone, Copy)]
pub(crate) enum Own {
    /// The best at or better than which a round lot shows.
    Quote,
    /// The same without our pegs.
    Unpegged,
    /// The best that shows at all.
    Shown,
    Ranked,
}

impl Own {
    pub(crate) const ALL: [Self; 4] = [Self::Quote, Self::Unpegged, Self::Shown, Self::Ranked];
}

/// Each of [`Own::ALL`], or [`Reach::LEAST`] where there is none.
pub(crate) type OwnQuotes = BySide<[Reach; Own::ALL.len()]>;

/// For each signal, the least and the most that it can be without changing a review's result.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) struct Trail {
    pub(super) least: [Reach; Signal::ALL.len()],
    pub(super) most: [Reach; Signal::ALL.len()],
}

impl Default for Trail {
    /// Nothing was asked.
    #[inline]
    fn default() -> Self {
        Self { least: [Reach::LEAST; Signal::ALL.len()], most: [Reach::MOST; Signal::ALL.len()] }
    }
}

impl Trail {
    #[inline]
    pub(crate) fn at_least(&mut self, signal: Signal, reach: Reach) {
        let least = &mut self.least[signal as usize];
        *least = reach.max(*least);
    }

    #[inline]
    pub(crate) fn at_most(&mut self, signal: Signal, reach: Reach) {
        let most = &mut self.most[signal as usize];
        *most = reach.min(*most);
    }

    #[inline]
    pub(crate) fn allows(&self, signal: Signal, reach: Reach) -> bool {
        self.least[signal as usize] <= reach && reach <= self.most[signal as usize]
    }

    /// The same for equal trails.
    #[inline]
    pub(super) fn digest(&self) -> u64 {
        let ends = self.least.iter().zip(&self.most);
        ends.fold(0, |digest: u64, (least, most)| {
            digest
                .rotate_left(7)
                .wrapping_add(u64::from(least.bits()) << 24 ^ u64::from(most.bits()))
        })
    }
}
