//! The away best bid and offer.

use std::collections::BTreeMap;

use insidequote_feed::consolidate::{Best, Consolidator, Error, InstrumentIndex};
use insidequote_feed::{Level, Price, Quote, Size, Venue};

use crate::support::{price, quote, venue};

const FIRST: InstrumentIndex = InstrumentIndex(0);

/// Works the best price out afresh from one side of every quote.
fn naive_best(
    levels: Vec<(Venue, Level)>,
    better: fn(Price, Price) -> Price,
    before: Option<Best>,
) -> Option<Best> {
    let price = levels.iter().map(|(_, level)| level.price).reduce(better)?;
    let at_best: Vec<_> = levels.iter().filter(|(_, level)| level.price == price).collect();
    let setter = before.filter(|it| it.price == price).map(|it| it.venue);
    let (venue, _) = at_best.iter().find(|it| Some(it.0) == setter).unwrap_or(&at_best[0]);
    let size = Size(at_best.iter().map(|(_, level)| level.size.0).sum());
    Some(Best { price, size, venue: *venue })
}

#[test]
fn agrees_with_a_naive_model() {
    let prices = ["0.0001", "10", "10.01", "249999.9999", "250000", "429496.73", "750000.01"];
    let prices = prices.map(price);
    for seed in 0..100 {
        let mut rng = fastrand::Rng::with_seed(seed);
        let own: Vec<_> = Venue::all().filter(|_| rng.u8(..) < 30).collect();
        let active = rng.usize(1..=26);
        let mut consolidator = Consolidator::new(3, &own).unwrap();
        let mut model = vec![BTreeMap::new(); 3];
        for _ in 0..2_000 {
            let index = InstrumentIndex(rng.u32(..3));
            let venue = Venue::all().nth(25 - rng.usize(..active)).unwrap();
            let [bid, offer] = [(); 2].map(|()| {
                let size = rng.choice([0, 1, 100, u32::MAX]).unwrap();
                Level::new(rng.choice(prices).unwrap(), Size(size.into()))
            });
            let quotes = &mut model[index.0 as usize];
            quotes.insert(venue, Quote { bid, offer });
            quotes.retain(|venue, quote| !own.contains(venue) && *quote != Quote::EMPTY);

            let before = consolidator.best(index);
            let changed = consolidator.update(index, venue, Quote { bid, offer }).unwrap();
            let after = consolidator.best(index);

            let side = |pick: fn(&Quote) -> Option<Level>| {
                quotes.iter().filter_map(|(&venue, quote)| Some((venue, pick(quote)?))).collect()
            };
            let bid = naive_best(side(|it| it.bid), Price::max, before.bid);
            let offer = naive_best(side(|it| it.offer), Price::min, before.offer);
            assert_eq!((after.bid, after.offer), (bid, offer), "seed {seed}");
            assert_eq!(changed, after != before, "seed {seed}");
            assert!(consolidator.quotes(index).eq(quotes.clone()), "seed {seed}");
        }
    }
}

#[test]
fn what_cannot_be_kept_exactly_is_refused_and_changes_nothing() {
    let mut consolidator = Consolidator::new(1, &[]).unwrap();
    let kept = quote("4294967295@0.0001 1@18199672.95");
    assert_eq!(consolidator.update(FIRST, venue('Z'), kept), Ok(true));
    for (prices, error) in [
        ("1@1 1@18199672.96", Error::Price(price("18199672.96"))),
        ("1@250000.001 -", Error::Price(price("250000.001"))),
        ("1@0.00005 -", Error::Price(price("0.00005"))),
        ("4294967296@1 -", Error::Size(Size(1 << 32))),
    ] {
        assert_eq!(consolidator.update(FIRST, venue('Z'), quote(prices)), Err(error));
    }
    let unknown = InstrumentIndex(1);
    let refused = consolidator.update(unknown, venue('Z'), kept);
    assert_eq!(refused, Err(Error::UnknownInstrument(unknown)));
    assert_eq!(consolidator.quotes(unknown).count(), 0);
    assert!(consolidator.quotes(FIRST).eq([(venue('Z'), kept)]));

    consolidator.clear();
    assert_eq!(consolidator.quotes(FIRST).count(), 0);
    assert_eq!(consolidator.best(FIRST), Default::default());
}

#[test]
fn a_million_series_fit_in_426_megabytes() {
    let mut consolidator = Consolidator::new(1_000_000, &[venue('P')]).unwrap();
    assert_eq!(consolidator.memory_bytes(), 426_000_000);
    let last = InstrumentIndex(999_999);
    assert_eq!(consolidator.update(last, venue('Z'), quote("5@1.05 -")), Ok(true));
}
