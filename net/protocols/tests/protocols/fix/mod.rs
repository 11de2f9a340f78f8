//! FIX 4.2. In these tests `|` stands for the delimiter.

mod dictionary;
mod fields;
mod framing;
mod session_cases;
mod simulation;

use insidequote_protocols::fix::*;

const TIME: &str = "20260105-14:30:00.000";
const UTC: UtcTimestamp = UtcTimestamp::from_unix_nanos(1_767_623_400_000_000_000);
const ORDER: &str = "11=A1|55=XYZ|54=1|38=100|40=2|44=10.05|";

fn soh(text: &str) -> Vec<u8> {
    text.replace('|', "\x01").into_bytes()
}

fn bars(bytes: &[u8]) -> String {
    String::from_utf8_lossy(bytes).replace('\x01', "|")
}

/// Frames `body` without the code under test.
fn framed_as(version: &str, body: &[u8]) -> Vec<u8> {
    let bytes = [&soh(&format!("8={version}|9={}|", body.len())), body].concat();
    let sum = bytes.iter().map(|&byte| u32::from(byte)).sum::<u32>() % 256;
    [bytes, soh(&format!("10={sum:03}|"))].concat()
}

fn framed(body: &str) -> Vec<u8> {
    framed_as("FIX.4.2", &soh(body))
}

fn settings(ours: &str, theirs: &str) -> Settings {
    let ids = CompIds { ours: ours.parse().unwrap(), theirs: theirs.parse().unwrap() };
    Settings::new(ids, Some(Password::new("sandbox").unwrap()))
}

/// Parses a stored message of any type, and encodes it again.
fn recode(stored: &str) -> Result<String, BadField> {
    let (bytes, mut out) = (soh(stored), Vec::new());
    let message = Message::new(&bytes).unwrap();
    match Admin::parse(&message)? {
        Some(admin) => admin.encode(&mut out),
        None => Application::parse(&message)?.into_iter().for_each(|app| app.encode(&mut out)),
    }
    Ok(bars(&out))
}
