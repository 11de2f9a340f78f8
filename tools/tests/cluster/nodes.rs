//! The three nodes' folders and processes.

use std::net::{Ipv4Addr, SocketAddrV4, TcpListener};
use std::path::PathBuf;
use std::process::{Command, Output};
use std::time::{Duration, Instant};

use insidequote_journal::{Position, Reader};
use insidequote_venue::Follower;
use insidequote_venue::config::Config;
use insidequote_venue::record::{Entry, Stream, entries};
use tempfile::TempDir;

use crate::network::{self, Network};
use crate::process::{Process, settled_leader};

pub(crate) const PROGRAM: &str = env!("CARGO_BIN_EXE_insidequote");
pub(crate) const SECRET: &str = "correct horse battery staple, and more";
/// Only turns a hang into a failure.
const PATIENCE: Duration = Duration::from_secs(90);
/// The ports' names, in the order of their ids, and what else they are.
const PORTS: [(&str, &str); 3] = [
    ("SOUP", "protocol = 'ouch5'"),
    ("UDP", "protocol = 'ouch5'\ntransport = 'udp'"),
    ("FIX", "protocol = 'fix'"),
];

pub(crate) struct Nodes {
    pub(crate) processes: [Option<Process>; 3],
    /// Without one, they are all on loopback.
    pub(crate) network: Option<Network>,
    /// Each node's three ports, and then where it listens for the others.
    addresses: [[SocketAddrV4; 4]; 3],
    dir: TempDir,
}

impl Nodes {
    /// `more` follows the keys of `[cluster]`.
    pub(crate) fn start(network: Option<Network>, more: &str) -> Self {
        let free = [(); 12].map(|()| TcpListener::bind((Ipv4Addr::LOCALHOST, 0)));
        let free = free.map(|listener| listener.and_then(|it| it.local_addr()));
        let addresses = [0, 1, 2].map(|node| {
            [0, 1, 2, 3].map(|port| match network {
                Some(_) => SocketAddrV4::new(network::address(node), network::PEER_PORT - 3 + port),
                None => {
                    let free = free[4 * node + usize::from(port)].as_ref().unwrap();
                    SocketAddrV4::new(Ipv4Addr::LOCALHOST, free.port())
                }
            })
        });
        let dir = tempfile::tempdir().unwrap();
        let mut nodes = Self { processes: Default::default(), network, addresses, dir };
        for (node, own) in addresses.iter().enumerate() {
            let (peers, host) = (nodes.addresses(3).map(|it| it.to_string()), own[0].ip());
            let mut text = format!(
                "[venue]\nstate_dir = 'state{node}'\ndurability = 'quorum'\n\
                 [network]\ndriver = 'kernel'\naddress = '{host}'\n\
                 [journal]\nring_mib = 8\nsegment_mib = 1\nsnapshot_mib = 1\nstall_timeout = '60s'\n\
                 [limits]\norders = 100000\n[[equity]]\nsymbol = 'XYZ'\nrules = 'nasdaq'\n\
                 [cluster]\nnode = {}\nnodes = {peers:?}\nsecret = '{SECRET}'\n{more}\n",
                node + 1
            );
            for ((name, kind), address) in PORTS.iter().zip(own) {
                text += &format!(
                    "[[port]]\nname = '{name}'\nfirm = '{name}'\n{kind}\nlisten = {}\n\
                     username = '{name}'\npassword = 'secret'\n",
                    address.port()
                );
            }
            std::fs::write(nodes.file(node), text).unwrap();
            nodes.serve(node);
        }
        nodes
    }

    pub(crate) fn file(&self, node: usize) -> PathBuf {
        self.dir.path().join(format!("node{node}.toml"))
    }

    pub(crate) fn state_dir(&self, node: usize) -> PathBuf {
        self.dir.path().join(format!("state{node}"))
    }

    pub(crate) fn config(&self) -> Config {
        Config::load(&self.file(0)).unwrap()
    }

    /// Where each node has this port.
    pub(crate) fn addresses(&self, port: usize) -> [SocketAddrV4; 3] {
        self.addresses.map(|own| own[port])
    }

    pub(crate) fn serve(&mut self, node: usize) {
        let on_host = self.network.as_ref().map(|network| network.on(node, PROGRAM));
        let program = on_host.unwrap_or_else(|| Command::new(PROGRAM));
        self.processes[node] = Some(Process::serve(program, &self.file(node)).unwrap());
    }

    pub(crate) fn kill(&mut self, node: usize) {
        self.processes[node] = None;
    }

    pub(crate) fn terminate(&mut self, node: usize) {
        let mut process = self.processes[node].take().unwrap();
        let pid = process.child.id().to_string();
        Command::new("sh").args(["-c", "kill -TERM $0", &pid]).status().unwrap();
        assert!(process.child.wait().unwrap().success(), "{}", process.said());
    }

    pub(crate) fn said(&self, node: usize) -> String {
        self.processes[node].as_ref().map(Process::said).unwrap_or_default()
    }

    pub(crate) fn ctl(&self, node: usize, words: &[&str]) -> Output {
        Command::new(PROGRAM).arg("ctl").arg(self.file(node)).args(words).output().unwrap()
    }

    #[track_caller]
    pub(crate) fn until<T>(&self, what: &str, mut find: impl FnMut() -> Option<T>) -> T {
        let start = Instant::now();
        while start.elapsed() < PATIENCE {
            if let Some(found) = find() {
                return found;
            }
            std::thread::sleep(Duration::from_millis(10));
        }
        panic!("waited in vain for {what}");
    }

    #[track_caller]
    pub(crate) fn until_said(&self, node: usize, words: &str) {
        self.until(words, || self.said(node).contains(words).then_some(()));
    }

    /// Waits until both others follow it closely.
    #[track_caller]
    pub(crate) fn leader(&self) -> usize {
        self.until("a whole cluster", || settled_leader(&self.state_dir(0), 64 << 10))
    }

    /// Stops them all, and checks that they end in one state. Returns the last leader.
    pub(crate) fn stop(&mut self) -> usize {
        let leader = self.until("all to catch up", || settled_leader(&self.state_dir(0), 0));
        let mut reader = Reader::open(&self.state_dir(leader)).unwrap();
        while reader.next_record().unwrap().is_some() {}
        let end = reader.position();
        self.until("all to catch up", || settled_leader(&self.state_dir(0), 0));
        [1, 2, 0].into_iter().for_each(|after| self.terminate((leader + after) % 3));
        let digests = [0, 1, 2].map(|node| {
            let mut follower = Follower::open(&self.state_dir(node), Some(end)).unwrap();
            follower.advance(Some(end)).unwrap();
            (follower.position(), follower.engine().unwrap().digest())
        });
        assert!(end > Position::START);
        assert_eq!(digests, [(end, digests[0].1); 3]);
        leader
    }

    /// A stream's messages as a node's journal has them.
    pub(crate) fn recorded(&self, node: usize, wanted: Stream) -> Vec<Vec<u8>> {
        let (mut reader, mut messages) = (Reader::open(&self.state_dir(node)).unwrap(), Vec::new());
        while let Some(record) = reader.next_record().unwrap() {
            messages.extend(entries(record.bytes).filter_map(|entry| match entry.unwrap() {
                Entry::Message { stream, message, .. } if stream == wanted => {
                    Some(message.0.to_vec())
                }
                _ => None,
            }));
        }
        messages
    }
}

impl Drop for Nodes {
    fn drop(&mut self) {
        for node in 0..3 {
            if std::thread::panicking() {
                eprintln!("--- node {}\n{}", node + 1, self.said(node));
            }
            self.kill(node);
            // A killed node leaves its ring in shared memory.
            let ring = std::fs::read_link(self.state_dir(node).join("journal.ring"));
            ring.and_then(std::fs::remove_file).ok();
        }
    }
}
