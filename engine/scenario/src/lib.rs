//! Scenarios: "what would the exchange do?", asked in a small language and answered by the
//! venue's own matcher. `docs/scenarios.md` describes the language.
//!
//! ```
//! let text = "
//!     equity XYZ rules=nasdaq
//!     port fast protocol=ouch
//!     open XYZ
//!     quote XYZ P 100@10.90 100@11.00
//!     buy order XYZ 100@11.02 port=fast
//!     expect order rank=11.00 display=10.99
//! ";
//! let report = insidequote_scenario::run("example.scenario", text)?;
//! assert!(report.passed());
//! # Ok::<(), insidequote_scenario::InputError>(())
//! ```

mod calendar;
mod error;
mod expectation;
mod parse;
mod report;
mod run;
mod statement;

pub use error::InputError;
pub use expectation::{Expectation, ImbalanceFact, OrderFact, Shown, Status};
pub use report::{CaseReport, Failure, Happening, Report, Step};
pub use statement::{Action, Case, Line, Lot, Order, Phase, Protocol, Scenario, Setup, Statement};

/// Reads and runs the scenario `text`. `file` names it in messages.
///
/// # Errors
/// On the first line that cannot be read or carried out. A failed expectation is no error: see
/// [`Report::passed`].
pub fn run(file: &str, text: &str) -> Result<Report, InputError> {
    Scenario::parse(file, text)?.run()
}
