//! Tests that need a network of their own: multicast, and our stack against the kernel's.

use std::env;
use std::io::{self, Write};
use std::process::Command;

use crate::conformance::a_group_hears_only_its_own;
use crate::drivers::loopback;

const INSIDE: &str = "INSIDEQUOTE_TEST_RERUN";

/// Runs `test` again in a new process under `wrapper`. Returns whether this is that process.
pub(crate) fn rerun(test: &str, wrapper: &[&str]) -> bool {
    if env::var(INSIDE).is_ok_and(|it| it == test) {
        return true;
    }
    let output = Command::new(wrapper[0])
        .args(&wrapper[1..])
        .arg(env::current_exe().unwrap())
        .args(["--exact", test, "--nocapture"])
        .env(INSIDE, test)
        .output()
        .unwrap();
    let report = String::from_utf8_lossy(&[output.stdout, output.stderr].concat()).into_owned();
    assert!(output.status.success() && report.contains("1 passed"), "{report}");
    false
}

/// Reruns `test` in a new network namespace, if one can be made and `probe` succeeds in it.
fn enter(test: &str, probe: &str) -> bool {
    let wrappers: [&[&str]; 2] = [&["unshare", "--net"], &["unshare", "--net", "--map-root-user"]];
    let works = |wrapper: &&[&str]| {
        let output = Command::new(wrapper[0]).args(&wrapper[1..]).args(probe.split(' ')).output();
        output.is_ok_and(|it| it.status.success())
    };
    let Some(wrapper) = wrappers.into_iter().find(works) else {
        // Not `eprintln!`, which the harness hides for a test that passes.
        let why = format!("`{probe}` is not permitted in a new network namespace");
        writeln!(io::stderr().lock(), "{test} skipped: {why}").unwrap();
        return false;
    };
    let inside = rerun(test, wrapper);
    if inside {
        ip("link set lo up");
    }
    inside
}

fn ip(arguments: &str) {
    let status = Command::new("ip").args(arguments.split(' ')).status();
    assert!(status.unwrap().success(), "ip {arguments}");
}

#[test]
fn kernel_multicast() {
    if enter("namespace::kernel_multicast", "ip link set lo up") {
        a_group_hears_only_its_own(loopback);
    }
}

#[cfg(feature = "dpdk")]
mod tap {
    use insidequote_transport::dpdk::{Port, PortConfig};
    use insidequote_transport::{Config, Kernel, Stack, Transmit};

    use super::{a_group_hears_only_its_own, enter, ip};
    use crate::conformance::unicast_cases;
    use crate::drivers::kernel;
    use crate::rig::{CLIENT, Rig, SERVER, Side, roomier, stack};

    const PROBE: &str = "ip tuntap add probe0 mode tap";

    fn tap(config: &Config) -> Side<Stack<Port>> {
        let eal = crate::dpdk::eal();
        let port = Port::open(eal, "net_tap0,iface=venue0", &PortConfig::default()).unwrap();
        // So the kernel checks what we leave for a device to finish.
        assert!(port.offloads_checksums());
        ip(&format!("address add {CLIENT}/24 dev venue0"));
        stack(port, SERVER, config)
    }

    fn stack_serves(config: &Config) -> Rig<Stack<Port>, Kernel> {
        Rig::new(tap(config), kernel(CLIENT, &roomier(config)))
    }

    fn kernel_serves(config: &Config) -> Rig<Kernel, Stack<Port>> {
        let client = tap(&roomier(config));
        Rig::new(kernel(CLIENT, config), client)
    }

    macro_rules! now {
        ($case:ident, $rig:expr) => {
            println!(stringify!($case));
            crate::conformance::$case($rig);
        };
    }

    #[test]
    fn the_stack_serves_the_kernel() {
        if enter("namespace::tap::the_stack_serves_the_kernel", PROBE) {
            unicast_cases!(now, stack_serves);
            a_group_hears_only_its_own(stack_serves);
        }
    }

    #[test]
    fn the_kernel_serves_the_stack() {
        if enter("namespace::tap::the_kernel_serves_the_stack", PROBE) {
            unicast_cases!(now, kernel_serves);
            a_group_hears_only_its_own(kernel_serves);
        }
    }
}
