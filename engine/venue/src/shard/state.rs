//! Opens the state directory with the configuration's limits.

use insidequote_journal::Options;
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
    let classes = (config.equities.len() + config.option_classes.len()) as u32;
    let series: usize =
        config.option_classes.iter().map(|class| class.as_ref().series().count()).sum();
    let listed = (config.equities.len() + series) as u32;
    let setup = Setup {
        orders: config.limits.orders.0,
        instruments: config.limits.instruments.map_or(listed + SPARE_LISTINGS, |limit| limit.0),
        classes: classes + SPARE_LISTINGS,
        ports: config.limits.ports.0 as u16,
        salt: getrandom::u32().map_err(|error| Error::Setup(format!("no randomness: {error}")))?
            as u16,
    };
    let defaults = Options::default();
    let options = Options {
        ring_dir: config.journal.ring_dir.clone().unwrap_or(defaults.ring_dir),
        ring_bytes: config
            .journal
            .ring_mib
            .map_or(defaults.ring_bytes, |mib| u64::from(mib.0) << 20),
        ..defaults
    };
    let sequencer = Sequencer::open(config.state_dir(), &options, setup, now, notices)?;
    let fixed = sequencer.engine.setup();
    let differences = [
        ("limits.orders", fixed.orders != setup.orders),
        (
            "limits.instruments",
            config.limits.instruments.is_some() && fixed.instruments != setup.instruments,
        ),
        ("limits.ports", fixed.ports != setup.ports),
    ];
    match differences.into_iter().find(|&(_, differs)| differs) {
        Some((key, _)) => Err(Error::Setup(format!(
            "`{key}` is not what it was when {} was made: change it back, or use a new state_dir",
            config.state_dir().display()
        ))),
        None => Ok(sequencer),
    }
}
