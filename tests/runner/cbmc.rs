//! Proofs that were written for CBMC, stubs, and the cache of what was compiled.

use std::fs;

use crate::support::{Scratch, repository, run};

trials![
    a_proof_is_read_from_its_makefile,
    a_makefile_may_start_with_a_byte_order_mark,
    a_tree_of_proofs_is_a_batch,
    what_a_proof_cannot_do_without_is_refused,
    the_checks_are_those_of_cbmc,
    the_variables_of_the_kit_are_honoured,
    pragmas_switch_checks,
    stubs_replace_definitions_and_bodies_can_be_removed,
    the_cache_follows_a_changed_header
];

fn a_proof_is_read_from_its_makefile() {
    let scratch = Scratch::with(&[]);
    let check =
        |name: &str| run(scratch.ipsmp_command("check --timeout 120").arg(repository("tests/proofs").join(name)));
    let proof = check("sum").exits(0);
    assert!(!proof.stdout.contains("warning") && !proof.stderr.contains("warning"), "{proof}");
    check("sum-faulty").exits(10).prints("packet.c:7");
    assert!(!repository("tests/proofs/sum/generated.mk").exists(), "a recipe has run");
}

fn a_makefile_may_start_with_a_byte_order_mark() {
    let files = [("Makefile", "\u{feff}HARNESS_ENTRY = f\nPROOF_SOURCES = a.c\n"), ("a.c", "void f(void) {}")];
    Scratch::with(&files).ipsmp("check .").exits(0);
}

fn a_tree_of_proofs_is_a_batch() {
    let scratch = Scratch::with(&[]);
    run(scratch.ipsmp_command("batch --timeout 120 --csv out.csv").arg(repository("tests/proofs")));
    let rows = scratch.read("out.csv");
    assert_eq!([",safe,", ",unsafe,"].map(|verdict| rows.matches(verdict).count()), [1, 1], "{rows}");
}

fn what_a_proof_cannot_do_without_is_refused() {
    let unsupported = Scratch::with(&[
        ("Makefile", "HARNESS_ENTRY = f\nPROOF_SOURCES = a.c\nCBMCFLAGS = --big-endian\n"),
        ("a.c", "void f(void) {}"),
    ]);
    assert!(unsupported.ipsmp("check .").exits(5).stdout.contains("passes --big-endian"));
    unsupported.ipsmp("encode --to chc .").refuses("passes --big-endian");
    Scratch::with(&[("Makefile", "HARNESS_ENTRY = f\ninclude\n\t(\n")]).ipsmp("check .").refuses("make cannot read");
}

/// `$` stands for `__CPROVER_` in the source. The answer is a proof, or else a violation of that kind.
fn expect(variables: &str, source: &str, kind: &str) {
    let scratch = Scratch::with(&[
        ("Makefile", &format!("HARNESS_ENTRY = harness\nPROOF_SOURCES = a.c\n{variables}\n")),
        ("a.c", &format!("#include <stdlib.h>\n{}\n", source.replace('$', "__CPROVER_"))),
        ("b.c", "static int cells[2];\nstatic void set(int at) { cells[at] = 1; }\nvoid use(void) { set(0); }"),
    ]);
    let answer = scratch.ipsmp("check . --timeout 120").exits(if kind.is_empty() { 0 } else { 10 });
    answer.prints(kind);
}

fn the_checks_are_those_of_cbmc() {
    for (flags, body, kind) in [
        ("", "char a[2], b[2]; int is_less = a < b;", "[invalid-pointer]"),
        ("", "char *p = malloc(1); free(p); int may = $r_ok(p, 1);", "[invalid-pointer]"),
        ("", "int x = -2; x = x << 1;", "[shift]"),
        ("", "int n; if (n == 3) __builtin_unreachable();", "a.c:2"),
        ("", "void forgotten(void); forgotten();", "forgotten"),
        ("", "char *p = malloc(1); *p = 0;", "[invalid-access]"),
        ("", "size_t n; void *p; if (!posix_memalign(&p, n, 4)) *(int *)p = 0;", ""),
        ("", "size_t n; void *p; if (!posix_memalign(&p, n, 3)) *(int *)p = 0;", "[invalid-access]"),
        ("--no-malloc-may-fail", "char *p = malloc(1); *p = 0;", ""),
        ("--pointer-overflow-check", "char a[2], *p = a; p += 3;", "[invalid-pointer]"),
        ("--conversion-check", "int n = 300; char c = (char)n;", "[conversion]"),
        ("--conversion-check", "double d = 1e20; int n = (int)d;", "a.c:2"),
        ("--conversion-check", "enum level { LOW, HIGH } level = -1;", ""),
        ("--conversion-check", "typedef enum { LOW } level; level l; char c = (char)l; unsigned n = l; l = n;", ""),
        ("--conversion-check", "enum { LOW } l; char c = (int)l;", "[conversion]"),
        ("--conversion-check", "typedef int no_enum; no_enum n; char c = n;", "[conversion]"),
        ("--nan-check", "double zero = 0, d = zero / zero;", "a.c:2"),
        ("--float-overflow-check", "float f = 3e38f; f = f * f;", "[float-overflow]"),
        ("--memory-leak-check", "char *p = malloc(1);", "[leak]"),
        ("--memory-leak-check", "char *p = malloc(1); exit(0);", ""),
        (
            "--no-signed-overflow-check",
            "int n = 2147483647; n++; $assert(n > 0, \"it stays positive\");",
            "it stays positive",
        ),
    ] {
        expect(&format!("CHECKFLAGS = {flags}"), &format!("void harness(void) {{ {body} }}"), kind);
    }
}

fn the_variables_of_the_kit_are_honoured() {
    let two = "int one(void) { return 1; } int two(void) { return 2; }
        void harness(void) { int (*pick)(void) = two; pick(); }";
    let named = "void model(int n) $requires(n > 0) $assigns(); void real(int n) {} void harness(void) { real(0); }";
    let halves = "void g(char *a, char *b) $requires($is_fresh(a, 2) && $is_fresh(b, 2));
        void harness(void) { char c[4]; g(c, c + 2); }";
    let counter = "static int count; void harness(void) { $assert(count == 0, \"\"); }";
    for (variables, source, kind) in [
        ("RESTRICT_FUNCTION_POINTER = harness.function_pointer_call.1/one,two", two, ""),
        ("RESTRICT_FUNCTION_POINTER = harness.function_pointer_call.1/one", two, "a.c:3"),
        ("USE_FUNCTION_CONTRACTS = real/model", named, "[precondition]"),
        (
            "USE_FUNCTION_CONTRACTS = one",
            "int one(void) { return 1; } void harness(void) { $assert(one(), \"any\"); }",
            "any",
        ),
        (
            "CHECK_FUNCTION_CONTRACTS_REC = f",
            "int via(int n); int f(int n) $ensures(!$return_value) { return n ? via(0) : 1; }
             int via(int n) { return f(n); } void harness(void) { via(0); }",
            "[postcondition]",
        ),
        ("USE_FUNCTION_CONTRACTS = g", halves, "[precondition]"),
        ("USE_FUNCTION_CONTRACTS = g\nUSE_DYNAMIC_FRAMES = 1", halves, ""),
        ("", counter, ""),
        ("USE_DYNAMIC_FRAMES = 1", counter, "count starts with any"),
        ("NONDET_STATIC = --nondet-static", counter, "count starts with any"),
        (
            "REWRITTEN_SOURCES = open.c\nopen.c_SOURCE = b.c\nopen.c_FUNCTIONS = set",
            "void set(int); void harness(void) { set(2); }",
            "b.c:2",
        ),
        ("PROJECT_SOURCES = b.c\nREMOVE_FUNCTION_BODY = set", "void use(void); void harness(void) { use(); }", ""),
    ] {
        expect(variables, source, kind);
    }
}

fn pragmas_switch_checks() {
    for (pragma, body, kind) in [
        ("enable \"unsigned-overflow\"", "unsigned n = 0; n--;", "wraps around"),
        ("disable \"signed-overflow\"", "int n = 2147483647; n++;", ""),
        ("disable \"signed-overflow\"", "int n = 2147483647; n++; $assert(n > 0, \"\");", "the assertion fails"),
        ("disable \"bounds\"", "int *p = 0; *p = 1;", "[invalid-access]"),
        ("disable \"pointer\"", "char a[2] = {0}; int n = *(int *)a; $assert((n & 255) < 256, \"\");", ""),
        ("disable \"pointer\"", "char a[2] = {0}; int n = *(int *)a; $assert(0, \"it goes on\");", "it goes on"),
    ] {
        let source = format!(
            "#pragma CPROVER check push\n#pragma CPROVER check {pragma}\nvoid harness(void) {{ {body} }}\n#pragma CPROVER check pop"
        );
        expect("", &source, kind);
    }
    let far = "#pragma CPROVER check disable \"pointer\"\nvoid harness(void) { char a[2], *p = a, c = p[3]; }";
    expect("CHECKFLAGS = --pointer-overflow-check", far, "[invalid-pointer]");
}

fn stubs_replace_definitions_and_bodies_can_be_removed() {
    let scratch = Scratch::with(&[
        ("main.c", "#include <assert.h>\nint rate(void) { return 1; }\nint main(void) { assert(rate() == RATE); }"),
        ("stub.c", "int rate(void) { return 2; }"),
    ]);
    scratch.ipsmp("verify main.c -DRATE=2 --stubs stub.c").exits(0);
    scratch.ipsmp("verify main.c -DRATE=1 --remove-body rate").exits(10).prints("rate() returns");
    scratch.ipsmp("verify main.c -DRATE=2 --remove-body rate --stubs stub.c").exits(0);
    scratch.ipsmp("verify main.c -DRATE=1 --remove-body rat").exits(0).prints("no file defines `rat`");
    scratch.ipsmp("verify main.c stub.c -DRATE=1").refuses("`rate` is defined in both main.c and stub.c");
}

fn the_cache_follows_a_changed_header() {
    let scratch = Scratch::with(&[
        ("Makefile", "HARNESS_ENTRY = main\nPROOF_SOURCES = a.c\n"),
        ("a.c", "#include \"a.h\"\nint main(void) { __CPROVER_assert(HOLDS, \"\"); }"),
    ]);
    for (holds, status, entries) in [(1, 0, 1), (1, 0, 1), (0, 10, 2)] {
        scratch.write("a.h", format!("#define HOLDS {holds}\n"));
        run(scratch.ipsmp_command("check .").env("XDG_CACHE_HOME", scratch.path("cache"))).exits(status);
        assert_eq!(fs::read_dir(scratch.path("cache/ipsmp/compiled")).unwrap().count(), entries);
    }
}
