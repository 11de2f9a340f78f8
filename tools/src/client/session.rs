//! Carrying out statements, and printing what comes back.

use std::time::{Duration, Instant};

use anyhow::{Context, Result, ensure};
use insidequote_protocols::ouch5::{AccountQuery, Encoded, Options, Outbound, UserRefNum};
use insidequote_protocols::wire::Sequence;

use super::blotter::Blotter;
use super::link::{Door, Link, PATIENCE};
use super::reply::Reply;
use super::script::Statement;
use crate::output::Output;

/// Past the end of any stream, so that nothing is replayed.
const END: Sequence = Sequence::new(i64::MAX.cast_unsigned());

pub(super) enum Step {
    Send(Encoded),
    Wait(Duration),
}

pub(super) struct Session {
    link: Link,
    blotter: Blotter,
    output: Output,
    /// The first message to print, the first of this login's own, and the next to come.
    from: Sequence,
    fresh: Sequence,
    next: Sequence,
}

impl Session {
    /// Logs in twice. The first login asks for the next number, and so finds where the stream
    /// ends; the second reads the stream up to there, for the names of the port's orders.
    pub(super) fn open(door: &Door, from: Option<Sequence>, output: Output) -> Result<Self> {
        let (link, blotter) = (Link::open(door, END)?, Blotter::default());
        let mut session = Self { link, blotter, output, from: END, fresh: END, next: END };
        session.blotter.next_number = session.settle()?;
        let Self { link, blotter, output, next: fresh, .. } = session;
        link.close();
        let link = Link::open(door, Sequence::FIRST)?;
        let from = from.unwrap_or(fresh);
        let mut session = Self { link, blotter, output, from, fresh, next: Sequence::FIRST };
        session.until(|session, _| (session.next >= fresh).then_some(()))?;
        Ok(session)
    }

    /// Numbers an order, or finds the one that is meant. Nothing is sent yet.
    pub(super) fn prepare(&mut self, statement: Statement) -> Result<Step> {
        Ok(Step::Send(match statement {
            Statement::Enter(ticket) => self.blotter.enter(*ticket)?,
            Statement::Cancel { name, leave } => self.blotter.cancel(name, leave)?,
            Statement::Replace { name, quantity, limit } => {
                self.blotter.replace(name, quantity, limit)?
            }
            Statement::Wait(time) => return Ok(Step::Wait(time)),
        }))
    }

    pub(super) fn perform(&mut self, step: &Step) -> Result<()> {
        match step {
            Step::Send(message) => self.link.send(message),
            Step::Wait(time) => {
                let start = Instant::now();
                while start.elapsed() < *time {
                    self.listen()?;
                }
                Ok(())
            }
        }
    }

    /// Prints a message if one comes within a moment. Gives the answer to an Account Query.
    pub(super) fn listen(&mut self) -> Result<Option<UserRefNum>> {
        let Some((sequence, bytes)) = self.link.next()? else {
            return self.output.flush().map(|()| None);
        };
        self.next = sequence.next();
        let parsed = Outbound::parse(&bytes).with_context(|| format!("message {sequence}"))?;
        if let Outbound::AccountQueryResponse(reply) = parsed.message {
            return Ok(Some(reply.next_user_ref_num));
        }
        let channel = parsed.appendage.usable_options().user_ref_idx;
        if sequence < self.fresh && channel.is_none_or(|channel| channel.get() == 0) {
            self.blotter.recall(&parsed.message);
        }
        if sequence >= self.from {
            self.output.print(&Reply::new(sequence, &parsed, &self.blotter))?;
        }
        Ok(None)
    }

    pub(super) fn close(mut self) -> Result<()> {
        self.settle()?;
        self.link.close();
        self.output.flush()
    }

    /// The venue answers in order, so the answer to an Account Query follows all others.
    fn settle(&mut self) -> Result<UserRefNum> {
        self.link.send(&AccountQuery {}.to_bytes(&Options::NONE))?;
        self.until(|_, answer| answer)
    }

    fn until<T>(&mut self, done: impl Fn(&Self, Option<UserRefNum>) -> Option<T>) -> Result<T> {
        let mut last_heard = (self.next, Instant::now());
        loop {
            let answer = self.listen()?;
            if let Some(result) = done(self, answer) {
                return Ok(result);
            }
            if self.next != last_heard.0 {
                last_heard = (self.next, Instant::now());
            }
            ensure!(last_heard.1.elapsed() < PATIENCE, "the venue has stopped answering");
        }
    }
}
