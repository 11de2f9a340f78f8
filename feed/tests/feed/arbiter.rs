//! Arbitration, a case at a time.

use std::time::Duration;

use insidequote_feed::arbiter::Source::{A, B, Retransmission};
use insidequote_feed::arbiter::{Arbiter, Cqs, Event, Mold, Settings, Source};
use insidequote_feed::cqs::{BlockBuilder, BlockSequence, Control};
use insidequote_feed::sip::SizeUnit;
use insidequote_feed::{Quote, UnixNanos};

use crate::mold::packet;
use crate::support::venue;

fn describe<M>(event: Event<M>, message: impl Fn(M) -> String) -> String {
    match event {
        Event::Message(it) => message(it),
        Event::Lost { messages } => format!("[lost {messages}]"),
        Event::Restarted => "[Restarted]".into(),
        Event::Silent => "[Silent]".into(),
        Event::Resumed => "[Resumed]".into(),
    }
}

/// A MoldUDP64 channel whose messages are letters.
struct Channel {
    arbiter: Arbiter<Mold>,
    now: Duration,
}

impl Channel {
    fn new(settings: Settings) -> Self {
        Self { arbiter: Arbiter::new(Duration::ZERO, settings), now: Duration::ZERO }
    }

    fn take_in(&mut self, session: &str, packets: &[(Source, u64, &str)]) -> String {
        let mut story = String::new();
        for &(source, first, letters) in packets {
            let bytes = packet(session, first, letters);
            self.arbiter.receive(self.now, source, &bytes, |it| story += &tell(it)).unwrap();
        }
        story
    }

    fn take(&mut self, packets: &[(Source, u64, &str)]) -> String {
        self.take_in("DAY", packets)
    }

    fn wait(&mut self, milliseconds: u64) -> String {
        let mut story = String::new();
        self.now += Duration::from_millis(milliseconds);
        self.arbiter.poll(self.now, |event| story += &tell(event));
        story
    }

    fn request_after(&mut self, milliseconds: u64) -> Option<(u64, u16)> {
        assert_eq!(self.wait(milliseconds), "");
        let bytes = self.arbiter.request(self.now)?;
        assert_eq!(&bytes[..10], b"DAY       ");
        let first = u64::from_be_bytes(bytes[10..18].try_into().unwrap());
        Some((first, u16::from_be_bytes([bytes[18], bytes[19]])))
    }
}

fn tell(event: Event<&[u8]>) -> String {
    describe(event, |bytes| bytes.escape_ascii().to_string())
}

#[test]
fn lines_fill_each_others_gaps_however_they_are_packed() {
    let mut channel = Channel::new(Settings::MOLD);
    assert_eq!(
        channel.take(&[(A, 50, "ab"), (A, 54, "ef"), (A, 54, "ef"), (B, 49, "zabc")]),
        "abc"
    );
    assert!(channel.arbiter.has_gap());
    assert_eq!(channel.take(&[(B, 55, "fg"), (B, 53, "de"), (A, 52, "cd")]), "defg");
    assert!(channel.arbiter.receive(channel.now, B, b"junk", |_| panic!()).is_err());
    let health =
        channel.arbiter.health(channel.now).map(|it| (it.packets, it.skipped, it.malformed));
    assert_eq!(health, [(4, 2, 0), (3, 2, 1)]);
}

#[test]
fn a_gap_is_given_up_after_its_timeout_or_when_the_buffer_is_full() {
    let mut settings = Settings::MOLD;
    (settings.held_packets, settings.max_datagram_len) = (2.try_into().unwrap(), 26);
    let mut channel = Channel::new(settings);
    assert_eq!(channel.take(&[(A, 1, "a"), (A, 3, "c"), (A, 6, "")]), "a");
    assert_eq!([channel.wait(49), channel.wait(1)], ["", "[lost 1]c[lost 2]"]);
    assert_eq!(channel.take(&[(B, 2, "b"), (A, 7, "g"), (A, 9, "i"), (A, 10, "j")]), "[lost 1]g");
    assert_eq!(channel.take(&[(B, 8, "h"), (A, 12, "too long")]), "hij");
    assert_eq!(channel.wait(50), "[lost 9]");
    assert_eq!((channel.arbiter.counts().gaps, channel.arbiter.counts().missed), (4, 13));
}

#[test]
fn requests_are_paced_repeated_and_continued() {
    let mut channel = Channel::new(Settings::MOLD);
    channel.take(&[(A, 1, "a"), (A, 6, "")]);
    let requests = [0, 1, 9, 1].map(|wait| channel.request_after(wait));
    assert_eq!(requests, [None, Some((2, 4)), None, Some((2, 4))]);
    channel.wait(38);
    assert_eq!(channel.take(&[(Retransmission, 2, "bc"), (Retransmission, 9, "!")]), "bc");
    assert_eq!(channel.request_after(40), Some((4, 2)));
    assert_eq!(channel.take_in("OTHER", &[(Retransmission, 4, "!")]), "");
    assert_eq!(channel.take(&[(Retransmission, 4, "de")]), "de");
    assert_eq!(channel.request_after(100), None);

    channel.take(&[(A, 100_000, ""), (A, 100_000, "")]);
    assert_eq!(channel.request_after(1), Some((6, 65_534)));
}

#[test]
fn silence_is_reported_once_and_so_is_its_end() {
    let mut channel = Channel::new(Settings::MOLD);
    channel.wait(2_000);
    channel.take(&[(B, 1, "")]);
    assert_eq!(channel.wait(2_999), "");
    assert_eq!(channel.arbiter.health(channel.now).map(|line| line.is_silent), [true, false]);
    assert_eq!([channel.wait(1), channel.wait(9_000)], ["[Silent]", ""]);
    assert_eq!(channel.take(&[(Retransmission, 1, "!"), (A, 1, "a")]), "[Resumed]a");
}

#[test]
fn a_wild_packet_is_ignored_but_a_real_jump_is_followed() {
    let mut channel = Channel::new(Settings::MOLD);
    assert_eq!(
        channel.take(&[(A, 1, "a"), (A, 9_000, "!"), (B, 9_000, "!"), (A, 9_000, "!")]),
        "a"
    );
    assert_eq!(channel.take_in("OTHER", &[(A, 1, "!")]) + &channel.wait(100), "");
    assert_eq!(
        channel.take(&[(A, 2, "b"), (A, 1_003, "x"), (B, 1_003, "x"), (A, 1_004, "y")]),
        "b"
    );
    assert_eq!(channel.take(&[(B, 1_004, "yz")]) + &channel.wait(50), "[lost 1000]xyz");
    assert_eq!(channel.arbiter.health(channel.now).map(|line| line.strays), [3, 1]);
}

#[test]
fn a_wrong_place_is_left_but_a_slow_line_repeats_nothing() {
    let mut channel = Channel::new(Settings::MOLD);
    assert_eq!(channel.take(&[(A, 1 << 40, "!"), (A, 1, "a"), (A, 2, "b")]), "!");
    assert_eq!(
        channel.wait(1_000) + &channel.take(&[(A, 3, "c"), (A, 4, "def")]),
        "[Restarted]cdef"
    );
    for first in 1..5 {
        assert_eq!(channel.take(&[(B, first, "?"), (A, 7, "")]) + &channel.wait(1_000), "");
    }
}

#[test]
fn a_new_session_is_followed_from_its_first_message() {
    let mut channel = Channel::new(Settings::MOLD);
    assert_eq!(channel.take(&[(A, 8, "a"), (A, 10, "c")]), "a");
    assert_eq!(channel.take_in("NEXT", &[(A, 1, "x"), (A, 2, "y")]), "[lost 1]c[Restarted]xy");
    assert_eq!(channel.take(&[(B, 8, "a"), (B, 9, "bc")]), "");
    assert_eq!(channel.take_in("NEXT", &[(B, 1, "xyz")]), "z");
}

#[test]
fn blocks_are_followed_through_the_start_of_day_resets_and_wraps() {
    let (mut builder, mut clock) = (BlockBuilder::new(SizeUnit::Shares), 0);
    let mut block = |control: Option<Control>, venues: &str| {
        clock += 1;
        for from in venues.chars() {
            builder.push("XYZ".parse().unwrap(), venue(from), Quote::EMPTY).unwrap();
        }
        match control {
            Some(control) => builder.control(control, UnixNanos(clock)).to_vec(),
            None => builder.flush(UnixNanos(clock)).unwrap().to_vec(),
        }
    };
    let reset = |number| Some(Control::ResetSequence(BlockSequence::new(number)));
    let (start, a) = (block(Some(Control::StartOfDay), ""), block(None, "A"));
    let (b, idle) = (block(None, "B"), block(Some(Control::LineIntegrity), ""));
    let (jump, c, e) = (block(reset(5_000), ""), block(None, "C"), block(None, "E"));
    let (high, across, h) = (block(reset(u32::MAX - 1), ""), block(None, "FG"), block(None, "H"));
    let (low, j) = (block(reset(1), ""), block(None, "J"));

    let mut arbiter = Arbiter::<Cqs>::new(Duration::ZERO, Settings::SIAC);
    let mut take = |blocks: &[(Source, &Vec<u8>)]| {
        let mut story = String::new();
        for (source, bytes) in blocks {
            let received = arbiter.receive(Duration::ZERO, *source, bytes, |event| {
                story += &describe(event, |it| it.header().participant.to_string());
            });
            received.unwrap();
        }
        (story, arbiter.has_gap())
    };
    assert_eq!(take(&[(A, &start), (A, &a), (B, &start), (A, &idle)]), ("SA".into(), true));
    assert_eq!(take(&[(B, &a), (B, &b), (B, &idle)]), ("B".into(), false));
    // Line A loses the reset itself.
    assert_eq!(take(&[(A, &c), (A, &e), (B, &jump), (B, &c)]), ("[Restarted]SCE".into(), false));
    assert_eq!(take(&[(A, &high), (A, &h), (B, &high), (B, &across)]).0, "[Restarted]SFGH");
    assert_eq!(take(&[(A, &low), (B, &h), (B, &low), (B, &j), (A, &j)]).0, "[Restarted]SJ");
}
