//! What an away quote costs inside the matcher, with no feed handler or journal around it.

use anyhow::{Result, ensure};
use insidequote_matching::{
    ClientOrderId, Command, Event, Handling, InstrumentId, NewOrder, OrderType, Peg, Price,
    Quantity, Terms,
};

use super::engine::key;
use crate::market::{Market, away};
use crate::report::Report;
use crate::timing::{Rounds, cpu_time};

const STOCK: InstrumentId = InstrumentId(0);
const RESTING: u32 = 100_000;
const QUOTES: u32 = 100_000;

fn quote(bid: u32, offer: u32) -> [Price; 2] {
    [bid, offer].map(Price::cents)
}

fn enter(id: u32, terms: Terms) -> Command {
    Command::Enter(NewOrder { key: key(ClientOrderId(id.into())), instrument: STOCK, terms })
}

fn passive(id: u32) -> Terms {
    Terms { quantity: Quantity(100), limit: Some(Price::cents(500 + id % 397)), ..Terms::default() }
}

/// Two in five follow the bid. The rest are held at their limits.
fn restless(id: u32) -> Terms {
    let hidden = Terms { kind: OrderType::NonDisplayed, ..passive(id) };
    match id % 5 {
        0 => Terms { peg: Some(Peg::Primary), limit: None, ..passive(id) },
        1 => Terms { peg: Some(Peg::Primary), limit: None, ..hidden },
        2 => Terms { peg: Some(Peg::Market), ..passive(id) },
        3 => Terms { peg: Some(Peg::Midpoint), ..passive(id) },
        _ => hidden,
    }
}

pub(super) fn run(rounds: u32, report: &mut Report) -> Result<()> {
    let open = || Market::open(250_000, 1, Handling::Managed, quote(1_000, 1_010));
    let (mut empty, mut crowded) = (open()?, open()?);
    for id in 0..RESTING {
        crowded.apply(&enter(id, restless(id)));
    }
    let [mut idle_empty, mut idle_crowded, mut reprice, mut order] =
        [(); 4].map(|()| Rounds::default());
    // A Primary peg is cancelled at its thousandth move.
    for round in 0..rounds.min(900) {
        let bid = 1_000 + round % 2;
        for (market, times) in [(&mut empty, &mut idle_empty), (&mut crowded, &mut idle_crowded)] {
            let mut events = 0;
            let time = cpu_time(|| {
                for count in 0..QUOTES {
                    events += market.apply(&away(STOCK, quote(bid, 1_010 + count % 7))).len();
                }
            });
            ensure!(events == 0, "a quote that should move nothing did");
            times.push(time, QUOTES as usize);
        }

        let mut moved = 0;
        let time = cpu_time(|| {
            let events = crowded.apply(&away(STOCK, quote(1_000 + (round + 1) % 2, 1_010)));
            moved = events.iter().filter(|event| matches!(event, Event::Repriced(_))).count();
        });
        ensure!(moved == RESTING as usize * 2 / 5, "a new bid moved {moved} orders");
        reprice.push(time, moved);

        let ids = 0..moved as u32;
        let time = cpu_time(|| ids.clone().for_each(|id| _ = empty.apply(&enter(id, passive(id)))));
        order.push(time, moved);
        for id in ids.map(|id| ClientOrderId(id.into())) {
            empty.apply(&Command::Cancel { order: key(id), leave: Quantity::ZERO });
        }
    }
    report.figure("matcher_quote_ns", idle_empty.median_ns());
    report.figure("matcher_idle_quote_ns", idle_crowded.median_ns());
    report.figure("matcher_plain_order_ns", order.median_ns());
    report.figure("matcher_reprice_ns", reprice.median_ns());
    Ok(())
}
