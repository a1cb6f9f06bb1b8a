//! One source file, one test: `<name>.<verdict>.c`, where the verdict may also be `rejected`.
//!
//! | comment line | meaning |
//! |---|---|
//! | `// flags: …` | more arguments for `ipsmp verify`, which runs in the file's folder |
//! | `// Line N: …` | in a rejected file, the line that the error must name |
//! | `// mentions: …` | text that the result or the error must hold |
//! | `// omits: …` | text that the result must not hold |
//! | `// as bitcode: …` | flags for clang; its bitcode must get the same verdict |
//! | `// never the opposite with: …` | arguments for one more run, which may also answer `unknown` |
//! | `// needs unbounded integers` | with `--integers math`, the harness may miss the violation |
//!
//! The evidence for a verdict is checked along with it, by other tools than ipsmp where there are any.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use libtest_mimic::Trial;

use crate::support::{IPSMP, Run, Scratch, compile, repository, run};

const VERDICTS: [(&str, i32); 6] =
    [("safe", 0), ("realizable", 0), ("unsafe", 10), ("unrealizable", 10), ("unknown", 5), ("rejected", 2)];
/// Only there so that a regression fails, and does not hang.
const TIMEOUT: &str = "120";
const ABORTED: i32 = 128 + 6;
/// By an illegal instruction or a breakpoint, depending on the machine.
const TRAPPED: [i32; 2] = [128 + 4, 128 + 5];

pub fn trials() -> Vec<Trial> {
    let mut files = Vec::new();
    ["tests/cases", "c-examples"].iter().for_each(|folder| walk(&repository(folder), &mut files));
    files.sort();
    let trial = |path: PathBuf| {
        let name = path.strip_prefix(repository("")).unwrap().display().to_string();
        let case = Case::read(path)?;
        Some(Trial::test(name, move || {
            case.check();
            Ok(())
        }))
    };
    files.into_iter().filter_map(trial).collect()
}

fn walk(folder: &Path, files: &mut Vec<PathBuf>) {
    for path in fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path()) {
        if path.is_dir() { walk(&path, files) } else { files.push(path) }
    }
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
        for flags in self.comments("never the opposite with:") {
            let other = run(self.verify(&self.path).args(flags.split_whitespace()));
            assert!([self.status, 5].contains(&other.status), "with {flags}: {other}");
        }
        if self.verdict == "rejected" {
            return self.check_rejection(result);
        }
        assert_eq!(result.json()["verdict"], self.verdict);
        match self.status {
            0 => check_certificate(&scratch, &result),
            10 => self.check_harness(&scratch, &result),
            _ => assert!(result.json()["reason"].is_string(), "{result}"),
        }
        if self.verdict == "realizable" {
            assert_eq!(run(self.verify(&solution).arg("-I.")).exits(0).json()["verdict"], "safe");
        }
    }

    fn comments(&self, key: &str) -> impl Iterator<Item = &str> {
        self.source.lines().filter_map(move |line| {
            Some(line.strip_prefix("// ").or(line.strip_prefix("; "))?.strip_prefix(key)?.trim())
        })
    }

    fn verify(&self, file: &Path) -> Command {
        let mut command = Command::new(IPSMP);
        let flags: Vec<_> = self.comments("flags:").flat_map(str::split_whitespace).collect();
        command.current_dir(self.path.parent().unwrap()).args(["verify", "--format", "json"]).arg(file).args(&flags);
        if !flags.contains(&"--timeout") {
            command.args(["--timeout", TIMEOUT]);
        }
        command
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
            Some("overflow") => TRAPPED.contains(&replay.status),
            _ => {
                replay.status == ABORTED
                    && ["the violation is reached", "Assertion"].iter().any(|text| replay.stderr.contains(text))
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
