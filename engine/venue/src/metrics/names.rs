//! The figures that are not plain counters.

use crate::counters::Counter;

/// A number that a shard reports.
pub trait Figure: Copy + 'static {
    /// Every one of its kind.
    const ALL: &[Self];

    /// Its name in reports.
    fn name(self) -> &'static str;

    /// What it measures.
    fn help(self) -> &'static str;

    /// Whether it only ever grows.
    fn is_total(self) -> bool;
}

impl Figure for Counter {
    const ALL: &[Self] = Self::ALL;

    fn name(self) -> &'static str {
        self.name()
    }

    fn help(self) -> &'static str {
        self.help()
    }

    fn is_total(self) -> bool {
        true
    }
}

const TOTAL: bool = true;
const LEVEL: bool = false;

macro_rules! figures {
    ($($(#[$doc:meta])* $kind:ident { $($variant:ident = $is_total:ident $name:literal, $help:literal;)* })*) => {$(
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        #[non_exhaustive]
        pub enum $kind {
            $(#[doc = $help] $variant,)*
        }

        impl Figure for $kind {
            const ALL: &[Self] = &[$(Self::$variant),*];

            fn name(self) -> &'static str {
                match self { $(Self::$variant => $name,)* }
            }

            fn help(self) -> &'static str {
                match self { $(Self::$variant => $help,)* }
            }

            fn is_total(self) -> bool {
                match self { $(Self::$variant => $is_total,)* }
            }
        }
    )*};
}

figures! {
    /// Something that the shard copies out on a timer.
    Gauge {
        Started = LEVEL "start_time_seconds", "When the shard began to serve, in Unix time.";
        Heartbeat = LEVEL "heartbeat_time_seconds", "When the shard last turned, in Unix time.";
        Session = LEVEL "session", "The schedule's session: 0 pre-market, 1 market hours, 2 post-market, 3 closed.";
        CalendarDaysLeft = LEVEL "calendar_days_left", "Days that the list of holidays still covers, or 9999 if none is needed.";
        Instruments = LEVEL "instruments", "Equities and series listed.";
        OpenOrders = LEVEL "open_orders", "Orders that are open.";
        OrderRoom = LEVEL "order_capacity", "The most orders that can be open.";
        JournalBytes = TOTAL "journal_bytes", "Bytes in the journal's whole history.";
        JournalUnsynced = LEVEL "journal_unsynced_bytes", "Bytes of the journal that a power cut would lose.";
        JournalRoom = LEVEL "journal_room_bytes", "Free bytes in the journal's ring.";
        JournalFailing = LEVEL "journal_failing", "1 while the journal cannot be written to disk.";
        FramesIn = TOTAL "frames_in", "Frames received, good or bad.";
        FramesOut = TOTAL "frames_out", "Frames sent.";
        MalformedFrames = TOTAL "malformed_frames", "Frames with a bad length, checksum, source or option.";
        IgnoredFrames = TOTAL "ignored_frames", "Frames for another host, group, port or protocol.";
        DroppedFrames = TOTAL "dropped_frames", "Outgoing packets given up.";
        SendsBlocked = TOTAL "sends_blocked", "Sends that found the ring or the socket full.";
        RefusedConnections = TOTAL "refused_connections", "Connections turned away because every slot was taken.";
    }

    /// Something about one member's port.
    PortFigure {
        LoggedIn = LEVEL "logged_in", "1 while a member is logged in.";
        Disabled = LEVEL "disabled", "1 while the operator has it disabled.";
        OpenOrders = LEVEL "open_orders", "Its open orders.";
        Messages = TOTAL "messages", "Messages taken from it.";
        Rejects = TOTAL "rejects", "Its orders that the rules rejected.";
    }

    /// Something about one channel of a consolidated feed.
    FeedFigure {
        Stale = LEVEL "stale", "1 while it is silent, or has symbols whose quotes are not trusted.";
        StaleSymbols = LEVEL "stale_symbols", "Stocks or series whose quotes are not trusted.";
        SilentA = LEVEL "line_a_silent", "1 while line A is silent.";
        SilentB = LEVEL "line_b_silent", "1 while it has a line B that is silent.";
        Messages = TOTAL "messages", "Messages passed on.";
        Gaps = TOTAL "gaps", "Gaps that nothing filled in time.";
        Missed = TOTAL "missed_messages", "The messages in those gaps.";
        GapsA = TOTAL "line_a_gaps", "Jumps in line A's numbering, filled or not.";
        GapsB = TOTAL "line_b_gaps", "Jumps in line B's numbering, filled or not.";
    }
}
