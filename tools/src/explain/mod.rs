//! `insidequote explain`: an order's life in plain sentences, from what the journal recorded.

mod arithmetic;
mod market;
mod search;
mod sentences;

use std::collections::{BTreeMap, BTreeSet};
use std::fmt;
use std::path::{Path, PathBuf};

use anyhow::{Result, ensure};
use insidequote_matching::{Command, Event, InstrumentId};
use insidequote_venue::record::{Entry, Input, Stream};
use serde::Serialize;

use self::market::{Markets, Nbbo};
use self::search::Query;
use self::sentences::Scene;
use crate::journal::messages;
use crate::journal::orders::{Chain, Order, Orders, subjects};
use crate::journal::walk::{Step, Walk};
use crate::output::{Format, Outcome, Output, warn};

#[derive(clap::Args)]
pub(crate) struct Arguments {
    /// A venue's state directory
    dir: PathBuf,
    /// The venue's order reference, such as 42; or a port and the member's own id, such as alpha:7
    order: String,
    #[command(flatten)]
    format: Format,
}

/// An id can name several orders, on different days or channels.
#[derive(Default, Serialize)]
struct Story {
    order: String,
    firm: String,
    symbol: Option<String>,
    steps: Vec<Told>,
}

#[derive(Serialize)]
struct Told {
    time: String,
    nbbo: Option<Nbbo>,
    text: String,
}

pub(crate) fn run(arguments: &Arguments) -> Result<Outcome> {
    let found = search::find(&arguments.dir, &Query::new(&arguments.order))?;
    ensure!(
        !found.is_empty(),
        "the journal has no order {:?}: give the venue's order reference, or PORT:ID with the member's own id",
        arguments.order
    );
    let mut output = Output::new(arguments.format);
    for story in tell(&arguments.dir, found)? {
        output.print(&story)?;
    }
    output.flush()?;
    Ok(Outcome::Done)
}

fn tell(dir: &Path, chains: BTreeSet<Chain>) -> Result<impl Iterator<Item = Story>> {
    let mut teller = Teller {
        stories: chains.into_iter().map(|chain| (chain, Story::default())).collect(),
        unanswered: None,
    };
    let (mut orders, mut markets) = (Orders::default(), Markets::default());
    let mut walk = Walk::open(dir)?;
    if !walk.is_whole {
        warn(
            "retention has deleted the journal's beginning: the NBBO leaves out quotes and orders from then",
        );
    }
    walk.catch_up(|step| {
        orders.see(step);
        // Each event is told against the market that caused it, not the one that it leaves.
        teller.see(step, &orders, &markets);
        markets.see(step);
        Ok(())
    })?;
    Ok(teller.stories.into_values().filter(|story| !story.steps.is_empty()))
}

struct Teller {
    stories: BTreeMap<Chain, Story>,
    /// A request that the matcher has not been asked about, with what the member sent.
    unanswered: Option<(Chain, Stream, String)>,
}

impl Teller {
    fn see(&mut self, step: &Step, orders: &Orders, markets: &Markets) {
        match step.entry {
            Entry::Input { input, .. } => {
                self.unanswered = None;
                if let (Input::Member { port, message }, Some((chain, id))) =
                    (input, orders.request())
                    && let Some(story) = self.stories.get_mut(&chain)
                {
                    story.order = format!(
                        "{}:{}",
                        step.names.port(port),
                        id.number.as_ref().unwrap_or(&id.text)
                    );
                    story.firm = step.names.firm(port);
                    self.unanswered = Some((
                        chain,
                        Stream::Port(port),
                        messages::inbound(port, message.0, step.names),
                    ));
                }
            }
            Entry::Command(command @ (Command::Enter(_) | Command::Replace { .. })) => {
                self.unanswered = None;
                if let Some(order) = orders.asked() {
                    let is_replace = matches!(command, Command::Replace { .. });
                    self.add(step, order, markets, |scene| Some(scene.request(is_replace)));
                }
            }
            Entry::Command(_) => self.unanswered = None,
            Entry::Event(event) => self.see_event(step, &event, orders, markets),
            Entry::Message { stream, message, .. } => {
                if let Some((chain, _, sent)) =
                    self.unanswered.take_if(|(_, asker, _)| *asker == stream)
                {
                    let reply = messages::outbound(stream, message.0, step.names);
                    let texts = [
                        format!("Received {sent}."),
                        format!("Refused by its port, before matching: {reply}."),
                    ];
                    let told = texts.map(|text| Told { time: step.clock(), nbbo: None, text });
                    self.stories.entry(chain).or_default().steps.extend(told);
                }
            }
            _ => {}
        }
    }

    fn see_event(&mut self, step: &Step, event: &Event, orders: &Orders, markets: &Markets) {
        for order in subjects(event).into_iter().filter_map(|(key, _)| orders.get(key)) {
            // A replace that fails cancels the original, for the replacement's fault.
            let blamed = orders.asked().filter(|asked| asked.chain == order.chain).unwrap_or(order);
            self.add(step, blamed, markets, |scene| scene.event(event, order.asked.key));
        }
    }

    fn add(
        &mut self,
        step: &Step,
        order: &Order,
        markets: &Markets,
        say: impl FnOnce(&Scene) -> Option<String>,
    ) {
        let Some(story) = self.stories.get_mut(&order.chain) else { return };
        let instrument: InstrumentId = order.asked.instrument;
        let scene = Scene {
            order,
            rules: step.names.rules(instrument),
            market: markets.at(instrument, step.names),
        };
        story.symbol.get_or_insert_with(|| step.names.instrument(instrument));
        let nbbo = Some(scene.market.nbbo);
        story.steps.extend(say(&scene).map(|text| Told { time: step.clock(), nbbo, text }));
    }
}

impl fmt::Display for Story {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Order {} of {}", self.order, self.firm)?;
        self.symbol.iter().try_for_each(|symbol| write!(f, " in {symbol}"))?;
        let mut heading = None;
        for Told { time, nbbo, text } in &self.steps {
            if heading.replace((time, nbbo)) != Some((time, nbbo)) {
                write!(f, "\n\n{time}")?;
                nbbo.iter().try_for_each(|nbbo| write!(f, "  NBBO {nbbo}"))?;
            }
            write!(f, "\n  {text}")?;
        }
        writeln!(f)
    }
}
