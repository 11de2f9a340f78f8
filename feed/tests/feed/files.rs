//! Text, tables, and the TAQ and LOBSTER readers.

use std::io::Write;
use std::path::Path;
use std::time::Duration;

use insidequote_feed::files::eastern::Eastern;
use insidequote_feed::files::lobster::{self, Event, Order};
use insidequote_feed::files::{Error, taq, text};
use insidequote_feed::sip::SizeUnit;
use insidequote_feed::{Quote, Side, Size, UnixNanos};
use insidequote_protocols::wire::OrderReference;

use crate::support::{price, quote, venue};

pub(crate) const TAQ: &str = "DT,EX,BID,BIDSIZ,OFR,OFRSIZ,SYMBOL
2024-01-02 09:30:00.125,P,10.01,1,10.05,2,XYZ
2024-07-02 09:30:00,K,0,0,0.5001,30,ABC
";
pub(crate) const LOBSTER: &str = "34200.5,1,11,18,100500,1
34201.000000001004,4,11,8,100500,-1
34202,7,0,0,-1,-1
";

/// The same table as people and their programs save it.
pub(crate) fn saved_forms(table: &str) -> Vec<Vec<u8>> {
    let each_line =
        |change: fn(&str) -> String| table.lines().map(|it| change(it) + "\n").collect();
    let texts: [String; 13] = [
        table.into(),
        format!("\u{feff}{table}"),
        table.trim_end().into(),
        table.to_lowercase(),
        table.replace('\n', "\r\n"),
        table.replace('\n', "\r"),
        table.replace('\n', "\n\n , ,\n"),
        format!("sep=;\n{}", table.replace(',', ";")),
        table.replace(',', "\t"),
        table.replace(',', " | "),
        format!("Exported on 2 January,,,\n\n{table}"),
        each_line(|line| format!("{line},")),
        each_line(|line| format!("\"{}\"", line.replace(',', "\",\""))),
    ];
    let utf16 =
        |text: &String, bytes: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(bytes).collect();
    let encode = |text: &String| {
        [text.clone().into_bytes(), utf16(text, u16::to_le_bytes), utf16(text, u16::to_be_bytes)]
    };
    texts.iter().flat_map(encode).collect()
}

fn quotes(name: &str, bytes: impl AsRef<[u8]>) -> Result<Vec<taq::Record>, Error> {
    taq::Reader::new(bytes.as_ref(), name, SizeUnit::HUNDREDS)?.collect()
}

fn events(bytes: impl AsRef<[u8]>) -> Result<Vec<(Duration, Event)>, Error> {
    lobster::Reader::new(bytes.as_ref(), "")?.map(|it| it.map(|it| (it.time, it.event))).collect()
}

#[track_caller]
pub(crate) fn refuses<T: std::fmt::Debug>(result: Result<T, Error>, start: &str) {
    let message = result.unwrap_err().to_string();
    assert!(message.starts_with(start), "{message}");
}

#[test]
fn text_is_decoded_or_refused_with_its_line() {
    assert_eq!(text::decode("\u{feff}é\r\n\rb".as_bytes()).unwrap(), "é\n\nb\n");
    assert_eq!(text::decode(&b"\xFF\xFE\x3D\xD8\x00\xDE"[..]).unwrap(), "😀\n");
    let long = [&b"a\n"[..], &[b'x'; text::MAX_LINE_LEN + 1]].concat();
    for (bytes, message) in [
        (&b"a\r\nb\r\ncaf\xE9"[..], "line 3: not UTF-8 or UTF-16"),
        (b"\xFF\xFEa\0\n\0\x3D\xD8", "line 2: not UTF-8 or UTF-16"),
        (b"\xFF\xFEa\0b", "line 1: the file ends inside"),
        (b"\xFF\xFE\0\0a\0\0\0", "line 1: the file is UTF-32"),
        (b"\x1F\x8B\x08", "line 1: the file is compressed"),
        (b"some\ntext\0here", "line 2: a zero byte"),
        (&long, "line 2: longer than"),
    ] {
        refuses(text::decode(bytes), message);
    }
}

#[test]
fn taq_reads_the_same_however_it_is_saved() {
    let expected = [
        (UnixNanos(1_704_205_800_125_000_000), "XYZ", 'P', "100@10.01 200@10.05"),
        (UnixNanos(1_719_927_000_000_000_000), "ABC", 'K', "- 3000@0.5001"),
    ]
    .map(|(time, symbol, from, prices)| {
        (time, symbol.parse().unwrap(), venue(from), quote(prices))
    });
    for (form, bytes) in saved_forms(TAQ).iter().enumerate() {
        let mut reader = taq::Reader::new(&bytes[..], "", SizeUnit::HUNDREDS).unwrap();
        let read =
            reader.by_ref().map(Result::unwrap).map(|it| (it.time, it.symbol, it.venue, it.quote));
        assert_eq!(read.collect::<Vec<_>>(), expected, "form {form}");
        assert_eq!(reader.bytes_read(), bytes.len() as u64);
    }
}

#[test]
fn nyse_and_wrds_columns_are_known() {
    let daily = "Time|Exchange|Symbol|Bid_Price|Bid_Size|Offer_Price|Offer_Size|Quote_Condition
093000125000000|P|XYZ|10.01|1|10.05|2|R
093001000000000|P|XYZ|10.01|1|10.05|2|N
END|20240102|2";
    let read = quotes("SPLITS_US_ALL_BBO_X_20240102", daily).unwrap();
    assert_eq!((read[0], read[1].quote), (quotes("", TAQ).unwrap()[0], Quote::EMPTY));
    refuses(quotes("quotes", daily), "line 2: Time \"093000125000000\": no date");

    let wrds = "SYM_ROOT,SYM_SUFFIX,DATE,TIME_M,EX,ASK,ASKSIZ,BID,BIDSIZ\nBRK,B,20060320,9:30:00.5,N,2,1,1,1";
    let record = quotes("", wrds).unwrap()[0];
    assert_eq!((record.symbol, record.quote), ("BRK.B".parse().unwrap(), quote("100@1 100@2")));
    assert_eq!(Eastern(record.time).to_string(), "2006-03-20T09:30:00.500000000-05:00");
}

#[test]
fn a_price_is_exact_or_refused() {
    let bid = |text: &str| quotes("", TAQ.replace(',', ";").replace("10.01", text));
    for (text, dollars) in [("$ 7", "7"), ("1,234.50", "1234.5"), (".5000000000", "0.5")] {
        assert_eq!(bid(text).unwrap()[0].quote.bid.unwrap().price, price(dollars));
    }
    for (text, cause) in [
        ("10,01", "a comma could mark"),
        ("1,234", "a comma could mark"),
        ("1.234,50", "a comma could mark"),
        ("12,34.5", "a comma could mark"),
        ("1.001E+01", "an exponent"),
        ("€10", "expected digits"),
        ("1 234", "expected digits"),
        ("-1", "cannot be negative"),
        ("10.010000000000002", "more than eight"),
        ("999999999999", "too large"),
        ("", "a size needs a price"),
    ] {
        refuses(bid(text), &format!("line 2: BID \"{text}\": {cause}"));
    }
}

#[test]
fn a_bad_row_is_named_by_its_true_line() {
    for (old, new, message) in [
        ("0.5001", "0,5001", "line 5: 8 cells where the table has 7"),
        (",30,", ",1.000,", "line 5: OFRSIZ \"1.000\""),
        ("ABC", "\"ABC", "line 5: a quotation mark"),
        ("ABC", "\x1b[2J", r#"line 5: SYMBOL "\u{1b}[2J""#),
        ("2024-07-02", "07/02/2024", "line 5: DT"),
        ("07-02 09", "11-03 01", "line 5: DT \"2024-11-03 01:30:00\": the clocks change"),
        ("OFR,", "BID,", "line 1: two columns are named BID"),
        ("OFR,", "X,", "line 1: the header has no column named OFR"),
    ] {
        refuses(quotes("", TAQ.replace(old, new).replace('\n', "\r\n\r\n")), message);
    }
    let utc = TAQ.replace("02 09:30:00.125", "02T14:30:00.125Z");
    assert_eq!(quotes("", utc).unwrap(), quotes("", TAQ).unwrap());
}

#[test]
fn lobster_reads_the_same_however_it_is_saved() {
    let (id, side, size) = (OrderReference::new(11), Side::Bid, Size(18));
    let order = Order { id, side, size, price: price("10.05") };
    let expected = [
        (Duration::new(34_200, 500_000_000), Event::Add(order)),
        (
            Duration::new(34_201, 1),
            Event::Execute(Order { side: Side::Offer, size: Size(8), ..order }),
        ),
        (Duration::new(34_202, 0), Event::Halt),
    ];
    let headed = format!("Time,Type,Order ID,Size,Price,Direction\n{LOBSTER}");
    for (form, bytes) in [LOBSTER, &headed].map(saved_forms).concat().iter().enumerate() {
        assert_eq!(events(bytes).unwrap(), expected, "form {form}");
    }
    refuses(
        events(LOBSTER.replace("100500", "10.00")),
        "line 1: price \"10.00\": expected dollars times",
    );
    refuses(events(LOBSTER.replace("34200.5", "x")), "line 1: time \"x\"");
    refuses(events(LOBSTER.replace(",7,", ",8,")), "line 3: event \"8\"");
    assert_eq!(lobster::Reader::new(LOBSTER.as_bytes(), "my_orders.csv").unwrap().symbol(), None);
}

#[test]
fn the_real_samples_are_read_to_the_end() {
    let Some(data) = std::env::var_os("INSIDEQUOTE_DATA") else {
        // Straight to the stream, since the test harness hides `eprintln!`.
        return writeln!(std::io::stderr(), "skipped the real files: INSIDEQUOTE_DATA is not set")
            .unwrap_or_default();
    };
    let data = Path::new(&data);
    let quotes = taq::Reader::open(data.join("taq/quotes.csv"), SizeUnit::HUNDREDS).unwrap();
    assert_eq!(quotes.map(Result::unwrap).filter(|it| it.venue == venue('T')).count(), 2_702);

    let orders =
        lobster::Reader::open(data.join("lobster/AAPL_2012-06-21_message_50.csv")).unwrap();
    assert_eq!(orders.symbol(), "AAPL".parse().ok());
    assert_eq!(orders.midnight(), Some(UnixNanos(1_340_251_200_000_000_000)));
    assert_eq!(orders.collect::<Result<Vec<_>, _>>().unwrap().len(), 91_997);
}
