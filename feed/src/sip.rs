//! What an equities SIP tells the venue, whatever the wire format.

use std::num::NonZeroU32;

use insidequote_protocols::wire::{Alpha, Code};

use crate::codec::DecodeError;
use crate::quote::{Price, Quote, Size, UnixNanos, Venue};

/// A stock's symbol.
pub type Symbol = Alpha<11>;

/// The same text in a wider field.
#[inline]
pub(crate) fn widen<const NARROW: usize, const WIDE: usize>(text: Alpha<NARROW>) -> Alpha<WIDE> {
    let mut wide = Alpha::BLANK;
    wide.0[..NARROW].copy_from_slice(&text.0);
    wide
}

/// What a feed's sizes count. Those in an [`Update`] are always shares.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum SizeUnit {
    /// Shares, as on UQDF since 3 November 2025.
    #[default]
    Shares,
    /// Round lots of this many shares.
    RoundLots(NonZeroU32),
}

impl SizeUnit {
    /// Round lots of 100 shares.
    pub const HUNDREDS: Self = Self::RoundLots(NonZeroU32::new(100).unwrap());

    #[inline]
    pub(crate) fn shares(self) -> u64 {
        match self {
            Self::Shares => 1,
            Self::RoundLots(shares) => shares.get().into(),
        }
    }
}

/// An event, and when the SIP published it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Update {
    /// The SIP's own timestamp.
    pub time: UnixNanos,
    /// What happened.
    pub event: Event,
}

/// What the venue acts on.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Event {
    /// A venue replaces its quote.
    Quote {
        /// The stock.
        symbol: Symbol,
        /// Whose quote it is.
        venue: Venue,
        /// Only the sides that count towards the NBBO.
        quote: Quote,
    },
    /// The listing market stops or restarts trading on every venue.
    TradingAction {
        /// The stock.
        symbol: Symbol,
        /// The new state.
        action: TradingAction,
        /// The SIP's reason code, such as `LUDP`; may be blank.
        reason: Alpha<6>,
    },
    /// New limit up-limit down bands.
    PriceBands {
        /// The stock.
        symbol: Symbol,
        /// `None` while no bands apply.
        bands: Option<PriceBands>,
    },
    /// The state of the short sale price test.
    RegSho {
        /// The stock.
        symbol: Symbol,
        /// The new state.
        state: RegSho,
    },
    /// Quotes are void in every stock.
    QuoteWipeOut {
        /// Whose quotes; `None` for every venue's.
        venue: Option<Venue>,
    },
    /// A trade that sets the consolidated last sale.
    LastSale {
        /// The stock.
        symbol: Symbol,
        /// Who reported it.
        venue: Venue,
        /// Never zero.
        price: Price,
        /// Whole shares: a fraction is dropped.
        size: Size,
    },
}

/// A change in whether a stock trades.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum TradingAction {
    /// A trading halt.
    Halt,
    /// A volatility pause.
    Pause,
    /// Quoting resumes, but not yet trading.
    QuotationOnly,
    /// Trading resumes.
    Resume,
}

/// The prices between which a stock may trade.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct PriceBands {
    /// Limit down.
    pub lower: Price,
    /// Limit up.
    pub upper: Price,
}

impl PriceBands {
    /// `None` for the zeros by which a SIP says that there are none.
    pub(crate) fn new(lower: Price, upper: Price) -> Result<Option<Self>, DecodeError> {
        match upper.units() {
            0 => Ok(None),
            _ if lower > upper => Err(DecodeError::Invalid("price band")),
            _ => Ok(Some(Self { lower, upper })),
        }
    }
}

/// Whether Regulation SHO's short sale price test applies.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum RegSho {
    /// It does not.
    Unrestricted,
    /// It does, after a fall today.
    Triggered,
    /// It still does.
    Continued,
}

/// The sides of `quote` that count towards the NBBO under a CTA quote condition.
#[inline]
pub(crate) fn firm_under_cta(quote: Quote, condition: Code) -> Quote {
    match condition.0 {
        b'A' | b'B' | b'H' | b'O' | b'R' | b'W' => quote,
        b'E' => Quote { bid: None, ..quote },
        b'F' => Quote { offer: None, ..quote },
        _ => Quote::EMPTY,
    }
}
