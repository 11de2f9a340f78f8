//! QuickFIX, with our dictionary enforced, against a real venue on loopback. Both are killed.

use std::io::{BufRead, BufReader, Write};
use std::path::{Path, PathBuf};
use std::process::{Child, Command, Stdio};
use std::sync::mpsc::{Receiver, channel};
use std::time::Duration;

const HERE: &str = env!("CARGO_MANIFEST_DIR");
/// Each port's SenderCompID, firm, protocol and TargetCompID.
const PORTS: [(&str, &str, &str, &str); 5] = [
    ("STOCKS", "ALFA", "fix", "INET"),
    ("CALLS", "ALFA", "pearl", "PEARL"),
    ("LITE", "BRVO", "flite", "INET"),
    ("WRITER", "BRVO", "pearl", "PEARL"),
    ("COPY", "ALFA", "drop-copy", "INET"),
];
const STOCK: &str = "55=XYZ";
const CALL: &str = "55=XYZ|167=OPT|200=209906|205=19|201=1|202=10|204=0|77=O";
const BURST: usize = 200;

/// A process that is killed when dropped, and what it has printed.
struct Process {
    child: Child,
    lines: Receiver<String>,
    seen: Vec<String>,
}

impl Process {
    fn start(command: &mut Command) -> Self {
        let mut child = command.stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
        let (output, (sender, lines)) = (BufReader::new(child.stdout.take().unwrap()), channel());
        std::thread::spawn(move || {
            output.lines().map_while(Result::ok).try_for_each(|it| sender.send(it))
        });
        Self { child, lines, seen: Vec::new() }
    }

    /// The first line, printed or still to come, that has all of `parts`.
    fn expect(&mut self, parts: &[&str]) -> String {
        let fits = |line: &String| parts.iter().all(|part| line.contains(part));
        while !self.seen.iter().any(fits) {
            let line = self.lines.recv_timeout(Duration::from_secs(60));
            let line = line.unwrap_or_else(|_| panic!("no {parts:?} in {:#?}", self.seen));
            assert!(!line.contains(" refused ") && !line.contains("|35=3|"), "{line}");
            self.seen.push(line);
        }
        self.seen.iter().find(|line| fits(line)).unwrap().clone()
    }

    fn send(&mut self, session: &str, message: &str) {
        writeln!(self.child.stdin.as_mut().unwrap(), "{session} {message}").unwrap();
    }

    fn order(&mut self, session: &str, id: &str, side: u8, quantity: u32, limit: &str) {
        let name = if ["CALLS", "WRITER"].contains(&session) { CALL } else { STOCK };
        self.send(
            session,
            &format!("35=D|11={id}|21=1|{name}|54={side}|38={quantity}|40=2|44={limit}"),
        );
    }

    /// Waits until QuickFIX has stored the numbers of all that it printed, and kills it.
    fn kill(mut self, sessions: &[&str]) -> Vec<String> {
        for session in sessions {
            self.send(session, "35=1|112=last");
            self.expect(&[session, "|112=last|"]);
        }
        std::mem::take(&mut self.seen)
    }
}

impl Drop for Process {
    fn drop(&mut self) {
        self.child.kill().and_then(|()| self.child.wait()).ok();
    }
}

/// `None` if QuickFIX is not installed.
fn build(dir: &Path) -> Option<PathBuf> {
    let found = Command::new("pkg-config").args(["--exists", "quickfix"]).status();
    found.ok().filter(|status| status.success())?;
    let (source, client) = (format!("{HERE}/tests/quickfix/client.cpp"), dir.join("client"));
    let mut compiler = Command::new("g++");
    // Its headers have exception specifications, which C++17 removed.
    compiler.args(["-std=c++14", "-w", &source, "-lquickfix", "-pthread", "-o"]).arg(&client);
    assert!(compiler.status().unwrap().success());
    Some(client)
}

/// Starts the venue on these port numbers, and gives the ones that it took.
fn serve(dir: &Path, numbers: [u16; 5]) -> (Process, [u16; 5]) {
    let mut text = String::from(
        "[venue]\nstate_dir = 'state'\n[network]\ndriver = 'kernel'\naddress = '127.0.0.1'\n\
         [limits]\norders = 1000\n[journal]\nring_dir = '.'\nring_mib = 8\n\
         [[equity]]\nsymbol = 'XYZ'\nrules = 'nasdaq'\n\
         [[option_class]]\nroot = 'XYZ'\nexpiries = [2099-06-19]\nstrikes = [10]\n",
    );
    for ((name, firm, protocol, _), number) in PORTS.into_iter().zip(numbers) {
        text += &format!(
            "[[port]]\nname = '{name}'\nfirm = '{firm}'\nprotocol = '{protocol}'\nlisten = {number}\n\
             username = '{name}'\npassword = 'secret'\n"
        );
    }
    let file = dir.join("venue.toml");
    std::fs::write(&file, text).unwrap();
    let mut venue =
        Process::start(Command::new(env!("CARGO_BIN_EXE_insidequote")).arg("serve").arg(file));
    let ready = venue.expect(&["ready on"]);
    let number =
        |name| ready.split(' ').find_map(|it| it.strip_prefix(&format!("{name}="))?.parse().ok());
    (venue, PORTS.map(|(name, ..)| number(name).unwrap()))
}

fn connect(client: &Path, sessions: &[&str], numbers: [u16; 5]) -> Process {
    let mut text = format!(
        "[DEFAULT]\nConnectionType=initiator\nBeginString=FIX.4.2\nSocketConnectHost=127.0.0.1\n\
         HeartBtInt=30\nReconnectInterval=1\nNonStopSession=Y\nStartTime=00:00:00\nEndTime=00:00:00\n\
         FileStorePath={}\nUseDataDictionary=Y\nValidateUserDefinedFields=Y\n\
         DataDictionary={HERE}/../net/protocols/fix/insidequote-FIX42.xml\n",
        client.with_file_name("store").display()
    );
    for ((name, .., target), number) in
        PORTS.iter().zip(numbers).filter(|(it, _)| sessions.contains(&it.0))
    {
        text += &format!(
            "[SESSION]\nSenderCompID={name}\nTargetCompID={target}\nSocketConnectPort={number}\n"
        );
    }
    let file = client.with_file_name(sessions[0]);
    std::fs::write(&file, text).unwrap();
    let mut process = Process::start(Command::new(client).arg(file));
    for session in sessions {
        process.expect(&[&format!("{session} logon")]);
    }
    process
}

/// A session's execution reports, each as its ClOrdID, ExecType and CumQty.
fn reports(lines: &[String], session: &str) -> Vec<String> {
    let value =
        |line: &str, tag| line.split('|').find_map(|it| it.strip_prefix(tag)).unwrap().to_owned();
    let reports = lines.iter().filter(|line| line.starts_with(session) && line.contains("|35=8|"));
    reports.map(|line| ["11=", "150=", "14="].map(|tag| value(line, tag)).join(" ")).collect()
}

#[test]
fn every_report_arrives_exactly_once_though_both_ends_are_killed() {
    let dir = tempfile::tempdir().unwrap();
    let Some(client) = build(dir.path()) else {
        // Straight to the stream, since the test harness hides `eprintln!`.
        return writeln!(std::io::stderr(), "skipped QuickFIX: libquickfix-dev is not installed")
            .unwrap_or_default();
    };
    let (ours, theirs) = (["STOCKS", "CALLS"], ["LITE", "WRITER", "COPY"]);
    let (venue, numbers) = serve(dir.path(), [0; 5]);
    let (mut buyer, mut seller) =
        (connect(&client, &ours, numbers), connect(&client, &theirs, numbers));
    let sell = |seller: &mut Process, id: &str| {
        for (session, quantity, limit) in [("LITE", 100, "10"), ("WRITER", 1, "1.05")] {
            seller.order(session, id, 2, quantity, limit);
            seller.expect(&[session, &format!("|11={id}|"), "|150=2|"]);
        }
    };
    for (session, quantity, limit) in [("STOCKS", 500, "10"), ("CALLS", 5, "1.05")] {
        buyer.order(session, "bid", 1, quantity, limit);
        buyer.expect(&[session, "|150=0|"]);
    }
    sell(&mut seller, "heard");
    let mut heard = buyer.kill(&ours);

    sell(&mut seller, "missed");
    let mut buyer = connect(&client, &ours, numbers);
    buyer.expect(&["STOCKS", "|43=Y|", "|14=200|"]);
    buyer.expect(&["CALLS", "|43=Y|", "|14=2|"]);
    heard.extend(buyer.kill(&ours));

    sell(&mut seller, "buried");
    for id in 0..BURST {
        seller.order("LITE", &format!("burst{id}"), 2, 100, "11");
    }
    seller.expect(&["|11=burst0|"]);
    drop(venue);
    let (_venue, _) = serve(dir.path(), numbers);
    let mut buyer = connect(&client, &ours, numbers);
    buyer.expect(&["STOCKS", "|14=300|"]);
    buyer.expect(&["CALLS", "|14=3|"]);
    buyer.send("STOCKS", &format!("35=G|11=less|41=bid|{STOCK}|54=1|38=400|40=2|44=10"));
    buyer.send("STOCKS", &format!("35=F|11=late|41=bid|{STOCK}|54=1"));
    buyer.send("CALLS", "35=F|11=gone|41=bid|55=XYZ|54=1");
    buyer.order("CALLS", "bad", 1, 0, "1");
    buyer.expect(&["|35=9|"]);
    heard.extend(buyer.kill(&ours));
    seller.expect(&[&format!("|11=burst{}|", BURST - 1)]);
    seller.expect(&["COPY", "|11=less|"]);
    seller.expect(&["COPY", "|150=4|"]);

    let stocks = ["bid 0 0", "bid 1 100", "bid 1 200", "bid 1 300", "less 5 300"];
    assert_eq!(reports(&heard, "STOCKS"), stocks);
    let calls = ["bid 0 0", "bid 1 1", "bid 1 2", "bid 1 3", "gone 4 3", "bad 8 0"];
    assert_eq!(reports(&heard, "CALLS"), calls);
    let burst: Vec<_> = (0..BURST).map(|id| format!("burst{id} 0 0")).collect();
    assert_eq!(reports(&seller.seen, "LITE")[6..], burst);
    assert_eq!(reports(&seller.seen, "COPY").len(), stocks.len() + calls.len() - 1);
}
