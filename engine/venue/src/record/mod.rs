//! What the journal's records hold.
//!
//! A record is a run of [`Entry`] values in [postcard]'s encoding. An input opens a record, and
//! its effects follow, running on into further records if there are many. Postcard stores
//! variants and fields by position, so add variants at the end and change no field.

mod channel;
mod control;
mod definition;
mod link;
mod name;
mod packer;

pub use channel::Channel;
pub use control::{BrokenTrade, Control};
pub use definition::{Definition, PortLimits, PortSettings, Protocol, SeriesName, Setup};
pub use link::{FixStep, Routing};
pub use name::Name;
pub(crate) use packer::{PACKER_BYTES, Packer};

use insidequote_matching::{
    Command, Cross, Date, Event, InstrumentId, PortId, Quote, Session, Timestamp, Venue,
};
use serde::{Deserialize, Serialize, Serializer};

/// Something that happened to the venue. The inputs alone decide everything else.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
#[expect(missing_docs, reason = "each variant's text covers its fields")]
pub enum Input<'a> {
    /// The first input of every journal, and again whenever the limits change.
    Setup(Setup),
    /// An order-entry message, as the member sent it.
    Member {
        port: PortId,
        #[serde(borrow)]
        message: Bytes<'a>,
    },
    /// One away market's quote.
    Quote { instrument: InstrumentId, venue: Venue, bid: Option<Quote>, offer: Option<Quote> },
    /// Withdraws every quote of one away market, or of all, in the stocks that a channel carries.
    WipeQuotes { channel: Channel, venue: Option<Venue> },
    /// A command that needs no translating: from a feed, a timer or the operator.
    Command(Command),
    /// Adds or changes an instrument, a class or a port.
    Define(Definition),
    /// A new date. With `restart`, every stream of messages begins again from 1.
    Day { date: Date, midnight: Timestamp, restart: bool },
    /// The whole venue moves to a session.
    Session(Session),
    /// Publishes the imbalance of each equity that has this cross coming.
    Imbalances(Cross),
    /// A switch on order entry, or a broken trade.
    Control(Control),
    /// The quotes that came on a channel, or on any, can no longer be trusted.
    Stale { channel: Option<Channel> },
    /// An instrument's quotes are forgotten. Its next comes on `channel`, and makes it fresh.
    RenewQuotes { instrument: InstrumentId, channel: Channel },
    /// A step of a FIX port's session.
    Fix {
        port: PortId,
        #[serde(borrow)]
        step: FixStep<'a>,
    },
    /// A change to outbound routing.
    Routing(Routing),
}

/// A numbered run of outgoing messages.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Stream {
    /// TotalView-ITCH.
    Itch,
    /// Top of Market.
    Tom,
    /// One member's reports.
    Port(PortId),
}

impl Stream {
    /// Its place in a table of all streams.
    pub(crate) fn index(self) -> usize {
        match self {
            Self::Itch => 0,
            Self::Tom => 1,
            Self::Port(port) => 2 + port.index(),
        }
    }

    pub(crate) fn all(ports: u16) -> impl Iterator<Item = Self> {
        [Self::Itch, Self::Tom].into_iter().chain((0..ports).map(PortId).map(Self::Port))
    }
}

/// A message's place in its stream.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub struct Place {
    /// How many times the stream has begun again.
    pub epoch: u32,
    /// The message's number since then, from 1.
    pub sequence: u64,
}

/// One item of a record.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
#[expect(missing_docs, reason = "each variant's text covers its fields")]
pub enum Entry<'a> {
    /// What happened, and when.
    Input {
        time: Timestamp,
        #[serde(borrow)]
        input: Input<'a>,
    },
    /// What the matcher was asked because of it.
    Command(Command),
    /// What the matcher answered.
    Event(Event),
    /// What a member or the market was told.
    Message {
        stream: Stream,
        place: Place,
        #[serde(borrow)]
        message: Bytes<'a>,
    },
}

/// A wire message. It is shown to people as escaped text.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize)]
pub struct Bytes<'a>(pub &'a [u8]);

impl Serialize for Bytes<'_> {
    fn serialize<S: Serializer>(&self, out: S) -> Result<S::Ok, S::Error> {
        if out.is_human_readable() {
            out.collect_str(&self.0.escape_ascii())
        } else {
            out.serialize_bytes(self.0)
        }
    }
}

/// A record's bytes are not entries.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[error("the record cannot be read; was it written by a newer release?")]
pub struct Unreadable;

/// The entries of one journal record. Nothing follows an error.
pub fn entries(mut record: &[u8]) -> impl Iterator<Item = Result<Entry<'_>, Unreadable>> {
    std::iter::from_fn(move || {
        let bytes = Some(std::mem::take(&mut record)).filter(|bytes| !bytes.is_empty())?;
        Some(postcard::take_from_bytes(bytes).map_err(|_| Unreadable).map(|(entry, rest)| {
            record = rest;
            entry
        }))
    })
}
