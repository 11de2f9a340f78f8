//! The rings between the operator's threads and the shard. What crosses them owns no memory.

use std::sync::{Mutex, PoisonError};
use std::time::{Duration, Instant};

use rtrb::{Consumer, Producer, RingBuffer};

const POLL_INTERVAL: Duration = Duration::from_micros(500);
/// A close of a million orders takes seconds.
const PATIENCE: Duration = Duration::from_secs(10);

pub(crate) fn pair<Q, A>() -> (Caller<Q, A>, Callee<Q, A>) {
    let ((ask, asked), (answer, answered)) = (RingBuffer::new(1), RingBuffer::new(1));
    (Caller(Mutex::new(Ends { ask, answered, is_owed: false })), Callee { asked, answer })
}

/// Why there is no answer.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub(crate) enum Silence {
    #[error("the shard is stuck or has stopped; nothing was done")]
    NotAsked,
    #[error("the shard has not answered, and may still do it: ask for its status")]
    Unanswered,
}

/// The operator's end. One question is out at a time.
pub(crate) struct Caller<Q, A>(Mutex<Ends<Q, A>>);

struct Ends<Q, A> {
    ask: Producer<Q>,
    answered: Consumer<A>,
    /// An answer is still to come, perhaps for a caller who gave up.
    is_owed: bool,
}

impl<Q, A> Caller<Q, A> {
    pub(crate) fn call(&self, question: Q) -> Result<A, Silence> {
        let deadline = Instant::now() + PATIENCE;
        let mut ends = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        if ends.is_owed {
            ends.wait(deadline).ok_or(Silence::NotAsked)?;
        }
        ends.ask.push(question).map_err(|_| Silence::NotAsked)?;
        ends.is_owed = true;
        ends.wait(deadline).ok_or(Silence::Unanswered)
    }
}

impl<Q, A> Ends<Q, A> {
    fn wait(&mut self, deadline: Instant) -> Option<A> {
        loop {
            let is_last_look = self.answered.is_abandoned() || Instant::now() >= deadline;
            let answer = self.answered.pop().ok();
            self.is_owed = answer.is_none();
            if answer.is_some() || is_last_look {
                return answer;
            }
            std::thread::sleep(POLL_INTERVAL);
        }
    }
}

/// The shard's end.
pub(crate) struct Callee<Q, A> {
    asked: Consumer<Q>,
    answer: Producer<A>,
}

impl<Q, A> Callee<Q, A> {
    pub(crate) fn question(&mut self) -> Option<Q> {
        self.asked.pop().ok()
    }

    /// There is room, since the caller takes each answer before it asks again.
    pub(crate) fn answer(&mut self, answer: A) {
        self.answer.push(answer).ok();
    }
}
