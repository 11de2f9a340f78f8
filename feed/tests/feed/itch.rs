//! ITCH messages, and the book that they describe.

use insidequote_feed::itch::*;
use insidequote_feed::{DecodeError, Side};
use insidequote_protocols::wire::{Code, MatchNumber, OrderReference, Shares, Timestamp};

use crate::support::{encoded, fields, noise};

/// A message of every type, at the specification's length.
pub(crate) fn samples() -> Vec<Vec<u8>> {
    let rng = &mut fastrand::Rng::with_seed(2);
    let lengths = "S12 R39 H25 Y20 L26 V35 W12 K28 J35 h21 A36 F40 E31 C36 X23 D19 U35 P44 Q40 \
                   B19 I50 N20 O48";
    let shapes = lengths.split(' ').map(|shape| shape.split_at(1));
    shapes.map(|(kind, len)| noise(kind.as_bytes(), len.parse().unwrap(), rng)).collect()
}

#[test]
fn every_message_round_trips_at_its_length_and_no_other() {
    for bytes in samples() {
        assert_eq!(encoded(&Message::decode(&bytes).unwrap()), bytes);
        assert_eq!(Message::decode(&bytes[..bytes.len() - 1]), Err(DecodeError::Truncated));
        assert_eq!(Message::decode(&[bytes, vec![0]].concat()), Err(DecodeError::TrailingBytes));
    }
    assert_eq!(Message::decode(b"?"), Err(DecodeError::UnknownType));
}

fn header() -> Header {
    Header::new(StockLocate::new(513), Timestamp::new(57_600_000_000_001))
}

fn stock() -> Stock {
    "XYZ".parse().unwrap()
}

fn add(reference: u64, side: Code, shares: u32, price: u32) -> AddOrder {
    AddOrder {
        header: header(),
        reference: OrderReference::new(reference),
        side,
        shares: Shares::new(shares),
        stock: stock(),
        price: Price::new(price),
    }
}

fn execute(reference: u64, shares: u32) -> OrderExecuted {
    let AddOrder { header, reference, shares, .. } = add(reference, BUY, shares, 0);
    OrderExecuted { header, reference, shares, match_number: MatchNumber::new(77) }
}

fn cancel(reference: u64, shares: u32) -> Message {
    let OrderExecuted { header, reference, shares, .. } = execute(reference, shares);
    OrderCancel { header, reference, shares }.into()
}

fn delete(reference: u64) -> Message {
    OrderDelete { header: header(), reference: OrderReference::new(reference) }.into()
}

fn replace(original: u64, new: u64, shares: u32, price: u32) -> Message {
    let AddOrder { header, reference: new_reference, shares, price, .. } =
        add(new, BUY, shares, price);
    let original_reference = OrderReference::new(original);
    OrderReplace { header, original_reference, new_reference, shares, price }.into()
}

fn session() -> Vec<Message> {
    let (printable, price) = (Code(b'Y'), Price::new(1001));
    vec![
        add(9, BUY, 100, 1000).into(),
        add(8, BUY, 200, 1000).into(),
        AddAttributedOrder { order: add(7, BUY, 300, 1000), attribution: "ALFA".parse().unwrap() }
            .into(),
        add(6, BUY, 400, 1001).into(),
        add(5, SELL, 500, 1003).into(),
        add(4, SELL, 600, 1002).into(),
        add(3, SELL, 700, 1002).into(),
        add(2, SELL, 50, 1002).into(),
        replace(9, 10, 90, 1000),
        cancel(8, 20),
        execute(2, 50).into(),
        OrderExecutedWithPrice { execution: execute(4, 60), printable, price }.into(),
        delete(3),
    ]
}

fn listing(book: &Book) -> [String; 2] {
    let show = |it: Order| format!("{}:{}@{}", it.reference, it.shares, it.price.get());
    [Side::Bid, Side::Offer]
        .map(|side| book.orders(stock(), side).map(show).collect::<Vec<_>>().join(" "))
}

#[test]
fn the_book_keeps_price_then_arrival_order_and_refuses_contradictions() {
    let mut book = Book::default();
    for message in session() {
        book.apply(&message).unwrap();
    }
    let expected = ["6:400@1001 8:180@1000 7:300@1000 10:90@1000", "4:540@1002 5:500@1003"];
    assert_eq!(listing(&book), expected);
    assert!(book.stocks().eq([stock()]));

    for (message, error) in [
        (execute(1, 1).into(), "order 1 is not on the book"),
        (cancel(2, 1), "order 2 is not on the book"),
        (delete(9), "order 9 is not on the book"),
        (replace(3, 11, 1, 1), "order 3 is not on the book"),
        (execute(8, 181).into(), "order 8 has 180 shares, so 181 cannot be taken off"),
        (cancel(6, 401), "order 6 has 400 shares, so 401 cannot be taken off"),
        (add(3, BUY, 1, 1).into(), "order reference 3 was used before"),
        (replace(6, 7, 1, 1), "order reference 7 was used before"),
        (add(11, BUY, 0, 1).into(), "order 11 has no shares"),
        (add(11, Code(7), 1, 1).into(), r"order 11 has the unknown side '\x07'"),
    ] {
        assert_eq!(book.apply(&message).unwrap_err().to_string(), error);
        assert_eq!(listing(&book), expected);
    }
}

fn numbers(text: &str) -> Vec<u64> {
    let words = text.split(|it: char| !it.is_ascii_alphanumeric() && it != '_');
    let mut numbers: Vec<u64> = words.filter_map(|word| word.parse().ok()).collect();
    numbers.sort();
    numbers
}

#[test]
fn itchy_reads_what_we_encode() {
    // Bodies of the other types that `itchy` knows (all but `h` and `O`), with valid codes.
    let bodies = [
        "SQ",
        "RXYZ     QNabcdNCZ PNN1NefghN",
        "HXYZ     H LUDP",
        "YXYZ     1",
        "LALFAXYZ     YNA",
        "Vabcdefghijklmnopqrstuvwx",
        "W1",
        "KXYZ     abcdAefgh",
        "JXYZ     abcdefghijklmnop",
        "PabcdefghBijklXYZ     mnopqrstuvwx",
        "QabcdefghXYZ     ijklmnopqrstO",
        "Babcdefgh",
        "IabcdefghijklmnopBXYZ     qrstuvwxyzabOL",
        "NXYZ     B",
    ];
    let mut messages = session();
    let header_bytes = &encoded(&delete(1))[1..11];
    messages.extend(bodies.map(|body| {
        let (kind, rest) = body.as_bytes().split_at(1);
        Message::decode(&[kind, header_bytes, rest].concat()).unwrap()
    }));

    let framed = |bytes: Vec<u8>| [vec![0, bytes.len() as u8], bytes].concat();
    let file: Vec<u8> = messages.iter().map(encoded).flat_map(framed).collect();
    let read: Vec<_> = itchy::MessageStream::from_reader(&file[..]).map(Result::unwrap).collect();
    assert_eq!(read.len(), messages.len());
    for (theirs, ours) in read.iter().zip(&messages) {
        assert_eq!(theirs.tag, encoded(ours)[0]);
        assert_eq!((theirs.stock_locate, theirs.timestamp), (513, 57_600_000_000_001));
        // One-digit values are codes, which `itchy` turns into names.
        let values = fields(ours).into_iter().skip(3).map(|(_, value)| value);
        let values: Vec<_> = values.map(|value| value.replace('.', "")).collect();
        let long = |text: &str| numbers(text).into_iter().filter(|&it| it > 9).collect::<Vec<_>>();
        assert_eq!(long(&format!("{:?}", theirs.body)), long(&values.join(" ")), "{ours:?}");
    }
    let itchy::Body::AddOrder(order) = &read[2].body else {
        panic!("not an add");
    };
    assert_eq!((order.reference, order.shares, order.price.raw()), (7, 300, 1000));
    assert_eq!((order.side, order.stock.as_str()), (itchy::Side::Buy, "XYZ     "));
    assert_eq!(order.mpid.as_deref(), Some("ALFA"));
}
