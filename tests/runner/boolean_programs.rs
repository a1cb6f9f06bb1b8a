//! The BDD engine against Spacer and against enumeration, on seeded random Boolean programs.
//!
//! `IPSMP_BOOLEAN_PROGRAMS` sets how many.

mod enumeration;
mod program;

use std::fmt::Write;

use self::enumeration::Least;
use self::program::Program;
use crate::support::{CLANG, Scratch, run};

trials![verdicts_agree_and_solutions_are_least];

fn verdicts_agree_and_solutions_are_least() {
    let count = std::env::var("IPSMP_BOOLEAN_PROGRAMS").map_or(12, |count| count.parse().expect("a number"));
    let scratch = Scratch::with(&[]);
    let mut checks = String::new();
    let mut realizable = 0;
    for seed in 0..count {
        let program = Program::random(seed);
        scratch.write("a.c", program.to_string());
        let least = Least::of(&program);
        let expected = if least.fails { "unrealizable" } else { "realizable" };
        let [bdd, _] = ["bdd", "spacer"].map(|engine| {
            let result = scratch.ipsmp(&format!("verify a.c --format json --timeout 120 --engine {engine}"));
            assert!(result.stdout.contains(&format!("\"{expected}\"")), "seed {seed}, {engine}: {result}\n{program}");
            result.json()
        });
        if least.fails {
            continue;
        }
        realizable += 1;
        for predicate in bdd["predicates"].as_array().unwrap() {
            let [name, expression] = ["name", "expression"].map(|field| predicate[field].as_str().unwrap());
            let points = least.predicates[name[1..].parse::<usize>().unwrap()];
            writeln!(checks, "CHECK({seed}, {points}, {expression});").unwrap();
        }
    }
    println!("{realizable} of {count} are realizable");
    assert!(0 < realizable && realizable < count, "the programs should have both verdicts");

    scratch.write("check.c", format!("{CHECK}int main(void) {{\n{checks}}}\n"));
    run(scratch.command(CLANG).args(["check.c", "-o", "check"])).exits(0);
    assert_eq!(run(&mut scratch.command(scratch.path("check"))).exits(0).stdout, "");
}

/// Prints each point at which a predicate differs from its truth table.
const CHECK: &str = r#"#include <stdbool.h>
#include <stdio.h>
#define CHECK(seed, table, expression)                                           \
  for (int point = 0; point < 8; point++) {                                      \
    bool a = point & 1, b = point & 2, c = point & 4;                            \
    if (!(expression) != !(table >> point & 1))                                  \
      printf("seed %d: `%s` is not least at %d\n", seed, #expression, point);    \
  }
"#;
