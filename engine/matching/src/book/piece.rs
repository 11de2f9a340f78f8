//! How an order is stored.
//!
//! A piece is a run of one order's shares with one timestamp. Most orders are a single piece, which
//! also holds the order's terms. The rarer terms go in an [`Extra`], and a reserve order's
//! displayed parts are pieces of their own.

use std::num::NonZeroU32;

use super::levels::LevelId;
use super::order::Status;
use super::slots::Slot;
use super::style::Style;
use super::watch::Sleeper;
use crate::arena::Id;
use crate::placement::{Obstacle, Placement};
use crate::port::Handling;
use crate::reason::{Basis, Reason};
use crate::terms::{Cross, Iso, Terms, TimeInForce};
use crate::units::{
    ClientOrderId, InstrumentId, Offset, OrderKey, PortId, Price, Quantity, Reference, Side, Ticks,
    Timestamp,
};

pub(crate) type PieceId = Id<Slot>;
/// An order goes by its body: all of its shares, or a reserve order's hidden ones.
pub(crate) type OrderId = PieceId;

/// An optional price in four bytes. No order has a price of zero.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(crate) struct MaybePrice(Price);

impl MaybePrice {
    #[inline]
    pub(crate) fn get(self) -> Option<Price> {
        Some(self.0).filter(|&price| price != Price::ZERO)
    }
}

impl From<Option<Price>> for MaybePrice {
    #[inline]
    fn from(price: Option<Price>) -> Self {
        Self(price.unwrap_or(Price::ZERO))
    }
}

/// The facts about a piece that take a bit each. The low four bits are its [`Basis`].
#[derive(Clone, Copy)]
pub(crate) enum Flag {
    /// Its obstacle was an order of ours.
    HeldByOurs = 1 << 4,
    /// See [`super::Order`] for these two.
    Unanchored = 1 << 5,
    CarriedOver = 1 << 6,
    /// It is on the agenda.
    Awake = 1 << 7,
}

const BASIS_BITS: u8 = 0xF;
const _: () = assert!(Basis::ALL.len() <= BASIS_BITS as usize + 1);

/// In this order, what a search reads is in one cache line.
#[repr(C)]
pub(crate) struct Piece {
    pub(crate) status: Status,
    flags: u8,
    pub(super) port: PortId,
    pub(super) next_in_bucket: Option<OrderId>,
    pub(super) id: ClientOrderId,

    /// Where it is ranked.
    pub(super) level: Option<LevelId>,
    pub(crate) size: Quantity,
    pub(crate) instrument: InstrumentId,
    /// Where it shows, while it is ranked.
    pub(super) shown: MaybePrice,
    /// Its name in market data, which outlasts moves that change nothing visible.
    pub(crate) reference: Reference,
    pub(crate) style: Style,
    pub(crate) reprices: u16,
    /// Its entry among the watches or, while it is awake, the next order on the agenda.
    pub(super) sleeper: Option<Id<Sleeper>>,

    /// Its place in time priority.
    pub(crate) stamp: Reference,
    /// The size in its terms.
    pub(crate) quantity: Quantity,
    /// Over the whole replace chain, with what self-match prevention took.
    pub(crate) executed: Quantity,
    pub(crate) limit: MaybePrice,
    pub(crate) guard: MaybePrice,
    obstacle: MaybePrice,
    /// An order's [`Extra`], or a peak's order.
    pub(super) kin: Option<Id<Slot>>,
}

impl Piece {
    /// A whole order that has just arrived.
    #[inline(always)]
    pub(crate) fn new(
        key: OrderKey,
        instrument: InstrumentId,
        terms: &Terms,
        handling: Handling,
        stamp: Reference,
        executed: Quantity,
    ) -> Self {
        Self {
            status: Status::Arriving,
            flags: Basis::Limit as u8,
            port: key.port,
            next_in_bucket: None,
            id: key.id,
            level: None,
            size: terms.quantity - executed,
            instrument,
            shown: MaybePrice::default(),
            reference: stamp,
            style: Style::new(terms, handling),
            reprices: 0,
            sleeper: None,
            stamp,
            quantity: terms.quantity,
            executed,
            limit: terms.limit.into(),
            guard: MaybePrice::default(),
            obstacle: MaybePrice::default(),
            kin: None,
        }
    }

    #[inline]
    pub(crate) fn key(&self) -> OrderKey {
        OrderKey { port: self.port, id: self.id }
    }

    #[inline]
    pub(crate) fn side(&self) -> Side {
        self.style.side()
    }

    #[inline]
    pub(crate) fn is_ranked(&self) -> bool {
        self.level.is_some()
    }

    #[inline]
    pub(crate) fn shown(&self) -> Option<Price> {
        self.shown.get()
    }

    /// Whether it is a whole order, with none of the rarer terms.
    #[inline]
    pub(crate) fn is_simple(&self) -> bool {
        self.kin.is_none()
    }

    /// Whether it is simple, rests, and is neither watched nor on the agenda. Then its queue and
    /// the indexes are all that know of it.
    #[inline(always)]
    pub(crate) fn is_plain(&self) -> bool {
        (self.status == Status::Resting)
            & !self.is(Flag::Awake)
            & self.is_simple()
            & self.sleeper.is_none()
    }

    pub(crate) fn is_market(&self) -> bool {
        self.limit.get().is_none() && !self.style.is_pegged()
    }

    #[inline]
    pub(crate) fn is(&self, flag: Flag) -> bool {
        self.flags & flag as u8 != 0
    }

    #[inline]
    pub(crate) fn set(&mut self, flag: Flag, on: bool) {
        self.flags = self.flags & !(flag as u8) | if on { flag as u8 } else { 0 };
    }

    /// Keeps why the order is placed as it is.
    #[inline]
    pub(crate) fn explain(&mut self, placement: &Placement) {
        self.flags = self.flags & !BASIS_BITS | placement.basis as u8;
        self.obstacle = placement.obstacle.map(|obstacle| obstacle.price).into();
        self.set(Flag::HeldByOurs, placement.obstacle.is_some_and(|obstacle| obstacle.own));
    }

    #[inline]
    pub(super) fn placement(&self, ranked: Price, displayed: Option<Price>) -> Placement {
        let own = self.is(Flag::HeldByOurs);
        let obstacle = self.obstacle.get().map(|price| Obstacle { price, own });
        let basis = Basis::ALL.get(usize::from(self.flags & BASIS_BITS)).unwrap_or(&Basis::Limit);
        Placement { ranked, displayed, basis: *basis, obstacle }
    }
}

/// The terms that few orders have, and the state that comes with them.
#[derive(Default)]
pub(crate) struct Extra {
    offset: Offset,
    discretion: MaybePrice,
    /// These two are zero for none.
    show: Quantity,
    minimum: Quantity,
    pub(crate) iso: Option<Iso>,
    routable: bool,
    cross: Option<Cross>,
    protection: Option<Ticks>,

    /// When a timed order expires, and its place among those that expire then.
    pub(super) deadline: (Timestamp, Reference),
    /// Where it is among the timers, counting from 1, while it has one.
    pub(super) timer: Option<NonZeroU32>,
    pub(crate) routed_at: MaybePrice,
    /// What to leave of a routed order when it comes back, and why.
    pub(crate) pending_cut: Option<(Quantity, Reason)>,

    /// A reserve order's displayed parts: an odd lot left over, then the newest.
    pub(crate) peaks: [Option<PieceId>; 2],
    /// A reserve order's prices, which must outlast any one of its pieces.
    pub(crate) ranked: Price,
    pub(crate) displayed: MaybePrice,
}

impl Extra {
    #[inline(always)]
    pub(super) fn is_needed(terms: &Terms) -> bool {
        terms.offset != Offset::ZERO
            || terms.discretion.is_some()
            || terms.show.is_some()
            || terms.minimum.is_some()
            || terms.iso.is_some()
            || terms.routable
            || terms.cross.is_some()
            || terms.protection.is_some()
            || matches!(terms.time_in_force, TimeInForce::Until(_))
    }

    pub(super) fn new(terms: &Terms) -> Self {
        let &Terms { offset, discretion, show, minimum, iso, routable, cross, protection, .. } =
            terms;
        let discretion = discretion.into();
        let [show, minimum] = [show, minimum].map(Option::unwrap_or_default);
        Self {
            offset,
            discretion,
            show,
            minimum,
            iso,
            routable,
            cross,
            protection,
            ..Self::default()
        }
    }

    #[inline]
    pub(super) fn has_reserve(&self) -> bool {
        self.show > Quantity::ZERO
    }

    #[inline]
    pub(super) fn complete(&self, terms: &mut Terms) {
        let &Self { offset, discretion, show, minimum, iso, routable, cross, protection, .. } =
            self;
        let discretion = discretion.get();
        let [show, minimum] = [show, minimum].map(|size| (size > Quantity::ZERO).then_some(size));
        *terms =
            Terms { offset, discretion, show, minimum, iso, routable, cross, protection, ..*terms };
    }
}
