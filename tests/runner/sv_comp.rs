//! Property files, task files and witnesses.

use serde_json::{Value, json};
use sha2::{Digest, Sha256};

use crate::support::{Scratch, repository};
use crate::witness_format;

trials![
    only_the_named_function_is_the_violation,
    a_task_gives_files_property_and_data_model,
    unusable_tasks_and_properties_are_refused,
    a_violation_witness_has_every_input_and_the_target,
    an_overflow_witness_points_at_the_statement,
    a_memory_witness_names_the_violated_part,
    a_correctness_witness_has_its_invariants_at_loop_keywords,
    a_do_loop_gets_no_invariant_that_holds_only_at_its_top,
    columns_count_characters_and_every_result_has_a_constraint,
    a_termination_witness_has_a_transition_invariant_or_a_cycle,
    a_cycle_follows_the_times_that_its_loop_has_ended,
];

pub const UNREACH_CALL: &str = "CHECK( init(main()), LTL(G ! call(reach_error())) )";
pub const MEMORY_SAFETY: &str = "CHECK( init(main()), LTL(G valid-free) )
CHECK( init(main()), LTL(G valid-deref) )
CHECK( init(main()), LTL(G valid-memtrack) )";
const MEMORY_CLEANUP: &str = "CHECK( init(main()), LTL(G valid-memcleanup) )";
const NO_OVERFLOW: &str = "CHECK( init(main()), LTL(G ! overflow) )";

/// It calls `reach_error` if the condition holds.
pub fn program(condition: &str) -> String {
    format!("void reach_error(void) {{}}\nint main(void) {{ if ({condition}) reach_error(); }}\n")
}

pub fn task(file: &str, expected: bool) -> String {
    format!(
        "format_version: '2.0'\ninput_files: '{file}'\n\
         properties:\n  - property_file: unreach-call.prp\n    expected_verdict: {expected}\n\
         options:\n  language: C\n  data_model: ILP32\n"
    )
}

fn with_properties(files: &[(&str, &str)]) -> Scratch {
    let other = ("def-behavior.prp", "CHECK( init(main()), LTL(G def-behavior) )");
    Scratch::with(
        &[
            files,
            &[("unreach-call.prp", UNREACH_CALL), ("no-overflow.prp", NO_OVERFLOW), other],
            &[("valid-memsafety.prp", MEMORY_SAFETY), ("valid-memcleanup.prp", MEMORY_CLEANUP)],
        ]
        .concat(),
    )
}

fn only_the_named_function_is_the_violation() {
    let scratch = with_properties(&[("a.c", &program("1")), ("b.c", &program("1").replace("reach_error", "fail"))]);
    scratch.write("fail.prp", UNREACH_CALL.replace("reach_error", "fail"));
    scratch.ipsmp("verify a.c --property unreach-call.prp").exits(10);
    scratch.ipsmp("verify a.c --property fail.prp").exits(0);
    scratch.ipsmp("verify b.c --property fail.prp").exits(10);
    scratch.ipsmp("verify a.c --property no-overflow.prp").exits(0);
}

fn a_task_gives_files_property_and_data_model() {
    let scratch = with_properties(&[("a.c", &program("sizeof(long) == 4"))]);
    let properties = ["def-behavior", "no-overflow", "unreach-call"]
        .map(|name| format!("- property_file: ../{name}.prp\n"))
        .concat();
    scratch.write(
        "tasks/a.yml",
        format!(
            "format_version: 2.0\ninput_files: ['../*.c']\nproperties:\n{properties}options: {{data_model: ILP32}}"
        ),
    );
    scratch.ipsmp("verify tasks/a.yml").exits(10).prints("lists several properties");
    scratch.ipsmp("verify tasks/a.yml --property no-overflow.prp").exits(0);
    scratch.ipsmp("verify tasks/a.yml --data-model lp64").refuses("contradicts the task file");
}

fn unusable_tasks_and_properties_are_refused() {
    let scratch = with_properties(&[("a.c", &program("0"))]);
    scratch
        .ipsmp("verify a.c --property def-behavior.prp")
        .refuses("`G def-behavior` is not supported")
        .refuses("def-behavior.prp:1");
    scratch.ipsmp("verify a.c --property no-overflow.prp --integers math").refuses("needs machine integers");
    scratch.ipsmp("verify a.c --property no-overflow.prp --entry start").refuses("starts at main");
    for (old, new, cause) in [
        ("'2.0'", "'1.0'", "format_version is 1.0"),
        ("a.c", "gone.c", "gone.c does not exist"),
        ("unreach-call", "def-behavior", "no supported property"),
        ("unreach-call", "gone", "gone.prp"),
        ("ILP32", "ILP16", "must be ILP32 or LP64"),
        ("ILP32", "", "has no data_model"),
        ("language: C", "language: Java", "its language is Java"),
        ("input_files", "files", "input_files"),
        ("options:", "options: [", "line"),
    ] {
        scratch.write("a.yml", task("a.c", true).replace(old, new));
        scratch.ipsmp("verify a.yml").refuses(cause);
    }
}

fn witness(source: &str, property: &str, status: i32) -> Value {
    witness_of_part(source, (property, ""), status)
}

/// The witness must name those lines of the property file that hold `part`.
fn witness_of_part(source: &str, (property, part): (&str, &str), status: i32) -> Value {
    let scratch = with_properties(&[("a.c", source)]);
    scratch
        .ipsmp(&format!("verify a.c --data-model ilp32 --property {property}.prp --emit-witness witness.yml"))
        .exits(status);
    let [entry]: [Value; 1] = serde_saphyr::from_str(&scratch.read("witness.yml")).unwrap();
    witness_format::validate(&entry);
    let formulas = scratch.read(&format!("{property}.prp"));
    let task = json!({
        "input_files": ["a.c"],
        "input_file_hashes": {"a.c": format!("{:x}", Sha256::digest(source))},
        "specification": formulas.lines().filter(|line| line.contains(part)).collect::<Vec<_>>().join("\n"),
        "data_model": "ILP32",
        "language": "C",
    });
    assert_eq!((&entry["metadata"]["task"], &entry["metadata"]["format_version"]), (&task, &json!("2.0")));
    entry
}

/// The type, line, column and constraint of each.
fn waypoints(entry: &Value) -> Value {
    assert_eq!(entry["entry_type"], "violation_sequence");
    let waypoints = entry["content"].as_array().unwrap().iter().map(|item| &item["segment"][0]["waypoint"]);
    waypoints
        .map(|point| {
            json!([point["type"], point["location"]["line"], point["location"]["column"], point["constraint"]["value"]])
        })
        .collect()
}

fn a_violation_witness_has_every_input_and_the_target() {
    let source = "#line 100 \"original.c\"
void reach_error(void) {}
void __VERIFIER_assert(int holds) { if (!holds) { ERROR: reach_error(); } }
int __VERIFIER_nondet_int(void); unsigned __VERIFIER_nondet_uint(void);
int main(void) {
  int a = __VERIFIER_nondet_int(), b = __VERIFIER_nondet_uint( );
  __VERIFIER_assert(a != -7 || b != -1);
}
";
    let expected = json!([
        ["function_return", 6, 33, "\\result == -7"],
        ["function_return", 6, 64, "\\result == 4294967295U"],
        ["target", 3, 58, null],
    ]);
    assert_eq!(waypoints(&witness(source, "unreach-call", 10)), expected);
}

fn an_overflow_witness_points_at_the_statement() {
    let source = "int main(void) {\n  int x = 2147483647;\n  if (x) x = 2 * (x + 1);\n}\n";
    assert_eq!(waypoints(&witness(source, "no-overflow", 10)), json!([["target", 3, 10, null]]));
    let entry = witness(&stored("overflow-in-an-initialiser.c"), "no-overflow", 10);
    assert_eq!(waypoints(&entry)[1], json!(["target", 5, 3, null]));
}

fn a_memory_witness_names_the_violated_part() {
    let source = |last| {
        format!(
            "void *malloc(unsigned), free(void *);\nchar *block;\nint main(void) {{\n  block = malloc(4);\n  {last}\n}}\n"
        )
    };
    for (last, part) in
        [("block[4] = 0;", "valid-deref"), ("free(block + 1);", "valid-free"), ("block = 0;", "valid-memtrack")]
    {
        let entry = witness_of_part(&source(last), ("valid-memsafety", part), 10);
        assert_eq!(waypoints(&entry), json!([["target", 5, 3, null]]), "{part}");
    }
    assert_eq!(witness(&source(""), "valid-memsafety", 0)["entry_type"], "invariant_set");
    assert_eq!(waypoints(&witness(&source("return 0;"), "valid-memcleanup", 10)), json!([["target", 4, 3, null]]));
}

fn a_correctness_witness_has_its_invariants_at_loop_keywords() {
    let source = "void reach_error(void) {}
int __VERIFIER_nondet_int(void);
int main(void) {
  int limit = __VERIFIER_nondet_int(), count = 0;
  while (count < limit) count++;
  if (limit > 0 && count != limit) reach_error();
}
";
    let entry = witness(source, "unreach-call", 0);
    let invariant = &entry["content"][0]["invariant"];
    assert_eq!((&entry["entry_type"], &invariant["type"]), (&json!("invariant_set"), &json!("loop_invariant")));
    assert_eq!(invariant["location"], json!({"file_name": "a.c", "line": 5, "column": 3, "function": "main"}));
    assert!(invariant["value"].as_str().unwrap().contains("count"), "{invariant}");
}

fn stored(name: &str) -> String {
    std::fs::read_to_string(repository("tests/witnesses").join(name)).unwrap()
}

fn a_do_loop_gets_no_invariant_that_holds_only_at_its_top() {
    assert_eq!(witness(&stored("do-loop.c"), "unreach-call", 0)["content"], json!([]));
}

fn columns_count_characters_and_every_result_has_a_constraint() {
    let expected = json!([
        ["function_return", 8, 49, "\\result == -2147483648"],
        ["function_return", 8, 88, "\\result != 0"],
        ["function_return", 9, 45, "\\result == 4294967295U"],
        ["function_return", 9, 84, "\\result != 0"],
        ["target", 10, 3, null],
    ]);
    assert_eq!(waypoints(&witness(&stored("columns.c"), "unreach-call", 10)), expected);
}

fn a_termination_witness_has_a_transition_invariant_or_a_cycle() {
    let content = |step: &str, status| {
        let source = format!("int any(void);\nint main(void) {{\n  int x = any();\n  while (x > 0) x -= {step};\n}}\n");
        let scratch = Scratch::with(&[("a.c", &source), ("end.prp", "CHECK( init(main()), LTL(F end) )")]);
        scratch.ipsmp("verify a.c --property end.prp --emit-witness witness.yml").exits(status);
        let [entry]: [Value; 1] = serde_saphyr::from_str(&scratch.read("witness.yml")).unwrap();
        assert_eq!(entry["metadata"]["format_version"], "2.1");
        entry["content"].as_array().unwrap().clone()
    };
    let invariant = &content("1", 0).pop().unwrap()["invariant"];
    assert_eq!([&invariant["type"], &invariant["format"]], ["loop_transition_invariant", "ext_c_expression"]);
    assert!(invariant["value"].as_str().unwrap().contains("\\at(x, AnyPrev)"), "{invariant}");
    for (step, repeated) in [("0", "branching"), ("any()", "function_return")] {
        let segments = content(step, 10);
        let [first, last] = [segments.first(), segments.last()].map(|it| &it.unwrap()["segment"][0]["waypoint"]);
        assert_eq!([&first["action"], &last["action"], &last["type"]], ["follow", "cycle", repeated]);
    }
}

fn a_cycle_follows_the_times_that_its_loop_has_ended() {
    let nested = "int main(void) {\n  for (int step = 1; step >= 0; step--) {\n    int x = 2;\n    while (x > 0) x -= step;\n  }\n}\n";
    let twice = "void drain(int x, int step) {\n  for (; !(x <= 0 || x > 9); x -= step) {}\n}\nint main(void) { drain(2, 1); drain(2, 0); }\n";
    for source in [nested, twice] {
        let scratch = Scratch::with(&[("a.c", source), ("end.prp", "CHECK( init(main()), LTL(F end) )")]);
        scratch.ipsmp("verify a.c --property end.prp --emit-witness witness.yml").exits(10);
        let [entry]: [Value; 1] = serde_saphyr::from_str(&scratch.read("witness.yml")).unwrap();
        let waypoints = entry["content"].as_array().unwrap().iter().map(|item| &item["segment"][0]["waypoint"]);
        let found = Vec::from_iter(waypoints.map(|it| json!([it["action"], it["constraint"]["value"]])));
        assert_eq!(
            json!(found),
            json!([["follow", "true"], ["follow", "true"], ["follow", "false"], ["cycle", "true"]])
        );
    }
}
