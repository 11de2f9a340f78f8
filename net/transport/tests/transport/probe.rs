//! A stack with the far end of its cable in the test's hands. Frames are made and read by
//! `etherparse`, which shares no code with it.

use std::net::Ipv4Addr;
use std::time::Duration;

use etherparse::{IpHeaders, PacketBuilder, PacketBuilderStep};
use insidequote_transport::{Config, Link, Mac, MemoryLink, Stack, Subnet, Transmit};

use crate::rig::{SERVER, Side};

pub(crate) const STACK_MAC: Mac = [2, 0, 0, 0, 0, 1];
pub(crate) const PEER_MAC: Mac = [2, 0, 0, 0, 0, 9];
pub(crate) const PEER_PORT: u16 = 4000;

pub(crate) struct Probe {
    pub(crate) side: Side<Stack<MemoryLink>>,
    cable: MemoryLink,
    now: Duration,
}

impl Probe {
    pub(crate) fn new(config: &Config, subnet: Subnet) -> Self {
        let (link, cable) = MemoryLink::pair();
        let side = Side::new(Stack::new(link, config, &subnet).unwrap(), SERVER);
        let mut probe = Self { side, cable, now: Duration::ZERO };
        let [announcement] = probe.turn();
        assert!(announcement.ends_with(&arp(1, STACK_MAC, SERVER, [0; 6], SERVER)[12..]));
        probe
    }

    pub(crate) fn inject(&mut self, frame: &[u8]) {
        assert!(self.cable.transmit(frame.len(), None, |out| out.copy_from_slice(frame)));
    }

    /// Lets time pass, runs a turn, and returns what the stack sent.
    pub(crate) fn after(&mut self, time: Duration) -> Vec<Vec<u8>> {
        self.now += time;
        self.side.turn(self.now);
        let mut frames = Vec::new();
        while self.cable.receive(|_, frame| frames.push(frame.bytes.to_vec())) > 0 {}
        frames
    }

    /// Runs a turn in which the stack must send exactly `N` frames.
    #[track_caller]
    pub(crate) fn turn<const N: usize>(&mut self) -> [Vec<u8>; N] {
        self.after(Duration::ZERO).try_into().unwrap()
    }

    #[track_caller]
    pub(crate) fn answer<const N: usize>(&mut self, frame: &[u8]) -> [Vec<u8>; N] {
        self.inject(frame);
        self.turn()
    }

    pub(crate) fn receive(&mut self, frame: &[u8]) {
        self.inject(frame);
        self.side.receive(self.now);
    }
}

pub(crate) fn ipv4(from: Ipv4Addr, to: Ipv4Addr) -> PacketBuilderStep<IpHeaders> {
    PacketBuilder::ethernet2(PEER_MAC, STACK_MAC).ipv4(from.octets(), to.octets(), 64)
}

pub(crate) fn udp(from: Ipv4Addr, to: Ipv4Addr, port: u16, payload: &[u8]) -> Vec<u8> {
    let mut frame = Vec::new();
    ipv4(from, to).udp(PEER_PORT, port).write(&mut frame, payload).unwrap();
    frame
}

pub(crate) fn ping(from: Ipv4Addr) -> Vec<u8> {
    let mut frame = Vec::new();
    ipv4(from, SERVER).icmpv4_echo_request(7, 8).write(&mut frame, b"hello").unwrap();
    frame
}

/// Operation 1 asks everyone, and 2 answers `target_mac`.
pub(crate) fn arp(
    operation: u8,
    mac: Mac,
    sender: Ipv4Addr,
    target_mac: Mac,
    target: Ipv4Addr,
) -> Vec<u8> {
    let to = if operation == 1 { [0xff; 6] } else { target_mac };
    let kind = [8, 6, 0, 1, 8, 0, 6, 4, 0, operation];
    [&to[..], &mac, &kind, &mac, &sender.octets(), &target_mac, &target.octets()].concat()
}

/// An IGMPv2 query that allows a second for the answer, from a switch with no address.
pub(crate) fn igmp_query(group: Ipv4Addr) -> Vec<u8> {
    let ethernet = [&[1, 0, 0x5e, 0, 0, 1][..], &PEER_MAC, &[8, 0]].concat();
    let mut ip = [0x46, 0, 0, 32, 0, 0, 0, 0, 1, 2, 0, 0, 0, 0, 0, 0, 224, 0, 0, 1, 0x94, 4, 0, 0];
    let mut query = [[0x11, 10, 0, 0], group.octets()].concat();
    seal(&mut ip, 10, &[]);
    seal(&mut query, 2, &[]);
    [&ethernet[..], &ip, &query].concat()
}

pub(crate) fn tagged(frame: &[u8], vlan: u16) -> Vec<u8> {
    [&frame[..12], &[0x81, 0], &vlan.to_be_bytes(), &frame[12..]].concat()
}

/// Zero for bytes that hold their own correct checksum.
pub(crate) fn checksum(bytes: &[u8]) -> [u8; 2] {
    let sum = etherparse::checksum::Sum16BitWords::new().add_slice(bytes);
    sum.ones_complement().to_ne_bytes()
}

pub(crate) fn seal(bytes: &mut [u8], field: usize, pseudo_header: &[u8]) {
    bytes[field..field + 2].fill(0);
    let sum = checksum(&[pseudo_header, bytes].concat());
    bytes[field..field + 2].copy_from_slice(&sum);
}

/// Mends the checksums of an untagged frame with a plain IP header, so that an edit gets past them.
pub(crate) fn reseal(frame: &mut [u8]) {
    if frame.len() < 54 || frame[12..14] != [8, 0] {
        return;
    }
    let (ip, segment) = frame[14..].split_at_mut(20);
    seal(ip, 10, &[]);
    let pseudo_header = [&ip[12..], &[0, ip[9]], &(segment.len() as u16).to_be_bytes()].concat();
    match ip[9] {
        6 => seal(segment, 16, &pseudo_header),
        17 => seal(segment, 6, &pseudo_header),
        _ => seal(segment, 2, &[]),
    }
}
