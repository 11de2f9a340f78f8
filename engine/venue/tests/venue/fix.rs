//! FIX: its session, its dialects and the drop copy.

use std::time::Duration;

use insidequote_protocols::ouch5::Options;
use insidequote_protocols::wire::Alpha;
use insidequote_transport::Transport;
use insidequote_venue::Counter;

use crate::peer::*;
use crate::rig::*;

/// ClOrdID, OrigClOrdID, ExecType, OrdStatus, LeavesQty, CumQty and Text.
const STATE: &[u32] = &[11, 41, 150, 39, 151, 14, 58];

fn ports() -> [String; 4] {
    let copy = port("inet-copy", "drop-copy", "");
    [port("inet", "fix", ""), port("lite", "flite", ""), port("pearl", "pearl", ""), copy]
}

#[test]
fn an_order_is_filled_replaced_and_cancelled() {
    let mut rig = rig_with(&ports());
    let (mut member, other) = (Peer::log_on(&mut rig, "inet"), rig.log_in("fast"));
    rig.send(other, order(1, b'S', 100, "10.00"), PLAIN);
    rig.send(other, order(2, b'S', 200, "10.01"), PLAIN);
    member.say(&mut rig, &single("a", 1, 500, "10.01"));
    assert_eq!(
        member.hear(&rig, &[150, 32, 31, 151, 6, 9882]),
        ["8 0 0 0 500 0", "8 1 100 10 400 10 R", "8 1 200 10.01 200 10.006667 R"]
    );
    member.say(&mut rig, "35=G|11=b|41=a|55=XYZ|54=1|38=600|40=2|44=9.99");
    member.say(&mut rig, "35=F|11=c|41=a|55=XYZ|54=1");
    member.say(&mut rig, "35=G|11=d|41=b|55=XYZ|54=2|38=600|40=2|44=9.99");
    member.say(&mut rig, "35=F|11=e|41=b|55=XYZ|54=1");
    member.say(&mut rig, "35=F|11=f|41=never|55=XYZ|54=1");
    assert_eq!(
        member.hear(&rig, &[STATE, &[102]].concat()),
        [
            "8 b a 5 1 300 300",
            "9 c a 5 0",
            "9 d b 1 invalid-terms 2",
            "8 e b 4 4 0 300 user",
            "9 f never 8 1"
        ]
    );
    assert_eq!(rig.allocations, 0);
}

#[test]
fn a_replace_that_fails_a_rule_is_answered_and_takes_its_original() {
    let mut rig = rig_with(&ports());
    let mut member = Peer::log_on(&mut rig, "inet");
    rig.quote(b'P', "9.90", "10.00");
    member.say(&mut rig, &single("a", 1, 100, "9.95"));
    member.say(&mut rig, "35=G|11=b|41=a|55=XYZ|54=1|38=100|40=2|44=12");
    assert_eq!(member.hear(&rig, STATE), ["8 a 0 0 100 0", "8 a 4 4 0 0 lop", "9 b a 4 lop"]);
}

#[test]
fn each_dialect_has_its_own_ways() {
    let mut rig = rig_with(&ports());
    let [mut inet, mut lite, mut pearl] =
        ["inet", "lite", "pearl"].map(|it| Peer::log_on(&mut rig, it));
    rig.quote(b'P', "9.90", "10.00");
    for member in [&mut inet, &mut lite] {
        member.say(&mut rig, &single("a", 1, 100, "10.02"));
        member.say(&mut rig, &single("a", 1, 100, "9.00"));
        assert_eq!(member.hear(&rig, &[150, 44, 9392]), ["8 0 10 9.99", "8 D 10 9.99"]);
    }
    rig.quote(b'P', "9.90", "10.05");
    assert_eq!(inet.hear(&rig, &[150, 44, 9392, 378]), ["8 D 10.02 10.02 3"]);
    assert_eq!(lite.hear(&rig, &[]), NOTHING);
    lite.say(&mut rig, "35=2|7=1|16=1");
    assert_eq!(lite.hear_all(&mut rig, 1, &[340]), ["h 2"]);

    let option = |id: &str, more: &str| format!("35=D|11={id}|{CALL}|54=1|38=5|40=2|44=1.05{more}");
    for message in [option("a", "|1090=3|18=6"), option("a", ""), option("b", "|1090=21")] {
        pearl.say(&mut rig, &message);
    }
    pearl.say(&mut rig, &option("c", "").replace("202=10", "202=11"));
    assert_eq!(
        pearl.hear(&rig, &[11, 150, 202, 103, 58]),
        [
            "8 a 0 10",
            "8 a 8 10 6 duplicate-id",
            "8 b 8 10 0 invalid-terms",
            "8 c 8 11 1 unknown-symbol"
        ]
    );
}

#[test]
fn discretion_and_peg_differences_are_added_to_the_price() {
    let mut rig = rig_with(&ports());
    let (mut member, other) = (Peer::log_on(&mut rig, "inet"), rig.log_in("fast"));
    rig.quote(b'P', "9.90", "10.10");
    member.say(&mut rig, "35=D|11=peg|55=XYZ|54=2|38=100|40=P|18=R|211=0.02");
    member.say(&mut rig, &(single("range", 1, 100, "9.95") + "|388=0|389=0.05"));
    assert_eq!(member.hear(&rig, &[11, 44]), ["8 peg 10.12", "8 range 9.95"]);
    rig.send(other, order(1, b'S', 100, "10.00"), PLAIN);
    assert!(member.hear(&rig, &[11, 150, 31]).contains(&"8 range 2 10".into()));
}

#[test]
fn pearl_cancels_on_disconnect_only_what_asked_for_it() {
    let mut rig = rig_with(&ports());
    let option = |id: &str| format!("35=D|11={id}|{CALL}|54=1|38=5|40=2|44=1.05");
    let mut member = Peer::log_on(&mut rig, "pearl");
    member.say(&mut rig, &option("stays"));
    member.say(&mut rig, &(option("asks") + "|18=o"));
    member.hang_up(&mut rig);
    let mut member = Peer::resume(&mut rig, "pearl", 4, "|95=1|96=1");
    member.say(&mut rig, &option("session"));
    let mut rig = restart(rig, &ports());
    let mut member = Peer::resume(&mut rig, "pearl", 6, "");
    member.say(&mut rig, "35=2|7=4|16=7");
    assert_eq!(
        member.hear_all(&mut rig, 5, &[11, 58]),
        ["A", "8 asks disconnected", "4", "8 session", "8 session disconnected"]
    );
}

#[test]
fn numbers_and_missed_reports_outlive_the_connection_and_the_venue() {
    let mut rig = rig_with(&ports());
    let (mut member, other) = (Peer::log_on(&mut rig, "inet"), rig.log_in("fast"));
    member.say(&mut rig, &single("a", 1, 100, "10.00"));
    member.say(&mut rig, "35=1|112=ping");
    assert_eq!(member.hear(&rig, &[34, 112]), ["8 2", "0 3 ping"]);
    member.hang_up(&mut rig);
    rig.send(other, order(1, b'S', 100, "10.00"), PLAIN);
    let mut rig = restart(rig, &ports());

    let mut low = Peer::resume(&mut rig, "inet", 1, "|141=Y");
    assert_eq!(low.hear(&rig, &[58]), ["5 MsgSeqNum too low, expecting 4 but received 1"]);
    let mut member = Peer::resume(&mut rig, "inet", 5, "");
    assert_eq!(member.hear(&rig, &[34, 7]), ["A 6", "2 7 4"]);
    member.next = 4;
    member.say(&mut rig, "35=4|43=Y|123=Y|36=6");
    member.next = 6;
    member.say(&mut rig, "35=2|7=1|16=0");
    assert_eq!(
        member.hear_all(&mut rig, 5, &[34, 43, 36, 150]),
        ["4 1 Y 2", "8 2 Y 0", "4 3 Y 4", "8 4 Y 2", "4 5 Y 8"]
    );
    member.say(&mut rig, &single("a", 1, 100, "10.00"));
    assert_eq!(member.hear(&rig, &[]), NOTHING, "the ClOrdID is still used");
    assert_eq!(rig.allocations, 0);
}

#[test]
fn a_reset_or_a_new_day_starts_both_directions_again() {
    let text = configuration("schedule = 'us-eastern'", &ports().concat());
    let mut rig = Rig::with(&text, Duration::from_hours(10));
    let mut member = Peer::log_on(&mut rig, "lite");
    member.say(&mut rig, &single("a", 1, 100, "10.00"));
    let mut again = Peer::resume(&mut rig, "lite", 1, "|141=Y");
    assert_eq!(again.hear(&rig, &[34, 141]), ["A 1 Y"]);
    rig.jump_to(Duration::from_hours(34));
    rig.wait(Duration::from_millis(300));
    assert!(rig.closed.contains(&member.id) && rig.closed.contains(&again.id));
    let mut member = Peer::log_on(&mut rig, "lite");
    member.say(&mut rig, &single("a", 1, 100, "10.00"));
    assert_eq!(member.hear(&rig, &[11, 150]), ["8 a 0"]);
}

#[test]
fn a_stranger_changes_nothing_and_a_silent_member_is_tested_and_dropped() {
    let mut rig = rig_with(&ports());
    let (mut member, mut stranger) =
        (Peer::connect(&mut rig, "lite"), Peer::connect(&mut rig, "lite"));
    member.say(&mut rig, "35=A|98=0|108=1|554=secret");
    stranger.say(&mut rig, "35=A|98=0|108=1|141=Y|554=guess");
    assert!(stranger.hear(&rig, &[]).is_empty() && rig.closed == [stranger.id]);
    assert_eq!(rig.shard.counters().get(Counter::RefusedLogins), 1);
    rig.wait(Duration::from_secs(4));
    let heard = member.hear(&rig, &[58]);
    assert!(heard.contains(&"0".into()) && heard.contains(&"1".into()), "{heard:?}");
    assert_eq!(heard.last().unwrap(), "5 no answer to a TestRequest");
    assert!(rig.closed.contains(&member.id));
}

#[test]
fn bad_messages_get_the_right_kind_of_reject() {
    let mut rig = rig_with(&ports());
    let [mut member, mut copy] = ["inet", "inet-copy"].map(|it| Peer::log_on(&mut rig, it));
    member.say(&mut rig, "35=D|11=a|55=XYZ|54=1|40=2|44=10");
    member.say(&mut rig, "35=H|11=a");
    member.say(&mut rig, &single("b", 1, 100, "10.00001"));
    assert_eq!(
        member.hear(&rig, &[45, 371, 380, 58]),
        ["3 2 38 required tag missing", "j 3 3", "8 invalid-price"]
    );
    copy.say(&mut rig, &single("a", 1, 100, "10.00"));
    assert_eq!(copy.hear(&rig, &[380]), ["j 3"]);
}

#[test]
fn the_drop_copy_covers_each_of_the_firms_ports_and_no_other() {
    let tables = [("inet", "fix"), ("inet5", "ouch5"), ("inet4", "ouch42"), ("inetr", "rash")];
    let mut tables = tables.map(|(name, protocol)| port(name, protocol, "")).to_vec();
    let mut rig = rig_with(&tables);
    let five = rig.log_in("inet5");
    rig.send(five, order(7, b'B', 100, "10.04"), PLAIN);
    tables.push(port("inet-copy", "drop-copy", ""));
    let mut rig = restart(rig, &tables);
    let [mut copy, mut member] = ["inet-copy", "inet"].map(|it| Peer::log_on(&mut rig, it));
    let [four, rash] = ["inet4", "inetr"].map(|it| log_in_for_tokens(&mut rig, it));
    member.say(&mut rig, &single("f", 1, 100, "10.03"));
    rig.send_bytes(four, &ouch42_bytes(ouch42_order("o", b'B', 100, "10.02")));
    rig.send_bytes(rash, &rash_bytes(rash_order("r", b'B', 100, "10.01")));
    assert_eq!(copy.hear(&rig, &[57, 11, 150]), ["8 inet f 0", "8 inet4 o 0", "8 inetr r 0"]);
    let other = rig.log_in("fast");
    rig.send(other, order(1, b'S', 400, "10.00"), &Options::NONE);
    assert_eq!(
        copy.hear(&rig, &[57, 11, 17, 31]),
        ["8 inet5 7 1B 10.04", "8 inet f 2B 10.03", "8 inet4 o 3B 10.02", "8 inetr r 4B 10.01"]
    );
    assert_eq!(member.hear(&rig, &[17]).last().unwrap(), "8 2B");
    assert_eq!(rig.allocations, 0);
}

#[test]
fn a_members_text_never_adds_a_field() {
    let mut rig = rig_with(&[port("inet4", "ouch42", ""), ports().concat()]);
    let [mut copy, mut member] = ["inet-copy", "inet"].map(|it| Peer::log_on(&mut rig, it));
    let four = log_in_for_tokens(&mut rig, "inet4");
    let mut sly = ouch42_order("", b'B', 100, "10.00");
    sly.token = Alpha(*b"a\x0158=added\x01   ");
    rig.send_bytes(four, &ouch42_bytes(sly));
    assert_eq!(copy.hear(&rig, &[150, 11, 58]), ["8 0"]);
    member.say(&mut rig, &(single("58=x", 1, 100, "10.00") + "|354=9|355=a|58=add|"));
    member.say(&mut rig, &single("b\n", 1, 100, "10.00"));
    assert_eq!(member.hear(&rig, &[11, 58]), ["8 58=x", "3 incorrect data format"]);
    // The longest that a reject can repeat.
    let long = "x".repeat(64);
    member.say(&mut rig, &format!("35=D|50={long}|11={long}|55={long}|167={long}|54=1|38=1|40=1"));
    assert_eq!(member.hear(&rig, &[58]), ["8 unknown-symbol"]);
}

/// A stream of bytes on `port`, in two parts. Gives what came back.
fn answer_when_cut(rig: &mut Rig, port: &str, bytes: &[u8], cut: usize) -> Vec<u8> {
    let id = connect(rig, port);
    for part in [&bytes[..cut], &bytes[cut..]] {
        rig.outside.send(id, part).unwrap();
        rig.settle();
    }
    rig.outside.close(id);
    rig.streams.remove(&id).unwrap()
}

#[test]
fn every_stream_protocol_gives_the_same_result_wherever_it_is_cut() {
    use insidequote_protocols::soup::{self, LoginRequest, Packet};
    use insidequote_protocols::wire::Sequence;
    let tables = [port("four", "ouch42", ""), port("rash", "rash", ""), port("lite", "flite", "")];
    let mut rig = rig_with(&tables);
    for port in ["fast", "four", "rash"] {
        for cut in 1.. {
            let (token, mut bytes) = (cut.to_string(), Vec::new());
            let message = match port {
                "fast" => order(cut as u32, b'B', 100, "10.00").to_bytes(PLAIN).to_vec(),
                "four" => ouch42_bytes(ouch42_order(&token, b'B', 100, "10.00")),
                _ => rash_bytes(rash_order(&token, b'B', 100, "10.00")),
            };
            let login = LoginRequest { sequence: Sequence::new(cut as u64 + 1), ..rig.login(port) };
            soup::Client::new(Duration::ZERO, soup::Timing::default(), &login, &mut bytes);
            Packet::Unsequenced(&message).encode(&mut bytes);
            if cut == bytes.len() {
                break;
            }
            // After the login's answer: one packet, which is an Accepted.
            let answer = answer_when_cut(&mut rig, port, &bytes, cut).split_off(33);
            assert_eq!(answer.len(), 2 + usize::from(answer[1]), "{port} at {cut}");
            assert_eq!(answer[if port == "rash" { 11 } else { 3 }], b'A', "{port} at {cut}");
        }
    }
    for cut in 1.. {
        let mut member = Peer::connect(&mut rig, "lite");
        let mut bytes = member.frame(&rig, "35=A|98=0|108=30|141=Y|554=secret");
        bytes.extend(member.frame(&rig, &single(&format!("{cut:03}"), 1, 100, "10.00")));
        if cut == bytes.len() {
            break;
        }
        let answer = answer_when_cut(&mut rig, "lite", &bytes, cut);
        rig.streams.insert(member.id, answer);
        assert_eq!(member.hear(&rig, &[34, 150, 151]), ["A 1", "8 2 0 100"], "at {cut}");
        member.hang_up(&mut rig);
    }
    assert_eq!(rig.allocations, 0);
}
