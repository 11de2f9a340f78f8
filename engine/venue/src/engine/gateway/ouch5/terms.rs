//! An OUCH order's fields and options, as the matcher's terms.

use std::time::Duration;

use insidequote_matching::{
    Iso, Marking, Offset, OrderType, Peg, Quantity, Side, Terms, Ticks, TimeInForce, Timestamp,
};
use insidequote_protocols::ouch5::{
    self as ouch, Display, EnterOrder, Options, PostOnly, PriceType, RejectReason, ReplaceOrder,
    YesNo,
};
use insidequote_protocols::wire::{self, Code};

use crate::engine::gateway::nasdaq::{self, price, size};

type Read<T> = Result<T, RejectReason>;

const SECONDS_PER_DAY: u32 = 86_400;

/// The fields that Enter Order and Replace Order both have.
struct Common {
    quantity: wire::Shares,
    price: wire::Price,
    time_in_force: Code,
    display: Code,
    iso: Code,
}

#[inline(always)]
pub(super) fn of_new(order: &EnterOrder, options: &Options, now: Timestamp) -> Read<Terms> {
    let (side, marking) = side(order.side)?;
    let role = nasdaq::role(order.capacity);
    let cross = nasdaq::cross(order.cross_type).ok_or(RejectReason::InvalidCrossOrder)?;
    let &EnterOrder { quantity, price, time_in_force, display, iso, .. } = order;
    let common = Common { quantity, price, time_in_force, display, iso };
    overlay(&Terms { side, marking, role, cross, ..Terms::default() }, &common, options, now)
}

/// An option that is left out carries over from the order being replaced.
pub(super) fn of_replacement(
    order: &ReplaceOrder,
    options: &Options,
    old: &Terms,
    now: Timestamp,
) -> Read<Terms> {
    let (side, marking) = options.side.map_or(Ok((old.side, old.marking)), side)?;
    let &ReplaceOrder { quantity, price, time_in_force, display, iso, .. } = order;
    let common = Common { quantity, price, time_in_force, display, iso };
    overlay(&Terms { side, marking, ..*old }, &common, options, now)
}

#[inline(always)]
fn side(code: Code) -> Read<(Side, Marking)> {
    nasdaq::side(code).ok_or(RejectReason::InvalidSide)
}

#[inline(always)]
fn overlay(old: &Terms, common: &Common, options: &Options, now: Timestamp) -> Read<Terms> {
    check_offered(options)?;
    let display = Display::from_code(common.display).ok_or(RejectReason::InvalidDisplay)?;
    let (kind, peg) = order_type(old, display, options)?;
    let offset = options.peg_offset.map(|offset| Offset::from_ten_thousandths(offset.get()));
    Ok(Terms {
        quantity: Quantity(common.quantity.get()),
        limit: (!ouch::is_market_price(common.price)).then(|| price(common.price.get())),
        kind,
        time_in_force: time_in_force(old, common.time_in_force, options, now)?,
        peg,
        offset: offset.unwrap_or(Some(old.offset)).ok_or(RejectReason::InvalidPrice)?,
        discretion: options
            .discretion_price
            .map_or(old.discretion, |end| (end.get() != 0).then(|| price(end.get()))),
        show: options.max_floor.map_or(old.show, size),
        minimum: options.min_quantity.map_or(old.minimum, size),
        iso: iso(common.iso, options)?,
        routable: options.route.map_or(old.routable, |it| nasdaq::is_routable(it.trimmed())),
        attributable: display == Display::Attributable,
        protection: options.protection_ticks.map(|ticks| Ticks(ticks.get())).or(old.protection),
        ..*old
    })
}

/// Instructions that would change how the order trades are refused rather than ignored.
#[inline(always)]
fn check_offered(options: &Options) -> Read<()> {
    let is_set = |code: Option<Code>, default: u8| {
        code.is_some_and(|code| ![b' ', default].contains(&code.0))
    };
    if is_set(options.discretion_price_type, b'L')
        || options.discretion_peg_offset.is_some_and(|it| it.get() != 0)
    {
        Err(RejectReason::InvalidPegType)
    } else if options.random_reserves.is_some_and(|shares| shares.get() != 0) {
        Err(RejectReason::InvalidMaxFloor)
    } else if is_set(options.handle_inst, b' ') || is_set(options.trade_now, b'N') {
        Err(RejectReason::Other)
    } else {
        Ok(())
    }
}

#[inline(always)]
fn flag(code: Option<Code>, otherwise: bool) -> Read<bool> {
    code.map_or(Ok(otherwise), |code| {
        Ok(YesNo::from_code(code).ok_or(RejectReason::Other)? == YesNo::Yes)
    })
}

#[inline(always)]
fn iso(code: Code, options: &Options) -> Read<Option<Iso>> {
    let plain = YesNo::from_code(code).ok_or(RejectReason::IsoNotAllowed)? == YesNo::Yes;
    Ok(if flag(options.trade_at_iso, false)? {
        Some(Iso::TradeAt)
    } else {
        plain.then_some(Iso::Plain)
    })
}

#[inline(always)]
fn time_in_force(old: &Terms, code: Code, options: &Options, now: Timestamp) -> Read<TimeInForce> {
    let is_gtc = flag(options.good_till_cancelled, old.time_in_force == TimeInForce::Gtc)?;
    Ok(match (ouch::TimeInForce::from_code(code), options.expire_time, old.time_in_force) {
        (Some(ouch::TimeInForce::Day), ..) if is_gtc => TimeInForce::Gtc,
        _ if is_gtc && options.good_till_cancelled.is_some() => return Err(RejectReason::Other),
        (Some(ouch::TimeInForce::Day), ..) => TimeInForce::Day,
        (Some(ouch::TimeInForce::ImmediateOrCancel), ..) => TimeInForce::Ioc,
        (Some(ouch::TimeInForce::ExtendedHours), ..) => TimeInForce::SystemHours,
        (Some(ouch::TimeInForce::GoodTillTime), Some(life), _)
            if (1..SECONDS_PER_DAY).contains(&life.get()) =>
        {
            TimeInForce::Until(now + Duration::from_secs(life.get().into()))
        }
        (Some(ouch::TimeInForce::GoodTillTime), None, until @ TimeInForce::Until(_)) => until,
        _ => return Err(RejectReason::Other),
    })
}

#[inline(always)]
fn order_type(old: &Terms, display: Display, options: &Options) -> Read<(OrderType, Option<Peg>)> {
    let post_only = match options.post_only {
        Some(code) => PostOnly::from_code(code).ok_or(RejectReason::Other)? == PostOnly::Yes,
        None => matches!(old.kind, OrderType::PostOnly | OrderType::MidpointPostOnly),
    };
    let (peg, maker_peg) = match options.price_type.map(PriceType::from_code) {
        None => (old.peg, old.kind == OrderType::MarketMakerPeg),
        Some(Some(PriceType::Limit)) => (None, false),
        Some(Some(PriceType::PrimaryPeg)) => (Some(Peg::Primary), false),
        Some(Some(PriceType::MarketPeg)) => (Some(Peg::Market), false),
        Some(Some(PriceType::MidpointPeg | PriceType::Midpoint)) => (Some(Peg::Midpoint), false),
        Some(Some(PriceType::MarketMakerPeg)) => (None, true),
        Some(None) => return Err(RejectReason::InvalidPegType),
    };
    let kind = match display {
        Display::Conformant => return Err(RejectReason::InvalidDisplay),
        _ if post_only && maker_peg => return Err(RejectReason::InvalidPegType),
        _ if post_only && peg == Some(Peg::Midpoint) => OrderType::MidpointPostOnly,
        Display::Hidden if post_only || maker_peg => return Err(RejectReason::InvalidDisplay),
        _ if maker_peg => OrderType::MarketMakerPeg,
        _ if post_only => OrderType::PostOnly,
        Display::Hidden => OrderType::NonDisplayed,
        Display::Attributable => OrderType::PriceToDisplay,
        Display::Visible => OrderType::PriceToComply,
    };
    Ok((kind, peg))
}
