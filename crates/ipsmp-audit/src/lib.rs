//! Internal to ipsmp, with no stable API: a second opinion on each proof, from concrete runs.
//!
//! The checker shows that a proof holds of the clauses. That says nothing of the flattening that made
//! them, of an engine that gives no invariants, or of the C that is printed. So each proof also has to
//! survive some random runs in the interpreter:
//!
//! - no run may violate the property, with the holes filled as printed;
//! - each printed invariant and predicate, parsed back, must be true of each run;
//! - the flat form must follow the same course on the same inputs.
//!
//! This crate sees only the text that the user sees, and shares no code with the printer.

mod c;
mod flat;
mod names;
mod probes;
mod runs;

use std::time::{Duration, Instant};

use ipsmp_interp::random::Sampler;
use ipsmp_interp::{Code, Stop};
use ipsmp_ir::{Counterexample, HoleId, Location, Program, TemplateId};

/// These runs are made however long they take.
const LEAST_RUNS: usize = 6;
const MOST_RUNS: usize = 500;

/// What a proof says of a program, as C.
#[derive(Default)]
pub struct Claims {
    /// Each with the place of its loop.
    pub invariants: Vec<(Location, String)>,
    /// Over the names of the template's parameters.
    pub predicates: Vec<(TemplateId, String)>,
    /// Over `a0`, `a1` and so on. A run ends at a hole that has none.
    pub holes: Vec<(HoleId, String)>,
}

/// `executable` has been proved correct, and `flat` is its flat form. An error says what shows otherwise,
/// and is a fault in ipsmp.
pub fn second_opinion(
    executable: &Program,
    flat: Option<&Program>,
    claims: &Claims,
    time: Duration,
) -> Result<(), String> {
    let start = Instant::now();
    let probed = probes::Probed::new(executable, claims)?;
    let code = Code::new(&probed.program);
    let (mut runs, flat) = (runs::Runs::new(&code, &probed), flat.map(|flat| flat::Flat::new(flat, executable)));
    let mut count = 0;
    while count < LEAST_RUNS || count < MOST_RUNS && start.elapsed() < time {
        count += 1;
        let course = runs.run_next()?;
        flat.iter().try_for_each(|flat| flat.follow(&course))?;
        if course.vector.values.is_empty() && course.vector.contents.is_empty() {
            break;
        }
    }
    log::debug!("second opinion: {count} runs in {:.1?}", start.elapsed());
    Ok(())
}

/// An execution that ends at undefined behaviour, if random runs meet one within this time.
pub fn find_undefined(code: &Code, time: Duration) -> Option<Counterexample> {
    let (start, mut sampler) = (Instant::now(), Sampler::new(code));
    for _ in (0..MOST_RUNS).take_while(|count| *count < LEAST_RUNS || start.elapsed() < time) {
        sampler.restart(runs::FUEL);
        if let Stop::Undefined(_) | Stop::InvalidAccess(_) = sampler.resume() {
            return Some(Counterexample { forcing: Vec::new(), violating: sampler.vector() });
        }
    }
    None
}

/// Whether printed text is an expression at all.
pub fn check_syntax(text: &str) -> Result<(), String> {
    c::parse(text).map(drop)
}
