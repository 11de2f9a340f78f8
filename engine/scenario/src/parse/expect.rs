//! Statements that say what should be true.

use insidequote_matching::{Reason, Volume};

use super::values::{self, choice, lot, number, or_none, price, quantity};
use super::words::{Words, unknown_key};
use crate::error::Checked;
use crate::expectation::{Expectation, ImbalanceFact, OrderFact, Shown, Status};

/// `None` if `keyword` is some other kind of statement.
pub(super) fn read(keyword: &str, words: &mut Words) -> Checked<Option<Expectation>> {
    Ok(Some(match keyword {
        "expect" => Expectation::Order { id: words.id()?, facts: facts(words, order_fact)? },
        "expect-fills" => Expectation::Fills { id: words.id()?, fills: words.list(lot)? },
        "expect-nbbo" => Expectation::Nbbo {
            symbol: words.symbol()?,
            bid: or_none(words.next("the bid")?, price)?,
            offer: or_none(words.next("the offer")?, price)?,
        },
        "expect-book" => Expectation::Book {
            symbol: words.symbol()?,
            side: values::side(words.next("the side")?)?,
            orders: words.list(shown)?,
        },
        "expect-imbalance" => Expectation::Imbalance {
            symbol: words.symbol()?,
            cross: values::cross(words.next("the cross")?)?,
            facts: facts(words, imbalance_fact)?,
        },
        _ => return Ok(None),
    }))
}

fn facts<T>(words: &mut Words, read: fn(&str, &str) -> Checked<T>) -> Checked<Vec<T>> {
    let pairs = words.pairs()?;
    if pairs.is_empty() {
        return Err("KEY=VALUE is missing, so nothing is expected".into());
    }
    pairs.iter().map(|(key, value)| read(key, value)).collect()
}

fn order_fact(key: &str, value: &str) -> Checked<OrderFact> {
    Ok(match key {
        "status" => OrderFact::Status(choice(value, &Status::WORDS)?),
        "rank" => OrderFact::Rank(or_none(value, price)?),
        "display" => OrderFact::Display(or_none(value, price)?),
        "open" => OrderFact::Open(quantity(value)?),
        "filled" => OrderFact::Filled(quantity(value)?),
        "protection" => OrderFact::Protection(or_none(value, price)?),
        "routed" => OrderFact::Routed(or_none(value, lot)?),
        "reason" => OrderFact::Reason(or_none(value, reason)?),
        _ => return unknown_key(key),
    })
}

fn imbalance_fact(key: &str, value: &str) -> Checked<ImbalanceFact> {
    Ok(match key {
        "reference" => ImbalanceFact::Reference(or_none(value, price)?),
        "paired" => ImbalanceFact::Paired(Volume(number(value)?)),
        "side" => ImbalanceFact::Side(or_none(value, values::side)?),
        "surplus" => ImbalanceFact::Surplus(Volume(number(value)?)),
        "near" => ImbalanceFact::Near(or_none(value, price)?),
        "far" => ImbalanceFact::Far(or_none(value, price)?),
        _ => return unknown_key(key),
    })
}

fn reason(word: &str) -> Checked<Reason> {
    let found = Reason::ALL.iter().find(|reason| reason.word().eq_ignore_ascii_case(word));
    found.copied().ok_or_else(|| format!("unknown reason `{word}`"))
}

fn shown(word: &str) -> Checked<Shown> {
    Ok(match word.split_once('/') {
        Some((size, firm)) => Shown { lot: lot(size)?, firm: Some(values::firm(firm)?) },
        None => Shown { lot: lot(word)?, firm: None },
    })
}
