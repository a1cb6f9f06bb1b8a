//! Cheap samples: random runs of the clauses.
//!
//! A [`Simulation`] computes with numbers, which is quick, and finds further premises among the samples.
//! [`samples_with_arrays`] computes with constant terms, so that it can follow the contents of arrays.

use std::collections::{BTreeMap, BTreeSet};

use cranelift_entity::PrimaryMap;
use dashu_int::ops::BitTest;
use fastrand::Rng;
use ipsmp_chc::{Clause, RelationId, System};
use ipsmp_term::{BaseSort, Integer, Rewriter, Sort, Term};

use super::candidates::Guesses;
use super::valuation::{State, Valuation, number_of};
use crate::engines::clauses::loops::Loops;

/// States with larger values slow everything down, and show nothing new.
const MOST_BITS: usize = 160;
/// How often a step is tried with new inputs before its run ends.
const ATTEMPTS: usize = 12;
const ATTEMPTS_WITH_ARRAYS: usize = 20;
const FIRST_LENGTH: usize = 12;
/// Beside the terms that it evaluates.
const WORK_OF_A_STEP: usize = 4;
const MOST_FRUITLESS_RUNS: usize = 48;
/// How many states of a further premise are tried for a match.
const MOST_MATCHES_TRIED: usize = 64;
const RUNS_WITH_ARRAYS: usize = 60;
const LONGEST_RUN_WITH_ARRAYS: usize = 150;

/// Steps to choose from, each with the relation that it starts at.
struct Walker<Step> {
    steps: Vec<(Option<RelationId>, Step)>,
    attempts: usize,
    random: Rng,
}

impl<Step> Walker<Step> {
    fn new(steps: impl Iterator<Item = (Option<RelationId>, Step)>, attempts: usize) -> Self {
        Self { steps: steps.collect(), attempts, random: Rng::with_seed(1) }
    }

    /// Takes at most `length` steps, from a state or from the start, while `work` lasts. `take` tries one.
    fn walk<Values>(
        &mut self,
        mut here: Option<(RelationId, Values)>,
        length: usize,
        work: &mut usize,
        mut take: impl FnMut(&Step, Option<&Values>, &mut Rng, &mut usize) -> Option<(RelationId, Values)>,
    ) {
        let (mut taken, mut failures) = (0, 0);
        while taken < length && failures < self.attempts && *work > 0 {
            let (relation, values) = here.as_ref().map(|(relation, values)| (*relation, values)).unzip();
            let options = Vec::from_iter(self.steps.iter().filter(|(start, _)| *start == relation));
            let Some((_, step)) = self.random.choice(options) else { break };
            match take(step, values, &mut self.random, work) {
                Some(next) => (here, taken, failures) = (Some(next), taken + 1, 0),
                None => failures += 1,
            }
        }
    }
}

pub struct Simulation<'a>(Walker<&'a Clause>);

impl<'a> Simulation<'a> {
    pub fn new(system: &'a System) -> Self {
        let clauses = system.clauses.iter().filter(|clause| clause.head.is_some());
        let start = |clause: &Clause| {
            clause.premises.first().filter(|premise| premise.guard.is_true()).map(|premise| premise.atom.relation)
        };
        Self(Walker::new(clauses.map(|clause| (start(clause), clause)), ATTEMPTS))
    }

    /// Takes random walks of growing length from a state, or from the start, until about `work`
    /// terms have been evaluated.
    pub fn run(
        &mut self,
        from: Option<(RelationId, &State)>,
        guesses: &mut PrimaryMap<RelationId, Guesses>,
        mut work: usize,
    ) {
        let (mut length, mut fruitless) = (FIRST_LENGTH, 0);
        while work > 0 && fruitless < MOST_FRUITLESS_RUNS {
            fruitless += 1;
            let start = from.map(|(relation, state)| (relation, state.clone()));
            self.0.walk(start, length, &mut work, |clause, from, random, work| {
                let (relation, state) = apply(clause, from, guesses, random, work)?;
                if guesses[relation].add_sample(state.clone()) {
                    fruitless = 0;
                }
                Some((relation, state))
            });
            length += 2;
        }
    }
}

fn apply(
    clause: &Clause,
    from: Option<&State>,
    guesses: &PrimaryMap<RelationId, Guesses>,
    random: &mut Rng,
    work: &mut usize,
) -> Option<(RelationId, State)> {
    let mut inputs = random.fork();
    let mut is_known = true;
    let mut valuation = Valuation::new(|leaf: Term| {
        // What an array holds is not in the state, so any value read from one would be invented.
        is_known &= leaf.is_variable();
        input(&mut inputs, leaf.sort())
    });
    let mut fires = true;
    for (position, premise) in clause.premises.iter().enumerate() {
        if !fires || !valuation.holds(premise.guard) {
            continue;
        }
        let (arguments, samples) = (&premise.atom.arguments, &guesses[premise.atom.relation].samples);
        let fixed: Vec<usize> = (0..arguments.len()).filter(|index| !valuation.is_open(arguments[*index])).collect();
        let fixed: Vec<(usize, Integer)> =
            fixed.into_iter().map(|index| (index, valuation.value(arguments[index]))).collect();
        let skipped = random.usize(..=samples.len().saturating_sub(MOST_MATCHES_TRIED));
        let matches = samples[skipped..]
            .iter()
            .take(MOST_MATCHES_TRIED)
            .filter(|state| fixed.iter().all(|(index, value)| state[*index] == *value));
        match from.filter(|_| position == 0).or_else(|| random.choice(matches.collect::<Vec<_>>())) {
            Some(state) => {
                for (argument, value) in arguments.iter().zip(state) {
                    valuation.suggest(*argument, value);
                }
            }
            None => fires = false,
        }
    }
    let head = clause.head.as_ref()?;
    let state = (fires && valuation.holds(clause.constraint)).then(|| valuation.state(&head.arguments));
    *work = work.saturating_sub(valuation.work() + WORK_OF_A_STEP);
    drop(valuation);
    Some((head.relation, state.filter(|state| is_known && state.iter().all(|value| value.bit_len() <= MOST_BITS))?))
}

fn input(random: &mut Rng, sort: Sort) -> Integer {
    match (sort, random.u8(..16)) {
        (Sort::Bits(width), 0..4) => number_of(Term::bits(random.u128(..) >> random.u32(..128), width)),
        (Sort::Bits(width), _) => {
            number_of(Term::bits(i128::try_from(input(random, Sort::Int)).unwrap_or(0) as u128, width))
        }
        (Sort::Float(width), _) => number_of(Term::float_near(f64::from(random.i8(-8..100)) / 8.0, width)),
        (Sort::Bool, _) | (_, 0..4) => random.u8(..2).into(),
        (_, 4..10) => random.u8(..12).into(),
        (_, 10..14) => random.u8(..120).into(),
        _ => random.i8(-20..0).into(),
    }
}

/// The constant values of a relation's parameters.
pub type Sample = Vec<Term>;

pub fn samples_with_arrays(loops: &Loops) -> BTreeMap<RelationId, BTreeSet<Sample>> {
    let steps = loops.steps.iter().filter(|step| step.to.is_some());
    let mut walker = Walker::new(steps.map(|step| (step.from, step)), ATTEMPTS_WITH_ARRAYS);
    let (mut samples, mut work) = (BTreeMap::<_, BTreeSet<_>>::new(), usize::MAX);
    for _ in 0..RUNS_WITH_ARRAYS {
        walker.walk::<Sample>(None, LONGEST_RUN_WITH_ARRAYS, &mut work, |step, from, random, _| {
            let mut rewriter = Rewriter::for_arguments(from.map_or(&[], Vec::as_slice));
            let mut evaluate = |term: &Term| rewriter.apply_with(*term, &mut |node| with_small_input(node, random));
            let relation = step.to.filter(|_| step.conditions.iter().all(|condition| evaluate(condition).is_true()))?;
            let sample: Sample = step.arguments.iter().map(evaluate).collect();
            samples.entry(relation).or_default().insert(sample.clone());
            Some((relation, sample))
        });
    }
    samples
}

/// Small inputs make short loops, so that a run passes through all of them.
fn with_small_input(node: Term, random: &mut Rng) -> Term {
    match node.sort() {
        _ if !node.is_variable() => node,
        Sort::Int if random.u8(..8) == 0 => Term::integer(random.i8(-9..0)),
        Sort::Int => Term::integer(random.u8(..14)),
        Sort::Bool => Term::boolean(random.bool()),
        // Unwritten cells hold a large value that differs from run to run, so no fact is seen in them.
        Sort::Array(index, BaseSort::Int) => Term::uniform(index, Term::integer(random.i32(..))),
        other => Term::zero(other),
    }
}
