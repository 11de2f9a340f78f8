//! Brings a state directory into line with the configuration, by journaling the differences.

use insidequote_matching::{PortId, Refusal, Rules};

use super::context::Context;
use crate::config::{Config, Equity, OptionClass};
use crate::engine::Directory;
use crate::error::Error;
use crate::record::{Definition, Input, Stream};

pub(super) fn define(
    config: &Config,
    context: &mut Context,
    notices: &mut Vec<String>,
) -> Result<(), Error> {
    for equity in config.equities.iter().map(AsRef::as_ref) {
        define_equity(equity, context, notices)?;
    }
    for class in &config.option_classes {
        define_option_class(class.as_ref(), context)?;
    }
    for settings in config.port_settings() {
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
        ("ports", directory.ports().len() - config.port_settings().count()),
    ];
    for (what, count) in unnamed.into_iter().filter(|&(_, count)| count > 0) {
        notices.push(format!("the journal has {what} that the configuration does not name ({count}); they and their orders stay"));
    }
    Ok(())
}

fn define_equity(
    table: &Equity,
    context: &mut Context,
    notices: &mut Vec<String>,
) -> Result<(), Error> {
    let (symbol, rules) = (table.symbol, table.rules().map_err(Error::Setup)?);
    let (definition, what) =
        (Definition::Equity { symbol, rules }, format_args!("equity {symbol}"));
    let Some(class) = directory(context).equity_class(symbol) else {
        return submit(definition, what, context);
    };
    // The operator's switch holds through any edit but one that makes the file agree with it.
    let switched = context.sequencer.engine.switched_protection(class);
    let switched = switched.filter(|it| it.is_some() != rules.limit_order_protection.is_some());
    if directory(context).class(class).rules != Rules::Equity(rules) {
        submit(definition, what, context)?;
        if let Some(margin) = switched {
            let margin = margin.map(|before| table.lop_margin().unwrap_or(before));
            submit(Definition::Protection { class, margin }, what, context)?;
        }
    }
    notices.extend(switched.map(|margin| {
        let state = if margin.is_some() { "on" } else { "off" };
        format!("Limit Order Protection stays {state} for {symbol}, as the operator switched it")
    }));
    Ok(())
}

fn define_option_class(table: &OptionClass, context: &mut Context) -> Result<(), Error> {
    let (root, underlying, mut rules) = (table.root, table.underlying(), table.rules());
    let what = format_args!("option class {root}");
    rules.underlying = directory(context).equity_class(underlying);
    let known = directory(context).find_root(root).map(|class| *directory(context).class(class));
    if known
        .is_none_or(|class| (class.rules, class.underlying) != (Rules::Option(rules), underlying))
    {
        submit(Definition::OptionClass { root, underlying, rules }, what, context)?;
    }
    let class = directory(context).find_root(root).expect("just defined");
    for name in table.series() {
        if directory(context).series_of(class, &name).is_none() {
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
