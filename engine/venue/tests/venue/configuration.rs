//! A mistake in `venue.toml` is named with its line.

use std::path::Path;

use insidequote_venue::config::Config;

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
