//! Orders that go to an away market, and every way in which the broker can answer.

use std::time::Duration;

use insidequote_feed::itch;
use insidequote_protocols::ouch5::Options;
use insidequote_protocols::wire::Alpha;
use insidequote_transport::Transport;
use insidequote_venue::Counter;

use crate::peer::*;
use crate::rig::*;

const ROUTE: &Options = &Options { route: Some(Alpha(*b"SCAN")), ..Options::NONE };
const RESTS: [&str; 2] = ["OrderPriorityUpdate 1 10.0000 Z", "OrderRestated 1 9.9900"];

/// 300 shares, away at 10.00 under the name that is given last.
fn routed() -> (Rig, Who, Peer, String) {
    let mut rig = rig_with(&[BROKER.into()]);
    let (mut broker, member) = (broker(&mut rig), rig.log_in("managed"));
    rig.quote(b'P', "9.90", "10.00");
    rig.send(member, order(1, b'B', 300, "10.05"), ROUTE);
    assert_eq!(rig.replies(member), ["Accepted 1 300 10.0500 Y"]);
    let sent = broker.hear(&rig, &[55, 54, 38, 44, 59, 100, 11]).concat();
    let name = sent.strip_prefix("D XYZ 1 300 10 3 P ").expect(&sent).to_owned();
    (rig, member, broker, name)
}

fn fill(name: &str, shares: u32, price: &str, total: u32) -> String {
    format!("35=8|11={name}|20=0|150=1|39=1|32={shares}|31={price}|14={total}")
}

#[test]
fn each_fill_keeps_its_own_price_and_the_rest_comes_back() {
    let (mut rig, member, mut broker, name) = routed();
    broker.say(&mut rig, &format!("35=8|11={name}|20=0|150=0|39=0"));
    for (price, total) in [("9.995", 100), ("9.995", 100), ("10", 200)] {
        broker.say(&mut rig, &fill(&name, 100, price, total));
    }
    broker.say(&mut rig, &format!("35=8|11={name}|20=0|150=4|39=4"));
    let fills = ["Executed 1 100 9.9950 X", "Executed 1 100 10.0000 X"];
    assert_eq!(rig.replies(member), [fills, RESTS].concat());
    assert_eq!(broker.hear(&rig, &[]), NOTHING);
    assert_eq!(rig.allocations, 0);
}

#[test]
fn a_reject_of_any_kind_brings_the_order_back() {
    for reject in ["35=8|11=NAME|20=0|150=8|39=8", "35=3|45=2", "35=j|45=2|372=D|380=4"] {
        let (mut rig, member, mut broker, name) = routed();
        broker.say(&mut rig, &reject.replace("NAME", &name));
        assert_eq!(rig.replies(member), RESTS);
    }
}

#[test]
fn a_cancel_waits_for_the_order_to_come_back() {
    let (mut rig, member, mut broker, name) = routed();
    rig.send(member, cancel(1, 0), PLAIN);
    broker.say(&mut rig, &fill(&name, 100, "10", 100).replace("39=1", "39=4"));
    assert_eq!(
        rig.replies(member),
        ["CancelPending 1", "Executed 1 100 10.0000 X", "Canceled 1 200 U"]
    );
}

#[test]
fn silence_cancels_the_order_and_a_late_fill_is_counted_and_goes_to_no_member() {
    let (mut rig, member, mut broker, name) = routed();
    rig.wait(Duration::from_millis(4900));
    assert_eq!(rig.replies(member), NOTHING);
    rig.wait(Duration::from_millis(200));
    assert_eq!(rig.replies(member), ["CancelPending 1", "Canceled 1 300 Z"]);
    broker.say(&mut rig, &fill(&name, 100, "10", 100));
    broker.say(&mut rig, "35=2|7=2|16=0");
    assert_eq!(broker.hear(&rig, &[36]), ["4 3"], "it is not sent again");
    assert_eq!(rig.replies(member), NOTHING);
    let counted =
        [Counter::LostRoutes, Counter::UnmatchedFills].map(|it| rig.shard.counters().get(it));
    assert_eq!(counted, [1, 1]);
}

#[test]
fn a_fill_through_the_routed_price_is_not_passed_on() {
    let (mut rig, member, mut broker, name) = routed();
    broker.say(&mut rig, &fill(&name, 100, "10.01", 100));
    assert_eq!(rig.replies(member), ["CancelPending 1", "Canceled 1 300 Z"]);
    assert_eq!(rig.shard.counters().get(Counter::UnmatchedFills), 1);
}

#[test]
fn nothing_is_sent_while_the_line_is_down_and_it_is_called_again() {
    let (mut rig, member, broker, name) = routed();
    broker.hang_up(&mut rig);
    rig.send(member, order(2, b'B', 100, "10.05"), ROUTE);
    assert_eq!(rig.replies(member)[1], "OrderPriorityUpdate 2 10.0000 Z");
    let mut broker = pick_up(&mut rig);
    broker.next = 2;
    broker.say(&mut rig, "35=A|98=0|108=10");
    broker.say(&mut rig, "35=2|7=2|16=2");
    assert_eq!(broker.hear(&rig, &[34, 43, 11]), ["A 3".into(), format!("D 2 Y {name}")]);
    assert_eq!(rig.allocations, 0);
}

#[test]
fn a_restart_sends_nothing_twice_and_loses_no_fill() {
    let (mut rig, _, mut broker, name) = routed();
    broker.say(&mut rig, &fill(&name, 100, "10", 100));
    let (dir, time) = rig.stop();
    let mut rig =
        Rig::open(dir, &configuration("", BROKER), time + Duration::from_mins(1)).unwrap();
    rig.outside.listen(9000).unwrap();
    let mut broker = pick_up(&mut rig);
    broker.next = 4;
    broker.say(&mut rig, "35=A|98=0|108=10");
    assert_eq!(broker.hear(&rig, &[34, 7]), ["A 3", "2 4 3"]);
    broker.next = 3;
    broker.say(&mut rig, &fill(&name, 200, "10", 300));
    let member = rig.log_in_with("managed", &rig.login("managed"));
    rig.until(|rig| rig.client(member).heard.len() >= 4);
    assert_eq!(rig.replies(member)[2..], ["Executed 1 100 10.0000 X", "Executed 1 200 10.0000 X"]);
    assert_eq!(broker.hear(&rig, &[]), NOTHING);
}

#[test]
fn with_no_broker_a_routable_order_is_an_ordinary_one() {
    let mut rig = Rig::new();
    let member = rig.log_in("fast");
    rig.quote(b'P', "9.90", "10.00");
    rig.send(member, order(1, b'B', 300, "10.05"), ROUTE);
    assert_eq!(rig.replies(member), ["Accepted 1 300 10.0000 Z", RESTS[1]]);
}

/// SR-NASDAQ-2016-155's example. The away market's offers reach us as its ITCH shows them.
#[test]
fn the_collar_example_passes_with_a_second_venue_as_the_away_market() {
    let mut here = rig_with(&[port("rash", "rash", ""), BROKER.into()]);
    let mut away = rig_with(&[port("here", "fix", "")]);
    here.outside.listen(9000).unwrap();
    let (near, far) = (pick_up(&mut here).id, connect(&mut away, "here"));
    let carry = |from: &mut Rig, source, to: &mut Rig, sink| {
        to.outside.send(sink, &from.streams.remove(&source).unwrap()).unwrap();
        to.settle();
    };
    carry(&mut here, near, &mut away, far);
    carry(&mut away, far, &mut here, near);
    let show = |away: &Rig, here: &mut Rig| {
        let mut offers = Vec::new();
        for message in &away.itch {
            match message {
                itch::Message::AddOrder(it) => offers.push((it.reference, it.price)),
                itch::Message::OrderExecuted(it) => offers.retain(|offer| offer.0 != it.reference),
                _ => {}
            }
        }
        here.quote(b'P', "6.00", &offers.iter().map(|offer| offer.1).min().unwrap().to_string());
    };
    let (maker, seller) = (away.log_in("fast"), here.log_in("fast"));
    away.send(maker, order(1, b'S', 100, "6.05"), PLAIN);
    away.send(maker, order(2, b'S', 100, "6.45"), PLAIN);
    show(&away, &mut here);
    for (number, quantity, limit) in [(1, 100, "6.05"), (2, 100, "6.32"), (3, 400, "6.40")] {
        here.send(seller, order(number, b'S', quantity, limit), PLAIN);
    }
    let (buyer, mut peg) =
        (log_in_for_tokens(&mut here, "rash"), rash_order("peg", b'B', 500, "0"));
    (peg.instructions.peg_type.0, peg.instructions.route) = (b'P', Alpha(*b"SCAN"));
    here.send_bytes(buyer, &rash_bytes(peg));
    carry(&mut here, near, &mut away, far);
    show(&away, &mut here);
    carry(&mut away, far, &mut here, near);
    assert_eq!(
        told(&mut here, buyer),
        [
            "Accepted peg 500 0.0000",
            "Executed peg 100 6.0500 R 1",
            "Executed peg 100 6.0500 X 2",
            "Executed peg 100 6.3200 R 3",
            "Canceled peg 200 K"
        ]
    );
    assert_eq!(away.replies(maker).last().unwrap(), "Executed 1 100 6.0500 A");
}
