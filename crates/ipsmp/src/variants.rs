//! A build may compile one file in several ways. Each way gets a run: the first of every file, then the second, and so on.
//! But if each way belongs to targets of its own, and those are checked one by one, the ways are files of one run.

use std::collections::BTreeMap;
use std::time::Instant;

use ipsmp_ir::{Commands, Warning};
use ipsmp_llvm::InputFile;
use ipsmp_report::{Outcome, Verdict, assemble, warning_text};

use crate::error::{Error, ErrorKind};
use crate::options::Options;
use crate::problem::Problem;

type Run<'r> = &'r mut dyn FnMut(&Problem, &Options) -> Result<Outcome, Error>;

/// The first answer that is not `safe` speaks for all.
pub(crate) fn verify(problem: &Problem, options: &Options, run: Run) -> Result<Outcome, Error> {
    let varying: Vec<_> = problem.load.files.iter().filter(|file| !file.variants.is_empty()).collect();
    let Some(later_runs) = varying.iter().map(|file| file.variants.len()).max() else { return run(problem, options) };
    let is_build_alone = problem.load.files.iter().all(|it| it.directory.is_some() || it.is_stub);
    let goes_by_targets = problem.target.is_some() || problem.may_be_library() && is_build_alone;
    if goes_by_targets && varying.iter().all(|it| has_own_targets(it)) {
        let (mut apart, all) = (problem.clone(), problem.load.files.iter().flat_map(ways));
        apart.load.files = all.map(|it| InputFile { variants: Vec::new(), ..it.clone() }).collect();
        return run(&apart, options);
    }
    let start = Instant::now();
    let mut whole = run(&variant(problem, 0), options)?;
    // Each run would fill the holes in its own way.
    if whole.verdict != Verdict::Safe {
        whole.warnings.extend(left_out(problem));
        return Ok(whole);
    }
    for index in 1..=later_runs {
        let timeout = options.timeout.map(|timeout| timeout.saturating_sub(start.elapsed()));
        let mut outcome = match run(&variant(problem, index), &Options { timeout, ..options.clone() }) {
            Err(error) if error.kind() == ErrorKind::Input => assemble::unknown(error.to_string(), whole.integers),
            result => result?,
        };
        if outcome.verdict == Verdict::Safe {
            assemble::add_context(&mut whole, &outcome);
            continue;
        }
        for file in &varying {
            let commands = vec![chosen(file, index).command.clone()];
            assemble::warn(&mut outcome, &[Warning::OfOneCommand(Commands { commands, ..listing(file) })]);
        }
        assemble::add_context(&mut outcome, &whole);
        whole = outcome;
        break;
    }
    if whole.verdict == Verdict::Safe && varying.len() > 1 {
        assemble::warn(&mut whole, &[Warning::CommandsInOrder(varying.iter().map(|file| listing(file)).collect())]);
    }
    whole.seconds = assemble::seconds(start.elapsed());
    Ok(whole)
}

/// The warnings for a run that reads each file by its first command.
pub(crate) fn left_out(problem: &Problem) -> Vec<String> {
    let varying = problem.load.files.iter().filter(|file| !file.variants.is_empty());
    varying.map(|file| warning_text(&Warning::OnlyFirstCommand(listing(file)))).collect()
}

fn variant(problem: &Problem, index: usize) -> Problem {
    let mut problem = problem.clone();
    // It would be that of one variant alone.
    problem.load.wants_fingerprint = false;
    for file in &mut problem.load.files {
        let targets = ways(file).flat_map(|it| &it.targets).cloned().collect();
        *file = InputFile { variants: Vec::new(), targets, ..chosen(file, index).clone() };
    }
    problem
}

fn ways(file: &InputFile) -> impl Iterator<Item = &InputFile> {
    [file].into_iter().chain(&file.variants)
}

fn has_own_targets(file: &InputFile) -> bool {
    let mut owners = BTreeMap::new();
    let mut is_own = |index: usize, name| *owners.entry(name).or_insert(index) == index;
    ways(file).enumerate().all(|(index, way)| !way.targets.is_empty() && way.targets.iter().all(|it| is_own(index, it)))
}

/// A file with fewer commands keeps its last.
fn chosen(file: &InputFile, index: usize) -> &InputFile {
    file.variants.iter().take(index).next_back().unwrap_or(file)
}

fn listing(file: &InputFile) -> Commands {
    let commands = ways(file).map(|variant| variant.command.clone());
    Commands { file: file.path.display().to_string(), commands: commands.collect() }
}
