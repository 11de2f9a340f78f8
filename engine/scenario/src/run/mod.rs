//! Running each case on a fresh venue.

mod act;
mod away;
mod check;
mod day;
mod ledger;
mod names;
mod narrate;
mod setup;
mod venue;

use crate::error::{Checked, InputError, escaped};
use crate::report::{CaseReport, Failure, Happening, Report, Step};
use crate::statement::{Action, Case, Line, Scenario, Statement};
use venue::Venue;

/// How many of a `repeat`'s last events are told.
const REPEAT_EVENTS: usize = 6;

impl Scenario {
    /// Runs every case, going on past expectations that fail.
    ///
    /// # Errors
    /// On the first statement that cannot be carried out, such as one with an unknown name.
    pub fn run(&self) -> Result<Report, InputError> {
        let cases = self.cases.iter().map(|case| self.run_case(case)).collect::<Result<_, _>>()?;
        Ok(Report { file: escaped(&self.file), cases })
    }

    fn run_case(&self, case: &Case) -> Result<CaseReport, InputError> {
        let lines = || self.preamble.iter().chain(&case.lines);
        let at = |line, why: String| InputError::new(&self.file, line, &why);
        let mut venue = Venue::new(lines()).map_err(|why| at(case.line, why))?;
        let steps = lines()
            .map(|line| self.step(&mut venue, line).map_err(|why| at(line.number, why)))
            .collect::<Result<Vec<_>, _>>()?;
        let passed = steps.iter().all(|step| step.failure.is_none());
        Ok(CaseReport { title: escaped(&case.title), line: case.line, passed, steps })
    }

    fn step(&self, venue: &mut Venue, line: &Line) -> Checked<Step> {
        let mut mismatch = None;
        match &line.statement {
            Statement::Setup(setup) => venue.set_up(setup)?,
            Statement::Action(action) => venue.act(action)?,
            Statement::Repeat(times, actions) => repeat(venue, *times, actions)?,
            Statement::Expect(expectation) => mismatch = venue.check(expectation)?,
        }
        Ok(Step {
            line: line.number,
            statement: escaped(&line.text),
            events: std::mem::take(&mut venue.told),
            failure: mismatch.map(|[expected, found]| Failure {
                file: escaped(&self.file),
                line: line.number,
                expected,
                found,
            }),
        })
    }
}

fn repeat(venue: &mut Venue, times: u32, actions: &[Action]) -> Checked<()> {
    let mut untold = 0;
    for action in (0..times).flat_map(|_| actions) {
        venue.act(action)?;
        untold += venue.told.drain(..venue.told.len().saturating_sub(REPEAT_EVENTS)).len();
    }
    if untold > 0 {
        venue.told.insert(0, Happening::plain(&format!("({untold} earlier events are left out)")));
    }
    Ok(())
}
