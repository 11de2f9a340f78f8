//! Why a request is rejected.

use std::fmt;

use super::fields::RejectCode;

macro_rules! reject_reasons {
    ($($variant:ident = $code:literal, $text:literal;)+) => {
        /// The meaning of a [`RejectCode`]. `Display` gives its text.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
        #[repr(u16)]
        pub enum RejectReason {
            $(#[doc = $text] $variant = $code,)+
        }

        impl RejectReason {
            /// The meaning of `code`, if it has one.
            pub const fn from_code(code: RejectCode) -> Option<Self> {
                match code.get() {
                    $($code => Some(Self::$variant),)+
                    _ => None,
                }
            }

            /// The number on the wire.
            #[inline]
            pub const fn code(self) -> RejectCode {
                RejectCode::new(self as u16)
            }

            /// The reason in words.
            pub const fn text(self) -> &'static str {
                match self {
                    $(Self::$variant => $text,)+
                }
            }
        }
    };
}

impl fmt::Display for RejectReason {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.text())
    }
}

reject_reasons! {
    QuoteUnavailable = 0x01, "quote unavailable";
    DestinationClosed = 0x02, "destination closed";
    InvalidDisplay = 0x03, "invalid display";
    InvalidMaxFloor = 0x04, "invalid max floor";
    InvalidPegType = 0x05, "invalid peg type";
    FatFinger = 0x06, "fat finger";
    Halted = 0x07, "halted";
    IsoNotAllowed = 0x08, "ISO not allowed";
    InvalidSide = 0x09, "invalid side";
    ProcessingError = 0x0A, "processing error";
    CancelPending = 0x0B, "cancel pending";
    FirmNotAuthorized = 0x0C, "firm not authorized";
    InvalidMinQuantity = 0x0D, "invalid min quantity";
    NoClosingReferencePrice = 0x0E, "no closing reference price";
    Other = 0x0F, "other";
    CancelNotAllowed = 0x10, "cancel not allowed";
    PeggingNotAllowed = 0x11, "pegging not allowed";
    CrossedMarket = 0x12, "crossed market";
    InvalidQuantity = 0x13, "invalid quantity";
    InvalidCrossOrder = 0x14, "invalid cross order";
    ReplaceNotAllowed = 0x15, "replace not allowed";
    RoutingNotAllowed = 0x16, "routing not allowed";
    InvalidSymbol = 0x17, "invalid symbol";
    Test = 0x18, "test";
    LateLocTooAggressive = 0x19, "late LOC too aggressive";
    RetailNotAllowed = 0x1A, "retail not allowed";
    InvalidMidpointPostOnlyPrice = 0x1B, "invalid midpoint post only price";
    InvalidDestination = 0x1C, "invalid destination";
    InvalidPrice = 0x1D, "invalid price";
    SharesExceedThreshold = 0x1E, "shares exceed threshold";
    NotionalExceedsMaximum = 0x1F, "exceeds maximum allowed notional value";
    RiskAggregateExposureExceeded = 0x20, "risk: aggregate exposure exceeded";
    RiskMarketImpact = 0x21, "risk: market impact";
    RiskRestrictedStock = 0x22, "risk: restricted stock";
    RiskShortSellRestricted = 0x23, "risk: short sell restricted";
    RiskIsoNotAllowed = 0x24, "risk: ISO not allowed";
    RiskExceedsAdvLimit = 0x25, "risk: exceeds ADV limit";
    RiskFatFinger = 0x26, "risk: fat finger";
    RiskLocateRequired = 0x27, "risk: locate required";
    RiskSymbolMessageRate = 0x28, "risk: symbol message rate restriction";
    RiskPortMessageRate = 0x29, "risk: port message rate restriction";
    RiskDuplicateMessageRate = 0x2A, "risk: duplicate message rate restriction";
    RiskShortSellNotAllowed = 0x2B, "risk: short sell not allowed";
    RiskMarketOrderNotAllowed = 0x2C, "risk: market order not allowed";
    RiskPreMarketNotAllowed = 0x2D, "risk: pre-market not allowed";
    RiskPostMarketNotAllowed = 0x2E, "risk: post-market not allowed";
    RiskShortSellExemptNotAllowed = 0x2F, "risk: short sell exempt not allowed";
    RiskSingleOrderNotionalExceeded = 0x30, "risk: single order notional exceeded";
    RiskMaxQuantityExceeded = 0x31, "risk: max quantity exceeded";
    RegShoStateNotAvailable = 0x32, "Reg SHO state not available";
    RiskIpoMarketBuyNotAllowed = 0x33, "risk: IPO market buy not allowed";
}
