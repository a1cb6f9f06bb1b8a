//! Runs a solver's command on a problem.

use std::io::{self, Read, Seek, Write};
use std::os::unix::fs::{PermissionsExt, symlink};
use std::path::{Path, PathBuf};
use std::process::{Command, ExitStatus, Stdio};
use std::{env, fs};

use ipsmp_process::{anonymous_file, die_with_parent};

/// A program and its first arguments. The problem's file is the last one.
pub struct SolverCommand {
    program: String,
    arguments: Vec<String>,
}

const MOST_OUTPUT_BYTES: u64 = 64 << 20;
const STANDARD_INPUT: &str = "/dev/stdin";

impl SolverCommand {
    /// Splits words as a shell does. Nothing is expanded.
    pub fn parse(text: &str) -> Result<Self, String> {
        let mut words = shlex::split(text).ok_or("the solver command has an unclosed quote")?.into_iter();
        let program = words.next().ok_or("the solver command is empty")?;
        if !can_run(&program) {
            return Err(format!("the solver command names `{program}`, but no such program was found"));
        }
        Ok(Self { program, arguments: words.collect() })
    }

    /// Returns what it printed. Its standard error shows only in debug logs.
    pub fn run(&self, problem: &str) -> Result<(String, ExitStatus), String> {
        self.try_run(problem).map_err(|error| format!("`{}` could not be run: {error}", self.program))
    }

    fn try_run(&self, problem: &str) -> io::Result<(String, ExitStatus)> {
        let mut file = anonymous_file()?;
        file.write_all(problem.as_bytes())?;
        file.rewind()?;
        let mut command = Command::new(&self.program);
        command.args(&self.arguments).arg(name_for_standard_input().unwrap_or(STANDARD_INPUT.into()));
        let errors = if log::log_enabled!(log::Level::Debug) { Stdio::inherit() } else { Stdio::null() };
        let mut child = die_with_parent(command.stdin(file).stdout(Stdio::piped()).stderr(errors)).spawn()?;
        let mut output = Vec::new();
        let length = child.stdout.take().expect("it is piped").take(MOST_OUTPUT_BYTES).read_to_end(&mut output)?;
        if length as u64 == MOST_OUTPUT_BYTES {
            child.kill()?;
        }
        Ok((String::from_utf8_lossy(&output).into_owned(), child.wait()?))
    }
}

fn can_run(program: &str) -> bool {
    let is_executable =
        |path: &Path| path.metadata().is_ok_and(|it| it.is_file() && it.permissions().mode() & 0o111 != 0);
    if program.contains('/') {
        return is_executable(Path::new(program));
    }
    env::split_paths(&env::var_os("PATH").unwrap_or_default()).any(|folder| is_executable(&folder.join(program)))
}

/// Some solvers go by a file's extension, and a temporary file would outlive a killed worker.
/// So the problem is an anonymous file on standard input, and one lasting link gives that a name.
fn name_for_standard_input() -> Option<PathBuf> {
    let chosen = env::var_os("XDG_CACHE_HOME").map(PathBuf::from).filter(|folder| folder.is_absolute());
    let folder = chosen.or_else(|| Some(env::home_dir()?.join(".cache")))?.join("ipsmp");
    let link = folder.join("standard-input.smt2");
    // This fails if the link is there already; what counts is where it leads.
    let _ = fs::create_dir_all(&folder).and_then(|()| symlink(STANDARD_INPUT, &link));
    (fs::read_link(&link).ok()? == Path::new(STANDARD_INPUT)).then_some(link)
}
