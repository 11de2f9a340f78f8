//! The codes that Nasdaq's order-entry protocols have in common.

use insidequote_matching::{
    Cross, Marking, Offset, OrderType, Peg, Price, Quantity, Reason, Role, Side, Terms, Trade,
    TradeKind,
};
use insidequote_protocols::ouch5::{self as ouch, CancelReason, Capacity, CrossType, Liquidity};
use insidequote_protocols::ouch42::Display;
use insidequote_protocols::wire::{Code, Shares};

/// RASH's flag for a fill at an away market. OUCH has none.
pub(super) const ROUTED: Code = Code(b'X');

/// A price that is out of range becomes one that the matcher rejects.
#[inline]
pub(super) fn price(ten_thousandths: u64) -> Price {
    Price::from_ten_thousandths(ten_thousandths).unwrap_or(Price::ZERO)
}

#[inline]
pub(super) fn shares(quantity: Quantity) -> Shares {
    Shares::new(quantity.0)
}

/// A size for which zero means none.
#[inline]
pub(super) fn size(shares: Shares) -> Option<Quantity> {
    Some(Quantity(shares.get())).filter(|&size| size > Quantity::ZERO)
}

#[inline(always)]
pub(super) fn side(code: Code) -> Option<(Side, Marking)> {
    Some(match ouch::Side::from_code(code)? {
        ouch::Side::Buy => (Side::Buy, Marking::Long),
        ouch::Side::Sell => (Side::Sell, Marking::Long),
        ouch::Side::SellShort => (Side::Sell, Marking::Short),
        ouch::Side::SellShortExempt => (Side::Sell, Marking::ShortExempt),
    })
}

#[inline(always)]
pub(super) fn role(code: Code) -> Role {
    match Capacity::from_code(code) {
        Some(Capacity::Agency) => Role::Agency,
        Some(Capacity::Principal) => Role::Principal,
        Some(Capacity::Riskless) => Role::Riskless,
        Some(Capacity::Other) | None => Role::Other,
    }
}

/// `None` for a cross that the venue does not run.
#[inline(always)]
pub(super) fn cross(code: Code) -> Option<Option<Cross>> {
    Some(match CrossType::from_code(code)? {
        CrossType::Continuous => None,
        CrossType::Opening => Some(Cross::Open),
        CrossType::Closing => Some(Cross::Close),
        CrossType::Halt => Some(Cross::Halt),
        _ => return None,
    })
}

/// `terms` with the order type that a display letter of OUCH 4.2, RASH or FIX chooses.
pub(super) fn displayed_as(code: Code, terms: &Terms) -> Option<Terms> {
    let (kind, peg, attributable) = match Display::from_code(code)? {
        Display::PriceToComply => (OrderType::PriceToComply, None, false),
        Display::Attributable => (OrderType::PriceToDisplay, None, true),
        Display::Hidden => (OrderType::NonDisplayed, None, false),
        Display::PostOnly => (OrderType::PostOnly, None, false),
        Display::PostOnlyAttributable => (OrderType::PostOnly, None, true),
        Display::MidpointPeg => (OrderType::PriceToComply, Some(Peg::Midpoint), false),
        Display::MidpointPostOnly => (OrderType::MidpointPostOnly, Some(Peg::Midpoint), false),
        _ => return None,
    };
    Some(Terms { kind, peg, attributable, ..*terms })
}

/// `None` if it has another peg already.
pub(super) fn pegged(peg: Peg, terms: &Terms) -> Option<Terms> {
    let kind = match terms.kind {
        OrderType::PostOnly if peg == Peg::Midpoint => OrderType::MidpointPostOnly,
        kind => kind,
    };
    terms.peg.is_none_or(|had| had == peg).then_some(Terms { peg: Some(peg), kind, ..*terms })
}

/// `None` unless it is a plain displayed order.
pub(super) fn maker_pegged(terms: &Terms) -> Option<Terms> {
    let is_plain = matches!(terms.kind, OrderType::PriceToComply | OrderType::PriceToDisplay);
    (is_plain && terms.peg.is_none()).then_some(Terms { kind: OrderType::MarketMakerPeg, ..*terms })
}

/// RASH and FIX add a difference to the price, which for a sale is the less aggressive way.
pub(super) fn offset(side: Side, ten_thousandths: i64) -> Option<Offset> {
    let signed = if side == Side::Buy { ten_thousandths } else { ten_thousandths.checked_neg()? };
    Offset::from_ten_thousandths(signed.try_into().ok()?)
}

/// Whether a route asks for routing. `INET` is the book itself, and all others mean the broker.
pub(super) fn is_routable(route: &[u8]) -> bool {
    !matches!(route, b"" | b"INET")
}

pub(super) fn side_code(terms: &Terms) -> Code {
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

pub(super) fn cross_code(cross: Option<Cross>) -> Code {
    let cross = match cross {
        None => CrossType::Continuous,
        Some(Cross::Open) => CrossType::Opening,
        Some(Cross::Halt) => CrossType::Halt,
        Some(Cross::Close) => CrossType::Closing,
    };
    cross.code()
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

pub(super) fn cancel(reason: Reason) -> CancelReason {
    match reason {
        Reason::User => CancelReason::User,
        Reason::Ioc | Reason::CrossEnded | Reason::NoMarket => CancelReason::ImmediateOrCancel,
        Reason::Supervisory => CancelReason::Supervisory,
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
