//! OUCH 4.2 and RASH.

use insidequote_matching::{Command, MatchNumber};
use insidequote_protocols::wire::{Alpha, Code, Shares};
use insidequote_protocols::{ouch42, rash};

use crate::peer::*;
use crate::rig::*;

#[test]
fn an_ouch42_order_is_filled_replaced_modified_and_cancelled() {
    for more in ["", "transport = 'udp'"] {
        let mut rig = rig_with(&[port("four", "ouch42", more)]);
        let (member, other) = (log_in_for_tokens(&mut rig, "four"), rig.log_in("fast"));
        rig.send(other, order(1, b'B', 100, "10.00"), PLAIN);
        let token = Alpha::new("b").unwrap();
        for message in [
            ouch42_bytes(ouch42_order("a", b'S', 500, "10.00")),
            ouch42_bytes(ouch42_order("a", b'S', 900, "10.00")),
            ouch42_bytes(replacement("a", "b", 600, "10.05")),
            ouch42_bytes(ouch42::ModifyOrder { token, side: Code(b'T'), shares: Shares::new(300) }),
            ouch42_bytes(ouch42::CancelOrder { token, shares: Shares::new(200) }),
            ouch42_bytes(ouch42::ReplaceOrder {
                display: Code(b'?'),
                ..replacement("b", "c", 600, "10.05")
            }),
            ouch42_bytes(ouch42::EnterOrder {
                symbol: Alpha::new("NONE").unwrap(),
                ..ouch42_order("c", b'S', 1, "1")
            }),
            ouch42_bytes(ouch42_order("c", b'S', 100, "10.00")),
        ] {
            rig.send_bytes(member, &message);
        }
        assert_eq!(
            told(&mut rig, member),
            [
                "Accepted a 500 10.0000",
                "Executed a 100 10.0000 R 1",
                "Replaced b 500 10.0500 a",
                "Modified b 300",
                "Canceled b 100 U",
                "Canceled b 200 Z",
                "Rejected c S"
            ]
        );
        assert_eq!(rig.allocations, 0);
    }
}

#[test]
fn a_token_is_remembered_while_its_order_is_open_or_there_is_room() {
    let tables = [port("four", "ouch42", "order_ids = 4")];
    let mut rig = rig_with(&tables);
    let member = log_in_for_tokens(&mut rig, "four");
    for (token, shares) in [("open", 100), ("1", 0), ("2", 0), ("3", 0), ("4", 0)] {
        rig.send_bytes(member, &ouch42_bytes(ouch42_order(token, b'B', shares, "10.00")));
    }
    let mut rig = restart(rig, &tables);
    let member = log_in_for_tokens(&mut rig, "four");
    rig.until(|rig| rig.client(member).heard.len() == 6);
    told(&mut rig, member);
    for token in ["open", "4", "1", "5", "6"] {
        rig.send_bytes(member, &ouch42_bytes(ouch42_order(token, b'B', 100, "10.00")));
    }
    assert_eq!(
        told(&mut rig, member),
        ["Accepted 1 100 10.0000", "Accepted 5 100 10.0000", "Rejected 6 O"]
    );
}

#[test]
fn a_rash_peg_follows_the_market_and_a_wide_match_number_loses_no_fill() {
    let mut rig = rig_with(&[port("rash", "rash", "")]);
    let (member, other) = (log_in_for_tokens(&mut rig, "rash"), rig.log_in("fast"));
    let first_match = MatchNumber(7_000_000_000_123);
    rig.shard.command(rig.now, Command::NumberFrom { first_match }).unwrap();
    rig.quote(b'P', "9.90", "10.10");
    let mut peg = rash_order("peg", b'B', 999_999, "0");
    peg.instructions.peg_type = Code(b'R');
    peg.instructions.peg_difference = rash::PegDifference::new(100);
    rig.send_bytes(member, &rash_bytes(peg));
    rig.send_bytes(member, &rash_bytes(rash_order("free", b'B', 100, "0")));
    rig.quote(b'P', "9.95", "10.10");
    rig.send(other, order(1, b'S', 100, "9.95"), PLAIN);
    let cancel = rash::CancelOrder { token: peg.order.token, shares: Shares::new(0) };
    rig.send_bytes(member, &rash_bytes(cancel));
    assert_eq!(
        told(&mut rig, member),
        [
            "Accepted peg 999999 0.0000",
            "Rejected free X",
            "Executed peg 100 9.9600 J 123",
            "Canceled peg 999899 U"
        ]
    );
    assert_eq!(rig.allocations, 0);
}
