//! The functions that share some state, and so have to be called in sequences.

use std::collections::BTreeSet;

#[derive(Clone, Debug, Default)]
pub struct Group {
    /// In the order of the source.
    pub functions: Vec<usize>,
    pub records: BTreeSet<usize>,
    pub globals: BTreeSet<String>,
}

/// Joins those that share a struct or a global.
pub fn joined(singles: impl Iterator<Item = Group>) -> Vec<Group> {
    let mut groups = Vec::<Group>::new();
    for mut group in singles.filter(|it| !it.records.is_empty() || !it.globals.is_empty()) {
        let own = group.clone();
        let is_related =
            |it: &mut Group| !it.records.is_disjoint(&own.records) || !it.globals.is_disjoint(&own.globals);
        for other in groups.extract_if(.., is_related) {
            group.functions.extend(other.functions);
            group.records.extend(other.records);
            group.globals.extend(other.globals);
        }
        group.functions.sort_unstable();
        groups.push(group);
    }
    groups
}
