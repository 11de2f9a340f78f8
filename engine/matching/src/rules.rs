//! The questions that the mechanics put to the rules, passed on to equities or options.

use crate::book::{Order, Status};
use crate::common::trade_through::Protected;
use crate::common::{Admitted, Standing, require};
use crate::equities::{self, minimum_quantity};
use crate::market::{Market, View};
use crate::options;
use crate::placement::{Placement, Verdict};
use crate::port::Port;
use crate::reason::Reason;
use crate::settings::Rules;
use crate::terms::{Iso, Terms};
use crate::units::{Price, Quantity};

#[inline]
pub(crate) fn admit(
    terms: &Terms,
    port: &Port,
    appointed: impl FnOnce() -> bool,
    market: &Market,
) -> Result<Admitted, Reason> {
    require((Quantity(1)..=Quantity::MAX).contains(&terms.quantity), Reason::InvalidQuantity)?;
    require(terms.limit.is_none_or(|limit| market.grid().contains(limit)), Reason::InvalidPrice)?;
    match &market.class.rules {
        Rules::Equity(rules) => equities::admission::admit(terms, port, rules, market),
        Rules::Option(rules) => options::admission::admit(terms, port, appointed, rules, market),
    }
}

/// `asked` with the order type that the venue would give it, to compare with an open order's terms.
pub(crate) fn as_read(asked: &Terms, port: &Port, rules: &Rules) -> Terms {
    let mut terms = *asked;
    if matches!(rules, Rules::Equity(_)) {
        equities::price_to_display::classify(&mut terms, port);
    }
    terms
}

#[inline]
pub(crate) fn standing(terms: &Terms, market: &Market) -> Standing {
    match market.class.rules {
        Rules::Equity(_) => equities::time_in_force::standing(terms, market.class),
        Rules::Option(_) => options::time_in_force::standing(terms, market),
    }
}

/// Why an order whose [`Standing`] is over is cancelled.
pub(crate) fn why_over(market: &Market) -> Reason {
    if options::time_in_force::has_expired(market) { Reason::Expired } else { Reason::MarketClosed }
}

/// The furthest that an arriving order wants to trade, if it takes liquidity at all.
#[inline]
pub(crate) fn arriving_reach(order: &Order, market: Market) -> Option<Price> {
    match &market.class.rules {
        Rules::Equity(rules) => equities::taking::arriving_reach(order, rules, market),
        Rules::Option(rules) => options::managed_interest::arriving_reach(order, rules),
    }
}

/// The same for a resting order, leaving discretion aside.
pub(crate) fn resting_reach(order: &Order, rules: &Rules) -> Option<Price> {
    let ranked = order.placement.ranked;
    match rules {
        Rules::Equity(rules) => Some(equities::taking::reach_from(ranked, order, rules)),
        Rules::Option(_) => options::managed_interest::reach_from(ranked, order),
    }
}

#[inline]
pub(crate) fn remainder(order: &Order, traded: bool, through: bool, view: &mut View) -> Verdict {
    match &view.market.class.rules {
        Rules::Equity(rules) => equities::pricing::remainder(order, traded, through, rules, view),
        Rules::Option(rules) => options::managed_interest::remainder(order, rules, view),
    }
}

#[inline(always)]
pub(crate) fn review(order: &Order, view: &mut View) -> Verdict {
    let mut verdict = match &view.market.class.rules {
        Rules::Equity(rules) => equities::pricing::review(order, rules, view),
        Rules::Option(rules) => options::managed_interest::review(order, rules, view),
    };
    // Several rules leave the old display, which a change of grid can put beyond the new rank.
    if let Verdict::Rest(Placement { ranked, displayed: Some(shown), .. }) = &mut verdict {
        *shown = order.side().cap(*shown, Some(*ranked));
    }
    verdict
}

/// Whether the next reprice is one too many. Options have no such limit.
#[inline(always)]
pub(crate) fn is_worn_out(order: &Order, rules: &Rules) -> bool {
    matches!(rules, Rules::Equity(rules)
        if order.reprices.saturating_add(1) >= equities::peg::reprice_limit(&order.terms, rules))
}

/// The market as it stood when matching began.
#[derive(Clone, Copy)]
pub(crate) struct Conditions<'a> {
    protected: Protected,
    equity: Option<equities::taking::Conditions<'a>>,
}

/// An order that is looking for liquidity, and how far it may go.
#[derive(Clone, Copy)]
pub(crate) struct Taker {
    pub(crate) furthest: Price,
    /// Whether no away quote on the far side limits it.
    pub(crate) through: bool,
    /// An ISO's promise is good only as it arrives.
    iso: Option<Iso>,
    size: Quantity,
}

impl<'a> Conditions<'a> {
    pub(crate) fn new(rules: &'a Rules, market: &Market) -> Self {
        let equity = match rules {
            Rules::Equity(rules) => Some(equities::taking::Conditions::new(rules, market)),
            Rules::Option(_) => None,
        };
        let protected = equity.map_or_else(|| Protected::in_market(market), |it| it.protected);
        Self { protected, equity }
    }

    /// For an order of `size` that wants to trade as far as `reach`.
    pub(crate) fn taker(&self, order: &Order, size: Quantity, reach: Price) -> Taker {
        let side = order.side();
        let iso = order.terms.iso.filter(|_| order.status == Status::Arriving);
        let away = self.protected.far(side).filter(|_| iso.is_none());
        let furthest = side.cap(side.cap(reach, order.guard), away);
        let furthest = self.equity.map_or(furthest, |equity| equity.stop(order, furthest));
        Taker { furthest, through: away.is_none(), iso, size }
    }

    /// Whether `taker`, with `left` open, may trade with shares of `maker` that it reaches, which
    /// show at their ranked price (`lit`) or not.
    #[inline]
    pub(crate) fn permits(&self, taker: &Taker, left: Quantity, maker: &Order, lit: bool) -> bool {
        let price = maker.placement.ranked;
        (taker.iso.is_some() || self.protected.permits(price))
            && minimum_quantity::is_met(maker, left)
            && self.equity.is_none_or(|it| it.permits(taker.iso, taker.size, price, lit))
    }
}
