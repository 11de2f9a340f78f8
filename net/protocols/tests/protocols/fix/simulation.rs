//! Two sessions, each with a journal, on a line that loses, garbles and drops.

use std::time::Duration;

use fastrand::Rng;
use insidequote_protocols::fix::*;
use insidequote_protocols::wire::Sequence;

use super::{UTC, settings};
use crate::support::ms;

const REQUEST: LogonRequest =
    LogonRequest { heartbeat: Seconds(1), reset: false, cancel_on_disconnect: false };

/// What outlives a connection. Its room is taken at the start.
struct Journal {
    stream: Vec<AdminBytes>,
    expected: Sequence,
    orders_made: u32,
    orders_seen: u32,
}

struct End {
    settings: Settings,
    journal: Journal,
    session: Session,
    deframer: Deframer<512>,
    /// The next message to send, once this connection has appended one.
    unsent: Option<Sequence>,
    line: Vec<u8>,
    closed: Option<Disconnect>,
}

impl End {
    fn new(settings: Settings) -> Self {
        let (stream, expected) = (Vec::with_capacity(4096), Sequence::FIRST);
        Self {
            settings,
            journal: Journal { stream, expected, orders_made: 0, orders_seen: 0 },
            session: Session::acceptor(ms(0), settings, expected),
            deframer: Deframer::new(),
            unsent: None,
            line: Vec::with_capacity(1 << 20),
            closed: None,
        }
    }

    fn connect(&mut self, now: Duration, initiate: bool) {
        (self.deframer, self.unsent, self.closed) = (Deframer::new(), None, None);
        self.line.clear();
        self.session = Session::acceptor(now, self.settings, self.journal.expected);
        if initiate {
            let actions;
            (self.session, actions) =
                Session::initiator(now, self.settings, self.journal.expected, REQUEST);
            self.apply(actions);
        }
    }

    /// Numbers an order by its size, connected or not.
    fn make_order(&mut self) {
        self.journal.orders_made += 1;
        let (id, mut bytes) = (Id::new("X").unwrap(), AdminBytes::new());
        OrderCancelRequest {
            sender_sub_id: Some(id),
            cl_ord_id: None,
            orig_cl_ord_id: id,
            order_id: None,
            client_id: None,
            symbol: id,
            side: Side::Buy,
            order_qty: Some(Quantity(self.journal.orders_made)),
            transact_time: Some(UTC),
            series: Series::default(),
        }
        .encode(&mut bytes);
        self.journal.stream.push(bytes);
    }

    fn apply(&mut self, actions: Actions<'_>) {
        for action in actions {
            match action {
                Action::Deliver { message, .. } => {
                    let parsed = Application::parse(&message);
                    let Ok(Some(Application::OrderCancelRequest(order))) = parsed else {
                        panic!("{parsed:?}")
                    };
                    self.journal.orders_seen += 1;
                    assert_eq!(order.order_qty, Some(Quantity(self.journal.orders_seen)));
                }
                Action::Append(bytes) => {
                    self.journal.stream.push(bytes);
                    self.unsent.get_or_insert(Sequence::new(self.journal.stream.len() as u64));
                }
                Action::Expect(next) => self.journal.expected = next,
                Action::Resend(range) => self.resend(range),
                Action::Disconnect(why) => self.closed = Some(why),
                Action::LoggedOn { .. } => {}
                Action::Reset | Action::Rejected(_) => panic!("{action:?}"),
            }
        }
    }

    fn resend(&mut self, range: Resend) {
        let (ids, range) = (&self.settings.ids, range.before(self.unsent.unwrap()));
        let mut sequence = range.start;
        let asked = &self.journal.stream[sequence.get() as usize - 1..range.end.get() as usize - 1];
        for run in asked.chunk_by(|a, b| is_gap_filled(a) && is_gap_filled(b)) {
            let (bytes, next) = (&run[0], sequence.plus(run.len() as u64));
            if is_gap_filled(bytes) {
                frame_gap_fill(ids, sequence..next, UTC, &mut self.line);
            } else {
                frame_resent(ids, Stored { sequence, made: UTC, bytes }, UTC, &mut self.line);
            }
            sequence = next;
        }
    }

    /// Sends what is new, losing about one message in eight if `lossy`.
    fn flush(&mut self, now: Duration, rng: &mut Rng, lossy: bool) {
        while let Some(sequence) = self.unsent
            && let Some(bytes) = self.journal.stream.get(sequence.get() as usize - 1)
            && (self.session.is_logged_on() || is_gap_filled(bytes))
        {
            if !lossy || rng.u8(..8) > 0 {
                let Settings { ids, password, .. } = &self.settings;
                frame(
                    ids,
                    Stored { sequence, made: UTC, bytes },
                    password.as_ref(),
                    &mut self.line,
                );
            }
            self.session.sent(now);
            self.unsent = Some(sequence.next());
        }
    }

    fn hear(&mut self, now: Duration, mut input: &[u8]) {
        let mut deframer = std::mem::take(&mut self.deframer);
        while let Some(framed) = deframer.next(&mut input) {
            let actions = self.session.receive(now, UTC, framed);
            self.apply(actions);
        }
        self.deframer = deframer;
        let actions = self.session.poll(now);
        self.apply(actions);
    }
}

fn run(ends: &mut [End; 2], rng: &mut Rng) {
    for step in 0..1000 {
        let (now, lossy) = (ms(step * 50), step < 600);
        let closed = ends.iter().find_map(|end| end.closed);
        assert!(!matches!(
            closed,
            Some(Disconnect::SequenceTooLow { .. } | Disconnect::BadField(_))
        ));
        if step == 0 || closed.is_some() || lossy && rng.u8(..40) == 0 {
            ends[0].connect(now, true);
            ends[1].connect(now, false);
        }
        for _ in 0..2 {
            ends.swap(0, 1);
            let [from, to] = &mut *ends;
            if lossy && rng.bool() {
                from.make_order();
            }
            from.flush(now, rng, lossy);
            let len = from.line.len().min(rng.usize(..1500));
            if lossy && len > 0 && rng.u8(..20) == 0 {
                // Always upwards: two changes that cancel out would pass any FIX CheckSum.
                from.line[rng.usize(..len)] += 1;
            }
            to.hear(now, &from.line[..len]);
            from.line.drain(..len);
        }
    }
}

#[test]
fn every_order_arrives_once_and_in_order_and_nothing_allocates() {
    for seed in 0..200 {
        println!("seed {seed}");
        let mut ends = [settings("ALFA", "INET"), settings("INET", "ALFA")].map(End::new);
        let counted = allocation_counter::measure(|| run(&mut ends, &mut Rng::with_seed(seed)));
        let [member, venue] = ends.map(|end| end.journal);
        assert!(member.orders_made > 200 && venue.orders_made > 200);
        assert_eq!(
            (member.orders_seen, venue.orders_seen),
            (venue.orders_made, member.orders_made)
        );
        assert_eq!(counted.count_total, 0);
    }
}
