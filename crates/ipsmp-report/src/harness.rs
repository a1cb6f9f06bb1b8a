//! A counterexample as C that, linked with the program, runs into the violation.

mod allocation;
mod c_text;
mod entry;
mod functions;
mod holes;
mod start;
mod unsteered;

use std::path::Path;

use ipsmp_ir::{Ending, Errors, ExternalRole, Failure, Hazard, IntegerModel, Program, Replay};

const SUPPORT: &str = include_str!("harness/support.c");

/// As the program was read: old C is allowed, floats round at every step, and unreachable code needs no definitions.
const COMMON_FLAGS: [&str; 5] =
    ["-Wno-everything", "-fcommon", "-ffp-contract=off", "-ffunction-sections", "-Wl,--gc-sections"];
const ILP32_FLAGS: [&str; 3] = ["-m32", "-msse2", "-mfpmath=sse"];

/// How the program was read.
pub struct Build<'a> {
    pub entry: &'a str,

    pub files: Vec<&'a Path>,
    /// Whether one of them is C++.
    pub is_cxx: bool,
    pub clang_arguments: &'a [String],
}

/// `program` is in the executable form. Whatever may keep the harness from its goal gets a warning.
pub fn harness(program: &Program, replay: &Replay, build: &Build, warnings: &mut Vec<String>) -> String {
    let earlier_warnings = warnings.len();
    if program.integers == IntegerModel::Math {
        warnings
            .push("the harness runs on machine integers, and misses the violation if a value does not fit".to_owned());
    }
    let mut flags = Vec::from_iter(unsteered::advise(program, replay, warnings));
    if program.pointer_width == 32 {
        flags.extend(ILP32_FLAGS.map(str::to_owned));
    }
    let mut watcher = None;
    match replay.executions.last().map(|last| &last.ending) {
        Some(Ending::Violates(Failure::Check(check))) => {
            let check = &program.specification.checks[*check];
            let sanitisers: Vec<_> =
                check.sanitisers.iter().chain(&check.native_sanitiser).map(String::as_str).collect();
            if sanitisers.is_empty() || check.hazard == Some(Hazard::Undefined) {
                warnings.push("the harness may pass the violation, since no sanitiser looks for it".to_owned());
            }
            if !sanitisers.is_empty() {
                flags.push(format!("-fsanitize={}", sanitisers.join(",")));
            }
            // These two report the fault themselves.
            if !sanitisers.iter().all(|sanitiser| ["address", "memory"].contains(sanitiser)) {
                flags.push("-fsanitize-trap=all".to_owned());
            }
        }
        Some(Ending::Violates(Failure::ErrorCall)) => {
            let names = match &program.specification.errors {
                Errors::CallOf(function) => vec![function.as_str()],
                Errors::Assertions | Errors::None => vec!["reach_error", "__VERIFIER_error"],
            };
            watcher = functions::error_watcher(program, &names)
        }
        _ => {}
    }
    let (wrapping, wrappers) = allocation::failures(program, replay);
    flags.extend(wrapping);
    flags.extend(watcher.is_some().then(|| "-finstrument-functions".to_owned()));

    let calls: Vec<_> = replay.executions.iter().map(|execution| functions::calls(program, execution)).collect();
    let definitions = program.externals.iter().filter_map(|(id, external)| match external.role {
        ExternalRole::Library => None,
        // The C library's prints the assertion.
        ExternalRole::Error if external.name.starts_with("__assert") => None,
        ExternalRole::Nondet | ExternalRole::Unknown => {
            let own: Vec<_> = calls.iter().map(|calls| calls.get(&id).map_or(&[][..], Vec::as_slice)).collect();
            Some(functions::input_function(program, external, &own))
        }
        ExternalRole::Hole => Some(holes::hole_function(program, replay, external)),
        _ => Some(functions::checking_function(external)),
    });
    let call_counts: Vec<_> = calls.iter().map(|calls| calls.values().map(Vec::len).sum()).collect();
    let parts = [heading(replay, build, &flags, warnings.len() == earlier_warnings), SUPPORT.to_owned()]
        .into_iter()
        .chain(definitions)
        .chain(wrappers)
        .chain(watcher);
    let parts =
        parts.chain([start::start(program, replay, &call_counts)]).chain(entry::call(program, replay, build.entry));
    parts.map(|part| part + "\n").collect::<String>() + "#ifdef __cplusplus\n}\n#endif\n"
}

fn heading(replay: &Replay, build: &Build, flags: &[String], is_certain: bool) -> String {
    let runs = if is_certain { "runs into the violation" } else { "follows the execution as far as a harness can" };
    let compiler = if build.is_cxx { "clang++-19" } else { "clang-19" };
    let files = build.files.iter().map(|file| file.to_string_lossy().into_owned());
    let words = COMMON_FLAGS
        .map(str::to_owned)
        .into_iter()
        .chain(flags.iter().chain(build.clang_arguments).cloned())
        .chain(files);
    let words = c_text::commented(&words.map(shell_word).collect::<Vec<_>>().join(" "));
    let chain = match replay.executions.len() {
        1 => "",
        _ => "\n *\n * It first replays the executions that force the predicates to hold, each in a fresh process.",
    };
    format!(
        "/* A counterexample found by ipsmp. Save it as harness.c and build it with the program:\n *\n \
         *   {compiler} -g -I\"$(ipsmp --print-include-dir)\" {words} harness.c -lm\n *\n \
         * The result {runs}.{chain}\n */\n"
    )
}

/// An argument cannot hold a null byte, which is all that `shlex` refuses. It would also quote every flag with a value.
fn shell_word(word: String) -> String {
    let is_plain = word.starts_with('-') && word.chars().all(|c| c.is_ascii_alphanumeric() || "-_=,".contains(c));
    if is_plain { word } else { shlex::try_quote(&word).map_or_else(|_| String::new(), String::from) }
}
