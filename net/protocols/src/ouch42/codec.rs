//! Reading and writing a message, the same way in both directions.

use arrayvec::ArrayVec;

use crate::wire::{Code, Message};

/// The length of Replaced, the longest message.
pub const MAX_MESSAGE_LEN: usize = 80;

/// Room for any one encoded message, on the stack.
pub type Encoded = ArrayVec<u8, MAX_MESSAGE_LEN>;

/// Why bytes are not an OUCH 4.2 message. A [`Code`] is the message's type.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub enum Malformed {
    /// There are no bytes.
    #[error("empty OUCH message")]
    Empty,
    /// No message in this direction has the type.
    #[error("unknown OUCH message type '{0}'")]
    UnknownType(Code),
    /// The bytes are more or fewer than the type has.
    #[error("OUCH message '{0}' has the wrong length")]
    WrongLength(Code),
}

/// Reads what follows the type. Up to `omissible` bytes may be missing, and read as spaces.
#[inline]
pub(super) fn parse<M: Message>(fields: &[u8], omissible: usize) -> Result<M, Malformed> {
    if size_of::<M>().checked_sub(fields.len()).is_none_or(|missing| missing > omissible) {
        return Err(Malformed::WrongLength(Code(M::TYPE[0])));
    }
    let mut message = M::new_zeroed();
    let (given, missing) = message.as_mut_bytes().split_at_mut(fields.len());
    given.copy_from_slice(fields);
    missing.fill(b' ');
    Ok(message)
}

/// Declares the enum of one direction's messages. A number counts a message's omissible bytes.
macro_rules! direction {
    ($(#[$meta:meta])* $name:ident { $($message:ident $(: $omissible:literal)?,)+ }) => {
        use $crate::ouch42::codec::{self, Encoded, Malformed};
        use $crate::wire::{Fields, Message, Sink, Visitor};

        $(#[$meta])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        #[allow(missing_docs)]
        pub enum $name {
            $($message($message),)+
        }

        impl $name {
            /// Reads one message, which must fill `bytes`.
            #[inline]
            pub fn parse(bytes: &[u8]) -> Result<Self, Malformed> {
                let (&kind, fields) = bytes.split_first().ok_or(Malformed::Empty)?;
                $(if kind == $message::TYPE[0] {
                    return codec::parse(fields, 0 $(+ $omissible)?).map(Self::$message);
                })+
                Err(Malformed::UnknownType(Code(kind)))
            }

            /// The name of the message's struct.
            pub fn name(&self) -> &'static str {
                match self {
                    $(Self::$message(_) => $message::NAME,)+
                }
            }

            /// Writes the whole message.
            #[inline]
            pub fn encode(&self, out: &mut impl Sink) {
                match self {
                    $(Self::$message(message) => message.write(out),)+
                }
            }

            /// The whole message, on the stack.
            #[inline]
            pub fn to_bytes(&self) -> Encoded {
                let mut bytes = Encoded::new();
                self.encode(&mut bytes);
                bytes
            }
        }

        impl Fields for $name {
            fn visit(&self, visitor: &mut Visitor<'_>) {
                match self {
                    $(Self::$message(message) => message.visit(visitor),)+
                }
            }
        }

        $(
            const _: () = assert!($message::LEN <= codec::MAX_MESSAGE_LEN);

            impl From<$message> for $name {
                #[inline]
                fn from(message: $message) -> Self {
                    Self::$message(message)
                }
            }
        )+
    };
}

pub(super) use direction;
