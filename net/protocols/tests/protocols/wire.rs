//! Field types and how they print.

use insidequote_protocols::wire::{Alpha, Code, Line, Message, Price, TextError, Value};
use insidequote_protocols::{wire_field, wire_message};

wire_field! {
    struct Change(i16, little_endian, decimals = 2);
}

wire_message! {
    struct Header(3) {
        venue: Code,
        reserved: [u8; 2],
    }

    struct Note(b"1N", 15) {
        header: Header,
        change: Change,
        text: Alpha<8>,
    }
}

#[test]
fn a_message_reads_in_place_and_prints_on_one_line() {
    let (note, rest) = Note::read(b"1N\x1b\0\0\xfb\xffa \"\\\n   !").unwrap();
    assert_eq!(rest, b"!");
    assert_eq!(Line(note).to_string(), r#"venue=\x1b change=-0.05 text="a \"\\\x0a""#);
    assert_eq!(note.change, Change::new(-5));
}

#[test]
fn another_type_or_too_few_bytes_do_not_read() {
    assert!(Note::read(b"1M0123456789012").is_none());
    assert!(Note::read(b"1N012345678901").is_none());
}

#[test]
fn text_must_be_printable_and_fit() {
    assert_eq!(Alpha::new("AB"), Ok(Alpha(*b"AB  ")));
    assert_eq!(Alpha::<4>::new("ABCDE"), Err(TextError::TooLong(4)));
    assert_eq!(Alpha::<4>::new("A\n"), Err(TextError::NotPrintable));
    assert_eq!(Alpha::<4>::new("é"), Err(TextError::NotPrintable));
}

#[test]
fn numbers_order_by_value_and_print_exactly() {
    assert!(Change::new(-1) < Change::new(1) && Change::new(1) < Change::new(256));
    assert_eq!(Price::new(u64::MAX).to_string(), "1844674407370955.1615");
    let tiny = Value::Decimal { units: 1, places: 40 };
    assert_eq!(tiny.to_string(), format!("0.{}1", "0".repeat(39)));
}
