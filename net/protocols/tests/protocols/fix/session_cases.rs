//! The standard's session test cases. A comment gives each one's number.

use fastrand::Rng;
use insidequote_protocols::fix::*;
use insidequote_protocols::wire::Sequence;

use super::{ORDER, TIME, UTC, bars, framed, framed_as, settings, soh};
use crate::support::{ms, mutated};

const LOGON: &str = "98=0|108=10|554=sandbox|";

fn body(kind: &str, sequence: u64, rest: &str) -> String {
    format!("35={kind}|49=ALFA|56=INET|34={sequence}|52={TIME}|{rest}")
}

/// The actions on one line, without the text of Rejects and Logouts.
fn show(actions: Actions<'_>) -> String {
    let shown = actions.iter().map(|action| match action {
        Action::Deliver { sequence, .. } => format!("deliver {sequence}"),
        Action::Append(bytes) => bars(bytes).split("58=").next().unwrap().into(),
        Action::Expect(next) => format!("expect {next}"),
        Action::Reset => "reset".into(),
        Action::LoggedOn { cancel_on_disconnect } => format!("on {cancel_on_disconnect}"),
        Action::Resend(range) => {
            let range = range.before(Sequence::new(10));
            format!("resend {}..{}", range.start, range.end)
        }
        Action::Rejected(reject) => format!("rejected {}", reject.ref_seq_num),
        Action::Disconnect(why) => format!("close: {why}"),
    });
    shown.collect::<Vec<_>>().join("; ")
}

struct End(Session);

impl End {
    /// An acceptor that expects 4.
    fn connected() -> Self {
        Self(Session::acceptor(ms(0), settings("INET", "ALFA"), Sequence::new(4)))
    }

    /// An acceptor that expects 5.
    fn logged_on() -> Self {
        let mut end = Self::connected();
        assert_eq!(end.send("A", 4, LOGON), "35=A|98=0|108=10|; on false; expect 5");
        end
    }

    fn raw(&mut self, mut bytes: &[u8]) -> String {
        let mut deframer = Deframer::<512>::new();
        show(self.0.receive(ms(0), UTC, deframer.next(&mut bytes).unwrap()))
    }

    fn send(&mut self, kind: &str, sequence: u64, rest: &str) -> String {
        self.raw(&framed(&body(kind, sequence, rest)))
    }

    fn wait(&mut self) -> String {
        let due = self.0.deadline();
        assert!(self.0.poll(due - ms(1)).is_empty());
        format!("{}s {}", due.as_secs(), show(self.0.poll(due)))
    }
}

/// 1S and 2S.
#[test]
fn logons() {
    let denied = "close: wrong CompID or password";
    let wrong = |tag| format!("35=5|; close: value is incorrect for this tag (tag {tag})");
    for (from, to, expected) in [
        ("34=4", "34=6", "35=A|98=0|108=10|; on false; 35=2|7=4|16=0|"),
        ("34=4", "34=3", "35=5|; close: MsgSeqNum too low, expecting 4 but received 3"),
        ("98=0", "98=0|95=1|96=1", "35=A|98=0|108=10|; on true; expect 5"),
        ("98=0", "98=0|141=Y", &wrong(34)),
        ("98=0", "98=1", &wrong(98)),
        ("108=10", "108=0", &wrong(108)),
        ("108=10", "108=301", &wrong(108)),
        ("14:30", "14:33", "35=5|; close: SendingTime accuracy problem (tag 52)"),
        ("35=A", "35=0", "close: the first message is not a Logon"),
        ("sandbox", "Sandbox", denied),
        ("sandbox", "sandbo|141=Y", denied),
        ("554=sandbox|", "", denied),
        ("49=ALFA", "49=BETA", denied),
        ("56=INET|", "", denied),
    ] {
        assert_eq!(End::connected().raw(&framed(&body("A", 4, LOGON).replace(from, to))), expected);
    }
    assert_eq!(End::connected().wait(), "10s close: no logon in time");
}

#[test]
fn a_logon_resets_the_numbers_if_allowed() {
    let (asked, answer) = (format!("{LOGON}141=Y|"), "reset; 35=A|98=0|108=10|141=Y|");
    assert_eq!(End::connected().send("A", 1, &asked), format!("{answer}; on false; expect 2"));
    assert_eq!(End::logged_on().send("A", 1, &asked), format!("{answer}; expect 2"));
    let lax =
        Settings { allow_reset: false, sending_time_tolerance: None, ..settings("INET", "ALFA") };
    let mut end = End(Session::acceptor(ms(0), lax, Sequence::new(4)));
    let late = body("A", 4, &asked).replace("14:30", "09:30");
    assert_eq!(end.raw(&framed(&late)), "35=A|98=0|108=10|; on false; expect 5");
}

/// 1B.
#[test]
fn an_initiator_logs_on() {
    let start = |reset| {
        let request = LogonRequest { heartbeat: Seconds(10), reset, cancel_on_disconnect: reset };
        let (session, out) =
            Session::initiator(ms(0), settings("INET", "ALFA"), Sequence::new(4), request);
        (End(session), show(out))
    };
    let (mut end, sent) = start(true);
    assert_eq!(sent, "reset; 35=A|98=0|108=10|141=Y|95=1|96=1|");
    assert_eq!(end.send("A", 1, "98=0|108=10|141=Y|"), "on false; expect 2");
    assert_eq!(start(false).0.send("A", 7, "98=0|108=10|"), "on false; 35=2|7=4|16=0|");
    assert_eq!(start(false).0.send("5", 4, ""), "expect 5; close: the logon was refused");
    assert!(start(false).0.send("A", 1, "98=0|108=10|141=Y|").ends_with("(tag 141)"));
}

#[test]
fn single_messages() {
    let dup = &format!("43=Y|122={TIME}|");
    let low = "35=5|; close: MsgSeqNum too low, expecting 5 but received 4";
    let early = "35=3|45=5|371=122|372=D|373=10|; expect 6; 35=5|; \
                 close: SendingTime accuracy problem (tag 122)";
    for (kind, sequence, rest, expected) in [
        // 2
        ("D", 5, ORDER, "deliver 5; expect 6"),
        ("D", 7, ORDER, "35=2|7=5|16=0|"),
        ("D", 4, ORDER, low),
        ("D", 4, dup, ""),
        ("D", 5, dup, "deliver 5; expect 6"),
        ("D", 5, "43=Y|122=20260105-14:30:01|", early),
        ("D", 5, "43=Y|", "35=3|45=5|371=122|372=D|373=1|; expect 6"),
        ("D", 4, "43=Y|", "35=3|45=4|371=122|372=D|373=1|"),
        ("*", 5, "", "35=3|45=5|371=35|372=*|373=11|; expect 6"),
        ("R", 5, "", "deliver 5; expect 6"),
        // 4, 5 and 7
        ("1", 5, "112=ping|", "35=0|112=ping|; expect 6"),
        ("0", 5, "", "expect 6"),
        ("3", 5, "45=2|", "rejected 2; expect 6"),
        // 8 and 20
        ("2", 5, "7=2|16=0|", "resend 2..10; expect 6"),
        ("2", 5, "7=2|16=3|", "resend 2..4; expect 6"),
        ("2", 5, "7=20|16=30|", "resend 10..10; expect 6"),
        ("2", 5, "7=3|16=2|", "35=3|45=5|371=16|372=2|373=5|; expect 6"),
        ("2", 7, "7=2|16=0|", "resend 2..10; 35=2|7=5|16=0|"),
        // 10
        ("4", 7, "123=Y|36=9|", "35=2|7=5|16=0|"),
        ("4", 5, "123=Y|36=9|", "expect 9"),
        ("4", 4, "43=Y|123=Y|36=9|", ""),
        ("4", 4, "123=Y|36=9|", low),
        ("4", 5, "123=Y|36=5|", "35=3|45=5|371=36|372=4|373=5|; expect 6"),
        // 11
        ("4", 1, "36=9|", "expect 9"),
        ("4", 8, "36=5|", ""),
        ("4", 5, "36=4|", "35=3|45=5|371=36|372=4|373=5|"),
        // 13
        ("5", 5, "", "expect 6; 35=5|; close: logged out"),
        ("5", 7, "", "35=5|; close: logged out"),
        // 14
        ("1", 5, "", "35=3|45=5|371=112|372=1|373=1|; expect 6"),
        ("0", 5, "x=1|", "35=3|45=5|372=0|373=0|; expect 6"),
        ("0", 5, "112=|", "35=3|45=5|371=112|372=0|373=4|; expect 6"),
        ("0", 5, "34=5|", "35=3|45=5|371=34|372=0|; expect 6"),
        ("0", 5, "112=a|50=b|", "35=3|45=5|371=50|372=0|; expect 6"),
        ("A", 5, LOGON, "expect 6; 35=5|; close: unexpected Logon"),
    ] {
        assert_eq!(End::logged_on().send(kind, sequence, rest), expected, "{kind} {rest}");
    }
}

/// 2 and 3.
#[test]
fn bad_headers_end_the_session_and_garbled_bytes_do_not() {
    let good = body("0", 5, "");
    for (bytes, start) in [
        (framed(&good.replace("ALFA", "BETA")), "35=3|45=5|371=49|372=0|373=9|; expect 6; 35=5|"),
        (
            framed(&good.replace("14:30", "14:27")),
            "35=3|45=5|371=52|372=0|373=10|; expect 6; 35=5|",
        ),
        (framed(&good.replace("34=5|", "")), "35=5|; close: required tag missing"),
        (framed_as("FIX.4.4", &soh(&good)), "35=5|; close: BeginString"),
        (framed(&good.repeat(20)), "35=5|; close: message too long"),
    ] {
        let mut end = End::logged_on();
        assert_eq!(end.raw(b"noise"), "");
        assert_eq!(&end.raw(&bytes)[..start.len()], start);
        assert_eq!(end.send("D", 6, ORDER), "");
    }
}

/// 4, 6 and 12.
#[test]
fn timers() {
    let mut end = End::logged_on();
    end.0.sent(ms(1000));
    for expected in ["11s 35=0|", "12s 35=1|112=TEST|", "22s 35=0|"] {
        assert_eq!(end.wait(), expected);
    }
    assert_eq!(end.wait(), "24s 35=5|; close: no answer to a TestRequest");

    let (mut answered, mut ignored) = (End::logged_on(), End::logged_on());
    for end in [&mut answered, &mut ignored] {
        assert_eq!(show(end.0.logout(ms(0), "bye")), "35=5|");
    }
    assert_eq!(answered.send("5", 5, ""), "expect 6; close: logged out");
    assert_eq!(ignored.wait(), "2s close: no answer to a Logout");
}

#[test]
fn an_unanswered_resend_request_is_repeated_then_given_up() {
    let (mut end, mut log) = (End::logged_on(), String::new());
    for second in 0..40 {
        let bytes = soh(&body("0", 7 + second, ""));
        log += &show(end.0.receive(ms(second * 1000), UTC, Ok(Message::new(&bytes).unwrap())));
        log += &show(end.0.poll(ms(second * 1000)));
    }
    assert_eq!(log, "35=2|7=5|16=0|35=0|".repeat(3) + "35=5|; close: no answer to a ResendRequest");
}

#[test]
fn mutated_messages_are_delivered_only_in_turn() {
    let bodies = [("D", ORDER), ("A", LOGON), ("1", "112=a|"), ("2", "7=1|16=0|"), ("4", "36=9|")];
    let mut rng = Rng::with_seed(3);
    for _ in 0..30_000 {
        let (kind, rest) = bodies[rng.usize(..bodies.len())];
        let bytes = mutated(&mut rng, &soh(&body(kind, 5, rest)));
        let Some(message) = Message::new(&bytes) else { continue };
        let _ = Application::parse(&message);
        assert!(message.to_string().bytes().all(|byte| (32..127).contains(&byte)));
        for mut end in [End::connected(), End::logged_on()] {
            let open = end.0.is_logged_on();
            for action in end.0.receive(ms(0), UTC, Ok(message)) {
                match action {
                    Action::Deliver { sequence, .. } => assert!(open && sequence.get() == 5),
                    Action::Append(bytes) => {
                        assert!(Admin::parse(&Message::new(&bytes).unwrap()).unwrap().is_some())
                    }
                    _ => {}
                }
            }
        }
    }
}
