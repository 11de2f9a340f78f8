//! A node's books and journal while it follows. They hold only what is committed.

use insidequote_journal::Position;
use insidequote_matching::{PortId, Timestamp};

use super::batch::Item;
use crate::config::Config;
use crate::error::Error;
use crate::record::{Input, Setup, Stream};
use crate::sequencer::Sequencer;
use crate::shard::state;

pub(super) struct Standby<'a> {
    config: &'a Config,
    /// `None` while the journal is empty.
    sequencer: Option<Sequencer>,
    /// What the operator should know.
    pub(super) notices: Vec<String>,
    released: Vec<Stream>,
    /// How many ports have their latest messages kept at hand.
    kept_ports: usize,
}

impl<'a> Standby<'a> {
    pub(super) fn new(config: &'a Config) -> Self {
        Self { config, sequencer: None, notices: Vec::new(), released: Vec::new(), kept_ports: 0 }
    }

    pub(super) fn position(&self) -> Position {
        self.sequencer.as_ref().map_or(Position::START, Sequencer::end)
    }

    /// Cuts the journal back to `committed`, and recovers the books from it.
    pub(super) fn recover(&mut self, committed: Position) -> Result<(), Error> {
        let (dir, options) = (self.config.state_dir(), self.config.journal_options());
        let bytes = insidequote_journal::cut_at(dir, committed, &options)?;
        self.notices.extend((bytes > 0).then(|| {
            format!(
                "discarded {bytes} bytes after {committed}, which were not known to be committed"
            )
        }));
        self.open(None, Timestamp(0))
    }

    /// With `setup`, that is journaled as the input at `time`.
    fn open(&mut self, setup: Option<Setup>, time: Timestamp) -> Result<(), Error> {
        self.sequencer = None;
        let mut is_empty = false;
        let choose = |old: Option<&Setup>| {
            let setup = setup.or(old.copied());
            is_empty = setup.is_none();
            setup.ok_or(Error::Unreadable(Position::START))
        };
        match Sequencer::open(self.config, choose, time, &mut self.notices) {
            Err(_) if is_empty => {}
            opened => self.keep(opened?),
        }
        Ok(())
    }

    /// Takes a sequencer whose whole journal is committed.
    pub(super) fn keep(&mut self, mut sequencer: Sequencer) {
        sequencer.follow();
        self.released = Vec::with_capacity(sequencer.outbox.stream_count());
        (self.sequencer, self.kept_ports) = (Some(sequencer), 0);
        self.settle();
    }

    /// Lets snapshots follow, and keeps at hand what members will ask for after a takeover.
    pub(super) fn settle(&mut self) {
        let Some(sequencer) = &mut self.sequencer else { return };
        let ports = sequencer.engine.directory().ports().len();
        for port in std::mem::replace(&mut self.kept_ports, ports)..ports {
            sequencer.outbox.keep(Stream::Port(PortId(port as u16)));
        }
        sequencer.release(&mut self.released);
        self.released.clear();
    }

    /// Jumps to another node's snapshot, unless the journal reaches that far.
    pub(super) fn restore(&mut self, position: Position, state: &[u8]) -> Result<(), Error> {
        if position > self.position() {
            self.sequencer = None;
            Sequencer::transplant(self.config, position, state)?;
            self.notices.push(format!("caught up from the cluster's snapshot at {position}"));
            self.open(None, Timestamp(0))?;
        }
        Ok(())
    }

    /// Repeats those of a batch's inputs that the journal does not have yet.
    pub(super) fn apply(&mut self, start: Position, mut batch: &[u8]) -> Result<(), Error> {
        let mut position = start;
        while !batch.is_empty() {
            let (((time, input), theirs), rest): (Item, _) =
                postcard::take_from_bytes(batch).map_err(|_| Error::Unreadable(position))?;
            let end = Position::from_offset(position.offset() + theirs.bytes);
            let is_same = match (position == self.position(), input, &mut self.sequencer) {
                (false, ..) => end <= self.position(),
                // Everything is sized by the limits, so new ones mean starting again.
                (true, Input::Setup(setup), _) => {
                    self.open(Some(setup), time)?;
                    self.position() == end
                }
                (true, _, Some(sequencer)) => sequencer.repeat(time, &input)? == theirs,
                (true, _, None) => false,
            };
            if !is_same {
                return Err(Error::Differs(position));
            }
            (position, batch) = (end, rest);
        }
        self.settle();
        Ok(())
    }

    /// Gives up the sequencer to a shard, with the configuration's limits in force.
    pub(super) fn promote(&mut self, now: Timestamp) -> Result<Sequencer, Error> {
        let fits = |sequencer: &Sequencer| {
            let old = sequencer.engine.setup();
            state::setup(self.config, Some(old)).is_ok_and(|new| new == *old)
        };
        match self.sequencer.take().filter(fits) {
            Some(sequencer) => Ok(sequencer),
            None => state::open(self.config, now, &mut self.notices),
        }
    }

    pub(super) fn close(self) -> Result<(), Error> {
        self.sequencer.map_or(Ok(()), |sequencer| sequencer.close().map(drop))
    }
}
