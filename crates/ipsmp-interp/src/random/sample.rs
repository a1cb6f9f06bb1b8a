//! Random runs that nothing guides, for a driver that watches them.

use std::rc::Rc;

use fastrand::Rng;
use ipsmp_ir::TestVector;

use super::chooser::{Chooser, Plan};
use super::drawn::vector_of;
use super::values::{Constants, Distribution, Source};
use crate::code::Code;
use crate::machine::Machine;
use crate::stop::Stop;

const MEMORY_LIMIT: usize = 1 << 24;
/// Small numbers pass most assumptions, and keep loops short.
const FIRST_SOURCES: [Source; 4] = [Source::Small, Source::One, Source::Zero, Source::Signed];

/// Always makes the same sequence of runs.
pub struct Sampler<'c> {
    pub machine: Machine<'c>,
    chooser: Chooser,
    rng: Rng,
    runs: usize,
}

impl<'c> Sampler<'c> {
    pub fn new(code: &'c Code<'c>) -> Self {
        let chooser = Chooser::new(code.program, Rc::new(Constants::of(code)));
        Self { machine: Machine::new(code, MEMORY_LIMIT), chooser, rng: Rng::with_seed(0), runs: 0 }
    }

    /// Begins the next run, which may make about `fuel` jumps.
    pub fn restart(&mut self, fuel: i64) {
        self.chooser.learn();
        let plan = match FIRST_SOURCES.get(self.runs) {
            Some(source) => Plan::steady(*source),
            None => Plan::new(Distribution::random(&mut self.rng), Some(self.rng.u64(..))),
        };
        self.runs += 1;
        self.chooser.begin(plan);
        self.machine.restart(&mut self.chooser);
        self.machine.fuel = fuel;
    }

    /// Runs until something other than an input or a turn stops the machine.
    pub fn resume(&mut self) -> Stop {
        loop {
            match self.machine.run(&mut self.chooser) {
                Stop::Input { target, site } => {
                    self.machine.supply(self.chooser.draw(site, self.machine.code().scalar(target), None));
                }
                Stop::Turn { .. } => self.chooser.pass_turn(&mut self.machine),
                stop => return stop,
            }
        }
    }

    /// The choices of the present run so far.
    pub fn vector(&self) -> TestVector {
        vector_of(&self.chooser.log)
    }
}
