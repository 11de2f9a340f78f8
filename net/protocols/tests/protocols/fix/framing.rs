//! Frames, and cutting a stream into them.

use fastrand::Rng;
use insidequote_protocols::fix::*;
use insidequote_protocols::wire::Sequence;

use super::{ORDER, TIME, UTC, bars, framed, settings, soh};
use crate::support::mutated;

fn deframe<'a>(chunks: impl IntoIterator<Item = &'a [u8]>) -> Vec<Result<String, Garbled>> {
    let (mut deframer, mut seen) = (Deframer::<256>::new(), Vec::new());
    for mut chunk in chunks {
        while let Some(framed) = deframer.next(&mut chunk) {
            seen.push(framed.map(|message| message.to_string()));
        }
        assert!(chunk.is_empty());
    }
    seen
}

#[test]
fn garbled_messages_are_skipped_at_every_split() {
    let body = format!("35=D|{ORDER}");
    let good = framed(&body);
    let edit = |from, to| soh(&bars(&good).replace(from, to));
    for (bad, why) in [
        (b"junk 8=FI".to_vec(), Garbled::Start),
        (framed("34=1|35=0|"), Garbled::Start),
        (edit("9=44", "9=x"), Garbled::Start),
        (edit("9=44", "9=40"), Garbled::BodyLength),
        (edit("9=44", "9=90"), Garbled::BodyLength),
        (edit("XYZ", "XYY"), Garbled::CheckSum),
        (edit("9=44", "9=9999999999"), Garbled::Start),
        (framed(&format!("35=0|58={}|", "x".repeat(230))), Garbled::Oversize),
    ] {
        let stream = [&good[..], &bad, &good, &good].concat();
        let expected = [Ok(body.clone()), Err(why), Ok(body.clone()), Ok(body.clone())];
        assert_eq!(deframe(stream.chunks(1)), expected);
        for at in 0..=stream.len() {
            assert_eq!(deframe([&stream[..at], &stream[at..]]), expected, "split at {at}");
        }
    }
}

#[test]
fn mutated_streams_read_the_same_in_any_chunks() {
    let good = framed(&format!("35=D|{ORDER}"));
    for seed in 0..3000 {
        let mut rng = Rng::with_seed(seed);
        let part = |_| if rng.bool() { mutated(&mut rng, &good) } else { good.clone() };
        let stream: Vec<u8> = (0..8).flat_map(part).collect();
        assert_eq!(deframe(stream.chunks(rng.usize(1..90))), deframe([&stream[..]]), "seed {seed}");
    }
}

#[test]
fn stored_messages_gain_a_header_and_a_trailer() {
    let Settings { ids, password, .. } = settings("INET", "ALFA");
    let header = "49=INET|56=ALFA|34=7";
    let (logon, report) = (soh("35=A|98=0|"), soh("35=8|57=X|37=1|"));
    let stored = |bytes| Stored { sequence: Sequence::new(7), made: UTC, bytes };
    let later = UtcTimestamp::from_unix_nanos(UTC.unix_nanos() + 1_500_000_000);
    let mut out = Vec::new();
    frame(&ids, stored(&logon), password.as_ref(), &mut out);
    frame(&ids, stored(&report), password.as_ref(), &mut out);
    frame_resent(&ids, stored(&report), later, &mut out);
    frame_gap_fill(&ids, Sequence::new(7)..Sequence::new(9), UTC, &mut out);
    let expected = [
        format!("35=A|{header}|52={TIME}|98=0|554=sandbox|"),
        format!("35=8|{header}|52={TIME}|57=X|37=1|"),
        format!("35=8|{header}|52=20260105-14:30:01.500|43=Y|122={TIME}|57=X|37=1|"),
        format!("35=4|{header}|52={TIME}|43=Y|122={TIME}|123=Y|36=9|"),
    ];
    assert_eq!(bars(&out), bars(&expected.map(|body| framed(&body)).concat()));
    assert!(is_gap_filled(&logon) && !is_gap_filled(&report) && !is_gap_filled(&soh("35=3|45=1|")));
}

#[test]
fn the_longest_framing_is_within_its_bound() {
    let (name, last) = ("N".repeat(32), Sequence::new(u64::MAX));
    let ids = settings(&name, &name).ids;
    let (mut logon, mut fill) = (Vec::new(), Vec::new());
    let stored = Stored { sequence: last, made: UTC, bytes: b"35=A\x01" };
    frame(&ids, stored, Password::new(&name.repeat(2)).ok().as_ref(), &mut logon);
    frame_gap_fill(&ids, last..last, UTC, &mut fill);
    assert!(logon.len().max(fill.len()) <= MAX_FRAMING_LEN);
}
