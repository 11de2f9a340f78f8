//! MIAX Pearl Options Top of Market 1.2: each series' best bid and offer, and its trades.
//!
//! The layouts are second-hand. They come from the Open Markets Initiative's Wireshark dissector,
//! compared with a specification that gives lengths but no offsets. No Pearl Options capture was
//! available: only [`SystemState`] has met real bytes, from another MIAX feed.

mod messages;

use crate::codec::{DecodeError, expect_end, message_enum};
use crate::quote::{self, Side, UnixNanos};
pub use messages::*;

message_enum! {
    /// Any Top of Market message.
    pub enum Message {
        CompactBid, CompactOffer, CompactCustomerBid, CompactCustomerOffer, WideBid, WideOffer,
        WideCustomerBid, WideCustomerOffer, CompactTwoSided, WideTwoSided, LastSale, TradeCancel,
        SystemTime, SystemState, SeriesUpdate, UnderlyingStatus,
    }
}

/// Splits a time into the [`SystemTime`] to send whenever it changes, and the stamp of a message.
pub fn split_time(time: UnixNanos) -> (SystemTime, Nanoseconds) {
    let (seconds, nanoseconds) = time.parts();
    (SystemTime { seconds: Seconds::new(seconds) }, Nanoseconds::new(nanoseconds))
}

/// What changed one side of a quote.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Cause {
    /// A Priority Customer's order set a better price.
    PriorityCustomer,
    /// Anything else.
    Other,
}

impl Message {
    /// Decodes one whole message, as MACH delivers it.
    pub fn decode(mut bytes: &[u8]) -> Result<Self, DecodeError> {
        let message = Self::take(&mut bytes)?;
        expect_end(bytes).map(|()| message)
    }

    /// The message for a change to one side: compact if that loses nothing, otherwise wide.
    pub fn one_sided(header: Header, side: Side, top: WideTop, cause: Cause) -> Self {
        use Cause::{Other, PriorityCustomer};
        use Side::{Bid, Offer};

        match (side, cause, compact(top)) {
            (Bid, Other, Some(top)) => CompactBid { header, top }.into(),
            (Bid, Other, None) => WideBid { header, top }.into(),
            (Offer, Other, Some(top)) => CompactOffer { header, top }.into(),
            (Offer, Other, None) => WideOffer { header, top }.into(),
            (Bid, PriorityCustomer, Some(top)) => CompactCustomerBid { header, top }.into(),
            (Bid, PriorityCustomer, None) => WideCustomerBid { header, top }.into(),
            (Offer, PriorityCustomer, Some(top)) => CompactCustomerOffer { header, top }.into(),
            (Offer, PriorityCustomer, None) => WideCustomerOffer { header, top }.into(),
        }
    }

    /// The message for a change to both sides: compact if that loses nothing, otherwise wide.
    pub fn two_sided(header: Header, bid: WideTop, offer: WideTop) -> Self {
        match compact(bid).zip(compact(offer)) {
            Some((bid, offer)) => Self::from(CompactTwoSided {
                header,
                bid_price: bid.price,
                bid_size: bid.size,
                bid_priority_customer_size: bid.priority_customer_size,
                bid_condition: bid.condition,
                offer_price: offer.price,
                offer_size: offer.size,
                offer_priority_customer_size: offer.priority_customer_size,
                offer_condition: offer.condition,
            }),
            None => Self::from(WideTwoSided {
                header,
                bid_price: bid.price,
                bid_size: bid.size,
                bid_priority_customer_size: bid.priority_customer_size,
                bid_condition: bid.condition,
                offer_price: offer.price,
                offer_size: offer.size,
                offer_priority_customer_size: offer.priority_customer_size,
                offer_condition: offer.condition,
            }),
        }
    }
}

fn compact(top: WideTop) -> Option<CompactTop> {
    let size = |size: Contracts| size.get().try_into().ok().map(CompactContracts::new);
    let price = quote::Price::from_decimal(top.price.get().into(), 4)?;
    Some(CompactTop {
        price: CompactPrice::new(price.to_decimal(2)?),
        size: size(top.size)?,
        priority_customer_size: size(top.priority_customer_size)?,
        condition: top.condition,
    })
}
