//! Where each panel goes. A smaller terminal gets fewer of them.

use ratatui::buffer::Buffer;
use ratatui::layout::Constraint::{Fill, Length};
use ratatui::layout::{Layout, Rect};
use ratatui::style::Stylize;
use ratatui::text::{Line, Span};
use ratatui::widgets::{Paragraph, Widget, Wrap};

use super::watch::Watch;
use super::{book, panels};
use crate::ctl::text;

/// The least width and height for anything at all, and for every panel.
const SMALLEST: (u16, u16) = (40, 10);
const WHOLE: (u16, u16) = (100, 22);
/// From here two panels fit side by side.
const TWO_COLUMNS: u16 = 80;
const TOP_HEIGHT: u16 = 10;
const MOST_FEEDS: usize = 6;

pub(super) struct Screen {
    pub(super) watch: Watch,
    /// The symbol being typed.
    pub(super) typing: Option<String>,
    /// Why the last key did nothing.
    pub(super) complaint: Option<String>,
    pub(super) first_port: usize,
}

impl Screen {
    pub(super) fn new(watch: Watch) -> Self {
        Self { watch, typing: None, complaint: None, first_port: 0 }
    }

    fn header(&self) -> Line<'_> {
        let status = self.watch.latest();
        Line::from_iter([
            " insidequote ".black().on_cyan().bold(),
            format!("  {}", text::session(status.session)).bold(),
            format!("  {} New York", status.time).into(),
            format!("  up {}", text::uptime(&status.figures)).dim(),
            format!("  equities {}  series {}", status.equities, status.series).dim(),
        ])
    }

    fn notes(&self) -> Line<'_> {
        let status = self.watch.latest();
        match &self.watch.trouble {
            Some(why) => {
                Line::from(format!(" These figures are old: {why} ")).white().on_red().bold()
            }
            None if status.notes.is_empty() => {
                Line::from(format!(" journal {}", text::journal(&status.figures))).dim()
            }
            None => Line::from(format!(" {}", status.notes.join("; "))).yellow(),
        }
    }

    fn footer(&self) -> Line<'_> {
        let keys = [("q", "quit"), ("/", "symbol"), ("←→", "book"), ("↑↓", "members")];
        let hint =
            |(key, what): (&'static str, _)| [format!(" {key}").cyan(), format!(" {what} ").dim()];
        match (&self.typing, &self.complaint) {
            (Some(text), _) => {
                Line::from_iter([" symbol: ".cyan(), Span::raw(text), " ".reversed()])
            }
            (_, Some(why)) => Line::from(format!(" {why}")).yellow(),
            _ => keys.into_iter().flat_map(hint).collect(),
        }
    }

    fn body(&self, area: Rect, is_tall: bool, out: &mut Buffer) {
        let watch = &self.watch;
        let top_height = if is_tall { TOP_HEIGHT } else { 0 };
        let [top, bottom] = Layout::vertical([Length(top_height), Fill(1)]).areas(area);
        let [rates, latency, reasons] = match area.width {
            ..TWO_COLUMNS => Layout::horizontal([Fill(1), Length(0), Length(0)]),
            width if width < WHOLE.0 => Layout::horizontal([Fill(1), Fill(1), Length(0)]),
            _ => Layout::horizontal([Fill(1); 3]),
        }
        .areas(top);
        panels::rates(watch).render(rates, out);
        panels::latency(watch, latency, out);
        panels::reasons(watch).render(reasons, out);

        let side_width = if area.width < TWO_COLUMNS { Length(0) } else { Fill(1) };
        let [left, side] = Layout::horizontal([Fill(1), side_width]).areas(bottom);
        book::draw(watch.book.as_ref(), left, out);
        let feeds = watch.latest().figures.feeds.len().min(MOST_FEEDS) as u16;
        let feeds_height = if feeds == 0 { 0 } else { (feeds + 3).min(side.height / 2) };
        let [members, feeds] = Layout::vertical([Fill(1), Length(feeds_height)]).areas(side);
        panels::members(watch, self.first_port, members.width).render(members, out);
        panels::feeds(watch, feeds.width).render(feeds, out);
    }
}

impl Widget for &Screen {
    fn render(self, area: Rect, out: &mut Buffer) {
        if area.width < SMALLEST.0 || area.height < SMALLEST.1 {
            let plea = format!("top needs {} by {}. q quits.", SMALLEST.0, SMALLEST.1);
            return Paragraph::new(plea).wrap(Wrap { trim: true }).render(area, out);
        }
        let [header, notes, body, footer] =
            Layout::vertical([Length(1), Length(1), Fill(1), Length(1)]).areas(area);
        self.header().render(header, out);
        self.notes().render(notes, out);
        self.body(body, area.height >= WHOLE.1, out);
        self.footer().render(footer, out);
    }
}
