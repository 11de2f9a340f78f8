//! What `top` knows: the venue's recent statuses, and one book.

use std::collections::VecDeque;
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use insidequote_venue::Counter;
use insidequote_venue::control::{self, Book, Reply, Request, Status};
use insidequote_venue::metrics::{Figures, Histogram};

/// Short, since keys wait meanwhile.
const PATIENCE: Duration = Duration::from_secs(2);
/// The readings that rates and recent latencies are taken over.
const WINDOW: usize = 5;
/// More than any terminal's chart has room for.
const HISTORY: usize = 400;

pub(super) struct Watch {
    dir: PathBuf,
    /// Oldest first, and never empty.
    readings: VecDeque<(Instant, Box<Status>)>,
    /// Members' messages a second, newest first.
    pub(super) history: VecDeque<u64>,
    pub(super) book: Option<Book>,
    /// Why the figures have stopped.
    pub(super) trouble: Option<String>,
}

fn ask(dir: &Path, request: &Request) -> Result<Reply, String> {
    match control::ask(dir, request, PATIENCE).map_err(|why| why.to_string())? {
        Reply::Refused(why) | Reply::Stuck(why) => Err(why),
        reply => Ok(reply),
    }
}

fn read(dir: &Path) -> Result<(Instant, Box<Status>), String> {
    match ask(dir, &Request::Status)? {
        Reply::Status(status) => Ok((Instant::now(), status)),
        _ => Err("the venue's reply is not a status".into()),
    }
}

impl Watch {
    pub(super) fn begin(dir: &Path) -> Result<Self, String> {
        let readings = [read(dir)?].into();
        Ok(Self { dir: dir.into(), readings, history: VecDeque::new(), book: None, trouble: None })
    }

    pub(super) fn refresh(&mut self) {
        let reading = match read(&self.dir) {
            Ok(reading) => reading,
            Err(why) => return self.trouble = Some(why),
        };
        // A venue that has restarted counts from zero again.
        if self.trouble.take().is_some() || reading.1.pid != self.latest().pid {
            self.readings.clear();
        }
        if self.readings.len() == WINDOW {
            self.readings.pop_front();
        }
        self.readings.push_back(reading);
        if let Some(previous) = self.readings.len().checked_sub(2) {
            let messages = |figures: &Figures| figures.shard.get(Counter::MemberMessages);
            self.history.push_front(self.rate_from(previous, messages));
            self.history.truncate(HISTORY);
        }
        if self.choose(None, 0).is_err() {
            self.book = None;
        }
    }

    /// Shows the book `step` listings on from `symbol`, or else from the one now shown.
    pub(super) fn choose(&mut self, symbol: Option<String>, step: i8) -> Result<(), String> {
        let symbol = symbol.or_else(|| self.book.as_ref().map(|book| book.symbol.clone()));
        if let Reply::Book(book) = ask(&self.dir, &Request::Book { symbol, step })? {
            self.book = Some(book);
        }
        Ok(())
    }

    pub(super) fn latest(&self) -> &Status {
        &self.readings[self.readings.len() - 1].1
    }

    /// How fast a total has grown lately, in a second.
    pub(super) fn rate(&self, total: impl Fn(&Figures) -> u64) -> u64 {
        self.rate_from(0, total)
    }

    fn rate_from(&self, first: usize, total: impl Fn(&Figures) -> u64) -> u64 {
        let [(then, old), (now, new)] =
            [first, self.readings.len() - 1].map(|at| &self.readings[at]);
        let growth = total(&new.figures).saturating_sub(total(&old.figures));
        match growth {
            0 => 0,
            _ => (growth as f64 / now.duration_since(*then).as_secs_f64()).round() as u64,
        }
    }

    pub(super) fn recent_latency(&self) -> Histogram {
        self.latest().figures.latency.since(&self.readings[0].1.figures.latency)
    }
}
