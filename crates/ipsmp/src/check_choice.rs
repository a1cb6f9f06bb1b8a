//! Which checks a problem has: the defaults, and what the user adds and takes away.

use std::collections::BTreeSet;

use cranelift_entity::PrimaryMap;
use ipsmp_ir::{Check, CheckId, InputError};
use ipsmp_passes::{CheckPass, NamedCheck, UNKNOWN_TO_CBMC, VALID_MEMCLEANUP};

const OF_VERIFY: &[&str] = &["undefined", "race", "trap"];
const OF_CHECK: &[&str] = &["undefined", "race", "trap", "uninitialised", "abort"];
/// Stands for every default.
const ALL: &str = "all";

#[derive(Clone, Debug, Default)]
pub(crate) struct CheckChoice {
    /// It has the defaults of `check`, and not those of `verify`.
    pub is_strict: bool,
    pub added: BTreeSet<String>,
    pub omitted: BTreeSet<String>,
}

/// Whose idea of a violation holds.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Reading {
    AsC,
    /// A property of SV-COMP, or mathematical integers, under which `verify` has no defaults.
    Narrow,
    AsCbmc {
        checks_cleanup: bool,
    },
}

impl CheckChoice {
    /// `implied` are the checks of the property.
    pub fn specified(&self, reading: Reading, implied: &[CheckPass]) -> Result<PrimaryMap<CheckId, Check>, InputError> {
        let defaults = match reading {
            _ if self.omitted.contains(ALL) => &[],
            Reading::AsCbmc { .. } => &[],
            _ if self.is_strict => OF_CHECK,
            Reading::AsC => OF_VERIFY,
            Reading::Narrow => &[],
        };
        let mut wanted = passes_of(self.added.iter().map(String::as_str).chain(defaults.iter().copied()))?;
        wanted.extend(implied.iter().map(|pass| pass.name));
        let mut unwanted = BTreeSet::new();
        for name in self.omitted.iter().filter(|name| *name != ALL) {
            unwanted.extend(self.left_out_by(name)?);
        }
        if let Reading::AsCbmc { checks_cleanup } = reading {
            wanted.extend(VALID_MEMCLEANUP.last().filter(|_| checks_cleanup).map(|pass| pass.name));
            unwanted.extend(UNKNOWN_TO_CBMC.iter().map(|pass| pass.name));
        }
        Ok(ipsmp_passes::specified_checks(&(&wanted - &unwanted)))
    }

    /// The narrower choice wins, so `--no-check undefined --check memory` keeps `memory`.
    fn left_out_by(&self, omitted: &str) -> Result<BTreeSet<&'static str>, InputError> {
        let whole = passes_of([omitted])?;
        let mut left_out = whole.clone();
        for added in self.added.iter().filter(|added| *added != omitted) {
            let part = passes_of([added.as_str()])?;
            if part.is_subset(&whole) {
                left_out = &left_out - &part;
            }
        }
        Ok(left_out)
    }

    /// Whether it has this check for another reason than that `verify` does by default.
    pub fn asks_for(&self, name: &str) -> Result<bool, InputError> {
        Ok(self.is_strict || passes_of([name])?.is_subset(&passes_of(self.added.iter().map(String::as_str))?))
    }
}

fn passes_of<'n>(names: impl IntoIterator<Item = &'n str>) -> Result<BTreeSet<&'static str>, InputError> {
    let mut passes = BTreeSet::new();
    for name in names {
        passes.extend(NamedCheck::find(name)?.passes.iter().map(|pass| pass.name));
    }
    Ok(passes)
}
