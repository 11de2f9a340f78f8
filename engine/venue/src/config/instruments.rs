//! The `[[equity]]` and `[[option_class]]` tables.

use insidequote_matching::{
    EquityRules, Firm, Grid, Margin, OptionRules, PilotGroup, Price, Quantity, Ticks, Tier,
};
use serde::Deserialize;

use super::values::{Bounded, Day, Dollars, FirmId, Percent};
use crate::record::{Name, SeriesName};

#[derive(Clone, Copy, Debug, Deserialize)]
#[serde(rename_all = "kebab-case")]
enum Market {
    Nasdaq,
    Bx,
}

#[derive(Clone, Copy, Debug, Deserialize)]
#[serde(deny_unknown_fields)]
struct MarginTable {
    percent: Percent,
    amount: Dollars,
}

impl From<MarginTable> for Margin {
    fn from(table: MarginTable) -> Self {
        Self { rate: table.percent.0, amount: table.amount.0 }
    }
}

/// A stock. What is left out is as its market had it in mid-2017.
#[derive(Clone, Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Equity {
    pub(crate) symbol: Name<8>,
    rules: Market,
    /// 0 is the control group.
    pilot: Option<Bounded<0, 3>>,
    tier: Option<Bounded<1, 2>>,
    round_lot: Option<Bounded<1, 999_999>>,
    tick: Option<Dollars>,
    prior_close: Option<Dollars>,
    lop: Option<bool>,
    lop_margin: Option<MarginTable>,
    collar: Option<MarginTable>,
    cross_range: Option<MarginTable>,
    midpoint_when_crossed: Option<bool>,
}

impl Equity {
    pub(crate) fn rules(&self) -> Result<EquityRules, String> {
        if self.symbol.as_str().starts_with('#') {
            return Err("a symbol cannot begin with #, which marks an option series".into());
        }
        if self.prior_close.is_some_and(|price| price.0 == Price::ZERO) {
            return Err("`prior_close` must be above zero".into());
        }
        let base = match self.rules {
            Market::Nasdaq => EquityRules::NASDAQ,
            Market::Bx => EquityRules::BX,
        };
        let groups = [PilotGroup::Control, PilotGroup::One, PilotGroup::Two, PilotGroup::Three];
        let mut rules = base.in_pilot(groups[self.pilot.map_or(0, |group| group.0 as usize)]);
        if let Some(Dollars(tick)) = self.tick {
            let grid = if rules.pilot == PilotGroup::Control {
                Grid::equity(tick)
            } else {
                Grid::uniform(tick)
            };
            rules.grid = grid.ok_or("`tick` must be a multiple of $0.0001 that divides $1")?;
        }
        rules.tier = if self.tier.is_some_and(|tier| tier.0 == 2) { Tier::Two } else { Tier::One };
        rules.round_lot = self.round_lot.map_or(base.round_lot, |lot| Quantity(lot.0));
        rules.prior_close = self.prior_close.map(|price| price.0);
        let margin = self.lop_margin.map(Margin::from).or(base.limit_order_protection);
        rules.limit_order_protection = margin.filter(|_| self.lop != Some(false));
        rules.collar = self.collar.map_or(base.collar, Margin::from);
        rules.cross_range = self.cross_range.map_or(base.cross_range, Margin::from);
        rules.midpoint_when_crossed =
            self.midpoint_when_crossed.unwrap_or(base.midpoint_when_crossed);
        Ok(rules)
    }
}

#[derive(Clone, Copy, Debug, Default, Deserialize)]
#[serde(rename_all = "kebab-case")]
enum Increments {
    PennyAll,
    #[default]
    Penny,
    Nickel,
}

/// The options with one root. A put and a call are listed for every expiry and strike.
#[derive(Clone, Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct OptionClass {
    pub(crate) root: Name<5>,
    underlying: Option<Name<8>>,
    #[serde(default)]
    increments: Increments,
    protection: Option<Bounded<0, 20>>,
    valid_width: Option<Dollars>,
    monitor: Option<MarginTable>,
    #[serde(default)]
    gtc_needs_appointment: bool,
    #[serde(default)]
    appointed: Vec<FirmId>,
    #[serde(default)]
    expiries: Vec<Day>,
    #[serde(default)]
    strikes: Vec<Dollars>,
}

impl OptionClass {
    pub(super) fn check(&self) -> Result<(), String> {
        let is_in_mills = |price: Price| {
            let whole = price.ten_thousandths();
            whole > 0
                && whole.is_multiple_of(10)
                && Price::from_ten_thousandths(whole.into()) == Some(price)
        };
        if let Some(Dollars(strike)) = self.strikes.iter().find(|strike| !is_in_mills(strike.0)) {
            return Err(format!("the strike {strike} is not a positive multiple of $0.001"));
        }
        match self.expiries.iter().find(|expiry| !(2000..2100).contains(&expiry.0.year)) {
            Some(Day(expiry)) => Err(format!("the expiry {expiry:?} is not from 2000 to 2099")),
            None => Ok(()),
        }
    }

    /// The root, unless the table names another stock.
    pub(crate) fn underlying(&self) -> Name<8> {
        self.underlying.unwrap_or_else(|| self.root.widened())
    }

    pub(crate) fn rules(&self) -> OptionRules {
        let mut rules = OptionRules::PEARL;
        rules.grid = match self.increments {
            Increments::PennyAll => Grid::PENNY_ALL,
            Increments::Penny => Grid::PENNY,
            Increments::Nickel => Grid::NICKEL,
        };
        rules.default_protection =
            self.protection.map_or(rules.default_protection, |ticks| Ticks(ticks.0 as u8));
        rules.valid_width = self.valid_width.map_or(rules.valid_width, |width| width.0);
        rules.monitor = self.monitor.map_or(rules.monitor, Margin::from);
        rules.gtc_needs_appointment = self.gtc_needs_appointment;
        rules
    }

    pub(crate) fn appointed(&self) -> impl Iterator<Item = Firm> {
        self.appointed.iter().map(|firm| firm.0)
    }

    pub(crate) fn series(&self) -> impl Iterator<Item = SeriesName> {
        self.expiries.iter().flat_map(|&Day(expiry)| {
            let both =
                move |&Dollars(strike)| [false, true].map(|put| SeriesName { expiry, put, strike });
            self.strikes.iter().flat_map(both)
        })
    }
}
