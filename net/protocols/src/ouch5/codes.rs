//! What the one-character codes mean.
//!
//! Messages carry a raw [`Code`](crate::wire::Code), and the reader decides what an unknown one costs.

use crate::wire::codes;

codes! {
    /// Which way an order trades.
    Side {
        Buy = b'B', "buy";
        Sell = b'S', "sell";
        SellShort = b'T', "sell short";
        SellShortExempt = b'E', "sell short exempt";
    }

    /// How long an order lives.
    TimeInForce {
        Day = b'0', "market hours";
        ImmediateOrCancel = b'3', "immediate or cancel";
        ExtendedHours = b'5', "extended hours";
        GoodTillTime = b'6', "until its expire time";
        AfterHours = b'E', "after hours";
    }

    /// How an order shows in market data.
    Display {
        Visible = b'Y', "visible";
        Hidden = b'N', "hidden";
        Attributable = b'A', "visible with its firm";
        Conformant = b'Z', "conformant";
    }

    /// For whom the member trades.
    Capacity {
        Agency = b'A', "agency";
        Principal = b'P', "principal";
        Riskless = b'R', "riskless principal";
        Other = b'O', "other";
    }

    /// A flag, such as `iso`.
    YesNo {
        Yes = b'Y', "yes";
        No = b'N', "no";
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
        AfterHoursClose = b'A', "after-hours close";
    }

    /// Whether more messages may follow for an order.
    OrderState {
        Live = b'L', "live";
        Dead = b'D', "dead";
    }

    /// What a system event announces.
    EventCode {
        StartOfDay = b'S', "start of day";
        EndOfDay = b'E', "end of day";
    }

    /// Why an order was restated.
    RestateReason {
        ReserveRefresh = b'R', "reserve refreshed";
        DisplayPrice = b'P', "displayed price changed";
    }

    /// Why a trade was broken.
    BreakReason {
        Erroneous = b'E', "clearly erroneous";
        Consent = b'C', "both parties agreed";
        Supervisory = b'S', "supervisory";
        External = b'X', "broken by a third party";
    }

    /// Why shares were cancelled.
    CancelReason {
        Regulatory = b'D', "regulatory restriction";
        Closed = b'E', "market closed";
        PostOnlyNms = b'F', "post-only would slide for an away quote";
        PostOnlyContra = b'G', "post-only would slide for a displayed order";
        Halted = b'H', "halted";
        ImmediateOrCancel = b'I', "immediate or cancel";
        Collar = b'K', "market collar";
        SelfMatch = b'Q', "self-match prevention";
        Supervisory = b'S', "supervisory";
        Expired = b'T', "expired";
        User = b'U', "user requested";
        OpeningProtection = b'X', "opening protection";
        System = b'Z', "system";
        DirectListing = b'e', "direct listing size";
    }

    /// An order's part in a trade.
    Liquidity {
        Added = b'A', "added";
        Removed = b'R', "removed";
        AddedHidden = b'J', "added, hidden";
        AddedMidpoint = b'k', "added at the midpoint";
        RemovedMidpoint = b'm', "removed at the midpoint";
        AddedReserve = b'u', "added from reserve";
        PassiveMidpoint = b'N', "passive midpoint";
        AddedRetail = b'e', "retail, added displayed";
        AddedImprovingNbbo = b'7', "added, improving the NBBO";
        AddedJoiningNbbo = b'8', "added, setting the venue's best at the NBBO";
        OpeningCross = b'O', "opening cross";
        OpeningImbalanceOnly = b'M', "opening cross, imbalance-only";
        ClosingCross = b'C', "closing cross";
        ClosingImbalanceOnly = b'L', "closing cross, imbalance-only";
        HaltIpoCross = b'H', "halt or IPO cross";
        HaltCross = b'K', "halt cross";
        AfterHoursCross = b'i', "after-hours cross";
        ExtendedLife = b'n', "extended life";
        Supplemental = b'0', "supplemental";
        AddedRpi = b'j', "added, retail price improvement";
        AddedRpiUnmarked = b'1', "added, retail price improvement without the indicator";
        RemovedImprovingHidden = b'p', "removed a price-improving hidden order";
        RetailRemovedMidpoint = b'q', "retail, removed at the midpoint";
        RetailRemovedRpi = b'r', "retail, removed retail price improvement";
        RetailRemovedHidden = b't', "retail, removed a price-improving hidden order";
    }

    /// What an order's price, or its discretion, follows.
    PriceType {
        Limit = b'L', "limit";
        MarketPeg = b'P', "market peg";
        MidpointPeg = b'M', "midpoint peg";
        PrimaryPeg = b'R', "primary peg";
        MarketMakerPeg = b'Q', "market maker peg";
        Midpoint = b'm', "midpoint";
    }

    /// Whether an order may only add liquidity.
    PostOnly {
        Yes = b'P', "post-only";
        No = b'N', "not post-only";
    }

    /// Whether an order comes from a retail customer.
    CustomerType {
        Retail = b'R', "retail";
        NotRetail = b'N', "not retail";
    }

    /// Special handling.
    HandleInst {
        ImbalanceOnly = b'I', "imbalance-only";
        RetailType1 = b'O', "retail type 1";
        RetailType2 = b'T', "retail type 2";
        RetailPriceImprovement = b'Q', "retail price improvement";
        HiddenRetailPriceImprovement = b'R', "hidden retail price improvement";
        ExtendedLifeContinuous = b'B', "extended life and continuous";
        DirectListing = b'D', "direct listing";
    }
}
