//! The messages of both directions.

use super::codec::{
    Column, Encoded, MAX_MESSAGE_LEN, Malformed, TooWide, columns, direction, parse,
};
use super::fields::{Firm, Milliseconds, PegDifference, Route, SubId, Symbol, TimeInForce, Token};
use crate::wire::{Code, Field, Fields, MatchNumber, OrderReference, Price, Shares, Visitor};

columns! {
    /// What every order states.
    Order {
        token: Token,
        side: Code,
        shares: Shares,
        symbol: Symbol,
        price: Price,
        time_in_force: TimeInForce,
        firm: Firm,
        display: Code,
    }

    /// An order's reserve, pegs, discretion and route. Zero means none.
    Instructions {
        min_quantity: Shares,
        max_floor: Shares,
        peg_type: Code,
        peg_difference: PegDifference,
        discretion_price: Price,
        discretion_peg_type: Code,
        discretion_peg_difference: PegDifference,
        capacity: Code,
        random_reserve: Shares,
        route: Route,
        sub_id: SubId,
    }

    /// One side of a trade.
    Execution {
        token: Token,
        shares: Shares,
        price: Price,
        liquidity: Code,
        match_number: MatchNumber,
    }

    /// A new order. The last two fields may be left off, and then read as blank.
    EnterOrder {
        order: Order,
        instructions: Instructions,
        customer_type: Code,
        trade_now: Code,
    }

    /// A new order that may be a sweep or for a cross. The last two fields may be left off.
    EnterOrderWithCross {
        order: Order,
        instructions: Instructions,
        iso: Code,
        cross_type: Code,
        customer_type: Code,
        trade_now: Code,
    }

    /// Cuts an order down to `shares`; zero removes it.
    CancelOrder {
        token: Token,
        shares: Shares,
    }

    /// The start or end of the day.
    SystemEvent {
        timestamp: Milliseconds,
        event_code: Code,
    }

    /// An [`EnterOrder`] was taken.
    Accepted {
        timestamp: Milliseconds,
        order: Order,
        order_reference: OrderReference,
        instructions: Instructions,
    }

    /// An [`EnterOrderWithCross`] was taken.
    AcceptedWithCross {
        timestamp: Milliseconds,
        order: Order,
        order_reference: OrderReference,
        instructions: Instructions,
        iso: Code,
        cross_type: Code,
    }

    /// Shares were taken off an order.
    Canceled {
        timestamp: Milliseconds,
        token: Token,
        shares: Shares,
        reason: Code,
    }

    /// An order was refused.
    Rejected {
        timestamp: Milliseconds,
        token: Token,
        reason: Code,
    }

    /// An order traded.
    Executed {
        timestamp: Milliseconds,
        execution: Execution,
    }

    /// An order traded against a reference price.
    ExecutedWithReferencePrice {
        timestamp: Milliseconds,
        execution: Execution,
        reference_price: Price,
        reference_price_type: Code,
    }

    /// A trade's terms changed.
    TradeCorrection {
        timestamp: Milliseconds,
        execution: Execution,
        reason: Code,
    }

    /// A trade was undone.
    BrokenTrade {
        timestamp: Milliseconds,
        token: Token,
        match_number: MatchNumber,
        reason: Code,
    }
}

direction! {
    /// Any message from a member.
    Inbound, type at 0 {
        EnterOrder(b'O', 141 - 2),
        EnterOrderWithCross(b'Q', 143 - 2),
        CancelOrder(b'X', 21),
    }
}

direction! {
    /// Any message from the venue.
    Outbound, type at 8 {
        SystemEvent(b'S', 10),
        Accepted(b'A', 156),
        AcceptedWithCross(b'R', 158),
        Canceled(b'C', 30),
        Rejected(b'J', 24),
        Executed(b'E', 49),
        ExecutedWithReferencePrice(b'G', 60),
        TradeCorrection(b'F', 50),
        BrokenTrade(b'B', 33),
    }
}
