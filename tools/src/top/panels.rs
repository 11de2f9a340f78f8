//! The panels of figures.

use std::cmp::Reverse;

use insidequote_venue::Counter;
use insidequote_venue::metrics::{self, FeedFigure, Figure, Figures, PortFigure};
use ratatui::buffer::Buffer;
use ratatui::layout::Constraint::{Fill, Length};
use ratatui::layout::{Layout, Rect};
use ratatui::style::{Style, Stylize};
use ratatui::text::{Line, Span};
use ratatui::widgets::{
    Block, BorderType, Padding, RenderDirection, Row, Sparkline, Table, Widget,
};

use super::watch::Watch;
use crate::ctl::text::{self, grouped};

/// From this width a table of ports or feeds has room for its last column.
const ROOMY: u16 = 50;

pub(super) fn frame(title: impl std::fmt::Display) -> Block<'static> {
    Block::bordered()
        .border_type(BorderType::Rounded)
        .border_style(Style::new().dark_gray())
        .padding(Padding::horizontal(1))
        .title(format!(" {title} ").cyan().bold())
}

/// The first cell is a name, and the rest are set to the right.
fn row<'a>(cells: impl IntoIterator<Item = impl Into<Span<'a>>>) -> Row<'a> {
    let cells = cells.into_iter().map(|cell| Line::from(cell.into())).enumerate();
    cells.map(|(column, cell)| if column == 0 { cell } else { cell.right_aligned() }).collect()
}

/// A column for names, and one for each heading, of the width given.
fn table<'a>(
    name: &'a str,
    columns: &[(&'a str, u16)],
    rows: impl IntoIterator<Item = Row<'a>>,
) -> Table<'a> {
    let widths = [Fill(1)].into_iter().chain(columns.iter().map(|column| Length(column.1)));
    let headings = [name].into_iter().chain(columns.iter().map(|column| column.0));
    Table::new(rows, widths).header(row(headings).dim())
}

pub(super) fn rates(watch: &Watch) -> Table<'_> {
    type Total = fn(&Figures) -> u64;
    let totals: [(_, Total); _] = [
        ("orders", |it| it.shard.get(Counter::Orders)),
        ("trades", |it| it.shard.get(Counter::Trades)),
        ("volume", |it| it.shard.get(Counter::Volume)),
        ("cancels", |it| it.cancels.sum()),
        ("rejects", |it| it.rejects.sum()),
        ("reprices", |it| it.reprices.sum()),
        ("feed", |it| it.shard.get(Counter::FeedMessages)),
    ];
    let rows = totals.map(|(name, total)| {
        let so_far = grouped(total(&watch.latest().figures));
        row([name.into(), grouped(watch.rate(total)).bold(), so_far.into()])
    });
    table("", &[("a second", 9), ("total", 11)], rows).block(frame("Rates"))
}

pub(super) fn latency(watch: &Watch, area: Rect, out: &mut Buffer) {
    let peak = watch.history.iter().take(area.width.into()).max().copied().unwrap_or(0);
    let caption = format!(" messages a second, to {} ", grouped(peak));
    let frame = frame("Packet in to reply out").title_bottom(caption.gray());
    let [figures, chart] = Layout::vertical([Length(5), Fill(1)]).areas(frame.inner(area));
    frame.render(area, out);
    let (recent, all) = (watch.recent_latency(), &watch.latest().figures.latency);
    let rows =
        [("p50", 0.5), ("p99", 0.99), ("p99.9", 0.999), ("max", 1.0)].map(|(name, share)| {
            let [recent, all] = [&recent, all].map(|it| text::latency(it.quantile(share)));
            row([name.into(), recent.bold(), all.into()])
        });
    table("", &[("now", 9), ("since start", 12)], rows).render(figures, out);
    let history = Sparkline::default().data(watch.history.iter().copied()).max(peak.max(1));
    history.direction(RenderDirection::RightToLeft).cyan().render(chart, out);
}

/// The commonest reasons for rejects, and then for cancels.
pub(super) fn reasons(watch: &Watch) -> Table<'_> {
    const LINES: usize = 7;
    let figures = &watch.latest().figures;
    let [rejects, cancels] = [&figures.rejects, &figures.cancels].map(|values| {
        let mut used: Vec<_> = values.0.iter().filter(|&(_, &count)| count > 0).collect();
        used.sort_by_key(|&(_, count)| Reverse(count));
        used
    });
    let rejects = rejects.into_iter().take(LINES - cancels.len().min(LINES / 2));
    let rejects = rejects.map(|it| (it, "reject".yellow()));
    let all = rejects.chain(cancels.into_iter().map(|it| (it, "cancel".dim())));
    let rows = all.map(|((word, &count), kind)| row([word.into(), kind, grouped(count).into()]));
    table("", &[("", 6), ("total", 9)], rows).block(frame("Reasons"))
}

/// How fast one row's total grows.
fn rate_of(
    watch: &Watch,
    rows: fn(&Figures) -> &[metrics::Row],
    index: usize,
    figure: impl Figure,
) -> u64 {
    watch.rate(|figures| rows(figures).get(index).map_or(0, |row| row.values.get(figure)))
}

fn state(word: &'static str) -> Span<'static> {
    match word {
        "logged in" | "live" => word.green(),
        "disabled" | "stale" => word.red().bold(),
        _ => word.dim(),
    }
}

/// Those that are logged in come first.
pub(super) fn members(watch: &Watch, first: usize, width: u16) -> Table<'_> {
    let mut ports: Vec<_> = watch.latest().figures.ports.iter().enumerate().collect();
    ports.sort_by_key(|(_, port)| Reverse(port.values.get(PortFigure::LoggedIn)));
    let present: u64 = ports.iter().map(|(_, port)| port.values.get(PortFigure::LoggedIn)).sum();
    let title = format!("Members: {present} of {} logged in", ports.len());
    let rows = ports.into_iter().skip(first).map(|(index, port)| {
        let rate = rate_of(watch, |it| &it.ports, index, PortFigure::Messages);
        let [open, rejects] =
            [PortFigure::OpenOrders, PortFigure::Rejects].map(|it| port.values.get(it));
        let numbers = [rate, open, rejects].map(|number| grouped(number).into());
        row([port.name.as_str().into(), state(text::port_state(port))].into_iter().chain(numbers))
    });
    let columns = [("", 10), ("msg/s", 7), ("open", 7), ("rejects", 7)];
    table("port", &columns[..columns.len() - usize::from(width < ROOMY)], rows).block(frame(title))
}

/// Those in trouble come first.
pub(super) fn feeds(watch: &Watch, width: u16) -> Table<'_> {
    let mut feeds: Vec<_> = watch.latest().figures.feeds.iter().enumerate().collect();
    feeds.sort_by_key(|(_, feed)| Reverse(feed.values.get(FeedFigure::Stale)));
    let rows = feeds.into_iter().map(|(index, feed)| {
        let rate = rate_of(watch, |it| &it.feeds, index, FeedFigure::Messages);
        let numbers =
            [rate, feed.values.get(FeedFigure::Gaps)].map(|number| grouped(number).into());
        row([feed.name.as_str().into(), state(text::feed_state(feed))].into_iter().chain(numbers))
    });
    let columns = [("", 7), ("msg/s", 9), ("gaps", 5)];
    table("channel", &columns[..columns.len() - usize::from(width < ROOMY)], rows)
        .block(frame("Feeds"))
}
