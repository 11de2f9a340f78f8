//! An ordinary socket client trades with the venue on DPDK, in a network namespace of its own.

use std::env;
use std::process::Command;

use crate::support::{Folder, Ran, Venue, configuration, needed, skip, uqdf_quote};

const TEST: &str = "tap::a_kernel_client_trades_while_quotes_come_by_multicast";
const INSIDE: &str = "INSIDEQUOTE_TEST_NAMESPACE";

/// Runs this test again in a new namespace, if one can be made and may have a tap device.
fn rerun_inside() {
    let unshare = |flags: &str| {
        let mut command = Command::new("unshare");
        command.args(flags.split(' '));
        command
    };
    let works = |flags: &&str| {
        let probe = unshare(flags).args("ip tuntap add probe0 mode tap".split(' ')).output();
        probe.is_ok_and(|it| it.status.success())
    };
    let Some(flags) = ["--net", "--net --map-root-user"].into_iter().find(works) else {
        return skip("a tap device in a new network namespace is not permitted");
    };
    let mut command = unshare(flags);
    command.arg(env::current_exe().unwrap()).args(["--exact", TEST]).env(INSIDE, "yes");
    assert!(Ran::of(&mut command, "").done().contains("1 passed"));
}

#[test]
fn a_kernel_client_trades_while_quotes_come_by_multicast() {
    let Some(python) = needed("INSIDEQUOTE_PYTHON") else { return };
    if env::var_os(INSIDE).is_none() {
        return rerun_inside();
    }
    let folder = Folder::new();
    let network = "driver = 'dpdk'\naddress = '10.77.0.1'\ndevice = 'net_tap0,iface=venue0'";
    let feed = "[[feed]]\nprotocol = 'uqdf'\na = '239.77.0.1:30001'\nsilence_timeout = '1h'";
    let venue = Venue::start(&folder, &configuration(network, feed));
    Ran::of(Command::new("ip").args("address add 10.77.0.2/24 dev venue0".split(' ')), "").done();

    folder.write("narrow", uqdf_quote(1, 1000, 1005));
    folder.write("wide", uqdf_quote(2, 1000, 1010));
    let mut member = folder.program(python);
    member.args(["-c", include_str!("tap.py"), &venue.port("alpha").to_string()]);
    assert_eq!(
        Ran::of(&mut member, "").done().lines().collect::<Vec<_>>(),
        [
            "1 accepted",
            "2 accepted",
            "2 cancelled 100",
            "3 accepted",
            "3 traded 100 at 100700",
            "1 traded 100 at 100700",
        ]
    );
    drop(venue);
    folder.run("journal verify state").done();
}
