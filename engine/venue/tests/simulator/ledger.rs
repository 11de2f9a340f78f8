//! What a member has been told, and whether that can all be true.

use std::collections::BTreeMap;

use insidequote_protocols::ouch5::{CancelOrder, EnterOrder, Outbound, UserRefNum};
use insidequote_protocols::wire::{Alpha, Code, Price, Sequence, Shares};

pub(crate) type Verdict<T = ()> = Result<T, String>;

macro_rules! require {
    ($holds:expr, $($why:tt)*) => {
        let holds: bool = $holds;
        if !holds {
            return Err(format!($($why)*));
        }
    };
}
pub(crate) use require;

/// Each match number's shares.
pub(crate) type Trades = BTreeMap<u64, u32>;

#[derive(Default)]
pub(crate) struct Ledger {
    /// The port's stream, from message 1.
    pub(crate) told: Vec<Vec<u8>>,
    /// Each answered order's open shares.
    pub(crate) open: BTreeMap<u32, u32>,
    pub(crate) rejected: usize,
    /// Each fill's match number, side, shares and price.
    pub(crate) fills: Vec<(u64, Code, u32, Price)>,
    sides: BTreeMap<u32, Code>,
    latest: u64,
}

impl Ledger {
    /// Takes an OUCH 5.0 message, which may be one that it has had before.
    pub(crate) fn hear(&mut self, sequence: Sequence, message: &[u8]) -> Verdict {
        if !self.is_news(sequence, message)? {
            return Ok(());
        }
        let parsed = Outbound::parse(message).map_err(|error| error.to_string())?;
        // Every message has its time in the same place.
        let time = u64::from_be_bytes(*message[1..].first_chunk().unwrap());
        require!(time >= std::mem::replace(&mut self.latest, time), "time ran backwards");
        match parsed.message {
            Outbound::Accepted(it) => {
                self.sides.insert(it.user_ref_num.get(), it.side);
                let is_live = it.order_state == Code(b'L');
                self.answer(it.user_ref_num, if is_live { it.quantity.get() } else { 0 })
            }
            Outbound::Rejected(it) => {
                self.rejected += 1;
                self.answer(it.user_ref_num, 0)
            }
            Outbound::Canceled(it) => self.reduce(it.user_ref_num, it.decrement),
            Outbound::Executed(it) => {
                self.reduce(it.user_ref_num, it.quantity)?;
                let side = self.sides[&it.user_ref_num.get()];
                self.fills.push((it.match_number.get(), side, it.quantity.get(), it.price));
                Ok(())
            }
            _ => Ok(()),
        }
    }

    pub(crate) fn is_news(&mut self, sequence: Sequence, message: &[u8]) -> Verdict<bool> {
        let index = sequence.get() as usize - 1;
        if let Some(before) = self.told.get(index) {
            require!(before == message, "a member was told two things as message {}", index + 1);
            return Ok(false);
        }
        require!(index == self.told.len(), "a member's stream skips to {}", index + 1);
        self.told.push(message.into());
        Ok(true)
    }

    pub(crate) fn answer(&mut self, order: UserRefNum, open: u32) -> Verdict {
        let before = self.open.insert(order.get(), open);
        require!(before.is_none(), "a member was told twice of order {}", order.get());
        Ok(())
    }

    pub(crate) fn reduce(&mut self, order: UserRefNum, shares: Shares) -> Verdict {
        let open = self.open.get_mut(&order.get()).filter(|open| **open >= shares.get());
        *open.ok_or(format!("a member was told of more than order {} had", order.get()))? -=
            shares.get();
        Ok(())
    }

    pub(crate) fn open_orders(&self) -> impl Iterator<Item = u32> {
        self.open.iter().filter(|&(_, &open)| open > 0).map(|(&number, _)| number)
    }
}

/// One side of a trade, with its shares and price.
type Half = (Code, (u32, Price));

/// The trades, if each has exactly one buyer and one seller who were told the same.
pub(crate) fn trades<'a>(ledgers: impl Iterator<Item = &'a Ledger>) -> Verdict<Trades> {
    let mut halves = BTreeMap::<_, Vec<_>>::new();
    for &(number, side, shares, price) in ledgers.flat_map(|ledger| &ledger.fills) {
        halves.entry(number).or_default().push((side, (shares, price)));
    }
    let whole = |(number, halves): (u64, Vec<Half>)| match halves[..] {
        [(one, terms), (other, same)] if one != other && terms == same => Ok((number, terms.0)),
        _ => Err(format!("match {number} was told as {halves:?}")),
    };
    halves.into_iter().map(whole).collect()
}

/// A displayed day order in XYZ.
pub(crate) fn order(number: u32, side: u8, shares: u32, cents: u64) -> EnterOrder {
    EnterOrder {
        user_ref_num: UserRefNum::new(number),
        side: Code(side),
        quantity: Shares::new(shares),
        symbol: Alpha::new("XYZ").unwrap(),
        price: Price::new(cents * 100),
        time_in_force: Code(b'0'),
        display: Code(b'Y'),
        capacity: Code(b'A'),
        iso: Code(b'N'),
        cross_type: Code(b'N'),
        cl_ord_id: Alpha::BLANK,
    }
}

pub(crate) fn cancel(number: u32) -> CancelOrder {
    CancelOrder { user_ref_num: UserRefNum::new(number), quantity: Shares::new(0) }
}
