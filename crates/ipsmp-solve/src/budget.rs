//! Every share of time and memory, derived from `--timeout` and `--memory`.
//!
//! The times were chosen on the suites of the manual, with a limit of 10 seconds. They follow the square root of
//! the limit, within bounds. A *slice* only decides who goes next, so it never grows: a generous limit must not
//! delay an easy answer. An *effort* loses an answer when it runs out, so it grows too.

use std::time::{Duration, Instant};

use ipsmp_interp::ReplayLimits;

const TUNED_SECONDS: f64 = 10.0;
const LEAST_SCALE: f64 = 0.5;
const GREATEST_SCALE: f64 = 3.0;
/// What one table or one run may take where memory has no limit.
const USUAL_PART: u64 = 1 << 30;

#[derive(Clone, Copy, Debug)]
pub struct Budget {
    /// When the engines stop. It leaves time to say why they gave up.
    pub deadline: Option<Instant>,

    /// How long a worker runs before the scheduler looks again.
    pub turn: Duration,
    /// Is divided by an engine's share and counts as time served, so that larger shares go first.
    pub handicap: Duration,
    /// How long an engine that gives the least solution runs alone, where it is likely to succeed.
    pub head_start: Duration,
    /// What the engines that run a large program get before it is flattened.
    pub for_each_statement: Duration,
    /// The least that they get after a survey, while they are on the program's only execution.
    pub only_execution: Duration,
    /// How long the solvers get on all checks of a small program, before they turn to those that the surveys leave open.
    pub before_narrowing: Duration,
    /// The least that the engines which keep going get for a further violation.
    pub next_violation: Duration,
    /// An engine that has run for less than this starts again when there are new lemmas.
    pub restarting: Duration,
    /// After a proof without invariants, engines that give them get this much longer.
    pub wait_for_invariants: Duration,
    /// The same for a ranking function.
    pub wait_for_ranking: Duration,
    /// The same, if the user has asked for a certificate.
    pub wait_for_certificate: Duration,
    /// Once a proof is out of reach, engines that never give up get at least this much longer.
    pub last_runs: Duration,

    /// Where undefined behaviour keeps the engines from covering all executions, the search for a violation gets this long.
    pub past_undefined: Duration,
    /// For the abstract interpretation that gives the first lemmas.
    pub zones: Duration,
    /// Most bugs that random runs find at all, they find within this time.
    pub fuzzing: Duration,
    /// For the solver's look at one random run.
    pub following: Duration,
    /// While BMC's queries take less than this, it unrolls in longer strides.
    pub quick_query: Duration,
    /// For the first try at a path condition. Each later try gets more.
    pub path_query: Duration,
    /// For checking the steps that symbolic execution made on intervals. The rest are trusted.
    pub checking_prunings: Duration,
    /// For one stage of Houdini, on small and on large clauses.
    pub small_stage: Duration,
    pub large_stage: Duration,
    /// For one query about a lemma on arrays.
    pub array_query: Duration,

    /// For the weakest or the strongest solution, once there is some solution.
    pub optimising: Duration,
    /// Minimising a proof may take this long, or as long as finding it did.
    pub minimising: Duration,
    /// For one query about which lemmas are needed, and one about how to shorten a lemma.
    pub lemma_query: Duration,
    pub shortening_query: Duration,
    pub vacuity: Duration,
    /// For random runs that look for undefined behaviour, if no engine has met any.
    pub seeking_undefined: Duration,
    /// The most that the second opinion on a proof may take.
    pub second_opinion: Duration,

    /// In bytes: for one run of the interpreter, or for one of the tables of symbolic execution.
    pub memory_part: usize,
    /// In bytes: for a whole program while the solvers have it, unless the user has set a limit. They seldom answer
    /// where they need more.
    pub memory_for_groups: Option<u64>,
}

impl Budget {
    /// `end` is when the time limit `timeout` is reached. `memory` is in bytes.
    pub fn new(timeout: Option<Duration>, end: Option<Instant>, memory: Option<u64>) -> Self {
        let scale = timeout.map_or(GREATEST_SCALE, |timeout| (timeout.as_secs_f64() / TUNED_SECONDS).sqrt());
        let scaled = |milliseconds, most| Duration::from_millis(milliseconds).mul_f64(scale.clamp(LEAST_SCALE, most));
        let (slice, effort) = (|time| scaled(time, 1.0), |time| scaled(time, GREATEST_SCALE));
        let time_to_report = Duration::from_millis(250).min(timeout.unwrap_or_default() / 20);
        // Symbolic execution needs three parts, and other engines run beside it.
        let part = memory.map_or(USUAL_PART, |memory| (memory / 4).min(USUAL_PART).max(memory / 8));
        Self {
            deadline: end.map(|end| end - time_to_report),
            turn: slice(25),
            handicap: slice(100),
            head_start: slice(1000),
            for_each_statement: slice(400) / 1000,
            only_execution: effort(5000),
            before_narrowing: slice(1500),
            next_violation: slice(100),
            restarting: slice(500),
            wait_for_invariants: slice(150),
            wait_for_ranking: slice(600),
            wait_for_certificate: effort(30_000),
            last_runs: slice(1000),
            past_undefined: effort(3000),
            zones: effort(5000),
            fuzzing: slice(700),
            following: slice(200),
            quick_query: slice(200),
            path_query: slice(500),
            checking_prunings: slice(500),
            small_stage: slice(700),
            large_stage: slice(8000),
            array_query: effort(3000),
            optimising: effort(10_000),
            minimising: slice(1500),
            lemma_query: slice(1000),
            shortening_query: slice(100),
            vacuity: slice(40),
            seeking_undefined: slice(2),
            second_opinion: slice(100),
            memory_for_groups: memory.is_none().then_some(3 * USUAL_PART),
            memory_part: usize::try_from(part).unwrap_or(usize::MAX),
        }
    }

    /// For a replay that gives only a warning, or that will probably fail.
    pub fn brief_replay_limits(&self) -> ReplayLimits {
        ReplayLimits { fuel: 1 << 22, ..self.replay_limits() }
    }

    /// The same shares, with a deadline that is at most `time` from now.
    pub fn ending_within(self, time: Duration) -> Self {
        let end = Instant::now() + time;
        Self { deadline: Some(self.deadline.map_or(end, |deadline| deadline.min(end))), ..self }
    }

    /// A replay must have room for whatever an engine has run, and for its snapshots.
    pub fn replay_limits(&self) -> ReplayLimits {
        ReplayLimits { memory: self.memory_part.saturating_mul(3), ..ReplayLimits::default() }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_longer_limit_lengthens_efforts_and_no_slice() {
        let [short, tuned, long] =
            [1, 10, 900].map(|seconds| Budget::new(Some(Duration::from_secs(seconds)), None, None));
        assert!(short.small_stage < tuned.small_stage && tuned.small_stage == long.small_stage);
        assert!(short.array_query < tuned.array_query && tuned.array_query < long.array_query);
    }

    #[test]
    fn a_part_of_memory_follows_the_limit() {
        let part = |megabytes: u64| Budget::new(None, None, Some(megabytes << 20)).memory_part >> 20;
        assert_eq!([400, 6000, 16_000].map(part), [100, 1024, 2000]);
    }
}
