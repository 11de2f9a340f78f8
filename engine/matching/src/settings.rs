//! The figures in the rules, and the differences between markets, as data.

use std::time::Duration;

use serde::{Deserialize, Serialize};

use crate::units::{ClassId, Grid, Price, Quantity, Rate, Ticks};

/// The rules of one class of instruments.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Rules {
    /// Nasdaq or BX.
    Equity(EquityRules),
    /// MIAX PEARL.
    Option(OptionRules),
}

impl Rules {
    pub(crate) fn grid(&self) -> &Grid {
        match self {
            Self::Equity(rules) => &rules.grid,
            Self::Option(rules) => &rules.grid,
        }
    }

    /// The least size that makes a quote.
    pub(crate) fn round_lot(&self) -> Quantity {
        match self {
            Self::Equity(rules) => rules.round_lot,
            Self::Option(_) => Quantity(1),
        }
    }
}

/// A distance from a price: a share of it, or a fixed amount.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Margin {
    /// The share.
    pub rate: Rate,
    /// The amount.
    pub amount: Price,
}

impl Margin {
    const fn new(percent: u16, cents: u32) -> Self {
        Self { rate: Rate::basis_points(percent * 100), amount: Price::cents(cents) }
    }

    /// The greater of the two.
    pub(crate) fn greater(self, price: Price) -> Price {
        self.rate.of(price).max(self.amount)
    }
}

/// An equity's group in the Tick Size Pilot (BX Rule 4770).
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum PilotGroup {
    /// Unaffected.
    #[default]
    Control,
    /// Quoted in $0.05.
    One,
    /// Also traded in $0.05, midpoints excepted.
    Two,
    /// Also subject to Trade-at.
    Three,
}

/// An equity's tier in the limit up-limit down plan.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Tier {
    /// The most liquid stocks.
    #[default]
    One,
    /// The rest.
    Two,
}

/// Where a Market Maker Peg is shown, and how far it may drift.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct MakerSpread {
    /// The Designated Percentage.
    pub designated: Rate,
    /// The Defined Limit.
    pub defined_limit: Rate,
}

impl MakerSpread {
    const fn new(designated: u16, defined_limit: u16) -> Self {
        Self {
            designated: Rate::basis_points(designated),
            defined_limit: Rate::basis_points(defined_limit),
        }
    }
}

/// An equity's rules. Start from [`EquityRules::NASDAQ`] or [`EquityRules::BX`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct EquityRules {
    /// Valid prices.
    pub grid: Grid,
    /// The least size that makes a quote.
    pub round_lot: Quantity,
    /// Set with [`EquityRules::in_pilot`], which also sets the grid.
    pub pilot: PilotGroup,
    /// Chooses the Market Maker Peg's percentages.
    pub tier: Tier,
    /// Yesterday's close, adjusted for corporate actions.
    pub prior_close: Option<Price>,
    /// Limit Order Protection's margin; `None` switches it off.
    pub limit_order_protection: Option<Margin>,
    /// The collar on pegs and market orders.
    pub collar: Margin,
    /// The gain for which a Post-Only order at $1 or more takes liquidity.
    pub post_only_gain: Price,
    /// Under $1, it takes for a gain above this: the fee paid plus the rebate forgone.
    pub post_only_sub_dollar_cost: Rate,
    /// Whether Midpoint Peg Post-Only orders are accepted.
    pub midpoint_post_only: bool,
    /// Price midpoint pegs even in a crossed market, as SR-NASDAQ-2016-155 describes.
    pub midpoint_when_crossed: bool,
    /// Whether there are opening and closing crosses.
    pub open_and_close_crosses: bool,
    /// How far from our quote those crosses may print.
    pub cross_range: Margin,
    /// Market Maker Peg in Tier 1.
    pub maker_tier_one: MakerSpread,
    /// The same near the open and the close.
    pub maker_tier_one_wide: MakerSpread,
    /// Market Maker Peg in Tier 2.
    pub maker_tier_two: MakerSpread,
    /// The same under $1.
    pub maker_tier_two_sub_dollar: MakerSpread,
    /// The reprice at which a Primary or Market Maker peg is cancelled.
    pub peg_reprice_limit: u16,
    /// The reprice at which any other order is cancelled.
    pub reprice_limit: u16,
    /// The shares that make a block, which Trade-at exempts.
    pub block_size: Quantity,
    /// The value that makes a block.
    pub block_value: Price,
}

impl EquityRules {
    /// The Nasdaq Stock Market in mid-2017.
    pub const NASDAQ: Self = Self {
        grid: Grid::EQUITY,
        round_lot: Quantity(100),
        pilot: PilotGroup::Control,
        tier: Tier::One,
        prior_close: None,
        limit_order_protection: Some(Margin::new(10, 50)),
        collar: Margin::new(5, 25),
        post_only_gain: Price::cents(1),
        post_only_sub_dollar_cost: Rate::basis_points(30),
        midpoint_post_only: true,
        midpoint_when_crossed: false,
        open_and_close_crosses: true,
        cross_range: Margin::new(10, 50),
        maker_tier_one: MakerSpread::new(800, 950),
        maker_tier_one_wide: MakerSpread::new(2_000, 2_150),
        maker_tier_two: MakerSpread::new(2_800, 2_950),
        maker_tier_two_sub_dollar: MakerSpread::new(3_000, 3_150),
        peg_reprice_limit: 1_000,
        reprice_limit: 10_000,
        block_size: Quantity(5_000),
        block_value: Price::cents(10_000_000),
    };

    /// Nasdaq BX in mid-2017: every way in which it differs.
    pub const BX: Self = Self {
        post_only_gain: Price::ZERO,
        midpoint_post_only: false,
        open_and_close_crosses: false,
        ..Self::NASDAQ
    };

    /// The times of day between which Tier 1 Market Maker Pegs are at their narrowest.
    pub(crate) const MAKER_NARROW_HOURS: [Duration; 2] =
        [Duration::from_mins(9 * 60 + 45), Duration::from_mins(15 * 60 + 35)];

    /// These rules for a stock in `group` of the Tick Size Pilot.
    #[must_use]
    pub fn in_pilot(self, group: PilotGroup) -> Self {
        let nickels = Grid::uniform(Price::cents(5)).filter(|_| group != PilotGroup::Control);
        Self { pilot: group, grid: nickels.unwrap_or(self.grid), ..self }
    }
}

/// An option class's rules. Start from [`OptionRules::PEARL`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct OptionRules {
    /// Valid prices.
    pub grid: Grid,
    /// The equity whose halts are also this class's.
    pub underlying: Option<ClassId>,
    /// Price protection for orders that choose none.
    pub default_protection: Ticks,
    /// The most price protection that an order may choose.
    pub max_protection: Ticks,
    /// The widest NBBO on which a series with locked or crossed orders opens.
    pub valid_width: Price,
    /// The order monitor rejects from the lesser of these through the market.
    pub monitor: Margin,
    /// Its margin for buys against a low offer, and the bid at or under which all sells pass.
    pub monitor_floor: Price,
    /// With no bid, the highest offer at which a market sell is accepted.
    pub no_bid_offer: Price,
    /// Whether a market maker needs an appointment to the class to enter GTC orders.
    pub gtc_needs_appointment: bool,
}

impl OptionRules {
    /// MIAX PEARL in mid-2017.
    pub const PEARL: Self = Self {
        grid: Grid::PENNY,
        underlying: None,
        default_protection: Ticks(2),
        max_protection: Ticks(20),
        valid_width: Price::cents(500),
        monitor: Margin::new(50, 250),
        monitor_floor: Price::cents(25),
        no_bid_offer: Price::cents(10),
        gtc_needs_appointment: false,
    };
}
