//! The ring's protocol: one writer, one archiver, and any number of readers that it ignores.
//!
//! The writer stays a ring's length, less one longest frame, within `synced`. A reader copies
//! first and then looks at `published` again: if the frame after that could have reached what it
//! copied, the copy is thrown away. So readers store nothing, and unsynced bytes always pass.

use std::sync::atomic::Ordering::{self, Acquire, Relaxed, Release};
use std::sync::atomic::{self, AtomicU64};

use crate::frame::WORD_BYTES;
use crate::position::Position;

const LINE_BYTES: usize = 64;
/// Enough for an order that trades.
const WARM_LINES: usize = 8;

/// An atomic word: the machine's, or the model checker's.
pub(crate) trait Word {
    fn load(&self, order: Ordering) -> u64;
    fn store(&self, value: u64, order: Ordering);
    fn fence(order: Ordering);

    /// A relaxed load and a fence, because only relaxed loads are defined on read-only memory.
    #[inline]
    fn acquire(&self) -> u64 {
        let value = self.load(Relaxed);
        Self::fence(Acquire);
        value
    }
}

macro_rules! impl_word {
    ($atomic:ty, $fence:path) => {
        impl Word for $atomic {
            #[inline]
            fn load(&self, order: Ordering) -> u64 {
                <$atomic>::load(self, order)
            }

            #[inline]
            fn store(&self, value: u64, order: Ordering) {
                <$atomic>::store(self, value, order);
            }

            #[inline]
            fn fence(order: Ordering) {
                $fence(order);
            }
        }
    };
}

impl_word!(AtomicU64, atomic::fence);

pub(crate) struct Ring<'a, W = AtomicU64> {
    pub(crate) published: &'a W,
    pub(crate) synced: &'a W,
    /// A power of two of them.
    pub(crate) words: &'a [W],
    pub(crate) max_frame_bytes: usize,
}

impl<W: Word> Ring<'_, W> {
    #[inline]
    pub(crate) fn published(&self) -> Position {
        Position(self.published.acquire())
    }

    #[inline]
    pub(crate) fn synced(&self) -> Position {
        Position(self.synced.acquire())
    }

    /// Lets the writer reuse the space before `position`.
    pub(crate) fn release(&self, position: Position) {
        // Release: the archiver's copying is over before the writer overwrites.
        self.synced.store(position.0, Release);
    }

    /// The position that no frame may end after.
    #[inline]
    pub(crate) fn limit(&self) -> Position {
        self.synced().plus(self.usable_bytes())
    }

    /// Writes and publishes a frame at the published position. It must end within `limit`.
    #[inline]
    pub(crate) fn write(&self, at: Position, prefix: u64, record: &[u8]) -> Position {
        // Whoever sees a word of this frame also sees that the one before it was published.
        W::fence(Release);
        let (whole, rest) = record.as_chunks();
        self.word(at).store(prefix, Relaxed);
        let (wrapped, ahead) = self.words.split_at(self.index(at.plus(WORD_BYTES)));
        let (before, after) = whole.split_at(whole.len().min(ahead.len()));
        for (words, chunks) in [(ahead, before), (wrapped, after)] {
            for (word, chunk) in words.iter().zip(chunks) {
                word.store(u64::from_le_bytes(*chunk), Relaxed);
            }
        }
        let mut end = at.plus((1 + whole.len()) * WORD_BYTES);
        if !rest.is_empty() {
            let last = rest.iter().rfold(0, |word, &byte| word << 8 | u64::from(byte));
            self.word(end).store(last, Relaxed);
            end = end.plus(WORD_BYTES);
        }
        // Release: whoever sees this position also sees the frame.
        self.published.store(end.0, Release);
        end
    }

    /// Brings the cache lines from `position` on into this core's cache.
    #[inline]
    pub(crate) fn warm(&self, position: Position) {
        for line in 0..WARM_LINES {
            std::hint::black_box(self.word(position.plus(line * LINE_BYTES)).load(Relaxed));
        }
    }

    /// Copies published bytes and says how many, or `None` if the writer may have reused them.
    pub(crate) fn read(&self, from: Position, out: &mut [u8]) -> Option<usize> {
        let available = self.published().bytes_since(from).min(out.len() as u64) as usize;
        let (chunks, _) = out[..available].as_chunks_mut::<WORD_BYTES>();
        for (index, chunk) in chunks.iter_mut().enumerate() {
            *chunk = self.word(from.plus(index * WORD_BYTES)).load(Relaxed).to_le_bytes();
        }
        // Pairs with the fence in `write`.
        W::fence(Acquire);
        self.retains(from).then_some(chunks.len() * WORD_BYTES)
    }

    pub(crate) fn retains(&self, position: Position) -> bool {
        Position(self.published.load(Relaxed)).bytes_since(position) <= self.usable_bytes() as u64
    }

    #[inline]
    fn usable_bytes(&self) -> usize {
        self.words.len() * WORD_BYTES - self.max_frame_bytes
    }

    #[inline]
    fn word(&self, position: Position) -> &W {
        &self.words[self.index(position)]
    }

    #[inline]
    fn index(&self, position: Position) -> usize {
        (position.0 as usize / WORD_BYTES) & (self.words.len() - 1)
    }
}

#[cfg(test)]
mod tests {
    use std::sync::Arc;
    use std::sync::atomic::AtomicBool;

    use loom::sync::atomic::AtomicU64 as ModelWord;

    use super::*;

    impl_word!(ModelWord, loom::sync::atomic::fence);

    const FRAME_BYTES: usize = 16;

    /// A ring of two frames, so that the third overwrites the first.
    #[derive(Default)]
    struct Memory {
        published: ModelWord,
        synced: ModelWord,
        words: [ModelWord; 4],
    }

    impl Memory {
        fn ring(&self) -> Ring<'_, ModelWord> {
            let Self { published, synced, words } = self;
            Ring { published, synced, words, max_frame_bytes: FRAME_BYTES }
        }

        /// Writes frames filled with 1, 2 and 3, for as long as `may_write` allows.
        fn write_frames(&self, may_write: impl Fn(Position) -> bool) {
            let mut at = Position::START;
            for fill in 1..=3 {
                if !may_write(at.plus(FRAME_BYTES)) {
                    return;
                }
                at = self.ring().write(at, u64::from_le_bytes([fill; 8]), &[fill; 8]);
            }
        }
    }

    #[test]
    fn a_racing_reader_gets_the_whole_frame_or_knows_it_did_not() {
        static SAW_FRAME: AtomicBool = AtomicBool::new(false);
        static SAW_LAP: AtomicBool = AtomicBool::new(false);
        loom::model(|| {
            let memory = Arc::new(Memory::default());
            let shared = Arc::clone(&memory);
            let reader = loom::thread::spawn(move || {
                let mut frame = [0; FRAME_BYTES];
                match shared.ring().read(Position::START, &mut frame) {
                    None => SAW_LAP.store(true, Relaxed),
                    Some(0) => {}
                    Some(bytes) => {
                        assert_eq!((bytes, frame), (FRAME_BYTES, [1; FRAME_BYTES]));
                        SAW_FRAME.store(true, Relaxed);
                    }
                }
            });
            let shared = Arc::clone(&memory);
            let writer = loom::thread::spawn(move || shared.write_frames(|_| true));
            reader.join().unwrap();
            writer.join().unwrap();
        });
        assert!(SAW_FRAME.load(Relaxed) && SAW_LAP.load(Relaxed));
    }

    #[test]
    fn the_archiver_is_never_lapped() {
        static WRAPPED: AtomicBool = AtomicBool::new(false);
        loom::model(|| {
            let memory = Arc::new(Memory::default());
            let shared = Arc::clone(&memory);
            let writer = loom::thread::spawn(move || {
                shared.write_frames(|end| {
                    loom::thread::yield_now();
                    end <= shared.ring().limit()
                });
            });
            let (ring, mut at) = (memory.ring(), Position::START);
            for fill in 1..=3 {
                loom::thread::yield_now();
                let mut frame = [0; FRAME_BYTES];
                if ring.read(at, &mut frame).expect("unsynced bytes are retained") == 0 {
                    break;
                }
                assert_eq!(frame, [fill; FRAME_BYTES]);
                at = at.plus(FRAME_BYTES);
                ring.release(at);
                WRAPPED.fetch_or(fill == 3, Relaxed);
            }
            writer.join().unwrap();
        });
        assert!(WRAPPED.load(Relaxed));
    }
}
