//! An OUCH 5.0 member of a cluster, which finds the leader by trying each address in turn.

use std::collections::VecDeque;
use std::net::{Ipv4Addr, SocketAddrV4};
use std::time::{Duration, Instant};

use insidequote_member::Member;
use insidequote_protocols::ouch5::{EnterOrder, Inbound, Options, Outbound};
use insidequote_protocols::soup::LoginRequest;
use insidequote_protocols::wire::Sequence;
use insidequote_transport::{self as transport, Kernel, Transport};
use insidequote_venue::config::Carrier;

pub(crate) const LOGIN_TIMEOUT: Duration = Duration::from_millis(100);
/// A leader that is cut off may keep its connections for a while, but answers nothing.
pub(crate) const ANSWER_TIMEOUT: Duration = Duration::from_millis(250);

struct Visit {
    network: Kernel,
    member: Member,
    start: Instant,
    /// When the venue last said anything, or had nothing to answer.
    heard: Duration,
    /// How many of the unanswered orders have gone to this address.
    sent: usize,
}

pub(crate) struct Roamer {
    addresses: VecDeque<SocketAddrV4>,
    carrier: Carrier,
    /// Its sequence number is the next message's.
    login: LoginRequest,
    /// Oldest first. They go again at each login, and the venue ignores those that it has.
    pub(crate) unanswered: VecDeque<EnterOrder>,
    visit: Option<Visit>,
}

impl Roamer {
    pub(crate) fn new(addresses: [SocketAddrV4; 3], carrier: Carrier, login: LoginRequest) -> Self {
        let login = LoginRequest { sequence: Sequence::FIRST, ..login };
        Self {
            addresses: addresses.into(),
            carrier,
            login,
            unanswered: VecDeque::new(),
            visit: None,
        }
    }

    /// Sends what is waiting, and passes on what has come. It waits up to a millisecond for that.
    pub(crate) fn turn(&mut self, mut on_message: impl FnMut(Sequence, &[u8])) {
        let Some(mut visit) = self.visit.take().or_else(|| self.call()) else { return };
        let Visit { network, member, start, heard, sent } = &mut visit;
        let now = start.elapsed();
        if self.unanswered.is_empty() && member.is_logged_in() {
            *heard = now;
        }
        while let Some(&order) = self.unanswered.get(*sent)
            && member.send(network, now, &Inbound::from(order).to_bytes(&Options::NONE))
        {
            *sent += 1;
        }
        let mut is_open = member.poll(network, now).is_ok();
        network.flush(now);
        network.idle(Duration::from_millis(1));
        network.receive(now, |event| {
            let hear = |sequence: Sequence, message: &[u8]| {
                // A leader that was cut off may be behind the one that we heard last.
                if sequence < self.login.sequence {
                    return;
                }
                (self.login.sequence, *heard) = (sequence.next(), now);
                let answer = Outbound::parse(message).map(|parsed| parsed.message);
                if matches!(answer, Ok(Outbound::Accepted(_) | Outbound::Rejected(_))) {
                    self.unanswered.pop_front();
                    *sent = sent.saturating_sub(1);
                }
                on_message(sequence, message);
            };
            is_open &= member.receive(now, event, hear).is_ok();
        });
        let patience = if member.is_logged_in() { ANSWER_TIMEOUT } else { LOGIN_TIMEOUT };
        self.visit = (is_open && now < *heard + patience).then_some(visit);
    }

    fn call(&mut self) -> Option<Visit> {
        std::thread::sleep(Duration::from_millis(1));
        self.addresses.rotate_left(1);
        let settings = transport::Config::new(Ipv4Addr::UNSPECIFIED);
        let mut network =
            Kernel::new(&transport::Config { max_connections: 1, ..settings }).ok()?;
        let connect = if self.carrier == Carrier::Tcp { Member::tcp } else { Member::udp };
        let member = connect(&mut network, self.addresses[0], &self.login, Duration::ZERO).ok()?;
        Some(Visit { network, member, start: Instant::now(), heard: Duration::ZERO, sent: 0 })
    }
}
