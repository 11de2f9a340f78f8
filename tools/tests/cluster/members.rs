//! A member on each protocol, trading on a thread of its own, and the judgement of what they heard.

use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Arc, Mutex};
use std::thread::{self, JoinHandle};
use std::time::{Duration, Instant};

use insidequote_matching::PortId;
use insidequote_protocols::ouch5::Outbound;
use insidequote_protocols::soup::{LoginRequest, SessionName};
use insidequote_venue::record::Stream;

use crate::fix::{self, FixMember};
use crate::ledger::{self, Ledger};
use crate::nodes::Nodes;
use crate::roamer::Roamer;

/// How many orders a member keeps on their way.
const WINDOW: usize = 8;
/// After the last order, so that fills of resting orders are heard too.
const LINGER: Duration = Duration::from_millis(300);

enum Trader {
    Ouch(Box<Roamer>, Ledger),
    Fix(Box<FixMember>),
}

impl Trader {
    /// How many orders it has made, and how many are answered.
    fn counts(&self) -> (usize, usize) {
        match self {
            Self::Ouch(roamer, ledger) => {
                (ledger.open.len() + roamer.unanswered.len(), ledger.open.len())
            }
            Self::Fix(member) => (member.orders, member.answers),
        }
    }

    fn order(&mut self) {
        let (number, side) = (self.counts().0 as u32 + 1, b"BS"[fastrand::usize(..2)]);
        let (shares, cents) = (100 * fastrand::u32(1..5), fastrand::u64(998..1_003));
        match self {
            Self::Ouch(roamer, _) => {
                roamer.unanswered.push_back(ledger::order(number, side, shares, cents));
            }
            Self::Fix(member) => member.order(side, shares, cents),
        }
    }

    fn turn(&mut self) {
        match self {
            Self::Ouch(roamer, ledger) => {
                roamer.turn(|sequence, message| ledger.hear(sequence, message).unwrap());
            }
            Self::Fix(member) => member.turn(),
        }
    }
}

#[derive(Clone, Copy, Default)]
struct Progress {
    answers: usize,
    /// The longest wait between two answers, since it was last asked for.
    gap: Duration,
    is_idle: bool,
}

#[derive(Default)]
struct Shared {
    progress: Mutex<[Progress; 3]>,
    is_closing: AtomicBool,
    is_over: AtomicBool,
}

pub(crate) struct Members {
    shared: Arc<Shared>,
    threads: Vec<JoinHandle<Trader>>,
}

fn trade(mut trader: Trader, index: usize, shared: &Shared) -> Trader {
    let (mut answered, mut ordered) = (Instant::now(), Instant::now());
    while !shared.is_over.load(Relaxed) {
        let ((orders, answers), is_closing) = (trader.counts(), shared.is_closing.load(Relaxed));
        if !is_closing && orders < answers + WINDOW && ordered.elapsed().as_millis() > 0 {
            trader.order();
            ordered = Instant::now();
        }
        trader.turn();
        let progress = &mut shared.progress.lock().unwrap()[index];
        if trader.counts().1 > answers {
            let gap = std::mem::replace(&mut answered, Instant::now()).elapsed();
            (progress.answers, progress.gap) = (trader.counts().1, progress.gap.max(gap));
        }
        progress.is_idle = is_closing && orders == answers;
    }
    trader
}

impl Members {
    /// With `session`, every login asks for that one by name.
    pub(crate) fn start(nodes: &Nodes, session: SessionName) -> Self {
        let (shared, config) = (Arc::<Shared>::default(), nodes.config());
        let start = |(index, port): (usize, &insidequote_venue::config::Port)| {
            let (addresses, shared) = (nodes.addresses(index), Arc::clone(&shared));
            let (carrier, credentials) = (port.transport, (index < 2).then(|| port.credentials()));
            thread::spawn(move || {
                let trader = match credentials.map(LoginRequest::new) {
                    Some(login) => {
                        let roamer =
                            Roamer::new(addresses, carrier, LoginRequest { session, ..login });
                        Trader::Ouch(Box::new(roamer), Ledger::default())
                    }
                    None => Trader::Fix(Box::new(FixMember::new(addresses))),
                };
                trade(trader, index, &shared)
            })
        };
        Self { threads: config.ports().enumerate().map(start).collect(), shared }
    }

    fn progress(&self) -> [Progress; 3] {
        assert!(!self.threads.iter().any(JoinHandle::is_finished), "a member was wronged");
        *self.shared.progress.lock().unwrap()
    }

    /// Waits until each has had `count` more answers.
    #[track_caller]
    pub(crate) fn trade(&self, nodes: &Nodes, count: usize) {
        let before = self.progress();
        for (index, name) in ["SoupBinTCP", "UDP", "FIX"].into_iter().enumerate() {
            let has_traded = || self.progress()[index].answers >= before[index].answers + count;
            nodes.until(&format!("answers over {name}"), || has_traded().then_some(()));
        }
    }

    /// Each one's longest wait since the last call.
    pub(crate) fn take_gaps(&self) -> [Duration; 3] {
        self.shared.progress.lock().unwrap().each_mut().map(|it| std::mem::take(&mut it.gap))
    }

    /// Stops the members and the nodes. All that each member was told must be how its stream begins
    /// in the journals of `witnesses`, and those must answer every order once and balance.
    /// Returns how many orders and fills there were.
    pub(crate) fn judge(mut self, nodes: &mut Nodes, witnesses: &[usize]) -> (usize, usize) {
        self.shared.is_closing.store(true, Relaxed);
        nodes.until("the last answers", || {
            self.progress().iter().all(|it| it.is_idle).then_some(())
        });
        thread::sleep(LINGER);
        self.shared.is_over.store(true, Relaxed);
        let traders: Vec<_> = self.threads.drain(..).map(|it| it.join().unwrap()).collect();
        nodes.stop();
        let streams = |node| [0, 1, 2].map(|port| nodes.recorded(node, Stream::Port(PortId(port))));
        let recorded = streams(witnesses[0]);
        assert!(
            witnesses[1..].iter().all(|&node| streams(node) == recorded),
            "the journals differ"
        );
        let fills = judge(&traders, &recorded);
        (traders.iter().map(|trader| trader.counts().0).sum(), fills)
    }
}

impl Drop for Members {
    fn drop(&mut self) {
        self.shared.is_over.store(true, Relaxed);
    }
}

fn judge(traders: &[Trader], streams: &[Vec<Vec<u8>>]) -> usize {
    // Each fill's shares: positive for a buyer.
    let mut fills = Vec::<i64>::new();
    for (port, (trader, recorded)) in traders.iter().zip(streams).enumerate() {
        let mut sides = Vec::new();
        match trader {
            Trader::Ouch(_, ledger) => {
                assert!(recorded.starts_with(&ledger.told), "port {port} was told something else");
                for message in recorded {
                    match Outbound::parse(message).unwrap().message {
                        Outbound::Accepted(it) => {
                            sides.push(if it.side.0 == b'B' { 1 } else { -1 });
                            assert_eq!(it.user_ref_num.get() as usize, sides.len());
                        }
                        Outbound::Executed(it) => {
                            let side = sides[it.user_ref_num.get() as usize - 1];
                            fills.push(side * i64::from(it.quantity.get()));
                        }
                        _ => {}
                    }
                }
            }
            Trader::Fix(member) => {
                let reports = recorded.iter().filter_map(|it| Some((it, fix::report(it)?)));
                let (messages, reports): (Vec<_>, Vec<_>) = reports.unzip();
                assert!(reports.starts_with(&member.reports), "FIX was told something else");
                for (message, [order, kind, shares, ..]) in messages.into_iter().zip(reports) {
                    let side = if fix::field(message, 54).unwrap() == "1" { 1 } else { -1 };
                    if kind == "0" {
                        sides.push(side);
                        assert_eq!(order, sides.len().to_string());
                    } else if kind == "1" || kind == "2" {
                        fills.push(side * shares.parse::<i64>().unwrap());
                    }
                }
            }
        }
        assert_eq!(sides.len(), trader.counts().0, "port {port}'s orders");
    }
    assert_eq!(fills.iter().sum::<i64>(), 0, "the shares bought and sold differ");
    assert!(!fills.is_empty());
    fills.len()
}
