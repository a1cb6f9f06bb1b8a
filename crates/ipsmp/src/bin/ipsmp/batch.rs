//! `ipsmp batch`: many tasks on one machine.

mod discovery;
mod journal;
mod results;

use std::num::NonZeroUsize;
use std::sync::{Mutex, mpsc};
use std::thread;
use std::time::Duration;

use discovery::Job;
use ipsmp::{Error, Options};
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
    let mut answers: Vec<_> = found.jobs.iter().map(|job| journal.answer(job).filter(|_| !arguments.rerun)).collect();
    let reused = answers.iter().flatten().count();
    if reused > 0 {
        let journal = arguments.journal.display();
        terminal::show(&format!("{reused} of {} results come from {journal}; --rerun ignores them\n", answers.len()));
    }
    let doubtful = answers.iter().flatten().filter(|answer| answer.is_doubtful()).count();
    if doubtful > 0 {
        terminal::show(&format!("{doubtful} of them are verdicts of an earlier release, which gave some wrong ones\n"));
    }
    // After the journal has seen the options, so that a batch can resume with another --parallel.
    let options = options.jobs(jobs_for_each(arguments));
    run_missing(&found.jobs, &mut answers, &options, arguments.parallel, &mut journal)?;

    let answers: Vec<_> = answers.into_iter().flatten().collect();
    let rows: Vec<_> = found.jobs.iter().zip(&answers).map(|(job, answer)| Row::new(job, answer)).collect();
    let summary = Summary::new(&rows);
    terminal::print(results::text(&rows, &summary).as_bytes())?;
    let sources: Vec<_> = answers.iter().flat_map(Answer::sources).collect();
    outputs::check_apart(&outputs, &sources)?;
    csv.map(|output| output.write(&results::csv(&rows))).transpose()?;
    json.map(|output| output.write(results::json(&rows, &summary).as_bytes())).transpose()?;
    Ok(results::status(&rows))
}

fn jobs_for_each(arguments: &BatchArguments) -> NonZeroUsize {
    let cores = thread::available_parallelism().map_or(1, NonZeroUsize::get);
    arguments.solving.jobs.or(NonZeroUsize::new(cores / arguments.parallel)).unwrap_or(NonZeroUsize::MIN)
}

/// Fills the gaps in `answers`, and puts each new answer in the journal as it comes.
fn run_missing(
    jobs: &[Job],
    answers: &mut [Option<Answer>],
    options: &Options,
    parallel: NonZeroUsize,
    journal: &mut Journal,
) -> Result<(), Error> {
    let missing: Vec<_> = (0..jobs.len()).filter(|index| answers[*index].is_none()).collect();
    let bar = terminal::progress_line("[{bar:30}] {pos}/{len} {elapsed:>3} {wide_msg}");
    bar.set_length(jobs.len() as u64);
    bar.set_position((jobs.len() - missing.len()) as u64);
    let queue = Mutex::new(missing.iter().copied());
    let next = || queue.lock().ok()?.next();
    let finished = thread::scope(|scope| {
        let (sender, receiver) = mpsc::channel();
        for sender in std::iter::repeat_n(sender, parallel.get().min(missing.len())) {
            let (next, bar) = (&next, &bar);
            scope.spawn(move || {
                while let Some(index) = next() {
                    bar.set_message(terminal::one_line(&jobs[index].name));
                    if sender.send((index, Answer::find(&jobs[index], options))).is_err() {
                        break;
                    }
                }
            });
        }
        for (index, answer) in receiver {
            journal.record(&jobs[index], &answer)?;
            answers[index] = Some(answer);
            bar.inc(1);
        }
        Ok(())
    });
    bar.finish_and_clear();
    finished
}
