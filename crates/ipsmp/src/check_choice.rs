//! Which checks a problem has: the defaults, and what the user adds and takes away.

use std::collections::{BTreeMap, BTreeSet};

use cranelift_entity::PrimaryMap;
use ipsmp_ir::{Check, CheckId, Hazard, InputError};
use ipsmp_passes::{ALWAYS_IN_CBMC, CheckPass, NamedCheck, OF_CBMC};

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
    /// Those that a proof folder turns on, by CBMC's names.
    pub of_proof: Vec<&'static str>,
}

/// Whose idea of a violation holds.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Reading {
    AsC,
    /// A property of SV-COMP, or mathematical integers, under which `verify` has no defaults.
    Narrow,
    AsCbmc,
}

impl CheckChoice {
    /// `implied` are the checks of the property.
    pub fn specified(&self, reading: Reading, implied: &[CheckPass]) -> Result<PrimaryMap<CheckId, Check>, InputError> {
        let defaults = match reading {
            _ if self.omitted.contains(ALL) => &[],
            Reading::AsCbmc => &[],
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
        let mut off = BTreeSet::new();
        if reading == Reading::AsCbmc && !self.omitted.contains(ALL) {
            let (on, others): (Vec<_>, Vec<_>) = OF_CBMC.iter().partition(|(name, _)| self.of_proof.contains(name));
            wanted.extend(on.into_iter().flat_map(|it: &(_, &[_])| it.1).chain(ALWAYS_IN_CBMC).map(|pass| pass.name));
            // CBMC goes on where a check that is off would fail, so an execution must not end there.
            let matters = |pass: &&CheckPass| pass.is_vital || pass.check().hazard == Some(Hazard::Overflow);
            off =
                &others.into_iter().flat_map(|it| it.1).filter(matters).map(|pass| pass.name).collect::<BTreeSet<_>>()
                    - &wanted;
        }
        let mut checks = ipsmp_passes::specified_checks(&(&(&wanted | &off) - &unwanted));
        for check in checks.values_mut() {
            check.is_off = off.contains(&*check.name);
        }
        Ok(checks)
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

/// What each name in `#pragma CPROVER check` stands for, in a problem with these checks.
pub(crate) fn switchable(checks: &PrimaryMap<CheckId, Check>) -> BTreeMap<String, Vec<Check>> {
    let of_name = |(name, passes): &(&str, &[CheckPass])| {
        let namesakes = checks.values().filter(|check| check.name == *name).cloned();
        (
            (*name).to_owned(),
            passes.iter().filter(|pass| pass.is_guard()).map(CheckPass::check).chain(namesakes).collect(),
        )
    };
    OF_CBMC.iter().map(of_name).collect()
}

fn passes_of<'n>(names: impl IntoIterator<Item = &'n str>) -> Result<BTreeSet<&'static str>, InputError> {
    let mut passes = BTreeSet::new();
    for name in names {
        passes.extend(NamedCheck::find(name)?.passes.iter().map(|pass| pass.name));
    }
    Ok(passes)
}
