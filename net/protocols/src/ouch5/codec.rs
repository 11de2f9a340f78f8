//! Joining a fixed part and an appendage, the same way in both directions.

use arrayvec::ArrayVec;

use super::options::{Appendage, Options};
use crate::wire::{Code, Fields, Message, Sink, Visitor};

/// Replaced has the longest fixed part. Each message checks this as it is declared.
pub(super) const MAX_FIXED_LEN: usize = 66;

/// The longest message that encoding can yield: Replaced with every option.
pub const MAX_MESSAGE_LEN: usize = MAX_FIXED_LEN + size_of::<u16>() + Options::MAX_LEN;

/// Room for any one encoded message, on the stack.
pub type Encoded = ArrayVec<u8, MAX_MESSAGE_LEN>;

/// Why bytes are not an OUCH message. A [`Code`] is the message's type.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub enum Malformed {
    /// There are no bytes.
    #[error("empty OUCH message")]
    Empty,
    /// No message in this direction has the type.
    #[error("unknown OUCH message type '{0}'")]
    UnknownType(Code),
    /// The bytes end inside the fixed part or the appendage's length.
    #[error("OUCH message '{0}' is cut short")]
    Truncated(Code),
    /// The bytes after the fixed part are more or fewer than the message says.
    #[error("OUCH message '{0}' is not the length that it states")]
    WrongLength(Code),
    /// An element has no tag, or runs past the end.
    #[error("OUCH message '{0}' has a broken appendage")]
    BrokenAppendage(Code),
}

/// A whole message: an [`Inbound`](super::Inbound) or [`Outbound`](super::Outbound) and its
/// appendage.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Parsed<'a, M> {
    /// The fixed part.
    pub message: M,
    /// The options, not yet interpreted.
    pub appendage: Appendage<'a>,
}

impl<M: Fields> Fields for Parsed<'_, M> {
    fn visit(&self, visitor: &mut Visitor<'_>) {
        self.message.visit(visitor);
        self.appendage.visit(visitor);
    }
}

/// Whether the appendage's length follows a message's fixed part.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum AppendageRule {
    Required,
    Omissible,
    Absent,
}

#[inline(always)]
pub(super) fn parse<M: Message + Copy + 'static, D: From<M>>(
    bytes: &[u8],
    rule: AppendageRule,
) -> Result<Parsed<'_, D>, Malformed> {
    let kind = Code(M::TYPE[0]);
    let (&fixed, rest) = M::read(bytes).ok_or(Malformed::Truncated(kind))?;
    let appendage = match rule {
        AppendageRule::Omissible | AppendageRule::Absent if rest.is_empty() => Appendage::default(),
        AppendageRule::Absent => return Err(Malformed::WrongLength(kind)),
        AppendageRule::Omissible | AppendageRule::Required => {
            let (len, elements) = rest.split_first_chunk().ok_or(Malformed::Truncated(kind))?;
            if usize::from(u16::from_be_bytes(*len)) != elements.len() {
                return Err(Malformed::WrongLength(kind));
            }
            Appendage::new(elements).ok_or(Malformed::BrokenAppendage(kind))?
        }
    };
    Ok(Parsed { message: fixed.into(), appendage })
}

/// Writes what follows the fixed part.
#[inline(always)]
pub(super) fn append(rule: AppendageRule, options: &Options, out: &mut impl Sink) {
    match (rule, options.encoded_len()) {
        (AppendageRule::Absent, _) | (AppendageRule::Omissible, 0) => {}
        (AppendageRule::Required, 0) => out.put(&[0, 0]),
        (_, len) => {
            out.put(&(len as u16).to_be_bytes());
            options.write(out);
        }
    }
}

/// Declares the enum of one direction's messages, and gives it and each of them a codec.
macro_rules! direction {
    ($(#[$meta:meta])* $name:ident { $($message:ident: $rule:ident,)+ }) => {
        use $crate::ouch5::codec::{self, AppendageRule, Encoded, Malformed, Parsed};
        use $crate::ouch5::options::Options;
        use $crate::wire::{Fields, Message, Sink, Visitor};

        $(#[$meta])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        #[allow(missing_docs)]
        pub enum $name {
            $($message($message),)+
        }

        impl $name {
            /// Reads one message, which must fill `bytes`.
            #[inline(always)]
            pub fn parse(bytes: &[u8]) -> Result<Parsed<'_, Self>, Malformed> {
                let &kind = bytes.first().ok_or(Malformed::Empty)?;
                $(if kind == $message::TYPE[0] {
                    return codec::parse::<$message, Self>(bytes, AppendageRule::$rule);
                })+
                Err(Malformed::UnknownType($crate::wire::Code(kind)))
            }

            /// The name of the message's struct.
            pub fn name(&self) -> &'static str {
                match self {
                    $(Self::$message(_) => $message::NAME,)+
                }
            }

            /// Writes the whole message.
            #[inline(always)]
            pub fn encode(&self, options: &Options, out: &mut impl Sink) {
                let rule = match self {
                    $(Self::$message(message) => {
                        message.write(out);
                        AppendageRule::$rule
                    })+
                };
                codec::append(rule, options, out);
            }

            direction!(@to_bytes);
        }

        impl Fields for $name {
            fn visit(&self, visitor: &mut Visitor<'_>) {
                match self {
                    $(Self::$message(message) => message.visit(visitor),)+
                }
            }
        }

        $(
            const _: () = assert!($message::LEN <= codec::MAX_FIXED_LEN);

            impl $message {
                /// Writes the whole message. An empty appendage is left out where the protocol
                /// allows it, and a system event never has one.
                #[inline(always)]
                pub fn encode(&self, options: &Options, out: &mut impl Sink) {
                    self.write(out);
                    codec::append(AppendageRule::$rule, options, out);
                }

                direction!(@to_bytes);
            }

            impl From<$message> for $name {
                #[inline]
                fn from(message: $message) -> Self {
                    Self::$message(message)
                }
            }
        )+
    };
    (@to_bytes) => {
        /// The whole message, on the stack.
        #[inline]
        pub fn to_bytes(&self, options: &Options) -> Encoded {
            let mut bytes = Encoded::new();
            self.encode(options, &mut bytes);
            bytes
        }
    };
}

pub(super) use direction;
