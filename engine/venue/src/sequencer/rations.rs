//! What may still be journaled while the disk is full or the archiver has stalled.
//!
//! Half the ring, and as much of the disk, is kept for such a time. Whatever can come without end
//! has a share of that, so the rest is left for cancels, of which each order needs only one.

use std::collections::BTreeMap;

use insidequote_matching::{Command, InstrumentId, PortId};

use crate::record::Input;

/// Bytes of journal that a port may still use.
#[derive(Clone, Copy, Default)]
struct Share {
    /// For new orders and replacements, which are all rejected.
    orders: u64,
    /// For anything else that ends no order, such as a cancel that comes too late.
    others: u64,
}

pub(super) enum Verdict {
    Take,
    /// The quotes' share has just run out: the engine must be told that they are stale.
    StopQuotes,
    /// It is not journaled, and so never happened.
    Drop,
}

pub(super) struct Rations {
    ring_bytes: u64,
    ports: Box<[Share]>,
    /// `None` once the quotes have been stopped.
    feeds: Option<u64>,
    /// The latest of each thing that a feed says once and does not repeat.
    deferred: BTreeMap<(u8, InstrumentId), Command>,
}

impl Rations {
    pub(super) fn new(ring_bytes: u64, ports: u16) -> Self {
        let ports = vec![Share::default(); ports.into()].into();
        Self { ring_bytes, ports, feeds: None, deferred: BTreeMap::new() }
    }

    /// Deals out the shares among this many ports.
    pub(super) fn deal(&mut self, ports: usize) {
        let each = self.ring_bytes / 16 / ports.max(1) as u64;
        self.ports.fill(Share { orders: each, others: each });
        self.feeds = Some(self.ring_bytes / 8);
    }

    pub(super) fn judge(&mut self, input: &Input) -> Verdict {
        match self.share(input).copied() {
            Some(1..) => Verdict::Take,
            // A session cannot skip a step of its own. It is ended instead.
            _ if matches!(input, Input::Fix { .. }) => Verdict::Take,
            Some(0) if !is_market_data(input) => Verdict::Drop,
            None if !is_market_data(input) => Verdict::Take,
            _ => {
                if let Input::Command(command) = *input {
                    self.deferred.extend(subject(&command).map(|subject| (subject, command)));
                }
                if self.feeds.take().is_some() { Verdict::StopQuotes } else { Verdict::Drop }
            }
        }
    }

    pub(super) fn charge(&mut self, input: &Input, bytes: u64) {
        if let Some(share) = self.share(input) {
            *share = share.saturating_sub(bytes);
        }
    }

    pub(super) fn is_spent(&self, port: PortId) -> bool {
        self.ports[port.index()].others == 0
    }

    pub(super) fn take_deferred(&mut self) -> impl Iterator<Item = Command> + use<> {
        std::mem::take(&mut self.deferred).into_values()
    }

    fn share(&mut self, input: &Input) -> Option<&mut u64> {
        match *input {
            Input::Member { port, message } => {
                let share = self.ports.get_mut(port.index())?;
                Some(if asks_to_trade(message.0) { &mut share.orders } else { &mut share.others })
            }
            Input::Fix { port, .. } => Some(&mut self.ports.get_mut(port.index())?.others),
            _ => self.feeds.as_mut().filter(|_| is_market_data(input)),
        }
    }
}

fn is_market_data(input: &Input) -> bool {
    match input {
        Input::Quote { .. }
        | Input::RenewQuotes { .. }
        | Input::WipeQuotes { .. }
        | Input::Stale { .. }
        | Input::Imbalances(_) => true,
        Input::Command(command) => subject(command).is_some(),
        _ => false,
    }
}

/// What a command sets, if a later one of its kind would make it needless.
fn subject(command: &Command) -> Option<(u8, InstrumentId)> {
    match *command {
        Command::Bands { instrument, .. } => Some((0, instrument)),
        Command::PriceTest { instrument, .. } => Some((1, instrument)),
        Command::LastSale { instrument, .. } => Some((2, instrument)),
        _ => None,
    }
}

/// Whether it is an order or a replacement.
fn asks_to_trade(message: &[u8]) -> bool {
    match message {
        [b'O' | b'U', ..] => true,
        // RASH's order for a cross goes on with a token, which is text. OUCH 5.0's Account Query
        // has the same letter, but then a short binary length or nothing.
        [b'Q', b' '..=b'~', ..] => true,
        _ => message.windows(6).any(|field| matches!(field, b"\x0135=D\x01" | b"\x0135=G\x01")),
    }
}

#[cfg(test)]
mod tests {
    use insidequote_protocols::ouch5::{AccountQuery, Options};

    use super::asks_to_trade;

    /// A member that has spent its share of orders must still be able to log in and cancel.
    #[test]
    fn an_account_query_is_no_order_but_a_rash_cross_order_is() {
        assert!(!asks_to_trade(&AccountQuery {}.to_bytes(&Options::NONE)));
        assert!(!asks_to_trade(b"Q"));
        assert!(asks_to_trade(b"QTOKEN         B000100"));
    }
}
