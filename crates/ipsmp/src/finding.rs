//! An inferred contract as plain data, which passes between processes.

use ipsmp_llvm::Interface;
use serde::{Deserialize, Serialize};

/// A [`Contract`](crate::Contract), as the driver knows it.
#[derive(Serialize, Deserialize)]
pub(crate) struct Finding {
    pub function: String,
    pub position: ipsmp_ir::Position,
    /// With whether the pre-condition is proved weakest. An error is the reason why there is none.
    pub found: Result<(Clauses, bool), String>,
}

impl Finding {
    pub fn new(function: &Interface, found: Result<(Clauses, bool), String>) -> Self {
        Self { function: function.name.clone(), position: function.position.clone(), found }
    }

    /// As the front end takes it, where no macro is expanded.
    pub fn as_added(&self) -> Option<((String, u32), String)> {
        let text = self.found.as_ref().ok()?.0.lines().join(" ").replace("= NULL", "= (void *)0");
        Some(((self.function.clone(), self.position.line), text))
    }
}

#[derive(Clone, Default, Serialize, Deserialize)]
pub struct Clauses {
    pub requires: Vec<String>,
    pub assigns: Vec<Target>,
    pub frees: Vec<Target>,
    pub ensures: Vec<String>,
    /// It is never printed.
    pub observation: Option<Observation>,
}

#[derive(Clone, PartialEq, Serialize, Deserialize)]
pub struct Target {
    /// May be empty.
    pub condition: String,
    pub text: String,
    pub slot: usize,
}

impl Clauses {
    pub fn lines(&self) -> Vec<String> {
        let line = |keyword: &str, text: &String| format!("__CPROVER_{keyword}({text})");
        let groups = |targets: &[Target]| -> Vec<String> {
            let spell = |group: &[Target]| {
                let list = Vec::from_iter(group.iter().map(|it| &*it.text)).join(", ");
                if group[0].condition.is_empty() { list } else { format!("{}: {list}", group[0].condition) }
            };
            targets.chunk_by(|one, other| one.condition == other.condition).map(spell).collect()
        };
        let assigns = if self.assigns.is_empty() { vec![String::new()] } else { groups(&self.assigns) };
        let parts = [
            ("requires", &self.requires),
            ("assigns", &assigns),
            ("frees", &groups(&self.frees)),
            ("ensures", &self.ensures),
        ];
        parts.into_iter().flat_map(|(keyword, texts)| texts.iter().map(move |text| line(keyword, text))).collect()
    }
}

#[derive(Clone, Serialize, Deserialize)]
pub struct Fact {
    /// Comparisons that `&&`, `||` and `!` join. Each is safe to evaluate where the guard holds.
    pub condition: String,
    /// Without it the fact counts as true.
    pub guard: String,
}

/// Facts, and what is done with them.
#[derive(Clone, Serialize, Deserialize)]
pub struct Observation {
    pub facts: Vec<Fact>,
    pub purpose: Purpose,
}

#[derive(Clone, Copy, PartialEq, Serialize, Deserialize)]
pub enum Purpose {
    /// They are only evaluated, before the call.
    Shown,
    /// It is required that one of them is false.
    Excluded,
    /// It is ensured that all hold.
    Ensured,
}
