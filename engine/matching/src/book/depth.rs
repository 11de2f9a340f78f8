//! Each book's queues, and what they add up to.
//!
//! A piece queues at the level of its ranked price, and counts toward the quote at its displayed
//! price. Priority is by ranked price, then displayed before hidden, then time.

use std::cmp::Reverse;
use std::iter::{from_fn, successors};

use super::levels::{Lane, Level, LevelId, Levels, List, ListId};
use super::offside::{Offside, Offsides, Sizes};
use super::order::{Order, Status};
use super::piece::{Flag, OrderId, Piece, PieceId};
use super::slots::{Line, Slot, Slots};
use crate::arena::Ring;
use crate::placement::Placement;
use crate::units::{BySide, Price, Quantity, Reach, Side, Volume};

/// One book's levels and set-aside orders.
#[derive(Default)]
pub(crate) struct Sides {
    /// By [`Lane`].
    lists: [BySide<List>; 3],
    offside: BySide<Offside>,
    /// The parked, waiting and routed orders.
    aside: Ring<Slot>,
    /// The least size that makes a quote.
    round_lot: Quantity,
    /// Whether any of our best prices may have moved since this was last cleared. None can while
    /// every level that changes holds a round lot before and after.
    pub(crate) stirred: bool,
}

impl Sides {
    /// How many books there can be.
    pub(crate) const MOST: u32 = ListId::BOOKS;

    pub(crate) fn set_round_lot(&mut self, lot: Quantity) {
        self.stirred |= std::mem::replace(&mut self.round_lot, lot) != lot;
    }

    pub(crate) fn is_empty(&self) -> bool {
        self.aside.first().is_none() && Side::BOTH.map(|side| self.best(side)) == [Reach::LEAST; 2]
    }

    #[inline(always)]
    fn lists(&self, side: Side) -> [List; 3] {
        let [lit, pegged, dark] = &self.lists;
        [lit[side], pegged[side], dark[side]]
    }

    /// The best ranked price, or [`Reach::LEAST`].
    #[inline(always)]
    pub(crate) fn best(&self, side: Side) -> Reach {
        let [lit, pegged, dark] = self.lists(side);
        lit.best.max(pegged.best).max(dark.best)
    }

    /// Whether the best bid is ranked at or above the best offer.
    #[inline]
    pub(crate) fn overlap(&self) -> bool {
        self.best(Side::Buy) >= self.best(Side::Sell).flipped()
    }

    pub(crate) fn set_aside(&mut self, slots: &mut Slots, id: OrderId) {
        slots.join(Line::Queue, &mut self.aside, id);
    }

    pub(crate) fn bring_back(&mut self, slots: &mut Slots, id: OrderId) {
        slots.leave(Line::Queue, &mut self.aside, id);
    }

    #[inline]
    fn note_size(&mut self, size: Volume) {
        self.stirred |= size < self.round_lot.into();
    }
}

/// The levels of all books.
pub(crate) struct Depth {
    levels: Levels,
    offsides: Offsides,
}

impl Depth {
    pub(crate) fn new(pieces: u32) -> Self {
        Self { levels: Levels::new(pieces), offsides: Offsides::new(pieces.div_ceil(64)) }
    }

    /// Puts a piece last in its queue at `ranked`.
    #[inline(always)]
    pub(crate) fn rank(
        &mut self,
        sides: &mut Sides,
        slots: &mut Slots,
        id: PieceId,
        (ranked, shown): (Price, Option<Price>),
    ) {
        let piece = &slots[id];
        let (side, size, pegged) = (piece.side(), piece.size.into(), piece.style.is_pegged());
        let lane = match shown {
            Some(shown) if shown == ranked && pegged => Lane::LitPegged,
            Some(shown) if shown == ranked => Lane::Lit,
            Some(shown) => {
                let offside = &mut sides.offside[side];
                let before = self.offsides.add(offside, side.reach(shown), pegged, size);
                sides.note_size(before);
                Lane::Dark
            }
            None => Lane::Dark,
        };
        let name = ListId::new(piece.instrument, side, lane);
        let at = self.enqueue(sides, slots, id, (name, side, lane), (ranked, size));
        let piece = &mut slots[id];
        (piece.level, piece.shown) = (Some(at), shown.into());
    }

    /// The same for an unpegged order that shows where it ranks, and is about to take the next slot.
    #[inline(always)]
    pub(crate) fn rank_new(
        &mut self,
        sides: &mut Sides,
        slots: &mut Slots,
        order: &mut Piece,
        price: Price,
    ) {
        let (id, side, lane) = (slots.next_id(), order.side(), Lane::Lit);
        let name = ListId::new(order.instrument, side, lane);
        let at = self.enqueue(sides, slots, id, (name, side, lane), (price, order.size.into()));
        (order.level, order.shown) = (Some(at), Some(price).into());
    }

    #[inline(always)]
    fn enqueue(
        &mut self,
        sides: &mut Sides,
        slots: &mut Slots,
        id: PieceId,
        (name, side, lane): (ListId, Side, Lane),
        (price, size): (Price, Volume),
    ) -> LevelId {
        let at = self.levels.entry(&mut sides.lists[lane as usize][side], name, side.reach(price));
        let level = &mut self.levels[at];
        sides.note_size(level.size);
        level.size += size;
        slots.join(Line::Queue, &mut level.queue, id);
        at
    }

    /// Takes a piece out of its level, if it is in one. It keeps its size.
    #[inline(always)]
    pub(crate) fn unrank(&mut self, sides: &mut Sides, slots: &mut Slots, id: PieceId) {
        self.discount(sides, slots, id, slots[id].size);
    }

    /// The same for a piece that is about to be vacated, and is in [`Lane::Lit`].
    #[inline(always)]
    pub(crate) fn unrank_lit(&mut self, sides: &mut Sides, slots: &mut Slots, id: PieceId) {
        let piece = &slots[id];
        let Some(at) = piece.level else { return };
        let (level, side) = (&mut self.levels[at], piece.side());
        level.size -= piece.size.into();
        sides.note_size(level.size);
        if slots.leave(Line::Queue, &mut level.queue, id) {
            self.levels.remove(&mut sides.lists[Lane::Lit as usize][side], at);
        }
    }

    /// Whether a piece is in [`Lane::Lit`].
    #[inline(always)]
    pub(crate) fn is_lit_unpegged(&self, piece: &Piece) -> bool {
        piece.level.is_some_and(|at| self.levels[at].list.lane() == Lane::Lit)
    }

    /// Takes shares from a piece, which keeps its place unless none are left.
    #[inline(always)]
    pub(crate) fn reduce(
        &mut self,
        sides: &mut Sides,
        slots: &mut Slots,
        id: PieceId,
        by: Quantity,
    ) {
        self.discount(sides, slots, id, by);
        slots[id].size -= by;
    }

    #[inline(always)]
    fn discount(&mut self, sides: &mut Sides, slots: &mut Slots, id: PieceId, by: Quantity) {
        let piece = &mut slots[id];
        let Some(at) = piece.level else { return };
        let level = &mut self.levels[at];
        let (side, lane, is_all) = (piece.side(), level.list.lane(), by == piece.size);
        level.size -= by.into();
        sides.note_size(level.size);
        if let Some(shown) = piece.shown().filter(|_| lane == Lane::Dark) {
            let (offside, pegged) = (&mut sides.offside[side], piece.style.is_pegged());
            let left = self.offsides.take(offside, side.reach(shown), pegged, (by.into(), is_all));
            sides.note_size(left);
        }
        if is_all {
            (piece.level, piece.shown) = (None, None.into());
            if slots.leave(Line::Queue, &mut level.queue, id) {
                self.levels.remove(&mut sides.lists[lane as usize][side], at);
            }
        }
    }

    /// Adds shares to a piece that does not show, which keeps its place.
    pub(crate) fn enlarge(&mut self, slots: &mut Slots, id: PieceId, by: Quantity) {
        slots[id].size += by;
        if let Some(at) = slots[id].level {
            self.levels[at].size += by.into();
        }
    }

    /// The price of a piece that is ranked.
    #[inline]
    pub(crate) fn price(&self, slots: &Slots, id: PieceId) -> Price {
        self.levels.or_blank(slots[id].level).price()
    }

    /// Whether a piece shows at its ranked price, and so has displayed priority.
    #[inline]
    pub(crate) fn is_lit(&self, slots: &Slots, id: PieceId) -> bool {
        self.levels.or_blank(slots[id].level).list.lane() != Lane::Dark
    }

    /// Meaningful while the order rests.
    #[inline(always)]
    pub(crate) fn placement(&self, slots: &Slots, id: OrderId) -> Placement {
        match slots.reserve(id) {
            Some(reserve) => slots[id].placement(reserve.ranked, reserve.displayed.get()),
            None => slots[id].placement(self.price(slots, id), slots[id].shown()),
        }
    }

    /// An order, for the rules to read. Inlined, it loads only what the caller looks at.
    #[inline(always)]
    pub(crate) fn order(&self, slots: &Slots, id: OrderId) -> Order {
        let (body, open) = (&slots[id], slots.open(id));
        debug_assert!(!matches!(body.status, Status::Peak | Status::Gone));
        Order {
            key: body.key(),
            terms: slots.terms(id),
            handling: body.style.handling(),
            status: body.status,
            open,
            in_peaks: open.saturating_sub(body.size),
            placement: self.placement(slots, id),
            guard: body.guard.get(),
            unanchored: body.is(Flag::Unanchored),
            carried_over: body.is(Flag::CarriedOver),
            reprices: body.reprices,
            routed_at: slots.extra(id).and_then(|extra| extra.routed_at.get()),
        }
    }

    /// The same for a caller that reads all of it. A simple order has a shorter path of its own.
    #[inline(always)]
    pub(crate) fn whole_order(&self, slots: &Slots, id: OrderId) -> Order {
        #[inline(never)]
        fn with_extra(depth: &Depth, slots: &Slots, id: OrderId) -> Order {
            depth.order(slots, id)
        }
        if slots[id].is_simple() { self.order(slots, id) } else { with_extra(self, slots, id) }
    }

    /// A side's first piece in priority, with its price, when that is plain to see: it shows where
    /// it is ranked, and no peg shows there.
    #[inline(always)]
    pub(crate) fn first_lit(&self, sides: &Sides, side: Side) -> Option<(Price, PieceId)> {
        let [lit, pegged, dark] = sides.lists(side);
        let first = self.levels.or_blank(lit.first).queue.first()?;
        (lit.best > pegged.best && lit.best >= dark.best).then_some((side.price(lit.best), first))
    }

    /// A side's pieces in priority, each with its ranked price.
    pub(crate) fn ranked<'a>(
        &'a self,
        sides: &Sides,
        slots: &'a Slots,
        side: Side,
    ) -> impl Iterator<Item = (Price, PieceId)> + use<'a> {
        let front = |level| {
            let level = self.levels.or_blank(level);
            (level, level.queue.first())
        };
        let mut lanes = sides.lists(side).map(|list| front(list.first));
        let mut taken = None;
        from_fn(move || {
            // Most callers stop at the first piece, so the next is not looked for until asked.
            if let Some((lane, id)) = taken {
                let (level, piece): &mut (&Level, _) = &mut lanes[lane];
                *piece = slots.behind(level.queue, id);
                if piece.is_none() {
                    lanes[lane] = front(level.worse);
                }
            }
            let [lit, pegged, dark] = lanes.map(|(level, piece)| (level.reach, piece));
            let priority = |(reach, piece): (Reach, Option<PieceId>)| {
                (reach, piece.map(|id| Reverse(slots[id].stamp)))
            };
            let peg_leads = pegged.1.is_some() && priority(pegged) > priority(lit);
            let shown = if peg_leads { Lane::LitPegged } else { Lane::Lit };
            let lane = if dark.0 > lit.0.max(pegged.0) { Lane::Dark } else { shown } as usize;
            let (level, piece) = lanes[lane];
            taken = piece.map(|id| (lane, id));
            Some((level.price(), piece?))
        })
    }

    /// Every queue of a book, ranked or set aside, in no meaningful order.
    pub(crate) fn queues(&self, sides: &Sides) -> impl Iterator<Item = Ring<Slot>> + use<'_> {
        let lists = sides.lists.into_iter().flat_map(|lane| lane.0);
        lists.flat_map(|list| self.queues_of(list)).chain([sides.aside])
    }

    /// Every piece of those.
    pub(crate) fn all<'a>(
        &'a self,
        sides: &Sides,
        slots: &'a Slots,
    ) -> impl Iterator<Item = PieceId> + use<'a> {
        self.queues(sides).flat_map(|queue| slots.queued(queue))
    }

    fn queues_of(&self, list: List) -> impl Iterator<Item = Ring<Slot>> {
        successors(list.first, |&id| self.levels[id].worse).map(|id| self.levels[id].queue)
    }

    /// The best price at or better than which `lot` shows, with or without pegs.
    /// [`Reach::LEAST`] if there is none.
    #[inline]
    pub(crate) fn quote(
        &self,
        sides: &Sides,
        slots: &Slots,
        side: Side,
        lot: Volume,
        pegs: bool,
    ) -> Reach {
        let [lit, pegged, _] = sides.lists(side);
        if sides.offside[side].is_empty() {
            let first = if pegs && pegged.best > lit.best { pegged } else { lit };
            if first.first.is_none() || self.levels.or_blank(first.first).size >= lot {
                return first.best;
            }
        }
        self.add_up(sides, slots, side, lot, pegs)
    }

    #[inline(never)]
    fn add_up(&self, sides: &Sides, slots: &Slots, side: Side, lot: Volume, pegs: bool) -> Reach {
        Self::first_lot(self.shown(sides, slots, side, pegs), lot)
    }

    /// The first price by which `sizes` add up to `lot`, or [`Reach::LEAST`].
    pub(crate) fn first_lot(
        mut sizes: impl Iterator<Item = (Reach, Volume)>,
        lot: Volume,
    ) -> Reach {
        let mut total = Volume::ZERO;
        let enough = sizes.find(|&(_, size)| {
            total += size;
            total >= lot
        });
        enough.map_or(Reach::LEAST, |(reach, _)| reach)
    }

    /// How much shows at each price, best first, with or without pegs.
    pub(crate) fn shown<'a>(
        &'a self,
        sides: &'a Sides,
        slots: &'a Slots,
        side: Side,
        pegs: bool,
    ) -> impl Iterator<Item = (Reach, Volume)> {
        let [lit, pegged, dark] = sides.lists(side);
        let mut lanes =
            [lit.first, pegged.first.filter(|_| pegs)].map(|id| self.levels.or_blank(id));
        let mut counted = self.offsides.iter(&sides.offside[side]);
        let mut offside_behind = move |reach| {
            if sides.offside[side].uncounted {
                return self.search_offside(dark, slots, reach);
            }
            counted.next().unwrap_or_default()
        };
        let mut offside = offside_behind(Reach::MOST);
        from_fn(move || {
            let best = lanes[0].reach.max(lanes[1].reach).max(offside.0);
            if best == Reach::LEAST {
                return None;
            }
            let mut size = Volume::ZERO;
            for level in lanes.iter_mut().filter(|level| level.reach == best) {
                size += level.size;
                *level = self.levels.or_blank(level.worse);
            }
            if offside.0 == best {
                size += offside.1[0] + if pegs { offside.1[1] } else { Volume::ZERO };
                offside = offside_behind(best);
            }
            Some((best, size))
        })
    }

    /// The best price behind `last` at which pieces of a dark list show, and how much does.
    #[cold]
    fn search_offside(&self, dark: List, slots: &Slots, last: Reach) -> (Reach, Sizes) {
        let mut best = <(Reach, Sizes)>::default();
        for piece in self.queues_of(dark).flat_map(|queue| slots.queued(queue)).map(|id| &slots[id])
        {
            let shown = piece.shown().map(|price| piece.side().reach(price));
            if let Some(reach) = shown.filter(|reach| (best.0..last).contains(reach)) {
                if reach > best.0 {
                    best = (reach, Sizes::default());
                }
                best.1[usize::from(piece.style.is_pegged())] += piece.size.into();
            }
        }
        best
    }
}
