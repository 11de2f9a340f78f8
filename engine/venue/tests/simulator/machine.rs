//! The fake disk and threads. Files live in a scratch folder; this decides what becomes of each
//! write, and remembers what a power cut may take.

use std::collections::BTreeMap;
use std::fs::{self, File};
use std::io::{self, ErrorKind};
use std::os::unix::fs::FileExt;
use std::path::{Path, PathBuf};
use std::sync::{Mutex, MutexGuard, Weak};
use std::time::Duration;

use fastrand::Rng;
use insidequote_journal::{Chore, Host};

#[derive(Debug)]
enum Unsynced {
    /// From this offset on.
    Appended(u64),
    /// These were its contents.
    Overwritten(Vec<u8>),
}

#[derive(Debug, Default)]
pub(crate) struct State {
    pub(crate) is_full: bool,
    /// The process dies in the disk operation after this many more.
    pub(crate) fuse: Option<u32>,
    /// Nothing that a dead process does has any effect.
    pub(crate) is_dead: bool,
    pub(crate) fails_next_sync: bool,
    pub(crate) torn_writes: u64,
    pub(crate) failed_syncs: u64,
    random: Option<Rng>,
    unsynced: BTreeMap<PathBuf, Unsynced>,
    unsynced_names: Vec<PathBuf>,
    reserved: BTreeMap<PathBuf, u64>,
    chores: BTreeMap<&'static str, Due>,
}

/// A chore, and the time at which it is next due.
type Due = (Weak<Mutex<dyn Chore>>, Duration);

impl State {
    fn random(&mut self) -> &mut Rng {
        self.random.as_mut().unwrap()
    }

    fn operate(&mut self) -> io::Result<()> {
        self.is_dead |= self.fuse == Some(0);
        self.fuse = self.fuse.and_then(|fuse| fuse.checked_sub(1));
        if self.is_dead { Err(ErrorKind::Other.into()) } else { Ok(()) }
    }

    /// Leaves any part of what was not synced, with any hole in it.
    fn spoil(&mut self, path: &Path, unsynced: &Unsynced) {
        let Ok(mut bytes) = fs::read(path) else { return };
        match unsynced {
            Unsynced::Overwritten(before) if self.random().bool() => bytes.clone_from(before),
            Unsynced::Overwritten(_) => {}
            &Unsynced::Appended(from) => {
                let from = bytes.len().min(from as usize);
                bytes.truncate(self.random().usize(from..=bytes.len()));
                let start = self.random().usize(from..=bytes.len());
                let (end, filler) =
                    (self.random().usize(start..=bytes.len()), self.random().u8(..2));
                bytes[start..end].fill(filler * 0xA5);
            }
        }
        fs::write(path, bytes).unwrap();
    }
}

#[derive(Debug)]
pub(crate) struct Machine(Mutex<State>);

impl Machine {
    pub(crate) fn new(random: Rng) -> Self {
        Self(Mutex::new(State { random: Some(random), ..State::default() }))
    }

    pub(crate) fn state(&self) -> MutexGuard<'_, State> {
        self.0.lock().unwrap()
    }

    /// Gives one of the venue's threads a step, unless it would be asleep.
    pub(crate) fn step(&self, name: &str, now: Duration) {
        let due = self.state().chores.get(name).filter(|(_, due)| *due <= now).cloned();
        if let Some(chore) = due.and_then(|(chore, _)| chore.upgrade()) {
            let mut chore = chore.lock().unwrap();
            chore.step(now);
            self.state().chores.get_mut(name).unwrap().1 = now + chore.rest();
        }
    }

    pub(crate) fn cut_power(&self, state_dir: &Path) {
        let mut state = self.state();
        for (path, unsynced) in std::mem::take(&mut state.unsynced) {
            state.spoil(&path, &unsynced);
        }
        let names = std::mem::take(&mut state.unsynced_names);
        for path in &names[state.random().usize(..=names.len())..] {
            fs::remove_file(path).ok();
        }
        if let Ok(ring) = fs::read_link(state_dir.join("journal.ring")) {
            fs::remove_file(ring).ok();
        }
    }
}

impl Host for Machine {
    fn write(&self, file: &File, path: &Path, bytes: &[u8], offset: u64) -> io::Result<()> {
        let mut state = self.state();
        if state.is_dead {
            return state.operate();
        }
        let is_head = path.ends_with("journal.head");
        let mut result = state.operate();
        let room = state.reserved.get(path).map_or(0, |end| end.saturating_sub(offset)) as usize;
        let length = match result {
            // One sector is written whole or not at all.
            Err(_) if is_head => 0,
            Err(_) => {
                state.torn_writes += 1;
                state.random().usize(..=bytes.len())
            }
            Ok(()) if state.is_full && !is_head && room < bytes.len() => {
                result = Err(ErrorKind::StorageFull.into());
                room
            }
            Ok(()) => bytes.len(),
        };
        state.unsynced.entry(path.into()).or_insert_with(|| match is_head {
            true => Unsynced::Overwritten(fs::read(path).unwrap()),
            false => Unsynced::Appended(offset),
        });
        file.write_all_at(&bytes[..length], offset).unwrap();
        result
    }

    fn sync(&self, _file: &File, path: &Path) -> io::Result<()> {
        let mut state = self.state();
        state.operate()?;
        if path.ends_with("state") {
            state.unsynced_names.clear();
        }
        match state.unsynced.remove(path) {
            // As Linux may, it drops the pages and does not report that again.
            Some(lost @ Unsynced::Appended(_)) if std::mem::take(&mut state.fails_next_sync) => {
                state.failed_syncs += 1;
                state.spoil(path, &lost);
                state.unsynced.insert(path.into(), lost);
                Err(ErrorKind::Other.into())
            }
            _ => Ok(()),
        }
    }

    fn reserve(&self, _file: &File, path: &Path, offset: u64, bytes: u64) -> io::Result<()> {
        let mut state = self.state();
        state.operate()?;
        if state.is_full {
            return Err(ErrorKind::StorageFull.into());
        }
        state.reserved.insert(path.into(), offset + bytes);
        Ok(())
    }

    fn rename(&self, from: &Path, to: &Path) -> io::Result<()> {
        let mut state = self.state();
        state.operate()?;
        if let Some(unsynced) = state.unsynced.remove(from) {
            state.unsynced.insert(to.into(), unsynced);
        }
        state.unsynced_names.push(to.into());
        fs::rename(from, to)
    }

    fn remove(&self, path: &Path) -> io::Result<()> {
        let mut state = self.state();
        state.operate()?;
        state.unsynced.remove(path);
        fs::remove_file(path)
    }

    fn random(&self) -> io::Result<u64> {
        Ok(self.state().random().u64(..))
    }

    fn adopt(&self, name: &'static str, chore: Weak<Mutex<dyn Chore>>) -> bool {
        self.state().chores.insert(name, (chore, Duration::ZERO));
        true
    }
}
