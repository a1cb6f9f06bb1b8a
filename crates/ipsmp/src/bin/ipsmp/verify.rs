//! `ipsmp verify`.

use std::path::{Component, Path, PathBuf};

use ipsmp::{Artifact, Error, Options, Outcome, Problem};

use crate::arguments::{Format, VerifyArguments};
use crate::outputs::{self, Output};
use crate::status::Status;
use crate::{inputs, terminal};

pub fn run(arguments: &VerifyArguments) -> Result<Status, Error> {
    let selection = inputs::select(&arguments.inputs)?;
    let artifacts = artifact_outputs(arguments)?;
    let report = arguments.emit_report.as_ref().map(|path| Output::new("--emit-report", path)).transpose()?;
    let outputs: Vec<_> = artifacts.iter().map(|(_, output)| output).chain(&report).collect();
    outputs::check_apart(&outputs, &selection.files)?;

    let options = artifacts.iter().map(|(artifact, _)| *artifact).fold(arguments.solving.options(), Options::artifact);
    let options = if arguments.keep_going { options.keep_going() } else { options };
    let options =
        arguments.strongest.iter().fold(arguments.weakest.iter().fold(options, Options::weakest), Options::strongest);
    let folder = arguments.emit_solution.as_deref().filter(|path| path.is_dir());
    let options = if folder.is_some() { options.artifact(Artifact::Solution) } else { options };
    let mut outcome = solve(&selection.problem, &options, &outputs)?;
    if folder.is_none() && outcome.solution_files().count() > 1 {
        outcome.warnings.push(
            "there is no solution: the holes are in several files, so --emit-solution needs a folder that exists"
                .to_owned(),
        );
    }
    outcome.warnings.extend(selection.warnings);

    // Files come first, so that they are there for whoever reads the verdict. It is printed even if one fails.
    let files = artifacts.iter().filter_map(|(artifact, output)| Some(output.write(outcome.artifact(*artifact)?)));
    let mut written: Vec<_> =
        files.chain(report.iter().map(|output| output.write(outcome.to_html().as_bytes()))).collect();
    written.extend(folder.map(|folder| write_solutions(folder, &outcome, &outputs)));
    let text = match arguments.format {
        Format::Text => outcome.to_text(terminal::output_has_colour()),
        Format::Json => outcome.to_json(),
        Format::Sarif => outcome.to_sarif(),
    };
    written.push(terminal::print(text.as_bytes()));
    if arguments.stats {
        terminal::show(&statistics(&outcome));
    }
    written.into_iter().collect::<Result<(), _>>()?;
    Ok(Status::of_verdict(outcome.verdict).with_warnings(outcome.warnings.len(), arguments.warnings))
}

/// Each file keeps its path, as far as that leads down.
fn write_solutions(folder: &Path, outcome: &Outcome, others: &[&Output]) -> Result<(), Error> {
    let mut files = Vec::new();
    for (name, contents) in outcome.solution_files() {
        let below = Path::new(name).components().filter(|part| matches!(part, Component::Normal(_)));
        let path = folder.join(below.collect::<PathBuf>());
        // `Output` names the cause of any failure.
        let _ = path.parent().map(std::fs::create_dir_all);
        files.push((Output::new("--emit-solution", &path)?, contents));
    }
    let all: Vec<_> = files.iter().map(|(output, _)| output).chain(others.iter().copied()).collect();
    outputs::check_apart(&all, &outcome.sources)?;
    files.iter().try_for_each(|(output, contents)| output.write(contents))
}

fn artifact_outputs(arguments: &VerifyArguments) -> Result<Vec<(Artifact, Output)>, Error> {
    let requests = [
        (Artifact::Solution, "--emit-solution", &arguments.emit_solution),
        (Artifact::Harness, "--emit-harness", &arguments.emit_harness),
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
        let engines =
            if progress.engines.is_empty() { String::new() } else { format!(": {}", progress.engines.join(", ")) };
        line.set_message(format!("{}{engines}", progress.phase));
    });
    line.finish_and_clear();
    let outcome = outcome?;
    outputs::check_apart(outputs, &outcome.sources)?;
    Ok(outcome)
}

fn statistics(outcome: &Outcome) -> String {
    let rows =
        outcome.phases.iter().map(|phase| (phase.name.as_str(), phase.seconds)).chain([("total", outcome.seconds)]);
    let width = rows.clone().map(|(name, _)| name.len()).max().unwrap_or(0);
    rows.map(|(name, seconds)| format!("{name:width$} {seconds:9.3} s\n")).collect()
}
