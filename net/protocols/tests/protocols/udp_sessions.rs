//! The UDP framing, one rule at a time.

use std::time::Duration;

use fastrand::Rng;
use insidequote_protocols::soup::{Credentials, LoginRequest, Refusal};
use insidequote_protocols::udp::*;
use insidequote_protocols::wire::{Alpha, Sequence};

use crate::support::{Address, EchoVenue, drain, login, ms, mutated, random_bytes, udp_client};

const HOME: Address = 1;
const ELSEWHERE: Address = 2;
const START: Duration = Duration::ZERO;

/// Runs a perfect network until it is quiet, and returns the messages that the client got.
fn settle(venue: &mut EchoVenue, client: &mut Client, at: Address, now: Duration) -> Vec<Vec<u8>> {
    let mut received = Vec::new();
    loop {
        let sent = drain(client, now);
        let mut answers: Vec<_> =
            sent.iter().filter_map(|datagram| venue.receive(now, at, datagram)).collect();
        answers.extend(venue.transmit(now).into_iter().map(|(_, datagram)| datagram));
        if sent.is_empty() && answers.is_empty() {
            return received;
        }
        for datagram in answers {
            if let ClientEvent::Data(messages) = client.receive(now, &datagram).unwrap() {
                received.extend(messages.map(<[u8]>::to_vec));
            }
        }
    }
}

fn connected() -> (EchoVenue, Client) {
    let (mut venue, mut client) = (EchoVenue::new(0), udp_client(START, 7));
    settle(&mut venue, &mut client, HOME, START);
    assert!(client.is_logged_in() && venue.server.peer() == Some(HOME));
    (venue, client)
}

fn only<T: std::fmt::Debug>(items: Vec<T>) -> T {
    let [item] = items.try_into().unwrap();
    item
}

fn datagram_with(client: &mut Client, now: Duration, message: &[u8]) -> Vec<u8> {
    client.send(message).unwrap();
    only(drain(client, now))
}

/// Logs in as far as the acceptance, and returns the login and the echo that would complete it.
fn half_login(venue: &mut EchoVenue, client: &mut Client) -> (Vec<u8>, Vec<u8>) {
    let request = only(drain(client, START));
    let accepted = venue.receive(START, HOME, &request).unwrap();
    assert!(matches!(client.receive(START, &accepted), Ok(ClientEvent::LoggedIn(_))));
    (request, only(drain(client, START)))
}

fn why_closed(client: &mut Client, now: Duration) -> Closed {
    client.transmit(now, &mut Vec::new()).unwrap_err()
}

#[test]
fn datagrams_have_the_documented_bytes() {
    let (mut venue, mut client) = (EchoVenue::new(0), udp_client(START, 7));
    let number = u64::to_be_bytes;
    let attempt = [&number(7)[..], &[0, 0, 0, 1]].concat();
    let request = only(drain(&mut client, START));
    let text = b"ALPHA sandbox             ";
    assert_eq!(request, [&b"L1"[..], &attempt, text, &number(1), &number(1)].concat());

    let accepted = venue.receive(START, HOME, &request).unwrap();
    let token = &accepted[13..21];
    assert_eq!(accepted, [b"A", &attempt[..], token, b"TODAY     ", &number(1)].concat());
    assert!(client.receive(START, &accepted).is_ok());

    client.send(b"hi").unwrap();
    let data = datagram_with(&mut client, START, b"you");
    let messages = b"\0\x02hi\0\x03you";
    assert_eq!(data, [b"U\0", token, &number(1), &number(1), messages].concat());
    venue.receive(START, HOME, &data);
    let (_, answer) = only(venue.transmit(START));
    assert_eq!(answer, [b"S\0", token, &number(1), &number(3), messages].concat());
    assert!(client.receive(START, &answer).is_ok());

    client.logout();
    let logout = only(drain(&mut client, START));
    assert_eq!(logout, [b"O", token, b"\0"].concat());
    assert_eq!(venue.receive(START, HOME, &logout).unwrap(), [b"Z", token, b"O"].concat());
    assert_eq!(venue.receive(START, HOME, &logout).unwrap(), [b"Z", token, b"T"].concat());
}

#[test]
fn an_order_is_one_datagram_in_and_one_out() {
    let (mut venue, mut client) = connected();
    for now in (0..100).map(|round| Duration::from_micros(500 * round)) {
        assert_eq!(venue.receive(now, HOME, &datagram_with(&mut client, now, b"order")), None);
        let (_, answer) = only(venue.transmit(now));
        assert!(
            matches!(client.receive(now, &answer), Ok(ClientEvent::Data(got)) if got.len() == 1)
        );
        assert_eq!((client.unacknowledged(), drain(&mut client, now).len()), (0, 0));
    }
    assert_eq!(client.deadline(), Some(Duration::from_micros(50_500)));
    settle(&mut venue, &mut client, HOME, ms(51));
    assert_eq!(venue.server.acknowledged(), Some(Sequence::new(101)));
}

#[test]
fn a_gap_is_mended_at_once_in_either_direction() {
    let (mut venue, mut client) = connected();
    datagram_with(&mut client, START, b"lost");
    client.send(b"early").unwrap();
    assert_eq!(settle(&mut venue, &mut client, HOME, START), [&b"lost"[..], b"early"]);

    venue.log.messages.push(b"lost".into());
    only(venue.transmit(START));
    venue.log.messages.push(b"early".into());
    assert_eq!(settle(&mut venue, &mut client, HOME, START), [&b"lost"[..], b"early"]);
}

#[test]
fn resends_slow_down_and_end_in_a_timeout() {
    let (mut venue, mut client) = connected();
    let first = datagram_with(&mut client, START, b"unheard");
    for due in [20, 60, 140, 300, 620, 1260, 2260, 3260] {
        assert_eq!(client.deadline(), Some(ms(due)));
        assert_eq!(only(drain(&mut client, ms(due))), first);
    }
    assert_eq!(why_closed(&mut client, ms(15_000)), Closed::TimedOut);
    assert!(venue.transmit(ms(15_000)).is_empty() && venue.transmit(ms(16_000)).is_empty());
    assert_eq!((venue.timeouts, venue.server.deadline()), (1, None));

    client.log_in_again(ms(20_000));
    assert_eq!(settle(&mut venue, &mut client, HOME, ms(20_000)), [b"unheard"]);
}

#[test]
fn heartbeats_keep_an_idle_session() {
    let (mut venue, mut client) = connected();
    for second in 1..60 {
        settle(&mut venue, &mut client, HOME, ms(1000 * second));
    }
    assert_eq!((venue.logins, venue.timeouts, client.is_logged_in()), (1, 0, true));
}

#[test]
fn both_windows_are_bounded() {
    let (mut venue, mut client) = connected();
    assert_eq!(client.send(&[0; MAX_MESSAGE_LEN + 1]), Err(SendError::TooLong));
    (0..256).for_each(|_| client.send(&[0; MAX_MESSAGE_LEN]).unwrap());
    assert_eq!(client.send(b"more"), Err(SendError::WindowFull));

    venue.log.messages = vec![b"x".into(); 1000];
    let (_, datagram) = only(venue.transmit(START));
    assert!(
        matches!(client.receive(START, &datagram), Ok(ClientEvent::Data(got)) if got.len() == 256)
    );
    assert_eq!(settle(&mut venue, &mut client, HOME, START).len(), 1000);
}

#[test]
fn a_login_resumes_from_its_sequence_number_once_the_messages_are_at_hand() {
    let mut venue = EchoVenue::new(0);
    venue.log.messages = vec![b"1".into(), b"2".into(), b"3".into()];
    venue.log.stalled = true;
    let request = LoginRequest { sequence: Sequence::new(2), ..login() };
    let mut client = Client::new(START, Settings::default(), ClientId::new(7), &request);
    assert!(settle(&mut venue, &mut client, HOME, START).is_empty());
    venue.log.stalled = false;
    assert_eq!(settle(&mut venue, &mut client, HOME, START), [b"2", b"3"]);
}

#[test]
fn other_logins_leave_the_live_session_alone() {
    let mut venue = EchoVenue::new(0);
    let (old_login, old_echo) = half_login(&mut venue, &mut udp_client(START, 6));
    let mut client = udp_client(START, 7);
    let (own_login, echo) = half_login(&mut venue, &mut client);
    venue.receive(START, HOME, &echo);
    let order = datagram_with(&mut client, START, b"once");
    for late in [&order, &own_login, &old_login, &old_echo, &echo, &order] {
        if let Some(reply) = venue.receive(START, HOME, late) {
            assert_eq!(client.receive(START, &reply), Ok(ClientEvent::Stale));
        }
    }

    let credentials = Credentials::new("ALPHA", "guess").unwrap();
    for (request, refusal) in [
        (LoginRequest::new(credentials), Refusal::NotAuthorized),
        (LoginRequest { session: Alpha(*b"YESTERDAY "), ..login() }, Refusal::SessionUnavailable),
    ] {
        let mut other = Client::new(START, Settings::default(), ClientId::new(8), &request);
        let reply = venue.receive(START, ELSEWHERE, &only(drain(&mut other, START))).unwrap();
        assert_eq!(
            other.receive(START, &reply),
            Ok(ClientEvent::Closed(Closed::Rejected(refusal)))
        );
    }
    assert_eq!(settle(&mut venue, &mut client, HOME, START), [b"once"]);
    assert_eq!(venue.logins, 1);
}

#[test]
fn nothing_streams_until_the_token_comes_back_from_its_address_in_time() {
    let mut venue = EchoVenue::new(0);
    venue.log.messages.push(b"private".into());
    let (_, echo) = half_login(&mut venue, &mut udp_client(START, 7));
    assert!(venue.receive(START, ELSEWHERE, &echo).is_some());
    assert!(venue.receive(ms(15_000), HOME, &echo).is_some());
    assert!(venue.transmit(ms(15_000)).is_empty());
    assert_eq!(venue.logins, 0);
}

#[test]
fn a_client_whose_address_changes_carries_on_without_repeats() {
    let (mut venue, mut client) = connected();
    venue.receive(START, HOME, &datagram_with(&mut client, START, b"in doubt"));
    only(venue.transmit(START));
    client.send(b"next").unwrap();
    assert_eq!(settle(&mut venue, &mut client, ELSEWHERE, START), [&b"in doubt"[..], b"next"]);
    assert_eq!((venue.delivered.len(), venue.server.peer()), (2, Some(ELSEWHERE)));
}

#[test]
fn a_new_login_may_acknowledge_what_only_the_old_one_sent() {
    let (mut venue, mut client) = connected();
    for _ in 0..5 {
        let datagram = datagram_with(&mut client, START, &[0; MAX_MESSAGE_LEN]);
        venue.receive(START, HOME, &datagram);
    }
    client.log_in_again(START);
    let accepted = venue.receive(START, HOME, &only(drain(&mut client, START))).unwrap();
    assert!(client.receive(START, &accepted).is_ok());

    let mut first_two = Vec::new();
    assert_eq!(client.transmit(START, &mut first_two), Ok(true));
    venue.receive(START, HOME, &first_two);
    assert!(client.receive(START, &venue.transmit(START)[0].1).is_ok());
    assert_eq!((client.unacknowledged(), venue.delivered.len()), (0, 5));
}

#[test]
fn a_new_client_takes_the_port_and_the_old_one_stops() {
    let (mut venue, mut old) = connected();
    settle(&mut venue, &mut udp_client(START, 8), ELSEWHERE, START);
    old.send(b"too late").unwrap();
    settle(&mut venue, &mut old, HOME, START);
    assert_eq!(why_closed(&mut old, START), Closed::Replaced);
    assert_eq!((venue.delivered.len(), venue.server.peer()), (0, Some(ELSEWHERE)));
}

#[test]
fn a_logout_waits_for_queued_messages() {
    let (mut venue, mut client) = connected();
    datagram_with(&mut client, START, b"last");
    client.logout();
    assert_eq!(client.send(b"later"), Err(SendError::Closed));
    assert!(drain(&mut client, START).is_empty());
    assert_eq!(settle(&mut venue, &mut client, HOME, ms(20)), [b"last"]);
    assert_eq!((why_closed(&mut client, ms(20)), venue.server.peer()), (Closed::LoggedOut, None));
}

#[test]
fn the_venue_can_end_the_session() {
    let (mut venue, mut client) = connected();
    let (to, notice) = venue.server.end_session().unwrap();
    assert_eq!((to, venue.server.peer()), (HOME, None));
    let event = client.receive(START, notice.as_bytes());
    assert_eq!(event, Ok(ClientEvent::Closed(Closed::EndOfSession)));
}

#[test]
fn an_acknowledgement_of_nothing_sent_drops_the_datagram() {
    let (mut venue, mut client) = connected();
    let mut datagram = datagram_with(&mut client, START, b"order");
    datagram[25] += 1;
    assert_eq!(venue.server.receive(START, HOME, &datagram), Err(Malformed::AcknowledgesUnsent));
}

/// A venue with a live session and a stream, its client, and every kind of datagram between them.
fn recorded() -> (EchoVenue, Client, Vec<Vec<u8>>) {
    let (mut venue, mut client) = (EchoVenue::new(0), udp_client(START, 7));
    let (request, echo) = half_login(&mut venue, &mut client);
    let order = datagram_with(&mut client, START, b"order");
    venue.receive(START, HOME, &order);
    let (_, answer) = only(venue.transmit(START));
    let logout = [b"O", &echo[2..10], b"\0"].concat();
    let ended = venue.receive(START, ELSEWHERE, &logout).unwrap();
    let fresh = only(drain(&mut udp_client(START, 8), START));
    let accepted = venue.receive(START, ELSEWHERE, &fresh).unwrap();
    (venue, client, vec![request, echo, order, answer, logout, ended, fresh, accepted])
}

#[test]
fn a_stranger_never_gets_more_than_it_sent_or_disturbs_the_member() {
    let (mut venue, mut client, samples) = recorded();
    let mut rng = Rng::with_seed(1);
    let mut replies = 0;
    for round in 0..100_000 {
        let sample = &samples[rng.usize(..samples.len())];
        let datagram = match round % 10 {
            0 => random_bytes(&mut rng, round / 10 % 64),
            1 => sample.clone(),
            _ => mutated(&mut rng, sample),
        };
        if let Some(reply) = venue.receive(START, rng.u8(ELSEWHERE..), &datagram) {
            assert!(reply.len() <= datagram.len(), "{datagram:?}");
            assert_eq!(venue.receive(START, ELSEWHERE, &reply), None, "replies must not bounce");
            replies += 1;
        }
        assert!(venue.transmit(START).is_empty(), "{datagram:?}");
    }
    assert!(replies > 10_000);
    assert_eq!(settle(&mut venue, &mut client, HOME, ms(20)), [b"order"]);
    assert_eq!(venue.logins, 1);
}

#[test]
fn damaged_datagrams_from_the_member_or_the_venue_never_panic() {
    let (mut parsed, mut dropped) = (0, 0);
    for seed in 0..2000 {
        let (mut venue, mut client, samples) = recorded();
        let mut rng = Rng::with_seed(seed);
        for now in (0..30).map(|step| ms(10 * step)) {
            let sample = &samples[rng.usize(..samples.len())];
            let datagram = mutated(&mut rng, sample);
            venue.receive(now, HOME, &datagram);
            match client.receive(now, &datagram) {
                Ok(_) => parsed += 1,
                Err(_) => dropped += 1,
            }
            venue.transmit(now);
            drain(&mut client, now);
        }
    }
    assert!(parsed > 1000 && dropped > 1000, "the damage must reach past the length checks");
}
