//! Adding and changing instruments, classes and ports.

use insidequote_feed::itch::StockLocate;
use insidequote_matching::{
    ClassId, Command, EquityRules, InstrumentId, OptionRules, PortId, Refusal, Rules,
};
use insidequote_protocols::wire::Alpha;

use super::Engine;
use super::directory::{ALIAS_MARK, Class, Listing};
use super::output::{Effects, Output};
use crate::record::{Definition, Name, PortSettings, SeriesName};

impl Engine {
    pub(super) fn define(
        &mut self,
        definition: &Definition,
        effects: &mut impl Effects,
    ) -> Result<(), Refusal> {
        match *definition {
            Definition::Equity { symbol, rules } => self.define_equity(symbol, rules, effects),
            Definition::OptionClass { root, underlying, rules } => {
                self.define_option_class(root, underlying, rules, effects)
            }
            Definition::Series { class, name } => self.define_series(class, name, effects),
            Definition::Protection { class, margin } => {
                self.switch_protection(class, margin, effects)
            }
            Definition::Port(settings) => self.define_port(settings, effects),
            Definition::Appointment { class, firm, appointed } => {
                self.run(&Command::Appoint { class, firm, appointed }, effects)?;
                self.directory.appointments.retain(|&known| known != (class, firm));
                self.directory.appointments.extend(appointed.then_some((class, firm)));
                Ok(())
            }
        }
    }

    fn define_equity(
        &mut self,
        name: Name<8>,
        rules: EquityRules,
        effects: &mut impl Effects,
    ) -> Result<(), Refusal> {
        let symbol = Alpha(name.padded());
        let mut class = Class { name, underlying: name, rules: Rules::Equity(rules), equity: None };
        if let Some(&instrument) = self.directory.symbols.get(&symbol) {
            class.equity = Some(instrument);
            return self.redefine_class(
                self.directory.instruments[instrument.index()].class(),
                class,
                effects,
            );
        }
        if symbol.0[0] == ALIAS_MARK {
            return Err(Refusal::Mismatch);
        }
        let instrument = self.next_instrument()?;
        let locate = u16::try_from(self.directory.equities.len() + 1).map_err(|_| Refusal::Full)?;
        class.equity = Some(instrument);
        let id = self.add_class(class, effects)?;
        self.directory.symbols.insert(symbol, instrument);
        self.directory.equities.push((instrument, id));
        self.list(
            Listing::Equity { class: id, symbol, locate: StockLocate::new(locate) },
            None,
            effects,
        )?;
        self.run(&Command::Session { class: id, session: self.session }, effects)
    }

    fn define_option_class(
        &mut self,
        root: Name<5>,
        underlying: Name<8>,
        rules: OptionRules,
        effects: &mut impl Effects,
    ) -> Result<(), Refusal> {
        let class =
            Class { name: root.widened(), underlying, rules: Rules::Option(rules), equity: None };
        if let Some(id) = self.directory.find_root(root) {
            return self.redefine_class(id, class, effects);
        }
        let id = self.add_class(class, effects)?;
        self.directory.roots.insert(class.name, id);
        self.run(&Command::Session { class: id, session: self.session }, effects)
    }

    fn define_series(
        &mut self,
        class: ClassId,
        name: SeriesName,
        effects: &mut impl Effects,
    ) -> Result<(), Refusal> {
        let key = self.directory.series_key(class, &name).ok_or(Refusal::Mismatch)?;
        if self.directory.class(class).equity.is_some() {
            return Err(Refusal::Mismatch);
        }
        if self.directory.find_series(&key).is_none() {
            let instrument = self.next_instrument()?;
            self.directory.series.insert(key, instrument);
            self.list(Listing::Series { class, key }, Some(name.expiry), effects)?;
        }
        Ok(())
    }

    fn next_instrument(&self) -> Result<InstrumentId, Refusal> {
        let next = self.directory.instruments.len() as u32;
        if next < self.setup.instruments { Ok(InstrumentId(next)) } else { Err(Refusal::Full) }
    }

    fn list(
        &mut self,
        listing: Listing,
        expiry: Option<insidequote_matching::Date>,
        effects: &mut impl Effects,
    ) -> Result<(), Refusal> {
        let instrument = self.next_instrument()?;
        self.run(&Command::List { instrument, class: listing.class(), expiry }, effects)?;
        self.directory.instruments.push(listing);
        self.quotes.list();
        let out = &mut Output { numbering: &mut self.numbering, effects };
        self.publishers.list(instrument, &self.directory, &self.matcher, out);
        Ok(())
    }

    fn add_class(&mut self, class: Class, effects: &mut impl Effects) -> Result<ClassId, Refusal> {
        let id = ClassId(self.directory.classes.len() as u32);
        if id.0 >= self.setup.classes {
            return Err(Refusal::Full);
        }
        // In the directory first: a class on a halted stock is reported halted as it is defined.
        self.directory.classes.push(class);
        let defined = self.run(&Command::DefineClass { class: id, rules: class.rules }, effects);
        if defined.is_err() {
            self.directory.classes.pop();
        }
        defined.map(|()| id)
    }

    fn redefine_class(
        &mut self,
        id: ClassId,
        class: Class,
        effects: &mut impl Effects,
    ) -> Result<(), Refusal> {
        self.run(&Command::DefineClass { class: id, rules: class.rules }, effects)?;
        self.directory.classes[id.index()] = class;
        Ok(())
    }

    fn define_port(
        &mut self,
        settings: PortSettings,
        effects: &mut impl Effects,
    ) -> Result<(), Refusal> {
        let known = self.directory.find_port(settings.name.as_str());
        // Its open orders and its stream are in the old protocol.
        if known
            .is_some_and(|port| self.directory.ports[port.index()].protocol != settings.protocol)
        {
            return Err(Refusal::Mismatch);
        }
        let port = known.unwrap_or(PortId(self.directory.ports.len() as u16));
        self.run(&Command::DefinePort { port, settings: settings.rules }, effects)?;
        if known.is_some() {
            self.directory.ports[port.index()] = settings;
        } else {
            self.directory.ports.push(settings);
        }
        let out = &mut Output { numbering: &mut self.numbering, effects };
        self.gateways.define(port, &self.directory, &self.matcher, out);
        Ok(())
    }
}
