//! The deterministic part of a shard. The same inputs give the same effects, byte for byte, so
//! one path serves live trading, recovery and every reader of the journal.

mod define;
mod directory;
mod gateway;
mod output;
mod protection;
mod publish;
mod quotes;
mod report;
mod snapshot;

pub use directory::{Directory, Listing};
pub(crate) use gateway::{asks_to_trade, is_well_formed, stored_fix};
pub(crate) use output::{Effects, MAX_MESSAGE_BYTES};
pub(crate) use quotes::{price_from_feed, quote_from_feed};
pub use snapshot::Digest;

use insidequote_matching::{
    Capacity, Command, Cross, Date, MatchNumber, Matcher, Refusal, Session, Timestamp,
};
use insidequote_protocols::soup::SessionName;
use insidequote_protocols::wire::Alpha;

use self::gateway::Gateways;
use self::output::{Numbering, Output};
use self::publish::Publishers;
use self::quotes::Quotes;
use self::report::Reporter;
use crate::error::Error;
use crate::record::{Input, Place, Setup, Stream};

/// A power of ten, so that a match number shows its shard.
const MATCHES_PER_SHARD: u64 = 10_u64.pow(15);

/// A shard's books, reference data and gateways.
pub struct Engine {
    setup: Setup,
    matcher: Matcher,
    directory: Directory,
    quotes: Quotes,
    gateways: Gateways,
    publishers: Publishers,
    numbering: Numbering,
    today: Option<Date>,
    /// The date on which the streams last began.
    first_day: Date,
    /// Where the schedule has the venue. An operator may have moved single classes since.
    session: Session,
}

impl Engine {
    pub(crate) fn new(setup: Setup) -> Result<Self, Error> {
        let Setup { orders, instruments, classes, ports, .. } = setup;
        let mut matcher = Matcher::new(Capacity { orders, instruments, classes, ports });
        let first_match = MatchNumber(u64::from(setup.shard) * MATCHES_PER_SHARD + 1);
        matcher
            .apply(Timestamp(0), &Command::NumberFrom { first_match }, &mut Vec::new())
            .expect("any number will do");
        Ok(Self {
            setup,
            matcher,
            directory: Directory::new(&setup),
            quotes: Quotes::new(&setup)?,
            gateways: Gateways::new(&setup),
            publishers: Publishers::default(),
            numbering: Numbering::new(ports),
            today: None,
            first_day: Date::default(),
            session: Session::Closed,
        })
    }

    /// The books.
    pub fn matcher(&self) -> &Matcher {
        &self.matcher
    }

    /// The names of instruments and ports.
    pub fn directory(&self) -> &Directory {
        &self.directory
    }

    pub(crate) fn setup(&self) -> &Setup {
        &self.setup
    }

    /// The time of the last input.
    pub(crate) fn now(&self) -> Timestamp {
        self.numbering.now
    }

    pub(crate) fn today(&self) -> Option<Date> {
        self.today
    }

    pub(crate) fn session(&self) -> Session {
        self.session
    }

    pub(crate) fn has_halted_equities(&self) -> bool {
        self.publishers.halted_equities > 0
    }

    /// Where a stream's next message will go.
    pub(crate) fn next_place(&self, stream: Stream) -> Place {
        self.numbering.next[stream.index()]
    }

    /// The name under which the streams now run: their first date, and the journal's salt.
    pub(crate) fn session_name(&self) -> SessionName {
        let Date { year, month, day } = self.first_day;
        let mut name = Alpha::BLANK;
        let text = format_args!("{:02}{month:02}{day:02}{:04X}", year % 100, self.setup.salt);
        std::io::Write::write_fmt(&mut &mut name.0[..], text).ok();
        name
    }

    /// Carries out one input. A refused one is journaled like any other, and changes nothing.
    #[inline]
    pub(crate) fn apply(
        &mut self,
        time: Timestamp,
        input: &Input,
        effects: &mut impl Effects,
    ) -> Result<(), Refusal> {
        self.numbering.now = time.max(self.numbering.now);
        effects.input(self.numbering.now, input);
        match *input {
            Input::Member { port, message } => self.take_message(port, message.0, effects),
            Input::Quote { instrument, venue, bid, offer } => {
                self.take_quote(instrument, venue, [bid, offer], effects)
            }
            Input::Command(ref command) => self.run_checked(command, effects),
            _ => self.apply_rare(input, effects),
        }
    }

    #[cold]
    fn apply_rare(&mut self, input: &Input, effects: &mut impl Effects) -> Result<(), Refusal> {
        match *input {
            Input::Define(definition) => return self.define(&definition, effects),
            Input::WipeQuotes { channel, venue } => self.wipe_quotes(channel, venue, effects)?,
            Input::Stale { channel } => self.mark_stale(channel, effects)?,
            Input::RenewQuotes { instrument, channel } => self.renew_quotes(instrument, channel)?,
            Input::Day { date, midnight, restart } => {
                self.begin_day(date, midnight, restart, effects)?
            }
            Input::Session(session) => self.move_to(session, effects)?,
            Input::Fix { port, step } => self.take_fix_step(port, step, effects)?,
            Input::Routing(change) => self.change_routing(change, effects)?,
            Input::Control(control) => self.control(control, effects)?,
            Input::Imbalances(cross) => self.publish_imbalances(cross, effects)?,
            Input::Setup(setup) if setup != self.setup => {
                *self = self.resized(setup).map_err(|_| Refusal::Full)?;
            }
            Input::Setup(_) | Input::Member { .. } | Input::Quote { .. } | Input::Command(_) => {}
        }
        Ok(())
    }

    /// Orders come only through gateways, and reference data only through definitions, since
    /// both keep state beside the matcher's.
    fn run_checked(
        &mut self,
        command: &Command,
        effects: &mut impl Effects,
    ) -> Result<(), Refusal> {
        match command {
            Command::Enter(_)
            | Command::Replace { .. }
            | Command::Away { .. }
            | Command::Stale { .. }
            | Command::Day { .. }
            | Command::DefinePort { .. }
            | Command::DefineClass { .. }
            | Command::List { .. } => Err(Refusal::Mismatch),
            _ => self.run(command, effects),
        }
    }

    #[inline]
    fn run(&mut self, command: &Command, effects: &mut impl Effects) -> Result<(), Refusal> {
        let result = self.run_one(command, effects);
        self.do_chores(effects);
        result
    }

    #[inline(always)]
    fn run_one(&mut self, command: &Command, effects: &mut impl Effects) -> Result<(), Refusal> {
        self.watch_quotes(command, effects)?;
        effects.command(command);
        let now = self.numbering.now;
        let mut reporter = Reporter {
            gateways: &mut self.gateways,
            publishers: &mut self.publishers,
            directory: &self.directory,
            out: Output { numbering: &mut self.numbering, effects },
        };
        self.matcher.apply(now, command, &mut reporter)
    }

    fn begin_day(
        &mut self,
        date: Date,
        midnight: Timestamp,
        restart: bool,
        effects: &mut impl Effects,
    ) -> Result<(), Refusal> {
        let restart = restart || self.today.is_none();
        self.numbering.midnight = midnight;
        if restart {
            if self.today.is_some() {
                self.numbering.restart(effects);
            }
            self.first_day = date;
            let out = &mut Output { numbering: &mut self.numbering, effects };
            self.publishers.begin(&self.directory, &self.matcher, out);
            self.gateways.begin(&self.matcher, out);
        }
        self.today = Some(date);
        self.run(&Command::Day { date, midnight }, effects)
    }

    fn move_to(&mut self, session: Session, effects: &mut impl Effects) -> Result<(), Refusal> {
        let before = std::mem::replace(&mut self.session, session);
        let out = &mut Output { numbering: &mut self.numbering, effects };
        self.publishers.announce(before, session, out);
        for class in self.directory.class_ids() {
            self.run(&Command::Session { class, session }, effects)?;
        }
        if session == Session::Closed && before != session {
            let out = &mut Output { numbering: &mut self.numbering, effects };
            self.publishers.end(out);
            self.gateways.end(out);
        }
        Ok(())
    }

    fn publish_imbalances(
        &mut self,
        cross: Cross,
        effects: &mut impl Effects,
    ) -> Result<(), Refusal> {
        for index in 0..self.directory.equities().len() {
            let (instrument, class) = self.directory.equities()[index];
            let is_coming = match (cross, self.matcher.state(class)) {
                (Cross::Halt, Some((session, true))) => session != Session::Closed,
                (Cross::Open, Some((Session::PreMarket, false)))
                | (Cross::Close, Some((Session::MarketHours, false))) => {
                    self.directory.has_crosses(class)
                }
                _ => false,
            };
            if is_coming {
                self.run(&Command::Imbalance { instrument, cross }, effects)?;
            }
        }
        Ok(())
    }
}
