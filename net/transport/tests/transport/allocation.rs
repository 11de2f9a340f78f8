//! After set-up, no driver allocates.

use std::time::Duration;

use insidequote_transport::{Event, Transport};

use crate::drivers::{loopback, memory};
use crate::rig::{Rig, TICK, config};

/// Connects, trades a message by TCP and by UDP, and closes, over and over.
pub(crate) fn assert_none<S: Transport, C: Transport>(mut rig: Rig<S, C>) {
    const ROUNDS: usize = 200;
    let listener = rig.server.net.listen(0).unwrap();
    let sockets = [rig.server.net.bind(0).unwrap(), rig.client.net.bind(0).unwrap()];
    let peers = [rig.client.at(sockets[1].port()), rig.server.at(sockets[0].port())];
    let mut totals = [0; 3];
    for round in 1..=ROUNDS {
        rig.client.net.connect(rig.server.at(listener.port())).unwrap();
        let counted = allocation_counter::measure(|| {
            assert!(rig.server.net.send_to(sockets[0], peers[0], b"quote"));
            assert!(rig.client.net.send_to(sockets[1], peers[1], b"order"));
            for _ in 0..10_000 {
                rig.now += TICK;
                turn(&mut rig.server.net, rig.now, &mut totals);
                turn(&mut rig.client.net, rig.now, &mut totals);
                if totals == [2 * round; 3] {
                    break;
                }
                rig.server.net.idle(TICK);
            }
        });
        assert_eq!(totals, [2 * round; 3]);
        assert_eq!(counted.count_total, 0, "round {round}");
    }
}

/// Greets a new connection, and closes one that greeted. Counts greetings, datagrams and closes.
fn turn(net: &mut impl Transport, now: Duration, totals: &mut [usize; 3]) {
    let (mut opened, mut greeted) = (None, None);
    net.receive(now, |event| match event {
        Event::Accepted { connection, .. } | Event::Connected { connection } => {
            opened = Some(connection)
        }
        Event::Data { connection, .. } => {
            totals[0] += 1;
            greeted = Some(connection);
        }
        Event::Datagram { .. } => totals[1] += 1,
        Event::Closed { .. } => totals[2] += 1,
    });
    if let Some(connection) = opened {
        net.send(connection, b"!").unwrap();
    }
    if let Some(connection) = greeted {
        net.close(connection);
    }
    net.flush(now);
}

#[test]
fn none_on_kernel_sockets() {
    assert_none(loopback(&config()));
}

#[test]
fn none_in_the_stack() {
    assert_none(memory(&config()));
}
