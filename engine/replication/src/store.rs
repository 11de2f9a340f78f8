//! The ballot and the log, as openraft's storage.

use std::fmt::Debug;
use std::io;
use std::ops::{Bound, RangeBounds};
use std::sync::{Arc, Mutex, MutexGuard};

use openraft::storage::{LogFlushed, RaftLogStorage};
use openraft::{EntryPayload, LogIdOptionExt, LogState, RaftLogReader};

use crate::ballot::BallotFile;
use crate::log::Log;
use crate::settings::{Holds, Settings};
use crate::types::{Command, Entry, LogId, NodeId, StorageResult, Types, Vote, lock, unwritable};

/// A call to a follower carries entries until they pass this.
const CALL_BYTES: usize = 512 << 10;
const BOOT_ID: &str = "/proc/sys/kernel/random/boot_id";

pub(crate) struct Files {
    pub(crate) ballot: BallotFile,
    log: Log,
    holds: Holds,
}

#[derive(Clone)]
pub(crate) struct Store(Arc<Mutex<Files>>);

/// A leader that has restarted must win a new term. In its old one it could write other entries
/// under the ids of those that it has lost.
pub(crate) fn without_office(vote: Vote, node: NodeId) -> Vote {
    Vote { committed: vote.committed && vote.leader_id.node_id != node, ..vote }
}

impl Store {
    /// `snapshot` is the last entry that the node's snapshot covers.
    pub(crate) fn open(settings: &Settings, snapshot: Option<LogId>) -> io::Result<Self> {
        let mut ballot = BallotFile::open(&settings.dir, settings.id)?;
        // A crash can fall between purging the log and saving the snapshot that replaces it.
        let purged = ballot.get().purged.min(snapshot);
        let (log, is_damaged) = Log::open(&settings.dir, purged.next_index())?;
        let boot = std::fs::read_to_string(BOOT_ID)?;
        ballot.change(|ballot| {
            let has_rebooted = ballot.unsynced_in.as_ref().is_some_and(|then| *then != boot);
            ballot.has_forgotten |= is_damaged || has_rebooted || purged != ballot.purged;
            ballot.unsynced_in = (settings.holds == Holds::Memory).then_some(boot);
            ballot.vote = ballot.vote.map(|vote| without_office(vote, settings.id));
            ballot.purged = purged;
        })?;
        log.forget_damage();
        Ok(Self(Arc::new(Mutex::new(Files { ballot, log, holds: settings.holds }))))
    }

    pub(crate) fn files(&self) -> MutexGuard<'_, Files> {
        lock(&self.0)
    }

    /// Syncs the log on another thread.
    pub(crate) async fn sync(&self) -> io::Result<()> {
        let files = self.files().log.begin_sync();
        let sync = move || files.iter().try_for_each(|file| file.sync_data()).map(|()| files);
        let synced = tokio::task::spawn_blocking(sync).await??;
        self.files().log.end_sync(&synced);
        Ok(())
    }

    /// After this, a reboot loses nothing.
    pub(crate) fn close(&self) -> io::Result<()> {
        let mut files = self.files();
        files.log.sync()?;
        files.ballot.change(|ballot| ballot.unsynced_in = None)
    }
}

impl Files {
    pub(crate) fn last(&self) -> Option<LogId> {
        self.log.last().map(|entry| entry.log_id).or(self.ballot.get().purged)
    }

    /// The log has all that the node may once have held.
    pub(crate) fn remember(&mut self) -> io::Result<()> {
        self.log.sync()?;
        self.ballot.change(|ballot| ballot.has_forgotten = false)
    }

    fn append(&mut self, entries: impl Iterator<Item = Entry>) -> io::Result<()> {
        let mut must_sync = self.holds == Holds::Disk;
        self.log.append(entries.inspect(|entry| {
            must_sync |= matches!(entry.payload, EntryPayload::Membership(_));
        }))?;
        if must_sync { self.log.sync() } else { Ok(()) }
    }
}

impl RaftLogReader<Types> for Store {
    async fn try_get_log_entries<R: RangeBounds<u64> + Clone + Debug + Send>(
        &mut self,
        range: R,
    ) -> StorageResult<Vec<Entry>> {
        let start = match range.start_bound() {
            Bound::Included(&index) => index,
            Bound::Excluded(&index) => index + 1,
            Bound::Unbounded => 0,
        };
        let is_wanted = |entry: &&Entry| range.contains(&entry.log_id.index);
        Ok(self.files().log.since(start).take_while(is_wanted).cloned().collect())
    }

    async fn limited_get_log_entries(&mut self, start: u64, end: u64) -> StorageResult<Vec<Entry>> {
        let mut total = 0;
        let fits = |entry: &&Entry| {
            let has_room = total < CALL_BYTES;
            if let EntryPayload::Normal(Command::Batch { bytes, .. } | Command::Note(bytes)) =
                &entry.payload
            {
                total += bytes.len();
            }
            has_room && entry.log_id.index < end
        };
        Ok(self.files().log.since(start).take_while(fits).cloned().collect())
    }
}

impl RaftLogStorage<Types> for Store {
    type LogReader = Self;

    async fn get_log_state(&mut self) -> StorageResult<LogState<Types>> {
        let files = self.files();
        Ok(LogState { last_purged_log_id: files.ballot.get().purged, last_log_id: files.last() })
    }

    async fn get_log_reader(&mut self) -> Self {
        self.clone()
    }

    async fn save_vote(&mut self, vote: &Vote) -> StorageResult<()> {
        self.files().ballot.change(|ballot| ballot.vote = Some(*vote)).map_err(unwritable)
    }

    async fn read_vote(&mut self) -> StorageResult<Option<Vote>> {
        Ok(self.files().ballot.get().vote)
    }

    async fn append<I>(&mut self, entries: I, callback: LogFlushed<Types>) -> StorageResult<()>
    where
        I: IntoIterator<Item = Entry> + Send,
    {
        callback.log_io_completed(self.files().append(entries.into_iter()));
        Ok(())
    }

    async fn truncate(&mut self, since: LogId) -> StorageResult<()> {
        let log = &mut self.files().log;
        log.truncate(since.index).and_then(|()| log.sync()).map_err(unwritable)
    }

    async fn purge(&mut self, last: LogId) -> StorageResult<()> {
        let mut files = self.files();
        files.ballot.change(|ballot| ballot.purged = Some(last)).map_err(unwritable)?;
        files.log.purge(last.index + 1).map_err(unwritable)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::settings::Secret;

    #[test]
    fn only_a_reboot_with_unsynced_writes_makes_a_node_forget() {
        for (holds, closes, forgets) in [
            (Holds::Memory, false, true),
            (Holds::Memory, true, false),
            (Holds::Disk, false, false),
        ] {
            let dir = tempfile::tempdir().unwrap();
            let settings = Settings {
                id: NodeId(1),
                nodes: [([127, 0, 0, 1], 0).into(); 3],
                secret: Secret(String::new()),
                dir: dir.path().into(),
                holds,
                election_timeout: Default::default(),
                keep_batches: 0,
            };
            let open = || Store::open(&settings, None).unwrap();
            open().files().remember().unwrap();
            let store = open();
            assert!(!store.files().ballot.get().has_forgotten, "a kill loses nothing");
            if closes {
                store.close().unwrap();
            }
            let reboot = |ballot: &mut crate::ballot::Ballot| {
                ballot.unsynced_in.iter_mut().for_each(|boot| boot.push('0'));
            };
            store.files().ballot.change(reboot).unwrap();
            assert_eq!(open().files().ballot.get().has_forgotten, forgets);
        }
    }
}
