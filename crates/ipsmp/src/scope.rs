//! Whether the files are one program, or libraries and programs that are each checked by themselves.

use ipsmp_ir::InputError;
use ipsmp_llvm::{Project, Target};
use ipsmp_report::enumeration;

use crate::problem::{Problem, Start};

pub(crate) enum Scope {
    AllFiles,
    Program(Target),
    Targets(Vec<Target>),
}

pub(crate) fn of(project: &Project, problem: &Problem) -> Result<Scope, InputError> {
    let (files, programs) = (&problem.load.files, project.program_count());
    let is_build = files.iter().any(|it| it.directory.is_some()) && problem.load.proof.is_none();
    let has_names = files.iter().any(|it| !it.targets.is_empty());
    let is_one_program = programs == 1 && !has_names || programs > 0 && !is_build;
    let is_plain = !problem.may_be_library() || problem.start == Start::Unsaid && is_one_program;
    if problem.target.is_none() && is_plain && !(is_build && programs > 1) {
        return Ok(Scope::AllFiles);
    }
    let mut targets = project.targets();
    if let Some(name) = &problem.target {
        let names = Vec::from_iter(targets.iter().map(|it| format!("`{}`", it.name)));
        let missing = || {
            InputError::new(format!("there is no target `{name}`"))
                .with_help(format!("there is {}", enumeration(&names)))
        };
        // Meson calls a library by its file, as in `libname.so.0`.
        let is_of_file = |it: &Target| it.name.starts_with(&format!("lib{name}."));
        let found = targets.iter().position(|it| it.name == *name).or_else(|| targets.iter().position(is_of_file));
        let mut target = targets.swap_remove(found.ok_or_else(missing)?);
        let is_library = problem.start == Start::Library || problem.may_be_library() && !target.is_program;
        target.is_program = !is_library;
        return if is_library { libraries(project, vec![target]) } else { Ok(Scope::Program(target)) };
    }
    let mut harnesses = targets.iter().filter(|it| it.is_harness);
    match (problem.start, harnesses.next(), harnesses.next()) {
        (Start::Library, ..) if !is_build || targets.iter().all(|it| it.is_program) => {
            libraries(project, vec![project.as_one_library()])
        }
        (Start::Library, ..) => libraries(project, targets.into_iter().filter(|it| !it.is_program).collect()),
        (_, Some(_), None) if programs > 1 => {
            Ok(Scope::Program(targets.swap_remove(targets.iter().position(|it| it.is_harness).expect("it is there"))))
        }
        (_, Some(_), _) => Ok(Scope::AllFiles),
        _ if is_plain || programs == 1 && targets.iter().filter(|it| it.is_named || it.is_program).count() == 1 => {
            Ok(Scope::AllFiles)
        }
        _ => {
            targets.retain(|it| it.is_program || !project.exported(it).is_empty());
            let is_modular = matches!(&targets[..], [only] if project.is_covered_by_contracts(only));
            let has_failed = !is_build && !project.failures.is_empty();
            match targets.is_empty() || is_modular || has_failed || project.has_templates() {
                true => Ok(Scope::AllFiles),
                false => Ok(Scope::Targets(without_repeats(targets))),
            }
        }
    }
}

fn libraries(project: &Project, targets: Vec<Target>) -> Result<Scope, InputError> {
    if let Some((_, error)) = project.failures.iter().find(|it| it.0.directory.is_none()) {
        return Err(error.clone());
    }
    if project.has_templates() {
        return Err(InputError::new("a library with templates needs a harness")
            .with_help("give it a `main`, or name one with --entry"));
    }
    match targets.iter().all(|it| project.exported(it).is_empty()) {
        true => Err(InputError::new("the files export no function other than `main`")),
        false => Ok(Scope::Targets(without_repeats(targets))),
    }
}

/// A build often makes a static and a shared library of the same files.
fn without_repeats(targets: Vec<Target>) -> Vec<Target> {
    let is_first = |index: &usize| !targets[..*index].iter().any(|it| it.has_same_files(&targets[*index]));
    (0..targets.len()).filter(is_first).map(|it| targets[it].clone()).collect()
}
