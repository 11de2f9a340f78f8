//! The `[[equity]]` and `[[option_class]]` tables.

use insidequote_feed::files::instruments as list;
use insidequote_feed::opra::{Expiry, Right, SeriesKey};
use insidequote_matching::{
    Date, EquityRules, Firm, Grid, Margin, OptionRules, PilotGroup, Price, Quantity, Ticks, Tier,
};
use serde::{Deserialize, Serialize};

use super::values::{Bounded, Day, Dollars, FirmId, Percent, raised};
use crate::record::{Name, SeriesName};

/// Whose rules a stock trades under.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Market {
    /// The Nasdaq Stock Market's.
    #[default]
    Nasdaq,
    /// Nasdaq BX's.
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
    #[serde(deserialize_with = "raised")]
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
    /// A row of a list. It trades under `market`'s rules unless it names its own.
    pub(super) fn from_row(row: &list::Equity, market: Market) -> Result<Self, String> {
        let round_lot =
            row.round_lot.map(|lot| i64::try_from(lot.0).unwrap_or(i64::MAX).try_into());
        let equity = Self {
            symbol: row.symbol.to_string().parse()?,
            rules: row.rules.map_or(market, |rules| match rules {
                list::Rules::Nasdaq => Market::Nasdaq,
                list::Rules::Bx => Market::Bx,
            }),
            pilot: row.pilot_group.map(|group| Bounded(group as u32)),
            tier: row.tier.map(|tier| Bounded(tier as u32 + 1)),
            round_lot: round_lot.transpose().map_err(|why| format!("the round lot {why}"))?,
            tick: None,
            prior_close: row.prior_close.map(exact).transpose()?.map(Dollars),
            lop: None,
            lop_margin: None,
            collar: None,
            cross_range: None,
            midpoint_when_crossed: None,
        };
        equity.rules().map(|_| equity)
    }

    /// Its own margin for Limit Order Protection, whether or not that is on.
    pub(crate) fn lop_margin(&self) -> Option<Margin> {
        self.lop_margin.map(Margin::from)
    }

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
        let margin = self.lop_margin().or(base.limit_order_protection);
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
pub(super) enum Increments {
    PennyAll,
    #[default]
    Penny,
    Nickel,
}

#[derive(Clone, Copy, Debug, Deserialize)]
struct Underlying(#[serde(deserialize_with = "raised")] Name<8>);

/// The options with one root. A put and a call are listed for every expiry and strike.
#[derive(Clone, Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct OptionClass {
    #[serde(deserialize_with = "raised")]
    pub(crate) root: Name<5>,
    underlying: Option<Underlying>,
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
    /// The series that lists add.
    #[serde(skip)]
    pub(super) listed: Vec<SeriesName>,
}

impl OptionClass {
    /// As a table with no other key.
    pub(super) fn plain(root: Name<5>, increments: Increments) -> Self {
        Self {
            root,
            underlying: None,
            increments,
            protection: None,
            valid_width: None,
            monitor: None,
            gtc_needs_appointment: false,
            appointed: Vec::new(),
            expiries: Vec::new(),
            strikes: Vec::new(),
            listed: Vec::new(),
        }
    }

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
        self.underlying.map_or_else(|| self.root.widened(), |named| named.0)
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
        let grid = self.expiries.iter().flat_map(|&Day(expiry)| {
            let both =
                move |&Dollars(strike)| [false, true].map(|put| SeriesName { expiry, put, strike });
            self.strikes.iter().flat_map(both)
        });
        grid.chain(self.listed.iter().copied())
    }
}

/// The root and the rest of an OCC name.
pub(crate) fn series_name(key: &SeriesKey) -> Result<(Name<5>, SeriesName), String> {
    let Expiry { year, month, day } = key.expiry();
    let strike = exact(key.strike()).map_err(|why| format!("{key}: {why}"))?;
    let name =
        SeriesName { expiry: Date { year, month, day }, put: key.right() == Right::Put, strike };
    Ok((key.root().to_string().parse()?, name))
}

fn exact(price: insidequote_feed::Price) -> Result<Price, String> {
    let fitting = price.to_decimal(4).and_then(Price::from_ten_thousandths);
    fitting.filter(|&price| price > Price::ZERO).ok_or_else(|| {
        format!("{price} is not a multiple of $0.0001 above zero and up to {}", Price::MAX)
    })
}
