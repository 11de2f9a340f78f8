//! The sums behind a decision, worked from the recorded market. Where the figures that the rule
//! used are not at hand, there is no sum, and the reason's own sentence serves.

use insidequote_matching::{
    Basis, Margin, Offset, OrderType, Peg, Price, Priced, Reason, Rules, Side,
};
use rust_decimal::Decimal;

use super::sentences::Scene;

/// The words that a sentence needs for one side.
struct Words {
    far: &'static str,
    near: &'static str,
    beyond: &'static str,
    toward: &'static str,
}

const BUY: Words = Words { far: "offer", near: "bid", beyond: "above", toward: "plus" };
const SELL: Words = Words { far: "bid", near: "offer", beyond: "below", toward: "minus" };

fn dollars(amount: Decimal) -> Decimal {
    let mut amount = amount.normalize();
    amount.rescale(amount.scale().max(2));
    amount
}

impl Scene<'_> {
    fn side(&self) -> Side {
        self.order.asked.terms.side
    }

    fn words(&self) -> Words {
        if self.side() == Side::Buy { BUY } else { SELL }
    }

    fn far(&self) -> Option<Price> {
        self.market.nbbo.side(self.side().opposite()).map(|best| best.price)
    }

    /// Such as `11.00, the offer of 10.00 plus 10%`. `pick` chooses between the margin's two parts.
    fn threshold(&self, margin: Margin, pick: fn(Decimal, Decimal) -> Decimal) -> Option<String> {
        let (far, Words { far: name, toward, .. }) = (self.far()?, self.words());
        let percent = Decimal::from(margin.rate) * Decimal::ONE_HUNDRED;
        let share = Decimal::from(far) * Decimal::from(margin.rate);
        let distance = pick(share, margin.amount.into());
        let how = if distance == share {
            format!("{}%", percent.normalize())
        } else {
            format!("${}", margin.amount)
        };
        let signed = if self.side() == Side::Buy { distance } else { -distance };
        Some(format!(
            "{}, the {name} of {far} {toward} {how}",
            dollars((Decimal::from(far) + signed).max(Decimal::ZERO))
        ))
    }

    pub(super) fn guard(&self, price: Price) -> String {
        let (terms, words) = (&self.order.asked.terms, self.words());
        match self.rules {
            Some(Rules::Option(rules)) => {
                let ticks = terms.protection.unwrap_or(rules.default_protection).0;
                let rule = Reason::PriceProtection.rule();
                format!(
                    "Its protection limit is {price}: its reference price {} {ticks} ticks ({rule}).",
                    words.toward
                )
            }
            Some(Rules::Equity(rules)) => {
                let sum =
                    self.threshold(rules.collar, Decimal::max).unwrap_or_else(|| price.to_string());
                format!("Its collar is {sum} ({}).", Reason::Collar.rule())
            }
            None => format!("It may go no further than {price}."),
        }
    }

    /// Why it was rejected or cancelled, in figures.
    pub(super) fn reason_in_figures(&self, reason: Reason) -> Option<String> {
        let (limit, guard, nbbo) =
            (self.order.asked.terms.limit, self.order.guard, self.market.nbbo);
        let Words { far, beyond, .. } = self.words();
        Some(match (reason, self.rules?) {
            (Reason::Lop, Rules::Equity(rules)) => {
                format!(
                    "{} is {beyond} {}",
                    limit?,
                    self.threshold(rules.limit_order_protection?, Decimal::max)?
                )
            }
            (Reason::OrderMonitor, Rules::Option(rules)) => {
                let share = Decimal::from(self.far()?) * Decimal::from(rules.monitor.rate);
                let is_low = self.side() == Side::Buy && share < rules.monitor_floor.into();
                let sum = if is_low {
                    self.threshold(
                        Margin { amount: rules.monitor_floor, ..rules.monitor },
                        Decimal::max,
                    )
                } else {
                    self.threshold(rules.monitor, Decimal::min)
                };
                format!("{} is at or {beyond} {}", limit?, sum?)
            }
            (Reason::Collar, _) => {
                format!("it would have traded or rested {beyond} its collar of {}", guard?)
            }
            (Reason::PriceProtection, _) => {
                format!(
                    "it would have traded or rested {beyond} its protection limit of {}",
                    guard?
                )
            }
            (Reason::ProtectionSweep, _) => {
                let own =
                    limit.map_or("the market".into(), |limit| format!("its limit of {limit}"));
                format!("trading stopped with its protection limit of {} short of {own}", guard?)
            }
            (Reason::CrossedByAway, _) => {
                format!(
                    "the away {far} of {} reached its hidden price",
                    self.market.away.side(self.side().opposite())?
                )
            }
            (Reason::CrossedMarket, _) => {
                format!(
                    "the bid of {} is above the offer of {}, so there is no midpoint",
                    nbbo.bid?, nbbo.offer?
                )
            }
            (Reason::MidpointMoved, _) => format!("{} is now behind its price", self.midpoint()?.1),
            (Reason::InvalidPrice, _) => {
                let is_on_grid = match self.rules? {
                    Rules::Equity(rules) => rules.grid.contains(limit?),
                    Rules::Option(rules) => rules.grid.contains(limit?),
                };
                format!(
                    "{} is not on the tick grid",
                    limit.filter(|&limit| limit > Price::ZERO && !is_on_grid)?
                )
            }
            _ => return None,
        })
    }

    fn midpoint(&self) -> Option<(Decimal, String)> {
        let (bid, offer) = (self.market.nbbo.bid?.price, self.market.nbbo.offer?.price);
        let midpoint = dollars((Decimal::from(bid) + Decimal::from(offer)) / Decimal::TWO);
        Some((midpoint, format!("the midpoint of {bid} and {offer}, {midpoint},")))
    }

    /// Why it rests where it does, in figures.
    pub(super) fn basis_in_figures(&self, priced: &Priced) -> Option<String> {
        let (terms, words) = (&self.order.asked.terms, self.words());
        Some(match priced.basis {
            Basis::AwayQuote | Basis::TickPilot => {
                let quote = self.market.away.side(self.side().opposite())?;
                let own = terms.limit.map_or("it".into(), |limit| format!("its limit of {limit}"));
                let group = if priced.basis == Basis::TickPilot {
                    ", and Group 3 keeps it inside"
                } else {
                    ""
                };
                format!("{own} would lock or cross the away {} of {quote}{group}", words.far)
            }
            Basis::Band => {
                let bands = self.market.bands?;
                format!("the price bands are {} to {}", bands.lower, bands.upper)
            }
            Basis::ShortSale => {
                format!("a short sale must be above the bid of {}", self.market.nbbo.bid?)
            }
            Basis::Peg if terms.limit == Some(priced.ranked) => "its limit caps its peg".into(),
            Basis::Peg => self.peg(priced.ranked)?,
            _ => return None,
        })
    }

    /// Only a sum that gives the ranked price is told: a peg's reference leaves out our own pegs.
    fn peg(&self, ranked: Price) -> Option<String> {
        let (terms, words) = (&self.order.asked.terms, self.words());
        let (side, name) = match (terms.kind, terms.peg) {
            (OrderType::MidpointPostOnly, _) | (_, Some(Peg::Midpoint)) => {
                let (_, sum) =
                    self.midpoint().filter(|&(midpoint, _)| midpoint == ranked.into())?;
                return Some(format!("{sum} is its peg"));
            }
            (_, Some(Peg::Primary)) => (self.side(), words.near),
            (_, Some(Peg::Market)) => (self.side().opposite(), words.far),
            _ => return None,
        };
        let offset: Decimal = terms.offset.to_string().parse().ok()?;
        let signed = if self.side() == Side::Buy { offset } else { -offset };
        let candidates = [self.market.away.side(side), self.market.nbbo.side(side)];
        let best = candidates
            .into_iter()
            .flatten()
            .find(|best| Decimal::from(best.price) + signed == ranked.into())?;
        Some(match signed.is_sign_negative() {
            _ if terms.offset == Offset::ZERO => format!("it is pegged to the {name} of {best}"),
            true => format!("it is pegged to the {name} of {best} minus {}", signed.abs()),
            false => format!("it is pegged to the {name} of {best} plus {signed}"),
        })
    }
}
