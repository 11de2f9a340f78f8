//! Nasdaq TotalView-ITCH 5.0: every displayed order, and every trade.
//!
//! ```
//! use insidequote_feed::itch::{Header, Message, OrderDelete, StockLocate};
//! use insidequote_feed::mold::{Packet, PacketBuilder};
//! use insidequote_protocols::wire::{OrderReference, Sequence, Timestamp};
//!
//! let delete = OrderDelete {
//!     header: Header::new(StockLocate::new(1), Timestamp::new(34_200_000_000_000)),
//!     reference: OrderReference::new(7),
//! };
//! let mut builder = PacketBuilder::new("DAY1".parse()?, Sequence::FIRST, 1400);
//! builder.push(&delete)?;
//!
//! let packet = Packet::parse(builder.flush().unwrap())?;
//! assert_eq!(Message::decode(packet.messages().next().unwrap())?, delete.into());
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod book;
mod fields;
mod market;
mod orders;

use crate::codec::{DecodeError, expect_end, message_enum};
pub use book::{Book, BookError, Order};
pub use fields::*;
pub use market::*;
pub use orders::*;

message_enum! {
    /// Any ITCH message.
    pub enum Message {
        AddOrder, OrderDelete, OrderReplace, OrderExecuted, OrderCancel, AddAttributedOrder,
        OrderExecutedWithPrice, Trade, CrossTrade, BrokenTrade, SystemEvent, StockDirectory,
        StockTradingAction, RegShoRestriction, MarketParticipantPosition, CircuitBreakerLevels,
        CircuitBreakerStatus, IpoQuotingPeriod, AuctionCollar, OperationalHalt, NetOrderImbalance,
        RetailInterest, DirectListingPriceDiscovery,
    }
}

impl Message {
    /// Decodes one whole message, without its length prefix.
    pub fn decode(mut bytes: &[u8]) -> Result<Self, DecodeError> {
        let message = Self::take(&mut bytes)?;
        expect_end(bytes).map(|()| message)
    }
}
