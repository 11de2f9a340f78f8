//! UTDF's trades.

use insidequote_feed::sip::{Event, Update};
use insidequote_feed::utdf::Message;
use insidequote_feed::{DecodeError, Size, UnixNanos};

use crate::support::{encoded, noise, price, venue};

pub(crate) fn samples() -> Vec<Vec<u8>> {
    let rng = &mut fastrand::Rng::with_seed(1);
    let types = [("1TM", 67), ("1TN", 81), ("1TO", 146), ("1TP", 176), ("1TQ", 88)];
    let types = types.into_iter().chain([("1CX", 29), ("1CS", 29), ("1CI", 29), ("1AH", 59)]);
    types.map(|(kind, len)| noise(kind.as_bytes(), len, rng)).collect()
}

fn sale(dollars: &str) -> Update {
    let (symbol, venue, size) = ("XYZ".parse().unwrap(), venue('K'), Size(300));
    Update {
        time: UnixNanos(7),
        event: Event::LastSale { symbol, venue, price: price(dollars), size },
    }
}

#[test]
fn every_message_has_its_length() {
    for bytes in samples() {
        assert_eq!(encoded(&Message::decode(&bytes).unwrap()), bytes);
        assert_eq!(Message::decode(&bytes[..bytes.len() - 1]), Err(DecodeError::Truncated));
        assert_eq!(Message::decode(&[&bytes[..], &[0]].concat()), Err(DecodeError::TrailingBytes));
    }
    assert_eq!(Message::decode(&[&b"1QE"[..], &[0; 45]].concat()), Err(DecodeError::UnknownType));
}

#[test]
fn only_eligible_trades_are_last_sales() {
    for (dollars, condition_at, change_at) in [("10.05", 60, 65), ("10.005", 72, 79)] {
        let mut bytes = encoded(&Message::from_update(&sale(dollars)).unwrap());
        assert_eq!(&bytes[condition_at..][..4], b"@   ");
        for (condition, change, is_eligible) in [
            (b"@   ", b'0', true),
            (b"@F  ", b'7', true),
            (b"@F I", b'1', false),
            (b"@ T ", b'0', false),
            (b"@ Z ", b'6', false),
            (b"@ Z ", b'7', true),
        ] {
            bytes[condition_at..][..4].copy_from_slice(condition);
            bytes[change_at] = change;
            let expected = is_eligible.then(|| sale(dollars));
            assert_eq!(Message::decode(&bytes).unwrap().update(), Ok(expected));
        }
    }
}
