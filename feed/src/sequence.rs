//! Passing each numbered message once.

/// How many messages a packet may jump over and be believed on its own word.
pub(crate) const MAX_JUMP: u64 = 256;

/// Whether a packet that starts at `first` bears out the one that ended at `end`.
pub(crate) fn follows(end: u64, first: u64) -> bool {
    first.checked_sub(end).is_some_and(|jump| jump <= MAX_JUMP)
}

/// What a sequencer or an arbiter has seen. A sequencer neither asks for missed messages nor waits
/// for them: one that arrives after a later one counts as a duplicate.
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

/// A sequencer's place, which no single packet can move far.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Cursor {
    next: u64,
    /// How many packets have started at or after `next`. The first may itself have been wild.
    witnesses: u8,
    /// Where the packet before ended, if it was not believed.
    doubted: Option<u64>,
}

impl Cursor {
    pub(crate) fn at(next: u64) -> Self {
        Self { next, witnesses: 0, doubted: None }
    }

    pub(crate) fn next(&self) -> u64 {
        self.next
    }

    /// As [`SequenceCounts::admit`], but `None` for a packet that is too far off to be believed
    /// until the next one bears it out.
    #[inline]
    pub(crate) fn admit(
        &mut self,
        first: u64,
        count: u16,
        counts: &mut SequenceCounts,
    ) -> Option<usize> {
        let doubted = self.doubted.take();
        if first.abs_diff(self.next) > MAX_JUMP && (first > self.next || self.witnesses < 2) {
            if !doubted.is_some_and(|end| follows(end, first)) {
                self.doubted = Some(first.saturating_add(count.into()));
                return None;
            }
            counts.restarts += u64::from(first < self.next);
            self.next = self.next.min(first);
        }
        self.witnesses = self.witnesses.saturating_add((first >= self.next).into());
        Some(counts.admit(&mut self.next, first, count))
    }
}
