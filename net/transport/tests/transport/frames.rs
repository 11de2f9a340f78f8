//! VLAN, ARP, ICMP, IGMP and UDP, frame by frame.

use std::net::{Ipv4Addr, SocketAddrV4};
use std::time::Duration;

use etherparse::PacketBuilder;
use insidequote_transport::{Error, MemoryLink, SocketId, Stack, Subnet, Transport};

use crate::probe::{
    PEER_MAC, PEER_PORT, Probe, STACK_MAC, arp, checksum, igmp_query, ping, reseal, tagged, udp,
};
use crate::rig::{CLIENT, GROUP, SERVER, config};

const PORT: u16 = 5000;
const PEER: SocketAddrV4 = SocketAddrV4::new(CLIENT, PEER_PORT);
const FAR: SocketAddrV4 = SocketAddrV4::new(Ipv4Addr::new(192, 0, 2, 7), PEER_PORT);
const SECOND: Duration = Duration::from_secs(1);

fn bound(subnet: Subnet) -> (Probe, SocketId) {
    let mut probe = Probe::new(&config(), subnet);
    let socket = probe.side.net.bind(PORT).unwrap();
    (probe, socket)
}

fn datagram_to(to: SocketAddrV4, payload: &[u8]) -> Vec<u8> {
    let mut frame = Vec::new();
    let ip =
        PacketBuilder::ethernet2(STACK_MAC, PEER_MAC).ipv4(SERVER.octets(), to.ip().octets(), 64);
    ip.udp(PORT, to.port()).write(&mut frame, payload).unwrap();
    frame
}

fn who_has(target: Ipv4Addr) -> Vec<u8> {
    arp(1, STACK_MAC, SERVER, [0; 6], target)
}

#[test]
fn any_tag_is_accepted_without_a_vlan() {
    let (mut probe, socket) = bound(Subnet::default());
    probe.receive(&tagged(&udp(CLIENT, SERVER, PORT, b"in"), 141));
    assert_eq!(probe.side.datagrams, [(socket, PEER, b"in".to_vec())]);
}

#[test]
fn a_vlan_tags_our_frames_and_shuts_out_others() {
    let (mut probe, socket) = bound(Subnet { vlan: Some(141), ..Subnet::default() });
    probe.receive(&tagged(&udp(CLIENT, SERVER, PORT, b"other"), 142));
    probe.receive(&tagged(&udp(CLIENT, SERVER, PORT, b"ours"), 0xa000 | 141));
    assert_eq!(probe.side.datagrams, [(socket, PEER, b"ours".to_vec())]);
    assert!(probe.side.net.send_to(socket, PEER, &[1; 1472]));
    assert_eq!(probe.turn(), [tagged(&datagram_to(PEER, &[1; 1472]), 141)]);
}

#[test]
fn arp_is_answered_for_our_address_alone() {
    let (mut probe, _) = bound(Subnet::default());
    let [] = probe.answer(&arp(1, PEER_MAC, CLIENT, [0; 6], [10, 77, 0, 3].into()));
    let reply = probe.answer(&arp(1, PEER_MAC, CLIENT, [0; 6], SERVER));
    assert_eq!(reply, [arp(2, STACK_MAC, SERVER, PEER_MAC, CLIENT)]);
}

#[test]
fn datagrams_wait_for_arp_and_keep_their_order() {
    let (mut probe, socket) = bound(Subnet::default());
    assert!(probe.side.net.send_to(socket, PEER, b"1"));
    assert_eq!(probe.turn(), [who_has(CLIENT)]);
    assert_eq!(probe.after(SECOND), [who_has(CLIENT)]);
    probe.receive(&arp(2, PEER_MAC, CLIENT, STACK_MAC, SERVER));
    assert!(probe.side.net.send_to(socket, PEER, b"2"));
    assert_eq!(probe.turn(), [datagram_to(PEER, b"1"), datagram_to(PEER, b"2")]);

    // An old entry is confirmed without holding traffic up.
    assert!(probe.after(61 * SECOND).is_empty());
    assert!(probe.side.net.send_to(socket, PEER, b"3"));
    assert_eq!(probe.turn(), [who_has(CLIENT), datagram_to(PEER, b"3")]);
}

#[test]
fn a_silent_host_fills_the_wait_and_is_given_up() {
    let (mut probe, socket) = bound(Subnet::default());
    let taken = (0..100).take_while(|_| probe.side.net.send_to(socket, PEER, b"x")).count();
    assert_eq!((taken, probe.turn()), (64, [who_has(CLIENT)]));
    probe.after(3 * SECOND);
    assert_eq!(probe.side.net.counters().dropped, 64);
}

#[test]
fn other_subnets_go_through_the_gateway() {
    let (mut probe, socket) = bound(Subnet::default());
    assert!(matches!(probe.side.net.connect(FAR), Err(Error::NoRoute(_))));
    assert!(probe.side.net.send_to(socket, FAR, b"far"));
    assert_eq!((probe.turn(), probe.side.net.counters().dropped), ([], 1));

    let (mut probe, socket) = bound(Subnet { gateway: Some(CLIENT), ..Subnet::default() });
    assert!(probe.side.net.send_to(socket, FAR, b"far"));
    assert_eq!(probe.turn(), [who_has(CLIENT)]);
    let sent = probe.answer(&arp(2, PEER_MAC, CLIENT, STACK_MAC, SERVER));
    assert_eq!(sent, [datagram_to(FAR, b"far")]);
}

#[test]
fn every_sender_is_answered_without_arp_however_many() {
    let (mut probe, socket) = bound(Subnet::default());
    for burst in 0..200 {
        let sender = |number| SocketAddrV4::new([10, 1, burst, number].into(), PEER_PORT);
        let senders: [_; 32] = std::array::from_fn(|number| sender(number as u8));
        for sender in senders {
            probe.inject(&udp(*sender.ip(), SERVER, PORT, b"?"));
        }
        let [] = probe.turn();
        assert!(senders.iter().all(|&it| probe.side.net.send_to(socket, it, b"!")));
        assert_eq!(probe.turn(), senders.map(|it| datagram_to(it, b"!")));
    }
}

#[test]
fn ping_is_answered() {
    let (mut probe, _) = bound(Subnet::default());
    let mut reply = Vec::new();
    let ip =
        PacketBuilder::ethernet2(STACK_MAC, PEER_MAC).ipv4(SERVER.octets(), CLIENT.octets(), 64);
    ip.icmpv4_echo_reply(7, 8).write(&mut reply, b"hello").unwrap();
    assert_eq!(probe.answer(&ping(CLIENT)), [reply]);
}

#[test]
fn a_join_is_reported_twice_and_again_when_asked() {
    let (mut probe, _) = bound(Subnet::default());
    probe.side.net.join(GROUP).unwrap();
    let [report] = probe.turn();
    let (ip, message) = report[14..].split_at(24);
    assert_eq!(report[..6], [1, 0, 0x5e, 1, 2, 3]);
    assert_eq!((ip[0], ip[8], ip[9], &ip[20..]), (0x46, 1, 2, &[0x94, 4, 0, 0][..]));
    assert_eq!((message[0], &message[4..]), (0x16, &GROUP.ip().octets()[..]));
    assert_eq!((checksum(ip), checksum(message)), ([0, 0], [0, 0]));
    assert_eq!(probe.after(SECOND), [&report[..]]);
    assert!(probe.after(100 * SECOND).is_empty());

    for (asked, answers) in [([0; 4], 1), (GROUP.ip().octets(), 1), ([239, 9, 9, 9], 0)] {
        probe.receive(&igmp_query(asked.into()));
        assert_eq!(probe.after(SECOND), vec![&report[..]; answers]);
    }
}

#[test]
fn malformed_frames_are_counted_and_dropped() {
    let (mut probe, _) = bound(Subnet::default());
    let good = udp(CLIENT, SERVER, PORT, &[5; 40]);
    let edited = |offset: usize, value| {
        let mut frame = good.clone();
        frame[offset] = value;
        frame
    };
    let resealed = |offset, value| {
        let mut frame = edited(offset, value);
        reseal(&mut frame);
        frame
    };
    let mut with_option = igmp_query(Ipv4Addr::UNSPECIFIED);
    with_option[23] = 17;
    with_option[26..30].copy_from_slice(&CLIENT.octets());
    crate::probe::seal(&mut with_option[14..38], 10, &[]);
    let cases = [
        ("runt", good[..13].to_vec()),
        ("cut tag", tagged(&good, 1)[..16].to_vec()),
        ("cut packet", good[..good.len() - 1].to_vec()),
        ("cut ARP", who_has(SERVER)[..41].to_vec()),
        ("IP checksum", edited(22, 1)),
        ("UDP checksum", edited(50, 6)),
        ("IP version", resealed(14, 0x65)),
        ("IP header length", resealed(14, 0x44)),
        ("IP option", with_option),
        ("first fragment", resealed(20, 0x20)),
        ("later fragment", resealed(21, 1)),
        ("multicast source", resealed(26, 224)),
        ("UDP too long", resealed(39, 49)),
        ("UDP too short", resealed(39, 7)),
    ];
    for (count, (name, frame)) in (1..).zip(cases) {
        let [] = probe.answer(&frame);
        assert_eq!(probe.side.net.counters().malformed, count, "{name}");
    }
    assert_eq!(probe.side.datagrams, []);

    // Padding, and UDP without a checksum, are both sound.
    let mut padded = [&good[..], &[9; 7]].concat();
    padded[40..42].fill(0);
    probe.receive(&padded);
    assert_eq!(probe.side.datagrams[0].2, [5; 40]);
}

#[test]
fn bad_subnets_are_refused() {
    let subnet = Subnet::default();
    for bad in [
        Subnet { prefix_bits: 33, ..subnet },
        Subnet { vlan: Some(4095), ..subnet },
        Subnet { gateway: Some(*FAR.ip()), ..subnet },
    ] {
        let stack = Stack::new(MemoryLink::pair().0, &config(), &bad);
        assert!(matches!(stack, Err(Error::Config(_))), "{bad:?}");
    }
}
