//! What failed runs have shown that the callers of a function owe.

use std::collections::{BTreeMap, BTreeSet};

use serde::{Deserialize, Serialize};

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub enum Limit {
    NotNull,
    /// Of a buffer.
    NullOnlyIfEmpty,
    Zero,
    NotZero,
    NotNegative,
    AtMost(u64),
    /// Another parameter.
    Below(String),
    /// Of a buffer that has no length.
    Elements(u64),
}

/// By the name of the function, and the C that names the value.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Limits(BTreeMap<String, BTreeMap<String, BTreeSet<Limit>>>);

impl Limits {
    /// It replaces one of its kind. Returns whether it is new.
    pub fn add(&mut self, function: &str, path: &str, limit: Limit) -> bool {
        let known = self.0.entry(function.to_owned()).or_default().entry(path.to_owned()).or_default();
        known.retain(|it| *it == limit || std::mem::discriminant(it) != std::mem::discriminant(&limit));
        known.insert(limit)
    }

    pub fn of(&self, function: &str, path: &str) -> impl Iterator<Item = &Limit> + use<'_> {
        self.0.get(function).and_then(|it| it.get(path)).into_iter().flatten()
    }

    pub fn elements(&self, function: &str, path: &str) -> Option<u64> {
        self.of(function, path).find_map(|it| if let Limit::Elements(count) = it { Some(*count) } else { None })
    }

    pub fn has(&self, function: &str, path: &str, limit: &Limit) -> bool {
        self.of(function, path).any(|it| it == limit)
    }

    pub fn copy_from(&mut self, other: &Self, function: &str) {
        self.0.extend(other.0.get(function).map(|it| (function.to_owned(), it.clone())));
    }
}

impl Limit {
    /// `None` unless it is about a number. `spell` gives the C for another parameter.
    pub(crate) fn condition(&self, value: &str, spell: impl Fn(&str) -> String) -> Option<String> {
        Some(match self {
            Self::Zero => format!("{value} == 0"),
            Self::NotZero => format!("{value} != 0"),
            Self::NotNegative => format!("{value} >= 0"),
            Self::AtMost(bound) => format!("{value} <= {bound}"),
            Self::Below(other) => format!("{value} < {}", spell(other)),
            Self::NotNull | Self::NullOnlyIfEmpty | Self::Elements(_) => return None,
        })
    }
}
