//! The program's functions without a body, which may only be in a file that the user has not passed.

use ipsmp_ir::{Event, Execution, External, ExternalRole, InputKind, Program, View};

use crate::enumeration;

const MOST_NAMES: usize = 4;

/// The names of other verifiers say that a function is meant to have no body.
fn may_be_forgotten(function: &External) -> bool {
    function.role == ExternalRole::Unknown && !["__", "nondet"].iter().any(|start| function.name.starts_with(start))
}

/// Those whose results the end of the execution depends on.
pub(crate) fn with_results_that_matter(program: &Program, execution: &Execution) -> Vec<String> {
    let mut names = Vec::new();
    for step in execution.steps.iter().filter(|step| step.is_relevant) {
        if let Event::Input { site, .. } = step.event
            && let InputKind::Result(function) = program.inputs[site].kind
            && let function = &program.externals[function]
            && may_be_forgotten(function)
            && !names.contains(&function.name)
        {
            names.push(function.name.clone());
        }
    }
    names
}

/// For a violation that rests on these.
pub(crate) fn note(names: &[String]) -> Option<String> {
    let (has, it) = if names.len() == 1 { ("has", "it") } else { ("have", "them") };
    let names = listing(names.iter().map(String::as_str))?;
    Some(format!(
        "this rests on {names}, which {has} no body and may return anything; if a file defines {it}, pass that too"
    ))
}

/// For its row.
pub(crate) fn proviso(names: &[String]) -> Option<String> {
    Some(format!(" (with no body for {})", listing(names.iter().map(String::as_str))?))
}

/// For a program with hard spots. Only a pointer that such a function takes or gives can make one.
pub fn hint(program: &Program) -> Option<String> {
    let has_pointer =
        |function: &&External| function.parameters.iter().chain(&function.results).any(|it| it.view == View::Pointer);
    let functions = program.externals.values().filter(|it| may_be_forgotten(it)).filter(has_pointer);
    let names = Vec::from_iter(functions.map(|function| &*function.name));
    let files = if names.len() == 1 { "file that defines" } else { "files that define" };
    Some(format!("pass the {files} {}", listing(names.into_iter())?))
}

fn listing<'n>(names: impl ExactSizeIterator<Item = &'n str>) -> Option<String> {
    let more = names.len().checked_sub(MOST_NAMES).filter(|more| *more > 0).map(|more| format!("{more} more"));
    let items = Vec::from_iter(names.take(MOST_NAMES).map(|name| format!("`{name}`")).chain(more));
    (!items.is_empty()).then(|| enumeration(&items))
}
