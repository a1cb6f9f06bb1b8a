//! `ipsmp batch`: many tasks on one machine.

mod discovery;
mod journal;
mod results;

use std::num::NonZeroUsize;
use std::path::Path;
use std::sync::{Mutex, mpsc};
use std::thread;
use std::time::Duration;

use discovery::Job;
use ipsmp::Error;
use journal::{Answer, Journal};
use results::{Row, Summary};

use crate::arguments::BatchArguments;
use crate::outputs::{self, Output};
use crate::status::Status;
use crate::terminal;

/// SV-COMP's. Without a limit, one hard task would hold up all others.
const DEFAULT_TIMEOUT: Duration = Duration::from_secs(900);

pub fn run(arguments: &BatchArguments) -> Result<Status, Error> {
    let found = discovery::discover(&arguments.paths, &arguments.reading)?;
    let csv = arguments.csv.as_ref().map(|path| Output::new("--csv", path)).transpose()?;
    let json = arguments.json.as_ref().map(|path| Output::new("--json", path)).transpose()?;
    let journal_output = Output::new("--journal", &arguments.journal)?;
    let outputs: Vec<_> = csv.iter().chain(&json).chain([&journal_output]).collect();
    outputs::check_apart(&outputs, &found.files)?;

    let options = arguments.solving.options().timeout(arguments.solving.limits.timeout.unwrap_or(DEFAULT_TIMEOUT));
    let mut journal = Journal::open(&arguments.journal, &options)?;
    // After the journal has seen the options, so that a batch can resume with another --parallel.
    let options = options.jobs(jobs_for_each(arguments));
    let mut answers = vec![None; found.jobs.len()];
    if !arguments.rerun {
        let known = Vec::from_iter(found.jobs.iter().enumerate().filter(|(_, job)| journal.may_answer(job)));
        let look_up = |job: &Job| journal.answer(job, &options);
        in_parallel(&known, arguments.parallel, look_up, |index, answer| {
            answers[index] = answer;
            Ok(())
        })?;
        tell_of_journal(&found.jobs, &answers, &journal, &arguments.journal);
    }
    let missing = Vec::from_iter(found.jobs.iter().enumerate().filter(|(index, _)| answers[*index].is_none()));
    let solve = |job: &Job| Answer::find(job, &options);
    in_parallel(&missing, arguments.parallel, solve, |index, answer| {
        journal.record(&found.jobs[index], answers[index].insert(answer))
    })?;

    let answers: Vec<_> = answers.into_iter().flatten().collect();
    let rows: Vec<_> = found.jobs.iter().zip(&answers).map(|(job, answer)| Row::new(job, answer)).collect();
    let summary = Summary::new(&rows);
    terminal::print(results::text(&rows, &summary).as_bytes())?;
    let sources: Vec<_> = answers.iter().flat_map(Answer::sources).collect();
    outputs::check_apart(&outputs, &sources)?;
    csv.map(|output| output.write(&results::csv(&rows))).transpose()?;
    json.map(|output| output.write(results::json(&rows, &summary).as_bytes())).transpose()?;
    Ok(results::status(&rows).with_warnings(rows.iter().map(Row::warnings_of_proof).sum(), arguments.warnings))
}

fn jobs_for_each(arguments: &BatchArguments) -> NonZeroUsize {
    let cores = thread::available_parallelism().map_or(1, NonZeroUsize::get);
    arguments.solving.jobs.or(NonZeroUsize::new(cores / arguments.parallel)).unwrap_or(NonZeroUsize::MIN)
}

fn tell_of_journal(jobs: &[Job], answers: &[Option<Answer>], journal: &Journal, path: &Path) {
    let (all, path) = (jobs.len(), path.display());
    if let reused @ 1.. = answers.iter().flatten().count() {
        terminal::show(&format!("{reused} of {all} results come from {path}; --rerun ignores them\n"));
    }
    let is_outdated = |(job, answer): &(&Job, &Option<Answer>)| answer.is_none() && journal.is_outdated(job);
    if let outdated @ 1.. = jobs.iter().zip(answers).filter(is_outdated).count() {
        terminal::show(&format!(
            "{outdated} of {all} tasks have a result of another build of ipsmp in {path}; it is kept, and they are solved anew\n"
        ));
    }
}

/// Hands each result to `on_done` as it comes, with the index of its job.
fn in_parallel<T: Send>(
    jobs: &[(usize, &Job)],
    parallel: NonZeroUsize,
    work: impl Fn(&Job) -> T + Sync,
    mut on_done: impl FnMut(usize, T) -> Result<(), Error>,
) -> Result<(), Error> {
    let bar = terminal::progress_line("[{bar:30}] {pos}/{len} {elapsed:>3} {wide_msg}");
    bar.set_length(jobs.len() as u64);
    let queue = Mutex::new(jobs.iter().copied());
    let next = || queue.lock().ok()?.next();
    let finished = thread::scope(|scope| {
        let (sender, receiver) = mpsc::channel();
        for sender in std::iter::repeat_n(sender, parallel.get().min(jobs.len())) {
            let (next, bar, work) = (&next, &bar, &work);
            scope.spawn(move || {
                while let Some((index, job)) = next() {
                    bar.set_message(terminal::one_line(&job.name));
                    if sender.send((index, work(job))).is_err() {
                        break;
                    }
                }
            });
        }
        for (index, result) in receiver {
            on_done(index, result)?;
            bar.inc(1);
        }
        Ok(())
    });
    bar.finish_and_clear();
    finished
}
