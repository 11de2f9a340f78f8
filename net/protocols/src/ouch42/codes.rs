//! What the one-character codes mean.
//!
//! Messages carry a raw [`Code`](crate::wire::Code), and the reader decides what an unknown one
//! costs.

pub use crate::ouch5::{BreakReason, Capacity, CustomerType, EventCode, OrderState, Side};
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
        MidpointTradeNow = b'm', "midpoint peg with trade now";
        HiddenTradeNow = b'n', "hidden with trade now";
    }

    /// Whether an order is an intermarket sweep.
    Iso {
        Yes = b'Y', "yes";
        No = b'N', "no";
        TradeAt = b'y', "trade-at sweep";
    }

    /// The auction or book that an order is for.
    CrossType {
        Continuous = b'N', "continuous market";
        Opening = b'O', "opening cross";
        Closing = b'C', "closing cross";
        Halt = b'H', "halt or IPO cross";
        Supplemental = b'S', "supplemental";
        Retail = b'R', "retail";
        ExtendedLife = b'E', "extended life";
    }

    /// How far an order is from the NBBO.
    BboWeight {
        Nearest = b'0', "within 0.2%";
        Near = b'1', "within 1%";
        Far = b'2', "within 2%";
        Farthest = b'3', "beyond 2%";
        Joins = b'S', "sets the venue's best at the NBBO";
        Improves = b'N', "improves the NBBO";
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
    }

    /// Why a trade was corrected.
    CorrectionReason {
        NetAssetValue = b'N', "adjusted to net asset value";
    }

    /// Why an order was rejected. Risk checks use the letters `a` to `n`.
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
        InvalidMinimumQuantity = b'N', "invalid minimum quantity";
        Other = b'O', "other";
        CrossedMarket = b'q', "midpoint peg in a crossed market";
        NotAllowedInCross = b'R', "not allowed in cross";
        MidpointPostOnlyPrice = b'W', "invalid midpoint post-only price";
        NoReferencePrice = b'o', "no reference price";
        LimitOnCloseTooAggressive = b'u', "limit on close too aggressive";
    }

    /// An order's part in a trade.
    Liquidity {
        Added = b'A', "added";
        Removed = b'R', "removed";
        AddedHidden = b'J', "added, hidden";
        AddedMidpoint = b'k', "added at the midpoint";
        RemovedMidpoint = b'm', "removed at the midpoint";
        AddedPostOnly = b'W', "added, post-only";
        OpeningCross = b'O', "opening cross";
        OpeningImbalanceOnly = b'M', "opening imbalance only";
        ClosingCross = b'C', "closing cross";
        ClosingImbalanceOnly = b'L', "closing imbalance only";
        HaltIpoCross = b'H', "halt or IPO cross";
        HaltCross = b'K', "halt cross";
        Supplemental = b'0', "supplemental";
        AddedImprovingNbbo = b'7', "added, improving the NBBO";
        AddedJoiningNbbo = b'8', "added, setting the venue's best at the NBBO";
        RetailRemoved = b'd', "retail removed";
        RetailAddedDisplayed = b'e', "retail added displayed";
        RetailAddedHidden = b'f', "retail added hidden";
        AddedRpi = b'j', "added, retail price improvement";
        RetailRemovedRpi = b'r', "retail, removed retail price improvement";
        RetailRemovedHidden = b't', "retail removed hidden";
        GroupAddedDisplayed = b'4', "added displayed, group A";
        GroupAddedHidden = b'5', "added hidden, group A";
        GroupRemoved = b'6', "removed, group A";
        GroupAddedMidpoint = b'g', "added at the midpoint, group A";
        ExtendedLife = b'n', "extended life";
    }
}
