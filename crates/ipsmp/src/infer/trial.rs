//! Runs of the verifier on one function, each with another contract.

use std::time::{Duration, Instant};

use ipsmp_check::{Conclusion, Reason};
use ipsmp_ir::{Program, Warning};
use ipsmp_llvm::Interface;
use ipsmp_passes::{Part, References};
use ipsmp_process::{Event, Worker, wait_any};
use ipsmp_report::reason_text;
use ipsmp_solve::SolveOptions;

use super::guess;
use crate::Options;
use crate::finding::Clauses;
use crate::message::Refusal;
use crate::part::{self, Answer, Request};

/// One run may take this share of the function's time.
const SHARE: u32 = 6;

pub struct Trials<'a> {
    pub function: &'a Interface,
    program: &'a Program,
    request: &'a Request<'a>,
    solving: &'a SolveOptions,
    time: Duration,
    start: Instant,
}

/// How a guess is decided.
#[derive(Clone, Copy, PartialEq)]
pub enum Manner {
    Plain,
    /// For a question that the contract can do without.
    Brief,
    /// The same, with a result for each check.
    BriefEach,
    /// With the checks that need the callees' bodies too.
    Whole,
}

impl<'a> Trials<'a> {
    pub fn new(
        program: &'a Program,
        function: &'a Interface,
        request: &'a Request,
        solving: &'a SolveOptions,
        time: Duration,
    ) -> Self {
        Self { function, program, request, solving, time, start: Instant::now() }
    }

    /// The search leaves time for the last check.
    pub fn run(&mut self, clauses: &Clauses, manner: Manner) -> Result<Answer, String> {
        let (share, is_last) = (self.time / SHARE, manner == Manner::Whole);
        let left = if is_last { Some(share) } else { (self.time - share).checked_sub(self.start.elapsed()) };
        let late = || reason_text(&Reason::Time(None));
        let time = left.ok_or_else(late)?.min(if matches!(manner, Manner::Brief | Manner::BriefEach) {
            share / 4
        } else {
            share
        });
        // Each trial has terms of its own, and may take too long outside the engines.
        let mut worker =
            Worker::spawn(|sender| sender.send(&self.decide(clauses, manner, time))).map_err(|it| it.to_string())?;
        let answer = match wait_any(&mut [&mut worker], Some(time + time / 4)) {
            Some((_, Event::Message(answer))) => answer,
            Some((_, Event::Ended(ending))) => Err(reason_text(&Reason::Lost(ending.to_string()))),
            None => Err(late()),
        };
        log::info!(
            "{}: {}: {:?}",
            self.function.name,
            clauses.lines().join(" "),
            answer.as_ref().map(|it| (holds(it), &it.kinds))
        );
        answer
    }

    pub fn passes(&mut self, clauses: &Clauses) -> bool {
        self.run(clauses, Manner::Plain).is_ok_and(|answer| holds(&answer))
    }

    pub fn confirms(&mut self, clauses: &Clauses) -> bool {
        let is_vacuous = |answer: &Answer| answer.warnings.iter().any(|it| matches!(it, Warning::NeverHolds(_)));
        self.run(clauses, Manner::Whole).is_ok_and(|answer| holds(&answer) && !is_vacuous(&answer))
    }

    fn decide(&self, clauses: &Clauses, manner: Manner, time: Duration) -> Result<Answer, String> {
        let (mut program, contract) = (self.program.clone(), self.function.contracts[0]);
        guess::fill(&mut program, contract, self.function, clauses)?;
        let references = References::of(&program);
        let options = Options {
            keeps_going: manner == Manner::BriefEach,
            ignores_reachability: true,
            ..self.request.options.clone()
        };
        let request = Request { options: &options, ..self.request.silent() };
        let solving = SolveOptions { budget: self.solving.budget.ending_within(time), ..self.solving.clone() };
        let mut answers = Part::of_contract(&references, contract)
            .into_iter()
            .map(|part| part::decide_part(&references, &part, &request, &solving));
        let mut answer = answers.next().expect("the first is the modular one");
        if manner == Manner::Whole && answer.as_ref().is_ok_and(holds) {
            answer = answers.find(|it| !it.as_ref().is_ok_and(holds)).unwrap_or(answer);
        }
        answer.map_err(|refusal| match refusal {
            Refusal::Input(error) => error.to_string(),
            Refusal::Fault(fault) => fault,
        })
    }
}

pub fn holds(answer: &Answer) -> bool {
    matches!(answer.conclusion, Conclusion::Holds(_))
}
