//! Events in plain words.

use insidequote_matching::{
    Basis, Cross, Event, Imbalance, Marking, OrderKey, Priced, Quantity, Reason, Session, Side,
    Trade, TradeKind,
};

use super::venue::Venue;
use crate::error::escaped;
use crate::expectation::{or_dash, side_word};
use crate::report::Happening;

impl Happening {
    pub(super) fn plain(text: &str) -> Self {
        Self { text: escaped(text), reason: None, meaning: None, rule: None }
    }

    fn explained(text: &str, [reason, meaning, rule]: [&'static str; 3]) -> Self {
        Self { reason: Some(reason), meaning: Some(meaning), rule: Some(rule), ..Self::plain(text) }
    }

    fn because(text: &str, reason: Reason) -> Self {
        Self::explained(text, [reason.word(), reason.meaning(), reason.rule()])
    }
}

impl Venue {
    /// `None` for the market data that only repeats what happened to an order.
    pub(super) fn narrate(&self, event: Event) -> Option<Happening> {
        let name = |order| self.ledger.name(order);
        let text = match event {
            Event::Rejected { order, reason } => {
                let is_new = self.ledger.chain(order).key == order;
                let what = if is_new { "is rejected" } else { "is not replaced" };
                return Some(Happening::because(&format!("{} {what}", name(order)), reason));
            }
            Event::Cancelled { order, quantity, open, reason } => {
                return Some(self.loss(order, quantity, open, reason));
            }
            Event::SelfMatched { order, quantity, open, .. } => {
                return Some(self.loss(order, quantity, open, Reason::SelfMatch));
            }
            Event::Rested(priced) => return Some(self.placement("rests", priced)),
            Event::Repriced(priced) => return Some(self.placement("is repriced", priced)),
            Event::Accepted { order, open, .. } => {
                format!("{} is accepted for {open}", name(order))
            }
            Event::Replaced { order, open, .. } => {
                format!("{} is replaced, with {open} open", name(order))
            }
            Event::Guarded { order, price } => format!("{} may go as far as {price}", name(order)),
            Event::Refreshed { order, quantity, .. } => {
                format!("{} shows {quantity} more from its reserve", name(order))
            }
            Event::Parked { order } => {
                format!("{} is parked until it has a price", name(order))
            }
            Event::Waiting { order } => format!("{} waits for its cross or session", name(order)),
            Event::Routed { order, venue, quantity, price } => {
                let venue = or_dash(self.away.name(venue));
                format!("{} routes {quantity}@{price} to {venue}", name(order))
            }
            Event::FilledAway { order, quantity, price, .. } => {
                format!("{} trades {quantity}@{price} away", name(order))
            }
            Event::CancelPending { order } => {
                format!("{} will be cut when it returns", name(order))
            }
            Event::Marked { order, marking } => {
                let marking = match marking {
                    Marking::Long => "long",
                    Marking::Short => "short",
                    Marking::ShortExempt => "short exempt",
                };
                format!("{} is marked {marking}", name(order))
            }
            Event::Trade(trade) => self.trade(&trade),
            _ => self.market_news(event)?,
        };
        Some(Happening::plain(&text))
    }

    fn market_news(&self, event: Event) -> Option<String> {
        Some(match event {
            Event::Crossed { instrument, cross, price, volume, .. } => {
                let symbol = self.symbols.name(instrument.index());
                format!("{symbol} trades {volume}@{price} in its {}", cross_name(cross))
            }
            Event::Imbalance(message) => imbalance(&message),
            Event::Session { class, session } => {
                let now = match session {
                    Session::PreMarket => format!("is in pre-market on {:?}", self.date),
                    Session::MarketHours => "is in market hours".into(),
                    Session::PostMarket => "is in post-market".into(),
                    Session::Closed => "is closed".into(),
                };
                format!("{} {now}", self.classes[class.index()].name)
            }
            Event::Halted { class, halted } => {
                let now = if halted { "is halted" } else { "is no longer halted" };
                format!("{} {now}", self.classes[class.index()].name)
            }
            Event::PriceTest { on, .. } => {
                format!("the short sale price test is {}", if on { "on" } else { "off" })
            }
            _ => return None,
        })
    }

    fn loss(&self, key: OrderKey, lost: Quantity, open: Quantity, reason: Reason) -> Happening {
        let name = self.ledger.name(key);
        let text = match open {
            Quantity::ZERO => format!("{name} is cancelled with {lost} unfilled"),
            _ => format!("{name} is cut by {lost} to {open}"),
        };
        Happening::because(&text, reason)
    }

    fn placement(
        &self,
        verb: &str,
        Priced { order, ranked, displayed, basis, .. }: Priced,
    ) -> Happening {
        let shown = displayed.map_or_else(|| "hidden".into(), |price| format!("shown at {price}"));
        let text = format!("{} {verb}, ranked at {ranked} and {shown}", self.ledger.name(order));
        match basis {
            Basis::Limit => Happening::plain(&text),
            _ => Happening::explained(&text, [basis.word(), basis.meaning(), basis.rule()]),
        }
    }

    fn trade(&self, Trade { price, quantity, kind, buy, sell, .. }: &Trade) -> String {
        let [buyer, seller] = [buy, sell].map(|fill| self.ledger.name(fill.order));
        match *kind {
            TradeKind::TakenBy(Side::Sell) => {
                format!("{seller} sells {quantity}@{price} to {buyer}")
            }
            TradeKind::TakenBy(Side::Buy) | TradeKind::Cross(_) => {
                format!("{buyer} buys {quantity}@{price} from {seller}")
            }
        }
    }
}

fn cross_name(cross: Cross) -> &'static str {
    match cross {
        Cross::Open => "opening",
        Cross::Halt => "halt cross",
        Cross::Close => "closing cross",
    }
}

fn imbalance(message: &Imbalance) -> String {
    let prices = [message.reference_price, message.near_price, message.far_price];
    let ([reference, near, far], paired) = (prices.map(or_dash), message.paired);
    let surplus = message.surplus.map_or_else(
        || "no imbalance".into(),
        |(side, shares)| format!("{shares} more to {}", side_word(side)),
    );
    format!("{paired} paired at {reference} with {surplus}; near price {near}, far price {far}")
}
