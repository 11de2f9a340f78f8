//! Seeded garbage and mutated frames never panic, and harm no bystander.

use fastrand::Rng;
use insidequote_transport::{MAX_FRAME_BYTES, Subnet, Transport};

use crate::drivers::switched;
use crate::probe::{PEER_MAC, Probe, arp, igmp_query, ping, reseal, tagged, udp};
use crate::rig::{CLIENT, GROUP, SERVER, TICK, config};

fn mutated(frame: &[u8], random: &mut Rng) -> Vec<u8> {
    let mut frame = frame.to_vec();
    for _ in 0..random.usize(1..4) {
        let offset = random.usize(12..frame.len().min(66));
        frame[offset] = match random.u8(..3) {
            0 => random.u8(..),
            1 => frame[offset] ^ (1 << random.u8(..8)),
            _ => [0, 0xff][random.usize(..2)],
        };
    }
    if random.u8(..8) == 0 {
        frame.resize(random.usize(..=MAX_FRAME_BYTES) >> random.u8(..6), 0);
    }
    if random.u8(..4) > 0 {
        reseal(&mut frame);
    }
    frame
}

#[test]
fn garbage_leaves_the_stack_working() {
    let order = udp(CLIENT, SERVER, 5000, &[3; 40]);
    let samples = [
        tagged(&order, 7),
        udp(CLIENT, *GROUP.ip(), GROUP.port(), &[4; 40]),
        arp(1, PEER_MAC, CLIENT, [0; 6], SERVER),
        igmp_query(*GROUP.ip()),
        [ping(CLIENT), vec![0; 13]].concat(),
        order.clone(),
    ];
    for seed in 0..10 {
        println!("seed {seed}");
        let mut random = Rng::with_seed(seed);
        let mut probe = Probe::new(&config(), Subnet::default());
        probe.side.net.bind(5000).unwrap();
        probe.side.net.join(GROUP).unwrap();
        for sample in samples.iter().cycle().take(10_000) {
            let mut noise = vec![0; random.usize(..100)];
            random.fill(&mut noise);
            probe.inject(&noise);
            probe.inject(&[&order[..14], &noise].concat());
            probe.inject(&mutated(sample, &mut random));
            probe.after(TICK);
        }
        probe.side.datagrams.clear();
        probe.receive(&order);
        assert_eq!(probe.side.datagrams[0].2, [3; 40]);
        assert!(probe.side.net.counters().malformed > 10_000);
    }
}

#[test]
fn mutated_segments_harm_no_other_connection() {
    const VICTIM_PORT: u16 = 0x5a5a;
    for seed in 0..20 {
        println!("seed {seed}");
        let mut random = Rng::with_seed(seed);
        let mut rig = switched(&config(), move |held| {
            let mut forwarded = Vec::new();
            for frame in held.drain(..) {
                let port = VICTIM_PORT.to_be_bytes();
                if frame[34..38].chunks(2).any(|it| it == port) && random.u8(..4) == 0 {
                    forwarded.push(mutated(&frame, &mut random));
                }
                forwarded.push(frame);
            }
            forwarded
        });
        let (server, client) = rig.connected();
        rig.server.net.listen(VICTIM_PORT).unwrap();
        let mut victims = Vec::new();
        for turn in 0..3000 {
            if turn % 20 == 0 {
                victims.extend(rig.client.net.connect(rig.server.at(VICTIM_PORT)));
                if victims.len() > 1 {
                    rig.client.net.close(victims.remove(0));
                }
            }
            for &victim in &victims {
                _ = rig.client.net.send(victim, &[1; 700]);
            }
            for &(_, victim, _) in rig.server.accepted[1..].iter().rev().take(3) {
                _ = rig.server.net.send(victim, &[2; 700]);
            }
            rig.client.net.send(client, b".").unwrap();
            // Fast enough for the victims' timers to fire.
            rig.now += 200 * TICK;
            rig.turn();
        }
        rig.until(|it| it.server.streams[&server] == [b'.'; 3000]);
        assert!(rig.server.accepted.len() > 10 && rig.server.net.counters().malformed > 0);
    }
}
