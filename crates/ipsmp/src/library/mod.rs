//! Checks each exported function of some libraries, and each program beside them. docs/libraries.md has the method.

mod attempt;
mod blame;
mod calls;
mod extents;
mod globals;
mod job;
mod preconditions;
mod store;
mod summary;

use std::collections::BTreeMap;
use std::time::{Duration, Instant};

use ipsmp_check::Reason;
use ipsmp_drivers::{Library, Limits};
use ipsmp_llvm::{Project, Target};
use ipsmp_process::Ending;
use ipsmp_report::assemble::Packed;
use ipsmp_report::{Outcome, reason_text};
use ipsmp_solve::SolveOptions;

use self::job::{Done, Job, Kind, Part};
use crate::jobs::{self, Next, Work};
use crate::message::{Message, Refusal};
use crate::part::Request;
use crate::tally::Tally;

/// For one function. Only a run with a time limit has the last.
const TURNS: [Duration; 3] = [Duration::from_secs(1), Duration::from_secs(4), Duration::from_secs(16)];
/// The answer so far grows with the library, so each is followed by a rest this many times as long as it took.
const REST: u32 = 12;

struct Rounds<'a, 'p> {
    project: &'a Project<'p>,
    request: &'a Request<'a>,
    parts: Vec<Part>,
    /// An error is why the job gave nothing.
    results: BTreeMap<Job, Result<Done, String>>,
    turn: Duration,
    next_showing: Instant,
}

pub(crate) fn decide(
    project: &Project,
    targets: Vec<Target>,
    request: &Request,
    options: &SolveOptions,
) -> Result<Outcome, Refusal> {
    let part = |target: Target| {
        let has_contracts = !target.is_program && project.has_contracts(&target);
        let api = if target.is_program { Default::default() } else { project.api(&target)? };
        Ok::<_, Refusal>(Part {
            digest: project.digest(&target, ipsmp_drivers::is_used_by_drivers),
            target,
            library: Library::new(api, has_contracts),
            limits: Limits::default(),
            has_contracts,
        })
    };
    let parts = targets.into_iter().map(part).collect::<Result<_, _>>()?;
    let mut rounds =
        Rounds { project, request, parts, results: BTreeMap::new(), turn: TURNS[0], next_showing: Instant::now() };
    rounds.show();
    for turn in &TURNS[..TURNS.len() - usize::from(options.budget.deadline.is_none())] {
        rounds.turn = *turn;
        request.announce("checking each function", &[]);
        rounds.run_all(options, |kind| matches!(kind, Kind::Single(_) | Kind::Contracts));
        request.announce("checking sequences of calls", &[]);
        rounds.run_all(options, |kind| matches!(kind, Kind::Session(_) | Kind::Program));
        rounds.run_all(options, |kind| matches!(kind, Kind::Search(_)));
    }
    Ok(rounds.outcome())
}

impl Rounds<'_, '_> {
    fn run_all(&mut self, options: &SolveOptions, is_due: impl Fn(Kind) -> bool) {
        let all = self
            .parts
            .iter()
            .enumerate()
            .flat_map(|(part, it)| it.kinds().into_iter().map(move |kind| Job { part, kind }));
        let mut due = Vec::from_iter(all.filter(|it| is_due(it.kind) && self.may_gain(*it)));
        // Callees come before their callers, and so the quick answers before the slow ones.
        due.sort_by_key(|job| match job.kind {
            Kind::Single(function) => self.parts[job.part].library.api.functions[function].effects.functions.len(),
            _ => 0,
        });
        if options.budget.deadline.is_none_or(|end| Instant::now() < end) {
            jobs::side_by_side(self, due, options);
        }
    }

    fn may_gain(&self, job: Job) -> bool {
        let (part, is_late) =
            (&self.parts[job.part], |it: &Result<Done, String>| it.as_ref().is_ok_and(|it| it.report.is_late));
        let results = || summary::results_of(&self.results, job.part);
        let is_open = |function: &usize| {
            let name = &part.library.api.functions[*function].name;
            !results().any(|(_, done)| done.report.proved.contains(name) || done.report.finds_fault_in(name))
        };
        self.results.get(&job).is_none_or(is_late)
            && match job.kind {
                Kind::Single(function) => is_open(&function),
                // A proof of one function alone takes each byte of its structs to be written.
                Kind::Search(group) if self.turn == TURNS[0] && !part.library.groups[group].records.is_empty() => {
                    !part.functions_of(job.kind).is_empty()
                }
                Kind::Session(group) | Kind::Search(group) => {
                    part.library.called_in(&part.library.groups[group]).iter().any(is_open)
                }
                Kind::Contracts | Kind::Program => true,
            }
    }

    fn outcome(&self) -> Outcome {
        summary::outcome(self.project, &self.parts, &self.results, self.request)
    }

    fn show(&mut self) {
        let start = Instant::now();
        if start >= self.next_showing {
            let outcome = self.outcome();
            self.request.send(Message::Tally(Tally::of(&outcome.checks)));
            self.request.send(Message::Provisional(Packed::new(outcome)));
            self.next_showing = Instant::now() + start.elapsed() * REST;
        }
    }
}

impl Work for Rounds<'_, '_> {
    type Job = Job;
    type Answer = Result<String, String>;

    /// It only stops a job that has gone astray. Each attempt keeps to a time of its own.
    fn first_turn(&self) -> Duration {
        self.turn * 40
    }

    fn is_divisible(&self, _: &Job) -> bool {
        true
    }

    fn run(&self, job: &Job, options: &SolveOptions) -> Self::Answer {
        let has_namesakes = self.parts.iter().filter(|it| !it.target.is_program).count() > 1;
        let runner = job::Runner {
            project: self.project,
            part: &self.parts[job.part],
            request: self.request,
            options,
            has_namesakes,
        };
        runner.run(job.kind, self.turn)
    }

    fn record(&mut self, job: Job, answer: Result<Self::Answer, Ending>) -> Next<Job> {
        let lost = |ending: Ending| {
            if ending == Ending::TimedOut { Reason::Time(None) } else { Reason::Lost(ending.to_string()) }
        };
        let answer = answer.unwrap_or_else(|ending| Err(reason_text(&lost(ending))));
        let result = answer.map(|text| serde_json::from_str::<Done>(&text).expect("it reads what it wrote"));
        if let Ok(done) = &result {
            let part = &mut self.parts[job.part];
            for function in part.functions_of(job.kind) {
                part.limits.copy_from(&done.limits, &part.library.api.functions[function].name);
            }
        }
        // A turn that the deadline has cut short may know less than the one before.
        let worth = |it: &Result<Done, String>| it.as_ref().ok().map(|it| it.report.worth());
        if self.results.get(&job).is_none_or(|earlier| worth(earlier) <= worth(&result)) {
            self.results.insert(job, result);
        }
        self.show();
        Next::Add(Vec::new())
    }
}
