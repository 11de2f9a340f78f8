//! What OUCH 4.2 and RASH have in common: orders named by tokens, and most of their fields.

use std::time::Duration;

use insidequote_matching::{
    InstrumentId, Iso, OrderKey, Price, Reason, Terms, TimeInForce, Timestamp,
};
use insidequote_protocols::ouch42::{self, Firm, Symbol, Token};
use insidequote_protocols::wire::{Code, Shares};

use super::asking::Asking;
use super::nasdaq;
use super::tickets::Ticket;

/// Why an order is rejected.
#[derive(Clone, Copy)]
pub(super) enum Flaw {
    Side,
    Display,
    Firm,
    Rule(Reason),
}

pub(super) fn token(ticket: &Ticket) -> Token {
    let mut token = Token::BLANK;
    token.0[..ticket.name.len()].copy_from_slice(&ticket.name);
    token
}

/// The fields that a new order and a replacement both state.
pub(super) struct Stated {
    pub(super) shares: Shares,
    pub(super) limit: Option<Price>,
    pub(super) time_in_force: ouch42::TimeInForce,
    pub(super) display: Code,
    pub(super) iso: Code,
    pub(super) min_quantity: Shares,
}

impl Stated {
    pub(super) fn over(&self, base: &Terms, now: Timestamp) -> Result<Terms, Flaw> {
        let time_in_force = match self.time_in_force {
            ouch42::TimeInForce::IMMEDIATE => TimeInForce::Ioc,
            ouch42::TimeInForce::MARKET_HOURS => TimeInForce::Day,
            life if life >= ouch42::TimeInForce::SYSTEM_HOURS => TimeInForce::SystemHours,
            life => TimeInForce::Until(now + Duration::from_secs(life.get().into())),
        };
        let iso = match ouch42::Iso::from_code(self.iso).ok_or(Flaw::Rule(Reason::InvalidTerms))? {
            ouch42::Iso::No => None,
            ouch42::Iso::Yes => Some(Iso::Plain),
            ouch42::Iso::TradeAt => Some(Iso::TradeAt),
        };
        let terms = Terms {
            quantity: insidequote_matching::Quantity(self.shares.get()),
            limit: self.limit,
            minimum: nasdaq::size(self.min_quantity),
            time_in_force,
            iso,
            ..*base
        };
        nasdaq::displayed_as(self.display, &terms).ok_or(Flaw::Display)
    }
}

/// The terms that only a new order states.
pub(super) fn base(side: Code, capacity: Code, cross: Code) -> Result<Terms, Flaw> {
    let (side, marking) = nasdaq::side(side).ok_or(Flaw::Side)?;
    let cross = nasdaq::cross(cross).ok_or(Flaw::Rule(Reason::InvalidCross))?;
    Ok(Terms { side, marking, role: nasdaq::role(capacity), cross, ..Terms::default() })
}

impl<E> Asking<'_, E> {
    /// The order that has a token, open or not.
    pub(super) fn by_token(&self, token: &Token) -> Option<OrderKey> {
        self.tickets.named(token.trimmed()).map(|slot| self.key(self.tickets[slot].id))
    }

    pub(super) fn instrument(&self, symbol: Symbol, firm: Firm) -> Result<InstrumentId, Flaw> {
        if !self.is_own(firm) {
            return Err(Flaw::Firm);
        }
        self.directory.find(symbol).ok_or(Flaw::Rule(Reason::UnknownSymbol))
    }
}
