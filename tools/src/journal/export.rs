//! `insidequote journal export`.

use std::path::PathBuf;

use anyhow::Result;
use insidequote_matching::{Event, Fill, OrderKey, Price, Quantity, Side, Trade, TradeKind};
use insidequote_venue::record::Entry;
use serde::Serialize;
use serde_json::{Map, Value, json};

use super::orders::{Orders, subjects};
use super::walk::{Step, Walk};
use crate::output::{Format, Outcome, Output, csv_cell};

#[derive(clap::Args)]
pub(crate) struct Arguments {
    /// A venue's state directory
    dir: PathBuf,
    /// What a row is
    #[arg(long, default_value = "trades")]
    rows: Rows,
    #[command(flatten)]
    format: Format,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Rows {
    /// An execution on this venue, with both sides
    Trades,
    /// Something that happened to one order
    Orders,
}

const TRADE_COLUMNS: [&str; 14] = [
    "time",
    "symbol",
    "match_number",
    "price",
    "quantity",
    "kind",
    "buy_firm",
    "buy_order",
    "buy_member_id",
    "buy_shown",
    "sell_firm",
    "sell_order",
    "sell_member_id",
    "sell_shown",
];

const ORDER_COLUMNS: [&str; 15] = [
    "time",
    "symbol",
    "firm",
    "order",
    "member_id",
    "event",
    "side",
    "limit",
    "quantity",
    "price",
    "displayed",
    "open",
    "reference",
    "match_number",
    "reason",
];

/// A row's values by column. Those that it lacks are empty.
type Row = Map<String, Value>;

pub(super) fn run(arguments: &Arguments) -> Result<Outcome> {
    let (mut walk, mut orders) = (Walk::open(&arguments.dir)?, Orders::default());
    let columns: &[&str] = match arguments.rows {
        Rows::Trades => &TRADE_COLUMNS,
        Rows::Orders => &ORDER_COLUMNS,
    };
    let mut output = Output::new(arguments.format);
    if !arguments.format.json {
        output.line(columns.join(","))?;
    }
    walk.catch_up(|step| {
        orders.see(step);
        let rows = match (arguments.rows, step.entry) {
            (Rows::Trades, Entry::Event(Event::Trade(trade))) => {
                vec![trade_row(step, &trade, &orders)]
            }
            (Rows::Orders, Entry::Event(event)) => subjects(&event)
                .into_iter()
                .map(|(key, open)| order_row(step, &event, key, open, &orders))
                .collect(),
            _ => Vec::new(),
        };
        rows.into_iter().try_for_each(|row| write(row, columns, arguments.format, &mut output))
    })?;
    output.flush()?;
    Ok(Outcome::Done)
}

fn write(mut row: Row, columns: &[&str], format: Format, output: &mut Output) -> Result<()> {
    let values =
        columns.iter().map(|&column| (column.to_owned(), row.remove(column).unwrap_or_default()));
    if format.json {
        return output.line(Value::Object(values.collect()));
    }
    let cells = values.map(|(_, value)| match value {
        Value::Null => String::new(),
        Value::String(text) => csv_cell(&text).into_owned(),
        number => number.to_string(),
    });
    output.line(cells.collect::<Vec<_>>().join(","))
}

fn set(row: &mut Row, column: impl Into<String>, value: impl Serialize) {
    row.insert(column.into(), json!(value));
}

fn trade_row(step: &Step, trade: &Trade, orders: &Orders) -> Row {
    let mut row = Row::new();
    set(&mut row, "time", step.clock());
    set(&mut row, "symbol", step.names.instrument(trade.instrument));
    set(&mut row, "match_number", trade.number);
    set(&mut row, "price", trade.price);
    set(&mut row, "quantity", trade.quantity);
    let kind = match trade.kind {
        TradeKind::TakenBy(Side::Buy) => "buyer-took".into(),
        TradeKind::TakenBy(Side::Sell) => "seller-took".into(),
        TradeKind::Cross(cross) => format!("{cross:?}-cross").to_lowercase(),
    };
    set(&mut row, "kind", kind);
    for (side, Fill { order, shown, .. }) in [("buy", trade.buy), ("sell", trade.sell)] {
        set(&mut row, format!("{side}_firm"), step.names.firm(order.port));
        set(&mut row, format!("{side}_order"), step.names.order(order));
        set(
            &mut row,
            format!("{side}_member_id"),
            orders.get(order).map(|order| &order.member_id.text),
        );
        set(&mut row, format!("{side}_shown"), shown.is_some());
    }
    row
}

fn order_row(
    step: &Step,
    event: &Event,
    key: OrderKey,
    open: Option<Quantity>,
    orders: &Orders,
) -> Row {
    let (name, mut row) = match json!(event) {
        Value::Object(variant) => match variant.into_iter().next() {
            Some((name, Value::Object(fields))) => (name, fields),
            _ => Default::default(),
        },
        _ => Default::default(),
    };
    // Events call these by other names. The rest of their fields are columns already.
    for (field, column) in [("ranked", "price"), ("number", "match_number"), ("basis", "reason")] {
        if let Some(value) = row.remove(field) {
            row.insert(column.into(), value);
        }
    }
    set(&mut row, "time", step.clock());
    set(&mut row, "event", name);
    set(&mut row, "firm", step.names.firm(key.port));
    set(&mut row, "order", step.names.order(key));
    set(&mut row, "open", open);
    if let Some(order) = orders.get(key) {
        set(&mut row, "symbol", step.names.instrument(order.asked.instrument));
        set(&mut row, "member_id", &order.member_id.text);
        set(&mut row, "side", order.asked.terms.side);
        set(&mut row, "limit", order.asked.terms.limit.filter(|&limit| limit > Price::ZERO));
        row.entry("quantity").or_insert(json!(order.asked.terms.quantity));
    }
    row
}
