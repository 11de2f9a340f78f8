//! The market as the audit sees it: each away venue's quote, and what we display.

use std::collections::{BTreeMap, HashMap};

use insidequote_matching::{
    Bands, ClassId, Command, EquityRules, Event, InstrumentId, Price, Quantity, Quote, Reference,
    Rules, Session, Side, Volume,
};
use insidequote_venue::record::{Channel, Definition, Input, Name, SeriesName};

pub(super) struct Class {
    name: String,
    /// `None` for options.
    pub(super) equity: Option<EquityRules>,
    pub(super) session: Session,
    pub(super) halted: bool,
    pub(super) bands: Option<Bands>,
}

struct Book {
    class: ClassId,
    series: Option<SeriesName>,
    channel: Channel,
    /// Each venue's bid and offer.
    away: BTreeMap<u8, [Option<Price>; 2]>,
    /// Our bids and offers.
    displayed: [BTreeMap<Price, Volume>; 2],
}

#[derive(Default)]
pub(super) struct Market {
    classes: HashMap<ClassId, Class>,
    books: HashMap<InstrumentId, Book>,
    shown: HashMap<(InstrumentId, Reference), (Side, Price, Quantity)>,
    /// It names the class or instrument that the next commands add.
    definition: Option<Definition>,
}

impl Market {
    pub(super) fn see_input(&mut self, input: &Input) {
        match *input {
            Input::Define(definition) => self.definition = Some(definition),
            Input::Quote { instrument, venue, bid, offer } => {
                let price = |quote: Option<Quote>| {
                    quote.filter(|it| it.size > Volume::ZERO).map(|it| it.price)
                };
                if let Some(book) = self.books.get_mut(&instrument) {
                    book.away.insert(venue.0, [price(bid), price(offer)]);
                }
            }
            Input::RenewQuotes { instrument, channel } => {
                if let Some(book) = self.books.get_mut(&instrument) {
                    book.away.clear();
                    book.channel = channel;
                }
            }
            Input::WipeQuotes { channel, venue } => {
                let carried = self.books.values_mut().filter(|book| book.channel == channel);
                for book in carried.filter(|book| book.series.is_none()) {
                    book.away.retain(|&code, _| venue.is_some_and(|wiped| wiped.0 != code));
                }
            }
            _ => {}
        }
    }

    pub(super) fn see_command(&mut self, command: &Command) {
        match *command {
            Command::DefineClass { class, rules } => self.define(class, rules),
            Command::List { instrument, class, .. } => {
                let series = match self.definition {
                    Some(Definition::Series { name, .. }) => Some(name),
                    _ => None,
                };
                let (channel, away, displayed) = Default::default();
                self.books.entry(instrument).or_insert(Book {
                    class,
                    series,
                    channel,
                    away,
                    displayed,
                });
            }
            Command::Bands { instrument, bands }
                if bands.is_none_or(|bands| bands.lower <= bands.upper) =>
            {
                let class = self.books.get(&instrument).map(|book| book.class);
                let class = class.and_then(|class| self.classes.get_mut(&class));
                if let Some(class) = class.filter(|class| class.equity.is_some()) {
                    class.bands = bands;
                }
            }
            _ => {}
        }
    }

    pub(super) fn see_event(&mut self, event: &Event) {
        match *event {
            Event::Session { class, session } => {
                self.classes.entry(class).and_modify(|class| {
                    class.session = session;
                    class.bands = class.bands.filter(|_| session != Session::PostMarket);
                });
            }
            Event::Halted { class, halted } => {
                self.classes.entry(class).and_modify(|class| class.halted = halted);
            }
            Event::Shown { instrument, reference, side, quantity, price, .. } => {
                if let Some(book) = self.books.get_mut(&instrument) {
                    *book.displayed[side as usize].entry(price).or_default() += quantity.into();
                    self.shown.insert((instrument, reference), (side, price, quantity));
                }
            }
            Event::Unshown { instrument, reference, quantity, .. } => {
                self.withdraw(instrument, reference, quantity);
            }
            Event::Trade(trade) => {
                for shown in [trade.buy.shown, trade.sell.shown].into_iter().flatten() {
                    self.withdraw(trade.instrument, shown.reference, trade.quantity);
                }
            }
            _ => {}
        }
    }

    pub(super) fn class_of(&self, instrument: InstrumentId) -> Option<&Class> {
        self.classes.get(&self.books.get(&instrument)?.class)
    }

    pub(super) fn name(&self, instrument: InstrumentId) -> String {
        let Some(class) = self.class_of(instrument) else { return format!("{instrument:?}") };
        match self.books[&instrument].series {
            None => class.name.clone(),
            Some(SeriesName { expiry, put, strike }) => {
                format!("{} {expiry:?} {strike} {}", class.name, if put { "put" } else { "call" })
            }
        }
    }

    /// The best bid or offer among the other markets.
    pub(super) fn away(&self, instrument: InstrumentId, side: Side) -> Option<Price> {
        let quotes = self.books.get(&instrument)?.away.values();
        best(side, quotes.filter_map(|quote| quote[side as usize]))
    }

    /// Whether an equity's NBBO, with our own round lots in it, is crossed.
    pub(super) fn is_crossed(&self, instrument: InstrumentId) -> bool {
        let national = |side| {
            let prices = [self.away(instrument, side), self.own_quote(instrument, side)];
            best(side, prices.into_iter().flatten())
        };
        self.class_of(instrument).is_some_and(|class| class.equity.is_some())
            && matches!(Side::BOTH.map(national), [Some(bid), Some(offer)] if bid > offer)
    }

    fn own_quote(&self, instrument: InstrumentId, side: Side) -> Option<Price> {
        let round_lot = Volume::from(self.class_of(instrument)?.equity?.round_lot);
        let mut levels = self.books.get(&instrument)?.displayed[side as usize].iter();
        let mut total = Volume::ZERO;
        let completes_a_lot = |&(_, &size): &(&Price, &Volume)| {
            total += size;
            total >= round_lot
        };
        let level = match side {
            Side::Buy => levels.rfind(completes_a_lot),
            Side::Sell => levels.find(completes_a_lot),
        };
        level.map(|(&price, _)| price)
    }

    fn define(&mut self, id: ClassId, rules: Rules) {
        let name = match &self.definition {
            Some(Definition::Equity { symbol, .. }) => Name::as_str(symbol),
            Some(Definition::OptionClass { root, .. }) => root.as_str(),
            _ => "",
        };
        let class = self.classes.entry(id).or_insert_with(|| Class {
            name: name.into(),
            equity: None,
            session: Session::PreMarket,
            halted: false,
            bands: None,
        });
        if let Rules::Equity(rules) = rules {
            class.equity = Some(rules);
        }
    }

    fn withdraw(&mut self, instrument: InstrumentId, id: Reference, most: Quantity) -> Option<()> {
        let (side, price, shown) = self.shown.remove(&(instrument, id))?;
        let taken = most.min(shown);
        if taken < shown {
            self.shown.insert((instrument, id), (side, price, shown - taken));
        }
        let levels = &mut self.books.get_mut(&instrument)?.displayed[side as usize];
        let left = levels.remove(&price)?.saturating_sub(taken.into());
        levels.extend((left > Volume::ZERO).then_some((price, left)));
        Some(())
    }
}

fn best(side: Side, prices: impl Iterator<Item = Price>) -> Option<Price> {
    match side {
        Side::Buy => prices.max(),
        Side::Sell => prices.min(),
    }
}
