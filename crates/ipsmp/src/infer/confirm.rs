//! Compiles the contracts as they are printed, and checks them as `ipsmp check` would.

use std::collections::BTreeSet;
use std::time::Duration;

use ipsmp_check::Conclusion;
use ipsmp_ir::{ContractId, Program};
use ipsmp_llvm::LoadOptions;
use ipsmp_passes::{Part, References};
use ipsmp_process::Ending;
use ipsmp_solve::SolveOptions;

use crate::finding::Finding;
use crate::jobs::{self, Next, Work};
use crate::part::{self, Request};

pub const FAILURE: &str = "a contract was found, but its last check gave no proof";
/// For each part, if the run has no limit.
const PATIENCE: Duration = Duration::from_secs(30);

/// A contract that does not pass is taken out, and so are those that rest on it.
pub fn checked(mut findings: Vec<Finding>, request: &Request, options: &SolveOptions) -> Vec<Finding> {
    let Some(program) = compile(&mut findings, request) else { return findings };
    let (references, place) =
        (References::of(&program), |id: ContractId| program.position(program.contracts[id].location));
    let finding_of = |id: &ContractId| {
        findings.iter().position(|it| {
            it.found.is_ok() && it.function == *program.contracts[*id].name && place(*id).as_ref() == Some(&it.position)
        })
    };
    let mut parts = ipsmp_passes::parts(&references);
    parts.retain(|part| part.subjects.iter().any(|id| finding_of(id).is_some()));
    let mut work =
        Checks { references: &references, parts: &parts, request: &request.silent(), proved: BTreeSet::new() };
    jobs::side_by_side(&mut work, (0..parts.len()).collect(), options);
    let mut failed = BTreeSet::new();
    let rests_on = |part: &Part, failed: &BTreeSet<usize>| {
        part.relies_on.iter().filter_map(finding_of).any(|it| failed.contains(&it))
    };
    loop {
        let bad =
            parts.iter().enumerate().filter(|(index, part)| !work.proved.contains(index) || rests_on(part, &failed));
        let all = BTreeSet::from_iter(bad.flat_map(|(_, part)| part.subjects.iter().filter_map(finding_of)));
        if std::mem::replace(&mut failed, all) == failed {
            break;
        }
    }
    let checked = BTreeSet::from_iter(parts.iter().flat_map(|part| part.subjects.iter().filter_map(finding_of)));
    for (index, finding) in findings.iter_mut().enumerate().filter(|it| it.1.found.is_ok()) {
        if failed.contains(&index) || !checked.contains(&index) {
            finding.found = Err(FAILURE.to_owned());
        }
    }
    findings
}

/// A clause may name a global that its own file does not declare. Such a contract is taken out.
fn compile(findings: &mut [Finding], request: &Request) -> Option<Program> {
    loop {
        let added_contracts = Vec::from_iter(findings.iter().filter_map(Finding::as_added));
        let load =
            LoadOptions { proof: None, ..request.problem.load_options().ok().filter(|_| !added_contracts.is_empty())? };
        let error =
            match ipsmp_llvm::load(&LoadOptions { added_contracts: added_contracts.into_iter().collect(), ..load }) {
                Ok(loaded) => return Some(loaded.program),
                Err(error) => error,
            };
        let line = error.position.as_ref().map(|position| position.line);
        let before = findings
            .iter()
            .filter(|it| it.found.is_ok() && Some(it.position.line) <= line)
            .map(|it| it.position.line)
            .max();
        for finding in
            findings.iter_mut().filter(|it| it.found.is_ok() && before.is_none_or(|line| it.position.line == line))
        {
            finding.found = Err(format!("a contract was found, but it does not compile: {}", error.message));
        }
    }
}

struct Checks<'a> {
    references: &'a References<'a>,
    parts: &'a [Part],
    request: &'a Request<'a>,
    proved: BTreeSet<usize>,
}

impl Work for Checks<'_> {
    type Job = usize;
    type Answer = bool;

    fn first_turn(&self) -> Duration {
        PATIENCE
    }

    fn run(&self, index: &usize, options: &SolveOptions) -> bool {
        let options = SolveOptions { budget: options.budget.ending_within(PATIENCE), ..options.clone() };
        let answer = part::decide_part(self.references, &self.parts[*index], self.request, &options);
        answer.is_ok_and(|answer| matches!(answer.conclusion, Conclusion::Holds(_)))
    }

    fn record(&mut self, index: usize, holds: Result<bool, Ending>) -> Next<usize> {
        self.proved.extend((holds == Ok(true)).then_some(index));
        Next::Add(Vec::new())
    }
}
