//! Gathers the answers about some checks into one about all, and keeps the caller informed.

use std::time::{Duration, Instant};

use ipsmp_abstract::Survey;
use ipsmp_check::{Conclusion, Proof, Reason, Share, combine, surveyed};
use ipsmp_ir::Obligation;
use ipsmp_solve::{Finding, Progress, SURVEY, Solved};

use crate::check_table::CheckTable;
use crate::group::Group;

/// The answer so far grows with the table, so each is followed by a rest this many times as long as it took.
const REST: u32 = 8;

pub(crate) trait Audience {
    fn announce(&self, phase: &str, engines: &[&str]);
    fn show(&self, table: &CheckTable, so_far: &Solved);
}

pub(crate) struct Ledger<'a, 'p> {
    pub table: &'a mut CheckTable<'p>,
    audience: &'a dyn Audience,
    /// The last answer about each group that has not been divided.
    answers: Vec<(Group, Solved)>,
    surveys: Vec<Share<Obligation>>,
    /// The groups that were tried only for the verdict's sake.
    last_tries: Vec<Group>,
    has_news: bool,
    next_showing: Instant,
}

impl<'a, 'p> Ledger<'a, 'p> {
    pub fn new(table: &'a mut CheckTable<'p>, audience: &'a dyn Audience) -> Self {
        let (answers, surveys, last_tries) = Default::default();
        Self { table, audience, answers, surveys, last_tries, has_news: true, next_showing: Instant::now() }
    }

    pub fn announce(&self, phase: &str, engines: &[&str]) {
        self.audience.announce(phase, engines);
    }

    /// Of a run on the program with all its obligations.
    pub fn hear(&mut self, progress: Progress) {
        self.announce(progress.phase, &progress.engines);
        for (finding, engine) in progress.findings {
            self.has_news = true;
            match finding {
                Finding::Survey(survey) => {
                    self.surveys.push(surveyed::share(&survey, &self.table.all()));
                    self.table.record_survey(survey);
                }
                Finding::Searched(searched) => self.table.searched.add(searched),
                Finding::Violation(conclusion) => {
                    self.table.record_violation(&conclusion);
                    self.answers
                        .extend((!self.has_violation()).then(|| (Group::new(), Solved::new(conclusion, engine))));
                }
            }
        }
        if Instant::now() >= self.next_showing {
            self.show();
        }
    }

    pub fn record(&mut self, group: Group, mut solved: Solved) {
        self.table.record(&group, &solved.conclusion, solved.open.as_ref());
        // The second opinion compares the flat form with the whole program.
        solved.flat = solved.flat.filter(|_| group.len() == self.table.all().len());
        self.answers
            .retain(|(earlier, it)| !matches!(it.conclusion, Conclusion::Unknown(_)) || earlier.is_disjoint(&group));
        self.answers.push((group, solved));
        self.show_before_job();
    }

    /// The proof is of a function alone.
    pub fn record_nearby(&mut self, survey: &Survey, group: &Group, proof: &Proof) {
        self.surveys.push(surveyed::share_of_function(survey, group, proof));
        self.table.add_to_survey(group);
        self.show_before_job();
    }

    /// The next job may take long.
    fn show_before_job(&mut self) {
        self.has_news = true;
        if Instant::now() + Duration::from_secs(1) >= self.next_showing {
            self.show();
        }
    }

    pub fn show(&mut self) {
        if std::mem::take(&mut self.has_news) {
            let start = Instant::now();
            self.audience.show(self.table, &self.whole());
            self.next_showing = Instant::now() + start.elapsed() * REST;
        }
    }

    pub fn has_violation(&self) -> bool {
        self.answers.iter().any(|it| matches!(it.1.conclusion, Conclusion::Violated(_)))
    }

    /// Once no check is open, a verdict still needs a checked proof of those that an engine only ruled out on the way,
    /// and one that no obstacle is met.
    pub fn lacking_for_verdict(&mut self) -> Option<Group> {
        let (mut lacking, shares) = (self.goal(), self.shares());
        for share in shares.iter().chain(&self.surveys).filter(|it| matches!(it.conclusion, Conclusion::Holds(_))) {
            lacking.retain(|it| !share.proves.contains(it));
        }
        let is_blocked = |it: &(Group, Solved)| matches!(it.1.conclusion, Conclusion::Unknown(Reason::Obstacle(_)));
        let is_hopeless = self.has_violation() || self.answers.iter().any(is_blocked);
        if lacking.is_empty() || is_hopeless || !self.table.for_solvers().is_empty() {
            return None;
        }
        lacking.remove(&Obligation::Obstacle);
        (!self.last_tries.contains(&lacking)).then(|| self.last_tries.push_mut(lacking).clone())
    }

    fn goal(&self) -> Group {
        self.table.all().into_iter().chain([Obligation::Obstacle]).collect()
    }

    fn shares(&self) -> Vec<Share<Obligation>> {
        let share = |(group, solved): &(Group, Solved)| Share {
            proves: group.iter().copied().chain([Obligation::Obstacle]).collect(),
            assumes: Group::new(),
            conclusion: solved.conclusion.clone(),
        };
        self.answers.iter().map(share).collect()
    }

    pub fn whole(&self) -> Solved {
        let (goal, mut shares) = (self.goal(), self.shares());
        let (mut conclusion, mut speaker) = combine(&goal, &shares);
        // A proof should not rest on the surveys if it need not.
        if let Conclusion::Unknown(_) = conclusion {
            shares.extend(self.surveys.iter().cloned());
            (conclusion, speaker) = combine(&goal, &shares);
        }
        let conclusion = match conclusion {
            Conclusion::Unknown(Reason::Uncovered) => Conclusion::Unknown(Reason::Time(None)),
            other => other,
        };
        match speaker.and_then(|index| self.answers.get(index)) {
            Some((_, solved)) => Solved { conclusion, ..solved.clone() },
            None => Solved::new(conclusion, SURVEY),
        }
    }
}
