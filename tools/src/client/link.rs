//! One login, on ordinary sockets.

use std::collections::VecDeque;
use std::net::{Ipv4Addr, SocketAddrV4};
use std::time::{Duration, Instant};

use anyhow::{Result, anyhow, ensure};
use insidequote_member::{Ended, Member};
use insidequote_protocols::soup::{Credentials, LoginRequest};
use insidequote_protocols::wire::Sequence;
use insidequote_transport::{Config, Kernel, Transport};
use insidequote_venue::config::Carrier;

const TURN: Duration = Duration::from_millis(5);
/// How long the venue may take to accept a login or a message.
pub(super) const PATIENCE: Duration = Duration::from_secs(15);
const GOODBYE: Duration = Duration::from_secs(2);

pub(super) struct Door {
    pub(super) venue: SocketAddrV4,
    pub(super) carrier: Carrier,
    pub(super) credentials: Credentials,
}

pub(super) struct Link {
    venue: SocketAddrV4,
    network: Kernel,
    member: Member,
    start: Instant,
    inbox: VecDeque<(Sequence, Vec<u8>)>,
    ended: Option<Ended>,
}

impl Link {
    pub(super) fn open(door: &Door, sequence: Sequence) -> Result<Self> {
        let venue = door.venue;
        let ours =
            if venue.ip().is_loopback() { Ipv4Addr::LOCALHOST } else { Ipv4Addr::UNSPECIFIED };
        let mut network = Kernel::new(&Config { max_connections: 1, ..Config::new(ours) })?;
        let login = LoginRequest { sequence, ..LoginRequest::new(door.credentials) };
        let member = match door.carrier {
            Carrier::Tcp => Member::tcp(&mut network, venue, &login, Duration::ZERO)?,
            Carrier::Udp => Member::udp(&mut network, venue, &login, Duration::ZERO)?,
        };
        let (start, inbox) = (Instant::now(), VecDeque::new());
        let mut link = Self { venue, network, member, start, inbox, ended: None };
        while !link.member.is_logged_in() {
            let why = match &link.ended {
                Some(Ended::Closed) => Some("no venue listens there, or it hung up".into()),
                Some(why) => Some(why.to_string()),
                None => (start.elapsed() > PATIENCE).then(|| "no answer".into()),
            };
            why.map_or(Ok(()), |why| Err(anyhow!("cannot log in at {venue}: {why}")))?;
            link.turn();
        }
        Ok(link)
    }

    pub(super) fn send(&mut self, message: &[u8]) -> Result<()> {
        let start = Instant::now();
        while !self.member.send(&mut self.network, self.start.elapsed(), message) {
            self.check()?;
            ensure!(start.elapsed() < PATIENCE, "{} takes no more messages", self.venue);
            self.turn();
        }
        Ok(())
    }

    /// The next message, if one comes within a moment. What came before a loss is still given.
    pub(super) fn next(&mut self) -> Result<Option<(Sequence, Vec<u8>)>> {
        if self.inbox.is_empty() {
            self.check()?;
            self.turn();
        }
        Ok(self.inbox.pop_front())
    }

    /// Waits for the venue to let go, so that the port is free for the next login.
    pub(super) fn close(mut self) {
        self.member.logout(&mut self.network);
        let start = Instant::now();
        while self.ended.is_none() && start.elapsed() < GOODBYE {
            self.turn();
        }
    }

    fn check(&self) -> Result<()> {
        self.ended.as_ref().map_or(Ok(()), |why| Err(anyhow!("lost {}: {why}", self.venue)))
    }

    fn turn(&mut self) {
        let Self { network, member, inbox, ended, .. } = self;
        let now = self.start.elapsed();
        *ended = ended.take().or(member.poll(network, now).err());
        network.flush(now);
        network.idle(TURN);
        network.receive(now, |event| {
            let heard = member.receive(now, event, |at, bytes| inbox.push_back((at, bytes.into())));
            *ended = ended.take().or(heard.err());
        });
    }
}
