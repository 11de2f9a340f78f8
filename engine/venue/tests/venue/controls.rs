//! Switches, broken trades, ports' limits, and OUCH 5.0's requests that go with them.

use std::time::Duration;

use insidequote_feed::{itch, tom};
use insidequote_matching::{
    ClientOrderId, InstrumentId, MatchNumber, OrderKey, PortId, Quantity, Reason,
};
use insidequote_protocols::ouch5::{
    DisableOrderEntry, EnableOrderEntry, EnterOrder, GroupId, MassCancel, ModifyOrder, Options,
    UserRefNum,
};
use insidequote_protocols::wire::{Alpha, Code, Shares};
use insidequote_venue::Counter;
use insidequote_venue::record::{BrokenTrade, Control};

use crate::options::alias;
use crate::peer::*;
use crate::rig::*;

fn id(rig: &Rig, port: &str) -> PortId {
    rig.shard.engine().directory().find_port(port).unwrap()
}

fn control(rig: &mut Rig, control: Control) {
    rig.shard.control(rig.now, control).unwrap();
    rig.settle();
}

#[test]
fn a_switch_stops_new_orders_but_not_cancels_and_outlives_a_restart() {
    let port = PortId(0);
    for (off, on, code) in [
        (Control::DisablePort { port, cancel: false }, Control::EnablePort { port }, 12),
        (Control::StopOrders(Reason::Halted), Control::ResumeOrders, 7),
    ] {
        let mut rig = Rig::new();
        let member = rig.log_in("fast");
        rig.send(member, order(1, b'B', 100, "10.00"), PLAIN);
        control(&mut rig, off);
        let mut rig = restart(rig, &[]);
        let member = rig.log_in("fast");
        rig.until(|rig| rig.client(member).heard.len() == 2);
        rig.replies(member);
        rig.send(member, order(2, b'B', 100, "10.00"), PLAIN);
        rig.send(member, replace(1, 3, 100, "10.01"), PLAIN);
        rig.send(member, cancel(1, 0), PLAIN);
        control(&mut rig, on);
        rig.send(member, order(4, b'B', 100, "10.00"), PLAIN);
        control(&mut rig, Control::DisablePort { port, cancel: true });
        let rest = ["Canceled 1 100 U", "Accepted 4 100 10.0000 Y", "Canceled 4 100 S"];
        let rejects = [2, 3].map(|number| format!("Rejected {number} {code}"));
        assert_eq!(rig.replies(member), [&rejects[..], &rest.map(String::from)].concat());
    }
}

#[test]
fn both_members_and_the_market_hear_of_a_broken_trade() {
    let tables =
        [("four", "ouch42"), ("rash", "rash"), ("pearl", "pearl"), ("fast-copy", "drop-copy")];
    let mut rig = rig_with(&tables.map(|(name, protocol)| port(name, protocol, "")));
    let [four, rash] = ["four", "rash"].map(|it| log_in_for_tokens(&mut rig, it));
    let [mut pearl, mut copy] = ["pearl", "fast-copy"].map(|it| Peer::log_on(&mut rig, it));
    let (five, series) = (rig.log_in("fast"), alias(&rig));
    rig.send_bytes(four, &ouch42_bytes(ouch42_order("o", b'B', 5, "1.05")));
    rig.send_bytes(rash, &rash_bytes(rash_order("r", b'S', 5, "1.05")));
    pearl.say(&mut rig, &format!("35=D|11=p|{CALL}|54=1|38=5|40=2|44=1.05"));
    rig.send(five, EnterOrder { symbol: series, ..order(1, b'S', 5, "1.05") }, PLAIN);
    let option = rig.shard.engine().directory().find(series).unwrap();
    for (number, instrument, ports) in
        [(1, InstrumentId(0), ["four", "rash"]), (2, option, ["pearl", "fast"])]
    {
        let [buy, sell] = ports.map(|port| OrderKey { port: id(&rig, port), id: ClientOrderId(1) });
        let (number, price, quantity) = (MatchNumber(number), "1.05".parse().unwrap(), Quantity(5));
        control(
            &mut rig,
            Control::BreakTrade(BrokenTrade { instrument, number, price, quantity, buy, sell }),
        );
    }
    assert_eq!(told(&mut rig, four).last().unwrap(), "BrokenTrade o 1 S");
    assert_eq!(told(&mut rig, rash).last().unwrap(), "BrokenTrade r 1 S");
    assert_eq!(rig.replies(five).last().unwrap(), "BrokenTrade 1");
    assert_eq!(pearl.hear(&rig, &[11, 20, 19, 32, 14]).last().unwrap(), "8 p 1 2B 5 0");
    assert_eq!(copy.hear(&rig, &[11, 20, 19, 202]).last().unwrap(), "8 1 1 2S 10");
    assert!(
        matches!(rig.itch.last(), Some(itch::Message::BrokenTrade(it)) if it.match_number.get() == 1)
    );
    assert!(
        matches!(rig.tom.last(), Some(tom::Message::TradeCancel(it)) if it.trade_id.get() == 2)
    );
}

#[test]
fn a_modify_keeps_priority() {
    let mut rig = Rig::new();
    let (member, other) = (rig.log_in("fast"), rig.log_in("managed"));
    rig.send(member, order(1, b'S', 300, "10.00"), PLAIN);
    rig.send(member, order(2, b'S', 300, "10.00"), PLAIN);
    rig.replies(member);
    for (side, quantity) in [(b'B', 100), (b'S', 400), (b'T', 100)] {
        let (user_ref_num, quantity) = (UserRefNum::new(1), Shares::new(quantity));
        rig.send(member, ModifyOrder { user_ref_num, side: Code(side), quantity }, PLAIN);
    }
    rig.send(other, order(1, b'B', 100, "10.00"), PLAIN);
    assert_eq!(rig.replies(member), ["OrderModified 1 100", "Executed 1 100 10.0000 A"]);
}

#[test]
fn a_mass_cancel_selects_by_group_and_side_and_a_member_can_disable_itself() {
    let mut rig = Rig::new();
    let member = rig.log_in("fast");
    let group = |group| Options { group_id: Some(GroupId::new(group)), ..Options::NONE };
    for (number, side, of) in [(1, b'B', 7), (2, b'S', 7), (3, b'T', 0), (4, b'S', 0), (5, b'B', 0)]
    {
        let limit = if side == b'B' { "9.00" } else { "11.00" };
        rig.send(member, order(number, side, 100, limit), &group(of));
    }
    rig.send(member, replace(1, 6, 100, "9.01"), PLAIN);
    rig.replies(member);
    let side = |side, options| Options { side: Some(Code(side)), ..options };
    let filters = [side(b'B', group(7)), side(b'T', Options::NONE), group(0), Options::NONE];
    for ((number, options), gone) in (7..).zip(filters).zip([&[6][..], &[3], &[4, 5], &[2]]) {
        let (firm, symbol) = (Alpha::BLANK, Alpha::BLANK);
        rig.send(
            member,
            MassCancel { user_ref_num: UserRefNum::new(number), firm, symbol },
            &options,
        );
        let mut expected = vec![format!("MassCancelResponse {number}")];
        expected.extend(gone.iter().map(|number| format!("Canceled {number} 100 U")));
        assert_eq!(rig.replies(member), expected);
    }
    let firm = Alpha::new("FAST").unwrap();
    rig.send(member, DisableOrderEntry { user_ref_num: UserRefNum::new(11), firm }, PLAIN);
    rig.send(member, order(12, b'B', 100, "9.00"), PLAIN);
    rig.send(member, EnableOrderEntry { user_ref_num: UserRefNum::new(13), firm }, PLAIN);
    rig.send(member, order(14, b'B', 100, "9.00"), PLAIN);
    assert_eq!(
        rig.replies(member),
        ["DisableResponse 11", "Rejected 12 12", "EnableResponse 13", "Accepted 14 100 9.0000 Y"]
    );
    assert_eq!(rig.allocations, 0);
}

#[test]
fn an_order_may_reach_each_limit_but_not_pass_it() {
    let limits = "max_order_size = 1000\nmax_order_value = 5000\nmax_open_orders = 2";
    let mut rig = rig_with(&[port("inet", "fix", limits)]);
    let mut member = Peer::log_on(&mut rig, "inet");
    rig.quote(b'P', "10.00", "10.10");
    let orders =
        [(1, 1001, "1"), (1, 501, "10"), (2, 501, "9.5"), (1, 1000, "5"), (1, 1, "5"), (1, 1, "5")];
    for (id, (side, quantity, limit)) in orders.into_iter().enumerate() {
        member.say(&mut rig, &single(&id.to_string(), side, quantity, limit));
    }
    member.say(&mut rig, "35=G|11=big|41=4|55=XYZ|54=1|38=2000|40=2|44=1");
    member.say(&mut rig, "35=G|11=fits|41=4|55=XYZ|54=1|38=2|40=2|44=1");
    assert_eq!(
        member.hear(&rig, &[150, 58]),
        [
            "8 8 size-limit",
            "8 8 value-limit",
            "8 8 value-limit",
            "8 0",
            "8 0",
            "8 8 open-order-limit",
            "9 size-limit",
            "8 5"
        ]
    );
}

#[test]
fn a_member_over_its_rate_is_rejected_and_then_dropped_and_hurts_nobody_else() {
    let tables = [port("rated", "ouch5", "max_message_rate = 10")];
    let mut rig = rig_with(&tables);
    let (member, other) = (rig.log_in("rated"), rig.log_in("fast"));
    for number in 1..=11 {
        rig.send(member, order(number, b'B', 100, "10.00"), PLAIN);
    }
    rig.send(member, cancel(1, 0), PLAIN);
    assert_eq!(
        rig.replies(member)[9..],
        ["Accepted 10 100 10.0000 Y", "Rejected 11 41", "Canceled 1 100 U"]
    );
    for _ in 0..9 {
        rig.send(member, cancel(1, 0), PLAIN);
    }
    assert!(rig.client(member).ended.is_some());
    rig.send(other, order(1, b'B', 100, "10.00"), PLAIN);
    assert_eq!(rig.replies(other), ["Accepted 1 100 10.0000 Y"]);
    rig.wait(Duration::from_secs(2));
    let member = rig.log_in("rated");
    rig.send(member, order(12, b'B', 100, "10.00"), PLAIN);
    assert_eq!(rig.replies(member), ["Accepted 12 100 10.0000 Y"]);
    // Recovery compares every answer with the journal's.
    restart(rig, &tables);
}

#[test]
fn only_listed_addresses_are_heard() {
    for more in ["", "transport = 'udp'"] {
        for (sources, admitted) in
            [("['10.0.0.3', '10.0.0.0/31']", false), ("['10.0.0.0/30']", true)]
        {
            let mut rig =
                rig_with(&[port("listed", "ouch5", &format!("sources = {sources}\n{more}"))]);
            let member = rig.log_in_with("listed", &rig.login("listed"));
            assert_eq!(rig.client(member).member.is_logged_in(), admitted);
        }
    }
}

#[test]
fn connections_that_never_log_in_keep_nobody_out() {
    let mut rig = rig_with(&[port("inet", "fix", "")]);
    let early = rig.log_in("fast");
    let idlers: Vec<_> = (0..200).map(|it| connect(&mut rig, ["fast", "inet"][it % 2])).collect();
    assert_eq!(rig.closed, idlers[..192]);
    assert_eq!(rig.shard.counters().get(Counter::DroppedConnections), 192);
    assert!(rig.client(early).ended.is_none());
    rig.log_in("fast");
    Peer::log_on(&mut rig, "inet");
    assert_eq!(rig.allocations, 0);
}
