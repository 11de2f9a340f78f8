//! Bad bytes are counted and dropped, or end their own connection, and nothing more.

use insidequote_protocols::ouch5::{EnterOrder, Options, PegOffset, Seconds};
use insidequote_protocols::wire::{Code, Shares};
use insidequote_transport::Transport;
use insidequote_venue::Counter;

use crate::rig::*;

#[test]
fn a_malformed_message_ends_only_its_own_connection() {
    let mut rig = Rig::new();
    let (careless, bystander) = (rig.log_in("fast"), rig.log_in("managed"));
    rig.send(careless, order(1, b'B', 100, "10.00"), PLAIN);
    rig.send_bytes(careless, b"O too short");
    assert!(rig.client(careless).ended.is_some());
    rig.send(bystander, order(1, b'S', 100, "10.00"), PLAIN);
    assert_eq!(rig.replies(bystander)[1], "Executed 1 100 10.0000 R");
    assert_eq!(rig.shard.counters().get(Counter::MalformedMessages), 1);
}

#[test]
fn garbage_on_every_socket_is_counted_and_gets_no_larger_reply() {
    let mut rig = Rig::new();
    let bystander = rig.log_in("datagram");
    let mut random = fastrand::Rng::with_seed(1);
    for _ in 0..500 {
        let garbage: Vec<_> = (0..random.usize(1..200)).map(|_| random.u8(..)).collect();
        for to in [UQDF, OPRA, rig.address("datagram")] {
            rig.datagram(to, &garbage);
            assert!(std::mem::take(&mut rig.stray_bytes).len() <= garbage.len());
        }
        let stranger = rig.outside.connect(rig.address("fast")).unwrap();
        rig.wait(std::time::Duration::from_millis(20));
        rig.outside.send(stranger, &garbage).unwrap();
        rig.outside.close(stranger);
        rig.settle();
    }
    let counters = rig.shard.counters();
    assert_eq!(counters.get(Counter::MalformedFeed), 1_000);
    assert!(counters.get(Counter::MalformedMessages) > 900);
    rig.send(bystander, order(1, b'B', 100, "10.00"), PLAIN);
    assert_eq!(rig.replies(bystander), ["Accepted 1 100 10.0000 Y"]);
    assert_eq!(rig.allocations, 0);
}

#[test]
fn no_mutation_of_an_order_panics_the_venue_or_its_recovery() {
    let mut rig = Rig::new();
    let member = rig.log_in("datagram");
    rig.quote(b'P', "9.99", "10.01");
    let options = Options {
        price_type: Some(Code(b'L')),
        peg_offset: Some(PegOffset::new(0)),
        min_quantity: Some(Shares::new(0)),
        expire_time: Some(Seconds::new(5)),
        ..Options::NONE
    };
    let mut random = fastrand::Rng::with_seed(2);
    for number in 1..5_000_u32 {
        let side = if random.bool() { b'B' } else { b'S' };
        let mut bytes = match random.u8(..3) {
            0 => replace(number.saturating_sub(random.u32(1..5)), number, 200, "10.00")
                .to_bytes(&options),
            _ => EnterOrder::to_bytes(&order(number, side, 100, "10.00"), &options),
        };
        // The numbers are left alone: a high one would only silence the rest.
        let at = random.usize(9..bytes.len());
        bytes[at] = if random.bool() { random.u8(..) } else { random.alphanumeric() as u8 };
        rig.send_bytes(member, &bytes);
    }
    let replies = rig.replies(member);
    for kind in ["Accepted", "Rejected", "Replaced", "Executed", "Canceled"] {
        assert!(replies.iter().any(|reply| reply.starts_with(kind)), "no {kind}");
    }
    let (dir, time) = rig.stop();
    Rig::open(dir, &configuration("", ""), time).unwrap();
}

#[test]
fn a_damaged_record_is_read_up_to_one_error() {
    let mut rig = Rig::new();
    let member = rig.log_in("datagram");
    rig.quote(b'P', "9.99", "10.01");
    rig.send(member, order(1, b'B', 100, "10.00"), PLAIN);
    rig.send(member, order(2, b'S', 100, "10.00"), PLAIN);
    rig.settle();
    let mut reader = insidequote_journal::Reader::open(&rig.dir.path().join("state")).unwrap();
    let (mut random, mut refused) = (fastrand::Rng::with_seed(3), 0);
    while let Some(record) = reader.next_record().unwrap() {
        for _ in 0..500 {
            let mut bytes = record.bytes.to_vec();
            *random.choice(&mut bytes).unwrap() = random.u8(..) >> random.u8(..8);
            let mut entries = insidequote_venue::record::entries(&bytes);
            refused += usize::from(entries.any(|entry| entry.is_err()));
            assert_eq!(entries.next(), None);
        }
    }
    assert!(refused > 500, "only {refused} were refused");
}
