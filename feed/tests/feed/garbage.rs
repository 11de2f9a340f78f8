//! No input makes a parser panic.

use std::hint::black_box;

use insidequote_feed::capture::Reader;
use insidequote_feed::files::{instruments, lobster, taq};
use insidequote_feed::sip::SizeUnit;
use insidequote_feed::{cqs, itch, mach, mold, opra, tom, uqdf, utdf};
use pcap_file::DataLink;
use pcap_file::pcapng::blocks::interface_description::InterfaceDescriptionOption::{
    IfName, IfTsOffset, IfTsResol,
};

use crate::support::{fields, noise};

/// Gives `parse` noise and damaged samples. It must take some, or the test would not reach far.
fn fuzz(rounds: u64, samples: &[Vec<u8>], mut parse: impl FnMut(&mut [u8]) -> bool) {
    let mut taken = 0;
    for seed in 0..rounds {
        let rng = &mut fastrand::Rng::with_seed(seed);
        let mut bytes = rng.choice(samples).unwrap().clone();
        for _ in 0..rng.u8(1..4) {
            let index = rng.usize(..bytes.len());
            bytes[index] = [0, 0xFF, rng.u8(..), rng.u8(b'0'..=b'Z')][rng.usize(..4)];
        }
        match rng.u8(..8) {
            0 => bytes.truncate(rng.usize(..bytes.len())),
            1 => bytes.extend(noise(&[], rng.usize(..40), rng)),
            2 => bytes = noise(&[], rng.usize(..200), rng),
            _ => {}
        }
        let outcome = std::panic::catch_unwind(std::panic::AssertUnwindSafe(|| parse(&mut bytes)));
        taken += u64::from(outcome.unwrap_or_else(|_| panic!("seed {seed}")));
    }
    assert!(taken > rounds / 20 && taken < rounds, "took {taken} of {rounds}");
}

#[test]
fn mold_survives() {
    let samples = [(1, "abc"), (9, ""), (u64::MAX - 9, "ab")];
    let samples = samples.map(|(first, letters)| crate::mold::packet("DAY", first, letters));
    fuzz(50_000, &samples, |bytes| {
        mold::Packet::parse(bytes).map(|packet| packet.messages().count()).is_ok()
    });
}

#[test]
fn uqdf_survives() {
    let samples: Vec<_> = crate::uqdf::samples().into_iter().map(|(bytes, _)| bytes).collect();
    fuzz(50_000, &samples, |bytes| {
        let message = uqdf::Message::decode(bytes);
        message.map(|it| black_box((fields(&it), it.update(SizeUnit::HUNDREDS)))).is_ok()
    });
}

#[test]
fn itch_survives() {
    let mut book = itch::Book::default();
    fuzz(50_000, &crate::itch::samples(), |bytes| {
        itch::Message::decode(bytes).map(|it| black_box((fields(&it), book.apply(&it)))).is_ok()
    });
}

#[test]
fn opra_survives() {
    use crate::opra::{block, long_quote, reseal};

    let samples = [
        block(&[
            long_quote(b' ', b'A', b'I'),
            [long_quote(b'X', b'O', b'H'), vec![1; 20]].concat(),
        ]),
        block(&[[&b"Cq A"[..], &[0; 8], b"XYZ A\x01\x1b", &[1; 10]].concat()]),
        block(&[[&b"OHK "[..], &[0; 8]].concat()]),
    ];
    fuzz(50_000, &samples, |bytes| {
        // Otherwise the checksum would stop nearly everything at the door.
        if bytes.len() >= 21 {
            reseal(bytes);
        }
        let Ok(block) = opra::Block::parse(bytes) else {
            return false;
        };
        for message in block.messages().chain(block.messages()) {
            black_box(fields(&message));
            let read = |it: opra::SeriesQuote<'_>| {
                (it.series().map(|key| key.to_string()), it.venue(), it.firm_quote())
            };
            black_box(message.quote().map(read));
        }
        true
    });
}

#[test]
fn cqs_and_utdf_survive() {
    fuzz(30_000, &crate::cqs::samples(), |bytes| {
        crate::cqs::reseal(bytes);
        let read = |it: cqs::Message<'_>| (fields(&it), it.updates(SizeUnit::HUNDREDS).is_ok());
        cqs::Block::parse(bytes).map(|it| black_box(it.messages().map(read).last())).is_ok()
    });
    fuzz(20_000, &crate::utdf::samples(), |bytes| {
        utdf::Message::decode(bytes).map(|it| black_box((fields(&it), it.update()))).is_ok()
    });
}

#[test]
fn text_files_survive() {
    use crate::files::{LOBSTER, TAQ, saved_forms};

    let samples = [TAQ, LOBSTER, "symbol,tier,note\nXYZ,1,\"é\n,\"\n", "XYZ240119C00165250\n"];
    fuzz(10_000, &samples.map(saved_forms).concat(), |bytes| {
        let quotes = taq::Reader::new(&*bytes, "", SizeUnit::HUNDREDS);
        quotes.is_ok_and(|mut it| it.all(|record| record.is_ok()))
            | lobster::Reader::new(&*bytes, "").is_ok_and(|mut it| it.all(|record| record.is_ok()))
            | instruments::equities(&*bytes).is_ok()
            | instruments::series(&*bytes).is_ok()
    });
}

#[test]
fn mach_and_tom_survive() {
    fuzz(20_000, &[crate::tom::datagram()], |bytes| {
        mach::packets(bytes).map(Iterator::count).is_ok()
    });
    fuzz(20_000, &crate::tom::samples(), |bytes| {
        tom::Message::decode(bytes).map(|it| black_box(fields(&it))).is_ok()
    });
}

#[test]
fn captures_survive() {
    use crate::capture::{pcap, pcapng, udp};

    let samples = [
        pcap(DataLink::ETHERNET, &[[&[2; 12], &b"\x81\0\0\x02\x08\0"[..], &udp()].concat()]),
        pcapng(vec![IfTsResol(9), IfTsOffset(1), IfName("a".into())], 1),
    ];
    fuzz(4_000, &samples, |bytes| {
        Reader::new(&*bytes).and_then(Iterator::collect::<Result<Vec<_>, _>>).is_ok()
    });
}

#[test]
fn the_arbiter_survives() {
    use insidequote_feed::arbiter::{Arbiter, Mold, Settings, Source};
    let (mut now, rng) = (std::time::Duration::ZERO, &mut fastrand::Rng::with_seed(1));
    let mut arbiter = Arbiter::<Mold>::new(now, Settings::MOLD);
    let samples = [(1, "abc"), (4, "d"), (9, ""), (u64::MAX - 9, "ab")];
    let samples = samples.map(|(first, letters)| crate::mold::packet("DAY", first, letters));
    fuzz(50_000, &samples, |bytes| {
        now += std::time::Duration::from_millis(rng.u64(..40));
        arbiter.poll(now, |_| ());
        black_box(arbiter.request(now));
        let source = rng.choice([Source::A, Source::B, Source::Retransmission]).unwrap();
        arbiter.receive(now, source, bytes, |_| ()).is_ok()
    });
}
