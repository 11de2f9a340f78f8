//! The filings' worked examples, over the protocols that they name.
//!
//! What is open, filled and ranked is judged from what the member was sent. What no protocol
//! carries, such as a collar, is judged from the journal and the books.

use std::collections::HashMap;
use std::path::Path;

use insidequote_journal::Reader;
use insidequote_matching::{
    ClientOrderId, Command, Event, InstrumentId, OrderKey, OrderStatus, OrderType, Peg, Price,
    Quantity, Session, Side, Terms, TimeInForce,
};
use insidequote_protocols::ouch5::{self, Options};
use insidequote_protocols::ouch42;
use insidequote_protocols::wire::{Alpha, Code, Shares};
use insidequote_scenario::{
    Action, Expectation, Line, Lot, OrderFact, Phase, Protocol, Scenario, Setup, Statement, Status,
};
use insidequote_venue::record::{Entry, entries};

use crate::options::{alias, call};
use crate::peer::*;
use crate::rig::*;

enum Link {
    Ouch5(Who),
    Ouch42(Who),
    Rash(Who),
    Fix(Peer),
}

/// An order, and what its member has been told.
#[derive(Default)]
struct Chain {
    port: String,
    key: OrderKey,
    terms: Terms,
    is_rejected: bool,
    open: u32,
    was_filled_last: bool,
    ranked: Option<Price>,
    fills: Vec<Lot>,
}

struct Run {
    rig: Rig,
    is_option: bool,
    instrument: InstrumentId,
    broker: Option<Peer>,
    /// Each port, and the chain that each of its numbers belongs to.
    ports: HashMap<String, (Link, Vec<String>)>,
    chains: HashMap<String, Chain>,
}

fn text(price: Option<Price>) -> String {
    price.map_or(String::new(), |price| price.to_string())
}

fn display(terms: &Terms) -> u8 {
    match terms.kind {
        OrderType::NonDisplayed => b'N',
        OrderType::PostOnly => b'P',
        _ => b'Y',
    }
}

fn peg(terms: &Terms) -> Option<char> {
    terms.peg.map(|peg| match peg {
        Peg::Primary => 'R',
        Peg::Market => 'P',
        Peg::Midpoint => 'M',
    })
}

impl Run {
    fn new(lines: &[&Line], ouch: &str) -> Self {
        let is_option = lines[0].text.starts_with("option");
        let routes = lines.iter().any(|line| line.text.contains("route=yes"));
        let (mut tables, mut named) = (String::from(if routes { BROKER } else { "" }), Vec::new());
        for line in lines {
            let Statement::Setup(Setup::Port { name, protocol, .. }) = &line.statement else {
                continue;
            };
            let protocol = match protocol {
                Protocol::Ouch => ouch,
                Protocol::Flite => "flite",
                Protocol::Rash => "rash",
                Protocol::Fix | Protocol::Qix => ["fix", "pearl"][usize::from(is_option)],
            };
            let slide = line.text.split_once("slide=").map_or("stay", |(_, slide)| slide);
            tables += &port(&format!("x{name}"), protocol, &format!("slide = '{slide}'"));
            named.push((name.clone(), protocol));
        }
        let rules = if lines[0].text.contains("rules=bx") { "'bx'" } else { "'nasdaq'" };
        let pilot = lines[0].text.split_once("pilot=").map_or("0", |(_, group)| group);
        let config =
            configuration("", &tables).replace("'nasdaq'", &format!("{rules}\npilot = {pilot}"));
        let mut rig = Rig::with(&config, std::time::Duration::from_hours(10));
        let (broker, mut ports) = (routes.then(|| broker(&mut rig)), HashMap::new());
        for (name, protocol) in named {
            let port = &format!("x{name}");
            let link = match protocol {
                "ouch5" => Link::Ouch5(log_in_for_tokens(&mut rig, port)),
                "ouch42" => Link::Ouch42(log_in_for_tokens(&mut rig, port)),
                "rash" => Link::Rash(log_in_for_tokens(&mut rig, port)),
                _ => Link::Fix(Peer::log_on(&mut rig, port)),
            };
            ports.insert(name, (link, Vec::new()));
        }
        let symbol = if is_option { alias(&rig) } else { Alpha::new("XYZ").unwrap() };
        let instrument = rig.shard.engine().directory().find(symbol).unwrap();
        let mut run = Self { rig, is_option, instrument, broker, ports, chains: HashMap::new() };
        if is_option {
            run.phase(Phase::Preopen);
        }
        run
    }

    fn phase(&mut self, phase: Phase) {
        let class = self.rig.shard.engine().directory().listing(self.instrument).unwrap().class();
        let command = match phase {
            Phase::Halt => Command::Halt { class },
            Phase::Preopen => Command::Session { class, session: Session::PreMarket },
            Phase::Open => Command::Session { class, session: Session::MarketHours },
            Phase::Close => Command::Session { class, session: Session::Closed },
            _ => panic!("no example has {phase:?}"),
        };
        self.rig.shard.command(self.rig.now, command).unwrap();
        self.rig.settle();
    }

    /// Enters a chain's terms, or replaces its order with them.
    fn send(&mut self, id: &str) {
        let (rig, chain) = (&mut self.rig, self.chains.get_mut(id).unwrap());
        let (link, numbers) = self.ports.get_mut(&chain.port).unwrap();
        numbers.push(id.into());
        let (number, old, terms) = (numbers.len() as u32, chain.key.id.0 as u32, &chain.terms);
        let port = rig.shard.engine().directory().find_port(&format!("x{}", chain.port)).unwrap();
        chain.key = OrderKey { port, id: ClientOrderId(number.into()) };
        let (token, quantity, limit) = (&number.to_string(), terms.quantity.0, &text(terms.limit));
        let (side, is_ioc) = (
            if terms.side == Side::Buy { b'B' } else { b'S' },
            terms.time_in_force == TimeInForce::Ioc,
        );
        let iso = Code(if terms.iso.is_some() { b'Y' } else { b'N' });
        match link {
            Link::Ouch5(who) if old != 0 => {
                rig.send(*who, replace(old, number, quantity, limit), PLAIN)
            }
            Link::Ouch5(who) => {
                let post_only = (display(terms) == b'P').then_some(Code(b'P'));
                let order = ouch5::EnterOrder {
                    display: Code(if display(terms) == b'N' { b'N' } else { b'Y' }),
                    time_in_force: Code(if is_ioc { b'3' } else { b'0' }),
                    iso,
                    ..order(number, side, quantity, limit)
                };
                let price_type = peg(terms).map(|peg| Code(peg as u8));
                rig.send(*who, order, &Options { post_only, price_type, ..Options::NONE });
            }
            Link::Ouch42(who) if old != 0 => {
                rig.send_bytes(
                    *who,
                    &ouch42_bytes(replacement(&old.to_string(), token, quantity, limit)),
                );
            }
            Link::Ouch42(who) => {
                let mut order =
                    ouch42::EnterOrder { iso, ..ouch42_order(token, side, quantity, limit) };
                // It has a letter for the midpoint only, and rejects any other.
                order.display = Code(peg(terms).map_or(display(terms), |peg| peg as u8));
                if is_ioc {
                    order.time_in_force = ouch42::TimeInForce::IMMEDIATE;
                }
                rig.send_bytes(*who, &ouch42_bytes(order));
            }
            Link::Rash(who) => {
                let mut order = rash_order(token, side, quantity, limit);
                order.instructions.peg_type = Code(peg(terms).unwrap_or('N') as u8);
                rig.send_bytes(*who, &rash_bytes(order));
            }
            Link::Fix(peer) => peer.say(rig, &fix_order(number, terms, self.is_option)),
        }
    }

    fn act(&mut self, action: &Action) {
        match action {
            Action::Phase { phase, .. } => self.phase(*phase),
            Action::Quote { venue, bid, offer, .. } => {
                let [bid, offer] = [bid, offer].map(|side| text(side.map(|lot| lot.price)));
                if self.is_option {
                    self.rig.option_quote(call("10"), &bid, &offer);
                } else {
                    self.rig.quote(venue.as_bytes()[0], &bid, &offer);
                }
            }
            Action::Enter(order) => {
                let chain =
                    Chain { port: order.port.clone(), terms: order.terms, ..Chain::default() };
                self.chains.insert(order.id.clone(), chain);
                self.send(&order.id);
            }
            Action::Replace { id, quantity, limit } => {
                let terms = &mut self.chains.get_mut(id).unwrap().terms;
                (terms.quantity, terms.limit) = (*quantity, *limit);
                self.send(id);
            }
            Action::Cancel { id, leave } => {
                let (chain, shares) = (&self.chains[id], Shares::new(leave.0));
                let token = Alpha::new(chain.key.id.to_string()).unwrap();
                match self.ports[&chain.port].0 {
                    Link::Ouch5(who) => {
                        self.rig.send(who, cancel(chain.key.id.0 as u32, leave.0), PLAIN)
                    }
                    Link::Ouch42(who) => self
                        .rig
                        .send_bytes(who, &ouch42_bytes(ouch42::CancelOrder { token, shares })),
                    _ => panic!("no example cancels on this port"),
                }
            }
            Action::AwayFill { quantity, price, .. } => {
                let broker = self.broker.as_mut().unwrap();
                let sent = broker.hear(&self.rig, &[11]).concat();
                let report =
                    format!("35=8|11={}|150=1|39=4|32={quantity}|31={}", &sent[2..], text(*price));
                broker.say(&mut self.rig, &report);
            }
            _ => panic!("no example has {action:?}"),
        }
    }

    /// Reads every port's reports, each as its kind, its order's number, a size and a price.
    fn listen(&mut self) {
        const SHOWN: [&str; 8] = [
            "user_ref_num",
            "token",
            "replacement_token",
            "quantity",
            "shares",
            "decrement",
            "decrement_shares",
            "price",
        ];
        for (link, numbers) in self.ports.values_mut() {
            let reports: Vec<String> = match link {
                Link::Fix(peer) => peer
                    .hear(&self.rig, &[150, 11, 151, 32, 31, 44])
                    .iter()
                    .map(|it| from_fix(it))
                    .collect(),
                Link::Ouch42(who) | Link::Rash(who) => self
                    .rig
                    .client(*who)
                    .heard
                    .drain(..)
                    .map(|bytes| token_brief(&bytes, &SHOWN))
                    .collect(),
                Link::Ouch5(who) => {
                    let read = |bytes: Vec<u8>| {
                        let parsed = ouch5::Outbound::parse(&bytes).unwrap();
                        brief(parsed.message.name(), &parsed, &SHOWN)
                    };
                    self.rig.client(*who).heard.drain(..).map(read).collect()
                }
            };
            for report in reports {
                let words: Vec<_> = report.split(' ').collect();
                let chain =
                    self.chains.get_mut(&numbers[words[1].parse::<usize>().unwrap() - 1]).unwrap();
                let (size, price) =
                    (|| words[2].parse::<u32>().unwrap(), words.last().unwrap().parse().ok());
                chain.was_filled_last = words[0] == "Executed";
                match words[0] {
                    "Accepted" | "Replaced" => (chain.open, chain.ranked) = (size(), price),
                    "Rejected" => chain.is_rejected = true,
                    "Canceled" => chain.open -= size(),
                    "Ended" => chain.open = 0,
                    "OrderPriorityUpdate" | "PriorityUpdate" => chain.ranked = price,
                    "Executed" => {
                        chain.open -= size();
                        chain.fills.push(Lot { quantity: Quantity(size()), price: price.unwrap() });
                    }
                    other => assert_eq!(other, "OrderRestated"),
                }
            }
        }
    }

    /// The last value that `pick` finds among the journal's events.
    fn last<T>(&self, pick: impl Fn(Event) -> Option<T>) -> Option<T> {
        let (mut reader, mut last) = (Reader::open(self.rig.config.state_dir()).unwrap(), None);
        while let Some(record) = reader.next_record().unwrap() {
            for entry in entries(record.bytes) {
                let Entry::Event(event) = entry.unwrap() else { continue };
                last = pick(event).or(last);
            }
        }
        last
    }

    fn found(&self, chain: &Chain, fact: OrderFact) -> OrderFact {
        let (key, open) = (chain.key, self.rig.shard.engine().matcher().order(chain.key));
        match fact {
            OrderFact::Status(_) => OrderFact::Status(match open.map(|it| it.status) {
                _ if chain.is_rejected => Status::Rejected,
                _ if chain.open == 0 && chain.was_filled_last => Status::Filled,
                _ if chain.open == 0 => Status::Cancelled,
                Some(OrderStatus::Parked) => Status::Parked,
                Some(OrderStatus::Routed) => Status::Routed,
                status => status.map(|_| Status::Resting).expect("the member thinks it open"),
            }),
            // RASH tells no price but a fill's.
            OrderFact::Rank(_) if matches!(self.ports[&chain.port].0, Link::Rash(_)) => {
                OrderFact::Rank(open.unwrap().ranked)
            }
            OrderFact::Rank(_) => OrderFact::Rank(chain.ranked),
            OrderFact::Display(_) => OrderFact::Display(open.unwrap().displayed),
            OrderFact::Open(_) => OrderFact::Open(Quantity(chain.open)),
            OrderFact::Filled(_) => {
                OrderFact::Filled(chain.fills.iter().map(|it| it.quantity).sum())
            }
            OrderFact::Protection(_) => OrderFact::Protection(self.last(|event| match event {
                Event::Guarded { order, price } if order == key => Some(price),
                _ => None,
            })),
            OrderFact::Routed(_) => OrderFact::Routed(self.last(|event| match event {
                Event::Routed { order, quantity, price, .. } if order == key => {
                    Some(Lot { quantity, price })
                }
                _ => None,
            })),
            OrderFact::Reason(_) => OrderFact::Reason(self.last(|event| match event {
                Event::Rejected { order, reason } | Event::Cancelled { order, reason, .. }
                    if order.port == key.port =>
                {
                    let names = &self.ports[&chain.port].1;
                    (names[order.id.0 as usize - 1] == names[key.id.0 as usize - 1])
                        .then_some(reason)
                }
                _ => None,
            })),
        }
    }

    fn check(&mut self, expectation: &Expectation, place: &str) {
        self.listen();
        match expectation {
            Expectation::Order { id, facts } => {
                let found: Vec<_> =
                    facts.iter().map(|&fact| self.found(&self.chains[id], fact)).collect();
                assert_eq!(&found, facts, "{place}");
            }
            Expectation::Fills { id, fills } => {
                assert_eq!(&self.chains[id].fills, fills, "{place}")
            }
            Expectation::Nbbo { bid, offer, .. } => {
                let national =
                    |side| self.rig.shard.engine().matcher().national(self.instrument, side);
                assert_eq!([Side::Buy, Side::Sell].map(national), [*bid, *offer], "{place}");
            }
            _ => panic!("no example has {expectation:?}"),
        }
    }
}

fn fix_order(number: u32, terms: &Terms, is_option: bool) -> String {
    let (side, name) =
        (if terms.side == Side::Buy { 1 } else { 2 }, if is_option { CALL } else { "55=XYZ" });
    let priced = match (peg(terms), terms.limit) {
        (Some(peg), _) => format!("40=P|18={peg}|211={}", terms.offset),
        (None, Some(limit)) => format!("40=2|44={limit}"),
        (None, None) => "40=1".into(),
    };
    let extras = [
        (!is_option).then(|| format!("|9140={}", char::from(display(terms)))),
        (is_option && terms.kind == OrderType::PostOnly).then(|| "|18=6".into()),
        (terms.time_in_force == TimeInForce::Gtc).then(|| "|59=1".into()),
        terms.protection.map(|ticks| format!("|1090={}", ticks.0)),
        terms.routable.then(|| "|76=SCAN".into()),
    ];
    let extras: String = extras.into_iter().flatten().collect();
    format!("35=D|11={number}|{name}|54={side}|38={}|{priced}{extras}", terms.quantity)
}

/// An execution report in OUCH's words.
fn from_fix(report: &str) -> String {
    match *report.split(' ').collect::<Vec<_>>() {
        ["8", "0", id, leaves, .., price] => format!("Accepted {id} {leaves} {price}"),
        ["8", "1" | "2", id, _, shares, price, ..] => format!("Executed {id} {shares} {price}"),
        ["8", "4", id, ..] => format!("Ended {id}"),
        ["8", "8", id, ..] => format!("Rejected {id}"),
        ["8", "D", id, .., price] => format!("PriorityUpdate {id} {price}"),
        _ => panic!("{report}"),
    }
}

#[test]
fn every_example_passes_over_the_wire() {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("../scenario/cases");
    let files = folder.read_dir().unwrap().map(|it| it.unwrap().path()).filter(|it| it.is_file());
    let mut checked = 0;
    for file in files {
        let source = std::fs::read_to_string(&file).unwrap();
        let scenario = Scenario::parse(&file.to_string_lossy(), &source).unwrap();
        let editions =
            if source.contains("protocol=ouch") { &["ouch5", "ouch42"][..] } else { &[""] };
        for (case, ouch) in
            scenario.cases.iter().flat_map(|case| editions.iter().map(move |it| (case, it)))
        {
            let lines: Vec<_> = scenario.preamble.iter().chain(&case.lines).collect();
            let mut run = Run::new(&lines, ouch);
            for line in lines {
                match &line.statement {
                    Statement::Action(action) => run.act(action),
                    Statement::Expect(it) => {
                        run.check(it, &format!("{}:{} {ouch}", scenario.file, line.number))
                    }
                    other => assert!(matches!(other, Statement::Setup(_))),
                }
            }
            assert_eq!(run.rig.allocations, 0);
            checked += 1;
        }
    }
    assert!(checked >= 40, "only {checked} cases were found");
}
