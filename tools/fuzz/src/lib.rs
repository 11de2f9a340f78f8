//! What the fuzz targets share. `docs/fuzzing.md` describes them.
//!
//! An input's first byte picks the parser. Where a parser has state, the rest is a script: steps
//! between separators, each a control byte and a payload. With separators in place of lengths, an
//! inserted byte changes one step and leaves the others whole.

use std::fmt::Display;
use std::path::PathBuf;
use std::time::Duration;

const SEPARATOR: [u8; 2] = [0xfe, 0xed];

/// Each step's control byte and payload.
pub fn steps(mut script: &[u8]) -> impl Iterator<Item = (u8, &[u8])> {
    std::iter::from_fn(move || {
        let (&control, rest) = script.split_first()?;
        let end = rest.windows(SEPARATOR.len()).position(|pair| pair == SEPARATOR);
        script = end.map_or(&[], |end| &rest[end + SEPARATOR.len()..]);
        Some((control, &rest[..end.unwrap_or(rest.len())]))
    })
}

/// The input that gives `bytes` to `parser`.
pub fn input(parser: u8, bytes: impl AsRef<[u8]>) -> Vec<u8> {
    [&[parser], bytes.as_ref()].concat()
}

/// The input that gives these steps to `parser`.
pub fn script<B: AsRef<[u8]>>(parser: u8, steps: impl IntoIterator<Item = (u8, B)>) -> Vec<u8> {
    let steps: Vec<_> = steps.into_iter().map(|(control, bytes)| input(control, bytes)).collect();
    input(parser, steps.join(&SEPARATOR[..]))
}

/// The time that passes before a step, from its control byte's top three bits.
pub fn pause(control: u8) -> Duration {
    let milliseconds = [0, 1, 10, 60, 1_100, 6_000, 16_000, 400_000];
    Duration::from_millis(milliseconds[usize::from(control >> 5)])
}

/// Fails if `text` holds a control character that a terminal would obey.
pub fn assert_printable(text: impl Display) {
    let text = text.to_string();
    assert!(!text.chars().any(|it| it.is_control() && it != '\n'), "unescaped: {text:?}");
}

/// Writes the seeds into the folder that `INSIDEQUOTE_FUZZ_CORPUS` names, if it is set.
pub fn sow(seeds: fn() -> Vec<Vec<u8>>) {
    let Some(corpus) = std::env::var_os("INSIDEQUOTE_FUZZ_CORPUS").map(PathBuf::from) else {
        return;
    };
    for (number, seed) in seeds().iter().enumerate() {
        std::fs::write(corpus.join(format!("seed-{number}")), seed).expect("a writable corpus");
    }
}

/// An empty folder on tmpfs, removed when it is dropped.
pub fn scratch() -> tempfile::TempDir {
    tempfile::TempDir::with_prefix_in("insidequote-fuzz-", "/dev/shm").expect("room in /dev/shm")
}
