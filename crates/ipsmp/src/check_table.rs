//! What is known of each check of a program.

mod rows;

use std::cell::OnceCell;
use std::collections::{BTreeMap, BTreeSet};
use std::rc::Rc;

use ipsmp_abstract::Survey;
use ipsmp_check::{Conclusion, Reason};
use ipsmp_ir::{Failure, Function, FunctionId, Location, Obligation, Program, Searched};
use ipsmp_report::{Integers, Outcome, assemble};

pub(crate) use self::rows::place_of_entry;
use crate::group::Group;
use crate::probes;

pub(crate) struct CheckTable<'p> {
    pub searched: Searched,
    program: &'p Program,
    holders: BTreeMap<Obligation, FunctionId>,
    proved: Group,
    /// Those that hold in every execution as far as it can be followed.
    proved_up_to_obstacles: Group,
    /// Some of those that are proved.
    unreachable: Group,
    violated: BTreeMap<Obligation, Outcome>,
    replays: Vec<Conclusion>,
    /// Where each violation is reported.
    blamed: BTreeMap<Obligation, (Option<&'p Function>, Location)>,
    /// Why the solvers had no answer, the last time.
    reasons: BTreeMap<Obligation, Rc<Reason>>,
    /// The one that leaves the least open.
    survey: Option<Survey>,
    /// It is proved that no execution meets an obstacle.
    is_clear: bool,
    /// Where an execution counts as having reached each.
    places: OnceCell<BTreeMap<Obligation, Vec<Location>>>,
}

impl<'p> CheckTable<'p> {
    pub fn new(program: &'p Program) -> Self {
        let (proved, proved_up_to_obstacles, unreachable, violated, blamed, reasons, survey, is_clear, places) =
            Default::default();
        Self {
            searched: Searched::default(),
            replays: Vec::new(),
            program,
            holders: ipsmp_passes::obligations(program),
            proved,
            proved_up_to_obstacles,
            unreachable,
            violated,
            blamed,
            reasons,
            survey,
            is_clear,
            places,
        }
    }

    pub fn all(&self) -> Group {
        self.holders.keys().copied().collect()
    }

    pub fn survey(&self) -> Option<&Survey> {
        self.survey.as_ref()
    }

    /// Those that are neither proved nor violated, nor wait only for a proof that no obstacle is met.
    pub fn for_solvers(&self) -> Group {
        let waits = |it: &Obligation| self.is_conditional(it) && self.survey.iter().all(|it| it.has_only_obstacles);
        let is_open = |it: &&Obligation| !self.proved.contains(it) && !self.violated.contains_key(it) && !waits(it);
        self.holders.keys().filter(is_open).copied().collect()
    }

    /// Those of the obligations that are not proved.
    pub fn open_failures(&self) -> Vec<Failure> {
        let open = self.holders.keys().filter(|obligation| !self.proved.contains(obligation));
        open.filter_map(|it| if let Obligation::Failure(_, failure) = it { Some(*failure) } else { None }).collect()
    }

    /// Hands the obligations of the rows that are proved to `search`, which gives those that no execution reaches.
    pub fn find_unreachable(&mut self, search: impl FnOnce(&Group) -> Group) {
        let proved = self.rows().into_values().filter(|row| row.iter().all(|it| self.proved.contains(it)));
        let found = search(&proved.flatten().filter(|it| !self.unreachable.contains(it)).collect());
        self.unreachable.extend(found);
    }

    /// Takes in the answer for the program with only these obligations.
    pub fn record(&mut self, tried: &Group, conclusion: &Conclusion, open: Option<&Group>) {
        match conclusion {
            Conclusion::Holds(_) => {
                self.proved.extend(tried);
                self.is_clear = true;
                self.take_from_survey();
            }
            Conclusion::Violated(_) => self.record_violation(conclusion),
            Conclusion::Unknown(reason) => {
                let reason = Rc::new(reason.clone());
                self.reasons.extend(tried.iter().map(|it| (*it, reason.clone())));
            }
        }
        if let Some(open) = open {
            let is_blocked = open.contains(&Obligation::Obstacle);
            let ruled_out = if is_blocked { &mut self.proved_up_to_obstacles } else { &mut self.proved };
            ruled_out.extend(tried.difference(open));
        }
    }

    pub fn record_violation(&mut self, conclusion: &Conclusion) {
        let Some(failed) = conclusion.failed_obligation().filter(|it| !self.violated.contains_key(it)) else { return };
        debug_assert!(!self.proved.contains(&failed), "a check that was proved has failed");
        self.blamed.extend(assemble::blamed_place(self.program, conclusion).map(|place| (failed, place)));
        let outcome = assemble::concluded(self.program, Default::default(), conclusion, Integers::Machine);
        self.violated.insert(failed, outcome);
        self.replays.push(conclusion.clone());
    }

    pub fn take_violations(&mut self) -> Vec<Conclusion> {
        std::mem::take(&mut self.replays)
    }

    /// Those that hold a check which is not proved, or a hard spot. `None` if any may have a hard spot.
    pub fn doubted_functions(&self) -> Option<BTreeSet<String>> {
        let spots = match &self.survey {
            _ if self.is_clear && self.holders.keys().all(|it| !self.is_conditional(it)) => Vec::new(),
            survey => survey.as_ref()?.spots.values().map(|it| &self.program.functions[it.1]).collect(),
        };
        let is_open = |it: Obligation| self.holders.contains_key(&it) && !self.proved.contains(&it);
        let open = self.program.functions.values().filter(|function| function.obligations().any(is_open));
        Some(open.chain(spots).map(|it| it.name.to_string()).collect())
    }

    /// It must be of the program with all its obligations.
    pub fn record_survey(&mut self, survey: Survey) {
        let earlier = self.survey.replace(survey);
        self.take_from_survey();
        let doubts = |it: &Survey| it.open.keys().filter(|it| !self.proved.contains(it)).count() + it.spots.len();
        if earlier.as_ref().is_some_and(|earlier| self.survey.iter().all(|later| doubts(earlier) < doubts(later))) {
            self.survey = earlier;
        }
    }

    /// These have been proved from what the survey knows, and so hold as far as its own answers do.
    pub fn add_to_survey(&mut self, proved: &Group) {
        self.survey.iter_mut().for_each(|survey| survey.open.retain(|it, _| !proved.contains(it)));
        self.take_from_survey();
    }

    /// What it shows for sure.
    fn take_from_survey(&mut self) {
        let Some(survey) = &self.survey else { return };
        let is_sure = |it: &Obligation| self.spots_are_cleared() || !survey.after_spots.contains(it);
        let proved =
            Vec::from_iter(self.holders.keys().filter(|it| !survey.open.contains_key(it) && is_sure(it)).copied());
        let unreachable = Vec::from_iter(proved.iter().filter(|it| self.is_unvisited(it)));
        self.unreachable.extend(unreachable);
        self.proved.extend(proved);
    }

    fn spots_are_cleared(&self) -> bool {
        self.is_clear && self.survey.iter().all(|it| it.has_only_obstacles)
    }

    /// Whether only the survey has proved it, and only if its spots are harmless.
    fn is_conditional(&self, obligation: &Obligation) -> bool {
        let is_undecided = !self.proved.contains(obligation) && !self.violated.contains_key(obligation);
        is_undecided && self.survey.as_ref().is_some_and(|survey| !survey.open.contains_key(obligation))
    }

    fn is_unvisited(&self, obligation: &Obligation) -> bool {
        let places = &self.places.get_or_init(|| probes::places(self.program))[obligation];
        self.survey.as_ref().is_some_and(|survey| !places.iter().any(|place| survey.visited.contains(place)))
    }
}
