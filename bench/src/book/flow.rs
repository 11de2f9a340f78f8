//! A run of messages, recorded against a live book so that every cancel names an open order.

use anyhow::Result;
use insidequote_matching::{ClientOrderId, OpenOrder, PortId, Price, Quantity, Side};

use super::engine::{Engine, Message, Order, Ours, Tape, key};

pub(super) struct Flow {
    pub(super) name: &'static str,
    pub(super) messages: Vec<Message>,
    /// What every engine must trade.
    pub(super) tape: Tape,
    /// Cancels what the messages leave on the book.
    pub(super) clearance: Vec<Message>,
}

pub(super) struct Recorder {
    book: Ours,
    messages: Vec<Message>,
    last_id: ClientOrderId,
}

impl Recorder {
    pub(super) fn new() -> Result<Self> {
        Ok(Self { book: Ours::new()?, messages: Vec::new(), last_id: ClientOrderId(0) })
    }

    pub(super) fn messages(&self) -> usize {
        self.messages.len()
    }

    pub(super) fn order(&self, id: ClientOrderId) -> Option<OpenOrder> {
        self.book.0.matcher.order(key(id))
    }

    pub(super) fn enter(
        &mut self,
        side: Side,
        price: Price,
        quantity: Quantity,
        ioc: bool,
    ) -> ClientOrderId {
        self.last_id.0 += 1;
        self.send(Message::Limit(Order { id: self.last_id, side, price, quantity, ioc }));
        self.last_id
    }

    /// Does nothing if the order has gone.
    pub(super) fn cancel(&mut self, id: ClientOrderId) {
        if self.order(id).is_some() {
            self.send(Message::Cancel(id));
        }
    }

    fn send(&mut self, message: Message) {
        self.book.run(&[message]);
        self.messages.push(message);
    }

    pub(super) fn finish(self, name: &'static str) -> Result<Flow> {
        let left = self.book.0.matcher.orders_of(PortId(0));
        let clearance = left.map(|order| Message::Cancel(order.id)).collect();
        let tape = Ours::new()?.run(&self.messages);
        Ok(Flow { name, messages: self.messages, tape, clearance })
    }
}
