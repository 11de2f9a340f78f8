//! The quotes in a capture of a SIP feed.

use std::collections::HashMap;
use std::fmt;
use std::net::SocketAddr;

use insidequote_feed::capture::Payload;
use insidequote_feed::opra::SeriesKey;
use insidequote_feed::sip::{Event, SizeUnit, Symbol, Update};
use insidequote_feed::{DecodeError, Quote, UnixNanos, Venue, mold, opra, uqdf};

#[derive(Clone, Copy, clap::ValueEnum)]
pub(super) enum Protocol {
    Uqdf,
    Opra,
}

impl Protocol {
    /// A block's checksum makes this safe.
    fn of(datagram: &[u8]) -> Self {
        if opra::Block::parse(datagram).is_ok() { Self::Opra } else { Self::Uqdf }
    }
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Instrument {
    Stock(Symbol),
    Series(SeriesKey),
}

impl fmt::Display for Instrument {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Stock(symbol) => symbol.fmt(f),
            Self::Series(series) => series.fmt(f),
        }
    }
}

pub(super) enum Change {
    Quote(Instrument, Venue, Quote),
    /// Of one venue's quotes, or of all.
    WipeOut(Option<Venue>),
}

type Decoded = Result<(UnixNanos, Change), DecodeError>;

/// Decodes datagrams, passing each message once for each destination.
pub(super) struct Decoder {
    protocol: Option<Protocol>,
    sizes: SizeUnit,
    mold: HashMap<SocketAddr, mold::Sequencer>,
    opra: HashMap<SocketAddr, opra::Sequencer>,
}

impl Decoder {
    /// Without a `protocol`, each datagram's own content tells.
    pub(super) fn new(protocol: Option<Protocol>, sizes: SizeUnit) -> Self {
        Self { protocol, sizes, mold: HashMap::new(), opra: HashMap::new() }
    }

    pub(super) fn changes(&mut self, payload: &Payload) -> Result<Vec<Decoded>, DecodeError> {
        let (datagram, channel, sizes) = (&payload.bytes[..], payload.destination, self.sizes);
        Ok(match self.protocol.unwrap_or_else(|| Protocol::of(datagram)) {
            Protocol::Uqdf => {
                let packet = mold::Packet::parse(datagram)?;
                let messages = self.mold.entry(channel).or_default().accept(&packet);
                let updates = messages.map(|bytes| uqdf::Message::decode(bytes)?.update(sizes));
                updates
                    .filter_map(|it| it.map(|it| it.and_then(stock_change)).transpose())
                    .collect()
            }
            Protocol::Opra => {
                let block = opra::Block::parse(datagram)?;
                let messages = self.opra.entry(channel).or_default().accept(&block);
                let quotes = messages.filter_map(|message| message.quote());
                quotes.map(|quote| Ok((block.time(), series_change(quote)?))).collect()
            }
        })
    }

    /// How many messages the numbering shows to be absent.
    pub(super) fn missed(&self) -> u64 {
        let counts = self.mold.values().map(mold::Sequencer::counts);
        let counts = counts.chain(self.opra.values().map(opra::Sequencer::counts));
        counts.fold(0, |sum, counts| sum.saturating_add(counts.missed))
    }
}

fn stock_change(Update { time, event }: Update) -> Option<(UnixNanos, Change)> {
    match event {
        Event::Quote { symbol, venue, quote } => {
            Some((time, Change::Quote(Instrument::Stock(symbol), venue, quote)))
        }
        Event::QuoteWipeOut { venue } => Some((time, Change::WipeOut(venue))),
        _ => None,
    }
}

fn series_change(quote: opra::SeriesQuote<'_>) -> Result<Change, DecodeError> {
    Ok(Change::Quote(Instrument::Series(quote.series()?), quote.venue()?, quote.firm_quote()?))
}
