//! The rules that the audit holds trades and displays to.

use insidequote_matching::{
    EquityRules, InstrumentId, Iso, OrderKey, PilotGroup, Price, Reference, Session, Side, Trade,
    TradeKind,
};

use super::Audit;
use super::report::{Excuse, Rule, Violation};

/// Whether an order on `side` that trades at `price` gives more than `bound` allows.
fn is_beyond(side: Side, price: Price, bound: Price) -> bool {
    match side {
        Side::Buy => price > bound,
        Side::Sell => price < bound,
    }
}

impl Audit {
    /// Call it before the trade's shares leave the displayed book.
    pub(super) fn check_trade(&mut self, trade: &Trade) {
        self.report.trades += 1;
        let Trade { instrument, price, number, .. } = *trade;
        let Some(class) = self.market.class_of(instrument) else {
            return self.flag(Rule::Unknown, instrument, format!("match {number:?} is unlisted"));
        };
        let (is_open, halted) = (class.session == Session::MarketHours, class.halted);
        let group_three = class.equity.filter(|rules| rules.pilot == PilotGroup::Three);
        let what = || format!("match {number:?} at {price}");
        if let Some(bands) = class.bands.filter(|_| is_open)
            && !(bands.lower..=bands.upper).contains(&price)
        {
            let detail = format!("{} is outside {} to {}", what(), bands.lower, bands.upper);
            self.flag(Rule::Band, instrument, detail);
        }
        self.check_bounds(trade, Side::Buy, trade.buy.order);
        self.check_bounds(trade, Side::Sell, trade.sell.order);

        let taker = match trade.kind {
            TradeKind::TakenBy(Side::Buy) => Some(trade.buy.order),
            TradeKind::TakenBy(Side::Sell) => Some(trade.sell.order),
            TradeKind::Cross(_) => None,
        };
        if halted && taker.is_some() {
            self.flag(Rule::Halt, instrument, format!("{} is in a halt", what()));
        }
        let general = match taker {
            None => Some(Excuse::Cross),
            Some(_) if !is_open => Some(Excuse::OutsideMarketHours),
            Some(taker) => self.began_crossed(taker, instrument).then_some(Excuse::CrossedNbbo),
        };
        let sweep = taker.and_then(|taker| self.sweep(taker));
        let excuse = sweep.map(|_| Excuse::Sweep).or(general);
        self.report.protected_trades += u64::from(excuse.is_none());

        let [bid, offer] = Side::BOTH.map(|side| self.market.away(instrument, side));
        if let Some(better) = bid.filter(|&bid| bid > price).or(offer.filter(|&it| it < price)) {
            if let Some(excuse) = excuse {
                return self.report.excused_trade_throughs.add(excuse);
            }
            let detail = format!("{} is through an away quote of {better}", what());
            self.flag(Rule::TradeThrough, instrument, detail);
        } else if let (Some(rules), Some(taker)) = (group_three, taker)
            && [bid, offer].contains(&Some(price))
            && trade.buy.shown.or(trade.sell.shown).is_none_or(|shown| shown.price != price)
        {
            let sweep = (sweep == Some(Iso::TradeAt)).then_some(Excuse::Sweep);
            let block = self.is_block(taker, price, &rules).then_some(Excuse::Block);
            if let Some(excuse) = sweep.or(block).or(general) {
                return self.report.excused_trades_at.add(excuse);
            }
            let detail = format!("{} took hidden shares at an away quote", what());
            self.flag(Rule::TradeAt, instrument, detail);
        }
    }

    pub(super) fn check_display(
        &mut self,
        instrument: InstrumentId,
        reference: Reference,
        side: Side,
        price: Price,
    ) {
        self.report.displays += 1;
        let far = self.market.away(instrument, side.opposite());
        let Some(far) = far.filter(|&far| far == price || is_beyond(side, price, far)) else {
            return;
        };
        let arrival = self.arrival.as_ref().filter(|it| it.reference == Some(reference));
        if self.market.class_of(instrument).is_some_and(|it| it.session != Session::MarketHours) {
            self.report.excused_displays.add(Excuse::OutsideMarketHours);
        } else if arrival.is_some_and(|it| it.order.terms.iso.is_some()) {
            self.report.excused_displays.add(Excuse::Sweep);
        } else {
            let detail =
                format!("reference {reference:?} shows at {price} against an away quote of {far}");
            self.flag(Rule::LockingDisplay, instrument, detail);
        }
    }

    fn check_bounds(&mut self, trade: &Trade, side: Side, key: OrderKey) {
        let Trade { instrument, price, number, kind, .. } = *trade;
        let Some(&order) = self.orders.get(&key) else {
            let detail = format!("match {number:?} fills {key:?}, which is not open");
            return self.flag(Rule::Unknown, instrument, detail);
        };
        let discretion = order.terms.discretion.filter(|_| kind == TradeKind::TakenBy(side));
        let in_range = discretion.is_some_and(|far| !is_beyond(side, price, far));
        let limit = order.terms.limit.filter(|_| !in_range);
        for (rule, bound) in [(Rule::Limit, limit), (Rule::Guard, order.guard)] {
            if let Some(bound) = bound.filter(|&bound| is_beyond(side, price, bound)) {
                let detail = format!("match {number:?} fills {key:?} at {price}, beyond {bound}");
                self.flag(rule, instrument, detail);
            }
        }
    }

    /// An order that meets a crossed market keeps the exception, though its own trades uncross it.
    fn began_crossed(&mut self, taker: OrderKey, instrument: InstrumentId) -> bool {
        let known = self.taker.filter(|&(key, _)| key == taker);
        let now =
            || self.crossed_before_unshown.unwrap_or_else(|| self.market.is_crossed(instrument));
        self.taker.insert(known.unwrap_or_else(|| (taker, now()))).1
    }

    fn sweep(&self, taker: OrderKey) -> Option<Iso> {
        self.arrival.as_ref().filter(|it| it.key == taker)?.order.terms.iso
    }

    fn is_block(&self, taker: OrderKey, price: Price, rules: &EquityRules) -> bool {
        let units = |price: Price| u64::from(price.ten_thousandths());
        self.orders.get(&taker).is_some_and(|order| {
            let size = order.terms.quantity;
            size >= rules.block_size || u64::from(size.0) * units(price) >= units(rules.block_value)
        })
    }

    fn flag(&mut self, rule: Rule, instrument: InstrumentId, detail: String) {
        let (time, instrument) = (self.time, self.market.name(instrument));
        self.report.add(Violation { rule, time, instrument, detail });
    }
}
