//! What may still be journaled while the disk is full or the archiver has stalled.
//!
//! Half the ring, and as much of the disk, is kept for such a time. Whatever can come without end
//! has a share of that, so the rest is left for cancels, of which each order needs only one.

use std::collections::VecDeque;

use foldhash::{HashMap, HashMapExt};
use insidequote_matching::{Command, InstrumentId, PortId};

use crate::engine::{Engine, asks_to_trade};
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
    deferred: Deferred,
}

/// The latest of each thing that a feed says once and does not repeat.
struct Deferred {
    commands: VecDeque<Command>,
    /// For lookup only, so its order never shows.
    places: HashMap<Subject, usize>,
}

type Subject = (u8, InstrumentId);
const SUBJECTS_PER_EQUITY: usize = 3;

impl Deferred {
    fn keep(&mut self, command: Command) {
        let Some(subject) = subject(&command) else { return };
        match self.places.get(&subject) {
            Some(&place) => self.commands[place] = command,
            None => {
                self.places.insert(subject, self.commands.len());
                self.commands.push_back(command);
            }
        }
    }
}

impl Rations {
    pub(super) fn new(ring_bytes: u64, engine: &Engine) -> Self {
        let ports = vec![Share::default(); engine.setup().ports.into()].into();
        // An equity is a class of its own.
        let room = SUBJECTS_PER_EQUITY * engine.setup().classes as usize;
        let (commands, places) = (VecDeque::with_capacity(room), HashMap::with_capacity(room));
        Self { ring_bytes, ports, feeds: None, deferred: Deferred { commands, places } }
    }

    /// Deals out the shares among this many ports.
    pub(super) fn deal(&mut self, ports: usize) {
        let each = self.ring_bytes / 16 / ports.max(1) as u64;
        self.ports.fill(Share { orders: each, others: each });
        self.feeds = Some(self.ring_bytes / 8);
    }

    pub(super) fn judge(&mut self, input: &Input, engine: &Engine) -> Verdict {
        match self.share(input, engine).copied() {
            Some(1..) => Verdict::Take,
            // A session cannot skip a step of its own. It is ended instead.
            _ if matches!(input, Input::Fix { .. }) => Verdict::Take,
            Some(0) if !is_market_data(input) => Verdict::Drop,
            None if !is_market_data(input) => Verdict::Take,
            _ => {
                if let Input::Command(command) = *input {
                    self.deferred.keep(command);
                }
                if self.feeds.take().is_some() { Verdict::StopQuotes } else { Verdict::Drop }
            }
        }
    }

    pub(super) fn charge(&mut self, input: &Input, engine: &Engine, bytes: u64) {
        if let Some(share) = self.share(input, engine) {
            *share = share.saturating_sub(bytes);
        }
    }

    pub(super) fn is_spent(&self, port: PortId) -> bool {
        self.ports[port.index()].others == 0
    }

    /// Call it until there is none, before anything more is judged.
    pub(super) fn next_deferred(&mut self) -> Option<Command> {
        self.deferred.places.clear();
        self.deferred.commands.pop_front()
    }

    fn share(&mut self, input: &Input, engine: &Engine) -> Option<&mut u64> {
        match *input {
            Input::Member { port, message } => {
                let is_order = asks_to_trade(engine.directory().port(port)?.protocol, message.0);
                let share = self.ports.get_mut(port.index())?;
                Some(if is_order { &mut share.orders } else { &mut share.others })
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
fn subject(command: &Command) -> Option<Subject> {
    match *command {
        Command::Bands { instrument, .. } => Some((0, instrument)),
        Command::PriceTest { instrument, .. } => Some((1, instrument)),
        Command::LastSale { instrument, .. } => Some((2, instrument)),
        _ => None,
    }
}
