//! What a member asks of an order.

use serde::{Deserialize, Serialize};

use crate::units::{Offset, Price, Quantity, Side, Ticks, Timestamp};

/// The order types of Nasdaq Rule 4702. Options use the default and [`OrderType::PostOnly`].
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum OrderType {
    /// Ranked at an away quote that it would lock, and shown a tick behind.
    #[default]
    PriceToComply,
    /// Attributed; ranked and shown a tick behind an away quote that it would lock.
    PriceToDisplay,
    /// Never shown.
    NonDisplayed,
    /// Meant to rest rather than take.
    PostOnly,
    /// A midpoint peg that takes only at a better price.
    MidpointPostOnly,
    /// Shown a set percentage behind the market.
    MarketMakerPeg,
}

/// The price that a pegged order follows (Nasdaq Rule 4703(d)).
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Peg {
    /// The best price on its own side.
    Primary,
    /// The best price on the far side.
    Market,
    /// Halfway between the two.
    Midpoint,
}

/// How long an order lives, and in which sessions it trades.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum TimeInForce {
    /// Market hours, today.
    #[default]
    Day,
    /// Whatever cannot trade at once is cancelled.
    Ioc,
    /// Pre-market, market hours and post-market, today.
    SystemHours,
    /// As [`TimeInForce::SystemHours`], but no later than this.
    Until(Timestamp),
    /// Market hours, every day, until cancelled.
    Gtc,
}

/// A single-price auction.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Cross {
    /// At the start of market hours.
    Open,
    /// At the end of a halt.
    Halt,
    /// At the end of market hours.
    Close,
}

/// A promise by the member that it has swept the away markets itself.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Iso {
    /// Of the better-priced quotes.
    Plain,
    /// Of the equally priced quotes too, as Trade-at requires.
    TradeAt,
}

/// How a sale is marked under Regulation SHO.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Marking {
    /// A buy, or a sale of shares that the seller owns.
    #[default]
    Long,
    /// Subject to the price test.
    Short,
    /// A short sale that the price test does not restrict.
    ShortExempt,
}

/// The capacity in which the member acts. It is reported back, and no rule reads it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Role {
    /// For a customer.
    #[default]
    Agency,
    /// For itself.
    Principal,
    /// For itself, against a customer's order.
    Riskless,
    /// None of those.
    Other,
}

/// An order's instructions. The default is a day order with no attributes.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Terms {
    /// Buy or sell.
    pub side: Side,
    /// In a replace, the total of the whole chain, fills included.
    pub quantity: Quantity,
    /// `None` is a market order, or a peg without a limit.
    pub limit: Option<Price>,
    /// The order type.
    pub kind: OrderType,
    /// How long it lives.
    pub time_in_force: TimeInForce,
    /// Whether a sale is short.
    pub marking: Marking,
    /// The member's capacity.
    pub role: Role,
    /// What its price follows.
    pub peg: Option<Peg>,
    /// A Primary or Market peg's distance from its reference.
    pub offset: Offset,
    /// The far end of the hidden range in which it takes liquidity.
    pub discretion: Option<Price>,
    /// The size shown at a time; the rest is in reserve.
    pub show: Option<Quantity>,
    /// The least that it will trade.
    pub minimum: Option<Quantity>,
    /// Whether it is an intermarket sweep order.
    pub iso: Option<Iso>,
    /// Whether it may be sent to an away market.
    pub routable: bool,
    /// Whether market data names the firm.
    pub attributable: bool,
    /// The one auction that it is for.
    pub cross: Option<Cross>,
    /// An option order's price protection, in place of the class's default.
    pub protection: Option<Ticks>,
}

impl Terms {
    /// The peg that was asked for, or that the order type implies.
    pub(crate) fn pegging(&self) -> Option<Peg> {
        if self.kind == OrderType::MidpointPostOnly { Some(Peg::Midpoint) } else { self.peg }
    }

    pub(crate) fn is_pegged(&self) -> bool {
        self.pegging().is_some() || self.kind == OrderType::MarketMakerPeg
    }

    pub(crate) fn is_market(&self) -> bool {
        self.limit.is_none() && !self.is_pegged()
    }

    pub(crate) fn is_ioc(&self) -> bool {
        self.time_in_force == TimeInForce::Ioc
    }

    pub(crate) fn is_short(&self) -> bool {
        self.side == Side::Sell && self.marking == Marking::Short
    }

    /// Rule 4703(d) hides midpoint pegs, and Primary pegs with an offset unless attributable.
    pub(crate) fn is_displayed(&self) -> bool {
        let hidden_peg = match self.pegging() {
            Some(Peg::Midpoint) => true,
            Some(Peg::Primary) => self.offset != Offset::ZERO && !self.attributable,
            Some(Peg::Market) | None => false,
        };
        self.kind != OrderType::NonDisplayed && !hidden_peg
    }
}
