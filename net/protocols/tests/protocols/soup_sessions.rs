//! The two ends of a SoupBinTCP connection.

use insidequote_protocols::soup::*;
use insidequote_protocols::wire::Sequence;

use crate::support::{SESSION, login, ms};

const ACCEPTED: LoginAccepted = LoginAccepted { session: SESSION, sequence: Sequence::new(5) };

fn new_server() -> Server {
    Server::new(ms(0), Timing::default())
}

fn server_after(login: LoginRequest) -> Server {
    let mut server = new_server();
    let event = server.receive(ms(0), Packet::LoginRequest(login));
    assert_eq!(event, Ok(Some(ServerEvent::Login(login))));
    let (mut out, mut expected) = (Vec::new(), Vec::new());
    server.accept(ms(0), ACCEPTED.session, ACCEPTED.sequence, &mut out);
    Packet::LoginAccepted(ACCEPTED).encode(&mut expected);
    assert_eq!(out, expected);
    server
}

fn new_client(login: LoginRequest) -> Client {
    Client::new(ms(0), Timing::default(), &login, &mut Vec::new())
}

fn client_after(login: LoginRequest) -> Client {
    let mut client = new_client(login);
    let event = client.receive(ms(0), Packet::LoginAccepted(ACCEPTED));
    assert_eq!(event, Ok(Some(ClientEvent::LoggedIn(ACCEPTED))));
    client
}

#[test]
fn a_server_passes_messages_until_the_session_ends() {
    let (mut server, mut out) = (server_after(login()), Vec::new());
    let event = server.receive(ms(1), Packet::Unsequenced(b"in"));
    assert_eq!(event, Ok(Some(ServerEvent::Message(b"in"))));
    assert_eq!(server.receive(ms(1), Packet::Debug(b"hello")), Ok(None));
    server.send(ms(1), b"out", &mut out);
    server.end_session(&mut out);
    server.send(ms(1), b"late", &mut out);
    assert_eq!(server.poll(ms(5000), &mut out), Err(Disconnect::EndOfSession));
    assert_eq!(out, b"\0\x04Sout\0\x01Z");
}

#[test]
fn a_packet_out_of_turn_ends_the_connection() {
    let (data, second_login) = (Packet::Unsequenced(b"in"), Packet::LoginRequest(login()));
    let mut unanswered = new_server();
    unanswered.receive(ms(0), second_login).unwrap();
    for (mut server, packet) in [
        (new_server(), data),
        (unanswered.clone(), data),
        (unanswered, second_login),
        (server_after(login()), second_login),
        (server_after(login()), Packet::Sequenced(b"out")),
    ] {
        let closed = Err(Disconnect::Unexpected(packet.code()));
        assert_eq!(server.receive(ms(1), packet), closed);
        assert_eq!(server.receive(ms(1), data), closed);
    }
}

#[test]
fn nothing_is_taken_after_a_rejection_or_a_logout() {
    let (mut server, mut out) = (new_server(), Vec::new());
    server.receive(ms(0), Packet::LoginRequest(login())).unwrap();
    server.reject(Refusal::SessionUnavailable, &mut out);
    assert_eq!(out, b"\0\x02JS");
    let retry = server.receive(ms(0), Packet::LoginRequest(login()));
    assert_eq!(retry, Err(Disconnect::Rejected(Refusal::SessionUnavailable)));

    let mut server = server_after(login());
    assert_eq!(server.receive(ms(1), Packet::Logout), Err(Disconnect::LoggedOut));
    assert!(!server.is_logged_in());
}

#[test]
fn heartbeats_do_not_put_off_the_login_timeout() {
    let (mut server, mut out) = (new_server(), Vec::new());
    assert_eq!(server.receive(ms(29_000), Packet::ClientHeartbeat), Ok(None));
    assert_eq!(server.poll(ms(29_999), &mut out), Ok(()));
    assert_eq!(server.poll(ms(30_000), &mut out), Err(Disconnect::LoginTimeout));
    assert!(out.is_empty());
}

#[test]
fn a_server_beats_only_when_it_has_been_silent() {
    let (mut server, mut out) = (server_after(login()), Vec::new());
    server.send(ms(600), b"x", &mut Vec::new());
    assert_eq!(server.deadline(), ms(1600));
    for (now, beats) in [(1599, 0), (1600, 1), (1601, 1), (2600, 2)] {
        server.poll(ms(now), &mut out).unwrap();
        assert_eq!(out, b"\0\x01H".repeat(beats));
    }
}

#[test]
fn a_silent_client_gets_the_timeout_that_it_asked_for() {
    for (asked, limit) in
        [(None, 15_000), (Some(0), 15_000), (Some(300), 300), (Some(60_000), 60_000)]
    {
        let mut server = server_after(LoginRequest { heartbeat_timeout: asked.map(ms), ..login() });
        server.receive(ms(100), Packet::ClientHeartbeat).unwrap();
        assert_eq!(server.poll(ms(99 + limit), &mut Vec::new()), Ok(()));
        assert_eq!(server.poll(ms(100 + limit), &mut Vec::new()), Err(Disconnect::IdleTimeout));
    }
}

#[test]
fn a_client_counts_messages_and_knows_where_to_resume() {
    let mut client = client_after(login());
    for (packet, event) in [
        (Packet::Sequenced(b"a"), Some(ClientEvent::Sequenced(Sequence::new(5), b"a"))),
        (Packet::Unsequenced(b"b"), Some(ClientEvent::Unsequenced(b"b"))),
        (Packet::ServerHeartbeat, None),
        (Packet::Sequenced(b"c"), Some(ClientEvent::Sequenced(Sequence::new(6), b"c"))),
    ] {
        assert_eq!(client.receive(ms(1), packet), Ok(event));
    }
    assert_eq!(client.receive(ms(1), Packet::EndOfSession), Err(Disconnect::EndOfSession));
    let resumed = LoginRequest { session: SESSION, sequence: Sequence::new(7), ..login() };
    assert_eq!(client.resume(), resumed);
}

#[test]
fn a_client_beats_often_enough_for_its_own_timeout() {
    let mut client = client_after(LoginRequest { heartbeat_timeout: Some(ms(300)), ..login() });
    let mut out = Vec::new();
    client.send(ms(0), b"in", &mut out);
    assert_eq!(client.deadline(), ms(100));
    client.poll(ms(100), &mut out).unwrap();
    client.logout(&mut out);
    assert_eq!(out, b"\0\x03Uin\0\x01R\0\x01O");
}

#[test]
fn a_client_reports_rejection_and_silence() {
    let refusal = Refusal::NotAuthorized;
    let rejected = new_client(login()).receive(ms(0), Packet::LoginRejected(refusal));
    assert_eq!(rejected, Err(Disconnect::Rejected(refusal)));
    let silent = client_after(login()).poll(ms(15_000), &mut Vec::new());
    assert_eq!(silent, Err(Disconnect::IdleTimeout));
}

#[test]
fn a_stream_resumes_within_its_bounds() {
    for (requested, end, first) in [(1, 1, 1), (0, 1, 1), (0, 10, 9), (4, 10, 4), (99, 10, 10)] {
        assert_eq!(resume_at(Sequence::new(requested), Sequence::new(end)).get(), first);
    }
}
