//! A whole options market on one shard.

use std::fmt::Write;
use std::time::Instant;

use crate::venue::Venue;

const GIB_IN_KIB: u64 = 1 << 20;

#[test]
#[ignore = "takes over ten seconds unoptimised: docs/operating.md has the command"]
fn a_million_series_take_under_a_gibibyte() {
    let mut venue = Venue::new("[[series_list]]\nfile = 'series.csv'\n");
    venue.edit("ring_mib = 8", "ring_mib = 64");
    let mut list = String::new();
    for index in 0..1_000_000 {
        let (root, month, right) = (index / 200, index / 40 % 5 + 1, ["C", "P"][index % 2]);
        writeln!(list, "R{root}99{month:02}15{right}{:08}", (index / 2 % 20 + 1) * 500).unwrap();
    }
    venue.write("series.csv", &list);
    for start in ["first start", "restart after a kill"] {
        let began = Instant::now();
        venue.start().unwrap();
        let (time, peak) = (began.elapsed(), venue.process_status("VmHWM").parse::<u64>().unwrap());
        println!("{start}: ready in {time:.1?}, with a peak of {} MiB", peak >> 10);
        assert!(peak < GIB_IN_KIB);
        assert!(venue.succeeds("ctl . status").contains("series 1000000"));
        venue.kill();
    }
}
