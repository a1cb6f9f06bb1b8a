//! What the text, JSON, SARIF and HTML reports say.

use std::collections::BTreeSet;
use std::os::unix::fs::MetadataExt;

use serde_json::{Value, json};

use crate::support::{SAFE, Scratch, UNSAFE, column, compile, run};

trials![
    json_has_every_field_whatever_the_verdict,
    a_verdict_says_what_it_rests_on,
    a_proof_says_what_was_proved,
    a_default_check_says_how_to_turn_it_off,
    checks_after_a_sure_fault_are_unreachable,
    a_check_is_unreachable_only_if_no_input_reaches_it,
    a_fault_in_the_library_stands_at_the_users_line,
    a_violation_is_blamed_on_the_caller_of_an_assert_function,
    unrealizability_is_a_chain,
    a_point_forced_earlier_in_the_same_execution_is_in_the_chain,
    steps_tell_parameters_and_locals_from_globals,
    what_a_bodiless_function_wrote_shows_where_it_is_read,
    a_trace_names_the_members_of_blocks,
    a_long_trace_is_folded,
    the_runtime_stays_out_of_traces,
    a_trace_has_no_names_of_ours,
    the_command_of_a_violation_runs_into_it,
    a_command_says_when_it_may_not_serve,
    a_violation_says_that_it_rests_on_a_missing_body,
    sarif_has_a_code_flow_for_each_execution,
    sarif_tells_unknown_from_safe,
    the_page_steps_through_a_derivation_and_keeps_text_as_text,
    the_page_shows_invariants_beside_their_lines,
    the_page_gives_each_thread_a_lane,
    the_page_shows_the_command_and_leaves_room_for_values,
    the_page_shows_every_check_of_a_whole_program,
];

/// `Low` is forced at 1 and then at 2, and 2 is too much.
const UNREALIZABLE: &str = "#include <ipsmp.h>
bool PRED_TEMPLATE Low(int level) { return level == 0 || synth(level); }
int main(void) {
  int level = __VERIFIER_nondet_int(); // </script><script>document.title = 'broken'</script><!-- /* data */
  assume(Low(level));
  assert(level < 2);
  level++;
  assert(Low(level));
}
";

fn json_has_every_field_whatever_the_verdict() {
    let scratch = Scratch::with(&[("safe.c", SAFE), ("unsafe.c", UNSAFE)]);
    let fields = |outcome: &Value, names: &str| {
        names.split(' ').map(|name| outcome.get(name).expect(name).clone()).collect::<Value>()
    };
    let safe = scratch.ipsmp("verify safe.c --format json --engine spacer").json();
    let expected = json!([1, "safe", null, "machine", "spacer", [], null, [], [], []]);
    assert_eq!(
        fields(&safe, "schema verdict reason integers engine predicates violation inputs trace warnings"),
        expected
    );
    assert_eq!(fields(&safe["invariants"][0], "file line function"), json!(["safe.c", 4, "main"]));
    assert!(safe["seconds"].is_f64() && safe["invariants"][0]["expression"].as_str().unwrap().contains("steps"));

    let unsafe_ = scratch.ipsmp("verify unsafe.c --format json").json();
    assert_eq!(fields(&unsafe_["violation"], "file line function"), json!(["unsafe.c", 4, "main"]));
    assert_eq!(fields(&unsafe_["inputs"][0], "function value"), json!(["__VERIFIER_nondet_int", "42"]));
    assert_eq!(
        column(&unsafe_["trace"], "text"),
        json!(["__VERIFIER_nondet_int() returns 42", "level = 42", "the assertion fails"])
    );
    assert_eq!(column(&unsafe_["trace"], "line"), json!([3, 3, 4]));
}

fn a_verdict_says_what_it_rests_on() {
    let inductive = SAFE.replace("if (steps < 10) steps++;", "{ assert(steps <= 10); if (steps < 10) steps++; }");
    let scratch = Scratch::with(&[("safe.c", &inductive), ("unsafe.c", UNSAFE)]);
    for (arguments, evidence, words) in [
        ("unsafe.c", json!("replayed"), "replayed in the interpreter. The run took"),
        ("safe.c --engine spacer", json!("invariants"), "checked clause by clause"),
        ("safe.c --engine bmc:k-induction --timeout 60", json!("queries"), "its solver queries checked again"),
        ("safe.c --engine shapes", json!("trusted"), "there is no proof to check"),
        ("safe.c --timeout 0.000001", json!(null), "Stopped after"),
    ] {
        assert_eq!(scratch.ipsmp(&format!("verify {arguments} --format json")).json().get("evidence"), Some(&evidence));
        scratch.ipsmp(&format!("verify {arguments}")).prints(words);
    }
}

fn a_proof_says_what_was_proved() {
    let hole = "bool PRED_TEMPLATE P(int x) { return synth(x); }\nint main(void) { assert(P(1)); }";
    let scratch = Scratch::with(&[
        ("a.c", SAFE),
        ("hole.c", &format!("#include <ipsmp.h>\n{hole}")),
        ("end.c", "int main(void) { return 0; }"),
        ("unset.c", "int main(void) { int unset; return unset; }"),
        ("call.prp", crate::sv_comp::UNREACH_CALL),
        ("memory.prp", crate::sv_comp::MEMORY_SAFETY),
    ]);
    let usual = "no assertion fails, and there is no undefined behaviour, ";
    for (arguments, start, end) in [
        ("a.c", usual, ""),
        ("a.c --no-check overflow", usual, "; not checked: overflow"),
        ("hole.c", "with this choice of P, no assertion fails", "; signed arithmetic is read as exact"),
        ("unset.c", usual, "; unwritten values are inputs"),
        ("a.c --no-check undefined --check division", "no assertion fails, and there is no division by zero", "race"),
        ("a.c --no-check all", "no assertion fails", "fails"),
        ("a.c --no-check all --check division", "no assertion fails, and there is no division by zero", "zero"),
        ("end.c --no-check all --check termination", "no assertion fails and every execution ends", "ends"),
        ("a.c --integers math", "no assertion fails; integers are unbounded", "unbounded"),
        ("a.c --property call.prp", "`reach_error` is never called", "called"),
        ("a.c --property memory.prp", "there is no leak, invalid access or invalid free", "free"),
    ] {
        let text = scratch.ipsmp(&format!("verify {arguments} --emit-report a.html")).exits(0).stdout;
        let (_, summary) = text.lines().next().unwrap().split_once(": ").unwrap();
        assert!(summary.starts_with(start) && summary.ends_with(end), "{arguments}: {summary}");
        assert!(scratch.read("a.html").contains(summary));
        let log = scratch.ipsmp(&format!("verify {arguments} --format sarif")).json();
        assert_eq!(log["runs"][0]["properties"]["summary"], summary);
    }
}

fn a_default_check_says_how_to_turn_it_off() {
    let scratch = Scratch::with(&[
        ("divide.c", "int any(void);\nint main(void) { return 1 / any(); }"),
        ("unset.c", "int main(void) { int x; if (x) return 1; return 0; }"),
        ("assert.c", UNSAFE),
    ]);
    scratch.ipsmp("verify divide.c").exits(10).prints("`--no-check division`");
    scratch.ipsmp("verify divide.c --no-check division").exits(0);
    scratch.ipsmp("check unset.c").exits(10).prints("`--no-check uninitialised`").prints("__VERIFIER_nondet_memory");
    for arguments in ["divide.c --check division", "assert.c"] {
        assert_eq!(scratch.ipsmp(&format!("verify {arguments} --format json")).exits(10).json()["hints"], json!([]));
    }
}

/// The statuses of the checks on each line, without repeats.
fn statuses_by_line(outcome: &Value) -> Value {
    let rows = outcome["checks"].as_array().unwrap().iter();
    json!(BTreeSet::from_iter(rows.map(|row| (row["line"].as_u64(), row["status"].as_str()))))
}

fn checks_after_a_sure_fault_are_unreachable() {
    let source = "#include <assert.h>\n#include <string.h>\nint any(void), zero;\nchar text[4];\nint main(void) {
        unsigned first = 1u / zero;
        int second = any() + 1;
        strcpy(text, \"too long\");
        assert(second != 3);\n}";
    let scratch = Scratch::with(&[("a.c", source)]);
    let outcome = scratch.ipsmp("verify a.c --keep-going --no-check memory --format json").exits(10).json();
    let later = statuses_by_line(&outcome).as_array().unwrap()[1..].to_vec();
    assert!(later.len() >= 2 && later.iter().all(|row| row[1] == "unreachable"), "{later:?}");
    scratch.ipsmp("verify a.c --keep-going").prints(" unreachable and 1 violated").prints(" of ");
    scratch.ipsmp("verify a.c --keep-going --format sarif").prints("unreachable: the check for assertion at a.c:9");
}

fn a_check_is_unreachable_only_if_no_input_reaches_it() {
    let source = "#include <assert.h>\nunsigned any(void);\nvoid reach_error(void);\nint main(void) {
        unsigned x = any();
        assert(x >= 0 || x == 3);
        if (x * 2 == 1) reach_error();
        if (x * 2654435761u == 12345) assert(x != 0);
        if (x > 9 && x < 5)
            assert(x == 7);\n}";
    let outcome = Scratch::with(&[("a.c", source)]).ipsmp("verify a.c --keep-going --format json").exits(0).json();
    assert_eq!(statuses_by_line(&outcome), json!([[6, "proved"], [7, "proved"], [8, "proved"], [10, "unreachable"]]));
}

fn a_fault_in_the_library_stands_at_the_users_line() {
    let through_pointer = "#include <stdlib.h>\nvoid (*release)(void *) = free;\nint main(void) {
        int local;
        release(&local);\n}";
    let in_destructor = "#include <pthread.h>\n#include <stdlib.h>\npthread_key_t key;\nint fixed;
        void *work(void *it) { pthread_setspecific(key, &fixed); return it; }
        int main(void) {
        pthread_key_create(&key, free);
        pthread_t thread; pthread_create(&thread, 0, work, 0); pthread_join(thread, 0);\n}";
    let model = "#include <string.h>\nsize_t (*measure)(const char *) = strlen;\nint main(void) {
        char text[1] = {'a'};
        return measure(text);\n}";
    for (source, line) in [(through_pointer, 5), (in_destructor, 7), (model, 5)] {
        let outcome = Scratch::with(&[("a.c", source)]).ipsmp("verify a.c --keep-going --format json").exits(10).json();
        assert_eq!((&outcome["violation"]["file"], &outcome["violation"]["line"]), (&json!("a.c"), &json!(line)));
        for row in outcome["checks"].as_array().unwrap() {
            assert!(row["file"] == "a.c" && (row["status"] != "violated" || row["line"] == line), "{row}");
        }
    }
}

fn a_violation_is_blamed_on_the_caller_of_an_assert_function() {
    let source = "void reach_error(void);\nvoid __VERIFIER_assert(int holds) { if (!holds) reach_error(); }\n\
                  int main(void) {\n  __VERIFIER_assert(1);\n  __VERIFIER_assert(0);\n}\n";
    Scratch::with(&[("a.c", source)]).ipsmp("verify a.c").exits(10).prints("at a.c:5");
}

fn unrealizability_is_a_chain() {
    let scratch = Scratch::with(&[("a.c", UNREALIZABLE)]);
    let outcome = scratch.ipsmp("verify a.c --format json").json();
    assert_eq!(column(&outcome["forced"], "point"), json!(["level == 1", "level == 2"]));
    assert_eq!(column(&outcome["forced"], "line"), json!([8, 8]));
    assert_eq!((column(&outcome["forced"], "relies_on"), &outcome["relies_on"]), (json!([[], [0]]), &json!([1])));
    let text = scratch
        .ipsmp("verify a.c")
        .prints("[1] Low must hold at level == 1")
        .prints("[2] Given [1], Low must hold at level == 2");
    text.prints("But given [2], the assertion fails at a.c:6");
}

fn a_point_forced_earlier_in_the_same_execution_is_in_the_chain() {
    let source = "#include <ipsmp.h>\nbool PRED_TEMPLATE P(unsigned x) { return synth(x); }\n\
                  int main(void) {\n  assert(P(-1));\n  assume(P(-1));\n  reach_error();\n}\n";
    let outcome = Scratch::with(&[("a.c", source)]).ipsmp("verify a.c --format json").json();
    assert_eq!((column(&outcome["forced"], "line"), &outcome["relies_on"]), (json!([4]), &json!([0])));
    assert_eq!(column(&outcome["forced"][0]["trace"], "text"), json!(["asserts P(4294967295)"]));
    assert!(outcome["predicates"][0]["expression"].as_str().unwrap().contains("4294967295"), "{outcome}");
}

fn steps_tell_parameters_and_locals_from_globals() {
    let source = "#include <ipsmp.h>\nint total;\nvoid add(int amount) {\n  total += amount;\n}\n\
                  void check(int start) {\n  assume(start == 2);\n  add(start);\n  assert(total != 2);\n}\n";
    let trace = &Scratch::with(&[("a.c", source)]).ipsmp("verify a.c --entry check --format json").json()["trace"];
    let expected = ["start = 2", "calls add(2)", "amount = 2", "total = 2", "add returns", "the assertion fails"];
    assert_eq!(column(trace, "text"), json!(expected));
    assert_eq!(column(trace, "depth"), json!([0, 0, 1, 1, 1, 0]));
    assert_eq!(column(trace, "is_local"), json!([true, false, true, false, false, false]));
}

fn what_a_bodiless_function_wrote_shows_where_it_is_read() {
    let source = "#include <ipsmp.h>\nvoid sample(int *);\nint main(void) {\n  int level = 0;\n  sample(&level);\n\
                  assume(level > 0);\n  assert(level != 5);\n}\n";
    let trace = &Scratch::with(&[("a.c", source)]).ipsmp("verify a.c --format json").json()["trace"];
    let expected = ["level = 0", "sample() may write through &level", "level = 5", "the assertion fails"];
    assert_eq!((column(trace, "text"), column(trace, "line")), (json!(expected), json!([4, 5, 6, 7])));
}

fn a_trace_names_the_members_of_blocks() {
    let prelude = "#include <assert.h>\n#include <stdlib.h>
        struct node { long key, count; struct node *next; int *cells; };
        struct bag { int size; int items[]; };
        struct old { int size; int items[1]; };
        struct big { struct node head; long more; };
        void *xmalloc(size_t size) { void *block = malloc(size); if (!block) exit(1); return block; }";
    let node = "struct node *n = (struct node *)xmalloc(sizeof *n);";
    for (file, body, step) in [
        ("a.c", format!("{node} n->count = 7;"), "heap.count = 7"),
        ("a.c", format!("{node} n->next = xmalloc(sizeof *n); n->next->key = 7;"), "heap.key = 7"),
        ("a.c", format!("{node} n->cells = xmalloc(12); n->cells[2] = 7;"), "heap[2] = 7"),
        (
            "a.c",
            format!("{node} for (int i = 0; i < 9999; i++) {{ free(n); n = xmalloc(sizeof *n); }} n->key = 7;"),
            "heap.key = 7",
        ),
        ("a.c", "static struct node *n; n = xmalloc(sizeof *n); n->count = 7;".into(), "heap.count = 7"),
        ("a.c", "struct node *n = calloc(1, sizeof *n); n->count = 7;".into(), "heap.count = 7"),
        (
            "a.c",
            "void *raw = realloc(0, 3 * sizeof(struct node)); struct node *n = raw; n[2].key = 7;".into(),
            "heap[2].key = 7",
        ),
        ("a.c", "struct bag *b = malloc(sizeof *b + 16); b->items[3] = 7;".into(), "heap.items[3] = 7"),
        ("a.c", "struct old *b = xmalloc(sizeof *b + 8); b->items[2] = 7;".into(), "heap.items[2] = 7"),
        (
            "a.c",
            "struct big *b = xmalloc(sizeof *b); struct node *n = &b->head; n->key = 7;".into(),
            "heap.head.key = 7",
        ),
        ("a.c", "void *raw = xmalloc(16); ((int *)raw)[1] = 7;".into(), "((int32_t *)&heap)[1] = 7"),
        ("a.cpp", "node *n = [] { return new node{1, 7}; }();".into(), "heap.count = 7"),
        ("a.cpp", "node *n = new node[3]; n[2].key = 7;".into(), "heap[2].key = 7"),
    ] {
        let scratch = Scratch::with(&[(file, &format!("{prelude} int main(void) {{ {body} assert(0); }}"))]);
        let outcome = scratch.ipsmp(&format!("verify {file} --allocation succeeds --format json")).exits(10).json();
        let texts = column(&outcome["trace"], "text");
        let without_number = |text: &str| match text.split_once("heap_") {
            Some((before, after)) => format!("{before}heap{}", after.trim_start_matches(char::is_numeric)),
            None => text.to_owned(),
        };
        assert!(
            texts.as_array().unwrap().iter().any(|it| without_number(it.as_str().unwrap()) == step),
            "{step}: {texts}"
        );
    }
}

fn a_long_trace_is_folded() {
    let source =
        "#include <ipsmp.h>\nint main(void) {\n  int i = 0;\n  while (i < 300)\n    i++;\n  assert(i != 300);\n}\n";
    let result =
        Scratch::with(&[("a.c", source)]).ipsmp("verify a.c").prints("i = 0").prints("steps folded").prints("i = 300");
    assert!(result.stdout.lines().count() < 60, "{result}");
}

fn the_runtime_stays_out_of_traces() {
    let source = "#include <ipsmp.h>\n#include <string.h>\nint main(void) {\n  char text[] = \"ab\";\n  assert(strlen(text) != 2);\n}\n";
    let files = column(&Scratch::with(&[("a.c", source)]).ipsmp("verify a.c --format json").json()["trace"], "file");
    assert!(files.as_array().unwrap().iter().all(|file| file == "a.c"), "{files}");
}

fn a_trace_has_no_names_of_ours() {
    let source = "#include <assert.h>\n#include <errno.h>\n#include <setjmp.h>\n#include <stdarg.h>
        #include <stdio.h>\n#include <stdlib.h>
        struct pair { char *text; int count; };
        int first(int count, ...) { va_list list; va_start(list, count); return va_arg(list, int); }
        int main(void) {
          jmp_buf place; char line[2];
          if (setjmp(place)) return 0;
          errno = first(1, 2);
          struct pair *pairs = malloc(2 * sizeof *pairs);
          if (!pairs || !fgets(line, 2, stdin)) return 0;
          pairs[0].text = line, pairs[0].count = *(int[]){errno};
          int sum = pairs[*line & 1].count;
          free(pairs);
          return sum ? 1 : 2;
        }";
    let outcome = Scratch::with(&[("a.c", source)]).ipsmp("check a.c --format json").exits(10).json();
    let texts = column(&outcome["trace"], "text").to_string();
    for name in ["ipsmp", "temporary_", "gp_offset", "jmpbuf", "_t *)", "_IO_", "__errno"] {
        assert!(!texts.contains(name), "{name}: {texts}");
    }
    assert!(["errno = 2", "calls first(1, ...)", "2, stdin)"].iter().all(|it| texts.contains(it)), "{texts}");
    assert_eq!(texts.matches("frees").count(), 1, "{texts}");
}

fn reading_program(body: &str) -> Scratch {
    let headers = ["assert", "stdio", "string", "unistd"].map(|name| format!("#include <{name}.h>\n")).concat();
    let helper = "int next(FILE *from) { return getc(from); }";
    Scratch::with(&[("a.c", &format!("{headers}{helper} int main(int argc, char **argv) {{ char b[4]; {body} }}"))])
}

fn the_command_of_a_violation_runs_into_it() {
    for body in [
        r#"assert(argc != 4 || *argv[1] || strcmp(argv[3], "';\n"));"#,
        "assert(argc != 20);",
        "assert(argv[0][0] != '$');",
        "assert(getchar() != '-' || next(stdin) != '%' || getchar() != 0 || getchar() != EOF);",
        r"assert(!fgets(b, 4, stdin) || b[0] != '\n' || !fgets(b, 3, stdin) || b[0] != '\\' || b[1] != 'n');",
        "assert(fread(b, 1, 3, stdin) != 2 || b[1] != 7);",
        "assert(read(0, b, 4) != 3 || b[2] != '`');",
        "char *line = 0; size_t room = 0; assert(getline(&line, &room, stdin) != 2 || *line != 'q');",
        r#"FILE *other = fopen("a.c", "r"); assert(!other || next(other) != '#' || getchar() != 'a');"#,
    ] {
        let scratch = reading_program(body);
        let outcome = scratch.ipsmp("verify a.c --timeout 120 --format json").exits(10).json();
        let command = outcome["violation"]["command"].as_str().unwrap_or_else(|| panic!("{body}\n{outcome}"));
        compile(&scratch, "a.c", "-o program");
        let native = run(scratch.command("bash").args(["-c", command]));
        assert!(native.stderr.contains("Assertion"), "{body}\n{command}\n{native}");
    }
    reading_program("assert(argc != 2 || strcmp(argv[1], \"a b\"));").ipsmp("verify a.c").prints("$ ./program 'a b'\n");
    assert!(reading_program("assert(0);").ipsmp("verify a.c --format json").json()["violation"]["command"].is_null());
}

fn a_command_says_when_it_may_not_serve() {
    reading_program("assert(getchar() != EOF || getchar() != 'a');")
        .ipsmp("verify a.c")
        .prints("# the trace reads more");
    reading_program("int n; assert(scanf(\"%d\", &n) != 1);").ipsmp("verify a.c").prints("# the trace reads more");
    reading_program("assert(argc != 1 << 30);").ipsmp("verify a.c").prints("$(seq 1000)  # argc is 1073741824");
}

fn a_violation_says_that_it_rests_on_a_missing_body() {
    let source = "int *make(void), log_it(void);\nint main(void) { int code = log_it(); *make() = 1; return code; }";
    let result = Scratch::with(&[("a.c", source)]).ipsmp("check a.c --keep-going --timeout 60").exits(10);
    result.prints("this rests on `make`, which has no body").prints("null pointer (with no body for `make`)");
}

fn sarif_has_a_code_flow_for_each_execution() {
    let scratch = Scratch::with(&[("é#1.c", &UNREALIZABLE.replace("  assert(level < 2)", "/*é*/assert(level < 2)"))]);
    let log = scratch.ipsmp("verify é#1.c --format sarif").exits(10).json();
    let result = &log["runs"][0]["results"][0];
    assert_eq!((&log["version"], &result["ruleId"]), (&json!("2.1.0"), &json!("unrealizable")));
    let place = json!({"artifactLocation": {"uri": "%C3%A9%231.c"}, "region": {"startLine": 6, "startColumn": 6}});
    assert_eq!(result["locations"][0]["physicalLocation"], place);
    let last_line = |flow: &Value| {
        flow["threadFlows"][0]["locations"].as_array()?.last()?["location"]["physicalLocation"]["region"]["startLine"]
            .as_u64()
    };
    assert_eq!(result["codeFlows"].as_array().unwrap().iter().filter_map(last_line).collect::<Vec<_>>(), [6, 8, 8]);
}

fn sarif_tells_unknown_from_safe() {
    let scratch = Scratch::with(&[("a.c", SAFE)]);
    for (option, is_successful) in [("", true), ("--timeout 0.000001", false)] {
        let log = &scratch.ipsmp(&format!("verify a.c --format sarif {option}")).json()["runs"][0];
        assert_eq!(
            (&log["results"], &log["invocations"][0]["executionSuccessful"]),
            (&json!([]), &json!(is_successful))
        );
    }
}

/// The value of a script's `observe()`, run in the report of a program in headless Chromium.
fn observe_page(source: &str, script: &str) -> Value {
    let scratch = Scratch::with(&[("a.c", source)]);
    scratch.ipsmp("verify a.c --emit-report report.html");
    observe_report(&scratch, script)
}

fn observe_report(scratch: &Scratch, script: &str) -> Value {
    let probe = format!(
        "<script>const texts = (selector) => [...document.querySelectorAll(selector)].map((node) => node.textContent);
         const press = (key) => document.dispatchEvent(new KeyboardEvent('keydown', {{key}}));
         {script}
         document.body.textContent = 'OBSERVED' + JSON.stringify(observe()).replace(/[<>&]/g, (c) => '\\\\u00' + c.charCodeAt().toString(16)) + 'OBSERVED';</script>"
    );
    scratch.write("probed.html", scratch.read("report.html") + &probe);
    let mut browser = scratch.command("timeout");
    browser.arg("120").arg(std::env::var_os("CHROMIUM").unwrap_or("chromium".into()));
    browser.args([
        "--headless",
        "--disable-gpu",
        "--disable-quic",
        "--no-first-run",
        "--disable-background-networking",
    ]);
    browser.args(["--disable-component-update", "--disable-sync", "--dump-dom"]);
    browser.arg(format!("--user-data-dir={}", scratch.path("profile").display()));
    // Chromium does not start as root with its sandbox on.
    browser.args((scratch.path("a.c").metadata().unwrap().uid() == 0).then_some("--no-sandbox"));
    let result = run(browser.arg(scratch.path("probed.html"))).exits(0);
    serde_json::from_str(result.stdout.split("OBSERVED").nth(1).unwrap_or_default())
        .unwrap_or_else(|_| panic!("{result}"))
}

fn the_page_steps_through_a_derivation_and_keeps_text_as_text() {
    let script = "function observe() {
        const state = () => [document.querySelector('.line.current').dataset.line, ...texts('#values td')].join();
        const states = ['End', 'Home', 'ArrowRight', 'n', 'End', 'n', 'End', 'p'].map((key) => (press(key), state()));
        return {states, title: document.title, line: texts('.line')[3], boxes: texts('.box code'), arrows: texts('svg .edge').length};
    }";
    let expected = json!({
        "states": ["8,1", "4", "4,0", "4", "8,2", "4", "6,2", "4"],
        "title": "unrealizable: a.c",
        "line": UNREALIZABLE.lines().nth(3),
        "boxes": ["[1] Low: level=1", "[2] Low: level=2", "the assertion fails"],
        "arrows": 2,
    });
    assert_eq!(observe_page(UNREALIZABLE, script), expected);
}

fn the_page_shows_invariants_beside_their_lines() {
    let source = format!("{SAFE}bool PRED_TEMPLATE Even(int x) {{ return synth(x); }}\n")
        .replace("  assert(", "  assert(Even(0)); assert(");
    let source = source.replace("int main", "bool Even(int); int main");
    let script = "const observe = () => [...document.querySelectorAll('.note')].map((note) => [note.previousSibling.dataset.line, note.firstChild.textContent]);";
    assert_eq!(observe_page(&source, script), json!([["4", "invariant"], ["8", "Even(x)"]]));
}

fn the_page_gives_each_thread_a_lane() {
    let source =
        "#include <assert.h>\n#include <pthread.h>\n_Atomic int level;\nvoid *set(void *it) { level = 1; return it; }
        int main(void) { pthread_t thread; pthread_create(&thread, 0, set, 0); assert(level == 0); }";
    let script = "function observe() {
        const left = (text) => [...document.querySelectorAll('#steps li')].find((it) => it.textContent === text).offsetLeft;
        return [texts('#lanes span'), left('level = 1') > left('the assertion fails'), (press('End'), texts('#values td').at(-1))];
    }";
    assert_eq!(observe_page(source, script), json!([["thread 0", "thread 1"], true, "1"]));
}

fn the_page_shows_the_command_and_leaves_room_for_values() {
    let name = "long_".repeat(30);
    let source = format!(
        "#include <assert.h>\nint limit(void);
        int main(int argc, char **argv) {{ int {name} = 1234567; assert(argc != 2 || *argv[1] != '<' || limit() != {name}); }}"
    );
    let script = "function observe() {
        press('End');
        const value = [...document.querySelectorAll('#values td')].find((cell) => cell.textContent === '1234567');
        return [value.offsetHeight < 30, texts('#command')[0].startsWith('./program '), texts('.bodiless')[0].includes('`limit`')];
    }";
    assert_eq!(observe_page(&source, script), json!([true, true, true]));
}

fn the_page_shows_every_check_of_a_whole_program() {
    let main = "int input(void), half(int);
        int main(void) {
          int x = input();
          if (x == 1) return 7 / (x - 1);
          return half(x);
        }";
    let other = "int half(int x) {
          if (x == 2) return 9 / (x - 2);
          if (x == 3) return x + 1;
          return 0;
        }";
    let scratch = Scratch::with(&[("a.c", main), ("b.c", other)]);
    scratch.ipsmp("check a.c b.c --keep-going --timeout 120 --emit-report report.html").exits(10);

    // Which checks stay open depends on the engines and the time, so those are added to the page's data.
    let page = scratch.read("report.html");
    let start = page.find("application/json\">").unwrap() + "application/json\">".len();
    let end = start + page[start..].find("</script>").unwrap();
    let mut data: Value = serde_json::from_str(&page[start..end]).unwrap();
    let row = |line: usize, function: &str, status: &str, suspicion: Option<&str>| {
        json!({
            "file": "c.c", "line": line, "column": 1, "function": function, "kind": "overflow", "status": status,
            "violation": null, "trace": [], "calls": [], "is_conditional": line == 4, "suspicion": suspicion,
            "known": suspicion.map(|_| format!("<i>{line}</i>")), "hindrance": suspicion.map(|_| "time"),
        })
    };
    let checks = data["outcome"]["checks"].as_array_mut().unwrap();
    checks.extend([row(1, "f", "unknown", Some("medium")), row(2, "g", "unknown", Some("low"))]);
    checks.extend([row(3, "g", "unknown", Some("high")), row(3, "g", "proved", None)]);
    checks.extend([row(4, "g", "proved", None), row(5, "g", "unreachable", None)]);
    checks.extend((10_000..20_000).map(|line| row(line, "h", "proved", None)));
    data["files"].as_array_mut().unwrap().push(json!({"name": "c.c", "lines": vec!["x++;"; 20_000]}));
    let data = data.to_string().replace('<', "\\u003c");
    scratch.write("report.html", format!("{}{data}{}", &page[..start], &page[end..]));

    let script = "function observe() {
        const all = (selector) => [...document.querySelectorAll(selector)];
        const top = (node) => node.getBoundingClientRect().top;
        const traces = all('#violations .row').map((row) => (row.click(), [...texts('#steps .current'), ...texts('.line.current .mark')]));
        const [menu, last] = [all('#files')[0], all('#source section').at(-1)];
        menu.selectedIndex = 2;
        menu.dispatchEvent(new Event('change'));
        const has_jumped = Math.abs(top(last) - top(all('#source')[0])) <= 1;
        last.querySelectorAll('.mark')[3].click();
        return {
            traces: traces.sort(), has_jumped, file: texts('#files option')[2], legend: texts('#legend .sign'),
            marks: texts('#source section:last-child .mark').slice(0, 6), open: texts('#open h3 code, #open .known'),
            hindrances: texts('#open .hindrance'), unfolded: texts('.details b').at(-1),
        };
    }";
    let expected = json!({
        "traces": [["divides 7 by zero", "✗"], ["divides 9 by zero", "✗"]],
        "has_jumped": true,
        "file": "c.c: 3 open, 1 conditional, 10001 proved, 1 unreachable",
        "legend": ["✗", "?", "(✓)", "✓", "∅"],
        "marks": ["?", "?", "?", "(✓)", "∅", "✓"],
        "open": ["g", "<i>3</i>", "<i>2</i>", "f", "<i>1</i>"],
        "hindrances": vec!["in the way: time"; 3],
        "unfolded": "proved if the hard spots are harmless",
    });
    assert_eq!(observe_report(&scratch, script), expected);
}
