//! A shared file seen as atomic words.

use std::fs::File;
use std::io;
use std::sync::atomic::{AtomicU64, Ordering};

use memmap2::{MmapOptions, MmapRaw};

const WORDS_PER_PAGE: usize = 4096 / size_of::<AtomicU64>();

pub(crate) struct Mapping(MmapRaw);

impl Mapping {
    /// Maps a fresh file and takes every page fault now, so that no later store does.
    pub(crate) fn writable(file: &File) -> io::Result<Self> {
        let mapping = Self(MmapOptions::new().populate().map_raw(file)?);
        for word in mapping.words().iter().step_by(WORDS_PER_PAGE) {
            word.store(0, Ordering::Relaxed);
        }
        // Keeps the pages out of swap where RLIMIT_MEMLOCK allows; the ring is correct without.
        let _ = mapping.0.lock();
        Ok(mapping)
    }

    /// Only relaxed loads may be used on the words of this mapping.
    pub(crate) fn read_only(file: &File) -> io::Result<Self> {
        MmapOptions::new().map_raw_read_only(file).map(Self)
    }

    #[inline]
    pub(crate) fn words(&self) -> &[AtomicU64] {
        let count = self.0.len() / size_of::<AtomicU64>();
        // SAFETY: the mapping is page-aligned, holds `count` words and outlives the borrow, and
        // a ring file never changes size. Any bits are a valid `AtomicU64`. Every process reaches
        // this memory through these same-sized atomics alone, so a race is not a data race.
        // Read-only mappings get only relaxed loads, which `std::sync::atomic` allows for eight
        // bytes on 64-bit targets.
        unsafe { std::slice::from_raw_parts(self.0.as_ptr().cast(), count) }
    }
}

const _: () = assert!(usize::BITS == 64, "the journal needs a 64-bit target");
