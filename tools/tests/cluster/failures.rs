//! Leaders killed and cut off while members trade. `INSIDEQUOTE_FAILOVERS=50` sets how many times,
//! and `INSIDEQUOTE_HOLDS=disk` what a commit waits for.

use std::io::Write;
use std::net::UdpSocket;
use std::sync::mpsc;
use std::time::Duration;

use insidequote_feed::mold;
use insidequote_venue::record::Stream;

use crate::members::Members;
use crate::network::{self, MEMBERS, Network};
use crate::nodes::Nodes;

/// Enough to outlast whatever was on its way when the leader was lost.
const ANSWERS: usize = 100;

fn fail(round: usize, nodes: &mut Nodes, members: &Members) {
    let leader = nodes.leader();
    let (follower, said) = ((leader + 1 + round / 5 % 2) % 3, nodes.said(leader).len());
    let cut = |nodes: &Nodes, node, spares| nodes.network.as_ref().unwrap().cut(node, spares);
    let heal = |nodes: &Nodes, node| nodes.network.as_ref().unwrap().heal(node);
    match round % 5 {
        0 => {
            nodes.kill(leader);
            members.trade(nodes, ANSWERS);
            nodes.serve(leader);
        }
        // From its peers alone, so that it goes on matching; and from everyone.
        kind @ (1 | 3) => {
            cut(nodes, leader, kind == 1);
            members.trade(nodes, ANSWERS);
            let has_stopped = || nodes.said(leader)[said..].contains("no longer leading");
            nodes.until("the leader to step down", || has_stopped().then_some(()));
            heal(nodes, leader);
        }
        // It dies with matches in its journal that nobody else has.
        2 => {
            cut(nodes, leader, true);
            std::thread::sleep(Duration::from_millis(fastrand::u64(20..100)));
            nodes.kill(leader);
            members.trade(nodes, ANSWERS);
            heal(nodes, leader);
            nodes.serve(leader);
        }
        // One of the two that are left is behind, and must not win.
        _ => {
            cut(nodes, follower, true);
            members.trade(nodes, ANSWERS);
            nodes.kill(leader);
            heal(nodes, follower);
            members.trade(nodes, ANSWERS);
            nodes.serve(leader);
        }
    }
}

#[test]
fn kills_and_partitions_lose_and_repeat_nothing() {
    if !network::enter("failures::kills_and_partitions_lose_and_repeat_nothing") {
        return;
    }
    let rounds = std::env::var("INSIDEQUOTE_FAILOVERS").map_or(6, |text| text.parse().unwrap());
    let holds = std::env::var("INSIDEQUOTE_HOLDS").unwrap_or("memory".into());
    let network = Network::new();
    let (subscriber, (sender, datagrams)) =
        (UdpSocket::bind((MEMBERS, 0)).unwrap(), mpsc::channel());
    let to = subscriber.local_addr().unwrap();
    std::thread::spawn(move || {
        let mut buffer = [0; 2048];
        while subscriber.recv(&mut buffer).is_ok_and(|n| sender.send(buffer[..n].to_vec()).is_ok())
        {
        }
    });
    let more = format!("holds = '{holds}'\n[[publish]]\nprotocol = 'itch'\nto = '{to}'");
    let mut nodes = Nodes::start(Some(network), &more);
    let first = nodes.until("market data", || datagrams.try_recv().ok());
    let session = mold::Packet::parse(&first).unwrap().header().session;
    let (members, mut gaps) = (Members::start(&nodes, session), Vec::new());
    let mut discards = 0;
    for round in 0..rounds {
        nodes.leader();
        members.trade(&nodes, ANSWERS);
        members.take_gaps();
        fail(round, &mut nodes, &members);
        nodes.leader();
        discards += (0..3).filter(|&node| nodes.said(node).contains("discarded")).count();
        gaps.push(members.take_gaps());
        eprintln!("round {round}: gaps of {:.0?}", gaps[round]);
    }
    assert!(discards > 0 || rounds < 3, "no leader had matched anything that it had to take back");
    let (orders, fills) = members.judge(&mut nodes, &[0, 1, 2]);

    // Whichever node sent it, market data is the one history, under the one name.
    let (recorded, mut heard) = (nodes.recorded(0, Stream::Itch), 0);
    for datagram in datagrams.try_iter() {
        let packet = mold::Packet::parse(&datagram).unwrap();
        assert_eq!(packet.header().session, session);
        for (message, number) in packet.messages().zip(packet.sequence().get() as usize..) {
            assert_eq!(message, recorded[number - 1], "ITCH message {number}");
            heard += 1;
        }
    }
    assert!(heard > recorded.len() / 2, "{heard} of {} ITCH messages", recorded.len());

    let spread = |pick: &dyn Fn(&[Duration; 3]) -> Duration| {
        let mut gaps: Vec<_> = gaps.iter().map(pick).collect();
        gaps.sort();
        format!(
            "median {} ms, longest {} ms",
            gaps[rounds / 2].as_millis(),
            gaps[rounds - 1].as_millis()
        )
    };
    let [soup, udp, fix] = [0, 1, 2].map(|member| spread(&|round| round[member]));
    writeln!(
        std::io::stderr(),
        "{rounds} failovers, {orders} orders, {fills} fills, {heard} of {} ITCH messages. Gap in \
         service: {} (SoupBinTCP {soup}; UDP {udp}; FIX {fix})",
        recorded.len(),
        spread(&|round| round.iter().copied().max().unwrap()),
    )
    .unwrap();
}
