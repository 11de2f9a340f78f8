//! A subscriber's view of the displayed orders.

use std::collections::{BTreeMap, HashMap};

use insidequote_protocols::wire::{Code, OrderReference, Shares};

use super::{AddOrder, BUY, Message, OrderReplace, Price, SELL, Stock};
use crate::quote::Side;

/// A displayed order.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Order {
    /// The venue's number for it.
    pub reference: OrderReference,
    /// The displayed price.
    pub price: Price,
    /// The shares left.
    pub shares: Shares,
}

/// How a message contradicts those before it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub enum BookError {
    /// The order was never added, or has left.
    #[error("order {0} is not on the book")]
    UnknownOrder(OrderReference),
    /// An earlier order had the same reference, whether or not it has left.
    #[error("order reference {0} was used before")]
    ReusedReference(OrderReference),
    /// An execution or cancel is larger than the order.
    #[error("order {} has {} shares, so {taken} cannot be taken off", order.reference, order.shares)]
    TooManyShares {
        /// The order as it stands.
        order: Order,
        /// The shares in the message.
        taken: Shares,
    },
    /// A new order has no shares.
    #[error("order {0} has no shares")]
    NoShares(OrderReference),
    /// A new order neither buys nor sells.
    #[error("order {0} has the unknown side {1:?}")]
    UnknownSide(OrderReference, Code),
}

/// Sorts the best price first, then the earliest arrival.
type Priority = (i64, usize);

#[derive(Clone, Copy, Debug)]
struct Place {
    stock: Stock,
    side: Side,
    priority: Priority,
}

/// The displayed orders of every stock, rebuilt from one day's messages. It allocates as it grows.
#[derive(Clone, Debug, Default)]
pub struct Book {
    /// Keeps orders that have left, to catch a reference used twice.
    places: HashMap<OrderReference, Place>,
    stocks: BTreeMap<Stock, [BTreeMap<Priority, Order>; 2]>,
}

impl Book {
    /// Applies the next message. An error changes nothing.
    pub fn apply(&mut self, message: &Message) -> Result<(), BookError> {
        match message {
            Message::AddOrder(it) => self.add(it),
            Message::AddAttributedOrder(it) => self.add(&it.order),
            Message::OrderExecuted(it) => self.reduce(it.reference, it.shares),
            Message::OrderExecutedWithPrice(it) => {
                self.reduce(it.execution.reference, it.execution.shares)
            }
            Message::OrderCancel(it) => self.reduce(it.reference, it.shares),
            Message::OrderDelete(it) => self.delete(it.reference),
            Message::OrderReplace(it) => self.replace(it),
            _ => Ok(()),
        }
    }

    /// The stocks that have had an order, in alphabetical order.
    pub fn stocks(&self) -> impl Iterator<Item = Stock> {
        self.stocks.keys().copied()
    }

    /// One side of a stock's book: the best price first, and at each price the earliest order.
    pub fn orders(&self, stock: Stock, side: Side) -> impl Iterator<Item = Order> {
        let sides = self.stocks.get(&stock).into_iter();
        sides.flat_map(move |sides| sides[side as usize].values().copied())
    }

    fn add(&mut self, message: &AddOrder) -> Result<(), BookError> {
        let &AddOrder { reference, price, shares, .. } = message;
        let side = match message.side {
            BUY => Side::Bid,
            SELL => Side::Offer,
            other => return Err(BookError::UnknownSide(reference, other)),
        };
        self.insert(message.stock, side, Order { reference, price, shares })
    }

    fn replace(&mut self, message: &OrderReplace) -> Result<(), BookError> {
        let &OrderReplace { new_reference: reference, price, shares, .. } = message;
        let (place, _) = self.find(message.original_reference)?;
        self.insert(place.stock, place.side, Order { reference, price, shares })?;
        self.delete(message.original_reference)
    }

    fn insert(&mut self, stock: Stock, side: Side, order: Order) -> Result<(), BookError> {
        if self.places.contains_key(&order.reference) {
            return Err(BookError::ReusedReference(order.reference));
        }
        if order.shares.get() == 0 {
            return Err(BookError::NoShares(order.reference));
        }
        let price = i64::from(order.price.get());
        let priority = (if side == Side::Bid { -price } else { price }, self.places.len());
        let place = Place { stock, side, priority };
        self.places.insert(order.reference, place);
        self.queue(place).insert(priority, order);
        Ok(())
    }

    fn reduce(&mut self, reference: OrderReference, taken: Shares) -> Result<(), BookError> {
        let (place, order) = self.find(reference)?;
        let queue = self.queue(place);
        match order.shares.get().checked_sub(taken.get()) {
            None => return Err(BookError::TooManyShares { order, taken }),
            Some(0) => queue.remove(&place.priority),
            Some(left) => {
                queue.insert(place.priority, Order { shares: Shares::new(left), ..order })
            }
        };
        Ok(())
    }

    fn delete(&mut self, reference: OrderReference) -> Result<(), BookError> {
        let (place, _) = self.find(reference)?;
        self.queue(place).remove(&place.priority);
        Ok(())
    }

    fn find(&mut self, reference: OrderReference) -> Result<(Place, Order), BookError> {
        let unknown = BookError::UnknownOrder(reference);
        let place = *self.places.get(&reference).ok_or(unknown)?;
        Ok((place, *self.queue(place).get(&place.priority).ok_or(unknown)?))
    }

    fn queue(&mut self, place: Place) -> &mut BTreeMap<Priority, Order> {
        &mut self.stocks.entry(place.stock).or_default()[place.side as usize]
    }
}
