//! What is known of each check of a program.

use std::collections::{BTreeMap, BTreeSet};

use ipsmp_check::Conclusion;
use ipsmp_ir::{Failure, Function, FunctionId, Location, Obligation, Program, Warning};
use ipsmp_report::users_code::UsersCode;
use ipsmp_report::{CheckResult, CheckStatus, Integers, Outcome, assemble};

/// The places of a function and of its check, the function's name, and the kind of the check.
type RowKey<'p> = (Location, Location, &'p str, &'p str);

pub(crate) struct CheckTable<'p> {
    program: &'p Program,
    holders: BTreeMap<Obligation, FunctionId>,
    proved: BTreeSet<Obligation>,
    /// Those that hold in every execution as far as it can be followed.
    proved_up_to_obstacles: BTreeSet<Obligation>,
    /// Some of those that are proved.
    unreachable: BTreeSet<Obligation>,
    violated: BTreeMap<Obligation, Outcome>,
    /// Where each violation is reported.
    blamed: BTreeMap<Obligation, (Option<&'p Function>, Location)>,
}

impl<'p> CheckTable<'p> {
    pub fn new(program: &'p Program) -> Self {
        let (proved, proved_up_to_obstacles, unreachable, violated, blamed) = Default::default();
        Self {
            program,
            holders: ipsmp_passes::obligations(program),
            proved,
            proved_up_to_obstacles,
            unreachable,
            violated,
            blamed,
        }
    }

    pub fn all(&self) -> BTreeSet<Obligation> {
        self.holders.keys().copied().collect()
    }

    /// Those of the obligations that are not proved.
    pub fn open_failures(&self) -> Vec<Failure> {
        let open = self.holders.keys().filter(|obligation| !self.proved.contains(obligation));
        open.filter_map(|it| if let Obligation::Failure(_, failure) = it { Some(*failure) } else { None }).collect()
    }

    /// Hands the obligations of the rows that are proved to `search`, which gives those that no execution reaches.
    pub fn find_unreachable(&mut self, search: impl FnOnce(&BTreeSet<Obligation>) -> BTreeSet<Obligation>) {
        let proved = self.rows().into_values().filter(|row| row.iter().all(|it| self.proved.contains(it)));
        self.unreachable = search(&proved.flatten().collect());
    }

    /// Takes in the answer for the program with only these obligations. Returns those that are worth another try.
    pub fn record(
        &mut self,
        mut tried: BTreeSet<Obligation>,
        conclusion: &Conclusion,
        open: Option<&BTreeSet<Obligation>>,
    ) -> BTreeSet<Obligation> {
        if let Conclusion::Holds(_) = conclusion {
            self.proved.append(&mut tried);
        }
        if let Some(failed) = conclusion.failed_obligation() {
            tried.remove(&failed);
            self.blamed.extend(assemble::blamed_place(self.program, conclusion).map(|place| (failed, place)));
            self.violated
                .insert(failed, assemble::concluded(self.program, Default::default(), conclusion, Integers::Machine));
        }
        if let Some(open) = open {
            let is_blocked = open.contains(&Obligation::Obstacle);
            let ruled_out = if is_blocked { &mut self.proved_up_to_obstacles } else { &mut self.proved };
            ruled_out.extend(tried.difference(open));
            // Where the obstacle is only suspected, the rest of a proof may still rule it out.
            if !is_blocked {
                tried.retain(|obligation| open.contains(obligation));
            }
        }
        tried
    }

    /// By file, function and line.
    fn rows(&self) -> BTreeMap<RowKey<'p>, Vec<Obligation>> {
        let (program, mut rows) = (self.program, BTreeMap::<_, Vec<_>>::new());
        let (first_function, users_code) = (self.first_function(), UsersCode::of(program));
        let has_lines = program.files.values().any(|file| !file.is_runtime);
        for (obligation, &holder) in &self.holders {
            let Obligation::Failure(mut location, failure) = *obligation else { continue };
            let mut function = &program.functions[if holder == program.entry { first_function } else { holder }];
            if program.is_runtime(location) || has_lines && location.file.is_none() {
                // Nobody wants to read of the checks inside our own code, unless they are in doubt.
                if self.proved.contains(obligation) {
                    continue;
                }
                let first = &program.functions[first_function];
                let blamed = self.blamed.get(obligation).copied();
                let (own, place) = blamed.or_else(|| users_code.leading_to(holder)).unwrap_or((None, first.location));
                (function, location) = (own.unwrap_or(first), place);
            }
            let key = (function.location, location, &*function.name, program.specification.kind_of(failure).name());
            rows.entry(key).or_default().push(*obligation);
        }
        rows
    }

    pub fn fill(&self, outcome: &mut Outcome) {
        let rows = self.rows();
        let result = |((_, location, function, kind), row): (&RowKey, &Vec<Obligation>)| -> CheckResult {
            let status = match row.iter().all(|it| self.proved.contains(it)) {
                true if row.iter().all(|it| self.unreachable.contains(it)) => CheckStatus::Unreachable,
                true => CheckStatus::Proved,
                false => CheckStatus::Unknown,
            };
            let failure = row.iter().find_map(|obligation| self.violated.get(obligation)).cloned();
            assemble::check_result(self.program, (*location, function, kind), status, failure)
        };
        outcome.checks = rows.iter().map(result).collect();
        let holds_so_far = |it: &Obligation| self.proved.contains(it) || self.proved_up_to_obstacles.contains(it);
        let unknown = rows.values().zip(&outcome.checks).filter(|(_, row)| row.status == CheckStatus::Unknown);
        if let count @ 1.. = unknown.filter(|(obligations, _)| obligations.iter().all(holds_so_far)).count() {
            assemble::warn(outcome, &[Warning::BehindObstacle(count)]);
        }
    }

    /// The user's entry function, whose place its wrapper borrows.
    fn first_function(&self) -> FunctionId {
        let (place, mut functions) = (place_of_entry(self.program), self.program.functions.iter());
        functions.find(|(_, function)| function.location == place).map_or(self.program.entry, |(id, _)| id)
    }
}

pub(crate) fn place_of_entry(program: &Program) -> Location {
    let places = program.functions[program.entry].blocks.values().map(|block| block.location);
    places.max().unwrap_or_default()
}
