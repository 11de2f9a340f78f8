//! Opens the state directory with the configuration's limits.

use insidequote_matching::Timestamp;

use crate::config::Config;
use crate::error::Error;
use crate::record::Setup;
use crate::sequencer::Sequencer;

/// Room for listings that are added later, unless the configuration gives a limit.
const SPARE_LISTINGS: u32 = 1_000;

pub(super) fn open(
    config: &Config,
    now: Timestamp,
    notices: &mut Vec<String>,
) -> Result<Sequencer, Error> {
    Sequencer::open(config, |old| setup(config, old), now, notices)
}

/// The limits that hold from now on, for a journal that had `old`.
pub(super) fn setup(config: &Config, old: Option<&Setup>) -> Result<Setup, Error> {
    let classes = (config.equities.len() + config.option_classes.len()) as u32;
    let series: usize =
        config.option_classes.iter().map(|class| class.as_ref().series().count()).sum();
    let listed = (config.equities.len() + series) as u32;
    let shard = config.shard_number();
    if let Some(Setup { shard: had, .. }) = old.filter(|old| old.shard != shard) {
        return Err(Error::Setup(format!("a shard keeps its number, and this one's is {had}")));
    }
    let salt = match old {
        Some(old) => old.salt,
        None => (config.journal_options().host.random())
            .map_err(|error| Error::Setup(format!("no randomness: {error}")))?
            as u16,
    };
    // What is taken out of the file stays in the journal, so a default never shrinks.
    let (had_instruments, had_classes) = old.map_or((0, 0), |old| (old.instruments, old.classes));
    let usual = had_instruments.max(listed + SPARE_LISTINGS);
    Ok(Setup {
        orders: config.limits.orders.0,
        instruments: config.limits.instruments.map_or(usual, |limit| limit.0),
        classes: had_classes.max(classes + SPARE_LISTINGS),
        ports: config.limits.ports.0 as u16,
        salt,
        shard,
    })
}
