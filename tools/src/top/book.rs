//! A book as a ladder: offers above the NBBO, and bids below.

use insidequote_matching::Price;
use insidequote_venue::control::{Book, Level};
use ratatui::buffer::Buffer;
use ratatui::layout::Constraint::{Fill, Length};
use ratatui::layout::{Layout, Rect};
use ratatui::style::{Color, Stylize};
use ratatui::text::Line;
use ratatui::widgets::{Paragraph, Row, Table, Widget};

use super::panels::frame;
use crate::ctl::text;

const COLUMN_WIDTH: u16 = 10;
const EIGHTHS: [&str; 8] = ["", "▏", "▎", "▍", "▌", "▋", "▊", "▉"];

pub(super) fn draw(book: Option<&Book>, area: Rect, out: &mut Buffer) {
    let Some(book) = book else {
        return Paragraph::new("Nothing is listed.").block(frame("Book")).render(area, out);
    };
    let state = Line::from(format!(" {} ", text::book_state(book))).right_aligned();
    let state = if book.halted || book.stale { state.red().bold() } else { state.gray() };
    let frame = frame(&book.symbol).title(state);
    let inside = frame.inner(area);
    frame.render(area, out);

    let depth = inside.height.saturating_sub(2) / 2;
    let [heading, above, middle, below] =
        Layout::vertical([Length(1), Length(depth), Length(1), Fill(1)]).areas(inside);
    let offers = &book.offers[..book.offers.len().min(above.height.into())];
    let bids = &book.bids[..book.bids.len().min(below.height.into())];
    let shown = || offers.iter().chain(bids);
    let scale = Scale {
        largest: shown().map(|level| level.size.0).max().unwrap_or(0).max(1),
        width: inside.width.saturating_sub(3 * (COLUMN_WIDTH + 1)),
        places: shown().map(|level| places(level.ranked)).max().unwrap_or(0),
    };
    let headings = ["ranked", "displayed", "size"].map(|it| Line::from(it).right_aligned());
    ladder([Row::new(headings).dim()]).render(heading, out);
    let [_, above] = Layout::vertical([Fill(1), Length(offers.len() as u16)]).areas(above);
    ladder(offers.iter().rev().map(|level| scale.rung(level, Color::Red))).render(above, out);
    let (bid, offer) = (text::quote(book.national_bid), text::quote(book.national_offer));
    let nbbo = [" NBBO  ".into(), bid.green(), "  by  ".into(), offer.red()];
    Line::from_iter(nbbo).bold().bg(Color::Indexed(236)).white().render(middle, out);
    ladder(bids.iter().map(|level| scale.rung(level, Color::Green))).render(below, out);
}

fn ladder<'a>(rows: impl IntoIterator<Item = Row<'a>>) -> Table<'a> {
    Table::new(rows, [Length(COLUMN_WIDTH), Length(COLUMN_WIDTH), Length(COLUMN_WIDTH), Fill(1)])
}

fn places(price: Price) -> usize {
    price.to_string().split_once('.').map_or(0, |(_, decimals)| decimals.len())
}

struct Scale {
    largest: u64,
    width: u16,
    /// The most decimals in any price, so that the points line up.
    places: usize,
}

impl Scale {
    fn rung(&self, level: &Level, colour: Color) -> Row<'static> {
        let padding = " ".repeat(self.places.saturating_sub(places(level.ranked)));
        let displayed = match level.displayed {
            None => text::displayed(level).dim(),
            Some(price) if price == level.ranked => text::displayed(level).fg(colour),
            Some(_) => text::displayed(level).yellow().bold(),
        };
        let eighths = (level.size.0 * u64::from(self.width) * 8).div_ceil(self.largest) as usize;
        let bar = match level.displayed {
            Some(_) => "█".repeat(eighths / 8) + EIGHTHS[eighths % 8],
            None => "░".repeat(eighths.div_ceil(8)),
        };
        let ranked = format!("{}{padding}", level.ranked).fg(colour);
        let figures = [ranked, displayed, text::grouped(level.size.0).into()];
        let figures = figures.map(|it| Line::from(it).right_aligned());
        figures.into_iter().chain([bar.fg(colour).dim().into()]).collect()
    }
}
