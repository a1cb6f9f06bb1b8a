//! `ipsmp check` and `--keep-going`, beyond the verdicts of `tests/cases/checks`.

use ipsmp::{Allocation, CheckStatus, Options, Problem};
use serde_json::json;

use crate::support::{Scratch, column};

trials![
    check_differs_from_verify_by_its_defaults,
    keep_going_gives_each_check_its_result,
    an_obstacle_ends_the_run_and_leaves_a_table,
    sarif_has_each_violation_with_its_related_places,
    the_library_takes_the_same_options,
];

const TWO_FAULTS: &str = "#include <stdlib.h>
unsigned char any(void);
int main(void) {
  char *block = calloc(256, 1);
  if (!block) return 0;
  block[any()] = 100 / any();
  free(block);
  return any() ? block[0] : 0;
}";

fn check_differs_from_verify_by_its_defaults() {
    let scratch = Scratch::with(&[("a.c", "#include <stdlib.h>\nint main(void) { *(char *)malloc(1) = 0; }")]);
    scratch.ipsmp("verify a.c").exits(0);
    scratch.ipsmp("check a.c").exits(10).prints("null pointer").prints("[invalid-access]");
    scratch.ipsmp("check a.c --allocation succeeds").exits(0).prints("use of an unwritten value");
    scratch.ipsmp("check a.c --allocation succeeds --check leak").exits(10).prints("[leak]");
    scratch.ipsmp("check a.c --check speed").refuses("speed");
}

fn keep_going_gives_each_check_its_result() {
    let outcome = Scratch::with(&[("a.c", TWO_FAULTS)]).ipsmp("check a.c --keep-going --format json").exits(10).json();
    let rows = outcome["checks"].as_array().unwrap().iter();
    let (violated, others): (Vec<_>, Vec<_>) = rows.partition(|row| row["status"] == "violated");
    assert_eq!(column(&json!(violated), "kind"), json!(["division-by-zero", "invalid-access"]));
    assert_eq!(column(&json!(violated), "line"), json!([6, 8]));
    assert!(others.len() >= 2 && others.iter().all(|row| row["status"] == "proved"), "{others:?}");
}

fn an_obstacle_ends_the_run_and_leaves_a_table() {
    let source =
        "int any(void);\nint main(void) {\n  int x = any();\n  while (x > 0) x--;\n  __asm__(\"call abort\");\n}";
    // No time limit is given.
    Scratch::with(&[("a.c", source)]).ipsmp("check a.c").exits(5).prints("inline assembly").prints("2 checks");
}

fn sarif_has_each_violation_with_its_related_places() {
    let log = Scratch::with(&[("a.c", TWO_FAULTS)]).ipsmp("check a.c --keep-going --format sarif").exits(10).json();
    let results = log["runs"][0]["results"].as_array().unwrap();
    let access = results.iter().find(|result| result["ruleId"] == "invalid-access").unwrap();
    let related = access["relatedLocations"].as_array().unwrap().iter();
    let lines: Vec<_> = related.map(|place| &place["physicalLocation"]["region"]["startLine"]).collect();
    assert_eq!((results.len(), json!(lines)), (2, json!([4, 7])));
}

fn the_library_takes_the_same_options() {
    let scratch = Scratch::with(&[("a.c", TWO_FAULTS)]);
    let problem =
        Problem::new([scratch.path("a.c")]).check("undefined").no_check("division").allocation(Allocation::MayFail);
    let outcome = ipsmp::verify(&problem, &Options::new().keep_going()).unwrap();
    assert_eq!(outcome.checks.iter().filter(|check| check.status == CheckStatus::Violated).count(), 1);
    assert_eq!(outcome.violation.unwrap().remarks.len(), 2);
}
