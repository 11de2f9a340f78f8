//! The fewest ITCH messages that bring a subscriber to the present.

use std::collections::BTreeMap;

use insidequote_feed::Encode;
use insidequote_feed::itch::{AddAttributedOrder, AddOrder, Message, SystemEvent};
use insidequote_protocols::wire::{Alpha, OrderReference, Shares};

use crate::engine::Engine;
use crate::record::{Place, Stream};

#[derive(Default)]
pub(super) struct Image {
    /// The first message that it does not reflect.
    next: Place,
    /// The latest of each kind, oldest first.
    system_events: Vec<SystemEvent>,
    /// Directories, trading actions and Reg SHO states, each by stock.
    stocks: [BTreeMap<[u8; 8], Message>; 3],
    /// References rise with time, so this is each queue's order.
    orders: BTreeMap<u64, (AddOrder, Option<Alpha<4>>)>,
}

impl Image {
    pub(super) fn of(engine: &Engine) -> Self {
        let mut image = Self { next: engine.next_place(Stream::Itch), ..Self::default() };
        engine.itch_picture(|message| image.absorb(message));
        image
    }

    pub(super) fn next(&self) -> Place {
        self.next
    }

    /// A message that it reflects already is ignored.
    pub(super) fn apply(&mut self, place: Place, message: &[u8]) {
        if place < self.next {
            return;
        }
        if place.epoch != self.next.epoch {
            *self = Self::default();
        }
        self.next = Place { sequence: place.sequence + 1, ..place };
        self.absorb(message);
    }

    fn absorb(&mut self, message: &[u8]) {
        let Ok(message) = Message::decode(message) else { return };
        match message {
            Message::SystemEvent(it) => {
                self.system_events.retain(|earlier| earlier.event_code != it.event_code);
                self.system_events.push(it);
            }
            Message::StockDirectory(it) => _ = self.stocks[0].insert(it.stock.0, message),
            Message::StockTradingAction(it) => _ = self.stocks[1].insert(it.stock.0, message),
            Message::RegShoRestriction(it) => _ = self.stocks[2].insert(it.stock.0, message),
            Message::AddOrder(it) => _ = self.orders.insert(it.reference.get(), (it, None)),
            Message::AddAttributedOrder(AddAttributedOrder { order, attribution }) => {
                self.orders.insert(order.reference.get(), (order, Some(attribution)));
            }
            Message::OrderExecuted(it) => self.reduce(it.reference, it.shares),
            Message::OrderExecutedWithPrice(it) => {
                self.reduce(it.execution.reference, it.execution.shares);
            }
            Message::OrderCancel(it) => self.reduce(it.reference, it.shares),
            Message::OrderDelete(it) => _ = self.orders.remove(&it.reference.get()),
            _ => {}
        }
    }

    fn reduce(&mut self, reference: OrderReference, taken: Shares) {
        let Some((order, _)) = self.orders.get_mut(&reference.get()) else { return };
        order.shares = Shares::new(order.shares.get().saturating_sub(taken.get()));
        if order.shares.get() == 0 {
            self.orders.remove(&reference.get());
        }
    }

    /// A GLIMPSE snapshot, which ends with the number at which live ITCH takes over.
    pub(super) fn write(&self, mut each: impl FnMut(&[u8])) {
        let events = self.system_events.iter().copied().map(Message::from);
        let stocks = self.stocks.iter().flat_map(BTreeMap::values).copied();
        let orders = self.orders.values().map(|&(order, firm)| match firm {
            Some(attribution) => AddAttributedOrder { order, attribution }.into(),
            None => order.into(),
        });
        let mut bytes = Vec::new();
        for message in events.chain(stocks).chain(orders) {
            bytes.clear();
            message.encode(&mut bytes);
            each(&bytes);
        }
        each(format!("G{:>20}", self.next.sequence).as_bytes());
    }
}
