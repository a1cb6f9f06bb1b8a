//! One random run at a time, which can be paused.

use std::collections::BTreeSet;
use std::rc::Rc;

use ipsmp_interp::random::{Chooser, Constants, Coverage, Plan};
use ipsmp_interp::{Accelerator, Code, Machine, Stop};
use ipsmp_ir::{HolePoint, Obligation};

use super::facts::{Facts, Usage};

/// A run is given up after this many choices: nobody could use its counterexample.
const MOST_CHOICES: usize = 1 << 21;
/// What a choice or a hole costs, measured in jumps.
const FUEL_PER_DECISION: i64 = 8;

pub(super) struct Runner<'c> {
    pub machine: Machine<'c>,
    pub chooser: Chooser,
    pub usage: Usage,
    /// The point whose assumption ended the run.
    pub refused: Option<HolePoint>,
    pub spent: i64,
    /// Those that are known to fail. A run ends quietly at them.
    pub settled: BTreeSet<Obligation>,
    /// The inputs so far whose values nothing reads.
    ignored: usize,
    accelerator: Accelerator,
}

impl<'c> Runner<'c> {
    pub fn new(code: &'c Code<'c>, constants: Rc<Constants>, memory_limit: usize) -> Self {
        let (machine, chooser) = (Machine::new(code, memory_limit), Chooser::new(code.program, constants));
        Self {
            machine,
            chooser,
            usage: Usage::default(),
            refused: None,
            spent: 0,
            settled: BTreeSet::new(),
            ignored: 0,
            accelerator: Accelerator::default(),
        }
    }

    pub fn begin(&mut self, plan: Plan) {
        self.chooser.begin(plan);
        self.machine.restart(&mut self.chooser);
        (self.usage, self.refused, self.spent, self.ignored) = (Usage::default(), None, 0, 0);
    }

    pub fn advance(&mut self, fuel: i64, facts: &Facts, mut coverage: Option<&mut Coverage>) -> Stop {
        self.machine.fuel = fuel;
        let stop = loop {
            let stop = match &mut coverage {
                Some(coverage) => self.machine.run_with_coverage(&mut self.chooser, coverage),
                None => self.machine.run(&mut self.chooser),
            };
            if let Err(stop) = self.decide(stop, facts) {
                break stop;
            }
            self.machine.fuel -= FUEL_PER_DECISION;
        };
        self.spent += fuel - self.machine.fuel;
        stop
    }

    /// Skips rounds of the current loop, if it is a simple one.
    pub fn accelerate(&mut self) {
        self.machine.fuel = 0;
        self.accelerator.attempt(&mut self.machine, &mut self.chooser);
        self.spent -= self.machine.fuel;
    }

    /// Whether every execution of the program begins as this one has.
    pub fn is_inevitable(&self) -> bool {
        self.chooser.log.len() == self.ignored && self.machine.is_exhaustive()
    }

    /// Whether the machine stands at a violation that is not yet known.
    pub fn is_news(&self, stop: Stop) -> bool {
        matches!(stop, Stop::Violation(failure)
            if !self.settled.contains(&Obligation::Failure(self.machine.statement().location, failure)))
    }

    fn decide(&mut self, stop: Stop, facts: &Facts) -> Result<(), Stop> {
        match stop {
            Stop::Violation(_) if !self.is_news(stop) => return Err(Stop::AssumptionFailed),
            _ if self.chooser.log.len() > MOST_CHOICES && !matches!(stop, Stop::Violation(_)) => {
                return Err(Stop::MemoryExhausted);
            }
            Stop::Input { target, site } => {
                let code = self.machine.code();
                self.ignored += usize::from(!code.is_read.contains(target));
                self.machine.supply(self.chooser.draw(site, code.scalar(target), None));
            }
            Stop::Turn { .. } => self.chooser.pass_turn(&mut self.machine),
            Stop::Hole { is_asserted } => {
                let point = self.machine.hole_point()?;
                if is_asserted {
                    if self.usage.force(facts, point) {
                        return Err(stop);
                    }
                } else if !self.usage.assume(facts, &point) {
                    self.refused = Some(point);
                    return Err(Stop::AssumptionFailed);
                }
                self.machine.advance();
            }
            _ => return Err(stop),
        }
        Ok(())
    }
}
