//! CRC32C. The library is made for long inputs, and spends half of a short one getting ready.

/// Past this the library's three parallel streams win.
#[cfg(target_arch = "x86_64")]
const SHORT_BYTES: usize = 768;

/// Continues `crc` over `bytes`.
#[inline]
pub(crate) fn append(crc: u32, bytes: &[u8]) -> u32 {
    #[cfg(target_arch = "x86_64")]
    if bytes.len() < SHORT_BYTES && is_x86_feature_detected!("sse4.2") {
        #[expect(unsafe_code)]
        // SAFETY: the processor has SSE 4.2, which is all that the function needs.
        return unsafe { append_short(crc, bytes) };
    }
    crc32c::crc32c_append(crc, bytes)
}

#[cfg(target_arch = "x86_64")]
#[target_feature(enable = "sse4.2")]
fn append_short(crc: u32, bytes: &[u8]) -> u32 {
    use std::arch::x86_64::{_mm_crc32_u8, _mm_crc32_u32, _mm_crc32_u64};

    let (words, rest) = bytes.as_chunks();
    let (halves, rest) = rest.as_chunks();
    let crc =
        words.iter().fold((!crc).into(), |crc, it| _mm_crc32_u64(crc, u64::from_le_bytes(*it)));
    let crc = halves.iter().fold(crc as u32, |crc, it| _mm_crc32_u32(crc, u32::from_le_bytes(*it)));
    !rest.iter().fold(crc, |crc, &byte| _mm_crc32_u8(crc, byte))
}

#[cfg(test)]
mod tests {
    #[test]
    fn agrees_with_the_library_at_every_length() {
        let mut random = fastrand::Rng::with_seed(1);
        for length in 0..1_000 {
            let (seed, bytes) =
                (random.u32(..), Vec::from_iter((0..length).map(|_| random.u8(..))));
            assert_eq!(super::append(seed, &bytes), crc32c::crc32c_append(seed, &bytes));
        }
    }
}
