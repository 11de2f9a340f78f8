//! The paths that run on the shard's thread do not allocate.

use insidequote_feed::consolidate::{Consolidator, InstrumentIndex};
use insidequote_feed::sip::{Event, SizeUnit, Update};
use insidequote_feed::{UnixNanos, itch, mach, mold, opra, tom, uqdf};
use insidequote_protocols::wire::Sequence;

use crate::support::{quote, series, venue};

#[test]
fn quotes_in_and_market_data_out_allocate_nothing() {
    let (time, index, prices) = (UnixNanos(1), InstrumentIndex(0), quote("100@10 200@10.01"));
    let event = Event::Quote { symbol: "XYZ".parse().unwrap(), venue: venue('K'), quote: prices };
    let key = series("XYZ", opra::Right::Call, "10");
    let itch = itch::Message::decode(&crate::itch::samples()[0]).unwrap();

    let mut consolidator = Consolidator::new(1, &[]).unwrap();
    let mut mold = mold::PacketBuilder::new(mold::Session::BLANK, Sequence::FIRST, 1400);
    let mut mach = mach::PacketBuilder::new(mach::Session::FIRST, Sequence::FIRST, 1400);
    let mut opra = opra::BlockBuilder::default();

    let allocations = allocation_counter::measure(|| {
        let (sizes, format) = (SizeUnit::Shares, uqdf::QuoteFormat::Current);
        let sent = uqdf::Message::from_update(&Update { time, event }, sizes, format);
        mold.push(&sent.unwrap()).unwrap();
        let packet = mold::Packet::parse(mold.flush().unwrap()).unwrap();
        let bytes = packet.messages().next().unwrap();
        let update = uqdf::Message::decode(bytes).unwrap().update(sizes);
        assert_eq!(update, Ok(Some(Update { time, event })));

        opra.push(key, venue('C'), prices).unwrap();
        let block = opra::Block::parse(opra.flush(time).unwrap()).unwrap();
        let option = block.messages().next().unwrap().quote().unwrap();
        assert_eq!(option.series(), Ok(key));
        assert_eq!(consolidator.update(index, venue('C'), option.firm_quote().unwrap()), Ok(true));
        assert_eq!(consolidator.quotes(index).count(), 1);

        mold.push(&itch).unwrap();
        mach.push(&tom::split_time(time).0).unwrap();
        assert!(mold.flush().is_some() && mach.flush().is_some());
    });
    assert_eq!(allocations.count_total, 0);
}
