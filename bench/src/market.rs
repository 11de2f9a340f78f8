//! A matcher whose equities are open under Nasdaq's full rules, Limit Order Protection included.

use std::hint::black_box;

use anyhow::Result;
use insidequote_matching::{
    AwayQuote, Capacity, ClassId, Command, EquityRules, Event, Handling, InstrumentId, Matcher,
    Port, PortId, Price, Rules, Session, Timestamp, Venue, Volume,
};

pub(crate) const PORTS: u16 = 16;

pub(crate) struct Market {
    pub(crate) matcher: Matcher,
    now: Timestamp,
    events: Vec<Event>,
}

impl Market {
    /// Each equity starts with the away bid and offer in `quote`.
    pub(crate) fn open(
        orders: u32,
        equities: u32,
        handling: Handling,
        quote: [Price; 2],
    ) -> Result<Self> {
        let capacity = Capacity { orders, instruments: equities, classes: equities, ports: PORTS };
        let (mut matcher, now, mut events) = (Matcher::new(capacity), Timestamp(1), Vec::new());
        let mut apply = |command| matcher.apply(now, &command, &mut events);
        for port in (0..PORTS).map(PortId) {
            apply(Command::DefinePort { port, settings: Port { handling, ..Port::default() } })?;
        }
        for (class, instrument) in (0..equities).map(|id| (ClassId(id), InstrumentId(id))) {
            apply(Command::DefineClass { class, rules: Rules::Equity(EquityRules::NASDAQ) })?;
            apply(Command::List { instrument, class, expiry: None })?;
            apply(Command::Session { class, session: Session::MarketHours })?;
            apply(away(instrument, quote))?;
        }
        Ok(Self { matcher, now, events })
    }

    /// The command's events. One that is refused has none.
    #[inline]
    pub(crate) fn apply(&mut self, command: &Command) -> &[Event] {
        self.now.0 += 1;
        self.events.clear();
        // Opaque, so that the compiler cannot drop the checks that it sees this command pass.
        _ = self.matcher.apply(self.now, black_box(command), &mut self.events);
        &self.events
    }
}

pub(crate) fn away(instrument: InstrumentId, quote: [Price; 2]) -> Command {
    let [bid, offer] =
        quote.map(|price| Some(AwayQuote { price, size: Volume(100), venue: Venue(b'N') }));
    Command::Away { instrument, bid, offer }
}
