//! The OUCH 5.0 gateway. `docs/protocols/ouch5.md` is its manual.
//!
//! An order's id in the matcher is its channel and `UserRefNum`, so no order needs state here.

mod codes;
mod reports;
mod requests;
mod terms;

use insidequote_matching::{ClientOrderId, Matcher, OrderKey, PortId, Price, Reference};
use insidequote_protocols::ouch5::{
    Accepted, EventCode, Options, Outbound, SystemEvent, UserRefIdx, UserRefNum,
};

use crate::engine::output::{Effects, Output};
use crate::record::Stream;

const CHANNELS: usize = 256;

pub(in crate::engine) struct Gateway {
    port: PortId,
    /// The highest number used on each channel. One at or under it is a resend.
    used: [u32; CHANNELS],
    /// The order that is being entered or replaced.
    request: Option<Request>,
}

struct Request {
    key: OrderKey,
    /// Its acknowledgement, as far as the request decides it.
    reply: Accepted,
    /// The order that it replaces.
    replaces: Option<UserRefNum>,
    /// The options to echo.
    options: Options,
    progress: Progress,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Progress {
    Asked,
    /// The acknowledgement waits for the next event, which may give the price at which it rests.
    Accepted,
    Acknowledged(Option<Price>, Reference),
}

/// A request's number within its channel.
#[derive(Clone, Copy)]
struct Number {
    channel: u8,
    value: UserRefNum,
}

impl Number {
    fn new(value: UserRefNum, options: &Options) -> Self {
        Self { channel: options.user_ref_idx.map_or(0, UserRefIdx::get), value }
    }

    fn of(order: OrderKey) -> Self {
        Self { channel: (order.id.0 >> 32) as u8, value: UserRefNum::new(order.id.0 as u32) }
    }

    fn key(self, port: PortId) -> OrderKey {
        OrderKey {
            port,
            id: ClientOrderId(u64::from(self.channel) << 32 | u64::from(self.value.get())),
        }
    }

    /// What a report on it must carry.
    fn options(self) -> Options {
        let user_ref_idx = (self.channel != 0).then(|| UserRefIdx::new(self.channel));
        Options { user_ref_idx, ..Options::NONE }
    }
}

impl Gateway {
    pub(super) fn new(port: PortId) -> Self {
        Self { port, used: [0; CHANNELS], request: None }
    }

    /// Numbers begin again each day, above those of the GTC orders that are still open.
    pub(super) fn begin(&mut self, matcher: &Matcher, out: &mut Output<impl Effects>) {
        self.used = [0; CHANNELS];
        for order in matcher.orders_of(self.port) {
            self.use_up(Number::of(order));
        }
        self.system_event(EventCode::StartOfDay, out);
    }

    pub(super) fn end(&mut self, out: &mut Output<impl Effects>) {
        self.system_event(EventCode::EndOfDay, out);
    }

    fn system_event(&self, event: EventCode, out: &mut Output<impl Effects>) {
        let message = SystemEvent { timestamp: out.time_of_day(), event_code: event.code() };
        self.send(message, &Options::NONE, out);
    }

    fn is_new(&self, number: Number) -> bool {
        number.value.get() > self.used[usize::from(number.channel)]
    }

    fn use_up(&mut self, number: Number) {
        let used = &mut self.used[usize::from(number.channel)];
        *used = number.value.get().max(*used);
    }

    #[inline]
    fn send(
        &self,
        message: impl Into<Outbound>,
        options: &Options,
        out: &mut Output<impl Effects>,
    ) {
        out.send(Stream::Port(self.port), |bytes| message.into().encode(options, bytes));
    }
}
