//! What a scenario can expect. Each fact displays as it is written.

use std::fmt;

use insidequote_matching::{Cross, Firm, Price, Quantity, Reason, Side, Volume};

use crate::statement::Lot;

/// Something that should now be true.
#[derive(Clone, Debug, PartialEq, Eq)]
#[expect(missing_docs, reason = "each variant's text covers its fields")]
pub enum Expectation {
    /// The order has these values.
    Order { id: String, facts: Vec<OrderFact> },
    /// These are all the order's executions so far.
    Fills { id: String, fills: Vec<Lot> },
    /// The national best bid and offer.
    Nbbo { symbol: String, bid: Option<Price>, offer: Option<Price> },
    /// Market data shows just these on one side, by price and then by time.
    Book { symbol: String, side: Side, orders: Vec<Shown> },
    /// An imbalance message for the cross would have these values.
    Imbalance { symbol: String, cross: Cross, facts: Vec<ImbalanceFact> },
}

/// Where an order is in its life.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Status {
    /// On the book, or waiting for its cross or its session.
    Resting,
    /// Off the book until there is a valid midpoint.
    Parked,
    /// At an away venue.
    Routed,
    /// Its last shares traded.
    Filled,
    /// Its last shares were cancelled.
    Cancelled,
    /// Never accepted.
    Rejected,
}

impl Status {
    /// In the order of the variants.
    pub(crate) const WORDS: [(&str, Self); 6] = [
        ("resting", Self::Resting),
        ("parked", Self::Parked),
        ("routed", Self::Routed),
        ("filled", Self::Filled),
        ("cancelled", Self::Cancelled),
        ("rejected", Self::Rejected),
    ];
}

/// One value of an order.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum OrderFact {
    /// Where it is in its life.
    Status(Status),
    /// Its ranked price.
    Rank(Option<Price>),
    /// Its displayed price.
    Display(Option<Price>),
    /// What is left.
    Open(Quantity),
    /// What has traded, here and away.
    Filled(Quantity),
    /// Its price protection limit, or an equity order's collar.
    Protection(Option<Price>),
    /// What is at an away venue.
    Routed(Option<Lot>),
    /// Why it was cancelled or rejected.
    Reason(Option<Reason>),
}

/// One value of an imbalance message.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ImbalanceFact {
    /// The reference price.
    Reference(Option<Price>),
    /// The shares that would trade there.
    Paired(Volume),
    /// The side with shares left over.
    Side(Option<Side>),
    /// How many.
    Surplus(Volume),
    /// The price if the cross ran now.
    Near(Option<Price>),
    /// The price if only orders for the cross took part.
    Far(Option<Price>),
}

/// An order as market data shows it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Shown {
    /// Its displayed size and price.
    pub lot: Lot,
    /// The firm that it is attributed to.
    pub firm: Option<Firm>,
}

/// The value, or `-` for none.
pub(crate) fn or_dash(value: Option<impl fmt::Display>) -> String {
    value.map_or_else(|| "-".into(), |value| value.to_string())
}

pub(crate) fn side_word(side: Side) -> &'static str {
    match side {
        Side::Buy => "buy",
        Side::Sell => "sell",
    }
}

impl fmt::Display for OrderFact {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match *self {
            Self::Status(status) => write!(f, "status={}", Status::WORDS[status as usize].0),
            Self::Rank(price) => write!(f, "rank={}", or_dash(price)),
            Self::Display(price) => write!(f, "display={}", or_dash(price)),
            Self::Open(quantity) => write!(f, "open={quantity}"),
            Self::Filled(quantity) => write!(f, "filled={quantity}"),
            Self::Protection(price) => write!(f, "protection={}", or_dash(price)),
            Self::Routed(lot) => write!(f, "routed={}", or_dash(lot)),
            Self::Reason(reason) => write!(f, "reason={}", or_dash(reason)),
        }
    }
}

impl fmt::Display for ImbalanceFact {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match *self {
            Self::Reference(price) => write!(f, "reference={}", or_dash(price)),
            Self::Paired(volume) => write!(f, "paired={volume}"),
            Self::Side(side) => write!(f, "side={}", or_dash(side.map(side_word))),
            Self::Surplus(volume) => write!(f, "surplus={volume}"),
            Self::Near(price) => write!(f, "near={}", or_dash(price)),
            Self::Far(price) => write!(f, "far={}", or_dash(price)),
        }
    }
}

impl fmt::Display for Shown {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.lot.fmt(f)?;
        self.firm.map_or(Ok(()), |firm| write!(f, "/{firm:?}"))
    }
}
