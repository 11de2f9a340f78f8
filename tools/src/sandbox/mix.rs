//! A seeded stream of every order type, on fast and managed ports. It never reads a reply, so
//! the seed alone decides it.

use std::collections::{HashMap, VecDeque};

use anyhow::Result;
use fastrand::Rng;
use insidequote_matching::PortId;
use insidequote_protocols::ouch5::{MARKET_PRICE, Side, Symbol};
use insidequote_protocols::wire::{Price, Shares};

use super::{Host, Plan, Sandbox};
use crate::ticket::Ticket;

/// Beyond this many in one instrument, the oldest is cancelled.
const MAX_ORDERS: usize = 60;

const PORTS: [(&str, &str); 5] = [
    ("stay", ""),
    ("cancel", "slide = 'cancel'\ntransport = 'udp'"),
    ("adjust", "slide = 'adjust'\nself_match = 'cancel-oldest'"),
    ("managed", "managed = true\nself_match = 'decrement'"),
    ("maker", "managed = true\nmarket_maker = true\ntransport = 'udp'"),
];
const ANY: usize = 0;
const MANAGED: usize = 3;
const MAKER: usize = 4;

/// How often it comes, the first of the ports that may send it, whether it has a limit, its keys.
type Style = (u32, usize, bool, &'static str);

const EQUITY_STYLES: &[Style] = &[
    (60, ANY, true, ""),
    (24, ANY, true, "tif=ioc"),
    (16, ANY, true, "type=non-displayed"),
    (16, ANY, true, "type=post-only"),
    (4, ANY, true, "type=post-only attributable=yes"),
    (6, MAKER, true, "type=price-to-display"),
    (2, MAKER, true, "type=market-maker-peg"),
    (6, ANY, true, "peg=midpoint"),
    (4, ANY, false, "peg=midpoint"),
    (2, ANY, true, "type=midpoint-post-only"),
    (4, MANAGED, true, "peg=primary"),
    (2, MANAGED, false, "peg=primary offset=-0.05"),
    (2, MANAGED, false, "peg=market"),
    (2, MANAGED, true, "peg=market offset=-0.05 type=non-displayed"),
    (6, MANAGED, true, "show=100"),
    (4, MANAGED, true, DISCRETION),
    (4, ANY, true, "type=non-displayed min=100"),
    (4, ANY, false, "tif=ioc"),
    (4, ANY, true, "iso=yes tif=ioc"),
    (1, ANY, true, "iso=yes"),
    (2, ANY, true, "iso=trade-at tif=ioc"),
    (2, ANY, true, "tif=gtc"),
    (2, ANY, true, "tif=system"),
    (2, ANY, true, "for=10m"),
    (1, ANY, true, "cross=close"),
    // Fast ports are refused this.
    (1, ANY, true, "peg=primary"),
];

const OPTION_STYLES: &[Style] = &[
    (20, ANY, true, ""),
    (6, ANY, true, "type=post-only"),
    (6, ANY, true, "tif=ioc"),
    (3, ANY, true, "protection=0"),
    (3, ANY, true, "protection=10 tif=gtc"),
    (2, ANY, false, ""),
    (1, ANY, true, "iso=yes tif=ioc"),
];

/// Its price depends on the limit, so it is filled in afterwards.
const DISCRETION: &str = "discretion=1";

/// An instrument, and about where it is quoted.
#[derive(Clone, Copy)]
pub(crate) struct Target {
    pub(crate) symbol: Symbol,
    pub(crate) is_option: bool,
    pub(crate) bid: Price,
    pub(crate) offer: Price,
    pub(crate) tick: Price,
}

pub(crate) struct Mix {
    random: Rng,
    ports: [PortId; PORTS.len()],
    /// What was sent and not cancelled, though it may have traded.
    orders: HashMap<Symbol, VecDeque<(PortId, Ticket)>>,
}

impl Mix {
    pub(crate) fn new(plan: &mut Plan, seed: u64) -> Self {
        let ports = PORTS.map(|(name, keys)| plan.port(name, keys));
        Self { random: Rng::with_seed(seed), ports, orders: HashMap::new() }
    }

    /// Enters, replaces, cuts or cancels an order.
    pub(crate) fn step(&mut self, sandbox: &mut Sandbox<impl Host>, target: &Target) -> Result<()> {
        let (orders, random) = (self.orders.entry(target.symbol).or_default(), &mut self.random);
        if orders.len() >= MAX_ORDERS
            && let Some((port, oldest)) = orders.pop_front()
        {
            sandbox.cancel(port, oldest.order.user_ref_num, Shares::new(0))?;
        }
        let age = random.usize(..10);
        let recent = orders.iter_mut().rev().nth(age);
        match (random.u8(..20), recent) {
            (0, Some((port, ticket))) => {
                let leave = Shares::new(ticket.order.quantity.get() / 2);
                sandbox.cancel(*port, ticket.order.user_ref_num, leave)
            }
            (1 | 2, Some((port, ticket))) => {
                ticket.order.price = limit(random, target, ticket.order.side == Side::Buy.code());
                sandbox.replace(*port, ticket)
            }
            _ => {
                let (seat, mut ticket) = new_order(random, target)?;
                ticket.order.user_ref_num = sandbox.enter(self.ports[seat], &ticket)?;
                orders.push_back((self.ports[seat], ticket));
                Ok(())
            }
        }
    }
}

fn new_order(random: &mut Rng, target: &Target) -> Result<(usize, Ticket)> {
    let styles = if target.is_option { OPTION_STYLES } else { EQUITY_STYLES };
    let draw = random.usize(..styles.iter().map(|style| style.0 as usize).sum::<usize>());
    let mut weighted = styles.iter().flat_map(|style| (0..style.0).map(move |_| style));
    let &(_, first_port, has_limit, keys) = weighted.nth(draw).expect("it is under the sum");
    let side = match random.u8(..10) {
        0..5 => Side::Buy,
        5 if !target.is_option => Side::SellShort,
        _ => Side::Sell,
    };
    let quantity = match random.u8(..100) {
        _ if target.is_option => random.u32(1..=20),
        0 => 5_000,
        1..10 => random.u32(1..100),
        _ => 100 * random.u32(1..=5),
    };
    let price = if has_limit { limit(random, target, side == Side::Buy) } else { MARKET_PRICE };
    let ticket = Ticket::new(side, target.symbol, Shares::new(quantity), price);
    let mut ticket = ticket.with(keys.split_whitespace())?;
    if keys == DISCRETION {
        let range = 2 * target.tick.get().cast_signed() * if side == Side::Buy { 1 } else { -1 };
        ticket.options.discretion_price =
            Some(Price::new(price.get().saturating_add_signed(range)));
    }
    Ok((random.usize(first_port..PORTS.len()), ticket))
}

/// Mostly near its own side's quote, often at or through the far side, and rarely a mistake.
fn limit(random: &mut Rng, target: &Target, is_buy: bool) -> Price {
    let (near, far, forward) =
        if is_buy { (target.bid, target.offer, 1) } else { (target.offer, target.bid, -1) };
    let tick = target.tick.get().cast_signed();
    let [near, far] = [near, far].map(|price| price.get().cast_signed() / tick);
    let units = match random.u16(..400) {
        0 => near * tick + 1,
        1 => (far + forward * far * 3 / 5) * tick,
        2..130 => (far + forward * random.i64(-1..=3)) * tick,
        _ => (near + forward * random.i64(-4..=1)) * tick,
    };
    Price::new(units.max(tick).cast_unsigned())
}
