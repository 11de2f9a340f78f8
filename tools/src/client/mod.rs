//! `insidequote client`.

mod blotter;
mod link;
mod reply;
mod script;
mod session;

use std::io::{self, IsTerminal};
use std::net::{Ipv4Addr, SocketAddrV4};
use std::num::{NonZeroU16, NonZeroU64};
use std::path::{Path, PathBuf};
use std::sync::mpsc::{self, TryRecvError};

use anyhow::{Context, Result, ensure};
use insidequote_feed::files::text;
use insidequote_protocols::soup::Credentials;
use insidequote_protocols::wire::Sequence;
use insidequote_venue::config::{Carrier, Config};
use insidequote_venue::record::Protocol;

use self::link::Door;
use self::script::Statement;
use self::session::Session;
use crate::output::{Format, Outcome, Output, warn};

const PASSWORD_VARIABLE: &str = "INSIDEQUOTE_PASSWORD";
const LANGUAGE: &str = "\
A line each:
  buy|sell|short|short-exempt ID SYMBOL QTY[@LIMIT] [KEY=VALUE...]
  cancel ID [QTY]
  replace ID QTY[@LIMIT]
  wait TIME
Keys: type, peg, offset, discretion, show, min, iso, attributable, tif, for, cross, protection";

#[derive(clap::Args)]
#[command(after_help = LANGUAGE)]
pub(crate) struct Arguments {
    /// The orders to send [default: standard input]
    script: Option<PathBuf>,
    /// Take the address and the credentials from a venue's configuration
    #[arg(long, value_name = "FILE", conflicts_with_all = ["udp", "username", "password"])]
    config: Option<PathBuf>,
    /// The port's number, or with --config its name
    #[arg(long)]
    port: String,
    /// The venue's address [default: the configuration's, or 127.0.0.1]
    #[arg(long)]
    address: Option<Ipv4Addr>,
    /// Log in over UDP rather than SoupBinTCP
    #[arg(long)]
    udp: bool,
    /// Who logs in
    #[arg(long, required_unless_present = "config")]
    username: Option<String>,
    /// Other users can see this: prefer the variable INSIDEQUOTE_PASSWORD
    #[arg(long)]
    password: Option<String>,
    /// First print the port's messages from this number on
    #[arg(long, value_name = "N")]
    from: Option<NonZeroU64>,
    #[command(flatten)]
    format: Format,
}

impl Arguments {
    fn door(&self) -> Result<Door> {
        if let Some(file) = &self.config {
            return self.door_in(&Config::load_shards(file)?);
        }
        let number = self.port.parse::<NonZeroU16>().ok();
        let number = number.context("--port takes a number, or a name together with --config")?;
        let password = self.password.clone().or_else(|| std::env::var(PASSWORD_VARIABLE).ok());
        let password =
            password.with_context(|| format!("set {PASSWORD_VARIABLE}, or give --password"))?;
        Ok(Door {
            venue: SocketAddrV4::new(self.address.unwrap_or(Ipv4Addr::LOCALHOST), number.get()),
            carrier: if self.udp { Carrier::Udp } else { Carrier::Tcp },
            credentials: Credentials::new(self.username.as_deref().unwrap_or_default(), &password)?,
        })
    }

    fn door_in(&self, shards: &[Config]) -> Result<Door> {
        let name = &self.port;
        let ports =
            || shards.iter().flat_map(|config| config.ports().map(move |port| (config, port)));
        let (config, port) =
            ports().find(|(_, port)| port.name.as_str() == name).with_context(|| {
                let names: Vec<_> = ports().map(|(_, port)| port.name.as_str()).collect();
                format!("no port is called {name:?}; there are: {}", names.join(", "))
            })?;
        ensure!(port.protocol == Protocol::Ouch5, "port {name} does not speak OUCH 5.0");
        ensure!(
            port.listen != 0,
            "port {name} has no fixed number: give the one on the ready line"
        );
        let configured = Some(config.address()).filter(|address| !address.is_unspecified());
        let address = self.address.or(configured).unwrap_or(Ipv4Addr::LOCALHOST);
        let venue = SocketAddrV4::new(address, port.listen);
        Ok(Door { venue, carrier: port.transport, credentials: port.credentials() })
    }
}

pub(crate) fn run(arguments: &Arguments) -> Result<Outcome> {
    let door = arguments.door()?;
    let script = arguments.script.as_deref().map(read).transpose()?;
    let from = arguments.from.map(|from| Sequence::new(from.get()));
    let mut session = Session::open(&door, from, Output::new(arguments.format))?;
    let result = match script {
        Some(script) => play(&mut session, script),
        None => converse(&mut session),
    };
    // What was sent before a bad line still has its answers printed.
    let closed = session.close();
    result.and(closed).map(|()| Outcome::Done)
}

/// Each statement, after the words that say where it stands.
type Script = Vec<(String, Statement)>;

fn read(path: &Path) -> Result<Script> {
    let text = text::read(path).with_context(|| path.display().to_string())?;
    let mut script = Vec::new();
    for (number, line) in (1..).zip(text.lines()) {
        let place = format!("{}: line {number}", path.display());
        script.extend(script::parse(line).context(place.clone())?.map(|it| (place, it)));
    }
    Ok(script)
}

/// Sends nothing unless every line is sound.
fn play(session: &mut Session, script: Script) -> Result<()> {
    let steps = script.into_iter().map(|(place, it)| session.prepare(it).context(place));
    steps.collect::<Result<Vec<_>>>()?.iter().try_for_each(|step| session.perform(step))
}

/// Sends each line as it comes. A person may try a bad one again; a program is stopped.
fn converse(session: &mut Session) -> Result<()> {
    let is_person = io::stdin().is_terminal();
    if is_person {
        eprintln!("Logged in. Ctrl-D logs out. {LANGUAGE}");
    }
    let (sender, lines) = mpsc::sync_channel(1_024);
    std::thread::spawn(move || (1..).zip(io::stdin().lines()).try_for_each(|it| sender.send(it)));
    loop {
        let (number, line): (u64, _) = match lines.try_recv() {
            Ok(line) => line,
            Err(TryRecvError::Disconnected) => return Ok(()),
            Err(TryRecvError::Empty) => {
                session.listen()?;
                continue;
            }
        };
        let prepare = || {
            let statement = script::parse(line?.trim_start_matches('\u{feff}'))?;
            statement.map(|statement| session.prepare(statement)).transpose()
        };
        match prepare().with_context(|| format!("line {number}")) {
            Ok(step) => step.map_or(Ok(()), |step| session.perform(&step))?,
            Err(error) if is_person => warn(format_args!("{error:#}")),
            Err(error) => return Err(error),
        }
    }
}
