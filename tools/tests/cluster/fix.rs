//! A FIX member of a cluster, which recovers in both directions by the session's own rules.

use std::collections::VecDeque;
use std::io::{ErrorKind, Read, Write};
use std::net::{SocketAddrV4, TcpStream};
use std::time::{Duration, Instant, SystemTime};

use insidequote_protocols::fix::{self, CompIds, Deframer, Stored, UtcTimestamp};
use insidequote_protocols::wire::{Alpha, Sequence};

use crate::roamer::{ANSWER_TIMEOUT, LOGIN_TIMEOUT};

/// Between requests for the same gap. The venue drops one that comes while it has a gap itself.
const ASK_INTERVAL: Duration = Duration::from_millis(50);

/// A field's value, in a message or in what the journal keeps of one.
pub(crate) fn field(message: &[u8], tag: u32) -> Option<String> {
    let text = format!("\x01{}", String::from_utf8_lossy(message));
    let (_, rest) = text.split_once(&format!("\x01{tag}="))?;
    rest.split('\x01').next().map(String::from)
}

/// An execution report's order, kind, shares, price and running total.
pub(crate) fn report(message: &[u8]) -> Option<[String; 5]> {
    field(message, 150)?;
    Some([11, 150, 32, 31, 14].map(|tag| field(message, tag).unwrap_or_default()))
}

fn utc() -> UtcTimestamp {
    UtcTimestamp::from_unix_nanos(SystemTime::UNIX_EPOCH.elapsed().unwrap().as_nanos() as u64)
}

pub(crate) struct FixMember {
    addresses: VecDeque<SocketAddrV4>,
    ids: CompIds,
    line: Option<(TcpStream, Box<Deframer<2048>>)>,
    /// Every message so far, from number 1.
    sent: Vec<(UtcTimestamp, String)>,
    expected: u64,
    is_logged_on: bool,
    heard: Instant,
    asked: Instant,
    pub(crate) orders: usize,
    pub(crate) answers: usize,
    pub(crate) reports: Vec<[String; 5]>,
}

impl FixMember {
    pub(crate) fn new(addresses: [SocketAddrV4; 3]) -> Self {
        Self {
            addresses: addresses.into(),
            ids: CompIds { ours: Alpha::new("FIX").unwrap(), theirs: Alpha::new("INET").unwrap() },
            line: None,
            sent: Vec::new(),
            expected: 1,
            is_logged_on: false,
            heard: Instant::now(),
            asked: Instant::now(),
            orders: 0,
            answers: 0,
            reports: Vec::new(),
        }
    }

    /// An order made while there is no logon takes its number anyway, and is asked for later.
    pub(crate) fn order(&mut self, side: u8, shares: u32, cents: u64) {
        self.orders += 1;
        let (id, side) = (self.orders, if side == b'B' { 1 } else { 2 });
        let price = format!("{}.{:02}", cents / 100, cents % 100);
        self.say(&format!("35=D|11={id}|21=1|55=XYZ|54={side}|38={shares}|40=2|44={price}"));
    }

    fn say(&mut self, fields: &str) {
        self.sent.push((utc(), format!("{fields}|").replace('|', "\x01")));
        let mut bytes = Vec::new();
        fix::frame(&self.ids, self.stored(self.sent.len()), None, &mut bytes);
        self.write(&bytes);
    }

    fn stored(&self, number: usize) -> Stored<'_> {
        let (made, text) = &self.sent[number - 1];
        Stored { sequence: Sequence::new(number as u64), made: *made, bytes: text.as_bytes() }
    }

    fn write(&mut self, bytes: &[u8]) {
        self.line.take_if(|(stream, _)| stream.write_all(bytes).is_err());
    }

    fn resend(&mut self, from: usize) {
        let mut bytes = Vec::new();
        for stored in (from..=self.sent.len()).map(|number| self.stored(number)) {
            if stored.bytes.starts_with(b"35=D") {
                fix::frame_resent(&self.ids, stored, utc(), &mut bytes);
            } else {
                let skipped = stored.sequence..stored.sequence.next();
                fix::frame_gap_fill(&self.ids, skipped, utc(), &mut bytes);
            }
        }
        self.write(&bytes);
    }

    fn call(&mut self) {
        std::thread::sleep(Duration::from_millis(1));
        self.addresses.rotate_left(1);
        if let Ok(stream) = TcpStream::connect_timeout(&self.addresses[0].into(), LOGIN_TIMEOUT) {
            stream.set_nodelay(true).unwrap();
            stream.set_read_timeout(Some(Duration::from_millis(1))).unwrap();
            (self.line, self.is_logged_on) = (Some((stream, Box::new(Deframer::new()))), false);
            self.heard = Instant::now();
            self.say("35=A|98=0|108=30|554=secret");
        }
    }

    pub(crate) fn turn(&mut self) {
        let Some((stream, deframer)) = &mut self.line else { return self.call() };
        let (mut buffer, mut messages) = ([0; 16_384], Vec::new());
        let is_open = match stream.read(&mut buffer) {
            Ok(count) => {
                let mut bytes = &buffer[..count];
                while let Some(message) = deframer.next(&mut bytes) {
                    messages.push(message.unwrap().as_bytes().to_vec());
                }
                count > 0
            }
            Err(error) => error.kind() == ErrorKind::WouldBlock,
        };
        if !messages.is_empty() || (self.is_logged_on && self.answers == self.orders) {
            self.heard = Instant::now();
        }
        messages.iter().for_each(|message| self.hear(message));
        self.line.take_if(|_| !is_open || self.heard.elapsed() > ANSWER_TIMEOUT);
    }

    fn hear(&mut self, message: &[u8]) {
        let number = |tag| field(message, tag).unwrap().parse::<u64>().unwrap();
        let (kind, text) = (field(message, 35).unwrap(), message.escape_ascii());
        assert!(kind != "3", "the session was rejected: {text}");
        self.is_logged_on |= kind == "A";
        if kind == "2" {
            self.resend(number(7) as usize);
        }
        if number(34) > self.expected {
            if self.asked.elapsed() > ASK_INTERVAL {
                self.asked = Instant::now();
                self.say(&format!("35=2|7={}|16=0", self.expected));
            }
        } else if kind == "4" {
            self.expected = self.expected.max(number(36));
        } else if number(34) < self.expected {
            assert_eq!(field(message, 43).as_deref(), Some("Y"), "a number was used again: {text}");
        } else {
            self.expected += 1;
            self.answers += usize::from(field(message, 150).is_some_and(|it| it == "0"));
            self.reports.extend(report(message));
        }
    }
}
