//! Fixtures that several test modules use.

use std::time::Duration;

use fastrand::Rng;
use insidequote_protocols::soup::{self, Credentials, LoginRequest, Refusal, SessionName};
use insidequote_protocols::udp::{self, ClientId, ServerEvent, Settings, Stream, Tokens};
use insidequote_protocols::wire::{Alpha, Sequence};

pub(crate) const SESSION: SessionName = Alpha(*b"TODAY     ");

pub(crate) const fn ms(milliseconds: u64) -> Duration {
    Duration::from_millis(milliseconds)
}

pub(crate) fn login() -> LoginRequest {
    LoginRequest::new(Credentials::new("ALPHA", "sandbox").unwrap())
}

pub(crate) fn udp_client(now: Duration, id: u64) -> udp::Client {
    udp::Client::new(now, Settings::default(), ClientId::new(id), &login())
}

pub(crate) fn random_bytes(rng: &mut Rng, len: usize) -> Vec<u8> {
    (0..len).map(|_| rng.u8(..)).collect()
}

/// `bytes` with a few of them changed, added or cut off.
pub(crate) fn mutated(rng: &mut Rng, bytes: &[u8]) -> Vec<u8> {
    let mut bytes = bytes.to_vec();
    for _ in 0..rng.usize(1..4) {
        let at = rng.usize(..=bytes.len());
        match rng.u8(..8) {
            0 => bytes.truncate(at),
            1 => bytes.insert(at, rng.u8(..)),
            2 => bytes.iter_mut().skip(at).take(8).for_each(|byte| *byte = 0xff),
            _ => bytes.iter_mut().skip(at).take(1).for_each(|byte| *byte = rng.u8(..)),
        }
    }
    bytes
}

/// A port's outbound stream.
#[derive(Default)]
pub(crate) struct Log {
    pub(crate) messages: Vec<Vec<u8>>,
    /// Nothing is at hand, as while old messages are read from disk.
    pub(crate) stalled: bool,
}

impl Stream for Log {
    fn message(&mut self, sequence: Sequence) -> Option<&[u8]> {
        let index = usize::try_from(sequence.get().checked_sub(1)?).ok()?;
        self.messages.get(index).filter(|_| !self.stalled).map(Vec::as_slice)
    }
}

pub(crate) type Address = u8;

/// A venue with one UDP port, which answers each message with a copy of it.
pub(crate) struct EchoVenue {
    pub(crate) server: udp::Server<Address>,
    tokens: Tokens,
    pub(crate) log: Log,
    pub(crate) delivered: Vec<Vec<u8>>,
    pub(crate) logins: usize,
    pub(crate) timeouts: usize,
}

impl EchoVenue {
    pub(crate) fn new(seed: u8) -> Self {
        Self {
            server: udp::Server::new(Settings::default()),
            tokens: Tokens::new([seed; 32]),
            log: Log::default(),
            delivered: Vec::new(),
            logins: 0,
            timeouts: 0,
        }
    }

    /// Returns the direct reply to `datagram`, if there is one.
    pub(crate) fn receive(
        &mut self,
        now: Duration,
        from: Address,
        datagram: &[u8],
    ) -> Option<Vec<u8>> {
        let reply = match self.server.receive(now, from, datagram).ok()? {
            ServerEvent::Data { logged_in, messages } => {
                self.logins += usize::from(logged_in);
                for message in messages {
                    self.delivered.push(message.to_vec());
                    self.log.messages.push(message.to_vec());
                }
                return None;
            }
            ServerEvent::Login(asked) if asked.request.credentials != login().credentials => {
                asked.reject(Refusal::NotAuthorized)
            }
            ServerEvent::Login(asked) if !asked.request.wants(SESSION) => {
                asked.reject(Refusal::SessionUnavailable)
            }
            ServerEvent::Login(asked) => {
                let end = Sequence::FIRST.plus(self.log.messages.len() as u64);
                let first = soup::resume_at(asked.request.sequence, end);
                self.server.accept(now, &asked, SESSION, first, &mut self.tokens)
            }
            ServerEvent::LoggedOut(reply) | ServerEvent::Stranger(reply) => reply,
            ServerEvent::Stale => return None,
        };
        Some(reply.as_bytes().to_vec())
    }

    pub(crate) fn transmit(&mut self, now: Duration) -> Vec<(Address, Vec<u8>)> {
        std::iter::from_fn(|| {
            let mut datagram = Vec::new();
            let sent = self.server.transmit(now, &mut self.log, &mut datagram);
            self.timeouts += usize::from(sent.is_err());
            assert!(datagram.len() <= udp::MAX_DATAGRAM_LEN);
            Some((sent.ok()??, datagram))
        })
        .collect()
    }
}

/// Every datagram that `client` has to send.
pub(crate) fn drain(client: &mut udp::Client, now: Duration) -> Vec<Vec<u8>> {
    std::iter::from_fn(|| {
        let mut datagram = Vec::new();
        let sent = client.transmit(now, &mut datagram) == Ok(true);
        assert!(datagram.len() <= udp::MAX_DATAGRAM_LEN);
        sent.then_some(datagram)
    })
    .collect()
}
