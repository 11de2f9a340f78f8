//! The retransmission and GLIMPSE servers, on the loopback interface.

use std::io::{Read, Write};
use std::net::{SocketAddrV4, TcpStream, UdpSocket};
use std::time::Duration;

use insidequote_feed::{self as feed, itch, mold};
use insidequote_matching::{ClassId, Command, InstrumentId, Side};
use insidequote_protocols::soup::{Client, Credentials, Deframer, LoginRequest, Packet, Timing};
use insidequote_protocols::wire::{Alpha, Code};
use insidequote_venue::FeedServers;

use crate::rig::*;

const PATIENCE: Option<Duration> = Some(Duration::from_secs(20));

fn text(more: &str) -> String {
    let tom = "[[publish]]\nprotocol = 'tom'";
    let recovery = format!(
        "[publish.recovery]\naddress = '127.0.0.1'\nrerequest = 0\n{more}\n\
         glimpse = {{ listen = 0, username = 'LATE', password = 'joiner' }}\n{tom}"
    );
    let text = configuration("", "").replace(tom, &recovery);
    text.replace("name = 'fast'", "name = 'fast'\nmarket_maker = true")
}

fn serve(rig: &Rig) -> FeedServers {
    rig.shard.start_feed_servers(&rig.config).unwrap().unwrap()
}

fn start(more: &str) -> (Rig, FeedServers) {
    let rig = Rig::with(&text(more), Duration::from_hours(10));
    let servers = serve(&rig);
    (rig, servers)
}

/// Orders that rest, trade, shrink and leave. Some are hidden, and some name their firm.
fn trade(rig: &mut Rig, who: Who, numbers: std::ops::Range<u32>) {
    let mut random = fastrand::Rng::with_seed(numbers.start.into());
    for number in numbers {
        let (side, cents) = random.choice([(b'B', 0..12), (b'S', 8..20)]).unwrap();
        let limit = format!("10.{:02}", random.u8(cents));
        let mut new = order(number, side, random.u32(1..500), &limit);
        new.display = Code(random.choice(*b"YYYAN").unwrap());
        rig.send(who, new, PLAIN);
        if number % 3 == 0 {
            rig.send(who, cancel(random.u32(1..=number), random.u32(..2) * 50), PLAIN);
        }
    }
}

/// All that the server says to a login, until it closes the connection.
fn log_in(server: SocketAddrV4, password: &str) -> Vec<u8> {
    let (mut login, mut reply) = (Vec::new(), Vec::new());
    let request = LoginRequest::new(Credentials::new("LATE", password).unwrap());
    Client::new(Duration::ZERO, Timing::default(), &request, &mut login);
    let mut stream = TcpStream::connect(server).unwrap();
    stream.set_read_timeout(PATIENCE).unwrap();
    // A source that is not admitted may be reset at any point.
    stream.write_all(&login).and_then(|()| stream.read_to_end(&mut reply)).ok();
    reply
}

/// The snapshot, and the first live message to apply.
fn glimpse(servers: &FeedServers) -> (Vec<itch::Message>, u64) {
    let reply = log_in(servers.glimpse().unwrap(), "joiner");
    let (mut rest, mut deframer, mut messages) = (&reply[..], Deframer::<256>::new(), Vec::new());
    loop {
        match deframer.next(&mut rest).unwrap().unwrap() {
            Packet::Sequenced([b'G', digits @ ..]) => {
                assert_eq!(digits.len(), 20);
                return (messages, str::from_utf8(digits).unwrap().trim().parse().unwrap());
            }
            Packet::Sequenced(message) => messages.push(itch::Message::decode(message).unwrap()),
            other => assert!(matches!(other, Packet::LoginAccepted(_)), "{other:?}"),
        }
    }
}

fn numbered(packet: &[u8]) -> impl Iterator<Item = (u64, Vec<u8>)> {
    let packet = mold::Packet::parse(packet).unwrap();
    (packet.sequence().get()..).zip(packet.messages().map(Vec::from))
}

fn live(rig: &Rig) -> Vec<(u64, Vec<u8>)> {
    rig.itch_packets.iter().flat_map(|packet| numbered(packet)).collect()
}

fn assert_joins(rig: &Rig, (snapshot, first): (Vec<itch::Message>, u64)) {
    let later = live(rig).into_iter().filter(|&(number, _)| number >= first);
    let later = later.map(|(_, message)| itch::Message::decode(&message).unwrap());
    let mut book = itch::Book::default();
    snapshot.into_iter().chain(later).for_each(|message| book.apply(&message).unwrap());
    for (side, ours) in [(feed::Side::Bid, Side::Buy), (feed::Side::Offer, Side::Sell)] {
        let built = book.orders(Alpha::new("XYZ").unwrap(), side);
        let built: Vec<_> =
            built.map(|it| (it.reference.get(), it.price.get(), it.shares.get())).collect();
        let held = rig.shard.engine().matcher().displayed(InstrumentId(0), ours);
        let held: Vec<_> =
            held.map(|it| (it.reference.0, it.price.ten_thousandths(), it.quantity.0)).collect();
        assert!(held.len() > 10);
        assert_eq!(built, held);
    }
}

fn ask(rig: &Rig, servers: &FeedServers, socket: &UdpSocket, first: u64, count: u16) {
    let request = [&rig.itch_packets[0][..10], &first.to_be_bytes(), &count.to_be_bytes()].concat();
    socket.send_to(&request, servers.rerequest().unwrap()).unwrap();
}

fn answer(socket: &UdpSocket) -> Vec<(u64, Vec<u8>)> {
    let mut packet = [0; 2_000];
    let len = socket.recv(&mut packet).unwrap();
    assert!(len <= 1_400);
    numbered(&packet[..len]).collect()
}

fn socket(address: &str) -> UdpSocket {
    let socket = UdpSocket::bind((address, 0)).unwrap();
    socket.set_read_timeout(PATIENCE).unwrap();
    socket
}

#[test]
fn a_late_joiner_builds_the_matchers_book_also_after_a_restart() {
    let (mut rig, servers) = start("");
    let fast = rig.log_in("fast");
    trade(&mut rig, fast, 1..400);
    let snapshot = glimpse(&servers);
    trade(&mut rig, fast, 400..600);
    assert_joins(&rig, snapshot);
    assert_eq!(rig.allocations, 0);

    let named = |snapshot: &[itch::Message]| {
        snapshot.iter().map(|it| brief(it.name(), it, &["attribution", "event_code"])).collect()
    };
    let before: Vec<_> = named(&glimpse(&servers).0);
    assert!(before.iter().any(|name| name == "AddAttributedOrder FAST"));
    servers.stop().unwrap();
    let (dir, time) = rig.stop();
    let mut rig = Rig::open(dir, &text(""), time).unwrap();
    let snapshot = glimpse(&serve(&rig));
    assert_eq!(named(&snapshot.0), before);
    let fast = rig.log_in("fast");
    trade(&mut rig, fast, 600..700);
    assert_joins(&rig, snapshot);
}

#[test]
fn the_whole_session_can_be_requested_a_packet_at_a_time() {
    let (mut rig, servers) = start("");
    let fast = rig.log_in("fast");
    trade(&mut rig, fast, 1..1_000);
    let (sent, socket, mut again) = (live(&rig), socket("127.0.0.1"), Vec::new());
    while again.len() < sent.len() {
        ask(&rig, &servers, &socket, again.len() as u64 + 1, u16::MAX);
        again.extend(answer(&socket));
    }
    assert_eq!(again, sent);

    socket.send_to(b"nonsense", servers.rerequest().unwrap()).unwrap();
    for (first, count) in [(0, 5), (1, 0), (u64::MAX, 9), (7, 2)] {
        ask(&rig, &servers, &socket, first, count);
    }
    assert_eq!(answer(&socket), sent[6..8], "only the last request has an answer");
}

#[test]
fn what_is_journaled_but_not_sent_is_not_served() {
    let (mut rig, servers) = start("");
    let (sent, socket) = (live(&rig), socket("127.0.0.1"));
    let next = sent.len() as u64 + 1;
    rig.shard.command(rig.now, Command::Halt { class: ClassId(0) }).unwrap();
    let is_halt = |it: &itch::Message| brief("", it, &["trading_state"]) == " H";
    let (snapshot, first) = glimpse(&servers);
    assert!(first == next && !snapshot.iter().any(is_halt));
    ask(&rig, &servers, &socket, next, 9);
    ask(&rig, &servers, &socket, 1, 99);
    assert_eq!(answer(&socket), sent);

    rig.settle();
    assert!(glimpse(&servers).0.iter().any(is_halt));
}

#[test]
fn strangers_get_nothing() {
    let (_rig, servers) = start("");
    assert_eq!(log_in(servers.glimpse().unwrap(), "guess"), b"\0\x02JA");

    let (rig, servers) = start("sources = ['127.0.0.2']");
    assert_eq!(log_in(servers.glimpse().unwrap(), "joiner"), b"");
    let (stranger, member) = (socket("127.0.0.1"), socket("127.0.0.2"));
    ask(&rig, &servers, &stranger, 1, 1);
    ask(&rig, &servers, &member, 1, 1);
    assert_eq!(answer(&member).len(), 1);
    stranger.set_nonblocking(true).unwrap();
    assert!(stranger.recv(&mut [0; 99]).is_err());
}

#[test]
fn the_moldudp_crate_recovers_a_forced_gap() {
    let (mut rig, servers) = start("");
    let fast = rig.log_in("fast");
    trade(&mut rig, fast, 1..60);
    let (line, downstream) = (socket("127.0.0.1"), UdpSocket::bind("127.0.0.1:0").unwrap());
    line.connect(downstream.local_addr().unwrap()).unwrap();
    // Given sockets, the client joins no group.
    let client = moldudp::MoldUDP64::builder()
        .multicast_addr("127.0.0.1:0".parse().unwrap())
        .interface_addr(std::net::Ipv4Addr::LOCALHOST)
        .rerequest_server_addrs(Vec::new())
        .build();
    let server = [servers.rerequest().unwrap().into()];
    let (packets, _requests) =
        client.start_with_sockets(downstream, socket("127.0.0.1"), &server).unwrap();

    for packet in [&rig.itch_packets[..20], &rig.itch_packets[26..]].concat() {
        line.send(&packet).unwrap();
    }
    let (sent, mut heard) = (live(&rig), Vec::new());
    while heard.len() < sent.len() {
        heard.extend(numbered(packets.recv_timeout(PATIENCE.unwrap()).unwrap().bytes()));
    }
    heard.sort();
    assert_eq!(heard, sent);
}

#[test]
fn a_new_day_is_a_new_session() {
    let text = text("").replace("[venue]", "[venue]\nschedule = 'us-eastern'");
    let mut rig = Rig::with(&text, Duration::from_hours(10));
    let (servers, fast) = (serve(&rig), rig.log_in("fast"));
    trade(&mut rig, fast, 1..50);
    rig.jump_to(Duration::from_hours(24 + 10));
    let today = *rig.itch_packets.last().unwrap().first_chunk::<10>().unwrap();
    assert!(!rig.itch_packets[0].starts_with(&today));

    let socket = socket("127.0.0.1");
    ask(&rig, &servers, &socket, 2, 1);
    rig.itch_packets.retain(|packet| packet.starts_with(&today));
    ask(&rig, &servers, &socket, 1, 99);
    assert_eq!(answer(&socket), live(&rig), "yesterday's session has no answer");
    let (snapshot, first) = glimpse(&servers);
    assert_eq!(first, live(&rig).len() as u64 + 1);
    assert!(snapshot.iter().all(|message| !message.name().starts_with("Add")));
}
