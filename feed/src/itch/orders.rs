//! Messages about orders and trades.

use insidequote_protocols::wire::{Alpha, Code, MatchNumber, OrderReference, Shares};
use insidequote_protocols::wire_message;

use super::fields::{CrossShares, Header, Price, Stock};

wire_message! {
    /// A displayed order joins the book.
    pub struct AddOrder(b"A", 36) {
        header: Header,
        reference: OrderReference,
        /// [`BUY`](super::BUY) or [`SELL`](super::SELL).
        side: Code,
        shares: Shares,
        stock: Stock,
        price: Price,
    }

    /// A displayed order joins the book under its firm's name.
    pub struct AddAttributedOrder(b"F", 40) {
        order: AddOrder,
        attribution: Alpha<4>,
    }

    /// An order trades at its displayed price.
    pub struct OrderExecuted(b"E", 31) {
        header: Header,
        reference: OrderReference,
        shares: Shares,
        match_number: MatchNumber,
    }

    /// An order trades at a price other than the displayed one.
    pub struct OrderExecutedWithPrice(b"C", 36) {
        execution: OrderExecuted,
        /// `Y` if the trade counts towards volume, otherwise `N`.
        printable: Code,
        price: Price,
    }

    /// Part of an order is cancelled.
    pub struct OrderCancel(b"X", 23) {
        header: Header,
        reference: OrderReference,
        /// The shares taken off.
        shares: Shares,
    }

    /// What is left of an order leaves the book.
    pub struct OrderDelete(b"D", 19) {
        header: Header,
        reference: OrderReference,
    }

    /// An order gives way to a new one on the same side, at the back of its queue.
    pub struct OrderReplace(b"U", 35) {
        header: Header,
        original_reference: OrderReference,
        new_reference: OrderReference,
        shares: Shares,
        price: Price,
    }

    /// A non-displayed order trades.
    pub struct Trade(b"P", 44) {
        header: Header,
        reference: OrderReference,
        side: Code,
        shares: Shares,
        stock: Stock,
        price: Price,
        match_number: MatchNumber,
    }

    /// The result of a cross.
    pub struct CrossTrade(b"Q", 40) {
        header: Header,
        shares: CrossShares,
        stock: Stock,
        price: Price,
        match_number: MatchNumber,
        /// `O` opening, `C` closing, `H` after a halt or pause.
        cross_type: Code,
    }

    /// A trade is void.
    pub struct BrokenTrade(b"B", 19) {
        header: Header,
        match_number: MatchNumber,
    }
}
