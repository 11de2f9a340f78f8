//! The kernel driver's TCP connections.

use std::collections::VecDeque;
use std::io::{self, ErrorKind, Read, Write};
use std::net::Shutdown;
use std::time::Duration;

use mio::net::TcpStream;
use mio::{Interest, Registry, Token};

use super::sockets;
use crate::slots::{Slots, WorkList, touched};
use crate::{Config, ConnectionId, Counters, Event, SendError};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Phase {
    Connecting,
    Open,
    /// We closed, and wait for the peer to.
    Closing,
    /// The peer closed and the caller was told; only the queue is left to write.
    Draining,
}

struct Connection {
    stream: Option<TcpStream>,
    phase: Phase,
    queue: VecDeque<u8>,
    /// When a phase other than `Open` was first seen by the timers.
    waiting_since: Option<Duration>,
}

pub(super) struct Streams {
    slots: Slots,
    connections: Vec<Connection>,
    unwritten: WorkList,
    config: Config,
}

impl Streams {
    pub(super) fn new(config: &Config) -> Self {
        let connection = |_| Connection {
            stream: None,
            phase: Phase::Connecting,
            queue: touched(config.send_buffer_bytes, 1).into(),
            waiting_since: None,
        };
        Self {
            slots: Slots::new(config.max_connections),
            connections: (0..config.max_connections).map(connection).collect(),
            unwritten: WorkList::new(config.max_connections),
            config: config.clone(),
        }
    }

    pub(super) fn is_full(&self) -> bool {
        self.slots.is_full()
    }

    /// Gives `stream` a slot, whose index is its token, or resets it if none is free.
    pub(super) fn adopt(
        &mut self,
        mut stream: TcpStream,
        phase: Phase,
        registry: &Registry,
    ) -> io::Result<Option<ConnectionId>> {
        sockets::tune(&stream, &self.config)?;
        let Some(id) = self.slots.take() else {
            sockets::reset(stream);
            return Ok(None);
        };
        let interest = Interest::READABLE | Interest::WRITABLE;
        registry
            .register(&mut stream, Token(id.index), interest)
            .inspect_err(|_| self.slots.release(id.index))?;
        let connection = &mut self.connections[id.index];
        connection.stream = Some(stream);
        connection.enter(phase);
        Ok(Some(id))
    }

    /// Reads once from a connection that woke. Returns whether it may have more.
    pub(super) fn read(
        &mut self,
        index: usize,
        buffer: &mut [u8],
        counters: &mut Counters,
        on_event: &mut impl FnMut(Event<'_>),
    ) -> bool {
        let id = self.slots.id(index);
        let connection = &mut self.connections[index];
        let Some(stream) = &mut connection.stream else {
            return false;
        };
        // It may have woken because there is room to write again.
        if !connection.queue.is_empty() {
            self.unwritten.push(index);
        }
        if connection.phase == Phase::Connecting {
            if !matches!(stream.take_error(), Ok(None)) {
                self.end(index, on_event);
                return false;
            }
            let connected = stream.peer_addr().is_ok();
            if connected {
                connection.enter(Phase::Open);
                on_event(Event::Connected { connection: id });
            }
            return connected;
        }
        match stream.read(buffer) {
            Ok(0) if connection.queue.is_empty() => self.end(index, on_event),
            Ok(0) if connection.phase == Phase::Open => {
                connection.enter(Phase::Draining);
                on_event(Event::Closed { connection: id });
            }
            Ok(0) => {}
            Ok(length) => {
                counters.frames_in += 1;
                if connection.phase == Phase::Open {
                    let (connection, bytes) = (id, &buffer[..length]);
                    on_event(Event::Data { connection, bytes });
                }
                return true;
            }
            Err(error) if error.kind() == ErrorKind::WouldBlock => {}
            Err(error) if error.kind() == ErrorKind::Interrupted => return true,
            Err(_) => self.end(index, on_event),
        }
        false
    }

    pub(super) fn room(&self, id: ConnectionId) -> Option<usize> {
        let connection = self.current(id).filter(|it| it.phase == Phase::Open)?;
        Some(self.config.send_buffer_bytes - connection.queue.len())
    }

    pub(super) fn send(&mut self, id: ConnectionId, bytes: &[u8]) -> Result<(), SendError> {
        if bytes.len() > self.room(id).ok_or(SendError::NotOpen)? {
            return Err(SendError::Full);
        }
        self.connections[id.index].queue.extend(bytes);
        self.unwritten.push(id.index);
        Ok(())
    }

    pub(super) fn close(&mut self, id: ConnectionId) {
        if let Some(Phase::Connecting | Phase::Open) = self.current(id).map(|it| it.phase) {
            self.connections[id.index].enter(Phase::Closing);
            self.unwritten.push(id.index);
        }
    }

    pub(super) fn abort(&mut self, id: ConnectionId) {
        self.close(id);
        if self.slots.is_current(id) {
            let connection = &mut self.connections[id.index];
            connection.queue.clear();
            // The read that follows the flush then finds the end of the stream.
            connection.stream.iter().for_each(|stream| drop(stream.shutdown(Shutdown::Read)));
        }
    }

    /// Writes the queues. Connections that may have ended go on `ready`, for a read to find out.
    pub(super) fn flush(&mut self, ready: &mut WorkList, counters: &mut Counters) {
        while let Some(index) = self.unwritten.pop() {
            match self.connections[index].write(counters) {
                Ok(()) if self.connections[index].phase == Phase::Open => {}
                Err(error) if error.kind() == ErrorKind::WouldBlock => counters.ring_full += 1,
                Ok(()) | Err(_) => ready.push(index),
            }
        }
    }

    /// Ends the handshakes and lingers that have run out.
    pub(super) fn expire(&mut self, now: Duration, on_event: &mut impl FnMut(Event<'_>)) {
        for index in 0..self.connections.len() {
            let connection = &mut self.connections[index];
            let limit = match connection.phase {
                Phase::Open => continue,
                Phase::Connecting => self.config.handshake_timeout,
                Phase::Closing | Phase::Draining => self.config.linger,
            };
            let waited = now.saturating_sub(*connection.waiting_since.get_or_insert(now));
            if let Some(stream) = connection.stream.take_if(|_| waited > limit) {
                sockets::reset(stream);
                self.end(index, on_event);
            }
        }
    }

    fn current(&self, id: ConnectionId) -> Option<&Connection> {
        self.slots.is_current(id).then(|| &self.connections[id.index])
    }

    fn end(&mut self, index: usize, on_event: &mut impl FnMut(Event<'_>)) {
        let connection = &mut self.connections[index];
        connection.stream = None;
        connection.queue.clear();
        if connection.phase != Phase::Draining {
            let connection = self.slots.id(index);
            on_event(Event::Closed { connection });
        }
        self.slots.release(index);
    }
}

impl Connection {
    fn enter(&mut self, phase: Phase) {
        self.phase = phase;
        self.waiting_since = None;
    }

    fn write(&mut self, counters: &mut Counters) -> io::Result<()> {
        let Some(stream) = &mut self.stream else {
            return Ok(());
        };
        while !self.queue.is_empty() {
            match stream.write(self.queue.as_slices().0) {
                Ok(length) => {
                    counters.frames_out += 1;
                    self.queue.drain(..length);
                }
                Err(error) if error.kind() == ErrorKind::Interrupted => {}
                Err(error) if error.kind() == ErrorKind::WouldBlock => return Err(error),
                Err(error) => {
                    self.queue.clear();
                    return Err(error);
                }
            }
        }
        match self.phase {
            Phase::Closing | Phase::Draining => stream.shutdown(Shutdown::Write),
            Phase::Connecting | Phase::Open => Ok(()),
        }
    }
}
