//! Checking, applying and undoing.

use std::fs::{self, Permissions};
use std::io::Write;
use std::os::unix::fs::{MetadataExt, PermissionsExt};
use std::path::Path;
use std::{env, process};

use serde_json::json;

use super::tree::*;
use crate::machine::Machine;
use crate::record::Record;

const RECORD: &str = "run/insidequote-hw.undo";

#[test]
fn apply_satisfies_check_is_idempotent_and_is_undone_byte_for_byte() {
    let tree = Tree::new();
    let before = tree.snapshot();
    assert_fails(&tree.on_site("check"), "14 settings to fix");
    let planned = tree.json("apply --dry-run");
    assert_eq!(tree.snapshot(), before);

    let applied = tree.json("apply");
    assert_eq!((&applied["ok"], &applied["changes"]), (&json!(true), &planned["changes"]));
    assert_passes(&tree.on_site("check"));
    for (path, text) in [
        (&*format!("{PAGES}/nr_hugepages"), "1"),
        (&format!("{CPU}/cpu6/online"), "0"),
        (&format!("{CPU}/cpu5/online"), "1"),
        (&format!("{CPU}/cpu2/cpufreq/scaling_governor"), "performance"),
        (&format!("{CPU}/cpu1/cpufreq/scaling_governor"), "powersave"),
        (&format!("{CPU}/cpu3/cpuidle/state0/disable"), "0"),
        (&format!("{CPU}/cpu3/cpuidle/state1/disable"), "1"),
        ("proc/irq/default_smp_affinity", "00000033"),
        ("proc/irq/31/smp_affinity_list", "0-1,4-5"),
        ("proc/irq/32/smp_affinity_list", "1"),
        ("sys/bus/pci/drivers/ice/unbind", "0000:3b:00.0"),
        ("sys/bus/pci/drivers/vfio-pci/bind", "0000:3b:00.0"),
        (&format!("{NIC}/driver_override"), "vfio-pci"),
    ] {
        assert_eq!(tree.get(path), text, "{path}");
    }

    let after = tree.snapshot();
    assert_eq!(tree.json("apply")["changes"], json!([]));
    assert_eq!(tree.snapshot(), after);

    assert_passes(&tree.run("undo"));
    assert_eq!(tree.snapshot(), before);
    assert_eq!(tree.run("undo").text, "Nothing changed.\n");
}

#[test]
fn an_apply_that_fails_halfway_can_be_undone() {
    // The second leaves the NIC with no driver at all.
    for broken in ["ice/unbind", "vfio-pci/bind"] {
        let tree = Tree::new();
        tree.remove(&format!("sys/bus/pci/drivers/{broken}"));
        let before = tree.snapshot();
        assert_fails(&tree.on_site("apply"), "FAILED dpdk-devbind.py");
        assert_eq!(tree.get("proc/sys/kernel/watchdog"), "0");
        assert_passes(&tree.run("undo"));
        assert_eq!(tree.snapshot(), before);
    }
}

#[test]
fn an_undo_that_fails_restores_the_rest_and_can_be_repeated() {
    let tree = Tree::new();
    let before = tree.snapshot();
    assert_passes(&tree.on_site("apply"));
    tree.remove("sys/bus/pci/drivers/ice/bind");
    assert_fails(&tree.run("undo"), "still on record");
    assert_eq!(tree.get("proc/sys/kernel/watchdog"), "1");
    tree.put("sys/bus/pci/drivers/ice/bind", "");
    assert_passes(&tree.run("undo"));
    assert_eq!(tree.snapshot(), before);
}

#[test]
fn undo_reaches_back_past_drift_and_a_torn_record() {
    let tree = Tree::new();
    let before = tree.snapshot();
    assert_passes(&tree.on_site("apply --only sysctl"));
    assert_eq!(tree.get(&format!("{PAGES}/nr_hugepages")), "0");
    fs::write(tree.path(RECORD), tree.get(RECORD) + "\n{\"action\":\"wri").unwrap();
    tree.put("proc/sys/vm/stat_interval", "7");
    assert_passes(&tree.on_site("apply"));
    assert_passes(&tree.run("undo"));
    assert_eq!(tree.snapshot(), before);
}

#[test]
fn one_apply_runs_at_a_time() {
    let tree = Tree::new();
    let _held = Record::open(&Machine::at(tree.0.path()).unwrap()).unwrap();
    let error = run_at(tree.0.path(), &format!("apply {SITE}")).err().unwrap();
    assert!(error.to_string().contains("is running"), "{error}");
}

#[test]
fn a_link_out_of_the_tree_is_not_written_through() {
    let (tree, other) = (Tree::new(), Tree::new());
    let path = "proc/sys/kernel/watchdog";
    tree.link(path, other.path(path).to_str().unwrap());
    assert_fails(&tree.on_site("apply"), "leads out of");
    assert_eq!(other.get(path), "1");
    assert_eq!(tree.get("proc/sys/vm/stat_interval"), "1", "it stops at the first failure");
}

#[test]
fn boot_parameters_are_printed_and_keep_what_is_there() {
    let tree = Tree::new();
    tree.put("proc/cmdline", "isolcpus=1 iommu=pt iommu=off -- intel_iommu=on");
    let before = tree.snapshot();
    let line =
        "isolcpus=managed_irq,domain,1-3 nohz_full=2-3 rcu_nocbs=2-3 intel_iommu=on iommu=pt";
    assert_fails(&tree.on_site("apply --only boot"), line);
    assert_eq!(tree.snapshot(), before);
}

#[test]
fn a_larger_pool_and_a_managed_interrupt_are_left_alone() {
    let tree = Tree::new();
    tree.put(&format!("{PAGES}/nr_hugepages"), "8");
    let managed = "proc/irq/31/smp_affinity_list";
    fs::set_permissions(tree.path(managed), Permissions::from_mode(0o444)).unwrap();
    tree.put("proc/irq/30/nvme0q3", "");
    assert_passes(&tree.on_site("apply"));
    assert_eq!(tree.get("proc/irq/30/smp_affinity_list"), "0-7");
    assert_eq!([tree.get(&format!("{PAGES}/nr_hugepages")), tree.get(managed)], ["8", "6"]);
}

#[test]
fn what_apply_cannot_fix_is_reported() {
    let tree = Tree::new();
    tree.put("proc/812/comm", "irqbalance");
    tree.put("proc/self/limits", "Max locked memory   65536   65536   bytes");
    tree.remove(&format!("{CPU}/nohz_full"));
    let output = tree.run("apply epyc e810 --cores 1,2,6 --pci 3b:00.0 --dry-run");
    for words in [
        "found GenuineIntel",
        "choose a core on node 1",
        "shared with the shard on 6",
        "CONFIG_NO_HZ_FULL",
        "found 64 KiB",
        "disable --now irqbalance",
        "choose another `page_size`",
        "Not tried on real hardware: epyc, e810.",
    ] {
        assert_fails(&output, words);
    }
}

#[test]
fn check_needs_no_privilege() {
    const ROOT: &str = "INSIDEQUOTE_HW_TEST_TREE";
    let check = |root: &Path| {
        assert_fails(&run_at(root, &format!("check {SITE}")).unwrap(), "14 settings to fix");
    };
    if let Some(root) = env::var_os(ROOT) {
        check(root.as_ref());
        let error = run_at(root.as_ref(), &format!("apply {SITE}")).err().unwrap();
        return assert!(error.to_string().ends_with("run as root"), "{error}");
    }
    let tree = Tree::new();
    if fs::metadata(tree.0.path()).unwrap().uid() != 0 {
        return check(tree.0.path());
    }
    // As root, run this test again as nobody, from a copy that nobody can reach.
    let script = r#"cp "$0" test && chmod -R a+rX . &&
        exec setpriv --reuid 65534 --regid 65534 --clear-groups ./test check_needs_no_privilege"#;
    let mut shell = process::Command::new("sh");
    shell.args(["-c", script]).arg(env::current_exe().unwrap());
    let child = shell.current_dir(tree.0.path()).env(ROOT, tree.0.path()).output().unwrap();
    if child.stderr.starts_with(b"setpriv:") {
        // Straight to the stream, since the test harness hides `eprintln!`.
        return writeln!(
            std::io::stderr(),
            "skipped a tuning test: this root cannot become another user"
        )
        .unwrap_or_default();
    }
    assert!(String::from_utf8_lossy(&child.stdout).contains("ok. 1 passed"), "{child:?}");
}
