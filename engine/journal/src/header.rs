//! The 48 bytes that start each segment and make up the head file.

use std::fmt;
use std::fs::File;
use std::os::unix::fs::FileExt;
use std::path::Path;

use zerocopy::little_endian::{U32, U64, U128};
use zerocopy::{FromBytes, FromZeros, Immutable, IntoBytes};

use crate::error::{At, Error, Result};
use crate::position::Position;

/// The version of the storage format that this build writes.
pub const FORMAT_VERSION: u32 = 1;

pub(crate) const HEADER_BYTES: u64 = 48;
const MAGIC: [u8; 8] = *b"IQJOURNL";

/// A random number that a journal gets at birth. Copies of its directory share it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct JournalId(pub(crate) u128);

impl JournalId {
    pub(crate) fn random() -> std::result::Result<Self, getrandom::Error> {
        Ok(Self(u128::from(getrandom::u64()?) << 64 | u128::from(getrandom::u64()?)))
    }

    /// The id as it is stored.
    pub const fn to_bytes(self) -> [u8; 16] {
        self.0.to_le_bytes()
    }
}

impl fmt::Display for JournalId {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{:032x}", self.0)
    }
}

#[derive(FromBytes, IntoBytes, Immutable)]
#[repr(C)]
struct Stored {
    magic: [u8; 8],
    version: U32,
    id: U128,
    segment: U64,
    synced: U64,
    checksum: U32,
}

const _: () = assert!(size_of::<Stored>() as u64 == HEADER_BYTES);

impl Stored {
    fn expected_checksum(&self) -> u32 {
        crc32c::crc32c(&self.as_bytes()[..std::mem::offset_of!(Self, checksum)])
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) struct Header {
    pub(crate) id: JournalId,
    /// Where this segment starts; in the head file, where the newest one does.
    pub(crate) segment: Position,
    /// Everything before this was on disk when the header was written.
    pub(crate) synced: Position,
}

impl Header {
    pub(crate) fn of_segment(id: JournalId, start: Position) -> Self {
        Self { id, segment: start, synced: start }
    }

    pub(crate) fn to_bytes(self) -> [u8; HEADER_BYTES as usize] {
        let mut stored = Stored {
            magic: MAGIC,
            version: FORMAT_VERSION.into(),
            id: self.id.0.into(),
            segment: self.segment.0.into(),
            synced: self.synced.0.into(),
            checksum: 0.into(),
        };
        stored.checksum = stored.expected_checksum().into();
        zerocopy::transmute!(stored)
    }

    pub(crate) fn read(file: &File, path: &Path) -> Result<Self> {
        let mut stored = Stored::new_zeroed();
        let length = file.read_at(stored.as_mut_bytes(), 0).at(path)? as u64;
        let version = stored.version.get();
        if length < HEADER_BYTES {
            return Err(Error::damaged(path, length, "the header is cut short"));
        }
        // Before the checksum, which a later format may place elsewhere.
        if stored.magic == MAGIC && version > FORMAT_VERSION {
            return Err(Error::NewerVersion { file: path.to_owned(), version });
        }
        if stored.magic != MAGIC || stored.checksum != stored.expected_checksum() {
            return Err(Error::damaged(path, 0, "the header fails its checksum"));
        }
        Ok(Self {
            id: JournalId(stored.id.get()),
            segment: Position(stored.segment.get()),
            synced: Position(stored.synced.get()),
        })
    }
}
