//! What a cell may hold. A value is read exactly, or refused with the fix.

use crate::quote::Price;
use crate::sip::Symbol;

pub(super) type Parsed<T> = Result<T, &'static str>;

const TOO_LARGE: &str = "too large";

pub(super) fn is_digits(text: &str) -> bool {
    text.bytes().all(|byte| byte.is_ascii_digit())
}

/// Dollars. A comma is taken only where it cannot be a decimal comma, as in `1,234.50`.
pub(super) fn price(text: &str) -> Parsed<Price> {
    let text = text.strip_prefix('$').unwrap_or(text).trim_start();
    let (whole, decimals) = decimal(text)?;
    let decimals = decimals.trim_end_matches('0');
    let places = u8::try_from(decimals.len()).ok().filter(|&places| places <= 8);
    let places = places.ok_or("more than eight decimals: round it to the price that was meant")?;
    let digits = number(whole.bytes().filter(u8::is_ascii_digit).chain(decimals.bytes()))?;
    Price::from_decimal(digits, places).ok_or(TOO_LARGE)
}

/// A whole number. It may end in `.0` or `.00`, but `1.000` could be a thousand.
pub(super) fn whole(text: &str) -> Parsed<u64> {
    match decimal(text) {
        Ok((whole, "" | "0" | "00")) => number(whole.bytes().filter(u8::is_ascii_digit)),
        _ => Err("expected a whole number, in digits only"),
    }
}

/// The parts before and after the point.
pub(super) fn decimal(text: &str) -> Parsed<(&str, &str)> {
    let text = text.strip_prefix('+').unwrap_or(text);
    let (whole, decimals) = text.split_once('.').unwrap_or((text, ""));
    let has_digits = !(whole.is_empty() && decimals.is_empty());
    let whole_is_clear = is_digits(whole) || (!decimals.is_empty() && is_grouped(whole));
    if has_digits && whole_is_clear && is_digits(decimals) {
        return Ok((whole, decimals));
    }
    Err(if text.starts_with(['-', '(']) {
        "cannot be negative"
    } else if text.contains(',') {
        "a comma could mark decimals or thousands: write a point and no separators, as in 1234.50"
    } else if text.contains(['e', 'E']) && text.parse::<f64>().is_ok() {
        "an exponent may hide rounding: write every digit, as in 1234.50"
    } else {
        "expected digits and a point only, as in 1234.50"
    })
}

fn is_grouped(whole: &str) -> bool {
    let mut groups = whole.split(',');
    let leads = |first: &str| matches!(first.as_bytes(), [b'1'..=b'9', ..]) && first.len() <= 3;
    groups.clone().all(is_digits)
        && groups.next().is_some_and(leads)
        && groups.all(|group| group.len() == 3)
}

pub(super) fn number(mut digits: impl Iterator<Item = u8>) -> Parsed<u64> {
    let append = |sum: u64, digit: u8| sum.checked_mul(10)?.checked_add((digit - b'0').into());
    digits.try_fold(0, append).ok_or(TOO_LARGE)
}

/// A symbol all in small letters is raised. Any other keeps its case, because CQS marks rights and
/// preferred shares with small letters.
pub(super) fn symbol(text: &str) -> Parsed<Symbol> {
    const EXPECTED: &str = "expected a symbol of 1 to 11 ASCII characters, such as XYZ or BRK.B";
    let mut symbol = Symbol::new(text).or(Err(EXPECTED))?;
    if !symbol.0.iter().any(u8::is_ascii_uppercase) {
        symbol.0.make_ascii_uppercase();
    }
    let is_plausible = matches!(symbol.0[0], b'A'..=b'Z' | b'0'..=b'9')
        && !text.ends_with('.')
        && !text.contains([',', ';', '|', '"']);
    is_plausible.then_some(symbol).ok_or(EXPECTED)
}

/// The meaning of one of a few words, in any case.
pub(super) fn choice<T: Copy>(text: &str, words: &[(&str, T)]) -> Result<T, String> {
    let word = words.iter().find(|word| word.0.eq_ignore_ascii_case(text));
    word.map(|word| word.1).ok_or_else(|| {
        let words: Vec<_> = words.iter().map(|word| word.0).collect();
        format!("expected one of {}", words.join(", "))
    })
}
