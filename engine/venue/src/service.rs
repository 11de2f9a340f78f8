//! One request and one answer on each connection, away from the shard's thread.
//!
//! The threads, the request's size and the client's time are all bounded, so no client can take
//! more than a share of the service, or keep it.

use std::io::{self, Read, Write};
use std::net::Shutdown;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::thread::{self, JoinHandle};
use std::time::{Duration, Instant};

use socket2::Socket;

const THREADS: usize = 4;
const MAX_REQUEST_BYTES: usize = 8 * 1024;
/// For the whole request, and again for the whole answer.
const PATIENCE: Duration = Duration::from_secs(2);
/// After a failure to accept, such as for want of file descriptors.
const PAUSE: Duration = Duration::from_millis(50);

/// Stops when dropped.
pub(crate) struct Service {
    door: Arc<Door>,
    threads: Vec<JoinHandle<()>>,
}

struct Door {
    listener: Socket,
    is_closed: AtomicBool,
}

impl Service {
    /// `answer` is given each request without its `ending`. The threads inherit the caller's cores.
    pub(crate) fn start(
        name: &str,
        listener: Socket,
        ending: &'static [u8],
        answer: impl Fn(&[u8]) -> String + Send + Sync + 'static,
    ) -> io::Result<Self> {
        let (door, answer) = (Door { listener, is_closed: false.into() }, Arc::new(answer));
        let mut service = Self { door: Arc::new(door), threads: Vec::new() };
        for _ in 0..THREADS {
            let (door, answer) = (Arc::clone(&service.door), Arc::clone(&answer));
            service.threads.push(thread::Builder::new().name(name.into()).spawn(move || {
                loop {
                    match door.listener.accept() {
                        _ if door.is_closed.load(Ordering::Acquire) => return,
                        // A client that fails has only itself to tell.
                        Ok((client, _)) => drop(converse(&client, ending, &*answer)),
                        Err(_) => thread::sleep(PAUSE),
                    }
                }
            })?);
        }
        Ok(service)
    }
}

impl Drop for Service {
    fn drop(&mut self) {
        self.door.is_closed.store(true, Ordering::Release);
        // This wakes every thread that waits to accept.
        self.door.listener.shutdown(Shutdown::Both).ok();
        for thread in self.threads.drain(..) {
            thread.join().ok();
        }
    }
}

fn converse(
    mut client: &Socket,
    ending: &[u8],
    answer: impl Fn(&[u8]) -> String,
) -> io::Result<()> {
    // The system takes a timeout of zero for none at all.
    let left = |start: Instant| match PATIENCE.checked_sub(start.elapsed()) {
        Some(left) => Ok(Some(left + Duration::from_millis(1))),
        None => Err(io::ErrorKind::TimedOut),
    };
    let (mut request, mut filled, start) = ([0; MAX_REQUEST_BYTES], 0, Instant::now());
    let end = loop {
        if let Some(end) = request[..filled].windows(ending.len()).position(|it| it == ending) {
            break end;
        }
        client.set_read_timeout(left(start)?)?;
        // A request that has filled the buffer reads as nothing, too.
        match client.read(&mut request[filled..])? {
            0 => return Err(io::ErrorKind::UnexpectedEof.into()),
            count => filled += count,
        }
    };
    let (answer, start) = (answer(&request[..end]), Instant::now());
    let mut unsent = answer.as_bytes();
    while !unsent.is_empty() {
        client.set_write_timeout(left(start)?)?;
        unsent = &unsent[client.write(unsent)?..];
    }
    Ok(())
}
