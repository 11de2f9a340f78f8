//! Statements that make something happen.

use insidequote_matching::{
    Bands, Iso, Marking, OrderType, Peg, Price, Quantity, Side, Terms, Ticks, TimeInForce,
};

use super::values::{self, choice, lot, or_none, order_price, order_quantity, price, sized, yes};
use super::words::{Words, required, unknown_key};
use crate::error::Checked;
use crate::statement::{Action, Order, Phase};

const PHASES: &[(&str, Phase)] = &[
    ("preopen", Phase::Preopen),
    ("open", Phase::Open),
    ("halt", Phase::Halt),
    ("resume", Phase::Resume),
    ("post-market", Phase::PostMarket),
    ("close", Phase::Close),
];
const TYPES: &[(&str, OrderType)] = &[
    ("price-to-comply", OrderType::PriceToComply),
    ("price-to-display", OrderType::PriceToDisplay),
    ("non-displayed", OrderType::NonDisplayed),
    ("post-only", OrderType::PostOnly),
    ("midpoint-post-only", OrderType::MidpointPostOnly),
    ("market-maker-peg", OrderType::MarketMakerPeg),
];
const PEGS: &[(&str, Peg)] =
    &[("primary", Peg::Primary), ("market", Peg::Market), ("midpoint", Peg::Midpoint)];
const SWEEPS: &[(&str, Option<Iso>)] =
    &[("yes", Some(Iso::Plain)), ("trade-at", Some(Iso::TradeAt)), ("no", None)];
const MARKINGS: &[(&str, Marking)] =
    &[("long", Marking::Long), ("short", Marking::Short), ("short-exempt", Marking::ShortExempt)];
const LIVES: &[(&str, TimeInForce)] = &[
    ("day", TimeInForce::Day),
    ("ioc", TimeInForce::Ioc),
    ("gtc", TimeInForce::Gtc),
    ("system", TimeInForce::SystemHours),
];

/// `None` if `keyword` is some other kind of statement.
pub(super) fn read(keyword: &str, words: &mut Words) -> Checked<Option<Action>> {
    Ok(Some(match keyword {
        "buy" => order(Side::Buy, Marking::Long, words)?,
        "sell" => order(Side::Sell, Marking::Long, words)?,
        "short" => order(Side::Sell, Marking::Short, words)?,
        "short-exempt" => order(Side::Sell, Marking::ShortExempt, words)?,
        "cancel" => Action::Cancel {
            id: words.id()?,
            leave: words.optional().map_or(Ok(Quantity::ZERO), order_quantity)?,
        },
        "cancel-all" => cancel_all(words)?,
        "mark" => {
            Action::Mark { id: words.id()?, marking: choice(words.next("the marking")?, MARKINGS)? }
        }
        "stale" => Action::Stale {
            symbol: words.symbol()?,
            stale: values::on(words.next("`on` or `off`")?)?,
        },
        "restore" => Action::Restore,
        "replace" => {
            let (id, (quantity, limit)) =
                (words.id()?, sized(words.next("the size")?, order_price)?);
            Action::Replace { id, quantity, limit }
        }
        "away-fill" => {
            let (id, (quantity, price)) = (words.id()?, sized(words.next("the size")?, price)?);
            Action::AwayFill { id, quantity, price }
        }
        "quote" => Action::Quote {
            symbol: words.symbol()?,
            venue: words.name("the venue")?,
            bid: or_none(words.next("the bid")?, lot)?,
            offer: or_none(words.next("the offer")?, lot)?,
        },
        "bands" => Action::Bands { symbol: words.symbol()?, bands: bands(words)? },
        "price-test" => Action::PriceTest {
            symbol: words.symbol()?,
            on: values::on(words.next("`on` or `off`")?)?,
        },
        "last-sale" => {
            Action::LastSale { symbol: words.symbol()?, price: price(words.next("the price")?)? }
        }
        "time" => Action::Time(values::time(words.next("the time")?)?),
        "date" => Action::Date(values::date(words.next("the date")?)?),
        _ => match choice(keyword, PHASES) {
            Ok(phase) => Action::Phase { symbol: words.symbol()?, phase },
            Err(_) => return Ok(None),
        },
    }))
}

fn cancel_all(words: &mut Words) -> Checked<Action> {
    let (mut port, mut symbol, mut side) = (None, None, None);
    for (key, value) in words.pairs()? {
        match key.as_str() {
            "port" => port = Some(value.into()),
            "symbol" => symbol = Some(value.into()),
            "side" => side = Some(values::side(value)?),
            _ => return unknown_key(&key),
        }
    }
    Ok(Action::CancelAll { port, symbol, side })
}

fn bands(words: &mut Words) -> Checked<Option<Bands>> {
    let Some(lower) = or_none(words.next("the lower band")?, price)? else { return Ok(None) };
    match price(words.next("the upper band")?)? {
        upper if upper < lower => Err("the lower band comes first".into()),
        upper => Ok(Some(Bands { lower, upper })),
    }
}

fn order(side: Side, marking: Marking, words: &mut Words) -> Checked<Action> {
    let (id, symbol) = (words.id()?, words.symbol()?);
    let (quantity, limit) = sized(words.next("the size")?, order_price)?;
    let mut terms = Terms { side, marking, quantity, limit, ..Terms::default() };
    let (mut port, mut life, mut until) = (None, None, None);
    for (key, value) in words.pairs()? {
        match key.as_str() {
            "port" => port = Some(value.into()),
            "type" => terms.kind = choice(value, TYPES)?,
            "peg" => terms.peg = Some(choice(value, PEGS)?),
            "offset" => match values::order_amount(value)? {
                Some(offset) => terms.offset = offset,
                None => terms.limit = Some(Price::ZERO),
            },
            "discretion" => terms.discretion = Some(order_price(value)?),
            "show" => terms.show = Some(order_quantity(value)?),
            "min" => terms.minimum = Some(order_quantity(value)?),
            "iso" => terms.iso = choice(value, SWEEPS)?,
            "route" => terms.routable = yes(value)?,
            "attributable" => terms.attributable = yes(value)?,
            "tif" => life = Some(choice(value, LIVES)?),
            "until" => until = Some(values::time(value)?),
            "cross" => terms.cross = Some(values::cross(value)?),
            "protection" => terms.protection = Some(Ticks(values::number_up_to(value, u8::MAX)?)),
            _ => return unknown_key(&key),
        }
    }
    if life.is_some() && until.is_some() {
        return Err("`until=` takes the place of `tif=`".into());
    }
    terms.time_in_force = life.unwrap_or_default();
    Ok(Action::Enter(Order { id, symbol, port: required(port, "port")?, terms, until }))
}
