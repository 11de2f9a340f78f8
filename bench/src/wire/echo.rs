//! The floor: a frame sent straight back, with no protocol at either end.

use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

use anyhow::{Result, ensure};
use insidequote_transport::{Link, Transmit};

use super::lane::{Client, PAUSE, Server};

/// An Enter Order in our UDP framing is about this long.
const FRAME: [u8; 120] = [0x5A; 120];

pub(super) struct Pinger<L>(L);

pub(super) fn echo<L: Link + Send + 'static>(mut near: L, far: L) -> (Server, Pinger<L>) {
    let server = move |stop: &AtomicBool| {
        while !stop.load(Ordering::Relaxed) {
            near.receive(|reply, frame| {
                reply.transmit(frame.bytes.len(), None, |out| out.copy_from_slice(frame.bytes));
            });
            near.flush();
        }
    };
    (Box::new(server), Pinger(far))
}

impl<L: Link + Send> Client for Pinger<L> {
    fn prepare(&mut self) -> Result<()> {
        Ok(())
    }

    fn round_trip(&mut self) -> Result<Duration> {
        let start = Instant::now();
        ensure!(
            self.0.transmit(FRAME.len(), None, |out| out.copy_from_slice(&FRAME)),
            "the link is full"
        );
        self.0.flush();
        while self.0.receive(|_, _| {}) == 0 {}
        let time = start.elapsed();
        while start.elapsed() < time + PAUSE {
            self.0.receive(|_, _| {});
        }
        Ok(time)
    }
}
