//! Running totals that the shard writes and anyone may read.

use std::sync::atomic::{AtomicU64, Ordering};

macro_rules! counters {
    ($($variant:ident = $name:literal, $help:literal;)*) => {
        /// Something that a shard counts from its start.
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        #[non_exhaustive]
        pub enum Counter {
            $(#[doc = $help] $variant,)*
        }

        impl Counter {
            /// Every counter.
            pub const ALL: &[Self] = &[$(Self::$variant),*];

            /// Its name in reports.
            pub const fn name(self) -> &'static str {
                match self { $(Self::$variant => $name,)* }
            }

            /// What it counts.
            pub const fn help(self) -> &'static str {
                match self { $(Self::$variant => $help,)* }
            }
        }
    };
}

counters! {
    MemberMessages = "member_messages", "Order-entry messages taken from members.";
    MalformedMessages = "malformed_messages", "Members' packets or messages that could not be read.";
    Logins = "logins", "Logins accepted.";
    RefusedLogins = "refused_logins", "Logins refused.";
    Disconnects = "disconnects", "Logins that ended.";
    FeedMessages = "feed_messages", "Messages taken from the consolidated feeds.";
    MalformedFeed = "malformed_feed", "Feed packets or messages that could not be read.";
    FeedGaps = "feed_gaps", "Gaps in the feeds that nothing filled in time.";
    FeedRestarts = "feed_restarts", "Times that a feed's numbering began again.";
    FeedSilences = "feed_silences", "Times that both lines of a feed fell silent.";
    FeedRequests = "feed_requests", "Requests sent to re-request servers.";
    StaleMarkings = "stale_markings", "Times that a feed's failure made symbols stale.";
    JournalWaits = "journal_waits", "Turns in which the shard took no input because the journal's ring was full.";
}

/// One shard's counters.
#[derive(Debug)]
pub struct Counters([AtomicU64; Counter::ALL.len()]);

impl Default for Counters {
    fn default() -> Self {
        Self([const { AtomicU64::new(0) }; _])
    }
}

impl Counters {
    /// The total so far.
    pub fn get(&self, counter: Counter) -> u64 {
        self.0[counter as usize].load(Ordering::Acquire)
    }

    /// Only the shard writes, so this needs no locked instruction.
    #[inline]
    pub(crate) fn bump(&self, counter: Counter) {
        let cell = &self.0[counter as usize];
        cell.store(cell.load(Ordering::Relaxed) + 1, Ordering::Release);
    }
}
