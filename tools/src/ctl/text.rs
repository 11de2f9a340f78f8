//! A venue's replies, for people. Every name in them is printable ASCII, as the venue checked.

use std::time::Duration;

use insidequote_matching::Session;
use insidequote_venue::Counter;
use insidequote_venue::control::{Book, Level, Quote, Status};
use insidequote_venue::metrics::{FeedFigure, Figures, Gauge, PortFigure, Row, Values};

pub(super) fn status(status: &Status) -> String {
    let Status { release, pid, time, equities, series, figures, .. } = status;
    let shard = &figures.shard;
    let [open, room] = [Gauge::OpenOrders, Gauge::OrderRoom].map(|it| grouped(shard.get(it)));
    let [orders, trades] = [Counter::Orders, Counter::Trades].map(|it| grouped(shard.get(it)));
    let [rejects, cancels] = [&figures.rejects, &figures.cancels].map(|it| grouped(it.sum()));
    let [p50, p99] = [0.5, 0.99].map(|share| latency(figures.latency.quantile(share)));
    let mut lines = vec![
        ("venue", format!("release {release}, process {pid}, up {}", uptime(figures))),
        ("session", format!("{}, at {time} in New York", session(status.session))),
        ("listed", format!("equities {equities}, series {series}")),
        ("orders", format!("{open} open, of room for {room}")),
        (
            "so far",
            format!("orders {orders}, trades {trades}, rejects {rejects}, cancels {cancels}"),
        ),
        ("latency", format!("p50 {p50}, p99 {p99}")),
        ("journal", journal(figures)),
    ];
    lines.extend(figures.feeds.iter().map(|feed| {
        let [messages, gaps] =
            [FeedFigure::Messages, FeedFigure::Gaps].map(|it| feed.values.get(it));
        let (name, state, messages) = (&feed.name, feed_state(feed), grouped(messages));
        ("feed", format!("{name}: {state}; messages {messages}, gaps {gaps}"))
    }));
    lines.extend(figures.ports.iter().map(|port| {
        let open = grouped(port.values.get(PortFigure::OpenOrders));
        ("port", format!("{}: {}; open orders {open}", port.name, port_state(port)))
    }));
    lines.extend(status.notes.iter().map(|note| ("note", note.clone())));
    lines.iter().map(|(label, text)| format!("{label:9}{text}\n")).collect()
}

pub(super) fn book(book: &Book) -> String {
    let (bid, offer) = (quote(book.national_bid), quote(book.national_offer));
    let mut text = format!("{}: {}; NBBO {bid} by {offer}\n", book.symbol, book_state(book));
    text += "side       ranked  displayed       size\n";
    let offers = book.offers.iter().rev().map(|level| ("offer", level));
    for (side, level) in offers.chain(book.bids.iter().map(|level| ("bid", level))) {
        let (ranked, size) = (level.ranked.to_string(), grouped(level.size.0));
        text += &format!("{side:6}{ranked:>11}{:>11}{size:>11}\n", displayed(level));
    }
    text
}

/// A line for each figure. Reasons that never came up are left out.
pub(super) fn counters(figures: &Figures) -> String {
    let mut text = String::new();
    let mut add = |prefix: &str, values: &Values, least| {
        for (name, value) in values.0.iter().filter(|&(_, &value)| value >= least) {
            text += &format!("{prefix}{name} {value}\n");
        }
    };
    add("", &figures.shard, 0);
    add("rejects ", &figures.rejects, 1);
    add("cancels ", &figures.cancels, 1);
    add("reprices ", &figures.reprices, 1);
    for (kind, rows) in [("feed", &figures.feeds), ("port", &figures.ports)] {
        rows.iter().for_each(|row| add(&format!("{kind} {} ", row.name), &row.values, 0));
    }
    text
}

pub(crate) fn session(session: Session) -> &'static str {
    match session {
        Session::PreMarket => "pre-market",
        Session::MarketHours => "market hours",
        Session::PostMarket => "post-market",
        Session::Closed => "closed",
    }
}

pub(crate) fn book_state(book: &Book) -> String {
    let state = if book.halted { "halted" } else { session(book.session) };
    format!("{state}{}", if book.stale { ", stale quotes" } else { "" })
}

pub(crate) fn port_state(port: &Row) -> &'static str {
    match [PortFigure::Disabled, PortFigure::LoggedIn].map(|it| port.values.get(it) == 1) {
        [true, _] => "disabled",
        [_, true] => "logged in",
        _ => "logged out",
    }
}

pub(crate) fn feed_state(feed: &Row) -> &'static str {
    match [FeedFigure::Stale, FeedFigure::Messages].map(|it| feed.values.get(it)) {
        [1, _] => "stale",
        [_, 0] => "waiting",
        _ => "live",
    }
}

pub(crate) fn journal(figures: &Figures) -> String {
    let [all, unsynced, room] = [Gauge::JournalBytes, Gauge::JournalUnsynced, Gauge::JournalRoom]
        .map(|gauge| bytes(figures.shard.get(gauge)));
    format!("{all}, {unsynced} not synced, {room} of ring free")
}

pub(crate) fn uptime(figures: &Figures) -> String {
    let up = figures.shard.get(Gauge::Heartbeat).saturating_sub(figures.shard.get(Gauge::Started));
    format!("{}:{:02}:{:02}", up / 3_600, up / 60 % 60, up % 60)
}

/// With the market that is at that price.
pub(crate) fn quote(quote: Option<Quote>) -> String {
    match quote {
        Some(Quote { price, away: Some(code) }) => format!("{price} ({code})"),
        Some(Quote { price, away: None }) => format!("{price} (ours)"),
        None => "none".into(),
    }
}

pub(crate) fn displayed(level: &Level) -> String {
    level.displayed.map_or("hidden".into(), |price| price.to_string())
}

pub(crate) fn latency(time: Option<Duration>) -> String {
    match time.map(|time| time.as_nanos() as f64) {
        None => "-".into(),
        Some(nanos @ ..1e3) => format!("{nanos:.0} ns"),
        Some(nanos @ ..1e6) => format!("{:.1} µs", nanos / 1e3),
        Some(nanos @ ..1e9) => format!("{:.1} ms", nanos / 1e6),
        Some(nanos) => format!("{:.1} s", nanos / 1e9),
    }
}

/// As in `1,234,567`.
pub(crate) fn grouped(number: u64) -> String {
    match number {
        ..1_000 => number.to_string(),
        _ => format!("{},{:03}", grouped(number / 1_000), number % 1_000),
    }
}

fn bytes(count: u64) -> String {
    match count.checked_ilog(1_024).unwrap_or(0).min(4) {
        0 => format!("{count} B"),
        power => {
            let unit = ["KiB", "MiB", "GiB", "TiB"][power as usize - 1];
            format!("{:.1} {unit}", count as f64 / 1_024_f64.powi(power as i32))
        }
    }
}
