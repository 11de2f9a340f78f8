//! Names of things.

use std::fmt;

use serde::{Deserialize, Serialize};

macro_rules! id {
    ($(#[$doc:meta])* $name:ident($integer:ty)) => {
        $(#[$doc])*
        #[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
        pub struct $name(pub $integer);

        impl fmt::Display for $name {
            fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                self.0.fmt(f)
            }
        }

        impl fmt::Debug for $name {
            fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                write!(f, "{}", self.0)
            }
        }
    };
    ($(#[$doc:meta])* dense $name:ident($integer:ty)) => {
        id!($(#[$doc])* $name($integer));

        impl $name {
            /// Its place in a table: these are numbered from 0 without gaps.
            pub const fn index(self) -> usize {
                self.0 as usize
            }
        }
    };
}

id! {
    /// An equity or an option series: one book.
    dense InstrumentId(u32)
}

id! {
    /// Instruments that share rules and open, halt and close together.
    /// An equity is a class of its own.
    dense ClassId(u32)
}

id! {
    /// A member's port.
    dense PortId(u16)
}

id! {
    /// A member's own number for an order, unique among its port's open orders.
    ClientOrderId(u64)
}

id! {
    /// The venue's number for an order, as market data shows it.
    ///
    /// References only rise, so they also serve as the timestamps of time priority.
    Reference(u64)
}

id! {
    /// The venue's number for an execution.
    MatchNumber(u64)
}

/// An order, as its owner knows it.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub struct OrderKey {
    /// Where it was entered.
    pub port: PortId,
    /// What the member called it.
    pub id: ClientOrderId,
}

impl fmt::Debug for OrderKey {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}:{}", self.port, self.id)
    }
}

/// A member firm's four-letter identifier, padded with spaces.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord, Deserialize)]
pub struct Firm(pub [u8; 4]);

impl Firm {
    /// `None` unless `text` is one to four capital letters or digits.
    pub fn new(text: &str) -> Option<Self> {
        let mut firm = [b' '; 4];
        firm.get_mut(..text.len())?.copy_from_slice(text.as_bytes());
        let plain = text.bytes().all(|byte| byte.is_ascii_uppercase() || byte.is_ascii_digit());
        (plain && !text.is_empty()).then_some(Self(firm))
    }
}

impl fmt::Debug for Firm {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}", self.0.trim_ascii_end().escape_ascii())
    }
}

impl Serialize for Firm {
    fn serialize<S: serde::Serializer>(&self, out: S) -> Result<S::Ok, S::Error> {
        if out.is_human_readable() {
            out.collect_str(&format_args!("{self:?}"))
        } else {
            self.0.serialize(out)
        }
    }
}

/// Another market's one-letter code on the consolidated feeds.
#[derive(Clone, Copy, Default, PartialEq, Eq, Deserialize)]
pub struct Venue(pub u8);

impl fmt::Debug for Venue {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}", self.0.escape_ascii())
    }
}

impl Serialize for Venue {
    fn serialize<S: serde::Serializer>(&self, out: S) -> Result<S::Ok, S::Error> {
        if out.is_human_readable() {
            out.serialize_char(self.0.into())
        } else {
            self.0.serialize(out)
        }
    }
}
