//! `insidequote feed decode`.

use std::collections::BTreeMap;
use std::net::SocketAddr;
use std::path::PathBuf;

use anyhow::{Context, Result, ensure};
use insidequote_feed::capture::{Payload, Reader, Transport};
use insidequote_feed::{DecodeError, cqs, itch, mach, mold, opra, tom, uqdf, utdf};
use insidequote_protocols::ouch5::{Inbound, Outbound};
use insidequote_protocols::soup::{Deframer, Packet};
use insidequote_protocols::wire::{Fields, Sequence};

use super::faults::Faults;
use super::message::{InDollars, Message};
use super::streams::{Piece, Stream};
use crate::output::{Format, Outcome, Output};

/// The longest that SoupBinTCP's length field allows.
const MAX_SOUP_PACKET_LEN: usize = 2 + u16::MAX as usize;

#[derive(clap::Args)]
pub(crate) struct Arguments {
    /// A pcap or pcapng file
    file: PathBuf,
    /// What the capture carries
    #[arg(long, value_name = "NAME", ignore_case = true)]
    protocol: Protocol,
    #[command(flatten)]
    format: Format,
}

#[derive(Clone, Copy, PartialEq, clap::ValueEnum)]
enum Protocol {
    /// Quotes in Nasdaq-listed stocks, over MoldUDP64
    Uqdf,
    /// Trades in Nasdaq-listed stocks, over MoldUDP64
    Utdf,
    /// Quotes in other stocks
    Cqs,
    /// Option quotes
    Opra,
    /// TotalView-ITCH 5.0, over MoldUDP64
    Itch,
    /// MIAX Pearl Top of Market, over MACH
    Tom,
    /// OUCH 5.0 over SoupBinTCP, in either direction
    Ouch5,
}

pub(super) fn run(arguments: &Arguments) -> Result<Outcome> {
    let name = || arguments.file.display().to_string();
    let mut reader = Reader::open(&arguments.file).with_context(name)?;
    let mut printer = Printer { output: Output::new(arguments.format), faults: Faults::default() };
    let mut connections = BTreeMap::<(SocketAddr, SocketAddr), Connection>::new();
    let (wants_tcp, mut found) = (arguments.protocol == Protocol::Ouch5, false);

    for payload in &mut reader {
        let payload = payload.with_context(name)?;
        match payload.transport {
            Transport::Udp if !wants_tcp => printer.datagram(arguments.protocol, &payload)?,
            Transport::Tcp { sequence } if wants_tcp => {
                let connection = connections.entry((payload.source, payload.destination));
                let connection = connection.or_insert_with(|| Connection::new(sequence));
                connection.receive(sequence, payload, &mut printer)?;
            }
            _ => continue,
        }
        found = true;
    }
    connections.values_mut().try_for_each(|connection| connection.end(&mut printer))?;
    printer.output.flush()?;
    let transport = if wants_tcp { "TCP" } else { "UDP" };
    let damaged = reader.damaged_frames();
    ensure!(found || damaged > 0, "{}: no {transport} data, which this protocol needs", name());
    Ok(printer.faults.finish(damaged))
}

struct Printer {
    output: Output,
    faults: Faults,
}

impl Printer {
    fn print(
        &mut self,
        payload: &Payload,
        sequence: Option<Sequence>,
        name: &'static str,
        fields: &dyn Fields,
    ) -> Result<()> {
        self.output.print(&Message { payload, sequence, name, fields })
    }

    /// Prints a message, or reports why it is not one.
    fn decoded<M: Fields>(
        &mut self,
        payload: &Payload,
        sequence: Option<Sequence>,
        message: Result<M, impl std::fmt::Display>,
        name: impl Fn(&M) -> &'static str,
    ) -> Result<()> {
        let message = message.map_err(|error| match sequence {
            Some(sequence) => format!("message {sequence}: {error}"),
            None => error.to_string(),
        });
        match self.faults.check(payload.frame, message) {
            Some(message) => self.print(payload, sequence, name(&message), &message),
            None => Ok(()),
        }
    }

    fn datagram(&mut self, protocol: Protocol, payload: &Payload) -> Result<()> {
        match protocol {
            Protocol::Uqdf => self.mold(payload, uqdf::Message::decode, uqdf::Message::name),
            Protocol::Itch => self.mold(payload, itch::Message::decode, itch::Message::name),
            Protocol::Utdf => self.mold(payload, utdf::Message::decode, utdf::Message::name),
            Protocol::Cqs => self.cqs(payload),
            Protocol::Opra => self.opra(payload),
            Protocol::Tom => self.mach(payload),
            Protocol::Ouch5 => Ok(()),
        }
    }

    fn mold<'a, M: Fields>(
        &mut self,
        payload: &'a Payload,
        decode: fn(&'a [u8]) -> Result<M, DecodeError>,
        name: fn(&M) -> &'static str,
    ) -> Result<()> {
        let Some(packet) = self.faults.check(payload.frame, mold::Packet::parse(&payload.bytes))
        else {
            return Ok(());
        };
        if packet.messages().next().is_none() {
            let name = if packet.ends_session() { "EndOfSession" } else { "Heartbeat" };
            return self.print(payload, None, name, packet.header());
        }
        (0..).zip(packet.messages()).try_for_each(|(index, bytes)| {
            self.decoded(payload, Some(packet.sequence().plus(index)), decode(bytes), name)
        })
    }

    fn opra(&mut self, payload: &Payload) -> Result<()> {
        let Some(block) = self.faults.check(payload.frame, opra::Block::parse(&payload.bytes))
        else {
            return Ok(());
        };
        let first = Sequence::new(block.header().sequence.get().into());
        (0..).zip(block.messages()).try_for_each(|(index, message)| {
            self.print(payload, Some(first.plus(index)), message.name(), &InDollars(&message))
        })
    }

    fn cqs(&mut self, payload: &Payload) -> Result<()> {
        let block = self.faults.check(payload.frame, cqs::Block::parse(&payload.bytes));
        block.into_iter().try_for_each(|block| {
            let numbers = (u64::from(block.header().sequence.get())..).map(Sequence::new);
            let mut messages = numbers.zip(block.messages());
            messages.try_for_each(|(number, it)| self.print(payload, Some(number), it.name(), &it))
        })
    }

    fn mach(&mut self, payload: &Payload) -> Result<()> {
        let packets = self.faults.check(payload.frame, mach::packets(&payload.bytes));
        packets.into_iter().flatten().try_for_each(|packet| {
            let name = match packet.content {
                mach::Content::Heartbeat => "Heartbeat",
                mach::Content::StartOfSession => "StartOfSession",
                mach::Content::EndOfSession => "EndOfSession",
                mach::Content::Message(bytes) => {
                    let sequence = Some(Sequence::new(packet.header.sequence.get()));
                    let message = tom::Message::decode(bytes);
                    return self.decoded(payload, sequence, message, tom::Message::name);
                }
            };
            self.print(payload, None, name, packet.header)
        })
    }
}

/// One direction of a SoupBinTCP connection.
struct Connection {
    stream: Stream,
    deframer: Box<Deframer<MAX_SOUP_PACKET_LEN>>,
    /// Known from the login until bytes are lost.
    next: Option<Sequence>,
    is_from_venue: bool,
    last_frame: u64,
}

impl Connection {
    fn new(sequence: u32) -> Self {
        let (stream, deframer) = (Stream::starting_at(sequence), Box::default());
        Self { stream, deframer, next: None, is_from_venue: false, last_frame: 0 }
    }

    fn receive(&mut self, sequence: u32, payload: Payload, printer: &mut Printer) -> Result<()> {
        if !self.stream.owns(sequence) {
            self.end(printer)?;
            *self = Self::new(sequence);
        }
        self.stream.push(sequence, payload);
        self.drain(false, printer)
    }

    fn end(&mut self, printer: &mut Printer) -> Result<()> {
        self.drain(true, printer)?;
        if self.deframer.is_mid_packet() {
            printer.faults.report(self.last_frame, "the stream ends inside a packet");
        }
        Ok(())
    }

    fn drain(&mut self, has_ended: bool, printer: &mut Printer) -> Result<()> {
        while let Some(Piece { payload, missing }) = self.stream.pop(has_ended) {
            self.last_frame = payload.frame;
            if missing > 0 {
                self.resume(format!("{missing} bytes before it were not captured"), printer);
            }
            self.decode(&payload, printer)?;
        }
        Ok(())
    }

    /// Takes the next segment for the start of a packet, as it usually is.
    fn resume(&mut self, problem: impl std::fmt::Display, printer: &mut Printer) {
        printer.faults.report(self.last_frame, problem);
        (*self.deframer, self.next) = (Deframer::new(), None);
    }

    fn decode(&mut self, payload: &Payload, printer: &mut Printer) -> Result<()> {
        let mut input = &payload.bytes[..];
        loop {
            let packet = match self.deframer.next(&mut input) {
                Ok(Some(packet)) => packet,
                Ok(None) => return Ok(()),
                Err(error) => {
                    self.resume(error, printer);
                    return Ok(());
                }
            };
            let mut sequence = None;
            match packet {
                Packet::LoginAccepted(login) => {
                    (self.is_from_venue, self.next) = (true, Some(login.sequence));
                }
                Packet::Sequenced(_) => {
                    sequence = self.next;
                    (self.is_from_venue, self.next) = (true, sequence.map(Sequence::next));
                }
                _ => {}
            }
            match packet {
                Packet::Sequenced(bytes) | Packet::Unsequenced(bytes) if self.is_from_venue => {
                    printer
                        .decoded(payload, sequence, Outbound::parse(bytes), |it| it.message.name())
                }
                Packet::Unsequenced(bytes) => {
                    printer.decoded(payload, None, Inbound::parse(bytes), |it| it.message.name())
                }
                _ => printer.print(payload, None, packet.name(), &packet),
            }?;
        }
    }
}
