//! Shares `--jobs` processors among more workers than that, by pausing them in turn.

use std::collections::BTreeSet;
use std::time::{Duration, Instant};

use ipsmp_chc::Model;
use ipsmp_check::{Conclusion, GaveUp, Reason};
use ipsmp_ir::{Counterexample, Obligation, TemplateId, Warning};
use ipsmp_process::{Ending, Event, Worker, keep_workers_within, wait_any};

use super::share::{self, Share};
use super::table::{SURVEY, Setting};
use super::worker::{Message, work};
use super::{Context, Entrant};
use crate::task::Notice;
use crate::{Finding, Hindrance, Progress, Solved, Stage};

/// Each copy of an engine takes memory of its own.
const MOST_COPIES: u32 = 3;
/// The solvers start again only for so many times fewer checks.
const NARROWING: usize = 3;
const MEMORY_INTERVAL: Duration = Duration::from_millis(300);

pub fn race<'a>(
    context: Context<'a>,
    limit: Option<Instant>,
    engines: &[Entrant<'a>],
    progress: &mut dyn FnMut(Progress),
) -> Solved {
    let mut race = Race {
        context,
        members: engines.iter().map(|entrant| Member::new(*entrant, 0)).collect(),
        open: None,
        undefined: None,
        optimal: Vec::new(),
        failures: Vec::new(),
        leader: None,
        findings: Vec::new(),
        violated: BTreeSet::new(),
        first_violation: None,
        doubted: None,
        started: Instant::now(),
        memory_watched: Instant::now(),
        limit,
        deadline: limit,
    };
    while race.take_turn(progress) {}
    for worker in race.members.iter().flat_map(|member| &member.worker) {
        worker.kill();
    }
    race.tell(progress);
    race.outcome()
}

struct Race<'a> {
    context: Context<'a>,
    members: Vec<Member<'a>>,
    open: Option<BTreeSet<Obligation>>,
    undefined: Option<Counterexample>,
    optimal: Vec<TemplateId>,
    failures: Vec<(GaveUp, &'static str)>,
    leader: Option<Leader>,
    /// Those that the caller has not yet heard of.
    findings: Vec<(Finding, &'static str)>,
    /// In a race that keeps going.
    violated: BTreeSet<Obligation>,
    first_violation: Option<Solved>,
    /// All that the surveys without hard spots leave open.
    doubted: Option<BTreeSet<Obligation>>,
    started: Instant,
    memory_watched: Instant,
    limit: Option<Instant>,
    /// The limit, or sooner once there is an answer or no hope of one.
    deadline: Option<Instant>,
}

struct Member<'a> {
    setting: &'static Setting,
    context: Context<'a>,
    seed: u32,
    /// What has been proved of its clauses.
    lemmas: Option<Model>,
    share: Share,
    worker: Option<Worker<Message>>,
    is_running: bool,
    /// It has asked for a lower priority.
    has_faded: bool,
    /// It has told of a violation, and gone on.
    has_reported: bool,
    /// The best answer so far is its own.
    leads: bool,
}

impl<'a> Member<'a> {
    fn new(Entrant { setting, weight, context }: Entrant<'a>, seed: u32) -> Self {
        let share = Share::new(weight, Duration::from_millis(setting.delay.into()), context.options.budget.handicap);
        Self {
            setting,
            context,
            seed,
            lemmas: None,
            share,
            worker: None,
            is_running: false,
            has_faded: false,
            has_reported: false,
            leads: false,
        }
    }

    fn is_copy_of(&self, other: &Self) -> bool {
        self.setting.name == other.setting.name && std::ptr::eq(self.context.problem, other.context.problem)
    }
}

/// The best answer so far.
struct Leader {
    engine: &'static str,
    conclusion: Conclusion,
    warnings: Vec<Warning>,
    /// Other engines may still find a better proof.
    has_rivals: bool,
}

impl Race<'_> {
    /// Returns whether the race goes on.
    fn take_turn(&mut self, progress: &mut dyn FnMut(Progress)) -> bool {
        let (begun, turn) = (Instant::now(), self.context.options.budget.turn);
        let left = self.deadline.map_or(turn, |deadline| deadline.saturating_duration_since(begun));
        if self.members.is_empty() || left.is_zero() || self.yields_to_surveys() {
            return self.wind_up();
        }
        self.watch_memory();
        self.fill_idle_processor();
        self.assign_processors();
        self.tell(progress);
        let started =
            self.members.iter_mut().enumerate().filter_map(|(index, member)| Some((index, member.worker.as_mut()?)));
        let (indices, mut workers): (Vec<usize>, Vec<_>) = started.unzip();
        let event = wait_any(&mut workers, Some(left.min(turn)));
        for member in self.members.iter_mut().filter(|member| member.is_running) {
            member.share.charge(begun.elapsed());
        }
        if let Some((which, event)) = event {
            self.handle(indices[which], event);
            self.close_opening();
        }
        true
    }

    /// A run that keeps going has a table to give, so no solver is worth all the memory.
    fn watch_memory(&mut self) {
        let options = self.context.options;
        if let Some(limit) = options.budget.memory_for_groups.filter(|_| options.keeps_going && !self.is_opening())
            && self.memory_watched.elapsed() > MEMORY_INTERVAL
        {
            keep_workers_within(limit);
            self.memory_watched = Instant::now();
        }
    }

    fn tell(&mut self, progress: &mut dyn FnMut(Progress)) {
        let engines = self.members.iter().filter(|member| member.worker.is_some()).map(|member| member.setting.name);
        progress(Progress {
            phase: if self.leader.is_some() { "simplifying" } else { "solving" },
            engines: engines.collect(),
            findings: std::mem::take(&mut self.findings),
        });
    }

    fn is_opening(&self) -> bool {
        self.context.options.stage.has_no_clauses()
    }

    /// Most proofs with invariants come sooner than this.
    fn yields_to_surveys(&self) -> bool {
        let (options, Some(doubted)) = (self.context.options, &self.doubted) else { return false };
        let is_late = self.started.elapsed() >= options.budget.before_narrowing;
        options.stage == Stage::First
            && self.leader.is_none()
            && self.deadline == self.limit
            && self.members.iter().all(|it| it.setting.engine() != SURVEY)
            && (is_late || doubted.is_empty())
            && doubted.len() * NARROWING <= self.context.features.obligations
    }

    /// After the surveys, the runs go on for a while, and longer if they are on the program's only execution.
    fn close_opening(&mut self) {
        if self.context.options.stage != Stage::Opening || self.leader.is_some() {
            return;
        }
        if self.first_violation.is_some() && self.doubted.as_ref().is_some_and(|it| it.is_subset(&self.violated)) {
            self.end_within(Duration::ZERO);
        } else if self.members.iter().all(|it| it.setting.engine() != SURVEY) {
            let (budget, time) = (&self.context.options.budget, self.started.elapsed());
            let is_hopeful = self.members.iter().any(|it| it.setting.never_gives_up && !it.has_faded && it.seed == 0);
            self.end_within(if is_hopeful { budget.only_execution } else { budget.last_runs }.max(time / 2));
        }
    }

    /// The race goes on while further ones keep coming.
    fn add_violation(&mut self, conclusion: Conclusion, engine: &'static str) {
        if conclusion.failed_obligation().is_some_and(|failed| !self.violated.insert(failed)) {
            return;
        }
        self.first_violation.get_or_insert_with(|| Solved::new(conclusion.clone(), engine));
        self.findings.push((Finding::Violation(conclusion), engine));
        self.deadline = self.limit;
        if !self.is_opening() {
            self.end_within(self.context.options.budget.next_violation.max(self.started.elapsed() / 4));
        }
    }

    /// Luck decides much of how long some engines take, so a copy with another seed is a further chance.
    fn fill_idle_processor(&mut self) {
        let options = self.context.options;
        let is_idle = self.members.len() < options.jobs && self.started.elapsed() > options.budget.head_start;
        if !is_idle || self.leader.is_some() || options.engine != super::AUTO {
            return;
        }
        let copies = |member: &Member| self.members.iter().filter(|other| other.is_copy_of(member)).count() as u32;
        let lucky = self.members.iter().filter(|member| member.setting.takes_seed && copies(member) < MOST_COPIES);
        if let Some(member) = lucky.max_by_key(|member| member.share.weight() / copies(member)) {
            let Member { setting, context, share, .. } = *member;
            let copy = Member::new(Entrant { setting, weight: share.weight(), context }, copies(member));
            self.members.push(Member { lemmas: member.lemmas.clone(), ..copy });
        }
    }

    fn assign_processors(&mut self) {
        let order = share::order(&Vec::from_iter(self.members.iter().map(|member| member.share)));
        let (chosen, resting) = order.split_at(self.context.options.jobs.clamp(1, order.len()));
        for index in resting {
            let member = &mut self.members[*index];
            if std::mem::take(&mut member.is_running)
                && let Some(worker) = &member.worker
            {
                worker.pause();
            }
        }
        for index in chosen {
            let member = &mut self.members[*index];
            match &member.worker {
                _ if std::mem::replace(&mut member.is_running, true) => {}
                Some(worker) => worker.resume(),
                None => {
                    log::debug!("{} starts", member.setting.name);
                    match Worker::spawn(|sender| {
                        work(member.setting, member.context, member.seed, member.lemmas.as_ref(), sender)
                    }) {
                        Ok(worker) => member.worker = Some(worker),
                        Err(error) => {
                            self.failures.push((format!("it could not start: {error}").into(), member.setting.name))
                        }
                    }
                }
            }
        }
        self.members.retain(|member| member.worker.is_some() || !member.is_running);
    }

    fn handle(&mut self, index: usize, event: Event<Message>) {
        let leader = self.leader.as_mut().filter(|_| self.members[index].leads);
        let (engine, keeps_going) = (self.members[index].setting.engine(), self.context.options.keeps_going);
        match (event, leader) {
            (Event::Message(Message::Notice(Notice::Found(Finding::Violation(conclusion)))), _) => {
                self.members[index].has_reported = true;
                self.add_violation(conclusion, engine)
            }
            (Event::Message(Message::Notice(Notice::Found(Finding::Survey(survey)))), _) => {
                if survey.spots.is_empty() {
                    let doubted = self.doubted.get_or_insert_with(|| survey.open.keys().copied().collect());
                    doubted.retain(|it| survey.open.contains_key(it));
                }
                self.findings.push((Finding::Survey(survey), engine));
            }
            (Event::Message(Message::Notice(Notice::Found(finding))), _) => self.findings.push((finding, engine)),
            (Event::Message(Message::Decided(conclusion @ Conclusion::Violated(_))), _) if keeps_going => {
                self.members.remove(index);
                self.add_violation(conclusion, engine);
            }
            // A proof that contradicts a replay is wrong.
            (Event::Message(Message::Decided(_) | Message::OnlyObstaclesRemain), _)
                if self.first_violation.is_some() && !self.members[index].has_reported =>
            {
                self.retire(index, "its proof missed a violation".into())
            }
            // It has told of every violation that there is.
            (Event::Message(Message::Decided(_)), _) if self.first_violation.is_some() => {
                self.open = Some(self.violated.clone());
                self.end_within(Duration::ZERO);
            }
            (Event::Message(Message::Notice(Notice::Lemmas(lemmas))), _) => self.share_lemmas(index, &lemmas),
            (Event::Message(Message::Notice(Notice::Open(open))), _) => {
                self.open = Some(self.open.as_ref().map_or_else(|| open.clone(), |known| known & &open));
            }
            (Event::Message(Message::Notice(Notice::Undefined(claim))), _) => _ = self.undefined.get_or_insert(claim),
            (Event::Message(Message::Notice(Notice::Optimal(templates))), _) => self.optimal = templates,
            (Event::Message(Message::Notice(Notice::LowerPriority)), _) => {
                self.members[index].share.lower();
                self.members[index].has_faded = true;
            }
            (Event::Message(Message::Notice(Notice::RaisePriority)), _) => self.members[index].share.raise(),
            (Event::Message(Message::Decided(conclusion)), _) => self.decide(index, conclusion),
            (Event::Message(Message::OnlyObstaclesRemain), _) => {
                self.open = Some(self.violated.clone());
                self.end_within(Duration::ZERO);
            }
            (Event::Message(Message::Minimised(conclusion)), Some(leader)) => leader.conclusion = conclusion,
            (Event::Message(Message::Warning(warning)), Some(leader)) => leader.warnings.push(warning),
            (Event::Message(Message::GaveUp(reason)), _) => self.retire(index, reason),
            (Event::Ended(Ending::OutOfMemory), None) => {
                self.retire(index, GaveUp::Spurious("the memory limit was reached".to_owned()))
            }
            (Event::Ended(ending), None) => self.retire(index, format!("its worker {ending}").into()),
            _ => drop(self.members.remove(index)),
        }
    }

    /// A solver takes no lemmas while it runs, so one that has not got far starts again with them.
    fn share_lemmas(&mut self, index: usize, lemmas: &Model) {
        let Member { context: Context { problem, .. }, lemmas: ref known, .. } = self.members[index];
        let lemmas = known.as_ref().map_or_else(|| lemmas.clone(), |known| known.and(lemmas));
        let is_news = known.as_ref().is_none_or(|known| known.definitions != lemmas.definitions);
        let restarts = is_news && self.leader.is_none() && lemmas.definitions.values().any(|it| !it.is_true());
        for member in self.members.iter_mut().filter(|member| std::ptr::eq(member.context.problem, problem)) {
            member.lemmas = Some(lemmas.clone());
            if restarts && member.setting.uses_lemmas && member.share.spent() < self.context.options.budget.restarting {
                if let Some(worker) = member.worker.take() {
                    worker.kill();
                }
                member.is_running = false;
            }
        }
    }

    fn retire(&mut self, index: usize, reason: GaveUp) {
        let member = self.members.remove(index);
        self.members.retain(|other| other.leads || !other.is_copy_of(&member));
        let name = member.setting.name;
        log::debug!("{name} gives up: {reason}");
        match (&reason, &self.leader, self.context.problem.ignores_obstacles) {
            _ if self.is_opening() => {}
            (GaveUp::Unsupported(_) | GaveUp::Undefined(..), None, false) => self.end_within(Duration::ZERO),
            (GaveUp::Undefined(..), None, true) => self.end_within(self.context.options.budget.past_undefined),
            _ => {}
        }
        self.failures.push((reason, name));
        // Random runs never give up, so something must end them once a proof is out of reach.
        let is_blocked = self.failures.iter().any(|failure| !matches!(failure.0, GaveUp::Method(_)));
        if is_blocked && self.leader.is_none() && self.members.iter().all(|member| member.setting.never_gives_up) {
            self.end_within(self.context.options.budget.last_runs.max(self.started.elapsed()));
        }
    }

    fn decide(&mut self, index: usize, conclusion: Conclusion) {
        let setting = self.members[index].setting;
        log::debug!("{} has an answer", setting.name);
        let budget = &self.context.options.budget;
        let lacks_invariants = matches!(&conclusion, Conclusion::Holds(proof) if proof.definitions().is_empty() && proof.certificate().is_none());
        if lacks_invariants && self.leader.is_some() {
            return;
        }
        for (place, member) in self.members.iter_mut().enumerate() {
            member.leads = place == index;
        }
        self.leader = Some(Leader { engine: setting.engine(), conclusion, warnings: Vec::new(), has_rivals: true });
        let may_get_better = self.context.features.has_relations || self.context.options.wants_certificate;
        if !lacks_invariants || !may_get_better {
            self.wind_up();
        } else if self.context.options.wants_certificate {
            self.allow(budget.wait_for_certificate);
        } else if self.context.features.must_terminate {
            self.allow(budget.wait_for_ranking);
        } else {
            self.allow(budget.wait_for_invariants);
        }
    }

    /// Leaves the leader alone to shorten its proof and to look for warnings. Returns whether that starts now.
    fn wind_up(&mut self) -> bool {
        let Some(leader) = self.leader.as_mut().filter(|leader| leader.has_rivals) else { return false };
        leader.has_rivals = false;
        // Killed first, so that they die side by side.
        for worker in self.members.iter().filter(|member| !member.leads).flat_map(|member| &member.worker) {
            worker.kill();
        }
        self.members.retain(|member| member.leads);
        self.allow(self.context.options.budget.minimising.max(self.started.elapsed()));
        true
    }

    /// The verdict must not be lost to the time limit for the sake of a better proof.
    fn allow(&mut self, time: Duration) {
        let left = self.limit.map_or(Duration::MAX, |limit| limit.saturating_duration_since(Instant::now()));
        self.end_within(if self.context.problem.ignores_obstacles { Duration::ZERO } else { time.min(left / 2) });
    }

    fn end_within(&mut self, time: Duration) {
        let end = Instant::now() + time;
        let earlier = if self.leader.is_some() { self.limit } else { self.deadline };
        self.deadline = Some(earlier.map_or(end, |deadline| deadline.min(end)));
    }

    fn outcome(self) -> Solved {
        let (is_surveyed, mut undefined, open) = (self.yields_to_surveys(), self.undefined, self.open);
        if let Some(violated) = self.first_violation {
            return Solved { undefined, open, ..violated };
        }
        if let Some(Leader { engine, conclusion, warnings, .. }) = self.leader {
            return Solved { warnings, undefined, open, optimal: self.optimal, ..Solved::new(conclusion, engine) };
        }
        let is_out_of_time = !self.members.is_empty() && self.deadline == self.limit;
        let hindrance = match self.failures.iter().max().map(|failure| &failure.0) {
            Some(GaveUp::Unsupported(_)) => Some(Hindrance::Obstacle),
            Some(GaveUp::Undefined(_, claim)) => {
                undefined = Some((**claim).clone());
                Some(Hindrance::UndefinedBehaviour)
            }
            _ if is_surveyed => Some(Hindrance::Surveyed),
            _ => is_out_of_time.then_some(Hindrance::Time),
        };
        let conclusion = Conclusion::Unknown(reason(&self.failures, is_out_of_time));
        Solved { undefined, hindrance, open, ..Solved::new(conclusion, &self.context.options.engine) }
    }
}

/// The most telling of the reasons for having no answer.
fn reason(failures: &[(GaveUp, &str)], is_out_of_time: bool) -> Reason {
    match (failures.iter().max().map(|failure| &failure.0), is_out_of_time) {
        (Some(GaveUp::Spurious(reason)), true) => Reason::Time(Some(reason.clone())),
        (Some(GaveUp::Method(_)) | None, true) => Reason::Time(None),
        (Some(GaveUp::Method(_)) | None, false) => {
            Reason::NoEngine(failures.iter().map(|(reason, engine)| (engine.to_string(), reason.to_string())).collect())
        }
        (Some(obstacle), _) => Reason::Obstacle(obstacle.to_string()),
    }
}
