//! SoupBinTCP, the UDP framing, OUCH 5.0, OUCH 4.2 and RASH.

#![no_main]

use std::time::Duration;

use insidequote_fuzz::{assert_printable, input, pause, script, sow, steps};
use insidequote_protocols::soup::{self, Credentials, LoginRequest, Packet, Refusal, SessionName};
use insidequote_protocols::wire::{Alpha, Line, Sequence};
use insidequote_protocols::{ouch5, ouch42, rash, udp};

const SOUP: u8 = 0;
const UDP: u8 = 1;
const FIRST_CODEC: u8 = 2;
const SESSION: SessionName = Alpha(*b"TODAY     ");

/// Parses a message, prints it, and encodes it again.
macro_rules! codec {
    ($direction:ty, |$parsed:ident| $encode:expr) => {
        |bytes| {
            let $parsed = <$direction>::parse(bytes).inspect_err(|it| assert_printable(it)).ok()?;
            assert_printable(Line(&$parsed));
            Some($encode.to_vec())
        }
    };
}

type Codec = fn(&[u8]) -> Option<Vec<u8>>;

const CODECS: [Codec; 6] = [
    codec!(ouch5::Inbound, |it| {
        it.message.to_bytes(&it.appendage.options().unwrap_or(it.appendage.usable_options()))
    }),
    codec!(ouch5::Outbound, |it| it.message.to_bytes(&it.appendage.usable_options())),
    codec!(ouch42::Inbound, |it| it.to_bytes()),
    codec!(ouch42::Outbound, |it| it.to_bytes()),
    codec!(rash::Inbound, |it| it.to_bytes().unwrap()),
    codec!(rash::Outbound, |it| it.to_bytes().unwrap()),
];

libfuzzer_sys::fuzz_target!(init: sow(seeds), |data: &[u8]| {
    let Some((&parser, bytes)) = data.split_first() else { return };
    match parser % 8 {
        SOUP => soup_sessions(bytes),
        UDP => udp_sessions(bytes),
        codec => {
            let recode = CODECS[usize::from(codec - FIRST_CODEC)];
            if let Some(again) = recode(bytes) {
                assert_eq!(recode(&again), Some(again));
            }
        }
    }
});

fn login() -> LoginRequest {
    LoginRequest::new(Credentials::new("ALPHA", "sandbox").unwrap())
}

fn encoded(packet: Packet<'_>) -> Vec<u8> {
    let mut bytes = Vec::new();
    packet.encode(&mut bytes);
    bytes
}

/// Each step is a piece of one stream, which both ends hear.
fn soup_sessions(script: &[u8]) {
    let (mut now, timing, out) = (Duration::ZERO, soup::Timing::default(), &mut Vec::new());
    let mut server = soup::Server::new(now, timing);
    let mut client = soup::Client::new(now, timing, &login(), out);
    let (mut deframer, mut stream, mut split) = (soup::Deframer::<256>::new(), vec![], vec![]);
    for (control, mut piece) in steps(script) {
        now += pause(control);
        stream.extend(piece);
        while let Ok(Some(packet)) = deframer.next(&mut piece) {
            assert_printable(Line(&packet));
            split.push(encoded(packet));
            match server.receive(now, packet) {
                Ok(Some(soup::ServerEvent::Login(asked))) if asked.wants(SESSION) => {
                    let first = soup::resume_at(asked.sequence, Sequence::new(9));
                    server.accept(now, SESSION, first, out);
                }
                Ok(Some(soup::ServerEvent::Login(_))) => server.reject(Refusal::NotAuthorized, out),
                Ok(Some(soup::ServerEvent::Message(message))) => server.send(now, message, out),
                Ok(None) => {}
                Err(why) => assert_printable(why),
            }
            match client.receive(now, packet) {
                Ok(Some(_)) => client.send(now, b"an order", out),
                Ok(None) => {}
                Err(why) => assert_printable(why),
            }
        }
        assert!(server.poll(now, out).is_err() || server.deadline() > now);
        assert!(client.poll(now, out).is_err() || client.deadline() > now);
    }
    Packet::LoginRequest(client.resume()).encode(out);

    let (whole, error) = deframe(&stream);
    assert_eq!((&whole, error), (&split, deframer.next(&mut &[][..]).err()));
    assert_eq!(deframe(&whole.concat()), (whole, None));
    assert_eq!(deframe(out).1.filter(|it| !matches!(it, soup::Malformed::Oversize { .. })), None);
}

fn deframe(mut stream: &[u8]) -> (Vec<Vec<u8>>, Option<soup::Malformed>) {
    let (mut deframer, mut packets) = (soup::Deframer::<256>::new(), Vec::new());
    loop {
        match deframer.next(&mut stream) {
            Ok(Some(packet)) => packets.push(encoded(packet)),
            end => return (packets, end.err()),
        }
    }
}

struct Log(Vec<Vec<u8>>);

impl udp::Stream for Log {
    fn message(&mut self, sequence: Sequence) -> Option<&[u8]> {
        self.0.get(usize::try_from(sequence.get().checked_sub(1)?).ok()?).map(Vec::as_slice)
    }
}

const TO_SERVER: u8 = 0;
const TO_CLIENT: u8 = 1;
const SEND: u8 = 2;
const LOG_OUT: u8 = 3;
const LOG_IN_AGAIN: u8 = 4;
const END_SESSION: u8 = 5;
const NEW_CLIENT: u8 = 6;

/// A real client and server talk. A step delivers a recent datagram with its payload XORed in,
/// so that damaged datagrams still carry the session's token.
fn udp_sessions(script: &[u8]) {
    let (mut now, settings) = (Duration::ZERO, udp::Settings::default());
    let new_client = |now, id| udp::Client::new(now, settings, udp::ClientId::new(id), &login());
    let (mut client, mut server) = (new_client(now, 0), udp::Server::new(settings));
    let (mut tokens, mut log) = (udp::Tokens::new([0; 32]), Log(Vec::new()));
    let (mut to_server, mut to_client, mut address) = (Vec::new(), Vec::new(), 0);
    for (control, bytes) in steps(script) {
        now += pause(control);
        drain(&mut to_server, |out| client.transmit(now, out) == Ok(true));
        drain(&mut to_client, |out| matches!(server.transmit(now, &mut log, out), Ok(Some(_))));
        let age = usize::from(control >> 3 & 3);
        match control & 7 {
            TO_SERVER => {
                let datagram = damaged(&to_server, age, bytes);
                let reply = match server.receive(now, address, &datagram) {
                    Ok(udp::ServerEvent::Data { messages, .. }) => {
                        let fitting = messages.filter(|it| it.len() <= udp::MAX_MESSAGE_LEN);
                        log.0.extend(fitting.map(<[u8]>::to_vec));
                        continue;
                    }
                    Ok(udp::ServerEvent::Login(asked)) if asked.request.wants(SESSION) => {
                        let end = Sequence::FIRST.plus(log.0.len() as u64);
                        let first = soup::resume_at(asked.request.sequence, end);
                        server.accept(now, &asked, SESSION, first, &mut tokens)
                    }
                    Ok(udp::ServerEvent::Login(asked)) => asked.reject(Refusal::NotAuthorized),
                    Ok(udp::ServerEvent::LoggedOut(it) | udp::ServerEvent::Stranger(it)) => it,
                    Ok(udp::ServerEvent::Stale) | Err(_) => continue,
                };
                assert!(reply.as_bytes().len() <= datagram.len(), "an amplifier");
                to_client.push(reply.as_bytes().to_vec());
            }
            TO_CLIENT => {
                let datagram = damaged(&to_client, age, bytes);
                if let Ok(udp::ClientEvent::Data(messages)) = client.receive(now, &datagram) {
                    assert_eq!(messages.len(), messages.count());
                }
            }
            SEND => _ = client.send(bytes),
            LOG_OUT => client.logout(),
            LOG_IN_AGAIN => client.log_in_again(now),
            END_SESSION => to_client.extend(server.end_session().map(|it| it.1.as_bytes().into())),
            NEW_CLIENT => client = new_client(now, age as u64),
            _ => address = age,
        }
        std::hint::black_box((client.deadline(), server.deadline(), server.acknowledged()));
    }
}

fn drain(sent: &mut Vec<Vec<u8>>, mut transmit: impl FnMut(&mut Vec<u8>) -> bool) {
    let mut datagram = Vec::new();
    while transmit(&mut datagram) {
        assert!(datagram.len() <= udp::MAX_DATAGRAM_LEN);
        sent.push(std::mem::take(&mut datagram));
    }
}

fn damaged(sent: &[Vec<u8>], age: usize, mask: &[u8]) -> Vec<u8> {
    let mut datagram = sent.iter().nth_back(age).cloned().unwrap_or_default();
    datagram.resize(datagram.len().max(mask.len()), 0);
    datagram.iter_mut().zip(mask).for_each(|(byte, mask)| *byte ^= mask);
    datagram
}

fn seeds() -> Vec<Vec<u8>> {
    let accepted = soup::LoginAccepted { session: SESSION, sequence: Sequence::FIRST };
    let streams = [
        [Packet::LoginRequest(login()), Packet::Unsequenced(b"buy"), Packet::Logout],
        [Packet::LoginAccepted(accepted), Packet::Sequenced(b"done"), Packet::EndOfSession],
        [
            Packet::Debug(b"hi"),
            Packet::ClientHeartbeat,
            Packet::LoginRejected(Refusal::NotAuthorized),
        ],
    ];
    let mut seeds = streams.map(|it| script(SOUP, it.map(|it| (0x80, encoded(it))))).to_vec();

    let exchange = [(TO_SERVER, &[0; 26][..]), (0x20 | TO_CLIENT, &[0; 26])];
    for ending in [LOG_OUT, LOG_IN_AGAIN, END_SESSION, NEW_CLIENT] {
        let (order, ending) = ([(SEND, &b"buy"[..])], [(ending, &[][..])]);
        let last = exchange.map(|(control, _)| (control, &[][..]));
        let talk = [&exchange[..], &order, &exchange, &order, &exchange, &last, &ending, &last];
        seeds.push(script(UDP, talk.concat()));
    }

    // Each codec is asked which types and lengths it takes, so a new message needs no new seed.
    for (parser, recode) in (FIRST_CODEC..).zip(CODECS) {
        for kind in b'A'..=b'Z' {
            let candidates = (1..160).flat_map(|len| shapes(kind, len));
            seeds.extend(candidates.filter_map(|it| recode(&it)).map(|it| input(parser, it)));
        }
    }
    seeds
}

/// Messages as OUCH, OUCH with an option, inbound RASH and outbound RASH would lay them out.
fn shapes(kind: u8, len: usize) -> [Vec<u8>; 4] {
    let text = |kind_at, signs: [usize; 2]| {
        let digit = |at| if signs.contains(&at) { b'-' } else { b'1' };
        (0..len).map(|at| if at == kind_at { kind } else { digit(at) }).collect()
    };
    let binary = input(kind, vec![0; len - 1]);
    let with_option = [&binary[..], b"\0\x03\x02\x1c\x09"].concat();
    [binary, with_option, text(0, [63, 85]), text(8, [80, 102])]
}
