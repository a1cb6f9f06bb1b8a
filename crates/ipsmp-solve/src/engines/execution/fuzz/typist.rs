//! Runs from scripts, for programs that read arguments, text or buffers. A script that reaches new code is kept, and edited.

use std::collections::BTreeMap;
use std::rc::Rc;

use fastrand::Rng;
use ipsmp_interp::random::{Buffers, Constants, Coverage, Distribution, Number, Operands, Plan, Script, Source, pick};
use ipsmp_interp::{Address, Code, Stop};
use rustc_hash::FxHashMap;

use super::editor::Editor;
use super::facts::Facts;
use super::neighbours;
use super::runner::Runner;
use super::words::Vocabulary;
use crate::Budget;
use crate::engines::execution::explore::follow::{Seed, follow};

/// In jumps.
const FUEL: i64 = 1 << 14;
const FUEL_PER_BYTE: i64 = 1 << 9;
/// A program that does much before it looks at its input gets up to so much more.
const MOST_EXTRA_FUEL: i64 = 1 << 22;
const FUEL_FOR_SHORTENING: i64 = 1 << 21;
/// For a script that is to be kept.
const FUEL_FOR_TRIMMING: i64 = 1 << 18;
const MOST_TRIMMING_RUNS: i64 = 64;
/// An edit mostly adds at most so many bytes to a buffer, or lets it have one for each so many runs.
const USUAL_GROWTH: usize = 6;
const RUNS_PER_BYTE: usize = 2048;
const CORPUS_SIZE: usize = 4096;

pub(super) struct Typist {
    vocabulary: Vocabulary,
    has_arguments: bool,
    has_text: bool,
    /// Those of the user that have not been run, the shortest last.
    samples: Vec<Vec<u8>>,
    /// The nearest to those that have taken a new branch, by their length and age.
    waiting: BTreeMap<(usize, u64, usize), Plan>,
    corpus: Vec<Kept>,
    /// Those with a new branch that the solver has not yet looked at, and how often it was asked at each statement.
    for_solver: Vec<Plan>,
    tries: FxHashMap<Address, u8>,
    pub coverage: Coverage,
    rng: Rng,
    /// In jumps: in all, and up to the last run that was kept.
    spent: i64,
    spent_to_last_gain: i64,
    /// Twice what the run of the empty script takes.
    extra_fuel: Option<i64>,
    pub runs: u64,
}

struct Kept {
    plan: Plan,
    /// Comparisons that have only ever gone one way.
    targets: Vec<Operands>,
    risks: u32,
    /// In jumps: for the run itself, and for all that were made of it.
    cost: i64,
    /// Its costs count so many times.
    weight: i64,
}

impl Typist {
    pub fn new(code: &Code, constants: Rc<Constants>, seed: u64, samples: &[Vec<u8>]) -> Self {
        let mut samples = samples.to_vec();
        samples.sort_by_key(|sample| std::cmp::Reverse(sample.len()));
        Self {
            vocabulary: Vocabulary::of(code.program, constants),
            has_arguments: Script::has_arguments(code.program),
            has_text: Script::has_text(code.program),
            samples,
            waiting: BTreeMap::new(),
            corpus: Vec::new(),
            for_solver: Vec::new(),
            tries: FxHashMap::default(),
            coverage: Coverage::new(code.statements.len()),
            rng: Rng::with_seed(seed),
            spent: 0,
            spent_to_last_gain: 0,
            extra_fuel: None,
            runs: 0,
        }
    }

    pub fn is_gaining(&self) -> bool {
        self.spent < 2 * self.spent_to_last_gain
    }

    /// Tells whether the run ends in a violation. The runner then stands at it.
    pub fn run(&mut self, runner: &mut Runner) -> bool {
        let (plan, parent) = self.next_plan();
        let (fuel, facts) = (self.fuel_for(&plan), Facts::default());
        runner.begin(plan);
        let mut stop = runner.advance(fuel, &facts, Some(&mut self.coverage));
        self.extra_fuel.get_or_insert(if stop == Stop::Paused { 0 } else { 2 * runner.spent });
        (self.spent, self.runs) = (self.spent + runner.spent, self.runs + 1);
        parent.into_iter().for_each(|parent| self.corpus[parent].cost += self.corpus[parent].weight * runner.spent);
        let code = runner.machine.code();
        let is_own = |at: Address| {
            !code.program.is_runtime(code.program.functions[code.statements[at as usize].function].location)
        };
        let news = Vec::from_iter(self.coverage.new_branches().iter().copied().filter(|it| is_own(it.at)));
        if !news.is_empty() && !matches!(stop, Stop::Violation(_)) {
            let effort = FUEL_FOR_TRIMMING.min(MOST_TRIMMING_RUNS * runner.spent);
            let shortest = neighbours::shortest(runner, effort, |runner| {
                self.coverage.discard();
                runner.advance(fuel, &facts, Some(&mut self.coverage));
                news.iter().all(|branch| self.coverage.has_taken(*branch))
            });
            self.coverage.discard();
            runner.begin(shortest);
            stop = runner.advance(fuel, &facts, Some(&mut self.coverage));
        }
        if let Some(targets) = self.coverage.absorb(!news.is_empty()) {
            self.keep(runner, targets, !news.is_empty());
        }
        if let Stop::Violation(_) = stop {
            let place = runner.machine.address();
            let fails =
                |runner: &mut Runner| runner.advance(fuel, &facts, None) == stop && runner.machine.address() == place;
            let shortest = neighbours::shortest(runner, FUEL_FOR_SHORTENING, fails);
            runner.begin(shortest);
            return fails(runner);
        }
        false
    }

    /// Hands the latest script to the solver, and runs what that makes of it next. Tells whether there was one.
    pub fn consult_solver(&mut self, runner: &mut Runner, budget: &Budget) -> bool {
        let Some(plan) = self.for_solver.pop() else { return false };
        let fuel = self.fuel_for(&plan);
        runner.begin(plan);
        runner.advance(fuel, &Facts::default(), None);
        let (chooser, tries) = (&runner.chooser, std::mem::take(&mut self.tries));
        let seed = Seed::new(&chooser.log, |at| chooser.cell_of(at).is_some(), &self.coverage.entered, tries);
        let Seed { tries, found, .. } = follow(runner.machine.code(), seed, budget);
        self.tries = tries;
        for (rank, changes) in found.into_iter().enumerate() {
            let cells =
                Vec::from_iter(changes.into_iter().filter_map(|(at, value)| Some((chooser.cell_of(at)?, value))));
            let change = |script: &mut Script| cells.iter().for_each(|(cell, value)| script.buffers.set(*cell, *value));
            self.waiting
                .insert((0, self.runs, usize::MAX - rank), neighbours::changed(&chooser.completed_plan(), change));
        }
        self.runs += 1;
        true
    }

    /// With the place of the kept one that it is made of.
    fn next_plan(&mut self) -> (Plan, Option<usize>) {
        if let Some(script) = self.given_script() {
            return (Plan { script: Some(Rc::new(script)), ..Plan::steady(Source::Zero) }, None);
        }
        if let Some((_, plan)) = (!self.runs.is_multiple_of(3)).then(|| self.waiting.pop_first()).flatten() {
            return (plan, None);
        }
        // The least costly of a few, so that new scripts and short ones get the most turns.
        let drawn = [(); 6].map(|()| self.rng.usize(..=self.corpus.len()));
        let parent = drawn.into_iter().filter(|it| *it < self.corpus.len()).min_by_key(|it| self.corpus[*it].cost);
        let parent = parent.filter(|_| !self.has_text || self.rng.u32(..16) != 0);
        (self.plan_from(parent), parent)
    }

    /// A run that only repeats more or comes nearer is less likely to lead on than one with a new branch.
    fn keep(&mut self, runner: &Runner, targets: Vec<Operands>, has_new_branch: bool) {
        if self.corpus.len() == CORPUS_SIZE {
            self.corpus.swap_remove(self.rng.usize(..CORPUS_SIZE));
        }
        let (plan, risks) = (runner.chooser.completed_plan(), runner.chooser.risks());
        if has_new_branch {
            self.for_solver.extend((!self.has_text).then(|| plan.clone()));
            let length = plan.script.as_ref().and_then(|it| it.buffers.contents.first()).map_or(0, Vec::len);
            let nearest = neighbours::nearest(&plan, risks, &self.vocabulary.constants.bytes);
            self.waiting.extend(nearest.into_iter().enumerate().map(|(rank, it)| ((length, self.runs, rank), it)));
        }
        let weight = if has_new_branch || self.has_text { 1 } else { 8 };
        self.corpus.push(Kept { plan, targets, risks, cost: weight * runner.spent, weight });
        self.spent_to_last_gain = self.spent;
    }

    /// The empty one, and then the samples.
    fn given_script(&mut self) -> Option<Script> {
        if self.runs == 0 {
            return Some(Script::default());
        }
        let sample = self.samples.pop()?;
        let plain = self.corpus.first().and_then(|it| it.plan.script.as_deref());
        let mut buffers = plain.map(|it| it.buffers.clone()).filter(|it| !it.contents.is_empty());
        let buffers =
            buffers.get_or_insert_with(|| Buffers { contents: vec![Vec::new()], numbers: vec![Number::Length(0)] });
        buffers.contents[0].clone_from(&sample);
        Some(Script {
            text: if self.has_text { sample } else { Vec::new() },
            buffers: buffers.clone(),
            ..Script::default()
        })
    }

    fn fuel_for(&self, plan: &Plan) -> i64 {
        let parts = plan.script.iter().flat_map(|it| it.arguments.iter().chain(&it.buffers.contents).chain([&it.text]));
        let bytes: usize = parts.map(Vec::len).sum();
        FUEL + FUEL_PER_BYTE * bytes as i64 + self.extra_fuel.unwrap_or(MOST_EXTRA_FUEL)
    }

    fn plan_from(&mut self, parent: Option<usize>) -> Plan {
        let (rng, parent) = (&mut self.rng, parent.map(|index| &self.corpus[index]));
        let mut plan = parent.map_or_else(|| Plan::steady(Source::Zero), |it| it.plan.clone());
        let mut script = plan.script.as_deref().cloned().unwrap_or_default();
        let other = self.corpus.get(rng.usize(..=self.corpus.len())).and_then(|it| it.plan.script.as_deref());
        let (targets, risks) = parent.map_or((&[][..], 0), |it| (&it.targets, it.risks));
        let has_buffers = !script.buffers.contents.is_empty() || !script.buffers.numbers.is_empty();
        // Sizes go from small to large, with a leap now and then.
        let longest = if rng.u32(..256) == 0 { usize::MAX } else { self.runs as usize / RUNS_PER_BYTE };
        let lengths = Vec::from_iter(script.buffers.contents.iter().map(|it| longest.max(it.len() + USUAL_GROWTH)));
        let mut editor = Editor { vocabulary: &self.vocabulary, targets, rng };
        for _ in 0..pick(editor.rng, &[1, 1, 1, 2, 2, 3, 6]) {
            match editor.rng.u32(..24) {
                0 => script.mishap = editor.rng.bool().then(|| editor.rng.u32(..=risks)),
                // What the script does not speak of.
                1 => {
                    let source = pick(editor.rng, &[Source::Zero, Source::Bit, Source::Small, Source::Mixed]);
                    plan = Plan::new(Distribution::steady(source), Some(editor.rng.u64(..)));
                    script.buffers.numbers.truncate(editor.rng.usize(..=2 * script.buffers.numbers.len()));
                }
                2 if !self.has_text => script.mishap = Some(editor.rng.u32(..risks.max(1))),
                _ if !self.has_text || has_buffers && editor.rng.u32(..4) == 0 => {
                    editor.edit_buffers(&mut script.buffers, other.map(|it| &it.buffers));
                }
                2 => script.text.extend(other.iter().flat_map(|it| &it.text)),
                3..7 if self.has_arguments => editor.edit_arguments(&mut script.arguments),
                7..14 if !script.arguments.is_empty() => {
                    let index = editor.rng.usize(..script.arguments.len());
                    editor.edit(&mut script.arguments[index]);
                    script.arguments[index].retain(|byte| *byte != 0);
                }
                _ => editor.edit_lines(&mut script.text),
            }
        }
        script.buffers.contents.iter_mut().zip(lengths).for_each(|(bytes, longest)| bytes.truncate(longest));
        Plan { script: Some(Rc::new(script)), ..plan }
    }
}
