//! The steps of FIX sessions that outlive their connections.

use insidequote_matching::{PortId, Reason, Refusal};
use insidequote_protocols::wire::{Sequence, Sink};

use super::chores::Chore;
use super::fix;
use super::speech::Speech;
use crate::engine::Engine;
use crate::engine::output::{Effects, Output};
use crate::record::{FixStep, Protocol, Stream};

impl Engine {
    /// A FIX port's next inbound number.
    pub(crate) fn expected(&self, port: PortId) -> Sequence {
        match &self.gateways.ports[port.index()].speech {
            Speech::Fix(fix) => Sequence::new(fix.expected),
            _ => Sequence::FIRST,
        }
    }

    pub(in crate::engine) fn take_fix_step(
        &mut self,
        port: PortId,
        step: FixStep,
        effects: &mut impl Effects,
    ) -> Result<(), Refusal> {
        let settings = self.directory.port(port).ok_or(Refusal::UnknownId)?;
        let gateway = &mut self.gateways.ports[port.index()];
        let Speech::Fix(session) = &mut gateway.speech else { return Err(Refusal::Mismatch) };
        let out = &mut Output { numbering: &mut self.numbering, effects };
        let is_broker = settings.protocol == Protocol::Broker;
        match step {
            FixStep::Append(message) => fix::send(port, out, |bytes| bytes.put(message.0)),
            FixStep::Expect(next) => {
                session.expected = next;
                gateway.guard.charge(out.now(), &settings.limits);
            }
            FixStep::Reset => {
                session.expected = Sequence::FIRST.get();
                out.restart(Stream::Port(port));
            }
            FixStep::LoggedOn { .. } | FixStep::Left if is_broker => {
                self.gateways.router.is_logged_on = step != FixStep::Left;
            }
            FixStep::LoggedOn { cancel_on_disconnect } => {
                session.cancel_on_disconnect =
                    cancel_on_disconnect && settings.protocol == Protocol::Pearl;
            }
            FixStep::Left => {
                let tickets = &gateway.tickets;
                for order in self.matcher.orders_of(port) {
                    if tickets.issued(order.id).is_some_and(|slot| tickets[slot].ends_with_logon) {
                        self.gateways.chores.push(Chore::Cancel(order, Reason::Disconnected));
                    }
                }
                self.do_chores(effects);
            }
            FixStep::Rejected(sequence) if is_broker => {
                return self.broker_rejected(Sequence::new(sequence), effects);
            }
            FixStep::Rejected(_) => {}
        }
        Ok(())
    }
}
