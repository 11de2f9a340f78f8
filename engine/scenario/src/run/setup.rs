//! Listing instruments and ports.

use insidequote_matching::{ClassId, Command, Date, Firm, InstrumentId, Port, PortId, Rules};

use super::venue::{Class, Listing, Venue};
use crate::error::Checked;
use crate::statement::Setup;

impl Venue {
    pub(super) fn set_up(&mut self, setup: &Setup) -> Checked<()> {
        match *setup {
            Setup::Equity { ref symbol, rules } => {
                let class = self.add_class(symbol, Rules::Equity(rules))?;
                self.list(symbol, class, false, None)
            }
            Setup::Class { ref symbol, expiry, mut rules, ref underlying } => {
                if let Some(equity) = underlying {
                    rules.underlying = Some(self.equity(equity)?.class);
                }
                let class = self.add_class(symbol, Rules::Option(rules))?;
                self.list(symbol, class, true, expiry)
            }
            Setup::Series { ref symbol, expiry, ref sibling } => {
                self.list(symbol, self.series(sibling)?.class, true, expiry)
            }
            Setup::Port { ref name, settings, .. } => self.add_port(name, settings),
            Setup::Appoint { ref symbol, ref port } => {
                let (class, firm) = (self.series(symbol)?.class, self.ports.get(port)?.1);
                self.apply(Command::Appoint { class, firm, appointed: true })
            }
        }
    }

    fn add_class(&mut self, name: &str, rules: Rules) -> Checked<ClassId> {
        let class = ClassId(self.classes.len() as u32);
        self.classes.push(Class { name: name.into(), midnight: self.midnight });
        self.apply(Command::DefineClass { class, rules }).map(|()| class)
    }

    fn list(
        &mut self,
        symbol: &str,
        class: ClassId,
        is_option: bool,
        expiry: Option<Date>,
    ) -> Checked<()> {
        let instrument = InstrumentId(self.symbols.next_number() as u32);
        self.symbols.add(symbol, Listing { instrument, class, is_option })?;
        self.apply(Command::List { instrument, class, expiry })
    }

    fn add_port(&mut self, name: &str, mut settings: Port) -> Checked<()> {
        let port = PortId(self.ports.next_number() as u16);
        if settings.firm == Firm::default() {
            // No scenario can name this firm, since `#` starts a comment.
            let digit = |place: u16| b'0' + (port.0 / place % 10) as u8;
            settings.firm = Firm([b'#', digit(100), digit(10), digit(1)]);
        }
        self.ports.add(name, (port, settings.firm))?;
        self.apply(Command::DefinePort { port, settings })
    }
}
