//! Three nodes on loopback, each owned by a list of bytes.

use std::net::{SocketAddr, TcpListener};
use std::path::PathBuf;
use std::sync::mpsc::Receiver;
use std::time::{Duration, Instant};

use insidequote_replication::{Event, Holds, Node, NodeId, Offset, Role, Settings, Tenure};
use tempfile::TempDir;

const SECRET: &str = "0123456789abcdef0123456789abcdef";
const ELECTION_TIMEOUT: Duration = Duration::from_millis(300);

struct Owner {
    node: Node,
    events: Receiver<Event>,
    /// Only what is committed.
    history: Vec<u8>,
    tenure: Option<Tenure>,
    proposed: Vec<u8>,
    snapshots: usize,
    notices: Vec<String>,
}

impl Owner {
    fn turn(&mut self) {
        if let Some(tenure) = &self.tenure {
            let is_ending = tenure.is_wanted_back();
            let end = if is_ending { tenure.end() } else { tenure.committed() };
            self.history.extend(self.proposed.drain(..end.0 as usize - self.history.len()));
            if !is_ending {
                return;
            }
            (self.tenure, self.proposed) = (None, Vec::new());
        }
        while self.tenure.is_none()
            && let Ok(event) = self.events.try_recv()
        {
            match event {
                Event::Snapshot { state, .. } => {
                    (self.history, self.snapshots) = (state.to_vec(), self.snapshots + 1);
                }
                Event::Batch { start, bytes, .. } => {
                    self.history.extend(&bytes[self.history.len() - start.0 as usize..]);
                }
                Event::Lead(tenure) => self.tenure = Some(tenure),
                Event::Notice(notice) => self.notices.push(notice),
                Event::Note(_) => {}
                Event::Failure(why) => panic!("{why}"),
            }
        }
        self.node.applied(Offset(self.history.len() as u64));
    }
}

struct Cluster {
    owners: [Option<Owner>; 3],
    nodes: [SocketAddr; 3],
    holds: Holds,
    dir: TempDir,
}

impl Cluster {
    fn new(holds: Holds) -> Self {
        let free = [(); 3].map(|()| TcpListener::bind("127.0.0.1:0").unwrap());
        let nodes = free.map(|listener| listener.local_addr().unwrap());
        let mut cluster =
            Self { owners: Default::default(), nodes, holds, dir: tempfile::tempdir().unwrap() };
        (0..3).for_each(|index| cluster.start(index, SECRET));
        cluster
    }

    fn dir(&self, index: usize) -> PathBuf {
        self.dir.path().join(index.to_string())
    }

    fn start(&mut self, index: usize, secret: &str) {
        let (node, events) = Node::start(Settings {
            id: NodeId(index as u8 + 1),
            nodes: self.nodes,
            secret: secret.to_owned().try_into().unwrap(),
            dir: self.dir(index),
            holds: self.holds,
            election_timeout: ELECTION_TIMEOUT,
            keep_batches: 0,
        })
        .unwrap();
        let (history, tenure, proposed, snapshots, notices) = Default::default();
        self.owners[index] =
            Some(Owner { node, events, history, tenure, proposed, snapshots, notices });
    }

    fn owner(&mut self, index: usize) -> &mut Owner {
        self.owners[index].as_mut().unwrap()
    }

    #[track_caller]
    fn until<T>(&mut self, mut find: impl FnMut(&mut Self) -> Option<T>) -> T {
        let start = Instant::now();
        loop {
            self.owners.iter_mut().flatten().for_each(Owner::turn);
            if let Some(found) = find(self) {
                return found;
            }
            assert!(start.elapsed() < Duration::from_mins(1), "it never happened");
            std::thread::sleep(Duration::from_millis(1));
        }
    }

    fn leading(&self) -> Option<usize> {
        self.owners.iter().position(|owner| owner.as_ref().is_some_and(|it| it.tenure.is_some()))
    }

    /// Makes the history end with `bytes`, under whichever leader there is. Returns that.
    fn commit(&mut self, bytes: &[u8]) -> usize {
        self.until(|cluster| {
            let leader = cluster.leading()?;
            let Owner { history, proposed, tenure, .. } = cluster.owner(leader);
            if proposed.is_empty() && !history.ends_with(bytes) {
                let [start, end] = [0, bytes.len()].map(|it| Offset((history.len() + it) as u64));
                tenure.as_ref()?.propose(start, end, bytes.into());
                proposed.extend(bytes);
            }
            history.ends_with(bytes).then_some(leader)
        })
    }

    /// Waits until every running node has this history, and has joined.
    #[track_caller]
    fn agree_on(&mut self, history: &[u8]) {
        self.until(|cluster| {
            let has_it = |owner: &Owner| {
                owner.history == history
                    && owner.node.status().iter().all(|it| it.role != Role::Joining)
            };
            cluster.owners.iter().flatten().all(has_it).then_some(())
        });
    }

    #[track_caller]
    fn stays_leaderless(&mut self) {
        let start = Instant::now();
        self.until(|cluster| {
            assert_eq!(cluster.leading(), None);
            (start.elapsed() > ELECTION_TIMEOUT * 4).then_some(())
        });
    }
}

#[test]
fn commits_outlive_their_leader_and_a_restart_of_all() {
    for holds in [Holds::Memory, Holds::Disk] {
        let mut cluster = Cluster::new(holds);
        let first = cluster.commit(b"one ");
        cluster.agree_on(b"one ");
        cluster.owners[first] = None;
        cluster.commit(b"two ");
        cluster.owners = Default::default();
        (0..3).for_each(|index| cluster.start(index, SECRET));
        assert_eq!(cluster.owner(first).node.forgot_after(), None);
        cluster.commit(b"three");
        cluster.agree_on(b"one two three");
    }
}

#[test]
fn a_leader_without_a_majority_commits_nothing_and_loses_its_tenure() {
    let mut cluster = Cluster::new(Holds::Memory);
    let leader = cluster.commit(b"one");
    let tenure = cluster.owner(leader).tenure.clone().unwrap();
    (0..3).filter(|&index| index != leader).for_each(|index| cluster.owners[index] = None);
    tenure.propose(Offset(3), Offset(6), b"two".into());
    cluster.until(|_| tenure.is_over().then_some(()));
    assert_eq!(tenure.committed(), Offset(3));
}

#[test]
fn an_emptied_node_catches_up_from_a_snapshot_of_several_frames() {
    let mut cluster = Cluster::new(Holds::Memory);
    let batches = [1, 2, 3, 4].map(|byte| vec![byte; 900_000]);
    batches.iter().for_each(|batch| _ = cluster.commit(batch));
    let history = batches.concat();
    cluster.agree_on(&history);
    // Part way through the last batch.
    let offset = history.len() - 5;
    for index in 0..3 {
        assert!(!cluster.owner(index).node.compact(Offset(u64::MAX), b"not committed"));
        assert!(cluster.owner(index).node.compact(Offset(offset as u64), &history[..offset]));
        cluster.until(|cluster| cluster.dir(index).join("snapshot").exists().then_some(()));
    }
    let emptied = (cluster.until(|cluster| cluster.leading()) + 1) % 3;
    cluster.owners[emptied] = None;
    std::fs::remove_dir_all(cluster.dir(emptied)).unwrap();
    cluster.start(emptied, SECRET);
    cluster.agree_on(&history);
    assert_eq!(cluster.owner(emptied).snapshots, 1);
}

/// The case that breaks Raft: two nodes hold a commit, one of them loses it, and it then votes
/// for the third.
#[test]
fn a_node_with_a_damaged_log_elects_nobody_who_lacks_a_commit() {
    let mut cluster = Cluster::new(Holds::Memory);
    let behind = (cluster.commit(b"one ") + 1) % 3;
    cluster.agree_on(b"one ");
    cluster.owners[behind] = None;
    let leader = cluster.commit(b"two ");
    cluster.commit(b"three ");
    let damaged = 3 - leader - behind;
    cluster.owners = Default::default();
    let log = cluster.dir(damaged).join(format!("{:020}.log", 0));
    let mut bytes = std::fs::read(&log).unwrap();
    let place = bytes.windows(4).position(|it| it == b"two ").unwrap();
    bytes[place] ^= 1;
    std::fs::write(log, bytes).unwrap();

    cluster.start(behind, SECRET);
    cluster.start(damaged, SECRET);
    assert_eq!(cluster.owner(damaged).node.forgot_after(), Some(Offset(0)));
    cluster.stays_leaderless();
    cluster.start(leader, SECRET);
    cluster.agree_on(b"one two three ");
}

#[test]
fn leadership_goes_where_it_is_handed() {
    let mut cluster = Cluster::new(Holds::Memory);
    cluster.commit(b"one ");
    cluster.agree_on(b"one ");
    let leader = cluster.until(|cluster| cluster.leading());
    let (heir, owner) = ((leader + 1) % 3, cluster.owner(leader));
    owner.tenure.as_ref().unwrap().end();
    let id = NodeId(heir as u8 + 1);
    assert_eq!(owner.node.hand_over(Some(id)).unwrap(), id);
    assert!(owner.node.hand_over(None).unwrap_err().to_string().contains("not the leader"));
    assert_eq!(cluster.commit(b"two"), heir);
}

#[test]
fn a_node_with_another_secret_is_told_nothing() {
    let mut cluster = Cluster::new(Holds::Memory);
    let stranger = (cluster.commit(b"one ") + 1) % 3;
    cluster.agree_on(b"one ");
    cluster.owners[stranger] = None;
    std::fs::remove_dir_all(cluster.dir(stranger)).unwrap();
    cluster.start(stranger, &SECRET.to_uppercase());
    let leader = cluster.commit(b"two");
    cluster.until(|cluster| {
        let problem = cluster.owner(leader).node.status().remove(stranger).problem?;
        let notices = &cluster.owner(stranger).notices;
        (problem.contains("secret") && notices.iter().any(|it| it.contains("secret"))).then_some(())
    });
    assert_eq!(cluster.owner(stranger).history, b"");
}
