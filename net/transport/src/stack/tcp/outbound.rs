//! Sends what connections have queued, and what their timers ask for.

use std::time::Duration;

use smoltcp::iface::PollResult;
use smoltcp::socket::tcp::State;

use super::Tcp;
use super::connection::Phase;
use super::device::{Device, instant, span};
use super::timers::NEVER;
use crate::Transmit;
use crate::stack::arp::Route;
use crate::stack::host::Host;

/// The most that one connection sends in a flush, so that a long replay holds up nobody else.
const BURST_SEGMENTS: usize = 16;
/// How often a connection that waits for ARP looks again.
const ARP_POLL_INTERVAL: Duration = Duration::from_micros(100);

impl Tcp {
    #[inline]
    pub(in crate::stack) fn run_timers(&mut self, now: Duration) {
        self.timers.fire(instant(now), &mut self.active);
    }

    #[inline]
    pub(in crate::stack) fn flush(&mut self, host: &mut Host, link: &mut impl Transmit) {
        for _ in 0..self.active.len() {
            if let Some(index) = self.active.pop() {
                self.visit(index, host, link);
            }
        }
    }

    fn visit(&mut self, index: usize, host: &mut Host, link: &mut impl Transmit) {
        let now = instant(host.now);
        let connection = &mut self.connections[index];
        if let Phase::Free | Phase::Ended = connection.phase {
            return;
        }
        let deadline = connection.deadline(now, &self.config).unwrap_or(NEVER);
        if now >= deadline {
            connection.socket_mut().abort();
        }
        let address = *connection.flow.peer.ip();
        let peer = match host.route(link, address) {
            Route::Via(mac) => Some((mac, address)),
            Route::Pending | Route::Unreachable => None,
        };
        let mut device = Device { host, link, peer, incoming: None };
        let mut due = now;
        for _ in 0..BURST_SEGMENTS {
            let result = (self.interface).poll_egress(now, &mut device, &mut connection.set);
            due = self.interface.poll_at(now, &connection.set).unwrap_or(NEVER);
            if due > now || result == PollResult::None {
                break;
            }
        }
        // TIME-WAIT is skipped, to free the slot: random ports and sequence numbers keep old
        // segments out of new connections.
        match connection.socket().state() {
            State::Closed => self.end(index),
            State::TimeWait if due > now => self.end(index),
            _ if due > now => self.timers.set(index, due.min(deadline)),
            _ if peer.is_none() => self.timers.set(index, now + span(ARP_POLL_INTERVAL)),
            _ => self.active.push(index),
        }
    }
}
