//! Runs that go on from a saved state, for programs in which most choices lead nowhere: Ecoffet, Huizinga, Lehman,
//! Stanley and Clune, "First Return, Then Explore", Nature 2021.

use std::hash::{BuildHasher, Hash, Hasher};

use cranelift_entity::{EntitySet, SecondaryMap};
use fastrand::Rng;
use ipsmp_interp::random::{Coverage, Distribution, Past, Plan, Source, pick};
use ipsmp_interp::{Action, Code, Snapshot, Stop};
use ipsmp_ir::{Callee, FunctionId, Instruction, Terminator, VariableId};
use rustc_hash::{FxBuildHasher, FxHashSet};

use super::runner::Runner;

/// For one run: in jumps, and in inputs since it last saw something new.
const FUEL: i64 = 1 << 15;
const PATIENCE: u32 = 200;
const MOST_CHOICES: usize = 1 << 14;
const MOST_WATCHED: usize = 64;
/// In bytes, of an entry in a table of objects or in a log.
const ENTRY_WEIGHT: usize = 56;

pub(super) struct Archive {
    saved: Vec<Saved>,
    /// In bytes.
    room: isize,
    pub coverage: Coverage,
    /// The globals that failures depend on most directly.
    watched: Vec<VariableId>,
    /// Each hash is of an input and the values of those.
    seen: FxHashSet<u64>,
    rng: Rng,
}

/// A run that stands at an input.
struct Saved {
    snapshot: Snapshot,
    past: Past,
    weight: usize,
    tries: u32,
}

impl Archive {
    pub fn new(code: &Code, seed: u64, memory: usize) -> Self {
        let (coverage, room) = (Coverage::new(code.statements.len()), memory as isize);
        Self {
            saved: Vec::new(),
            room,
            coverage,
            watched: watched(code),
            seen: FxHashSet::default(),
            rng: Rng::with_seed(seed),
        }
    }

    /// Tells whether the run ends in a violation.
    pub fn run(&mut self, runner: &mut Runner) -> bool {
        use Source::*;
        let source = pick(&mut self.rng, &[Zero, Zero, One, Bit, Bit, Small, Small, Signed, Medium, Constant, Mixed]);
        let plan = Plan::new(Distribution::steady(source), Some(self.rng.u64(..)));
        // The least tried of a few, so that a new state gets the most turns.
        let drawn = [(); 6].map(|()| self.rng.usize(..=self.saved.len()));
        match drawn.into_iter().filter(|it| *it < self.saved.len()).min_by_key(|it| self.saved[*it].tries) {
            Some(index) if drawn[0] < self.saved.len() => {
                let saved = &mut self.saved[index];
                saved.tries += 1;
                runner.machine.restore(saved.snapshot.clone());
                runner.chooser.resume(&saved.past, plan);
            }
            _ => runner.begin(plan),
        }
        runner.machine.fuel = FUEL;
        let mut fruitless = 0;
        loop {
            let stop = runner.machine.run_with_coverage(&mut runner.chooser, &mut self.coverage);
            let has_covered = self.coverage.absorb(false).is_some();
            let Stop::Input { target, site } = stop else {
                log::trace!("with {} states saved, a run ends at {}", self.saved.len(), runner.machine.describe(stop));
                return runner.is_news(stop);
            };
            let mut hasher = FxBuildHasher.build_hasher();
            for global in &self.watched {
                runner.machine.read((*global).into()).hash(&mut hasher);
            }
            site.hash(&mut hasher);
            fruitless += 1;
            if self.seen.insert(hasher.finish()) || has_covered {
                fruitless = 0;
                self.save(runner);
            }
            if fruitless > PATIENCE || runner.chooser.log.len() > MOST_CHOICES {
                return false;
            }
            runner.machine.supply(runner.chooser.draw(site, runner.machine.code().scalar(target), None));
        }
    }

    fn save(&mut self, Runner { machine, chooser, .. }: &Runner) {
        let weight = ENTRY_WEIGHT * (machine.memory().table_size() + chooser.log.len()) + machine.weight() / 8;
        self.room -= weight as isize;
        while self.room < 0 && !self.saved.is_empty() {
            self.room += self.saved.swap_remove(self.rng.usize(..self.saved.len())).weight as isize;
        }
        self.saved.push(Saved { snapshot: machine.snapshot(), past: chooser.past(), weight, tries: 0 });
    }
}

/// From each function that can fail, up its callers as far as one that reads a global.
fn watched(code: &Code) -> Vec<VariableId> {
    let mut callers = SecondaryMap::<FunctionId, Vec<FunctionId>>::new();
    let (mut reads, mut waiting) = (SecondaryMap::<FunctionId, Vec<VariableId>>::new(), Vec::new());
    for statement in &code.statements {
        match statement.action {
            Action::Do(Instruction::Call { callee: Callee::Direct(callee), .. }) => {
                callers[callee].push(statement.function)
            }
            Action::Do(Instruction::Assert(..)) | Action::End(Terminator::Fail(_)) => waiting.push(statement.function),
            _ => {}
        }
        statement.action.for_each_operand(|operand| {
            reads[statement.function]
                .extend(operand.as_variable().filter(|it| code.global_registers.binary_search(it).is_ok()));
        });
    }
    let (mut is_visited, mut watched) = (EntitySet::new(), Vec::new());
    while let Some(function) = waiting.pop() {
        if is_visited.insert(function) {
            watched.extend(&reads[function]);
            waiting.extend(callers[function].iter().filter(|_| reads[function].is_empty()));
        }
    }
    watched.sort_unstable();
    watched.dedup();
    watched.truncate(MOST_WATCHED);
    watched
}
