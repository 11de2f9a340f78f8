//! Running the command, and a venue for it to talk to.

use std::fs;
use std::io::{self, BufRead, BufReader, Write};
use std::path::{Path, PathBuf};
use std::process::{Child, Command, Stdio};

use serde_json::Value;
use tempfile::TempDir;

pub(crate) const BINARY: &str = env!("CARGO_BIN_EXE_insidequote");
pub(crate) const DRIVERS: &[&str] =
    if cfg!(feature = "dpdk") { &["dpdk", "kernel"] } else { &["kernel"] };

/// Not `eprintln!`, which the harness hides for a test that passes.
pub(crate) fn skip(why: &str) {
    let thread = std::thread::current();
    writeln!(io::stderr().lock(), "{} skipped: {why}", thread.name().unwrap_or("test")).unwrap();
}

/// The path in an environment variable, without which the test is skipped.
pub(crate) fn needed(variable: &str) -> Option<PathBuf> {
    let path = std::env::var_os(variable).map(PathBuf::from);
    if path.is_none() {
        skip(&format!("{variable} is not set"));
    }
    path
}

#[derive(Debug)]
pub(crate) struct Ran {
    pub(crate) status: i32,
    pub(crate) output: String,
    pub(crate) errors: String,
}

impl Ran {
    pub(crate) fn of(command: &mut Command, input: &str) -> Self {
        let piped = command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
        let mut child = piped.spawn().unwrap();
        // A command that refuses its arguments reads nothing.
        child.stdin.take().unwrap().write_all(input.as_bytes()).ok();
        let ran = child.wait_with_output().unwrap();
        let [output, errors] = [ran.stdout, ran.stderr].map(|it| String::from_utf8(it).unwrap());
        Self { status: ran.status.code().expect(&errors), output, errors }
    }

    #[track_caller]
    pub(crate) fn done(self) -> String {
        assert_eq!(self.status, 0, "{}{}", self.output, self.errors);
        self.output
    }

    #[track_caller]
    pub(crate) fn json(self) -> Value {
        serde_json::from_str(&self.done()).unwrap()
    }

    #[track_caller]
    pub(crate) fn refused(&self, cause: &str) {
        assert!(self.status == 2 && self.errors.contains(cause), "{self:?}");
    }
}

/// A folder to work in. Temporary files go there too.
pub(crate) struct Folder(TempDir);

impl Folder {
    pub(crate) fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    pub(crate) fn path(&self) -> &Path {
        self.0.path()
    }

    pub(crate) fn write(&self, name: &str, contents: impl AsRef<[u8]>) {
        fs::write(self.path().join(name), contents).unwrap();
    }

    pub(crate) fn read(&self, name: &str) -> Vec<u8> {
        fs::read(self.path().join(name)).unwrap()
    }

    pub(crate) fn program(&self, program: impl AsRef<std::ffi::OsStr>) -> Command {
        let mut command = Command::new(program);
        command
            .current_dir(self.path())
            .env("TMPDIR", self.path())
            .env_remove("INSIDEQUOTE_PASSWORD");
        command
    }

    pub(crate) fn command(&self, words: &str) -> Command {
        let mut command = self.program(BINARY);
        command.args(words.split_whitespace());
        command
    }

    pub(crate) fn run(&self, words: &str) -> Ran {
        Ran::of(&mut self.command(words), "")
    }
}

/// A venue with XYZ, and OUCH ports `alpha` on TCP and `bravo` on UDP, both with the password
/// `secret`.
pub(crate) fn configuration(network: &str, rest: &str) -> String {
    let port = |name: &str, firm: &str, transport: &str| {
        format!(
            "[[port]]\nname = '{name}'\nfirm = '{firm}'\nprotocol = 'ouch5'\nlisten = 0\n\
             transport = '{transport}'\nusername = '{name}'\npassword = 'secret'\n"
        )
    };
    format!(
        "[venue]\nstate_dir = 'state'\n[network]\n{network}\n[limits]\norders = 10000\n\
         [journal]\nring_mib = 8\n[[equity]]\nsymbol = 'XYZ'\nrules = 'nasdaq'\n{}{}{rest}",
        port("alpha", "ALFA", "tcp"),
        port("bravo", "BRVO", "udp"),
    )
}

pub(crate) const LOOPBACK: &str = "driver = 'kernel'\naddress = '127.0.0.1'";

/// A running `insidequote serve`, which stops in good order when dropped.
pub(crate) struct Venue<'a> {
    folder: &'a Folder,
    child: Child,
    ready: String,
}

impl<'a> Venue<'a> {
    pub(crate) fn start(folder: &'a Folder, configuration: &str) -> Self {
        folder.write("venue.toml", configuration);
        Self::serve(folder, "serve venue.toml")
    }

    pub(crate) fn serve(folder: &'a Folder, words: &str) -> Self {
        let mut child = folder.command(words).stdout(Stdio::piped()).spawn().unwrap();
        let mut lines = BufReader::new(child.stdout.take().unwrap()).lines().map(Result::unwrap);
        let ready = lines.find(|line| line.starts_with("ready")).expect("the venue did not start");
        Self { folder, child, ready }
    }

    pub(crate) fn port(&self, name: &str) -> u16 {
        let number = |word: &str| word.strip_prefix(name)?.strip_prefix('=')?.parse().ok();
        self.ready.split(' ').find_map(number).expect(&self.ready)
    }

    /// `insidequote client` on a port of [`configuration`].
    pub(crate) fn client(&self, name: &str, flags: &str, input: &str) -> Ran {
        let (port, udp) = (self.port(name), if name == "bravo" { "--udp" } else { "" });
        let words = format!("client --port {port} {udp} --username {name} {flags}");
        Ran::of(self.folder.command(&words).env("INSIDEQUOTE_PASSWORD", "secret"), input)
    }

    /// With SIGKILL.
    pub(crate) fn kill(mut self) {
        self.child.kill().unwrap();
        self.child.wait().unwrap();
    }
}

impl Drop for Venue<'_> {
    fn drop(&mut self) {
        if let Ok(None) = self.child.try_wait() {
            let terminate = format!("kill {}", self.child.id());
            Command::new("sh").args(["-c", &terminate]).status().ok();
            self.child.wait().ok();
        }
    }
}

/// The client's lines without their sequence numbers.
pub(crate) fn replies(ran: Ran) -> Vec<String> {
    ran.done().lines().map(|line| line.trim_start().split_once("  ").unwrap().1.into()).collect()
}

/// A MoldUDP64 packet with message number `sequence`: venue P quotes XYZ, in cents.
pub(crate) fn uqdf_quote(sequence: u64, bid: u64, offer: u64) -> Vec<u8> {
    use insidequote_feed::sip::{Event, SizeUnit, Update};
    use insidequote_feed::{Level, Price, Quote, Size, UnixNanos, Venue, mold, uqdf};
    use insidequote_protocols::wire::Sequence;

    let [bid, offer] = [bid, offer].map(|it| Level::new(Price::from_decimal(it, 2)?, Size(100)));
    let (symbol, venue) = ("XYZ".parse().unwrap(), Venue::new(b'P').unwrap());
    let event = Event::Quote { symbol, venue, quote: Quote { bid, offer } };
    let update = Update { time: UnixNanos(sequence), event };
    let message = uqdf::Message::from_update(&update, SizeUnit::Shares, Default::default());
    let mut packet = mold::PacketBuilder::new(mold::Session::BLANK, Sequence::new(sequence), 1400);
    packet.push(&message.unwrap()).unwrap();
    packet.flush().unwrap().to_vec()
}
