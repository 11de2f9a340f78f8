//! A sentence for each thing that can happen to an order.

use std::fmt::Write;

use insidequote_matching::{
    Cross, Event, Iso, Marking, Offset, OrderKey, OrderType, Priced, Quantity, Reason, Rules, Side,
    Terms, TimeInForce, Trade, TradeKind,
};

use super::market::Market;
use crate::journal::orders::Order;

/// An order, and the market about it at one moment.
pub(super) struct Scene<'a> {
    pub(super) order: &'a Order,
    pub(super) rules: Option<&'a Rules>,
    pub(super) market: Market,
}

/// A reason's own sentence, to go after a colon.
fn clause(sentence: &str) -> String {
    let (first, rest) = sentence.trim_end_matches('.').split_at(1);
    first.to_lowercase() + rest
}

fn left(open: Quantity) -> String {
    if open == Quantity::ZERO { "Nothing is left.".into() } else { format!("That leaves {open}.") }
}

fn cross_name(cross: Cross) -> &'static str {
    match cross {
        Cross::Open => "opening",
        Cross::Halt => "halt",
        Cross::Close => "closing",
    }
}

impl Scene<'_> {
    pub(super) fn request(&self, is_replace: bool) -> String {
        let terms = &self.order.asked.terms;
        let verb = match (terms.side, terms.marking) {
            (Side::Buy, _) => "buy",
            (Side::Sell, Marking::Long) => "sell",
            (Side::Sell, Marking::Short) => "sell short",
            (Side::Sell, Marking::ShortExempt) => "sell short exempt",
        };
        let mut text = format!(
            "Received{}: {verb} {}",
            if is_replace { " a replace" } else { "" },
            terms.quantity
        );
        match (terms.limit, terms.peg) {
            (Some(limit), _) => write!(text, " at {limit}").ok(),
            (None, Some(_)) => write!(text, " with no limit").ok(),
            (None, None) => write!(text, " at the market").ok(),
        };
        attributes(terms, matches!(self.rules, Some(Rules::Option(_))))
            .fold(text, |text, part| text + ", " + &part)
            + "."
    }

    /// `key` is the order that the event is about.
    pub(super) fn event(&self, event: &Event, key: OrderKey) -> Option<String> {
        Some(match *event {
            Event::Accepted { reference, .. } => format!("Accepted as order {reference}."),
            Event::Replaced { reference, open, .. } => {
                format!("Replaced: it is now order {reference}, with {open} open.")
            }
            Event::Rejected { reason, .. } => format!("Rejected: {}.", self.reason(reason)),
            Event::Guarded { price, .. } => self.guard(price),
            Event::Rested(priced) => format!("Rests, {}.", self.placement(&priced)),
            Event::Repriced(priced) => {
                format!("Repriced with a new timestamp, {}.", self.placement(&priced))
            }
            Event::Refreshed { reference, quantity, .. } => {
                format!(
                    "Shows {quantity} more from its reserve as order {reference}, since less than a round lot was showing."
                )
            }
            Event::Parked { .. } => {
                "Parked: it is off the book until there is a valid, fresh price to peg to.".into()
            }
            Event::Waiting { .. } => "Waits off the book for its session or its cross.".into(),
            Event::Routed { venue, quantity, price, .. } => {
                format!("Routed {quantity} to {venue:?} at {price}, as an IOC.")
            }
            Event::FilledAway { quantity, price, open, .. } => {
                format!("The away market filled {quantity} at {price}. {}", left(open))
            }
            Event::CancelPending { .. } => {
                "Its cancel waits for it to come back from the away market.".into()
            }
            Event::Cancelled { quantity, open, reason, .. } => {
                format!("Cancelled {quantity}: {}. {}", self.reason(reason), left(open))
            }
            Event::SelfMatched { quantity, open, price, .. } => {
                let rule = Reason::SelfMatch.rule();
                format!(
                    "Cancelled {quantity}: it would have traded with its own firm at {price} ({rule}). {}",
                    left(open)
                )
            }
            Event::Marked { marking, .. } => format!("Its marking is now {marking:?}."),
            Event::Trade(trade) => traded(&trade, key),
            _ => return None,
        })
    }

    fn reason(&self, reason: Reason) -> String {
        let why = self.reason_in_figures(reason).unwrap_or_else(|| clause(reason.meaning()));
        format!("{why} ({})", self.citation(reason.rule()))
    }

    fn placement(&self, priced: &Priced) -> String {
        let prices = match priced.displayed {
            None => format!("hidden at {}", priced.ranked),
            Some(shown) if shown == priced.ranked => format!("displayed at {shown}"),
            Some(shown) => format!("ranked at {} and displayed at {shown}", priced.ranked),
        };
        let why = self.basis_in_figures(priced).unwrap_or_else(|| clause(priced.basis.meaning()));
        format!("{prices}: {why} ({})", self.citation(priced.basis.rule()))
    }

    /// Where a rule is cited for both markets, equities come first.
    fn citation(&self, rule: &'static str) -> &'static str {
        match (rule.split_once("; "), self.rules) {
            (Some((_, options)), Some(Rules::Option(_))) => options,
            (Some((equities, options)), _) if options.starts_with("PEARL") => equities,
            _ => rule,
        }
    }
}

fn traded(trade: &Trade, key: OrderKey) -> String {
    let (side, fill) =
        if trade.buy.order == key { (Side::Buy, trade.buy) } else { (Side::Sell, trade.sell) };
    let how = match trade.kind {
        TradeKind::Cross(cross) => format!("in the {} cross", cross_name(cross)),
        TradeKind::TakenBy(taker) if taker == side => {
            "taking an order that was ranked there".into()
        }
        TradeKind::TakenBy(_) => "resting at its ranked price".into(),
    };
    let verb = if side == Side::Buy { "Bought" } else { "Sold" };
    format!(
        "{verb} {} at {}, {how} (match {}). {}",
        trade.quantity,
        trade.price,
        trade.number,
        left(fill.open)
    )
}

fn attributes(terms: &Terms, is_option: bool) -> impl Iterator<Item = String> {
    let kind = match terms.kind {
        OrderType::PriceToComply if is_option || terms.peg.is_some() => None,
        OrderType::PriceToComply => Some("Price to Comply"),
        OrderType::PriceToDisplay => Some("Price to Display"),
        OrderType::NonDisplayed => Some("Non-Displayed"),
        OrderType::PostOnly => Some("Post-Only"),
        OrderType::MidpointPostOnly => Some("Midpoint Peg Post-Only"),
        OrderType::MarketMakerPeg => Some("Market Maker Peg"),
    };
    let life = match terms.time_in_force {
        TimeInForce::Day => "for the day",
        TimeInForce::Ioc => "immediate or cancel",
        TimeInForce::SystemHours => "for system hours",
        TimeInForce::Until(_) => "until a set time",
        TimeInForce::Gtc => "good till cancelled",
    };
    let parts = [
        kind.map(Into::into),
        terms.peg.map(|peg| format!("{peg:?} peg")),
        (terms.offset != Offset::ZERO).then(|| format!("offset {}", terms.offset)),
        terms.discretion.map(|end| format!("discretion to {end}")),
        terms.show.map(|show| format!("showing {show}")),
        terms.minimum.map(|minimum| format!("at least {minimum}")),
        terms.iso.map(|iso| if iso == Iso::TradeAt { "Trade-at ISO" } else { "ISO" }.into()),
        terms.routable.then(|| "routable".into()),
        terms.attributable.then(|| "attributable".into()),
        Some(
            terms.cross.map_or(life.into(), |cross| format!("for the {} cross", cross_name(cross))),
        ),
    ];
    parts.into_iter().flatten()
}
