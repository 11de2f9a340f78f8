//! `venue.toml`. `docs/configuration.md` describes every key.

mod broker;
mod cluster;
mod feeds;
mod holidays;
mod instruments;
mod journal;
mod lists;
mod network;
mod operation;
mod port;
mod shards;
mod spelling;
mod values;

pub(crate) use broker::BROKER_PORT;
pub use cluster::cluster_dir;
pub use feeds::FeedProtocol;
pub(crate) use feeds::{Feed, FeedRecovery, Publish, PublishProtocol, Sizes};
pub(crate) use holidays::{Holidays, calendar_warning};
pub use instruments::Market;
pub(crate) use instruments::{Equity, OptionClass, series_name};
pub(crate) use journal::Durability;
pub use network::Driver;
#[cfg(feature = "dpdk")]
pub(crate) use network::NEEDS_DEVICE;
pub(crate) use network::Network;
pub use operation::Host;
pub(crate) use port::Source;
pub use port::{Carrier, Port};
pub(crate) use values::symbol;

use std::collections::HashSet;
use std::fmt;
use std::hash::Hash;
use std::ops::Range;
use std::path::{Path, PathBuf};

use serde::Deserialize;
use toml::Spanned;

use self::journal::Journal;
use self::values::{Bounded, VenueCode};

/// What is wrong with a configuration, and where.
#[derive(Debug, thiserror::Error)]
pub struct Error {
    file: PathBuf,
    line: Option<usize>,
    problem: String,
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}", self.file.display())?;
        self.line.map_or(Ok(()), |line| write!(f, ", line {line}"))?;
        write!(f, ": {}", self.problem)
    }
}

/// A problem, and the bytes of the file that have it.
type Flaw = (Range<usize>, String);

/// When the venue trades.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum Schedule {
    /// In market hours for ever.
    #[default]
    AlwaysOpen,
    /// On the US markets' calendar.
    UsEastern,
}

#[derive(Clone, Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Venue {
    pub(crate) state_dir: PathBuf,
    #[serde(default)]
    pub(crate) schedule: Schedule,
    /// The holidays, if not those built in.
    calendar: Option<PathBuf>,
    #[serde(default)]
    pub(crate) durability: Durability,
    /// Our own codes on UQDF and CQS.
    #[serde(default)]
    pub(crate) own_codes: Vec<VenueCode>,
    #[serde(default)]
    pub(crate) own_opra_codes: Vec<VenueCode>,
    /// The core to pin the shard to.
    pub(crate) core: Option<usize>,
}

#[derive(Clone, Debug, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub(crate) struct Limits {
    pub(crate) orders: Bounded<1, 100_000_000>,
    /// By default, what is listed and room for a thousand more.
    pub(crate) instruments: Option<Bounded<1, 9_999_999>>,
    pub(crate) ports: Bounded<1, 60_000>,
    /// By default, two for each port and a few to spare.
    pub(crate) connections: Option<Bounded<1, 65_536>>,
}

impl Default for Limits {
    fn default() -> Self {
        Self {
            orders: Bounded(250_000),
            instruments: None,
            ports: Bounded(1_024),
            connections: None,
        }
    }
}

/// A venue's configuration.
#[derive(Clone, Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Config {
    #[serde(skip)]
    shard: Option<Spanned<shards::Label>>,
    pub(crate) venue: Venue,
    pub(crate) network: Spanned<Network>,
    #[serde(default)]
    pub(crate) limits: Limits,
    #[serde(default)]
    pub(crate) journal: Journal,
    pub(crate) cluster: Option<Spanned<cluster::Cluster>>,
    #[serde(default)]
    pub(crate) hardware: operation::Hardware,
    pub(crate) metrics: Option<operation::Metrics>,
    #[serde(skip)]
    pub(crate) holidays: Holidays,
    #[serde(default, rename = "equity_list")]
    equity_lists: Vec<lists::EquityList>,
    #[serde(default, rename = "series_list")]
    series_lists: Vec<lists::SeriesList>,
    #[serde(default, rename = "equity")]
    pub(crate) equities: Vec<Spanned<Equity>>,
    #[serde(default, rename = "option_class")]
    pub(crate) option_classes: Vec<Spanned<OptionClass>>,
    #[serde(default, rename = "port")]
    pub(crate) ports: Vec<Spanned<Port>>,
    pub(crate) broker: Option<broker::Broker>,
    #[serde(default, rename = "feed")]
    pub(crate) feeds: Vec<Spanned<Feed>>,
    #[serde(default, rename = "publish")]
    pub(crate) publications: Vec<Spanned<Publish>>,
}

impl Config {
    /// Reads and checks a file that describes one shard.
    pub fn load(file: &Path) -> Result<Self, Error> {
        only(Self::load_shards(file)?, file)
    }

    /// Reads and checks a file, and gives each of its shards' configurations.
    pub fn load_shards(file: &Path) -> Result<Vec<Self>, Error> {
        Self::parse_shards(&lists::read(file, insidequote_feed::files::text::decode)?, file)
    }

    /// Checks `text` as the contents of `file`, at whose folder relative paths start.
    /// It must describe one shard.
    pub fn parse(text: &str, file: &Path) -> Result<Self, Error> {
        only(Self::parse_shards(text, file)?, file)
    }

    fn parse_shards(text: &str, file: &Path) -> Result<Vec<Self>, Error> {
        // The line itself is never quoted, since it may hold a password.
        let error = |span: Option<Range<usize>>, problem: &str| Error {
            file: file.into(),
            line: span.map(|span| {
                1 + text.bytes().take(span.start).filter(|&byte| byte == b'\n').count()
            }),
            problem: problem
                .chars()
                .flat_map(|it| it.escape_debug().skip(usize::from("'\"\\".contains(it))))
                .collect(),
        };
        let mut configs = spelling::parse(text, shards::read)
            .map_err(|flaw| error(flaw.span(), flaw.message()))?;
        let folder = file.parent().unwrap_or(Path::new(""));
        for config in &mut configs {
            config.check().map_err(|(span, problem)| error(Some(span), &problem))?;
            config.read_files(folder)?;
            config.venue.state_dir = folder.join(&config.venue.state_dir);
            let name = config.shard_name().map(String::from);
            config.venue.state_dir.extend(name);
            config.journal.ring_dir = config.journal.ring_dir.take().map(|dir| folder.join(dir));
        }
        shards::check(&configs).map_err(|(span, problem)| error(Some(span), &problem))?;
        Ok(configs)
    }

    /// Where the journal is.
    pub fn state_dir(&self) -> &Path {
        &self.venue.state_dir
    }

    /// How the venue reaches the network.
    pub fn driver(&self) -> Driver {
        self.network.as_ref().driver
    }

    /// The venue's address.
    pub fn address(&self) -> std::net::Ipv4Addr {
        self.network.as_ref().address
    }

    /// The members' ports.
    pub fn ports(&self) -> impl Iterator<Item = &Port> {
        self.ports.iter().map(Spanned::as_ref)
    }

    /// The settings for the venue's end of any driver.
    pub fn transport(&self) -> insidequote_transport::Config {
        let default = 2 * self.ports.len() + 32;
        insidequote_transport::Config {
            max_connections: self.limits.connections.map_or(default, |limit| limit.0 as usize),
            ..insidequote_transport::Config::new(self.address())
        }
    }

    fn check(&self) -> Result<(), Flaw> {
        each(std::slice::from_ref(&self.network), |it| it.check(!self.profiles().is_empty()))?;
        each(&self.equities, |equity| equity.rules().map(drop))?;
        each(&self.option_classes, OptionClass::check)?;
        feeds::check(self)?;
        cluster::check(self)?;
        distinct(&self.equities, "an equity with this symbol", |equity| Some(equity.symbol))?;
        distinct(&self.option_classes, "an option class with this root", |class| Some(class.root))?;
        each(&self.ports, Port::check)?;
        distinct(&self.ports, "a drop copy for this firm", Port::copied_firm)?;
        distinct(&self.ports, "a port with this name", |port| Some(port.name))?;
        distinct(&self.ports, "a port that listens here", |port| {
            (port.listen != 0).then_some((port.transport, port.listen))
        })?;
        distinct(&self.publications, "a publication of this protocol", |publish| {
            Some(publish.protocol)
        })
    }
}

fn only(shards: Vec<Config>, file: &Path) -> Result<Config, Error> {
    let several =
        |_| Error { file: file.into(), line: None, problem: "it has several shards".into() };
    shards.try_into().map(|[only]: [Config; 1]| only).map_err(several)
}

fn each<T>(tables: &[Spanned<T>], check: impl Fn(&T) -> Result<(), String>) -> Result<(), Flaw> {
    tables
        .iter()
        .try_for_each(|table| check(table.as_ref()).map_err(|problem| (table.span(), problem)))
}

fn distinct<T, K: Eq + Hash>(
    tables: &[Spanned<T>],
    what: &str,
    key: impl Fn(&T) -> Option<K>,
) -> Result<(), Flaw> {
    let mut seen = HashSet::new();
    match tables.iter().find(|table| key(table.as_ref()).is_some_and(|key| !seen.insert(key))) {
        Some(table) => Err((table.span(), format!("there is already {what}"))),
        None => Ok(()),
    }
}
