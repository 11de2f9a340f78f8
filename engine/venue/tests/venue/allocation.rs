//! Nothing is allocated between a packet coming in and a packet going out.

use std::time::Duration;

use insidequote_protocols::ouch5::{EnterOrder, Options};
use insidequote_protocols::wire::{Code, Shares};

use crate::options::{alias, call};
use crate::rig::*;

#[test]
fn a_busy_market_allocates_nothing() {
    let mut rig = Rig::new();
    let (members, series) =
        (["fast", "managed", "datagram"].map(|port| rig.log_in(port)), alias(&rig));
    let mut random = fastrand::Rng::with_seed(1);
    let cents = |cents: u32| format!("{}.{:02}", cents / 100, cents % 100);
    for number in 1..6_000_u32 {
        let (member, side) = (members[random.usize(..3)], if random.bool() { b'B' } else { b'S' });
        let (near, earlier) = (random.u32(995..1_005), number.saturating_sub(random.u32(..20)));
        let plain = order(number, side, random.u32(1..500), &cents(near));
        match random.u8(..9) {
            0 => rig.quote(random.u8(b'A'..=b'C'), &cents(near - 3), &cents(near + 3)),
            1 => rig.option_quote(call("10"), &cents(near - 903), &cents(near - 897)),
            2 => rig.send(member, cancel(earlier, 0), PLAIN),
            3 => rig.send(member, replace(earlier, number, 300, &cents(near)), PLAIN),
            4 => {
                rig.send(member, plain, &Options { price_type: Some(Code(b'M')), ..Options::NONE })
            }
            5 => rig.send(
                member,
                plain,
                &Options { max_floor: Some(Shares::new(100)), ..Options::NONE },
            ),
            6 => rig.send(
                member,
                EnterOrder { symbol: series, price: price(&cents(near - 900)), ..plain },
                PLAIN,
            ),
            _ => rig.send(member, plain, PLAIN),
        }
    }
    rig.log_out(members[0]);
    rig.wait(Duration::from_secs(3));
    let replies = rig.replies(members[1]);
    for kind in ["Executed", "OrderPriorityUpdate", "OrderRestated", "Replaced", "Canceled"] {
        assert!(replies.iter().any(|reply| reply.starts_with(kind)), "no {kind}");
    }
    assert_eq!(rig.allocations, 0);
}
