//! What the rules need to know about a member's port.

use serde::{Deserialize, Serialize};

use crate::units::Firm;

/// What a fast port does with an order once the quote that held it back has moved away.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Slide {
    /// Leave it.
    #[default]
    Stay,
    /// Cancel it.
    Cancel,
    /// Move it to its limit if it had locked the quote; cancel it if it had crossed.
    Adjust,
}

/// How equity orders are treated after entry.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Handling {
    /// Mostly left alone or cancelled, as on OUCH and FLITE.
    Fast(Slide),
    /// Repriced as the market moves, as on RASH, FIX and QIX.
    Managed,
}

impl Default for Handling {
    fn default() -> Self {
        Self::Fast(Slide::Stay)
    }
}

/// What happens instead of a trade between two orders of one firm.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum SelfMatch {
    /// Both lose the size of the smaller.
    Decrement,
    /// The resting order is cancelled.
    CancelOldest,
    /// The taking order is cancelled.
    CancelNewest,
}

/// A member's port.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Port {
    /// Its owner.
    pub firm: Firm,
    /// Fast or managed. An order keeps the handling under which it was entered.
    pub handling: Handling,
    /// Whether the firm enters orders here as a registered market maker.
    pub market_maker: bool,
    /// Its choice of self-match prevention, if any.
    pub self_match: Option<SelfMatch>,
    /// Whether a replace that only cuts size keeps priority. On OUCH it does not.
    pub replace_keeps_priority: bool,
}
