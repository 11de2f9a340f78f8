//! The matcher's words, in OUCH's codes.

use insidequote_matching::{Cross, Marking, Priced, Reason, Role, Side, Terms, Trade, TradeKind};
use insidequote_protocols::ouch5::{
    self as ouch, CancelReason, Capacity, CrossType, Display, Liquidity, RejectReason,
};
use insidequote_protocols::wire::Code;

/// OUCH has no flag for a fill at an away market. This is RASH's.
pub(super) const ROUTED: Code = Code(b'X');

pub(super) fn side(terms: &Terms) -> Code {
    let side = match (terms.side, terms.marking) {
        (Side::Buy, _) => ouch::Side::Buy,
        (Side::Sell, Marking::Long) => ouch::Side::Sell,
        (Side::Sell, Marking::Short) => ouch::Side::SellShort,
        (Side::Sell, Marking::ShortExempt) => ouch::Side::SellShortExempt,
    };
    side.code()
}

pub(super) fn capacity(role: Role) -> Code {
    let capacity = match role {
        Role::Agency => Capacity::Agency,
        Role::Principal => Capacity::Principal,
        Role::Riskless => Capacity::Riskless,
        Role::Other => Capacity::Other,
    };
    capacity.code()
}

pub(super) fn cross(cross: Option<Cross>) -> Code {
    let cross = match cross {
        None => CrossType::Continuous,
        Some(Cross::Open) => CrossType::Opening,
        Some(Cross::Halt) => CrossType::Halt,
        Some(Cross::Close) => CrossType::Closing,
    };
    cross.code()
}

pub(super) fn display(priced: &Priced) -> Display {
    match priced.displayed {
        None => Display::Hidden,
        Some(price) if price == priced.ranked => Display::Visible,
        Some(_) => Display::Conformant,
    }
}

pub(super) fn liquidity(trade: &Trade, side: Side) -> Liquidity {
    let ours = if side == Side::Buy { trade.buy } else { trade.sell };
    match trade.kind {
        TradeKind::Cross(Cross::Open) => Liquidity::OpeningCross,
        TradeKind::Cross(Cross::Halt) => Liquidity::HaltCross,
        TradeKind::Cross(Cross::Close) => Liquidity::ClosingCross,
        TradeKind::TakenBy(taker) if taker == side => {
            let maker = if side == Side::Buy { trade.sell } else { trade.buy };
            if maker.midpoint { Liquidity::RemovedMidpoint } else { Liquidity::Removed }
        }
        TradeKind::TakenBy(_) if ours.midpoint => Liquidity::AddedMidpoint,
        TradeKind::TakenBy(_) if ours.shown.is_some() => Liquidity::Added,
        TradeKind::TakenBy(_) => Liquidity::AddedHidden,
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
        Reason::NotMarketMaker | Reason::NotAppointed => RejectReason::FirmNotAuthorized,
        Reason::NoPegPrice | Reason::NoMarket => RejectReason::QuoteUnavailable,
        Reason::CrossedMarket => RejectReason::CrossedMarket,
        Reason::MidpointPostOnlyPrice => RejectReason::InvalidMidpointPostOnlyPrice,
        Reason::Routed => RejectReason::ReplaceNotAllowed,
        Reason::BookFull => RejectReason::ProcessingError,
        _ => RejectReason::Other,
    }
}

pub(super) fn cancel(reason: Reason) -> CancelReason {
    match reason {
        Reason::User => CancelReason::User,
        Reason::Ioc | Reason::CrossEnded | Reason::NoMarket => CancelReason::ImmediateOrCancel,
        Reason::SelfMatch => CancelReason::SelfMatch,
        Reason::Expired => CancelReason::Expired,
        Reason::MarketClosed => CancelReason::Closed,
        Reason::Halted => CancelReason::Halted,
        Reason::Collar | Reason::PriceProtection | Reason::ProtectionSweep => CancelReason::Collar,
        Reason::WouldLock | Reason::CrossedByAway | Reason::ImpermissiblePrice => {
            CancelReason::Regulatory
        }
        _ => CancelReason::System,
    }
}
