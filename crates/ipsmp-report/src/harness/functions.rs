//! The bodiless functions that give inputs, and those that assume, assert and fail.

use std::collections::BTreeMap;

use ipsmp_ir::{Choice, Execution, External, ExternalId, ExternalRole, InputId, InputKind, Program, Shown};

use super::c_text::{constant, declarator, definition, identifier, list, string, type_name, writes};

/// The choices that one call makes.
pub(super) type Call<'a> = Vec<&'a Choice>;

pub(super) fn site_of(choice: &Choice) -> InputId {
    match choice {
        Choice::Value { site, .. } | Choice::Contents { site, .. } => *site,
    }
}

/// The calls of each function, in order.
pub(super) fn calls<'a>(program: &Program, execution: &'a Execution) -> BTreeMap<ExternalId, Vec<Call<'a>>> {
    let mut calls: BTreeMap<_, Vec<Call>> = BTreeMap::new();
    for choice in &execution.choices {
        let site = &program.inputs[site_of(choice)];
        let (InputKind::Result(function) | InputKind::Written { function, .. }) = site.kind else { continue };
        let external = &program.externals[function];
        if !matches!(external.role, ExternalRole::Nondet | ExternalRole::Unknown) {
            continue;
        }
        // The calls in one macro share a location, so a call also ends when it has no room for the choice.
        let has_room = |call: &&mut Call| {
            let sites = || call.iter().map(|other| &program.inputs[site_of(other)]);
            let room = if site.kind == InputKind::Result(function) { external.results.len() } else { 1 };
            sites().all(|other| other.location == site.location)
                && sites().filter(|other| other.kind == site.kind).count() < room
        };
        let own = calls.entry(function).or_default();
        match own.last_mut().filter(has_room) {
            Some(call) => call.push(choice),
            None => own.push(vec![choice]),
        }
    }
    calls
}

/// `executions` holds the function's calls in each execution.
pub(super) fn input_function(program: &Program, external: &External, executions: &[&[Call]]) -> String {
    let calls: Vec<_> = executions.iter().copied().flatten().collect();
    let (type_definition, result) = result_type(external);
    let mut parameters: Vec<_> = external.parameters.iter().map(|scalar| type_name(*scalar)).collect();
    let mut body = Vec::new();
    if !calls.is_empty() {
        let first = (0..=executions.len())
            .map(|index| executions[..index].iter().map(|calls| calls.len()).sum::<usize>().to_string());
        body.push(format!("static const long first[] = {};", list(&first.collect::<Vec<_>>())));
        body.push("static long calls;".to_owned());
        body.push("long call = ipsmp_next(first, &calls);".to_owned());
    }
    for (number, choice) in
        calls.iter().enumerate().flat_map(|(number, call)| call.iter().map(move |choice| (number, choice)))
    {
        if let Choice::Contents { site, pointer, patches } = choice
            && let InputKind::Written { argument, .. } = program.inputs[*site].kind
        {
            // Variadic integers and pointers arrive where fixed ones would.
            parameters.resize(parameters.len().max(argument + 1), "void *");
            let statements = writes(&format!("(void *)a{argument}"), *pointer, patches);
            body.extend(statements.iter().map(|statement| format!("if (call == {number}) {statement}")));
        }
    }
    if external.results.is_empty() {
        body.extend((!calls.is_empty()).then(|| "(void)call;".to_owned()));
    } else {
        body.push("/* The first is for calls that were not recorded. */".to_owned());
        let values: Vec<_> =
            [&Vec::new()].into_iter().chain(calls.iter().copied()).map(|call| returned(external, call)).collect();
        body.push(format!("static {}[] = {};", declarator(&result, "results"), list(&values)));
        body.push(format!("return results[{}];", if calls.is_empty() { "0" } else { "call + 1" }));
    }
    type_definition + &definition(&external.name, &result, &parameters, &body)
}

/// An assume, assert or error function, or the marker of templates.
pub(super) fn checking_function(external: &External) -> String {
    let violation = format!("ipsmp_violation({});", string(&external.name));
    let statement = match external.role {
        ExternalRole::Assume => Some("if (!a0) ipsmp_stray(\"an assumption does not hold\");".to_owned()),
        ExternalRole::Assert => Some(format!("if (!a0) {violation}")),
        ExternalRole::Error => Some(violation),
        _ => None,
    };
    let has_condition = matches!(external.role, ExternalRole::Assume | ExternalRole::Assert);
    let condition = has_condition.then(|| external.parameters.first().map_or("int", |scalar| type_name(*scalar)));
    definition(&external.name, "void", condition.as_slice(), statement.as_slice())
}

/// A hook for `-finstrument-functions`, unless the harness itself defines an error function. The
/// program's own may do nothing, or go on as if all were well.
pub(super) fn error_watcher(program: &Program, error_functions: &[&str]) -> Option<String> {
    let is_defined_here = |name: &&str| program.externals.values().any(|external| external.name == *name);
    if error_functions.iter().any(is_defined_here) {
        return None;
    }
    let (mut declarations, mut tests) = (String::new(), Vec::new());
    for (index, name) in error_functions.iter().map(|name| string(name)).enumerate() {
        declarations += &format!("__attribute__((weak)) void ipsmp_error_{index}(void) __asm__({name});\n");
        tests.push(format!("if (a0 == (void *)ipsmp_error_{index}) ipsmp_violation({name});"));
    }
    let hook = definition("__cyg_profile_func_enter", "void", &["void *"; 2], &tests);
    Some(format!("{declarations}__attribute__((no_instrument_function)) {hook}"))
}

/// With its definition, if it needs one. A struct of the same scalars comes back in the same registers.
fn result_type(external: &External) -> (String, String) {
    match external.results.as_slice() {
        [] => (String::new(), "void".to_owned()),
        [scalar] => (String::new(), type_name(*scalar).to_owned()),
        scalars => {
            let name = format!("struct ipsmp_result_of_{}", identifier(&external.name).0);
            let fields =
                scalars.iter().enumerate().map(|(index, scalar)| format!("{} field{index}; ", type_name(*scalar)));
            (format!("{name} {{ {}}};\n", fields.collect::<String>()), name)
        }
    }
}

fn returned(external: &External, call: &Call) -> String {
    let mut values = call.iter().filter_map(|choice| match choice {
        Choice::Value { value: Shown::Number { value, .. }, .. } => Some(*value),
        _ => None,
    });
    let scalars: Vec<_> = external.results.iter().map(|scalar| constant(values.next().unwrap_or(0), *scalar)).collect();
    if scalars.len() == 1 { scalars.concat() } else { list(&scalars) }
}
