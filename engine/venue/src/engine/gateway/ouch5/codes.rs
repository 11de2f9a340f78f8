//! The matcher's words, in the codes that are OUCH 5.0's own.

use insidequote_matching::{Priced, Reason};
use insidequote_protocols::ouch5::{Display, RejectReason};

pub(super) fn display(priced: &Priced) -> Display {
    match priced.displayed {
        None => Display::Hidden,
        Some(price) if price == priced.ranked => Display::Visible,
        Some(_) => Display::Conformant,
    }
}

pub(super) fn reject(reason: Reason) -> RejectReason {
    match reason {
        Reason::Lop | Reason::OrderMonitor => RejectReason::FatFinger,
        Reason::MarketClosed | Reason::Expired => RejectReason::DestinationClosed,
        Reason::Halted => RejectReason::Halted,
        Reason::UnknownSymbol => RejectReason::InvalidSymbol,
        Reason::InvalidPrice => RejectReason::InvalidPrice,
        Reason::InvalidQuantity => RejectReason::InvalidQuantity,
        Reason::InvalidPeg => RejectReason::InvalidPegType,
        Reason::InvalidReserve => RejectReason::InvalidMaxFloor,
        Reason::InvalidMinimum => RejectReason::InvalidMinQuantity,
        Reason::InvalidCross => RejectReason::InvalidCrossOrder,
        Reason::NeedsManagedPort => RejectReason::PeggingNotAllowed,
        Reason::NotMarketMaker | Reason::NotAppointed | Reason::PortDisabled => {
            RejectReason::FirmNotAuthorized
        }
        Reason::NoPegPrice | Reason::NoMarket | Reason::StaleQuotes => {
            RejectReason::QuoteUnavailable
        }
        Reason::CrossedMarket => RejectReason::CrossedMarket,
        Reason::MidpointPostOnlyPrice => RejectReason::InvalidMidpointPostOnlyPrice,
        Reason::Routed => RejectReason::ReplaceNotAllowed,
        Reason::RateLimit => RejectReason::RiskPortMessageRate,
        Reason::SizeLimit => RejectReason::RiskMaxQuantityExceeded,
        Reason::ValueLimit => RejectReason::RiskSingleOrderNotionalExceeded,
        Reason::OpenOrderLimit => RejectReason::RiskAggregateExposureExceeded,
        Reason::BookFull | Reason::JournalFull => RejectReason::ProcessingError,
        _ => RejectReason::Other,
    }
}
