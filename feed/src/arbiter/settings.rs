//! An arbiter's limits and timeouts.

use std::num::NonZeroU16;
use std::time::Duration;

/// Start from [`Settings::MOLD`] or [`Settings::SIAC`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Settings {
    /// How many early packets can wait. One more gives up the first gap.
    pub held_packets: NonZeroU16,
    /// The room for each. A longer packet is passed only if it comes in its turn.
    pub max_datagram_len: u16,
    /// How long a gap may go without shrinking. Later messages wait meanwhile.
    pub gap_timeout: Duration,
    /// How long the other line gets to fill a gap before it is requested, and the least time
    /// between two requests.
    pub request_delay: Duration,
    /// How long to wait before asking for the same messages again.
    pub request_interval: Duration,
    /// How long a line may say nothing. Make it a few heartbeats.
    pub silence_timeout: Duration,
    /// When only old numbers have come for this long, the arbiter's own place is wrong and it
    /// joins again. Make it longer than one line can lag the other.
    pub rejoin_after: Duration,
}

impl Settings {
    /// For MoldUDP64, whose heartbeats come each second.
    pub const MOLD: Self = Self {
        held_packets: NonZeroU16::new(1_024).unwrap(),
        max_datagram_len: 1_472,
        gap_timeout: Duration::from_millis(50),
        request_delay: Duration::from_millis(1),
        request_interval: Duration::from_millis(10),
        silence_timeout: Duration::from_secs(3),
        rejoin_after: Duration::from_secs(1),
    };

    /// For OPRA and CQS, whose heartbeats come every ten seconds.
    pub const SIAC: Self = Self {
        max_datagram_len: crate::siac::MAX_BLOCK_LEN,
        silence_timeout: Duration::from_secs(25),
        ..Self::MOLD
    };
}
