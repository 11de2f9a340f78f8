//! The choices that every order makes, in two bytes.
//!
//! ```text
//! bit  15 14     13            12 11  10 9  8 7      6 5 4          3 2 1  0
//!      handling  attributable  peg    role  marking  time in force  type   side
//! ```

use crate::port::{Handling, Slide};
use crate::terms::{Marking, OrderType, Peg, Role, Terms, TimeInForce};
use crate::units::{Side, Timestamp};

#[derive(Clone, Copy)]
pub(crate) struct Style(u16);

impl Style {
    #[inline(always)]
    pub(super) fn new(terms: &Terms, handling: Handling) -> Self {
        let time_in_force = match terms.time_in_force {
            TimeInForce::Day => 0,
            TimeInForce::Ioc => 1,
            TimeInForce::SystemHours => 2,
            TimeInForce::Until(_) => 3,
            TimeInForce::Gtc => 4,
        };
        let handling = match handling {
            Handling::Fast(slide) => slide as u16,
            Handling::Managed => 3,
        };
        Self(
            terms.side as u16
                | (terms.kind as u16) << 1
                | time_in_force << 4
                | (terms.marking as u16) << 7
                | (terms.role as u16) << 9
                | terms.peg.map_or(3, |peg| peg as u16) << 11
                | u16::from(terms.attributable) << 13
                | handling << 14,
        )
    }

    /// Terms with these choices, and the defaults otherwise. A timed order lasts `until`.
    #[inline(always)]
    pub(super) fn terms(self, until: Timestamp) -> Terms {
        Terms {
            side: self.side(),
            kind: self.kind(),
            time_in_force: match self.0 >> 4 & 7 {
                0 => TimeInForce::Day,
                1 => TimeInForce::Ioc,
                2 => TimeInForce::SystemHours,
                3 => TimeInForce::Until(until),
                _ => TimeInForce::Gtc,
            },
            marking: match self.0 >> 7 & 3 {
                0 => Marking::Long,
                1 => Marking::Short,
                _ => Marking::ShortExempt,
            },
            role: match self.0 >> 9 & 3 {
                0 => Role::Agency,
                1 => Role::Principal,
                2 => Role::Riskless,
                _ => Role::Other,
            },
            peg: match self.0 >> 11 & 3 {
                0 => Some(Peg::Primary),
                1 => Some(Peg::Market),
                2 => Some(Peg::Midpoint),
                _ => None,
            },
            attributable: self.0 >> 13 & 1 == 1,
            ..Terms::default()
        }
    }

    #[inline]
    pub(crate) fn side(self) -> Side {
        if self.0 & 1 == 0 { Side::Buy } else { Side::Sell }
    }

    #[inline]
    fn kind(self) -> OrderType {
        match self.0 >> 1 & 7 {
            0 => OrderType::PriceToComply,
            1 => OrderType::PriceToDisplay,
            2 => OrderType::NonDisplayed,
            3 => OrderType::PostOnly,
            4 => OrderType::MidpointPostOnly,
            _ => OrderType::MarketMakerPeg,
        }
    }

    #[inline]
    pub(super) fn handling(self) -> Handling {
        match self.0 >> 14 {
            0 => Handling::Fast(Slide::Stay),
            1 => Handling::Fast(Slide::Cancel),
            2 => Handling::Fast(Slide::Adjust),
            _ => Handling::Managed,
        }
    }

    #[inline]
    pub(crate) fn is_pegged(self) -> bool {
        self.terms(Timestamp::default()).is_pegged()
    }

    #[inline]
    pub(crate) fn is_midpoint(self) -> bool {
        self.terms(Timestamp::default()).pegging() == Some(Peg::Midpoint)
    }

    #[inline]
    pub(crate) fn is_attributable(self) -> bool {
        self.terms(Timestamp::default()).attributable
    }

    pub(crate) fn mark(&mut self, marking: Marking) {
        self.0 = self.0 & !(3 << 7) | (marking as u16) << 7;
    }
}
