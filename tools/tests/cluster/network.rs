//! Three hosts on a bridge, each a network namespace. The test and its members are on the bridge,
//! in a fourth.

use std::io::{self, Read, Write};
use std::net::Ipv4Addr;
use std::process::{Child, Command, Stdio};

const INSIDE: &str = "INSIDEQUOTE_TEST_RERUN";
pub(crate) const MEMBERS: Ipv4Addr = Ipv4Addr::new(10, 9, 0, 100);
pub(crate) const PEER_PORT: u16 = 15_100;

/// Runs `test` again in a namespace of its own. Returns whether this is that run.
pub(crate) fn enter(test: &str) -> bool {
    if std::env::var(INSIDE).is_ok_and(|it| it == test) {
        return true;
    }
    let probe = "ip link add hub type bridge && ip link add type veth && nft add table inet cut";
    let works = |flags: &&[&str]| {
        let output = Command::new("unshare").args(*flags).args(["sh", "-c", probe]).output();
        output.is_ok_and(|it| it.status.success())
    };
    let Some(flags) = [&["--net"][..], &["--net", "--map-root-user"]].into_iter().find(works)
    else {
        // Not `eprintln!`, which the harness hides for a test that passes.
        writeln!(io::stderr().lock(), "{test} skipped: `{probe}` fails in a new namespace")
            .unwrap();
        return false;
    };
    let mut again = Command::new("unshare");
    again.args(flags).arg(std::env::current_exe().unwrap()).env(INSIDE, test);
    let output = again.args(["--exact", test, "--nocapture"]).stderr(Stdio::inherit()).output();
    let report = String::from_utf8(output.unwrap().stdout).unwrap();
    assert!(report.contains("1 passed"), "{report}");
    false
}

fn run(mut shell: Command, script: &str) {
    assert!(shell.args(["-ec", script]).status().unwrap().success(), "{script}");
}

pub(crate) fn address(host: usize) -> Ipv4Addr {
    Ipv4Addr::new(10, 9, 0, host as u8 + 1)
}

/// Each host is kept by a process that ends with the test.
pub(crate) struct Network([Child; 3]);

impl Network {
    /// Only for a test that has [`enter`]ed.
    pub(crate) fn new() -> Self {
        assert!(std::env::var(INSIDE).is_ok());
        let network = Self([(); 3].map(|()| {
            let mut keeper = Command::new("unshare");
            keeper.args(["--net", "sh", "-c", "echo; exec cat"]);
            let mut keeper = keeper.stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
            // It speaks once the namespace exists.
            keeper.stdout.as_mut().unwrap().read_exact(&mut [0]).unwrap();
            keeper
        }));
        let hub = format!("ip link add hub up type bridge; ip address add {MEMBERS}/24 dev hub");
        run(Command::new("sh"), &hub);
        for (host, keeper) in network.0.iter().enumerate() {
            let (pid, address) = (keeper.id(), address(host));
            let cable = format!(
                "ip link add host{host} up master hub type veth peer name wire netns {pid}"
            );
            run(Command::new("sh"), &cable);
            let plug = format!("ip address add {address}/24 dev wire; ip link set wire up");
            run(network.on(host, "sh"), &plug);
        }
        network
    }

    /// The command becomes `program`, so its id is that program's.
    pub(crate) fn on(&self, host: usize, program: &str) -> Command {
        let mut command = Command::new("nsenter");
        command.args(["--net", "--target", &self.0[host].id().to_string(), program]);
        command
    }

    /// Drops a host's traffic with the other two, and with the members too unless `spares_members`.
    pub(crate) fn cut(&self, host: usize, spares_members: bool) {
        let chain = |hook: &str, far_end: &str| {
            let filter =
                if spares_members { format!("ip {far_end} != {MEMBERS}") } else { "".into() };
            format!("chain {hook} {{ type filter hook {hook} priority 0; {filter} drop; }}")
        };
        let (input, output) = (chain("input", "saddr"), chain("output", "daddr"));
        run(
            self.on(host, "sh"),
            &format!("echo 'table ip cut {{\n{input}\n{output}\n}}' | nft -f -"),
        );
    }

    pub(crate) fn heal(&self, host: usize) {
        run(self.on(host, "sh"), "nft delete table ip cut");
    }
}
