//! A program with contracts is checked part by part, and the answers make one.

use std::collections::{BTreeMap, BTreeSet};
use std::time::{Duration, Instant};

use ipsmp_check::{Conclusion, Reason, Share, combine};
use ipsmp_ir::{ContractId, Program};
use ipsmp_passes::{Part, References, Scope};
use ipsmp_process::Ending;
use ipsmp_report::assemble::{self, Packed};
use ipsmp_report::{Artifact, Outcome};
use ipsmp_solve::SolveOptions;

use crate::jobs::{self, Next, Work};
use crate::message::{Message, Refusal};
use crate::part::{self, Answer, Request};

const FIRST_TURN: Duration = Duration::from_secs(2);
/// The answer so far is sent this often at most, since it grows with the parts.
const PAUSE: Duration = Duration::from_millis(200);

/// What a part proves: a contract, or else the entry function.
type Claim = (Option<ContractId>, bool);

pub(crate) fn decide(program: &Program, request: &Request, options: &SolveOptions) -> Result<Outcome, Refusal> {
    let references = References::of(program);
    let parts = ipsmp_passes::parts(&references);
    let mut work = Parts {
        program,
        references: &references,
        parts: &parts,
        request,
        answers: BTreeMap::new(),
        refusal: None,
        sent: Instant::now(),
    };
    if let [_] = parts[..] {
        jobs::one_by_one(&mut work, vec![0], options);
    } else {
        request.announce("checking the contracts", &[]);
        jobs::side_by_side(&mut work, (0..parts.len()).collect(), options);
    }
    work.refusal.take().map_or_else(|| Ok(work.whole()), Err)
}

struct Parts<'a> {
    program: &'a Program,
    references: &'a References<'a>,
    parts: &'a [Part],
    request: &'a Request<'a>,
    /// By the numbers of the parts.
    answers: BTreeMap<usize, (Conclusion, Outcome)>,
    refusal: Option<Refusal>,
    sent: Instant,
}

impl Work for Parts<'_> {
    type Job = usize;
    type Answer = Result<Answer, Refusal>;

    fn first_turn(&self) -> Duration {
        FIRST_TURN
    }

    fn run(&self, index: &usize, options: &SolveOptions) -> Self::Answer {
        let request = if self.parts.len() == 1 { *self.request } else { self.request.silent() };
        part::decide_part(self.references, &self.parts[*index], &request, options)
    }

    fn record(&mut self, index: usize, answer: Result<Self::Answer, Ending>) -> Next<usize> {
        let (conclusion, outcome) = match answer {
            Ok(Ok(answer)) => (answer.conclusion, answer.outcome.unpack()),
            Err(ending @ (Ending::TimedOut | Ending::OutOfMemory | Ending::Signal(9))) => {
                let reason =
                    if ending == Ending::TimedOut { Reason::Time(None) } else { Reason::Lost(ending.to_string()) };
                (
                    Conclusion::Unknown(reason.clone()),
                    assemble::undecided(&reason, self.request.problem.integer_model()),
                )
            }
            failure => {
                self.refusal = Some(
                    failure.map_or_else(|ending| Refusal::Fault(ending.to_string()), |it| it.err().expect("it failed")),
                );
                return Next::Stop;
            }
        };
        let next = match conclusion {
            Conclusion::Violated(_) if !self.request.options.keeps_going => Next::Stop,
            Conclusion::Unknown(Reason::Time(_)) => Next::Again(index),
            _ => Next::Add(Vec::new()),
        };
        self.answers.insert(index, (conclusion, outcome));
        if self.parts.len() > 1 && (self.sent.elapsed() > PAUSE || !matches!(next, Next::Add(_))) {
            self.request.send(Message::Provisional(Packed::new(self.whole())));
            self.sent = Instant::now();
        }
        next
    }
}

impl Parts<'_> {
    fn claims(&self, part: &Part) -> BTreeSet<Claim> {
        let subject_at = |start| {
            part.subjects.iter().copied().find(|id| self.program.contracts[*id].start.is_none_or(|it| it == start))
        };
        part.starts.iter().map(|start| (subject_at(*start), part.scope == Scope::Modular)).collect()
    }

    fn conclusion_of(
        &self,
        indices: impl Iterator<Item = usize> + Clone,
        with_callees: bool,
    ) -> (Conclusion, Option<usize>) {
        let goal = indices.clone().flat_map(|index| self.claims(&self.parts[index])).collect();
        let answered = Vec::from_iter(indices.filter(|index| self.answers.contains_key(index)));
        let share = |index: &usize| {
            let part = &self.parts[*index];
            let checked =
                part.relies_on.iter().filter(|id| with_callees && self.program.contracts[**id].body.is_some());
            let assumes = checked.map(|id| (Some(*id), true)).collect();
            Share { proves: self.claims(part), assumes, conclusion: self.answers[index].0.clone() }
        };
        let (conclusion, speaker) = combine(&goal, &Vec::from_iter(answered.iter().map(share)));
        (conclusion, speaker.map(|speaker| answered[speaker]))
    }

    fn whole(&self) -> Outcome {
        let (conclusion, speaker) = self.conclusion_of(0..self.parts.len(), true);
        let mut whole = match speaker {
            Some(index) => self.answers[&index].1.clone(),
            None => assemble::undecided(&Reason::Time(None), self.request.problem.integer_model()),
        };
        if let (Some(index), true) = (speaker, self.parts.len() > 1) {
            assemble::name_part(&mut whole, &self.name_of(&self.parts[index]).0);
        }
        if self.parts.len() > 1 {
            let others = self.answers.iter().filter(|(index, _)| Some(**index) != speaker).map(|(_, it)| &it.1);
            assemble::add_parts(
                &mut whole,
                &conclusion,
                others,
                self.request.options.artifacts.contains(&Artifact::Certificate),
            );
        }
        let has_rows = self.program.holes.is_empty() && self.program.contracts.values().any(|it| it.start.is_some());
        if has_rows && self.request.options.keeps_going {
            whole.checks = self.answers.values().flat_map(|(_, outcome)| outcome.checks.clone()).collect();
        } else if has_rows && (self.parts.len() > 1 || self.request.problem.load.entry == "main") {
            whole.checks = self.rows();
        }
        whole
    }

    /// One for each function, though it may have two parts, and a copy in each file.
    fn rows(&self) -> Vec<ipsmp_report::CheckResult> {
        let mut functions = Vec::<(_, Vec<usize>)>::new();
        let mut places = BTreeMap::new();
        for (index, part) in self.parts.iter().enumerate() {
            let name = self.name_of(part);
            let place = *places.entry(name.clone()).or_insert(functions.len());
            functions.resize(functions.len().max(place + 1), ((name, !part.subjects.is_empty()), Vec::new()));
            functions[place].1.push(index);
        }
        let row = |(((name, location), has_contract), indices): (((String, _), bool), Vec<usize>)| {
            let (conclusion, speaker) = self.conclusion_of(indices.into_iter(), false);
            let failure =
                speaker.filter(|_| conclusion.failure().is_some()).map(|index| self.answers[&index].1.clone());
            assemble::part_result(self.program, (location, &name, has_contract), &conclusion, failure)
        };
        functions.into_iter().map(row).collect()
    }

    fn name_of(&self, part: &Part) -> (String, ipsmp_ir::Location) {
        match part.subjects.first().map(|id| &self.program.contracts[*id]) {
            Some(contract) => (contract.name.to_string(), contract.location),
            None => (self.request.problem.load.entry.clone(), crate::check_table::place_of_entry(self.program)),
        }
    }
}
