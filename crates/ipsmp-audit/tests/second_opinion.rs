//! Claims that are true and false, about programs written in C.

use std::time::Duration;

use ipsmp_audit::{Claims, check_syntax, second_opinion};
use ipsmp_ir::{Location, Program};
use ipsmp_llvm::{InputFile, LoadOptions};

const COUNTER: &str = "int main(void) {
  int limit = input() & 7, count = 0;
  while (count < limit) count++;
  assert(count == limit);
}";

fn compile(source: &str) -> Program {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("test.c");
    std::fs::write(&path, source).unwrap();
    let clang_arguments = ["-includeipsmp.h", "-Dinput=__VERIFIER_nondet_int"].map(String::from).into();
    let options = LoadOptions { files: vec![InputFile::new(path)], clang_arguments, ..LoadOptions::default() };
    let mut program = ipsmp_llvm::load(&options).unwrap().program;
    ipsmp_passes::instrument(&mut program).unwrap();
    program
}

fn ask(program: &Program, flat: &Program, claims: &Claims) -> Result<(), String> {
    second_opinion(program, Some(&ipsmp_passes::flatten(flat).unwrap()), claims, Duration::MAX)
}

fn first_loop(program: &Program) -> Location {
    let mut blocks = program.functions.values().flat_map(|function| function.blocks.values());
    blocks.find(|block| block.heads_source_loop).unwrap().start
}

#[test]
fn only_true_invariants_pass() {
    let program = compile(COUNTER);
    for (invariant, fault) in [
        ("0 <= count && count <= limit", None),
        ("count < limit", Some("is false")),
        ("limit / count >= 1", Some("has")),
    ] {
        let claims = Claims { invariants: vec![(first_loop(&program), invariant.to_owned())], ..Claims::default() };
        match (ask(&program, &program, &claims), fault) {
            (Ok(()), None) => {}
            (Err(found), Some(fault)) if found.contains(fault) => {}
            (other, _) => panic!("{invariant}: {other:?}"),
        }
    }
}

#[test]
fn a_violation_contradicts_a_proof() {
    let program = compile(&COUNTER.replace("count == limit", "count != 0"));
    assert!(ask(&program, &program, &Claims::default()).unwrap_err().contains("a run of the proved program reaches"));
}

#[test]
fn a_flat_form_that_loses_executions_is_found_out() {
    let lossy = compile(&COUNTER.replace("  while", "  assume(limit > 3); while"));
    assert!(ask(&compile(COUNTER), &lossy, &Claims::default()).unwrap_err().contains("flat form"));
}

#[test]
fn a_predicate_must_agree_with_its_template_and_its_hole() {
    let program = compile(
        "bool PRED_TEMPLATE Small(int x) { return x >= 0 && synth(x); }
         int main(void) { assert(Small(input() & 3)); int x = input(); assume(Small(x)); assert(x < 4); }",
    );
    let (template, hole) = (program.templates.keys().next().unwrap(), program.holes.keys().next().unwrap());
    for (predicate, filling, is_right) in
        [("x >= 0 && x < 4", "a0 < 4", true), ("x < 4", "a0 < 4", false), ("x >= 0 && x < 3", "a0 < 3", false)]
    {
        let (predicates, holes) = (vec![(template, predicate.to_owned())], vec![(hole, filling.to_owned())]);
        let answer = ask(&program, &program, &Claims { predicates, holes, ..Claims::default() });
        assert_eq!(answer.is_ok(), is_right, "{predicate}: {answer:?}");
    }
}

#[test]
fn broken_text_is_no_expression() {
    assert!(check_syntax("(x + 1) * 2 <= a[k].size").is_ok());
    assert!(check_syntax("x + <= 2").is_err());
}
