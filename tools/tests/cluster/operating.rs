//! A cluster on loopback, as its operator meets it.

use std::fs;
use std::net::UdpSocket;
use std::os::unix::fs::PermissionsExt;
use std::process::{Command, Output};

use insidequote_feed::{self as feed, mold, sip, uqdf};
use insidequote_journal::Snapshots;
use insidequote_protocols::wire::{Alpha, Sequence};
use insidequote_venue::config::Config;

use crate::members::Members;
use crate::nodes::{Nodes, PROGRAM, SECRET};
use crate::process::settled_leader;

/// These tests lose no leader but on purpose, and a busy machine should not take one from them.
const PATIENT: &str = "election_timeout = '2s'";

fn text(output: &Output) -> String {
    String::from_utf8_lossy(&[&output.stdout[..], &output.stderr].concat()).into()
}

fn snapshot(nodes: &Nodes, leader: usize) {
    nodes.until("a snapshot", || nodes.ctl(leader, &["snapshot"]).status.success().then_some(()));
}

#[test]
fn a_rolling_restart_hands_leadership_on() {
    let mut nodes = Nodes::start(None, PATIENT);
    let (leader, members) = (nodes.leader(), Members::start(&nodes, Alpha::BLANK));
    members.trade(&nodes, 50);
    let heir = (leader + 2) % 3;
    let status = text(&nodes.ctl(heir, &["status"]));
    assert_eq!((status.matches("leader").count(), status.matches("follower").count()), (1, 2));
    let refusal = text(&nodes.ctl(heir, &["halt", "XYZ"]));
    assert!(refusal.contains(&format!("ask node {}", leader + 1)), "{refusal}");

    let handed = nodes.ctl(leader, &["hand-over", "--to", &(heir + 1).to_string()]);
    assert!(handed.status.success(), "{}", text(&handed));
    assert_eq!(nodes.leader(), heir);
    for node in [leader, heir] {
        members.trade(&nodes, 50);
        nodes.terminate(node);
        members.trade(&nodes, 50);
        nodes.serve(node);
        nodes.leader();
        assert!(!nodes.said(node).contains("discarded"), "{}", nodes.said(node));
    }
    members.judge(&mut nodes, &[0, 1, 2]);
}

#[test]
fn a_new_node_needs_the_secret_and_catches_up_from_a_snapshot() {
    let mut nodes = Nodes::start(None, &format!("{PATIENT}\nkeep_batches = 0"));
    let (leader, members) = (nodes.leader(), Members::start(&nodes, Alpha::BLANK));
    let (new, file) = ((leader + 1) % 3, nodes.file((leader + 1) % 3));
    members.trade(&nodes, 50);
    nodes.terminate(new);
    fs::remove_dir_all(nodes.state_dir(new)).unwrap();
    members.trade(&nodes, 50);
    snapshot(&nodes, leader);
    nodes.until_said((leader + 2) % 3, "matches the leader's");

    let right = fs::read_to_string(&file).unwrap();
    fs::write(&file, right.replace(SECRET, &SECRET.to_uppercase())).unwrap();
    nodes.serve(new);
    nodes.until_said(new, "its secret, or its list of nodes, differs");
    assert!(text(&nodes.ctl(leader, &["status"])).contains("its secret"));
    assert!(!nodes.said(new).to_lowercase().contains(SECRET));
    assert!(Snapshots::open(&nodes.state_dir(new)).is_err(), "it was given a journal");
    nodes.terminate(new);

    fs::write(&file, right).unwrap();
    nodes.serve(new);
    nodes.until_said(new, "caught up from the cluster's snapshot");
    nodes.leader();
    assert!(nodes.ctl(leader, &["hand-over", "--to", &(new + 1).to_string()]).status.success());
    members.trade(&nodes, 50);
    members.judge(&mut nodes, &[leader]);
}

#[test]
fn quotes_are_stale_after_a_takeover_until_they_are_refreshed() {
    let socket = || UdpSocket::bind("127.0.0.1:0").unwrap();
    let (sender, line) = (socket(), socket().local_addr().unwrap());
    let table = format!("[[feed]]\nprotocol = 'uqdf'\na = '{line}'\nsilence_timeout = '1h'");
    let mut nodes = Nodes::start(None, &format!("{PATIENT}\n{table}"));
    let mut packets = mold::PacketBuilder::new(Alpha::new("SIP").unwrap(), Sequence::FIRST, 1400);
    let is_stale = |nodes: &Nodes, node| {
        let book = nodes.ctl(node, &["book", "XYZ", "--json"]).stdout;
        let book: serde_json::Value = serde_json::from_slice(&book).ok()?;
        Some(book["stale"].as_bool()? || book["national_bid"].is_null())
    };
    let mut refresh = |nodes: &Nodes, node| {
        nodes.until("a fresh quote", || {
            let price = feed::Price::from_decimal(10, 0).unwrap();
            let bid = Some(feed::Level { price, size: feed::Size(100) });
            let (symbol, venue) = (Alpha::new("XYZ").unwrap(), feed::Venue::new(b'P').unwrap());
            let event =
                sip::Event::Quote { symbol, venue, quote: feed::Quote { bid, offer: None } };
            let update = sip::Update { time: feed::UnixNanos(0), event };
            let format = uqdf::QuoteFormat::Current;
            let message = uqdf::Message::from_update(&update, sip::SizeUnit::Shares, format);
            packets.push(&message.unwrap()).unwrap();
            sender.send_to(packets.flush().unwrap(), line).unwrap();
            is_stale(nodes, node).filter(|&stale| !stale)
        })
    };
    let first = nodes.leader();
    refresh(&nodes, first);
    nodes.until("all to have it", || settled_leader(&nodes.state_dir(first), 0));
    nodes.kill(first);
    nodes.serve(first);
    let second = nodes.leader();
    assert!(nodes.until("the book", || is_stale(&nodes, second)));
    refresh(&nodes, second);
}

/// Stops a follower, changes its state behind its back, and starts it again.
fn corrupt(nodes: &mut Nodes, node: usize, from: &[u8], to: &[u8]) {
    nodes.terminate(node);
    let snapshots = Snapshots::open(&nodes.state_dir(node)).unwrap();
    let position = snapshots.list().unwrap().pop().unwrap();
    let mut state = snapshots.read(position).unwrap();
    let place = state.windows(from.len()).position(|it| it == from).unwrap();
    state[place..][..to.len()].copy_from_slice(to);
    snapshots.write(position, &state).unwrap();
    nodes.serve(node);
}

fn stops(nodes: &mut Nodes, node: usize, words: &str) {
    nodes.until_said(node, words);
    assert!(!nodes.processes[node].as_mut().unwrap().child.wait().unwrap().success());
}

#[test]
fn a_node_that_decides_an_input_differently_stops() {
    let mut nodes = Nodes::start(None, PATIENT);
    let odd = (nodes.leader() + 1) % 3;
    nodes.until("a journal", || Snapshots::open(&nodes.state_dir(odd)).ok());
    corrupt(&mut nodes, odd, b"XYZ", b"XYQ");
    let members = Members::start(&nodes, Alpha::BLANK);
    stops(&mut nodes, odd, "this node has diverged");
    members.trade(&nodes, 50);
}

#[test]
fn a_node_whose_digest_differs_stops_and_stays_stopped() {
    let mut nodes = Nodes::start(None, PATIENT);
    let leader = nodes.leader();
    let odd = (leader + 1) % 3;
    nodes.until("a journal", || Snapshots::open(&nodes.state_dir(odd)).ok());
    // A port's name, which shows in no record.
    corrupt(&mut nodes, odd, b"SOUP", b"SOAP");
    snapshot(&nodes, leader);
    stops(&mut nodes, odd, "has the digest");
    nodes.serve(odd);
    stops(&mut nodes, odd, "has the digest");
    nodes.until_said((leader + 2) % 3, "matches the leader's");
}

#[test]
fn init_writes_three_private_files_with_one_fresh_secret() {
    let secrets = [(); 2].map(|()| {
        let dir = tempfile::tempdir().unwrap();
        let init = || Command::new(PROGRAM).args(["init", "--cluster"]).arg(dir.path()).output();
        assert!(init().unwrap().status.success() && !init().unwrap().status.success());
        let secrets = [1, 2, 3].map(|node| {
            let file = dir.path().join(format!("node{node}/venue.toml"));
            assert_eq!(file.metadata().unwrap().permissions().mode() & 0o777, 0o600);
            let (config, text) = (Config::load(&file).unwrap(), fs::read_to_string(&file).unwrap());
            let secret = text.split("secret = \"").nth(1).unwrap()[..64].to_owned();
            assert!(text.contains(&format!("node = {node}")));
            assert!(!format!("{config:?}").contains(&secret));
            for (right, wrong, problem) in [
                ("durability = \"quorum\"", "", "a cluster needs durability"),
                (&secret, "short", "at least 32"),
                ("127.0.0.2:", "127.0.0.1:", "an address of its own"),
            ] {
                let error = Config::parse(&text.replace(right, wrong), &file).unwrap_err();
                assert!(error.to_string().contains(problem), "{error}");
            }
            secret
        });
        assert!(secrets.iter().all(|secret| *secret == secrets[0]));
        secrets
    });
    assert_ne!(secrets[0], secrets[1]);
}

#[test]
fn the_demo_outlives_its_leader() {
    let output = Command::new(PROGRAM).args(["demo", "--failover", "--json"]).output().unwrap();
    assert!(output.status.success(), "{}", text(&output));
    let story: serde_json::Value = serde_json::from_slice(&output.stdout).unwrap();
    assert!(story["exactly_once"] == true && story["trades"].as_u64() > Some(0), "{story}");
}
