//! Declaring typed messages, each read in one pass.

use super::error::{BadField, SessionRejectReason};
use super::tag::Tag;
use super::value::FieldValue;

/// A message's field: optional if it is an `Option`, and otherwise required.
pub(super) trait Slot<'a>: Sized {
    type Value: FieldValue<'a>;

    fn fill(found: Option<Self::Value>, tag: Tag) -> Result<Self, BadField>;

    fn value(&self) -> Option<&Self::Value>;
}

impl<'a, T: FieldValue<'a>> Slot<'a> for T {
    type Value = T;

    fn fill(found: Option<T>, tag: Tag) -> Result<T, BadField> {
        found.ok_or(SessionRejectReason::RequiredTagMissing.at(tag))
    }

    fn value(&self) -> Option<&T> {
        Some(self)
    }
}

impl<'a, T: FieldValue<'a>> Slot<'a> for Option<T> {
    type Value = T;

    fn fill(found: Self, _: Tag) -> Result<Self, BadField> {
        Ok(found)
    }

    fn value(&self) -> Option<&T> {
        self.as_ref()
    }
}

/// Declares blocks of optional fields that several messages share.
macro_rules! blocks {
    ($($(#[$meta:meta])* $name:ident { $($field:ident: $type:ty = $tag:ident,)+ })+) => {$(
        $(#[$meta])*
        #[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
        #[allow(missing_docs)]
        pub struct $name<'a> {
            $(pub $field: Option<$type>,)+
        }

        impl<'a> $name<'a> {
            #[inline]
            pub(super) fn take(&mut self, tag: Tag, value: &'a [u8]) -> Result<(), BadField> {
                match tag {
                    $(Tag::$tag => set(&mut self.$field, tag, value),)+
                    _ => Ok(()),
                }
            }

            pub(super) fn write(&self, writer: &mut Writer<'_, impl Sink>) {
                $(writer.optional(Tag::$tag, self.$field.as_ref());)+
            }
        }
    )+};
}

/// Declares messages and their enum. Header fields come first, so that they follow the header.
macro_rules! messages {
    ($(#[$enum_meta:meta])* enum $enum:ident;
    $($(#[$meta:meta])* $name:ident $(<$life:lifetime>)? ($kind:literal) {
        $($field:ident: $type:ty = $tag:ident,)+
        $(..$block:ident: $block_type:ident,)*
    })+) => {
        use $crate::fix::error::BadField;
        use $crate::fix::macros::Slot;
        use $crate::fix::message::{Message, set};
        use $crate::fix::tag::Tag;
        use $crate::fix::writer::Writer;
        use $crate::wire::Sink;

        $(#[$enum_meta])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        #[allow(missing_docs, clippy::large_enum_variant, reason = "a box would allocate")]
        pub enum $enum<'a> {
            $($name($name $(<$life>)?),)+
        }

        impl<'a> $enum<'a> {
            /// Reads `message`, ignoring unknown tags. `None` if it is of none of these types.
            #[inline]
            pub fn parse(message: &Message<'a>) -> Result<Option<Self>, BadField> {
                Ok(Some(match message.msg_type() {
                    $($kind => Self::$name($name::parse(message)?),)+
                    _ => return Ok(None),
                }))
            }

            /// Writes the stored form: MsgType and the body fields.
            pub fn encode(&self, out: &mut impl Sink) {
                match self {
                    $(Self::$name(message) => message.encode(out),)+
                }
            }
        }

        $(
            $(#[$meta])*
            #[derive(Clone, Copy, Debug, PartialEq, Eq)]
            #[allow(missing_docs)]
            pub struct $name $(<$life>)? {
                $(pub $field: $type,)+
                $(pub $block: $block_type<'a>,)*
            }

            impl $(<$life>)? $name $(<$life>)? {
                pub(super) fn parse(message: &Message $(<$life>)?) -> Result<Self, BadField> {
                    $(let mut $field = None;)+
                    $(let mut $block = $block_type::default();)*
                    for field in message.fields() {
                        let (tag, value) = field?;
                        match tag {
                            $(Tag::$tag => set(&mut $field, tag, value)?,)+
                            _ => { $($block.take(tag, value)?;)* }
                        }
                    }
                    Ok(Self { $($field: <$type as Slot>::fill($field, Tag::$tag)?,)+ $($block,)* })
                }

                /// Writes the stored form: MsgType and the body fields.
                pub fn encode(&self, out: &mut impl Sink) {
                    let mut writer = Writer::new(out);
                    writer.field(Tag::MSG_TYPE, &Text($kind));
                    $(writer.optional(Tag::$tag, Slot::value(&self.$field));)+
                    $(self.$block.write(&mut writer);)*
                }
            }
        )+
    };
}

pub(super) use {blocks, messages};
