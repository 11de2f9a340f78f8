//! The venue's end of one member port.
//!
//! A login only earns an offer. The port changes hands when the offer's token comes back from the
//! address that it went to, which neither a forged source nor a delayed copy of a login achieves.

use std::time::Duration;

use arrayvec::ArrayVec;

use super::datagram::{
    Accepted, Attempt, CLIENT_DATA, ClientId, Data, END_OF_SESSION, Ended, LOGGED_OUT,
    LoginRequest, Logout, Malformed, Messages, REPLACED, Rejected, Reply, SERVER_DATA,
    UNKNOWN_TOKEN, read_whole,
};
use super::link::{Link, Settings, Stream};
use super::token::{Token, Tokens};
use crate::soup::{self, Refusal, SessionName};
use crate::wire::{Code, Sequence, Sink};

/// Offers kept at once, so that stray copies of old logins do not push out a real one.
const MAX_OFFERS: usize = 4;

/// A login that awaits [`Server::accept`] or [`Login::reject`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Login<A> {
    /// Who is asking and for what, in the same terms as over TCP.
    pub request: soup::LoginRequest,
    from: A,
    attempt: Attempt,
    next_inbound: Sequence,
}

impl<A> Login<A> {
    /// The rejection to send back. It leaves the port as it was.
    pub fn reject(&self, refusal: Refusal) -> Reply {
        Reply::new(&Rejected { attempt: self.attempt, reason: refusal.code() })
    }
}

/// What a datagram asks of the venue. Every [`Reply`] goes to the datagram's sender.
#[derive(Clone, Debug, PartialEq, Eq)]
#[must_use]
pub enum ServerEvent<'a, A> {
    /// Act on the messages, of which there may be none, then call [`Server::transmit`].
    Data {
        /// This datagram completed a login. Any earlier login on the port is over.
        logged_in: bool,
        /// The messages not seen before, in order.
        messages: Messages<'a>,
    },
    /// Check the credentials and answer.
    Login(Login<A>),
    /// The client has left.
    LoggedOut(Reply),
    /// The sender has no standing here, and the port is as it was.
    Stranger(Reply),
    /// A late copy of a login that has already completed.
    Stale,
}

/// The client fell silent, and its login is over.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[error("no heartbeat in time")]
pub struct TimedOut;

#[derive(Clone, Copy, Debug)]
struct Offer<A> {
    to: A,
    accepted: Accepted,
    next_inbound: Sequence,
    expires: Duration,
}

/// The latest completed login. It outlives its end, so that the same client can carry on without
/// any message being delivered twice.
#[derive(Clone, Debug)]
struct Holder<A> {
    address: A,
    attempt: Attempt,
    link: Link,
    live: bool,
}

/// The state of one member port. It stores no messages. `A` is the transport's address.
#[derive(Clone, Debug)]
pub struct Server<A> {
    settings: Settings,
    /// Oldest first.
    offers: ArrayVec<Offer<A>, MAX_OFFERS>,
    holder: Option<Holder<A>>,
    /// The client that lost the port to another. Were it let back, the two would take turns.
    replaced: Option<ClientId>,
}

impl<A: Copy + Eq> Server<A> {
    /// A port with nobody logged in.
    pub fn new(settings: Settings) -> Self {
        Self {
            // The reply to an order is ready by the next `transmit`, so waiting gains nothing.
            settings: Settings { acknowledge_delay: Duration::ZERO, ..settings },
            offers: ArrayVec::new(),
            holder: None,
            replaced: None,
        }
    }

    /// Takes any datagram that came to the port.
    #[inline(always)]
    pub fn receive<'a>(
        &mut self,
        now: Duration,
        from: A,
        datagram: &'a [u8],
    ) -> Result<ServerEvent<'a, A>, Malformed> {
        match datagram.split_first().ok_or(Malformed::Empty)? {
            (&CLIENT_DATA, body) => self.receive_data(now, from, Data::parse(CLIENT_DATA, body)?),
            (b'L', _) => Ok(self.receive_login(from, read_whole(datagram)?)),
            (b'O', _) => Ok(self.receive_logout(from, read_whole(datagram)?)),
            (&kind, _) => Err(Malformed::UnknownType(Code(kind))),
        }
    }

    #[inline(always)]
    fn receive_data<'a>(
        &mut self,
        now: Duration,
        from: A,
        data: Data<'a>,
    ) -> Result<ServerEvent<'a, A>, Malformed> {
        let token = data.header.token;
        if let Some(holder) = self.holder_of(from, token) {
            let messages = holder.link.receive(now, data)?;
            return Ok(ServerEvent::Data { logged_in: false, messages });
        }
        let Some(index) = self.offers.iter().position(|offer| {
            offer.accepted.token == token && offer.to == from && now < offer.expires
        }) else {
            return Ok(ServerEvent::Stranger(ended(token, UNKNOWN_TOKEN)));
        };
        let mut holder = self.holder_for(now, &self.offers[index]);
        let messages = holder.link.receive(now, data)?;
        // Earlier offers go too: a delayed echo of one must not undo this login.
        self.offers.drain(..=index);
        let client = holder.attempt.client;
        if let Some(earlier) = self.holder.replace(holder)
            && earlier.attempt.client != client
        {
            self.replaced = Some(earlier.attempt.client);
            self.offers.retain(|offer| offer.accepted.attempt.client != earlier.attempt.client);
        }
        Ok(ServerEvent::Data { logged_in: true, messages })
    }

    fn receive_login<'a>(&self, from: A, login: &LoginRequest) -> ServerEvent<'a, A> {
        let attempt = login.attempt;
        if self
            .last_login_of(attempt.client)
            .is_some_and(|last| attempt.count <= last.attempt.count)
        {
            return ServerEvent::Stale;
        }
        if self.replaced == Some(attempt.client) {
            return ServerEvent::Stranger(Reply::new(&Rejected { attempt, reason: REPLACED }));
        }
        ServerEvent::Login(Login {
            request: soup::LoginRequest {
                session: login.session,
                sequence: login.next_outbound.into(),
                ..soup::LoginRequest::new(login.credentials)
            },
            from,
            attempt,
            next_inbound: login.next_inbound.into(),
        })
    }

    fn receive_logout<'a>(&mut self, from: A, logout: &Logout) -> ServerEvent<'a, A> {
        let Some(holder) = self.holder_of(from, logout.token) else {
            self.offers.retain(|offer| offer.accepted.token != logout.token || offer.to != from);
            return ServerEvent::Stranger(ended(logout.token, UNKNOWN_TOKEN));
        };
        holder.live = false;
        ServerEvent::LoggedOut(ended(logout.token, LOGGED_OUT))
    }

    /// Offers the port, with the stream to start at `sequence`. Nothing else changes until a
    /// [`ServerEvent::Data`] says `logged_in`.
    pub fn accept(
        &mut self,
        now: Duration,
        login: &Login<A>,
        session: SessionName,
        sequence: Sequence,
        tokens: &mut Tokens,
    ) -> Reply {
        self.offers.retain(|offer| now < offer.expires);
        let Login { from, attempt, next_inbound, .. } = *login;
        let repeated = |offer: &&Offer<A>| offer.to == from && offer.accepted.attempt == attempt;
        if let Some(offer) = self.offers.iter().find(repeated) {
            return Reply::new(&offer.accepted);
        }
        if self.offers.is_full() {
            self.offers.remove(0);
        }
        let accepted =
            Accepted { attempt, token: tokens.draw(), session, next_outbound: sequence.into() };
        let expires = now.saturating_add(self.settings.idle_timeout);
        self.offers.push(Offer { to: from, accepted, next_inbound, expires });
        Reply::new(&accepted)
    }

    /// Writes at most one datagram, of up to [`MAX_DATAGRAM_LEN`](super::MAX_DATAGRAM_LEN) bytes,
    /// and says where to send it. Call it until it returns `None`. A timeout is reported once.
    #[inline]
    pub fn transmit(
        &mut self,
        now: Duration,
        stream: &mut impl Stream,
        out: &mut impl Sink,
    ) -> Result<Option<A>, TimedOut> {
        let Some(holder) = self.live_mut() else {
            return Ok(None);
        };
        if now >= holder.link.idle_deadline() {
            holder.live = false;
            return Err(TimedOut);
        }
        let written = holder.link.transmit(now, SERVER_DATA, stream, out);
        Ok(written.then_some(holder.address))
    }

    /// Ends the current login, if there is one, and returns the notice and where to send it.
    /// Messages still in flight are not resent.
    pub fn end_session(&mut self) -> Option<(A, Reply)> {
        self.offers.clear();
        let holder = self.live_mut()?;
        holder.live = false;
        Some((holder.address, ended(holder.link.token, END_OF_SESSION)))
    }

    /// When a timer next needs [`transmit`](Self::transmit). `None` while nobody is logged in.
    pub fn deadline(&self) -> Option<Duration> {
        self.live().map(|holder| holder.link.deadline())
    }

    /// The logged-in client's address.
    pub fn peer(&self) -> Option<A> {
        self.live().map(|holder| holder.address)
    }

    /// The first message of the stream that the logged-in client has not acknowledged. Nothing
    /// before it is asked for again until the next login.
    pub fn acknowledged(&self) -> Option<Sequence> {
        self.live().map(|holder| holder.link.acknowledged)
    }

    fn live(&self) -> Option<&Holder<A>> {
        self.holder.as_ref().filter(|holder| holder.live)
    }

    #[inline]
    fn live_mut(&mut self) -> Option<&mut Holder<A>> {
        self.holder.as_mut().filter(|holder| holder.live)
    }

    #[inline]
    fn holder_of(&mut self, from: A, token: Token) -> Option<&mut Holder<A>> {
        self.live_mut().filter(|holder| holder.link.token == token && holder.address == from)
    }

    fn last_login_of(&self, client: ClientId) -> Option<&Holder<A>> {
        self.holder.as_ref().filter(|holder| holder.attempt.client == client)
    }

    fn holder_for(&self, now: Duration, offer: &Offer<A>) -> Holder<A> {
        let Accepted { attempt, token, next_outbound, .. } = offer.accepted;
        // The client knows only what was acknowledged to it; more may have been delivered.
        let expected = self
            .last_login_of(attempt.client)
            .map_or(offer.next_inbound, |last| last.link.expected.max(offer.next_inbound));
        let start = next_outbound.into();
        let link = Link::new(now, self.settings, token, start..start, expected);
        Holder { address: offer.to, attempt, link, live: true }
    }
}

fn ended(token: Token, reason: Code) -> Reply {
    Reply::new(&Ended { token, reason })
}
