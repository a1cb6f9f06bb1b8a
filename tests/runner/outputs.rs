//! Output files never cost the user an input, and are never half-written.

use std::fs;
use std::os::unix::fs::{PermissionsExt, symlink};

use crate::support::{ENDLESS, SAFE, Scratch, UNSAFE};

trials![
    no_input_is_overwritten,
    two_outputs_cannot_share_a_file,
    an_unwritable_output_is_refused_before_solving,
    a_link_is_written_through_and_permissions_stay,
    an_artifact_that_does_not_apply_gets_a_warning,
    an_artifact_can_go_to_standard_output,
];

/// The program is endless, so each refusal comes before the search.
fn no_input_is_overwritten() {
    let source = format!("#include \"limit.h\"\n{ENDLESS}");
    let property = "CHECK( init(main()), LTL(G ! call(__VERIFIER_error())) )";
    let files = [("a.c", source.as_str()), ("limit.h", "#define LIMIT 3\n"), ("a.prp", property)];
    let scratch = Scratch::with(&files);
    symlink("a.c", scratch.path("soft.c")).unwrap();
    fs::hard_link(scratch.path("a.c"), scratch.path("hard.c")).unwrap();
    for output in ["a.c", "./a.c", "soft.c", "hard.c", "limit.h"] {
        scratch.ipsmp(&format!("verify a.c --timeout 20 --emit-report {output}")).refuses("would overwrite the input");
    }
    scratch.ipsmp("verify a.c --property a.prp --emit-witness a.prp").refuses("would overwrite the input a.prp");
    files.iter().for_each(|(name, text)| assert_eq!(scratch.read(name), *text));
}

fn two_outputs_cannot_share_a_file() {
    let scratch = Scratch::with(&[("a.c", UNSAFE)]);
    symlink("out", scratch.path("link")).unwrap();
    for other in ["out", "./out", "link"] {
        scratch
            .ipsmp(&format!("verify a.c --emit-harness out --emit-report {other}"))
            .refuses("--emit-harness and --emit-report both name");
    }
    assert_eq!(scratch.list(""), ["a.c", "link"]);
}

fn an_unwritable_output_is_refused_before_solving() {
    let scratch = Scratch::with(&[("a.c", ENDLESS), ("folder/b", "")]);
    symlink("circle", scratch.path("circle")).unwrap();
    for output in ["missing/out", "folder", "new/", "a.c/out", "circle"] {
        let result = scratch.ipsmp(&format!("verify a.c --timeout 20 --emit-report {output}"));
        assert_eq!(result.refuses(&format!("cannot write --emit-report {output}")).stdout, "");
    }
}

fn a_link_is_written_through_and_permissions_stay() {
    let scratch = Scratch::with(&[("a.c", UNSAFE), ("out/harness.c", "old")]);
    fs::set_permissions(scratch.path("out/harness.c"), fs::Permissions::from_mode(0o640)).unwrap();
    symlink("out/harness.c", scratch.path("link")).unwrap();
    scratch.ipsmp("verify a.c --emit-harness link").exits(10);
    assert!(scratch.path("link").is_symlink() && scratch.read("out/harness.c").contains("42"));
    assert_eq!(fs::metadata(scratch.path("link")).unwrap().permissions().mode() & 0o777, 0o640);
    assert_eq!(scratch.list("out"), ["harness.c"]);
}

fn an_artifact_that_does_not_apply_gets_a_warning() {
    let scratch = Scratch::with(&[("a.c", SAFE), ("kept.c", "old")]);
    let result = scratch.ipsmp("verify a.c --emit-harness kept.c --emit-solution new.c").exits(0);
    result
        .prints("warning: there is no harness: the verdict is safe, not unsafe or unrealizable")
        .prints("there is no solution");
    assert_eq!(
        (scratch.read("kept.c"), scratch.list("")),
        ("old".to_owned(), vec!["a.c".to_owned(), "kept.c".to_owned()])
    );
}

fn an_artifact_can_go_to_standard_output() {
    let scratch = Scratch::with(&[("a.c", UNSAFE)]);
    for name in ["-", "/dev/stdout"] {
        scratch
            .ipsmp(&format!("verify a.c --emit-harness {name}"))
            .exits(10)
            .prints("A counterexample")
            .prints("unsafe:");
    }
}
