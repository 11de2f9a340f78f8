//! An equity case seen in a mirror: buys for sells, and prices reflected.
//!
//! The mirror stands at the middle of the case's first two-sided quote, or else at its first
//! limit, moved so that nickels reflect to nickels. Only the statements change, not their text.

use insidequote_matching::{Bands, Price};
use insidequote_scenario::{
    Action, Case, Expectation, ImbalanceFact, Line, Lot, OrderFact, Scenario, Setup, Statement,
};
use rust_decimal::Decimal;

/// Ends the title of a case whose rule is not symmetric.
const NOT_SYMMETRIC: &str = "(not mirrored)";

/// The symmetric equity cases, each with its own reflection of the preamble.
pub(crate) fn scenario(original: &Scenario) -> Scenario {
    let reflected = |case: &Case| {
        let mut lines = [&original.preamble[..], &case.lines].concat();
        let is_option = |it: &Line| matches!(it.statement, Statement::Setup(Setup::Class { .. }));
        if case.title.ends_with(NOT_SYMMETRIC) || lines.iter().any(is_option) {
            return None;
        }
        let mirror = Mirror::for_lines(&lines);
        lines.iter_mut().for_each(|line| mirror.statement(&mut line.statement));
        Some(Case { lines, ..case.clone() })
    };
    let cases = original.cases.iter().filter_map(reflected).collect();
    Scenario { file: original.file.clone(), preamble: Vec::new(), cases }
}

/// A price and its reflection add up to this.
struct Mirror(Decimal);

impl Mirror {
    fn for_lines(lines: &[Line]) -> Self {
        let quote = lines.iter().find_map(|line| match line.statement {
            Statement::Action(Action::Quote { bid, offer, .. }) => Some([bid?.price, offer?.price]),
            _ => None,
        });
        let limit = lines.iter().find_map(|line| match &line.statement {
            Statement::Action(Action::Enter(order)) => Some([order.terms.limit?; 2]),
            _ => None,
        });
        let [low, high] = quote.or(limit).unwrap_or([Price::cents(1_000); 2]).map(Decimal::from);
        let nickel = Decimal::new(5, 2);
        Self(((low + high) / nickel).round() * nickel)
    }

    fn price(&self, price: &mut Price) {
        // Zero stands for a price that no order could carry, on either side.
        if *price != Price::ZERO {
            *price = (self.0 - Decimal::from(*price)).try_into().expect("a symmetric case");
        }
    }

    fn prices<'a>(&self, prices: impl IntoIterator<Item = &'a mut Price>) {
        prices.into_iter().for_each(|price| self.price(price));
    }

    fn lots<'a>(&self, lots: impl IntoIterator<Item = &'a mut Lot>) {
        self.prices(lots.into_iter().map(|lot| &mut lot.price));
    }

    fn statement(&self, statement: &mut Statement) {
        match statement {
            Statement::Setup(Setup::Equity { rules, .. }) => self.prices(&mut rules.prior_close),
            Statement::Setup(_) => {}
            Statement::Action(action) => self.action(action),
            Statement::Repeat(_, actions) => actions.iter_mut().for_each(|it| self.action(it)),
            Statement::Expect(expectation) => self.expectation(expectation),
        }
    }

    fn action(&self, action: &mut Action) {
        match action {
            Action::Quote { bid, offer, .. } => {
                std::mem::swap(bid, offer);
                self.lots(bid.iter_mut().chain(offer));
            }
            Action::Bands { bands: Some(Bands { lower, upper }), .. } => {
                std::mem::swap(lower, upper);
                self.prices([lower, upper]);
            }
            Action::LastSale { price, .. } => self.price(price),
            Action::Enter(order) => {
                let terms = &mut order.terms;
                terms.side = terms.side.opposite();
                self.prices(terms.limit.iter_mut().chain(&mut terms.discretion));
            }
            Action::Replace { limit: price, .. } | Action::AwayFill { price, .. } => {
                self.prices(price);
            }
            Action::CancelAll { side, .. } => *side = side.map(|side| side.opposite()),
            Action::Bands { bands: None, .. }
            | Action::Mark { .. }
            | Action::Stale { .. }
            | Action::Restore
            | Action::Phase { .. }
            | Action::Time(_)
            | Action::Date(_)
            | Action::PriceTest { .. }
            | Action::Cancel { .. } => {}
        }
    }

    fn expectation(&self, expectation: &mut Expectation) {
        match expectation {
            Expectation::Order { facts, .. } => facts.iter_mut().for_each(|fact| match fact {
                OrderFact::Rank(price)
                | OrderFact::Display(price)
                | OrderFact::Protection(price) => {
                    self.prices(price);
                }
                OrderFact::Routed(lot) => self.lots(lot),
                _ => {}
            }),
            Expectation::Fills { fills, .. } => self.lots(fills),
            Expectation::Nbbo { bid, offer, .. } => {
                std::mem::swap(bid, offer);
                self.prices(bid.iter_mut().chain(offer));
            }
            Expectation::Book { side, orders, .. } => {
                *side = side.opposite();
                self.lots(orders.iter_mut().map(|shown| &mut shown.lot));
            }
            Expectation::Imbalance { facts, .. } => facts.iter_mut().for_each(|fact| match fact {
                ImbalanceFact::Reference(price)
                | ImbalanceFact::Near(price)
                | ImbalanceFact::Far(price) => {
                    self.prices(price);
                }
                ImbalanceFact::Side(side) => *side = side.map(|side| side.opposite()),
                ImbalanceFact::Paired(_) | ImbalanceFact::Surplus(_) => {}
            }),
        }
    }
}
