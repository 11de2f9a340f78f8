//! `serve` takes its settings from profiles, and a start that fails names the cause and the fix.

use std::net::TcpListener;
use std::os::unix::net::UnixDatagram;
use std::time::Duration;

use crate::venue::Venue;

fn with_profile(profile: &str) -> Venue {
    let venue = Venue::new("[hardware]\nprofiles = ['site.toml']\n");
    venue.write("site.toml", profile);
    venue
}

fn a_core() -> usize {
    core_affinity::get_core_ids().unwrap()[0].id
}

/// It must fail before it has touched the state directory, whose recovery may be long.
fn refuses(mut venue: Venue, parts: [&str; 2]) {
    let said = venue.start().unwrap_err();
    assert!(parts.iter().all(|part| said.contains(part)), "{said}");
    assert!(!venue.dir.path().join("state").exists());
}

#[test]
fn a_profile_pins_the_shard_and_systemd_is_told() {
    let mut venue = with_profile(&format!("cpu.shard_cores = [{}]", a_core()));
    let systemd = UnixDatagram::bind(venue.dir.path().join("notify")).unwrap();
    systemd.set_read_timeout(Some(Duration::from_mins(1))).unwrap();
    venue.start().unwrap();
    assert_eq!(venue.process_status("Cpus_allowed_list"), a_core().to_string());
    let mut message = [0; 7];
    systemd.recv(&mut message).unwrap();
    assert_eq!(&message, b"READY=1");
}

#[test]
fn memory_is_locked_or_the_limit_is_named() {
    let mut venue = with_profile(&format!("cpu.shard_cores = [{}]\nmemory.lock = true", a_core()));
    match venue.start() {
        Ok(_) => assert_ne!(venue.process_status("VmLck"), "0"),
        Err(said) => assert!(said.contains("ulimit -l unlimited"), "{said}"),
    }
}

#[test]
fn a_core_that_does_not_exist() {
    refuses(with_profile("cpu.shard_cores = [1000]"), ["core 1000 does not exist", "choose from"]);
    let venue = Venue::new("");
    venue.edit("# core = 2", "core = 5000");
    refuses(venue, ["cannot run on core 5000", "choose one that exists"]);
}

#[test]
fn a_port_in_use() {
    let holder = TcpListener::bind("127.0.0.1:0").unwrap();
    let port = holder.local_addr().unwrap().port();
    for (before, fix) in [("[metrics]\n", "metrics.listen"), ("\"ouch5\"\n", "another port")] {
        let venue = Venue::new("");
        venue.edit(&format!("{before}listen = 0"), &format!("{before}listen = {port}"));
        refuses(venue, ["already in use", fix]);
    }
}

#[test]
fn no_huge_pages() {
    let venue =
        with_profile(&format!("cpu.shard_cores = [{}]\nmemory.mib_per_node = 4194304", a_core()));
    venue.edit("\"kernel\"", "\"dpdk\"");
    refuses(venue, ["free huge pages", "insidequote hw apply"]);
}

#[test]
fn a_missing_device() {
    let profile = format!(
        "extends = ['vm', 'e810']\ncpu.shard_cores = [{}]\ncpu.steer_interrupts = false\nnic.pci = ['ffff:ff:1f.7']",
        a_core()
    );
    refuses(with_profile(&profile), ["there is no PCI device ffff:ff:1f.7", "lspci"]);
}

#[test]
#[cfg(feature = "dpdk")]
fn a_device_that_dpdk_lacks() {
    let venue = Venue::new("");
    venue.edit("\"kernel\"", "\"dpdk\"\ndevice = 'net_nonesuch0'");
    refuses(venue, ["net_nonesuch0", "driver"]);
    let venue = with_profile(&format!("cpu.shard_cores = [{}]", a_core()));
    venue.edit("\"kernel\"", "\"dpdk\"");
    refuses(venue, ["needs a `device`", "nic.pci"]);
}

#[test]
fn files_that_a_failed_export_left() {
    let venue = Venue::new("[[equity_list]]\nfile = 'stocks.csv'\n");
    venue.write("empty.scenario", "");
    assert!(venue.fails("scenario empty.scenario", 2).contains("no case"));
    venue.write("stocks.csv", "symbol,round lot\n");
    refuses(venue, ["stocks.csv", "no rows"]);
}
