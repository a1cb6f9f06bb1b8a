//! What the front end makes of real C, of the user's own bitcode, and of a real build.

use std::fs;
use std::path::{Path, PathBuf};

use crate::support::{Run, SAFE, Scratch, UNSAFE, compile, repository, run};

trials![
    programs_compute_what_they_do_natively,
    models_agree_with_the_library_on_random_arguments,
    optimised_examples_keep_their_verdicts,
    an_optimiser_keeps_equal_holes_apart,
    bitcode_links_with_c_and_needs_no_debug_information,
    assembly_of_llvm_14_is_read,
    modules_that_do_not_fit_are_refused,
    a_cmake_project_is_verified_as_it_is_built,
    a_missing_or_wrong_clang_is_named,
    overflows_that_clang_hides_are_found,
    nesting_has_a_limit,
];

/// The C and C++ files of a folder of the repository.
fn sources(folder: &str) -> Vec<PathBuf> {
    let paths = fs::read_dir(repository(folder)).unwrap().map(|entry| entry.unwrap().path());
    paths.filter(|path| path.extension().is_some_and(|extension| extension == "c" || extension == "cpp")).collect()
}

fn verify(scratch: &Scratch, file: impl AsRef<Path>, arguments: &str) -> Run {
    run(scratch.ipsmp_command(&format!("verify --format json --timeout 120 {arguments}")).arg(file.as_ref()))
}

/// Each program passes its own checks and then calls `reach_error`, which must be the violation.
fn programs_compute_what_they_do_natively() {
    let scratch = Scratch::with(&[]);
    scratch.write("end.h", "#include <unistd.h>\nvoid reach_error(void) { _exit(42); }");
    compile(&scratch, "-xc", "end.h -c -o end.o");
    for program in sources("tests/programs") {
        compile(&scratch, &program, "-Wno-everything end.o -lm -lstdc++ -o native");
        run(&mut scratch.command(scratch.path("native"))).exits(42);
        compile(&scratch, &program, "-Wno-everything -O2 -g -c -emit-llvm -o optimised.bc");
        let end = fs::read_to_string(&program).unwrap().lines().position(|line| line.trim() == "reach_error();");
        for (file, flags) in [(&*program, ""), (&program, "--data-model ilp32"), (Path::new("optimised.bc"), "")] {
            let result = verify(&scratch, file, flags);
            let line = result.json()["violation"]["line"].clone();
            assert_eq!(line, end.unwrap() + 1, "{} as {} {flags}: {result}", program.display(), file.display());
        }
    }
}

fn models_agree_with_the_library_on_random_arguments() {
    let scratch = Scratch::with(&[]);
    for program in sources("tests/models") {
        for (native, own) in [("", ""), ("-m32 -msse2 -mfpmath=sse", "--data-model ilp32")] {
            compile(
                &scratch,
                &program,
                &format!("-Wno-everything -fno-builtin -ffp-contract=off {native} -lm -lstdc++ -o native"),
            );
            let digest = run(&mut scratch.command(scratch.path("native"))).exits(0).stdout;
            let result = verify(&scratch, &program, &format!("{own} --engine fuzz -DEXPECTED={digest}"));
            assert_eq!(result.status, 10, "{} {own}: {result}", program.display());
        }
    }
}

fn optimised_examples_keep_their_verdicts() {
    let scratch = Scratch::with(&[]);
    for example in sources("c-examples") {
        let verdict = Path::new(example.file_stem().unwrap()).extension().unwrap().to_str().unwrap();
        let source = fs::read_to_string(&example).unwrap();
        let flags = source.lines().find_map(|line| line.strip_prefix("// flags:")).unwrap_or_default();
        // The optimiser may remove a run-time error. It leaves the ticket lock with locals that no invariant is found for.
        // And it copies the others' structs as single words, which cannot hold an exact balance.
        let left_out = ["ticket-lock.safe.c", "token.realizable.c", "rely-guarantee.realizable.c"];
        if flags.contains("--check") || left_out.iter().any(|it| example.ends_with(it)) {
            continue;
        }
        compile(&scratch, &example, "-O2 -g -c -emit-llvm -o example.bc");
        let result = verify(&scratch, "example.bc", flags).prints("is verified as optimised");
        assert_eq!(result.json()["verdict"], verdict, "{}: {result}", example.display());
    }
}

fn an_optimiser_keeps_equal_holes_apart() {
    let source = "#include <ipsmp.h>
        static bool PRED_TEMPLATE Near(bool is_low, int x, int unused) {
          if (is_low) return synth(x);
          return synth(x);
        }
        int main(void) {
          assert(Near(true, 1, 0));
          assert(Near(false, 100, 0));
          int x = __VERIFIER_nondet_int();
          assume(Near(true, x, 0));
          assert(x < 50);
        }";
    let scratch = Scratch::with(&[("near.c", source)]);
    compile(&scratch, "near.c", "-O2 -g -Wall -Werror -c -emit-llvm");
    let predicate = verify(&scratch, "near.bc", "").exits(0).json()["predicates"][0].clone();
    assert_eq!(predicate["parameters"], serde_json::json!(["is_low", "x", "unused"]));
}

fn bitcode_links_with_c_and_needs_no_debug_information() {
    let main = "#include <ipsmp.h>\nint half(int);\nint main(int x) { assume(x > 0); assert(half(x) < x + BIAS); }";
    let scratch =
        Scratch::with(&[("main.c", main), ("half.c", "int half(int x) { return x / 2; }"), ("bad.c", UNSAFE)]);
    compile(&scratch, "half.c", "-c -emit-llvm");
    let plain = verify(&scratch, "half.bc", "main.c -DBIAS=0 --no-check all").exits(0);
    assert_eq!(plain.json()["warnings"], serde_json::json!([]));
    verify(&scratch, "half.bc", "main.c -DBIAS=0").exits(0).prints("in half.bc, compiling has hidden");
    compile(&scratch, "half.c", "-O1 -S -emit-llvm");
    verify(&scratch, "half.ll", "main.c -DBIAS=-1").exits(10).prints("half.ll is verified as optimised");
    compile(&scratch, "bad.c", "-m32 -c -emit-llvm");
    assert_eq!(verify(&scratch, "bad.bc", "").exits(10).json()["inputs"][0]["value"], "42");
}

/// Pointers had types then, and casts stood between a template and its annotation.
fn assembly_of_llvm_14_is_read() {
    let module = r#"
        @tag = private constant [8 x i8] c"partial\00"
        @llvm.global.annotations = appending global [1 x { i8*, i8*, i8*, i32, i8* }] [{ i8*, i8*, i8*, i32, i8* } {
          i8* bitcast (i1 (i32)* @Small to i8*), i8* getelementptr ([8 x i8], [8 x i8]* @tag, i32 0, i32 0),
          i8* null, i32 1, i8* null }]
        declare zeroext i1 @synth(...)
        declare void @assert(...)
        define i1 @Small(i32 %x) {
          %holds = call i1 (i32, ...) bitcast (i1 (...)* @synth to i1 (i32, ...)*)(i32 %x)
          ret i1 %holds
        }
        define void @main() {
          %holds = call i1 @Small(i32 3)
          %wide = zext i1 %holds to i32
          call void (i32, ...) bitcast (void (...)* @assert to void (i32, ...)*)(i32 %wide)
          ret void
        }"#;
    let scratch = Scratch::with(&[("old.ll", module)]);
    assert_eq!(verify(&scratch, "old.ll", "").json()["verdict"], "realizable");
}

fn modules_that_do_not_fit_are_refused() {
    let undominated = "define i32 @main() {\n %a = add i32 %b, 1\n %b = add i32 %a, 1\n ret i32 %b\n}\n\
                       !llvm.module.flags = !{!0}\n!0 = !{i32 2, !\"Debug Info Version\", i32 3}";
    let scratch = Scratch::with(&[
        ("safe.c", SAFE),
        ("unsafe.c", UNSAFE),
        ("helper.c", "int helper(void) { return 1; }"),
        ("broken.ll", undominated),
        ("garbled.ll", "define void @main() {\n  jump\n}"),
        ("big-endian.ll", "target datalayout = \"E\"\ndefine void @main() { ret void }"),
    ]);
    compile(&scratch, "helper.c", "-m32 -c -emit-llvm");
    scratch.ipsmp("verify safe.c helper.bc").refuses("helper.bc has 32-bit pointers");
    scratch.ipsmp("verify safe.c unsafe.c").refuses("`main` is defined in both safe.c and unsafe.c");
    scratch.ipsmp("verify broken.ll").refuses("broken.ll is not a valid LLVM module");
    scratch.ipsmp("verify garbled.ll").refuses("garbled.ll:2");
    scratch.ipsmp("verify big-endian.ll").refuses("little-endian");
}

fn a_cmake_project_is_verified_as_it_is_built() {
    let lists = r#"cmake_minimum_required(VERSION 3.16)
        project(gauge C)
        add_library(gauge STATIC "my lib/gauge.c")
        target_include_directories(gauge PUBLIC "my lib/include")
        target_compile_definitions(gauge PRIVATE LIMIT=${LIMIT} "NAME=\"a gauge\"")
        target_compile_options(gauge PRIVATE -O2 -Wall -Werror -fno-tree-vrp -funsigned-char)
        add_executable(app main.c)
        target_link_libraries(app gauge)"#;
    let gauge = "#include \"gauge.h\"
        _Static_assert(sizeof NAME == 8 && (char)-1 > 0, \"the flags of this file\");
        int raised(int level) { return level < LIMIT ? level + 1 : level; }";
    let main = "#include <assert.h>\n#include <stdlib.h>\n#include <gauge.h>
        int main(void) { int level = 0; while (rand()) level = raised(level); assert(level <= MOST); }";
    let scratch = Scratch::with(&[
        ("CMakeLists.txt", lists),
        ("my lib/gauge.c", gauge),
        ("my lib/include/gauge.h", "int raised(int level);"),
        ("extra/most.h", "#define MOST 3"),
        ("main.c", main),
    ]);
    for (limit, status) in [("-DLIMIT=3", 0), ("-DLIMIT=4", 10)] {
        let configure = ["-B", "build", "-DCMAKE_EXPORT_COMPILE_COMMANDS=ON", "-DCMAKE_C_COMPILER=gcc", limit];
        run(scratch.command("cmake").args(configure)).exits(0);
        scratch.ipsmp("verify -p build -I extra --clang-arg=-includemost.h").exits(status);
    }
}

fn a_missing_or_wrong_clang_is_named() {
    let scratch = Scratch::with(&[("safe.c", SAFE), ("old/clang", "#!/bin/sh\necho Debian clang version 14.0.6")]);
    run(scratch.command("chmod").args(["+x", "old/clang"])).exits(0);
    let with_path = |folder| run(scratch.ipsmp_command("verify safe.c").env("PATH", scratch.path(folder)));
    with_path("nowhere").refuses("clang-19 is not installed").refuses("apt-get install clang-19");
    with_path("old").refuses("clang is clang 14, but ipsmp needs clang 19");
}

fn overflows_that_clang_hides_are_found() {
    let scratch = Scratch::with(&[("overflow.prp", "CHECK( init(main()), LTL(G ! overflow) )")]);
    for (statement, verdict) in [
        ("x = -x;", "unsafe"),
        ("x %= -1;", "unsafe"),
        ("if (x > 0) x <<= 1;", "unsafe"),
        ("if (2147483647 + 1 < 0) x = 0;", "unsafe"),
        ("x = (-2147483647 - 1) / -1;", "unsafe"),
        ("x = 1 << 31;", "unsafe"),
        ("int cells[2] = {2147483647 + 1};", "unknown"),
        ("if (x < 0 && x > -9) x <<= 2; char c = x; c++; x = (unsigned)x << (1 << 2);", "safe"),
    ] {
        scratch.write("main.c", format!("int main(int x) {{ {statement} }}"));
        // Other engines would go on looking for a violation until the time limit.
        let engine = if verdict == "unknown" { "spacer" } else { "auto" };
        assert_eq!(
            verify(&scratch, "main.c", &format!("--property overflow.prp --engine {engine}")).json()["verdict"],
            verdict,
            "{statement}"
        );
    }
}

fn nesting_has_a_limit() {
    let nested = |depth| format!("int main(void) {{ {} {} }}", "{".repeat(depth), "}".repeat(depth));
    let scratch = Scratch::with(&[("deep.c", &nested(1000)), ("deeper.c", &nested(5000))]);
    scratch.ipsmp("verify deep.c").exits(0);
    scratch.write("sum.c", format!("int main(int c) {{ return {}c{} < 0; }}", "(1 ^ ".repeat(4000), ")".repeat(4000)));
    scratch.ipsmp("verify sum.c").exits(0);
    scratch.ipsmp("verify deeper.c").refuses("limit on nesting");
}
