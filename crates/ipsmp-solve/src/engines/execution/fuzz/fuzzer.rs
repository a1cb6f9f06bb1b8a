//! Decides which run to make next.
//!
//! Most runs are short and watched. One long run at a time goes on beside them at full speed.

use std::collections::{BTreeMap, BTreeSet};
use std::rc::Rc;
use std::time::{Duration, Instant};

use fastrand::Rng;
use ipsmp_interp::random::{Constants, Coverage, Distribution, Drawn, Operands, Plan, Script, Source, vector_of};
use ipsmp_interp::{Action, Code, Statement, Stop};
use ipsmp_ir::{Counterexample, FileId, Obligation, Terminator, UndefinedBehaviour};

use super::archive::Archive;
use super::facts::Facts;
use super::runner::Runner;
use super::typist::Typist;
use super::{mutate, shrink};
use crate::Budget;

const SHORT_FUEL: i64 = 1 << 13;
/// In bytes. A short run that needs more is made again as a long one.
const SHORT_MEMORY: usize = 1 << 24;
/// How far the long run goes between looks at the clock.
const STRIDE: i64 = 1 << 16;
const LONGEST_FUEL: i64 = 1 << 30;
/// How often a run that ended early is tried again without getting further.
const REPAIRS: u32 = 6;
const CORPUS_SIZE: usize = 4096;
/// In statements. A larger program gets most of its runs from an archive.
const LARGE_PROGRAM: usize = 1500;

#[derive(Clone, Debug, PartialEq)]
pub enum FuzzOutcome {
    Violation(Counterexample),
    /// The program has one execution, and that ends without a violation.
    OnlyExecutionIsSafe,
    /// The program has one execution, and that ends at what is named here.
    Stuck(String),
}

pub struct Fuzzer<'c> {
    /// The first run that ended at undefined behaviour, until it is taken. It ends the slice.
    pub undefined: Option<Counterexample>,
    has_met_undefined: bool,
    has_buffers: bool,
    short: Runner<'c>,
    long: Runner<'c>,
    /// The fuel that the long run may use in all, while there is one.
    long_fuel: Option<i64>,
    long_runs: u32,
    /// A short run that did not end.
    unfinished: Option<Plan>,
    constants: Rc<Constants>,
    coverage: Coverage,
    corpus: Vec<(Vec<Drawn>, Vec<Operands>)>,
    facts: Facts,
    repair: Option<Repair>,
    rng: Rng,
    runs: u64,
    /// Of the runs from fresh plans: how many ran out of fuel, and how many ended after some work.
    fresh_paused: u64,
    fresh_ended: u64,
    short_time: Duration,
    long_time: Duration,
    archive: Option<(Archive, Runner<'c>)>,
    archive_time: Duration,
    typist: Option<(Typist, Runner<'c>)>,
    typist_time: Duration,
}

/// A run that ended early, and the attempts to get past that point.
struct Repair {
    log: Vec<Drawn>,
    recent: Vec<Operands>,
    refused: Option<ipsmp_ir::HolePoint>,
    spent: i64,
    failures: u32,
    successes: u32,
}

impl<'c> Fuzzer<'c> {
    pub fn new(code: &'c Code<'c>, seed: u64, memory_limit: usize, samples: &[Vec<u8>]) -> Self {
        let constants = Rc::new(Constants::of(code));
        let has_archive =
            code.statements.len() > LARGE_PROGRAM && code.program.holes.is_empty() && code.schedule_site.is_none();
        Self {
            archive: has_archive
                .then(|| (Archive::new(code, seed, memory_limit), Runner::new(code, constants.clone(), SHORT_MEMORY))),
            archive_time: Duration::ZERO,
            typist: (Script::suits(code.program) && code.program.holes.is_empty()).then(|| {
                (
                    Typist::new(code, constants.clone(), seed, samples),
                    Runner::new(code, constants.clone(), SHORT_MEMORY),
                )
            }),
            typist_time: Duration::ZERO,
            short: Runner::new(code, constants.clone(), SHORT_MEMORY),
            long: Runner::new(code, constants.clone(), memory_limit),
            undefined: None,
            has_met_undefined: false,
            has_buffers: Script::has_buffers(code.program),
            long_fuel: None,
            long_runs: 0,
            unfinished: None,
            constants,
            coverage: Coverage::new(code.statements.len()),
            corpus: Vec::new(),
            facts: Facts::default(),
            repair: None,
            rng: Rng::with_seed(seed),
            runs: 0,
            fresh_paused: 0,
            fresh_ended: 0,
            short_time: Duration::ZERO,
            long_time: Duration::ZERO,
        }
    }

    /// Goes on from where the last slice ended. It always makes at least one run.
    pub fn run_for(&mut self, slice: Duration) -> Option<FuzzOutcome> {
        let start = Instant::now();
        let mut before = Duration::ZERO;
        loop {
            let is_archive_due =
                self.runs > 8 && self.archive_time < self.short_time * 3 && !self.is_on_only_execution();
            let is_typist_due = self.runs > 4
                && self.typist_time < (self.short_time + self.long_time + self.archive_time) * 6
                && !self.is_on_only_execution();
            let (outcome, time) = if let Some((typist, runner)) = self.typist.as_mut().filter(|_| is_typist_due) {
                let claim = typist.run(runner).then(|| shrink::counterexample(runner, &self.facts));
                (claim.map(FuzzOutcome::Violation), &mut self.typist_time)
            } else if let Some((archive, runner)) = self.archive.as_mut().filter(|_| is_archive_due) {
                let claim = archive.run(runner).then(|| {
                    // It has gone on from a saved state, and a shorter run starts anew.
                    runner.spent += 8 * SHORT_FUEL;
                    shrink::counterexample(runner, &self.facts)
                });
                (claim.map(FuzzOutcome::Violation), &mut self.archive_time)
            } else if self.is_long_turn() {
                (self.continue_long(), &mut self.long_time)
            } else {
                (self.run_short(), &mut self.short_time)
            };
            let now = start.elapsed();
            *time += now - before;
            before = now;
            if outcome.is_some() || self.undefined.is_some() || now >= slice {
                let scripted = self.typist.as_ref().map_or(0, |it| it.0.runs);
                log::debug!("{} short, {} long and {scripted} scripted runs", self.runs, self.long_runs);
                return outcome;
            }
        }
    }

    /// Later runs end quietly where they fail this. Returns whether that is new.
    pub fn settle(&mut self, failed: Obligation) -> bool {
        let others = self.archive.iter_mut().map(|it| &mut it.1).chain(self.typist.iter_mut().map(|it| &mut it.1));
        for runner in others.chain([&mut self.long]) {
            runner.settled.insert(failed);
        }
        self.short.settled.insert(failed)
    }

    /// Whether scripts have reached new code of late.
    pub fn is_gaining(&self) -> bool {
        self.typist.as_ref().is_some_and(|it| it.0.is_gaining())
    }

    /// Tells whether there was a script for it to look at.
    pub fn consult_solver(&mut self, budget: &Budget) -> bool {
        self.typist.as_mut().is_some_and(|(typist, runner)| typist.consult_solver(runner, budget))
    }

    /// The user's lines, each with whether no watched run has been there. Only for a program that takes scripts.
    pub fn missed_lines(&self) -> Option<BTreeSet<(FileId, u32, bool)>> {
        let coverages = [&self.typist.as_ref()?.0.coverage, &self.coverage];
        let coverages = Vec::from_iter(coverages.into_iter().chain(self.archive.as_ref().map(|it| &it.0.coverage)));
        let (code, mut lines) = (self.short.machine.code(), BTreeMap::new());
        for block in code.routines.values().flat_map(|routine| routine.blocks.windows(2)) {
            let addresses = block[0] as usize..block[1] as usize;
            let is_missed = coverages.iter().all(|it| !it.entered[addresses.clone()].contains(&true));
            for Statement { action, location, .. } in &code.statements[addresses] {
                // Jumps are shortened, so a run may pass one without being seen there.
                if let Some(file) = location.file.filter(|_| location.line > 0 && !code.program.is_runtime(*location))
                    && !(is_missed && matches!(action, Action::End(Terminator::Jump(_))))
                {
                    *lines.entry((file, location.line)).or_insert(true) &= is_missed;
                }
            }
        }
        Some(lines.into_iter().map(|((file, line), is_missed)| (file, line, is_missed)).collect())
    }

    /// Whether the program has made no choice so far, so that more time is sure to be well spent.
    pub fn is_on_only_execution(&self) -> bool {
        self.long_fuel.is_some() && self.long.spent > SHORT_FUEL && self.long.is_inevitable()
    }

    /// The share of fresh runs that outlast their fuel.
    fn unfinished_share(&self) -> f64 {
        self.fresh_paused as f64 / (self.fresh_paused + self.fresh_ended).max(1) as f64
    }

    fn is_long_turn(&self) -> bool {
        let share = self.unfinished_share().clamp(0.15, 0.85);
        let is_due =
            self.runs > 8 && self.long_time.as_secs_f64() * (1.0 - share) < self.short_time.as_secs_f64() * share;
        self.is_on_only_execution() || is_due && (self.long_fuel.is_some() || self.unfinished.is_some())
    }

    fn continue_long(&mut self) -> Option<FuzzOutcome> {
        let fuel = self.long_fuel.unwrap_or_else(|| {
            self.long.begin(self.unfinished.take().expect("it is the long run's turn"));
            self.long_runs += 1;
            // Twice the fuel comes half as often, unless the program is long whatever its inputs.
            let is_always_long = self.unfinished_share() > 0.9 && self.long_runs.is_power_of_two();
            if is_always_long { LONGEST_FUEL } else { (1 << 21) << self.long_runs.trailing_zeros().min(9) }
        });
        let stop = self.long.advance(STRIDE, &self.facts, None);
        let goes_on = stop == Stop::Paused && (self.long.spent < fuel || self.long.is_inevitable());
        self.long_fuel = goes_on.then_some(fuel);
        if !goes_on {
            return self.conclude(true, stop);
        }
        // A run that forces a point is made again later, without acceleration.
        if self.long.machine.code().program.holes.is_empty() {
            self.long.accelerate();
        }
        None
    }

    fn run_short(&mut self) -> Option<FuzzOutcome> {
        let plan = self.next_plan();
        let is_fresh = plan.start.is_empty();
        self.runs += 1;
        self.short.begin(plan);
        let stop = self.short.advance(SHORT_FUEL, &self.facts, Some(&mut self.coverage));
        self.short.chooser.learn();
        if matches!(stop, Stop::Paused | Stop::MemoryExhausted) {
            self.fresh_paused += u64::from(is_fresh);
            self.repair = None;
            // A huge buffer would only cost the time to choose its bytes.
            let is_wanted = stop == Stop::Paused || !self.has_buffers;
            if is_wanted && (self.unfinished.is_none() || self.rng.u32(..4) == 0) {
                self.unfinished =
                    Some(Plan { start: mutate::values_of(&self.short.chooser.log), ..self.short.chooser.plan.clone() });
            }
        } else {
            self.fresh_ended += u64::from(is_fresh && stop == Stop::Finished && self.short.spent > 64);
            self.plan_repair();
        }
        if let Some(targets) = self.coverage.absorb(false) {
            if self.corpus.len() == CORPUS_SIZE {
                self.corpus.remove(self.rng.usize(..CORPUS_SIZE / 2));
            }
            self.corpus.push((self.short.chooser.log.clone(), targets));
        }
        let stop = if stop == Stop::MemoryExhausted { Stop::Paused } else { stop };
        self.conclude(false, stop)
    }

    fn conclude(&mut self, is_long: bool, stop: Stop) -> Option<FuzzOutcome> {
        let runner = if is_long { &mut self.long } else { &mut self.short };
        let is_undefined =
            matches!(stop, Stop::Undefined(_) | Stop::InvalidAccess(_)) && runner.usage.assumed.is_empty();
        if is_undefined && !std::mem::replace(&mut self.has_met_undefined, true) {
            self.undefined = Some(Counterexample { forcing: Vec::new(), violating: vector_of(&runner.chooser.log) });
        }
        conclude(runner, stop, &mut self.facts)
    }

    fn plan_repair(&mut self) {
        let run = &self.short;
        let successes = match &mut self.repair {
            Some(repair) if run.spent <= repair.spent || run.chooser.log.len() < repair.log.len() => {
                repair.failures += 1;
                if repair.failures == REPAIRS {
                    self.repair = None;
                }
                return;
            }
            Some(repair) => repair.successes + 1,
            None => 0,
        };
        let is_worthwhile =
            if successes == 0 { run.refused.is_some() || self.rng.u32(..4) == 0 } else { successes < 256 };
        self.repair = is_worthwhile.then(|| Repair {
            log: run.chooser.log.clone(),
            recent: self.coverage.recent().to_vec(),
            refused: run.refused.clone(),
            spent: run.spent,
            failures: 0,
            successes,
        });
    }

    fn next_plan(&mut self) -> Plan {
        use Source::*;
        // The plainest inputs come first, as they make the best counterexamples.
        if let Some(source) = [Zero, One, Bit, Small, Signed].get(self.runs as usize) {
            return Plan::steady(*source);
        }
        let rng = &mut self.rng;
        let start = if let Some(repair) = &self.repair {
            match repair.refused.as_ref().and_then(|point| Some((point, self.facts.sample(point.hole, rng)?))) {
                Some((refused, forced)) => mutate::steer(&repair.log, &refused.arguments, forced, rng),
                None => mutate::repair(&repair.log, &repair.recent, rng),
            }
        } else if !self.corpus.is_empty() && rng.u32(..3) != 0 {
            let first = if rng.bool() { self.corpus.len().saturating_sub(8) } else { 0 };
            let (log, targets) = &self.corpus[rng.usize(first..self.corpus.len())];
            mutate::mutate(log, targets, &self.constants, rng)
        } else {
            Vec::new()
        };
        Plan { start, ..Plan::new(Distribution::random(rng), Some(rng.u64(..))) }
    }
}

/// Draws what follows from a run that has ended or been given up.
fn conclude(runner: &mut Runner, stop: Stop, facts: &mut Facts) -> Option<FuzzOutcome> {
    if let Stop::Violation(_) = stop {
        return Some(FuzzOutcome::Violation(shrink::counterexample(runner, facts)));
    }
    facts.absorb(std::mem::take(&mut runner.usage), &runner.chooser.log, runner.spent);
    // With holes, a proof would also have to fill them.
    if stop == Stop::Paused || !runner.is_inevitable() || !runner.machine.code().program.holes.is_empty() {
        return None;
    }
    Some(match stop {
        Stop::Undefined(UndefinedBehaviour::SignedOverflow) if runner.machine.is_in_cycle() => {
            FuzzOutcome::Stuck(runner.machine.describe(stop))
        }
        Stop::Finished | Stop::AssumptionFailed | Stop::Undefined(_) => FuzzOutcome::OnlyExecutionIsSafe,
        _ => FuzzOutcome::Stuck(runner.machine.describe(stop)),
    })
}
