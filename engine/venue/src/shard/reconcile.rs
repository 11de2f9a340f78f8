//! Brings a state directory into line with the configuration, by journaling the differences.

use insidequote_matching::{ClassId, PortId, Refusal, Rules};

use super::context::Context;
use crate::config::{Config, OptionClass};
use crate::engine::Directory;
use crate::error::Error;
use crate::record::{Definition, Input, Name, Stream};

pub(super) fn define(
    config: &Config,
    context: &mut Context,
    notices: &mut Vec<String>,
) -> Result<(), Error> {
    for equity in config.equities.iter().map(AsRef::as_ref) {
        let (symbol, rules) = (equity.symbol, equity.rules().map_err(Error::Setup)?);
        let known = equity_class(directory(context), symbol);
        if known.is_none_or(|class| directory(context).class(class).rules != Rules::Equity(rules)) {
            submit(Definition::Equity { symbol, rules }, format_args!("equity {symbol}"), context)?;
        }
    }
    for class in &config.option_classes {
        define_option_class(class.as_ref(), context)?;
    }
    for settings in config.ports().map(|port| port.settings()) {
        let next = PortId(directory(context).ports().len() as u16);
        let port = directory(context).find_port(settings.name.as_str()).unwrap_or(next);
        context.sequencer.outbox.keep(Stream::Port(port));
        if directory(context).port(port) != Some(&settings) {
            submit(Definition::Port(settings), format_args!("port {}", settings.name), context)?;
        }
    }
    let directory = directory(context);
    let unnamed = [
        ("equities", directory.equities().len() - config.equities.len()),
        ("ports", directory.ports().len() - config.ports.len()),
    ];
    for (what, count) in unnamed.into_iter().filter(|&(_, count)| count > 0) {
        notices.push(format!("the journal has {what} that the configuration does not name ({count}); they and their orders stay"));
    }
    Ok(())
}

fn define_option_class(table: &OptionClass, context: &mut Context) -> Result<(), Error> {
    let (root, underlying, mut rules) = (table.root, table.underlying(), table.rules());
    let what = format_args!("option class {root}");
    rules.underlying = equity_class(directory(context), underlying);
    let known = directory(context).find_root(root).map(|class| *directory(context).class(class));
    if known
        .is_none_or(|class| (class.rules, class.underlying) != (Rules::Option(rules), underlying))
    {
        submit(Definition::OptionClass { root, underlying, rules }, what, context)?;
    }
    let class = directory(context).find_root(root).expect("just defined");
    for name in table.series() {
        let key = directory(context).series_key(class, &name);
        if key.and_then(|key| directory(context).find_series(&key)).is_none() {
            submit(Definition::Series { class, name }, what, context)?;
        }
    }
    let had = directory(context).appointments().iter().filter(|(id, _)| *id == class);
    let (had, wanted): (Vec<_>, Vec<_>) =
        (had.map(|&(_, firm)| firm).collect(), table.appointed().collect());
    for &firm in
        had.iter().chain(&wanted).filter(|firm| had.contains(firm) != wanted.contains(firm))
    {
        submit(
            Definition::Appointment { class, firm, appointed: wanted.contains(&firm) },
            what,
            context,
        )?;
    }
    Ok(())
}

fn directory<'a>(context: &'a Context) -> &'a Directory {
    context.sequencer.engine.directory()
}

fn equity_class(directory: &Directory, symbol: Name<8>) -> Option<ClassId> {
    Some(directory.listing(directory.find_equity(&symbol.padded::<8>())?)?.class())
}

fn submit(
    definition: Definition,
    what: std::fmt::Arguments,
    context: &mut Context,
) -> Result<(), Error> {
    context.sequencer.submit(context.now.wall, &Input::Define(definition)).map_err(|refusal| {
        let why = match (refusal, definition) {
            (Refusal::Full, _) => "the state directory has no room for it: see `[limits]`".into(),
            (Refusal::Mismatch, Definition::Port(_)) => {
                "a port keeps its protocol: give it a new name".into()
            }
            _ => refusal.to_string(),
        };
        Error::Setup(format!("{what}: {why}"))
    })
}
