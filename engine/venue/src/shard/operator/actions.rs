//! What the operator may do. Each action is made of ordinary inputs, and so is journaled.

use insidequote_matching::{
    ClassId, Command, EquityRules, Margin, OptionRules, PortId, Reason, Rules, Session,
};

use super::queries::find;
use crate::control::Move;
use crate::control::action::{Action, Classes, Objection, Outcome};
use crate::counters::Counter;
use crate::engine::Directory;
use crate::record::{Control, Definition, Input, Name, SeriesName};
use crate::shard::context::Context;

type Acted = Result<Outcome, Objection>;

pub(super) fn act(action: Action, context: &mut Context) -> Acted {
    let counters = context.counters;
    let (cancels, trades) = (counters.cancels(), counters.get(Counter::Trades));
    let directory = context.sequencer.engine.directory();
    let outcome = match action {
        Action::Move(to, classes) => move_classes(to, classes, context)?,
        Action::AddEquity(symbol, rules) => add_equity(symbol, rules, context)?,
        Action::AddSeries(root, name, rules) => add_series(root, name, rules, context)?,
        Action::Cancel(name, instrument, side) => {
            let port = name.map(|name| port(directory, name)).transpose()?;
            let instrument = instrument.map(|it| find(directory, it)).transpose()?;
            let reason = Reason::Supervisory;
            submit(
                Input::Command(Command::MassCancel { port, instrument, side, reason }),
                context,
            )?;
            Outcome::default()
        }
        Action::Disable { port: name, cancel } => {
            let port = port(directory, name)?;
            switch_port(port, Control::DisablePort { port, cancel }, context)?
        }
        Action::Enable(name) => {
            let port = port(directory, name)?;
            switch_port(port, Control::EnablePort { port }, context)?
        }
        Action::Break(trade) => {
            let broken = directory.listing(trade.instrument).map(|&listing| (trade, listing));
            Outcome { broken, ..submit(Input::Control(Control::BreakTrade(trade)), context)? }
        }
        Action::Lop(symbol, margin) => protect(symbol, margin, context)?,
    };
    let cancelled = counters.cancels() - cancels;
    Ok(Outcome { cancelled, trades: counters.get(Counter::Trades) - trades, ..outcome })
}

fn submit(input: Input, context: &mut Context) -> Acted {
    context.sequencer.submit(context.now.wall, &input)?;
    Ok(Outcome { changed: 1, ..Outcome::default() })
}

fn port(directory: &Directory, name: Name<32>) -> Result<PortId, Objection> {
    directory.find_port(name.as_str()).ok_or(Objection::NoPort)
}

fn switch_port(port: PortId, control: Control, context: &mut Context) -> Acted {
    let before = context.sequencer.engine.is_port_disabled(port);
    submit(Input::Control(control), context)?;
    let changed = usize::from(context.sequencer.engine.is_port_disabled(port) != before);
    Ok(Outcome { changed, ..Outcome::default() })
}

fn move_classes(to: Move, classes: Classes, context: &mut Context) -> Acted {
    let directory = context.sequencer.engine.directory();
    let only = match classes {
        Classes::Equity(symbol) => Some(directory.equity_class(symbol).ok_or(Objection::NoEquity)?),
        Classes::Options(root) => Some(directory.find_root(root).ok_or(Objection::NoClass)?),
        Classes::All => None,
    };
    let chosen = || directory.class_ids().filter(move |&id| only.is_none_or(|only| only == id));
    let (to_move, to_check, mut outcome) = (chosen(), chosen(), Outcome::default());
    let state = |context: &Context, class: ClassId| context.sequencer.engine.matcher().state(class);
    for class in to_move {
        let before = state(context, class);
        let command = match to {
            Move::Open => Command::Session { class, session: Session::MarketHours },
            Move::Halt => Command::Halt { class },
            Move::Resume => Command::Resume { class },
            Move::Close => Command::Session { class, session: Session::Closed },
        };
        submit(Input::Command(command), context)?;
        outcome.changed += usize::from(state(context, class) != before);
    }
    if matches!(to, Move::Open | Move::Resume) {
        let is_halted = |&class: &ClassId| state(context, class).is_some_and(|state| state.1);
        outcome.still_halted = to_check.filter(is_halted).count();
    }
    Ok(outcome)
}

fn add_equity(symbol: Name<8>, rules: EquityRules, context: &mut Context) -> Acted {
    if context.sequencer.engine.directory().equity_class(symbol).is_some() {
        return Err(Objection::Listed);
    }
    let outcome = submit(Input::Define(Definition::Equity { symbol, rules }), context)?;
    // Options that were listed before their stock follow its halts from now on.
    let equity = context.sequencer.engine.directory().equity_class(symbol);
    for id in context.sequencer.engine.directory().class_ids() {
        let class = *context.sequencer.engine.directory().class(id);
        if let (Rules::Option(mut rules), true) = (class.rules, class.underlying == symbol)
            && let Ok(root) = class.name.as_str().parse()
        {
            rules.underlying = equity;
            let linked = Definition::OptionClass { root, underlying: symbol, rules };
            submit(Input::Define(linked), context)?;
        }
    }
    Ok(outcome)
}

fn add_series(
    root: Name<5>,
    name: SeriesName,
    new_class: Option<OptionRules>,
    context: &mut Context,
) -> Acted {
    let engine = &context.sequencer.engine;
    if engine.today().is_some_and(|today| name.expiry < today) {
        return Err(Objection::Expired);
    }
    if engine.directory().find_root(root).is_none() {
        let (mut rules, underlying) = (new_class.ok_or(Objection::NeedsClass)?, root.widened());
        rules.underlying = engine.directory().equity_class(underlying);
        submit(Input::Define(Definition::OptionClass { root, underlying, rules }), context)?;
    }
    let directory = context.sequencer.engine.directory();
    let class = directory.find_root(root).ok_or(Objection::NoClass)?;
    if directory.series_of(class, &name).is_some() {
        return Err(Objection::Listed);
    }
    let outcome = submit(Input::Define(Definition::Series { class, name }), context)?;
    let directory = context.sequencer.engine.directory();
    let alias = directory.series_of(class, &name).map(|series| directory.symbol(series));
    Ok(Outcome { alias, ..outcome })
}

fn protect(symbol: Name<8>, margin: Option<Margin>, context: &mut Context) -> Acted {
    let engine = &context.sequencer.engine;
    let class = engine.directory().equity_class(symbol).ok_or(Objection::NotListed)?;
    if engine.protection(class).is_some() == margin.is_some() {
        return Ok(Outcome::default());
    }
    submit(Input::Define(Definition::Protection { class, margin }), context)
}
