//! Field types, and the header of every message.

use insidequote_protocols::wire::Code;
use insidequote_protocols::{wire_field, wire_message};

wire_field! {
    /// Nanoseconds from the Unix epoch; 0 when not given.
    pub struct Time(u64);
    /// A number of the originator's own choosing.
    pub struct Token(u64);
    /// Cents.
    pub struct ShortPrice(u16, decimals = 2);
    /// Millionths of a dollar.
    pub struct LongPrice(u64, decimals = 6);
    /// A size in 16 bits.
    pub struct ShortSize(u16);
    /// A size in 32 bits.
    pub struct LongSize(u32);
    /// A size in a closing recap.
    pub struct RecapSize(u64);
    /// How many attachments, or bytes of text, follow.
    pub struct Count(u16);
    /// Numbers a stock's trading actions.
    pub struct ActionSequence(u32);
}

wire_message! {
    /// Follows the version, category and type of every message.
    pub struct Header(26) {
        /// The venue, or `E` for the SIP itself.
        originator: Code,
        sub_market: Code,
        sip_time: Time,
        participant_time: Time,
        participant_token: Token,
    }
}
