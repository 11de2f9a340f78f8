//! Checks each request, puts it to the shard, and replies.

use std::collections::{HashMap, HashSet};
use std::io;
use std::os::unix::net::UnixListener;
use std::path::PathBuf;
use std::sync::{Arc, Mutex, PoisonError};
use std::time::Duration;

use insidequote_journal::Position;
use insidequote_matching::{EquityRules, Margin, MatchNumber, OptionRules};

use super::action::{Action, Answer, Classes, Instrument, Question};
use super::api::{Done, NewEquity, Reply, Request, Target};
use super::link::{Caller, Silence};
use super::{trades, wording};
use crate::config::{Config, Equity, series_name, symbol};
use crate::counters::Counters;
use crate::metrics::{Figures, Gauge, Labels};
use crate::record::Name;
use crate::sequencer::Snapshotter;
use crate::service::Service;

const SNAPSHOT_PATIENCE: Duration = Duration::from_mins(9);

pub(crate) struct Desk {
    shard: Caller<Question, Answer>,
    snapshotter: Snapshotter,
    counters: Arc<Counters>,
    labels: Labels,
    state_dir: PathBuf,
    /// The breaks that were put to the shard, which the journal may not show yet.
    broken: Mutex<HashSet<MatchNumber>>,
    /// The stocks whose configuration gives Limit Order Protection a margin of their own.
    margins: HashMap<Name<8>, Margin>,
}

impl Desk {
    pub(crate) fn new(
        config: &Config,
        shard: Caller<Question, Answer>,
        snapshotter: Snapshotter,
        counters: Arc<Counters>,
        labels: Labels,
    ) -> Self {
        let equities = config.equities.iter().map(AsRef::as_ref);
        let margins = equities.filter_map(|it| Some((it.symbol, it.lop_margin()?))).collect();
        Self {
            shard,
            snapshotter,
            counters,
            labels,
            state_dir: config.state_dir().into(),
            broken: Mutex::default(),
            margins,
        }
    }

    /// Answers until the result is dropped.
    pub(crate) fn serve(self, listener: UnixListener) -> io::Result<Service> {
        serve_requests(listener, move |request| self.reply(request))
    }

    fn reply(&self, request: &Request) -> Result<Reply, String> {
        if matches!(request, Request::Snapshot) {
            let at = self.snapshotter.take(SNAPSHOT_PATIENCE).map_err(|why| why.to_string())?;
            let message = format!("The newest snapshot covers the journal up to byte {at}.");
            return Ok(Reply::Done(Done { message, changed: true, cancelled: 0, trades: 0 }));
        }
        Ok(match self.put(request)? {
            Ok(Answer::Overview(overview)) => {
                Reply::Status(Box::new(wording::status(&overview, self.figures())))
            }
            Ok(Answer::Book(view)) => Reply::Book(wording::book(view)),
            Ok(Answer::Acted(outcome)) => Reply::Done(wording::done(request, &outcome)),
            Ok(Answer::Refused(why)) => Reply::Refused(wording::refusal(request, why)),
            Err(silence) => Reply::Stuck(silence.to_string()),
        })
    }

    fn figures(&self) -> Figures {
        Figures::read(&self.counters, &self.labels)
    }

    /// The shard's answer, or why it was not asked.
    fn put(&self, request: &Request) -> Result<Result<Answer, Silence>, String> {
        let action = match request {
            Request::Status => return Ok(self.shard.call(Question::Overview)),
            Request::Book { symbol, step } => {
                return Ok(self.shard.call(Question::Book(instrument(symbol.as_deref())?, *step)));
            }
            Request::Break { number } => {
                return self.break_trade(*number).map_err(|why| wording::refusal(request, why));
            }
            Request::Move { to, target } => Action::Move(*to, classes(target)?),
            Request::AddEquity(new) => add_equity(new)?,
            Request::AddSeries { name, new_class } => {
                let key = name.parse().map_err(|error| format!("{name:?}: {error}"))?;
                let (root, name) = series_name(&key)?;
                Action::AddSeries(root, name, new_class.then_some(OptionRules::PEARL))
            }
            Request::Disable { port, cancel } => {
                Action::Disable { port: port.parse()?, cancel: *cancel }
            }
            Request::Enable { port } => Action::Enable(port.parse()?),
            Request::Cancel { port, symbol, side } => {
                let port = port.as_deref().map(str::parse).transpose()?;
                Action::Cancel(port, instrument(symbol.as_deref())?, *side)
            }
            Request::Lop { symbol: text, on } => {
                let (symbol, usual) = (symbol(text)?, EquityRules::NASDAQ.limit_order_protection);
                Action::Lop(symbol, self.margins.get(&symbol).copied().or(usual).filter(|_| *on))
            }
            Request::Cluster | Request::HandOver { .. } => {
                return Err("this socket answers only for the shard".into());
            }
            Request::Snapshot => unreachable!("the shard has no part in it"),
        };
        Ok(self.shard.call(Question::Act(action)))
    }

    fn break_trade(&self, number: MatchNumber) -> Result<Result<Answer, Silence>, String> {
        // This brings the journal's end up to date.
        if self.shard.call(Question::Overview).is_err() {
            return Ok(Err(Silence::NotAsked));
        }
        let end = Position::from_offset(self.figures().shard.get(Gauge::JournalBytes));
        let trade = trades::find(&self.state_dir, number, end)?;
        let mut broken = self.broken.lock().unwrap_or_else(PoisonError::into_inner);
        if broken.contains(&number) {
            return Err(trades::ALREADY_BROKEN.into());
        }
        let answer = self.shard.call(Question::Act(Action::Break(trade)));
        if matches!(answer, Ok(Answer::Acted(_)) | Err(Silence::Unanswered)) {
            broken.insert(number);
        }
        Ok(answer)
    }
}

/// Answers until the result is dropped. An error is a refusal.
pub(crate) fn serve_requests(
    listener: UnixListener,
    reply: impl Fn(&Request) -> Result<Reply, String> + Send + Sync + 'static,
) -> io::Result<Service> {
    Service::start("control", listener.into(), b"\n", move |line| {
        let reply = serde_json::from_slice(line)
            .map_err(|error| format!("the request cannot be read: {error}"))
            .and_then(|request| reply(&request))
            .unwrap_or_else(Reply::Refused);
        serde_json::to_string(&reply).expect("plain data") + "\n"
    })
}

fn instrument(text: Option<&str>) -> Result<Option<Instrument>, String> {
    let read = |text: &str| {
        let series = text.parse().map(Instrument::Series);
        series.or_else(|_| symbol(text).map(Instrument::Symbol)).map_err(|_| {
            format!("{text:?} is neither a symbol nor an OCC name such as XYZ300118C00010000")
        })
    };
    text.map(read).transpose()
}

fn classes(target: &Target) -> Result<Classes, String> {
    Ok(match target {
        Target::Equity(text) => Classes::Equity(symbol(text)?),
        Target::Options(text) => Classes::Options(symbol(text)?),
        Target::All => Classes::All,
    })
}

/// Read as the configuration reads it, so that the same checks and defaults apply.
fn add_equity(new: &NewEquity) -> Result<Action, String> {
    let table = serde_json::to_value(new).and_then(serde_json::from_value::<Equity>);
    let table = table.map_err(|error| error.to_string())?;
    Ok(Action::AddEquity(table.symbol, table.rules()?))
}
