//! The Rust API, from a program with many threads that is not the `ipsmp` command.

use std::time::Duration;

use ipsmp::{Artifact, Encoding, ErrorKind, Options, Problem, Verdict};

use crate::support::{ENDLESS, SAFE, Scratch, UNSAFE, repository};

trials![
    a_solution_comes_back_typed,
    threads_verify_side_by_side,
    errors_have_a_kind_and_a_position,
    a_limit_is_an_outcome
];

fn a_solution_comes_back_typed() {
    let path = repository("tests/cases/synthesis/post-condition.realizable.c");
    let mut phases = Vec::new();
    let options = Options::new().artifact(Artifact::Solution).artifact(Artifact::Harness);
    let outcome =
        ipsmp::verify_with_progress(&Problem::new([&path]), &options, |progress| phases.push(progress.phase.clone()))
            .unwrap();
    assert_eq!((outcome.verdict, outcome.predicates[0].name.as_str()), (Verdict::Realizable, "Post"));
    assert_eq!(outcome.predicates[0].parameters, ["x", "y"]);
    assert!(outcome.artifact(Artifact::Solution).is_some() && outcome.artifact(Artifact::Harness).is_none());
    assert!(outcome.sources.contains(&path) && phases[0] == "compiling");
    assert!(ipsmp::encode(&Problem::new([path]), Encoding::Chc, &options).unwrap().text.contains("(set-logic HORN)"));
}

fn threads_verify_side_by_side() {
    let scratch = Scratch::with(&[("safe.c", SAFE), ("unsafe.c", UNSAFE)]);
    std::thread::scope(|scope| {
        for verdict in [Verdict::Safe, Verdict::Unsafe].repeat(2) {
            let problem = Problem::new([scratch.path(format!("{verdict}.c"))]);
            scope.spawn(move || assert_eq!(ipsmp::verify(&problem, &Options::new()).unwrap().verdict, verdict));
        }
    });
}

fn errors_have_a_kind_and_a_position() {
    let problem = Problem::new([repository("tests/cases/rejected/predicate-negated.rejected.c")]);
    let error = ipsmp::verify(&problem, &Options::new()).unwrap_err();
    assert_eq!((error.kind(), error.position().map(|position| position.line)), (ErrorKind::Input, Some(7)));
    assert_eq!(
        ipsmp::verify(&problem, &Options::new().engine("none")).unwrap_err().message(),
        "there is no engine `none`"
    );
}

fn a_limit_is_an_outcome() {
    let scratch = Scratch::with(&[("a.c", ENDLESS)]);
    let outcome =
        ipsmp::verify(&Problem::new([scratch.path("a.c")]), &Options::new().timeout(Duration::from_millis(200)))
            .unwrap();
    assert!(outcome.verdict == Verdict::Unknown && outcome.reason.unwrap().contains("time limit"));
}
