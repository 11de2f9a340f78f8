//! The figures, as Prometheus and another process read them.

use std::collections::HashSet;
use std::io::{Read, Write};
use std::net::TcpStream;
use std::time::Duration;

use insidequote_venue::Counter;
use insidequote_venue::metrics::{Figures, PortFigure};

use crate::operator::operated;
use crate::rig::*;

const ALERTS: &str = include_str!("../../../../tools/packaging/alerts.yml");
const GET: &[u8] = b"GET /metrics HTTP/1.1\r\nHost: venue\r\n\r\n";

/// A venue that has traded, with a port whose name needs escaping.
fn venue() -> Rig {
    let text = configuration("", "[metrics]\nlisten = 0\n").replace("'datagram'", r#"'a"}\b'"#);
    let mut rig = operated(Rig::with(&text, Duration::from_hours(10)));
    let member = rig.log_in("managed");
    rig.quote(b'P', "9.90", "10.00");
    rig.send(member, order(1, b'B', 300, "10.02"), PLAIN);
    rig.quote(b'P', "9.90", "10.01");
    rig.send(member, order(2, b'S', 100, "9.95"), PLAIN);
    rig.send(member, order(3, b'B', 100, "20.00"), PLAIN);
    rig.send(member, cancel(1, 50), PLAIN);
    rig.wait(Duration::from_millis(300));
    rig
}

fn connect(rig: &Rig) -> TcpStream {
    let url = rig.shard.notices().iter().find_map(|it| it.strip_prefix("metrics on http://"));
    let address = url.unwrap().strip_suffix("/metrics").unwrap();
    assert!(address.starts_with("127.0.0.1:"));
    TcpStream::connect(address).unwrap()
}

/// Whatever comes before the venue hangs up.
fn fetch(mut stream: TcpStream, request: &[u8]) -> String {
    let mut answer = String::new();
    stream.write_all(request).and_then(|()| stream.read_to_string(&mut answer)).ok();
    answer
}

#[test]
fn a_scrape_has_what_happened() {
    let rig = venue();
    let page = fetch(connect(&rig), GET);
    for line in [
        "orders_total 2",
        "trades_total 1",
        "volume_total 100",
        "open_orders 1",
        r#"rejects_total{reason="lop"} 1"#,
        r#"cancels_total{reason="user"} 1"#,
        r#"reprices_total{basis="away-quote"} 1"#,
        r#"port_logged_in{port="managed"} 1"#,
        r#"port_messages_total{port="managed"} 4"#,
        r#"port_logged_in{port="a\"}\\b"} 0"#,
        r#"channel_messages_total{channel="uqdf 239.0.0.1:30001"} 2"#,
        // Each of the rig's turns takes a microsecond.
        r#"latency_seconds_bucket{le="5.12e-7"} 0"#,
        r#"latency_seconds_bucket{le="0.000001024"} 4"#,
        "latency_seconds_count 4",
    ] {
        assert!(page.contains(&format!("\ninsidequote_{line}\n")), "no {line} in {page}");
    }
    let mut names = HashSet::new();
    for family in page.lines().filter_map(|line| line.strip_prefix("# TYPE ")) {
        assert!(names.insert(family.split(' ').next()), "{family} comes twice");
    }
    let words = ALERTS.split(|it: char| !it.is_ascii_alphanumeric() && it != '_');
    let used: Vec<_> = words.filter(|word| word.starts_with("insidequote_")).collect();
    let served: HashSet<_> = page.lines().filter_map(|it| it.split([' ', '{']).next()).collect();
    assert!(used.len() > 10);
    assert_eq!(used.iter().find(|name| !served.contains(*name)), None);
    assert_eq!(rig.allocations, 0);
}

#[test]
fn slow_and_oversized_requests_are_dropped_and_keep_no_one_out() {
    let rig = venue();
    assert_eq!(fetch(connect(&rig), &[b'A'; 20_000]), "");
    assert!(fetch(connect(&rig), b"POST /metrics HTTP/1.1\r\n\r\n").starts_with("HTTP/1.1 404"));
    let idlers = [(); 4].map(|()| connect(&rig));
    assert!(fetch(connect(&rig), GET).ends_with("# EOF\n"));
    assert_eq!(idlers.map(|idler| fetch(idler, b"")), ["", "", "", ""]);
}

#[test]
fn another_mapping_sees_the_figures_until_a_clean_stop() {
    let mut rig = venue();
    let member = rig.log_in("fast");
    rig.log_out(member);
    let dir = rig.config.state_dir().to_owned();
    let figures = Figures::of(&dir).unwrap();
    assert_eq!((figures.shard.get(Counter::Logins), figures.latency.count()), (2, 4));
    let present = figures.ports.iter().map(|port| port.values.get(PortFigure::LoggedIn));
    assert_eq!(present.collect::<Vec<_>>(), [0, 1, 0]);
    let _kept = rig.stop();
    assert!(Figures::of(&dir).is_err() && !dir.join("control").exists());
}
