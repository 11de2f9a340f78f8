//! The values of enumerated fields, over all dialects. A gateway narrows them to its own.

use super::error::SessionRejectReason;
use super::value::FieldValue;
use crate::wire::{Code, Sink, codes};

macro_rules! values {
    ($($(#[$meta:meta])* $name:ident { $($variants:tt)+ })+) => {$(
        codes! { $(#[$meta])* $name { $($variants)+ } }

        impl FieldValue<'_> for $name {
            #[inline]
            fn parse(bytes: &[u8]) -> Result<Self, SessionRejectReason> {
                Self::from_code(Code::parse(bytes)?).ok_or(SessionRejectReason::ValueIncorrect)
            }

            #[inline]
            fn write(&self, out: &mut impl Sink) {
                self.code().write(out);
            }
        }
    )+};
}

values! {
    /// Which way an order trades.
    Side {
        Buy = b'1', "buy";
        Sell = b'2', "sell";
        SellShort = b'5', "sell short";
        SellShortExempt = b'6', "sell short exempt";
    }

    /// How an order is priced.
    OrdType {
        Market = b'1', "market";
        Limit = b'2', "limit";
        Pegged = b'P', "pegged";
    }

    /// Who works an order.
    HandlInst {
        Automated = b'1', "automated";
    }

    /// How long an order lives.
    TimeInForce {
        Day = b'0', "day";
        GoodTillCancel = b'1', "good till cancel, or extended hours for equities";
        AtTheOpening = b'2', "at the opening";
        ImmediateOrCancel = b'3', "immediate or cancel";
        FillOrKill = b'4', "fill or kill";
        GoodTillCrossing = b'5', "extended hours";
        GoodTillTime = b'6', "until its expire time";
        AtTheClose = b'7', "at the close";
        AtCrossing = b'9', "at crossing";
        ExtendedHours = b'A', "extended hours";
        ExtendedClose = b'E', "extended close";
    }

    /// One instruction of an [`ExecInsts`](super::ExecInsts).
    ExecInst {
        PostOnly = b'6', "post-only";
        TradeNow = b'B', "trade now";
        InavPeg = b'I', "intraday net asset value peg";
        MidpointPeg = b'M', "midpoint peg";
        NoPeg = b'N', "no peg";
        MarketPeg = b'P', "market peg";
        MarketMakerPeg = b'Q', "market maker peg";
        PrimaryPeg = b'R', "primary peg";
        TradeNowOff = b'b', "trade now off";
        IntermarketSweep = b'f', "intermarket sweep";
        CancelOnDisconnect = b'o', "cancel on disconnect";
        TradeAtSweep = b'y', "trade-at sweep";
    }

    /// An equity order's type, and how it shows in market data.
    DisplayInst {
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
        ExtendedLifeContinuous = b'B', "extended life and continuous";
        DirectListing = b'd', "direct listing";
    }

    /// What the shown price follows.
    DisplayExecInst {
        MarketPeg = b'P', "market peg";
        PrimaryPeg = b'R', "primary peg";
        MidpointPeg = b'M', "midpoint peg";
        MarketMakerPeg = b'Q', "market maker peg";
        InavPeg = b'I', "intraday net asset value peg";
    }

    /// The price to which the discretion offset is added.
    DiscretionInst {
        DisplayedPrice = b'0', "displayed price";
        MarketPrice = b'1', "market price";
        PrimaryPrice = b'2', "primary price";
        LocalPrimaryPrice = b'3', "local primary price";
        MidpointPrice = b'4', "midpoint price";
        LastTradePrice = b'5', "last trade price";
    }

    /// The auction or book that an order is for.
    CrossTradeFlag {
        Continuous = b'N', "continuous market";
        Opening = b'O', "opening cross";
        Closing = b'C', "closing cross";
        Halt = b'H', "halt or IPO cross";
        Supplemental = b'S', "supplemental";
        ExtendedLife = b'E', "extended life";
        ExtendedClose = b'A', "extended close";
    }

    /// An option's right.
    PutOrCall {
        Put = b'0', "put";
        Call = b'1', "call";
    }

    /// An option order's origin.
    CustomerOrFirm {
        PriorityCustomer = b'0', "priority customer";
        Firm = b'1', "firm";
        BrokerDealer = b'2', "broker-dealer";
        MarketMaker = b'4', "market maker";
        AwayMarketMaker = b'5', "away market maker";
        NonPriorityCustomer = b'8', "non-priority customer";
    }

    /// What an option order does to a position.
    OpenClose {
        Open = b'O', "open";
        Close = b'C', "close";
    }

    /// Whether a report is new or amends another.
    ExecTransType {
        New = b'0', "new";
        Cancel = b'1', "cancel";
        Correct = b'2', "correct";
        Status = b'3', "status";
    }

    /// What a report announces.
    ExecType {
        New = b'0', "new";
        PartiallyFilled = b'1', "partially filled";
        Filled = b'2', "filled";
        DoneForDay = b'3', "done for day";
        Canceled = b'4', "canceled";
        Replaced = b'5', "replaced";
        PendingCancel = b'6', "pending cancel";
        Stopped = b'7', "stopped";
        Rejected = b'8', "rejected";
        Suspended = b'9', "suspended";
        PendingNew = b'A', "pending new";
        Calculated = b'B', "calculated";
        Expired = b'C', "expired";
        PendingReplace = b'E', "pending replace";
        Restated = b'D', "restated";
    }

    /// Where an order stands.
    OrdStatus {
        New = b'0', "new";
        PartiallyFilled = b'1', "partially filled";
        Filled = b'2', "filled";
        DoneForDay = b'3', "done for day";
        Canceled = b'4', "canceled";
        Replaced = b'5', "replaced";
        PendingCancel = b'6', "pending cancel";
        Stopped = b'7', "stopped";
        Rejected = b'8', "rejected";
        Suspended = b'9', "suspended";
        PendingNew = b'A', "pending new";
        Calculated = b'B', "calculated";
        Expired = b'C', "expired";
        PendingReplace = b'E', "pending replace";
        AcceptedForBidding = b'D', "accepted for bidding";
    }

    /// Why an order was rejected.
    OrdRejReason {
        BrokerOption = b'0', "broker option";
        UnknownSymbol = b'1', "unknown symbol";
        ExchangeClosed = b'2', "exchange closed";
        ExceedsLimit = b'3', "exceeds limit";
        TooLateToEnter = b'4', "too late to enter";
        UnknownOrder = b'5', "unknown order";
        DuplicateOrder = b'6', "duplicate order";
        DuplicateOfVerbalOrder = b'7', "duplicate of verbal order";
        StaleOrder = b'8', "stale order";
    }

    /// Why an order was restated.
    ExecRestatementReason {
        CorporateAction = b'0', "corporate action";
        Renewal = b'1', "renewal";
        VerbalChange = b'2', "verbal change";
        Repricing = b'3', "repricing";
        BrokerOption = b'4', "broker option";
        PartialDecline = b'5', "partial decline";
    }

    /// Why a cancel or replace was rejected.
    CxlRejReason {
        TooLate = b'0', "too late";
        UnknownOrder = b'1', "unknown order";
        BrokerOption = b'2', "broker option";
        AlreadyPending = b'3', "already pending";
    }

    /// Which request was rejected.
    CxlRejResponseTo {
        Cancel = b'1', "cancel";
        Replace = b'2', "replace";
    }

    /// Why an application message was rejected.
    BusinessRejectReason {
        Other = b'0', "other";
        UnknownId = b'1', "unknown id";
        UnknownSecurity = b'2', "unknown security";
        UnsupportedMessageType = b'3', "unsupported message type";
        ApplicationNotAvailable = b'4', "application not available";
        ConditionalFieldMissing = b'5', "conditional field missing";
    }

    /// What a trading session status announces.
    TradSesStatus {
        Open = b'2', "start of day";
        Closed = b'3', "end of day";
    }

    /// How a session's messages are encrypted.
    EncryptMethod {
        None = b'0', "none";
    }
}
