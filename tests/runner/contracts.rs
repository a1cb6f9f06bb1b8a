//! Function contracts and loop contracts: checking them, filling their holes, and inferring them.

use crate::support::{Run, Scratch, column};

trials![
    what_holds_is_proved,
    what_fails_is_named,
    a_clause_may_describe_what_is_const,
    a_trace_has_only_the_names_of_the_source,
    a_fresh_range_is_not_taken_for_an_object_of_its_own,
    a_clause_with_an_effect_proves_nothing,
    every_check_works_with_contracts,
    a_range_that_a_contract_gives_counts_as_written,
    a_built_in_in_a_clause_makes_no_harness_of_main,
    a_null_pointer_in_a_clause_gets_a_hint,
    a_proof_names_the_contracts_that_it_assumed,
    a_malformed_clause_is_refused_on_its_line,
    contracts_that_the_preprocessor_removes_are_missed,
    a_contract_without_a_body_is_no_entry,
    each_function_has_a_row,
    a_contract_may_stand_in_a_header,
    a_precondition_that_nothing_meets_gets_a_warning,
    loop_contracts_can_be_ignored,
    holes_are_filled_and_written_back,
    a_proof_names_the_contracts_that_it_checks_and_uses,
    a_copy_needs_exactly_its_two_ranges,
    inferred_contracts_pass_the_check_together,
    an_inferred_contract_says_when_the_function_succeeds,
    a_function_without_a_contract_costs_only_its_row
];

/// `$` stands for `__CPROVER_`.
fn with(source: &str) -> Scratch {
    let source = source.replace('$', "__CPROVER_");
    Scratch::with(&[("a.c", &format!("#include <stdlib.h>\n#include <string.h>\n{source}\n"))])
}

fn check(source: &str) -> Run {
    with(source).ipsmp("check a.c --timeout 120")
}

fn what_holds_is_proved() {
    for source in [
        "int f(int *p) $requires($is_fresh(p, sizeof *p) && *p < 9) $assigns(*p) $ensures(*p == $old(*p) + 1 && $return_value == *p) { return ++*p; }",
        "int g; void f(int c) $assigns(c: g) { int own[2]; own[1] = c; if (c) g = own[1]; }",
        "void f(char *p) $requires($is_fresh(p, 1)) $assigns() $frees(p) { free(p); }",
        "char *f(size_t n) $ensures(!$return_value || $is_fresh($return_value, n)) { return malloc(n); }\nint main(void) { char *p = f(3); if (p) p[2] = 0; }",
        "void f(char *p, size_t n) $requires($is_fresh(p, n)) $assigns($object_upto(p, n)) { for (size_t i = 0; i < n; i++) p[i] = 0; }",
        "void f(int *p, unsigned n) $requires($is_fresh(p, n * sizeof *p)) $assigns($object_whole(p))
           $ensures($forall { unsigned k; k < n ==> p[k] == 7 }) {
           for (unsigned i = 0; i < n; i++) $loop_invariant(i <= n && $forall { unsigned k; k < i ==> p[k] == 7 }) $decreases(n - i) p[i] = 7; }",
        // The invariant is true, and too weak.
        "int f(int n) $requires(0 <= n && n < 1000000) $ensures($return_value == 2 * n) { int s = 0, i = 0; while (i < n) $loop_invariant(i >= 0) { i++; s += 2; } return s; }",
        "int f(int n) $requires(n >= 0) $ensures($return_value == n) { return n ? f(n - 1) + 1 : 0; }",
        "struct s { char *p; size_t n; }; void f(struct s *s) $requires(!s || $is_fresh(s, sizeof *s)) $requires(s ==> $is_fresh(s->p, s->n))
           $assigns(s: $object_upto(s->p, s->n)) { if (s) memset(s->p, 0, s->n); }",
        "struct s { _Atomic int n; }; void f(struct s *s) $requires($is_fresh(s, sizeof *s)) $ensures(s->n == $old(s->n)) {}",
        "int next(void) $assigns() { static int count; return count ^= 1; }",
        "void f(int n) $assigns() { for (int i = 0; i < n; i++) $loop_invariant(0 <= i && i <= n) $decreases(n - i) {} }",
        "typedef void nothing; int größe; nothing f(double d) $assigns(d > 0.5: größe) { if (d > 0.5) größe = 1; }",
        "#define BOTH(a, b) ((a) ==> (b))\nint f(int x) $ensures(BOTH(x > 0, $return_value)) { return x; }",
        "_Bool is_cell(int *p) { return $is_fresh(p, sizeof *p); } int f(int *p) $requires(is_cell(p)) { return *p; }",
        "void f(char *p) $requires($is_fresh(p, 1)) $frees(p) $ensures($was_freed(p)) { free(p); }",
        "struct s { _Bool on; }; int f(struct s *s) $requires($is_fresh(s, sizeof *s)) { return s->on; }",
        "_Bool on; void set(void) $assigns(on) { on = 1; } int f(void) $assigns(on) { set(); return on; }",
        "_Noreturn void die(int c) $requires(c) { exit(c); } int f(int x) $ensures($return_value > 0) { if (x <= 0) die(1); return x; }",
        "int f(int n, int a[n]) $requires(0 < n && n < 9 && $is_fresh(a, n * sizeof *a)) { return a[n - 1]; }",
        "void f(char *p) $requires($is_fresh(p, 1)) $frees(p) { free(p); } int g(char *p) $requires($r_ok(p, 1)) { return *p; }",
        "int f(int a) $ensures($return_value == ({ int b = a, c; c = b; c; })) { return a; }",
        "int same(int n) $ensures($return_value == n) { int a[1] = {n}; return *a; }
         int f(char *p) $requires($is_fresh(p, 2) && !p[1] && same(strlen(p))) { return 6 / *p; }",
        "int g; int main(int count, char **words) $requires(!g && count > 0) $ensures(!$return_value) { return g; }",
        // The contract allows a division by zero, which the body rules out.
        "int g(void) $ensures($return_value >= 0) { return 1; } int main(void) { return 6 / g(); }",
    ] {
        check(source).exits(0);
    }
}

fn what_fails_is_named() {
    let takes_two = "void g(char *a, char *b) $requires($is_fresh(a, 2) && $is_fresh(b, 2));";
    for (source, what) in [
        ("int f(int x) $ensures($return_value > 0) { return x; }", "[postcondition]"),
        ("int f(int *p) $assigns() { return *p; }", "[invalid-access]"),
        ("int g = 1; int f(void) $ensures($return_value == 1) { return g; }", "[postcondition]"),
        ("int g; void f(void) $assigns() { g = 1; }", "[assigns]"),
        ("int g; void h(void) { g = g; } void f(int c) $assigns(c: g) { h(); }", "[assigns]"),
        ("void f(char *p) $requires($is_fresh(p, 4)) $assigns($object_upto(p, 3)) { memset(p, 0, 4); }", "[assigns]"),
        ("void f(char *p) $requires($is_fresh(p, 4)) $assigns($object_whole(p)) { free(p); }", "[assigns]"),
        ("int g; void h(void) $assigns(g); void f(void) $assigns() { h(); }", "[assigns]"),
        ("char *f(char *p) $requires($is_fresh(p, 1)) $ensures($is_fresh($return_value, 1)) { return p; }", "[postcondition]"),
        (&format!("{takes_two} int main(void) {{ char c[3]; g(c, c + 1); }}"), "[precondition]"),
        // A caller sees the contract, and not the body.
        ("int g(void) $ensures($return_value >= 0) { return 1; } int main(void) { $assert(g(), \"one\"); }", "one"),
        ("int g(void) $ensures($return_value >= 0) { return 0; } int main(void) { return 6 / g(); }", "[division-by-zero]"),
        ("int g(int n) $requires(n) $ensures($return_value >= 0) { return 1; } int main(void) { return g(6 / g(1) - 6); }", "[precondition]"),
        ("void f(int *p) $requires($w_ok(p, sizeof *p)) $assigns($object_whole(p)) { p[1] = 7; }", "[invalid-access]"),
        ("int f(int *p) $requires($is_fresh(p, sizeof *p) || !p) { return *p; }", "[invalid-access]"),
        ("int *g(void) $ensures(!$return_value || $r_ok($return_value, 4)); int main(void) { return *g(); }", "[invalid-access]"),
        ("int g; void f(int *p) $requires($is_fresh(p, 4)) $assigns(g, *p) { g = *p = 0; } int main(void) { f(&g); }", "[precondition]"),
        ("char *f(void) $ensures($is_fresh($return_value, 1)) { return \"\"; }", "[postcondition]"),
        ("void f(int n) $requires(n > 0) {} void (*table[])(int) = {f}; int main(void) { table[0](0); }", "[precondition]"),
        ("#include <errno.h>\nvoid f(void) $assigns() { errno = 1; } int main(void) { errno = 0; f(); $assert(!errno, \"kept\"); }", "kept"),
        ("void f(int n) $assigns() { int a = 0, b = 0;\nfor (int i = 0; i < n; i++) $assigns(i, a) $loop_invariant(1)\nb = 1; }", "[assigns]"),
        ("_Noreturn void die(int c) $assigns() { if (c) exit(c); }", "must be unreachable"),
        ("int g; int main(void) $requires(g) { return 6 / g; }", "[precondition]"),
        ("int g; void set(void) $ensures(g) { g = 1; } __attribute__((constructor)) void early(void) { set(); } int main(void) {}", "[assigns]"),
        ("int *const p = (int[]){1}; int f(void) $ensures($return_value == 1) { return *p; }", "[postcondition]"),
        ("#include <stdio.h>\nvoid f(void) $assigns() { puts(\"\"); fputs(\"\", stdout); } int main(void) { fclose(stdout); f(); }", "has been closed"),
        ("#include <stdio.h>\nvoid f(void) $assigns() { stdout = 0; } int main(void) { f(); $assert(stdout, \"kept\"); }", "kept"),
        ("_Bool on; int f(void) $assigns() { return on; } int main(void) { *(char *)&on = 2; f(); }", "neither 0 nor 1"),
        ("int main(void) { int n = 0; $printf(\"%d\", n++); $assert(!n, \"kept\"); }", "kept"),
        ("int main(void) { int ok = 1, no = 0; ok &= ok ==> no; $assert(ok, \"\"); }", "the assertion fails"),
        ("int main(void) { int a[2] = {0, 1}; $assert($forall { int k; -1 < k && k < 2 ==> !a[k] }, \"\"); }", "the assertion fails"),
        ("void f(int n) $assigns() { for (int i = 0; i < n; i++) $loop_invariant(i > 0) {} }", "on entry"),
        ("void f(int n) $assigns() { for (int i = 0; i < n; i++) $loop_invariant(i < 5) { continue; } }", "after a step"),
        ("void f(int n) $assigns() { int i = 0; do $loop_invariant(i == 0) i++; while (i < n); }", "after a step"),
        ("void f(int n) $assigns() { while (n > 0) $decreases(n) n -= n != 3; }", "[decreases]"),
        (
            "void f(int *p) $requires($is_fresh(p, 160)) $assigns($object_whole(p)) $ensures($forall { unsigned k; k < 40 ==> p[k] == 7 }) {
               for (unsigned i = 0; i < 39; i++) $loop_invariant($forall { unsigned k; k < i ==> p[k] == 7 }) p[i] = 7; }",
            "[postcondition]",
        ),
        (
            "int f(int *p) $requires($is_fresh(p, 160) && $forall { unsigned k; k < 39 ==> p[k] > 0 }) $assigns() { return 6 / p[39]; }",
            "[division-by-zero]",
        ),
    ] {
        check(source).exits(10).prints(what);
    }
}

fn a_clause_may_describe_what_is_const() {
    let table = "const long t[2] = {1, 2}; struct s { int *p; };";
    for source in [
        "int f(int *const p) $requires($is_fresh(p, sizeof *p)) { return *p; } int main(void) { int x = 0; return f(&x); }",
        "typedef int *const cell; int f(cell p, cell q) $requires($r_ok(p, 4) && q == p) { return *q; }",
        "struct s { int *const p; }; int f(const struct s *const s) $requires($is_fresh(s, sizeof *s) && $is_fresh(s->p, 4)) { return *s->p; }",
        "int one(void) $ensures($return_value == 1); int f(int (*const g)(void)) $requires($obeys_contract(g, one)) { return 6 / g(); }",
        "_Bool is_cell(int *const p) { return $is_fresh(p, 4); } int f(int *const p) $requires(is_cell(p)) { return *p; }",
        "int *const f(void) $ensures($is_fresh($return_value, 4)); int main(void) { return *f(); }",
        "struct s { const int n; }; void f(struct s *s) $requires($is_fresh(s, sizeof *s)) $ensures($old(*s).n == s->n) {}",
        "int f(int *p) $requires($is_fresh(p, 16) && $forall { const int k; 0 <= k && k < 4 ==> p[k] > 0 }) { return 6 / p[2]; }",
        // `s` may point into the table.
        &format!(
            "{table} long f(struct s *s) $requires($r_ok(s, sizeof *s) && $r_ok(s->p, 4)) {{ return t[*s->p & 1]; }}"
        ),
    ] {
        check(source).exits(0);
    }
    check("void f(int *const p) $requires($is_fresh(p, 4)) { *(int **)&p = 0; }").exits(10).prints("constant");
    let named = "int x; struct s { int *p; }; const struct s t = {&x};";
    check(&format!(
        "{named} int f(struct s *s) $requires($r_ok(s, sizeof *s) && $r_ok(s->p, 4)) {{ return 6 / (s != &t); }}"
    ))
    .exits(10)
    .prints("[division-by-zero]");
    check("extern int *const g; int f(void) $requires($is_fresh(g, 4)) { return *g; }")
        .exits(5)
        .prints("in a constant");
    with("struct s { int *p; }; void f(int *const p, const struct s s) { *s.p = *p; }")
        .ipsmp("infer a.c --timeout 600")
        .exits(0);
}

fn a_trace_has_only_the_names_of_the_source() {
    let scratch = with(
        "_Bool is_cell(int *p, int size) { return $is_fresh(p, size); }
         char *make(int *p, int) $requires(is_cell(p, 4)) $ensures($is_fresh($return_value, 2) && *p == $old(*p));
         void note(void) $assigns();
         void f(int *p, int *q) $requires($r_ok(p, 4) && (!q || $r_ok(q, 4))) {
           for (int i = 0; i < 1; i++) $loop_invariant($loop_entry(*p) == *p) $decreases(1 - i) note();
           make(p, 7)[2] = 0; }",
    );
    let answer = scratch.ipsmp("check a.c --timeout 120 --format json").exits(10).json();
    let steps = column(&answer["trace"], "text").to_string();
    for name in ["ipsmp", "parameter", "uninitialised", "f() chooses", "__CPROVER_return_value = 0"] {
        assert!(!steps.contains(name), "{name} in {steps}");
    }
    assert!(
        steps.contains("size = 4") && steps.contains(", 4)\"") && steps.contains("what `make()` points to"),
        "{steps}"
    );
}

fn a_fresh_range_is_not_taken_for_an_object_of_its_own() {
    let (one, two) = ("$requires($is_fresh(p, 1))", "$requires($is_fresh(p, 1) && $is_fresh(q, 1))");
    for (function, call, what) in [
        (format!("void f(char *p) {one} $ensures(!$POINTER_OFFSET(p)) {{}}"), "f(a + 1)", "[postcondition]"),
        (format!("void f(char *p) {one} $ensures($is_freeable(p)) {{}}"), "f(a)", "[postcondition]"),
        (format!("void f(char *p) {one} {{ $assert($OBJECT_SIZE(p) == 1, \"small\"); }}"), "f(a)", "small"),
        (format!("void f(char *p) {one} $ensures($w_ok(p, 1)) {{}}"), "f(\"\"); $assert(0, \"reached\")", "reached"),
        (format!("void f(char *p, char *q) {two} $ensures(!$same_object(p, q)) {{}}"), "f(a, a + 1)", "[precondition]"),
        (
            format!("void f(char *p, char *q, char *r) {two} $requires($r_ok(r, 2)) {{}}"),
            "f(a, a + 1, a)",
            "[precondition]",
        ),
        (
            format!("const char none = 0; int f(const char *p) {one} {{ return 6 / (p != &none); }}"),
            "f(&none)",
            "[precondition]",
        ),
        (
            "int f(char *p, char *q) $requires($is_fresh(p, 0) && $is_fresh(q, 0)) { return 6 / (p != q); }".into(),
            "f(a, a)",
            "[precondition]",
        ),
        (
            "char *f(void) $ensures(!$return_value || $is_fresh($return_value, 1)) { return malloc(8); }".into(),
            "$assert(!$r_ok(f(), 8), \"small\")",
            "small",
        ),
    ] {
        check(&format!("{function} int main(void) {{ char a[2] = {{0}}; {call}; }}")).exits(10).prints(what);
    }
}

fn a_clause_with_an_effect_proves_nothing() {
    let set = "int g; int set(void) { return g = 1; }";
    for (source, reason) in [
        (
            &*format!("{set} void f(void) $requires(set()) {{}} int main(void) {{ f(); return 6 / g; }}"),
            "may have an effect",
        ),
        (
            &format!("{set} int main(void) {{ for (int i = 0; i < 2; i++) $loop_invariant(set()); return 6 / g; }}"),
            "may have an effect",
        ),
        (
            "int is_set(int n) { if (!n) exit(1); return 1; } int f(int n) $requires(is_set(n)) { return 6 / n; }",
            "may have an effect",
        ),
        ("int f(int a, int b) $ensures($return_value == f(b, a)) { return a; }", "may lead back"),
    ] {
        check(source).exits(5).prints(reason);
    }
}

fn every_check_works_with_contracts() {
    let make = "char *make(void) $ensures(!$return_value || $is_fresh($return_value, 1)) { return malloc(1); }";
    let uses = "void set(int *p) $requires($is_fresh(p, 4)) $assigns(*p) { *p = 1; }
        int sign(int *p) $requires($is_fresh(p, 4)) $assigns() { if (*p) return 1; return 0; }";
    for (name, source, kind) in [
        ("leak", format!("{make} int main(void) {{ free(make()); }}"), ""),
        ("leak", format!("{make} int main(void) {{ make(); }}"), "[leak]"),
        ("uninitialised", format!("{uses} int main(void) {{ int x; set(&x); return sign(&x); }}"), ""),
        ("uninitialised", format!("{uses} int main(void) {{ int x; return sign(&x); }}"), "[uninitialised]"),
        ("termination", "int f(int n) $requires(n >= 0) { return n ? f(n - 1) : 0; }".to_owned(), ""),
        ("termination", "int f(int n) $requires(n >= 0) { return n ? f(n) : 0; }".to_owned(), "[non-termination]"),
    ] {
        let answer = with(&source).ipsmp(&format!("check a.c --timeout 120 --check {name}"));
        answer.exits(if kind.is_empty() { 0 } else { 10 }).prints(kind);
    }
}

fn a_range_that_a_contract_gives_counts_as_written() {
    let make =
        "struct s { char *p; size_t n; }; void make(struct s *s) $assigns(*s) $ensures(s->n < 3 && $r_ok(s->p, s->n));";
    let pick = "char *pick(char *b) $assigns() $ensures($r_ok($return_value, 1));";
    let test = "void test(char *b) $assigns() $ensures($r_ok(b, 1));";
    for (contract, body, kind) in [
        (make, "struct s s; make(&s); for (size_t i = 0; i < s.n; i++) if (s.p[i]) return s.p[i];", ""),
        (pick, "char b[4]; if (*pick(b)) return 1;", ""),
        (pick, "char *b = malloc(4); if (b && *pick(b)) return 1;", ""),
        (pick, "char b[4]; b[0] = 7; pick(b); if (b[0] != 7) abort();", ""),
        (pick, "char b[4]; if (pick(b) == b) abort();", "[abort]"),
        (pick, "char b[4]; pick(b); if (b[0]) return 1;", "[uninitialised]"),
        (pick, "char b[4]; int other; if (pick(b) == b && other) return 1;", "[uninitialised]"),
        (test, "char b[4]; test(b); if (b[0]) return 1;", "[uninitialised]"),
    ] {
        check(&format!("{contract} int main(void) {{ {body} }}"))
            .exits(if kind.is_empty() { 0 } else { 10 })
            .prints(kind);
    }
}

fn a_built_in_in_a_clause_makes_no_harness_of_main() {
    let contract = "char *f(char *p) $requires($is_fresh(p, 1)) $ensures($same_object($return_value, p)) { return p; }";
    check(&format!("{contract} int main(void) {{ int n; if (n) return 1; }}")).exits(10).prints("[uninitialised]");
    check(&format!("{contract} int main(void) {{ int n; $assume(n < 9); if (n) return 1; }}")).exits(0);
}

fn a_null_pointer_in_a_clause_gets_a_hint() {
    check("int f(int *p) $requires(*p > 0) { return 0; }").exits(10).prints("describe it first");
    check("int at(int *p) { return *p; } void f(int *p) $requires(at(p)) {}").exits(10).prints("describe it first");
    let in_body = check("int f(int *p) $assigns() { return *p; }").exits(10);
    assert!(!in_body.stdout.contains("describe it first"), "{in_body}");
}

fn a_proof_names_the_contracts_that_it_assumed() {
    let harness = "void harness(void) { $assert(one() == 1, \"\"); }";
    let scratch = with(&format!("int one(void) $ensures($return_value == 1);\n{harness}"));
    let proof = scratch.ipsmp("check a.c --entry harness --format json").exits(0).json();
    assert_eq!(proof["assumed_contracts"], serde_json::json!(["one"]));
    scratch.write("one.c", "int one(void) { return 2; }");
    scratch.ipsmp("check a.c one.c --entry harness").exits(10).prints("[postcondition]");
}

fn a_malformed_clause_is_refused_on_its_line() {
    for (source, cause) in [
        ("int f(int x)\n$requires(x >) { return x; }", "expected expression"),
        ("int f(int x)\n$requires(y) { return x; }", "undeclared identifier 'y'"),
        ("int f(int x)\n$requires(x = 1) { return x; }", "may not change anything"),
        ("int f(int x)\n$requires(({ int y = x = 1; y; })) { return x; }", "may not change anything"),
        ("void f(int *a, int i)\n$ensures($forall { int i; a[i] == $old(a[i]) }) {}", "the variable of a quantifier"),
        ("int f(int x)\n$requires($old(x)) { return x; }", "belongs in an `ensures` clause"),
        ("int f(int x)\n$loop_invariant(x) { return x; }", "a function cannot have"),
        ("int f(int x)\n$decreases(x) { return x; }", "a function cannot have"),
        ("int f(int x) {\n$loop_invariant(x) return x; }", "must follow the head of a loop"),
        ("int f(int x) {\n$ensures(x); return x; }", "stands inside a function's body"),
        ("int f(int x)\n$requires($return_value) { return x; }", "`return_value` belongs in an `ensures` clause"),
        ("int f(int x) $requires(x),\ng(int y) $requires(y);", "may declare only one name"),
        ("int n,\ng(int y) $requires(y);", "may declare only one name"),
        ("int f(int x) $requires(x),\n$ensures(x);", "a `,` stands before this clause"),
        ("int f(int x)\n$requires((x > 0) $ensures(x) { return x; }", "`requires` clause lacks a closing `)`"),
        ("void f(int n) { while (n)\n$loop_invariant(n { n--; } }", "`loop_invariant` clause lacks a closing `)`"),
        ("int f(int x)\n$requires(x)) { return x; }", "one `)` too many"),
        ("int f(int x)\n$require(x) { return x; }", "did you mean `__CPROVER_requires`?"),
        ("int f(int x) $requires(x)\n$promises(x);", "the clauses are `requires`"),
        ("void f(int n) { while (n)\n$invariant(n) n--; }", "`loop_invariant`"),
        ("int f(int *p)\n$requires($is_frsh(p, 4)) { return *p; }", "did you mean `__CPROVER_is_fresh`?"),
        ("int f(int x)\n$ensures($result) { return x; }", "did you mean `__CPROVER_return_value`?"),
        ("int f(int x)\n$requires(x); { return x; }", "ends the function's declaration too early"),
        ("void f(int n) { while (n)\n$loop_invariant(n); { n--; } }", "leaves it without a body"),
        ("void f(int n) { while (n)\n$loop_invariant(n);\n  n--; }", "leaves it without a body"),
        ("void f(int n) { while (n)\n$loop_invariant(n); $decreases(n) n--; }", "leaves it without a body"),
        ("void f(int n) { do\n$loop_invariant(n); { n--; } while (n); }", "leaves it without a body"),
    ] {
        check(source).refuses(cause).refuses("a.c:4");
    }
}

fn contracts_that_the_preprocessor_removes_are_missed() {
    let scratch = Scratch::with(&[
        ("c.h", "#ifdef __CPROVER__\n#define ENSURES(c) __CPROVER_ensures(c)\n#else\n#define ENSURES(c)\n#endif\n"),
        ("a.c", "#include \"c.h\"\nint f(int x) ENSURES(x) { return x; }"),
        ("main.c", "#include \"c.h\"\nint main(void) { return 0; }"),
    ]);
    scratch.ipsmp("verify a.c").refuses("the preprocessor removes").refuses("a.c:2").refuses("`-D__CPROVER__`");
    scratch.ipsmp("check a.c --deny-warnings").exits(5).prints("the preprocessor removes");
    scratch.ipsmp("check a.c main.c --deny-warnings").exits(5).prints("a.c:2").prints("`-D__CPROVER__`");
    let kept = scratch.ipsmp("check a.c main.c -D__CPROVER__ --format json").exits(10);
    assert!(!kept.stdout.contains("preprocessor"), "{kept}");
}

fn a_contract_without_a_body_is_no_entry() {
    for options in ["", "--entry f"] {
        let run = with("int f(int x) $requires(x);").ipsmp(&format!("check a.c {options}"));
        run.refuses("`f` has a contract but no body").refuses("a.c:3");
    }
}

fn each_function_has_a_row() {
    let scratch = with(
        "int f(int x) $ensures($return_value == x) { return x; }\nint g(int x) $ensures($return_value) { return f(x); }",
    );
    let checks = &scratch.ipsmp("check a.c --jobs 1 --format json").exits(10).json()["checks"];
    assert_eq!(column(checks, "function"), serde_json::json!(["f", "g"]));
    assert_eq!(column(checks, "status"), serde_json::json!(["proved", "violated"]));
    scratch.ipsmp("check a.c --entry f").exits(0);
}

fn a_contract_may_stand_in_a_header() {
    let scratch = Scratch::with(&[
        ("a.h", "int half(int x) __CPROVER_requires(x > 1) __CPROVER_ensures(__CPROVER_return_value > 0);"),
        ("a.c", "#include \"a.h\"\nint half(int x) { return x / 2; }\nint main(void) { return 6 / half(4); }"),
    ]);
    scratch.ipsmp("check a.c").exits(0).prints("2 checks: 2 proved");
}

fn a_precondition_that_nothing_meets_gets_a_warning() {
    check("int f(int x)\n$requires(x > 1)\n$requires(x < 1) { return 1 / x; }")
        .exits(0)
        .prints("vacuous: the assumption at a.c:5");
}

fn loop_contracts_can_be_ignored() {
    let scratch = with("void f(int n) $assigns() { for (int i = 0; i < n; i++) $loop_invariant(i < 0) {} }");
    scratch.ipsmp("check a.c").exits(10);
    scratch.ipsmp("check a.c --ignore-loop-contracts").exits(0);
}

fn holes_are_filled_and_written_back() {
    let scratch = with(
        "#include <ipsmp.h>
         #define LIMIT 1000
         int twice(int n) $requires(0 <= n && n < LIMIT)   $ensures(synth(n, $return_value)) {
           int s = 0;
           for (int i = 0; i < n; i++) $loop_invariant(synth(i, n, s)) s += 2;
           return s;
         }
         int main(void) { return 1 / (twice(7) == 14); }",
    );
    scratch.ipsmp("check a.c --timeout 120 --emit-solution solved.c").exits(0).prints("twice_ensures");
    assert!(!scratch.read("solved.c").contains("synth"));
    scratch.ipsmp("check solved.c --timeout 120").exits(0);
}

fn a_proof_names_the_contracts_that_it_checks_and_uses() {
    let scratch = with(
        "int g(void) $ensures($return_value >= 0) { return 1; }
         int f(void) $ensures($return_value == 1) { return g(); }
         void harness(void) { f(); }",
    );
    for (used, status) in [("", 0), ("g", 10)] {
        let variables = "HARNESS_ENTRY = harness\nPROOF_SOURCES = a.c\nCHECK_FUNCTION_CONTRACTS = f";
        scratch.write("Makefile", format!("{variables}\nUSE_FUNCTION_CONTRACTS = {used}\n"));
        scratch.ipsmp("check .").exits(status);
    }
}

fn a_copy_needs_exactly_its_two_ranges() {
    let scratch = with("void copy(char *to, const char *from, size_t n) { while (n--) *to++ = *from++; }");
    let found = scratch.ipsmp("infer a.c --entry copy --format json").exits(0).json();
    let clauses = found["contracts"][0]["clauses"]
        .as_array()
        .unwrap()
        .iter()
        .map(|it| it.as_str().unwrap().replace("__CPROVER_", ""));
    let expected = ["requires(is_fresh(to, n))", "requires(is_fresh(from, n))", "assigns(object_upto(to, n))"];
    assert_eq!(Vec::from_iter(clauses.filter(|it| !it.starts_with("ensures"))), expected);
}

fn inferred_contracts_pass_the_check_together() {
    let source = "struct stack { int *items; unsigned size, count; };
        int is_full(struct stack *s) @{ return s->count >= s->size; }
        void clear(struct stack *s) @{ s->count = 0; }
        int top(struct stack *s) @{ return s->items[s->count]; }
        void restart(struct stack *s, int x) @{ clear(s); s->items[s->count++] = x; }
        int drop(struct stack *s) @{ if (!s->count) return 0; s->count--; return 1; }";
    let found = with(&source.replace('@', "")).ipsmp("infer a.c --format json --timeout 600").exits(0).json();
    let contracts = found["contracts"].as_array().unwrap();
    let clauses = |contract: &serde_json::Value| {
        Vec::from_iter(contract["clauses"].as_array().unwrap().iter().map(|it| it.as_str().unwrap())).join(" ")
    };
    assert!(clauses(&contracts[1]).ends_with("__CPROVER_assigns(s->count) __CPROVER_ensures(s->count == 0)"));
    assert_eq!(contracts[1]["weakest"], true);
    assert!(
        !clauses(contracts.iter().find(|it| it["function"] == "drop").unwrap()).contains("return_value < 0"),
        "the result is never negative"
    );
    check(&contracts.iter().fold(source.to_owned(), |source, it| source.replacen('@', &clauses(it), 1))).exits(0);
}

fn an_inferred_contract_says_when_the_function_succeeds() {
    let scratch = with("int start(int *slot, int size) { if (!slot || !size) return 0; *slot = size; return 1; }");
    let run = scratch.ipsmp("infer a.c --timeout 600").exits(0);
    run.prints("__CPROVER_ensures(slot != NULL && size != 0 ==> __CPROVER_return_value == 1)");
}

fn a_function_without_a_contract_costs_only_its_row() {
    let scratch = with("int table[16];\nint get(int i) { return table[i]; }\nint bad(void) { return table[16]; }");
    let run = scratch.ipsmp("infer a.c --timeout 600").exits(5).prints("// bad (a.c:5): no contract");
    run.prints("the pre-condition is the weakest.\n__CPROVER_requires(i >= 0)\n__CPROVER_requires(i <= 15)");
    scratch.ipsmp("infer a.c --entry put").refuses("`put` is not defined");
}
