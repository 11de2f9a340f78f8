//! What the one-character codes mean.
//!
//! Messages carry a raw [`Code`](crate::wire::Code), and the reader decides what an unknown one
//! costs.

pub use crate::ouch5::{BreakReason, Capacity, CustomerType, EventCode, Side};
pub use crate::ouch42::Iso;
use crate::wire::codes;

codes! {
    /// The order type, and how it shows in market data.
    Display {
        PriceToComply = b'Y', "price to comply";
        Attributable = b'A', "attributable, price to display";
        Hidden = b'N', "hidden";
        PostOnly = b'P', "post-only";
        PostOnlyAttributable = b'L', "post-only, attributable";
        MidpointPeg = b'M', "midpoint peg";
        MidpointPostOnly = b'W', "midpoint post-only";
        ImbalanceOnly = b'I', "imbalance-only";
        RetailType1 = b'O', "retail type 1";
        RetailType2 = b'T', "retail type 2";
        RetailPriceImprovement = b'Q', "retail price improvement";
        ExtendedLifeContinuous = b'B', "extended life and continuous";
        DirectListing = b'd', "direct listing";
        ContraMidpointOnly = b'C', "contra midpoint only";
        ContraMidpointPostOnly = b'c', "contra midpoint post only";
    }

    /// What an order's price, or its discretion, follows.
    PegType {
        None = b'N', "no peg";
        Midpoint = b'M', "midpoint";
        Market = b'P', "market";
        Primary = b'R', "primary";
        Inav = b'I', "intraday net asset value";
        MarketMaker = b'Q', "market maker";
    }

    /// The auction or book that an order is for.
    CrossType {
        Continuous = b'N', "continuous market";
        Opening = b'O', "opening cross";
        Closing = b'C', "closing cross";
        Intraday = b'I', "intraday cross";
        Retail = b'R', "retail";
        ExtendedLife = b'E', "extended life";
        ExtendedClose = b'A', "extended close";
    }

    /// Whether a locked order takes the order that locks it.
    TradeNow {
        Yes = b'B', "yes";
        No = b'N', "no";
    }

    /// Why shares were cancelled.
    CancelReason {
        User = b'U', "user requested";
        ImmediateOrCancel = b'I', "immediate or cancel";
        Expired = b'T', "expired";
        Supervisory = b'S', "supervisory";
        Regulatory = b'D', "regulatory restriction";
        SelfMatch = b'Q', "self-match prevention";
        System = b'Z', "system";
        Cross = b'C', "cancelled by a cross";
        Collar = b'K', "market collar";
        Halted = b'H', "halted";
        OpeningProtection = b'X', "opening protection";
        Closed = b'E', "market closed";
        PostOnlyNms = b'F', "post-only would slide for an away quote";
        PostOnlyContra = b'G', "post-only would slide for a displayed order";
        TooLittleQuantity = b'q', "too little quantity";
        AwayReject = b'J', "rejected away, or a midpoint order in a crossed market";
        Administrative = b'A', "administrative";
    }

    /// Why an order was rejected.
    RejectReason {
        TestMode = b'T', "test mode";
        Halted = b'H', "halted";
        SizeThreshold = b'Z', "too many shares";
        InvalidSymbol = b'S', "invalid symbol";
        InvalidDisplay = b'D', "invalid display";
        Closed = b'C', "market closed";
        FirmNotAuthorized = b'L', "firm not authorized";
        OutsideClearingHours = b'M', "outside clearing hours";
        InvalidPrice = b'X', "invalid price";
        InvalidMinimumQuantity = b'K', "invalid minimum quantity";
        Other = b'O', "other";
        CrossedMarket = b'q', "midpoint peg in a crossed market";
        FeatureNotAllowed = b'A', "feature not allowed";
        NoQuoteForPeg = b'B', "no quote for peg";
        InvalidPeg = b'E', "invalid peg";
        ConflictingInstructions = b'F', "conflicting instructions";
        DestinationDown = b'G', "destination down";
        InvalidSide = b'I', "invalid side";
        ProcessingError = b'J', "processing error";
        InvalidRouting = b'N', "invalid routing";
        PegsNotAllowed = b'P', "pegs not allowed";
        InvalidQuantity = b'Q', "invalid quantity";
        RoutingNotAllowed = b'R', "routing not allowed";
        Duplicate = b'U', "duplicate";
        InvalidOrderType = b'V', "invalid order type";
        InvalidDestination = b'W', "invalid destination";
        NothingToRoute = b'Y', "nothing to route";
    }

    /// An order's part in a trade.
    Liquidity {
        Added = b'A', "added";
        Removed = b'R', "removed";
        AddedHidden = b'J', "added, hidden";
        AddedMidpoint = b'k', "added at the midpoint";
        RemovedMidpoint = b'm', "removed at the midpoint";
        Routed = b'X', "routed";
    }
}
