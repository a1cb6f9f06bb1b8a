//! What a run without a verdict has covered.

use serde::{Deserialize, Serialize};

use crate::values::count;

/// How far the search for a violation got.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Searched {
    /// No execution is a violation if each input that gives the size of a block is at most this.
    pub size: Option<u64>,
    /// Whether there is only one such input, and it is the length of a buffer.
    pub is_of_bytes: bool,
    /// The code that the random runs never got to.
    pub unreached: Vec<Lines>,
}

/// A stretch of a source file.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Lines {
    /// As it was given.
    pub file: String,
    /// From 1.
    pub first: u32,
    /// It is a part of the stretch.
    pub last: u32,
}

impl Searched {
    pub(crate) fn of(program: &ipsmp_ir::Program, searched: &ipsmp_ir::Searched) -> Self {
        let lines = Vec::from_iter(searched.missed.iter().flatten());
        let stretches = lines.chunk_by(|one, next| (one.0, one.2) == (next.0, next.2)).filter(|it| it[0].2);
        let unreached = stretches.map(|it| Lines {
            file: program.files[it[0].0].name.clone(),
            first: it[0].1,
            last: it[it.len() - 1].1,
        });
        let is_of_bytes = searched.bound.is_some_and(|it| it.is_of_bytes);
        Self { size: searched.bound.map(|it| it.size), is_of_bytes, unreached: unreached.collect() }
    }

    pub(crate) fn sentences(&self) -> Vec<String> {
        const MOST_STRETCHES: usize = 12;
        let bound = self.size.map(|size| match self.is_of_bytes {
            true => format!("no violation for any input of up to {}", count(size as usize, "byte")),
            false => format!("no violation while each size that is an input is at most {size}"),
        });
        let of_files = self.unreached.chunk_by(|one, next| one.file == next.file).map(|all| {
            let spell = |it: &Lines| match it.first == it.last {
                true => it.first.to_string(),
                false => format!("{}-{}", it.first, it.last),
            };
            let listed = Vec::from_iter(all.iter().take(MOST_STRETCHES).map(spell)).join(", ");
            let rest = all.len().checked_sub(MOST_STRETCHES + 1).map(|it| format!(" and {} more", it + 1));
            format!("no random run reached {}:{listed}{}", all[0].file, rest.unwrap_or_default())
        });
        bound.into_iter().chain(of_files).collect()
    }
}
