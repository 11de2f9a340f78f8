//! The venue's messages in plain words.

use std::fmt;

use insidequote_protocols::ouch5::{
    CancelReason, Display, EventCode, Liquidity, OrderState, Outbound, Parsed, RejectReason, Side,
    UserRefNum, is_market_price,
};
use insidequote_protocols::wire::{Code, Fields, Line, Price, Sequence, Shares, Value};
use serde::Serialize;

use super::blotter::Blotter;
use crate::feed::message::Object;

#[derive(Serialize)]
pub(super) struct Reply<'a> {
    sequence: u64,
    order: Option<String>,
    message: &'static str,
    text: String,
    fields: Object<'a>,
}

impl<'a> Reply<'a> {
    pub(super) fn new(sequence: Sequence, parsed: &'a Parsed<Outbound>, blotter: &Blotter) -> Self {
        let mut number = None;
        parsed.message.visit(&mut |field, value| {
            if let ("user_ref_num", Value::Integer(value)) = (field, value) {
                number = u32::try_from(value).ok().map(UserRefNum::new);
            }
        });
        let order = number.map(|number| match parsed.appendage.usable_options().user_ref_idx {
            Some(channel) if channel.get() > 0 => format!("{channel}/{number}"),
            _ => blotter.name(number).to_string(),
        });
        let (message, text) = (parsed.message.name(), words(parsed));
        Self { sequence: sequence.get(), order, message, text, fields: Object(parsed) }
    }
}

impl fmt::Display for Reply<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{:>4}  ", self.sequence)?;
        self.order.iter().try_for_each(|order| write!(f, "{order}: "))?;
        f.write_str(&self.text)
    }
}

fn words(parsed: &Parsed<Outbound>) -> String {
    let options = parsed.appendage.usable_options();
    match parsed.message {
        Outbound::SystemEvent(it) => meaning(it.event_code, EventCode::from_code),
        Outbound::Accepted(it) => {
            let terms = terms(it.quantity, it.price, it.display, it.order_state);
            format!("accepted, {} {} {terms}", meaning(it.side, Side::from_code), it.symbol)
        }
        Outbound::Replaced(it) => {
            format!("replaced, now {}", terms(it.quantity, it.price, it.display, it.order_state))
        }
        Outbound::Rejected(it) => match RejectReason::from_code(it.reject_reason) {
            Some(reason) => format!("rejected, {reason}"),
            None => format!("rejected, code {}", it.reject_reason),
        },
        Outbound::Executed(it) => {
            let liquidity = meaning(it.liquidity, Liquidity::from_code);
            format!("traded {} at {}, {liquidity}", it.quantity, dollars(it.price))
        }
        Outbound::Canceled(it) => {
            let reason = meaning(it.cancel_reason, CancelReason::from_code);
            format!("cancelled {}, {reason}", it.decrement)
        }
        Outbound::AiqCanceled(it) => format!("cancelled {}, self-match prevention", it.decrement),
        Outbound::CancelPending(_) => "will be cancelled when it returns".into(),
        Outbound::OrderPriorityUpdate(it) if it.price.get() == 0 => "parked".into(),
        Outbound::OrderPriorityUpdate(it) => format!("now ranked at {}", dollars(it.price)),
        Outbound::OrderRestated(_) => match (options.display_quantity, options.display_price) {
            (Some(quantity), _) => format!("shows {quantity} more from its reserve"),
            (None, Some(price)) => format!("shown at {}", dollars(price)),
            (None, None) => "restated".into(),
        },
        other => format!("{} {}", other.name(), Line(parsed)),
    }
}

fn terms(quantity: Shares, price: Price, display: Code, state: Code) -> String {
    let price = if is_market_price(price) { "the market".into() } else { dollars(price) };
    let note = match Display::from_code(display) {
        _ if state == OrderState::Dead.code() => ", and closed",
        Some(Display::Hidden) => ", hidden",
        _ => "",
    };
    format!("{quantity} at {price}{note}")
}

/// With two decimals, or as many more as it needs.
fn dollars(price: Price) -> String {
    let text = price.to_string();
    let needed = text.trim_end_matches('0').len();
    text[..needed.max(text.len() - 2)].into()
}

fn meaning<T: fmt::Display>(code: Code, read: fn(Code) -> Option<T>) -> String {
    read(code).map_or_else(|| format!("code {code}"), |meaning| meaning.to_string())
}
