//! Reading and writing fixed-width ASCII columns.

use arrayvec::ArrayVec;

use crate::wire::Code;

/// The length of AcceptedWithCross, the longest message.
pub const MAX_MESSAGE_LEN: usize = 158;

/// Room for any one encoded message, on the stack.
pub type Encoded = ArrayVec<u8, MAX_MESSAGE_LEN>;

/// Why bytes are not a RASH message. A [`Code`] is the message's type.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub enum Malformed {
    /// The bytes end before the type.
    #[error("RASH message without a type")]
    NoType,
    /// No message in this direction has the type.
    #[error("unknown RASH message type '{0}'")]
    UnknownType(Code),
    /// The bytes are more or fewer than the type has.
    #[error("RASH message '{0}' has the wrong length")]
    WrongLength(Code),
    /// The named field is not a number.
    #[error("RASH message '{0}' has a bad number in {1}")]
    BadNumber(Code, &'static str),
}

/// The named field's value has more digits than RASH has room for.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{0} does not fit its RASH field")]
pub struct TooWide(pub &'static str);

/// A field, or a run of fields.
pub(super) trait Column: Sized {
    const WIDTH: usize;

    /// Takes exactly `WIDTH` bytes. The error names the bad field.
    fn read(bytes: &[u8], name: &'static str) -> Result<Self, &'static str>;

    fn write(&self, name: &'static str, out: &mut Encoded) -> Result<(), TooWide>;
}

/// Reads a message whose type is at `type_at`. Up to `omissible` missing bytes read as spaces.
pub(super) fn parse<M: Column>(
    bytes: &[u8],
    type_at: usize,
    omissible: usize,
) -> Result<M, Malformed> {
    let (kind, len) = (Code(bytes[type_at]), bytes.len() - 1);
    if !(M::WIDTH - omissible..=M::WIDTH).contains(&len) {
        return Err(Malformed::WrongLength(kind));
    }
    let mut columns = [b' '; MAX_MESSAGE_LEN];
    columns[..type_at].copy_from_slice(&bytes[..type_at]);
    columns[type_at..len].copy_from_slice(&bytes[type_at + 1..]);
    M::read(&columns[..M::WIDTH], "").map_err(|field| Malformed::BadNumber(kind, field))
}

/// Declares runs of columns.
macro_rules! columns {
    ($($(#[$meta:meta])* $name:ident { $($field:ident: $type:ty,)+ })+) => {$(
        $(#[$meta])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        #[allow(missing_docs)]
        pub struct $name {
            $(pub $field: $type,)+
        }

        impl Column for $name {
            const WIDTH: usize = 0 $(+ <$type>::WIDTH)+;

            fn read(mut bytes: &[u8], _: &'static str) -> Result<Self, &'static str> {
                Ok(Self {$(
                    $field: Column::read(
                        bytes.split_off(..<$type>::WIDTH).ok_or(stringify!($field))?,
                        stringify!($field),
                    )?,
                )+})
            }

            fn write(&self, _: &'static str, out: &mut Encoded) -> Result<(), TooWide> {
                $(self.$field.write(stringify!($field), out)?;)+
                Ok(())
            }
        }

        impl Field for $name {
            fn visit_as(&self, _: &'static str, visitor: &mut Visitor<'_>) {
                $(self.$field.visit_as(stringify!($field), visitor);)+
            }
        }
    )+};
}

/// Declares one direction's enum, with each message's type, length and omissible bytes.
macro_rules! direction {
    ($(#[$meta:meta])* $name:ident, type at $at:literal {
        $($message:ident($kind:literal, $len:literal $(- $omissible:literal)?),)+
    }) => {
        $(#[$meta])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        #[allow(missing_docs)]
        pub enum $name {
            $($message($message),)+
        }

        impl $name {
            /// Reads one message, which must fill `bytes`.
            pub fn parse(bytes: &[u8]) -> Result<Self, Malformed> {
                match bytes.get($at..).and_then(<[u8]>::first).ok_or(Malformed::NoType)? {
                    $($kind => parse(bytes, $at, 0 $(+ $omissible)?).map(Self::$message),)+
                    &kind => Err(Malformed::UnknownType(Code(kind))),
                }
            }

            /// The name of the message's struct.
            pub fn name(&self) -> &'static str {
                match self {
                    $(Self::$message(_) => stringify!($message),)+
                }
            }

            /// The whole message, on the stack. A number is never cut to fit.
            pub fn to_bytes(&self) -> Result<Encoded, TooWide> {
                let mut bytes = Encoded::new();
                let kind = match self {
                    $(Self::$message(message) => message.write("", &mut bytes).and(Ok($kind))?,)+
                };
                bytes.insert($at, kind);
                Ok(bytes)
            }
        }

        impl Fields for $name {
            fn visit(&self, visitor: &mut Visitor<'_>) {
                match self {
                    $(Self::$message(message) => message.visit_as("", visitor),)+
                }
            }
        }

        $(
            const _: () = assert!(1 + $message::WIDTH == $len && $len <= MAX_MESSAGE_LEN);

            impl From<$message> for $name {
                fn from(message: $message) -> Self {
                    Self::$message(message)
                }
            }
        )+
    };
}

pub(super) use {columns, direction};
