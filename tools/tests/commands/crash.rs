//! `insidequote serve`, killed with SIGKILL.

use crate::support::{Folder, LOOPBACK, Venue, configuration, replies};

#[test]
fn books_and_streams_survive() {
    let (folder, text) = (Folder::new(), configuration(LOOPBACK, ""));
    let venue = Venue::start(&folder, &text);
    let bids = "buy hidden XYZ 100@10 type=non-displayed\nbuy first XYZ 100@10\n\
                buy second XYZ 100@10\nbuy gone XYZ 100@10.01\ncancel gone\n";
    let many: String = (0..500).map(|n| format!("sell s{n} XYZ 1@{}\n", 11 + n)).collect();
    assert_eq!(replies(venue.client("alpha", "", bids)).len(), 5);
    assert_eq!(replies(venue.client("bravo", "", &(many + "sell t XYZ 40@10\n"))).len(), 502);
    let streams = |venue: &Venue| {
        ["alpha", "bravo"].map(|port| venue.client(port, "--from 1 --json", "").done())
    };
    let before = streams(&venue);
    venue.kill();

    let venue = Venue::start(&folder, &text);
    assert_eq!(streams(&venue), before);
    venue.client("bravo", "", "sell sweep XYZ 300@10 tif=ioc").done();
    let fills = replies(venue.client("alpha", "--from 1", "buy lift XYZ 1@11"));
    assert_eq!(
        fills[fills.len() - 6..],
        [
            "first: traded 40 at 10.00, added",
            "first: traded 60 at 10.00, added",
            "second: traded 100 at 10.00, added",
            "hidden: traded 100 at 10.00, added, hidden",
            "lift: accepted, buy XYZ 1 at 11.00",
            "lift: traded 1 at 11.00, removed",
        ]
    );
    drop(venue);
    folder.run("journal verify state").done();
}
