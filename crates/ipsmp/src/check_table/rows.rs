//! The table as the user sees it: one row for each kind of check at each place, and one for each hard spot.

use std::collections::BTreeMap;

use ipsmp_ir::{CheckKind, Function, FunctionId, Location, Obligation, Program, Warning};
use ipsmp_report::open_checks::OpenCheck;
use ipsmp_report::unwritten::Subjects;
use ipsmp_report::users_code::UsersCode;
use ipsmp_report::{CheckResult, CheckStatus, Outcome, assemble, open_checks};

use super::CheckTable;

/// The places of a function and of its check, the function's name, and the kind of the check.
type RowKey<'p> = (Location, Location, &'p str, &'p str);

/// Finds the user's line for a place of the executable form.
struct Placer<'p> {
    program: &'p Program,
    users_code: UsersCode<'p>,
    /// The user's entry function, whose place its wrapper borrows.
    first: &'p Function,
    has_lines: bool,
}

impl<'p> Placer<'p> {
    fn of(program: &'p Program) -> Self {
        let (place, mut functions) = (place_of_entry(program), program.functions.values());
        let first = functions.find(|function| function.location == place).unwrap_or(&program.functions[program.entry]);
        let has_lines = program.files.values().any(|file| !file.is_runtime);
        Self { program, users_code: UsersCode::of(program), first, has_lines }
    }

    fn is_ours(&self, location: Location) -> bool {
        self.program.is_runtime(location) || self.has_lines && location.file.is_none()
    }

    /// `blamed` is where a violation has been reported.
    fn key(
        &self,
        (holder, location): (FunctionId, Location),
        blamed: Option<(Option<&'p Function>, Location)>,
        kind: &'p str,
    ) -> RowKey<'p> {
        let own = Some(holder).filter(|it| *it != self.program.entry).map(|it| &self.program.functions[it]);
        let (function, location) = match self.is_ours(location) {
            true => blamed.or_else(|| self.users_code.leading_to(holder)).unwrap_or((None, self.first.location)),
            false => (own, location),
        };
        let function = function.unwrap_or(self.first);
        (function.location, location, &function.name, kind)
    }
}

impl<'p> CheckTable<'p> {
    /// By file, function and line.
    pub(super) fn rows(&self) -> BTreeMap<RowKey<'p>, Vec<Obligation>> {
        let (placer, mut rows) = (Placer::of(self.program), BTreeMap::<_, Vec<_>>::new());
        for (obligation, &holder) in &self.holders {
            let Obligation::Failure(location, failure) = *obligation else { continue };
            // Nobody wants to read of the checks inside our own code, unless they are in doubt.
            if !(placer.is_ours(location) && self.holds(obligation)) {
                let kind = self.program.specification.kind_of(failure).name();
                let key = placer.key((holder, location), self.blamed.get(obligation).copied(), kind);
                rows.entry(key).or_default().push(*obligation);
            }
        }
        rows
    }

    fn holds(&self, obligation: &Obligation) -> bool {
        self.proved.contains(obligation) || self.is_conditional(obligation)
    }

    pub fn fill(&self, outcome: &mut Outcome) {
        let (rows, spots) = (self.rows(), self.spots());
        let subjects = Subjects::of(self.program, |obligation| !self.holds(obligation));
        let mut results =
            BTreeMap::from_iter(rows.iter().map(|(key, row)| (*key, self.result(*key, row, &spots, &subjects))));
        results.extend(spots);
        let holds_so_far = |it: &Obligation| self.holds(it) || self.proved_up_to_obstacles.contains(it);
        let unknown = rows.iter().filter(|(key, _)| results[*key].status == CheckStatus::Unknown);
        if let count @ 1.. = unknown.filter(|(_, row)| row.iter().all(holds_so_far)).count() {
            assemble::warn(outcome, &[Warning::BehindObstacle(count)]);
        }
        outcome.checks = results.into_values().collect();
    }

    fn result(
        &self,
        (start, location, function, kind): RowKey<'p>,
        row: &[Obligation],
        spots: &BTreeMap<RowKey<'p>, CheckResult>,
        subjects: &Subjects,
    ) -> CheckResult {
        let open = Vec::from_iter(row.iter().filter(|it| !self.holds(it)));
        let is_unreachable = |it| self.unreachable.contains(it) || self.is_conditional(it) && self.is_unvisited(it);
        let status = match open.is_empty() {
            true if row.iter().all(is_unreachable) => CheckStatus::Unreachable,
            true => CheckStatus::Proved,
            false => CheckStatus::Unknown,
        };
        let failure = row.iter().find_map(|obligation| self.violated.get(obligation)).cloned();
        let mut result = assemble::check_result(self.program, (location, function, kind), status, failure);
        // These checks let a pointer to no object pass, and leave it to the spot.
        let leans_on_spot = [CheckKind::InvalidAccess, CheckKind::InvalidFree].map(CheckKind::name).contains(&kind)
            && !self.is_clear
            && spots.contains_key(&(start, location, function, open_checks::NOT_FOLLOWED));
        result.is_conditional =
            result.status.holds() && (leans_on_spot || row.iter().any(|it| self.is_conditional(it)));
        if result.status == CheckStatus::Unknown {
            let doubts = open.iter().filter_map(|it| self.survey.as_ref()?.open.get(it));
            let reason = open.iter().find_map(|it| self.reasons.get(it));
            let doubt = doubts.max_by_key(|doubt| (doubt.is_certain, doubt.known.is_some()));
            let check = OpenCheck {
                doubt,
                reason: reason.map(|it| &**it),
                subject: subjects.text(&open),
                is_of_start: open.iter().all(|it| self.holders[it] == self.program.entry),
                has_spots: !spots.is_empty(),
            };
            open_checks::explain(&mut result, check);
        }
        result
    }

    /// They are left out once nothing depends on them.
    fn spots(&self) -> BTreeMap<RowKey<'p>, CheckResult> {
        let matter = !self.is_clear || self.holders.keys().any(|it| self.is_conditional(it));
        let Some(survey) = self.survey.as_ref().filter(|survey| matter && !survey.spots.is_empty()) else {
            return BTreeMap::new();
        };
        let placer = Placer::of(self.program);
        let rows = survey.spots.iter().map(|(location, (spot, holder))| {
            let key = placer.key((*holder, *location), None, open_checks::kind_of_spot(spot));
            let mut row = assemble::check_result(self.program, (key.1, key.2, key.3), CheckStatus::Unknown, None);
            open_checks::explain_spot(&mut row, spot);
            (key, row)
        });
        rows.collect()
    }
}

pub(crate) fn place_of_entry(program: &Program) -> Location {
    let places = program.functions[program.entry].blocks.values().map(|block| block.location);
    places.max().unwrap_or_default()
}
