//! `insidequote journal dump` and `tail`.

use std::fmt;
use std::path::PathBuf;
use std::time::Duration;

use anyhow::Result;
use insidequote_matching::{ClassId, InstrumentId, PortId};
use insidequote_venue::record::{Entry, Input, Stream};
use serde::Serialize;
use serde_json::{Map, Value, json};

use super::messages;
use super::names::Names;
use super::walk::{Step, Walk};
use crate::output::{Format, Outcome, Output, warn};

const TAIL_INTERVAL: Duration = Duration::from_millis(10);

#[derive(clap::Args)]
pub(crate) struct Arguments {
    /// A venue's state directory
    dir: PathBuf,
    /// Print only these kinds of entry
    #[arg(long, value_delimiter = ',', value_name = "KINDS")]
    only: Vec<Kind>,
    #[command(flatten)]
    format: Format,
}

#[derive(clap::Args)]
pub(crate) struct TailArguments {
    #[command(flatten)]
    dump: Arguments,
    /// Print what is there already, too
    #[arg(long)]
    from_start: bool,
}

#[derive(Clone, Copy, PartialEq, Serialize, clap::ValueEnum)]
#[serde(rename_all = "kebab-case")]
enum Kind {
    /// What happened to the venue
    Input,
    /// What the matcher was asked
    Command,
    /// What it answered
    Event,
    /// What members and the market were told
    Message,
}

#[derive(Serialize)]
struct Row {
    position: u64,
    time: String,
    kind: Kind,
    name: String,
    fields: Value,
}

pub(super) fn dump(arguments: &Arguments) -> Result<Outcome> {
    let mut output = Output::new(arguments.format);
    Walk::open(&arguments.dir)?.catch_up(|step| print(step, arguments, &mut output))?;
    output.flush()?;
    Ok(Outcome::Done)
}

pub(super) fn tail(arguments: &TailArguments) -> Result<Outcome> {
    let mut output = Output::new(arguments.dump.format);
    let mut walk = Walk::open(&arguments.dump.dir)?;
    if !arguments.from_start {
        walk.catch_up(|_| Ok(()))?;
    }
    loop {
        let laps = walk.laps();
        walk.catch_up(|step| print(step, &arguments.dump, &mut output))?;
        output.flush()?;
        if walk.laps() > laps {
            warn(
                "the venue lapped this reader, which caught up from the archive and missed nothing",
            );
        }
        std::thread::sleep(TAIL_INTERVAL);
    }
}

fn print(step: &Step, arguments: &Arguments, output: &mut Output) -> Result<()> {
    let kind = match step.entry {
        Entry::Input { .. } => Kind::Input,
        Entry::Command(_) => Kind::Command,
        Entry::Message { .. } => Kind::Message,
        _ => Kind::Event,
    };
    if !arguments.only.is_empty() && !arguments.only.contains(&kind) {
        return Ok(());
    }
    let (name, mut fields) = match content(step)? {
        Value::String(name) => (name, json!({})),
        Value::Object(variant) => variant.into_iter().next().unwrap_or_default(),
        other => (String::new(), other),
    };
    name_numbers(&mut fields, step.names);
    output.print(&Row { position: step.position.offset(), time: step.clock(), kind, name, fields })
}

/// An entry as `{name: fields}`, with its wire message read.
fn content(step: &Step) -> serde_json::Result<Value> {
    match step.entry {
        Entry::Input { input: Input::Member { port, message }, .. } => Ok(
            json!({ "member": { "port": port, "message": messages::inbound(port, message.0, step.names) } }),
        ),
        Entry::Input { input, .. } => serde_json::to_value(input),
        Entry::Command(command) => serde_json::to_value(command),
        Entry::Event(event) => serde_json::to_value(event),
        Entry::Message { stream, place, message } => {
            let (sequence, message) =
                (place.sequence, messages::outbound(stream, message.0, step.names));
            Ok(match stream {
                Stream::Port(port) => {
                    json!({ "member": { "port": port, "sequence": sequence, "message": message } })
                }
                Stream::Itch => json!({ "itch": { "sequence": sequence, "message": message } }),
                Stream::Tom => json!({ "tom": { "sequence": sequence, "message": message } }),
            })
        }
        entry => serde_json::to_value(entry),
    }
}

/// Puts names in place of the numbers of ports, orders, instruments and classes.
fn name_numbers(value: &mut Value, names: &Names) {
    let Value::Object(fields) = value else { return };
    for (key, value) in fields {
        let number = value.as_u64().and_then(|number| u32::try_from(number).ok());
        let name = match (key.as_str(), number) {
            ("port", Some(port)) => u16::try_from(port).ok().map(|port| names.port(PortId(port))),
            ("instrument", Some(instrument)) => Some(names.instrument(InstrumentId(instrument))),
            ("class", Some(class)) => Some(names.class(ClassId(class))),
            ("order" | "original" | "key", None) => {
                serde::Deserialize::deserialize(&*value).ok().map(|key| names.order(key))
            }
            _ => None,
        };
        match name {
            Some(name) => *value = name.into(),
            None => name_numbers(value, names),
        }
    }
}

impl fmt::Display for Row {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        // An input's effects are indented under it.
        let kind = ["input", "  command", "  event", "  message"][self.kind as usize];
        write!(f, "{} {kind} {}", self.time, self.name)?;
        match &self.fields {
            Value::Object(fields) => write_fields(f, "", fields),
            value => write!(f, " {}", value.as_str().unwrap_or_default()),
        }
    }
}

/// As `name=value`, leaving out what is not set.
fn write_fields(
    f: &mut fmt::Formatter<'_>,
    prefix: &str,
    fields: &Map<String, Value>,
) -> fmt::Result {
    fields.iter().try_for_each(|(key, value)| match value {
        Value::Null | Value::Bool(false) => Ok(()),
        Value::Object(inner) if key == "terms" => write_fields(f, prefix, inner),
        Value::Object(inner) => write_fields(f, &format!("{prefix}{key}."), inner),
        Value::String(text) if key == "message" => write!(f, " {text}"),
        Value::String(text) if !text.contains(' ') => write!(f, " {prefix}{key}={text}"),
        _ => write!(f, " {prefix}{key}={value}"),
    })
}
