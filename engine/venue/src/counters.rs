//! Running totals that the shard writes and anyone may read.

use std::sync::atomic::Ordering;

use crate::metrics::Cells;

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
    Orders = "orders", "New orders accepted.";
    Replaces = "replaces", "Replacements accepted.";
    Trades = "trades", "Executions between two of our orders.";
    Volume = "volume", "Shares and contracts traded.";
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
    JournalStops = "journal_stops", "Times that a full disk or a stalled archiver stopped new orders.";
    JournalDrops = "journal_drops", "Orders and quotes dropped unanswered then, to keep room for cancels.";
    DroppedConnections = "dropped_connections", "Connections from an unlisted address, or dropped to make room before they logged in.";
    BrokerLogons = "broker_logons", "Logons with the broker.";
    LostRoutes = "lost_routes", "Routed orders that were cancelled because the broker did not answer in time.";
    UnmatchedFills = "unmatched_fills", "Fills, busts and corrections from the broker that no member's order could take.";
}

/// One shard's counters, at the head of its other [figures](crate::metrics).
#[derive(Debug)]
pub struct Counters {
    pub(crate) cells: Cells,
    /// How many feeds have a row.
    pub(crate) feeds: usize,
}

impl Counters {
    /// The total so far.
    pub fn get(&self, counter: Counter) -> u64 {
        self.cells[counter as usize].load(Ordering::Acquire)
    }

    /// Only the shard writes, so this needs no locked instruction.
    #[inline]
    pub(crate) fn bump(&self, counter: Counter) {
        let cell = &self.cells[counter as usize];
        cell.store(cell.load(Ordering::Relaxed) + 1, Ordering::Release);
    }
}
