//! `-p`: the program that is verified is the one that its command builds.

use serde_json::json;

use crate::support::{Run, Scratch, utf_16};

trials![
    the_command_decides_what_the_program_means,
    response_files_nest,
    openmp_is_threads,
    a_flag_that_clang_refuses_is_named,
    a_command_must_name_its_file,
    a_database_may_be_utf_16,
    a_release_build_keeps_its_assertions,
    each_command_for_a_file_is_checked,
    commands_that_are_left_out_are_named,
];

fn database(command: &str) -> String {
    json!([{"directory": ".", "file": "a.c", "command": command}]).to_string()
}

/// The program calls `reach_error` unless `holds` does, after `prelude`.
fn build(command: &str, prelude: &str, holds: &str) -> Scratch {
    let source = format!(
        "#include <stddef.h>\n{prelude}\nvoid reach_error(void);\n\
         int main(void) {{ int unset; if (!({holds})) reach_error(); return 0; }}\n"
    );
    Scratch::with(&[("a.c", &source), ("compile_commands.json", &database(command))])
}

fn verify(scratch: &Scratch) -> Run {
    scratch.ipsmp("verify -p . --timeout 120")
}

fn the_command_decides_what_the_program_means() {
    let defined = |name| format!("#ifdef {name}\n#define IS_DEFINED 1\n#else\n#define IS_DEFINED 0\n#endif");
    for (compiler, prelude, holds) in [
        ("i686-linux-gnu-clang", "", "sizeof(long) == 4"),
        ("arm-none-eabi-gcc -mcpu=cortex-m4 -mthumb", "", "(char)-1 > 0 && sizeof(void *) == 4"),
        ("g++", "", "sizeof 'a' == 1"),
        ("clang -x c++", "", "sizeof 'a' == 1"),
        ("x86_64-linux-gnu-gcc -march=x86-64-v2", &defined("__SSE4_2__"), "IS_DEFINED"),
        ("gcc --std=c99", "", "__STDC_VERSION__ == 199901"),
        ("gcc --define-macro=FAST", &defined("FAST"), "IS_DEFINED"),
        ("clang -ftrivial-auto-var-init=zero", "", "unset == 0"),
        ("gcc -fshort-wchar", "size_t strlen(const char *);\nchar name[] = \"ab\";", "strlen(name) == sizeof(wchar_t)"),
    ] {
        verify(&build(&format!("{compiler} -c a.c"), prelude, holds)).exits(0);
        verify(&build("cc -c a.c", prelude, holds)).exits(10);
    }
}

fn response_files_nest() {
    let scratch = build("gcc @outer.rsp", "", "LIMIT == 3");
    scratch.write("outer.rsp", "@inner.rsp -c a.c");
    scratch.write("inner.rsp", "-DLIMIT=3");
    verify(&scratch).exits(0);
    scratch.write("inner.rsp", "@outer.rsp");
    verify(&scratch).refuses("it includes itself");
}

fn openmp_is_threads() {
    let count = "int count(void) { int n = 0;\n#pragma omp parallel\n n++;\n return n; }";
    verify(&build("gcc -fopenmp -c a.c", count, "count() == 1")).exits(5).prints("threads");
}

fn a_flag_that_clang_refuses_is_named() {
    let scratch = build("gcc -fno-such-thing -DLIMIT=3 -c a.c", "", "LIMIT == 3");
    let warnings = scratch.ipsmp("verify -p . --format json").exits(0).json()["warnings"].to_string();
    assert!(warnings.contains("-fno-such-thing"), "{warnings}");
}

fn a_command_must_name_its_file() {
    verify(&build("gcc -c other.c", "", "1")).refuses("does not name that file");
}

fn a_database_may_be_utf_16() {
    let scratch = build("", "", "LIMIT == 3");
    scratch.write("compile_commands.json", utf_16(&database("gcc -DLIMIT=3 -c a.c")));
    verify(&scratch).exits(0);
}

fn a_release_build_keeps_its_assertions() {
    let scratch = Scratch::with(&[("a.c", "#include <assert.h>\nint main(void) { assert(0); }")]);
    for flag in ["-DNDEBUG", "-D NDEBUG=1", "-Wp,-DNDEBUG", "--define-macro=NDEBUG", "-Xclang -DNDEBUG"] {
        scratch.write("compile_commands.json", database(&format!("cc -O2 {flag} -c a.c")));
        assert!(!verify(&scratch).exits(10).stdout.contains("NDEBUG"));
    }
    scratch.ipsmp("verify -p . -DNDEBUG").exits(0).prints("NDEBUG is defined");
}

fn write_commands(scratch: &Scratch, commands: &[(&str, &str)]) {
    let entry = |(file, flags)| json!({"directory": ".", "file": file, "command": format!("cc {flags} -c {file}")});
    scratch.write("compile_commands.json", json!(Vec::from_iter(commands.iter().copied().map(entry))).to_string());
}

fn each_command_for_a_file_is_checked() {
    let scratch = build("", "int limit = LIMIT;", "limit < 5");
    write_commands(&scratch, &[("a.c", "-DLIMIT=3"), ("./a.c", "-DLIMIT=3 -O2"), ("a.c", "-DLIMIT=4")]);
    scratch.ipsmp("verify -p . --deny-warnings").exits(0);
    write_commands(&scratch, &[("a.c", "-DLIMIT=3"), ("a.c", "-DLIMIT=4"), ("a.c", "-DLIMIT=7")]);
    verify(&scratch).exits(10).prints("`cc -DLIMIT=7 -c a.c`");
    write_commands(&scratch, &[("a.c", "-DLIMIT=3"), ("a.c", "-DOTHER")]);
    verify(&scratch).exits(5).prints("`cc -DOTHER -c a.c`");
}

fn commands_that_are_left_out_are_named() {
    let scratch = build("", "", "LIMIT < 5");
    scratch.write("b.c", "int limit = LIMIT;");
    write_commands(&scratch, &[("a.c", "-DLIMIT=3"), ("b.c", "-DLIMIT=3"), ("a.c", "-DLIMIT=4"), ("b.c", "-DLIMIT=4")]);
    let listing = "a.c (`cc -DLIMIT=3 -c a.c`, `cc -DLIMIT=4 -c a.c`)";
    scratch.ipsmp("verify -p . --deny-warnings").exits(5).prints("no other mix").prints(listing);
    let encoded = scratch.ipsmp("encode --to chc -p . --deny-warnings").exits(5);
    assert!(encoded.stderr.contains(listing), "{encoded}");
}
