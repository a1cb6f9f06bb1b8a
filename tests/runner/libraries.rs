//! `check` on files without `main`: each exported function, with what its callers owe.

use std::fs;

use serde_json::{Value, json};

use crate::support::{CLANG, Scratch, column, repository, run};

trials![
    what_callers_owe_is_printed,
    nothing_is_assumed_of_bytes_or_allocations,
    a_caller_at_fault_is_no_finding,
    a_fifth_call_fails_natively_too,
    the_state_has_an_invariant,
    each_way_to_the_state_counts,
    each_guess_of_a_proof_is_printed,
    many_writers_need_no_invariant,
    a_driver_is_a_program,
    an_edit_of_a_callee_is_seen,
    a_baseline_and_a_waiver_hide_only_their_own,
    a_baseline_notices_a_proof_that_slips,
    each_target_of_a_build_is_checked,
    each_target_gets_its_own_flags,
    the_tutorial_holds,
];

const HEADERS: &str = "#include <assert.h>\n#include <stdlib.h>\n#include <string.h>\n";
const STACK: &str = "struct stack { int count, items[4]; };
    struct stack *stack_new(void) { struct stack *s = malloc(sizeof *s); if (s) s->count = 0; return s; }
    void stack_push(struct stack *s, int item) { if (s->count < LIMIT) s->items[s->count++] = item; }";

fn library(source: &str) -> Scratch {
    Scratch::with(&[("a.c", &format!("{HEADERS}{source}"))])
}

fn function<'a>(outcome: &'a Value, name: &str) -> &'a Value {
    outcome["functions"].as_array().unwrap().iter().find(|it| it["name"] == name).unwrap_or_else(|| panic!("{outcome}"))
}

fn violated(outcome: &Value) -> Vec<&Value> {
    outcome["checks"].as_array().unwrap().iter().filter(|it| it["status"] == "violated").collect()
}

fn what_callers_owe_is_printed() {
    let scratch = library(
        "unsigned sum(const unsigned char *buffer, size_t size) {
           unsigned all = 0;
           for (size_t at = 0; at < size; at++) all += buffer[at];
           return all;
         }
         size_t width(const char *text) { return text ? strlen(text) : 0; }
         int half(int even) { assert(even % 2 == 0); return even / 2; }
         void swap(int *left, int *right) { int old = *left; *left = *right; *right = old; }
         static int hidden(int *pointer) { return *pointer; }",
    );
    let outcome = scratch.ipsmp("check a.c --format json").exits(0).json();
    assert_eq!(outcome["functions"].as_array().unwrap().len(), 4);
    assert_eq!(function(&outcome, "sum")["assumes"], json!(["__CPROVER_is_fresh(buffer, size)"]));
    assert_eq!(function(&outcome, "width")["assumes"], json!(["text == NULL || is_string(text)"]));
    assert_eq!(function(&outcome, "half")["assumes"], json!(["even % 2 == 0"]));
    scratch.ipsmp("check a.c").prints("proved, if `buffer` has `size` bytes").prints("do not overlap");
    scratch.ipsmp("check a.c --format markdown").prints("4 functions: 4 proved");
}

fn nothing_is_assumed_of_bytes_or_allocations() {
    let scratch = library(
        "int pick(const unsigned char *buffer, size_t size) { return size ? buffer[buffer[0]] : 0; }
         int kind(const unsigned char *buffer, size_t size) { assert(!size || buffer[0] != 7); return 0; }
         char *copy(const char *text) { return strcpy(malloc(strlen(text) + 1), text); }",
    );
    let outcome = scratch.ipsmp("check a.c --format json").exits(10).json();
    assert_eq!(column(&outcome["functions"], "status"), json!(["violated", "violated", "violated"]));
}

fn a_caller_at_fault_is_no_finding() {
    let outcome = library("int add(int a, int b) { return a + b; }").ipsmp("check a.c --format json").exits(5).json();
    assert_eq!(function(&outcome, "add")["needs_precondition"], true);
    assert!(violated(&outcome).is_empty());
}

fn a_fifth_call_fails_natively_too() {
    let scratch = library("static int table[4], used;\nvoid remember(int item) { table[used++] = item; }");
    let outcome = scratch.ipsmp("check a.c --emit-drivers drivers --format json").exits(10).json();
    assert_eq!(violated(&outcome)[0]["calls"].as_array().unwrap().len(), 5);
    let inputs = scratch.list("drivers").into_iter().find(|it| it.contains(".fails-at-5-")).unwrap();
    let driver = format!("{}.c", inputs.split(".fails-at").next().unwrap());
    let mut clang = scratch.command(CLANG);
    clang.current_dir(scratch.path("drivers")).args(["-w", "-fsanitize=array-bounds", "-fsanitize-trap=all"]);
    run(clang.args(["../a.c", &driver, &inputs])).exits(0);
    assert!(run(&mut scratch.command(scratch.path("drivers/a.out"))).status > 128);
}

fn the_state_has_an_invariant() {
    let scratch = library(STACK);
    let outcome = scratch.ipsmp("check a.c -DLIMIT=4 --timeout 100 --format json").exits(0).json();
    assert_eq!(function(&outcome, "stack_push")["assumes"], json!(["is_made_by_library(s)", "is_encapsulated()"]));
    let outcome = scratch.ipsmp("check a.c -DLIMIT=5 --timeout 100 --format json").exits(10).json();
    assert_eq!(violated(&outcome)[0]["calls"].as_array().unwrap().len(), 6);
}

const DIVISOR: &str = "static int d = 1;\nint quotient(void) { return 100 / d; }\n";
const CELL: &str = "struct cell { int d; };
    struct cell *cell_new(void) { struct cell *p = malloc(sizeof *p); if (p) p->d = 1; return p; }
    int quotient(struct cell *p) { return 100 / p->d; }\n";

fn each_way_to_the_state_counts() {
    for (start, rest) in [
        (DIVISOR, r#"int sscanf(const char *, const char *, ...); void set(const char *s) { sscanf(s, "%d", &d); }"#),
        (DIVISOR, "void cut(void) { char *p = memchr(&d, 1, sizeof d); if (p) *p = 0; }"),
        (DIVISOR, "static void zero(void) { d = 0; } void (*const hook)(void) = zero;"),
        (DIVISOR, "static void zero(void) { d = 0; } void (*hook(void))(void) { return zero; }"),
        (DIVISOR, r#"static void zero(void) { d = 0; } void clear(void) __attribute__((alias("zero")));"#),
        (CELL, "void zero(struct cell **p) { (*p)->d = 0; }"),
        (CELL, "void zero(void *p) { ((struct cell *)p)->d = 0; }"),
        (CELL, "struct outer { int tag; struct cell in; }; void step(struct outer *p) { p->in.d /= 2; }"),
        (
            "",
            "struct s { int d; }; struct s *s_new(void) { return malloc(4); } int quotient(struct s *p) { if (p->d) return 1; return 0; }",
        ),
    ] {
        let outcome = library(&format!("{start}{rest}")).ipsmp("check a.c --format json").json();
        assert_ne!(function(&outcome, "quotient")["status"], "proved", "{rest}");
    }
}

/// Each would be a wrong proof without its assumption.
fn each_guess_of_a_proof_is_printed() {
    for (start, rest, assumed) in [
        (DIVISOR, "void set(int v) { d = v; }", "in_each_call(set, v != 0)"),
        (CELL, "void cell_end_frame(struct cell *p) { p->d = 0; }", "is_last_call(cell_end_frame)"),
        (
            CELL,
            "int cell_init(struct cell *p, _Bool big) { p->d = !big; return big ? 8 : 0; }",
            "__CPROVER_return_value == 0",
        ),
        ("int d = 1;", "int quotient(void) { return 100 / d; }", "is_encapsulated()"),
        (
            "static int *d;",
            "void set(int *p) { if (*p > 0) d = p; } int quotient(void) { return d ? 9 / *d : 0; }",
            "is_handed_over(set, p)",
        ),
        ("", "int quotient(void (*f)(char *)) { char d = 1; f(&d); return 100 / d; }", "only_reads(f, 1)"),
        ("", "int quotient(int *a, int *b) { *a = 1; *b = 0; return 100 / *a; }", "are_apart(a, b)"),
        ("", "int quotient(const char *p, size_t size) { return size < 4 ? 0 : *(int *)p; }", "(uintptr_t)p % 4 == 0"),
        ("", "int quotient(unsigned long n) { assert(n); return 100 / (unsigned)n; }", "n <= "),
        ("", "int quotient(unsigned n) { do assert(n != 3); while (n-- && n < 9); return 0; }", "n <= 2"),
    ] {
        let outcome = library(&format!("{start}{rest}")).ipsmp("check a.c --timeout 100 --format json").json();
        let row = function(&outcome, "quotient");
        assert!(row["status"] == "proved" && row["assumes"].to_string().contains(assumed), "{rest}: {row}");
    }
}

fn many_writers_need_no_invariant() {
    let writers = String::from_iter((0..8).map(|it| format!("void set{it}(void) {{ level = {it}; }}\n")));
    let readers = "int masked(void) { return table[level & 7]; } int plain(void) { return table[level + 1]; }";
    let source = format!("static int level, table[8];\n{writers}{readers}");
    let outcome = library(&source).ipsmp("check a.c --format json").exits(10).json();
    assert_eq!(function(&outcome, "plain")["status"], "violated");
    let masked = function(&outcome, "masked");
    assert_eq!((&masked["status"], &masked["assumes"]), (&json!("proved"), &json!([])));
}

fn a_driver_is_a_program() {
    let scratch = library("int last(const char *text, size_t size) { return size ? text[size - BACK] : 0; }");
    scratch.ipsmp("check a.c -DBACK=1 --emit-drivers drivers").exits(0);
    scratch.ipsmp("check a.c drivers/last.driver.c -DBACK=1").exits(0);
    scratch.ipsmp("check a.c drivers/last.driver.c -DBACK=0").exits(10);
}

fn an_edit_of_a_callee_is_seen() {
    let scratch = library("#include \"a.h\"\nint table[4];\nint get(void) { return table[place()]; }");
    let check = |words| run(scratch.ipsmp_command(words).env("XDG_CACHE_HOME", scratch.path("cache")));
    for (place, status) in [(3, 0), (4, 10), (3, 0)] {
        scratch.write("a.h", format!("static int place(void) {{ return {place}; }}"));
        check("check a.c").exits(status);
    }
    scratch.write("a.h", "static int place(void) { char *block = malloc(1); *block = 0; return 0; }");
    check("check a.c --allocation succeeds").exits(0);
    check("check a.c").exits(10);
    check("check a.c --allocation succeeds --check leak").exits(10);
}

fn a_baseline_and_a_waiver_hide_only_their_own() {
    let faulty = |name: &str| format!("int {name}(const char *text, size_t size) {{ return text[size]; }}");
    let scratch = library(&faulty("old"));
    scratch.write("baseline.json", scratch.ipsmp("check a.c --format json").exits(10).stdout);
    let check = |source: String| {
        scratch.write("a.c", format!("{HEADERS}\n\n{}\n{source}\n", faulty("old")));
        scratch.ipsmp("check a.c --baseline baseline.json")
    };
    check(String::new()).exits(0).prints("0 new, 1 in the baseline");
    check(faulty("new"))
        .exits(10)
        .prints("1 new, 1 in the baseline")
        .prints("unsafe: reads byte 0 of the block `heap_1`, which has 0, at a.c:7");
    check(format!("{} // ipsmp-waive invalid-access: never called", faulty("new"))).exits(0).prints("1 waived");
    check(format!("{} // ipsmp-waive overflow: another kind", faulty("new"))).exits(10).prints("does not name");
    check(format!("{} // ipsmp-waive invalid-access", faulty("new"))).exits(10).prints("gives no reason");
    let two = "int two(const char *text, size_t size) { return size ? 9 / text[0] + text[1] : 0; }";
    check(format!("{two} // ipsmp-waive division-by-zero: one of two")).exits(10);
    scratch.write("baseline.json", "{}");
    check(String::new()).refuses("baseline.json");
}

fn a_baseline_notices_a_proof_that_slips() {
    let scratch = library(
        "static int table[8];
         static int at(const char *text, size_t index) { return text[index]; }
         int old(const char *text, size_t size) { return size ? at(text, 1) : 0; }
         int new(const char *text, size_t size) { return size > 1 ? at(text, PLACE) : 0; }
         int get(unsigned index) { return table[index & MASK]; }",
    );
    scratch.write("baseline.json", scratch.ipsmp("check a.c -DPLACE=1 -DMASK=7 --format json").stdout);
    scratch.ipsmp("check a.c -DPLACE=1 -DMASK=7 --baseline baseline.json").exits(0);
    scratch.ipsmp("check a.c -DPLACE=2 -DMASK=7 --baseline baseline.json").exits(10).prints("more of `new`");
    scratch.ipsmp("check a.c -DPLACE=1 -DMASK=15 --baseline baseline.json").exits(5).prints("more of `get`");
}

fn each_target_of_a_build_is_checked() {
    let entry = |target: &str, file: &str| json!({"directory": ".", "file": file, "command": format!("cc -o CMakeFiles/{target}.dir/{file}.o -c {file}")});
    let database = json!([entry("parts", "a.c"), entry("right", "right.c"), entry("wrong", "wrong.c")]).to_string();
    let scratch = Scratch::with(&[
        ("a.c", "int share(int parts) { return 60 / parts; }"),
        ("right.c", "int share(int);\nint main(void) { return share(2); }"),
        ("wrong.c", "int share(int);\nint main(int count, char **words) { return share(count - 1); }"),
        ("compile_commands.json", &database),
    ]);
    let outcome = scratch.ipsmp("check -p . --format json").exits(10).json();
    let rows = outcome["functions"].as_array().unwrap();
    let status = |target: &str| &rows.iter().find(|it| it["target"] == target).unwrap()["status"];
    assert_eq!([status("parts"), status("right"), status("wrong")], ["proved", "proved", "violated"]);
    scratch.ipsmp("check -p . --target right").exits(0);
    scratch.ipsmp("check -p . --target parts").exits(0).prints("`parts != 0`");
    scratch.ipsmp("check -p . --target other").refuses("there is no target `other`");
}

fn each_target_gets_its_own_flags() {
    let entry = |(target, file, flag): (&str, &str, &str)| json!({"directory": ".", "file": file, "command": format!("cc {flag} -o {target}.p/{file}.o -c {file}")});
    let entries = [
        ("right", "a.c", "-DPARTS=2"),
        ("right", "main.c", ""),
        ("wrong", "a.c", "-DPARTS=0"),
        ("wrong", "main.c", ""),
    ];
    let scratch = Scratch::with(&[
        ("a.c", "int parts(void) { return PARTS; }"),
        ("main.c", "int parts(void);\nint main(void) { return 60 / parts(); }"),
        ("compile_commands.json", &json!(entries.map(entry)).to_string()),
    ]);
    let outcome = scratch.ipsmp("check -p . --format json").exits(10).json();
    assert_eq!(column(&outcome["functions"], "status"), json!(["proved", "violated"]));
    scratch.ipsmp("check -p . --target right --deny-warnings").exits(0);
    scratch.ipsmp("check -p . --target wrong").exits(10);
}

fn the_tutorial_holds() {
    let tutorial = fs::read_to_string(repository("docs/tutorial.md")).unwrap();
    let code = Vec::from_iter(tutorial.split("```c\n").skip(1).map(|rest| rest.split("```").next().unwrap()));
    let mended = code[0].replace("packet[0] > size", "packet[0] >= size");
    let asserted = mended.replace("  return header", &format!("{}  return header", code[1]));
    for (source, status) in [(code[0], 10), (&mended, 5), (&asserted, 0)] {
        let output = Scratch::with(&[("packet.c", source)]).ipsmp("check packet.c").exits(status).stdout;
        let mut rows = output.lines().filter(|it| it.starts_with("  checksum "));
        assert!(rows.next().is_some_and(|it| tutorial.contains(it)), "{output}");
    }
}
