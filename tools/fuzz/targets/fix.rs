//! FIX: the deframer, fields, messages and both ends of a session.

#![no_main]

use std::time::Duration;

use insidequote_fuzz::{assert_printable, input, pause, script, sow, steps};
use insidequote_protocols::fix::*;
use insidequote_protocols::wire::Sequence;

const STREAM: u8 = 0;
const MESSAGE: u8 = 1;
const ACCEPTOR: u8 = 2;
const INITIATOR: u8 = 3;

const RAW: u8 = 1;
const LOG_OUT: u8 = 2;

const TIME: &str = "20260105-14:30:00.000";
const UTC: UtcTimestamp = UtcTimestamp::from_unix_nanos(1_767_623_400_000_000_000);

libfuzzer_sys::fuzz_target!(init: sow(seeds), |data: &[u8]| {
    let Some((&choice, bytes)) = data.split_first() else { return };
    match choice % 4 {
        STREAM => {
            let pieces: Vec<_> = steps(bytes).map(|(_, piece)| piece).collect();
            assert_eq!(deframe(&pieces), deframe(&[&pieces.concat()]));
        }
        MESSAGE => {
            if let Some(again) = Message::new(bytes).and_then(|it| recode(&it)) {
                assert_eq!(recode(&Message::new(&again).unwrap()).as_ref(), Some(&again));
            }
        }
        _ => session(choice, bytes),
    }
});

fn deframe(pieces: &[&[u8]]) -> Vec<Result<String, Garbled>> {
    let (mut deframer, mut seen) = (Deframer::<256>::new(), Vec::new());
    for mut piece in pieces.iter().copied() {
        while let Some(framed) = deframer.next(&mut piece) {
            seen.push(framed.map(|message| message.to_string()));
        }
        assert!(piece.is_empty());
    }
    seen
}

/// The stored form of a message of a known type.
fn recode(message: &Message<'_>) -> Option<Vec<u8>> {
    assert_printable(message);
    let mut out = Vec::new();
    match (Admin::parse(message), Application::parse(message)) {
        (Ok(Some(admin)), _) => admin.encode(&mut out),
        (_, Ok(Some(application))) => application.encode(&mut out),
        (Err(bad), _) | (_, Err(bad)) => check_stored(&reject(message, Sequence::FIRST, bad)),
        (Ok(None), Ok(None)) => {}
    }
    Some(out).filter(|out| !out.is_empty())
}

fn ids(ours: &str, theirs: &str) -> CompIds {
    CompIds { ours: ours.parse().unwrap(), theirs: theirs.parse().unwrap() }
}

/// Whatever we would send must be readable at the other end.
fn check_stored(bytes: &[u8]) {
    let mut out = Vec::new();
    frame(&ids("A", "B"), Stored { sequence: Sequence::FIRST, made: UTC, bytes }, None, &mut out);
    let mut deframer = Deframer::<1024>::new();
    let message = deframer.next(&mut &out[..]).unwrap().unwrap();
    assert!(matches!(Admin::parse(&message), Ok(Some(_))), "{message}");
}

/// Each step is a message's body, which gets a right length and checksum unless it is `RAW`.
fn session(choice: u8, script: &[u8]) {
    let flag = |bit: u8| choice >> bit & 1 != 0;
    let password = Password::new("sandbox").ok().filter(|_| flag(2));
    let settings = Settings { allow_reset: !flag(3), ..Settings::new(ids("A", "B"), password) };
    let (mut now, expected) = (Duration::ZERO, Sequence::new(if flag(4) { 5 } else { 1 }));
    let mut session = if choice % 4 == ACCEPTOR {
        Session::acceptor(now, settings, expected)
    } else {
        let (reset, cancel_on_disconnect) = (flag(5), flag(6));
        let request = LogonRequest { heartbeat: Seconds(5), reset, cancel_on_disconnect };
        Session::initiator(now, settings, expected, request).0
    };
    let (mut deframer, mut watch) = (Deframer::<1024>::new(), Watch::default());
    for (control, body) in steps(script) {
        now += pause(control);
        watch.check(session.poll(now));
        assert!(session.deadline() > now, "a poll leaves nothing due");
        if control & LOG_OUT != 0 {
            watch.check(session.logout(now, "done"));
        }
        let bytes = if control & RAW == 0 { framed(body) } else { body.to_vec() };
        let mut rest = &bytes[..];
        while let Some(framed) = deframer.next(&mut rest) {
            watch.check(session.receive(now, UTC, framed));
        }
    }
}

#[derive(Default)]
struct Watch {
    delivered: Option<Sequence>,
    closed: bool,
}

impl Watch {
    fn check(&mut self, actions: Actions<'_>) {
        for action in actions {
            assert!(!self.closed, "{action:?} after a disconnect");
            match action {
                Action::Deliver { sequence, message } => {
                    assert!(self.delivered.replace(sequence) < Some(sequence), "delivered twice");
                    recode(&message);
                }
                Action::Append(bytes) => check_stored(&bytes),
                Action::Reset => self.delivered = None,
                Action::Resend(resend) => {
                    let range = resend.before(Sequence::new(9));
                    assert!(Sequence::FIRST <= range.start && range.start <= range.end);
                    frame_gap_fill(&ids("A", "B"), range, UTC, &mut Vec::new());
                }
                Action::Disconnect(why) => {
                    assert_printable(why);
                    self.closed = true;
                }
                Action::Expect(_) | Action::LoggedOn { .. } | Action::Rejected(_) => {}
            }
        }
    }
}

fn framed(body: &[u8]) -> Vec<u8> {
    let bytes = [format!("8=FIX.4.2\x019={}\x01", body.len()).as_bytes(), body].concat();
    let sum = bytes.iter().fold(0_u8, |sum, &byte| sum.wrapping_add(byte));
    [bytes, format!("10={sum:03}\x01").into_bytes()].concat()
}

fn seeds() -> Vec<Vec<u8>> {
    let order = "11=A1|55=XYZ|54=1|38=100|40=2|44=10.05|";
    let terms = "18=f 6|388=0|389=-0.02|1090=3|59=6|126=20260105-15:00:00|110=5|111=9|47=A|114=N|";
    let series = "167=OPT|200=202712|205=17|201=1|202=25.5|204=0|77=O|";
    let messages = [
        ("D", format!("{order}{terms}")),
        ("F", format!("41=A0|{order}{series}")),
        ("G", format!("41=A0|21=1|{order}")),
        ("8", format!("37=1|17=2|20=0|150=1|39=1|151=5|14=5|6=10|32=5|31=10|58=hi|{order}")),
        ("9", "37=1|11=A1|41=A0|39=8|434=1|102=1|".into()),
        ("j", "45=1|372=R|380=3|".into()),
        ("h", "336=DAY|340=2|".into()),
        ("0", format!("43=Y|122={TIME}|97=Y|")),
        ("1", "112=PING|".into()),
        ("2", "7=1|16=0|".into()),
        ("3", "45=1|371=55|372=D|373=1|58=no|".into()),
        ("4", "123=Y|36=7|".into()),
        ("4", "36=9223372036854775806|".into()),
        ("5", "58=bye|".into()),
        ("A", "98=0|108=5|141=Y|95=1|96=1|".into()),
    ];
    let body = |kind: &str, number: u8, fields: &str| {
        let text = format!("35={kind}|49=B|56=A|34={number}|52={TIME}|{fields}");
        text.replace('|', "\x01").into_bytes()
    };
    let mut seeds = Vec::new();
    for (kind, fields) in &messages {
        let message = body(kind, 2, fields);
        let bytes = recode(&Message::new(&message).unwrap()).unwrap_or(message.clone());
        let mut stream = Vec::new();
        let stored = Stored { sequence: Sequence::FIRST, made: UTC, bytes: &bytes };
        frame_resent(&ids("B", "A"), stored, UTC, &mut stream);
        seeds.extend([script(STREAM, stream.chunks(40).map(|it| (0, it))), input(MESSAGE, bytes)]);

        let logon = body("A", 1, "98=0|108=5|554=sandbox|");
        let talk = [(0, logon), (0x80, message), (0xa0, body("D", 3, order)), (0xa0, vec![])];
        seeds.extend([ACCEPTOR | 4, INITIATOR].map(|end| script(end, talk.clone())));
    }
    seeds
}
