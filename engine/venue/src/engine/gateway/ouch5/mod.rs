//! The OUCH 5.0 gateway. `docs/protocols/ouch5.md` is its manual.
//!
//! An order's id in the matcher is its channel and `UserRefNum`, so an order needs a ticket only
//! if it is in a group or its firm has a drop copy.

mod codes;
mod reports;
mod requests;
mod terms;

use std::io::Write;

use insidequote_matching::{ClientOrderId, Matcher, OrderKey, PortId};
use insidequote_protocols::ouch5::{
    Accepted, EventCode, Options, Outbound, SystemEvent, UserRefIdx, UserRefNum,
};
use serde::{Deserialize, Serialize};

use super::tickets::Label;
use crate::engine::output::{Effects, Output};
use crate::record::Stream;

const CHANNELS: usize = 256;

#[derive(Serialize, Deserialize)]
pub(super) struct Ouch5 {
    /// The highest number used on each channel. One at or under it is a resend.
    used: Box<[u32]>,
    #[serde(skip)]
    request: Option<Request>,
    /// That request's options, if it had any.
    #[serde(skip)]
    echo: Option<Options>,
}

/// The order that was last entered or replaced.
struct Request {
    /// Its acknowledgement, as far as the request decides it.
    reply: Accepted,
    /// The order that it replaces.
    replaces: Option<UserRefNum>,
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

    fn id(self) -> ClientOrderId {
        ClientOrderId(u64::from(self.channel) << 32 | u64::from(self.value.get()))
    }

    /// What a report on it must carry.
    fn options(self) -> Options {
        let user_ref_idx = (self.channel != 0).then(|| UserRefIdx::new(self.channel));
        Options { user_ref_idx, ..Options::NONE }
    }
}

/// The name on an order's ticket: its number, after its channel if it has one.
pub(super) fn name(order: OrderKey) -> Label {
    let (Number { channel, value }, mut name) = (Number::of(order), Label::new());
    match channel {
        0 => write!(name, "{}", value.get()),
        _ => write!(name, "{channel}-{}", value.get()),
    }
    .expect("two numbers fit");
    name
}

impl Default for Ouch5 {
    fn default() -> Self {
        Self { used: [0; CHANNELS].into(), request: None, echo: None }
    }
}

impl Ouch5 {
    /// Numbers begin again each day, above those of the GTC orders that are still open.
    pub(super) fn renumber(&mut self, port: PortId, matcher: &Matcher) {
        self.used.fill(0);
        for order in matcher.orders_of(port) {
            self.use_up(Number::of(order));
        }
    }

    #[inline(always)]
    fn is_new(&self, number: Number) -> bool {
        number.value.get() > self.used[usize::from(number.channel)]
    }

    #[inline(always)]
    fn use_up(&mut self, number: Number) {
        let used = &mut self.used[usize::from(number.channel)];
        *used = number.value.get().max(*used);
    }
}

pub(super) fn system_event(port: PortId, event: EventCode, out: &mut Output<impl Effects>) {
    let message = SystemEvent { timestamp: out.time_of_day(), event_code: event.code() };
    send(port, message, &Options::NONE, out);
}

#[inline]
fn send(
    port: PortId,
    message: impl Into<Outbound>,
    options: &Options,
    out: &mut Output<impl Effects>,
) {
    out.send(Stream::Port(port), |bytes| message.into().encode(options, bytes));
}
