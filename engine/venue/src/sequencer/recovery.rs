//! Starting again: the newest sound snapshot, then the journal's tail.

use insidequote_journal::{LastRun, Position, Recovery, Snapshots};
use insidequote_matching::Timestamp;

use super::index::Index;
use super::log::Journal;
use super::recorder::{Log, Recorder};
use super::replica::Replica;
use crate::config::Config;
use crate::engine::Engine;
use crate::error::Error;
use crate::record::{Input, Packer, Setup};

/// A journal that is open and synced, and the state at its end.
pub(super) struct Recovered {
    pub(super) journal: Journal,
    pub(super) engine: Engine,
    pub(super) index: Index,
    /// The snapshot that it started from.
    pub(super) base: Option<Position>,
}

/// `setup` is given the journal's own, unless that is new, and says what holds from now on. No
/// file changes unless all is well.
pub(super) fn recover(
    config: &Config,
    setup: impl FnOnce(Option<&Setup>) -> Result<Setup, Error>,
    now: Timestamp,
    notices: &mut Vec<String>,
) -> Result<Recovered, Error> {
    let (dir, options) = (config.state_dir(), config.journal_options());
    let mut recovery = Recovery::begin(dir)?;
    let snapshots = match Snapshots::open(dir) {
        Err(insidequote_journal::Error::NoJournal { .. }) => None,
        snapshots => Some(snapshots?.on(&options.host)),
    };
    let (mut replica, furthest) = match &snapshots {
        Some(snapshots) => find_base(&mut recovery, snapshots, notices)?,
        None => Default::default(),
    };
    let (base, mut records) = (replica.engine().map(|_| replica.position()), 0_u64);
    while let Some(record) = recovery.next_record()? {
        replica.apply(record)?;
        records += 1;
    }
    let (end, torn) = (replica.position(), recovery.torn_tail());
    let lost = furthest.bytes_since(end).max(torn.as_ref().map_or(0, |it| it.synced_bytes_lost));
    if lost > 0 && !config.journal.accepts_loss_after(end) {
        let file = torn.map_or_else(|| dir.to_owned(), |torn| torn.file);
        return Err(Error::Shortened { file, end, lost });
    }
    let old = replica.engine().map(|engine| *engine.setup());
    let setup = setup(old.as_ref())?;
    let Replica { engine, index, expected, .. } = replica;
    let mut engine = engine.map_or_else(|| Engine::new(setup), Ok)?;
    if *engine.setup() != setup {
        engine.resized(setup)?;
    }

    notices.extend(match base {
        Some(base) => Some(format!("recovered from the snapshot at {base} and {records} records")),
        None => (records > 0).then(|| format!("recovered from {records} records")),
    });
    notices.extend(torn.map(|tail| tail.to_string()));
    if matches!(recovery.last_run(), LastRun::RingGone | LastRun::RingForeign) {
        notices.push("the last run's ring is gone: what it had not archived is lost".into());
    }
    snapshots.map_or(Ok(()), |snapshots| snapshots.discard_after(end))?;
    let mut journal = Journal::new(recovery.into_writer(&options)?);
    let fallback = journal.writer.ring_fallback();
    notices
        .extend(fallback.map(|why| format!("the journal's ring is in the state directory: {why}")));

    // The records of an input that the venue did not live to finish writing.
    expected.iter().for_each(|record| journal.append(record));
    if old != Some(setup) {
        let buffer = &mut Packer::default();
        let mut recorder = Recorder::new(buffer, &mut journal, None);
        let result = engine.apply(now, &Input::Setup(setup), &mut recorder);
        result.expect("what is open was seen to fit");
        recorder.finish();
    }
    journal.sync()?;
    Ok(Recovered { journal, engine, index, base })
}

/// The state to start from, with `recovery` moved there; and how far a sound snapshot shows that
/// the journal once reached.
fn find_base(
    recovery: &mut Recovery,
    snapshots: &Snapshots,
    notices: &mut Vec<String>,
) -> Result<(Replica, Position), Error> {
    let (mut furthest, mut first_fault) = (Position::START, None);
    for position in snapshots.list()?.into_iter().rev() {
        match Replica::load(snapshots, position) {
            Ok(replica) => {
                furthest = furthest.max(position);
                if recovery.skip_to(position)? {
                    return Ok((replica, furthest));
                }
            }
            Err(fault) => {
                notices.push(format!("a snapshot was passed over: {fault}"));
                first_fault.get_or_insert(fault);
            }
        }
    }
    match (recovery.skip_to(Position::START), first_fault) {
        (Err(insidequote_journal::Error::Retired { .. }), Some(fault)) => Err(fault),
        (skipped, _) => Ok(skipped.map(|_| (Replica::default(), furthest))?),
    }
}
