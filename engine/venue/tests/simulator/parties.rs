//! Those outside the venue: members, and the market that quotes to it and hears its ITCH.

use std::collections::{BTreeMap, VecDeque};
use std::net::{Ipv4Addr, SocketAddrV4};
use std::time::Duration;

use insidequote_feed::sip::{self, SizeUnit};
use insidequote_feed::{self as feed, UnixNanos, itch, mold, uqdf};
use insidequote_member::Member;
use insidequote_protocols::fix::UtcTimestamp;
use insidequote_protocols::ouch5::{EnterOrder, Inbound, Options};
use insidequote_protocols::soup::LoginRequest;
use insidequote_protocols::wire::{Alpha, Sequence};
use insidequote_transport::{Config, Event, SocketId, Stack, Transport};
use insidequote_venue::Now;
use insidequote_venue::config::{Carrier, Port};

use crate::fix_member::{FixMember, Store};
use crate::ledger::{Ledger, Trades, Verdict, cancel, require};
use crate::wire::{Network, Plug, VENUE, address};

pub(crate) const UQDF: SocketAddrV4 = SocketAddrV4::new(Ipv4Addr::new(239, 0, 0, 1), 30_001);
pub(crate) const ITCH: SocketAddrV4 = SocketAddrV4::new(Ipv4Addr::new(239, 0, 0, 2), 30_002);
const MARKET: u16 = 2;

fn host_config(host: u16) -> Config {
    Config { max_connections: 1, send_buffer_bytes: 8 << 10, ..Config::new(address(host)) }
}

/// A member that logs in again whenever it must, and sends again what was never answered.
pub(crate) struct Trader {
    pub(crate) ledger: Ledger,
    /// Its orders. The first is number 1.
    pub(crate) orders: Vec<Vec<u8>>,
    /// The first and the last message of the present login.
    pub(crate) heard: Option<(Sequence, Sequence)>,
    pub(crate) is_reading: bool,
    pub(crate) logins: u16,
    /// Its next login asks for everything again.
    rereads: bool,
    unsent: VecDeque<Vec<u8>>,
    port: Port,
    link: Option<(Stack<Plug>, Session)>,
    store: Store,
}

enum Session {
    Ouch(Member),
    Fix(FixMember),
}

impl Trader {
    pub(crate) fn new(port: &Port) -> Self {
        let (ledger, orders, unsent, heard, link, store) = Default::default();
        let port = port.clone();
        Self {
            ledger,
            orders,
            heard,
            is_reading: true,
            logins: 0,
            rereads: false,
            unsent,
            port,
            link,
            store,
        }
    }

    /// Gives the order its number, and returns that.
    pub(crate) fn enter(
        &mut self,
        order: impl FnOnce(u32) -> EnterOrder,
        options: &Options,
    ) -> u32 {
        let number = self.orders.len() as u32 + 1;
        let bytes = Inbound::from(order(number)).to_bytes(options).to_vec();
        self.orders.push(bytes.clone());
        self.unsent.push_back(bytes);
        number
    }

    pub(crate) fn cancel(&mut self, number: u32) {
        self.unsent.push_back(Inbound::from(cancel(number)).to_bytes(&Options::NONE).to_vec());
    }

    pub(crate) fn has_sent_all(&self) -> bool {
        self.unsent.is_empty()
    }

    pub(crate) fn hang_up(&mut self, rereads: bool) {
        (self.link, self.heard, self.rereads) = (None, None, rereads);
    }

    fn connect(&mut self, network: &Network, now: Now) -> (Stack<Plug>, Session) {
        self.logins += 1;
        let host = self.port.listen * 10_000 + self.logins;
        let mut stack = network.plug_in(host, &host_config(host));
        let next = if self.rereads { 1 } else { self.ledger.told.len() as u64 + 1 };
        let login = LoginRequest::new(self.port.credentials());
        let login = LoginRequest { sequence: Sequence::new(next), ..login };
        let (venue, time) = (SocketAddrV4::new(address(VENUE), self.port.listen), now.monotonic);
        let session = match self.port.transport {
            _ if self.port.protocol.is_fix() => {
                let door = (venue, &self.port);
                Session::Fix(FixMember::connect(&mut stack, door, &mut self.store, next, utc(now)))
            }
            Carrier::Tcp => Session::Ouch(Member::tcp(&mut stack, venue, &login, time).unwrap()),
            Carrier::Udp => Session::Ouch(Member::udp(&mut stack, venue, &login, time).unwrap()),
        };
        // One that was answered goes again too, and must be ignored.
        let answered = self.ledger.open.last_key_value().map_or(0, |(&number, _)| number - 1);
        self.unsent = self.orders[answered as usize..].iter().cloned().collect();
        (stack, session)
    }

    pub(crate) fn turn(&mut self, network: &Network, now: Now) -> Verdict {
        let (mut stack, mut session) =
            self.link.take().unwrap_or_else(|| self.connect(network, now));
        let (mut verdict, mut goes_on, time) = (Ok(()), true, now.monotonic);
        if self.is_reading {
            stack.receive(time, |event| {
                let hear = |sequence, message: &[u8]| {
                    self.heard = Some((self.heard.map_or(sequence, |(first, _)| first), sequence));
                    verdict = verdict.clone().and_then(|()| {
                        if self.port.protocol.is_fix() {
                            self.ledger.hear_fix(sequence, message)
                        } else {
                            self.ledger.hear(sequence, message)
                        }
                    });
                };
                goes_on = goes_on
                    && match &mut session {
                        Session::Ouch(member) => member.receive(time, event, hear).is_ok(),
                        Session::Fix(fix) => fix.receive(&mut self.store, event, utc(now), hear),
                    };
            });
        }
        while self.unsent.front().is_some_and(|message| match &mut session {
            Session::Ouch(member) => member.send(&mut stack, time, message),
            Session::Fix(fix) => fix.send(&mut self.store, message, utc(now)),
        }) {
            self.unsent.pop_front();
        }
        match &mut session {
            Session::Ouch(member) => goes_on = goes_on && member.poll(&mut stack, time).is_ok(),
            Session::Fix(fix) => fix.flush(&mut stack),
        }
        if goes_on {
            stack.flush(time);
            self.link = Some((stack, session));
        } else {
            self.hang_up(self.rereads);
        }
        verdict
    }
}

fn utc(now: Now) -> UtcTimestamp {
    UtcTimestamp::from_unix_nanos(now.wall.0)
}

pub(crate) struct Market {
    /// What ITCH has said, by sequence number. It has gaps.
    pub(crate) told: BTreeMap<u64, Vec<u8>>,
    /// The highest number that ITCH has given as its next, if only in a heartbeat.
    pub(crate) next: u64,
    stack: Stack<Plug>,
    sender: SocketId,
    quotes: mold::PacketBuilder,
}

impl Market {
    pub(crate) fn new(network: &Network) -> Self {
        let mut stack = network.plug_in(MARKET, &host_config(MARKET));
        stack.join(ITCH).unwrap();
        let quotes = mold::PacketBuilder::new(Alpha::new("SIP").unwrap(), Sequence::FIRST, 1400);
        Self { told: BTreeMap::new(), next: 1, sender: stack.bind(0).unwrap(), stack, quotes }
    }

    pub(crate) fn quote(&mut self, venue: u8, bid_cents: u64, offer_cents: u64) {
        let level = |cents| feed::Level::new(feed::Price::from_decimal(cents, 2)?, feed::Size(100));
        let quote = feed::Quote { bid: level(bid_cents), offer: level(offer_cents) };
        let (symbol, venue) = (Alpha::new("XYZ").unwrap(), feed::Venue::new(venue).unwrap());
        self.announce(sip::Event::Quote { symbol, venue, quote });
    }

    pub(crate) fn announce(&mut self, event: sip::Event) {
        let update = sip::Update { time: UnixNanos(0), event };
        let format = uqdf::QuoteFormat::Current;
        let message = uqdf::Message::from_update(&update, SizeUnit::Shares, format).unwrap();
        self.quotes.push(&message).unwrap();
        assert!(self.stack.send_to(self.sender, UQDF, self.quotes.flush().unwrap()));
    }

    pub(crate) fn turn(&mut self, now: Duration) -> Verdict {
        let mut verdict = Ok(());
        self.stack.receive(now, |event| {
            let Event::Datagram { socket, bytes, .. } = event else { return };
            let Some(packet) = mold::Packet::parse(bytes).ok().filter(|_| socket != self.sender)
            else {
                return;
            };
            let first = packet.sequence().get();
            self.next = self.next.max(first + packet.messages().count() as u64);
            for (sequence, message) in (first..).zip(packet.messages()) {
                if self.told.entry(sequence).or_insert_with(|| message.into()) != message {
                    verdict = Err(format!("the market was told two things as message {sequence}"));
                }
            }
        });
        self.stack.flush(now);
        verdict
    }

    /// Each trade that the market heard of is one that members made, and is printed once.
    pub(crate) fn check(&self, mut trades: Trades) -> Verdict {
        for message in self.told.values() {
            let (number, shares) = match itch::Message::decode(message).unwrap() {
                itch::Message::OrderExecuted(it)
                | itch::Message::OrderExecutedWithPrice(itch::OrderExecutedWithPrice {
                    execution: it,
                    ..
                }) => (it.match_number.get(), it.shares.get()),
                itch::Message::Trade(it) => (it.match_number.get(), it.shares.get()),
                _ => continue,
            };
            let made = trades.remove(&number);
            require!(
                made == Some(shares),
                "the market was told of match {number}, which is {made:?}"
            );
        }
        Ok(())
    }
}
