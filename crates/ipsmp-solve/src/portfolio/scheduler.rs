//! Shares `--jobs` processors among more workers than that, by pausing them in turn.

use std::time::{Duration, Instant};

use ipsmp_chc::{Conclusion, Model};
use ipsmp_process::{Ending, Event, Worker, wait_any};

use super::table::Engine;
use super::worker::{Message, work};
use crate::engines::fuzz;
use crate::problem::Problem;
use crate::task::{GaveUp, Notice};
use crate::{Progress, SolveOptions, Solved};

const TURN: Duration = Duration::from_millis(25);
/// Counts as time already served, so that engines with larger shares go first.
const HEAD_START: Duration = Duration::from_millis(100);
/// Divides the share of an engine whose likeliest means are spent.
const FADING: u32 = 3;
/// Polishing may take this long, or as long as solving did.
const LEAST_POLISHING: Duration = Duration::from_millis(1500);
/// After a proof without invariants, engines that give them get this much longer.
const WAIT_FOR_INVARIANTS: Duration = Duration::from_millis(150);
const LAST_RANDOM_RUNS: Duration = Duration::from_secs(1);

pub fn race(
    problem: &Problem,
    options: &SolveOptions,
    engines: &[(&'static Engine, u32)],
    progress: &mut dyn FnMut(Progress),
) -> Solved {
    let entrant = |&(engine, share): &(&'static Engine, u32)| Entrant {
        engine,
        share,
        served: Duration::from_millis(engine.delay.into()) + HEAD_START / share,
        worker: None,
        is_running: false,
    };
    let mut race = Race {
        problem,
        options,
        entrants: engines.iter().map(entrant).collect(),
        lemmas: None,
        failures: Vec::new(),
        leader: None,
        started: Instant::now(),
        deadline: options.deadline,
    };
    while race.take_turn(progress) {}
    race.entrants.iter().flat_map(|entrant| &entrant.worker).for_each(Worker::kill);
    race.outcome()
}

struct Race<'a> {
    problem: &'a Problem<'a>,
    options: &'a SolveOptions,
    entrants: Vec<Entrant>,
    lemmas: Option<Model>,
    failures: Vec<(GaveUp, &'static str)>,
    leader: Option<Leader>,
    started: Instant,
    deadline: Option<Instant>,
}

struct Entrant {
    engine: &'static Engine,
    share: u32,
    /// Its delay, plus its time so far for each share. The least goes next.
    served: Duration,
    worker: Option<Worker<Message>>,
    is_running: bool,
}

/// The best answer so far.
struct Leader {
    engine: &'static str,
    conclusion: Conclusion,
    warnings: Vec<String>,
}

impl Race<'_> {
    /// Returns whether the race goes on.
    fn take_turn(&mut self, progress: &mut dyn FnMut(Progress)) -> bool {
        let begun = Instant::now();
        let left = self.deadline.map_or(TURN, |deadline| deadline.saturating_duration_since(begun));
        if self.entrants.is_empty() || left.is_zero() {
            return false;
        }
        self.assign_processors();
        let engines =
            self.entrants.iter().filter(|entrant| entrant.worker.is_some()).map(|entrant| entrant.engine.name);
        progress(Progress {
            phase: if self.leader.is_some() { "simplifying" } else { "solving" },
            engines: engines.collect(),
        });
        let started =
            self.entrants.iter_mut().enumerate().filter_map(|(index, entrant)| Some((index, entrant.worker.as_mut()?)));
        let (indices, mut workers): (Vec<usize>, Vec<_>) = started.unzip();
        let event = wait_any(&mut workers, Some(left.min(TURN)));
        for entrant in self.entrants.iter_mut().filter(|entrant| entrant.is_running) {
            entrant.served += begun.elapsed() / entrant.share;
        }
        if let Some((which, event)) = event {
            self.handle(indices[which], event);
        }
        true
    }

    fn assign_processors(&mut self) {
        let mut order: Vec<usize> = (0..self.entrants.len()).collect();
        order.sort_by_key(|index| self.entrants[*index].served);
        let (chosen, resting) = order.split_at(self.options.jobs.clamp(1, order.len()));
        for index in resting {
            let entrant = &mut self.entrants[*index];
            if std::mem::take(&mut entrant.is_running) {
                entrant.worker.iter().for_each(Worker::pause);
            }
        }
        for index in chosen {
            let entrant = &mut self.entrants[*index];
            match &entrant.worker {
                _ if std::mem::replace(&mut entrant.is_running, true) => {}
                Some(worker) => worker.resume(),
                None => {
                    log::debug!("{} starts", entrant.engine.name);
                    match Worker::spawn(|sender| {
                        work(entrant.engine, self.problem, self.options, self.lemmas.as_ref(), sender)
                    }) {
                        Ok(worker) => entrant.worker = Some(worker),
                        Err(error) => {
                            self.failures.push((format!("it could not start: {error}").into(), entrant.engine.name))
                        }
                    }
                }
            }
        }
        self.entrants.retain(|entrant| entrant.worker.is_some() || !entrant.is_running);
    }

    fn handle(&mut self, index: usize, event: Event<Message>) {
        let name = self.entrants[index].engine.name;
        let leader = self.leader.as_mut().filter(|leader| leader.engine == name);
        match (event, leader) {
            (Event::Message(Message::Notice(Notice::Lemmas(lemmas))), _) => {
                self.lemmas = Some(self.lemmas.as_ref().map_or_else(|| lemmas.clone(), |known| known.and(&lemmas)));
            }
            (Event::Message(Message::Notice(Notice::Fading)), _) => {
                self.entrants[index].share = self.entrants[index].share.div_ceil(FADING);
            }
            (Event::Message(Message::Decided(conclusion)), _) => self.decide(name, conclusion),
            (Event::Message(Message::Simplified(conclusion)), Some(leader)) => leader.conclusion = conclusion,
            (Event::Message(Message::Warning(warning)), Some(leader)) => leader.warnings.push(warning),
            (Event::Message(Message::GaveUp(reason)), _) => self.retire(index, reason),
            (Event::Ended(Ending::OutOfMemory), None) => {
                self.retire(index, GaveUp::Spurious("the memory limit was reached".to_owned()))
            }
            (Event::Ended(ending), None) => self.retire(index, format!("its worker {ending}").into()),
            _ => drop(self.entrants.remove(index)),
        }
    }

    fn retire(&mut self, index: usize, reason: GaveUp) {
        let name = self.entrants.remove(index).engine.name;
        log::debug!("{name} gives up: {reason}");
        self.failures.push((reason, name));
        // Random runs never give up, so something must end them once a proof is out of reach.
        let is_blocked = self.failures.iter().any(|failure| !matches!(failure.0, GaveUp::Method(_)));
        if is_blocked && self.leader.is_none() && self.entrants.iter().all(|entrant| entrant.engine.name == fuzz::NAME)
        {
            self.end_within(LAST_RANDOM_RUNS.max(self.started.elapsed()));
        }
    }

    fn decide(&mut self, engine: &'static str, conclusion: Conclusion) {
        log::debug!("{engine} has an answer");
        let decided = Instant::now();
        let lacks_invariants = matches!(&conclusion, Conclusion::Holds(proof) if proof.definitions.is_empty() && proof.certificate.is_none());
        if lacks_invariants && self.leader.is_some() {
            return;
        }
        let allowance = if !lacks_invariants {
            // Killed first, so that they die side by side.
            let others = self.entrants.iter().filter(|entrant| entrant.engine.name != engine);
            others.flat_map(|entrant| &entrant.worker).for_each(Worker::kill);
            self.entrants.retain(|entrant| entrant.engine.name == engine);
            LEAST_POLISHING.max(decided - self.started)
        } else if self.options.wants_certificate {
            LEAST_POLISHING * 20
        } else {
            WAIT_FOR_INVARIANTS
        };
        // The verdict must not be lost to the time limit for the sake of a better proof.
        let left = self.options.deadline.map_or(Duration::MAX, |deadline| deadline.saturating_duration_since(decided));
        self.end_within(allowance.min(left / 2));
        self.leader = Some(Leader { engine, conclusion, warnings: Vec::new() });
    }

    fn end_within(&mut self, time: Duration) {
        let end = Instant::now() + time;
        self.deadline = Some(self.options.deadline.map_or(end, |deadline| deadline.min(end)));
    }

    fn outcome(self) -> Solved {
        let Some(Leader { engine, conclusion, warnings }) = self.leader else {
            let conclusion = Conclusion::Unknown(reason(
                &self.failures,
                !self.entrants.is_empty() && self.deadline == self.options.deadline,
            ));

            return Solved { conclusion, engine: self.options.engine.clone(), warnings: Vec::new(), flat: None };
        };
        Solved { conclusion, engine: engine.to_owned(), warnings, flat: None }
    }
}

/// The most telling of the reasons for having no answer.
fn reason(failures: &[(GaveUp, &str)], is_out_of_time: bool) -> String {
    match (failures.iter().max().map(|failure| &failure.0), is_out_of_time) {
        (Some(GaveUp::Unsupported(construct)), _) => construct.clone(),
        (Some(GaveUp::Spurious(reason)), true) => format!("the time limit was reached; before that, {reason}"),
        (Some(GaveUp::Spurious(reason)), false) => reason.clone(),
        (_, true) => "the time limit was reached".to_owned(),
        (_, false) => {
            let each: Vec<String> = failures.iter().map(|(reason, engine)| format!("{engine}: {reason}")).collect();
            format!("no engine found an answer ({})", each.join("; "))
        }
    }
}
