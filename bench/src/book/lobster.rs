//! A flow from real Nasdaq order events.

use std::collections::HashMap;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};
use insidequote_feed::files::lobster::{Event, Order, Reader};

use insidequote_matching::{Price, Quantity, Side};

use super::flow::{Flow, Recorder};

/// The first file in `$INSIDEQUOTE_DATA/lobster`.
pub(super) fn find() -> Option<PathBuf> {
    let folder = Path::new(&std::env::var_os("INSIDEQUOTE_DATA")?).join("lobster");
    let paths = folder.read_dir().ok()?.filter_map(|entry| Some(entry.ok()?.path()));
    paths.filter(|path| path.extension().is_some_and(|it| it == "csv")).min()
}

/// An execution becomes an IOC order. A partial cancel becomes a cancel and a new order, since
/// not every engine has one. Events for orders that the file never added are left out.
pub(super) fn read(path: &Path) -> Result<Flow> {
    let (mut recorder, mut ids) = (Recorder::new()?, HashMap::new());
    for record in Reader::open(path).with_context(|| format!("{path:?}"))? {
        let record = record.with_context(|| format!("{path:?}"))?;
        let (Event::Add(order)
        | Event::Reduce(order)
        | Event::Delete(order)
        | Event::Execute(order)) = record.event
        else {
            continue;
        };
        let (side, price, size) = terms(&order)
            .with_context(|| format!("{path:?}, line {}: no order can be so", record.line))?;
        match (record.event, ids.get(&order.id.get()).copied()) {
            (Event::Add(_), _) => {
                ids.insert(order.id.get(), recorder.enter(side, price, size, false));
            }
            (_, None) => {}
            (Event::Execute(_), Some(_)) => _ = recorder.enter(side.opposite(), price, size, true),
            (Event::Reduce(_), Some(id)) => {
                let left = recorder.order(id).map(|order| order.open.saturating_sub(size));
                recorder.cancel(id);
                if let Some(left) = left.filter(|&left| left > Quantity::ZERO) {
                    ids.insert(order.id.get(), recorder.enter(side, price, left, false));
                }
            }
            (_, Some(id)) => recorder.cancel(id),
        }
    }
    ensure!(recorder.messages() > 0, "{path:?} adds no order");
    recorder.finish("lobster")
}

fn terms(order: &Order) -> Option<(Side, Price, Quantity)> {
    let side = if order.side == insidequote_feed::Side::Bid { Side::Buy } else { Side::Sell };
    let price = Price::from_ten_thousandths(order.price.to_decimal(4)?)?;
    let size = Quantity(order.size.0.try_into().ok()?);
    (price > Price::ZERO && size > Quantity::ZERO).then_some((side, price, size))
}
