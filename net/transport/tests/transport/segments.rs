//! What the stack's TCP puts on the wire, and when it gives a slot back.

use std::collections::HashSet;
use std::time::Duration;

use etherparse::TcpHeader;
use insidequote_transport::{Config, ConnectionId, Subnet, Transport};

use crate::drivers::memory;
use crate::probe::{PEER_PORT, Probe, ipv4, reseal};
use crate::rig::{CLIENT, SERVER, TICK, config};

const PORT: u16 = 15_001;
const SECOND: Duration = Duration::from_secs(1);

fn listening(max_connections: usize) -> Probe {
    let config = Config { max_connections, ..Config::new(SERVER) };
    let mut probe = Probe::new(&config, Subnet::default());
    probe.side.net.listen(PORT).unwrap();
    probe
}

fn frame(header: TcpHeader, payload: &[u8]) -> Vec<u8> {
    let mut frame = Vec::new();
    ipv4(CLIENT, SERVER).tcp_header(header).write(&mut frame, payload).unwrap();
    frame
}

fn syn(from_port: u16) -> Vec<u8> {
    let mut header = TcpHeader::new(from_port, PORT, 0, u16::MAX);
    header.syn = true;
    frame(header, &[])
}

fn read(frame: &[u8]) -> (TcpHeader, &[u8]) {
    TcpHeader::from_slice(&frame[34..]).unwrap()
}

/// Returns the connection, and the header for the peer's first data.
fn handshake(probe: &mut Probe) -> (ConnectionId, TcpHeader) {
    let [reply] = probe.answer(&syn(PEER_PORT));
    let mut header = TcpHeader::new(PEER_PORT, PORT, 1, u16::MAX);
    header.ack = true;
    header.acknowledgment_number = read(&reply).0.sequence_number.wrapping_add(1);
    let [] = probe.answer(&frame(header.clone(), &[]));
    (probe.side.accepted.last().unwrap().1, header)
}

#[test]
fn the_ack_rides_on_the_reply_and_nothing_waits_for_nagle() {
    let mut probe = listening(1);
    let (connection, header) = handshake(&mut probe);
    probe.receive(&frame(header, b"order"));
    for payload in [b"accepted", b"executed"] {
        probe.side.net.send(connection, payload).unwrap();
        let [reply] = probe.turn();
        let (header, sent) = read(&reply);
        assert_eq!((header.acknowledgment_number, sent), (6, &payload[..]));
        let sum = header.calc_checksum_ipv4_raw(SERVER.octets(), CLIENT.octets(), sent);
        assert_eq!(sum, Ok(header.checksum));
    }
    assert!(probe.after(100 * TICK).is_empty());
    let repeated = probe.after(150 * TICK);
    assert_eq!(read(&repeated[0]).1, b"acceptedexecuted");
}

#[test]
fn unanswered_data_is_acknowledged_within_a_millisecond() {
    let mut probe = listening(1);
    let (_, header) = handshake(&mut probe);
    let [] = probe.answer(&frame(header, b"beat"));
    assert_eq!(read(&probe.after(TICK)[0]).0.acknowledgment_number, 5);
}

#[test]
fn initial_sequence_numbers_differ() {
    let first_number = |_| read(&listening(1).answer::<1>(&syn(PEER_PORT))[0]).0.sequence_number;
    assert!((0..8).map(first_number).collect::<HashSet<_>>().len() >= 7);
}

#[test]
fn a_half_open_handshake_times_out_unseen() {
    let mut probe = listening(1);
    let [_] = probe.answer(&syn(1));
    assert!(read(&probe.after(5 * SECOND)[0]).0.rst);
    handshake(&mut probe);
    assert_eq!(probe.side.net.counters().refused_connections, 0);
    assert_eq!(probe.side.closed, []);
}

#[test]
fn half_open_handshakes_do_not_lock_a_member_out() {
    let mut probe = listening(2);
    for port in 1..=10 {
        let [_] = probe.answer(&syn(port));
    }
    let (connection, _) = handshake(&mut probe);
    for port in 11..=20 {
        let [_] = probe.answer(&syn(port));
    }
    assert_eq!(probe.side.net.send(connection, b"in"), Ok(()));
}

#[test]
fn a_dead_peer_is_probed_and_given_up() {
    let mut probe = listening(1);
    let (connection, _) = handshake(&mut probe);
    let probes: usize = (0..29).map(|_| probe.after(SECOND).len()).sum();
    assert_eq!((probes, &probe.side.closed[..]), (3, &[][..]));
    assert!(read(&probe.after(SECOND)[0]).0.rst);
    let [] = probe.turn();
    assert_eq!(probe.side.closed, [connection]);
    handshake(&mut probe);
}

#[test]
fn a_connect_that_arp_cannot_resolve_times_out() {
    let mut probe = listening(1);
    let connection = probe.side.net.connect(std::net::SocketAddrV4::new(CLIENT, 1)).unwrap();
    (0..8).for_each(|_| drop(probe.after(SECOND)));
    assert_eq!(probe.side.closed, [connection]);
}

#[test]
fn bad_checksums_and_options_are_malformed() {
    let mut probe = listening(1);
    let (connection, mut header) = handshake(&mut probe);
    let mut corrupt = frame(header.clone(), b"order");
    corrupt[55] ^= 1;
    header.set_options_raw(&[2, 9, 0, 0]).unwrap();
    let mut short_header = frame(header.clone(), b"order");
    short_header[46] = 0x40;
    reseal(&mut short_header);
    for bad in [corrupt, frame(header, b"order"), short_header] {
        let [] = probe.answer(&bad);
    }
    assert_eq!(probe.side.net.counters().malformed, 3);
    assert_eq!(probe.side.streams[&connection], b"");
}

/// A FIN at the very edge of the window, then a segment half the sequence space away, trips an
/// assertion in smoltcp 0.14.
#[test]
fn a_segment_that_breaks_smoltcp_ends_only_its_connection() {
    let mut probe = listening(1);
    let (connection, mut header) = handshake(&mut probe);
    for number in 1..=32 {
        header.fin = number == 32;
        probe.receive(&frame(header.clone(), &[0; 1024]));
        header.sequence_number += 1024;
    }
    header.fin = false;
    header.sequence_number += (1 << 31) + 1;
    probe.receive(&frame(header, b"x"));
    probe.after(TICK);
    assert_eq!(probe.side.net.counters().malformed, 1);
    assert_eq!(probe.side.closed, [connection]);
    handshake(&mut probe);
}

#[test]
fn five_hundred_idle_connections_stay_open_and_quiet() {
    let mut rig = memory(&Config { max_connections: 500, send_buffer_bytes: 1024, ..config() });
    let listener = rig.server.net.listen(0).unwrap();
    let pairs: Vec<_> = (0..500).map(|_| rig.connect(listener)).collect();
    let before = rig.server.net.counters();
    rig.run(1000);
    assert_eq!(rig.server.net.counters(), before);
    // Well past the peer timeout: keep-alives hold them open.
    rig.run(300_000);
    assert!(rig.server.closed.is_empty() && rig.client.closed.is_empty());
    for &(server, _) in &pairs {
        rig.server.net.send(server, b"up").unwrap();
    }
    rig.until(|it| pairs.iter().all(|(_, client)| it.client.streams[client] == b"up"));
}
