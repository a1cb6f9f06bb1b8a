//! Gives the solvers the open checks of each function as a small problem, in which all else is what the survey knows of it.

use std::collections::BTreeMap;
use std::time::{Duration, Instant};

use ipsmp_abstract::{Known, Survey};
use ipsmp_check::Conclusion;
use ipsmp_ir::{CheckKind, FunctionId, Obligation, Program};
use ipsmp_passes::Given;
use ipsmp_process::Ending;
use ipsmp_solve::{Finding, SolveOptions};

use super::ledger::Ledger;
use crate::group::{Group, halves};
use crate::jobs::{self, Next, Work};

const TURN: Duration = Duration::from_millis(1500);
/// For all functions together, unless that is more than half the time that is left.
const MOST_TIME: Duration = Duration::from_secs(60);

struct Functions<'a, 'l, 'p> {
    program: &'a Program,
    survey: &'a Survey,
    ledger: &'a mut Ledger<'l, 'p>,
}

pub(super) fn solve(program: &Program, ledger: &mut Ledger, options: &SolveOptions) {
    let Some(survey) = ledger.table.survey().cloned() else { return };
    let left = options.budget.deadline.map_or(Duration::MAX, |end| end.saturating_duration_since(Instant::now()));
    let (budget, groups) = (options.budget.ending_within(MOST_TIME.min(left / 2)), groups(program, &survey, ledger));
    let options = SolveOptions { budget, keeps_going: true, wants_certificate: false, ..options.clone() };
    if !groups.is_empty() {
        ledger.announce("solving single functions", &[]);
        jobs::side_by_side(&mut Functions { program, survey: &survey, ledger }, groups.into_iter().collect(), &options);
    }
}

/// The checks on numbers that only one function has.
fn groups(program: &Program, survey: &Survey, ledger: &Ledger) -> BTreeMap<FunctionId, Group> {
    let is_on_numbers = |obligation: &Obligation| match (obligation, survey.open.get(obligation)) {
        (Obligation::Failure(_, failure), Some(doubt)) if !doubt.is_partial => {
            matches!(doubt.known, None | Some(Known::Index { .. } | Known::Operands { .. }))
                && program.specification.kind_of(*failure) != CheckKind::Uninitialised
        }
        _ => false,
    };
    let (wanted, mut holders) = (ledger.table.for_solvers(), BTreeMap::<_, Vec<_>>::new());
    for (id, function) in &program.functions {
        let own = Group::from_iter(function.obligations().filter(|it| wanted.contains(it) && is_on_numbers(it)));
        own.into_iter().for_each(|obligation| holders.entry(obligation).or_default().push(id));
    }
    let mut groups = BTreeMap::<_, Group>::new();
    for (obligation, holders) in holders.into_iter().filter(|it| it.1.len() == 1) {
        groups.entry(holders[0]).or_default().insert(obligation);
    }
    groups
}

impl Work for Functions<'_, '_, '_> {
    type Job = (FunctionId, Group);
    /// What is left of the group without the checks that the small problem fails, and the answer about that.
    type Answer = (Group, Option<Conclusion>);

    fn first_turn(&self) -> Duration {
        TURN
    }

    /// So that no job gets more than a turn.
    fn is_divisible(&self, _: &Self::Job) -> bool {
        true
    }

    fn run(&self, (function, group): &Self::Job, options: &SolveOptions) -> Self::Answer {
        let given = |variable| match self.survey.given.get(&(*function, variable)) {
            Some(Some(numbers)) => Given::Between(numbers.low, numbers.high),
            _ => Given::Anything,
        };
        let mut group = group.clone();
        while !group.is_empty() {
            let (program, before) = (ipsmp_passes::isolate(self.program, *function, &group, &given), group.len());
            let solved = ipsmp_solve::solve(&program, options, &mut |progress| {
                for (finding, _) in progress.findings {
                    if let Finding::Violation(violation) = finding {
                        group.retain(|it| Some(*it) != violation.failed_obligation());
                    }
                }
            });
            if group.len() == before {
                return (group, solved.ok().map(|solved| solved.conclusion));
            }
        }
        (group, None)
    }

    fn record(&mut self, (function, _): Self::Job, answer: Result<Self::Answer, Ending>) -> Next<Self::Job> {
        match answer {
            Ok((group, Some(Conclusion::Holds(proof)))) => self.ledger.record_nearby(self.survey, &group, &proof),
            Ok((group, _)) if group.len() > 1 => return Next::Add(halves(group).map(|half| (function, half)).into()),
            _ => {}
        }
        Next::Add(Vec::new())
    }
}
