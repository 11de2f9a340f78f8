//! What the journal's numbers stand for, learned from the definitions in it.

use std::collections::BTreeMap;

use insidequote_matching::{ClassId, Command, InstrumentId, OrderKey, PortId, Rules};
use insidequote_venue::Directory;
use insidequote_venue::record::{Definition, Entry, Input, Name, PortSettings, SeriesName};

#[derive(Default)]
pub(crate) struct Names {
    /// A definition takes its number from the command that follows it.
    defining: Option<Definition>,
    ports: BTreeMap<PortId, PortSettings>,
    classes: BTreeMap<ClassId, (String, Rules)>,
    instruments: BTreeMap<InstrumentId, (ClassId, Option<SeriesName>)>,
    /// Instruments that were listed before the journal's first remaining record.
    earlier: Vec<String>,
}

impl Names {
    pub(super) fn learn(&mut self, directory: &Directory) {
        let ports = (0..=u16::MAX).map(PortId).map_while(|id| Some((id, *directory.port(id)?)));
        self.ports.extend(ports);
        self.earlier.extend(directory.listings().map(|(_, listing)| listing.to_string()));
    }

    pub(super) fn see(&mut self, entry: &Entry) {
        match (*entry, self.defining) {
            (Entry::Input { input: Input::Define(definition), .. }, _) => {
                self.defining = Some(definition)
            }
            (Entry::Input { .. }, Some(_)) => self.defining = None,
            (
                Entry::Command(Command::DefinePort { port, .. }),
                Some(Definition::Port(settings)),
            ) => {
                self.ports.insert(port, settings);
            }
            (Entry::Command(Command::DefineClass { class, rules }), definition) => {
                let name = match definition {
                    Some(Definition::Equity { symbol, .. }) => symbol.to_string(),
                    Some(Definition::OptionClass { root, .. }) => root.to_string(),
                    _ => self.class(class),
                };
                self.classes.insert(class, (name, rules));
            }
            (Entry::Command(Command::List { instrument, class, .. }), definition) => {
                let series = if let Some(Definition::Series { name, .. }) = definition {
                    Some(name)
                } else {
                    None
                };
                self.instruments.insert(instrument, (class, series));
            }
            _ => {}
        }
    }

    pub(crate) fn settings(&self, port: PortId) -> Option<&PortSettings> {
        self.ports.get(&port)
    }

    pub(crate) fn port(&self, port: PortId) -> String {
        self.settings(port)
            .map(|settings| &settings.name)
            .map_or_else(|| port.to_string(), Name::to_string)
    }

    pub(crate) fn firm(&self, port: PortId) -> String {
        self.settings(port).map(|settings| format!("{:?}", settings.rules.firm)).unwrap_or_default()
    }

    /// Such as `alpha:7`.
    pub(crate) fn order(&self, order: OrderKey) -> String {
        format!("{}:{}", self.port(order.port), order.id)
    }

    pub(crate) fn class(&self, class: ClassId) -> String {
        self.classes.get(&class).map_or_else(|| class.to_string(), |(name, _)| name.clone())
    }

    pub(crate) fn class_of(&self, instrument: InstrumentId) -> Option<ClassId> {
        self.instruments.get(&instrument).map(|&(class, _)| class)
    }

    pub(crate) fn rules(&self, instrument: InstrumentId) -> Option<&Rules> {
        self.classes.get(&self.class_of(instrument)?).map(|(_, rules)| rules)
    }

    /// A symbol, or a series such as `XYZ 2017-06-16 call 10.00`.
    pub(crate) fn instrument(&self, instrument: InstrumentId) -> String {
        match self.instruments.get(&instrument) {
            Some(&(class, Some(SeriesName { expiry, put, strike }))) => {
                format!(
                    "{} {expiry:?} {} {strike}",
                    self.class(class),
                    if put { "put" } else { "call" }
                )
            }
            Some(&(class, None)) => self.class(class),
            None => self.earlier.get(instrument.index()).cloned().unwrap_or(instrument.to_string()),
        }
    }
}
