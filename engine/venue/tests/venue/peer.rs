//! The far end of a FIX session, worked by hand, and members that speak in tokens.

use std::time::Duration;

use insidequote_protocols::fix::{self, CompIds, Deframer, Stored, Tag, Text, UtcTimestamp};
use insidequote_protocols::wire::{Alpha, Code, Sequence, Shares};
use insidequote_protocols::{ouch42, rash};
use insidequote_transport::{ConnectionId, Transport};

use crate::rig::*;

/// A `[[port]]` table whose firm is the first four letters of its name.
pub(crate) fn port(name: &str, protocol: &str, more: &str) -> String {
    let firm = name[..4].to_uppercase();
    format!(
        "[[port]]\nname = '{name}'\nfirm = '{firm}'\nprotocol = '{protocol}'\nlisten = 0\n\
         username = '{firm}'\npassword = 'secret'\n{more}\n"
    )
}

pub(crate) fn rig_with(tables: &[String]) -> Rig {
    Rig::with(&configuration("", &tables.concat()), Duration::from_hours(10))
}

pub(crate) fn restart(rig: Rig, tables: &[String]) -> Rig {
    let (dir, time) = rig.stop();
    Rig::open(dir, &configuration("", &tables.concat()), time).unwrap()
}

pub(crate) fn connect(rig: &mut Rig, port: &str) -> ConnectionId {
    let id = rig.outside.connect(rig.address(port)).unwrap();
    rig.wait(Duration::from_millis(30));
    id
}

/// The fields that name XYZ's call, and those that PEARL requires.
pub(crate) const CALL: &str = "55=XYZ|167=OPT|200=201706|205=16|201=1|202=10|204=0|77=O";

/// A limit order in XYZ.
pub(crate) fn single(id: &str, side: u8, quantity: u32, limit: &str) -> String {
    format!("35=D|11={id}|21=1|55=XYZ|54={side}|38={quantity}|40=2|44={limit}")
}

pub(crate) struct Peer {
    pub(crate) id: ConnectionId,
    pub(crate) next: u64,
    ids: CompIds,
    read: usize,
}

impl Peer {
    pub(crate) fn on(id: ConnectionId, ours: &str, theirs: &str) -> Self {
        let ids = CompIds { ours: Alpha::new(ours).unwrap(), theirs: Alpha::new(theirs).unwrap() };
        Self { id, next: 1, ids, read: 0 }
    }

    pub(crate) fn connect(rig: &mut Rig, port: &str) -> Self {
        let config = rig.config.ports().find(|it| it.name.as_str() == port).unwrap();
        let CompIds { ours, theirs } = config.fix_session().ids;
        Self::on(connect(rig, port), &theirs.to_string(), &ours.to_string())
    }

    /// Logs on with the number `next`, and leaves the answer unread.
    pub(crate) fn resume(rig: &mut Rig, port: &str, next: u64, more: &str) -> Self {
        let mut peer = Self { next, ..Self::connect(rig, port) };
        peer.say(rig, &format!("35=A|98=0|108=30|554=secret{more}"));
        peer
    }

    pub(crate) fn log_on(rig: &mut Rig, port: &str) -> Self {
        let mut peer = Self::resume(rig, port, 1, "");
        assert_eq!(peer.hear(rig, &[]), ["A"]);
        peer
    }

    /// `message` has `|` between its fields.
    pub(crate) fn frame(&mut self, rig: &Rig, message: &str) -> Vec<u8> {
        let (bytes, mut framed) = (format!("{message}|").replace('|', "\x01"), Vec::new());
        let (sequence, made) =
            (Sequence::new(self.next), UtcTimestamp::from_unix_nanos(rig.now.wall.0));
        fix::frame(
            &self.ids,
            Stored { sequence, made, bytes: bytes.as_bytes() },
            None,
            &mut framed,
        );
        self.next += 1;
        framed
    }

    pub(crate) fn say(&mut self, rig: &mut Rig, message: &str) {
        let framed = self.frame(rig, message);
        rig.outside.send(self.id, &framed).unwrap();
        rig.settle();
    }

    /// The messages since the last call, each as its type and the values that it has of `tags`.
    pub(crate) fn hear(&mut self, rig: &Rig, tags: &[u32]) -> Vec<String> {
        let stream = rig.streams.get(&self.id).map_or(&[][..], Vec::as_slice);
        let mut unread = &stream[std::mem::replace(&mut self.read, stream.len())..];
        let (mut deframer, mut heard) = (Deframer::<2048>::new(), Vec::new());
        while let Some(message) = deframer.next(&mut unread) {
            let message = message.unwrap();
            let values = tags.iter().filter_map(|&tag| message.optional(Tag(tag)).unwrap());
            let words = [Text(message.msg_type())].into_iter().chain(values);
            heard.push(
                words.map(|Text(word)| str::from_utf8(word).unwrap()).collect::<Vec<_>>().join(" "),
            );
        }
        heard
    }

    /// Waits for messages that may have to come from the journal.
    pub(crate) fn hear_all(&mut self, rig: &mut Rig, count: usize, tags: &[u32]) -> Vec<String> {
        let mut heard = Vec::new();
        rig.until(|rig| {
            heard.extend(self.hear(rig, tags));
            heard.len() >= count
        });
        heard
    }

    pub(crate) fn hang_up(&self, rig: &mut Rig) {
        rig.outside.close(self.id);
        rig.wait(Duration::from_millis(10));
    }
}

pub(crate) const BROKER: &str = "[broker]\naddress = '10.0.0.2:9000'\nsender_comp_id = 'HERE'\n\
                                 target_comp_id = 'INET'\npassword = 'secret'\n";

/// Waits for the venue to call the broker, who must be listening.
pub(crate) fn pick_up(rig: &mut Rig) -> Peer {
    rig.wait(Duration::from_millis(1100));
    Peer::on(rig.accepted.pop().expect("the venue calls"), "INET", "HERE")
}

pub(crate) fn broker(rig: &mut Rig) -> Peer {
    rig.outside.listen(9000).unwrap();
    let mut broker = pick_up(rig);
    assert_eq!(broker.hear(rig, &[34, 141, 554]), ["A 1 Y secret"]);
    broker.say(rig, "35=A|98=0|108=10|141=Y");
    broker
}

/// A displayed day order in XYZ.
pub(crate) fn ouch42_order(token: &str, side: u8, shares: u32, limit: &str) -> ouch42::EnterOrder {
    ouch42::EnterOrder {
        token: Alpha::new(token).unwrap(),
        side: Code(side),
        shares: Shares::new(shares),
        symbol: Alpha::new("XYZ").unwrap(),
        price: ouch42::Price::new(order(0, side, 0, limit).price.get() as u32),
        time_in_force: ouch42::TimeInForce::MARKET_HOURS,
        firm: Alpha::BLANK,
        display: Code(b'Y'),
        capacity: Code(b'A'),
        iso: Code(b'N'),
        min_quantity: Shares::new(0),
        cross_type: Code(b'N'),
        customer_type: Code::BLANK,
    }
}

/// The same.
pub(crate) fn rash_order(token: &str, side: u8, shares: u32, limit: &str) -> rash::EnterOrder {
    let (price, none) = (order(0, side, 0, limit).price.get(), "N+0000000000");
    let text = format!(
        "O{token:14}{}{shares:06}XYZ     {price:010}99998    Y000000000000{none}0000000000{none}A000000{:38}",
        char::from(side),
        ""
    );
    let Ok(rash::Inbound::EnterOrder(order)) = rash::Inbound::parse(text.as_bytes()) else {
        panic!("{text}")
    };
    order
}

pub(crate) fn replacement(old: &str, new: &str, shares: u32, limit: &str) -> ouch42::ReplaceOrder {
    let ouch42::EnterOrder {
        token, shares, price, time_in_force, display, iso, min_quantity, ..
    } = ouch42_order(new, b'B', shares, limit);
    let (existing_token, replacement_token) = (Alpha::new(old).unwrap(), token);
    ouch42::ReplaceOrder {
        existing_token,
        replacement_token,
        shares,
        price,
        time_in_force,
        display,
        iso,
        min_quantity,
    }
}

pub(crate) fn ouch42_bytes(message: impl Into<ouch42::Inbound>) -> Vec<u8> {
    message.into().to_bytes().to_vec()
}

pub(crate) fn rash_bytes(message: impl Into<rash::Inbound>) -> Vec<u8> {
    message.into().to_bytes().unwrap().to_vec()
}

/// A message of OUCH 4.2 or RASH, as its name and the fields in `shown`.
pub(crate) fn token_brief(bytes: &[u8], shown: &[&str]) -> String {
    if bytes[0].is_ascii_digit() {
        let message = rash::Outbound::parse(bytes).unwrap();
        brief(message.name(), &message, shown)
    } else {
        let message = ouch42::Outbound::parse(bytes).unwrap();
        brief(message.name(), &message, shown)
    }
}

/// A member on OUCH 4.2 or RASH.
pub(crate) fn log_in_for_tokens(rig: &mut Rig, port: &str) -> Who {
    let who = rig.log_in_with(port, &rig.login(port));
    assert!(rig.client(who).member.is_logged_in());
    rig.client(who).heard.clear();
    who
}

/// What it has heard since the last call.
pub(crate) fn told(rig: &mut Rig, who: Who) -> Vec<String> {
    const SHOWN: [&str; 9] = [
        "token",
        "replacement_token",
        "previous_token",
        "shares",
        "decrement_shares",
        "price",
        "liquidity",
        "reason",
        "match_number",
    ];
    rig.client(who).heard.drain(..).map(|bytes| token_brief(&bytes, &SHOWN)).collect()
}
