//! Cutting a TCP byte stream into messages.

use arrayvec::ArrayVec;

use super::frame::{TRAILER_LEN, checksum};
use super::message::Message;
use super::value::{SOH, parse_digits};

const START: &[u8] = b"8=FIX";
/// The most bytes in the rest of BeginString, and in BodyLength.
const MAX_VALUE_LEN: usize = 10;

/// Why bytes were skipped.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub enum Garbled {
    /// They do not open with BeginString, BodyLength and MsgType.
    #[error("not the start of a FIX message")]
    Start,
    /// CheckSum is not where BodyLength says.
    #[error("wrong BodyLength")]
    BodyLength,
    /// CheckSum is not the sum of the bytes.
    #[error("wrong CheckSum")]
    CheckSum,
    /// BodyLength is over the limit.
    #[error("FIX message too long")]
    Oversize,
}

/// Yields the same messages and errors however the stream is split.
///
/// A message that arrives whole is read in place; only a split one is copied. Garbled bytes are
/// skipped up to the next message and reported once per run. A message of more than `CAPACITY`
/// bytes is always reported.
#[derive(Clone, Default)]
pub struct Deframer<const CAPACITY: usize> {
    partial: ArrayVec<u8, CAPACITY>,
    /// Bytes at the front of `partial` that are dealt with.
    spent: usize,
    skipping: bool,
}

/// Why the front of the stream is not a message.
enum Stop {
    /// Nothing is known until there are this many bytes.
    Need(usize),
    /// No message starts in this many bytes.
    Skip(usize, Garbled),
}

/// Where a message's parts lie.
struct Bounds {
    body: usize,
    len: usize,
}

impl<const CAPACITY: usize> Deframer<CAPACITY> {
    /// A deframer at the start of a stream.
    pub fn new() -> Self {
        const { assert!(CAPACITY >= 256, "a logon must fit") };
        Self::default()
    }

    /// Takes the next message off the front of `input`.
    ///
    /// `None` means that `input` is used up, and any unfinished message is kept for the next call.
    #[inline]
    pub fn next<'a, 'input: 'a>(
        &'a mut self,
        input: &mut &'input [u8],
    ) -> Option<Result<Message<'a>, Garbled>> {
        let (bytes, bounds) = loop {
            self.partial.drain(..std::mem::take(&mut self.spent));
            let in_place = self.partial.is_empty();
            match Self::scan(if in_place { input } else { &self.partial }) {
                Ok(bounds) if in_place => break (input.split_off(..bounds.len)?, bounds),
                Ok(bounds) => {
                    self.spent = bounds.len;
                    break (&self.partial[..], bounds);
                }
                Err(Stop::Need(_)) if input.is_empty() => return None,
                Err(Stop::Need(len)) => {
                    let taken = input.split_off(..input.len().min(len - self.partial.len()))?;
                    self.partial.extend(taken.iter().copied());
                }
                Err(Stop::Skip(len, why)) => {
                    if in_place {
                        *input = &input[len..];
                    } else {
                        self.spent = len;
                    }
                    if !std::mem::replace(&mut self.skipping, true) || why == Garbled::Oversize {
                        return Some(Err(why));
                    }
                }
            }
        };
        self.skipping = false;
        let mut message = Message::new(&bytes[bounds.body..bounds.len - TRAILER_LEN]);
        if let Some(message) = &mut message {
            message.is_fix42 = bytes.starts_with(b"8=FIX.4.2\x01");
        }
        Some(message.ok_or(Garbled::Start))
    }

    /// More bytes never change a verdict, which is what makes splits invisible.
    fn scan(bytes: &[u8]) -> Result<Bounds, Stop> {
        let length_at = value_end(bytes, 0, START)? + 1;
        let body = value_end(bytes, length_at, b"9=")? + 1;
        let body_len = parse_digits(&bytes[length_at + 2..body - 1])
            .map_err(|_| resync(bytes, Garbled::Start))? as usize;
        expect(bytes, body, b"35=")?;
        let len = body + body_len + TRAILER_LEN;
        if len > CAPACITY {
            return Err(resync(bytes, Garbled::Oversize));
        }
        let whole = bytes.get(..len).ok_or(Stop::Need(len))?;
        let [.., SOH, b'1', b'0', b'=', a, b, c, SOH] = *whole else {
            return Err(resync(bytes, Garbled::BodyLength));
        };
        if parse_digits(&[a, b, c]) != Ok(checksum(&whole[..len - TRAILER_LEN]).into()) {
            return Err(Stop::Skip(len, Garbled::CheckSum));
        }
        Ok(Bounds { body, len })
    }
}

fn expect(bytes: &[u8], at: usize, literal: &[u8]) -> Result<(), Stop> {
    if !agrees(&bytes[at..], literal) {
        Err(resync(bytes, Garbled::Start))
    } else if bytes.len() < at + literal.len() {
        Err(Stop::Need(bytes.len() + 1))
    } else {
        Ok(())
    }
}

/// Finds the delimiter of the short field at `at`, which opens with `opener`.
fn value_end(bytes: &[u8], at: usize, opener: &[u8]) -> Result<usize, Stop> {
    expect(bytes, at, opener)?;
    let start = at + opener.len();
    match bytes[start..].iter().take(MAX_VALUE_LEN).position(|&byte| byte == SOH) {
        Some(len) => Ok(start + len),
        None if bytes.len() < start + MAX_VALUE_LEN => Err(Stop::Need(bytes.len() + 1)),
        None => Err(resync(bytes, Garbled::Start)),
    }
}

fn resync(bytes: &[u8], why: Garbled) -> Stop {
    Stop::Skip((1..bytes.len()).find(|&at| agrees(&bytes[at..], START)).unwrap_or(bytes.len()), why)
}

/// Whether the two are equal as far as both go.
fn agrees(bytes: &[u8], literal: &[u8]) -> bool {
    bytes.iter().zip(literal).all(|(a, b)| a == b)
}
