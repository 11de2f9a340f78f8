//! An open order.

use super::depth::PieceId;
use super::orders::TimerId;
use super::watch::WatchId;
use crate::arena::{Id, Linked, Links};
use crate::placement::Placement;
use crate::port::Handling;
use crate::reason::Reason;
use crate::terms::Terms;
use crate::units::{InstrumentId, OrderKey, Price, Quantity, Reference, Side};

pub(crate) type OrderId = Id<Order>;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Status {
    /// In the middle of a command, and in no queue.
    #[default]
    Arriving,
    Resting,
    Parked,
    Waiting,
    Routed,
}

#[derive(Default)]
pub(crate) struct Order {
    pub(crate) key: OrderKey,
    pub(crate) instrument: InstrumentId,
    pub(crate) terms: Terms,
    pub(crate) handling: Handling,
    pub(crate) status: Status,
    pub(crate) open: Quantity,
    /// Over the whole replace chain, with what self-match prevention took.
    pub(crate) executed: Quantity,
    /// Its place in time priority.
    pub(crate) stamp: Reference,
    /// Meaningful while it rests.
    pub(crate) placement: Placement,
    /// Its collar or its price protection limit.
    pub(crate) guard: Option<Price>,
    /// A peg that found nothing to peg to on entry, and has found nothing since.
    pub(crate) unanchored: bool,
    /// An option order from before the last halt or close.
    pub(crate) carried_over: bool,
    pub(crate) reprices: u16,
    /// The price at which it was last routed.
    pub(crate) routed_at: Option<Price>,
    /// What to leave of a routed order when it comes back, and why.
    pub(crate) pending_cut: Option<(Quantity, Reason)>,

    /// All of its shares, or a reserve order's hidden ones.
    pub(crate) body: PieceId,
    /// A reserve order's displayed parts: an odd lot left over, then the newest.
    pub(crate) peaks: [Option<PieceId>; 2],
    /// Whether it is on the agenda.
    pub(crate) awake: bool,

    // Kept by `Watches` and `Orders`.
    pub(crate) watches: Option<WatchId>,
    pub(crate) timer: Option<TimerId>,
    pub(crate) next_in_bucket: Option<OrderId>,
    pub(crate) in_port: Links<Self>,
}

impl Order {
    pub(crate) fn side(&self) -> Side {
        self.terms.side
    }

    /// Where it is now, if it is on the book.
    pub(crate) fn resting(&self) -> Option<&Placement> {
        (self.status == Status::Resting).then_some(&self.placement)
    }

    /// Its pieces, in their priority among themselves.
    pub(crate) fn pieces(&self) -> impl DoubleEndedIterator<Item = PieceId> + use<> {
        self.peaks.into_iter().flatten().chain([self.body])
    }

    /// The most of it that shows at once.
    pub(crate) fn display_size(&self) -> Quantity {
        self.terms.show.map_or(self.open, |show| show.min(self.open))
    }

    /// Whether `price` is past its collar or protection limit.
    pub(crate) fn is_guarded_from(&self, price: Price) -> bool {
        self.guard.is_some_and(|guard| self.side().beyond(price, guard))
    }
}

impl Linked for Order {
    fn links(&self) -> &Links<Self> {
        &self.in_port
    }

    fn links_mut(&mut self) -> &mut Links<Self> {
        &mut self.in_port
    }
}
