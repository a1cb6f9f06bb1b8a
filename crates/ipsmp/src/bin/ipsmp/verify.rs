//! `ipsmp verify`.

use std::path::{Component, Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use ipsmp::{Artifact, Baseline, Error, Options, Outcome, Problem, Progress};
use signal_hook::consts::SIGINT;

use crate::arguments::{Format, VerifyArguments};
use crate::outputs::{self, Output};
use crate::status::{Status, bad_input};
use crate::{inputs, samples, terminal};

pub fn run(arguments: &VerifyArguments) -> Result<Status, Error> {
    let mut selection = inputs::select(&arguments.inputs)?;
    selection.problem = arguments.target.iter().fold(selection.problem, Problem::target);
    selection.problem = if arguments.library { selection.problem.library() } else { selection.problem };
    selection.files.extend(arguments.baseline.clone());
    let baseline = arguments.baseline.as_deref().map(read_baseline).transpose()?;
    if let Some(folder) = &arguments.emit_drivers {
        let refuse = |error| bad_input(format!("cannot write --emit-drivers {}: {error}", folder.display()));
        std::fs::create_dir_all(folder).map_err(refuse)?;
    }
    let artifacts = artifact_outputs(arguments)?;
    let report = arguments.emit_report.as_ref().map(|path| Output::new("--emit-report", path)).transpose()?;
    let outputs: Vec<_> = artifacts.iter().map(|(_, output)| output).chain(&report).collect();
    outputs::check_apart(&outputs, &selection.files)?;

    let options = artifacts.iter().map(|(artifact, _)| *artifact).fold(arguments.solving.options(), Options::artifact);
    let samples = samples::files(&arguments.samples)?;
    outputs::check_apart(&outputs, &samples)?;
    let options = samples.iter().try_fold(options, |options, path| samples::read(path).map(|it| options.sample(it)))?;
    let options = if arguments.keep_going || baseline.is_some() { options.keep_going() } else { options };
    let options =
        arguments.strongest.iter().fold(arguments.weakest.iter().fold(options, Options::weakest), Options::strongest);
    let folder = arguments.emit_solution.as_deref().filter(|path| path.is_dir());
    let options = if folder.is_some() { options.artifact(Artifact::Solution) } else { options };
    let is_interrupted = catch_interruption();
    let mut outcome = solve(&selection.problem, &options.interrupted_by(is_interrupted.clone()), &outputs)?;
    baseline.iter().for_each(|baseline| outcome.compare_with(baseline));
    // An earlier run's files are worth more than half an answer.
    if is_interrupted.load(Ordering::Relaxed) {
        terminal::print(printed(&outcome, arguments.format).as_bytes())?;
        // A shell stops its loop only for a command that died of the signal.
        _ = signal_hook::low_level::emulate_default_handler(SIGINT);
    }
    if folder.is_none() && outcome.solution_files().count() > 1 {
        outcome.warnings.push(
            "there is no solution: the holes are in several files, so --emit-solution needs a folder that exists"
                .to_owned(),
        );
    }
    if arguments.emit_drivers.is_some() && outcome.functions.is_empty() {
        outcome.warnings.push("there are no drivers: the files are one program, and --library is not given".to_owned());
    }
    outcome.warnings.extend(selection.warnings);

    // Files come first, so that they are there for whoever reads the verdict. It is printed even if one fails.
    let files = artifacts.iter().filter_map(|(artifact, output)| Some(output.write(outcome.artifact(*artifact)?)));
    let mut written: Vec<_> =
        files.chain(report.iter().map(|output| output.write(outcome.to_html().as_bytes()))).collect();
    let inputs = [&outcome.sources[..], &selection.files].concat();
    written.extend(
        folder.map(|folder| write_into(("--emit-solution", folder), outcome.solution_files(), &outputs, &inputs)),
    );
    let drivers = outcome.driver_files().map(|(name, text)| (name, text.as_bytes()));
    written.extend(
        arguments
            .emit_drivers
            .as_ref()
            .map(|folder| write_into(("--emit-drivers", folder), drivers, &outputs, &inputs)),
    );
    written.push(terminal::print(printed(&outcome, arguments.format).as_bytes()));
    if arguments.stats {
        terminal::show(&statistics(&outcome));
    }
    written.into_iter().collect::<Result<(), _>>()?;
    Ok(Status::of_verdict(outcome.verdict_on_news()).with_warnings(outcome.warnings.len(), arguments.warnings))
}

fn read_baseline(path: &Path) -> Result<Baseline, Error> {
    let refuse = |cause: &dyn std::fmt::Display| {
        bad_input(format!("cannot use the baseline {}: {cause}", path.display()))
            .with_help("`--format json` writes one")
    };
    let bytes = std::fs::read(path).map_err(|error| refuse(&error))?;
    Baseline::from_json(&bytes).map_err(|cause| refuse(&cause))
}

/// The first Ctrl-C sets the flag, and a second one ends the program at once.
fn catch_interruption() -> Arc<AtomicBool> {
    let flag = Arc::<AtomicBool>::default();
    let registered = signal_hook::flag::register_conditional_default(SIGINT, flag.clone())
        .and_then(|_| signal_hook::flag::register(SIGINT, flag.clone()));
    registered.expect("SIGINT may have a handler");
    flag
}

fn printed(outcome: &Outcome, format: Format) -> String {
    match format {
        Format::Text => outcome.to_text(terminal::output_has_colour()),
        Format::Json => outcome.to_json(),
        Format::Sarif => outcome.to_sarif(),
        Format::Markdown => outcome.to_markdown(),
    }
}

/// Each file keeps its path, as far as that leads down.
fn write_into<'a>(
    (option, folder): (&'static str, &Path),
    named: impl Iterator<Item = (&'a str, &'a [u8])>,
    others: &[&Output],
    inputs: &[PathBuf],
) -> Result<(), Error> {
    let mut files = Vec::new();
    for (name, contents) in named {
        let below = Path::new(name).components().filter(|part| matches!(part, Component::Normal(_)));
        let path = folder.join(below.collect::<PathBuf>());
        // `Output` names the cause of any failure.
        let _ = path.parent().map(std::fs::create_dir_all);
        files.push((Output::new(option, &path)?, contents));
    }
    let all: Vec<_> = files.iter().map(|(output, _)| output).chain(others.iter().copied()).collect();
    outputs::check_apart(&all, inputs)?;
    files.iter().try_for_each(|(output, contents)| output.write(contents))
}

fn artifact_outputs(arguments: &VerifyArguments) -> Result<Vec<(Artifact, Output)>, Error> {
    let requests = [
        (Artifact::Solution, "--emit-solution", &arguments.emit_solution),
        (Artifact::Harness, "--emit-harness", &arguments.emit_harness),
        (Artifact::Input, "--emit-input", &arguments.emit_input),
        (Artifact::Certificate, "--emit-certificate", &arguments.emit_certificate),
        (Artifact::Witness, "--emit-witness", &arguments.emit_witness),
    ];
    let requests = requests.into_iter().filter_map(|(artifact, option, path)| Some((artifact, option, path.as_ref()?)));
    let requests = requests.filter(|(artifact, _, path)| *artifact != Artifact::Solution || !path.is_dir());
    requests.map(|(artifact, option, path)| Ok((artifact, Output::new(option, path)?))).collect()
}

fn solve(problem: &Problem, options: &Options, outputs: &[&Output]) -> Result<Outcome, Error> {
    let line = terminal::progress_line("{spinner} {elapsed:>3} {wide_msg}");
    let outcome = ipsmp::verify_with_progress(problem, options, |progress| {
        // Only the compiler knows the headers. Refuse now, and not after a long search.
        if let Err(error) = outputs::check_apart(outputs, &progress.sources) {
            line.finish_and_clear();
            terminal::show_error(&error);
            std::process::exit(Status::BadInput as i32);
        }
        line.set_message(progress_text(progress));
    });
    line.finish_and_clear();
    let outcome = outcome?;
    outputs::check_apart(outputs, &outcome.sources)?;
    Ok(outcome)
}

fn progress_text(Progress { phase, engines, tally, .. }: &Progress) -> String {
    let tally = tally.map(|it| format!("{} proved, {} violated, {} open; ", it.proved, it.violated, it.open));
    let engines = if engines.is_empty() { String::new() } else { format!(": {}", engines.join(", ")) };
    format!("{}{phase}{engines}", tally.unwrap_or_default())
}

fn statistics(outcome: &Outcome) -> String {
    let rows =
        outcome.phases.iter().map(|phase| (phase.name.as_str(), phase.seconds)).chain([("total", outcome.seconds)]);
    let width = rows.clone().map(|(name, _)| name.len()).max().unwrap_or(0);
    rows.map(|(name, seconds)| format!("{name:width$} {seconds:9.3} s\n")).collect()
}
