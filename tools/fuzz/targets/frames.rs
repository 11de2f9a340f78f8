//! Ethernet frames into the stack. The first byte picks the subnet.

#![no_main]

use std::collections::HashSet;
use std::net::{Ipv4Addr, SocketAddrV4};
use std::panic;
use std::sync::Mutex;
use std::time::Duration;

use etherparse::PacketBuilder;
use etherparse::checksum::Sum16BitWords;
use insidequote_fuzz::{pause, script, sow, steps};
use insidequote_transport::{
    Config, Event, Link, MAX_FRAME_BYTES, Mac, MemoryLink, Stack, Subnet, Transmit, Transport,
};

const US: Ipv4Addr = Ipv4Addr::new(10, 77, 0, 1);
const PEER: SocketAddrV4 = SocketAddrV4::new(Ipv4Addr::new(10, 77, 0, 2), 4000);
const GROUP: SocketAddrV4 = SocketAddrV4::new(Ipv4Addr::new(239, 129, 2, 3), PORT);
const OUR_MAC: Mac = [2, 0, 0, 0, 0, 1];
const PEER_MAC: Mac = [2, 0, 0, 0, 0, 9];
const PORT: u16 = 5000;
/// Stands for the random port from which the stack last connected.
const CALLING_PORT: u16 = 1;

const RAW: u8 = 1;
const CONNECT: u8 = 2;
const CLOSE: u8 = 4;
const FILL: u8 = 8;

static LAST_SMOLTCP_PANIC: Mutex<String> = Mutex::new(String::new());

libfuzzer_sys::fuzz_target!(
    init: {
        sow(seeds);
        let_smoltcp_unwind();
    },
    |data: &[u8]| {
        if panic::catch_unwind(|| run(data)).is_err() {
            panic!("the stack let a panic through: {}", LAST_SMOLTCP_PANIC.lock().unwrap());
        }
    }
);

/// The stack catches smoltcp's panics, but libFuzzer's hook would abort first.
fn let_smoltcp_unwind() {
    let abort = panic::take_hook();
    panic::set_hook(Box::new(move |info| {
        if info.location().is_some_and(|place| place.file().contains("/smoltcp-")) {
            *LAST_SMOLTCP_PANIC.lock().unwrap() = info.to_string();
        } else {
            abort(info);
        }
    }));
}

fn run(data: &[u8]) {
    let Some((&choice, script)) = data.split_first() else { return };
    let subnet = Subnet {
        prefix_bits: 24,
        gateway: (choice & 1 != 0).then_some(Ipv4Addr::new(10, 77, 0, 254)),
        vlan: (choice & 2 != 0).then_some(7),
    };
    let config = Config { max_connections: 2, send_buffer_bytes: 4096, ..Config::new(US) };
    let (link, mut cable) = MemoryLink::pair();
    let mut stack = Stack::new(link, &config, &subnet).unwrap();
    stack.listen(PORT).unwrap();
    stack.join(GROUP).unwrap();
    let socket = stack.bind(PORT).unwrap();

    let (mut now, mut syn) = (Duration::ZERO, Syn::default());
    let (mut open, mut latest) = (HashSet::new(), None);
    for (control, bytes) in steps(script) {
        now += pause(control);
        let mut frame = bytes[..bytes.len().min(MAX_FRAME_BYTES)].to_vec();
        if control & RAW == 0 {
            repair(&mut frame, syn);
        }
        assert!(cable.transmit(frame.len(), None, |out| out.copy_from_slice(&frame)));

        let (mut streams, mut datagrams) = (Vec::new(), Vec::new());
        stack.receive(now, |event| match event {
            Event::Accepted { connection, .. } => {
                assert!(open.insert(connection));
                latest = Some(connection);
            }
            Event::Connected { connection } => assert!(open.contains(&connection)),
            Event::Data { connection, bytes } => {
                assert!(open.contains(&connection) && !bytes.is_empty());
                streams.push((connection, bytes.to_vec()));
            }
            Event::Closed { connection } => assert!(open.remove(&connection)),
            Event::Datagram { from, bytes, .. } => datagrams.push((from, bytes.to_vec())),
        });
        streams.iter().for_each(|(connection, bytes)| _ = stack.send(*connection, bytes));
        datagrams.iter().for_each(|(to, bytes)| _ = stack.send_to(socket, *to, bytes));

        if control & CONNECT != 0
            && let Ok(connection) = stack.connect(PEER)
        {
            assert!(open.insert(connection));
            latest = Some(connection);
        }
        if let Some(connection) = latest.filter(|_| control & FILL != 0) {
            _ = stack.send(connection, &vec![1; stack.send_room(connection)]);
        }
        if let Some(connection) = latest.filter(|_| control & CLOSE != 0) {
            stack.close(connection);
        }
        stack.flush(now);
        while cable.receive(|_, frame| syn = Syn::of(frame.bytes).unwrap_or(syn)) > 0 {}
    }
}

/// The random numbers in the stack's last SYN, which no input could guess.
#[derive(Clone, Copy, Default)]
struct Syn {
    port: [u8; 2],
    sequence: u32,
}

impl Syn {
    fn of(frame: &[u8]) -> Option<Self> {
        let packet = etherparse::SlicedPacket::from_ethernet(frame).expect("a sound frame");
        let etherparse::TransportSlice::Tcp(tcp) = packet.transport? else { return None };
        let port = tcp.source_port().to_be_bytes();
        tcp.syn().then_some(Self { port, sequence: tcp.sequence_number() })
    }
}

/// Mends an IPv4 frame's checksums, and counts its acknowledgement from `syn`.
fn repair(frame: &mut [u8], syn: Syn) -> Option<()> {
    let packet = match frame.get_mut(12..)? {
        [8, 0, packet @ ..] | [0x81, 0, _, _, 8, 0, packet @ ..] => packet,
        _ => return None,
    };
    let header_len = usize::from(packet.first()? & 15).max(5) * 4;
    let stated = usize::from(u16::from_be_bytes(*packet.get(2..)?.first_chunk()?));
    // Zero asks for the true length, so that bytes can be added to a packet.
    let len = if stated == 0 { packet.len() } else { stated };
    packet[2..4].copy_from_slice(&(len as u16).to_be_bytes());
    seal(packet.get_mut(..header_len)?, 10, &[])?;

    let (ip, segment) = packet.get_mut(..len)?.split_at_mut_checked(header_len)?;
    let pseudo_header = [&ip[12..20], &[0, ip[9]], &(segment.len() as u16).to_be_bytes()].concat();
    match ip[9] {
        6 => {
            let number = segment.get_mut(8..)?.first_chunk_mut()?;
            *number = u32::from_be_bytes(*number).wrapping_add(syn.sequence).to_be_bytes();
            if segment[2..4] == CALLING_PORT.to_be_bytes() {
                segment[2..4].copy_from_slice(&syn.port);
            }
            seal(segment, 16, &pseudo_header)
        }
        17 => seal(segment, 6, &pseudo_header),
        _ => seal(segment, 2, &[]),
    }
}

fn seal(bytes: &mut [u8], field: usize, pseudo_header: &[u8]) -> Option<()> {
    bytes.get_mut(field..field + 2)?.fill(0);
    let sum = Sum16BitWords::new().add_slice(pseudo_header).add_slice(bytes).ones_complement();
    bytes[field..field + 2].copy_from_slice(&sum.to_ne_bytes());
    Some(())
}

fn seeds() -> Vec<Vec<u8>> {
    let packet = |to: Ipv4Addr, protocol, segment: &[u8]| {
        let ip = [8, 0, 0x45, 0, 0, 0, 0, 0, 0, 0, 64, protocol, 0, 0];
        [&OUR_MAC[..], &PEER_MAC, &ip, &PEER.ip().octets(), &to.octets(), segment].concat()
    };
    let tcp = |port, flags, sequence, acknowledged, payload: &[u8]| {
        let mut segment = etherparse::TcpHeader::new(PEER.port(), port, sequence, 8192);
        segment.acknowledgment_number = acknowledged;
        segment.set_options_raw(&[2, 4, 5, 0, 3, 3, 1, 4, 2]).unwrap();
        let mut header = segment.to_bytes();
        header[13] = flags;
        packet(US, 6, &[&header, payload].concat())
    };
    let udp = |to: Ipv4Addr| {
        let ip = PacketBuilder::ethernet2(PEER_MAC, OUR_MAC).ipv4([10, 77, 0, 3], to.octets(), 9);
        let mut frame = Vec::new();
        ip.udp(PEER.port(), PORT).write(&mut frame, b"an order").unwrap();
        frame
    };
    let arp = |operation, host| {
        let (kind, sender) = ([8, 6, 0, 1, 8, 0, 6, 4, 0, operation], [10, 77, 0, host]);
        [&OUR_MAC[..], &PEER_MAC, &kind, &PEER_MAC, &sender, &OUR_MAC, &US.octets()].concat()
    };
    let (fin, syn, ack) = (1, 2, 16);
    let talk = |port, ending| {
        [
            (0, tcp(port, ack, 1, 1, b"one")),
            (0, tcp(port, ack, 7, 4, b"six")),
            (FILL, tcp(port, ack, 4, 4, b"two")),
            (0x80 | ending, tcp(port, ack, 10, 900, b"")),
            (0x20, tcp(port, fin | ack, 10, 900, b"")),
            (0xa0, tcp(port, ack, 11, 4101, b"")),
        ]
    };
    let calling = [(CONNECT, arp(2, 2)), (0, tcp(CALLING_PORT, syn | ack, 0, 1, b""))];
    let query = packet(Ipv4Addr::new(224, 0, 0, 1), 2, &[0x11, 10, 0, 0, 0, 0, 0, 0]);
    let conversations = [
        vec![(0, arp(1, 2)), (0, packet(US, 1, b"\x08\0\0\0\0\x07\0\x08hello"))],
        vec![(0, udp(US)), (0x80, udp(*GROUP.ip())), (0, arp(2, 3))],
        vec![(0xc0, query.clone()), (0xa0, query)],
        [&[(0, tcp(PORT, syn, 0, 0, b""))][..], &talk(PORT, 0)].concat(),
        [&calling[..], &talk(CALLING_PORT, CLOSE)].concat(),
    ];
    let tagged = |(control, frame): &(u8, Vec<u8>)| {
        (*control, [&frame[..12], &[0x81, 0, 0, 7], &frame[12..]].concat())
    };
    conversations
        .iter()
        .flat_map(|it| [script(0, it.clone()), script(3, it.iter().map(tagged))])
        .collect()
}
