//! Passing each numbered message once.

/// How many messages a packet may jump over and be believed on its own word.
pub(crate) const MAX_JUMP: u64 = 256;

/// Whether a packet that starts at `first` bears out the one that ended at `end`.
pub(crate) fn follows(end: u64, first: u64) -> bool {
    first.checked_sub(end).is_some_and(|jump| jump <= MAX_JUMP)
}

/// What an arbiter has seen.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct SequenceCounts {
    /// Messages passed on.
    pub passed: u64,
    /// Messages dropped because their turn had gone.
    pub duplicates: u64,
    /// Jumps forward in the numbering.
    pub gaps: u64,
    /// Messages that those jumps skipped.
    pub missed: u64,
    /// Changes of session, and resets of the numbering.
    pub restarts: u64,
}

impl SequenceCounts {
    /// Counts a packet of `count` messages numbered from `first`, and moves `next` past it.
    /// Returns how many messages to drop from its front.
    #[inline]
    pub(crate) fn admit(&mut self, next: &mut u64, first: u64, count: u16) -> usize {
        let count = u64::from(count);
        if first > *next {
            self.gaps += 1;
            self.missed = self.missed.saturating_add(first - *next);
        }
        let seen = next.saturating_sub(first).min(count);
        *next = first.saturating_add(count).max(*next);
        self.duplicates += seen;
        self.passed += count - seen;
        seen as usize
    }
}
