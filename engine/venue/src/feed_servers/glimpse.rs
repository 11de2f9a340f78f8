//! GLIMPSE 5.0: a SoupBinTCP login gets one snapshot, and then the connection ends.

use std::time::Duration;

use insidequote_protocols::soup::{
    Credentials, Deframer, Disconnect, LoginRequest, Refusal, Server, ServerEvent, SessionName,
    Timing,
};
use insidequote_protocols::wire::Sequence;
use insidequote_transport::{ConnectionId, Transport};

use super::image::Image;

/// For the login, and then for each further [`MIN_PROGRESS_BYTES`] of the snapshot.
const PATIENCE: Duration = Duration::from_secs(5);
const MIN_PROGRESS_BYTES: usize = 256 << 10;

enum Stage {
    LoggingIn,
    /// Until the image has caught up with the live feed.
    Waiting(LoginRequest),
    /// All that the client will get, and how much of it has been queued.
    Sending(Vec<u8>, usize),
}

struct Client {
    connection: ConnectionId,
    deframer: Deframer<256>,
    server: Server,
    stage: Stage,
    /// When it is dropped.
    deadline: Duration,
}

pub(super) struct Glimpse {
    credentials: Credentials,
    clients: Vec<Client>,
}

impl Glimpse {
    pub(super) fn new(credentials: Credentials) -> Self {
        Self { credentials, clients: Vec::new() }
    }

    pub(super) fn open(&mut self, now: Duration, connection: ConnectionId, is_admitted: bool) {
        self.clients.push(Client {
            connection,
            deframer: Deframer::new(),
            server: Server::new(now, Timing::default()),
            stage: if is_admitted { Stage::LoggingIn } else { Stage::Sending(Vec::new(), 0) },
            deadline: now + PATIENCE,
        });
    }

    pub(super) fn forget(&mut self, connection: ConnectionId) {
        self.clients.retain(|client| client.connection != connection);
    }

    pub(super) fn receive(&mut self, now: Duration, connection: ConnectionId, bytes: &[u8]) {
        if let Some(client) = self.clients.iter_mut().find(|it| it.connection == connection)
            && !matches!(client.stage, Stage::Sending(..))
            && client.read(now, bytes, self.credentials).is_err()
        {
            client.deadline = now;
        }
    }

    /// Returns whether anything was queued.
    pub(super) fn serve(
        &mut self,
        now: Duration,
        image: Option<(SessionName, &Image)>,
        network: &mut impl Transport,
    ) -> bool {
        let mut is_busy = false;
        self.clients.retain_mut(|client| {
            if let (Stage::Waiting(login), Some((session, image))) = (&client.stage, image) {
                if login.wants(session) {
                    client.accept(now, session, image);
                } else {
                    client.reject(Refusal::SessionUnavailable);
                }
            }
            is_busy |= client.send(now, network);
            let is_done =
                matches!(&client.stage, Stage::Sending(bytes, sent) if *sent == bytes.len());
            let stays = !is_done && now < client.deadline;
            if !stays {
                network.close(client.connection);
            }
            stays
        });
        is_busy
    }
}

impl Client {
    fn read(
        &mut self,
        now: Duration,
        mut bytes: &[u8],
        ours: Credentials,
    ) -> Result<(), Disconnect> {
        while let Some(packet) = self.deframer.next(&mut bytes)? {
            match self.server.receive(now, packet)? {
                Some(ServerEvent::Login(login)) if login.credentials == ours => {
                    self.stage = Stage::Waiting(login);
                }
                Some(ServerEvent::Login(_)) => {
                    self.reject(Refusal::NotAuthorized);
                    break;
                }
                _ => {}
            }
        }
        Ok(())
    }

    fn reject(&mut self, refusal: Refusal) {
        let mut bytes = Vec::new();
        self.server.reject(refusal, &mut bytes);
        self.stage = Stage::Sending(bytes, 0);
    }

    fn accept(&mut self, now: Duration, session: SessionName, image: &Image) {
        let mut bytes = Vec::new();
        self.server.accept(now, session, Sequence::FIRST, &mut bytes);
        image.write(|message| self.server.send(now, message, &mut bytes));
        self.server.end_session(&mut bytes);
        (self.stage, self.deadline) = (Stage::Sending(bytes, 0), now + PATIENCE);
    }

    fn send(&mut self, now: Duration, network: &mut impl Transport) -> bool {
        let Stage::Sending(bytes, sent) = &mut self.stage else { return false };
        let end = bytes.len().min(*sent + network.send_room(self.connection));
        if end == *sent || network.send(self.connection, &bytes[*sent..end]).is_err() {
            return false;
        }
        if end / MIN_PROGRESS_BYTES > *sent / MIN_PROGRESS_BYTES {
            self.deadline = now + PATIENCE;
        }
        *sent = end;
        true
    }
}

#[cfg(test)]
mod tests {
    use std::net::{Ipv4Addr, SocketAddrV4};

    use insidequote_transport::{Config, Event, MemoryLink, Stack, Subnet};

    use super::*;

    #[test]
    fn a_client_that_does_not_log_in_or_read_is_dropped() {
        let stack = |link, host| {
            Stack::new(link, &Config::new(Ipv4Addr::new(10, 0, 0, host)), &Subnet::default())
        };
        let (near, far) = MemoryLink::pair();
        let (mut ours, mut theirs) = (stack(near, 1).unwrap(), stack(far, 2).unwrap());
        let server = SocketAddrV4::new(Ipv4Addr::new(10, 0, 0, 1), ours.listen(0).unwrap().port());
        let mut glimpse = Glimpse::new(Credentials::new("LATE", "joiner").unwrap());
        for _ in 0..2 {
            theirs.connect(server).unwrap();
        }
        for now in (0..2_000).map(Duration::from_millis) {
            theirs.receive(now, |_| {});
            theirs.flush(now);
            ours.receive(now, |event| {
                if let Event::Accepted { connection, .. } = event {
                    glimpse.open(Duration::ZERO, connection, true);
                }
            });
            ours.flush(now);
        }
        glimpse.clients[1].stage = Stage::Sending(vec![0; 16 << 20], 0);
        glimpse.serve(Duration::ZERO, None, &mut ours);
        glimpse.serve(PATIENCE / 2, None, &mut ours);
        assert_eq!(glimpse.clients.len(), 2);
        glimpse.serve(PATIENCE, None, &mut ours);
        assert!(glimpse.clients.is_empty());
    }
}
