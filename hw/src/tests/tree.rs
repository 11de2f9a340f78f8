//! A fake server: two nodes, cores 0-3 with siblings 4-7, and an idle E810 on node 1.

use std::collections::BTreeMap;
use std::fs;
use std::os::unix::fs::symlink;
use std::path::{Path, PathBuf};

use clap::Parser;
use serde_json::Value;
use tempfile::TempDir;

use crate::command::{Output, execute};
use crate::{Command, Error};

pub(super) const SITE: &str = "xeon e810 --cores 2-3 --pci 3b:00.0";
pub(super) const NIC: &str = "sys/devices/pci0000:3a/0000:3b:00.0";
pub(super) const CPU: &str = "sys/devices/system/cpu";
pub(super) const PAGES: &str = "sys/devices/system/node/node1/hugepages/hugepages-1048576kB";

#[derive(Parser)]
struct Cli {
    #[command(subcommand)]
    command: Command,
}

pub(super) fn run_at(root: &Path, line: &str) -> Result<Output, Error> {
    let words = ["hw"].into_iter().chain(line.split(' ')).chain(["--root", root.to_str().unwrap()]);
    execute(&Cli::try_parse_from(words).unwrap().command)
}

pub(super) struct Tree(pub(super) TempDir);

impl Tree {
    pub(super) fn new() -> Self {
        let tree = Self(TempDir::new().unwrap());
        tree.add_cores();
        tree.add_nic();
        for (path, text) in [
            ("proc/cpuinfo", "processor\t: 0\nvendor_id\t: GenuineIntel"),
            ("proc/self/limits", "Max locked memory   unlimited   unlimited   bytes"),
            ("proc/sys/kernel/watchdog", "1"),
            ("proc/sys/vm/stat_interval", "1"),
            ("proc/irq/default_smp_affinity", "ff"),
            ("proc/irq/30/smp_affinity_list", "0-7"),
            ("proc/irq/31/smp_affinity_list", "6"),
            ("proc/irq/32/smp_affinity_list", "1"),
            ("proc/net/route", "Iface\tDestination\neno1\t00000000"),
            ("sys/devices/virtual/workqueue/cpumask", "ff"),
            (&format!("{PAGES}/nr_hugepages"), "0"),
        ] {
            tree.put(path, text);
        }
        let isolation = "isolcpus=domain,managed_irq,2-3 nohz_full=2-3 rcu_nocbs=1-3";
        tree.put("proc/cmdline", &format!("ro {isolation} intel_iommu=on iommu=pt"));
        tree
    }

    fn add_cores(&self) {
        self.put(&format!("{CPU}/online"), "0-7");
        self.put(&format!("{CPU}/nohz_full"), "2-3");
        for core in 0..8 {
            let put = |name: &str, text: &str| self.put(&format!("{CPU}/cpu{core}/{name}"), text);
            put("online", "1");
            put("topology/thread_siblings_list", &format!("{},{}", core % 4, core % 4 + 4));
            put(&format!("node{}/cpulist", core % 4 / 2), "");
            put("cpufreq/scaling_governor", "powersave");
            for (state, name, exit_us) in [(0, "C1", "2"), (1, "C6", "170")] {
                put(&format!("cpuidle/state{state}/name"), name);
                put(&format!("cpuidle/state{state}/latency"), exit_us);
                put(&format!("cpuidle/state{state}/disable"), "0");
            }
        }
    }

    fn add_nic(&self) {
        for (name, text) in [
            ("class", "0x020000"),
            ("vendor", "0x8086"),
            ("numa_node", "1"),
            ("driver_override", "(null)"),
            ("net/ens1/flags", "0x1002"),
            ("iommu_group/devices/0000:3b:00.0", ""),
        ] {
            self.put(&format!("{NIC}/{name}"), text);
        }
        for file in ["ice/bind", "ice/unbind", "vfio-pci/bind", "vfio-pci/unbind"] {
            self.put(&format!("sys/bus/pci/drivers/{file}"), "");
        }
        self.link(&format!("{NIC}/driver"), "../../../bus/pci/drivers/ice");
        self.link("sys/bus/pci/devices/0000:3b:00.0", &format!("../../../../{NIC}"));
        self.link("sys/class/net/ens1", &format!("../../../{NIC}/net/ens1"));
    }

    pub(super) fn path(&self, path: &str) -> PathBuf {
        self.0.path().join(path)
    }

    fn vacate(&self, path: &str) -> PathBuf {
        let path = self.path(path);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::remove_file(&path).ok();
        path
    }

    pub(super) fn put(&self, path: &str, text: &str) {
        fs::write(self.vacate(path), format!("{text}\n")).unwrap();
    }

    pub(super) fn link(&self, path: &str, target: &str) {
        symlink(target, self.vacate(path)).unwrap();
    }

    pub(super) fn remove(&self, path: &str) {
        fs::remove_file(self.path(path)).or_else(|_| fs::remove_dir_all(self.path(path))).unwrap();
    }

    pub(super) fn get(&self, path: &str) -> String {
        fs::read_to_string(self.path(path)).unwrap().trim().to_owned()
    }

    pub(super) fn run(&self, line: &str) -> Output {
        run_at(self.0.path(), line).unwrap()
    }

    pub(super) fn on_site(&self, command: &str) -> Output {
        self.run(&format!("{command} {SITE}"))
    }

    pub(super) fn json(&self, command: &str) -> Value {
        serde_json::from_str(&self.on_site(&format!("{command} --json")).text).unwrap()
    }

    /// Every file's bytes and every link's target, but for the drivers' write-only triggers.
    pub(super) fn snapshot(&self) -> BTreeMap<PathBuf, String> {
        let (mut files, mut pending) = (BTreeMap::new(), vec![self.path("")]);
        while let Some(path) = pending.pop() {
            if let Ok(target) = fs::read_link(&path) {
                files.insert(path, target.display().to_string());
            } else if path.is_dir() {
                pending.extend(fs::read_dir(path).unwrap().map(|entry| entry.unwrap().path()));
            } else if !path.ends_with("bind") && !path.ends_with("unbind") {
                files.insert(path.clone(), fs::read_to_string(path).unwrap());
            }
        }
        files
    }
}

#[track_caller]
pub(super) fn assert_fails(output: &Output, words: &str) {
    assert!(
        !output.ok && output.text.contains(words),
        "no failure with `{words}`:\n{}",
        output.text
    );
}

#[track_caller]
pub(super) fn assert_passes(output: &Output) {
    assert!(output.ok, "{}", output.text);
}
