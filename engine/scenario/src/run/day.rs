//! The clock, the calendar and the sessions.

use std::time::Duration;

use insidequote_matching::{ClassId, Command, Date, Session};

use super::venue::Venue;
use crate::calendar;
use crate::error::Checked;
use crate::statement::Phase;

const MORNING: Duration = Duration::from_hours(4);
const DAY: Duration = Duration::from_hours(24);

impl Venue {
    pub(super) fn set_time(&mut self, time_of_day: Duration) -> Checked<()> {
        if time_of_day < self.time_of_day {
            return Err("the clock only moves forward; `preopen` starts a new morning".into());
        }
        self.time_of_day = time_of_day;
        self.apply(Command::Tick)
    }

    pub(super) fn set_date(&mut self, date: Date) -> Checked<()> {
        if date == self.date {
            Ok(())
        } else if date < self.date && self.ledger.orders.next_number() > 0 {
            Err("after the first order, the date only moves forward".into())
        } else {
            self.begin(date, self.time_of_day)
        }
    }

    pub(super) fn enter_phase(&mut self, class: ClassId, phase: Phase) -> Checked<()> {
        let session = |session| Command::Session { class, session };
        let now = self.matcher.state(class).map(|(session, _)| session);
        match phase {
            Phase::Preopen => self.next_day(class, MORNING),
            Phase::Open => {
                if now > Some(Session::MarketHours) {
                    self.next_day(class, self.time_of_day)?;
                }
                self.apply(session(Session::MarketHours))?;
                self.classes[class.index()].midnight = self.midnight;
                self.apply(Command::Resume { class })
            }
            Phase::Halt => self.apply(Command::Halt { class }),
            Phase::Resume => self.apply(Command::Resume { class }),
            Phase::PostMarket if now == Some(Session::Closed) => {
                Err("the day has closed; `preopen` begins the next".into())
            }
            Phase::PostMarket => self.apply(session(Session::PostMarket)),
            Phase::Close => self.apply(session(Session::Closed)),
        }
    }

    /// The first class to leave a day turns the calendar, and the others catch up with it.
    fn next_day(&mut self, class: ClassId, time_of_day: Duration) -> Checked<()> {
        self.apply(Command::Session { class, session: Session::Closed })?;
        if self.classes[class.index()].midnight == self.midnight {
            let date = calendar::day_after(self.date).ok_or("the calendar has run out")?;
            self.begin(date, time_of_day)?;
        }
        self.classes[class.index()].midnight = self.midnight;
        self.apply(Command::Session { class, session: Session::PreMarket })
    }

    fn begin(&mut self, date: Date, time_of_day: Duration) -> Checked<()> {
        (self.date, self.midnight, self.time_of_day) = (date, self.midnight + DAY, time_of_day);
        self.apply(Command::Day { date, midnight: self.midnight })
    }
}
