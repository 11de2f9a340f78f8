//! A venue, its members and its feeds, turned by hand.

use std::collections::HashMap;
use std::net::{Ipv4Addr, SocketAddrV4};
use std::time::Duration;

use insidequote_feed::sip::{self, SizeUnit};
use insidequote_feed::{self as feed, UnixNanos, itch, mach, mold, opra, tom, uqdf};
use insidequote_matching::Timestamp;
use insidequote_member::{Ended, Member};
use insidequote_protocols::ouch5::{self, EnterOrder, Inbound, Options, Outbound, UserRefNum};
use insidequote_protocols::soup::LoginRequest;
use insidequote_protocols::wire::{Alpha, Code, Fields, Price, Sequence, Shares};
use insidequote_transport::{
    self as transport, Event, MemoryLink, SocketId, Stack, Subnet, Transport,
};
use insidequote_venue::config::{Carrier, Config};
use insidequote_venue::{Now, Shard};
use tempfile::TempDir;

const VENUE: Ipv4Addr = Ipv4Addr::new(10, 0, 0, 1);
const OUTSIDE: Ipv4Addr = Ipv4Addr::new(10, 0, 0, 2);
pub(crate) const UQDF: SocketAddrV4 = SocketAddrV4::new(Ipv4Addr::new(239, 0, 0, 1), 30_001);
pub(crate) const OPRA: SocketAddrV4 = SocketAddrV4::new(Ipv4Addr::new(239, 0, 0, 2), 30_002);
const ITCH: SocketAddrV4 = SocketAddrV4::new(Ipv4Addr::new(239, 0, 0, 3), 30_003);
const TOM: SocketAddrV4 = SocketAddrV4::new(Ipv4Addr::new(239, 0, 0, 4), 30_004);

/// Thursday 2017-06-01, at midnight in New York.
pub(crate) const MIDNIGHT: Timestamp = Timestamp(1_496_289_600_000_000_000);

/// The venue of most tests. `venue` is added to its `[venue]` table and `rest` to its end.
pub(crate) fn configuration(venue: &str, rest: &str) -> String {
    let port = |name: &str, number: u16, more: &str| {
        let firm = name[..4].to_uppercase();
        format!(
            "[[port]]\nname = '{name}'\nfirm = '{firm}'\nprotocol = 'ouch5'\nlisten = {number}\n\
             username = '{firm}'\npassword = 'secret{number}'\n{more}\n"
        )
    };
    let ports = [
        port("fast", 1, ""),
        port("managed", 2, "managed = true"),
        port("datagram", 3, "transport = 'udp'"),
    ];
    format!(
        "[venue]\nstate_dir = 'state'\nown_codes = ['Q']\n{venue}\n\
         [network]\ndriver = 'kernel'\naddress = '{VENUE}'\n\
         [limits]\norders = 20000\n[journal]\nring_mib = 8\n\
         [[equity]]\nsymbol = 'XYZ'\nrules = 'nasdaq'\n\
         [[option_class]]\nroot = 'XYZ'\nexpiries = [2017-06-16]\nstrikes = [10]\n\
         [[feed]]\nprotocol = 'uqdf'\na = '{UQDF}'\nsilence_timeout = '24h'\n\
         [[feed]]\nprotocol = 'opra'\na = '{OPRA}'\nsilence_timeout = '24h'\n\
         [[publish]]\nprotocol = 'itch'\nto = '{ITCH}'\n[[publish]]\nprotocol = 'tom'\nto = '{TOM}'\n{}{rest}",
        ports.concat()
    )
}

/// A member, and what it has been told.
pub(crate) struct Client {
    pub(crate) member: Member,
    pub(crate) heard: Vec<Vec<u8>>,
    pub(crate) ended: Option<Ended>,
    read: usize,
}

/// A [`Rig`]'s client.
#[derive(Clone, Copy)]
pub(crate) struct Who(usize);

pub(crate) struct Rig {
    pub(crate) shard: Shard<Stack<MemoryLink>>,
    pub(crate) outside: Stack<MemoryLink>,
    pub(crate) config: Config,
    pub(crate) now: Now,
    pub(crate) itch: Vec<itch::Message>,
    pub(crate) itch_packets: Vec<Vec<u8>>,
    pub(crate) tom: Vec<tom::Message>,
    /// What the shard allocated in all its turns.
    pub(crate) allocations: u64,
    /// What came on connections and sockets that no client owns.
    pub(crate) stray_bytes: Vec<u8>,
    pub(crate) closed: Vec<transport::ConnectionId>,
    /// All that each connection has brought, and those that the venue opened to us.
    pub(crate) streams: HashMap<transport::ConnectionId, Vec<u8>>,
    pub(crate) accepted: Vec<transport::ConnectionId>,
    clients: Vec<Client>,
    sender: SocketId,
    subscriptions: [SocketId; 2],
    mold: mold::PacketBuilder,
    opra: opra::BlockBuilder,
    // Last, so that the shard lets go of it first.
    pub(crate) dir: TempDir,
}

impl Rig {
    pub(crate) fn new() -> Self {
        Self::with(&configuration("", ""), Duration::from_hours(10))
    }

    /// `time` is counted from [`MIDNIGHT`].
    pub(crate) fn with(text: &str, time: Duration) -> Self {
        Self::open(tempfile::tempdir().unwrap(), text, MIDNIGHT + time).unwrap()
    }

    pub(crate) fn open(
        dir: TempDir,
        text: &str,
        wall: Timestamp,
    ) -> Result<Self, insidequote_venue::Error> {
        let config = Config::parse(text, &dir.path().join("venue.toml")).unwrap();
        let (near, far) = MemoryLink::pair();
        let mut outside = Stack::new(far, &transport::Config::new(OUTSIDE), &Subnet::default())?;
        let now = Now { monotonic: Duration::ZERO, wall };
        let shard =
            Shard::open(&config, Stack::new(near, &config.transport(), &Subnet::default())?, now)?;
        let mut rig = Self {
            shard,
            sender: outside.bind(0)?,
            subscriptions: [outside.join(ITCH)?, outside.join(TOM)?],
            outside,
            config,
            now,
            itch: Vec::new(),
            itch_packets: Vec::new(),
            tom: Vec::new(),
            allocations: 0,
            stray_bytes: Vec::new(),
            closed: Vec::new(),
            streams: HashMap::new(),
            accepted: Vec::new(),
            clients: Vec::new(),
            mold: mold::PacketBuilder::new(Alpha::new("SIP").unwrap(), Sequence::FIRST, 1400),
            opra: opra::BlockBuilder::default(),
            dir,
        };
        rig.settle();
        Ok(rig)
    }

    /// Stops the venue, and gives back its folder and the time.
    pub(crate) fn stop(self) -> (TempDir, Timestamp) {
        self.shard.close(self.now).unwrap();
        (self.dir, self.now.wall)
    }

    pub(crate) fn address(&self, port: &str) -> SocketAddrV4 {
        SocketAddrV4::new(VENUE, self.shard.listening().find(|(name, _)| *name == port).unwrap().1)
    }

    pub(crate) fn login(&self, port: &str) -> LoginRequest {
        LoginRequest::new(
            self.config.ports().find(|it| it.name.as_str() == port).unwrap().credentials(),
        )
    }

    /// Logs in from the first message, and skips what has been said so far.
    pub(crate) fn log_in(&mut self, port: &str) -> Who {
        let who = self.log_in_with(port, &self.login(port));
        assert!(self.client(who).member.is_logged_in(), "{port}: {:?}", self.client(who).ended);
        self.replies(who);
        who
    }

    pub(crate) fn log_in_with(&mut self, port: &str, login: &LoginRequest) -> Who {
        let (address, now) = (self.address(port), self.now.monotonic);
        let member =
            match self.config.ports().find(|it| it.name.as_str() == port).unwrap().transport {
                Carrier::Tcp => Member::tcp(&mut self.outside, address, login, now),
                Carrier::Udp => Member::udp(&mut self.outside, address, login, now),
            };
        self.clients.push(Client {
            member: member.unwrap(),
            heard: Vec::new(),
            ended: None,
            read: 0,
        });
        self.wait(Duration::from_millis(30));
        Who(self.clients.len() - 1)
    }

    pub(crate) fn client(&mut self, who: Who) -> &mut Client {
        &mut self.clients[who.0]
    }

    pub(crate) fn log_out(&mut self, who: Who) {
        self.clients[who.0].member.logout(&mut self.outside);
        self.settle();
    }

    pub(crate) fn send(&mut self, who: Who, message: impl Into<Inbound>, options: &Options) {
        self.send_bytes(who, &message.into().to_bytes(options));
    }

    pub(crate) fn send_bytes(&mut self, who: Who, message: &[u8]) {
        assert!(self.clients[who.0].member.send(&mut self.outside, self.now.monotonic, message));
        self.settle();
    }

    /// The messages since the last call, each as its name and its more telling fields.
    pub(crate) fn replies(&mut self, who: Who) -> Vec<String> {
        const SHOWN: [&str; 13] = [
            "user_ref_num",
            "quantity",
            "price",
            "display",
            "liquidity",
            "decrement",
            "cancel_reason",
            "reject_reason",
            "display_price",
            "display_quantity",
            "event_code",
            "next_user_ref_num",
            "user_ref_idx",
        ];
        let client = self.client(who);
        let unread = &client.heard[std::mem::replace(&mut client.read, client.heard.len())..];
        let parsed = unread.iter().map(|bytes| Outbound::parse(bytes).unwrap());
        parsed.map(|parsed| brief(parsed.message.name(), &parsed, &SHOWN)).collect()
    }

    /// ITCH since the last call, in the same way.
    pub(crate) fn market_data(&mut self) -> Vec<String> {
        const SHOWN: [&str; 9] = [
            "side",
            "shares",
            "price",
            "printable",
            "attribution",
            "event_code",
            "trading_state",
            "paired_shares",
            "imbalance_shares",
        ];
        self.itch.drain(..).map(|message| brief(message.name(), &message, &SHOWN)).collect()
    }

    pub(crate) fn sip(&mut self, event: sip::Event) {
        let update = sip::Update { time: UnixNanos(self.now.wall.0), event };
        let message =
            uqdf::Message::from_update(&update, SizeUnit::Shares, uqdf::QuoteFormat::Current)
                .unwrap();
        self.mold.push(&message).unwrap();
        let packet = self.mold.flush().unwrap().to_vec();
        self.datagram(UQDF, &packet);
    }

    /// XYZ's quote at one venue. An empty price is an empty side.
    pub(crate) fn quote(&mut self, venue: u8, bid: &str, offer: &str) {
        let (symbol, venue) = (Alpha::new("XYZ").unwrap(), feed::Venue::new(venue).unwrap());
        self.sip(sip::Event::Quote { symbol, venue, quote: quote(bid, offer) });
    }

    pub(crate) fn option_quote(&mut self, series: opra::SeriesKey, bid: &str, offer: &str) {
        self.opra.push(series, feed::Venue::new(b'C').unwrap(), quote(bid, offer)).unwrap();
        let block = self.opra.flush(UnixNanos(self.now.wall.0)).unwrap().to_vec();
        self.datagram(OPRA, &block);
    }

    pub(crate) fn datagram(&mut self, to: SocketAddrV4, bytes: &[u8]) {
        assert!(self.outside.send_to(self.sender, to, bytes));
        self.settle();
    }

    /// Lets `time` pass, in steps short enough for heartbeats.
    pub(crate) fn wait(&mut self, time: Duration) {
        for _ in 0..time.as_millis() / 10 {
            self.turn(Duration::from_millis(10));
        }
        self.settle();
    }

    /// Sets the wall clock, counted from [`MIDNIGHT`]. No timeout notices.
    pub(crate) fn jump_to(&mut self, time: Duration) {
        self.now.wall = MIDNIGHT + time;
        self.wait(Duration::from_millis(20));
    }

    /// Turns until `done`, giving the journal's threads real time to work.
    pub(crate) fn until(&mut self, mut done: impl FnMut(&mut Self) -> bool) {
        for _ in 0..20_000 {
            if done(self) {
                return;
            }
            std::thread::sleep(Duration::from_millis(1));
            self.settle();
        }
        panic!("it never happened");
    }

    pub(crate) fn settle(&mut self) {
        let mut quiet_turns = 0;
        while quiet_turns < 4 {
            quiet_turns = if self.turn(Duration::from_micros(1)) { 0 } else { quiet_turns + 1 };
        }
    }

    fn turn(&mut self, step: Duration) -> bool {
        self.now = Now { monotonic: self.now.monotonic + step, wall: self.now.wall + step };
        let now = self.now.monotonic;
        for client in self.clients.iter_mut().filter(|client| client.ended.is_none()) {
            client.ended = client.member.poll(&mut self.outside, now).err();
        }
        self.outside.flush(now);
        let mut busy = false;
        self.allocations +=
            allocation_counter::measure(|| busy = self.shard.turn(self.now)).count_total;
        let events = self.outside.receive(now, |event| {
            match event {
                Event::Datagram { socket, bytes, .. } if socket == self.subscriptions[0] => {
                    self.itch_packets.push(bytes.into());
                    let messages = mold::Packet::parse(bytes).unwrap().messages();
                    self.itch
                        .extend(messages.map(|message| itch::Message::decode(message).unwrap()));
                }
                Event::Datagram { socket, bytes, .. } if socket == self.subscriptions[1] => {
                    for packet in mach::packets(bytes).unwrap() {
                        if let mach::Content::Message(message) = packet.content {
                            self.tom.push(tom::Message::decode(message).unwrap());
                        }
                    }
                }
                Event::Datagram { socket, bytes, .. } if socket == self.sender => {
                    self.stray_bytes.extend(bytes)
                }
                Event::Data { connection, bytes } => {
                    self.streams.entry(connection).or_default().extend(bytes)
                }
                Event::Accepted { connection, .. } => self.accepted.push(connection),
                Event::Closed { connection } => self.closed.push(connection),
                _ => {}
            }
            for Client { member, heard, ended, .. } in
                self.clients.iter_mut().filter(|it| it.ended.is_none())
            {
                *ended = member.receive(now, event, |_, message| heard.push(message.into())).err();
            }
        });
        busy || events > 0
    }
}

pub(crate) fn brief(name: &str, message: &impl Fields, shown: &[&str]) -> String {
    let mut text = name.to_owned();
    message.visit(&mut |field, value| {
        if shown.contains(&field) {
            text += &format!(" {value}");
        }
    });
    text
}

pub(crate) fn price(text: &str) -> Price {
    Price::new(text.parse::<insidequote_matching::Price>().unwrap().ten_thousandths().into())
}

pub(crate) fn feed_price(text: &str) -> feed::Price {
    feed::Price::from_decimal(price(text).get(), 4).unwrap()
}

pub(crate) fn quote(bid: &str, offer: &str) -> feed::Quote {
    let level = |text: &str| {
        (!text.is_empty()).then(|| feed::Level { price: feed_price(text), size: feed::Size(100) })
    };
    feed::Quote { bid: level(bid), offer: level(offer) }
}

/// A displayed day order in XYZ. An empty price makes it a market order.
pub(crate) fn order(number: u32, side: u8, quantity: u32, limit: &str) -> EnterOrder {
    EnterOrder {
        user_ref_num: UserRefNum::new(number),
        side: Code(side),
        quantity: Shares::new(quantity),
        symbol: Alpha::new("XYZ").unwrap(),
        price: if limit.is_empty() { ouch5::MARKET_PRICE } else { price(limit) },
        time_in_force: Code(b'0'),
        display: Code(b'Y'),
        capacity: Code(b'A'),
        iso: Code(b'N'),
        cross_type: Code(b'N'),
        cl_ord_id: Alpha::BLANK,
    }
}

pub(crate) fn cancel(number: u32, leave: u32) -> ouch5::CancelOrder {
    ouch5::CancelOrder { user_ref_num: UserRefNum::new(number), quantity: Shares::new(leave) }
}

pub(crate) fn replace(old: u32, new: u32, quantity: u32, limit: &str) -> ouch5::ReplaceOrder {
    let EnterOrder {
        user_ref_num, quantity, price, time_in_force, display, iso, cl_ord_id, ..
    } = order(new, b'B', quantity, limit);
    let orig_user_ref_num = UserRefNum::new(old);
    ouch5::ReplaceOrder {
        orig_user_ref_num,
        user_ref_num,
        quantity,
        price,
        time_in_force,
        display,
        iso,
        cl_ord_id,
    }
}

pub(crate) const PLAIN: &Options = &Options::NONE;
pub(crate) const NOTHING: [&str; 0] = [];
