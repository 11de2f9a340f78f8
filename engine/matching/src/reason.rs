//! Why an order was rejected, cancelled or priced as it was, and the rule behind it.
//!
//! The journal stores variants by position: add new ones at the end.

use std::fmt;

use serde::{Deserialize, Serialize};

macro_rules! reasons {
    ($(#[$doc:meta])* $name:ident { $($variant:ident = $word:literal, $meaning:literal, $rule:literal;)* }) => {
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
        #[non_exhaustive]
        pub enum $name {
            $(#[doc = $meaning] #[serde(rename = $word)] $variant,)*
        }

        impl $name {
            /// Every one of them.
            pub const ALL: &[Self] = &[$(Self::$variant),*];

            /// Its name in scenarios and reports.
            pub const fn word(self) -> &'static str {
                match self { $(Self::$variant => $word,)* }
            }

            /// What it means, as a sentence.
            pub const fn meaning(self) -> &'static str {
                match self { $(Self::$variant => $meaning,)* }
            }

            /// The rule behind it.
            pub const fn rule(self) -> &'static str {
                match self { $(Self::$variant => $rule,)* }
            }
        }

        impl fmt::Display for $name {
            fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                f.pad(self.word())
            }
        }
    };
}

reasons! {
    /// Why an order was rejected or cancelled.
    Reason {
        User = "user", "The member asked.", "Nasdaq Rule 4756(a)";
        Ioc = "ioc", "The order may not rest.", "Nasdaq Rule 4703(a)";
        SelfMatch = "self-match", "It would have traded with its own firm.", "Nasdaq Rule 4757(a)";
        Expired = "expired", "Its time in force or its series ran out.", "Nasdaq Rule 4703(a); PEARL Rule 516";
        MarketClosed = "market-closed", "Its session is over or has not begun.", "Nasdaq Rule 4703(a); PEARL Rule 516(j)";
        Halted = "halted", "Such an order is not accepted in a halt.", "Nasdaq Rule 4703(d)";
        Disconnected = "disconnected", "Its port cancels on disconnect.", "Port setting";
        BookFull = "book-full", "The venue has no room for another order.", "Venue limit";
        UnknownSymbol = "unknown-symbol", "The instrument is not listed here.", "Venue listing";
        DuplicateId = "duplicate-id", "An open order of the port has that id.", "Port protocol";
        InvalidPrice = "invalid-price", "A price is missing, off the tick grid or out of range.", "Regulation NMS Rule 612; PEARL Rule 510";
        InvalidQuantity = "invalid-quantity", "The size is not from 1 to 999,999.", "Port protocol";
        InvalidPeg = "invalid-peg", "The peg does not go with the order's other terms.", "Nasdaq Rule 4703(d)";
        InvalidReserve = "invalid-reserve", "Reserve needs a displayed order that shows a round lot.", "Nasdaq Rule 4703(h)";
        InvalidMinimum = "invalid-minimum", "The minimum quantity does not fit the order.", "Nasdaq Rule 4703(e)";
        InvalidCross = "invalid-cross", "No such cross is coming, or the order has terms that it does not take.", "Nasdaq Rules 4752 to 4754";
        InvalidTerms = "invalid-terms", "The order's terms conflict, or this market does not offer them.", "Nasdaq Rule 4702; PEARL Rule 516";
        NeedsManagedPort = "needs-managed-port", "Only a managed port offers that.", "Nasdaq Rule 4703";
        NotMarketMaker = "not-market-maker", "Only a market maker may enter it.", "Nasdaq Rule 4702(b)(7)";
        Lop = "lop", "Its limit is too far through the market.", "Nasdaq Rule 4757(c)";
        Collar = "collar", "It would trade or rest beyond its collar.", "Nasdaq Rule 4703(d)";
        NoPegPrice = "no-peg-price", "There is no price to peg to.", "Nasdaq Rule 4703(d)";
        CrossedMarket = "crossed-market", "A crossed market has no midpoint.", "BX Rule 4703(d)";
        MidpointMoved = "midpoint-moved", "The midpoint moved behind a peg that is priced once.", "BX Rule 4703(d)";
        MidpointPostOnlyPrice = "midpoint-post-only-price", "It would be priced at $1.00 or less.", "Nasdaq Rule 4702(b)(5)";
        NoMarket = "no-market", "A market order found no quote on the far side.", "Nasdaq Rule 4703(d); PEARL Rule 519";
        WouldLock = "would-lock", "It has no price at which to rest without locking a quote.", "Regulation NMS Rule 610(d); BX Rule 4770(d)";
        Slide = "slide", "The quote that held it back moved away, and its port cancels then.", "Nasdaq Rule 4702(b)";
        CrossedByAway = "crossed-by-away", "An away quote reached past its hidden price.", "BX Rule 4770(d), footnote 11 of SR-BX-2016-069";
        ImpermissiblePrice = "impermissible-price", "Its price is off the nickel and no longer the midpoint.", "BX Rule 4770(d)";
        RepriceLimit = "reprice-limit", "It was repriced too often.", "Nasdaq Rule 4756(a)";
        CrossEnded = "cross-ended", "Its cross is over.", "Nasdaq Rules 4752 to 4754";
        Routed = "routed", "It cannot be replaced while it is at an away market.", "Nasdaq Rule 4758";
        PriceProtection = "price-protection", "It would trade or rest beyond its protection limit.", "PEARL Rule 515(c)";
        ProtectionSweep = "protection-sweep", "Trading stopped with its protection limit short of its own.", "PEARL Rule 515, Interpretation .02";
        OrderMonitor = "order-monitor", "Its limit is too far through the market.", "PEARL Rule 519";
        NotAppointed = "not-appointed", "A market maker's GTC order needs an appointment to the class.", "MIAX Options Rule 605";
        StaleQuotes = "stale-quotes", "Nothing is pegged to a quote that is known to be stale.", "Venue policy";
        Supervisory = "supervisory", "The operator cancelled it.", "Venue operator";
        PortDisabled = "port-disabled", "Its port is disabled.", "Port setting";
        JournalFull = "journal-full", "New orders are stopped until the journal has room.", "Venue limit";
        RateLimit = "rate-limit", "Its port sent too many messages.", "Port setting";
        SizeLimit = "size-limit", "It is larger than its port allows.", "Port setting";
        ValueLimit = "value-limit", "It is worth more than its port allows.", "Port setting";
        OpenOrderLimit = "open-order-limit", "Its port has too many open orders.", "Port setting";
        RouteLost = "route-lost", "The broker did not say in time what became of it at an away market.", "Venue policy";
    }
}

reasons! {
    /// Why an order rests at the prices that it does.
    Basis {
        Limit = "limit", "At its limit.", "Nasdaq Rule 4702; PEARL Rule 516";
        Peg = "peg", "Where its peg puts it.", "Nasdaq Rule 4703(d)";
        AwayQuote = "away-quote", "Held back by an away quote.", "Nasdaq Rule 4702(b); PEARL Rule 515(d)";
        OwnQuote = "own-quote", "Shown behind an order of ours that it has not traded with.", "Regulation NMS Rule 610(d)";
        PostOnly = "post-only", "A tick behind an order that it may not take.", "Nasdaq Rule 4702(b)(4); PEARL Rule 515(g)";
        TickPilot = "tick-pilot", "Kept inside an away quote in Test Group Three.", "BX Rule 4770(d)";
        Band = "band", "At a price band.", "Limit Up-Limit Down Plan";
        ShortSale = "short-sale", "A tick above the national best bid.", "Regulation SHO Rule 201";
        Protection = "protection", "At its protection limit.", "PEARL Rule 515(c)";
    }
}
