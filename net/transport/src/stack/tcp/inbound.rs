//! Turns segments into events.

use std::net::SocketAddrV4;
use std::panic::{AssertUnwindSafe, catch_unwind};

use smoltcp::iface::{SocketSet, SocketStorage};
use smoltcp::phy::ChecksumCapabilities;
use smoltcp::socket::tcp::State;
use smoltcp::wire::{TcpControl, TcpPacket, TcpRepr};

use super::Tcp;
use super::connection::{Flow, Phase};
use super::device::{Device, instant};
use crate::stack::frame::{Discard, Packet};
use crate::stack::host::Host;
use crate::{Event, Transmit};

impl Tcp {
    /// Reports the connections that ended, or whose peer closed, since the last receive.
    #[inline]
    pub(in crate::stack) fn report_endings(&mut self, on_event: &mut impl FnMut(Event<'_>)) {
        while let Some(index) = self.endings.pop() {
            let connection = self.slots.id(index);
            match self.connections[index].phase {
                Phase::Ended => self.release(index),
                Phase::Open => {
                    self.connections[index].enter(Phase::Draining);
                    self.active.push(index);
                }
                // The caller closed it meanwhile, and hears when that is done.
                _ => continue,
            }
            on_event(Event::Closed { connection });
        }
    }

    #[inline]
    pub(in crate::stack) fn on_packet(
        &mut self,
        host: &mut Host,
        link: &mut impl Transmit,
        packet: &Packet<'_>,
        on_event: &mut impl FnMut(Event<'_>),
    ) -> Result<(), Discard> {
        packet.check_segment(packet.payload)?;
        let segment = TcpRepr::parse(
            &TcpPacket::new_unchecked(packet.payload),
            &packet.source.into(),
            &packet.destination.into(),
            &ChecksumCapabilities::ignored(),
        )?;
        let flow = Flow {
            local_port: segment.dst_port,
            peer: SocketAddrV4::new(packet.source, segment.src_port),
        };
        let opening = segment.control == TcpControl::Syn && segment.ack_number.is_none();
        let index = match self.flows.get(&flow) {
            // A repeated SYN: our timer repeats the answer.
            Some(_) if opening => return Ok(()),
            Some(&index) => Some(index),
            None if opening => self.accept(host, link, flow),
            None => None,
        };
        let now = instant(host.now);
        let mut device = Device {
            host,
            link,
            peer: Some((packet.source_mac(), packet.source)),
            incoming: Some(packet.bytes),
        };
        let Some(index) = index else {
            // With no socket to take it, smoltcp answers with a reset.
            let mut none = SocketSet::new(&mut [] as &mut [SocketStorage<'_>]);
            (self.interface).poll_ingress_single(now, &mut device, &mut none);
            return Err(Discard::Ignored);
        };
        // A peer can reach assertions in smoltcp's sequence arithmetic. That must cost it its own
        // connection, and nothing more.
        let set = &mut self.connections[index].set;
        let take_in = || self.interface.poll_ingress_single(now, &mut device, set);
        if catch_unwind(AssertUnwindSafe(take_in)).is_err() {
            self.end(index);
            return Err(Discard::Malformed);
        }
        host.learn(packet.source, packet.source_mac());
        self.deliver(index, on_event);
        Ok(())
    }

    fn accept(&mut self, host: &mut Host, link: &mut impl Transmit, flow: Flow) -> Option<usize> {
        let phase = Phase::Accepting(*self.listeners.get(&flow.local_port)?);
        let id = self.open(host, link, flow, phase).or_else(|| {
            host.counters.refused_connections += 1;
            // Handshakes that are never finished must not lock members out.
            self.end(self.oldest_half_open()?);
            self.open(host, link, flow, phase)
        })?;
        (self.connections[id.index].socket_mut())
            .listen(flow.local_port)
            .expect("a free socket is closed, and a listener's port is not zero");
        Some(id.index)
    }

    fn oldest_half_open(&self) -> Option<usize> {
        let all = self.connections.iter().enumerate();
        all.filter(|(_, it)| matches!(it.phase, Phase::Accepting(_)))
            .filter_map(|(index, it)| Some((it.deadline?, index)))
            .min()
            .map(|(_, index)| index)
    }

    /// Tells the caller what a segment changed.
    #[inline]
    fn deliver(&mut self, index: usize, on_event: &mut impl FnMut(Event<'_>)) {
        let connection = self.slots.id(index);
        let entry = &mut self.connections[index];
        let state = entry.socket().state();
        match (entry.phase, state) {
            // A reset sends a half-open socket back to listening.
            (_, State::Closed | State::Listen) => return self.end(index),
            (Phase::Accepting(listener), State::Established | State::CloseWait) => {
                entry.enter(Phase::Open);
                let peer = entry.flow.peer;
                on_event(Event::Accepted { listener, connection, peer });
            }
            (Phase::Connecting, State::Established) => {
                entry.enter(Phase::Open);
                on_event(Event::Connected { connection });
            }
            _ => {}
        }
        let open = entry.phase == Phase::Open;
        let socket = entry.socket_mut();
        while socket.can_recv()
            && let Ok(bytes) = socket.recv(|bytes| (bytes.len(), &*bytes))
        {
            if open {
                on_event(Event::Data { connection, bytes });
            }
        }
        if open && state == State::CloseWait {
            self.endings.push(index);
        }
        self.active.push(index);
    }
}
