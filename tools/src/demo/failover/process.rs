//! A cluster's node in a process of its own.

use std::io::{self, BufRead, BufReader};
use std::path::Path;
use std::process::{Child, Command, Stdio};
use std::sync::{Arc, Mutex};
use std::time::Duration;

use insidequote_venue::config::cluster_dir;
use insidequote_venue::control::{self, ClusterStatus, Reply, Request, Role};

/// Dropping it is `kill -9`.
pub(crate) struct Process {
    pub(crate) child: Child,
    said: Arc<Mutex<String>>,
}

impl Process {
    /// `program` runs `insidequote`.
    pub(crate) fn serve(mut program: Command, file: &Path) -> io::Result<Self> {
        let (output, input) = io::pipe()?;
        program.arg("serve").arg(file).stdin(Stdio::null());
        let child = program.stdout(input.try_clone()?).stderr(input).spawn()?;
        let process = Self { child, said: Arc::default() };
        let said = Arc::clone(&process.said);
        std::thread::spawn(move || {
            for line in BufReader::new(output).lines().map_while(Result::ok) {
                said.lock().expect("nothing panics while it is held").push_str(&(line + "\n"));
            }
        });
        Ok(process)
    }

    /// All that it has printed.
    pub(crate) fn said(&self) -> String {
        self.said.lock().expect("nothing panics while it is held").clone()
    }
}

impl Drop for Process {
    fn drop(&mut self) {
        self.child.kill().ok();
        self.child.wait().ok();
    }
}

/// The leader's place among the three, if the other two follow it and are at most `lag` bytes behind.
pub(crate) fn settled_leader(state_dir: &Path, lag: u64) -> Option<usize> {
    let reply = control::ask(&cluster_dir(state_dir), &Request::Cluster, Duration::from_secs(5));
    let Ok(Reply::Cluster(ClusterStatus { nodes, .. })) = reply else { return None };
    let close = nodes.iter().filter(|it| it.role == Role::Follower && it.lag <= Some(lag));
    nodes.iter().position(|it| it.role == Role::Leader).filter(|_| close.count() == 2)
}
