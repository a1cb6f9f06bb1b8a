//! How the time is shared out, so that one hard part of a program leaves some for the rest.

use std::time::{Duration, Instant};

use ipsmp_ir::{Function, Program};

/// The part of the time that may go by before any code has been seen.
const HEAD_START: f64 = 0.1;

pub(super) struct Schedule {
    start: Instant,
    length: Option<Duration>,
    /// Of all functions, and of those that have been entered.
    statements: usize,
    seen: usize,
}

impl Schedule {
    pub fn new(program: &Program, deadline: Option<Instant>) -> Self {
        let (start, statements) = (Instant::now(), program.functions.values().flat_map(Function::instructions).count());
        Self { start, length: deadline.map(|end| end.saturating_duration_since(start)), statements, seen: 0 }
    }

    /// Once for each function.
    pub fn enter(&mut self, function: &Function) {
        self.seen += function.instructions().count();
    }

    fn has_used(&self, part: f64) -> bool {
        self.length.is_some_and(|length| self.start.elapsed() >= length.mul_f64(part))
    }

    /// No more calls are followed.
    pub fn is_over(&self) -> bool {
        self.has_used(1.0)
    }

    /// States are widened at once.
    pub fn is_in_hurry(&self) -> bool {
        self.has_used(0.5)
    }

    /// The costliest functions get no further summaries.
    pub fn is_behind(&self) -> bool {
        self.has_used(HEAD_START + 0.8 * self.seen as f64 / self.statements.max(1) as f64)
    }
}
