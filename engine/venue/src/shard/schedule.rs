//! Turns the passing of time into inputs.

use std::time::Duration;

use insidequote_matching::{Command, Cross, Session, Timestamp};

use super::calendar::{Calendar, Day};
use super::context::Context;
use crate::config::Config;
use crate::record::Input;

const IMBALANCE_INTERVAL: Duration = Duration::from_secs(5);

pub(super) struct Scheduler {
    calendar: Calendar,
    today: Option<Day>,
    /// The latest time seen. A clock that steps back must not reopen a session.
    latest: Timestamp,
    next_imbalances: Timestamp,
}

impl Scheduler {
    pub(super) fn new(config: &Config) -> Self {
        Self {
            calendar: Calendar::new(config),
            today: None,
            latest: Timestamp(0),
            next_imbalances: Timestamp(0),
        }
    }

    /// How many days the list of holidays still covers.
    pub(super) fn days_left(&self) -> u32 {
        self.today.map_or(0, |day| day.days_left)
    }

    /// A new venue needs a date before it lists anything, and lists it before the open.
    pub(super) fn begin(&mut self, context: &mut Context) {
        self.latest = context.sequencer.engine.now();
        if context.sequencer.engine.today().is_none() {
            let day = self.follow_date(context);
            if day.session(self.latest) != Session::Closed {
                context.submit(&Input::Session(Session::PreMarket));
            }
        }
    }

    pub(super) fn poll(&mut self, context: &mut Context) {
        let (day, now) = (self.follow_date(context), self.latest);
        if context.sequencer.engine.session() != day.session(now) {
            context.submit(&Input::Session(day.session(now)));
        }
        if context
            .sequencer
            .engine
            .matcher()
            .next_deadline()
            .is_some_and(|deadline| deadline <= context.now.wall)
        {
            context.submit(&Input::Command(Command::Tick));
        }
        if now >= self.next_imbalances {
            self.next_imbalances = now + IMBALANCE_INTERVAL;
            let halts = context.sequencer.engine.has_halted_equities().then_some(Cross::Halt);
            for cross in [day.coming_cross(now), halts].into_iter().flatten() {
                context.submit(&Input::Imbalances(cross));
            }
        }
    }

    fn follow_date(&mut self, context: &mut Context) -> Day {
        self.latest = self.latest.max(context.now.wall);
        if let Some(day) = self.today.filter(|day| self.latest < day.end) {
            return day;
        }
        let day = *self.today.insert(self.calendar.day(self.latest));
        let engine = &context.sequencer.engine;
        if engine.today() != Some(day.date) {
            // A venue that was down overnight still has yesterday to close.
            if !day.is_endless() && engine.session() != Session::Closed {
                context.submit(&Input::Session(Session::Closed));
            }
            context.submit(&Input::Day {
                date: day.date,
                midnight: day.midnight,
                restart: day.restarts_streams(),
            });
        }
        day
    }
}
