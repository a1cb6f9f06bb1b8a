//! `--solver-command`, with the real `z3` program and with mocks.

use ipsmp_smt::version::Z3_PROGRAM;

use crate::support::{Run, SAFE, Scratch, UNSAFE, repository, run};

trials![
    z3_as_the_only_engine_decides_the_examples,
    a_false_model_is_no_proof,
    a_false_unsat_is_no_violation,
    a_silent_solver_costs_only_itself,
    a_missing_solver_is_refused,
    the_command_and_its_engine_go_together,
];

fn verify(scratch: &Scratch, arguments: &str, solver: &str) -> Run {
    run(scratch.ipsmp_command(&format!("verify a.c --format json {arguments}")).args(["--solver-command", solver]))
}

fn with_example(name: &str) -> Scratch {
    Scratch::with(&[("a.c", &std::fs::read_to_string(repository(&format!("c-examples/{name}.c"))).unwrap())])
}

fn z3_as_the_only_engine_decides_the_examples() {
    for example in ["post-condition", "loop-invariant", "procedure-summary"] {
        for (verdict, status) in [("realizable", 0), ("unrealizable", 10)] {
            let scratch = with_example(&format!("{example}.{verdict}"));
            let result = verify(&scratch, "--engine external --integers math", &format!("'{Z3_PROGRAM}'"));
            let outcome = result.exits(status).json();
            assert_eq!([&outcome["verdict"], &outcome["engine"]], [verdict, "external"]);
            assert_eq!(outcome["violation"].is_object(), status == 10);
        }
    }
}

/// The solver answers about a safe program with the same relations.
fn a_false_model_is_no_proof() {
    let scratch = Scratch::with(&[("a.c", SAFE)]);
    scratch.write("safe.smt2", scratch.ipsmp("encode --to chc a.c").exits(0).stdout + "(get-model)");
    let keep_relations = ["fp.xform.inline_linear=false", "fp.xform.inline_eager=false", "safe.smt2"];
    scratch.write("answer", run(scratch.command(Z3_PROGRAM).args(keep_relations)).stdout);
    verify(&scratch, "--engine external", "sh -c 'cat answer'").exits(0);
    scratch.write("a.c", SAFE.replace("steps <= 10", "steps <= 9"));
    verify(&scratch, "--engine external", "sh -c 'cat answer'").exits(5).prints("failed the check");
}

fn a_false_unsat_is_no_violation() {
    let outcome = verify(&Scratch::with(&[("a.c", SAFE)]), "--engine external", "sh -c 'echo unsat'").json();
    assert_eq!(outcome["verdict"], "safe");
}

fn a_silent_solver_costs_only_itself() {
    let scratch = Scratch::with(&[("a.c", UNSAFE)]);
    verify(&scratch, "--jobs 1", "sh -c 'sleep 600'").exits(10);
    verify(&scratch, "--engine external --timeout 1", "sh -c 'sleep 600'").exits(5).prints("time limit");
    verify(&scratch, "--engine external", "true").exits(5).prints("printed nothing");
}

fn a_missing_solver_is_refused() {
    verify(&Scratch::with(&[("a.c", SAFE)]), "", "no-such-solver").refuses("no such program");
}

fn the_command_and_its_engine_go_together() {
    let scratch = Scratch::with(&[("a.c", SAFE)]);
    verify(&scratch, "--engine spacer", "true").refuses("does not use --solver-command");
    scratch.ipsmp("verify a.c --engine external").refuses("needs --solver-command");
}
