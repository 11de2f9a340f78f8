//! Shorthand for building test values.

use insidequote_feed::opra::{Expiry, Right, SeriesKey};
use insidequote_feed::{Encode, Level, Price, Quote, Size, Venue};
use insidequote_protocols::wire::Fields;

pub(crate) fn price(dollars: &str) -> Price {
    let (whole, decimals) = dollars.split_once('.').unwrap_or((dollars, ""));
    let digits = format!("{whole}{decimals}").parse().unwrap();
    Price::from_decimal(digits, decimals.len() as u8).unwrap()
}

/// Reads `100@10.05 -`: a bid and an offer, with a dash for an empty side.
pub(crate) fn quote(text: &str) -> Quote {
    let level = |text: &str| {
        let (size, dollars) = text.split_once('@')?;
        Some(Level { price: price(dollars), size: Size(size.parse().unwrap()) })
    };
    let (bid, offer) = text.split_once(' ').unwrap();
    Quote { bid: level(bid), offer: level(offer) }
}

pub(crate) fn venue(letter: char) -> Venue {
    Venue::new(letter as u8).unwrap()
}

pub(crate) fn series(root: &str, right: Right, strike: &str) -> SeriesKey {
    let expiry = Expiry { year: 2027, month: 12, day: 17 };
    SeriesKey::new(root.parse().unwrap(), expiry, right, price(strike)).unwrap()
}

pub(crate) fn encoded(message: &impl Encode) -> Vec<u8> {
    let mut bytes = Vec::new();
    message.encode(&mut bytes);
    assert_eq!(bytes.len(), message.encoded_len());
    bytes
}

pub(crate) fn fields(of: &impl Fields) -> Vec<(&'static str, String)> {
    let mut fields = Vec::new();
    of.visit(&mut |name, value| fields.push((name, value.to_string())));
    fields
}

/// `len` bytes that open with `prefix` and go on at random.
pub(crate) fn noise(prefix: &[u8], len: usize, rng: &mut fastrand::Rng) -> Vec<u8> {
    let mut bytes = vec![0; len];
    rng.fill(&mut bytes);
    bytes[..prefix.len()].copy_from_slice(prefix);
    bytes
}
