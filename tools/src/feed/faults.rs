//! Reporting what is wrong with parts of a capture, while the rest is read.

use std::fmt::Display;

use crate::output::{Outcome, warn};

#[derive(Default)]
pub(super) struct Faults {
    count: u64,
}

impl Faults {
    pub(super) fn report(&mut self, frame: u64, problem: impl Display) {
        self.count += 1;
        warn(format_args!("frame {frame}: {problem}"));
    }

    /// The value, or `None` with the error reported.
    pub(super) fn check<T>(&mut self, frame: u64, result: Result<T, impl Display>) -> Option<T> {
        result.map_err(|problem| self.report(frame, problem)).ok()
    }

    /// Prints the totals. `damaged_frames` never reached a decoder.
    pub(super) fn finish(self, damaged_frames: u64) -> Outcome {
        if damaged_frames > 0 {
            warn(format_args!("frames skipped as damaged, cut or fragmented: {damaged_frames}"));
        }
        if self.count > 0 {
            warn(format_args!("malformed or missing packets and messages: {}", self.count));
        }
        Outcome::of_check(self.count == 0 && damaged_frames == 0)
    }
}
