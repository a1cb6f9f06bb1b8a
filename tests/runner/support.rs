//! Scratch folders, and running programs in them.

use std::fs;
use std::os::unix::process::ExitStatusExt;
use std::path::{Path, PathBuf};
use std::process::{Command, Output};

use libtest_mimic::Trial;
use serde_json::Value;
use tempfile::TempDir;

pub const IPSMP: &str = env!("CARGO_BIN_EXE_ipsmp");
pub const CLANG: &str = "clang-19";

pub const SAFE: &str = "#include <ipsmp.h>
int main(void) {
  int steps = 0;
  while (__VERIFIER_nondet_int())
    if (steps < 10) steps++;
  assert(steps <= 10);
}
";

pub const UNSAFE: &str = "#include <ipsmp.h>
int main(void) {
  int level = __VERIFIER_nondet_int();
  assert(level != 42);
}
";

/// Safe, as 2¹²⁷ − 1 is prime, and far beyond any engine.
pub const ENDLESS: &str = "#include <ipsmp.h>
int main(void) {
  unsigned __int128 a = __VERIFIER_nondet_ulong(), b = __VERIFIER_nondet_ulong();
  while (__VERIFIER_nondet_int()) a ^= 1;
  assert(a * b != ((unsigned __int128)1 << 127) - 1);
}
";

/// A path from the top of the repository.
pub fn repository(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).ancestors().nth(2).unwrap().join(path)
}

/// All the files below a folder of the repository, in order.
pub fn files_below(folder: impl AsRef<Path>) -> Vec<PathBuf> {
    let mut paths: Vec<_> =
        fs::read_dir(repository("").join(folder)).unwrap().map(|entry| entry.unwrap().path()).collect();
    paths.sort();
    paths.into_iter().flat_map(|path| if path.is_dir() { files_below(path) } else { vec![path] }).collect()
}

/// A test that is named after a file of the repository.
pub fn file_trial(path: &Path, suffix: &str, test: impl FnOnce() + Send + 'static) -> Trial {
    let name = format!("{}{suffix}", path.strip_prefix(repository("")).unwrap().display());
    Trial::test(name, move || {
        test();
        Ok(())
    })
}

/// What follows `key` in each comment line that starts with it.
pub fn comments<'a>(source: &'a str, key: &str) -> impl Iterator<Item = &'a str> {
    source
        .lines()
        .filter_map(move |line| Some(line.strip_prefix("// ").or(line.strip_prefix("; "))?.strip_prefix(key)?.trim()))
}

pub struct Scratch(TempDir);

impl Scratch {
    pub fn with(files: &[(&str, &str)]) -> Self {
        let scratch = Self(TempDir::new().unwrap());
        files.iter().for_each(|(name, text)| scratch.write(name, text));
        scratch
    }

    pub fn path(&self, name: impl AsRef<Path>) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: impl AsRef<Path>, contents: impl AsRef<[u8]>) {
        let path = self.path(name);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(path, contents).unwrap();
    }

    pub fn read(&self, name: &str) -> String {
        fs::read_to_string(self.path(name)).unwrap_or_else(|error| panic!("cannot read {name}: {error}"))
    }

    /// The names in a folder, in order.
    pub fn list(&self, folder: &str) -> Vec<String> {
        let entries = fs::read_dir(self.path(folder)).unwrap();
        let mut names: Vec<_> =
            entries.map(|entry| entry.unwrap().file_name().to_string_lossy().into_owned()).collect();
        names.sort();
        names
    }

    /// A program that will run in this folder, untouched by the settings of whoever runs the tests.
    pub fn command(&self, program: impl AsRef<std::ffi::OsStr>) -> Command {
        let mut command = Command::new(program);
        command.current_dir(self.0.path());
        ["IPSMP_LOG", "NO_COLOR", "CLICOLOR_FORCE"].iter().fold(&mut command, Command::env_remove);
        command
    }

    /// `ipsmp` with arguments that are split at spaces.
    pub fn ipsmp_command(&self, arguments: &str) -> Command {
        let mut command = self.command(IPSMP);
        command.args(arguments.split_whitespace());
        command
    }

    pub fn ipsmp(&self, arguments: &str) -> Run {
        run(&mut self.ipsmp_command(arguments))
    }
}

/// Runs clang as a user would, with our headers.
pub fn compile(scratch: &Scratch, source: impl AsRef<Path>, arguments: &str) {
    let mut print = scratch.ipsmp_command("--print-include-dir");
    let include = run(print.env("XDG_CACHE_HOME", scratch.path("cache"))).exits(0).stdout;
    let mut clang = scratch.command(CLANG);
    run(clang.args(["-I", include.trim()]).arg(source.as_ref()).args(arguments.split_whitespace())).exits(0);
}

/// As Windows tools save text.
pub fn utf_16(text: &str) -> Vec<u8> {
    format!("\u{feff}{text}").encode_utf16().flat_map(u16::to_le_bytes).collect()
}

pub fn run(command: &mut Command) -> Run {
    Run::new(command.output().unwrap_or_else(|error| panic!("cannot run {command:?}: {error}")))
}

pub struct Run {
    /// As a shell gives it: 128 plus the signal, if one ended the program.
    pub status: i32,
    pub stdout: String,
    pub stderr: String,
}

impl Run {
    pub fn new(output: Output) -> Self {
        let status = output.status.code().or(output.status.signal().map(|signal| 128 + signal)).unwrap();
        let text = |bytes| String::from_utf8_lossy(bytes).into_owned();
        Self { status, stdout: text(&output.stdout), stderr: text(&output.stderr) }
    }

    #[track_caller]
    pub fn exits(self, status: i32) -> Self {
        assert!(self.status == status, "expected exit {status}, and got {self}");
        self
    }

    #[track_caller]
    pub fn prints(self, text: &str) -> Self {
        assert!(self.stdout.contains(text), "expected `{text}` on standard output, and got {self}");
        self
    }

    /// Exits 2 with this in its message.
    #[track_caller]
    pub fn refuses(self, text: &str) -> Self {
        assert!(self.stderr.contains(text), "expected `{text}` on standard error, and got {self}");
        self.exits(2)
    }

    #[track_caller]
    pub fn json(&self) -> Value {
        serde_json::from_str(&self.stdout).unwrap_or_else(|error| panic!("expected JSON ({error}), and got {self}"))
    }
}

impl std::fmt::Display for Run {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "exit {}\n--- standard output\n{}--- standard error\n{}", self.status, self.stdout, self.stderr)
    }
}

/// One field of each object in a list.
pub fn column(list: &Value, field: &str) -> Value {
    list.as_array()
        .unwrap_or_else(|| panic!("expected a list, and got {list}"))
        .iter()
        .map(|item| item[field].clone())
        .collect()
}
