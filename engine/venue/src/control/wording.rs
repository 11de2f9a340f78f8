//! The shard's answers, in words.

use insidequote_feed::UnixNanos;
use insidequote_feed::files::eastern::Eastern;

use super::action::{Outcome, Overview, Roll, View};
use super::api::{Book, Done, Move, Request, Status, Target};
use crate::config::calendar_warning;
use crate::metrics::{FeedFigure, Figures, Gauge, PortFigure};

pub(super) fn status(overview: &Overview, figures: Figures) -> Status {
    let mut notes = Vec::new();
    if figures.shard.get(Gauge::JournalFailing) == 1 {
        notes.push("the journal cannot be written to disk".into());
    }
    let stale = figures.feeds.iter().filter(|feed| feed.values.get(FeedFigure::Stale) == 1);
    notes.extend(stale.map(|feed| format!("feed {} is stale", feed.name)));
    notes.extend(calendar_warning(figures.shard.get(Gauge::CalendarDaysLeft)));
    let rolls = [
        ("halted", &overview.halted),
        ("opened by the operator", &overview.opened),
        ("closed by the operator", &overview.closed),
        ("Limit Order Protection switched on", &overview.lop_on),
        ("Limit Order Protection switched off", &overview.lop_off),
    ];
    let rolls = rolls.into_iter().filter(|(_, roll)| roll.count > 0);
    notes.extend(rolls.map(|(what, roll)| format!("{what}: {}", names(roll))));
    let disabled = figures.ports.iter().filter(|port| port.values.get(PortFigure::Disabled) == 1);
    notes.extend(disabled.map(|port| format!("port {} is disabled", port.name)));
    let time = Eastern(UnixNanos(overview.now.0)).to_string();
    Status {
        release: env!("CARGO_PKG_VERSION").into(),
        pid: std::process::id(),
        time: time.split('.').take(1).collect::<String>().replace('T', " "),
        session: overview.session,
        equities: overview.equities,
        series: overview.series,
        notes,
        figures,
    }
}

fn names(Roll { count, first }: &Roll) -> String {
    let name = |&(name, is_option)| format!("{name}{}", if is_option { " options" } else { "" });
    let names = first.iter().map(name).collect::<Vec<_>>().join(", ");
    match count - first.len() {
        0 => names,
        more => format!("{names} and {more} more"),
    }
}

pub(super) fn book(view: View) -> Book {
    let View { listing, session, halted, stale, national, levels } = view;
    let ([national_bid, national_offer], [bids, offers]) = (national, levels.map(|it| it.to_vec()));
    let symbol = listing.to_string();
    Book { symbol, session, halted, stale, national_bid, national_offer, bids, offers }
}

/// What a request is about.
fn subject(request: &Request) -> String {
    let raised = |text: &str| {
        crate::config::symbol::<32>(text).map_or_else(|_| text.into(), |name| name.to_string())
    };
    match request {
        Request::Move { target: Target::Options(root), .. } => {
            format!("option class {}", raised(root))
        }
        Request::Move { target: Target::Equity(symbol), .. }
        | Request::Book { symbol: Some(symbol), .. }
        | Request::Cancel { port: None, symbol: Some(symbol), .. }
        | Request::AddSeries { name: symbol, .. }
        | Request::Lop { symbol, .. } => raised(symbol),
        Request::AddEquity(new) => raised(&new.symbol),
        Request::Cancel { port: Some(name), symbol: Some(symbol), .. } => {
            format!("{} on port {name}", raised(symbol))
        }
        Request::Cancel { port: Some(name), .. }
        | Request::Disable { port: name, .. }
        | Request::Enable { port: name } => {
            format!("port {name}")
        }
        Request::Break { number } => format!("trade {}", number.0),
        _ => "the venue".into(),
    }
}

pub(super) fn refusal(request: &Request, why: impl std::fmt::Display) -> String {
    format!("{}: {why}", subject(request))
}

pub(super) fn done(request: &Request, outcome: &Outcome) -> Done {
    let &Outcome { changed, still_halted, alias, broken, cancelled, trades } = outcome;
    let subject = subject(request);
    let mut message = match (request, changed) {
        (Request::Move { to, target }, _) => {
            let (verb, state) = match to {
                Move::Open => ("Opened", "open already"),
                Move::Halt => ("Halted", "halted already"),
                Move::Resume if still_halted > 0 => ("Resumed", "not resumed"),
                Move::Resume => ("Resumed", "not halted"),
                Move::Close => ("Closed", "closed already"),
            };
            match (target, changed) {
                (Target::All, _) => {
                    format!("{verb} {}.", count(changed as u64, "class", "classes"))
                }
                (_, 0) => format!("Nothing changed: {subject} was {state}."),
                _ => format!("{verb} {subject}."),
            }
        }
        (Request::AddEquity(_) | Request::AddSeries { .. }, _) => match alias {
            Some(alias) => format!("Listed {subject}, which order entry calls {alias}."),
            None => format!("Listed {subject}."),
        },
        (Request::Lop { on, .. }, _) => {
            let (when, state) = (if changed > 0 { "now" } else { "already" }, ["off", "on"]);
            format!("Limit Order Protection is {when} {} for {subject}.", state[usize::from(*on)])
        }
        (Request::Enable { .. }, 0) => format!("Nothing changed: {subject} was enabled already."),
        (Request::Enable { .. }, _) => format!("Enabled {subject}."),
        (Request::Disable { .. }, 0) => format!("The {subject} was disabled already."),
        (Request::Disable { .. }, _) => format!("Disabled {subject}."),
        (Request::Cancel { .. }, _) if cancelled == 0 => "No order matched.".into(),
        _ => broken.map_or_else(String::new, |(trade, listing)| {
            format!("Broke {subject}: {} {listing} at {}.", trade.quantity.0, trade.price)
        }),
    };
    if trades > 0 {
        message += &format!(" Made {}.", count(trades, "trade", "trades"));
    }
    if cancelled > 0 {
        message += &format!(" Cancelled {}.", count(cancelled, "order", "orders"));
    }
    match request {
        _ if still_halted == 0 => {}
        Request::Move { to: Move::Resume, .. } => message += " Its underlying stock is halted.",
        _ => {
            message +=
                &format!(" Still halted: {}.", count(still_halted as u64, "class", "classes"))
        }
    }
    let changed = changed > 0 || cancelled > 0;
    Done { message: message.trim_start().into(), changed, cancelled, trades }
}

fn count(count: u64, one: &str, many: &str) -> String {
    format!("{count} {}", if count == 1 { one } else { many })
}
