//! The checks on a new option order, in the order in which they are made.

use super::{order_monitor, price_protection, time_in_force};
use crate::common::{Admitted, require};
use crate::market::Market;
use crate::port::Port;
use crate::reason::Reason;
use crate::settings::OptionRules;
use crate::terms::{Iso, OrderType, Terms, TimeInForce};

/// `appointed` says whether the port's firm is appointed to the class.
pub(crate) fn admit(
    asked: &Terms,
    port: &Port,
    appointed: impl FnOnce() -> bool,
    rules: &OptionRules,
    market: &Market,
) -> Result<Admitted, Reason> {
    let mut terms = *asked;
    require(is_offered(&terms, rules), Reason::InvalidTerms)?;
    time_in_force::check(market)?;
    // MIAX Options Rule 605, on the last page of SR-NASDAQ-2016-155.
    let restricted = rules.gtc_needs_appointment && port.market_maker;
    require(
        !(restricted && terms.time_in_force == TimeInForce::Gtc) || appointed(),
        Reason::NotAppointed,
    )?;
    let mut guard = None;
    if market.is_trading() {
        require(!order_monitor::rejects(&terms, rules, market), Reason::OrderMonitor)?;
        order_monitor::price_no_bid_sale(&mut terms, rules, market);
        guard = price_protection::on_receipt(&terms, rules, market);
    }
    Ok(Admitted { terms, guard, unanchored: false })
}

/// The order types of Rule 516 that the venue has.
fn is_offered(terms: &Terms, rules: &OptionRules) -> bool {
    let plain = Terms {
        side: terms.side,
        quantity: terms.quantity,
        limit: terms.limit,
        kind: terms.kind,
        time_in_force: terms.time_in_force,
        marking: terms.marking,
        role: terms.role,
        iso: terms.iso.filter(|&iso| iso == Iso::Plain),
        routable: terms.routable,
        protection: terms.protection.filter(|&ticks| ticks <= rules.max_protection),
        ..Terms::default()
    };
    let type_fits = match terms.kind {
        OrderType::PriceToComply => {
            terms.iso.is_none() || (terms.limit.is_some() && !terms.routable)
        }
        // Rule 516(j): it must be able to rest.
        OrderType::PostOnly => {
            terms.limit.is_some() && !terms.is_ioc() && terms.iso.is_none() && !terms.routable
        }
        _ => false,
    };
    let time_fits =
        matches!(terms.time_in_force, TimeInForce::Day | TimeInForce::Ioc | TimeInForce::Gtc);
    *terms == plain && type_fits && time_fits
}
