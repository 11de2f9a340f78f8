//! A checksummed log of opaque records that survives `kill -9` and that other processes tail.
//!
//! A [`Writer`] appends to a ring in shared memory, and its archiver thread copies the ring into
//! segment files. A [`Reader`] sees both as one sequence. `docs/journal.md` gives the format.
//!
//! ```
//! use insidequote_journal::{Options, Reader, Recovery};
//!
//! let dir = tempfile::tempdir()?;
//! let mut recovery = Recovery::begin(dir.path())?;
//! while let Some(record) = recovery.next_record()? {
//!     println!("replaying {}", record.position);
//! }
//! let mut writer = recovery.into_writer(&Options::default())?;
//! let position = writer.append(b"buy 100 XYZ")?;
//!
//! let mut reader = Reader::open(dir.path())?;
//! reader.seek(position)?;
//! assert_eq!(reader.next_record()?.unwrap().bytes, b"buy 100 XYZ");
//! writer.close()?;
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod archive;
mod archiver;
mod crc;
mod directory;
mod error;
mod frame;
mod header;
mod host;
mod lock;
#[allow(unsafe_code)]
mod mapping;
mod options;
mod position;
mod reader;
mod recovery;
mod rewind;
mod ring;
mod ring_file;
mod ring_link;
mod segments;
mod snapshots;
mod verify;
mod worker;
mod writer;

pub use archive::TornTail;
pub use error::{AppendError, Error};
pub use frame::{MAX_RECORD_BYTES, footprint};
pub use header::{FORMAT_VERSION, JournalId};
pub use host::{Chore, Host};
pub use options::Options;
pub use position::Position;
pub use reader::{Reader, Record};
pub use recovery::Recovery;
pub use rewind::{begin_at, cut_at};
pub use ring_file::LastRun;
pub use snapshots::Snapshots;
pub use verify::{Summary, verify};
pub use worker::Worker;
pub use writer::Writer;
