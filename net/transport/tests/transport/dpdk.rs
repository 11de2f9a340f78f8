//! The contract over real memif, and DPDK's set-up.

use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};
use std::{fs, thread};

use insidequote_transport::dpdk::{Eal, Port, PortConfig};
use insidequote_transport::{Config, Link, Stack, Transmit, Transport};

use crate::conformance::{as_test, unicast_cases};
use crate::rig::{Rig, config, stacks};

pub(crate) fn eal() -> &'static Eal {
    Eal::init(Eal::DEFAULT_ARGUMENTS).unwrap()
}

/// DPDK's default memory holds only so many pools, so tests take turns.
fn pair() -> (MutexGuard<'static, ()>, Port, Port) {
    static TURN: Mutex<()> = Mutex::new(());
    let turn = TURN.lock().unwrap_or_else(PoisonError::into_inner);
    let (server, client) = Port::memif_pair(eal(), &PortConfig::default()).unwrap();
    (turn, server, client)
}

fn memif(config: &Config) -> Rig<Stack<Port>, Stack<Port>> {
    let (turn, server, client) = pair();
    let mut rig = stacks(server, client, config);
    rig.network = Box::new(move || _ = &turn);
    rig
}

unicast_cases!(as_test, memif);
as_test!(a_group_hears_only_its_own, memif);

#[test]
fn nothing_is_allocated() {
    crate::allocation::assert_none(memif(&config()));
}

#[test]
fn a_full_ring_pushes_back_and_loses_nothing() {
    let mut rig = memif(&config());
    let group = crate::rig::GROUP;
    rig.server.net.join(group).unwrap();
    let socket = rig.client.net.bind(0).unwrap();
    let numbers = (0..100_000u32).map(u32::to_be_bytes);
    let sent: Vec<_> = numbers.take_while(|it| rig.client.net.send_to(socket, group, it)).collect();
    assert!((1000..2000).contains(&sent.len()));
    rig.until(|it| it.server.datagrams.len() == sent.len());
    assert!(rig.server.datagrams.iter().map(|it| &it.2[..]).eq(&sent));
}

#[test]
fn a_port_outlives_a_peer_on_another_thread() {
    let (_turn, mut server, mut client) = pair();
    let echo = thread::spawn(move || {
        let (start, mut echoed) = (Instant::now(), 0);
        while echoed == 0 && start.elapsed() < Duration::from_secs(30) {
            echoed += server.receive(|reply, frame| {
                reply.transmit(frame.bytes.len(), None, |out| out.copy_from_slice(frame.bytes));
            });
            server.flush();
        }
    });
    assert!(client.transmit(60, None, |out| out.fill(7)));
    client.flush();
    echo.join().unwrap();
    client.wait_for_link(Duration::ZERO).unwrap();
    assert_eq!(client.receive(|_, frame| assert_eq!(frame.bytes, [7; 60])), 1);
}

#[test]
fn closed_pairs_give_their_ports_and_memory_back() {
    // More than DPDK has of either.
    for _ in 0..20 {
        let (_turn, server, client) = pair();
        assert_ne!(server.mac(), client.mac());
    }
}

#[test]
fn start_up_leaves_the_callers_cores_alone() {
    let cores = || {
        let status = fs::read_to_string("/proc/thread-self/status").unwrap();
        status.lines().find(|line| line.starts_with("Cpus_allowed:")).unwrap().to_owned()
    };
    // Only the first call in a process starts DPDK.
    if crate::namespace::rerun("dpdk::start_up_leaves_the_callers_cores_alone", &["env"]) {
        let before = cores();
        eal();
        assert_eq!(cores(), before);
    }
}

#[test]
fn errors_name_the_cause_and_the_fix() {
    let (_turn, ..) = pair();
    let open = |arguments: &str| Port::open(eal(), arguments, &PortConfig::default());
    let message = |arguments: &str| open(arguments).err().unwrap().to_string();
    assert!(message("net_nonesuch0").contains("such as net_memif0"));
    assert!(message("").contains("such as net_memif0"));
    let socket = format!("socket=insidequote-test-{}", std::process::id());
    assert!(
        message(&format!("net_memif1,role=client,{socket}")).contains("role=server side first")
    );

    let arguments = format!("net_memif0,role=server,{socket}");
    let server = open(&arguments).unwrap();
    assert!(message(&arguments).contains("has it open"));
    let down = server.wait_for_link(Duration::ZERO).unwrap_err();
    assert!(down.to_string().contains("start the other side"));
    let again = Eal::init(&["--no-huge"]).err().unwrap();
    assert!(again.to_string().contains("once in a process"));
}
