//! Declaring what one-character codes mean.

macro_rules! codes {
    ($($(#[$meta:meta])* $name:ident { $($variant:ident = $byte:literal, $text:literal;)+ })+) => {$(
        $(#[$meta])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        #[repr(u8)]
        pub enum $name {
            $(#[doc = $text] $variant = $byte,)+
        }

        impl $name {
            /// The meaning of `code`, if it has one.
            #[inline]
            pub const fn from_code(code: $crate::wire::Code) -> Option<Self> {
                match code.0 {
                    $($byte => Some(Self::$variant),)+
                    _ => None,
                }
            }

            /// The character on the wire.
            #[inline]
            pub const fn code(self) -> $crate::wire::Code {
                $crate::wire::Code(self as u8)
            }
        }

        impl ::core::fmt::Display for $name {
            fn fmt(&self, f: &mut ::core::fmt::Formatter<'_>) -> ::core::fmt::Result {
                f.pad(match self {
                    $(Self::$variant => $text,)+
                })
            }
        }
    )+};
}

pub(crate) use codes;
