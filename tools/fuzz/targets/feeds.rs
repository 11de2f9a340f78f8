//! MoldUDP64, MACH, UQDF, UTDF, CQS, OPRA, ITCH and its book, Top of Market, and the arbiter.

#![no_main]

use std::hint::black_box;
use std::num::NonZeroU16;
use std::time::Duration;

use insidequote_feed::arbiter::{self, Arbiter, Event, Protocol, Settings, Source};
use insidequote_feed::consolidate::{Consolidator, InstrumentIndex};
use insidequote_feed::sip::{self, SizeUnit};
use insidequote_feed::{Encode, Level, Price, Quote, Side, Size, UnixNanos, Venue};
use insidequote_feed::{cqs, itch, mach, mold, opra, tom, uqdf, utdf};
use insidequote_fuzz::{assert_printable, input, pause, script, sow, steps};
use insidequote_protocols::wire::{Alpha, Fields, Line, Sequence};

const MOLD: u8 = 0;
const MACH: u8 = 1;
const UQDF: u8 = 2;
const UTDF: u8 = 3;
const CQS: u8 = 4;
const OPRA: u8 = 5;
const ITCH: u8 = 6;
const TOM: u8 = 7;

const RAW: u8 = 4;
const CQS_CHECKSUM_AT: usize = 18;
const OPRA_CHECKSUM_AT: usize = 19;

libfuzzer_sys::fuzz_target!(init: sow(seeds), |data: &[u8]| {
    let Some((&choice, bytes)) = data.split_first() else { return };
    let sizes = if choice & 8 == 0 { SizeUnit::Shares } else { SizeUnit::HUNDREDS };
    match choice % 8 {
        MOLD => mold_channel(bytes),
        MACH => _ = black_box(mach::packets(bytes).map(Iterator::last)),
        UQDF => uqdf_messages(bytes, sizes),
        UTDF => {
            let Ok(message) = utdf::Message::decode(bytes) else { return };
            check(&message, bytes);
            black_box(message.update().ok().flatten().map(|it| utdf::Message::from_update(&it)));
        }
        CQS => cqs_channel(bytes, sizes),
        OPRA => opra_channel(bytes),
        ITCH => itch_book(bytes),
        _ => tom::Message::decode(bytes).iter().for_each(|message| check(message, bytes)),
    }
});

fn check(message: &(impl Encode + Fields), bytes: &[u8]) {
    assert_printable(Line(message));
    let mut again = Vec::new();
    message.encode(&mut again);
    assert_eq!((&again[..], message.encoded_len()), (bytes, bytes.len()));
}

/// Gives each step to an arbiter, and to `read`. A block gets a right size and checksum.
fn channel<P: Protocol>(
    script: &[u8],
    checksum_at: Option<usize>,
    mut read: impl FnMut(&mut Arbiter<P>, Duration, &[u8]),
) {
    let (mut now, mut settings) = (Duration::ZERO, Settings::MOLD);
    (settings.held_packets, settings.max_datagram_len) = (NonZeroU16::new(3).unwrap(), 200);
    let (mut arbiter, mut passed) = (Arbiter::<P>::new(now, settings), 0);
    for (control, bytes) in steps(script) {
        now += pause(control);
        let mut datagram = bytes.to_vec();
        if let Some(at) = checksum_at.filter(|_| control & RAW == 0) {
            seal(&mut datagram, at);
        }
        let source = [Source::A, Source::B, Source::Retransmission][usize::from(control & 3) % 3];
        arbiter.poll(now, |event| passed += u64::from(matches!(event, Event::Message(_))));
        _ = arbiter.receive(now, source, &datagram, |event| {
            passed += u64::from(matches!(event, Event::Message(_)));
        });
        read(&mut arbiter, now, &datagram);
    }
    assert_eq!(arbiter.counts().passed, passed);
}

fn seal(block: &mut [u8], at: usize) {
    if block.len() >= at + 2 {
        let len = block.len() as u16;
        block[1..3].copy_from_slice(&len.to_be_bytes());
        block[at..at + 2].fill(0);
        let sum = block.iter().fold(0_u16, |sum, &byte| sum.wrapping_add(byte.into()));
        block[at..at + 2].copy_from_slice(&sum.to_be_bytes());
    }
}

fn mold_channel(script: &[u8]) {
    channel::<arbiter::Mold>(script, None, |arbiter, now, datagram| {
        black_box(arbiter.request(now));
        _ = black_box(mold::Packet::parse(datagram).map(|it| it.messages().count()));
    });
}

fn cqs_channel(script: &[u8], sizes: SizeUnit) {
    channel::<arbiter::Cqs>(script, Some(CQS_CHECKSUM_AT), |_, _, datagram| {
        for message in cqs::Block::parse(datagram).iter().flat_map(|block| block.messages()) {
            assert_printable(Line(&message));
            for update in message.updates(sizes).into_iter().flatten() {
                if let sip::Event::Quote { symbol, .. } = update.event {
                    black_box(cqs::nasdaq_symbol(symbol));
                }
            }
        }
    });
}

fn opra_channel(script: &[u8]) {
    channel::<arbiter::Opra>(script, Some(OPRA_CHECKSUM_AT), |_, _, datagram| {
        let Ok(block) = opra::Block::parse(datagram) else { return };
        for message in block.messages() {
            assert_printable(Line(&message));
            if let Some(quote) = message.quote() {
                quote.series().iter().for_each(assert_printable);
                _ = black_box((quote.venue(), quote.firm_quote()));
            }
        }
    });
}

fn uqdf_messages(script: &[u8], sizes: SizeUnit) {
    let mut consolidator = Consolidator::new(1, &[]).unwrap();
    for (_, bytes) in steps(script) {
        let Ok(message) = uqdf::Message::decode(bytes) else { continue };
        check(&message, bytes);
        let Ok(Some(update)) = message.update(sizes) else { continue };
        if let Ok(again) = uqdf::Message::from_update(&update, sizes, uqdf::QuoteFormat::Current) {
            assert_eq!(again.update(sizes), Ok(Some(update)));
        }
        if let sip::Event::Quote { venue, quote, .. } = update.event {
            _ = consolidator.update(InstrumentIndex(0), venue, quote);
            black_box(consolidator.best(InstrumentIndex(0)));
        }
    }
}

fn itch_book(script: &[u8]) {
    let mut book = itch::Book::default();
    for (_, bytes) in steps(script) {
        let Ok(message) = itch::Message::decode(bytes) else { continue };
        check(&message, bytes);
        book.apply(&message).unwrap_or_else(assert_printable);
    }
    for stock in book.stocks() {
        let prices = |side| book.orders(stock, side).map(|order| order.price);
        assert!(prices(Side::Bid).is_sorted_by(|a, b| a >= b) && prices(Side::Offer).is_sorted());
    }
}

/// For each type, the shortest message of `filler` that `takes` takes. Asking the decoder means
/// that a new message needs no new seed.
fn shortest(
    types: impl IntoIterator<Item = Vec<u8>>,
    filler: u8,
    takes: impl Fn(&[u8]) -> bool,
) -> Vec<Vec<u8>> {
    let find = |kind: Vec<u8>| {
        (0..220).map(|len| [&kind[..], &vec![filler; len]].concat()).find(|it| takes(it))
    };
    types.into_iter().filter_map(find).collect()
}

fn types(before: &[u8], categories: &[u8], after: &[u8]) -> Vec<Vec<u8>> {
    let of = |&category| (b'A'..=b'Z').map(move |kind| [before, &[category, kind], after].concat());
    categories.iter().flat_map(of).collect()
}

fn seeds() -> Vec<Vec<u8>> {
    let single = || (b'0'..=b'z').map(|kind| vec![kind]);
    let mut seeds = Vec::new();

    let add = [&b"A"[..], &[b'B'; 35]].concat();
    for it in shortest(single(), b'B', |it| itch::Message::decode(it).is_ok()) {
        seeds.push(script(ITCH, [(0, &add), (0, &it)]));
    }
    let mut builder = mach::PacketBuilder::new(mach::Session::FIRST, Sequence::FIRST, 1400);
    for it in shortest(single(), 1, |it| tom::Message::decode(it).is_ok()) {
        builder.push(&it[..]).unwrap();
        seeds.push(input(TOM, it));
    }
    seeds.extend([input(MACH, builder.flush().unwrap()), input(MACH, builder.heartbeat())]);
    for filler in [0, b' ', b'0', b'2', b'3'] {
        let quotes =
            shortest(types(b"1", b"QAC", b"K"), filler, |it| uqdf::Message::decode(it).is_ok());
        seeds.extend(quotes.into_iter().map(|it| script(UQDF, [(0, it)])));
    }
    let trades = shortest(types(b"1", b"TAC", b"K"), b' ', |it| utdf::Message::decode(it).is_ok());
    seeds.extend(trades.into_iter().map(|it| input(UTDF, it)));
    seeds.extend(block_seeds());
    seeds.extend(channel_seeds());
    seeds
}

/// A block for each type of CQS and OPRA message.
fn block_seeds() -> Vec<Vec<u8>> {
    let block = |head: &[u8], at, message: &[u8]| {
        let mut block = [head, &[0; 10], message].concat();
        block.resize(block.len().next_multiple_of(2), 0);
        seal(&mut block, at);
        block
    };
    let of_cqs = |it: &[u8]| {
        let message = [&(it.len() as u16 + 2).to_be_bytes(), it].concat();
        block(b"\x02\0\0QO\0\0\0\x01\x01", CQS_CHECKSUM_AT, &message)
    };
    let of_opra = |it: &[u8]| block(b"\x06\0\0O \0\0\0\0\x01\x01", OPRA_CHECKSUM_AT, it);
    let stocks =
        shortest(types(b"", b"QMAC", b"N"), b' ', |it| cqs::Block::parse(&of_cqs(it)).is_ok());
    let options =
        shortest(types(b"C", b"adfkqCHRY", b"A"), 0, |it| opra::Block::parse(&of_opra(it)).is_ok());
    let stocks = stocks.iter().map(|it| script(CQS, [(0, of_cqs(it))]));
    stocks.chain(options.iter().map(|it| script(OPRA, [(0, of_opra(it))]))).collect()
}

/// Quotes from our own builders, on two lines that lose and reorder them.
fn channel_seeds() -> Vec<Vec<u8>> {
    let (symbol, venue) = (Alpha(*b"XYZ        "), Venue::new(b'B').unwrap());
    let expiry = opra::Expiry { year: 2027, month: 12, day: 17 };
    let dollars = |dollars| Price::from_decimal(dollars, 0).unwrap();
    let series = opra::SeriesKey::new("XYZ".parse().unwrap(), expiry, opra::Right::Put, dollars(5));
    let mut mold = mold::PacketBuilder::new("DAY".parse().unwrap(), Sequence::FIRST, 1400);
    let (mut cqs, mut opra) =
        (cqs::BlockBuilder::new(SizeUnit::Shares), opra::BlockBuilder::default());

    let (mut seeds, mut channels) = (Vec::new(), [MOLD, CQS, OPRA].map(|it| (it, Vec::new())));
    for price in [1, 10, 100, 1_000, 10_000] {
        let level = |price| Some(Level { price: dollars(price), size: Size(100) });
        let (time, quote) =
            (UnixNanos(price), Quote { bid: level(price), offer: level(price + 1) });
        let update = sip::Update { time, event: sip::Event::Quote { symbol, venue, quote } };
        for format in [uqdf::QuoteFormat::Old, uqdf::QuoteFormat::Current] {
            let mut bytes = Vec::new();
            uqdf::Message::from_update(&update, SizeUnit::Shares, format)
                .unwrap()
                .encode(&mut bytes);
            mold.push(&bytes[..4]).unwrap();
            seeds.push(script(UQDF, [(0, &bytes), (0, &bytes)]));
        }
        cqs.push(symbol, venue, quote).unwrap();
        opra.push(series.unwrap(), venue, quote).unwrap();
        let datagrams = [mold.flush(), cqs.flush(time), opra.flush(time)];
        for ((_, sent), datagram) in channels.iter_mut().zip(datagrams) {
            sent.push(datagram.unwrap().to_vec());
        }
    }
    let arrivals = [(0, 0), (0, 2), (0x21, 1), (0, 4), (0x42, 3), (0x81, 0), (0xa1, 1)];
    let lines = |(parser, sent): &(u8, Vec<Vec<u8>>)| {
        script(*parser, arrivals.map(|(control, number)| (control, &sent[number])))
    };
    seeds.extend(channels.iter().map(lines));
    seeds
}
