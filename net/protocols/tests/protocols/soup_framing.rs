//! SoupBinTCP packets, credentials and the deframer.

use fastrand::Rng;
use insidequote_protocols::soup::*;
use insidequote_protocols::wire::{Code, Line, Sequence};

use crate::support::{SESSION, login, ms, mutated, random_bytes};

const CAPACITY: usize = 64;

fn samples() -> Vec<(Packet<'static>, &'static [u8])> {
    let sequence = Sequence::new(42);
    let resumed =
        LoginRequest { session: SESSION, sequence, heartbeat_timeout: Some(ms(2500)), ..login() };
    vec![
        (Packet::LoginRequest(login()), b"\0\x2fLALPHA sandbox                                1"),
        (
            Packet::LoginRequest(resumed),
            b"\0\x34LALPHA sandbox        TODAY                  42 2500",
        ),
        (
            Packet::LoginAccepted(LoginAccepted { session: SESSION, sequence }),
            b"\0\x1fA     TODAY                  42",
        ),
        (Packet::LoginRejected(Refusal::NotAuthorized), b"\0\x02JA"),
        (Packet::Unsequenced(b"in"), b"\0\x03Uin"),
        (Packet::Sequenced(b"out"), b"\0\x04Sout"),
        (Packet::Sequenced(b""), b"\0\x01S"),
        (Packet::ClientHeartbeat, b"\0\x01R"),
        (Packet::ServerHeartbeat, b"\0\x01H"),
        (Packet::Logout, b"\0\x01O"),
        (Packet::EndOfSession, b"\0\x01Z"),
        (Packet::Debug(b"hi"), b"\0\x03+hi"),
    ]
}

fn sample_stream() -> Vec<u8> {
    samples().iter().flat_map(|(_, bytes)| bytes.to_vec()).collect()
}

/// The packets in `chunks`, encoded again, and whether the stream ends inside one.
fn deframe<'a>(chunks: impl IntoIterator<Item = &'a [u8]>) -> (Vec<u8>, Result<bool, Malformed>) {
    let mut deframer = Deframer::<CAPACITY>::new();
    let mut encoded = Vec::new();
    for mut chunk in chunks {
        loop {
            match deframer.next(&mut chunk) {
                Ok(Some(packet)) => packet.encode(&mut encoded),
                Ok(None) => break assert!(chunk.is_empty()),
                Err(error) => return (encoded, Err(error)),
            }
        }
    }
    (encoded, Ok(deframer.is_mid_packet()))
}

#[test]
fn packets_have_the_specified_bytes() {
    for (packet, mut bytes) in samples() {
        let mut encoded = Vec::new();
        packet.encode(&mut encoded);
        assert_eq!(encoded, bytes, "{}", packet.name());
        assert_eq!(Deframer::<CAPACITY>::new().next(&mut bytes), Ok(Some(packet)));
    }
}

#[test]
fn a_login_may_be_padded_on_the_right_or_hold_too_large_a_number() {
    for (digits, sequence) in [("7", 7), ("", 0), ("99999999999999999999", u64::MAX)] {
        let text = format!("\0\x2fLalpha SANDBOX   TODAY     {digits:<20}");
        let expected =
            LoginRequest { session: SESSION, sequence: Sequence::new(sequence), ..login() };
        let mut deframer = Deframer::<CAPACITY>::new();
        assert_eq!(deframer.next(&mut text.as_bytes()), Ok(Some(Packet::LoginRequest(expected))));
    }
}

#[test]
fn every_pair_of_split_points_gives_the_same_packets() {
    let stream = sample_stream();
    for first in 0..=stream.len() {
        for second in first..=stream.len() {
            let chunks = [&stream[..first], &stream[first..second], &stream[second..]];
            assert_eq!(deframe(chunks), (stream.clone(), Ok(false)), "{first}, {second}");
        }
    }
    assert_eq!(deframe([&stream[..stream.len() - 1]]).1, Ok(true));
}

#[test]
fn a_whole_packet_is_not_copied() {
    let stream = *b"\0\x03Uin";
    let mut deframer = Deframer::<CAPACITY>::new();
    let packet = deframer.next(&mut &stream[..]);
    assert!(
        matches!(packet, Ok(Some(Packet::Unsequenced(read))) if std::ptr::eq(read, &stream[3..]))
    );
}

#[test]
fn bad_packets_fail_alike_whole_or_split_and_for_good() {
    let data = |len| [&[0, len as u8 - 2, b'U'][..], &vec![0; len - HEADER_LEN]].concat();
    assert_eq!(deframe(data(CAPACITY).chunks(5)), (data(CAPACITY), Ok(false)));
    for (bytes, error) in [
        (data(CAPACITY + 1), Malformed::Oversize { len: CAPACITY + 1, limit: CAPACITY }),
        (b"\0\0".into(), Malformed::Empty),
        (b"\0\x01?".into(), Malformed::UnknownType(Code(b'?'))),
        (b"\0\x02Rx".into(), Malformed::BadPayload(Code(b'R'))),
        (format!("\0\x2fL{:>46}", "-1").into(), Malformed::BadPayload(Code(b'L'))),
    ] {
        assert_eq!(deframe(bytes.chunks(1)).1, Err(error));
        let mut deframer = Deframer::<CAPACITY>::new();
        assert_eq!(deframer.next(&mut &bytes[..]), Err(error));
        assert_eq!(deframer.next(&mut &b"\0\x01R"[..]), Err(error));
    }
}

#[test]
fn damaged_streams_give_the_same_result_however_split() {
    for seed in 0..20_000 {
        let mut rng = Rng::with_seed(seed);
        let stream = match seed % 8 {
            0 => random_bytes(&mut rng, 100),
            _ => mutated(&mut rng, &sample_stream()),
        };
        assert_eq!(deframe(stream.chunks(rng.usize(1..70))), deframe([&stream[..]]), "seed {seed}");
    }
}

#[test]
fn credentials_ignore_case_and_nothing_else() {
    let ours = login().credentials;
    assert_eq!(ours, Credentials::new("alpha", "SandBox").unwrap());
    for (username, password) in [("ALPHA", "sandbo"), ("ALPHA", ""), ("ALPH", "sandbox")] {
        assert_ne!(ours, Credentials::new(username, password).unwrap());
    }
}

#[test]
fn a_password_is_never_shown() {
    let packet = Packet::LoginRequest(login());
    assert_eq!(Line(&packet).to_string(), "username=ALPHA session= sequence=1");
    assert_eq!(login().credentials.to_string(), "ALPHA");
    assert!(format!("{packet:?}").contains(r#"Credentials { username: "ALPHA", .. }"#));
    let error = Credentials::new("ALPHA", "sandboxsandbox").unwrap_err();
    assert_eq!(error.to_string(), "the password is longer than 10 characters");
}
