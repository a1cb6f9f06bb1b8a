//! What is set before the program runs: its external variables, and the parameters of its entry function.

use ipsmp_ir::{Choice, Execution, Initial, InputId, InputKind, Program, Replay, Shown, View};

use super::c_text::{block, constant, identifier, list, string, type_name, writes};
use super::functions::site_of;

/// For an array of unknown length.
const SMALLEST_VARIABLE: u64 = 16;

/// `call_counts` has the number of recorded calls in each execution.
pub(super) fn start(program: &Program, replay: &Replay, call_counts: &[usize]) -> String {
    let counts: Vec<_> = call_counts.iter().map(usize::to_string).collect();
    let mut body = vec![
        format!("static const unsigned long calls[] = {};", list(&counts)),
        format!("ipsmp_run_forcing({});", counts.len()),
        "ipsmp_calls_left = calls[ipsmp_execution];".to_owned(),
    ];
    let mut text = String::new();
    for (site, symbol, mut size) in external_variables(program) {
        let (name, label) = identifier(symbol);
        for (index, execution) in replay.executions.iter().enumerate() {
            for choice in execution.choices.iter().filter(|choice| site_of(choice) == site) {
                let Choice::Contents { patches, .. } = choice else { continue };
                size =
                    patches.iter().map(|patch| patch.offset + u64::from(patch.width.div_ceil(8))).fold(size, u64::max);
                body.extend(
                    writes(&name, 0, patches).iter().map(|write| format!("if (ipsmp_execution == {index}) {write}")),
                );
            }
        }
        let size = size.max(SMALLEST_VARIABLE);
        text += &format!("unsigned char {name}[{size}]{} __attribute__((aligned(16)));\n\n", label.unwrap_or_default());
    }
    format!("{text}__attribute__((constructor(101))) static void ipsmp_start(void) {}", block(&body))
}

fn external_variables(program: &Program) -> impl Iterator<Item = (InputId, &str, u64)> {
    program.globals.values().filter_map(|global| {
        let Initial::Arbitrary(site) = global.initial else { return None };
        let InputKind::ExternalGlobal { name } = &program.inputs[site].kind else { return None };
        Some((site, name.as_str(), global.size))
    })
}

/// A call of the entry function, unless that is a `main` without parameters.
pub(super) fn entry_call(program: &Program, replay: &Replay, entry: &str) -> Option<String> {
    let arguments: Vec<_> = replay.executions.iter().map(|execution| arguments(program, execution, entry)).collect();
    let first = arguments.first().filter(|first| entry != "main" || !first.is_empty())?;
    let types = first.iter().map(|(ty, _)| *ty).collect::<Vec<_>>().join(", ");
    let calls = arguments.iter().enumerate().map(|(index, arguments)| {
        let values: Vec<_> = arguments.iter().map(|(_, value)| value.as_str()).collect();
        format!("if (ipsmp_execution == {index}) ipsmp_entry({});", values.join(", "))
    });
    let body: Vec<_> = calls.chain(["ipsmp_exit(0);".to_owned()]).collect();
    let stand_in =
        "int ipsmp_main(void) __asm__(\"main\");\n__attribute__((weak)) int ipsmp_main(void) { return 0; }\n";
    Some(format!(
        "void ipsmp_entry({}) __asm__({});\n{}\n\
         /* Linked last, this runs after the program's own constructors. */\n\
         __attribute__((constructor)) static void ipsmp_enter(int argc, char **argv) {}",
        if types.is_empty() { "void" } else { &types },
        string(entry),
        if entry == "main" { "" } else { stand_in },
        block(&body),
    ))
}

/// The type and the value of each.
fn arguments(program: &Program, execution: &Execution, entry: &str) -> Vec<(&'static str, String)> {
    let argument = |choice: &Choice| {
        let Choice::Value { site, value: Shown::Number { value, scalar } } = choice else { return None };
        let InputKind::Parameter { index, .. } = program.inputs[*site].kind else { return None };
        let is_argv = entry == "main" && index == 1 && scalar.view == View::Pointer && *value != 0;
        Some((type_name(*scalar), if is_argv { "argv".to_owned() } else { constant(*value, *scalar) }))
    };
    execution.choices.iter().filter_map(argument).collect()
}
