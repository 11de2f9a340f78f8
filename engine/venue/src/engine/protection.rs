//! The operator's switch for Limit Order Protection.
//!
//! It changes the matcher's rules and leaves the directory's as they were configured. A restart
//! compares the file with the directory, so it tells an edit from a switch.

use insidequote_matching::{ClassId, Command, Margin, Refusal, Rules};

use super::Engine;
use super::output::Effects;

impl Engine {
    pub(super) fn switch_protection(
        &mut self,
        class: ClassId,
        margin: Option<Margin>,
        effects: &mut impl Effects,
    ) -> Result<(), Refusal> {
        // The matcher's copy, which has the close that it carried forward.
        let Some(Rules::Equity(mut rules)) = self.matcher.rules(class) else {
            return Err(Refusal::Mismatch);
        };
        rules.limit_order_protection = margin;
        self.run(&Command::DefineClass { class, rules: Rules::Equity(rules) }, effects)
    }

    /// The margin in force for an equity.
    pub(crate) fn protection(&self, class: ClassId) -> Option<Margin> {
        margin(self.matcher.rules(class)?)
    }

    /// The same, if the operator has switched it away from what was configured.
    pub(crate) fn switched_protection(&self, class: ClassId) -> Option<Option<Margin>> {
        let configured = margin(self.directory.class(class).rules);
        Some(self.protection(class)).filter(|now| now.is_some() != configured.is_some())
    }
}

fn margin(rules: Rules) -> Option<Margin> {
    let Rules::Equity(rules) = rules else { return None };
    rules.limit_order_protection
}
