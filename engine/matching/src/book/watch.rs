//! The index that lets a quote cost nothing for the orders it does not move.
//!
//! When the rules review an order, a [`Trail`] records the range over which each answer about
//! the market would have been the same. The order then sleeps on the ends of those ranges.
//! Finding who must be reviewed is one comparison per watched signal, however many sleep.

use super::order::{Order, OrderId};
use crate::arena::{Id, Ladder, Linked, Links, Queue, RungId, Rungs, Slab};
use crate::units::{Reach, Side};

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

const SIGNALS: [Signal; 9] = [
    Signal::AwayFar,
    Signal::NationalFar,
    Signal::OwnFarShown,
    Signal::OwnFarRanked,
    Signal::AwayNear,
    Signal::PegNear,
    Signal::PegFar,
    Signal::Midpoint,
    Signal::MakerReference,
];

impl Signal {
    /// A missing obstacle is infinitely far ahead, and a missing reference infinitely behind.
    pub(crate) fn when_missing(self) -> Reach {
        match self {
            Self::AwayFar | Self::NationalFar | Self::OwnFarShown | Self::OwnFarRanked => {
                Reach::MOST
            }
            _ => Reach::LEAST,
        }
    }
}

/// For each signal, the least and the most that it can be without changing a review's result.
#[derive(Clone, Copy)]
pub(crate) struct Trail([(Reach, Reach); SIGNALS.len()]);

impl Trail {
    pub(crate) const EMPTY: Self = Self([(Reach::LEAST, Reach::MOST); SIGNALS.len()]);

    pub(crate) fn at_least(&mut self, signal: Signal, reach: Reach) {
        let (least, _) = &mut self.0[signal as usize];
        *least = reach.max(*least);
    }

    pub(crate) fn at_most(&mut self, signal: Signal, reach: Reach) {
        let (_, most) = &mut self.0[signal as usize];
        *most = reach.min(*most);
    }
}

/// One ladder of a watchlist: a side, a signal and a direction. A watch fires when its signal
/// passes its key; falls are keyed flipped, so the first rung is always the first to fire.
#[derive(Clone, Copy, Default)]
struct Slot(u8);

impl Slot {
    /// Not a signal: the orders with something in their discretionary range.
    const EAGER: Self = Self(SIGNALS.len() as u8 * 4);

    fn new(signal: Signal, side: Side, falling: bool) -> Self {
        Self(signal as u8 * 4 + side as u8 * 2 + u8::from(falling))
    }

    fn parts(self) -> (Signal, Side, bool) {
        let slot = usize::from(self.0);
        (SIGNALS[slot / 4], Side::BOTH[slot / 2 % 2], slot % 2 == 1)
    }

    fn bit(self) -> u64 {
        1 << self.0
    }
}

pub(crate) type WatchId = Id<Watch>;
pub(crate) type WatchlistId = Id<Watchlist>;

#[derive(Default)]
pub(crate) struct Watch {
    order: OrderId,
    /// The same order's next watch.
    sibling: Option<WatchId>,
    rung: RungId<Reach, Queue<Watch>>,
    slot: Slot,
    links: Links<Self>,
}

impl Linked for Watch {
    fn links(&self) -> &Links<Self> {
        &self.links
    }

    fn links_mut(&mut self) -> &mut Links<Self> {
        &mut self.links
    }
}

/// One book's watches. A book has one only while it needs it.
pub(crate) struct Watchlist {
    occupied: u64,
    ladders: [Ladder<Reach, Queue<Watch>>; Slot::EAGER.0 as usize + 1],
}

impl Default for Watchlist {
    fn default() -> Self {
        Self { occupied: 0, ladders: std::array::from_fn(|_| Ladder::default()) }
    }
}

/// The watches of all books.
pub(crate) struct Watches {
    lists: Slab<Watchlist>,
    watches: Slab<Watch>,
    rungs: Rungs<Reach, Queue<Watch>>,
}

impl Watches {
    pub(crate) fn new(orders: u32, instruments: u32) -> Self {
        Self {
            lists: Slab::new(instruments.min(orders.div_ceil(16))),
            // Enough for a book of nothing but pegs: both ways on the reference, and the away quote.
            watches: Slab::new(orders.saturating_mul(3)),
            rungs: Rungs::new(orders.div_ceil(4)),
        }
    }

    /// Puts an order to sleep on its trail. `None` if a pool ran out.
    pub(crate) fn watch(
        &mut self,
        list: &mut Option<WatchlistId>,
        (id, order): (OrderId, &mut Order),
        trail: &Trail,
        eager: bool,
    ) -> Option<()> {
        let side = order.side();
        for (signal, (least, most)) in SIGNALS.into_iter().zip(trail.0) {
            if most != Reach::MOST {
                self.add(list, id, order, Slot::new(signal, side, false), most)?;
            }
            if least != Reach::LEAST {
                self.add(list, id, order, Slot::new(signal, side, true), least.flipped())?;
            }
        }
        if eager {
            self.add(list, id, order, Slot::EAGER, Reach::LEAST)?;
        }
        Some(())
    }

    fn add(
        &mut self,
        list: &mut Option<WatchlistId>,
        id: OrderId,
        order: &mut Order,
        slot: Slot,
        key: Reach,
    ) -> Option<()> {
        if self.watches.is_full() || self.rungs.is_full() {
            return None;
        }
        *list = list.or_else(|| self.lists.insert(Watchlist::default()));
        let list = &mut self.lists[(*list)?];
        let rung = self.rungs.entry(&mut list.ladders[usize::from(slot.0)], key)?;
        let watch =
            Watch { order: id, sibling: order.watches, rung, slot, links: Links::default() };
        let watch = self.watches.insert(watch)?;
        self.rungs[rung].push(&mut self.watches, watch);
        list.occupied |= slot.bit();
        order.watches = Some(watch);
        Some(())
    }

    #[inline]
    pub(crate) fn unwatch(&mut self, list: Option<WatchlistId>, order: &mut Order) {
        while let (Some(id), Some(list)) = (order.watches, list) {
            let list = &mut self.lists[list];
            let Watch { sibling, rung, slot, .. } = self.watches[id];
            let ladder = &mut list.ladders[usize::from(slot.0)];
            self.rungs[rung].remove(&mut self.watches, id);
            self.watches.remove(id);
            if self.rungs[rung].is_empty() {
                self.rungs.remove(ladder, rung);
            }
            if ladder.first().is_none() {
                list.occupied &= !slot.bit();
            }
            order.watches = sibling;
        }
    }

    /// Gives back a watchlist that nothing sleeps on.
    pub(crate) fn release(&mut self, list: &mut Option<WatchlistId>) {
        if let Some(id) = list.take_if(|id| self.lists[*id].occupied == 0) {
            self.lists.remove(id);
        }
    }

    /// Calls `wake` for each order whose trail the market has left. It must unwatch the order.
    pub(crate) fn fire(
        &mut self,
        list: WatchlistId,
        read: impl Fn(Signal, Side) -> Reach,
        mut wake: impl FnMut(&mut Self, OrderId),
    ) {
        let mut unchecked = !Slot::EAGER.bit();
        let mut last_read = None;
        while self.lists[list].occupied & unchecked != 0 {
            let slot = Slot((self.lists[list].occupied & unchecked).trailing_zeros() as u8);
            unchecked &= !slot.bit();
            let (signal, side, falling) = slot.parts();
            // A signal's two directions are neighbours, and share one reading.
            let reach = match last_read {
                Some((read, reach)) if read == (signal, side) => reach,
                _ => read(signal, side),
            };
            last_read = Some(((signal, side), reach));
            let value = if falling { reach.flipped() } else { reach };
            while let Some(watch) = self.lists[list].ladders[usize::from(slot.0)]
                .first()
                .filter(|&rung| value > self.rungs.key(rung))
                .and_then(|rung| self.rungs[rung].first())
            {
                wake(self, self.watches[watch].order);
            }
        }
    }

    /// The orders with something in their discretionary range, in no meaningful order.
    pub(crate) fn eager(&self, list: WatchlistId) -> impl Iterator<Item = OrderId> {
        self.rungs
            .iter(&self.lists[list].ladders[usize::from(Slot::EAGER.0)])
            .flat_map(|(_, queue)| queue.iter(&self.watches))
            .map(|watch| self.watches[watch].order)
    }
}
