//! Statements that list instruments and ports.

use insidequote_matching::{
    EquityRules, Grid, Handling, OptionRules, PilotGroup, Port, Price, Quantity, SelfMatch, Slide,
    Ticks, Tier,
};

use super::values::{self, choice, on, price, yes};
use super::words::{Words, required, unknown_key};
use crate::error::Checked;
use crate::statement::{Protocol, Setup};

const MARKETS: &[(&str, EquityRules)] = &[("nasdaq", EquityRules::NASDAQ), ("bx", EquityRules::BX)];
const GROUPS: &[(&str, PilotGroup)] = &[
    ("control", PilotGroup::Control),
    ("1", PilotGroup::One),
    ("2", PilotGroup::Two),
    ("3", PilotGroup::Three),
];
const INCREMENTS: &[(&str, Grid)] =
    &[("penny-all", Grid::PENNY_ALL), ("penny", Grid::PENNY), ("nickel", Grid::NICKEL)];
const PROTOCOLS: &[(&str, Protocol)] = &[
    ("ouch", Protocol::Ouch),
    ("flite", Protocol::Flite),
    ("rash", Protocol::Rash),
    ("fix", Protocol::Fix),
    ("qix", Protocol::Qix),
];
const SLIDES: &[(&str, Slide)] =
    &[("stay", Slide::Stay), ("cancel", Slide::Cancel), ("adjust", Slide::Adjust)];
const SELF_MATCH: &[(&str, SelfMatch)] = &[
    ("decrement", SelfMatch::Decrement),
    ("cancel-oldest", SelfMatch::CancelOldest),
    ("cancel-newest", SelfMatch::CancelNewest),
];

/// `None` if `keyword` is some other kind of statement.
pub(super) fn read(keyword: &str, words: &mut Words) -> Checked<Option<Setup>> {
    Ok(Some(match keyword {
        "equity" => equity(words)?,
        "option" => option(words)?,
        "port" => port(words)?,
        "appoint" => Setup::Appoint { symbol: words.symbol()?, port: words.name("the port")? },
        _ => return Ok(None),
    }))
}

fn equity(words: &mut Words) -> Checked<Setup> {
    let (symbol, pairs) = (words.symbol()?, words.pairs()?);
    let market = pairs.iter().find(|(key, _)| key == "rules");
    let mut rules = choice(required(market, "rules")?.1, MARKETS)?;
    let mut group = PilotGroup::Control;
    for (key, value) in pairs {
        match key.as_str() {
            "rules" => {}
            "pilot" => group = choice(value, GROUPS)?,
            "prior-close" => rules.prior_close = Some(price(value)?),
            "tier" => rules.tier = choice(value, &[("1", Tier::One), ("2", Tier::Two)])?,
            "round-lot" => rules.round_lot = values::quantity(value)?,
            "tick" => {
                rules.grid = Grid::equity(price(value)?)
                    .ok_or("the tick must be a multiple of 0.0001 that divides 1.00")?;
            }
            "crossed-midpoint" => rules.midpoint_when_crossed = on(value)?,
            "lop" if on(value)? => {}
            "lop" => rules.limit_order_protection = None,
            _ => return unknown_key(&key),
        }
    }
    if rules.round_lot == Quantity::ZERO || rules.prior_close == Some(Price::ZERO) {
        return Err("a round lot and a prior close must be above zero".into());
    }
    Ok(Setup::Equity { symbol, rules: rules.in_pilot(group) })
}

fn option(words: &mut Words) -> Checked<Setup> {
    let (symbol, pairs) = (words.symbol()?, words.pairs()?);
    let sets_rules = pairs.iter().any(|(key, _)| key != "class" && key != "expiry");
    let (mut rules, mut expiry, mut underlying, mut sibling) =
        (OptionRules::PEARL, None, None, None);
    for (key, value) in pairs {
        match key.as_str() {
            "increments" => rules.grid = choice(value, INCREMENTS)?,
            "protection" => rules.default_protection = Ticks(values::number(value)?),
            "valid-width" => rules.valid_width = price(value)?,
            "gtc-appointment" => rules.gtc_needs_appointment = on(value)?,
            "underlying" => underlying = Some(value.into()),
            "expiry" => expiry = Some(values::date(value)?),
            "class" => sibling = Some(value.into()),
            _ => return unknown_key(&key),
        }
    }
    if rules.default_protection > rules.max_protection {
        return Err(format!("protection must be from 0 to {}", rules.max_protection.0));
    }
    match sibling {
        Some(_) if sets_rules => Err("only `expiry=` goes with `class=`".into()),
        Some(sibling) => Ok(Setup::Series { symbol, expiry, sibling }),
        None => Ok(Setup::Class { symbol, expiry, rules, underlying }),
    }
}

fn port(words: &mut Words) -> Checked<Setup> {
    let name = words.name("the port's name")?;
    let (mut settings, mut protocol, mut slide) = (Port::default(), None, Slide::Stay);
    let mut managed = None;
    for (key, value) in words.pairs()? {
        match key.as_str() {
            "protocol" => protocol = Some(choice(value, PROTOCOLS)?),
            "slide" => slide = choice(value, SLIDES)?,
            "managed" => managed = Some(yes(value)?),
            "firm" => settings.firm = values::firm(value)?,
            "role" => settings.market_maker = choice(value, &[("market-maker", true)])?,
            "self-match" => settings.self_match = Some(choice(value, SELF_MATCH)?),
            _ => return unknown_key(&key),
        }
    }
    let protocol = required(protocol, "protocol")?;
    if managed.is_some() && protocol != Protocol::Ouch {
        return Err("`managed=` is for an ouch port".into());
    }
    let is_fast = matches!(protocol, Protocol::Ouch | Protocol::Flite) && managed != Some(true);
    settings.handling = if is_fast { Handling::Fast(slide) } else { Handling::Managed };
    settings.replace_keeps_priority = protocol != Protocol::Ouch;
    Ok(Setup::Port { name, protocol, settings })
}
