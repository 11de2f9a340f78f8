//! The quotes in a capture of a SIP feed.

use std::collections::BTreeMap;
use std::fmt;
use std::net::SocketAddr;
use std::num::NonZeroU16;
use std::time::Duration;

use insidequote_feed::arbiter::{self, Arbiter, Cqs, Mold, Opra, Settings, Source};
use insidequote_feed::capture::Payload;
use insidequote_feed::opra::SeriesKey;
use insidequote_feed::sip::{Event, SizeUnit, Symbol, Update};
use insidequote_feed::{DecodeError, Quote, UnixNanos, Venue, cqs, opra, uqdf};

use crate::output::warn;

const HELD_PACKETS: NonZeroU16 = NonZeroU16::new(64).unwrap();

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, clap::ValueEnum)]
pub(super) enum Protocol {
    Uqdf,
    Cqs,
    Opra,
}

impl Protocol {
    /// A block's checksum makes this safe.
    fn of(datagram: &[u8]) -> Self {
        match (opra::Block::parse(datagram), cqs::Block::parse(datagram)) {
            (Ok(_), _) => Self::Opra,
            (_, Ok(_)) => Self::Cqs,
            _ => Self::Uqdf,
        }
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

type Meaning = Result<Option<(UnixNanos, Change)>, DecodeError>;
pub(super) type Decoded = Result<(UnixNanos, Change), DecodeError>;

/// A feed whose messages can be turned into changes.
trait Feed: arbiter::Protocol {
    fn read(message: Self::Message<'_>, sizes: SizeUnit) -> Meaning;
}

impl Feed for Mold {
    fn read(bytes: &[u8], sizes: SizeUnit) -> Meaning {
        Ok(uqdf::Message::decode(bytes)?.update(sizes)?.and_then(stock_change))
    }
}

impl Feed for Cqs {
    fn read(message: cqs::Message<'_>, sizes: SizeUnit) -> Meaning {
        Ok(message.updates(sizes)?.find_map(stock_change))
    }
}

impl Feed for Opra {
    fn read((time, message): Self::Message<'_>, _: SizeUnit) -> Meaning {
        message.quote().map(|quote| Ok((time, series_change(quote)?))).transpose()
    }
}

/// An arbiter of any feed.
trait Channel {
    /// Lets time pass, then takes the datagram if there is one.
    fn step(&mut self, now: Duration, datagram: Option<&[u8]>, sizes: SizeUnit) -> Vec<Decoded>;

    /// Messages given up, and packets that were not believed.
    fn losses(&self) -> [u64; 2];
}

impl<F: Feed> Channel for Arbiter<F> {
    fn step(&mut self, now: Duration, datagram: Option<&[u8]>, sizes: SizeUnit) -> Vec<Decoded> {
        let mut changes = Vec::new();
        let mut each = |event: arbiter::Event<F::Message<'_>>| {
            if let arbiter::Event::Message(message) = event {
                changes.extend(F::read(message, sizes).transpose());
            }
        };
        self.poll(now, &mut each);
        let received = datagram.map(|datagram| self.receive(now, Source::A, datagram, each));
        changes.extend(received.and_then(Result::err).map(Err));
        changes
    }

    fn losses(&self) -> [u64; 2] {
        [self.counts().missed, self.health(Duration::ZERO)[0].strays]
    }
}

/// Decodes datagrams, passing each destination's messages once and in order.
pub(super) struct Decoder {
    protocol: Option<Protocol>,
    sizes: SizeUnit,
    channels: BTreeMap<(SocketAddr, Protocol), Box<dyn Channel>>,
}

impl Decoder {
    /// Without a `protocol`, each datagram's own content tells.
    pub(super) fn new(protocol: Option<Protocol>, sizes: SizeUnit) -> Self {
        Self { protocol, sizes, channels: BTreeMap::new() }
    }

    pub(super) fn changes(&mut self, payload: &Payload) -> Vec<Decoded> {
        let now = Duration::from_nanos(payload.time.0);
        let protocol = self.protocol.unwrap_or_else(|| Protocol::of(&payload.bytes));
        let channel = self.channels.entry((payload.destination, protocol)).or_insert_with(|| {
            // A capture may have hundreds of destinations.
            let mut settings = Settings::MOLD;
            settings.held_packets = HELD_PACKETS;
            match protocol {
                Protocol::Uqdf => Box::new(Arbiter::<Mold>::new(now, settings)),
                Protocol::Cqs => Box::new(Arbiter::<Cqs>::new(now, settings)),
                Protocol::Opra => Box::new(Arbiter::<Opra>::new(now, settings)),
            }
        });
        channel.step(now, Some(&payload.bytes), self.sizes)
    }

    /// What still waited behind a gap when the capture ended.
    pub(super) fn finish(&mut self) -> Vec<Decoded> {
        let channels = self.channels.values_mut();
        channels.flat_map(|channel| channel.step(Duration::MAX, None, self.sizes)).collect()
    }

    /// Tells the user what the numbering shows to be absent.
    pub(super) fn report_losses(&self) {
        for ((destination, _), channel) in &self.channels {
            let names = ["messages missing", "packets ignored as far out of sequence"];
            for (name, count) in names.into_iter().zip(channel.losses()).filter(|it| it.1 > 0) {
                warn(format_args!("{destination}: {name}: {count}"));
            }
        }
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
