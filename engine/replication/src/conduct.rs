//! When a node joins, stands for election, claims a tenure and gives one up.
//!
//! openraft counts the votes and the commits. Its own timers are off, since its stable release has
//! no pre-vote, no check of the quorum and no transfer of leadership.

use std::collections::BTreeSet;
use std::io;
use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;
use std::time::{Duration, Instant};

use openraft::{ServerState, SnapshotPolicy};
use tokio::time::sleep;

use crate::cluster::Cluster;
use crate::machine::Event;
use crate::peer::{Call, Peers};
use crate::settings::Settings;
use crate::status::{Role, Standing};
use crate::store::without_office;
use crate::tenure::Tenure;
use crate::types::{Claim, Command, NodeId, Raft};

/// The heartbeats in an election timeout.
const BEATS: u32 = 10;
/// With `holds = memory`, the time between syncs of the log.
const SYNC_INTERVAL: Duration = Duration::from_millis(100);
/// For each step of a hand-over.
const STEP_TIMEOUT: Duration = Duration::from_secs(3);
const STEP_POLL_INTERVAL: Duration = Duration::from_millis(1);

/// Runs until something fails.
pub(crate) async fn run(cluster: &Cluster) -> io::Result<()> {
    let is_first = cluster.has_forgotten() && rejoin(cluster).await?;
    let raft = Raft::new(
        cluster.settings.id,
        Arc::new(raft_config(&cluster.settings)?),
        Peers(Arc::clone(&cluster.settings)),
        cluster.store.clone(),
        cluster.machine.clone(),
    );
    let raft = raft.await.map_err(io::Error::other)?;
    if is_first {
        raft.initialize(Settings::ids().collect::<BTreeSet<_>>())
            .await
            .map_err(io::Error::other)?;
        cluster.hear();
    }
    let raft = cluster.raft.get_or_init(|| raft);
    tokio::try_join!(lead(cluster, raft), stand(cluster, raft), sync(cluster)).map(drop)
}

fn raft_config(settings: &Settings) -> io::Result<openraft::Config> {
    // These three remain as the timeouts of calls, and as the time for which a follower that has
    // heard from its leader refuses to vote.
    let patience_ms = (settings.election_timeout * 3 / 4).as_millis() as u64;
    let config = openraft::Config {
        heartbeat_interval: patience_ms,
        election_timeout_min: patience_ms + 1,
        election_timeout_max: patience_ms + 2,
        enable_heartbeat: false,
        enable_elect: false,
        max_payload_entries: 4096,
        snapshot_policy: SnapshotPolicy::Never,
        max_in_snapshot_log_to_keep: settings.keep_batches,
        ..Default::default()
    };
    config.validate().map_err(io::Error::other)
}

/// Raft is safe only if no node forgets a vote or an entry. Whatever this one voted for or held,
/// the candidate or leader had saved first, so the other two between them know of it. It takes the
/// higher of their votes as its own, and the longer of their logs as its floor.
///
/// Returns whether it falls to this node to begin a new cluster.
async fn rejoin(cluster: &Cluster) -> io::Result<bool> {
    let (settings, mut said) = (&cluster.settings, BTreeSet::new());
    let others = loop {
        match cluster.survey(&Call::Join, settings.election_timeout).await {
            [(_, Ok(first)), (_, Ok(second))] => break [first, second],
            answers => {
                for (id, answer) in answers {
                    if let Some(why) = answer.err().filter(|why| said.insert((id, why.kind()))) {
                        let address = settings.address(id);
                        let notice = format!("waiting for node {id} at {address}: {why}");
                        cluster.machine.state().tell(Event::Notice(notice));
                    }
                }
            }
        }
        sleep(settings.election_timeout / 4).await;
    };
    let all = || others.into_iter().chain([cluster.standing()]);
    let (vote, floor) = (all().filter_map(|it| it.vote), all().filter_map(|it| it.last).max());
    let vote = vote.max_by_key(|vote| (vote.leader_id, vote.committed));
    floor.map(|floor| cluster.floor.set(floor));
    let vote = vote.map(|vote| without_office(vote, settings.id));
    cluster.store.files().ballot.change(|ballot| ballot.vote = vote)?;
    Ok(settings.id == NodeId(1) && floor.is_none() && vote.is_none())
}

async fn sync(cluster: &Cluster) -> io::Result<()> {
    loop {
        sleep(SYNC_INTERVAL).await;
        cluster.store.sync().await?;
    }
}

/// Keeps a tenure for as long as this node is Raft's leader and a majority answers it.
async fn lead(cluster: &Cluster, raft: &Raft) -> io::Result<()> {
    let (timeout, metrics) = (cluster.settings.election_timeout, raft.metrics());
    // The term of the latest tenure, and the last moment at which that was seen to run.
    let mut held: Option<(u64, Instant)> = None;
    loop {
        let now = metrics.borrow().clone();
        now.running_state.map_err(io::Error::other)?;
        let is_leader = now.state == ServerState::Leader;
        let silence = now.millis_since_quorum_ack.map(Duration::from_millis);
        let has_quorum = is_leader && silence.is_some_and(|silence| silence < timeout * 3 / 2);
        let held_now = held.filter(|&(term, _)| term == now.current_term);
        // An owner that ended its tenure is given time to hand over or stop.
        let is_resting = cluster.is_handing_over.load(Relaxed)
            || held_now.is_some_and(|(_, seen)| seen.elapsed() < timeout);
        let tenure = cluster.machine.state().tenure.clone().filter(|it| !it.is_over());
        match tenure {
            Some(_) if has_quorum && held_now.is_some() => {
                held = Some((now.current_term, Instant::now()));
            }
            Some(tenure) => drop(tenure.end()),
            None if has_quorum && !is_resting => {
                let claim = getrandom::u64().map_err(|error| io::Error::other(error.to_string()));
                let claim = Claim(claim?);
                cluster.machine.state().tenure = Some(Tenure::new(claim, raft.clone()));
                held = Some((now.current_term, Instant::now()));
                raft.client_write_ff(Command::Claim(claim)).await.map_err(io::Error::other)?;
            }
            None => {}
        }
        // A leader with a majority has no reason to stand, or to help another.
        if has_quorum {
            cluster.hear();
        }
        // Only a leader sends it. Any node notices here if its Raft has ended.
        raft.trigger().heartbeat().await.map_err(io::Error::other)?;
        sleep(timeout / BEATS).await;
    }
}

/// Stands only when it can win, so that a node that was cut off does not unseat a sound leader.
async fn stand(cluster: &Cluster, raft: &Raft) -> io::Result<()> {
    let (id, timeout) = (cluster.settings.id, cluster.settings.election_timeout);
    let may_stand = || {
        let is_leader = raft.metrics().borrow().state == ServerState::Leader;
        !(is_leader || cluster.has_heard_within(timeout) || cluster.has_forgotten())
    };
    loop {
        sleep(timeout / BEATS / 2).await;
        let last = cluster.store.files().last();
        if cluster.has_forgotten() && last.is_some() && last.as_ref() >= cluster.floor.get() {
            cluster.store.files().remember()?;
        }
        if !may_stand() {
            continue;
        }
        let answers = cluster.survey(&Call::Standing, timeout / 4).await;
        let others = || answers.iter().filter_map(|(id, it)| Some((*id, it.as_ref().ok()?)));
        let is_led = |it: &Standing| matches!(it.role, Role::Leader | Role::Follower);
        // The longest log stands, and of equal ones the lowest number.
        let is_better = |other, it: &Standing| {
            it.last > last || (it.last == last && other < id && it.role != Role::Joining)
        };
        let can_win = others().count() > 0
            && others().all(|(other, it)| !is_led(it) && !is_better(other, it));
        if can_win && may_stand() {
            cluster.hear();
            raft.trigger().elect().await.map_err(io::Error::other)?;
        }
    }
}

/// Makes `wanted`, or else the follower that is furthest on, the leader.
pub(crate) async fn hand_over(cluster: &Cluster, wanted: Option<NodeId>) -> Result<NodeId, String> {
    let (id, vote) = (cluster.settings.id, cluster.standing().vote);
    let vote = vote.filter(|vote| vote.committed && vote.leader_id.node_id == id);
    let vote = vote.ok_or(format!("node {id} is not the leader"))?;
    if wanted == Some(id) {
        return Err(format!("node {id} is the leader already"));
    }
    let answers = cluster.survey(&Call::Standing, cluster.settings.election_timeout).await;
    let fit = answers.into_iter().filter_map(|(other, answer)| {
        let answer = answer.ok().filter(|it| it.role == Role::Follower)?;
        wanted.is_none_or(|wanted| wanted == other).then_some((answer.applied, other))
    });
    let (_, heir) = fit.max().ok_or_else(|| match wanted {
        Some(wanted) => format!("node {wanted} is not following"),
        None => "no node is following".into(),
    })?;
    // Members would otherwise wait while the heir's owner catches up.
    let (ask, committed) = (
        async |call| cluster.ask(heir, &call, STEP_TIMEOUT).await.ok(),
        cluster.standing().committed,
    );
    if !soon(async || ask(Call::Standing).await.is_some_and(|it| it.applied >= committed)).await {
        return Err(format!("node {heir} is too far behind"));
    }
    if cluster.is_handing_over.swap(true, Relaxed) {
        return Err("another hand-over is under way".into());
    }
    let has_moved = async {
        // The heir needs this node's vote, which it withholds for a while after its own election.
        if let Some(raft) = cluster.raft.get()
            && let Ok(Some(elected)) = raft.with_raft_state(|it| it.vote_last_modified()).await
        {
            tokio::time::sleep_until(elected + cluster.settings.election_timeout).await;
        }
        let tenure = cluster.machine.state().tenure.clone();
        if let Some(tenure) = tenure {
            tenure.ask_back();
            soon(async || tenure.is_over()).await;
            tenure.end();
        }
        let is_level = |it: Standing| it.last == cluster.standing().last;
        soon(async || ask(Call::Standing).await.is_some_and(is_level)).await
            && ask(Call::Stand(vote)).await.is_some()
            && soon(async || ask(Call::Standing).await.is_some_and(|it| it.role == Role::Leader))
                .await
    };
    let has_moved = has_moved.await;
    cluster.is_handing_over.store(false, Relaxed);
    has_moved.then_some(heir).ok_or(format!("node {heir} did not take over in time"))
}

async fn soon(is_so: impl AsyncFn() -> bool) -> bool {
    let wait = async {
        while !is_so().await {
            sleep(STEP_POLL_INTERVAL).await;
        }
    };
    tokio::time::timeout(STEP_TIMEOUT, wait).await.is_ok()
}
