//! The appendage: a run of elements, each a length (of tag and value), a tag and a value.

use zerocopy::{FromBytes, IntoBytes};

use super::fields::{Firm, GroupId, PegOffset, Seconds, Ticks, UserRefIdx};
use crate::wire::{
    Alpha, Code, Field, Fields, OrderReference, Price, Shares, Sink, Value, Visitor,
};

/// An element's length and tag.
const ELEMENT_HEADER_LEN: usize = 2;

crate::wire_field! {
    /// The number that names an option.
    pub struct Tag(u8);
}

/// An element that is well delimited but cannot be used. It spoils one request, not the stream.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub enum BadOption {
    /// No option has this tag.
    #[error("unknown option tag {0}")]
    Unknown(Tag),
    /// The value is not the size that its tag calls for.
    #[error("option tag {0} has a value of the wrong length")]
    WrongLength(Tag),
    /// The tag came twice.
    #[error("option tag {0} is repeated")]
    Repeated(Tag),
}

macro_rules! options {
    ($($(#[$meta:meta])* $tag:literal $name:ident: $type:ty,)+) => {
        /// Every option that a message can carry. `None` means that the tag is absent.
        #[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
        pub struct Options {
            $($(#[$meta])* #[doc = concat!("Tag ", $tag, ".")] pub $name: Option<$type>,)+
        }

        impl Options {
            /// No options.
            pub const NONE: Self = Self { $($name: None,)+ };

            /// The length of the elements when every option is given.
            pub(super) const MAX_LEN: usize = 0 $(+ ELEMENT_HEADER_LEN + size_of::<$type>())+;

            #[inline(always)]
            pub(super) fn encoded_len(&self) -> usize {
                0 $(+ self.$name.map_or(0, |_| ELEMENT_HEADER_LEN + size_of::<$type>()))+
            }

            pub(super) fn write(&self, out: &mut impl Sink) {
                $(if let Some(value) = &self.$name {
                    out.put(&[1 + size_of::<$type>() as u8, $tag]);
                    out.put(value.as_bytes());
                })+
            }

            fn set(&mut self, tag: Tag, value: &[u8]) -> Result<(), BadOption> {
                match tag.get() {
                    $($tag => set_once(&mut self.$name, tag, value),)+
                    _ => Err(BadOption::Unknown(tag)),
                }
            }
        }

        impl Fields for Options {
            fn visit(&self, visitor: &mut Visitor<'_>) {
                $(self.$name.visit_as(stringify!($name), visitor);)+
            }
        }
    };
}

options! {
    /// The reference that market data shows for a reserve order's displayed part.
    1 secondary_order_reference: OrderReference,
    /// The firm behind the order; blank means the port's own.
    2 firm: Firm,
    /// The least that may execute.
    3 min_quantity: Shares,
    /// A [`CustomerType`](super::CustomerType).
    4 customer_type: Code,
    /// The size to display; zero means all.
    5 max_floor: Shares,
    /// A [`PriceType`](super::PriceType).
    6 price_type: Code,
    /// The order's distance from its peg.
    7 peg_offset: PegOffset,
    /// The furthest price at which the order will take liquidity.
    9 discretion_price: Price,
    /// A [`PriceType`](super::PriceType) for the discretion.
    10 discretion_price_type: Code,
    /// The discretion's distance from its peg.
    11 discretion_peg_offset: PegOffset,
    /// A [`PostOnly`](super::PostOnly).
    12 post_only: Code,
    /// How far the displayed size may vary.
    13 random_reserves: Shares,
    /// The routing strategy.
    14 route: Alpha<4>,
    /// The time to live.
    15 expire_time: Seconds,
    /// A [`YesNo`](super::YesNo): trade with an order that locks this one.
    16 trade_now: Code,
    /// A [`HandleInst`](super::HandleInst).
    17 handle_inst: Code,
    /// How near the order is to the NBBO.
    18 bbo_weight_indicator: Code,
    /// The restated displayed size.
    22 display_quantity: Shares,
    /// The restated displayed price.
    23 display_price: Price,
    /// The order's group.
    24 group_id: GroupId,
    /// A [`YesNo`](super::YesNo): shares were located for a short sale.
    25 shares_located: Code,
    /// Who located them.
    26 locate_broker: Firm,
    /// The [`Side`](super::Side) that a mass cancel selects.
    27 side: Code,
    /// The channel within the port.
    28 user_ref_idx: UserRefIdx,
    /// Private to this venue: the order's price protection, in ticks.
    200 protection_ticks: Ticks,
    /// Private to this venue, a [`YesNo`](super::YesNo): the order outlives the day.
    201 good_till_cancelled: Code,
    /// Private to this venue, a [`YesNo`](super::YesNo): a Trade-at intermarket sweep order.
    202 trade_at_iso: Code,
}

fn set_once<T: FromBytes>(slot: &mut Option<T>, tag: Tag, value: &[u8]) -> Result<(), BadOption> {
    if slot.is_some() {
        return Err(BadOption::Repeated(tag));
    }
    *slot = Some(T::read_from_bytes(value).map_err(|_| BadOption::WrongLength(tag))?);
    Ok(())
}

/// A message's elements, known to be well delimited.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Appendage<'a>(&'a [u8]);

impl<'a> Appendage<'a> {
    /// `None` unless `bytes` is a whole number of elements.
    #[inline]
    pub(super) fn new(bytes: &'a [u8]) -> Option<Self> {
        let mut rest = bytes;
        while !rest.is_empty() {
            take_element(&mut rest)?;
        }
        Some(Self(bytes))
    }

    /// Whether there are no elements.
    #[inline]
    pub fn is_empty(self) -> bool {
        self.0.is_empty()
    }

    /// The options, or what is wrong with the first bad one.
    #[inline]
    pub fn options(self) -> Result<Options, BadOption> {
        let mut options = Options::NONE;
        for (tag, value) in self.elements() {
            options.set(tag, value)?;
        }
        Ok(options)
    }

    /// The options, passing over bad ones. A reject needs this to find its channel.
    pub fn usable_options(self) -> Options {
        let mut options = Options::NONE;
        for (tag, value) in self.elements() {
            options.set(tag, value).ok();
        }
        options
    }

    fn elements(self) -> impl Iterator<Item = (Tag, &'a [u8])> {
        let mut rest = self.0;
        std::iter::from_fn(move || take_element(&mut rest))
    }
}

/// Visits the usable options, then the first bad one's tag as `bad_option`.
impl Fields for Appendage<'_> {
    fn visit(&self, visitor: &mut Visitor<'_>) {
        use BadOption::{Repeated, Unknown, WrongLength};
        self.usable_options().visit(visitor);
        if let Err(Unknown(tag) | WrongLength(tag) | Repeated(tag)) = self.options() {
            visitor("bad_option", Value::Integer(tag.get().into()));
        }
    }
}

#[inline]
fn take_element<'a>(rest: &mut &'a [u8]) -> Option<(Tag, &'a [u8])> {
    let len = *rest.split_off_first()?;
    let (&tag, value) = rest.split_off(..usize::from(len))?.split_first()?;
    Some((Tag::new(tag), value))
}
