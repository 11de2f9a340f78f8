//! Running out of space, on a small tmpfs in a mount namespace of the test's own.

use std::io::ErrorKind;
use std::io::Write;
use std::path::Path;
use std::process::Command;
use std::{env, fs};

use insidequote_journal::{AppendError, Writer, footprint, verify};
use nix::mount::{MsFlags, mount, umount};

use crate::support::{Scratch, append, read_on, record, recover, wait_until};

/// Runs `body` with a 1 MiB file system at `disk`, in a second run of the test called `name`.
fn with_small_disk(name: &str, disk: impl Fn(&Scratch) -> &Path, body: impl FnOnce(&mut Scratch)) {
    let unshare = || {
        let mut command = Command::new("unshare");
        command.args(["--user", "--map-root-user", "--mount"]);
        command
    };
    if env::var_os("JOURNAL_IN_NAMESPACE").is_some() {
        let mut scratch = Scratch::new();
        let disk = disk(&scratch).to_owned();
        fs::create_dir_all(&disk).unwrap();
        mount(Some("tmpfs"), &disk, Some("tmpfs"), MsFlags::empty(), Some("size=1m")).unwrap();
        body(&mut scratch);
        umount(&disk).unwrap();
    } else if unshare().arg("true").status().is_ok_and(|status| status.success()) {
        let mut command = unshare();
        command.arg(env::current_exe().unwrap()).args(["--exact", name]);
        let output = command.env("JOURNAL_IN_NAMESPACE", "1").output().unwrap();
        let report = String::from_utf8_lossy(&output.stdout);
        assert!(report.contains("ok. 1 passed"), "{}\n{report}", output.status);
    } else {
        // Straight to the stream, since the test harness hides `eprintln!`.
        writeln!(std::io::stderr(), "skipped {name}: this machine allows no user namespace")
            .unwrap_or_default();
    }
}

/// Appends until disk and ring are both full, and returns the number of the refused record.
fn fill(writer: &mut Writer, mut next: u64) -> u64 {
    wait_until(|| {
        while writer.append(&record(next)).is_ok() {
            next += 1;
        }
        writer.archive_failure().is_some()
            && writer.synced() == writer.archived()
            && writer.room() < footprint(record(next).len())
    });
    next
}

#[test]
fn a_full_disk_pushes_back_and_loses_nothing() {
    let name = "full_disk::a_full_disk_pushes_back_and_loses_nothing";
    with_small_disk(
        name,
        |scratch| &scratch.dir,
        |scratch| {
            let ballast = ["first", "second"].map(|name| scratch.dir.join(name));
            for path in &ballast {
                fs::write(path, vec![1; 400 << 10]).unwrap();
            }
            let mut writer = scratch.writer();
            let count = fill(&mut writer, 0);
            assert_eq!(writer.archive_failure().unwrap().kind(), ErrorKind::StorageFull);
            assert_eq!(writer.append(&record(count)), Err(AppendError::Full));
            assert_eq!(read_on(&mut scratch.reader(), 0), count);

            fs::remove_file(&ballast[0]).unwrap();
            wait_until(|| {
                writer.archive_failure().is_none() && writer.synced() == writer.published()
            });

            // Neither closing nor opening on a full disk gives up the ring.
            let count = fill(&mut writer, count);
            assert!(writer.close().is_err());
            assert!(recover(&scratch.dir).0.into_writer(&scratch.options).is_err());
            assert_eq!(verify(&scratch.dir).unwrap().records, count);

            fs::remove_file(&ballast[1]).unwrap();
            scratch.writer().close().unwrap();
            assert_eq!(read_on(&mut scratch.reader(), 0), count);
            assert!(scratch.rings().is_empty());
        },
    );
}

#[test]
fn the_reserve_is_written_after_the_disk_has_filled() {
    let name = "full_disk::the_reserve_is_written_after_the_disk_has_filled";
    with_small_disk(
        name,
        |scratch| &scratch.dir,
        |scratch| {
            scratch.options.reserve_bytes = 128 << 10;
            let mut writer = scratch.writer();
            let free = || nix::sys::statfs::statfs(&scratch.dir).unwrap().blocks_free();
            wait_until(|| free() < 220);
            let ballast = scratch.dir.join("ballast");
            fs::write(&ballast, vec![1; 1 << 20]).unwrap_err();
            append(&mut writer, 0..330);
            wait_until(|| writer.archive_failure().is_some());
            append(&mut writer, 330..339);
            wait_until(|| writer.synced() == writer.published());
            fs::remove_file(ballast).unwrap();
            wait_until(|| writer.archive_failure().is_none());
        },
    );
}

#[test]
fn a_tmpfs_too_small_for_the_ring_is_passed_over() {
    let name = "full_disk::a_tmpfs_too_small_for_the_ring_is_passed_over";
    with_small_disk(
        name,
        |scratch| &scratch.options.ring_dir,
        |scratch| {
            scratch.options.ring_bytes = 2 << 20;
            let mut writer = scratch.writer();
            assert!(writer.ring_fallback().unwrap().to_string().contains("No space"));
            assert!(scratch.rings().is_empty());
            append(&mut writer, 0..5000);
            assert_eq!(read_on(&mut scratch.reader(), 0), 5000);
        },
    );
}
