//! Finds profiles by name or path, and lays each over those before it.

use std::fs::File;
use std::io::{self, Read};
use std::path::Path;

use serde::de::DeserializeOwned;
use toml::{Table, Value};

use crate::profile::{About, Profile};
use crate::{Error, Site};

const BUILT_IN: [(&str, &str); 7] = [
    ("xeon", include_str!("../profiles/xeon.toml")),
    ("epyc", include_str!("../profiles/epyc.toml")),
    ("vm", include_str!("../profiles/vm.toml")),
    ("e810", include_str!("../profiles/e810.toml")),
    ("x710", include_str!("../profiles/x710.toml")),
    ("connectx", include_str!("../profiles/connectx.toml")),
    ("ena", include_str!("../profiles/ena.toml")),
];
const MAX_LAYERS: usize = 32;
const MAX_FILE_BYTES: u64 = 1 << 20;

pub(crate) fn built_in(name: &str) -> Option<&'static str> {
    BUILT_IN.iter().find(|(known, _)| known.eq_ignore_ascii_case(name)).map(|(_, text)| *text)
}

pub(crate) fn built_in_names() -> [&'static str; BUILT_IN.len()] {
    BUILT_IN.map(|(name, _)| name)
}

/// Profiles laid over one another: tables merge, and any other value replaces the one below.
#[derive(Default)]
pub(crate) struct Layers {
    merged: Table,
    count: usize,
    /// The host and NIC profiles among them, by name.
    pub(crate) described: Vec<(String, About)>,
}

impl Layers {
    /// Relative paths start at `folder`.
    pub(crate) fn read(names: &[impl AsRef<str>], folder: &Path) -> Result<Self, Error> {
        let mut layers = Self::default();
        names.iter().try_for_each(|name| layers.add(name.as_ref(), folder))?;
        Ok(layers)
    }

    pub(crate) fn profile(&self, site: &Site) -> Result<Profile, Error> {
        let profile = self.merged.clone().try_into::<Profile>();
        profile.map_err(|error| Error::new(error.message()))?.for_site(site)
    }

    fn add(&mut self, name: &str, folder: &Path) -> Result<(), Error> {
        self.count += 1;
        if self.count > MAX_LAYERS {
            return Err(Error::new(format!("{name}: too many profiles; does one extend itself?")));
        }
        let path = folder.join(name);
        let (name, text) = match built_in(name) {
            Some(text) => (name.to_ascii_lowercase(), text.to_owned()),
            None => (path.display().to_string(), read_text(&path).map_err(|e| unread(&path, &e))?),
        };
        // Each file is checked alone, while its line numbers are still known.
        let profile: Profile = parse(&name, &text)?;
        for base in &profile.extends {
            self.add(base, path.parent().unwrap_or(folder))?;
        }
        merge(&mut self.merged, parse(&name, &text)?);
        profile.about.map_or(Ok(()), |about| self.describe(name, about))
    }

    /// Two NICs' profiles would merge into arguments that suit neither.
    fn describe(&mut self, name: String, about: About) -> Result<(), Error> {
        if let Some((other, _)) = self.described.iter().find(|(_, it)| it.kind == about.kind) {
            let kind = about.kind.name();
            return Err(Error::new(format!(
                "{other} and {name} are both {kind} profiles: keep one"
            )));
        }
        self.described.push((name, about));
        Ok(())
    }
}

fn unread(path: &Path, error: &io::Error) -> Error {
    let names = built_in_names().join(", ");
    Error::new(format!(
        "cannot read {}: {error}; the built-in profiles are {names}",
        path.display()
    ))
}

/// Reads UTF-8, or UTF-16 with a byte-order mark.
fn read_text(path: &Path) -> io::Result<String> {
    let mut bytes = Vec::new();
    if File::open(path)?.take(MAX_FILE_BYTES).read_to_end(&mut bytes)? as u64 == MAX_FILE_BYTES {
        return Err(io::Error::other("too large to be a profile"));
    }
    let utf16 = |bytes: &[u8], unit: fn([u8; 2]) -> u16| {
        let units: Vec<u16> = bytes.as_chunks().0.iter().copied().map(unit).collect();
        String::from_utf16_lossy(&units)
    };
    Ok(match bytes.as_slice() {
        [0xff, 0xfe, rest @ ..] => utf16(rest, u16::from_le_bytes),
        [0xfe, 0xff, rest @ ..] => utf16(rest, u16::from_be_bytes),
        [0xef, 0xbb, 0xbf, rest @ ..] | rest => String::from_utf8_lossy(rest).into_owned(),
    })
}

fn parse<T: DeserializeOwned>(name: &str, text: &str) -> Result<T, Error> {
    toml::from_str(text).map_err(|error| {
        let before = text.bytes().take(error.span().map_or(0, |span| span.start));
        let line = before.filter(|&byte| byte == b'\n').count() + 1;
        Error::new(format!("{name}, line {line}: {}", error.message().trim_end()))
    })
}

fn merge(base: &mut Table, layer: Table) {
    for (key, value) in layer {
        match (base.get_mut(&key), value) {
            (Some(Value::Table(below)), Value::Table(above)) => merge(below, above),
            (_, value) => drop(base.insert(key, value)),
        }
    }
}
