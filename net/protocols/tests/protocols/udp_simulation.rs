//! The real client and server on a seeded network that loses, repeats and reorders.

use std::collections::BTreeMap;
use std::time::Duration;

use fastrand::Rng;
use insidequote_protocols::udp::{Client, ClientEvent, Closed, MAX_MESSAGE_LEN};

use crate::support::{Address, EchoVenue, drain, ms, udp_client};

const ORDERS: usize = 400;

#[derive(Clone, Copy)]
enum Route {
    ToVenue(Address),
    ToClient(Address),
}

struct Network {
    rng: Rng,
    loss_percent: u8,
    copy_percent: u8,
    jitter_us: u64,
    down_until: Duration,
    /// By arrival time, then order of sending.
    in_flight: BTreeMap<(Duration, u64), (Route, Vec<u8>)>,
    sent: u64,
}

impl Network {
    fn new(mut rng: Rng) -> Self {
        Self {
            loss_percent: rng.u8(..=40),
            copy_percent: rng.u8(..=30),
            jitter_us: rng.u64(..5000),
            rng,
            down_until: Duration::ZERO,
            in_flight: BTreeMap::new(),
            sent: 0,
        }
    }

    fn send(&mut self, now: Duration, route: Route, datagram: &[u8]) {
        if now < self.down_until {
            return;
        }
        let is_login = matches!(datagram[0], b'L' | b'A');
        let copied = self.rng.u8(..100) < self.copy_percent;
        if self.rng.u8(..100) >= self.loss_percent {
            self.schedule(now, self.jitter_us, route, datagram);
        }
        if copied {
            self.schedule(now, self.jitter_us, route, datagram);
        }
        // Some copies, and one of every login, turn up long after their time.
        if is_login || self.rng.u8(..100) == 0 {
            self.schedule(now, 2_000_000, route, datagram);
        }
    }

    fn schedule(&mut self, now: Duration, jitter_us: u64, route: Route, datagram: &[u8]) {
        let arrival = now + Duration::from_micros(50 + self.rng.u64(..=jitter_us));
        self.sent += 1;
        self.in_flight.insert((arrival, self.sent), (route, datagram.to_vec()));
    }

    fn next_arrival(&self) -> Option<Duration> {
        self.in_flight.first_key_value().map(|(&(arrival, _), _)| arrival)
    }
}

#[derive(Clone, Copy, PartialEq)]
enum Mishap {
    NewAddress,
    Outage,
    Restart,
}

struct Simulation {
    seed: u64,
    rng: Rng,
    now: Duration,
    network: Network,
    venue: EchoVenue,
    client: Client,
    address: Address,
    orders: Vec<Vec<u8>>,
    queued: usize,
    received: Vec<Vec<u8>>,
    restarts: u8,
    /// The number of the last order that the running venue was handed.
    last_delivered: Option<usize>,
}

impl Simulation {
    fn new(seed: u64) -> Self {
        let mut rng = Rng::with_seed(seed);
        let orders = (0..ORDERS as u16)
            .map(|number| {
                let longest = if rng.u8(..8) == 0 { MAX_MESSAGE_LEN } else { 64 };
                number.to_be_bytes().repeat(rng.usize(1..=longest / 2))
            })
            .collect();
        Self {
            seed,
            network: Network::new(rng.fork()),
            rng,
            now: Duration::ZERO,
            venue: EchoVenue::new(0),
            client: udp_client(Duration::ZERO, seed),
            address: 0,
            orders,
            queued: 0,
            received: Vec::new(),
            restarts: 0,
            last_delivered: None,
        }
    }

    /// Trades every order and logs out, with each of `mishaps` striking on the way.
    fn run(mut self, mishaps: &[Mishap]) -> Self {
        let mut mishaps = mishaps.to_vec();
        self.rng.shuffle(&mut mishaps);
        let mut strike_at = self.rng.usize(..ORDERS / 4);
        loop {
            assert!(self.now < ms(3_600_000), "seed {}: stuck", self.seed);
            if self.received.len() >= strike_at
                && let Some(mishap) = mishaps.pop()
            {
                self.suffer(mishap);
                strike_at += self.rng.usize(..ORDERS / 4);
            }
            self.queue_orders();
            self.transmit();
            match self.client.transmit(self.now, &mut Vec::new()) {
                Err(Closed::LoggedOut) => break,
                Err(Closed::TimedOut) => self.client.log_in_again(self.now),
                other => assert_eq!(other, Ok(false), "seed {}", self.seed),
            }
            self.advance();
        }
        assert!(self.venue.log.messages == self.orders, "seed {}: inbound differs", self.seed);
        assert!(self.received == self.orders, "seed {}: outbound differs", self.seed);
        self
    }

    fn suffer(&mut self, mishap: Mishap) {
        match mishap {
            Mishap::NewAddress => self.address += 1,
            Mishap::Outage => self.network.down_until = self.now + ms(self.rng.u64(10_000..40_000)),
            Mishap::Restart => {
                self.restarts += 1;
                let log = std::mem::take(&mut self.venue.log);
                self.venue = EchoVenue::new(self.restarts);
                self.venue.log = log;
                self.last_delivered = None;
            }
        }
    }

    fn queue_orders(&mut self) {
        for _ in 0..self.rng.usize(..12).saturating_sub(8) {
            if self.queued < ORDERS && self.client.send(&self.orders[self.queued]).is_ok() {
                self.queued += 1;
            }
        }
        if self.received.len() == ORDERS {
            self.client.logout();
        }
    }

    fn transmit(&mut self) {
        for datagram in drain(&mut self.client, self.now) {
            self.network.send(self.now, Route::ToVenue(self.address), &datagram);
        }
        self.venue.log.stalled = self.rng.u8(..10) == 0;
        for (to, datagram) in self.venue.transmit(self.now) {
            self.network.send(self.now, Route::ToClient(to), &datagram);
        }
    }

    /// Jumps to the next arrival or deadline, so a timer that `deadline` omits stalls the run.
    fn advance(&mut self) {
        let arrival = self.network.next_arrival();
        let times = [arrival, self.client.deadline(), self.venue.server.deadline()];
        self.now = self.now.max(times.into_iter().flatten().min().unwrap());
        if arrival.is_none_or(|arrival| arrival > self.now) {
            return;
        }
        match self.network.in_flight.pop_first().unwrap().1 {
            (Route::ToVenue(from), datagram) => self.deliver_to_venue(from, &datagram),
            (Route::ToClient(to), datagram) if to == self.address => {
                if let ClientEvent::Data(got) = self.client.receive(self.now, &datagram).unwrap() {
                    self.received.extend(got.map(<[u8]>::to_vec));
                }
            }
            (Route::ToClient(_), _) => {}
        }
    }

    fn deliver_to_venue(&mut self, from: Address, datagram: &[u8]) {
        let journaled = self.venue.log.messages.len();
        if let Some(reply) = self.venue.receive(self.now, from, datagram) {
            assert!(reply.len() <= datagram.len(), "seed {}", self.seed);
            self.network.send(self.now, Route::ToClient(from), &reply);
        }
        self.venue.log.messages.truncate(journaled);
        for order in self.venue.delivered.drain(..) {
            let number = usize::from(u16::from_be_bytes([order[0], order[1]]));
            // Within one run of the venue, nothing is repeated or skipped.
            if let Some(last) = self.last_delivered.replace(number) {
                assert_eq!(number, last + 1, "seed {}", self.seed);
            }
            // After a restart, OUCH's rule drops a request whose number was already used.
            if self.restarts == 0 || number >= self.venue.log.messages.len() {
                self.venue.log.messages.push(order);
            }
        }
    }
}

#[test]
fn every_message_arrives_once_and_in_order_under_one_login() {
    for seed in 0..300 {
        let done = Simulation::new(seed).run(&[]);
        assert_eq!(done.venue.logins, 1 + done.venue.timeouts, "seed {seed}");
    }
}

#[test]
fn outages_and_new_addresses_repeat_nothing() {
    for seed in 300..600 {
        let done = Simulation::new(seed).run(&[Mishap::NewAddress, Mishap::Outage]);
        assert_eq!(done.address, 1, "seed {seed}");
    }
}

#[test]
fn restarts_of_the_venue_lose_nothing() {
    let mishaps = [Mishap::Restart, Mishap::Restart, Mishap::NewAddress, Mishap::Outage];
    for seed in 600..900 {
        assert_eq!(Simulation::new(seed).run(&mishaps).restarts, 2, "seed {seed}");
    }
}
