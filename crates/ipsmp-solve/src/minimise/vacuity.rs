//! Warns of proofs that hold for a dull reason. A warning is given only where that is proved.

use std::collections::BTreeMap;
use std::time::Duration;

use ipsmp_chc::{Check, CheckKind, Model, Theory};
use ipsmp_ir::{Failure, Instruction, Location, Warning};
use ipsmp_process::processor_time;
use ipsmp_smt::{Satisfiability, Solver};
use ipsmp_term::Term;
use rustc_hash::FxHashMap;

use crate::task::Task;

const MOST_WARNINGS: usize = 5;
/// Z3 could not even read a larger formula in the time that there is.
const MOST_TERMS: usize = 5000;

/// `proof` is the model that was found, if the proof is one by invariants.
pub fn find_vacuity(task: &Task, proof: Option<(Theory, Model)>, warn: &mut dyn FnMut(Warning)) {
    let (problem, (theory, model)) = (task.problem, proof.unzip());
    let Ok(encoding) = problem.encoding(theory.unwrap_or(Theory::Integers)) else { return };
    let model = model.unwrap_or_else(|| Model::uniform(&encoding.system, true));
    let program = problem.executable;
    let line_of = |location: Location| Location { column: 0, ..location };
    let is_users = |location: &Location| location.file.is_some_and(|file| !program.files[file].is_runtime);
    let mut starts = FxHashMap::default();
    let mut reached = |check: &Check| {
        // A hole that is filled with `false` is the one that makes a proof dull, and the cheapest to follow.
        let refused = check.assumed().iter().filter(|(_, hole)| model.definitions[hole.relation].is_false());
        let start =
            check.start.clone().map(|start| *starts.entry(start).or_insert_with_key(|start| model.holds(start)));
        Term::all(start.into_iter().chain(refused.map(|(guard, _)| !*guard)).chain([check.reached]))
    };

    // For each line, the ways to reach its assertions, or to reach and to pass its assumptions.
    let mut assertions: BTreeMap<Location, Vec<Term>> = BTreeMap::new();
    let mut assumptions: BTreeMap<Location, (Vec<Term>, Vec<Term>)> = BTreeMap::new();
    for statement in
        program.functions.values().flat_map(|function| function.blocks.values()).flat_map(|block| &block.statements)
    {
        if matches!(statement.instruction, Instruction::Assert(condition, Failure::Assertion) if condition.as_variable().is_some())
        {
            assertions.entry(line_of(statement.location)).or_default();
        }
    }
    for check in &encoding.checks {
        match check.kind {
            CheckKind::Assertion => assertions.entry(line_of(check.location)).or_default().push(reached(check)),
            CheckKind::Assumption(condition) => {
                let (before, after) = assumptions.entry(line_of(check.location)).or_default();
                let way = reached(check);
                before.push(way);
                after.push(way.and(condition));
            }
        }
    }

    let mut oracle = Oracle { solver: None, left: task.budget().vacuity };
    let mut warnings = Vec::new();
    for (location, (before, after)) in assumptions.into_iter().filter(|entry| is_users(&entry.0)) {
        if oracle.is_possible(after) == Some(false) && oracle.is_possible(before) == Some(true) {
            warnings.extend(program.position(location).map(Warning::NeverHolds));
        }
    }
    for (location, ways) in assertions.into_iter().filter(|entry| is_users(&entry.0)) {
        if oracle.is_possible(ways) == Some(false) {
            warnings.extend(program.position(location).map(Warning::NeverReached));
        }
    }
    warnings.into_iter().take(MOST_WARNINGS).for_each(warn);
}

struct Oracle {
    solver: Option<Solver>,
    /// In processor time, so that a busy machine loses no warning.
    left: Duration,
}

impl Oracle {
    fn is_possible(&mut self, ways: Vec<Term>) -> Option<bool> {
        let formula = Term::any(ways);
        if let Some(answer) = formula.as_boolean() {
            return Some(answer);
        }
        let left = Some(self.left).filter(|left| !left.is_zero())?;
        let mut start = processor_time();
        let answer = (Term::subterms([formula]).len() <= MOST_TERMS).then(|| {
            let solver = self.solver.get_or_insert_with(Solver::incremental);
            solver.set_timeout(Some(left));
            start = processor_time();
            solver.check_assuming(&[formula])
        });
        self.left = left.saturating_sub(processor_time() - start);
        match answer? {
            Satisfiability::Satisfiable => Some(true),
            Satisfiability::Unsatisfiable => Some(false),
            Satisfiability::Unknown(_) => None,
        }
    }
}
