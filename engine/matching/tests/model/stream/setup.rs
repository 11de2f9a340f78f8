//! The venue that a seed gives: its size, ports and classes.

use fastrand::Rng;
use insidequote_matching::{
    Capacity, ClassId, Command, EquityRules, Firm, Grid, Handling, InstrumentId, OptionRules,
    PilotGroup, Port, PortId, Quantity, Rules, SelfMatch, Side, Slide, Ticks, Tier, Timestamp,
};

use super::{DAY, Listing, PORTS, SECOND, Stream, date};
use crate::money::{CENT, DOLLAR, HIGHEST, Increments, price};

const FIRMS: [Firm; 3] = [Firm(*b"AAAA"), Firm(*b"BBBB"), Firm(*b"CCCC")];

impl Stream {
    pub(crate) fn new(seed: u64) -> Self {
        let mut random = Rng::with_seed(seed);
        let orders = random.choice([5, 16, 40, 1_000, 1_000, 1_000]).unwrap();
        let mut stream = Self {
            capacity: Capacity { orders, instruments: 5, classes: 3, ports: PORTS },
            tastes: std::array::from_fn(|_| random.choice([0, 3, 8, 8, 15, 35]).unwrap()),
            crowd: random.choice([6, 12, 20, 40]).unwrap(),
            random,
            now: Timestamp(17_318 * DAY + 9 * 3_600 * SECOND),
            day: 1,
            queued: Default::default(),
            classes: Vec::new(),
            listings: Vec::new(),
            last_id: 0,
            open: Vec::new(),
            routed: Vec::new(),
        };
        stream.queued.push_back(stream.today());
        for port in 0..PORTS {
            let command = stream.define_port(port);
            stream.queued.push_back(command);
        }
        stream.list_equity();
        if stream.chance(15) {
            stream.list_equity();
        }
        if stream.chance(35) {
            stream.list_options();
        }
        stream
    }

    pub(super) fn define_port(&mut self, port: u16) -> Command {
        let slide = self.pick(&[Slide::Stay, Slide::Cancel, Slide::Adjust]);
        let choices = [SelfMatch::Decrement, SelfMatch::CancelOldest, SelfMatch::CancelNewest];
        let settings = Port {
            firm: self.pick(&FIRMS),
            handling: if port < PORTS / 2 { Handling::Managed } else { Handling::Fast(slide) },
            market_maker: self.chance(50),
            self_match: self.chance(35).then(|| self.pick(&choices)),
            replace_keeps_priority: self.chance(50),
        };
        Command::DefinePort { port: PortId(port), settings }
    }

    pub(super) fn appoint(&mut self, class: ClassId) -> Command {
        Command::Appoint { class, firm: self.pick(&FIRMS), appointed: self.chance(70) }
    }

    /// Changes a class's figures under its resting orders.
    pub(super) fn redefine(&mut self, class: ClassId) -> Command {
        let mut rules = self.classes[class.index()];
        match &mut rules {
            Rules::Equity(rules) => {
                rules.round_lot = Quantity(self.pick(&[40, 100, 100, 100, 300]));
                rules.tier = self.pick(&[Tier::One, Tier::Two]);
            }
            Rules::Option(rules) => {
                rules.default_protection = Ticks(self.random.u8(..6));
                rules.underlying = self.chance(70).then_some(ClassId(0));
            }
        }
        Command::DefineClass { class, rules }
    }

    fn list_equity(&mut self) {
        use PilotGroup::{Control, One, Three, Two};
        let mut rules = self.pick(&[EquityRules::NASDAQ, EquityRules::NASDAQ, EquityRules::BX]);
        if self.chance(10) {
            rules.grid = Grid::equity(price(CENT / 2)).unwrap();
        }
        rules = rules.in_pilot(self.pick(&[Control, Control, Control, One, Two, Three, Three]));
        rules.tier = self.pick(&[Tier::One, Tier::Two]);
        rules.midpoint_when_crossed = self.chance(20);
        if self.chance(25) {
            (rules.peg_reprice_limit, rules.reprice_limit) = (3, 6);
        }
        let homes = [8, 50 * CENT, DOLLAR, DOLLAR, 2 * DOLLAR, 10 * DOLLAR, 10 * DOLLAR, HIGHEST];
        let home = self.pick(&homes);
        rules.prior_close = self.chance(50).then_some(price(home));
        self.list(Rules::Equity(rules), rules.grid, &[(home, None)]);
    }

    fn list_options(&mut self) {
        let mut rules = OptionRules::PEARL;
        rules.grid = self.pick(&[Grid::PENNY_ALL, Grid::PENNY, Grid::NICKEL]);
        rules.underlying = self.chance(70).then_some(ClassId(0));
        rules.gtc_needs_appointment = self.chance(40);
        let homes = [5 * CENT, 50 * CENT, DOLLAR, 3 * DOLLAR, 8 * DOLLAR, 2_000 * DOLLAR];
        let series = [3, 30, 30].map(|expiry| (self.pick(&homes), Some(expiry)));
        self.list(Rules::Option(rules), rules.grid, &series);
    }

    /// Each instrument is a price to trade about, and a day on which to expire.
    fn list(&mut self, rules: Rules, grid: Grid, instruments: &[(i64, Option<u8>)]) {
        let (class, ticks) = (ClassId(self.classes.len() as u32), Increments::of(grid));
        self.classes.push(rules);
        self.queued.push_back(Command::DefineClass { class, rules });
        for &(home, expiry) in instruments {
            let instrument = InstrumentId(self.listings.len() as u32);
            let home = ticks.round(Side::Buy, home).unwrap_or(ticks.under);
            self.queued.push_back(Command::List { instrument, class, expiry: expiry.map(date) });
            let is_option = expiry.is_some();
            self.listings.push(Listing { class, is_option, ticks, home, centre: home });
        }
    }
}
