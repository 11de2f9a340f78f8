//! Random orders: mostly valid, and now and then with terms thrown together.

use insidequote_matching::{
    Command, Cross, InstrumentId, Iso, Marking, Matcher, NewOrder, Offset, OrderType, Peg, PortId,
    Quantity, Session, Side, Terms, Ticks, TimeInForce, Timestamp,
};

use super::{PORTS, SECOND, Stream};
use crate::money::{HIGHEST, money, price};

impl Stream {
    pub(super) fn size(&mut self, at: usize) -> Quantity {
        if self.chance(1) {
            return Quantity(self.pick(&[0, 1, 4_999, 5_000, 999_999, 1_000_000]));
        }
        let shares = [30, 50, 99, 100, 100, 100, 150, 200, 300, 500, 1_000];
        Quantity(if self.listings[at].is_option {
            self.random.u32(1..12)
        } else {
            self.pick(&shares)
        })
    }

    pub(super) fn order(&mut self, at: usize, matcher: &Matcher) -> NewOrder {
        let (port, side) = (self.random.u16(..PORTS), self.pick(&Side::BOTH));
        let (least, most) = self.pick(&[(-5, -1), (-3, 1), (-3, 1), (-2, 4), (0, 6), (-20, 60)]);
        let mut terms = Terms {
            side,
            quantity: self.size(at),
            limit: Some(self.near(at, side, least, most)),
            ..Terms::default()
        };
        if self.chance(2) {
            let limit = money(terms.limit.unwrap());
            let odd =
                self.pick(&[0, 2, limit + 1, limit / 2, limit / 100 * 110, limit * 2, HIGHEST]);
            terms.limit = Some(price(odd.min(HIGHEST)));
        }
        let is_jumble = self.chance(4);
        if self.listings[at].is_option || is_jumble && self.chance(20) {
            self.option_terms(&mut terms);
        }
        if !self.listings[at].is_option || is_jumble {
            self.equity_type(&mut terms, at, port < PORTS / 2 || is_jumble);
            self.equity_attributes(&mut terms, at, port < PORTS / 2 || is_jumble);
            self.equity_time(&mut terms, matcher.state(self.listings[at].class).unwrap());
        }
        if is_jumble {
            terms.peg = self.pick(&[terms.peg, terms.peg, Some(Peg::Primary), Some(Peg::Midpoint)]);
            terms.limit = terms.limit.filter(|_| self.chance(80));
            terms.cross =
                self.pick(&[terms.cross, terms.cross, Some(Cross::Open), Some(Cross::Halt)]);
        }
        NewOrder { key: self.fresh_key(PortId(port)), instrument: InstrumentId(at as u32), terms }
    }

    fn likes(&mut self, taste: usize) -> bool {
        self.chance(self.tastes[taste])
    }

    fn option_terms(&mut self, terms: &mut Terms) {
        use TimeInForce::{Day, Gtc, Ioc};
        terms.time_in_force = self.pick(&[Day, Day, Day, Gtc, Gtc, Ioc]);
        terms.protection = self.chance(50).then(|| Ticks(self.pick(&[0, 1, 2, 4, 4, 8, 20, 21])));
        match self.random.u8(..20) {
            0..5 => terms.kind = OrderType::PostOnly,
            5..7 => terms.limit = None,
            7 => terms.iso = Some(Iso::Plain),
            _ => {}
        }
        terms.routable = self.likes(0);
    }

    fn equity_type(&mut self, terms: &mut Terms, at: usize, managed: bool) {
        use OrderType::{MidpointPostOnly, NonDisplayed, PostOnly, PriceToComply, PriceToDisplay};
        terms.kind = self.pick(&[PriceToComply, PriceToComply, NonDisplayed]);
        if self.likes(1) {
            terms.kind = PostOnly;
        } else if self.likes(2) {
            terms.peg = Some(Peg::Midpoint);
            terms.kind = self.pick(&[terms.kind, terms.kind, MidpointPostOnly]);
        } else if managed && self.likes(3) {
            terms.peg = Some(self.pick(&[Peg::Primary, Peg::Market]));
            let tick = self.listings[at].ticks.at(self.listings[at].centre) as i32 / 2;
            let offset = self.pick(&[0, 0, 0, 0, -tick, -2 * tick, tick, 3 * tick, 7]);
            terms.offset = Offset::from_ten_thousandths(offset).unwrap();
        } else if managed && self.likes(4) {
            terms.kind = OrderType::MarketMakerPeg;
        } else if self.chance(8) {
            terms.kind = PriceToDisplay;
        } else if self.chance(6) {
            terms.limit = None;
        } else if self.likes(5) {
            terms.iso = Some(self.pick(&[Iso::Plain, Iso::TradeAt]));
        }
        if terms.peg.is_some() && self.chance(50) {
            terms.limit = None;
        }
    }

    fn equity_attributes(&mut self, terms: &mut Terms, at: usize, managed: bool) {
        terms.attributable = self.chance(15);
        if self.likes(6) {
            terms.marking = self.pick(&[Marking::Short, Marking::Short, Marking::ShortExempt]);
        }
        if self.likes(7) && self.chance(60) {
            terms.minimum = Some(Quantity(self.pick(&[50, 100, 200, terms.quantity.0])));
        }
        if managed {
            let may_show = terms.kind != OrderType::NonDisplayed || self.chance(5);
            if may_show && self.likes(8) {
                terms.show = Some(Quantity(self.pick(&[100, 100, 100, 150, 200, 50])));
                terms.quantity.0 += 300;
            }
            terms.discretion = self.likes(9).then(|| self.near(at, terms.side, -1, 5));
            terms.routable = self.likes(0);
        }
    }

    fn equity_time(&mut self, terms: &mut Terms, (session, halted): (Session, bool)) {
        use TimeInForce::{Day, Gtc, Ioc, SystemHours, Until};
        terms.time_in_force = self.pick(&[Day, Day, Day, Ioc, SystemHours, SystemHours, Gtc]);
        if self.likes(10) {
            terms.time_in_force =
                Until(Timestamp(self.now.0 + self.random.u64(..30) * 10 * SECOND));
        }
        if self.likes(11) {
            terms.cross = match session {
                _ if halted => Some(Cross::Halt),
                Session::PreMarket => Some(self.pick(&[Cross::Open, Cross::Open, Cross::Close])),
                _ => self.chance(20).then_some(Cross::Close),
            };
            if terms.cross.is_some() && self.chance(25) {
                terms.limit = None;
            }
        }
    }

    pub(super) fn replace(&mut self, matcher: &Matcher) -> Command {
        let original = self.known_key();
        let known =
            matcher.order(original).filter(|it| it.instrument.index() < self.listings.len());
        let at = known.map_or(0, |order| order.instrument.index());
        let mut replacement = self.order(at, matcher);
        replacement.key = if self.chance(10) { original } else { self.fresh_key(original.port) };
        if let Some(known) = known.filter(|_| self.chance(90)) {
            let mut terms = known.terms;
            if self.chance(50) {
                terms.limit = Some(self.near(at, terms.side, -3, 4));
            }
            if self.chance(60) {
                terms.quantity = self.size(at);
            }
            if self.chance(5) {
                terms.kind = OrderType::PriceToDisplay;
            }
            replacement.terms = terms;
        }
        Command::Replace { original, replacement }
    }
}
