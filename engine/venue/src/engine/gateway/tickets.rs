//! What a port remembers of its orders beside the matcher: their names, and what they have done.
//!
//! A name stays used after its order ends, until the streams begin again or the table needs the
//! room. Then the one that ended first goes first. An open order's never does.

use std::collections::VecDeque;
use std::hash::BuildHasher;

use arrayvec::ArrayVec;
use foldhash::fast::RandomState;
use hashbrown::HashTable;
use insidequote_matching::{
    ClientOrderId, InstrumentId, Marking, OrderType, Price, Quantity, Reference, Side, Terms,
};
use rust_decimal::Decimal;
use serde::{Deserialize, Serialize};

/// A member's name for an order. FIX has the longest.
pub(super) type Label = ArrayVec<u8, 64>;

/// The decimal places that hold any price exactly.
pub(super) const PLACES: u8 = 5;

pub(super) fn exact(price: Price) -> u64 {
    let mut dollars = Decimal::from(price);
    dollars.rescale(PLACES.into());
    dollars.mantissa() as u64
}

#[derive(Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
pub(super) enum Stage {
    /// Its request is being carried out.
    Asked,
    Open,
    /// It is at an away market, and will be cancelled when it returns.
    Cancelling,
    Filled,
    Cancelled,
    Replaced,
    Rejected,
}

#[derive(Clone, Serialize, Deserialize)]
pub(super) struct Ticket {
    pub(super) id: ClientOrderId,
    pub(super) name: Label,
    /// Whether the name may be used again.
    is_forgotten: bool,
    pub(super) stage: Stage,
    pub(super) instrument: InstrumentId,
    pub(super) side: Side,
    pub(super) marking: Marking,
    pub(super) limit: Option<Price>,
    pub(super) is_pegged: bool,
    pub(super) group: u16,
    pub(super) ends_with_logon: bool,
    /// The first reference of its chain of replacements, as are the totals that follow.
    pub(super) chain: Reference,
    pub(super) quantity: Quantity,
    pub(super) open: Quantity,
    pub(super) filled: Quantity,
    /// What the fills came to, with [`PLACES`] decimals.
    pub(super) value: u64,
}

impl Ticket {
    pub(super) const BLANK: Self = Self {
        id: ClientOrderId(0),
        name: Label::new_const(),
        is_forgotten: false,
        stage: Stage::Asked,
        instrument: InstrumentId(0),
        side: Side::Buy,
        marking: Marking::Long,
        limit: None,
        is_pegged: false,
        group: 0,
        ends_with_logon: false,
        chain: Reference(0),
        quantity: Quantity::ZERO,
        open: Quantity::ZERO,
        filled: Quantity::ZERO,
        value: 0,
    };

    pub(super) fn describe(&mut self, instrument: InstrumentId, terms: &Terms) {
        (self.instrument, self.side, self.marking) = (instrument, terms.side, terms.marking);
        (self.limit, self.quantity) = (terms.limit, terms.quantity);
        self.is_pegged = terms.peg.is_some()
            || matches!(terms.kind, OrderType::MidpointPostOnly | OrderType::MarketMakerPeg);
    }
}

/// A ticket's place in its table.
#[derive(Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
pub(super) struct Slot(u32);

#[derive(Default, Serialize, Deserialize)]
pub(super) struct Contents {
    room: u32,
    tickets: Vec<Ticket>,
    /// Those of orders that have ended, the earliest first.
    spent: VecDeque<Slot>,
}

#[derive(Default, Serialize, Deserialize)]
#[serde(from = "Contents")]
pub(super) struct Tickets {
    contents: Contents,
    /// For lookup only, so its order never shows.
    #[serde(skip)]
    by_name: HashTable<Slot>,
    #[serde(skip)]
    hasher: RandomState,
}

impl From<Contents> for Tickets {
    fn from(mut contents: Contents) -> Self {
        let room = contents.room as usize;
        contents.tickets.reserve_exact(room.saturating_sub(contents.tickets.len()));
        contents.spent.reserve_exact(room.saturating_sub(contents.spent.len()));
        // No more than half full, the table clears its tombstones in place and never grows.
        let by_name = HashTable::with_capacity(2 * room + 2);
        let mut table = Self { contents, by_name, hasher: RandomState::default() };
        for slot in (0..table.contents.tickets.len() as u32).map(Slot) {
            if !table[slot].is_forgotten {
                table.index(slot);
            }
        }
        table
    }
}

impl Tickets {
    /// Makes room for at least `room` names. This allocates.
    pub(super) fn grow(&mut self, room: u32) {
        if room > self.contents.room {
            *self = Contents { room, ..std::mem::take(&mut self.contents) }.into();
        }
    }

    #[inline]
    pub(super) fn is_unused(&self) -> bool {
        self.contents.tickets.is_empty()
    }

    /// Whether another order may stay open. One ticket is kept back for rejects and replacements.
    #[inline]
    pub(super) fn has_room(&self) -> bool {
        let Contents { room, tickets, spent } = &self.contents;
        tickets.len() - spent.len() < *room as usize
    }

    pub(super) fn named(&self, name: &[u8]) -> Option<Slot> {
        self.by_name.find(self.hasher.hash_one(name), |&slot| *self[slot].name == *name).copied()
    }

    /// The ticket that [`Tickets::issue`] gave this id.
    #[inline]
    pub(super) fn issued(&self, id: ClientOrderId) -> Option<Slot> {
        let slot = (id.0 as u32).checked_sub(1)?;
        self.contents.tickets.get(slot as usize).filter(|it| it.id == id).map(|_| Slot(slot))
    }

    /// A ticket for a name that is not in use. Its id is its slot, and how often that was reused.
    pub(super) fn issue(&mut self, name: &[u8]) -> Slot {
        let fresh = self.contents.tickets.len() as u32;
        let (slot, id) = if fresh < self.contents.room {
            self.contents.tickets.push(Ticket::BLANK);
            (Slot(fresh), u64::from(fresh) + 1)
        } else {
            let slot = self.contents.spent.pop_front().expect("one ticket is kept back");
            self.forget(slot);
            (slot, self[slot].id.0.wrapping_add(1 << 32))
        };
        let name = Label::try_from(name).expect("the protocols bound their names");
        self[slot] = Ticket { id: ClientOrderId(id), name, ..Ticket::BLANK };
        self.index(slot);
        slot
    }

    /// The order has ended.
    pub(super) fn close(&mut self, slot: Slot, stage: Stage) {
        (self[slot].stage, self[slot].open) = (stage, Quantity::ZERO);
        self.contents.spent.push_back(slot);
    }

    /// Frees a ticket's name. The ticket itself stays until its slot is needed.
    pub(super) fn forget(&mut self, slot: Slot) {
        let hash = self.hasher.hash_one(&*self[slot].name);
        if let Ok(entry) = self.by_name.find_entry(hash, |&other| other == slot) {
            entry.remove();
        }
        self[slot].is_forgotten = true;
    }

    /// Frees the names of all the orders that have ended.
    pub(super) fn forget_spent(&mut self) {
        for index in 0..self.contents.spent.len() {
            self.forget(self.contents.spent[index]);
        }
    }

    fn index(&mut self, slot: Slot) {
        let Self { contents, by_name, hasher } = self;
        let hash = |slot: &Slot| hasher.hash_one(&*contents.tickets[slot.0 as usize].name);
        by_name.insert_unique(hash(&slot), slot, hash);
    }
}

impl std::ops::Index<Slot> for Tickets {
    type Output = Ticket;

    fn index(&self, slot: Slot) -> &Ticket {
        &self.contents.tickets[slot.0 as usize]
    }
}

impl std::ops::IndexMut<Slot> for Tickets {
    fn index_mut(&mut self, slot: Slot) -> &mut Ticket {
        &mut self.contents.tickets[slot.0 as usize]
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_restored_table_keeps_its_names_and_its_room() {
        let mut table = Tickets::default();
        table.grow(100);
        let open = table.issue(b"open");
        let mut buffer = [0; 4096];
        let mut table: Tickets =
            postcard::from_bytes(postcard::to_slice(&table, &mut buffer).unwrap()).unwrap();
        let counted = allocation_counter::measure(|| {
            for name in 0..100_000_u32 {
                let slot = table.issue(&name.to_be_bytes());
                assert!(table.issued(table[slot].id) == Some(slot));
                table.close(slot, Stage::Filled);
            }
        });
        assert_eq!(counted.count_total, 0);
        assert!(table.named(b"open") == Some(open));
        let is_used = |name: u32| table.named(&name.to_be_bytes()).is_some();
        assert!(is_used(99_901) && !is_used(99_900));
    }
}
