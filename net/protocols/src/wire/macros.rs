//! Macros that declare typed fields and fixed layouts.

/// Declares unaligned integer fields, each a type of its own with `new` and `get`.
///
/// Fields are big-endian unless marked `little_endian`. `decimals` gives the implied decimal
/// places.
///
/// ```
/// insidequote_protocols::wire_field! {
///     /// Whole cents.
///     pub struct ShortPrice(u16, decimals = 2);
///     /// Option contracts.
///     pub struct Contracts(u32, little_endian);
/// }
/// assert_eq!(ShortPrice::new(1005).to_string(), "10.05");
/// assert_eq!(Contracts::new(7).get(), 7);
/// ```
#[macro_export]
macro_rules! wire_field {
    ($($(#[$meta:meta])* $vis:vis struct $name:ident($int:ty $(, $($option:tt)+)?);)+) => {
        $($crate::wire_field!(@options [$(#[$meta])* $vis $name $int] $($($option)+)?);)+
    };
    (@options [$($head:tt)+] little_endian $(, decimals = $places:literal)?) => {
        $crate::wire_field!(@declare $($head)+, to_le_bytes, from_le_bytes $(, $places)?);
    };
    (@options [$($head:tt)+] $(decimals = $places:literal)?) => {
        $crate::wire_field!(@declare $($head)+, to_be_bytes, from_be_bytes $(, $places)?);
    };
    (@value $units:expr) => { $crate::wire::Value::Integer($units) };
    (@value $units:expr, $places:literal) => {
        $crate::wire::Value::Decimal { units: $units, places: $places }
    };
    (@declare $(#[$meta:meta])* $vis:vis $name:ident $int:ty, $to:ident, $from:ident
        $(, $places:literal)?) => {
        $(#[$meta])*
        #[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]
        #[derive(::zerocopy::FromBytes, ::zerocopy::IntoBytes, ::zerocopy::KnownLayout)]
        #[derive(::zerocopy::Immutable, ::zerocopy::Unaligned)]
        #[repr(transparent)]
        $vis struct $name([u8; size_of::<$int>()]);

        impl $name {
            /// The field that holds `value`, in its smallest unit.
            #[inline]
            $vis const fn new(value: $int) -> Self {
                Self(value.$to())
            }

            /// The value, in its smallest unit.
            #[inline]
            $vis const fn get(self) -> $int {
                <$int>::$from(self.0)
            }

            /// The value as it is shown to a person.
            $vis fn value(self) -> $crate::wire::Value<'static> {
                $crate::wire_field!(@value i128::from(self.get()) $(, $places)?)
            }
        }

        impl $crate::wire::Field for $name {
            fn visit_as(&self, name: &'static str, visitor: &mut $crate::wire::Visitor<'_>) {
                visitor(name, self.value());
            }
        }

        impl Ord for $name {
            #[inline]
            fn cmp(&self, other: &Self) -> ::core::cmp::Ordering {
                self.get().cmp(&other.get())
            }
        }

        impl PartialOrd for $name {
            #[inline]
            fn partial_cmp(&self, other: &Self) -> Option<::core::cmp::Ordering> {
                Some(self.cmp(other))
            }
        }

        impl ::core::fmt::Display for $name {
            fn fmt(&self, f: &mut ::core::fmt::Formatter<'_>) -> ::core::fmt::Result {
                ::core::fmt::Display::fmt(&self.value(), f)
            }
        }

        impl ::core::fmt::Debug for $name {
            fn fmt(&self, f: &mut ::core::fmt::Formatter<'_>) -> ::core::fmt::Result {
                write!(f, "{}({self})", stringify!($name))
            }
        }
    };
}

/// Declares fixed layouts with public fields, and pins their sizes at compile time.
///
/// `struct Name(b"T", 17) { .. }` is a [`Message`](crate::wire::Message): the type bytes come
/// first on the wire and count towards the size, but are not a field.
/// `struct Name(12) { .. }` has no type bytes and suits headers and appendages.
/// A layout may be a field of another, and is then visited in line.
#[macro_export]
macro_rules! wire_message {
    ($($(#[$meta:meta])* $vis:vis struct $name:ident($($shape:tt)+) {
        $($(#[$field_meta:meta])* $field:ident: $type:ty),* $(,)?
    })+) => {$(
        $(#[$meta])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        #[derive(::zerocopy::FromBytes, ::zerocopy::IntoBytes, ::zerocopy::KnownLayout)]
        #[derive(::zerocopy::Immutable, ::zerocopy::Unaligned)]
        #[repr(C)]
        #[allow(missing_docs)]
        $vis struct $name {
            $($(#[$field_meta])* $vis $field: $type,)*
        }

        impl $crate::wire::Fields for $name {
            fn visit(&self, _visitor: &mut $crate::wire::Visitor<'_>) {
                $($crate::wire::Field::visit_as(&self.$field, stringify!($field), _visitor);)*
            }
        }

        impl $crate::wire::Field for $name {
            fn visit_as(&self, _: &'static str, visitor: &mut $crate::wire::Visitor<'_>) {
                $crate::wire::Fields::visit(self, visitor);
            }
        }

        $crate::wire_message!(@shape $name, $($shape)+);
    )+};
    (@shape $name:ident, $len:literal) => {
        const _: () = assert!(size_of::<$name>() == $len);
    };
    (@shape $name:ident, $type:literal, $len:literal) => {
        impl $crate::wire::Message for $name {
            const NAME: &'static str = stringify!($name);
            const TYPE: &'static [u8] = $type;
        }

        const _: () = assert!(<$name as $crate::wire::Message>::LEN == $len);
    };
}
