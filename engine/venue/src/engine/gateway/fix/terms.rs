//! A FIX order's fields, as the matcher's terms.

use insidequote_matching::{
    Cross, InstrumentId, Iso, Marking, OrderType, Peg, Price, Quantity, Reason, Role, Side, Terms,
    Ticks, TimeInForce, Timestamp,
};
use insidequote_protocols::fix::{
    self, CustomerOrFirm, Decimal, DiscretionInst, ExecInst, NewOrderSingle, OrdType,
};
use insidequote_protocols::wire::Alpha;

use super::values::find_series;
use crate::engine::gateway::asking::Asking;
use crate::engine::gateway::nasdaq;
use crate::record::Protocol;

const PEARL_MAX_ID_LEN: usize = 30;

fn require(holds: bool, otherwise: Reason) -> Result<(), Reason> {
    holds.then_some(()).ok_or(otherwise)
}

pub(super) fn read<E>(
    order: &NewOrderSingle,
    asking: &Asking<E>,
) -> Result<(InstrumentId, Terms), Reason> {
    let (dialect, asked) = (asking.settings.protocol, &order.terms);
    let (instrument, firm) = if dialect == Protocol::Pearl {
        check_pearl(order)?;
        (find_series(order.symbol, &order.series, asking.directory), order.sender_sub_id)
    } else {
        let is_stock = order.series.strike_price.is_none() && order.series.put_or_call.is_none();
        let symbol = Alpha::new(order.symbol.as_bytes()).ok().filter(|_| is_stock);
        (symbol.and_then(|symbol| asking.directory.find(symbol)), asked.client_id)
    };
    let is_own = |firm: fix::Id| Alpha::new(firm.as_bytes()).is_ok_and(|it| asking.is_own(it));
    require(firm.is_none_or(is_own), Reason::InvalidTerms)?;
    Ok((instrument.ok_or(Reason::UnknownSymbol)?, terms(order, dialect)?))
}

fn check_pearl(order: &NewOrderSingle) -> Result<(), Reason> {
    let origin = order.terms.customer_or_firm.ok_or(Reason::InvalidTerms)?;
    let is_maker = matches!(origin, CustomerOrFirm::MarketMaker | CustomerOrFirm::AwayMarketMaker);
    let fits = (is_maker || order.terms.open_close.is_some())
        && matches!(order.side, fix::Side::Buy | fix::Side::Sell)
        && order.cl_ord_id.as_bytes().len() <= PEARL_MAX_ID_LEN;
    require(fits, Reason::InvalidTerms)
}

/// A price that would have to be rounded becomes one that the matcher rejects.
fn price(ten_thousandths: Option<i64>) -> Price {
    nasdaq::price(ten_thousandths.and_then(|it| it.try_into().ok()).unwrap_or(0))
}

fn terms(order: &NewOrderSingle, dialect: Protocol) -> Result<Terms, Reason> {
    let asked = &order.terms;
    check_offered(asked)?;
    let (side, marking) = match order.side {
        fix::Side::Buy => (Side::Buy, Marking::Long),
        fix::Side::Sell => (Side::Sell, Marking::Long),
        fix::Side::SellShort => (Side::Sell, Marking::Short),
        fix::Side::SellShortExempt => (Side::Sell, Marking::ShortExempt),
    };
    let units = |dollars: Decimal| dollars.to_units(4);
    let limit = asked.price.map(|dollars| price(units(dollars)));
    let is_priced = match order.ord_type {
        OrdType::Market => limit.is_none(),
        OrdType::Limit => limit.is_some(),
        OrdType::Pegged => true,
    };
    require(is_priced, Reason::InvalidPrice)?;
    let quantity = Quantity(order.order_qty.0);
    let size = |size: Option<fix::Quantity>| size.map(|it| Quantity(it.0)).filter(|it| it.0 != 0);
    let offset = units(asked.peg_difference.unwrap_or_default());
    let range_end =
        |offset| price(|| -> Option<_> { units(asked.price?)?.checked_add(units(offset)?) }());
    let ticks = asked.max_price_levels.map(|ticks| ticks.try_into().map(Ticks));
    let mut terms = Terms {
        side,
        marking,
        quantity,
        limit,
        role: asked.capacity.map_or(Role::Agency, nasdaq::role),
        offset: offset.and_then(|it| nasdaq::offset(side, it)).ok_or(Reason::InvalidPrice)?,
        discretion: asked.discretion_offset.map(range_end),
        show: size(asked.max_floor).filter(|&show| show < quantity),
        minimum: size(asked.min_qty),
        routable: asked.exec_broker.is_some_and(|route| nasdaq::is_routable(route.as_bytes())),
        protection: ticks.transpose().or(Err(Reason::InvalidTerms))?,
        ..Terms::default()
    };
    if let Some(display) = asked.display_inst {
        terms = nasdaq::displayed_as(display.code(), &terms).ok_or(Reason::InvalidTerms)?;
    }
    for instruction in asked.exec_inst.unwrap_or_default().iter() {
        terms = instructed(instruction, &terms, dialect)?;
    }
    let is_pegged = terms.peg.is_some() || terms.kind == OrderType::MarketMakerPeg;
    require(is_pegged || order.ord_type != OrdType::Pegged, Reason::InvalidPeg)?;
    timed(asked, terms, dialect)
}

/// Instructions that would change how the order trades are refused rather than ignored.
fn check_offered(asked: &fix::Terms) -> Result<(), Reason> {
    require(asked.display_range.is_none_or(|range| range.0 == 0), Reason::InvalidReserve)?;
    let is_offered = asked.display_price.is_none()
        && asked.display_exec_inst.is_none()
        && asked.display_peg_difference.is_none()
        && asked.discretion_inst.is_none_or(|it| it == DiscretionInst::DisplayedPrice)
        && asked.locate_reqd != Some(true);
    require(is_offered, Reason::InvalidTerms)
}

/// Post-Only comes before any peg, since a set gives its instructions in the order of their codes.
fn instructed(instruction: ExecInst, terms: &Terms, dialect: Protocol) -> Result<Terms, Reason> {
    let pegged = |peg| nasdaq::pegged(peg, terms).ok_or(Reason::InvalidPeg);
    match instruction {
        ExecInst::PostOnly if terms.kind == OrderType::NonDisplayed => Err(Reason::InvalidTerms),
        ExecInst::PostOnly if terms.peg.is_some() => {
            Ok(Terms { kind: OrderType::MidpointPostOnly, ..*terms })
        }
        ExecInst::PostOnly => Ok(Terms { kind: OrderType::PostOnly, ..*terms }),
        ExecInst::MidpointPeg => pegged(Peg::Midpoint),
        ExecInst::MarketPeg => pegged(Peg::Market),
        ExecInst::PrimaryPeg => pegged(Peg::Primary),
        ExecInst::MarketMakerPeg => nasdaq::maker_pegged(terms).ok_or(Reason::InvalidPeg),
        ExecInst::IntermarketSweep => Ok(Terms { iso: Some(Iso::Plain), ..*terms }),
        ExecInst::TradeAtSweep => Ok(Terms { iso: Some(Iso::TradeAt), ..*terms }),
        ExecInst::NoPeg | ExecInst::TradeNowOff => Ok(*terms),
        ExecInst::CancelOnDisconnect if dialect == Protocol::Pearl => Ok(*terms),
        ExecInst::CancelOnDisconnect | ExecInst::TradeNow => Err(Reason::InvalidTerms),
        ExecInst::InavPeg => Err(Reason::InvalidPeg),
    }
}

fn timed(asked: &fix::Terms, mut terms: Terms, dialect: Protocol) -> Result<Terms, Reason> {
    use fix::TimeInForce as Life;
    if let Some(flag) = asked.cross_trade_flag {
        terms.cross = nasdaq::cross(flag.code()).ok_or(Reason::InvalidCross)?;
    }
    let life = asked.time_in_force.unwrap_or(Life::Day);
    terms.time_in_force = match (life, asked.expire_time) {
        (Life::Day, _) => TimeInForce::Day,
        (Life::ImmediateOrCancel, _) => TimeInForce::Ioc,
        (Life::FillOrKill, _) => {
            terms.minimum = Some(terms.quantity);
            TimeInForce::Ioc
        }
        (Life::AtTheOpening | Life::AtTheClose, _) => {
            let cross = if life == Life::AtTheOpening { Cross::Open } else { Cross::Close };
            require(*terms.cross.get_or_insert(cross) == cross, Reason::InvalidCross)?;
            TimeInForce::Day
        }
        (Life::GoodTillCancel, _) if dialect == Protocol::Pearl => TimeInForce::Gtc,
        (Life::GoodTillCancel | Life::GoodTillCrossing | Life::ExtendedHours, _) => {
            TimeInForce::SystemHours
        }
        (Life::GoodTillTime, Some(end)) => TimeInForce::Until(Timestamp(end.unix_nanos())),
        (Life::GoodTillTime, None) if dialect == Protocol::Flite => TimeInForce::SystemHours,
        _ => return Err(Reason::InvalidTerms),
    };
    Ok(terms)
}
