//! One source file, one test: `<name>.<verdict>.c`, where the verdict may also be `rejected`.
//!
//! | comment line | meaning |
//! |---|---|
//! | `// flags: …` | more arguments for `ipsmp verify`, which runs in the file's folder |
//! | `// Line N: …` | in a rejected file, the line that the error must name |
//! | `// mentions: …` | text that the result or the error must hold |
//! | `// omits: …` | text that the result must not hold |
//! | `// safe with: …` | more arguments, which mend the fault so that the program is proved |
//! | `// as bitcode: …` | flags for clang; its bitcode must get the same verdict |
//! | `// never the opposite with: …` | arguments for one more run, which may also answer `unknown` |
//! | `// no harness: …` | why the violation cannot be run natively |
//! | `// needs unbounded integers` | with `--integers math`, the harness may miss the violation |
//!
//! The evidence for a verdict is checked along with it, by other tools than ipsmp where there are any.
//! Each violation is also looked for in the clauses, where it must not be lost.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::time::Duration;

use libtest_mimic::Trial;

use crate::background::run_with_work_limit;
use crate::support::{IPSMP, Run, Scratch, comments, compile, file_trial, files_below, run};

const VERDICTS: [(&str, i32); 6] =
    [("safe", 0), ("realizable", 0), ("unsafe", 10), ("unrealizable", 10), ("unknown", 5), ("rejected", 2)];
/// Only there so that a regression fails, and does not hang.
const TIMEOUT: &str = "120";
/// Clauses that have lost a violation are mostly trivial, so a false proof would come at once.
const CLAUSE_ENGINE: [&str; 4] = ["--engine", "houdini:integers", "--timeout", NO_TIMEOUT];
/// The processor time of each engine in a run that may answer `unknown`.
const WORK: Duration = Duration::from_secs(2);
/// Such a run must not end for want of wall time.
const NO_TIMEOUT: &str = "1000";
const ABORTED: i32 = 128 + 6;
/// By an illegal instruction or a breakpoint, depending on the machine.
const TRAPPED: [i32; 2] = [128 + 4, 128 + 5];

pub fn trials() -> Vec<Trial> {
    let trial = |path: PathBuf| Case::read(path.clone()).map(|case| file_trial(&path, "", move || case.check()));
    ["tests/cases", "c-examples"].into_iter().flat_map(files_below).filter_map(trial).collect()
}

struct Case {
    path: PathBuf,
    source: String,
    verdict: &'static str,
    status: i32,
}

impl Case {
    /// `None` for a file that others include or link. A misspelt verdict must not drop a test.
    fn read(path: PathBuf) -> Option<Self> {
        path.extension().filter(|extension| ["c", "cpp", "i", "ii", "ll"].iter().any(|known| extension == known))?;
        let named = Path::new(path.file_stem()?).extension()?;
        let known = VERDICTS.into_iter().find(|(verdict, _)| named == *verdict);
        let (verdict, status) = known.unwrap_or_else(|| panic!("{} names no verdict", path.display()));
        Some(Self { source: String::from_utf8_lossy(&fs::read(&path).unwrap()).into_owned(), path, verdict, status })
    }

    fn check(&self) {
        let scratch = Scratch::with(&[]);
        let solution = scratch.path("solution").with_extension(self.path.extension().unwrap());
        let mut command = self.verify(Path::new(self.path.file_name().unwrap()));
        match self.verdict {
            "safe" => command.arg("--emit-certificate").arg(scratch.path("certificate.smt2")),
            "realizable" => command
                .arg("--emit-certificate")
                .arg(scratch.path("certificate.smt2"))
                .arg("--emit-solution")
                .arg(&solution),
            "unsafe" | "unrealizable" => command.arg("--emit-harness").arg(scratch.path("harness.c")),
            _ => &mut command,
        };
        let result = run(&mut command).exits(self.status);
        for text in self.comments("mentions:") {
            assert!(
                result.stdout.contains(text) || result.stderr.contains(text),
                "expected `{text}`, and got {result}"
            );
        }
        for text in self.comments("omits:") {
            assert!(!result.stdout.contains(text), "did not expect `{text}`, and got {result}");
        }
        for flags in self.comments("as bitcode:") {
            compile(&scratch, &self.path, &format!("-w -c -emit-llvm -o case.bc {flags}"));
            run(&mut self.verify(&scratch.path("case.bc"))).exits(self.status);
        }
        for flags in self.comments("safe with:") {
            run(self.verify(&self.path).args(flags.split_whitespace())).exits(0);
        }
        for flags in self.comments("never the opposite with:") {
            let overrides = Vec::from_iter(flags.split_whitespace().chain(["--timeout", NO_TIMEOUT]));
            let other = run_with_work_limit(&mut self.verify_with(&self.path, &overrides), WORK);
            assert!([self.status, 5].contains(&other.status), "with {flags}: {other}");
        }
        if self.verdict == "rejected" {
            return self.check_rejection(result);
        }
        assert_eq!(result.json()["verdict"], self.verdict);
        match self.status {
            0 => check_certificate(&scratch, &result),
            10 => {
                if self.comments("no harness:").next().is_none() {
                    self.check_harness(&scratch, &result);
                }
                self.check_clauses();
            }
            _ => assert!(result.json()["reason"].is_string(), "{result}"),
        }
        if self.verdict == "realizable" {
            assert_eq!(
                run(self.verify(&solution).args(["-I.", "--no-check", "overflow"])).exits(0).json()["verdict"],
                "safe"
            );
        }
    }

    fn comments(&self, key: &str) -> impl Iterator<Item = &str> {
        comments(&self.source, key)
    }

    fn verify(&self, file: &Path) -> Command {
        self.verify_with(file, &[])
    }

    /// Each flag in `overrides` is followed by its value, and replaces the file's own.
    fn verify_with(&self, file: &Path, overrides: &[&str]) -> Command {
        let mut flags: Vec<_> = self.comments("flags:").flat_map(str::split_whitespace).collect();
        for flag in overrides.iter().step_by(2) {
            if let Some(at) = flags.iter().position(|own| own == flag) {
                flags.drain(at..at + 2);
            }
        }
        flags.extend(overrides);
        if !flags.contains(&"--timeout") {
            flags.extend(["--timeout", TIMEOUT]);
        }
        let mut command = Command::new(IPSMP);
        command.current_dir(self.path.parent().unwrap()).args(["verify", "--format", "json"]).arg(file).args(flags);
        command
    }

    /// The first answer wins, and that is mostly from an engine that needs neither flattening nor the encoder.
    fn check_clauses(&self) {
        let result = run_with_work_limit(&mut self.verify_with(&self.path, &CLAUSE_ENGINE), WORK);
        assert!([10, 5].contains(&result.status), "with {CLAUSE_ENGINE:?}: {result}");
    }

    fn check_rejection(&self, result: Run) {
        let line =
            self.comments("Line ").next().and_then(|text| text.split(':').next()).expect("a `// Line N:` comment");
        result.refuses(&format!("{}:{line}:", self.path.file_name().unwrap().display()));
    }

    /// Builds the harness by the command in its first comment.
    fn check_harness(&self, scratch: &Scratch, result: &Run) {
        let harness = scratch.read("harness.c");
        let command = harness.lines().find_map(|line| line.strip_prefix(" *   ")).expect("a command");
        let command = command.replace("$(ipsmp ", "$(\"$0\" ").replace(" harness.c ", " \"$1\" -o \"$2\" ");
        let files = [scratch.path("harness.c"), scratch.path("harness")];
        run(Command::new("sh").args(["-c", &command, IPSMP]).args(&files).current_dir(self.path.parent().unwrap()))
            .exits(0);

        if result.stdout.contains("give them these values in the source") || result.stdout.contains("cannot steer") {
            return;
        }
        let replay = run(scratch.command("timeout").arg(TIMEOUT).arg(&files[1]));
        let is_reached = match result.json()["violation"]["kind"].as_str() {
            Some("assertion" | "error-call") => {
                replay.status == ABORTED
                    && ["the violation is reached", "Assertion"].iter().any(|text| replay.stderr.contains(text))
            }
            _ => {
                TRAPPED.contains(&replay.status)
                    || replay.stderr.contains("SUMMARY: ") && replay.stderr.contains("Sanitizer")
            }
        };
        let may_not_fit =
            result.json()["integers"] == "math" && self.comments("needs unbounded integers").next().is_some();
        assert!(is_reached || may_not_fit, "the harness misses the violation: {replay}\n{harness}");
    }
}

fn check_certificate(scratch: &Scratch, result: &Run) {
    if result.json()["verdict"] == "safe" && result.stdout.contains("the proof is not one by invariants") {
        return;
    }
    let checks = scratch.read("certificate.smt2").matches("(check-sat)").count();
    let answers = run(scratch.command("timeout").args([TIMEOUT, "cvc5", "--incremental", "certificate.smt2"])).exits(0);
    assert_eq!(answers.stdout, "unsat\n".repeat(checks), "{}", scratch.read("certificate.smt2"));
}
