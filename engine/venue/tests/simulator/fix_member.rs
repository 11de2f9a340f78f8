//! A member's end of a FIX session. It shares the venue's framing, and none of its session logic.

use std::collections::VecDeque;
use std::net::SocketAddrV4;

use insidequote_protocols::fix::{self, CompIds, Deframer, Message, Stored, Tag, UtcTimestamp};
use insidequote_protocols::ouch5::{Inbound, UserRefNum};
use insidequote_protocols::wire::{Code, Price, Sequence, Shares};
use insidequote_transport::{ConnectionId, Event, Transport};
use insidequote_venue::config::Port;

use crate::ledger::{Ledger, Verdict, require};

/// What differs between a message and its resend.
const ENVELOPE: [u32; 6] = [8, 9, 10, 43, 52, 122];

/// What outlasts a connection.
#[derive(Default)]
pub(crate) struct Store {
    /// From message 1.
    sent: Vec<(UtcTimestamp, Vec<u8>)>,
}

pub(crate) struct FixMember {
    connection: ConnectionId,
    ids: CompIds,
    deframer: Box<Deframer<2048>>,
    unsent: VecDeque<Vec<u8>>,
    /// The next message to pass on. Later ones are dropped, and asked for again.
    expected: u64,
    is_logged_on: bool,
}

impl FixMember {
    pub(crate) fn connect(
        transport: &mut impl Transport,
        (venue, port): (SocketAddrV4, &Port),
        store: &mut Store,
        expected: u64,
        now: UtcTimestamp,
    ) -> Self {
        let CompIds { ours, theirs } = port.fix_session().ids;
        let mut member = Self {
            connection: transport.connect(venue).unwrap(),
            ids: CompIds { ours: theirs, theirs: ours },
            deframer: Box::new(Deframer::new()),
            unsent: VecDeque::new(),
            expected,
            is_logged_on: false,
        };
        member.say(store, "35=A|98=0|108=30|554=secret|", now);
        member
    }

    /// Passes on each message in order, without its envelope. A session's own is passed on empty,
    /// since a resend skips it. Returns whether the connection goes on.
    pub(crate) fn receive(
        &mut self,
        store: &mut Store,
        event: Event,
        now: UtcTimestamp,
        mut on_message: impl FnMut(Sequence, &[u8]),
    ) -> bool {
        let Event::Data { mut bytes, .. } = event else {
            return !matches!(event, Event::Closed { .. });
        };
        while let Some(message) = self.deframer.next(&mut bytes) {
            let text = without_envelope(&message.expect("the venue garbles nothing"));
            let number = |tag| field(&text, tag).parse::<u64>().unwrap();
            let (kind, sequence) = (field(&text, 35), number(34));
            let end = if kind == "4" { number(36) } else { sequence + 1 };
            let is_gap = sequence > self.expected;
            while (sequence..end).contains(&self.expected) {
                let is_sessions = ["0", "1", "2", "4", "5", "A"].contains(&kind);
                let told = if is_sessions { "" } else { &text };
                on_message(Sequence::new(self.expected), told.as_bytes());
                self.expected += 1;
            }
            match kind {
                "A" if is_gap => self.say(store, &format!("35=2|7={}|16=0|", self.expected), now),
                "1" => self.say(store, &format!("35=0|112={}|", field(&text, 112)), now),
                "2" => self.resend(store, number(7), now),
                "5" => return false,
                _ => {}
            }
            self.is_logged_on |= kind == "A";
        }
        true
    }

    /// Sends the FIX for an OUCH request. `false` until it has logged on.
    pub(crate) fn send(&mut self, store: &mut Store, request: &[u8], now: UtcTimestamp) -> bool {
        if self.is_logged_on {
            self.say(store, &translate(request, store.sent.len()), now);
        }
        self.is_logged_on
    }

    pub(crate) fn flush(&mut self, transport: &mut impl Transport) {
        while self.unsent.front().is_some_and(|it| transport.send(self.connection, it).is_ok()) {
            self.unsent.pop_front();
        }
    }

    fn say(&mut self, store: &mut Store, text: &str, made: UtcTimestamp) {
        let (bytes, mut framed) = (text.replace('|', "\x01").into_bytes(), Vec::new());
        let sequence = Sequence::new(store.sent.len() as u64 + 1);
        fix::frame(&self.ids, Stored { sequence, made, bytes: &bytes }, None, &mut framed);
        store.sent.push((made, bytes));
        self.unsent.push_back(framed);
    }

    fn resend(&mut self, store: &Store, first: u64, now: UtcTimestamp) {
        for (number, (made, bytes)) in (1..).zip(&store.sent).skip(first as usize - 1) {
            let (sequence, mut framed) = (Sequence::new(number), Vec::new());
            if fix::is_gap_filled(bytes) {
                fix::frame_gap_fill(&self.ids, sequence..sequence.next(), now, &mut framed);
            } else {
                let stored = Stored { sequence, made: *made, bytes };
                fix::frame_resent(&self.ids, stored, now, &mut framed);
            }
            self.unsent.push_back(framed);
        }
    }
}

impl Ledger {
    /// Takes what a [`FixMember`] passes on, which it may have had before.
    pub(crate) fn hear_fix(&mut self, sequence: Sequence, message: &[u8]) -> Verdict {
        let field = |tag| field(str::from_utf8(message).unwrap(), tag);
        // Session messages, and refusals to cancel what has gone.
        if !self.is_news(sequence, message)? || ["", "9"].contains(&field(35)) {
            return Ok(());
        }
        let unexpected = || format!("a member was told {}", message.escape_ascii());
        let number = |tag| field(tag).parse::<u32>().map_err(|_| unexpected());
        let (order, leaves) = (UserRefNum::new(number(41).or(number(11))?), number(151)?);
        let side = Code(if field(54) == "1" { b'B' } else { b'S' });
        match field(150) {
            "0" | "8" => self.answer(order, leaves)?,
            "1" | "2" => {
                let (shares, price) =
                    (number(32)?, field(31).parse::<insidequote_matching::Price>().unwrap());
                let number = field(17).trim_end_matches(['B', 'S']).parse().unwrap();
                self.reduce(order, Shares::new(shares))?;
                self.fills.push((number, side, shares, Price::new(price.ten_thousandths().into())));
            }
            "4" => {
                let open = self.open.get(&order.get()).filter(|&&open| open > 0);
                self.reduce(order, Shares::new(*open.ok_or_else(unexpected)?))?;
            }
            _ => {}
        }
        require!(self.open.get(&order.get()) == Some(&leaves), "{}", unexpected());
        Ok(())
    }
}

/// A tag's value in `|tag=value|...`, or nothing.
fn field(text: &str, tag: u32) -> &str {
    let rest = text.split_once(&format!("|{tag}=")).map_or("", |(_, rest)| rest);
    rest.split('|').next().unwrap_or_default()
}

fn without_envelope(message: &Message) -> String {
    let fields = message.fields().map(Result::unwrap).filter(|(tag, _)| !ENVELOPE.contains(&tag.0));
    let text = |(Tag(tag), value): (_, &[u8])| format!("|{tag}={}", value.escape_ascii());
    [(Tag::MSG_TYPE, message.msg_type())].into_iter().chain(fields).map(text).collect()
}

/// An order's ClOrdID is its number. `serial` makes a cancel's.
fn translate(request: &[u8], serial: usize) -> String {
    let parsed = Inbound::parse(request).unwrap();
    match parsed.message {
        Inbound::EnterOrder(order) => {
            let (number, shares) = (order.user_ref_num.get(), order.quantity.get());
            let (side, cents) = (if order.side.0 == b'B' { 1 } else { 2 }, order.price.get() / 100);
            let options = parsed.appendage.options().unwrap();
            let kind = if options.price_type.is_some() { "P|18=M" } else { "2" };
            let reserve =
                options.max_floor.map_or(String::new(), |it| format!("111={}|", it.get()));
            let limit = format!("{}.{:02}", cents / 100, cents % 100);
            format!(
                "35=D|11={number}|21=1|55=XYZ|54={side}|38={shares}|40={kind}|44={limit}|{reserve}"
            )
        }
        Inbound::CancelOrder(cancel) => {
            format!("35=F|11=cancel{serial}|41={}|55=XYZ|54=1|", cancel.user_ref_num.get())
        }
        other => unreachable!("no member sends {other:?}"),
    }
}
