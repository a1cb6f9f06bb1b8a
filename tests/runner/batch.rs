//! `ipsmp batch`.

use serde_json::{Value, json};

use crate::background::{Search, signal, wait_for};
use crate::support::{ENDLESS, SAFE, Scratch, UNSAFE, column, files_below, run};
use crate::sv_comp::{MEMORY_SAFETY, UNREACH_CALL, program, task};

trials![
    tasks_are_scored_as_in_sv_comp,
    a_violation_of_another_kind_is_wrong,
    a_broken_task_is_a_row_and_stops_nothing,
    an_interrupted_batch_loses_no_result,
    a_change_of_files_or_options_runs_a_task_again,
    only_a_journal_is_appended_to,
    every_way_into_the_compiler_is_seen,
    the_cache_sees_a_change_to_a_file_of_arguments,
    warnings_are_shown_and_stored,
    stored_journals_keep_their_rows_and_their_tasks_are_solved_anew,
];

fn results(scratch: &Scratch) -> Value {
    serde_json::from_str(&scratch.read("out.json")).unwrap()
}

fn tasks_are_scored_as_in_sv_comp() {
    let scratch =
        Scratch::with(&[("unreach-call.prp", UNREACH_CALL), ("holds.c", &program("0")), ("fails.c", &program("1"))]);
    for (name, file, expected) in
        [("a", "holds.c", true), ("b", "fails.c", false), ("c", "fails.c", true), ("d", "holds.c", false)]
    {
        scratch.write(format!("{name}.yml"), task(file, expected));
    }
    scratch.write("right.set", "# The labels of these are right.\r\n// Both of them.\r\n[ab].yml\r\n\r\na.yml");
    scratch.ipsmp("batch right.set").exits(0).prints("Of 2: 2 correct, 0 wrong").prints("Score 3 of 3");

    scratch.ipsmp("batch . --parallel 2 --json out.json --csv out.csv").exits(10).prints("Score -45 of 6");
    assert_eq!(column(&results(&scratch)["results"], "score"), json!([2, 1, -16, -32]));
    let table = scratch.read("out.csv");
    assert!(
        table.starts_with("task,property,expected,verdict,result,score,seconds,engine,reason,warnings\n"),
        "{table}"
    );
    assert!(table.contains("\n./c.yml,unreach-call,true,unsafe,wrong,-16,"), "{table}");
}

fn a_violation_of_another_kind_is_wrong() {
    let scratch = Scratch::with(&[("memory.prp", MEMORY_SAFETY), ("a.c", "int main(void) { return *(int *)0; }")]);
    for part in ["valid-deref", "valid-free"] {
        let label = format!("false\n    subproperty: {part}");
        scratch.write(
            format!("{part}.yml"),
            task("a.c", false).replace("unreach-call", "memory").replace("false", &label),
        );
    }
    // The second run takes the kinds from the journal.
    for _ in 0..2 {
        scratch.ipsmp("batch . --json out.json").exits(10).prints("is invalid-access, and invalid-free was expected");
        assert_eq!(column(&results(&scratch)["results"], "score"), json!([1, -16]));
        assert_eq!(results(&scratch)["results"][0]["property"], "valid-memsafety");
    }
}

fn a_broken_task_is_a_row_and_stops_nothing() {
    let scratch =
        Scratch::with(&[("=1+1.c", "int main("), ("b.safe.c", SAFE), ("c.c", UNSAFE), ("stale.set", "gone/*.yml")]);
    scratch.ipsmp("batch =1+1.c b.safe.c c.c --json out.json --csv out.csv").exits(2);
    assert_eq!(column(&results(&scratch)["results"], "result"), json!(["error", "correct", "solved"]));
    assert!(scratch.read("out.csv").contains("\n'=1+1.c,"));
    scratch.ipsmp("batch stale.set").refuses("stale.set:1: no file matches gone/*.yml");
    scratch.ipsmp("batch c.c --csv c.c").refuses("would overwrite the input");
}

fn an_interrupted_batch_loses_no_result() {
    let scratch = Scratch::with(&[("a.safe.c", SAFE), ("b.safe.c", ENDLESS)]);
    let command = "batch . --timeout 120 --journal journal --json out.json";
    let search = Search::start(&scratch, command);
    wait_for("the first result", || {
        std::fs::read_to_string(scratch.path("journal")).ok().filter(|text| text.contains("a.safe.c"))
    });
    scratch.ipsmp(command).refuses("another batch is using it");
    signal(search.id, "KILL");
    search.finish();

    scratch.write("journal", scratch.read("journal") + "{\"task\": \"torn");
    scratch.write("b.safe.c", SAFE);
    let resume = || Some(scratch.ipsmp(command)).filter(|result| !result.stderr.contains("another batch"));
    for reused in ["1 of 2 results come from journal", "2 of 2 results come from journal"] {
        let result = wait_for("the journal's lock", resume).exits(0).prints("2 correct");
        assert!(result.stderr.contains(reused), "{result}");
    }
}

fn a_change_of_files_or_options_runs_a_task_again() {
    let source = "#include <ipsmp.h>\n#include \"limit.h\"\nint main(void) { assert(LIMIT < 5); }";
    let scratch = Scratch::with(&[("a.c", source), ("limit.h", "#define LIMIT 3")]);
    scratch.ipsmp("batch a.c").prints(" safe");
    assert!(scratch.ipsmp("batch a.c --parallel 64").stderr.contains("1 of 1 results come from"));
    for option in ["--rerun", "--integers math", "--timeout 100"] {
        assert_eq!(scratch.ipsmp(&format!("batch a.c {option}")).stderr, "");
    }
    scratch.write("limit.h", "#define LIMIT 7");
    scratch.ipsmp("batch a.c").prints(" unsafe");
}

fn only_a_journal_is_appended_to() {
    let scratch = Scratch::with(&[("a.c", SAFE), ("notes", "mine\n"), ("future", "{\"ipsmp_batch_journal\": 99}\n")]);
    scratch.ipsmp("batch a.c --journal notes").refuses("it is some other file");
    scratch.ipsmp("batch a.c --journal future").refuses("its format is 99");
    assert_eq!(scratch.read("notes"), "mine\n");
}

fn every_way_into_the_compiler_is_seen() {
    let (good, bad) = ("#define LIMIT 3", "#define LIMIT 7");
    let optional = "#if __has_include(\"optional.h\")\n#define LIMIT 7\n#else\n#define LIMIT 3\n#endif";
    for (prelude, options, (file, change)) in [
        ("", "--clang-arg=-include --clang-arg=late/limit.h", ("late/limit.h", bad)),
        ("#include <limit.h>", "-I early -I late", ("early/limit.h", bad)),
        (optional, "", ("optional.h", "")),
        ("", "--clang-arg=@flags", ("flags", "-DLIMIT=7")),
        ("#include <limit.h>", "", ("other/limit.h", bad)),
    ] {
        let source = format!("#include <ipsmp.h>\n{prelude}\nint main(void) {{ assert(LIMIT < 5); }}");
        let scratch = Scratch::with(&[("a.c", &source), ("late/limit.h", good), ("flags", "-DLIMIT=3")]);
        let batch = |path| run(scratch.ipsmp_command(&format!("batch a.c {options}")).env("CPATH", path));
        batch("late").prints(" safe");
        assert!(batch("late").stderr.contains("1 of 1 results come from"), "{prelude} {options}");
        scratch.write(file, change);
        batch("other:late").prints(" unsafe");
    }
}

fn the_cache_sees_a_change_to_a_file_of_arguments() {
    // Only CBMC's dialect is cached, and this flag leaves its text as it is.
    let source = "enum Small { ONE };\nint main(void) { __CPROVER_assert(1 ==> sizeof(enum Small) == 4, \"\"); }";
    let scratch = Scratch::with(&[("a.c", source)]);
    for argument in ["@flags", "--config=./flags"] {
        for (flag, status) in [("-fno-short-enums", 0), ("-fshort-enums", 10)] {
            scratch.write("flags", flag);
            let mut command = scratch.ipsmp_command(&format!("verify a.c --clang-arg={argument}"));
            run(command.env("XDG_CACHE_HOME", scratch.path("cache")).env_remove("IPSMP_NO_CACHE")).exits(status);
        }
    }
}

fn warnings_are_shown_and_stored() {
    let scratch = Scratch::with(&[("idle.c", "int main(void) { return 0; }"), ("sound.c", SAFE)]);
    // The second run takes them from the journal.
    for (option, status) in [("", 0), ("--deny-warnings", 5)] {
        let result = scratch.ipsmp(&format!("batch idle.c sound.c --json out.json --csv out.csv {option}"));
        let result = result.exits(status).prints("idle.c\n  warning: there is nothing to check");
        assert_eq!(result.stderr.contains("2 of 2 results come from"), status == 5, "{result}");
        let warnings = column(&results(&scratch)["results"], "warnings");
        assert!(warnings[0][0].is_string() && warnings[1] == json!([]), "{warnings}");
        assert!(scratch.read("out.csv").contains("there is nothing to check"));
    }
    scratch.ipsmp("batch sound.c --deny-warnings").exits(0);
}

/// Each folder of `tests/stored` has a journal as some earlier build wrote it.
fn stored_journals_keep_their_rows_and_their_tasks_are_solved_anew() {
    for folder in ["journal-1", "journal-1-with-builds"] {
        let scratch = Scratch::with(&[]);
        for file in files_below(format!("tests/stored/{folder}")) {
            scratch.write(file.file_name().unwrap(), std::fs::read(&file).unwrap());
        }
        let stored = scratch.read("ipsmp-batch.jsonl");
        let result = scratch.ipsmp("batch a.safe.c b.unsafe.c").exits(0).prints("2 correct");
        assert!(result.stderr.starts_with("2 of 2 tasks have a result of another build"), "{result}");
        let added = scratch.read("ipsmp-batch.jsonl").strip_prefix(&stored).map(|rest| rest.lines().count());
        assert_eq!(added, Some(2));
        let result = scratch.ipsmp("batch a.safe.c b.unsafe.c").exits(0);
        assert!(result.stderr.starts_with("2 of 2 results come from") && !result.stderr.contains("build"), "{result}");
    }
}
