//! When each connection next needs a visit.

use smoltcp::time::Instant;

use crate::slots::WorkList;

pub(super) const NEVER: Instant = Instant::from_micros_const(i64::MAX);

/// Costs one comparison a poll until some timer may be due.
pub(super) struct Timers {
    due: Vec<Instant>,
    /// No later than any of `due`.
    earliest: Instant,
}

impl Timers {
    pub(super) fn new(count: usize) -> Self {
        Self { due: vec![NEVER; count], earliest: NEVER }
    }

    #[inline]
    pub(super) fn set(&mut self, index: usize, due: Instant) {
        self.due[index] = due;
        self.earliest = self.earliest.min(due);
    }

    #[inline]
    pub(super) fn fire(&mut self, now: Instant, fired: &mut WorkList) {
        if now < self.earliest {
            return;
        }
        self.earliest = NEVER;
        for (index, due) in self.due.iter_mut().enumerate() {
            if *due <= now {
                *due = NEVER;
                fired.push(index);
            }
            self.earliest = self.earliest.min(*due);
        }
    }
}
