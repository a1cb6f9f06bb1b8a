//! Finds the proved checks that no execution reaches.
//!
//! Each check gets probes, which fail when they are reached. Random runs show that most are. The solver is then asked
//! about the others as a group, which is halved whenever it finds one of them reached.

use std::collections::{BTreeSet, VecDeque};
use std::time::{Duration, Instant};

use ipsmp_check::Conclusion;
use ipsmp_interp::random::Sampler;
use ipsmp_interp::{Code, Stop};
use ipsmp_ir::{Obligation, Program};
use ipsmp_solve::{Hindrance, SolveOptions};

use crate::group::halves;
use crate::probes::Probes;

const MOST_RANDOM_RUNS: usize = 400;
/// The jumps of one random run, and of all together.
const FUEL_OF_RUN: i64 = 20_000;
const FUEL: i64 = 300_000;
const MOST_SOLVER_RUNS: usize = 32;
/// The solver gets this long in all, or as long as the verdict took.
const LEAST_TIME: Duration = Duration::from_secs(10);
const TIME_OF_RUN: Duration = Duration::from_secs(4);

/// Those of the `proved` obligations for which there is a proof that no execution gets there.
pub(crate) fn unreachable(
    program: &Program,
    proved: &BTreeSet<Obligation>,
    options: &SolveOptions,
    time_so_far: Duration,
) -> BTreeSet<Obligation> {
    let mut found = BTreeSet::new();
    // What is reached would depend on the solution.
    if !program.holes.is_empty() || proved.is_empty() {
        return found;
    }
    let probes = Probes::new(program);
    let left = options.budget.deadline.map_or(Duration::MAX, |end| end.saturating_duration_since(Instant::now()));
    let budget = options.budget.ending_within(time_so_far.max(LEAST_TIME).min(left / 2));
    let mut groups = VecDeque::from([missed_at_random(&probes, proved)]);
    for _ in 0..MOST_SOLVER_RUNS {
        groups.retain(|group| !group.is_empty());
        let Some(mut group) = groups.pop_front().filter(|_| budget.deadline > Some(Instant::now())) else { break };
        let options =
            SolveOptions { budget: budget.ending_within(TIME_OF_RUN), wants_certificate: false, ..options.clone() };
        // The engine that the user chose may refuse the program with its probes.
        let Ok(solved) = ipsmp_solve::solve(&probes.of(&group), &options, &mut |_| {}) else { break };
        match solved.conclusion {
            Conclusion::Holds(_) => found.append(&mut group),
            Conclusion::Unknown(_) if solved.hindrance != Some(Hindrance::Time) => break,
            Conclusion::Unknown(_) if group.len() == 1 => {}
            conclusion => {
                if let Some(Obligation::Failure(place, _)) = conclusion.failed_obligation() {
                    group.retain(|obligation| Some(*obligation) != probes.probed_at(place));
                }
                if !group.is_empty() {
                    groups.extend(halves(group));
                }
            }
        }
    }
    found
}

fn missed_at_random(probes: &Probes, obligations: &BTreeSet<Obligation>) -> BTreeSet<Obligation> {
    let program = probes.of(obligations);
    let code = Code::new(&program);
    let (mut missed, mut sampler, mut fuel) = (obligations.clone(), Sampler::new(&code), FUEL);
    for _ in 0..MOST_RANDOM_RUNS {
        sampler.restart(FUEL_OF_RUN);
        while let Stop::Violation(_) = sampler.resume() {
            let Some(reached) = probes.probed_at(sampler.machine.statement().location) else { break };
            missed.remove(&reached);
            sampler.machine.advance();
        }
        fuel -= FUEL_OF_RUN - sampler.machine.fuel;
        let choices = sampler.vector();
        if missed.is_empty() || fuel <= 0 || choices.values.is_empty() && choices.contents.is_empty() {
            break;
        }
    }
    missed
}
