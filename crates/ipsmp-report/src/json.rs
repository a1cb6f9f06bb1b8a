//! Results for other programs.

use serde::Serialize;

use crate::Outcome;

/// Rises only when a field goes or changes its meaning.
const SCHEMA: u32 = 1;

#[derive(Serialize)]
struct Document<'a> {
    schema: u32,
    #[serde(flatten)]
    outcome: &'a Outcome,
}

impl Outcome {
    /// What `--format json` prints.
    pub fn to_json(&self) -> String {
        pretty(&Document { schema: SCHEMA, outcome: self })
    }
}

pub(crate) fn pretty(document: &impl Serialize) -> String {
    serde_json::to_string_pretty(document).expect("reports have only strings for keys") + "\n"
}
