//! Options, exit codes and the standard streams.

use std::fs::File;
use std::path::Path;

use serde_json::json;

use crate::support::{ENDLESS, IPSMP, SAFE, Scratch, UNSAFE, column, run};

trials![
    bad_usage_exits_2,
    the_command_describes_itself,
    warnings_may_be_denied,
    only_a_program_without_operations_has_nothing_to_check,
    options_reach_the_compiler,
    options_choose_the_semantics,
    named_files_select_from_a_compilation_database,
    statistics_and_logs_keep_off_standard_output,
    colour_is_only_for_those_who_want_it,
    a_closed_pipe_keeps_the_verdict,
    a_full_disk_is_an_error,
    a_terminal_gets_a_progress_line,
    other_solvers_read_the_encodings,
];

fn bad_usage_exits_2() {
    let scratch = Scratch::with(&[("a.c", SAFE)]);
    scratch.ipsmp("").refuses("Usage");
    scratch.ipsmp("verify").refuses("FILE");
    for option in
        ["--timeout 0", "--timeout -1", "--timeout nan", "--timeout 1e99", "--memory 0", "--jobs 0", "--engine none"]
    {
        scratch.ipsmp(&format!("verify a.c {option}")).refuses(option.split(' ').next().unwrap());
    }
}

fn the_command_describes_itself() {
    let scratch = Scratch::with(&[]);
    scratch.ipsmp("--version").exits(0).prints("(LLVM 19.").prints(", Z3 ");
    scratch.ipsmp("--help").exits(0).prints("Examples:").prints("10  unsafe or unrealizable");
    scratch.ipsmp("manual").exits(0).prints(".TH ipsmp 1").prints(r"\-\-emit\-harness").prints("EXIT STATUS");
    scratch.write("completions.bash", scratch.ipsmp("completions bash").exits(0).prints("--emit-solution").stdout);
    run(scratch.command("bash").args(["-n", "completions.bash"])).exits(0);
    assert!(Path::new(scratch.ipsmp("--print-include-dir").exits(0).stdout.trim_end()).join("ipsmp.h").is_file());
}

fn warnings_may_be_denied() {
    let source = "#include <assert.h>\nint same(int x) { return x; }\nint main(void) { assert(same(1) == SAME); }";
    let scratch = Scratch::with(&[("a.c", source)]);
    for command in ["verify", "check", "infer", "encode --to chc", "batch"] {
        scratch.ipsmp(&format!("{command} a.c -DSAME=1 --deny-warnings")).exits(0);
        scratch.ipsmp(&format!("{command} a.c -DNDEBUG")).exits(0);
        scratch.ipsmp(&format!("{command} a.c -DNDEBUG --deny-warnings")).exits(5);
    }
    scratch.write("a.c", UNSAFE);
    scratch.ipsmp("verify a.c -DNDEBUG --deny-warnings").exits(10);
}

fn only_a_program_without_operations_has_nothing_to_check() {
    for (body, option, is_idle) in [
        ("return 0;", "", true),
        ("int x = any(); if (x > 0) left_out(x); return 0;", "", true),
        ("unsigned x = any(); return x * 2 > 7;", "", false),
        ("unsigned x = any(); return x * 2 > 7;", "--no-check all", true),
    ] {
        let scratch = Scratch::with(&[("a.c", &format!("int any(void), left_out(int);\nint main(void) {{ {body} }}"))]);
        let result = scratch.ipsmp(&format!("verify a.c {option}")).exits(0);
        assert_eq!(result.stdout.contains("nothing to check"), is_idle, "{body}: {result}");
    }
}

fn options_reach_the_compiler() {
    let source = "#include <ipsmp.h>\n#include <limit.h>\nvoid check(void) { assert(LIMIT == A + B); }";
    let scratch = Scratch::with(&[("a.c", source), ("headers/limit.h", "#define LIMIT 3")]);
    scratch.ipsmp("verify a.c --entry check -Iheaders -DA --clang-arg=-DB=2").exits(0);
    scratch.ipsmp("verify a.c --entry check -I headers -D A=2 --clang-arg -DB=2").exits(10);
}

fn options_choose_the_semantics() {
    for (statements, option) in [
        ("assert(sizeof(long) == 4);", "--data-model ilp32"),
        ("unsigned x = __VERIFIER_nondet_uint(); assume(x == 65536); assert(x * x != 0);", "--integers math"),
        ("void touch(int *); int x = 0; touch(&x); assert(x == 0);", "--extern-calls pure"),
    ] {
        let scratch = Scratch::with(&[("a.c", &format!("#include <ipsmp.h>\nint main(void) {{ {statements} }}"))]);
        scratch.ipsmp("verify a.c").exits(10);
        scratch.ipsmp(&format!("verify a.c {option}")).exits(0);
    }
}

fn named_files_select_from_a_compilation_database() {
    let scratch = Scratch::with(&[
        ("safe.c", SAFE),
        ("unsafe.c", UNSAFE),
        ("stub.c", "int __VERIFIER_nondet_int(void) { return 0; }"),
    ]);
    let entry = |file| json!({"directory": scratch.path(""), "file": file, "arguments": ["cc", "-c", file]});
    scratch.write("build/compile_commands.json", json!([entry("safe.c"), entry("unsafe.c")]).to_string());
    scratch.ipsmp("verify -p build safe.c").exits(0);
    scratch.ipsmp("verify -p build unsafe.c").exits(10);
    scratch.ipsmp("verify -p build unsafe.c stub.c").exits(0);
}

fn statistics_and_logs_keep_off_standard_output() {
    let scratch = Scratch::with(&[("a.c", SAFE)]);
    assert_eq!(scratch.ipsmp("verify a.c").exits(0).stderr, "");
    let result = run(scratch.ipsmp_command("verify a.c --format json --stats").env("IPSMP_LOG", "debug")).exits(0);
    assert!(["compiling", "total", "ipsmp_solve"].iter().all(|word| result.stderr.contains(word)), "{result}");
    assert!(column(&result.json()["phases"], "name").as_array().unwrap().contains(&json!("compiling")));
}

/// `script` gives the command a terminal.
fn on_a_terminal(scratch: &Scratch, command: &str) -> String {
    let line = format!("stty cols 100 rows 30; {command}");
    run(scratch.command("script").args(["-qc", &line, "/dev/null"]).env("IPSMP", IPSMP).env("TERM", "xterm")).stdout
}

fn colour_is_only_for_those_who_want_it() {
    let scratch = Scratch::with(&[("a.c", UNSAFE)]);
    assert!(!scratch.ipsmp("verify a.c").stdout.contains('\x1b'));
    assert!(on_a_terminal(&scratch, "\"$IPSMP\" verify a.c 2>/dev/null").contains("\x1b[31munsafe"));
    let plain = on_a_terminal(&scratch, "NO_COLOR=1 \"$IPSMP\" verify a.c 2>/dev/null");
    assert!(plain.starts_with("unsafe") && !plain.contains('\x1b'), "{plain}");
}

fn a_terminal_gets_a_progress_line() {
    let scratch = Scratch::with(&[("a.c", ENDLESS)]);
    let shown = on_a_terminal(&scratch, "\"$IPSMP\" verify a.c --timeout 1 >/dev/null");
    assert!(shown.contains("s compiling") && shown.ends_with("\x1b[2K"), "{shown:?}");
}

fn a_closed_pipe_keeps_the_verdict() {
    let scratch = Scratch::with(&[("a.c", UNSAFE)]);
    for (arguments, status) in
        [("verify a.c --stats", 10), ("encode --to chc a.c", 0), ("verify missing.c", 2), ("completions zsh", 0)]
    {
        let (reader, writer) = std::io::pipe().unwrap();
        drop(reader);
        run(scratch.ipsmp_command(arguments).stdout(writer.try_clone().unwrap()).stderr(writer)).exits(status);
    }
}

fn a_full_disk_is_an_error() {
    let scratch = Scratch::with(&[("a.c", SAFE)]);
    let full = File::options().write(true).open("/dev/full").unwrap();
    run(scratch.ipsmp_command("verify a.c").stdout(full)).refuses("No space left");
}

fn other_solvers_read_the_encodings() {
    let scratch = Scratch::with(&[("safe.c", SAFE), ("unsafe.c", UNSAFE)]);
    for (file, answer) in [("safe.c", "sat\n"), ("unsafe.c", "unsat\n")] {
        scratch.write("clauses.smt2", scratch.ipsmp(&format!("encode --to chc {file}")).exits(0).stdout);
        assert_eq!(run(scratch.command(ipsmp_smt::version::Z3_PROGRAM).arg("clauses.smt2")).stdout, answer);
    }
    scratch.write("problem.sy", scratch.ipsmp("encode --to sygus safe.c").exits(0).prints("(check-synth)").stdout);
    run(scratch.command("cvc5").args(["--lang=sygus2", "--parse-only", "problem.sy"])).exits(0);
}
