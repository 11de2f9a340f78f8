//! A venue in a folder of its own, on ports that the system picks.

use std::fs;
use std::io::{BufRead, BufReader};
use std::process::{Child, Command, Output, Stdio};

use tempfile::TempDir;

pub(crate) struct Venue {
    pub(crate) dir: TempDir,
    process: Option<Child>,
}

impl Venue {
    /// What `init` writes, with `more` at its end.
    pub(crate) fn new(more: &str) -> Self {
        let venue = Self { dir: tempfile::tempdir().unwrap(), process: None };
        venue.succeeds("init .");
        let text = fs::read_to_string(venue.dir.path().join("venue.toml")).unwrap();
        let lines = text.lines().map(|it| if it.starts_with("listen") { "listen = 0" } else { it });
        // The ring is in the folder, so that a kill leaves nothing behind.
        let journal = "\n[journal]\nring_dir = '.'\nring_mib = 8\n";
        venue.write("venue.toml", &(lines.collect::<Vec<_>>().join("\n") + journal + more));
        venue
    }

    pub(crate) fn write(&self, name: &str, text: &str) {
        fs::write(self.dir.path().join(name), text).unwrap();
    }

    /// Replaces the first `from` in the configuration.
    pub(crate) fn edit(&self, from: &str, to: &str) {
        let text = fs::read_to_string(self.dir.path().join("venue.toml")).unwrap();
        assert!(text.contains(from), "no {from}");
        self.write("venue.toml", &text.replacen(from, to, 1));
    }

    fn command(&self, line: &str) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_insidequote"));
        command.args(line.split(' ')).current_dir(&self.dir).stdin(Stdio::null());
        command.env("NOTIFY_SOCKET", self.dir.path().join("notify"));
        command
    }

    pub(crate) fn succeeds(&self, line: &str) -> String {
        let Output { status, stdout, stderr } = self.command(line).output().unwrap();
        assert!(status.success(), "{line}: {}", String::from_utf8_lossy(&stderr));
        String::from_utf8(stdout).unwrap()
    }

    /// What it says on standard error.
    pub(crate) fn fails(&self, line: &str, code: i32) -> String {
        let Output { status, stderr, .. } = self.command(line).output().unwrap();
        let said = String::from_utf8(stderr).unwrap();
        assert_eq!(status.code(), Some(code), "{line}: {said}");
        said
    }

    /// Gives what it says before it is ready, or its error.
    pub(crate) fn start(&mut self) -> Result<String, String> {
        let mut serve = self.command("serve venue.toml");
        let mut process = serve.stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
        let mut said = String::new();
        for line in BufReader::new(process.stdout.take().unwrap()).lines().map(Result::unwrap) {
            if line.starts_with("ready") {
                self.process = Some(process);
                return Ok(said);
            }
            said += &(line + "\n");
        }
        let Output { status, stderr, .. } = process.wait_with_output().unwrap();
        assert_eq!(status.code(), Some(2));
        Err(String::from_utf8(stderr).unwrap())
    }

    /// The first word of a line in the process's `/proc` status.
    /// A line of the status of the shard's thread. Those about memory are the whole process's.
    pub(crate) fn process_status(&self, key: &str) -> String {
        let threads =
            fs::read_dir(format!("/proc/{}/task", self.process.as_ref().unwrap().id())).unwrap();
        let mut statuses = threads
            .filter_map(|thread| fs::read_to_string(thread.ok()?.path().join("status")).ok());
        let status = statuses.find(|status| status.starts_with("Name:\tshard\n")).unwrap();
        let value = status.lines().find_map(|line| line.strip_prefix(key)?.strip_prefix(':'));
        value.unwrap().split_whitespace().next().unwrap().into()
    }

    pub(crate) fn kill(&mut self) {
        if let Some(mut process) = self.process.take() {
            process.kill().and_then(|()| process.wait()).unwrap();
        }
    }
}

impl Drop for Venue {
    fn drop(&mut self) {
        self.kill();
    }
}
