//! Words of memory that other processes can map.

use std::fs::File;
use std::io;
use std::ops::Deref;
use std::sync::atomic::AtomicU64;

use memmap2::{MmapMut, MmapOptions, MmapRaw};

/// A mapping, seen only as atomics.
#[derive(Debug)]
pub(crate) struct Cells(MmapRaw);

impl Cells {
    /// Zeros that only this process sees.
    pub(super) fn private(count: usize) -> Self {
        let mut map = MmapMut::map_anon(count * size_of::<u64>()).expect("a few pages");
        // So that no store has to fault a page in.
        map.fill(0);
        Self(map.into())
    }

    /// The start of a file, which must be that long already.
    pub(super) fn shared(file: &File, count: usize) -> io::Result<Self> {
        MmapOptions::new().len(count * size_of::<u64>()).map_raw(file).map(Self)
    }
}

impl Deref for Cells {
    type Target = [AtomicU64];

    #[inline]
    fn deref(&self) -> &[AtomicU64] {
        let count = self.0.len() / size_of::<u64>();
        // SAFETY: the mapping is page-aligned, writable and as long-lived as `self`. Any bits are a
        // valid word, and every process reaches these words through atomics alone.
        unsafe { std::slice::from_raw_parts(self.0.as_ptr().cast(), count) }
    }
}
