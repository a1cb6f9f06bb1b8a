//! Tests on the IR's text form: one for each `.ir` or `.c` file below `tests/ir`.
//!
//! | folder | comment lines | what is tested |
//! |---|---|---|
//! | `verifier` | `; form: …`, `; error: …` | the verifier finds this fault, or none if no error is given |
//! | `lowering` | `// check: …` | the front end gives the text in the `.expected` file |
//! | `passes` | `; passes: …` | these passes, in turn, give the text in the `.expected` file |
//! | `memory` | `; verdict: …`, `; engines: …` | these engines give the verdict, and no memory model the opposite |
//!
//! With `IPSMP_BLESS=1` the `.expected` files are written, and not compared.

use std::fs;
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use ipsmp_check::Conclusion;
use ipsmp_ir::{Form, Program};
use ipsmp_llvm::{InputFile, LoadOptions};
use ipsmp_passes::{NamedCheck, flatten, flattening_passes, instrument, specified_checks};
use ipsmp_solve::{Budget, SolveOptions};
use libtest_mimic::Trial;

use crate::support::{comments, file_trial, files_below};

/// One engine for each way of modelling memory.
const MEMORY_MODELS: [&str; 3] = ["explore", "shapes", "houdini:integers"];

type Test = fn(&Path, &str);

pub fn trials() -> Vec<Trial> {
    let kinds: [(&str, &str, Test); 6] = [
        ("tests/ir/verifier", "", verify),
        ("tests/ir/lowering", "", lower),
        ("tests/ir/passes", "", run_passes),
        ("tests/ir/memory", "", decide),
        ("tests/programs", " as text", print_and_parse),
        ("docs/forms", "", show_forms),
    ];
    let is_input = |path: &PathBuf| path.extension().is_some_and(|it| it == "ir" || it == "c" || it == "cpp");
    let trials = kinds.into_iter().flat_map(|(folder, suffix, test)| {
        files_below(folder).into_iter().filter(is_input).map(move |path| {
            file_trial(&path.clone(), suffix, move || test(&path, &fs::read_to_string(&path).unwrap()))
        })
    });
    trials.collect()
}

fn parse(text: &str) -> Program {
    text.parse().unwrap_or_else(|error| panic!("{error}"))
}

fn words<'a>(source: &'a str, key: &str) -> Vec<&'a str> {
    comments(source, key).flat_map(str::split_whitespace).collect()
}

fn expect(path: PathBuf, text: &str) {
    if std::env::var_os("IPSMP_BLESS").is_some() {
        return fs::write(path, text).unwrap();
    }
    let expected = fs::read_to_string(&path).unwrap_or_default();
    assert!(text == expected, "{} differs; IPSMP_BLESS=1 would make it\n{text}", path.display());
}

fn verify(_: &Path, source: &str) {
    let form = match words(source, "form:")[..] {
        ["lowered"] => Form::Lowered,
        ["executable"] => Form::Executable,
        ["flat"] => Form::Flat,
        _ => panic!("expected one form"),
    };
    assert_eq!(parse(source).check(form).err().as_deref(), comments(source, "error:").next());
}

/// Without this machine's paths.
fn load(path: &Path, source: &str) -> Program {
    let mut options = LoadOptions { files: vec![InputFile::new(path)], ..LoadOptions::default() };
    let passes = words(source, "check:").into_iter().flat_map(|name| NamedCheck::find(name).unwrap().passes);
    options.specification.checks = specified_checks(&passes.map(|pass| pass.name).collect());
    let mut program = ipsmp_llvm::load(&options).unwrap().program;
    for file in program.files.values_mut() {
        file.name = std::mem::take(&mut file.path).file_name().unwrap().display().to_string();
    }
    assert_eq!(program.check(Form::Lowered), Ok(()));
    program
}

fn lower(path: &Path, source: &str) {
    expect(path.with_extension("expected"), &load(path, source).to_string());
}

fn run_passes(path: &Path, source: &str) {
    let mut program = parse(source);
    for name in words(source, "passes:") {
        match flattening_passes().find(|pass| pass.name == name) {
            Some(pass) => {
                (pass.run)(&mut program).unwrap();
                assert_eq!(program.check(pass.form), Ok(()));
            }
            None if name == "instrument" => drop(instrument(&mut program).unwrap()),
            None => panic!("there is no pass named {name}"),
        }
    }
    expect(path.with_extension("expected"), &program.to_string());
}

fn decide(_: &Path, source: &str) {
    let (program, deciding) = (parse(source), words(source, "engines:"));
    assert_eq!(program.check(Form::Executable), Ok(()));
    for engine in deciding.iter().chain(MEMORY_MODELS.iter().filter(|engine| !deciding.contains(engine))) {
        let time = Duration::from_secs(if deciding.contains(engine) { 120 } else { 1 });
        let budget = Budget::new(Some(time), Some(Instant::now() + time), None);
        let options = SolveOptions { engine: (*engine).to_owned(), budget, ..SolveOptions::default() };
        let verdict = match ipsmp_solve::solve(&program, &options, &mut |_| {}).unwrap().conclusion {
            Conclusion::Holds(_) => "safe".to_owned(),
            Conclusion::Violated(_) => "unsafe".to_owned(),
            Conclusion::Unknown(reason) if deciding.contains(engine) => format!("{reason:?}"),
            Conclusion::Unknown(_) => continue,
        };
        assert_eq!(words(source, "verdict:"), [verdict], "from {engine}");
    }
}

/// The lowered, the executable and the flat one.
fn forms(path: &Path, source: &str) -> [Program; 3] {
    let mut lowered = load(path, source);
    ipsmp_report::c::decompile_templates(&mut lowered, &|_| false);
    let mut executable = lowered.clone();
    instrument(&mut executable).unwrap();
    let flat = flatten(&executable).unwrap();
    [lowered, executable, flat]
}

fn print_and_parse(path: &Path, source: &str) {
    for program in forms(path, source) {
        assert!(format!("{:?}", parse(&program.to_string())) == format!("{program:?}"), "the text has lost something");
    }
}

/// Keeps the listings of the manual true.
fn show_forms(path: &Path, source: &str) {
    let forms = forms(path, source);
    for (name, program) in ["lowered", "executable", "flat"].into_iter().zip(&forms) {
        expect(path.with_extension(name), &program.to_string());
    }
    let clauses = ipsmp_chc::encode(&forms[2], ipsmp_chc::Theory::Integers).system;
    expect(path.with_extension("smt2"), &ipsmp_chc::smtlib::horn_clauses(&clauses));
}
