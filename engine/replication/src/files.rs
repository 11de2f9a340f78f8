//! Checksummed frames in files: a length of 8 bytes, a CRC32C of it and the body, then the body.

use std::fs::{self, File};
use std::io::{self, Write};
use std::os::unix::fs::OpenOptionsExt;
use std::path::Path;

const HEADER_BYTES: usize = 12;

pub(crate) fn frame(body: &[u8], out: &mut Vec<u8>) {
    let length = (body.len() as u64).to_le_bytes();
    out.extend(length);
    out.extend(crc32c::crc32c_append(crc32c::crc32c(&length), body).to_le_bytes());
    out.extend(body);
}

/// Takes the first frame's body off `bytes`, if it is whole and sound.
pub(crate) fn unframe<'a>(bytes: &mut &'a [u8]) -> Option<&'a [u8]> {
    let (length, rest) = bytes.split_first_chunk()?;
    let (checksum, rest) = rest.split_first_chunk()?;
    let (body, rest) = rest.split_at_checked(u64::from_le_bytes(*length).try_into().ok()?)?;
    let is_sound = crc32c::crc32c_append(crc32c::crc32c(length), body).to_le_bytes() == *checksum;
    is_sound.then(|| *bytes = rest).map(|()| body)
}

/// Whether what `unframe` refused is only a write that was cut short: nothing sound follows it,
/// and it is not all there.
pub(crate) fn is_torn(rest: &[u8]) -> bool {
    let written = rest.iter().rposition(|&byte| byte != 0).map_or(0, |last| last + 1);
    let length = rest.first_chunk().map_or(0, |&length| u64::from_le_bytes(length));
    length.saturating_add(HEADER_BYTES as u64) > written as u64
        && (1..written).all(|start| unframe(&mut &rest[start..]).is_none())
}

pub(crate) fn read_if_present(path: &Path) -> io::Result<Option<Vec<u8>>> {
    match fs::read(path) {
        Err(error) if error.kind() == io::ErrorKind::NotFound => Ok(None),
        bytes => bytes.map(Some),
    }
}

pub(crate) fn open_to_append(path: &Path) -> io::Result<File> {
    File::options().append(true).create(true).mode(0o600).open(path)
}

pub(crate) fn sync_dir(dir: &Path) -> io::Result<()> {
    File::open(dir)?.sync_all()
}

/// Creates or replaces a file of frames so that, whenever the machine stops, it is whole.
pub(crate) fn install(dir: &Path, name: &str, bodies: &[&[u8]]) -> io::Result<File> {
    let draft = dir.join(name).with_extension("draft");
    let (mut file, mut bytes) = (open_to_append(&draft)?, Vec::new());
    bodies.iter().for_each(|body| frame(body, &mut bytes));
    file.set_len(0)?;
    file.write_all(&bytes)?;
    file.sync_all()?;
    fs::rename(draft, dir.join(name))?;
    sync_dir(dir).map(|()| file)
}
