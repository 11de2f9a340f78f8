//! The messages in captures of UQDF and OUCH. Only messages come out of here, never an address,
//! so nothing in a capture can decide where a packet goes.

use std::collections::{BTreeMap, HashMap, HashSet, VecDeque};
use std::fs::File;
use std::net::SocketAddr;

use anyhow::{Context, Result, ensure};
use insidequote_feed::capture::{Payload, Reader, Transport};
use insidequote_feed::sip::SizeUnit;
use insidequote_feed::{mold, uqdf};
use insidequote_matching::Timestamp;
use insidequote_protocols::ouch5::{Inbound, Options};
use insidequote_protocols::soup::{Deframer, Packet};
use insidequote_protocols::wire::{Alpha, Sequence};

use super::input::{Action, Row, Rows};
use crate::feed::streams::{Piece, Stream};

/// How many messages one line of a channel may lag the other.
const MAX_LAG: usize = 1 << 16;
/// Each takes a port of the venue.
const MAX_CONNECTIONS: usize = 100;
/// The longest that SoupBinTCP's length field allows.
const MAX_SOUP_PACKET_LEN: usize = 2 + u16::MAX as usize;

/// `decode` is given each payload, and then `None`.
fn rows(
    mut reader: Reader<File>,
    mut decode: impl FnMut(Option<Payload>) -> Result<Vec<Row>> + 'static,
) -> Rows {
    let mut has_ended = false;
    let batches = std::iter::from_fn(move || {
        (!has_ended).then(|| {
            let payload = reader.next().transpose()?;
            has_ended = payload.is_none();
            let damaged = reader.damaged_frames();
            ensure!(damaged == 0, "it has damaged, cut or fragmented frames, which may hold data");
            let place =
                payload.as_ref().map_or("its end".into(), |it| format!("frame {}", it.frame));
            decode(payload).context(place)
        })
    });
    Box::new(batches.flat_map(|batch| match batch {
        Ok(rows) => rows.into_iter().map(Ok).collect(),
        Err(error) => vec![Err(error)],
    }))
}

/// Each message once, however many lines carry it. Those that say nothing to a venue are left out.
pub(super) fn uqdf(reader: Reader<File>) -> Rows {
    let mut lines = HashMap::<(SocketAddr, mold::Session), Sequence>::new();
    let (mut seen, mut recent) = (HashSet::new(), VecDeque::new());
    rows(reader, move |payload| {
        let mut rows = Vec::new();
        let Some(payload) = payload.filter(|it| it.transport == Transport::Udp) else {
            return Ok(rows);
        };
        let packet = mold::Packet::parse(&payload.bytes).context("not UQDF over MoldUDP64")?;
        let next = lines.entry((payload.destination, packet.header().session)).or_default();
        for (index, bytes) in (0..).zip(packet.messages()) {
            let sequence = packet.sequence().plus(index);
            // A message that comes after its successors would bring back an old quote.
            if sequence < *next {
                continue;
            }
            *next = sequence.next();
            let identity = (sequence, bytes.to_vec());
            if let Some(update) = uqdf::Message::decode(bytes)?.update(SizeUnit::Shares)?
                && seen.insert(identity.clone())
            {
                recent.push_back(identity);
                if recent.len() > MAX_LAG {
                    recent.pop_front().map(|oldest| seen.remove(&oldest));
                }
                let time = Timestamp(if payload.time.0 > 0 { payload.time } else { update.time }.0);
                rows.push(Row { time, action: Action::Uqdf(bytes.into(), update.event) });
            }
        }
        Ok(rows)
    })
}

/// One direction of a connection.
struct Flow {
    stream: Stream,
    deframer: Box<Deframer<MAX_SOUP_PACKET_LEN>>,
    is_from_venue: bool,
    connection: Option<usize>,
}

/// What members sent. The recorded venue's answers are left out.
pub(super) fn ouch(reader: Reader<File>) -> Rows {
    let (mut flows, mut connections) = (BTreeMap::<_, Flow>::new(), 0);
    rows(reader, move |payload| {
        let mut rows = Vec::new();
        let Some(payload) = payload else {
            flows
                .values_mut()
                .try_for_each(|flow| flow.drain(true, &mut connections, &mut rows))?;
            return Ok(rows);
        };
        if let Transport::Tcp { sequence } = payload.transport {
            let flow = flows.entry((payload.source, payload.destination));
            let flow = flow.or_insert_with(|| Flow::new(sequence));
            if !flow.stream.owns(sequence) {
                flow.drain(true, &mut connections, &mut rows)?;
                *flow = Flow { connection: flow.connection, ..Flow::new(sequence) };
            }
            flow.stream.push(sequence, payload);
            flow.drain(false, &mut connections, &mut rows)?;
        }
        Ok(rows)
    })
}

impl Flow {
    fn new(sequence: u32) -> Self {
        let (stream, deframer) = (Stream::starting_at(sequence), Box::default());
        Self { stream, deframer, is_from_venue: false, connection: None }
    }

    fn drain(&mut self, has_ended: bool, count: &mut usize, rows: &mut Vec<Row>) -> Result<()> {
        while let Some(Piece { payload, missing }) = self.stream.pop(has_ended) {
            ensure!(missing == 0 || self.is_from_venue, "{missing} bytes were not captured");
            let mut input = &payload.bytes[..];
            while !self.is_from_venue
                && let Some(packet) = self.deframer.next(&mut input).context("not SoupBinTCP")?
            {
                match packet {
                    Packet::Unsequenced(message) => {
                        let connection = *self.connection.get_or_insert(*count);
                        *count = (*count).max(connection + 1);
                        ensure!(*count <= MAX_CONNECTIONS, "over {MAX_CONNECTIONS} connections");
                        let action = request(connection, message)?;
                        rows.push(Row { time: Timestamp(payload.time.0), action });
                    }
                    Packet::LoginAccepted(_) | Packet::Sequenced(_) | Packet::ServerHeartbeat => {
                        self.is_from_venue = true;
                    }
                    _ => {}
                }
            }
        }
        let is_cut = has_ended && !self.is_from_venue && self.deframer.is_mid_packet();
        ensure!(!is_cut, "a connection ends inside a packet");
        Ok(())
    }
}

fn request(connection: usize, bytes: &[u8]) -> Result<Action> {
    let parsed = Inbound::parse(bytes).context("not OUCH 5.0")?;
    let symbol = match parsed.message {
        Inbound::EnterOrder(order) => Alpha::new(order.symbol.trimmed()).ok(),
        _ => None,
    };
    // The recorded firm has no port here.
    let options = parsed.appendage.options().map(|options| Options { firm: None, ..options });
    let message =
        options.map_or(bytes.into(), |options| parsed.message.to_bytes(&options).to_vec());
    Ok(Action::Ouch { connection, symbol, message })
}
