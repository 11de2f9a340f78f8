//! The contract of `Transport`. Each case takes a function that builds a rig.

use std::net::SocketAddrV4;
use std::time::Duration;

use insidequote_transport::{
    Config, ConnectionId, Error, MAX_DATAGRAM_BYTES, SendError, Transport,
};

use crate::rig::{GROUP, Rig, Side, config};

/// Calls `$each!(case, ...)` for the cases that hold even on a lossy link.
macro_rules! stream_cases {
    ($each:ident, $rig:expr) => {
        $each!(streams_arrive_whole_both_ways, $rig);
        $each!(send_is_all_or_nothing, $rig);
        $each!(close_delivers_the_queue_first, $rig);
        $each!(last_words_before_a_fin_can_be_answered, $rig);
        $each!(a_stale_id_reaches_nobody, $rig);
        $each!(connecting_to_a_closed_port_fails, $rig);
    };
}

/// Likewise for all cases but multicast, which needs a network of its own.
macro_rules! unicast_cases {
    ($each:ident, $rig:expr) => {
        $crate::conformance::stream_cases!($each, $rig);
        $each!(a_full_table_refuses_and_harms_nobody, $rig);
        $each!(linger_is_bounded, $rig);
        $each!(datagrams_go_and_come_back, $rig);
        $each!(set_up_errors_say_why, $rig);
    };
}

macro_rules! as_test {
    ($case:ident, $rig:expr) => {
        #[test]
        fn $case() {
            $crate::conformance::$case($rig);
        }
    };
}

pub(crate) use {as_test, stream_cases, unicast_cases};

fn noise(length: usize, seed: u64) -> Vec<u8> {
    let mut bytes = vec![0; length];
    fastrand::Rng::with_seed(seed).fill(&mut bytes);
    bytes
}

fn feed(side: &mut Side<impl Transport>, connection: ConnectionId, rest: &mut &[u8]) {
    let length = side.net.send_room(connection).min(rest.len()).min(20_011);
    side.net.send(connection, rest.split_off(..length).unwrap()).unwrap();
}

pub(crate) fn streams_arrive_whole_both_ways<S: Transport, C: Transport>(
    rig: impl Fn(&Config) -> Rig<S, C>,
) {
    let mut rig = rig(&config());
    let (server, client) = rig.connected();
    let (down, up) = (noise(500_000, 1), noise(500_000, 2));
    let (mut down_rest, mut up_rest) = (&down[..], &up[..]);
    rig.until(|it| {
        feed(&mut it.server, server, &mut down_rest);
        feed(&mut it.client, client, &mut up_rest);
        it.client.streams[&client].len() >= down.len()
            && it.server.streams[&server].len() >= up.len()
    });
    assert!(rig.client.streams[&client] == down && rig.server.streams[&server] == up);
    assert_eq!(rig.server.net.counters().malformed, 0);
    assert_eq!(rig.client.net.counters().malformed, 0);
}

pub(crate) fn send_is_all_or_nothing<S: Transport, C: Transport>(
    rig: impl Fn(&Config) -> Rig<S, C>,
) {
    let mut rig = rig(&Config { send_buffer_bytes: 8, ..config() });
    let (server, client) = rig.connected();
    let net = &mut rig.server.net;
    assert_eq!(net.send(server, b"abcde"), Ok(()));
    assert_eq!(net.send_room(server), 3);
    assert_eq!(net.send(server, b"WXYZ"), Err(SendError::Full));
    assert_eq!(net.send(server, b"fgh"), Ok(()));
    rig.until(|it| it.server.net.send_room(server) == 8 && it.client.streams[&client].len() >= 8);
    assert_eq!(rig.client.streams[&client], b"abcdefgh");
}

pub(crate) fn close_delivers_the_queue_first<S: Transport, C: Transport>(
    rig: impl Fn(&Config) -> Rig<S, C>,
) {
    let mut rig = rig(&config());
    let (server, client) = rig.connected();
    let queue = noise(60_000, 3);
    rig.server.net.send(server, &queue).unwrap();
    rig.server.net.close(server);
    rig.client.net.send(client, b"too late").unwrap();
    assert_eq!(rig.server.net.send(server, b"x"), Err(SendError::NotOpen));
    rig.until(|it| it.server.closed == [server] && it.client.closed == [client]);
    assert!(rig.client.streams[&client] == queue);
    assert_eq!(rig.server.streams[&server], b"");
}

pub(crate) fn last_words_before_a_fin_can_be_answered<S: Transport, C: Transport>(
    rig: impl Fn(&Config) -> Rig<S, C>,
) {
    let mut rig = rig(&config());
    let (server, client) = rig.connected();
    rig.client.net.send(client, b"bye").unwrap();
    rig.client.net.close(client);
    rig.until(|it| it.server.streams[&server] == b"bye");
    assert_eq!(rig.server.net.send(server, b"goodbye"), Ok(()));
    rig.until(|it| it.server.closed == [server] && it.client.closed == [client]);
}

pub(crate) fn a_stale_id_reaches_nobody<S: Transport, C: Transport>(
    rig: impl Fn(&Config) -> Rig<S, C>,
) {
    let mut rig = rig(&config());
    let listener = rig.server.net.listen(0).unwrap();
    let (old, old_client) = rig.connect(listener);
    rig.server.net.close(old);
    rig.until(|it| it.server.closed == [old] && it.client.closed == [old_client]);
    let (new, client) = rig.connect(listener);
    assert_eq!(new.index(), old.index());
    assert_eq!(rig.server.net.send_room(old), 0);
    assert_eq!(rig.server.net.send(old, b"old"), Err(SendError::NotOpen));
    rig.server.net.close(old);
    rig.server.net.send(new, b"new").unwrap();
    rig.until(|it| it.client.streams[&client].len() >= 3);
    rig.run(10);
    assert_eq!(rig.client.streams[&client], b"new");
    assert_eq!(rig.client.closed, [old_client]);
}

pub(crate) fn connecting_to_a_closed_port_fails<S: Transport, C: Transport>(
    rig: impl Fn(&Config) -> Rig<S, C>,
) {
    let mut rig = rig(&config());
    // On loopback, holding the port without listening keeps strangers off it.
    let held = socket2::Socket::new(socket2::Domain::IPV4, socket2::Type::STREAM, None).unwrap();
    held.bind(&SocketAddrV4::new([127, 0, 0, 1].into(), 0).into()).unwrap();
    let port = held.local_addr().unwrap().as_socket().unwrap().port();
    let client = rig.client.net.connect(rig.server.at(port)).unwrap();
    assert_eq!(rig.client.net.send(client, b"x"), Err(SendError::NotOpen));
    let give_up = rig.now + config().handshake_timeout;
    rig.until(|it| it.client.closed == [client]);
    assert!(rig.client.streams.is_empty() && rig.now < give_up);
}

pub(crate) fn a_full_table_refuses_and_harms_nobody<S: Transport, C: Transport>(
    rig: impl Fn(&Config) -> Rig<S, C>,
) {
    let mut rig = rig(&Config { max_connections: 2, ..config() });
    let listener = rig.server.net.listen(0).unwrap();
    let (server, client) = rig.connect(listener);
    rig.connect(listener);
    let (near, far) = (rig.server.at(listener.port()), rig.client.at(listener.port()));
    let outgoing = rig.server.net.connect(far);
    assert!(matches!(outgoing, Err(Error::TooManyConnections)));
    let extra = rig.client.net.connect(near).unwrap();
    rig.until(|it| it.client.closed.contains(&extra));
    rig.client.net.send(client, b"still here").unwrap();
    rig.until(|it| it.server.streams[&server] == b"still here");
    assert_eq!(rig.server.accepted.len(), 2);
    assert_eq!(rig.server.net.counters().refused_connections, 1);
}

pub(crate) fn linger_is_bounded<S: Transport, C: Transport>(rig: impl Fn(&Config) -> Rig<S, C>) {
    let linger = Duration::from_secs(2);
    let mut rig = rig(&Config { linger, ..config() });
    let (server, _) = rig.connected();
    rig.server.net.close(server);
    // The client is never polled again, so it never closes.
    for tenth in 0..25 {
        let waited = tenth * Duration::from_millis(100);
        rig.server.turn(rig.now + waited);
        assert!(waited >= linger || rig.server.closed.is_empty());
    }
    assert_eq!(rig.server.closed, [server]);
}

pub(crate) fn datagrams_go_and_come_back<S: Transport, C: Transport>(
    rig: impl Fn(&Config) -> Rig<S, C>,
) {
    let mut rig = rig(&config());
    let (server, client) = (rig.server.net.bind(0).unwrap(), rig.client.net.bind(0).unwrap());
    let (to, from) = (rig.server.at(server.port()), rig.client.at(client.port()));
    let sent = [0, 1, 47, MAX_DATAGRAM_BYTES].map(|length| noise(length, 4));
    assert!(rig.client.net.send_to(client, to, &[0; MAX_DATAGRAM_BYTES + 1]));
    assert_eq!(rig.client.net.counters().dropped, 1);
    assert!(sent.iter().all(|bytes| rig.client.net.send_to(client, to, bytes)));
    rig.until(|it| it.server.datagrams.len() == sent.len());
    assert_eq!(rig.server.datagrams, sent.map(|bytes| (server, from, bytes)));
    assert!(rig.server.net.send_to(server, from, b"reply"));
    rig.until(|it| !it.client.datagrams.is_empty());
    assert_eq!(rig.client.datagrams, [(client, to, b"reply".to_vec())]);
}

pub(crate) fn set_up_errors_say_why<S: Transport, C: Transport>(
    rig: impl Fn(&Config) -> Rig<S, C>,
) {
    let mut rig = rig(&config());
    let unicast = rig.server.at(1);
    let net = &mut rig.server.net;
    let (listener, socket) = (net.listen(0).unwrap(), net.bind(0).unwrap());
    assert!(matches!(net.listen(listener.port()), Err(Error::InUse(_))));
    assert!(matches!(net.bind(socket.port()), Err(Error::InUse(_))));
    assert!(matches!(net.join(unicast), Err(Error::NotMulticast(_))));
    assert_eq!((net.listen(0).unwrap().index(), net.bind(0).unwrap().index()), (1, 1));
}

pub(crate) fn a_group_hears_only_its_own<S: Transport, C: Transport>(
    rig: impl Fn(&Config) -> Rig<S, C>,
) {
    let mut rig = rig(&config());
    let group = |last| SocketAddrV4::new([239, 129, 2, last].into(), GROUP.port());
    let first = rig.server.net.join(group(1)).unwrap();
    let second = rig.server.net.join(group(2)).unwrap();
    let sender = rig.client.net.bind(0).unwrap();
    assert!((1..=3).rev().all(|last| rig.client.net.send_to(sender, group(last), &[last])));
    rig.until(|it| it.server.datagrams.len() >= 2);
    rig.run(10);
    rig.server.datagrams.sort_by_key(|(socket, ..)| socket.index());
    let from = rig.client.at(sender.port());
    assert_eq!(rig.server.datagrams, [(first, from, vec![1]), (second, from, vec![2])]);
}
