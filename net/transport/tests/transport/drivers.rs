//! The contract over the drivers that need no DPDK.

use std::net::Ipv4Addr;

use insidequote_transport::{Config, Kernel, Link, MemoryLink, Stack, Transmit};

use crate::conformance::{as_test, stream_cases, unicast_cases};
use crate::rig::{Rig, Side, roomier, stacks};

pub(crate) type MemoryRig = Rig<Stack<MemoryLink>, Stack<MemoryLink>>;

pub(crate) fn kernel(address: Ipv4Addr, config: &Config) -> Side<Kernel> {
    Side::new(Kernel::new(&Config { address, ..config.clone() }).unwrap(), address)
}

pub(crate) fn loopback(config: &Config) -> Rig<Kernel, Kernel> {
    let side = |config| kernel(Ipv4Addr::LOCALHOST, config);
    Rig::new(side(config), side(&roomier(config)))
}

pub(crate) fn memory(config: &Config) -> MemoryRig {
    let (server, client) = MemoryLink::pair();
    stacks(server, client, config)
}

/// Two stacks joined by a switch that shows `meddle` the frames held for each direction, and
/// forwards those that it returns.
pub(crate) fn switched(
    config: &Config,
    mut meddle: impl FnMut(&mut Vec<Vec<u8>>) -> Vec<Vec<u8>> + 'static,
) -> MemoryRig {
    let ((server, left), (right, client)) = (MemoryLink::pair(), MemoryLink::pair());
    let mut rig = stacks(server, client, config);
    let (mut ports, mut held) = ([left, right], [Vec::new(), Vec::new()]);
    rig.network = Box::new(move || {
        for from in 0..2 {
            while ports[from].receive(|_, frame| held[from].push(frame.bytes.to_vec())) > 0 {}
            for frame in meddle(&mut held[from]) {
                ports[1 - from].transmit(frame.len(), None, |out| out.copy_from_slice(&frame));
            }
        }
    });
    rig
}

/// Loses, repeats and delays one frame in ten each.
fn lossy(config: &Config, seed: u64) -> MemoryRig {
    println!("seed {seed}");
    let mut random = fastrand::Rng::with_seed(seed);
    switched(config, move |held| {
        let mut forwarded = Vec::new();
        for frame in std::mem::take(held) {
            match random.u8(..10) {
                0 => {}
                1 => held.push(frame),
                2 => {
                    held.push(frame.clone());
                    forwarded.push(frame);
                }
                _ => forwarded.push(frame),
            }
        }
        forwarded
    })
}

mod kernel_on_loopback {
    use super::*;
    unicast_cases!(as_test, loopback);
}

mod stack_in_memory {
    use super::*;
    unicast_cases!(as_test, memory);
    as_test!(a_group_hears_only_its_own, memory);
}

mod stack_on_a_lossy_link {
    use super::*;

    macro_rules! with_seeds {
        ($case:ident, $rig:expr) => {
            #[test]
            fn $case() {
                for seed in 0..25 {
                    crate::conformance::$case(|config| $rig(config, seed));
                }
            }
        };
    }
    stream_cases!(with_seeds, lossy);
}
