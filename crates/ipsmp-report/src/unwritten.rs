//! What the checks of `uninitialised` test, as the source would write it.

mod expressions;

use std::collections::{BTreeMap, BTreeSet};

use ipsmp_ir::{Callee, CheckKind, Cue, Instruction, Location, Obligation, Program, Subject};

use self::expressions::Definitions;
use crate::enumeration;

const MOST_NAMES: usize = 4;

/// Each is a noun, such as "`line[i]`".
pub struct Subjects(BTreeMap<Obligation, Vec<String>>);

impl Subjects {
    pub fn of(program: &Program, is_wanted: impl Fn(&Obligation) -> bool) -> Self {
        let (mut nouns, mut of_models) = (BTreeMap::<_, Vec<_>>::new(), BTreeSet::new());
        for function in program.functions.values() {
            let mut definitions = None;
            for pair in function.blocks.values().flat_map(|block| block.statements.windows(2)) {
                let (Instruction::Assert(_, failure), Instruction::Note { subject: Subject::Cue(cue), operands }) =
                    (&pair[0].instruction, &pair[1].instruction)
                else {
                    continue;
                };
                let obligation = Obligation::Failure(pair[0].location, *failure);
                if program.specification.kind_of(*failure) != CheckKind::Uninitialised || !is_wanted(&obligation) {
                    continue;
                }
                if program.is_runtime(function.location) {
                    of_models.insert((pair[0].location, obligation));
                    continue;
                }
                let definitions = definitions.get_or_insert_with(|| Definitions::of(program, function));
                let found = match (cue, operands.first()) {
                    (Cue::Written, Some(value)) => definitions.sources(*value),
                    (Cue::Output, Some(start)) => vec![definitions.bytes_at(*start)],
                    _ => continue,
                };
                nouns.entry(obligation).or_default().extend(found);
            }
        }
        let models = if of_models.is_empty() { BTreeMap::new() } else { models_by_call(program) };
        for (call, obligation) in of_models {
            let noun = models.get(&call).map_or("what the library reads".to_owned(), |name| read_by(name));
            nouns.entry(obligation).or_default().push(noun);
        }
        Self(nouns)
    }

    /// For the open checks of one row.
    pub fn text(&self, obligations: &[&Obligation]) -> Option<String> {
        let mut seen = BTreeSet::new();
        let nouns = obligations.iter().filter_map(|it| self.0.get(it)).flatten().filter(|noun| seen.insert(*noun));
        let mut nouns = Vec::from_iter(nouns.cloned());
        if nouns.len() > MOST_NAMES {
            nouns.splice(MOST_NAMES - 1.., ["more".to_owned()]);
        }
        (!nouns.is_empty()).then(|| format!("it needs {} to have been written", enumeration(&nouns)))
    }
}

fn read_by(model: &str) -> String {
    format!("what `{model}` reads")
}

/// A check inside a model has the place of the user's call.
fn models_by_call(program: &Program) -> BTreeMap<Location, &str> {
    let callers = program.functions.values().filter(|function| !program.is_runtime(function.location));
    let statements = callers.flat_map(|function| function.blocks.values()).flat_map(|block| &block.statements);
    let calls = statements.filter_map(|statement| {
        let Instruction::Call { callee: Callee::Direct(callee), .. } = statement.instruction else { return None };
        let callee = &program.functions[callee];
        (program.is_runtime(callee.location) && !callee.name.starts_with("__ipsmp_check_"))
            .then(|| (statement.location, callee.name.trim_start_matches("__ipsmp_")))
    });
    calls.collect()
}
