//! What happened in a sandbox, read back from its journal.

use std::collections::HashMap;
use std::fmt;
use std::path::Path;

use anyhow::Result;
use insidequote_journal::Reader;
use insidequote_matching::{Command, Event, InstrumentId, OrderKey, PilotGroup, Reason};
use insidequote_protocols::ouch5::{Outbound, RejectReason};
use insidequote_venue::record::{self, Definition, Entry, Input, Stream};
use serde::Serialize;

use crate::audit::Audit;
use crate::tally::Tally;

const MAX_ROWS: usize = 20;

#[derive(Clone, Copy, Default, Serialize)]
struct Figures {
    quotes: u64,
    /// Those that were accepted, replacements included.
    orders: u64,
    trades: u64,
    volume: u64,
    reprices: u64,
}

#[derive(Serialize)]
struct Class {
    name: String,
    kind: &'static str,
    #[serde(flatten)]
    figures: Figures,
}

#[derive(Default, Serialize)]
pub(super) struct Activity {
    #[serde(flatten)]
    total: Figures,
    classes: Vec<Class>,
    rejects: Tally<String>,
    cancels: Tally<Reason>,
}

#[derive(Default)]
pub(super) struct Review {
    pub(super) activity: Activity,
    pub(super) audit: Audit,
    pub(super) itch_messages: u64,
    /// Each instrument's place among the classes.
    classes: Vec<usize>,
    orders: HashMap<OrderKey, InstrumentId>,
    /// The instrument of the order that is arriving.
    arriving: InstrumentId,
    /// The matcher's reject is counted already, under a finer reason than OUCH has.
    is_rejected: bool,
}

impl Review {
    pub(super) fn of(state: &Path) -> Result<Self> {
        let (mut review, mut reader) = (Self::default(), Reader::open(state)?);
        while let Some(record) = reader.next_record()? {
            for entry in record::entries(record.bytes) {
                review.see(&entry?);
            }
        }
        Ok(review)
    }

    fn see(&mut self, entry: &Entry) {
        self.audit.see(entry);
        match *entry {
            Entry::Input { input: Input::Define(definition), .. } => self.define(&definition),
            Entry::Input { input: Input::Quote { instrument, .. }, .. } => {
                self.count(instrument, |figures| figures.quotes += 1);
            }
            Entry::Input { .. } => self.is_rejected = false,
            Entry::Command(Command::List { class, .. }) => self.classes.push(class.index()),
            Entry::Command(Command::Enter(order) | Command::Replace { replacement: order, .. }) => {
                self.arriving = order.instrument;
            }
            Entry::Event(event) => self.see_event(&event),
            Entry::Message { stream: Stream::Itch, .. } => self.itch_messages += 1,
            Entry::Message { stream: Stream::Port(_), message, .. } if !self.is_rejected => {
                if let Ok(Outbound::Rejected(it)) = Outbound::parse(message.0).map(|it| it.message)
                {
                    let reason = RejectReason::from_code(it.reject_reason);
                    self.activity
                        .rejects
                        .add(reason.map_or("other", |it| it.text()).replace(' ', "-"));
                }
            }
            _ => {}
        }
    }

    fn see_event(&mut self, event: &Event) {
        match *event {
            Event::Accepted { order, .. } | Event::Replaced { order, .. } => {
                self.orders.insert(order, self.arriving);
                self.count(self.arriving, |figures| figures.orders += 1);
            }
            Event::Rejected { reason, .. } => {
                self.is_rejected = true;
                self.activity.rejects.add(reason.word().into());
            }
            Event::Cancelled { reason, .. } => self.activity.cancels.add(reason),
            Event::Repriced(priced) => {
                self.count(self.orders[&priced.order], |figures| figures.reprices += 1);
            }
            Event::Trade(trade) => self.count(trade.instrument, |figures| {
                figures.trades += 1;
                figures.volume += u64::from(trade.quantity.0);
            }),
            _ => {}
        }
    }

    fn define(&mut self, definition: &Definition) {
        let (name, kind) = match definition {
            Definition::Equity { symbol, rules } => match rules.pilot {
                PilotGroup::Three => (symbol.to_string(), "group-3"),
                _ if rules.open_and_close_crosses => (symbol.to_string(), "nasdaq"),
                _ => (symbol.to_string(), "bx"),
            },
            Definition::OptionClass { root, .. } => (root.to_string(), "options"),
            _ => return,
        };
        self.activity.classes.push(Class { name, kind, figures: Figures::default() });
    }

    fn count(&mut self, instrument: InstrumentId, add: impl Fn(&mut Figures)) {
        add(&mut self.activity.total);
        add(&mut self.activity.classes[self.classes[instrument.index()]].figures);
    }
}

impl fmt::Display for Activity {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let row = |f: &mut fmt::Formatter<'_>, name: &str, kind: &str, figures: Figures| {
            let Figures { quotes, orders, trades, volume, reprices } = figures;
            writeln!(f, "{name:9}{kind:8}{quotes:9}{orders:9}{trades:9}{volume:11}{reprices:10}")
        };
        writeln!(f, "{:17}   quotes   orders   trades     volume  reprices", "")?;
        for class in self.classes.iter().take(MAX_ROWS) {
            row(f, &class.name, class.kind, class.figures)?;
        }
        if self.classes.len() > MAX_ROWS {
            writeln!(f, "and {} more, which --json lists", self.classes.len() - MAX_ROWS)?;
        }
        if self.classes.len() != 1 {
            row(f, "total", "", self.total)?;
        }
        write!(f, "\nRejects: {}\nCancels: {}", self.rejects, self.cancels)
    }
}
