//! Single words: numbers, prices, times and choices.

use std::str::FromStr;
use std::time::Duration;

use insidequote_matching::{Cross, Date, Firm, Price, PriceError, Quantity, Side};
use jiff::civil;

use crate::error::Checked;
use crate::statement::Lot;

/// The value of the one of `choices` that `word` names, in any letter case.
pub(super) fn choice<T: Copy>(word: &str, choices: &[(&str, T)]) -> Checked<T> {
    let found = choices.iter().find(|(name, _)| name.eq_ignore_ascii_case(word));
    found.map(|&(_, value)| value).ok_or_else(|| {
        let names: Vec<_> = choices.iter().map(|&(name, _)| name).collect();
        format!("`{word}` is not one of: {}", names.join(", "))
    })
}

pub(super) fn yes(word: &str) -> Checked<bool> {
    choice(word, &[("yes", true), ("no", false)])
}

pub(super) fn on(word: &str) -> Checked<bool> {
    choice(word, &[("on", true), ("off", false)])
}

pub(super) fn side(word: &str) -> Checked<Side> {
    choice(word, &[("buy", Side::Buy), ("sell", Side::Sell)])
}

pub(super) fn cross(word: &str) -> Checked<Cross> {
    choice(word, &[("open", Cross::Open), ("halt", Cross::Halt), ("close", Cross::Close)])
}

/// `None` for `-`.
pub(super) fn or_none<T>(word: &str, read: impl Fn(&str) -> Checked<T>) -> Checked<Option<T>> {
    if word == "-" { Ok(None) } else { read(word).map(Some) }
}

fn digits(word: &str) -> Checked<&str> {
    let plain = !word.is_empty() && word.bytes().all(|byte| byte.is_ascii_digit());
    if plain { Ok(word) } else { Err(format!("`{word}` is not a whole number")) }
}

pub(super) fn number<T: FromStr>(word: &str) -> Checked<T> {
    digits(word)?.parse().map_err(|_| format!("`{word}` is too large"))
}

/// A figure on an order, where too large a one is for the venue to reject.
pub(super) fn number_up_to<T: FromStr>(word: &str, most: T) -> Checked<T> {
    Ok(digits(word)?.parse().unwrap_or(most))
}

pub(super) fn quantity(word: &str) -> Checked<Quantity> {
    number(word).map(Quantity)
}

pub(super) fn order_quantity(word: &str) -> Checked<Quantity> {
    number_up_to(word, u32::MAX).map(Quantity)
}

pub(super) fn price(word: &str) -> Checked<Price> {
    word.parse().map_err(|why| format!("the price `{word}` is {why}"))
}

/// An amount on an order. `None` for a number that is for the venue to reject.
pub(super) fn order_amount<T: FromStr<Err = PriceError>>(word: &str) -> Checked<Option<T>> {
    let is_decimal = digits(&word.replacen('.', "", 1)).is_ok();
    match word.parse() {
        Err(why @ PriceError::NotANumber) if !is_decimal => {
            Err(format!("the price `{word}` is {why}"))
        }
        amount => Ok(amount.ok()),
    }
}

pub(super) fn order_price(word: &str) -> Checked<Price> {
    Ok(order_amount(word)?.unwrap_or(Price::ZERO))
}

/// `QTY` or `QTY@PRICE`.
pub(super) fn sized(
    word: &str,
    price: impl Fn(&str) -> Checked<Price>,
) -> Checked<(Quantity, Option<Price>)> {
    match word.split_once('@') {
        Some((size, at)) => Ok((order_quantity(size)?, Some(price(at)?))),
        None => Ok((order_quantity(word)?, None)),
    }
}

pub(super) fn lot(word: &str) -> Checked<Lot> {
    let (size, at) = word.split_once('@').ok_or_else(|| format!("`{word}` is not SIZE@PRICE"))?;
    Ok(Lot { quantity: quantity(size)?, price: price(at)? })
}

pub(super) fn firm(word: &str) -> Checked<Firm> {
    Firm::new(&word.to_ascii_uppercase())
        .ok_or_else(|| format!("the firm `{word}` is not one to four letters or digits"))
}

pub(super) fn time(word: &str) -> Checked<Duration> {
    let time = civil::Time::strptime("%H:%M:%S%.f", word)
        .map_err(|_| format!("`{word}` is not a time of the form HH:MM:SS"))?;
    Ok(time.duration_since(civil::Time::midnight()).unsigned_abs())
}

pub(super) fn date(word: &str) -> Checked<Date> {
    let date = civil::Date::strptime("%Y-%m-%d", word).ok().filter(|date| date.year() > 0);
    let date = date.ok_or_else(|| format!("`{word}` is not a date of the form YYYY-MM-DD"))?;
    Ok(crate::calendar::from_civil(date))
}
