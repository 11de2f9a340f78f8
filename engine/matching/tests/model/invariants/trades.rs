//! Nothing trades that may not, and nothing rests that should trade.

use insidequote_matching::{
    Iso, Marking, OrderType, Peg, PilotGroup, Session, Side, Terms, Trade, TradeKind,
};

use super::market::Market;
use super::{Invariants, Known, Verdict, ensure};
use crate::money::{CENT, DOLLAR, Money, beyond, money, reaches};

fn is_at_a_group_three_quote(market: &Market, price: Money) -> bool {
    market.equity.is_some_and(|rules| rules.pilot == PilotGroup::Three)
        && Side::BOTH.iter().any(|&side| market.protected(side) == Some(price))
}

fn is_restricted(market: &Market, terms: &Terms) -> bool {
    market.price_test && terms.side == Side::Sell && terms.marking == Marking::Short
}

/// Whether no rule can stop a trade at `price`.
fn is_clear(market: &Market, price: Money) -> bool {
    let nickels_only = market.equity.is_some_and(|rules| rules.pilot >= PilotGroup::Two);
    market.in_bands(price)
        && !market.is_through_away(price)
        && !is_at_a_group_three_quote(market, price)
        && (!nickels_only || price % (5 * CENT) == 0)
}

fn is_choosy(order: &Known) -> bool {
    let posts = matches!(order.terms.kind, OrderType::PostOnly | OrderType::MidpointPostOnly);
    posts || order.terms.minimum.is_some()
}

impl Invariants {
    /// No order is left at a price that the market has made stale.
    pub(super) fn check_price(&self, order: &Known) -> Verdict {
        let (market, terms) = (&self.markets.books[order.book], &order.terms);
        let Some(priced) = order.resting.filter(|_| !market.halted) else { return Ok(()) };
        let (side, ranked) = (terms.side, money(priced.ranked));
        let is_pegged = terms.peg.is_some()
            || matches!(terms.kind, OrderType::MidpointPostOnly | OrderType::MarketMakerPeg);
        ensure(!(is_pegged && market.stale), "a peg rests on a stale quote")?;
        let is_too_low = is_restricted(market, terms) && Some(ranked) <= market.national(Side::Buy);
        ensure(!is_too_low, "a short sale rests at or under the bid")?;
        if terms.peg == Some(Peg::Midpoint) || terms.kind == OrderType::MidpointPostOnly {
            let nbbo = market.national(Side::Buy).zip(market.national(Side::Sell));
            let even_crossed = market.equity.is_some_and(|rules| rules.midpoint_when_crossed);
            let is_sound = |(bid, offer)| {
                (bid <= offer || even_crossed) && reaches(side, (bid + offer) / 2, ranked)
            };
            return ensure(nbbo.is_some_and(is_sound), "a midpoint peg rests beyond the midpoint");
        }
        let crosses = market.protected(side.opposite()).is_some_and(|it| beyond(side, ranked, it));
        ensure(
            !crosses || priced.displayed == Some(priced.ranked),
            "a hidden price crosses an away quote",
        )
    }

    pub(super) fn check_trade(&self, trade: &Trade) -> Verdict {
        let (market, price) = (&self.markets.books[trade.instrument.index()], money(trade.price));
        let [Some(buy), Some(sell)] = [trade.buy, trade.sell].map(|it| self.orders.get(&it.order))
        else {
            return Err("an order that is not open traded");
        };
        ensure([buy.terms.side, sell.terms.side] == Side::BOTH, "an order changed sides")?;
        buy.allows(price)?;
        sell.allows(price)?;
        ensure(market.in_bands(price), "a trade outside the bands")?;
        ensure(!market.halted && market.session != Session::Closed, "a trade while not trading")?;
        let is_too_low = is_restricted(market, &sell.terms) && Some(price) <= market.lowest_bid;
        ensure(!is_too_low, "a short sale at or under the bid")?;

        let TradeKind::TakenBy(side) = trade.kind else { return Ok(()) };
        let (taker, maker, shown) = if side == Side::Buy {
            (buy, sell, trade.sell.shown)
        } else {
            (sell, buy, trade.buy.shown)
        };
        let ranked = maker.resting.map(|it| it.ranked);
        ensure(ranked == Some(trade.price), "a trade away from the resting order's price")?;
        let [buyer, seller] = [trade.buy, trade.sell].map(|fill| self.ports[&fill.order.port]);
        let choice = if side == Side::Buy { buyer.self_match } else { seller.self_match };
        ensure(choice.is_none() || buyer.firm != seller.firm, "a firm traded with itself")?;
        let was_passed_over = |other: &Known| {
            let ranked = other.resting.map(|it| money(it.ranked));
            (other.book, other.terms.side) == (maker.book, maker.terms.side)
                && ranked.is_some_and(|it| beyond(side, price, it) && is_clear(market, it))
                && !is_choosy(other)
        };
        ensure(
            is_choosy(taker) || !self.orders.values().any(was_passed_over),
            "a better price was passed over",
        )?;
        let is_option = market.equity.is_none();
        ensure(!is_option || taker.terms.kind != OrderType::PostOnly, "a Post-Only order took")?;
        if market.was_crossed && !is_option {
            return Ok(());
        }
        ensure(
            taker.is_sweeping || !market.is_through_away(price),
            "a trade through an away quote",
        )?;
        let size = taker.terms.quantity.0;
        let may_trade_at = shown.is_some_and(|shown| shown.price == trade.price)
            || taker.is_sweeping && taker.terms.iso == Some(Iso::TradeAt)
            || size >= 5_000
            || Money::from(size) * price >= 100_000 * DOLLAR;
        ensure(may_trade_at || !is_at_a_group_three_quote(market, price), "Trade-at is broken")
    }

    /// No two resting orders overlap, unless a rule keeps them apart at one of their prices.
    pub(super) fn check_rest(&self, book: usize) -> Verdict {
        let market = &self.markets.books[book];
        if market.halted {
            return Ok(());
        }
        let resting = || {
            let here = self.orders.values().filter(|order| order.book == book);
            here.filter_map(|order| Some((order, money(order.resting?.ranked))))
        };
        for (order, ranked) in resting().filter(|(order, _)| !is_choosy(order)) {
            let side = order.terms.side;
            let range = order.terms.discretion.map(money).filter(|&end| beyond(side, end, ranked));
            for (other, price) in resting().filter(|(other, _)| other.terms.side != side) {
                let overlaps =
                    reaches(side, ranked, price) && is_clear(market, ranked) && !is_choosy(other);
                let is_in_range = range.is_some_and(|end| reaches(side, end, price))
                    && order.allows(price).is_ok()
                    && other.terms.minimum.is_none()
                    && !is_restricted(market, &order.terms);
                let should_trade = (overlaps || is_in_range) && is_clear(market, price);
                ensure(!should_trade, "orders that should trade are left resting")?;
            }
        }
        Ok(())
    }
}
