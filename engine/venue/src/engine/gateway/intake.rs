//! The engine's inputs that concern order entry.

use insidequote_matching::{Command, Event, NewOrder, PortId, Reason, Refusal, Side, Timestamp};

use super::asking::Asking;
use super::speech::Speech;
use crate::engine::Engine;
use crate::engine::output::{Effects, Output};
use crate::record::{BrokenTrade, Control, Protocol};

impl Engine {
    /// Why no port takes new orders, if none does.
    pub fn orders_stopped(&self) -> Option<Reason> {
        self.gateways.stopped
    }

    /// Whether the operator has disabled a port.
    pub fn is_port_disabled(&self, port: PortId) -> bool {
        self.gateways.ports.get(port.index()).is_some_and(|it| it.guard.disabled_by_operator)
    }

    /// Whether a port is so far over its rate that it should not be listened to.
    #[inline]
    pub(crate) fn is_flooding(&self, port: PortId, now: Timestamp) -> bool {
        self.gateways.ports[port.index()].guard.is_flooding(now.max(self.numbering.now))
    }

    #[inline]
    pub(in crate::engine) fn take_message(
        &mut self,
        port: PortId,
        message: &[u8],
        effects: &mut impl Effects,
    ) -> Result<(), Refusal> {
        // What is already due must not come between a request and its answer, or end the order
        // that the gateway is about to look up.
        if self.matcher.next_deadline().is_some_and(|due| due <= self.numbering.now) {
            self.run(&Command::Tick, effects)?;
        }
        let settings = self.directory.port(port).ok_or(Refusal::UnknownId)?;
        let gateway = &mut self.gateways.ports[port.index()];
        if let (Protocol::Broker, Speech::Fix(fix)) = (settings.protocol, &mut gateway.speech) {
            let (_, message) = fix.take(message).ok_or(Refusal::Mismatch)?;
            return self.take_from_broker(&message, effects);
        }
        gateway.guard.charge(self.numbering.now, &settings.limits);
        let asking = &mut Asking {
            port,
            settings,
            is_copied: gateway.copy.is_some(),
            matcher: &self.matcher,
            directory: &self.directory,
            tickets: &mut gateway.tickets,
            guard: &mut gateway.guard,
            chores: &mut self.gateways.chores,
            notes: &mut gateway.notes,
            out: Output { numbering: &mut self.numbering, effects },
        };
        let mut command = gateway.speech.translate(message, asking);
        let result = command.as_mut().map_or(Ok(()), |command| self.carry_out(command, effects));
        self.do_chores(effects);
        let out = &mut Output { numbering: &mut self.numbering, effects };
        self.gateways.of(port).conclude(&self.directory, out);
        result
    }

    #[inline]
    fn carry_out(
        &mut self,
        command: &mut Command,
        effects: &mut impl Effects,
    ) -> Result<(), Refusal> {
        let (new, original) = match command {
            Command::Enter(new) => (new, None),
            Command::Replace { original, replacement } => (replacement, Some(*original)),
            _ => return self.run(command, effects),
        };
        new.terms.routable &= self.gateways.router.broker.is_some();
        self.gateways.of(new.key.port).expect(new, original);
        let Err(reason) = self.screen(new, original.is_none()) else {
            return self.run(command, effects);
        };
        // The matcher is never asked, so the journal has the event without a command.
        let event = Event::Rejected { order: new.key, reason };
        effects.event(&event);
        let out = &mut Output { numbering: &mut self.numbering, effects };
        self.gateways.of(new.key.port).report(new.key, &event, &self.directory, out);
        Ok(())
    }

    #[inline]
    fn screen(&self, new: &NewOrder, adds_one: bool) -> Result<(), Reason> {
        let port = new.key.port;
        let gateway = &self.gateways.ports[port.index()];
        let limits = &self.directory.ports()[port.index()].limits;
        self.gateways.stopped.map_or(Ok(()), Err)?;
        gateway.guard.check(self.numbering.now, new, limits, &self.matcher, &self.directory)?;
        let is_reached = |most: u32| self.matcher.open_orders(port) >= most as usize;
        let is_full = limits.open_orders.is_some_and(is_reached) || !gateway.tickets.has_room();
        if adds_one && is_full { Err(Reason::OpenOrderLimit) } else { Ok(()) }
    }

    pub(in crate::engine) fn control(
        &mut self,
        control: Control,
        effects: &mut impl Effects,
    ) -> Result<(), Refusal> {
        match control {
            Control::DisablePort { port, cancel } => {
                self.set_disabled(port, true)?;
                if cancel {
                    self.run(&Command::CancelAll { port, reason: Reason::Supervisory }, effects)?;
                }
            }
            Control::EnablePort { port } => self.set_disabled(port, false)?,
            Control::StopOrders(reason) => self.gateways.stopped = Some(reason),
            Control::ResumeOrders => self.gateways.stopped = None,
            Control::BreakTrade(trade) => self.break_trade(&trade, effects)?,
        }
        Ok(())
    }

    fn set_disabled(&mut self, port: PortId, disabled: bool) -> Result<(), Refusal> {
        let gateway = self.gateways.ports.get_mut(port.index()).ok_or(Refusal::UnknownId)?;
        gateway.guard.disabled_by_operator = disabled;
        Ok(())
    }

    fn break_trade(
        &mut self,
        trade: &BrokenTrade,
        effects: &mut impl Effects,
    ) -> Result<(), Refusal> {
        let sides = [(Side::Buy, trade.buy.port), (Side::Sell, trade.sell.port)];
        let has_ports = sides.iter().all(|&(_, port)| self.directory.port(port).is_some());
        let listing = self.directory.listing(trade.instrument).filter(|_| has_ports);
        let listing = listing.ok_or(Refusal::UnknownId)?;
        let out = &mut Output { numbering: &mut self.numbering, effects };
        for (side, port) in sides {
            self.gateways.of(port).report_break(trade, side, &self.directory, out);
        }
        self.publishers.break_trade(trade, listing, out);
        Ok(())
    }
}
