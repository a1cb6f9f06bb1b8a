//! Files as people save them give the same verdict, and files that cannot be read are refused by name.

use std::ffi::OsStr;
use std::fs;
use std::os::unix::ffi::OsStrExt;

use crate::support::{CLANG, SAFE, Scratch, UNSAFE, run, utf_16};

trials![
    line_endings_marks_and_latin_1_change_nothing,
    any_path_will_do,
    keywords_of_smt_lib_are_ordinary_names,
    utf_16_is_converted,
    what_is_no_program_is_refused,
    damaged_bitcode_is_refused,
    bitcode_of_a_newer_llvm_is_refused,
    an_error_is_shown_on_its_line,
    a_newcomer_is_told_what_to_write,
    limits_may_have_units,
];

fn line_endings_marks_and_latin_1_change_nothing() {
    let latin_1 = [&b"/* caf\xe9 */"[..], UNSAFE.replace("42);", "42); // ?").as_bytes()].concat();
    let latin_1: Vec<_> = latin_1.into_iter().map(|byte| if byte == b'?' { 0xe9 } else { byte }).collect();
    for source in [UNSAFE.replace('\n', "\r\n").into_bytes(), format!("\u{feff}{UNSAFE}").into_bytes(), latin_1] {
        let scratch = Scratch::with(&[]);
        scratch.write("a.c", source);
        scratch.ipsmp("verify a.c").exits(10).prints("fails at a.c:4").prints("4 |   assert(level != 42);");
    }
}

fn any_path_will_do() {
    for name in ["mes données/jauge é.c".as_bytes(), b"caf\xe9.c", b"./-a'$(b)\".c"].map(OsStr::from_bytes) {
        let scratch = Scratch::with(&[]);
        scratch.write(name, UNSAFE);
        run(scratch.ipsmp_command("verify").arg(name)).exits(10).prints("level = 42");
    }
}

fn keywords_of_smt_lib_are_ordinary_names() {
    for name in ["let", "and", "select", "forall", "Int"] {
        let scratch = Scratch::with(&[("a.c", &SAFE.replace("steps", name))]);
        scratch.ipsmp("verify a.c --engine spacer --emit-certificate proof.smt2").exits(0).prints(name);
        let answers = run(scratch.command("cvc5").args(["--incremental", "proof.smt2"])).exits(0).prints("unsat");
        assert!(answers.stdout.lines().all(|line| line == "unsat"), "{answers}");
    }
}

fn utf_16_is_converted() {
    let (scratch, source) = (Scratch::with(&[]), utf_16(&UNSAFE.replace("42);", "42); // größe")));
    scratch.write("a.c", &source);
    scratch.ipsmp("verify a.c").exits(10).prints("fails at a.c:4").prints("assert(level != 42); // größe");
}

fn what_is_no_program_is_refused() {
    let scratch =
        Scratch::with(&[("empty.c", ""), ("empty.bc", ""), ("folder.c/a.c", SAFE), ("a.c", SAFE), ("a.txt", SAFE)]);
    scratch.ipsmp("verify missing.c").refuses("missing.c");
    scratch.ipsmp("verify empty.c").refuses("empty");
    scratch.ipsmp("verify empty.bc").refuses("empty.bc");
    scratch.ipsmp("verify folder.c").refuses("folder.c");
    scratch.ipsmp("verify a.txt").refuses("a.txt");
    scratch.ipsmp("verify a.c --entry start").refuses("start");
    scratch.ipsmp("verify a.c folder.c/a.c").refuses("main");
}

fn bitcode(scratch: &Scratch) -> Vec<u8> {
    scratch.write("a.c", "int main(void) { return 0; }");
    run(scratch.command(CLANG).args(["-c", "-emit-llvm", "a.c"])).exits(0);
    scratch.ipsmp("verify a.bc").exits(0);
    fs::read(scratch.path("a.bc")).unwrap()
}

fn damaged_bitcode_is_refused() {
    let scratch = Scratch::with(&[("text.bc", SAFE), ("text.ll", SAFE)]);
    let whole = bitcode(&scratch);
    for length in [4, whole.len() / 2, whole.len() / 8 * 4] {
        scratch.write("cut.bc", &whole[..length]);
        scratch.ipsmp("verify cut.bc").refuses("cut.bc");
    }
    scratch.ipsmp("verify text.bc").refuses("text.bc");
    scratch.ipsmp("verify text.ll").refuses("text.ll");
}

/// The Rust compiler is the one source of newer bitcode that every developer has.
fn bitcode_of_a_newer_llvm_is_refused() {
    let scratch = Scratch::with(&[("a.rs", "#[no_mangle] pub fn main(cell: &u8) -> u8 { *cell }")]);
    let arguments = ["--crate-type=lib", "-O", "--emit=llvm-bc", "--out-dir"];
    run(std::process::Command::new("rustc").args(arguments).arg(scratch.path("")).arg(scratch.path("a.rs"))).exits(0);
    scratch.ipsmp("verify a.bc").refuses("a.bc").refuses("LLVM");
}

fn an_error_is_shown_on_its_line() {
    let source =
        "#include <ipsmp.h>\nbool PRED_TEMPLATE P(int x) { return synth(x); }\nint main(void) {\n  assume(!P(1));\n}\n";
    let result = Scratch::with(&[("a.c", source)]).ipsmp("verify a.c --format json");
    assert_eq!(result.refuses("a.c:4").refuses("4 |   assume(!P(1));").refuses("^").stdout, "");
}

fn a_newcomer_is_told_what_to_write() {
    let library = "int parse_line(void) { return 0; } int reset(void) { return 1; }";
    let scratch = Scratch::with(&[("a.c", SAFE), ("library.c", library), ("lost.c", "#include \"lost.h\"\n")]);
    scratch.ipsmp("verify library.c").refuses("`main` is not defined").refuses("`reset`");
    scratch.ipsmp("verify library.c --entry parse_lien").refuses("`parse_line`, `reset`");
    scratch.ipsmp("verify lost.c").refuses("lost.h").refuses("-I DIR").refuses("-p PATH");
    scratch.ipsmp("verify a.c -std=c99").refuses("--clang-arg=-std=c99");
    scratch.ipsmp("verify a.c --function main").refuses("--entry NAME");
    scratch.ipsmp("check --unwind 5 a.c").refuses("any number of iterations");
    for option in ["-lm", "-L/lib", "-O2", "-g", "-pthread", "-Wl,-s"] {
        scratch.ipsmp(&format!("check a.c {option}")).refuses(&format!("no option `{option}`")).refuses("leave it out");
    }
    scratch.ipsmp("check a.c -pedantic").refuses("--clang-arg=-pedantic");
    scratch.ipsmp("verify a.c --clang-arg -pthread").exits(0);
    assert!(!scratch.ipsmp("check a.c -Z").exits(2).stderr.contains("-- -Z"));
    scratch.ipsmp("a.c").refuses("`ipsmp check a.c`");
    scratch.ipsmp("--keep-going a.c").refuses("`ipsmp check a.c`");
    scratch.ipsmp("check -p .").refuses("bear -- make").refuses("CMake");
}

fn limits_may_have_units() {
    let scratch = Scratch::with(&[("a.c", SAFE)]);
    scratch.ipsmp("verify a.c --timeout 10m --memory 4G").exits(0);
    scratch.ipsmp("verify a.c --timeout 1ms").exits(5);
    scratch.ipsmp("verify a.c --memory 4X").refuses("such as 4G");
}
