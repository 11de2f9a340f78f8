//! `[[shard]]` tables. Each is laid over the rest of the file to make one shard's configuration.

use std::collections::HashSet;
use std::hash::Hash;

use serde::Deserialize;
use toml::Spanned;
use toml::de::{DeTable, DeValue, Deserializer, ValueDeserializer};

use super::{Config, Flaw};
use crate::record::Name;

/// What tells one shard from another.
#[derive(Clone, Copy, Debug, Deserialize)]
pub(super) struct Label {
    /// Its folder in the state directory.
    pub(super) name: Name<32>,
    /// Chooses its range of match numbers.
    pub(super) number: u8,
}

/// A file without `[[shard]]` is one shard.
pub(super) fn read(text: &str) -> Result<Vec<Config>, toml::de::Error> {
    let mut common = DeTable::parse(text)?;
    let Some(shards) = common.get_mut().remove("shard") else {
        return Ok(vec![Config::deserialize(Deserializer::from(common))?]);
    };
    let labels = Vec::<Spanned<Label>>::deserialize(ValueDeserializer::from(shards.clone()))?;
    let tables =
        shards.as_ref().as_array().into_iter().flatten().filter_map(|it| it.as_ref().as_table());
    let configs = labels.into_iter().zip(tables).map(|(label, table)| {
        let (mut whole, mut own) = (common.clone(), table.clone());
        own.remove("name");
        own.remove("number");
        lay_over(whole.get_mut(), own);
        Ok(Config { shard: Some(label), ..Config::deserialize(Deserializer::from(whole))? })
    });
    configs.collect()
}

/// Tables merge, lists of tables join, and any other value replaces the common one.
fn lay_over<'i>(common: &mut DeTable<'i>, own: DeTable<'i>) {
    for (key, value) in own {
        let span = value.span();
        match (common.get_mut(&key).map(Spanned::get_mut), value.into_inner()) {
            (Some(DeValue::Table(common)), DeValue::Table(own)) => lay_over(common, own),
            (Some(DeValue::Array(common)), DeValue::Array(own))
                if own.iter().any(|it| it.as_ref().is_table()) =>
            {
                own.into_iter().for_each(|table| common.push(table));
            }
            (_, value) => drop(common.insert(key, Spanned::new(span, value))),
        }
    }
}

/// Shards share nothing.
pub(super) fn check(shards: &[Config]) -> Result<(), Flaw> {
    if shards.is_empty() {
        return Err((0..0, "`shard` lists no shard".into()));
    }
    let labels = || shards.iter().filter_map(|config| config.shard.as_ref());
    let is_folder =
        |name: &str| name.bytes().all(|byte| byte.is_ascii_alphanumeric() || b"-_".contains(&byte));
    if let Some(label) = labels().find(|label| !is_folder(label.as_ref().name.as_str())) {
        return Err((label.span(), "a shard's name is letters, digits, - and _".into()));
    }
    apart(shards, "name", |config| config.shard_name().map(String::from))?;
    apart(shards, "number", |config| [config.shard_number()])?;
    apart(shards, "core", |config| config.venue.core)?;
    apart(shards, "device", |config| config.network.as_ref().device.clone())?;
    apart(shards, "equity", |config| config.equities.iter().map(|it| it.as_ref().symbol))?;
    apart(shards, "option class", |config| {
        config.option_classes.iter().map(|it| it.as_ref().root)
    })?;
    apart(shards, "port", |config| config.ports().map(|port| port.name))?;
    apart(shards, "market data address", |config| {
        config.publications.iter().map(|it| it.as_ref().to)
    })
}

fn apart<'a, K: Eq + Hash + Clone + std::fmt::Display, I: IntoIterator<Item = K>>(
    shards: &'a [Config],
    what: &str,
    keys: impl Fn(&'a Config) -> I,
) -> Result<(), Flaw> {
    let mut earlier = HashSet::new();
    for (config, label) in shards.iter().filter_map(|config| Some((config, config.shard.as_ref()?)))
    {
        if let Some(key) = keys(config).into_iter().find(|key| earlier.contains(key)) {
            return Err((
                label.span(),
                format!("an earlier shard has the {what} {key} too, and shards share nothing"),
            ));
        }
        earlier.extend(keys(config));
    }
    Ok(())
}

impl Config {
    /// The shard's name, if the file has `[[shard]]` tables.
    pub fn shard_name(&self) -> Option<&str> {
        self.shard.as_ref().map(|label| label.as_ref().name.as_str())
    }

    pub(crate) fn shard_number(&self) -> u8 {
        self.shard.as_ref().map_or(0, |label| label.as_ref().number)
    }
}
