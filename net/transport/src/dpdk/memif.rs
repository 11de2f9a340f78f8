//! Both ends of a memif cable in one process.

use std::hash::{BuildHasher, RandomState};
use std::sync::Arc;
use std::time::Duration;

use super::device::Devices;
use super::{Eal, Port, PortConfig};
use crate::{Error, Link, MAX_FRAME_BYTES, Transmit};

const RING_FRAMES_LOG2: u32 = 10;
const LINK_TIMEOUT: Duration = Duration::from_secs(10);

impl Port {
    /// A memif server and its client, with the link up. Their socket has a random name and no
    /// file.
    ///
    /// The devices close when both ports are dropped: memif unmaps the rings as soon as one side
    /// closes, even under a thread that is polling the other.
    pub fn memif_pair(eal: &'static Eal, config: &PortConfig) -> Result<(Self, Self), Error> {
        let name = RandomState::new().hash_one(std::process::id());
        let arguments = |role: &str, number: u8| {
            format!(
                "net_memif_{name:016x}_{number},role={role},socket=insidequote-{name:016x},\
                 socket-abstract=yes,rsize={RING_FRAMES_LOG2},mac=02:00:00:00:00:0{number}"
            )
        };
        let mut devices = Devices::new(eal);
        let server = devices.start(&arguments("server", 1), config)?;
        let client = devices.start(&arguments("client", 2), config)?;
        let owner = Arc::new(devices);
        let mut server = Self::new(server, config, owner.clone());
        let mut client = Self::new(client, config, owner);
        server.wait_for_link(LINK_TIMEOUT)?;
        client.wait_for_link(LINK_TIMEOUT)?;
        touch_ring(&mut client, &mut server);
        touch_ring(&mut server, &mut client);
        Ok((server, client))
    }
}

/// Goes once round the ring, so that traffic meets no page fault.
fn touch_ring(from: &mut Port, to: &mut Port) {
    // A client offers its buffers to the server when it polls.
    to.receive(|_, _| {});
    for _ in 0..1 << RING_FRAMES_LOG2 {
        from.transmit(MAX_FRAME_BYTES, None, |frame| frame.fill(0));
        from.flush();
        to.receive(|_, _| {});
    }
}
