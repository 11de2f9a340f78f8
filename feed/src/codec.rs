//! What the codecs have in common: errors, encoding, and enums of messages.

use insidequote_protocols::wire::{self, Sink};
use zerocopy::{FromBytes, Immutable, KnownLayout};

/// Why a packet or message was refused.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub enum DecodeError {
    /// The bytes end too soon.
    #[error("shorter than its layout or its stated length")]
    Truncated,
    /// The bytes go on too long.
    #[error("longer than its layout or its stated length")]
    TrailingBytes,
    /// The protocol has no such message.
    #[error("unknown message type")]
    UnknownType,
    /// The named field holds a value that the protocol does not allow.
    #[error("invalid {0}")]
    Invalid(&'static str),
}

/// Why a message was not encoded.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub enum EncodeError {
    /// Flush the packet, then push the message again.
    #[error("the packet is full")]
    Full,
    /// Even an empty packet is too small.
    #[error("the message is larger than a packet")]
    TooLong,
    /// The named value would have to be rounded or cut.
    #[error("the protocol cannot carry this {0} exactly")]
    Inexact(&'static str),
}

/// What a packet builder takes: a message struct, a protocol's enum of them, or plain bytes.
pub trait Encode {
    /// How many bytes [`Self::encode`] writes.
    fn encoded_len(&self) -> usize;

    /// Writes the message, without framing.
    fn encode(&self, out: &mut impl Sink);
}

impl<T: wire::Message> Encode for T {
    fn encoded_len(&self) -> usize {
        T::LEN
    }

    fn encode(&self, out: &mut impl Sink) {
        self.write(out);
    }
}

impl Encode for [u8] {
    #[inline]
    fn encoded_len(&self) -> usize {
        self.len()
    }

    fn encode(&self, out: &mut impl Sink) {
        out.put(self);
    }
}

/// Views the front of `bytes` as a `T` and steps past it.
pub(crate) fn take<'a, T>(bytes: &mut &'a [u8]) -> Result<&'a T, DecodeError>
where
    T: FromBytes + KnownLayout + Immutable,
{
    let (value, rest) = T::ref_from_prefix(bytes).map_err(|_| DecodeError::Truncated)?;
    *bytes = rest;
    Ok(value)
}

/// Views the front of `bytes` as `count` of `T` and steps past them.
pub(crate) fn take_many<'a, T>(bytes: &mut &'a [u8], count: usize) -> Result<&'a [T], DecodeError>
where
    T: FromBytes + Immutable,
{
    let split = <[T]>::ref_from_prefix_with_elems(bytes, count);
    let (values, rest) = split.map_err(|_| DecodeError::Truncated)?;
    *bytes = rest;
    Ok(values)
}

#[inline]
pub(crate) fn expect_end(rest: &[u8]) -> Result<(), DecodeError> {
    match rest {
        [] => Ok(()),
        _ => Err(DecodeError::TrailingBytes),
    }
}

/// Declares an enum with a variant for each of the given message structs.
macro_rules! message_enum {
    ($(#[$meta:meta])* pub enum $name:ident { $($message:ident),+ $(,)? }) => {
        $(#[$meta])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub enum $name {
            $(#[doc = concat!("See [`", stringify!($message), "`].")] $message($message),)+
        }

        const _: () = {
            use insidequote_protocols::wire::{self, Fields, Sink, Visitor};
            use $crate::codec::{DecodeError, Encode, take};

            impl $name {
                /// The name of the message's struct.
                pub fn name(&self) -> &'static str {
                    match self {
                        $(Self::$message(_) => <$message as wire::Message>::NAME,)+
                    }
                }

                /// Reads the message at the front of `bytes` and steps past it.
                #[inline]
                pub(crate) fn take(bytes: &mut &[u8]) -> Result<Self, DecodeError> {
                    $(if let Some(rest) = bytes.strip_prefix(<$message as wire::Message>::TYPE) {
                        *bytes = rest;
                        return Ok(Self::$message(*take(bytes)?));
                    })+
                    Err(DecodeError::UnknownType)
                }
            }

            impl Encode for $name {
                #[inline]
                fn encoded_len(&self) -> usize {
                    match self {
                        $(Self::$message(message) => message.encoded_len(),)+
                    }
                }

                fn encode(&self, out: &mut impl Sink) {
                    match self {
                        $(Self::$message(message) => message.encode(out),)+
                    }
                }
            }

            impl Fields for $name {
                fn visit(&self, visitor: &mut Visitor<'_>) {
                    match self {
                        $(Self::$message(message) => message.visit(visitor),)+
                    }
                }
            }

            $(impl From<$message> for $name {
                #[inline]
                fn from(message: $message) -> Self {
                    Self::$message(message)
                }
            })+
        };
    };
}

pub(crate) use message_enum;
