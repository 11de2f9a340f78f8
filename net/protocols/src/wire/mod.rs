//! Building blocks for fixed-layout binary messages.
//!
//! Every field type is unaligned and valid for any bytes, so a message is read in place from a
//! packet. A crate that uses the macros needs `zerocopy` among its own dependencies.
//!
//! ```
//! use insidequote_protocols::wire::{Alpha, Line, Message, Price, Shares};
//! use insidequote_protocols::wire_message;
//!
//! wire_message! {
//!     /// A trade report: type byte `T`, 17 bytes in all.
//!     pub struct Trade(b"T", 17) {
//!         symbol: Alpha<4>,
//!         shares: Shares,
//!         price: Price,
//!     }
//! }
//!
//! let trade = Trade {
//!     symbol: Alpha::new("XYZ").unwrap(),
//!     shares: Shares::new(100),
//!     price: Price::new(100_500),
//! };
//! let mut bytes = Vec::new();
//! trade.write(&mut bytes);
//!
//! let (read, _rest) = Trade::read(&bytes).unwrap();
//! assert_eq!(Line(read).to_string(), "symbol=XYZ shares=100 price=10.0500");
//! ```

mod codes;
mod fields;
mod macros;
mod numbers;
mod text;

pub(crate) use codes::codes;
pub use fields::{Field, Fields, Line, Value, Visitor};
pub use numbers::{MatchNumber, OrderReference, Price, Sequence, Shares, Timestamp};
pub use text::{Alpha, Code, Escaped, TextError};

use arrayvec::ArrayVec;
use zerocopy::{FromBytes, Immutable, IntoBytes, KnownLayout, Unaligned};

/// Where encoded bytes go. The caller sees to it that there is room.
pub trait Sink {
    /// Appends `bytes`.
    fn put(&mut self, bytes: &[u8]);
}

impl Sink for Vec<u8> {
    #[inline]
    fn put(&mut self, bytes: &[u8]) {
        self.extend_from_slice(bytes);
    }
}

/// Panics when full: size it by the protocol's largest message.
impl<const N: usize> Sink for ArrayVec<u8, N> {
    #[inline]
    fn put(&mut self, bytes: &[u8]) {
        self.try_extend_from_slice(bytes).expect("the sink has room for the message");
    }
}

/// Fills the slice from its front and keeps what is left. Panics when full.
impl Sink for &mut [u8] {
    #[inline]
    fn put(&mut self, bytes: &[u8]) {
        self.split_off_mut(..bytes.len())
            .expect("the sink has room for the message")
            .copy_from_slice(bytes);
    }
}

/// A fixed layout that follows its type bytes on the wire. See [`wire_message!`](crate::wire_message).
///
/// The struct leaves the type bytes out, so they cannot disagree with it.
pub trait Message:
    Fields + FromBytes + IntoBytes + KnownLayout + Immutable + Unaligned + Sized
{
    /// The struct's name.
    const NAME: &'static str;
    /// The bytes that open the message.
    const TYPE: &'static [u8];
    /// Length on the wire, type bytes included.
    const LEN: usize = Self::TYPE.len() + size_of::<Self>();

    /// Views the front of `bytes` as this message and returns what follows it.
    /// `None` if the type differs or the bytes run out.
    #[inline]
    fn read(bytes: &[u8]) -> Option<(&Self, &[u8])> {
        Self::ref_from_prefix(bytes.strip_prefix(Self::TYPE)?).ok()
    }

    /// Writes the type bytes and the fields.
    #[inline]
    fn write(&self, out: &mut impl Sink) {
        out.put(Self::TYPE);
        out.put(self.as_bytes());
    }
}
