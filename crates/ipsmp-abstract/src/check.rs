//! Shows that the summaries which the entry function leads to are closed, and gathers what their statements meet.

mod aftermath;

use std::collections::BTreeSet;

use ipsmp_ir::{BlockId, Function, FunctionId, Location, Obligation, VariableId};
use rustc_hash::FxHashMap;

use crate::calls::{self, Parameters};
use crate::inclusion::{Matching, Question, cover, matching};
use crate::memory::{ObjectId, State, Value};
use crate::numbers::Range;
use crate::outline::Loop;
use crate::step::Observer;
use crate::summary::{Decision, Summary, SummaryId};
use crate::survey::{Doubt, Spot, Survey, Values};
use crate::walk::{Covered, Guide, Walk};
use crate::world::World;

/// A block of an outline.
type Site = (FunctionId, BlockId);

#[derive(Default)]
struct Findings<'a> {
    survey: Survey,
    visited: BTreeSet<Site>,
    spots: BTreeSet<Site>,
    unfollowed: BTreeSet<FunctionId>,
    /// Those that unknown code has got hold of, with where.
    escaped: BTreeSet<(Location, FunctionId)>,
    given: FxHashMap<(FunctionId, VariableId), Option<Range>>,
    has_tear: bool,
    havocs: BTreeSet<(Location, Site)>,
    values: Option<&'a mut Values>,
    /// Those that are used, and those of them that are still to be checked.
    used: BTreeSet<SummaryId>,
    pending: Vec<SummaryId>,
}

struct Checker<'a, 'f, 'v> {
    world: &'a World<'a>,
    summaries: &'a [Summary],
    decisions: std::slice::Iter<'a, Decision>,
    site: Site,
    overruns: BTreeSet<ObjectId>,
    findings: &'f mut Findings<'v>,
}

/// `None` if something is not closed.
pub(crate) fn run(
    world: &World,
    summaries: &[Summary],
    root: (SummaryId, Matching),
    values: Option<&mut Values>,
) -> Option<Survey> {
    let mut findings = Findings { values, ..Findings::default() };
    findings.survey.has_only_obstacles = true;
    let (entry, decisions) = (world.program.entry, [Decision::Call(Some(root))]);
    let site = (entry, world.program.functions[entry].entry);
    let (decisions, overruns) = (decisions.iter(), BTreeSet::new());
    let mut start = Checker { world, summaries, decisions, site, overruns, findings: &mut findings };
    start.summary_for(
        (site.1, Location::default()),
        entry,
        &calls::view(world, &world.initial_state(), entry, Vec::new()).1,
    )?;
    while let Some(id) = findings.pending.pop() {
        if is_closed(world, summaries, &summaries[id], &mut findings).is_none() {
            log::debug!("a summary of `{}` is not closed", world.program.functions[summaries[id].function].name);
            return None;
        }
    }
    if findings.has_tear {
        for (location, site) in std::mem::take(&mut findings.havocs) {
            findings.add_spot(site, location, Spot::HiddenWrite);
        }
    }
    let is_open = |function: &Function| function.obligations().any(|it| findings.survey.open.contains_key(&it));
    let open = BTreeSet::from_iter(world.program.functions.iter().filter(|it| is_open(it.1)).map(|it| it.0));
    findings.survey.given = findings.given.drain().filter(|it| open.contains(&it.0.0)).collect();
    Some(aftermath::completed(world, findings))
}

fn is_closed(world: &World, summaries: &[Summary], summary: &Summary, findings: &mut Findings) -> Option<()> {
    let site = (summary.function, world.program.functions[summary.function].entry);
    let (decisions, overruns) = (summary.decisions.iter(), BTreeSet::new());
    let mut checker = Checker { world, summaries, decisions, site, overruns, findings };
    for (parameter, value) in world.program.functions[site.0].parameters.iter().zip(&summary.entry.registers) {
        checker.meets_given(*parameter, &value.value, &summary.entry);
    }
    let mut walk = Walk::new(world, (summary.function, &summary.entry), summary.partitions, checker);
    let (returns, widths) = (walk.run()?, walk.result_widths());
    let covers = |(exit, rigid): &(State, u32), state: &State| {
        let question = Question { world, widths: &widths, rigid: walk.entry_limit.max(*rigid), is_call: false };
        matching(question, exit, state, &Matching::default()).is_some()
    };
    let has_exit = |state| summary.exits.iter().any(|exit| covers(exit, state));
    (returns.iter().all(has_exit) && walk.guide.overruns.is_subset(&summary.overruns)).then_some(())
}

impl Findings<'_> {
    fn add_spot(&mut self, site: Site, location: Location, spot: Spot) {
        self.survey.has_only_obstacles &= matches!(spot, Spot::Unsupported(_));
        self.survey.spots.entry(location).or_insert((spot, site.0));
        self.spots.insert(site);
    }
}

impl Guide for Checker<'_, '_, '_> {
    fn run_loop<'a>(walk: &mut Walk<'a, Self>, cycle: &'a Loop) -> Option<()> {
        let Decision::Loop { peeled, invariants, rigid } = walk.guide.decisions.next()? else { return None };
        let mut states = walk.arrivals_at_head(cycle)?;
        for _ in 0..*peeled {
            states = walk.round(cycle, &states)?;
        }
        states.extend(walk.round(cycle, invariants)?);
        let widths = &walk.widths_at(cycle.head);
        let question = Question { world: walk.world, widths, rigid: walk.entry_limit.max(*rigid), is_call: false };
        states.iter().all(|state| cover(question, invariants, state).is_some()).then_some(())
    }

    fn lendable(&mut self, _: FunctionId) -> Option<Parameters> {
        if let Decision::Loan(parameters) = self.decisions.next()? { Some(*parameters) } else { None }
    }

    fn take_back(&mut self, _: FunctionId, _: Parameters) -> Option<()> {
        None
    }

    fn summary_for(
        &mut self,
        site: (BlockId, Location),
        callee: FunctionId,
        view: &State,
    ) -> Option<Option<Covered<'_>>> {
        let (world, Decision::Call(decision)) = (self.world, self.decisions.next()?) else { return None };
        let &Some((id, ref hint)) = decision else {
            self.findings.unfollowed.insert(callee);
            self.meets_spot(site.1, Spot::TooHard(world.program.functions[callee].name.to_string()));
            return Some(None);
        };
        let summary = Some(&self.summaries[id]).filter(|summary| summary.function == callee)?;
        let (matching, facts) = calls::entering(world, (callee, &summary.entry), view, hint)?;
        self.findings.pending.extend(self.findings.used.insert(id).then_some(id));
        Some(Some(Covered { summary, matching, facts }))
    }

    fn meets_block(&mut self, block: BlockId, _: usize) {
        self.site.1 = block;
        self.findings.visited.insert(self.site);
    }
}

impl Observer for Checker<'_, '_, '_> {
    const JUDGES: bool = true;

    fn wants_doubt(&self, obligation: Obligation) -> bool {
        self.findings.survey.open.get(&obligation).is_none_or(|doubt| doubt.known.is_none())
    }

    fn meets_check(&mut self, obligation: Obligation, doubt: Option<Doubt>) {
        let survey = &mut self.findings.survey;
        if let Some(doubt) = doubt {
            let known = survey.open.entry(obligation).or_default();
            known.is_certain |= doubt.is_certain;
            known.known = known.known.take().or(doubt.known);
        }
    }

    fn meets_spot(&mut self, location: Location, spot: Spot) {
        self.findings.add_spot(self.site, location, spot);
    }

    fn meets_overrun(&mut self, id: ObjectId) {
        self.overruns.insert(id);
    }

    fn meets_tear(&mut self) {
        self.findings.has_tear = true;
    }

    fn meets_place(&mut self, location: Location) {
        self.findings.survey.visited.insert(location);
    }

    fn meets_havoc(&mut self, location: Location) {
        self.findings.havocs.insert((location, self.site));
    }

    fn meets_escape(&mut self, location: Location, objects: &[ObjectId]) {
        self.findings.escaped.extend(objects.iter().filter_map(|id| Some((location, self.world.function_at(*id)?))));
    }

    fn meets_given(&mut self, variable: VariableId, value: &Value, state: &State) {
        let numbers = if let Value::Number(form) = value { Some(state.facts.range(form)) } else { None };
        let known = self.findings.given.entry((self.site.0, variable)).or_insert(numbers);
        *known = known.zip(numbers).map(|(known, more)| known.hull(more));
    }

    fn meets_value(&mut self, variable: VariableId, value: &Value, state: &State) {
        let Some(values) = &mut self.findings.values else { return };
        let ranges = values.entry((self.site.0, variable)).or_default();
        ranges.extend(value.forms().next().map(|form| state.facts.range(form)));
        ranges.extend(if let Value::Pointer(pointer) = value { Some(pointer.numbers) } else { None });
        ranges.dedup();
    }
}
