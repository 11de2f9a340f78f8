//! What the blocks of OPRA and CQS have in common.

use zerocopy::{Immutable, IntoBytes};

use crate::codec::{DecodeError, expect_end};
use crate::datagram::Buffer;

pub(crate) const MAX_BLOCK_LEN: u16 = 1_000;
/// Numbers run from 1 to this, then start again at 1.
pub(crate) const LAP: u64 = u32::MAX as u64;

/// The sum of a block's bytes, less the two that end its header and hold the checksum.
#[inline]
fn checksum<Header>(block: &[u8]) -> u16 {
    let sum = |bytes: &[u8]| bytes.iter().fold(0_u16, |sum, &byte| sum.wrapping_add(byte.into()));
    let own = &block[size_of::<Header>() - size_of::<u16>()..size_of::<Header>()];
    sum(block).wrapping_sub(sum(own))
}

/// Checks a block, which holds at least a header, against the size and checksum that it states.
#[inline]
pub(crate) fn verify<Header>(block: &[u8], size: u16, sum: u16) -> Result<(), DecodeError> {
    expect_end(block.get(size.into()..).ok_or(DecodeError::Truncated)?)?;
    if sum == checksum::<Header>(block) { Ok(()) } else { Err(DecodeError::Invalid("checksum")) }
}

/// After its last message a block may have one zero, to make its length even.
#[inline]
pub(crate) fn expect_padding(block: &[u8], rest: &[u8]) -> Result<(), DecodeError> {
    let padded = rest == [0] && block.len().is_multiple_of(2);
    expect_end(&rest[usize::from(padded)..])
}

/// The padded block with its header still to write, or `None` if it has no message.
pub(crate) fn take_block(buffer: &mut Buffer, message_count: u8) -> Option<&mut [u8]> {
    if message_count > 0 && !buffer.len().is_multiple_of(2) {
        buffer.claim(1).expect("the largest block has an even length").fill(0);
    }
    buffer.take()
}

/// Puts `header` at the front of the block, and then the checksum into it.
pub(crate) fn write_header<Header: IntoBytes + Immutable>(block: &mut [u8], header: &Header) {
    block[..size_of::<Header>()].copy_from_slice(header.as_bytes());
    let sum = checksum::<Header>(block).to_be_bytes();
    block[size_of::<Header>() - sum.len()..size_of::<Header>()].copy_from_slice(&sum);
}

/// The number `count` messages after `number`. It wraps to 1, not 0.
pub(crate) fn advance(number: u32, count: u8) -> u32 {
    let (sum, wrapped) = number.overflowing_add(count.into());
    sum + u32::from(wrapped)
}

/// The position nearest to `next` at which the wire would show `number`. Positions count on
/// through each wrap.
#[inline]
pub(crate) fn nearest(next: u64, number: u64) -> u64 {
    let ahead = (number + LAP - next % LAP) % LAP;
    if ahead <= LAP / 2 { next + ahead } else { next + ahead - LAP }
}
