//! Runs the jobs of one problem: the parts of contracts, the groups of `--keep-going`, the two halves of termination,
//! and the functions of `infer`.
//!
//! Each gets a short turn first, and a longer one if that was too short. So a hard job delays no easy one.

use std::time::{Duration, Instant};

use ipsmp_process::{Ending, Event, Worker, keep_workers_within, wait_any};
use ipsmp_solve::SolveOptions;
use serde::Serialize;
use serde::de::DeserializeOwned;

/// Each turn of a job is so many times as long as its last.
const GROWTH: u32 = 3;
/// A forked job may overrun its turn by this much, to write its answer.
const GRACE: Duration = Duration::from_secs(2);

const MEMORY_CHECK_INTERVAL: Duration = Duration::from_millis(150);

pub(crate) trait Work {
    type Job;
    type Answer;

    fn first_turn(&self) -> Duration;

    /// Whether a turn that is too short would lead to smaller jobs. Otherwise the last job gets all the time.
    fn is_divisible(&self, _: &Self::Job) -> bool {
        false
    }

    /// In bytes, for this process and its forked jobs. Above it, the largest worker is ended.
    fn memory_limit(&self, _: &SolveOptions) -> Option<u64> {
        None
    }

    fn run(&self, job: &Self::Job, options: &SolveOptions) -> Self::Answer;

    /// A forked job may end without an answer.
    fn record(&mut self, job: Self::Job, answer: Result<Self::Answer, Ending>) -> Next<Self::Job>;
}

pub(crate) enum Next<Job> {
    /// These come after it, with turns as long as its own.
    Add(Vec<Job>),
    /// Its time was too short.
    Again(Job),
    Stop,
}

/// In this process, and each with all the processors.
pub(crate) fn one_by_one<W: Work>(work: &mut W, jobs: Vec<W::Job>, options: &SolveOptions) {
    let mut queue = Queue::new(jobs, work.first_turn(), options);
    while let Some((job, turn, own)) = queue.take(work) {
        let answer = work.run(&job, &own);
        queue.follow(work.record(job, Ok(answer)), turn);
    }
}

/// Each in a process of its own, which starts with all that this one knows.
pub(crate) fn side_by_side<W: Work<Answer: Serialize + DeserializeOwned>>(
    work: &mut W,
    jobs: Vec<W::Job>,
    options: &SolveOptions,
) {
    let (mut queue, mut running) = (Queue::new(jobs, work.first_turn(), options), Vec::<Running<W>>::new());
    loop {
        let width = options.jobs.min(running.len() + queue.waiting.len()).max(1);
        while running.len() < width
            && let Some((job, turn, own)) = queue.take(work)
        {
            let own = SolveOptions { jobs: options.jobs / width, ..own };
            match Worker::spawn(|sender| sender.send(&work.run(&job, &own))) {
                Ok(worker) => {
                    running.push(Running { job, turn, end: own.budget.deadline.map(|end| end + GRACE), worker })
                }
                Err(error) => queue.follow(work.record(job, Err(Ending::Failed(error.to_string()))), turn),
            }
        }
        let first_end = running.iter().enumerate().filter_map(|(index, it)| Some((it.end?, index))).min();
        let mut workers = Vec::from_iter(running.iter_mut().map(|it| &mut it.worker));
        let limit = work.memory_limit(options).filter(|_| !workers.is_empty());
        let event = loop {
            let left = first_end.map(|(end, _)| end.saturating_duration_since(Instant::now()));
            let Some(limit) = limit.filter(|_| left.is_none_or(|left| left > MEMORY_CHECK_INTERVAL)) else {
                break wait_any(&mut workers, left);
            };
            match wait_any(&mut workers, Some(MEMORY_CHECK_INTERVAL)) {
                None => keep_workers_within(limit),
                event => break event,
            }
        };
        let (index, answer) = match (event, first_end) {
            (Some((index, Event::Message(answer))), _) => (index, Ok(answer)),
            (Some((index, Event::Ended(ending))), _) => (index, Err(ending)),
            (None, Some((_, index))) => (index, Err(Ending::TimedOut)),
            (None, None) => return,
        };
        let Running { job, turn, .. } = running.remove(index);
        let next = work.record(job, answer);
        if let Next::Stop = next {
            // Those that came first may be about to answer, and the order of the source should decide what is shown.
            running.truncate(index);
            for earlier in &mut running {
                earlier.end = earlier.end.into_iter().chain([Instant::now() + GRACE / 4]).min();
            }
        }
        queue.follow(next, turn);
    }
}

struct Running<W: Work> {
    job: W::Job,
    turn: Turn,
    end: Option<Instant>,
    worker: Worker<W::Answer>,
}

#[derive(Clone, Copy)]
struct Turn {
    time: Duration,
    /// It had all the time that was left.
    is_last: bool,
}

struct Queue<'a, Job> {
    waiting: Vec<(Job, Duration)>,
    options: &'a SolveOptions,
    has_begun: bool,
    has_stopped: bool,
}

impl<'a, Job> Queue<'a, Job> {
    fn new(jobs: Vec<Job>, time: Duration, options: &'a SolveOptions) -> Self {
        Self {
            waiting: jobs.into_iter().map(|job| (job, time)).collect(),
            options,
            has_begun: false,
            has_stopped: false,
        }
    }

    /// The first of those with the shortest turn.
    fn take(&mut self, work: &impl Work<Job = Job>) -> Option<(Job, Turn, SolveOptions)> {
        let is_late = self.options.budget.deadline.is_some_and(|deadline| Instant::now() >= deadline);
        if self.has_stopped || std::mem::replace(&mut self.has_begun, true) && is_late {
            return None;
        }
        let shortest = (0..self.waiting.len()).min_by_key(|index| self.waiting[*index].1)?;
        let (job, time) = self.waiting.remove(shortest);
        let budget = match self.waiting.is_empty() && !work.is_divisible(&job) {
            true => self.options.budget,
            false => self.options.budget.ending_within(time),
        };
        let is_last = budget.deadline == self.options.budget.deadline;
        Some((job, Turn { time, is_last }, SolveOptions { budget, ..self.options.clone() }))
    }

    fn follow(&mut self, next: Next<Job>, turn: Turn) {
        match next {
            Next::Add(jobs) => self.waiting.extend(jobs.into_iter().map(|job| (job, turn.time))),
            Next::Again(_) if turn.is_last => {}
            Next::Again(job) => self.waiting.push((job, turn.time * GROWTH)),
            Next::Stop => self.has_stopped = true,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// A job is how many turns it needs. One of none stops all.
    #[derive(Default)]
    struct Counting(Vec<u32>);

    impl Work for Counting {
        type Job = u32;
        type Answer = bool;

        fn first_turn(&self) -> Duration {
            Duration::from_secs(1000)
        }

        fn run(&self, job: &u32, options: &SolveOptions) -> bool {
            options
                .budget
                .deadline
                .is_none_or(|end| end > Instant::now() + Duration::from_secs(900) * GROWTH.pow(*job) / GROWTH)
        }

        fn record(&mut self, job: u32, is_done: Result<bool, Ending>) -> Next<u32> {
            self.0.push(job);
            match (job, is_done) {
                (0, _) => Next::Stop,
                (_, Ok(true)) => Next::Add(Vec::new()),
                _ => Next::Again(job),
            }
        }
    }

    #[test]
    fn short_turns_come_first_and_the_last_job_gets_all_the_time() {
        for (jobs, order) in [(vec![9, 2, 1], vec![9, 2, 1, 9, 2, 9]), (vec![2, 0, 1], vec![2, 0])] {
            let mut work = Counting::default();
            one_by_one(&mut work, jobs, &SolveOptions::default());
            assert_eq!(work.0, order);
        }
    }
}
