//! The client's line language.

use std::time::Duration;

use anyhow::{Context, Result, bail, ensure};
use insidequote_protocols::ouch5::{ClOrdId, Side};
use insidequote_protocols::wire::{Alpha, Price, Shares};

use crate::ticket::{self, Ticket};

pub(super) enum Statement {
    /// The order's name is its `cl_ord_id`.
    Enter(Box<Ticket>),
    Cancel {
        name: ClOrdId,
        leave: Shares,
    },
    Replace {
        name: ClOrdId,
        quantity: Shares,
        limit: Price,
    },
    Wait(Duration),
}

/// `None` for a line with nothing to do.
pub(super) fn parse(line: &str) -> Result<Option<Statement>> {
    // An option's alias also begins with the mark of a comment.
    let is_alias =
        |word: &str| word.len() == 8 && word.bytes().skip(1).all(|it| it.is_ascii_digit());
    let words = line.split_whitespace().enumerate();
    let words = words.take_while(|&(at, word)| !word.starts_with('#') || at == 2 && is_alias(word));
    let words: Vec<_> = words.map(|(_, word)| word).collect();
    let Some((verb, rest)) = words.split_first() else { return Ok(None) };
    Ok(Some(match (verb.to_ascii_lowercase().as_str(), rest) {
        ("buy", _) => enter(Side::Buy, rest)?,
        ("sell", _) => enter(Side::Sell, rest)?,
        ("short", _) => enter(Side::SellShort, rest)?,
        ("short-exempt", _) => enter(Side::SellShortExempt, rest)?,
        ("cancel", [id]) => Statement::Cancel { name: name(id)?, leave: Shares::new(0) },
        ("cancel", [id, leave]) => {
            Statement::Cancel { name: name(id)?, leave: ticket::shares(leave)? }
        }
        ("cancel", _) => bail!("expected cancel ID [QTY]"),
        ("replace", [id, size]) => {
            let (quantity, limit) = ticket::size_and_limit(size)?;
            Statement::Replace { name: name(id)?, quantity, limit }
        }
        ("replace", _) => bail!("expected replace ID QTY[@LIMIT]"),
        ("wait", [time]) => Statement::Wait(humantime::parse_duration(time)?),
        ("wait", _) => bail!("expected wait TIME, such as wait 2s"),
        _ => bail!("{verb:?} is not buy, sell, short, short-exempt, cancel, replace or wait"),
    }))
}

fn enter(side: Side, words: &[&str]) -> Result<Statement> {
    let [id, symbol, size, keys @ ..] = words else {
        bail!("expected ID SYMBOL QTY[@LIMIT] [KEY=VALUE...], such as: buy first XYZ 100@10.05");
    };
    let symbol = Alpha::new(symbol).with_context(|| format!("the symbol {symbol:?}"))?;
    let (quantity, limit) = ticket::size_and_limit(size)?;
    let mut ticket = Ticket::new(side, symbol, quantity, limit).with(keys.iter().copied())?;
    ticket.order.cl_ord_id = name(id)?;
    Ok(Statement::Enter(ticket.into()))
}

fn name(id: &str) -> Result<ClOrdId> {
    ensure!(!id.contains(['@', '=']), "{id:?} stands where the order's ID belongs");
    Alpha::new(id).with_context(|| format!("the ID {id:?}"))
}
