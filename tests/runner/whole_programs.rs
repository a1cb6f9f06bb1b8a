//! The survey's rows: what is known of an open check, what a hard spot costs, and answers before a run ends.

use serde_json::Value;

use crate::background::{Search, descendants, signal, state, wait_for};
use crate::support::{ENDLESS, Scratch};

trials![
    an_open_check_says_what_is_known,
    an_open_check_of_uninitialised_names_what_it_tests,
    an_access_far_from_null_is_a_violation_or_not_sure,
    a_callback_has_checks_of_its_own_in_the_library,
    a_forgotten_file_is_asked_for_before_a_stub,
    a_hard_spot_is_a_row_and_what_follows_is_conditional,
    no_check_that_a_hard_spot_can_fail_holds,
    each_hidden_write_of_a_macro_is_a_spot,
    a_gap_in_a_model_costs_only_what_follows,
    a_spot_that_nothing_reaches_costs_no_verdict,
    a_large_program_is_proved_by_its_survey,
    a_solver_clears_a_check_in_its_function_alone,
    every_violation_of_a_large_program_is_found,
    an_interrupt_prints_what_is_known,
    a_pause_stops_every_process,
];

const PRELUDE: &str = "#include <signal.h>\n#include <stdlib.h>\n#include <ipsmp.h>\nint input(void);\n";
/// It ends a line whose check can fail.
const FAILS: &str = "// fails";

fn surveyed(source: &str, options: &str) -> Value {
    let scratch = Scratch::with(&[("a.c", &format!("{PRELUDE}{source}"))]);
    scratch.ipsmp(&format!("{options} a.c --keep-going --engine abstract --format json")).exits(5).json()
}

/// Lines count from the end of the prelude.
fn rows_of_line(outcome: &Value, line: usize) -> Vec<&Value> {
    let line = line + PRELUDE.lines().count();
    outcome["checks"].as_array().unwrap().iter().filter(|row| row["line"] == line).collect()
}

fn an_open_check_says_what_is_known() {
    let source = "char line[200], name[8];
        void store(unsigned char at) { line[at] = 1; }
        void end(unsigned size) { if (size <= 8) name[size] = 0; }
        int main(void) { store(input()); end(input()); }";
    let outcome = surveyed(source, "check");
    let [wide, near] = [2, 3].map(|line| rows_of_line(&outcome, line)[0]);
    assert_eq!(wide["known"], "`at` is in 0..255, and the array's length is 200", "{outcome}");
    assert_eq!([&wide["suspicion"], &near["suspicion"]], ["medium", "high"]);
    assert!(wide["hindrance"].is_string() && outcome["hints"].to_string().contains("--timeout"), "{outcome}");
}

fn an_open_check_of_uninitialised_names_what_it_tests() {
    let start = "#include <setjmp.h>\n#include <stdio.h>\n#include <string.h>
        struct entry { int key, cells[4]; struct entry *next; };
        int same(int value) { return value; }
        void leave(jmp_buf *place) { longjmp(*place, 1); }
        int main(void) {
          int level, i = input() & 3; char line[8], *s = line; struct entry one, *p = &one;
          if (input()) level = 1, line[0] = line[1] = line[2] = line[3] = one.key = 0, one.next = p;\n";
    for (statement, subject) in [
        ("if (level) return 1;", "`level`"),
        ("if (line[i] > 1) return 1;", "`line[i]`"),
        ("if (*s > 1) return 1;", "`*s`"),
        ("if (one.key + p->cells[i]) return 1;", "`one.key` and `p->cells[i]`"),
        ("if (p->next->key) return 1;", "`p->next`"),
        ("if (same(level)) return 1;", "the result of `same`"),
        ("line[7] = 0; if (strlen(line)) return 1;", "what `strlen` reads"),
        ("jmp_buf at; if (input()) { if (setjmp(at)) return 0; } leave(&at);", "what `longjmp` reads"),
        ("fwrite(s, 1, 4, stdout);", "`s[...]`"),
    ] {
        let outcome = surveyed(&format!("{start}{statement} }}"), "check");
        let known = format!("it needs {subject} to have been written");
        let says_it = |row: &&Value| row["known"].as_str().is_some_and(|it| it.starts_with(&known));
        assert!(rows_of_line(&outcome, 1 + start.lines().count()).iter().any(says_it), "{statement}\n{outcome}");
        assert!(!outcome["checks"].to_string().contains("__ipsmp"), "{outcome}");
    }
}

fn an_access_far_from_null_is_a_violation_or_not_sure() {
    let start = "#include <string.h>
        struct big { char data[5000]; int length; struct { int cells[2]; } inner; } one;
        void clear(int *at) { *at = 0; }
        int main(void) { struct big *p = input() ? &one : 0; char *s = (char *)p; int i = input() & 1;";
    for (statement, is_traced) in [
        ("return p->length;", true),
        ("p->inner.cells[i]++;", true),
        ("p->data[4500 + i] = 1;", true),
        ("s[4096 + i] = 1;", true),
        ("int *at = &p->length; *at = 1;", true),
        ("memset(&p->inner, 0, 4 + i);", true),
        ("clear(&p->length);", false),
    ] {
        let scratch = Scratch::with(&[("a.c", &format!("{PRELUDE}{start}\n{statement} }}"))]);
        let result = scratch.ipsmp("check a.c --keep-going --timeout 60 --format json");
        let outcome = result.exits(if is_traced { 10 } else { 5 }).json();
        if is_traced {
            assert!(outcome["violation"]["message"].as_str().unwrap().ends_with("a null pointer"), "{outcome}");
        } else {
            let is_sure = |row: &&Value| row["status"] == "proved" && row["is_conditional"] == false;
            assert!(!rows_of_line(&outcome, 3).iter().any(is_sure), "{outcome}");
        }
    }
}

fn a_callback_has_checks_of_its_own_in_the_library() {
    let source = "#include <string.h>
        int compare(char *text) { return strcmp(text, \"a\"); }
        int (*callback)(char *) = compare;
        int main(void) { char text[4]; text[3] = 0; if (input()) text[0] = 0; return !callback(text); }";
    let outcome = surveyed(source, "check");
    assert!(!outcome["checks"].to_string().contains("hard spot"), "{outcome}");
    let is_proved = |row: &&Value| row["kind"] == "overflow" && row["status"] != "unknown";
    assert!(rows_of_line(&outcome, 2).iter().any(is_proved), "{outcome}");
}

fn a_forgotten_file_is_asked_for_before_a_stub() {
    let outcome = surveyed("void each(void (*)(void)); void visit(void) {} int main(void) { each(visit); }", "check");
    assert_eq!(outcome["hints"][0], "pass the file that defines `each`", "{outcome}");
}

fn a_hard_spot_is_a_row_and_what_follows_is_conditional() {
    let source = "int table[4];
        int main(void) {
          table[input() & 3] = 1;
          int sent = sigblock(SIGUSR1);
          table[input() & 3] = 2;
          table[sent] = 3;
        }";
    let outcome = surveyed(source, "check");
    let summary = |line| {
        let row = rows_of_line(&outcome, line)[0];
        (row["kind"].as_str().unwrap(), row["status"].as_str().unwrap(), row["is_conditional"] == true)
    };
    assert_eq!(summary(3), ("invalid-access", "proved", false));
    assert_eq!(summary(4), ("unsupported", "unknown", false));
    assert_eq!(summary(5), ("invalid-access", "proved", true));
    assert_eq!(summary(6), ("invalid-access", "unknown", false));
}

fn no_check_that_a_hard_spot_can_fail_holds() {
    let callback = "static void late(int zero) { zero = 1 / (zero - zero); } // fails\n";
    for (options, start, rest) in [
        (
            "check",
            "int part(int x) { return 1 / x; } // fails\n",
            "void jump(void) { goto *(input() ? &&a : &&b); a: part(0); b:; }
            int main(void) { part(1); jump(); }",
        ),
        ("check", callback, "void first(int x) { signal(SIGTERM, late); } int main(void) { signal(SIGINT, first); }"),
        (
            "check",
            callback,
            "struct ops { void (*run)(int); } ops; void enrol(struct ops *), serve(void);
            int main(void) { enrol(&ops); ops.run = late; serve(); }",
        ),
        ("check", callback, "int main(void) { void (*run)(int, int) = (void (*)(int, int))late; run(1, 2); }"),
        (
            "check",
            callback,
            "_Noreturn void serve(void (*)(int)); void (*run)(int) = late; int main(void) { serve(run); }",
        ),
        ("check --no-check memory", callback, "void (*run)(int) = late; int main(void) { signal(SIGINT, run); }"),
        (
            "check",
            "void run(void (*)(void), long); void idle(void) {}
            int main(void) { int x = 1; if (input()) run(idle, (long)&x); return 1 / x; } // fails\n",
            "",
        ),
        (
            "check",
            "void run(void (*)(void)); extern int level; void idle(void) {}
            int main(void) { level = 1; if (input()) run(idle); return 1 / level; } // fails\n",
            "",
        ),
        ("check --no-check division", "int main(void) { int unset, y = 1 / unset;\nassert(input()); } // fails\n", ""),
    ] {
        let outcome = surveyed(&format!("{start}{rest}"), options);
        let rows = rows_of_line(&outcome, 1 + start.lines().position(|line| line.ends_with(FAILS)).unwrap());
        let is_open = |row: &&Value| row["status"] == "unknown" && row["kind"] != "unsupported";
        assert!(rows.iter().any(is_open), "{start}{rest}\n{outcome}");
    }
}

fn each_hidden_write_of_a_macro_is_a_spot() {
    let source = "void poke(long *);
        #define POKE_TWICE if (input()) { poke(&key); assert(x == 1); return 0; } else poke(&key)
        int main(void) { int x = 1; long mask = input(), key = (long)&x ^ mask ^ mask;
          POKE_TWICE; }";
    let outcome = surveyed(source, "check");
    let is_sure =
        |row: &&Value| row["kind"] == "assertion" && row["status"] != "unknown" && row["is_conditional"] == false;
    assert!(!rows_of_line(&outcome, 4).iter().any(is_sure) && !rows_of_line(&outcome, 4).is_empty(), "{outcome}");
}

fn a_gap_in_a_model_costs_only_what_follows() {
    let source = "#include <time.h>
        int table[4];
        int main(void) {
          time_t now = table[input() & 3] + (time_t)input() * 1000;
          ctime(&now);
          return table[input() & 3];
        }";
    let outcome = surveyed(source, "check");
    let [before, after] = [4, 6].map(|line| rows_of_line(&outcome, line)[0]);
    assert!(before["status"] == "proved" && before["is_conditional"] == false, "{outcome}");
    assert!(after["status"] == "proved" && after["is_conditional"] == true, "{outcome}");
}

/// More statements than the solvers get whole. `body` may use `number` and `value`.
fn large_program(body: impl Fn(usize) -> String) -> Scratch {
    let function = |number| {
        let sums = (0..12).map(|at| format!("if (value & {}) cells{number}[(value + {at}u) % 8] ^= 1;\n", 1 << at));
        let (sums, body) = (sums.collect::<String>(), body(number));
        format!("int cells{number}[8];\nvoid step{number}(void) {{\nint value = input();\n{sums}{body}\n}}\n")
    };
    let calls = (0..90).map(|number| format!("case {number}: step{number}(); break;\n")).collect::<String>();
    let functions = (0..90).map(function).collect::<String>();
    let source = format!("{PRELUDE}{functions}int main(void) {{\nfor (;;) switch (input()) {{\n{calls}}}\n}}\n");
    Scratch::with(&[("a.c", &source)])
}

fn a_large_program_is_proved_by_its_survey() {
    let outcome = large_program(|_| String::new()).ipsmp("check a.c --format json").exits(0).json();
    assert_eq!([&outcome["engine"], &outcome["evidence"]], ["abstract", "abstract"]);
}

fn a_solver_clears_a_check_in_its_function_alone() {
    // Only a solver knows the remainders of squares.
    let with = |remainder: u32| {
        let body = format!("unsigned char low = value; assert(low * low % 4 != {remainder});");
        large_program(|number| if number == 0 { body.clone() } else { String::new() })
    };
    let outcome = with(2).ipsmp("check a.c --format json").exits(0).json();
    assert!(
        outcome["phases"].to_string().contains("single functions") && outcome["evidence"] != "invariants",
        "{outcome}"
    );
    with(1).ipsmp("check a.c").exits(10);
}

fn a_spot_that_nothing_reaches_costs_no_verdict() {
    let source = format!(
        "{PRELUDE}int main(void) {{ unsigned x = input(); if (x * x % 4 == 2) sigblock(1); return 8 / (x % 4 + 1); }}"
    );
    let outcome = Scratch::with(&[("a.c", &source)]).ipsmp("check a.c --keep-going --format json").exits(0).json();
    let holds = |row: &Value| row["status"] == "proved" && row["is_conditional"] == false;
    assert!(outcome["checks"].as_array().unwrap().iter().all(holds), "{outcome}");
}

fn every_violation_of_a_large_program_is_found() {
    let faulty =
        |number| if number % 3 == 0 { format!("if (value == 8) cells{number}[value] = 0;") } else { String::new() };
    let outcome = large_program(faulty).ipsmp("check a.c --keep-going --format json").exits(10).json();
    let with = |status| outcome["checks"].as_array().unwrap().iter().filter(|row| row["status"] == status).count();
    assert_eq!([with("violated"), with("unknown")], [30, 0]);
}

fn an_interrupt_prints_what_is_known() {
    let scratch = Scratch::with(&[("a.c", ENDLESS)]);
    let search = Search::start(&scratch, "check a.c --keep-going --format json");
    wait_for("a worker", || search.workers().first().copied());
    signal(search.id, "INT");
    let outcome = search.finish().json();
    assert!(outcome["reason"].as_str().unwrap().contains("interrupted"), "{outcome}");
    assert!(!outcome["checks"].as_array().unwrap().is_empty(), "{outcome}");
}

fn a_pause_stops_every_process() {
    let scratch = Scratch::with(&[("a.c", ENDLESS)]);
    let search = Search::start(&scratch, "verify a.c --timeout 120");
    wait_for("a worker", || search.workers().first().copied());
    let is_running = |process: &u32| matches!(state(*process), Some('R' | 'S'));
    signal(search.id, "TSTP");
    wait_for("all to stop", || {
        (!is_running(&search.id) && !descendants(search.id).iter().any(is_running)).then_some(())
    });
    signal(search.id, "CONT");
    wait_for("a worker to go on", || search.workers().iter().any(is_running).then_some(()));
}
