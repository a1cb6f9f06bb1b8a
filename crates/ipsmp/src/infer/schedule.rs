//! Goes through the functions, callees first.

use std::time::{Duration, Instant};

use ipsmp_check::Reason;
use ipsmp_ir::Program;
use ipsmp_llvm::Interface;
use ipsmp_process::Ending;
use ipsmp_report::reason_text;
use ipsmp_solve::SolveOptions;

use super::trial::Trials;
use super::{assigns, ensures, guess, requires, weakest};
use crate::finding::{Clauses, Finding};
use crate::jobs::{self, Next, Work};
use crate::message::Message;
use crate::part::Request;

/// For each function, if the run has no limit.
const PATIENCE: Duration = Duration::from_secs(60);
/// The last check of all contracts keeps this share of the time.
const SHARE_OF_LAST_CHECK: u32 = 6;

/// In the order in which they were made.
pub fn search(program: Program, functions: &[Interface], request: &Request, options: &SolveOptions) -> Vec<Finding> {
    let left = options.budget.deadline.map(|end| end.saturating_duration_since(Instant::now()));
    let budget = left.map_or(options.budget, |left| options.budget.ending_within(left - left / SHARE_OF_LAST_CHECK));
    let (waiting, findings) = ((0..functions.len()).collect(), Vec::new());
    let mut work = Functions { program, functions, request, waiting, findings, width: options.jobs };
    let ready = work.take_ready();
    request.send(Message::Inferred(work.unchecked()));
    jobs::side_by_side(&mut work, ready, &SolveOptions { budget, ..options.clone() });
    let untried = work.untried();
    work.findings.into_iter().map(|it| it.1).chain(untried).collect()
}

struct Functions<'a> {
    /// With the contracts that have been found.
    program: Program,
    functions: &'a [Interface],
    request: &'a Request<'a>,
    /// Those whose callees are not done.
    waiting: Vec<usize>,
    findings: Vec<(usize, Finding)>,
    width: usize,
}

impl Functions<'_> {
    fn is_done(&self, function: usize) -> bool {
        self.findings.iter().any(|it| it.0 == function)
    }

    fn take_ready(&mut self) -> Vec<usize> {
        let open =
            Vec::from_iter((0..self.functions.len()).filter(|it| !self.is_done(*it)).map(|it| &self.functions[it]));
        let calls =
            |caller: &Interface, callee: &Interface| callee.contracts.iter().any(|it| caller.callees.contains(it));
        let is_ready = |it: &usize| {
            open.iter().all(|other| !calls(&self.functions[*it], other) || calls(other, &self.functions[*it]))
        };
        let (ready, waiting) = self.waiting.iter().copied().partition(is_ready);
        self.waiting = waiting;
        ready
    }

    fn untried(&self) -> Vec<Finding> {
        let untried = (0..self.functions.len()).filter(|it| !self.is_done(*it));
        untried.map(|it| Finding::new(&self.functions[it], Err(reason_text(&Reason::Time(None))))).collect()
    }

    /// The answer if the run ends before its last check.
    fn unchecked(&self) -> Vec<Finding> {
        self.functions.iter().map(|it| Finding::new(it, Err(reason_text(&Reason::Time(None))))).collect()
    }
}

impl Work for Functions<'_> {
    type Job = usize;
    type Answer = Result<(Clauses, bool), String>;

    /// A search cannot be resumed, so it takes its share at once.
    fn first_turn(&self) -> Duration {
        self.request.options.timeout.unwrap_or(2 * PATIENCE)
    }

    fn run(&self, function: &usize, options: &SolveOptions) -> Self::Answer {
        let rounds = (self.functions.len() - self.findings.len()).div_ceil(self.width) as u32;
        let left = options.budget.deadline.map(|end| end.saturating_duration_since(Instant::now()));
        let time = left.filter(|_| self.request.options.timeout.is_some()).map_or(PATIENCE, |left| left / rounds);
        contract(&mut Trials::new(&self.program, &self.functions[*function], &self.request.silent(), options, time))
    }

    fn record(&mut self, index: usize, answer: Result<Self::Answer, Ending>) -> Next<usize> {
        let (function, found) =
            (&self.functions[index], answer.unwrap_or_else(|it| Err(reason_text(&Reason::Lost(it.to_string())))));
        if let Ok((clauses, _)) = &found {
            for &contract in &function.contracts {
                _ = guess::fill(&mut self.program, contract, function, clauses);
            }
        }
        self.request.send(Message::Tried(function.name.clone()));
        self.findings.push((index, Finding::new(function, found)));
        Next::Add(self.take_ready())
    }
}

/// With whether its pre-condition is proved weakest. An error is the reason why there is none.
fn contract(trials: &mut Trials) -> Result<(Clauses, bool), String> {
    let mut precondition = requires::find(trials)?;
    weakest::relax(trials, &mut precondition);
    let (mut clauses, written) = assigns::find(trials, &precondition);
    let is_weakest = weakest::weaken(trials, &precondition, &mut clauses);
    let with_postcondition =
        Clauses { ensures: ensures::find(trials, &precondition, &clauses, &written), ..clauses.clone() };
    let mut checked = [with_postcondition, clauses].into_iter().filter(|it| trials.confirms(it));
    checked.next().map(|it| (it, is_weakest)).ok_or_else(|| super::confirm::FAILURE.to_owned())
}
