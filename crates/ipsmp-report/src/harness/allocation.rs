//! Makes the allocations fail that fail in the counterexample, by having the linker wrap their functions.

use std::collections::BTreeMap;

use ipsmp_ir::{Choice, InputKind, Program, Replay, Shown};

use super::c_text::{block, list};

/// The flags for the linker, and the wrappers.
pub(super) fn failures(program: &Program, replay: &Replay) -> (Vec<String>, Vec<String>) {
    // For each function and execution, whether each call fails.
    let mut calls = BTreeMap::<&str, Vec<Vec<bool>>>::new();
    for (index, execution) in replay.executions.iter().enumerate() {
        for choice in &execution.choices {
            if let Choice::Value { site, value: Shown::Number { value, .. } } = choice
                && let InputKind::AllocationFailure { function } = &program.inputs[*site].kind
            {
                calls.entry(function).or_insert_with(|| vec![Vec::new(); replay.executions.len()])[index]
                    .push(*value != 0);
            }
        }
    }
    calls.retain(|_, executions| executions.concat().contains(&true));
    calls.iter().map(|(name, executions)| (format!("-Wl,--wrap={name}"), wrapper(name, executions))).unzip()
}

fn wrapper(name: &str, executions: &[Vec<bool>]) -> String {
    let (result, failure) = match name {
        "posix_memalign" => ("int ", "IPSMP_NO_MEMORY"),
        "setenv" => ("int ", "-1"),
        _ => ("void *", "0"),
    };
    let count = match name {
        "malloc" | "valloc" | "strdup" => 1,
        "posix_memalign" | "setenv" => 3,
        _ => 2,
    };
    // Sizes and pointers are passed alike.
    let arguments: Vec<_> = (0..count).map(|index| format!("a{index}")).collect();
    let parameters = arguments.iter().map(|name| format!("void *{name}")).collect::<Vec<_>>().join(", ");
    let starts = (0..=executions.len()).map(|index| executions[..index].concat().len().to_string());
    let fails = executions.iter().flatten().map(|fails| u8::from(*fails).to_string());
    // Such a call frees, and allocates nothing.
    let exempt = if name == "realloc" { "a0 && !a1 ? -1 : " } else { "" };
    let body = [
        format!("static const long first[] = {};", list(&starts.collect::<Vec<_>>())),
        format!("static const bool fails[] = {};", list(&fails.collect::<Vec<_>>())),
        "static long calls;".to_owned(),
        format!("long call = {exempt}ipsmp_next_of(first, &calls);"),
        format!("if (call < 0 || !fails[call]) return __real_{name}({});", arguments.join(", ")),
        "*ipsmp_errno() = IPSMP_NO_MEMORY;".to_owned(),
        format!("return {failure};"),
    ];
    format!("{result}__real_{name}({parameters});\n{result}__wrap_{name}({parameters}) {}", block(&body))
}
