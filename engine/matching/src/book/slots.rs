//! The arena in which every order's pieces and extras live.

use std::iter::successors;
use std::ops::{Index, IndexMut};

use super::order::Status;
use super::piece::{Extra, OrderId, Piece, PieceId};
use crate::arena::{Id, Links, Ring, Table};
use crate::placement::Placement;
use crate::terms::Terms;
use crate::units::{Quantity, Reference, Timestamp};

/// The links are outside the enum, so that a neighbour changes them without reading the slot.
#[repr(C, align(32))]
pub(crate) struct Slot {
    /// By [`Line`].
    links: [Links<Slot>; 2],
    content: Content,
}

pub(super) enum Content {
    Piece(Piece),
    Extra(Extra),
    /// With the next vacant slot.
    Vacant(Option<Id<Slot>>),
}

/// The rings that a piece can be in at once.
#[derive(Clone, Copy)]
pub(super) enum Line {
    /// At its level, or among those that are set aside.
    Queue,
    /// Among its port's orders.
    Port,
}

const _: () = assert!(size_of::<Slot>() == 96);

pub(crate) struct Slots {
    table: Table<Slot>,
    /// The last to be vacated, which is still in cache.
    vacant: Option<Id<Slot>>,
}

#[cold]
fn mismatch() -> ! {
    panic!("a slot does not hold what its id says")
}

impl Slots {
    pub(super) fn new(capacity: u32) -> Self {
        let slot = |next| Slot { links: Default::default(), content: Content::Vacant(next) };
        let (table, vacant) = Table::new(capacity, slot);
        Self { table, vacant }
    }

    /// The slot that is filled next.
    #[inline(always)]
    pub(super) fn next_id(&self) -> Id<Slot> {
        self.vacant.expect("its order claimed it on entry")
    }

    #[inline(always)]
    pub(super) fn fill(&mut self, value: Content) -> Id<Slot> {
        let id = self.next_id();
        let slot = &mut self.table[id].content;
        let Content::Vacant(next) = *slot else { mismatch() };
        self.vacant = next;
        *slot = value;
        id
    }

    #[inline]
    pub(crate) fn vacate(&mut self, id: Id<Slot>) {
        self.table[id].content = Content::Vacant(self.vacant.replace(id));
    }

    /// Puts a slot last in a ring. It may be filled afterwards.
    #[inline(always)]
    pub(super) fn join(&mut self, line: Line, ring: &mut Ring<Slot>, id: PieceId) {
        self.table[id].links[line as usize] =
            ring.push(&mut self.table, id, |slot| &mut slot.links[line as usize]);
    }

    /// Returns whether that left the ring empty.
    #[inline(always)]
    pub(super) fn leave(&mut self, line: Line, ring: &mut Ring<Slot>, id: PieceId) -> bool {
        let links = self.table[id].links[line as usize];
        ring.remove(&mut self.table, (id, links), |slot| &mut slot.links[line as usize])
    }

    #[inline]
    pub(super) fn after(&self, line: Line, ring: Ring<Slot>, id: PieceId) -> Option<PieceId> {
        ring.after(&self.table[id].links[line as usize])
    }

    /// An empty displayed part for a reserve order, in no queue.
    pub(crate) fn add_peak(&mut self, id: OrderId) -> PieceId {
        let (order, terms) = (&self[id], self.terms(id));
        let handling = order.style.handling();
        let mut peak = Piece::new(
            order.key(),
            order.instrument,
            &terms,
            handling,
            order.stamp,
            terms.quantity,
        );
        (peak.status, peak.kin) = (Status::Peak, Some(id));
        let peak = self.fill(Content::Piece(peak));
        let peaks = &mut self.extra_mut(id).expect("a reserve order has one").peaks;
        *peaks = [peaks[0].or(peaks[1]), Some(peak)];
        peak
    }

    pub(crate) fn remove_peak(&mut self, id: OrderId, peak: PieceId) {
        self.vacate(peak);
        let peaks = &mut self.extra_mut(id).expect("a reserve order has one").peaks;
        *peaks = peaks.map(|it| it.filter(|&it| it != peak));
    }

    #[inline(always)]
    pub(crate) fn extra(&self, id: OrderId) -> Option<&Extra> {
        let Content::Extra(extra) = &self.table[self[id].kin?].content else { mismatch() };
        Some(extra)
    }

    #[inline]
    pub(crate) fn extra_mut(&mut self, id: OrderId) -> Option<&mut Extra> {
        let at = self[id].kin?;
        let Content::Extra(extra) = &mut self.table[at].content else { mismatch() };
        Some(extra)
    }

    /// The extra of an order that has a reserve.
    #[inline(always)]
    pub(crate) fn reserve(&self, id: OrderId) -> Option<&Extra> {
        self.extra(id).filter(|extra| extra.has_reserve())
    }

    /// Keeps what its pieces' own places do not say of where an order rests.
    #[inline]
    pub(crate) fn note_placement(&mut self, id: OrderId, placement: &Placement) {
        self[id].explain(placement);
        if let Some(extra) = self.extra_mut(id) {
            (extra.ranked, extra.displayed) = (placement.ranked, placement.displayed.into());
        }
    }

    /// The order that a piece belongs to.
    #[inline]
    pub(crate) fn owner(&self, id: PieceId) -> OrderId {
        self[id].kin.filter(|_| self[id].status == Status::Peak).unwrap_or(id)
    }

    #[inline]
    pub(crate) fn peaks(&self, id: OrderId) -> [Option<PieceId>; 2] {
        self.extra(id).map_or([None; 2], |extra| extra.peaks)
    }

    /// An order's pieces, in their priority among themselves.
    pub(crate) fn pieces(&self, id: OrderId) -> impl DoubleEndedIterator<Item = PieceId> + use<> {
        self.peaks(id).into_iter().flatten().chain([id])
    }

    #[inline(always)]
    pub(crate) fn open(&self, id: OrderId) -> Quantity {
        if self[id].is_simple() {
            return self[id].size;
        }
        self.pieces(id).map(|piece| self[piece].size).sum()
    }

    #[inline(always)]
    pub(crate) fn terms(&self, id: OrderId) -> Terms {
        let (order, extra) = (&self[id], self.extra(id));
        let until = extra.map_or(Timestamp::default(), |extra| extra.deadline.0);
        let (quantity, limit) = (order.quantity, order.limit.get());
        let mut terms = Terms { quantity, limit, ..order.style.terms(until) };
        if let Some(extra) = extra {
            extra.complete(&mut terms);
        }
        terms
    }

    /// An order's newest reference in market data if it shows, and otherwise its timestamp.
    pub(crate) fn reference(&self, id: OrderId) -> Reference {
        let shown = self.pieces(id).rev().find(|&piece| self[piece].shown().is_some());
        shown.map_or(self[id].stamp, |piece| self[piece].reference)
    }

    /// The piece behind `id` in `queue`.
    #[inline]
    pub(crate) fn behind(&self, queue: Ring<Slot>, id: PieceId) -> Option<PieceId> {
        self.after(Line::Queue, queue, id)
    }

    pub(super) fn queued(&self, queue: Ring<Slot>) -> impl Iterator<Item = PieceId> {
        successors(queue.first(), move |&id| self.behind(queue, id))
    }
}

impl Index<PieceId> for Slots {
    type Output = Piece;

    #[inline(always)]
    fn index(&self, id: PieceId) -> &Piece {
        let Content::Piece(piece) = &self.table[id].content else { mismatch() };
        piece
    }
}

impl IndexMut<PieceId> for Slots {
    #[inline(always)]
    fn index_mut(&mut self, id: PieceId) -> &mut Piece {
        let Content::Piece(piece) = &mut self.table[id].content else { mismatch() };
        piece
    }
}
