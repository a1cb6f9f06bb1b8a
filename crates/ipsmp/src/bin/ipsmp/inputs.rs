//! From the input options to a problem.

use std::fs;
use std::path::{Path, PathBuf};

use ipsmp::{Allocation, DataModel, Error, ExternCalls, Integers, Problem, Property, Specification, Task};

use crate::arguments::{self, Inputs, Reading};
use crate::status::bad_input;

const WRITING_DATABASE: &str = "for a Makefile, `make clean` and then `bear -- make` write it; CMake does so with \
    -DCMAKE_EXPORT_COMPILE_COMMANDS=ON; or name the source files in place of `-p`";

pub struct Selection {
    pub problem: Problem,
    /// Every file that is known to be read before anything is compiled.
    pub files: Vec<PathBuf>,
    pub warnings: Vec<String>,
}

pub fn select(inputs: &Inputs) -> Result<Selection, Error> {
    let reading = &inputs.reading;
    let specification = reading.property.as_ref().map(Specification::read).transpose()?;
    let mut files: Vec<_> = inputs.files.iter().chain(&reading.property).cloned().collect();
    let mut warnings = Vec::new();
    let problem = match (inputs.files.as_slice(), &inputs.compile_commands) {
        ([file], None) if is_task_file(file) => {
            let task = choose_task(file, specification.as_ref(), &mut warnings)?;
            files.push(task.property_file.clone());
            configure_task(task, reading)?
        }
        ([folder], None) if Problem::is_proof(folder) => {
            files.push(folder.join("Makefile"));
            configure(Problem::from_proof(folder)?, specification, reading)?
        }
        (named, _) if named.iter().any(|file| is_task_file(file) || has_extension(file, &["set"])) => {
            let help = "`ipsmp batch` runs many tasks, and reads .set files";
            return Err(bad_input("give either source files or a single task file").with_help(help));
        }
        (named, Some(database)) => {
            files.extend([database.clone(), database.join("compile_commands.json")]);
            configure(from_database(database, named)?, specification, reading)?
        }
        (named, None) => configure(Problem::new(named), specification, reading)?,
    };
    files.extend(problem.files().map(Path::to_owned));
    Ok(Selection { problem, files, warnings })
}

pub fn is_task_file(path: &Path) -> bool {
    has_extension(path, &["yml", "yaml"])
}

pub fn has_extension(path: &Path, extensions: &[&str]) -> bool {
    path.extension().is_some_and(|own| extensions.iter().any(|extension| own.eq_ignore_ascii_case(extension)))
}

pub fn configure_task(task: Task, reading: &Reading) -> Result<Problem, Error> {
    match (task.data_model, data_model(reading)) {
        (Some(stated), Some(asked)) if stated != asked => Err(bad_input("--data-model contradicts the task file")),
        // Most tasks are for ILP32, so our default could silently give the wrong verdict.
        (None, None) => {
            Err(bad_input("the task file has no data_model among its options")
                .with_help("add it, or give --data-model"))
        }
        _ => configure(task.problem, Some(task.specification), reading),
    }
}

pub fn configure(
    mut problem: Problem,
    specification: Option<Specification>,
    reading: &Reading,
) -> Result<Problem, Error> {
    if let Some((specification, entry)) = specification.as_ref().zip(reading.entry.as_ref())
        && specification.entry != *entry
    {
        return Err(bad_input(format!("--entry is {entry}, but the property file starts at {}", specification.entry)));
    }
    problem = specification.into_iter().fold(problem, Problem::specification);
    problem = reading.entry.iter().fold(problem, Problem::entry);
    problem = reading.stubs.iter().fold(problem, Problem::stubs);
    problem = reading.remove_body.iter().fold(problem, Problem::remove_body);
    if reading.ignore_loop_contracts {
        problem = problem.ignore_loop_contracts();
    }
    problem = reading.check.iter().fold(problem, Problem::check);
    problem = reading.no_check.iter().fold(problem, Problem::no_check);
    if reading.has_run_time_errors {
        problem = problem.run_time_errors();
    }
    problem = match reading.allocation {
        Some(arguments::Allocation::MayFail) => problem.allocation(Allocation::MayFail),
        Some(arguments::Allocation::Succeeds) => problem.allocation(Allocation::Succeeds),
        None => problem,
    };
    problem = reading.include.iter().fold(problem, Problem::include);
    problem = reading.define.iter().fold(problem, Problem::define);
    problem = reading.clang_arg.iter().fold(problem, Problem::clang_argument);
    problem = data_model(reading).into_iter().fold(problem, Problem::data_model);
    let integers = match reading.integers {
        arguments::Integers::Machine => Integers::Machine,
        arguments::Integers::Math => Integers::Math,
    };
    let extern_calls = match reading.extern_calls {
        arguments::ExternCalls::Havoc => ExternCalls::Havoc,
        arguments::ExternCalls::Pure => ExternCalls::Pure,
    };
    Ok(problem.integers(integers).extern_calls(extern_calls))
}

fn data_model(reading: &Reading) -> Option<DataModel> {
    reading.data_model.map(|model| match model {
        arguments::DataModel::Lp64 => DataModel::Lp64,
        arguments::DataModel::Ilp32 => DataModel::Ilp32,
    })
}

fn choose_task(file: &Path, wanted: Option<&Specification>, warnings: &mut Vec<String>) -> Result<Task, Error> {
    let mut tasks = Task::read(file)?;
    tasks.retain(|task| wanted.is_none_or(|wanted| task.specification == *wanted));
    tasks.sort_by_key(|task| match task.specification.property {
        Property::UnreachCall(_) => 0,
        Property::NoOverflow => 1,
        _ => 2,
    });
    let name = file.display();
    match (tasks.as_slice(), wanted) {
        ([], Some(_)) => {
            return Err(bad_input(format!("the task {name} does not list the property that --property gives")));
        }
        ([], None) => {
            let error = bad_input(format!("the task {name} lists no supported property"));
            return Err(error.with_help("ipsmp checks unreach-call, no-overflow, valid-memsafety, valid-memcleanup, no-data-race and termination"));
        }
        ([first, _, ..], None) => warnings.push(format!(
            "the task lists several properties, and only {} was checked; choose with --property",
            first.property_file.display()
        )),
        _ => {}
    }
    Ok(tasks.swap_remove(0))
}

/// Named files that the database lists select their entries. Any others are linked in as well.
fn from_database(database: &Path, named: &[PathBuf]) -> Result<Problem, Error> {
    let resolved = |path: &Path| fs::canonicalize(path).unwrap_or_else(|_| path.to_owned());
    let is_missing = !database.is_file() && !database.join("compile_commands.json").exists();
    let problem = Problem::from_compile_commands(database)
        .map_err(|error| if is_missing { error.with_help(WRITING_DATABASE) } else { error })?;
    let listed: Vec<_> = problem.files().map(resolved).collect();
    let (selected, added): (Vec<_>, Vec<_>) = named.iter().partition(|file| listed.contains(&resolved(file)));
    let selected: Vec<_> = selected.into_iter().map(|file| resolved(file)).collect();
    let problem =
        if selected.is_empty() { problem } else { problem.retain_files(|file| selected.contains(&resolved(file))) };
    Ok(added.into_iter().fold(problem, Problem::file))
}
