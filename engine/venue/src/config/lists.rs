//! The `[[equity_list]]` and `[[series_list]]` tables, which stand for many others.

use std::collections::{HashMap, HashSet};
use std::fs::File;
use std::path::{Path, PathBuf};

use insidequote_feed::files::{self, instruments};
use serde::Deserialize;
use toml::Spanned;

use super::instruments::{Equity, Increments, Market, OptionClass, series_name};
use super::{Config, Error, Holidays};

/// A file of stocks.
#[derive(Clone, Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct EquityList {
    file: PathBuf,
    /// For rows that name none.
    #[serde(default)]
    rules: Market,
}

/// A file of option series.
#[derive(Clone, Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct SeriesList {
    file: PathBuf,
    /// For roots that have no `[[option_class]]`.
    #[serde(default)]
    increments: Increments,
}

/// Reads a file so that any error names it.
pub(super) fn read<T>(
    path: &Path,
    parse: impl FnOnce(File) -> Result<T, files::Error>,
) -> Result<T, Error> {
    File::open(path).map_err(files::Error::Io).and_then(parse).map_err(|error| match error {
        files::Error::Line { line, problem } => flaw(path, Some(line), problem),
        files::Error::Io(cause) => flaw(path, None, cause.to_string()),
    })
}

/// A list with no rows is a failed export.
fn rows<T>(path: &Path, parse: fn(File) -> Result<Vec<T>, files::Error>) -> Result<Vec<T>, Error> {
    let rows = Some(read(path, parse)?).filter(|rows| !rows.is_empty());
    rows.ok_or_else(|| flaw(path, None, "the list has a header and no rows".into()))
}

fn flaw(file: &Path, line: Option<u64>, problem: String) -> Error {
    Error { file: file.into(), line: line.map(|line| line as usize), problem }
}

impl Config {
    /// Reads the files that the configuration names, from `folder`.
    pub(super) fn read_files(&mut self, folder: &Path) -> Result<(), Error> {
        let calendar = self.venue.calendar.as_ref().map(|file| folder.join(file));
        self.holidays = Holidays::load(calendar.as_deref())?;
        self.read_equity_lists(folder)?;
        self.read_series_lists(folder)
    }

    /// An `[[equity]]` table takes the place of its symbol's row.
    fn read_equity_lists(&mut self, folder: &Path) -> Result<(), Error> {
        let tables: HashSet<_> = self.equities.iter().map(|it| it.as_ref().symbol).collect();
        let mut listed = HashSet::new();
        for list in &self.equity_lists {
            let path = folder.join(&list.file);
            for row in rows(&path, instruments::equities)? {
                let flaw = |problem| flaw(&path, Some(row.line), problem);
                let equity = Equity::from_row(&row, list.rules).map_err(flaw)?;
                if !listed.insert(equity.symbol) {
                    return Err(flaw(format!("{} is in an earlier list", equity.symbol)));
                }
                if !tables.contains(&equity.symbol) {
                    self.equities.push(Spanned::new(0..0, equity));
                }
            }
        }
        Ok(())
    }

    fn read_series_lists(&mut self, folder: &Path) -> Result<(), Error> {
        let classes = &mut self.option_classes;
        let mut places: HashMap<_, _> =
            classes.iter().map(|it| it.as_ref().root).zip(0..).collect();
        for list in &self.series_lists {
            let path = folder.join(&list.file);
            for key in rows(&path, instruments::series)? {
                let (root, name) = series_name(&key).map_err(|why| flaw(&path, None, why))?;
                let place = *places.entry(root).or_insert_with(|| {
                    classes.push(Spanned::new(0..0, OptionClass::plain(root, list.increments)));
                    classes.len() - 1
                });
                classes[place].as_mut().listed.push(name);
            }
        }
        Ok(())
    }
}
