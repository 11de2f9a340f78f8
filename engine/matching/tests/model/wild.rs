//! No command, however senseless, panics the matcher, makes it allocate or keeps it busy for ever.

use fastrand::Rng;
use insidequote_matching::{
    AwayQuote, Bands, ClassId, Command, Cross, Date, EquityRules, Firm, Grid, InstrumentId,
    MakerSpread, Margin, Matcher, NewOrder, Offset, OptionRules, PilotGroup, Port, PortId, Price,
    Quantity, Rate, Reason, Rules, Session, Ticks, TimeInForce, Timestamp, Venue, Volume,
};

use crate::compare::Bounded;
use crate::money::{CENT, DOLLAR, HIGHEST, price};
use crate::stream::Stream;

struct Wild(Rng);

impl Wild {
    fn pick<T: Copy>(&mut self, choices: &[T]) -> T {
        choices[self.0.usize(..choices.len())]
    }

    fn price(&mut self) -> Price {
        let in_range = price(self.pick(&[0, 1, 2, 3, CENT, DOLLAR, 10 * DOLLAR, HIGHEST]));
        self.pick(&[in_range, in_range, in_range, Price::cents(21_474_836)])
    }

    fn quantity(&mut self) -> Quantity {
        Quantity(self.pick(&[0, 1, 100, 1_000, 999_999, u32::MAX]))
    }

    fn maybe<T>(&mut self, make: impl FnOnce(&mut Self) -> T) -> Option<T> {
        self.0.bool().then(|| make(self))
    }

    fn rate(&mut self) -> Rate {
        Rate::basis_points(self.pick(&[0, 1, 5_000, u16::MAX]))
    }

    fn margin(&mut self) -> Margin {
        Margin { rate: self.rate(), amount: self.price() }
    }

    fn rules(&mut self) -> Rules {
        let dollars = Grid::uniform(price(DOLLAR)).unwrap();
        let grid = self.pick(&[Grid::EQUITY, Grid::EQUITY, Grid::NICKEL, Grid::PENNY, dollars]);
        if self.0.bool() {
            let mut rules = OptionRules::PEARL;
            (rules.grid, rules.valid_width, rules.monitor) = (grid, self.price(), self.margin());
            (rules.default_protection, rules.max_protection) = (Ticks(self.0.u8(..)), Ticks(255));
            rules.underlying = self.maybe(|wild| ClassId(wild.0.u32(..4)));
            return Rules::Option(rules);
        }
        let mut rules = EquityRules::NASDAQ;
        let spread = MakerSpread { designated: self.rate(), defined_limit: self.rate() };
        (rules.maker_tier_one, rules.maker_tier_one_wide) = (spread, spread);
        (rules.grid, rules.round_lot, rules.collar) = (grid, self.quantity(), self.margin());
        (rules.cross_range, rules.post_only_gain) = (self.margin(), self.price());
        rules.limit_order_protection = self.maybe(Self::margin);
        rules.prior_close = self.maybe(Self::price);
        rules.pilot = self.pick(&[PilotGroup::Control, PilotGroup::Two, PilotGroup::Three]);
        rules.reprice_limit = self.pick(&[0, 1, 1_000]);
        Rules::Equity(rules)
    }

    fn spoil(&mut self, order: &mut NewOrder) {
        let terms = &mut order.terms;
        match self.0.u8(..9) {
            0 => terms.limit = self.maybe(Self::price),
            1 => terms.quantity = self.quantity(),
            2 => terms.discretion = Some(self.price()),
            3 => terms.show = Some(self.quantity()),
            4 => terms.minimum = Some(self.quantity()),
            5 => {
                let size = self.pick(&[i32::MIN / 2, i32::MAX / 2, 1_000_000_000, -1_000_000_000]);
                terms.offset = Offset::from_ten_thousandths(size).unwrap();
            }
            6 => terms.time_in_force = TimeInForce::Until(Timestamp(self.pick(&[0, u64::MAX]))),
            7 => order.key.port = PortId(self.pick(&[0, 8, u16::MAX])),
            _ => order.instrument = InstrumentId(self.pick(&[0, 1, u32::MAX])),
        }
    }

    fn command(&mut self, mut sane: Command) -> Command {
        let id = self.pick(&[0, 0, 0, 1, 2, 3, 4, 5, u32::MAX]);
        let (instrument, class, port) = (InstrumentId(id), ClassId(id), PortId(id as u16));
        let date = Date { year: self.0.u16(..), month: self.0.u8(..), day: self.0.u8(..) };
        let quote =
            |wild: &mut Self| AwayQuote { price: wild.price(), size: Volume(0), venue: Venue(0) };
        match &mut sane {
            Command::Enter(order) | Command::Replace { replacement: order, .. }
                if self.0.bool() =>
            {
                self.spoil(order);
            }
            Command::RouteReturn { quantity, price, .. } => {
                (*quantity, *price) = (self.quantity(), self.maybe(Self::price));
            }
            Command::Cancel { leave, .. } => *leave = self.quantity(),
            _ => {
                let bands = Some(Bands { lower: self.price(), upper: self.price() });
                let commands = [
                    Command::Away { instrument, bid: self.maybe(quote), offer: self.maybe(quote) },
                    Command::LastSale { instrument, price: self.price() },
                    Command::Bands { instrument, bands },
                    Command::PriceTest { instrument, on: true },
                    Command::Imbalance {
                        instrument,
                        cross: self.pick(&[Cross::Open, Cross::Halt]),
                    },
                    Command::Session { class, session: Session::MarketHours },
                    Command::Resume { class },
                    Command::CancelAll { port, reason: Reason::User },
                    Command::Day { date, midnight: Timestamp(self.pick(&[0, u64::MAX])) },
                    Command::DefinePort { port, settings: Port::default() },
                    Command::DefineClass { class, rules: self.rules() },
                    Command::DefineClass { class: ClassId(0), rules: self.rules() },
                    Command::List {
                        instrument,
                        class: ClassId(self.0.u32(..4)),
                        expiry: self.maybe(|_| date),
                    },
                    Command::Appoint { class, firm: Firm([self.0.u8(..); 4]), appointed: true },
                ];
                return self.pick(&commands);
            }
        }
        sane
    }
}

/// Runs streams in which `percent` of the commands after the set-up are wild.
fn survive(seeds: std::ops::Range<u64>, percent: u8) {
    let mut events = Bounded(Vec::with_capacity(200_000));
    for seed in seeds {
        let (mut stream, mut wild) = (Stream::new(seed), Wild(Rng::with_seed(seed)));
        let mut matcher = Matcher::new(stream.capacity);
        for step in 0..2_000 {
            let (mut now, mut command) = stream.next(&matcher);
            if step > 20 && wild.0.u8(..100) < percent {
                command = wild.command(command);
                now =
                    Timestamp(wild.pick(&[0, now.0, if step > 1_900 { u64::MAX } else { now.0 }]));
            }
            events.0.clear();
            let apply =
                || allocation_counter::measure(|| _ = matcher.apply(now, &command, &mut events));
            let Ok(allocated) = std::panic::catch_unwind(std::panic::AssertUnwindSafe(apply))
            else {
                panic!("seed {seed}, step {step}: {command:?}\n{:#?}", events.0.last_chunk::<4>());
            };
            assert_eq!(allocated.count_total, 0, "seed {seed}, step {step}: {command:?}");
            stream.hear(&events.0, &matcher);
        }
    }
}

#[test]
fn no_command_allocates() {
    survive(0..100, 0);
}

#[test]
fn no_wild_command_panics_or_runs_for_ever() {
    let commands = crate::setting("INSIDEQUOTE_MODEL_COMMANDS").unwrap_or(crate::USUAL_COMMANDS);
    survive(0..commands.div_ceil(2_000) as u64, 10);
}
