//! Tag 18, the one field that holds a list.

use std::fmt;

use super::codes::ExecInst;
use super::error::SessionRejectReason;
use super::value::FieldValue;
use crate::wire::{Code, Sink};

/// A set of instructions, written with spaces between them.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub struct ExecInsts(u128);

impl ExecInsts {
    /// Whether `instruction` is in the set.
    pub fn contains(self, instruction: ExecInst) -> bool {
        self.0 >> instruction as u8 & 1 == 1
    }

    /// The instructions, in the order of their characters.
    pub fn iter(self) -> impl Iterator<Item = ExecInst> {
        let mut rest = self.0;
        std::iter::from_fn(move || {
            let lowest = rest.trailing_zeros() as u8;
            rest &= rest.checked_sub(1)?;
            ExecInst::from_code(Code(lowest))
        })
    }
}

impl FromIterator<ExecInst> for ExecInsts {
    fn from_iter<I: IntoIterator<Item = ExecInst>>(instructions: I) -> Self {
        Self(instructions.into_iter().fold(0, |set, instruction| set | 1 << instruction as u8))
    }
}

impl FieldValue<'_> for ExecInsts {
    fn parse(bytes: &[u8]) -> Result<Self, SessionRejectReason> {
        bytes.split(|&byte| byte == b' ').map(ExecInst::parse).collect()
    }

    fn write(&self, out: &mut impl Sink) {
        let mut separator: &[u8] = b"";
        for instruction in self.iter() {
            out.put(std::mem::replace(&mut separator, b" "));
            instruction.write(out);
        }
    }

    fn is_empty(&self) -> bool {
        self.0 == 0
    }
}

impl fmt::Debug for ExecInsts {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_set().entries(self.iter()).finish()
    }
}
