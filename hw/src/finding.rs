//! One setting: what the profile wants, what the machine has, and the way from one to the other.

use std::fmt::Display;

use serde::Serialize;

use crate::change::Change;

#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum Status {
    Ok,
    /// Worth knowing, but it does not fail the check.
    Note,
    Fail,
}

#[derive(Debug, Serialize)]
pub(crate) struct Finding {
    pub(crate) setting: String,
    pub(crate) status: Status,
    pub(crate) wanted: String,
    pub(crate) found: String,
    pub(crate) fix: Option<String>,
    /// The fix, where `apply` can make it.
    #[serde(skip)]
    pub(crate) change: Option<Change>,
    /// The fix, where it belongs on the kernel's command line.
    #[serde(skip)]
    pub(crate) boot_parameter: Option<String>,
}

impl Finding {
    /// A finding that passes, until one of the methods below says otherwise.
    pub(crate) fn new(setting: impl Display, wanted: impl Display, found: impl Display) -> Self {
        Self {
            setting: setting.to_string(),
            status: Status::Ok,
            wanted: wanted.to_string(),
            found: found.to_string(),
            fix: None,
            change: None,
            boot_parameter: None,
        }
    }

    pub(crate) fn note(self, advice: impl Display) -> Self {
        Self { status: Status::Note, fix: Some(advice.to_string()), ..self }
    }

    /// Fails unless `met`, with a fix that a person must make.
    pub(crate) fn require(self, met: bool, fix: impl Display) -> Self {
        if met { self } else { Self { status: Status::Fail, fix: Some(fix.to_string()), ..self } }
    }

    /// Fails unless `met`, with a fix that `apply` makes.
    pub(crate) fn or_change(self, met: bool, change: Change) -> Self {
        let finding = self.require(met, &change);
        Self { change: (!met).then_some(change), ..finding }
    }

    /// Fails unless `met`, with the wanted value as a boot parameter.
    pub(crate) fn or_boot(self, met: bool) -> Self {
        let parameter = self.wanted.clone();
        let finding = self.require(met, format!("boot with {parameter}"));
        Self { boot_parameter: (!met).then_some(parameter), ..finding }
    }
}
