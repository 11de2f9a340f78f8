//! A writer in another process: this test program, run again.

use std::env;
use std::io::{BufRead, BufReader, Lines, Write};
use std::path::PathBuf;
use std::process::{Child, ChildStdout, Command, Stdio};

use crate::support::{FOREVER, Scratch, append, recover, small};

#[derive(PartialEq)]
pub(crate) enum Archiving {
    Prompt,
    /// Every record stays in the ring alone.
    Never,
}

pub(crate) struct OtherProcess {
    child: Child,
    lines: Lines<BufReader<ChildStdout>>,
}

impl OtherProcess {
    /// Returns as the child is about to open the journal.
    pub(crate) fn start(scratch: &Scratch, archiving: Archiving) -> Self {
        let mut child = Command::new(env::current_exe().unwrap())
            .args(["--exact", "child::writer", "--ignored", "--nocapture"])
            .env("JOURNAL_DIR", &scratch.dir)
            .env("JOURNAL_RING_DIR", &scratch.options.ring_dir)
            .envs((archiving == Archiving::Never).then_some(("JOURNAL_NEVER_ARCHIVE", "1")))
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .spawn()
            .unwrap();
        let mut lines = BufReader::new(child.stdout.take().unwrap()).lines();
        assert!(lines.any(|line| line.unwrap().ends_with("opening")));
        Self { child, lines }
    }

    /// Leaves a journal whose next `count` records are only in a dead writer's ring.
    pub(crate) fn die_with_unarchived(scratch: &Scratch, count: u64) {
        let mut child = Self::start(scratch, Archiving::Never);
        child.append(count);
        child.kill();
    }

    pub(crate) fn request(&mut self, count: u64) {
        writeln!(self.child.stdin.as_ref().unwrap(), "{count}").unwrap();
    }

    /// Waits for `count` appends, and returns the journal's length after the last.
    pub(crate) fn await_appends(&mut self, count: u64) -> Option<u64> {
        let reports = self.lines.by_ref().take(count as usize);
        reports.last().map(|line| line.unwrap().parse().unwrap())
    }

    pub(crate) fn append(&mut self, count: u64) {
        self.request(count);
        assert!(self.await_appends(count).is_some());
    }

    /// Sends SIGKILL, and returns the last length that was reported and not yet awaited.
    pub(crate) fn kill(mut self) -> Option<u64> {
        self.child.kill().unwrap();
        let status = self.child.wait().unwrap();
        assert_eq!(status.code(), None, "the child ended by itself");
        self.await_appends(u64::MAX)
    }
}

impl Drop for OtherProcess {
    fn drop(&mut self) {
        let _ = self.child.kill();
        let _ = self.child.wait();
    }
}

/// Appends as many records as each line of input says, printing the journal's length after each.
#[test]
#[ignore = "not a test: the others run it as their child process"]
fn writer() {
    let path = |name| env::var_os(name).map(PathBuf::from);
    let (Some(dir), Some(ring_dir)) = (path("JOURNAL_DIR"), path("JOURNAL_RING_DIR")) else {
        return println!("skipped: no test started this process");
    };
    let mut options = small(&ring_dir);
    if env::var_os("JOURNAL_NEVER_ARCHIVE").is_some() {
        options.archive_interval = FOREVER;
    }
    println!("opening");
    let (recovery, mut length) = recover(&dir);
    let mut writer = recovery.into_writer(&options).unwrap();
    for line in std::io::stdin().lines() {
        for _ in 0..line.unwrap().parse().unwrap() {
            append(&mut writer, length..length + 1);
            length += 1;
            println!("{length}");
        }
    }
}
