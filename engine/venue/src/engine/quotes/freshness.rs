//! Which channel each instrument's quotes came on, and whether that channel has failed since.
//!
//! A failure only begins a new round of the channel, so it costs the same however many
//! instruments the channel carries. One that was heard in an earlier round is stale.

use insidequote_matching::InstrumentId;
use serde::{Deserialize, Serialize};

use crate::record::Channel;

#[derive(Clone, Copy, Default, PartialEq, Serialize, Deserialize)]
struct Heard {
    /// Of the channel; 0 if the instrument has never been quoted.
    round: u32,
    channel: Channel,
    /// Its earlier quotes are forgotten, and the matcher is yet to be told.
    is_renewed: bool,
    is_watched: bool,
}

#[derive(Clone, Copy)]
struct Tally {
    round: u32,
    carried: u32,
    fresh: u32,
}

pub(crate) struct Freshness {
    instruments: Vec<Heard>,
    channels: Box<[Tally; Channel::COUNT]>,
    /// The series that have had an order. The matcher need not know that another is stale.
    watched: Vec<InstrumentId>,
}

impl Freshness {
    pub(super) fn new(capacity: u32) -> Self {
        Self {
            instruments: Vec::with_capacity(capacity as usize),
            channels: Box::new([Tally { round: 1, carried: 0, fresh: 0 }; _]),
            watched: Vec::with_capacity(capacity as usize),
        }
    }

    pub(super) fn list(&mut self) {
        self.instruments.push(Heard::default());
    }

    #[inline]
    pub(super) fn is_listed(&self, instrument: InstrumentId) -> bool {
        instrument.index() < self.instruments.len()
    }

    #[inline]
    fn is_current(&self, heard: Heard) -> bool {
        heard.round == self.channels[heard.channel.index()].round
    }

    /// Whether the instrument's quotes came on `channel`, with no failure since.
    #[inline]
    pub(crate) fn is_fresh_on(&self, instrument: InstrumentId, channel: Channel) -> bool {
        let heard = self.instruments[instrument.index()];
        heard.channel == channel && self.is_current(heard)
    }

    pub(super) fn is_stale(&self, instrument: InstrumentId) -> bool {
        let heard = self.instruments.get(instrument.index());
        heard.is_some_and(|&heard| heard.round != 0 && !self.is_current(heard))
    }

    pub(super) fn channel(&self, instrument: InstrumentId) -> Channel {
        self.instruments[instrument.index()].channel
    }

    /// Whether a failure of `channel`, or of all, would change anything.
    pub(crate) fn has_fresh(&self, channel: Option<Channel>) -> bool {
        self.channels[span(channel)].iter().any(|tally| tally.fresh > 0)
    }

    /// How many instruments the channel carries, and how many of them are stale.
    pub(crate) fn counts(&self, channel: Channel) -> (u32, u32) {
        let Tally { carried, fresh, .. } = self.channels[channel.index()];
        (carried, carried - fresh)
    }

    pub(super) fn fail(&mut self, channel: Option<Channel>) {
        for tally in self.channels[span(channel)].iter_mut().filter(|tally| tally.fresh > 0) {
            (tally.round, tally.fresh) = (tally.round.checked_add(1).unwrap_or(1), 0);
        }
    }

    pub(super) fn renew(&mut self, instrument: InstrumentId, channel: Channel) {
        let before = self.instruments[instrument.index()];
        self.count(before, -1);
        let round = self.channels[channel.index()].round;
        let heard = Heard { round, channel, is_renewed: true, ..before };
        self.instruments[instrument.index()] = heard;
        self.count(heard, 1);
    }

    #[inline]
    pub(super) fn take_renewal(&mut self, instrument: InstrumentId) -> bool {
        std::mem::take(&mut self.instruments[instrument.index()].is_renewed)
    }

    fn count(&mut self, heard: Heard, change: i32) {
        let is_current = self.is_current(heard);
        let tally = &mut self.channels[heard.channel.index()];
        tally.carried = tally.carried.wrapping_add_signed(change * i32::from(heard.round != 0));
        tally.fresh = tally.fresh.wrapping_add_signed(change * i32::from(is_current));
    }

    #[inline]
    pub(super) fn is_unwatched(&self, instrument: InstrumentId) -> bool {
        self.instruments.get(instrument.index()).is_some_and(|heard| !heard.is_watched)
    }

    /// Every stock is looked at anyway, so only a series joins the list.
    pub(super) fn watch(&mut self, instrument: InstrumentId, is_series: bool) {
        self.instruments[instrument.index()].is_watched = true;
        self.watched.extend(is_series.then_some(instrument));
    }

    pub(super) fn watched(&self) -> &[InstrumentId] {
        &self.watched
    }

    pub(super) fn save(&self) -> SavedFreshness {
        let instruments = (0..).map(InstrumentId).zip(self.instruments.iter().copied());
        SavedFreshness {
            listed: self.instruments.len() as u32,
            rounds: self.channels.iter().map(|tally| tally.round).collect(),
            heard: instruments.filter(|&(_, heard)| heard != Heard::default()).collect(),
            watched: self.watched.clone(),
        }
    }

    /// `None` if `saved` contradicts itself or `capacity`.
    pub(super) fn restore(&mut self, capacity: u32, saved: SavedFreshness) -> Option<()> {
        let is_sound = saved.listed <= capacity
            && saved.watched.iter().all(|instrument| instrument.0 < saved.listed);
        is_sound.then_some(())?;
        self.instruments.resize(saved.listed as usize, Heard::default());
        self.watched.extend(saved.watched);
        for (tally, round) in self.channels.iter_mut().zip(saved.rounds) {
            tally.round = round;
        }
        for (instrument, heard) in saved.heard {
            *self.instruments.get_mut(instrument.index())? = heard;
            self.count(heard, 1);
        }
        Some(())
    }
}

fn span(channel: Option<Channel>) -> std::ops::Range<usize> {
    channel.map_or(0..Channel::COUNT, |channel| channel.index()..channel.index() + 1)
}

#[derive(Serialize, Deserialize)]
pub(super) struct SavedFreshness {
    pub(super) listed: u32,
    rounds: Vec<u32>,
    heard: Vec<(InstrumentId, Heard)>,
    watched: Vec<InstrumentId>,
}
