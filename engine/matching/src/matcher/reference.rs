//! Reference data: ports, classes, instruments and appointments.

use super::Matcher;
use crate::book::Book;
use crate::class::Class;
use crate::command::Refusal;
use crate::common::require;
use crate::event::Events;
use crate::port::Port;
use crate::settings::Rules;
use crate::units::{ClassId, Date, Firm, InstrumentId, PortId, Price, Quantity};

/// Adds `value` if `index` is the table's next and there is room.
fn append<T>(table: &mut Vec<T>, index: usize, limit: usize, value: T) -> Result<(), Refusal> {
    require(index == table.len(), Refusal::UnknownId)?;
    require(index < limit, Refusal::Full)?;
    table.push(value);
    Ok(())
}

impl Matcher {
    pub(super) fn define_port(&mut self, port: PortId, settings: Port) -> Result<(), Refusal> {
        match self.store.ports.get_mut(port.index()) {
            Some(known) => *known = settings,
            None => {
                append(&mut self.store.ports, port.index(), self.capacity.ports.into(), settings)?
            }
        }
        Ok(())
    }

    pub(super) fn define_class(
        &mut self,
        id: ClassId,
        rules: Rules,
        out: &mut impl Events,
    ) -> Result<(), Refusal> {
        require(self.is_sound(&rules), Refusal::Mismatch)?;
        match self.classes.get_mut(id.index()) {
            Some(class) => {
                require(
                    std::mem::discriminant(&class.rules) == std::mem::discriminant(&rules),
                    Refusal::Mismatch,
                )?;
                class.rules = rules;
            }
            None => append(
                &mut self.classes,
                id.index(),
                self.capacity.classes as usize,
                Class::new(rules),
            )?,
        }
        self.follow_underlying(id, out);
        self.visit(id, out, |turn| {
            turn.book.sides.set_round_lot(rules.round_lot());
            turn.wake_all();
        });
        Ok(())
    }

    pub(super) fn is_sound(&self, rules: &Rules) -> bool {
        let is_equity = |id: ClassId| {
            self.classes
                .get(id.index())
                .is_some_and(|class| matches!(class.rules, Rules::Equity(_)))
        };
        rules.grid().is_sound()
            && match rules {
                Rules::Equity(rules) => {
                    rules.round_lot > Quantity::ZERO
                        && rules.prior_close.is_none_or(Price::is_in_range)
                }
                Rules::Option(rules) => rules.underlying.is_none_or(is_equity),
            }
    }

    pub(super) fn list(
        &mut self,
        instrument: InstrumentId,
        id: ClassId,
        expiry: Option<Date>,
    ) -> Result<(), Refusal> {
        let class = self.classes.get(id.index()).ok_or(Refusal::UnknownId)?;
        let is_equity = matches!(class.rules, Rules::Equity(_));
        require(
            !is_equity || (class.first_active.is_none() && expiry.is_none()),
            Refusal::Mismatch,
        )?;
        let mut book = Book { class: id, expiry, ..Book::default() };
        book.sides.set_round_lot(class.rules.round_lot());
        append(&mut self.books, instrument.index(), self.capacity.instruments as usize, book)?;
        if is_equity {
            self.activate(instrument);
        }
        Ok(())
    }

    pub(super) fn appoint(
        &mut self,
        class: ClassId,
        firm: Firm,
        appointed: bool,
    ) -> Result<(), Refusal> {
        require(class.index() < self.classes.len(), Refusal::UnknownId)?;
        let appointments = &mut self.store.appointments;
        match (appointments.binary_search(&(class, firm)), appointed) {
            (Err(at), true) => {
                require(appointments.len() < appointments.capacity(), Refusal::Full)?;
                appointments.insert(at, (class, firm));
            }
            (Ok(at), false) => drop(appointments.remove(at)),
            _ => {}
        }
        Ok(())
    }
}
