//! Source names as SMT-LIB symbols.
//!
//! Every symbol ends in a dot and a number. That tells equal names apart, and it avoids every word that any solver
//! reserves, which no list could. The printer's own symbols contain `!`, which these never do.

use cranelift_entity::PrimaryMap;
use rustc_hash::FxHashMap;

use crate::{RelationId, System};

/// The symbols of a system's relations. Adding relations at the end changes none of them.
pub(super) struct RelationNames {
    pub symbols: PrimaryMap<RelationId, String>,
    uses: Uses,
}

/// Hands out symbols for variables, which differ from each other and from the relations'.
pub(super) struct VariableNames<'a> {
    relations: &'a RelationNames,
    uses: Uses,
}

type Uses = FxHashMap<String, usize>;

impl RelationNames {
    pub fn of(system: &System) -> Self {
        let mut uses = Uses::default();
        let symbols = system.relations.values().map(|relation| next(&relation.name, &mut uses, None)).collect();
        Self { symbols, uses }
    }

    pub fn variables(&self) -> VariableNames<'_> {
        VariableNames { relations: self, uses: Uses::default() }
    }
}

impl VariableNames<'_> {
    pub fn fresh(&mut self, name: &str) -> String {
        next(name, &mut self.uses, Some(&self.relations.uses))
    }
}

fn next(name: &str, uses: &mut Uses, outer_uses: Option<&Uses>) -> String {
    let mut stem = name.replace(|character: char| !character.is_ascii_alphanumeric() && character != '.', "_");
    if !stem.starts_with(|first: char| first.is_ascii_alphabetic() || first == '_') {
        stem.insert(0, '_');
    }
    let first = outer_uses.and_then(|outer| outer.get(&stem)).copied().unwrap_or(0);
    let count = uses.entry(stem.clone()).or_insert(first);
    *count += 1;
    format!("{stem}.{}", *count - 1)
}
