//! What the operator may look at.

use insidequote_matching::{BookLevel, InstrumentId, Session, Side};
use insidequote_protocols::wire::Alpha;

use crate::control::action::{DEPTH, Instrument, Objection, Overview, Roll, View};
use crate::control::{Level, Quote};
use crate::engine::{Directory, Engine};
use crate::shard::Now;

pub(super) fn find(
    directory: &Directory,
    instrument: Instrument,
) -> Result<InstrumentId, Objection> {
    let found = match instrument {
        Instrument::Symbol(symbol) => directory.find(Alpha(symbol.padded())),
        Instrument::Series(key) => directory.find_series(&key),
    };
    found.ok_or(Objection::NotListed)
}

pub(super) fn overview(engine: &Engine, now: Now) -> Overview {
    let (directory, session) = (engine.directory(), engine.session());
    let mut rolls: [Roll; 5] = Default::default();
    for id in directory.class_ids() {
        let (class, state) = (directory.class(id), engine.matcher().state(id));
        let moved = state.map(|state| state.0).filter(|&its| its != session);
        let switched = engine.switched_protection(id).map(|margin| margin.is_some());
        let belongs = [
            state.is_some_and(|(_, halted)| halted),
            moved == Some(Session::MarketHours),
            moved == Some(Session::Closed),
            switched == Some(true),
            switched == Some(false),
        ];
        for (roll, _) in rolls.iter_mut().zip(belongs).filter(|&(_, belongs)| belongs) {
            roll.count += 1;
            roll.first.try_push((class.name, class.equity.is_none())).ok();
        }
    }
    let [halted, opened, closed, lop_on, lop_off] = rolls;
    let equities = directory.equities().len();
    let series = directory.listings().len() - equities;
    Overview { now: now.wall, session, equities, series, halted, opened, closed, lop_on, lop_off }
}

pub(super) fn view(engine: &Engine, from: Option<Instrument>, step: i8) -> Result<View, Objection> {
    let (directory, matcher) = (engine.directory(), engine.matcher());
    let from = from.map_or(Ok(InstrumentId(0)), |from| find(directory, from))?;
    let count = directory.listings().len().max(1) as i64;
    let id = InstrumentId((i64::from(from.0) + i64::from(step)).rem_euclid(count) as u32);
    let listing = *directory.listing(id).ok_or(Objection::NotListed)?;
    let (session, halted) = matcher.state(listing.class()).ok_or(Objection::NotListed)?;
    let sides = [Side::Buy, Side::Sell];
    let national = sides.map(|side| {
        let price = matcher.national(id, side)?;
        let away = matcher.away(id, side).filter(|away| away.price == price);
        Some(Quote { price, away: away.map(|away| away.venue.0.into()) })
    });
    let level = |BookLevel { ranked, displayed, size, .. }| Level { ranked, displayed, size };
    let levels = sides.map(|side| matcher.levels(id, side).take(DEPTH).map(level).collect());
    Ok(View { listing, session, halted, stale: matcher.is_stale(id), national, levels })
}
