//! What happened in a scenario, for people and for programs. All its text is safe to print.

use std::fmt;

use serde::Serialize;

/// The outcome of one file.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Report {
    /// The scenario's name.
    pub file: String,
    /// In the file's order.
    pub cases: Vec<CaseReport>,
}

/// The outcome of one case.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct CaseReport {
    /// Empty in a file with no `case`.
    pub title: String,
    /// Where it starts.
    pub line: usize,
    /// Whether every expectation held.
    pub passed: bool,
    /// The preamble's statements, then its own.
    pub steps: Vec<Step>,
}

/// A statement and what came of it.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Step {
    /// Where it stands.
    pub line: usize,
    /// As written.
    pub statement: String,
    /// What it caused, in order.
    pub events: Vec<Happening>,
    /// For an expectation that did not hold.
    pub failure: Option<Failure>,
}

/// An event in plain words.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Happening {
    /// What happened.
    pub text: String,
    /// The word for why an order was rejected, cancelled or priced as it was.
    pub reason: Option<&'static str>,
    /// That word as a sentence.
    pub meaning: Option<&'static str>,
    /// The rule behind it.
    pub rule: Option<&'static str>,
}

/// An expectation that did not hold.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Failure {
    /// The scenario's name.
    pub file: String,
    /// The expectation's line.
    pub line: usize,
    /// The values that were wrong.
    pub expected: String,
    /// What they really were.
    pub found: String,
}

impl Report {
    /// Whether every expectation held.
    pub fn passed(&self) -> bool {
        self.cases.iter().all(|case| case.passed)
    }

    /// The expectations that did not hold.
    pub fn failures(&self) -> impl Iterator<Item = &Failure> {
        self.cases.iter().flat_map(|case| &case.steps).filter_map(|step| step.failure.as_ref())
    }
}

/// Every case in full, then the failures again, then a count.
impl fmt::Display for Report {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.cases.iter().try_for_each(|case| writeln!(f, "{case}"))?;
        self.failures().try_for_each(|failure| writeln!(f, "{failure}"))?;
        let passed = self.cases.iter().filter(|case| case.passed).count();
        write!(f, "{}: {passed} passed, {} failed", self.file, self.cases.len() - passed)
    }
}

impl fmt::Display for CaseReport {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if !self.title.is_empty() {
            writeln!(f, "case {}", self.title)?;
        }
        for step in &self.steps {
            writeln!(f, "{:>5}  {}", step.line, step.statement)?;
            step.events.iter().try_for_each(|event| writeln!(f, "         {event}"))?;
            if let Some(Failure { expected, found, .. }) = &step.failure {
                writeln!(f, "         FAILED: expected {expected}, found {found}")?;
            }
        }
        Ok(())
    }
}

impl fmt::Display for Happening {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.text)?;
        match (self.reason, self.meaning, self.rule) {
            (Some(word), Some(meaning), Some(rule)) => write!(f, " ({word}). {meaning} [{rule}]"),
            _ => Ok(()),
        }
    }
}

impl fmt::Display for Failure {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}:{}: expected {}, found {}", self.file, self.line, self.expected, self.found)
    }
}
