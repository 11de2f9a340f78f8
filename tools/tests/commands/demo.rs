//! `insidequote demo`.

use std::collections::BTreeMap;

use crate::support::{BINARY, DRIVERS, Folder, Ran, needed};

#[test]
fn every_driver_runs_the_same_market() {
    let folder = Folder::new();
    let run = |driver| folder.run(&format!("demo --steps 2500 --json --driver {driver}")).json();
    let summaries: Vec<_> = DRIVERS.iter().map(run).collect();
    for (summary, driver) in summaries.iter().zip(DRIVERS) {
        assert_eq!((&summary["driver"], &summary["passed"]), (&(*driver).into(), &true.into()));
        let classes = summary["classes"].as_array().unwrap();
        let kinds: Vec<_> = classes.iter().map(|class| &class["kind"]).collect();
        assert_eq!(kinds, ["nasdaq", "nasdaq", "bx", "group-3", "options"]);
        for class in classes {
            for figure in ["quotes", "orders", "trades", "reprices"] {
                assert!(class[figure].as_u64() > Some(10), "{figure}: {class}");
            }
        }
        assert!(summary["rejects"]["needs-managed-port"].as_u64() > Some(0), "{summary}");
        assert_eq!(summary["audit"]["trades"], summary["trades"]);
        assert!(summary["itch"]["orders_compared"].as_u64() > Some(10));
        for carrier in ["tcp", "udp"] {
            let latency = |name: &str| summary["latency"][carrier][name].as_u64().unwrap();
            assert!(latency("orders") > 100 && latency("p50_ns") <= latency("max_ns"));
        }
        for part in ["classes", "rejects", "cancels", "audit"] {
            assert_eq!(summary[part], summaries[0][part]);
        }
        let mut verify = folder.command("journal verify");
        Ran::of(verify.arg(summary["journal"].as_str().unwrap()), "").done();
    }
}

#[test]
fn one_core_is_enough() {
    let (folder, core) = (Folder::new(), core_affinity::get_core_ids().unwrap()[0].id);
    let mut command = folder.program("taskset");
    command.args(["-c", &core.to_string(), BINARY, "demo", "--steps", "300", "--state", "here"]);
    let text = Ran::of(&mut command, "").done();
    for part in ["reprices", "Rejects: ", "p99.9", "sharing one core", "Audit: passed"] {
        assert!(text.contains(part), "{part}: {text}");
    }
    assert!(text.ends_with("Journal: here\n"), "{text}");
}

#[test]
fn nothing_is_overwritten() {
    let folder = Folder::new();
    folder.write("mine", "kept");
    folder.run("demo --driver kernel --state .").refused("is not empty");
    folder.run("demo --driver kernel --itch mine").refused("cannot create mine");
    assert_eq!(folder.read("mine"), b"kept");
}

#[test]
fn other_peoples_parsers_read_all_of_the_itch() {
    let folder = Folder::new();
    let summary = folder.run("demo --steps 2500 --json --itch saved").json();
    let (mut kinds, mut volume) = (BTreeMap::<char, u64>::new(), 0);
    for message in itchy::MessageStream::from_reader(&folder.read("saved")[..]) {
        let message = message.unwrap();
        *kinds.entry(message.tag.into()).or_default() += 1;
        volume += match message.body {
            itchy::Body::OrderExecuted { executed, .. }
            | itchy::Body::OrderExecutedWithPrice { executed, printable: true, .. } => {
                executed.into()
            }
            itchy::Body::NonCrossTrade(trade) => trade.shares.into(),
            itchy::Body::CrossTrade(trade) => trade.shares,
            _ => 0,
        };
    }
    assert_eq!(summary["itch"]["messages"], kinds.values().sum::<u64>());
    assert!("ACDEFHPRSXY".chars().all(|kind| kinds.contains_key(&kind)), "{kinds:?}");
    let stocks = summary["classes"].as_array().unwrap().iter().filter(|it| it["kind"] != "options");
    assert_eq!(volume, stocks.map(|it| it["volume"].as_u64().unwrap()).sum::<u64>());

    let Some(python) = needed("INSIDEQUOTE_PYTHON") else { return };
    let program = "import collections, json, itch.parser\n\
        messages = itch.parser.MessageParser().parse_file(open('saved', 'rb'))\n\
        print(json.dumps(collections.Counter(it.message_type.decode() for it in messages)))";
    let theirs = Ran::of(folder.program(python).args(["-c", program]), "").json();
    assert_eq!(theirs, serde_json::to_value(kinds).unwrap());
}
