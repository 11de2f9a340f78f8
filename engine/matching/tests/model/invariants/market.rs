//! Each instrument as an outsider knows it: the consolidated feeds and our market data.

use std::collections::BTreeMap;

use insidequote_matching::{
    ClassId, Command, EquityRules, Event, InstrumentId, Matcher, Quantity, Quote, Reference, Rules,
    Session, Side,
};

use super::{Verdict, ensure};
use crate::money::{Money, best, money, reaches, round_lot_price};

pub(super) struct Market {
    pub(super) class: ClassId,
    pub(super) equity: Option<EquityRules>,
    pub(super) session: Session,
    pub(super) halted: bool,
    pub(super) price_test: bool,
    pub(super) stale: bool,
    /// Whether the NBBO has been crossed at any point of this command.
    pub(super) was_crossed: bool,
    /// The lowest that the national best bid has been in this command.
    pub(super) lowest_bid: Option<Money>,
    away: [Option<Money>; 2],
    bands: Option<[Money; 2]>,
    shown: BTreeMap<Reference, (Side, Money, u32)>,
    top: [Option<Quote>; 2],
}

impl Market {
    pub(super) fn protected(&self, side: Side) -> Option<Money> {
        self.away[side as usize].filter(|_| self.session == Session::MarketHours)
    }

    pub(super) fn is_through_away(&self, price: Money) -> bool {
        self.protected(Side::Buy).is_some_and(|bid| price < bid)
            || self.protected(Side::Sell).is_some_and(|offer| price > offer)
    }

    pub(super) fn in_bands(&self, price: Money) -> bool {
        let bands = self.bands.filter(|_| self.session == Session::MarketHours);
        bands.is_none_or(|[lower, upper]| lower <= price && price <= upper)
    }

    fn sizes(&self, side: Side) -> impl Iterator<Item = (Money, u32)> {
        self.shown.values().filter(move |it| it.0 == side).map(|it| (it.1, it.2))
    }

    pub(super) fn national(&self, side: Side) -> Option<Money> {
        let lot = self.equity.map_or(1, |rules| rules.round_lot.0);
        let ours = round_lot_price(side, lot, &mut self.sizes(side).collect::<Vec<_>>());
        best(side, ours.into_iter().chain(self.away[side as usize]))
    }

    pub(super) fn check_display(&self, side: Side, price: Money, is_iso: bool) -> Verdict {
        let far = side.opposite();
        let locks_away = self.protected(far).is_some_and(|away| reaches(side, price, away));
        ensure(is_iso || !locks_away, "a new display locks an away quote")?;
        ensure(!self.sizes(far).any(|it| reaches(side, price, it.0)), "our own display is locked")
    }

    fn note_nbbo(&mut self) {
        let [bid, offer] = Side::BOTH.map(|side| self.national(side));
        self.was_crossed |= bid.zip(offer).is_some_and(|(bid, offer)| bid > offer);
        self.lowest_bid = self.lowest_bid.min(bid);
    }

    fn remove(&mut self, reference: Reference, quantity: Quantity) -> Result<u32, &'static str> {
        let shown = self.shown.get_mut(&reference).ok_or("market data names hidden shares")?;
        shown.2 = shown.2.checked_sub(quantity.0).ok_or("more shares left than were shown")?;
        let left = shown.2;
        if left == 0 {
            self.shown.remove(&reference);
        }
        Ok(left)
    }
}

#[derive(Default)]
pub(super) struct Markets {
    pub(super) books: Vec<Market>,
    pub(super) last_reference: Reference,
    classes: BTreeMap<ClassId, Option<EquityRules>>,
}

impl Markets {
    fn of(&mut self, class: ClassId) -> impl Iterator<Item = &mut Market> {
        self.books.iter_mut().filter(move |book| book.class == class)
    }

    pub(super) fn begin(&mut self, command: &Command) {
        match *command {
            Command::DefineClass { class, rules } => {
                let equity = if let Rules::Equity(rules) = rules { Some(rules) } else { None };
                self.classes.insert(class, equity);
                self.of(class).for_each(|book| book.equity = equity);
            }
            Command::List { class, .. } => self.books.push(Market {
                class,
                equity: self.classes[&class],
                session: Session::PreMarket,
                halted: false,
                price_test: false,
                stale: false,
                was_crossed: false,
                lowest_bid: None,
                away: [None; 2],
                bands: None,
                shown: BTreeMap::new(),
                top: [None; 2],
            }),
            Command::Away { instrument, bid, offer } => {
                let prices = [bid, offer].map(|quote| quote.map(|quote| money(quote.price)));
                self.books[instrument.index()].away = prices.map(|it| it.filter(|it| it % 2 == 0));
            }
            Command::Stale { instrument, stale } => self.books[instrument.index()].stale = stale,
            Command::Bands { instrument, bands } => {
                self.books[instrument.index()].bands =
                    bands.map(|it| [it.lower, it.upper].map(money));
            }
            _ => {}
        }
        for book in self.books.iter_mut().filter(|book| book.equity.is_some()) {
            (book.was_crossed, book.lowest_bid) = (false, Some(Money::MAX));
            book.note_nbbo();
        }
    }

    pub(super) fn follow(&mut self, event: &Event) -> Verdict {
        match *event {
            Event::Accepted { reference, .. }
            | Event::Replaced { reference, .. }
            | Event::Refreshed { reference, .. } => self.saw(reference),
            Event::Rested(priced) | Event::Repriced(priced) => self.saw(priced.reference),
            Event::Shown { instrument, reference, side, quantity, price, .. } => {
                let book = &mut self.books[instrument.index()];
                let before = book.shown.insert(reference, (side, money(price), quantity.0));
                ensure(before.is_none() && quantity.0 > 0, "a reference is shown twice, or empty")?;
                book.note_nbbo();
            }
            Event::Unshown { instrument, reference, quantity, left } => {
                let book = &mut self.books[instrument.index()];
                ensure(book.remove(reference, quantity)? == left.0, "market data miscounts")?;
                book.note_nbbo();
            }
            Event::Trade(trade) => {
                let book = &mut self.books[trade.instrument.index()];
                for shown in [trade.buy.shown, trade.sell.shown].into_iter().flatten() {
                    book.remove(shown.reference, trade.quantity)?;
                }
                book.note_nbbo();
            }
            Event::Top { instrument, side, quote } => {
                self.books[instrument.index()].top[side as usize] = quote;
            }
            Event::Session { class, session } => self.of(class).for_each(|book| {
                book.session = session;
                book.bands = book.bands.filter(|_| session <= Session::MarketHours);
            }),
            Event::Halted { class, halted } => self.of(class).for_each(|book| book.halted = halted),
            Event::PriceTest { instrument, on } => self.books[instrument.index()].price_test = on,
            _ => {}
        }
        Ok(())
    }

    fn saw(&mut self, reference: Reference) {
        self.last_reference = self.last_reference.max(reference);
    }

    pub(super) fn agree_with(&self, matcher: &Matcher) -> Verdict {
        for (book, instrument) in self.books.iter().zip((0..).map(InstrumentId)) {
            for side in Side::BOTH {
                let mut unmatched = book.sizes(side).count();
                for it in matcher.displayed(instrument, side) {
                    let rebuilt = book.shown.get(&it.reference);
                    let is_same = rebuilt == Some(&(side, money(it.price), it.quantity.0));
                    ensure(is_same, "the book has shares that market data lacks")?;
                    unmatched -= 1;
                }
                ensure(unmatched == 0, "market data has shares that the book lacks")?;
                let top = best(side, book.sizes(side).map(|it| it.0)).map(|top| {
                    (top, book.sizes(side).filter(|it| it.0 == top).map(|it| u64::from(it.1)).sum())
                });
                let published = book.top[side as usize].map(|it| (money(it.price), it.size.0));
                ensure(book.equity.is_some() || published == top, "the top of market is stale")?;
            }
        }
        Ok(())
    }
}
