//! Limits hold, and nothing outlives a run. No test here asserts how long anything takes.

use crate::background::{Search, descendants, is_named, signal, state, wait_for, wait_until_gone};
use crate::support::{ENDLESS, Run, Scratch};

trials![
    the_time_limit_ends_the_search,
    the_time_limit_ends_the_compiler,
    the_memory_limit_ends_the_run,
    a_killed_worker_costs_only_that_worker,
    a_killed_lone_engine_is_unknown,
    a_crash_of_the_driver_says_what_to_report,
    an_interrupt_leaves_no_process_and_no_file,
];

/// The preprocessor would expand this to 16⁸ tokens.
fn endless_compilation() -> String {
    let macros = (1..=8).map(|level| format!("#define M{level} {}\n", format!("M{} ", level - 1).repeat(16)));
    format!("#define M0 0,\n{}int table[] = {{M8}};\nint main(void) {{}}\n", macros.collect::<String>())
}

#[track_caller]
fn assert_unknown(result: Run, reason: &str) {
    let outcome = result.exits(5).json();
    assert!(outcome["verdict"] == "unknown" && outcome["reason"].as_str().unwrap().contains(reason), "{outcome}");
}

fn the_time_limit_ends_the_search() {
    let scratch = Scratch::with(&[("a.c", ENDLESS)]);
    assert_unknown(scratch.ipsmp("verify a.c --format json --timeout 0.5 --emit-report a.html"), "time limit");
    assert!(scratch.read("a.html").contains("time limit"));
}

fn the_time_limit_ends_the_compiler() {
    let scratch = Scratch::with(&[("a.c", &endless_compilation())]);
    assert_unknown(scratch.ipsmp("verify a.c --format json --timeout 0.3"), "the time limit of 0.3 s was reached");
    scratch.ipsmp("encode --to chc a.c --timeout 0.3").exits(5);
}

fn the_memory_limit_ends_the_run() {
    let scratch = Scratch::with(&[("compiling.c", &endless_compilation()), ("solving.c", ENDLESS)]);
    let result = scratch.ipsmp("verify compiling.c --format json --memory 150 --timeout 120");
    assert_unknown(result, "the memory limit of 150 MB was reached while compiling");
    assert_unknown(scratch.ipsmp("verify solving.c --format json --memory 5 --timeout 120"), "memory limit");
}

fn a_killed_worker_costs_only_that_worker() {
    let scratch = Scratch::with(&[("a.c", ENDLESS)]);
    let mut search = Search::start(&scratch, "verify a.c --format json --timeout 120 --jobs 2");
    let victim = wait_for("a worker", || search.workers().first().copied());
    let before = search.workers();
    signal(victim, "KILL");
    wait_for("another worker to start or resume", || {
        let running = search.workers().into_iter().filter(|worker| *worker != victim && state(*worker) == Some('R'));
        (state(victim).is_none()
            && (running.clone().count() >= 2 || running.clone().any(|worker| !before.contains(&worker))))
        .then_some(())
    });
    assert!(search.is_running());
}

fn a_killed_lone_engine_is_unknown() {
    let scratch = Scratch::with(&[("a.c", ENDLESS)]);
    let search = Search::start(&scratch, "verify a.c --format json --timeout 120 --engine bmc:bits");
    signal(wait_for("a worker", || search.workers().first().copied()), "KILL");
    assert_unknown(search.finish(), "killed");
}

fn a_crash_of_the_driver_says_what_to_report() {
    let scratch = Scratch::with(&[("a.c", ENDLESS)]);
    let search = Search::start(&scratch, "verify a.c --timeout 120");
    wait_for("a worker", || search.workers().first().copied());
    let processes = descendants(search.id);
    signal(processes[0], "ABRT");
    let result = search.finish().exits(6);
    assert!(result.stderr.contains("internal fault") && result.stderr.contains("please report"), "{result}");
    wait_until_gone(&processes);
}

fn an_interrupt_leaves_no_process_and_no_file() {
    for (source, process, name) in
        [(ENDLESS, "ipsmp-worker", "INT"), (ENDLESS, "ipsmp-worker", "KILL"), (&endless_compilation(), "clang", "INT")]
    {
        let scratch = Scratch::with(&[("a.c", source)]);
        let search = Search::start(&scratch, "verify a.c --timeout 120 --emit-report a.html");
        let processes = wait_for(process, || {
            Some(descendants(search.id)).filter(|all| all.iter().any(|id| is_named(*id, process)))
        });
        signal(search.id, name);
        assert!(search.finish().status > 128);
        wait_until_gone(&processes);
        assert_eq!(scratch.list(""), ["a.c"]);
    }
}
