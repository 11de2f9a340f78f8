//! Holding expectations against what happened.

use std::fmt::Display;

use insidequote_matching::{Command, Imbalance, OrderType, Peg, Price, Side};

use super::ledger::{Chain, State};
use super::venue::Venue;
use crate::error::Checked;
use crate::expectation::{Expectation, ImbalanceFact, OrderFact, Status, or_dash};

/// What was expected and what was found, if they differ.
type Mismatch = Option<[String; 2]>;

impl Venue {
    pub(super) fn check(&mut self, expectation: &Expectation) -> Checked<Mismatch> {
        Ok(match expectation {
            Expectation::Order { id, facts } => {
                let chain = self.ledger.orders.get(id)?;
                compare_facts(facts, |fact| order_fact(fact, chain, self.prices(chain)))
            }
            Expectation::Fills { id, fills } => compare(fills, &self.ledger.orders.get(id)?.fills),
            Expectation::Nbbo { symbol, bid, offer } => {
                let instrument = self.listing(symbol)?.instrument;
                let found = Side::BOTH.map(|side| self.matcher.national(instrument, side));
                compare(&[*bid, *offer].map(or_dash), &found.map(or_dash))
            }
            Expectation::Book { symbol, side, orders } => {
                compare(orders, &self.ledger.book(self.listing(symbol)?.instrument, *side))
            }
            Expectation::Imbalance { symbol, cross, facts } => {
                let instrument = self.equity(symbol)?.instrument;
                self.apply(Command::Imbalance { instrument, cross: *cross })?;
                let message = self.ledger.imbalance.take().ok_or("no such cross is coming")?;
                compare_facts(facts, |fact| imbalance_fact(fact, &message))
            }
        })
    }

    /// Ranked and displayed. An order that waits counts as resting at its limit.
    fn prices(&self, chain: &Chain) -> (Option<Price>, Option<Price>) {
        match (chain.state, self.matcher.order(chain.key).map(|order| order.terms)) {
            (State::Resting(priced), _) => (Some(priced.ranked), priced.displayed),
            (State::Waiting, Some(terms)) => {
                let hidden = terms.peg == Some(Peg::Midpoint)
                    || matches!(terms.kind, OrderType::NonDisplayed | OrderType::MidpointPostOnly);
                (terms.limit, terms.limit.filter(|_| !hidden))
            }
            _ => (None, None),
        }
    }
}

/// The true value of the same key as `asked`.
fn order_fact(
    asked: OrderFact,
    chain: &Chain,
    (ranked, displayed): (Option<Price>, Option<Price>),
) -> OrderFact {
    let (status, reason) = match chain.state {
        State::Waiting | State::Resting(_) => (Status::Resting, None),
        State::Parked => (Status::Parked, None),
        State::Routed(_) => (Status::Routed, None),
        State::Filled => (Status::Filled, None),
        State::Cancelled(reason) => (Status::Cancelled, Some(reason)),
        State::Rejected(reason) => (Status::Rejected, Some(reason)),
    };
    match asked {
        OrderFact::Status(_) => OrderFact::Status(status),
        OrderFact::Rank(_) => OrderFact::Rank(ranked),
        OrderFact::Display(_) => OrderFact::Display(displayed),
        OrderFact::Open(_) => OrderFact::Open(chain.open),
        OrderFact::Filled(_) => OrderFact::Filled(chain.fills.iter().map(|it| it.quantity).sum()),
        OrderFact::Protection(_) => OrderFact::Protection(chain.guard),
        OrderFact::Routed(_) => OrderFact::Routed(chain.routed()),
        OrderFact::Reason(_) => OrderFact::Reason(reason),
    }
}

fn imbalance_fact(asked: ImbalanceFact, message: &Imbalance) -> ImbalanceFact {
    let (side, surplus) = message.surplus.unzip();
    match asked {
        ImbalanceFact::Reference(_) => ImbalanceFact::Reference(message.reference_price),
        ImbalanceFact::Paired(_) => ImbalanceFact::Paired(message.paired),
        ImbalanceFact::Side(_) => ImbalanceFact::Side(side),
        ImbalanceFact::Surplus(_) => ImbalanceFact::Surplus(surplus.unwrap_or_default()),
        ImbalanceFact::Near(_) => ImbalanceFact::Near(message.near_price),
        ImbalanceFact::Far(_) => ImbalanceFact::Far(message.far_price),
    }
}

/// Names only the facts that are wrong.
fn compare_facts<T: Copy + PartialEq + Display>(facts: &[T], truth: impl Fn(T) -> T) -> Mismatch {
    let pairs = facts.iter().map(|&fact| (fact, truth(fact)));
    let (expected, found): (Vec<_>, Vec<_>) = pairs.filter(|(fact, truth)| fact != truth).unzip();
    compare(&expected, &found)
}

fn compare<T: PartialEq + Display>(expected: &[T], found: &[T]) -> Mismatch {
    let spell = |values: &[T]| match values {
        [] => "none".into(),
        _ => values.iter().map(T::to_string).collect::<Vec<_>>().join(" "),
    };
    (expected != found).then(|| [spell(expected), spell(found)])
}
