//! Logins, heartbeats, timeouts and replay, over TCP and UDP.

use std::time::Duration;

use insidequote_protocols::soup::{Credentials, LoginRequest};
use insidequote_protocols::wire::{Alpha, Sequence};
use insidequote_transport::Transport;
use insidequote_venue::Counter;

use crate::rig::*;

const CARRIERS: [&str; 2] = ["fast", "datagram"];

#[test]
fn a_wrong_password_or_session_is_refused_and_disturbs_nobody() {
    for port in CARRIERS {
        let mut rig = Rig::new();
        let holder = rig.log_in(port);
        let guess = LoginRequest::new(Credentials::new("FAST", "guess").unwrap());
        let stale = LoginRequest { session: Alpha::new("OLD").unwrap(), ..rig.login(port) };
        for login in [guess, stale] {
            let intruder = rig.log_in_with(port, &login);
            assert!(rig.client(intruder).ended.is_some() && rig.client(intruder).heard.is_empty());
        }
        rig.send(holder, order(1, b'B', 100, "10.00"), PLAIN);
        assert_eq!(rig.replies(holder).len(), 1);
        assert_eq!(rig.shard.counters().get(Counter::RefusedLogins), 2);
    }
}

#[test]
fn a_member_hears_what_happened_while_it_was_away() {
    for port in CARRIERS {
        let mut rig = Rig::new();
        let (away, other) = (rig.log_in(port), rig.log_in("managed"));
        rig.send(away, order(1, b'B', 100, "10.00"), PLAIN);
        rig.log_out(away);
        rig.send(other, order(1, b'S', 100, "10.00"), PLAIN);
        let back =
            rig.log_in_with(port, &LoginRequest { sequence: Sequence::new(3), ..rig.login(port) });
        assert_eq!(rig.replies(back), ["Executed 1 100 10.0000 A"]);
    }
}

#[test]
fn a_replay_reaches_back_beyond_what_memory_holds() {
    for port in CARRIERS {
        let mut rig = Rig::new();
        let first = rig.log_in(port);
        for number in 1..=12_000 {
            rig.send(first, order(number, b'B', 100, "10.00"), PLAIN);
        }
        let second = rig.log_in_with(port, &rig.login(port));
        rig.until(|rig| rig.client(second).heard.len() == 12_001);
        let told = rig.client(first).heard.clone();
        assert!(rig.client(second).heard == told);
        assert_eq!(rig.allocations, 0);
    }
}

#[test]
fn heartbeats_keep_a_quiet_member_and_a_silent_connection_is_dropped() {
    let mut rig = Rig::new();
    let members = CARRIERS.map(|port| rig.log_in(port));
    let silent = rig.outside.connect(rig.address("managed")).unwrap();
    rig.wait(Duration::from_secs(25));
    assert!(rig.closed.is_empty());
    rig.wait(Duration::from_secs(10));
    assert_eq!(rig.closed, [silent]);
    assert!(members.iter().all(|&member| rig.client(member).ended.is_none()));
}

#[test]
fn a_member_that_falls_silent_loses_its_orders_only_if_its_port_says_so() {
    for carrier in ["tcp", "udp"] {
        let port = format!(
            "[[port]]\nname = 'wary'\nfirm = 'WARY'\nprotocol = 'ouch5'\ntransport = '{carrier}'\nlisten = 9\n\
             username = 'W'\npassword = 'w'\ncancel_on_disconnect = true\nidle_timeout = '3s'"
        );
        let mut rig = Rig::with(&configuration("", &port), Duration::from_hours(10));
        for port in ["fast", "wary"] {
            let member = rig.log_in(port);
            rig.send(member, order(1, b'B', 100, "10.00"), PLAIN);
            rig.client(member).ended = Some(insidequote_member::Ended::Closed);
        }
        rig.market_data();
        rig.wait(Duration::from_secs(2));
        assert_eq!(rig.market_data(), NOTHING);
        rig.wait(Duration::from_secs(20));
        assert_eq!(rig.market_data(), ["OrderDelete"]);
        assert_eq!(rig.shard.counters().get(Counter::Disconnects), 2);
    }
}
