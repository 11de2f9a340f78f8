//! A mistake in `venue.toml` is named with its line.

use std::path::Path;

use insidequote_venue::config::Config;

use crate::rig::{MIDNIGHT, Rig, brief, configuration};

const SMALLEST: &str = r#"[venue]
state_dir = "state"
schedule = "always-open"

[network]
driver = "kernel"
address = "127.0.0.1"

[[equity]]
symbol = "XYZ"
rules = "nasdaq"

[[port]]
name = "alpha"
firm = "ALFA"
protocol = "ouch5"
listen = 15001
username = "ALPHA"
password = "sandbox"
"#;

fn error(from: &str, to: &str) -> String {
    Config::parse(&SMALLEST.replace(from, to), Path::new("venue.toml")).unwrap_err().to_string()
}

#[test]
fn relative_paths_start_at_the_file() {
    let config = Config::parse(SMALLEST, Path::new("/srv/venue/venue.toml")).unwrap();
    assert_eq!(config.state_dir(), Path::new("/srv/venue/state"));
}

#[test]
fn each_mistake_names_its_line() {
    let cases = [
        ("rules = \"nasdaq\"", "rules = \"nasdaq\"\ncolour = 1", "line 12: unknown field `colour`"),
        ("\"nasdaq\"", "\"nyse\"", "line 11: unknown variant `nyse`"),
        ("\"XYZ\"", "\"TOOLONGNAME\"", "line 10: \"TOOLONGNAME\" is not 1 to 8"),
        (
            "rules = \"nasdaq\"",
            "rules = \"nasdaq\"\nprior_close = 1.00001",
            "line 12: \"1.00001\": finer than",
        ),
        ("rules = \"nasdaq\"", "rules = \"nasdaq\"\ntick = 0.03", "line 9: `tick` must be"),
        (
            "[[port]]",
            "[[equity]]\nsymbol = \"XYZ\"\nrules = \"bx\"\n[[port]]",
            "line 13: there is already an equity",
        ),
        ("\"kernel\"", "\"dpdk\"", "line 5: the dpdk driver needs a `device`"),
        (
            "\"127.0.0.1\"",
            "\"0.0.0.0\"\n[[publish]]\nprotocol = \"itch\"\nto = \"239.0.0.1:1\"",
            "line 8: multicast needs",
        ),
    ];
    for (from, to, expected) in cases {
        let error = error(from, to);
        assert!(error.starts_with("venue.toml, ") && error.contains(expected), "{error}");
    }
}

#[test]
fn no_message_shows_a_password() {
    for password in ["\"much-too-long-1234\"", "1234", "\"1234", "x1234"] {
        let error = error("\"sandbox\"", password);
        assert!(error.contains("line 19") && !error.contains("1234"), "{error}");
    }
    assert!(
        !format!("{:?}", Config::parse(SMALLEST, Path::new("venue.toml")).unwrap())
            .contains("sandbox")
    );
}

/// What a file comes to, apart from the places in it.
fn meaning(bytes: &[u8]) -> String {
    let dir = tempfile::tempdir().unwrap();
    std::fs::write(dir.path().join("venue.toml"), bytes).unwrap();
    let config = Config::load(&dir.path().join("venue.toml")).unwrap();
    assert_eq!(Config::find_state_dir(dir.path()).unwrap(), config.state_dir());
    let text = format!("{config:#?}").replace(dir.path().to_str().unwrap(), "");
    text.lines().filter(|line| !line.contains("span:")).collect()
}

#[test]
fn the_file_may_be_saved_and_spelt_in_other_ways() {
    let plain = SMALLEST.replace("rules = ", "lop = false\nrules = ");
    let windows = format!("\u{feff}{}", plain.replace('\n', "\r\n"));
    let wide: Vec<u8> = windows.encode_utf16().flat_map(u16::to_le_bytes).collect();
    let spellings = [
        ("nasdaq", "NASDAQ"),
        ("always-open", "Always-Open"),
        ("ouch5", "OUCH5"),
        ("XYZ", "xyz"),
        ("ALFA", "alfa"),
        ("false", "False"),
        ("[venue]", "[Venue]"),
        ("state_dir", "STATE_DIR"),
    ];
    let spelt = spellings.iter().fold(plain.clone(), |text, (from, to)| text.replace(from, to));
    for bytes in [windows.as_bytes(), &wide, spelt.as_bytes()] {
        assert_eq!(meaning(bytes), meaning(plain.as_bytes()));
    }
    assert_ne!(meaning(plain.replace("alpha", "Alpha").as_bytes()), meaning(plain.as_bytes()));
}

#[test]
fn lists_add_to_the_tables() {
    let dir = tempfile::tempdir().unwrap();
    let directory = "Symbol|Security Name|Test Issue|Round Lot Size\nABC|Abc, Inc.|N|10\n\
                     XYZ|Xyz|N|1\nZTEST|Test|Y|100\nFile Creation Time: 0601201708:00|||\n";
    std::fs::write(dir.path().join("stocks.txt"), directory).unwrap();
    std::fs::write(dir.path().join("series.csv"), "XYZ170616C00012500\nSPX170616P02400000\n")
        .unwrap();
    let lists = "[[equity_list]]\nfile = 'stocks.txt'\n[[series_list]]\nfile = 'series.csv'\n";
    let mut rig = Rig::open(dir, &configuration("", lists), MIDNIGHT).unwrap();
    let listings = rig.shard.engine().directory().listings();
    assert_eq!(
        listings.map(|(_, listing)| listing.to_string()).collect::<Vec<_>>().join(" "),
        "XYZ ABC XYZ170616C00010000 XYZ170616P00010000 XYZ170616C00012500 SPX170616P02400000"
    );
    let round_lots = rig.itch.drain(..).filter(|message| message.name() == "StockDirectory");
    let round_lots: Vec<_> = round_lots.map(|it| brief("lot", &it, &["round_lot_size"])).collect();
    assert_eq!(round_lots, ["lot 100", "lot 10"], "a table comes before a row");
}

#[test]
fn a_mistake_in_a_list_names_that_file_and_line() {
    let dir = tempfile::tempdir().unwrap();
    let as_list = format!("{SMALLEST}[[equity_list]]\nfile = 'list.csv'\n");
    let as_calendar = SMALLEST.replace("[network]", "calendar = 'list.csv'\n[network]");
    for (text, list, expected) in [
        (&as_list, "symbol\nA\nLONGERTHAN8\n", "line 3: \"LONGERTHAN8\" is not 1 to 8"),
        (&as_list, "symbol,prior close\nA,1.00001\n", "line 2: 1.00001 is not a multiple"),
        (&as_list, "symbol;prior close\nA;1,5\n", "line 2: prior close \"1,5\": a comma"),
        (&as_calendar, "date,close\n03/07/2030,13:00\n", "line 2: date \"03/07/2030\": expected"),
        (&as_calendar, "date,close\n2030-07-03,1:00\n", "line 2: close \"1:00\": expected"),
    ] {
        std::fs::write(dir.path().join("list.csv"), list).unwrap();
        let error = Config::parse(text, &dir.path().join("venue.toml")).unwrap_err().to_string();
        assert!(error.contains(&format!("list.csv, {expected}")), "{error}");
    }
}

#[test]
fn a_damaged_file_loads_or_gets_a_printable_error() {
    let odd =
        ["", "0", "-1", "99999999999999999999", "1e999", "nan", "[]", "{}", "\"\\u001b\"", "\"é\""];
    let (mut random, mut loaded) = (fastrand::Rng::with_seed(1), 0);
    for _ in 0..3_000 {
        let mut words: Vec<String> =
            SMALLEST.split_inclusive([' ', '\n']).map(Into::into).collect();
        let word = random.choice(&mut words).unwrap();
        match random.u8(..3) {
            0 => *word = format!("{}\n", random.choice(odd).unwrap()),
            1 => word.insert(random.usize(..word.len()), random.char(..='\u{ff}')),
            _ => _ = word.remove(random.usize(..word.len())),
        }
        match Config::parse(&words.concat(), Path::new("venue.toml")) {
            Ok(_) => loaded += 1,
            Err(error) => assert!(!error.to_string().contains(char::is_control), "{error:?}"),
        }
    }
    assert!((100..2_900).contains(&loaded), "{loaded} loaded");
}
