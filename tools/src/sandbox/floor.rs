//! The members' end of the cable: their logins, the feeds that they stand in for, and ITCH.

use std::net::SocketAddrV4;
use std::time::{Duration, Instant};

use anyhow::{Context, Result};
use insidequote_member::Member;
use insidequote_protocols::ouch5::{Outbound, UserRefNum};
use insidequote_protocols::soup::LoginRequest;
use insidequote_transport::{Event, SocketId, Transport};
use insidequote_venue::config::{Carrier, Config};

use super::subscriber::Subscriber;
use super::wire::Wire;

pub(super) struct Seat {
    pub(super) member: Member,
    pub(super) carrier: Carrier,
    pub(super) last_number: UserRefNum,
    /// The last order that was accepted or rejected, and when that was heard.
    pub(super) answered: Option<(UserRefNum, Instant)>,
}

pub(super) struct Floor {
    pub(super) wire: Wire,
    pub(super) seats: Vec<Seat>,
    /// Hears ITCH, and sends the consolidated feeds.
    pub(super) socket: SocketId,
    pub(super) subscriber: Subscriber,
}

impl Floor {
    /// `numbers` are where the ports listen.
    pub(super) fn log_in(&mut self, config: &Config, numbers: &[u16], now: Duration) -> Result<()> {
        for (port, &number) in config.ports().zip(numbers) {
            let venue = SocketAddrV4::new(config.address(), number);
            let login = LoginRequest::new(port.credentials());
            let member = match port.transport {
                Carrier::Tcp => Member::tcp(&mut self.wire, venue, &login, now)?,
                Carrier::Udp => Member::udp(&mut self.wire, venue, &login, now)?,
            };
            let (carrier, last_number) = (port.transport, UserRefNum::new(0));
            self.seats.push(Seat { member, carrier, last_number, answered: None });
        }
        Ok(())
    }

    /// Returns whether anything left.
    pub(super) fn send(&mut self, now: Duration) -> Result<bool> {
        let before = self.wire.counters().frames_out;
        for seat in &mut self.seats {
            seat.member.poll(&mut self.wire, now).context("a member lost the venue")?;
        }
        self.wire.flush(now);
        Ok(self.wire.counters().frames_out != before)
    }

    /// Returns whether anything came.
    pub(super) fn receive(&mut self, now: Duration) -> Result<bool> {
        let mut result = Ok(());
        let events = self.wire.receive(now, |event| {
            let taken = match event {
                Event::Datagram { socket, bytes, .. } if socket == self.socket => {
                    self.subscriber.receive(bytes).context("cannot save the ITCH")
                }
                _ => self.seats.iter_mut().try_for_each(|seat| seat.receive(now, event)),
            };
            if taken.is_err() {
                result = taken;
            }
        });
        result.map(|()| events > 0)
    }
}

impl Seat {
    fn receive(&mut self, now: Duration, event: Event) -> Result<()> {
        let heard = self.member.receive(now, event, |_, bytes| {
            let number = match Outbound::parse(bytes).map(|parsed| parsed.message) {
                Ok(Outbound::Accepted(reply)) => reply.user_ref_num,
                Ok(Outbound::Rejected(reply)) => reply.user_ref_num,
                _ => return,
            };
            self.answered = Some((number, Instant::now()));
        });
        heard.context("a member lost the venue")
    }
}
