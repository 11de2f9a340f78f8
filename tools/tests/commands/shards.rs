//! Several shards from one configuration.

use crate::support::{Folder, Venue};

fn shard(name: &str, number: u8, symbol: &str, port: &str) -> String {
    format!(
        "[[shard]]\nname = '{name}'\nnumber = {number}\n\
         [[shard.equity]]\nsymbol = '{symbol}'\nrules = 'nasdaq'\n\
         [[shard.port]]\nname = '{port}'\nfirm = 'ALFA'\nprotocol = 'ouch5'\nlisten = 0\n\
         username = '{port}'\npassword = 'secret'\n"
    )
}

fn venue(second: &str) -> String {
    let common = "[venue]\nstate_dir = 'state'\n[network]\ndriver = 'kernel'\naddress = '127.0.0.1'\n\
                  [limits]\norders = 1000\n[journal]\nring_mib = 8\n";
    format!("{common}{}{second}", shard("a-m", 1, "ABC", "early"))
}

#[test]
fn each_shard_has_its_own_symbols_journal_and_match_numbers() {
    let folder = Folder::new();
    let text = venue(&shard("n-z", 2, "XYZ", "late"));
    for run in 1..=2_u64 {
        let running = Venue::start(&folder, &text);
        for port in ["early", "late"] {
            let orders =
                ["ABC", "XYZ"].map(|symbol| format!("buy b {symbol} 1@5\nsell s {symbol} 1@5\n"));
            let replies = running.client(port, "", &orders.concat()).done();
            assert_eq!(
                (replies.matches("traded").count(), replies.matches("rejected").count()),
                (2, 2)
            );
        }
        drop(running);
        for (name, symbol, number) in [("a-m", "ABC", 1), ("n-z", "XYZ", 2)] {
            let trades = folder.run(&format!("journal export state/{name}")).done();
            let expected = format!(",{symbol},{},", number * 10_u64.pow(15) + run);
            assert!(trades.lines().last().unwrap().contains(&expected), "{trades}");
        }
    }
    folder.write("venue.toml", text.replace("number = 2", "number = 3"));
    folder.run("serve venue.toml").refused("keeps its number");
}

#[test]
fn shards_share_nothing_and_a_mistake_names_its_line() {
    let cases = [
        (shard("n-z", 2, "ABC", "late"), "line 23: an earlier shard has the equity ABC"),
        (shard("n-z", 1, "XYZ", "late"), "line 23: an earlier shard has the number 1"),
        (shard("../up", 2, "XYZ", "late"), "line 23: a shard's name"),
        (
            shard("n-z", 2, "XYZ", "late") + "[shard.venue]\ncolour = 1",
            "line 37: unknown field `colour`",
        ),
        (
            shard("n-z", 2, "XYZ", "late") + "[shard.venue]\ncore = 999",
            "shard n-z: cannot run on core 999",
        ),
    ];
    for (second, cause) in cases {
        let folder = Folder::new();
        folder.write("venue.toml", venue(&second));
        folder.run("serve venue.toml").refused(cause);
    }
}
