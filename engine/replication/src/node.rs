//! A running node, as its owner sees it.

use std::fs::{DirBuilder, File};
use std::io;
use std::os::unix::fs::DirBuilderExt;
use std::sync::Arc;
use std::sync::atomic::Ordering;
use std::sync::mpsc::{self, Receiver};
use std::thread::{self, JoinHandle};

use tokio::runtime::{Builder, Handle};
use tokio::sync::oneshot;

use crate::cluster::Cluster;
use crate::machine::{Event, Machine};
use crate::settings::{Error, Settings};
use crate::status::Report;
use crate::store::Store;
use crate::tenure::Tenure;
use crate::types::{NodeId, Offset};
use crate::{conduct, server};

/// One node of a cluster. Its methods are for any thread. Dropping it stops it.
pub struct Node {
    cluster: Arc<Cluster>,
    runtime: Handle,
    thread: Option<(oneshot::Sender<()>, JoinHandle<()>)>,
    forgot_after: Option<Offset>,
    _lock: File,
}

impl Node {
    /// Reads the node's files and starts its thread, which inherits the caller's CPU affinity.
    pub fn start(settings: Settings) -> Result<(Self, Receiver<Event>), Error> {
        if !Settings::ids().any(|id| id == settings.id) {
            return Err(Error::NoSuchNode(settings.id));
        }
        let (address, dir) = (settings.address(settings.id), settings.dir.clone());
        let (files, stopped) = (
            |cause| Error::Files { dir: dir.clone(), cause },
            |cause: io::Error| Error::Stopped(cause.to_string()),
        );
        let _lock = lock(&settings).map_err(files)?;
        let runtime = Builder::new_current_thread().enable_all().build().map_err(stopped)?;
        let listener = runtime.block_on(tokio::net::TcpListener::bind(address));
        let listener = listener.map_err(|cause| Error::Listen { address, cause })?;
        let (sender, events) = mpsc::channel();
        let machine = Machine::open(dir.clone(), sender).map_err(files)?;
        let snapshot = machine.state().snapshot.clone();
        let store = Store::open(&settings, snapshot.as_ref().and_then(|it| it.mark.entry));
        let cluster = Arc::new(Cluster::new(Arc::new(settings), store.map_err(files)?, machine));
        let forgot_after =
            cluster.has_forgotten().then(|| snapshot.map(|it| it.offset).unwrap_or_default());

        let ((stop, stopping), handle) = (oneshot::channel(), runtime.handle().clone());
        runtime.spawn(server::listen(Arc::clone(&cluster), listener));
        let shared = Arc::clone(&cluster);
        let work = move || runtime.block_on(run(&shared, stopping));
        let thread = thread::Builder::new().name("replication".into()).spawn(work);
        let thread = Some((stop, thread.map_err(stopped)?));
        Ok((Self { cluster, runtime: handle, thread, forgot_after, _lock }, events))
    }

    /// If the node started without all that it once held, the offset up to which it can vouch for
    /// its owner's state. The owner must discard the rest: the cluster may have lost it too.
    pub fn forgot_after(&self) -> Option<Offset> {
        self.forgot_after
    }

    /// Says how far the owner has got, for the status.
    pub fn applied(&self, offset: Offset) {
        self.cluster.applied.store(offset.0, Ordering::Relaxed);
    }

    /// The end of the last batch that this node knows to be committed.
    pub fn committed(&self) -> Offset {
        self.cluster.machine.state().now.end
    }

    /// The node's tenure, if it leads.
    pub fn tenure(&self) -> Option<Tenure> {
        self.cluster.machine.state().leading().cloned()
    }

    /// Gives the owner's state at `offset`, so that the log before it can go. Returns `false`,
    /// and does nothing, if that is not known to be committed or the node has a later snapshot.
    pub fn compact(&self, offset: Offset, state: &[u8]) -> bool {
        let raft = self.cluster.raft.get().filter(|_| self.cluster.machine.offer(offset, state));
        raft.is_some_and(|raft| self.runtime.block_on(raft.trigger().snapshot()).is_ok())
    }

    /// Asks every node how it stands.
    pub fn status(&self) -> Vec<Report> {
        self.runtime.block_on(self.cluster.reports())
    }

    /// Has this node's tenure given back, and waits until `to`, or any follower, has one.
    pub fn hand_over(&self, to: Option<NodeId>) -> Result<NodeId, Error> {
        if let Some(to) = to.filter(|&to| !Settings::ids().any(|id| id == to)) {
            return Err(Error::NoSuchNode(to));
        }
        self.runtime.block_on(conduct::hand_over(&self.cluster, to)).map_err(Error::HandOver)
    }
}

impl Drop for Node {
    fn drop(&mut self) {
        if let Some((stop, thread)) = self.thread.take() {
            drop(stop);
            thread.join().ok();
        }
    }
}

fn lock(settings: &Settings) -> io::Result<File> {
    DirBuilder::new().recursive(true).mode(0o700).create(&settings.dir)?;
    let dir = File::open(&settings.dir)?;
    dir.try_lock().map_err(|_| io::Error::other("another node is running there"))?;
    Ok(dir)
}

async fn run(cluster: &Cluster, mut stopping: oneshot::Receiver<()>) {
    let failure = tokio::select! {
        ended = conduct::run(cluster) => ended.err(),
        _ = &mut stopping => None,
    };
    cluster.machine.state().tenure.take().as_ref().map(Tenure::end);
    if let Some(raft) = cluster.raft.get() {
        raft.shutdown().await.ok();
    }
    match failure {
        // If this fails, the ballot still says that the log may not be synced.
        None => drop(cluster.store.close()),
        Some(failure) => {
            cluster.machine.state().tell(Event::Failure(failure.to_string()));
            // The owner's calls need the runtime for as long as it has the node.
            stopping.await.ok();
        }
    }
}
