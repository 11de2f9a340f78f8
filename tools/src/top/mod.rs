//! `insidequote top`.

mod book;
mod panels;
mod screen;
mod watch;

use std::io::{self, IsTerminal};
use std::path::PathBuf;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

use anyhow::Result;
use insidequote_venue::config::Config;
use ratatui::DefaultTerminal;
use ratatui::buffer::Buffer;
use ratatui::crossterm::event::{self, Event, KeyCode, KeyEvent, KeyModifiers};
use ratatui::layout::Rect;
use ratatui::widgets::Widget;
use signal_hook::consts::{SIGINT, SIGTERM};

use self::screen::Screen;
use self::watch::Watch;
use crate::output::{Format, Outcome, Output, warn};

const INTERVAL: Duration = Duration::from_millis(500);
/// The size of the one screen that is printed when there is no terminal.
const PAGE: Rect = Rect::new(0, 0, 110, 32);
/// An OCC name with its padding.
const MAX_SYMBOL_LEN: usize = 21;

#[derive(clap::Args)]
pub(crate) struct Arguments {
    /// The venue: its configuration, that file's folder, or its state directory
    venue: PathBuf,
    /// The book to show first: a symbol, or a series' OCC name
    symbol: Option<String>,
}

pub(crate) fn run(arguments: &Arguments) -> Result<Outcome> {
    let dir = Config::find_state_dir(&arguments.venue)?;
    let mut watch = match Watch::begin(&dir) {
        Ok(watch) => watch,
        Err(why) => {
            warn(format_args!("{}: {why}", dir.display()));
            return Ok(Outcome::CheckFailed);
        }
    };
    if let Some(symbol) = &arguments.symbol {
        watch.choose(Some(symbol.clone()), 0).map_err(anyhow::Error::msg)?;
    }
    let is_dumb = std::env::var_os("TERM").is_some_and(|term| term == "dumb");
    if is_dumb || !io::stdout().is_terminal() || !io::stdin().is_terminal() {
        return print_once(watch);
    }
    // The terminal has to be put back, so a signal only asks.
    let stop = Arc::new(AtomicBool::new(false));
    for signal in [SIGINT, SIGTERM] {
        signal_hook::flag::register(signal, Arc::clone(&stop))?;
    }
    let result = interact(&mut ratatui::try_init()?, Screen::new(watch), &stop);
    ratatui::try_restore()?;
    result.map(|()| Outcome::Done)
}

fn print_once(mut watch: Watch) -> Result<Outcome> {
    std::thread::sleep(INTERVAL);
    watch.refresh();
    let mut page = Buffer::empty(PAGE);
    Screen::new(watch).render(PAGE, &mut page);
    let mut output = Output::new(Format { json: false });
    // The last line is about keys.
    for cells in page.content.chunks(PAGE.width.into()).take(usize::from(PAGE.height) - 1) {
        output.line(cells.iter().map(|cell| cell.symbol()).collect::<String>().trim_end())?;
    }
    output.flush().map(|()| Outcome::Done)
}

fn interact(terminal: &mut DefaultTerminal, mut screen: Screen, stop: &AtomicBool) -> Result<()> {
    let mut due = Instant::now();
    while !stop.load(Ordering::Relaxed) {
        if Instant::now() >= due {
            screen.watch.refresh();
            due = Instant::now() + INTERVAL;
        }
        terminal.draw(|frame| frame.render_widget(&screen, frame.area()))?;
        if event::poll(due.saturating_duration_since(Instant::now()))?
            && let Event::Key(key) = event::read()?
            && !press(key, &mut screen)
        {
            break;
        }
    }
    Ok(())
}

/// Returns whether to go on.
fn press(key: KeyEvent, screen: &mut Screen) -> bool {
    let mut choice = Ok(());
    match (key.code, &mut screen.typing) {
        (KeyCode::Char('c'), _) if key.modifiers == KeyModifiers::CONTROL => return false,
        (KeyCode::Char('q') | KeyCode::Esc, None) => return false,
        (KeyCode::Char('/'), None) => screen.typing = Some(String::new()),
        (KeyCode::Left, None) => choice = screen.watch.choose(None, -1),
        (KeyCode::Right, None) => choice = screen.watch.choose(None, 1),
        (KeyCode::Up, None) => screen.first_port = screen.first_port.saturating_sub(1),
        (KeyCode::Down, None) => {
            let last = screen.watch.latest().figures.ports.len().saturating_sub(1);
            screen.first_port = last.min(screen.first_port + 1);
        }
        (KeyCode::Char(letter @ ' '..='~'), Some(text)) if text.len() < MAX_SYMBOL_LEN => {
            text.push(letter);
        }
        (KeyCode::Backspace, Some(text)) => drop(text.pop()),
        (KeyCode::Enter, Some(_)) => choice = screen.watch.choose(screen.typing.take(), 0),
        (KeyCode::Esc, Some(_)) => screen.typing = None,
        _ => {}
    }
    screen.complaint = choice.err();
    true
}
