//! Loading profiles, and the settings that the venue takes from them.

use std::fs;
use std::path::Path;

use super::tree::*;
use crate::layers::{self, Layers};
use crate::machine::Machine;
use crate::stages::Host;
use crate::{Core, Error, Settings, Site};

const SITE_FILE: &str = r#"extends = ["xeon", "e810"]
[cpu]
shard_cores = [3, 2]
[nic]
pci = ["3B:00.0"]
burst_frames = 16
"#;

fn load(tree: &Tree, file: impl AsRef<[u8]>) -> Result<Settings, Error> {
    fs::write(tree.path("site.toml"), file).unwrap();
    let profile = Layers::read(&["site.toml"], tree.0.path())?.profile(&Site::default())?;
    Ok(Settings::of(&Host::new(Machine::at(tree.0.path())?, profile)?))
}

#[test]
fn every_host_combines_with_every_nic() {
    let site = Site { shard_cores: vec![Core(2)], pci: vec!["3b:00.0".parse().unwrap()] };
    let names = layers::built_in_names();
    let (hosts, nics) = names.split_at(3);
    for pair in hosts.iter().flat_map(|host| nics.iter().map(move |nic| [host, nic])) {
        let layers = Layers::read(&pair, Path::new("")).unwrap();
        assert_eq!(layers.profile(&site).unwrap().ports(), site.pci);
        assert!(layers.described.iter().all(|(name, about)| about.tried == (name == "vm")));
    }
}

#[test]
fn a_site_file_gives_the_venue_its_settings() {
    let settings = load(&Tree::new(), SITE_FILE).unwrap();
    assert_eq!(settings.shard_cores, [Core(3), Core(2)]);
    assert_eq!(settings.devices, ["0000:3b:00.0,rx_low_latency=1"]);
    assert_eq!(
        settings.eal_arguments.join(" "),
        "--no-telemetry --log-level=error --in-memory --socket-mem 0,1024 \
         -a 0000:3b:00.0,rx_low_latency=1"
    );
    assert_eq!((settings.burst_frames, settings.pool_frames), (16, 4096));
    assert!(settings.lock_memory);
}

#[test]
fn with_no_nic_and_no_pages_dpdk_touches_neither() {
    let settings = load(&Tree::new(), "extends = ['vm']\nmemory.mib_per_node = 0").unwrap();
    assert_eq!(settings.eal_arguments[2..], ["--no-huge", "-m", "256", "--no-shconf", "--no-pci"]);
    settings.ready_for_dpdk().unwrap();
}

#[test]
fn the_venue_is_told_what_dpdk_lacks() {
    let tree = Tree::new();
    let ready = || load(&tree, SITE_FILE).unwrap().ready_for_dpdk().map_err(|it| it.to_string());
    assert!(ready().unwrap_err().starts_with("node 1 has 0 free huge pages"));
    tree.put(&format!("{PAGES}/free_hugepages"), "1");
    assert!(ready().unwrap_err().contains("not bound to vfio-pci"));
    assert_passes(&tree.on_site("apply"));
    assert_eq!(ready(), Ok(()));
}

#[test]
fn a_file_loads_however_it_was_saved() {
    let tree = Tree::new();
    let marked = format!("\u{feff}{}", SITE_FILE.replace('\n', "\r\n"));
    let utf16 = |bytes: fn(u16) -> [u8; 2]| marked.encode_utf16().flat_map(bytes).collect();
    for file in [utf16(u16::to_le_bytes), utf16(u16::to_be_bytes), marked.clone().into_bytes()] {
        assert_eq!(load(&tree, file).unwrap(), load(&tree, SITE_FILE).unwrap());
    }
}

#[test]
fn a_bad_profile_is_explained() {
    let tree = Tree::new();
    let edit = |from, to| SITE_FILE.replace(from, to);
    for (file, words) in [
        (edit("burst_frames", "bursts"), "site.toml, line 6: unknown field `bursts`"),
        (edit("[cpu]", "[cpus]"), "line 2: unknown field `cpus`"),
        (edit("3B:00.0", "../x"), "line 5: `../x` is not a PCI address"),
        (edit("burst_frames = 16", "driver = '../x'"), "line 6: `../x` is not a name"),
        (edit("burst_frames", r#""\u001b[2J""#), r"unknown field `\u{1b}[2J`"),
        (edit("3, 2", "3, 3"), "named twice"),
        (edit("3, 2", ""), "no cores are chosen"),
        (edit("3, 2", "9"), "core 9 does not exist or is offline: choose from 0-7"),
        (edit("3, 2", "0, 1, 2, 3"), "leave one for the kernel"),
        (edit("3B", "3c"), "there is no PCI device 0000:3c:00.0"),
        (edit("\"3B:00.0\"", ""), "no NIC is chosen"),
        (edit("16", "12"), "multiple of 8"),
        (edit("burst_frames", "pool_frames"), "must exceed"),
        (edit("xeon", "x710"), "x710 and e810 are both NIC profiles"),
        (edit("xeon", "zeon"), "the built-in profiles are xeon, epyc"),
        (edit("xeon", "site.toml"), "extend itself"),
    ] {
        let error = load(&tree, file).unwrap_err().to_string();
        assert!(error.contains(words), "`{words}` is not in: {error}");
    }
}

#[test]
fn any_changed_byte_loads_or_gets_a_printable_error() {
    let (tree, mut loaded) = (Tree::new(), 0);
    for at in 0..SITE_FILE.len() {
        for byte in *b"\0\x1b\xff\"-09[ " {
            let mut file = SITE_FILE.as_bytes().to_vec();
            file[at] = byte;
            match load(&tree, file) {
                Ok(_) => loaded += 1,
                Err(error) => assert!(!error.to_string().contains(char::is_control), "{error:?}"),
            }
        }
    }
    assert!(loaded > 10, "only {loaded} loaded");
}
