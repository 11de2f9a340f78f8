//! Reading and writing values.

use fastrand::Rng;
use insidequote_protocols::fix::SessionRejectReason::*;
use insidequote_protocols::fix::*;

use super::{ORDER, TIME, UTC, bars, recode, soh};

fn written<'a>(value: &impl FieldValue<'a>) -> String {
    let mut out = Vec::new();
    value.write(&mut out);
    bars(&out)
}

#[test]
fn a_decimal_is_exact_or_refused() {
    let read = |text: &str| Decimal::parse(text.as_bytes());
    for (text, again) in [("010.0500", "10.05"), (".5", "0.5"), ("7.", "7"), ("-0.0", "0")] {
        assert_eq!(written(&read(text).unwrap()), again);
    }
    for text in ["", ".", "-", "+1", "1e3", " 1", "1,000", "1.2.3", "NaN"] {
        assert_eq!(read(text), Err(IncorrectDataFormat), "{text}");
    }
    for text in ["9223372036854775808", "0.0000000000000000001"] {
        assert_eq!(read(text), Err(ValueIncorrect));
    }
    assert_eq!(read("10.05").unwrap().to_units(4), Some(100_500));
    assert_eq!(read("10.00005").unwrap().to_units(4), None);
    assert_eq!(read("922337203685477580").unwrap().to_units(4), None);
    let mut rng = Rng::with_seed(1);
    for units in (0..5000).map(|i| rng.i64(..) >> (i % 64)).chain([i64::MIN, i64::MAX]) {
        let number = Decimal::new(units, (units.unsigned_abs() % 19) as u8);
        assert_eq!(read(&written(&number)), Ok(number));
    }
}

#[test]
fn timestamps_follow_the_calendar() {
    let read = |text: &str| UtcTimestamp::parse(text.as_bytes());
    assert_eq!(read(TIME), Ok(UTC));
    assert_eq!(read("20240229-00:00:00.000001").unwrap().unix_nanos(), 1_709_164_800_000_001_000);
    for day in 0..200_000 {
        let time = UtcTimestamp::from_unix_nanos((day * 86_400_000 + day * 431) * 1_000_000);
        assert_eq!(read(&written(&time)), Ok(time));
    }
    for text in ["21000229-00:00:00", "20261301-00:00:00", "20260105-24:00:00", "20260105"] {
        assert_eq!(read(text), Err(IncorrectDataFormat), "{text}");
    }
    assert_eq!(read("99991231-23:59:59"), Err(ValueIncorrect));
}

#[test]
fn each_fault_has_its_reason() {
    for (good, bad, fault) in [
        ("38=100", "38=", TagWithoutValue.at(Tag::ORDER_QTY)),
        ("38=100", "38=ten", IncorrectDataFormat.at(Tag::ORDER_QTY)),
        ("38=100", "38=100.5", ValueIncorrect.at(Tag::ORDER_QTY)),
        ("38=100", "38=-1", ValueIncorrect.at(Tag::ORDER_QTY)),
        ("38=100", "38=4294967296", ValueIncorrect.at(Tag::ORDER_QTY)),
        ("54=1", "54=Z", ValueIncorrect.at(Tag::SIDE)),
        ("54=1", "54=11", IncorrectDataFormat.at(Tag::SIDE)),
        ("11=A1", "11=A\n1", IncorrectDataFormat.at(Tag::CL_ORD_ID)),
        ("44=10.05", "95=99|96=x", IncorrectDataFormat.at(Tag::RAW_DATA)),
        ("44=", "4x=", BadField { tag: None, reason: InvalidTagNumber }),
        ("44=", "0=", BadField { tag: None, reason: InvalidTagNumber }),
    ] {
        assert_eq!(recode(&format!("35=D|{}", ORDER.replace(good, bad))), Err(fault), "{bad}");
    }
}

#[test]
fn the_dialects_tags_reach_their_fields() {
    let bytes = soh(&format!("35=D|50=ALFA|{ORDER}18=f 6|388=0|389=-0.02|1090=3|201=1|202=25.5|"));
    let parsed = Application::parse(&Message::new(&bytes).unwrap());
    let Ok(Some(Application::NewOrderSingle(order))) = parsed else { panic!("{parsed:?}") };
    let terms = Terms {
        price: Some(Decimal::new(1005, 2)),
        exec_inst: Some([ExecInst::PostOnly, ExecInst::IntermarketSweep].into_iter().collect()),
        discretion_inst: Some(DiscretionInst::DisplayedPrice),
        discretion_offset: Some(Decimal::new(-2, 2)),
        max_price_levels: Some(3),
        ..Terms::default()
    };
    assert_eq!((order.terms, order.sender_sub_id), (terms, Id::new("ALFA")));
    assert_eq!(order.series.strike_price, Some(Decimal::new(255, 1)));
    assert_eq!(written(&terms.exec_inst.unwrap()), "6 f");
}

#[test]
fn text_cannot_add_a_field() {
    for byte in 0..=u8::MAX {
        let (text, mut out) = ([b'a', byte, b'4', b'4', b'=', b'1', byte], Vec::new());
        Logout { text: Some(Text(&text)) }.encode(&mut out);
        let kept = if (32..127).contains(&byte) { char::from(byte) } else { '?' };
        assert_eq!(out, format!("35=5\x0158=a{kept}44=1{kept}\x01").as_bytes());
    }
}

#[test]
fn raw_data_holds_no_fields_and_is_never_shown() {
    let bytes = soh("35=A|95=7|96=x|141=Y|554=sandbox|108=5|");
    let message = Message::new(&bytes).unwrap();
    assert_eq!(message.optional::<bool>(Tag::RESET_SEQ_NUM_FLAG), Ok(None));
    assert_eq!(format!("{message:?}"), "35=A|95=7|96=***|554=***|108=5|");
    assert!(!format!("{:?}", super::settings("A", "B")).contains("sandbox"));
}
