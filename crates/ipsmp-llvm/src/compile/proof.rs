//! Reading a proof of CBMC's starter kit. `make` evaluates its Makefile, and runs no recipe.

use std::collections::BTreeMap;
use std::io::Write;
use std::path::Path;
use std::process::{Command, Stdio};

use ipsmp_ir::InputError;

use super::flags::interpret;
use crate::options::{InputFile, LoadOptions, ProofRules};

const VARIABLES: [&str; 13] = [
    "CHECK_FUNCTION_CONTRACTS",
    "CHECK_FUNCTION_CONTRACTS_REC",
    "USE_FUNCTION_CONTRACTS",
    "APPLY_LOOP_CONTRACTS",
    "PROOF_SOURCES",
    "PROJECT_SOURCES",
    "COMPILE_FLAGS",
    "INCLUDES",
    "DEFINES",
    "HARNESS_ENTRY",
    "CBMCFLAGS",
    "CHECKFLAGS",
    "REMOVE_FUNCTION_BODY",
];
/// To pass over one of these would prove something else than the proof says.
const REFUSED: [&str; 2] = ["NONDET_STATIC", "GENERATE_FUNCTION_BODY"];
const MARK: &str = "ipsmp-variable:";

/// Each of CBMC's checks that we have: its flag, our name, and whether CBMC 6 makes it unasked.
const CHECKS: [(&str, &str, bool); 7] = [
    ("pointer", "memory", true),
    ("bounds", "memory", true),
    ("signed-overflow", "overflow", true),
    ("div-by-zero", "division", true),
    ("undefined-shift", "shift", true),
    ("unsigned-overflow", "unsigned-overflow", false),
    ("conversion", "conversion", false),
];
/// These say how CBMC is to work, or how far, and not what is to hold. First those that take a value.
const OF_METHOD_WITH_VALUE: [&str; 9] = [
    "--unwind",
    "--unwindset",
    "--depth",
    "--verbosity",
    "--external-sat-solver",
    "--sat-solver",
    "--max-field-sensitivity-array-size",
    "--external-smt2-solver",
    "--object-bits",
];
const OF_METHOD: [&str; 14] = [
    "--flush",
    "--trace",
    "--unwinding-assertions",
    "--no-unwinding-assertions",
    "--slice-formula",
    "--smt2",
    "--z3",
    "--bitwuzla",
    "--cvc5",
    "--arrays-uf-always",
    "--no-array-field-sensitivity",
    "--malloc-may-fail",
    "--malloc-fail-null",
    "--no-standard-checks",
];

pub struct Proof {
    /// Without a specification.
    pub options: LoadOptions,
    /// As `--check` names them.
    pub checks: Vec<&'static str>,
}

/// Without running anything.
pub fn is_proof(folder: &Path) -> bool {
    let names_harness = |text: String| text.lines().any(|line| line.trim_start().starts_with("HARNESS_ENTRY"));
    let makefile = folder.join("Makefile");
    makefile.is_file()
        && (folder.join("cbmc-proof.txt").is_file() || std::fs::read_to_string(makefile).is_ok_and(names_harness))
}

pub fn read_proof(folder: &Path) -> Result<Proof, InputError> {
    let variables = evaluate(folder)?;
    let fault = |cause: &str| InputError::new(format!("the proof in {} {cause}", folder.display()));
    let words = |name: &str| variables.get(name).map_or(&[][..], Vec::as_slice);
    if let Some(name) = REFUSED.into_iter().find(|name| !words(name).is_empty()) {
        return Err(fault(&format!("sets {name}, which ipsmp does not support")));
    }
    let entry = words("HARNESS_ENTRY").first().ok_or_else(|| fault("sets no HARNESS_ENTRY"))?.clone();
    let command =
        [&["cc".to_owned(), "-D__CPROVER__".to_owned()], words("COMPILE_FLAGS"), words("INCLUDES"), words("DEFINES")]
            .concat();
    let clang_arguments = interpret(&command).map_err(fault)?.arguments;
    let mut files: Vec<InputFile> = Vec::new();
    for (list, is_stub) in [("PROOF_SOURCES", true), ("PROJECT_SOURCES", false)] {
        for path in words(list).iter().map(|name| folder.join(name)) {
            let (clang_arguments, directory) = (clang_arguments.clone(), Some(folder.to_owned()));
            let is_new = files.iter().all(|file| file.path != path);
            files.extend(is_new.then_some(InputFile {
                path,
                clang_arguments,
                directory,
                is_stub,
                ..InputFile::default()
            }));
        }
    }
    let (checks, mut rules) = read_flags(&[words("CBMCFLAGS"), words("CHECKFLAGS")].concat());
    let checked = [words("CHECK_FUNCTION_CONTRACTS"), words("CHECK_FUNCTION_CONTRACTS_REC")].concat();
    if checked.len() > 1 {
        return Err(fault("checks the contracts of several functions, and ipsmp checks one in each proof"));
    }
    (rules.checked_contract, rules.used_contracts) =
        (checked.first().cloned(), words("USE_FUNCTION_CONTRACTS").to_vec());
    rules.applies_loop_contracts = !words("APPLY_LOOP_CONTRACTS").is_empty();
    let removed_bodies = words("REMOVE_FUNCTION_BODY").to_vec();
    Ok(Proof {
        options: LoadOptions { files, entry, removed_bodies, proof: Some(rules), ..LoadOptions::default() },
        checks,
    })
}

fn read_flags(flags: &[String]) -> (Vec<&'static str>, ProofRules) {
    let has = |flag: &str| flags.iter().any(|own| own == flag);
    let is_on = |(name, _, is_standard): &(&str, &str, bool)| {
        has(&format!("--{name}-check"))
            || *is_standard && !has("--no-standard-checks") && !has(&format!("--no-{name}-check"))
    };
    let mut rules = ProofRules {
        object_bits: 8,
        checks_cleanup: has("--memory-leak-check") || has("--memory-cleanup-check"),
        allocation_may_fail: has("--malloc-may-fail") || !has("--no-standard-checks") && !has("--no-malloc-may-fail"),
        ..ProofRules::default()
    };
    let (mut passed_over, mut words) = (Vec::new(), flags.iter().map(String::as_str));
    while let Some(flag) = words.next() {
        let check = flag.strip_prefix("--").and_then(|it| it.strip_suffix("-check")).unwrap_or_default();
        match flag {
            "--nondet-static" | "--32" | "--ILP32" | "--big-endian" => {
                rules.obstacle = Some(format!("the proof passes {flag}, which ipsmp does not support there"));
            }
            "--object-bits" => {
                rules.object_bits =
                    words.next().and_then(|bits| bits.parse().ok()).filter(|bits| *bits < 31).unwrap_or(8)
            }
            _ if OF_METHOD_WITH_VALUE.contains(&flag) => drop(words.next()),
            _ if OF_METHOD.contains(&flag) || flag.starts_with("--no-") || check.starts_with("memory-") => {}
            _ if CHECKS.iter().any(|known| known.0 == check) || passed_over.contains(&flag) => {}
            _ => passed_over.push(flag),
        }
    }
    rules.warnings.extend(
        (!passed_over.is_empty())
            .then(|| format!("these flags of the proof are not honoured: {}", passed_over.join(" "))),
    );
    let casts = "--conversion-check is honoured for implicit conversions, and not for casts";
    rules.warnings.extend(has("--conversion-check").then(|| casts.to_owned()));
    (CHECKS.iter().filter(|check| is_on(check)).map(|check| check.1).collect(), rules)
}

/// The error that ends our own lines stops `make` before it could even remake an included file.
fn evaluate(folder: &Path) -> Result<BTreeMap<String, Vec<String>>, InputError> {
    let printing: String =
        VARIABLES.iter().chain(&REFUSED).map(|name| format!("$(info {MARK}{name}=$({name}))\n")).collect();
    let run = || {
        let mut command = Command::new("make");
        command.args(["-s", "-r", "-f", "Makefile", "-f", "-"]).current_dir(folder).env_remove("MAKEFLAGS");
        let mut child = command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn()?;
        // If it has failed already, its messages tell why.
        _ = child.stdin.take().map(|mut pipe| pipe.write_all(format!("{printing}$(error enough)\n").as_bytes()));
        child.wait_with_output()
    };
    let output = run().map_err(|error: std::io::Error| {
        InputError::new(format!("cannot run make in {}: {error}", folder.display()))
            .with_help("a proof folder needs GNU make")
    })?;
    let (text, mut variables) = (String::from_utf8_lossy(&output.stdout), BTreeMap::new());
    for (name, value) in text.lines().filter_map(|line| line.strip_prefix(MARK)?.split_once('=')) {
        let words = shlex::split(value)
            .ok_or_else(|| InputError::new(format!("{name} of {} has an open quote", folder.display())))?;
        variables.insert(name.to_owned(), words);
    }
    let complaints = String::from_utf8_lossy(&output.stderr);
    let mut complaints = complaints.lines().filter(|line| !line.contains("*** enough."));
    match variables.is_empty() {
        true => Err(InputError::new(format!("make cannot read the Makefile in {}", folder.display()))
            .with_help(complaints.next().unwrap_or_default())),
        false => Ok(variables),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn flags_add_to_the_standard_checks_and_take_from_them() {
        let flags =
            shlex::split("--unwind 3 --no-div-by-zero-check --conversion-check --nan-check --object-bits 10").unwrap();
        let (checks, rules) = read_flags(&flags);
        assert_eq!(checks, ["memory", "memory", "overflow", "shift", "conversion"]);
        assert_eq!((rules.object_bits, rules.allocation_may_fail), (10, true));
        assert_eq!(rules.warnings[0], "these flags of the proof are not honoured: --nan-check");
    }
}
