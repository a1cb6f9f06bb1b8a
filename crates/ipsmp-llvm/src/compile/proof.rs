//! What a proof of CBMC's starter kit means to CBMC 6.

use std::path::Path;

use ipsmp_c::text::decoded;
use ipsmp_ir::InputError;

use super::flags::interpret;
use super::makefile::Variables;
use crate::options::{Conventions, InputFile, LoadOptions, NamedContract, ProofRules};

/// The kit's other variables say where its files and tools are, how far to unwind, or end up in these.
const VARIABLES: &str = "HARNESS_ENTRY PROOF_SOURCES PROJECT_SOURCES COMPILE_FLAGS LINK_FLAGS INCLUDES DEFINES \
    EXPORT_FILE_LOCAL_SYMBOLS REMOVE_FUNCTION_BODY RESTRICT_FUNCTION_POINTER NONDET_STATIC USE_DYNAMIC_FRAMES \
    CHECK_FUNCTION_CONTRACTS CHECK_FUNCTION_CONTRACTS_REC USE_FUNCTION_CONTRACTS APPLY_LOOP_CONTRACTS \
    CBMCFLAGS CHECKFLAGS CBMC_OBJECT_BITS $(filter CBMC_FLAG_%,$(.VARIABLES)) REWRITTEN_SOURCES \
    $(foreach file,$(REWRITTEN_SOURCES),$(file)_SOURCE $(file)_FUNCTIONS $(file)_OBJECTS)";
const DEFAULTS: &str = "EXPORT_FILE_LOCAL_SYMBOLS ?= --export-file-local-symbols";
const UNSUPPORTED: [&str; 2] = ["GENERATE_FUNCTION_BODY", "STRING_ABSTRACTION"];
/// CBMC's default.
pub const OBJECT_BITS: u32 = 8;
const EXPORTING: &str = "--export-file-local-symbols";

/// Each as its flag names it, and with whether CBMC 6 makes it unasked.
const CHECKS: [(&str, bool); 13] = [
    ("bounds", true),
    ("pointer", true),
    ("pointer-primitive", true),
    ("signed-overflow", true),
    ("div-by-zero", true),
    ("undefined-shift", true),
    ("unsigned-overflow", false),
    ("conversion", false),
    ("pointer-overflow", false),
    ("float-overflow", false),
    ("nan", false),
    ("memory-leak", false),
    ("memory-cleanup", false),
];
/// These say how CBMC is to work or to report, or how far, and not what is to hold. First those that take a value.
const OF_METHOD_WITH_VALUE: [&str; 10] = [
    "--unwind",
    "--unwindset",
    "--depth",
    "--verbosity",
    "--external-sat-solver",
    "--sat-solver",
    "--max-field-sensitivity-array-size",
    "--external-smt2-solver",
    "--incremental-smt2-solver",
    "--outfile",
];
const OF_METHOD: [&str; 27] = [
    "--flush",
    "--trace",
    "--compact-trace",
    "--stop-on-fail",
    "--xml-ui",
    "--json-ui",
    "--unwinding-assertions",
    "--no-unwinding-assertions",
    "--slice-formula",
    "--drop-unused-functions",
    "--no-simplify",
    "--no-sat-preprocessor",
    "--smt2",
    "--z3",
    "--bitwuzla",
    "--boolector",
    "--cvc5",
    "--yices",
    "--refine",
    "--refine-arrays",
    "--arrays-uf-always",
    "--arrays-uf-never",
    "--no-array-field-sensitivity",
    "--malloc-fail-null",
    "--64",
    "--LP64",
    "--little-endian",
];

pub struct Proof {
    /// Without a specification.
    pub options: LoadOptions,
    /// Those of CBMC's checks that are on, by the names in their flags.
    pub checks: Vec<&'static str>,
}

/// Without running anything.
pub fn is_proof(folder: &Path) -> bool {
    let names_harness =
        |text: Vec<u8>| decoded(&text).lines().any(|line| line.trim_start().starts_with("HARNESS_ENTRY"));
    let makefile = folder.join("Makefile");
    makefile.is_file() && (folder.join("cbmc-proof.txt").is_file() || std::fs::read(makefile).is_ok_and(names_harness))
}

pub fn read_proof(folder: &Path) -> Result<Proof, InputError> {
    let variables = Variables::read(folder, DEFAULTS, &format!("{VARIABLES} {}", UNSUPPORTED.join(" ")))?;
    let fault = |cause: &str| InputError::new(format!("the proof in {} {cause}", folder.display()));
    let words = |name: &str| variables.words(name);
    let entry = words("HARNESS_ENTRY").first().ok_or_else(|| fault("sets no HARNESS_ENTRY"))?.clone();
    let bits = words("CBMC_OBJECT_BITS").iter().flat_map(|bits| ["--object-bits".to_owned(), bits.clone()]).collect();
    let flags = [bits, variables.starting_with("CBMC_FLAG_")].concat();
    let (checks, mut rules, mut conventions) =
        read_flags(&[&flags, words("CBMCFLAGS"), words("CHECKFLAGS"), words("NONDET_STATIC")].concat());
    rules.unsupported.extend(UNSUPPORTED.into_iter().filter(|name| variables.is_set(name)).map(str::to_owned));
    rules.unsupported.extend(words("LINK_FLAGS").iter().filter(|flag| !is_harmless_for_linker(flag)).cloned());
    rules.has_dynamic_frames = variables.is_set("USE_DYNAMIC_FRAMES");
    conventions.has_any_statics |= rules.has_dynamic_frames;
    conventions.renames_statics =
        variables.is_set("EXPORT_FILE_LOCAL_SYMBOLS") || words("COMPILE_FLAGS").iter().any(|flag| flag == EXPORTING);
    read_contracts(&variables, &mut rules);
    for restriction in words("RESTRICT_FUNCTION_POINTER") {
        match read_restriction(restriction) {
            Some((call, callees)) => _ = rules.callees.insert(call, callees),
            None => rules.unsupported.push(format!("RESTRICT_FUNCTION_POINTER={restriction}")),
        }
    }
    let (files, removed_bodies) =
        (read_files(&variables, folder).map_err(fault)?, words("REMOVE_FUNCTION_BODY").to_vec());
    let options =
        LoadOptions { files, entry, removed_bodies, conventions, proof: Some(rules), ..LoadOptions::default() };
    Ok(Proof { options, checks })
}

fn is_harmless_for_linker(flag: &str) -> bool {
    flag == EXPORTING || ["-W", "-w", "-l", "-L", "-g", "-O"].iter().any(|start| flag.starts_with(start))
}

fn read_files(variables: &Variables, folder: &Path) -> Result<Vec<InputFile>, &'static str> {
    let words = |name: &str| variables.words(name);
    let compiler = ["cc", "-D__CPROVER__"].map(str::to_owned);
    let mut command = [&compiler, words("COMPILE_FLAGS"), words("INCLUDES"), words("DEFINES")].concat();
    command.retain(|word| word != EXPORTING);
    let like = InputFile {
        clang_arguments: interpret(&command)?.arguments,
        directory: Some(folder.to_owned()),
        ..InputFile::default()
    };
    let mut files: Vec<InputFile> = Vec::new();
    for (list, is_stub) in [("PROOF_SOURCES", true), ("PROJECT_SOURCES", false), ("REWRITTEN_SOURCES", false)] {
        for name in words(list) {
            let of_file = |suffix: &str| words(&format!("{name}_{suffix}"));
            let path = folder.join(of_file("SOURCE").first().unwrap_or(name));
            let exported = [of_file("FUNCTIONS"), of_file("OBJECTS")].concat();
            match files.iter_mut().find(|file| file.path == path) {
                Some(known) => known.exported.extend(exported),
                None => files.push(InputFile { path, is_stub, exported, ..like.clone() }),
            }
        }
    }
    Ok(files)
}

fn read_contracts(variables: &Variables, rules: &mut ProofRules) {
    let named = |list: &str| {
        Vec::from_iter(variables.words(list).iter().map(|word| {
            let (function, holder) = word.split_once('/').unwrap_or((word, word));
            NamedContract { function: function.to_owned(), holder: holder.to_owned() }
        }))
    };
    let checked = [named("CHECK_FUNCTION_CONTRACTS"), named("CHECK_FUNCTION_CONTRACTS_REC")].concat();
    if checked.len() > 1 {
        rules.unsupported.push("more than one function in CHECK_FUNCTION_CONTRACTS".to_owned());
    }
    (rules.checked_contract, rules.used_contracts) = (checked.into_iter().next(), named("USE_FUNCTION_CONTRACTS"));
    rules.applies_loop_contracts = variables.is_set("APPLY_LOOP_CONTRACTS");
}

/// Such as `send.function_pointer_call.1/by_wire,by_air`.
fn read_restriction(text: &str) -> Option<((String, usize), Vec<String>)> {
    let (call, callees) = text.split_once('/')?;
    let (function, number) = call.split_once(".function_pointer_call.")?;
    Some(((function.to_owned(), number.parse().ok()?), callees.split(',').map(str::to_owned).collect()))
}

fn read_flags(flags: &[String]) -> (Vec<&'static str>, ProofRules, Conventions) {
    let has = |flag: &str| flags.iter().any(|own| own == flag);
    let is_standard = !has("--no-standard-checks");
    let is_on = |(name, is_default): &(&str, bool)| {
        !has(&format!("--no-{name}-check")) && (has(&format!("--{name}-check")) || *is_default && is_standard)
    };
    let allocation_may_fail = !has("--no-malloc-may-fail") && (is_standard || has("--malloc-may-fail"));
    let mut rules = ProofRules { allocation_may_fail, ..ProofRules::default() };
    let mut conventions = Conventions {
        object_bits: Some(OBJECT_BITS),
        has_lenient_library: true,
        has_lenient_calls: true,
        first_definition_wins: true,
        has_unwritten_inputs: true,
        has_any_statics: has("--nondet-static"),
        renames_statics: true,
    };
    let mut words = flags.iter().map(String::as_str);
    while let Some(flag) = words.next() {
        let check = flag.strip_prefix("--no-").or(flag.strip_prefix("--")).and_then(|it| it.strip_suffix("-check"));
        match flag {
            "--object-bits" => match words.next().and_then(|bits| bits.parse().ok()) {
                Some(bits @ 1..31) => conventions.object_bits = Some(bits),
                _ => rules.unsupported.push(flag.to_owned()),
            },
            "--no-standard-checks" | "--malloc-may-fail" | "--no-malloc-may-fail" | "--nondet-static" => {}
            _ if OF_METHOD_WITH_VALUE.contains(&flag) => _ = words.next(),
            _ if OF_METHOD.contains(&flag.split('=').next().unwrap_or(flag)) => {}
            _ if flag.split_once('=').is_some_and(|(name, _)| OF_METHOD_WITH_VALUE.contains(&name)) => {}
            _ if CHECKS.iter().any(|known| Some(known.0) == check) => {}
            _ if rules.unsupported.iter().any(|known| known == flag) => {}
            _ => rules.unsupported.push(flag.to_owned()),
        }
    }
    (CHECKS.iter().filter(|check| is_on(check)).map(|check| check.0).collect(), rules, conventions)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn flags_add_to_the_standard_checks_and_take_from_them() {
        let flags = "--unwind 3 --no-div-by-zero-check --no-bounds-check --nan-check --object-bits 10 --no-assertions";
        let (checks, rules, conventions) = read_flags(&shlex::split(flags).unwrap());
        assert_eq!(checks, ["pointer", "pointer-primitive", "signed-overflow", "undefined-shift", "nan"]);
        assert_eq!((conventions.object_bits, rules.allocation_may_fail), (Some(10), true));
        assert_eq!(rules.unsupported, ["--no-assertions"]);
    }
}
