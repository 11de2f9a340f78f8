//! The Internet checksum (RFC 1071), eight bytes at a time.

use std::net::Ipv4Addr;
use std::ops::Add;

use smoltcp::wire::IpProtocol;

/// A ones' complement sum that is not yet folded to 16 bits. Such a sum is the same in either byte
/// order, so it is kept little-endian.
#[derive(Clone, Copy, Default)]
pub(super) struct Sum(u64);

impl Add for Sum {
    type Output = Self;

    #[inline(always)]
    fn add(self, other: Self) -> Self {
        let (sum, carry) = self.0.overflowing_add(other.0);
        Self(sum + u64::from(carry))
    }
}

impl Sum {
    /// Of bytes that begin at an even offset.
    #[inline(always)]
    pub(super) fn of(bytes: &[u8]) -> Self {
        let (words, mut rest) = bytes.as_chunks();
        let mut tail = 0;
        if let Some((four, after)) = rest.split_first_chunk() {
            (tail, rest) = (u32::from_le_bytes(*four).into(), after);
        }
        if let Some((two, after)) = rest.split_first_chunk() {
            (tail, rest) = (tail + u64::from(u16::from_le_bytes(*two)), after);
        }
        tail += rest.first().map_or(0, |&byte| u64::from(byte));
        words.iter().fold(Self(tail), |sum, word| sum + Self(u64::from_le_bytes(*word)))
    }

    /// Of a 16-bit field.
    #[inline(always)]
    pub(super) fn of_field(value: u16) -> Self {
        Self(value.swap_bytes().into())
    }

    #[inline(always)]
    pub(super) fn of_addresses(addresses: [Ipv4Addr; 2]) -> Self {
        let [from, to] = addresses.map(|it| u64::from(u32::from_le_bytes(it.octets())));
        Self(from + to)
    }

    /// Of what UDP and TCP add to a segment of `length` bytes.
    #[inline(always)]
    pub(super) fn of_pseudo_header(
        addresses: [Ipv4Addr; 2],
        protocol: IpProtocol,
        length: usize,
    ) -> Self {
        let fields = Self::of_field(u8::from(protocol).into()).0 + Self::of_field(length as u16).0;
        Self(Self::of_addresses(addresses).0 + fields)
    }

    /// As a field's value.
    #[inline(always)]
    pub(super) fn fold(self) -> u16 {
        // Adding a number to itself with its halves swapped leaves their sum in the upper half.
        let half = (self.0.wrapping_add(self.0.rotate_left(32)) >> 32) as u32;
        ((half.wrapping_add(half.rotate_left(16)) >> 16) as u16).swap_bytes()
    }

    /// Whether what was summed includes its own correct checksum.
    #[inline(always)]
    pub(super) fn is_good(self) -> bool {
        self.fold() == 0xffff
    }
}

#[cfg(test)]
mod tests {
    use smoltcp::wire::checksum;

    use super::*;

    #[test]
    fn agrees_with_smoltcp_at_every_length() {
        let mut random = fastrand::Rng::with_seed(1);
        for length in 0..=1_500 {
            let mixed = Vec::from_iter((0..length).map(|_| random.u8(..)));
            for bytes in [mixed, vec![0xff; length], vec![0; length]] {
                assert_eq!(Sum::of(&bytes).fold(), checksum::data(&bytes), "{bytes:?}");
            }
            let [from, to] = [(); 2].map(|()| Ipv4Addr::from_bits(random.u32(..)));
            assert_eq!(
                Sum::of_pseudo_header([from, to], IpProtocol::Tcp, length).fold(),
                checksum::pseudo_header_v4(&from, &to, IpProtocol::Tcp, length as u32)
            );
        }
    }
}
