//! What to write here for an option of a compiler or of another verifier.

use clap::CommandFactory;
use clap::error::{ContextKind, ErrorKind};
use ipsmp::Error;

use crate::arguments::Arguments;
use crate::inputs::has_extension;
use crate::status::bad_input;

/// Options of compilers that clap would take for `-p` and a path.
const LOOKALIKES: [&str; 5] = ["-pthread", "-pedantic", "-pedantic-errors", "-pipe", "-pg"];

pub fn refuse_lookalikes() -> Result<(), Error> {
    let words = Vec::from_iter(words().take_while(|word| word != "--"));
    let found = words.windows(2).find(|pair| pair[0] != "--clang-arg" && LOOKALIKES.contains(&&*pair[1]));
    found.and_then(|pair| refusal_of(&pair[1])).map_or(Ok(()), Err)
}

/// Gives the refusal back, unless it is of an option that we know from elsewhere, or of files without a command.
pub fn explain(mut refusal: clap::Error) -> Result<Error, clap::Error> {
    if matches!(refusal.kind(), ErrorKind::InvalidSubcommand | ErrorKind::UnknownArgument)
        && let Some(error) = lack_of_command()
    {
        return Ok(error);
    }
    let refused = refusal.get(ContextKind::InvalidArg).filter(|_| refusal.kind() == ErrorKind::UnknownArgument);
    // Of `-std=c99`, clap names only `-s`.
    let Some(start) = refused.map(ToString::to_string) else { return Err(refusal) };
    if !start.starts_with("--") {
        // Its tip would make a file name of the option.
        refusal.remove(ContextKind::Suggested);
    }
    words().find(|word| word.starts_with(&start)).and_then(|given| refusal_of(&given)).ok_or(refusal)
}

fn words() -> impl Iterator<Item = String> {
    std::env::args_os().skip(1).map(|word| word.to_string_lossy().into_owned())
}

fn lack_of_command() -> Option<Error> {
    let is_source = |word: &String| has_extension(word.as_ref(), &["c", "cc", "cpp", "cxx", "i", "ii", "bc", "ll"]);
    // Any other first word may be a misspelt command, which clap corrects.
    words().next().filter(|first| first.starts_with('-') || is_source(first))?;
    let (file, ours) = (words().find(is_source)?, Arguments::command());
    words().all(|word| ours.find_subcommand(word).is_none()).then(|| {
        bad_input("a command must come first").with_help(format!(
            "`ipsmp check {file}` looks for run-time errors; `ipsmp --help` lists the other commands"
        ))
    })
}

fn refusal_of(option: &str) -> Option<Error> {
    Some(bad_input(format!("ipsmp has no option `{option}`")).with_help(advice(option)?))
}

fn advice(option: &str) -> Option<String> {
    const OF_COMPILER: [&str; 11] =
        ["-std=", "--std=", "-W", "-f", "-m", "-U", "-i", "-w", "-ansi", "-pedantic", "-nostd"];
    let advice = match option.split('=').next()? {
        "--function" | "--main" | "-main" => "name the function where executions start with `--entry NAME`",
        "--unwind" | "--unwindset" | "--unwinding-assertions" | "--no-unwinding-assertions" | "--depth" => {
            "leave it out, since a proof covers any number of iterations; `--timeout SECONDS` limits the search"
        }
        "--bounds-check" | "--pointer-check" => "write `--check memory`, which is on by default",
        "--div-by-zero-check" => "write `--check division`, which is on by default",
        "--signed-overflow-check" | "--overflow-check" => "write `--check overflow`, which is on by default",
        "--memory-leak-check" => "write `--check leak`",
        "--malloc-may-fail" => "write `--allocation may-fail`",
        "--32" | "-m32" => "write `--data-model ilp32`",
        "--trace" => "leave it out, since each violation comes with its trace",
        "-c" | "-o" | "-pipe" | "-pg" | "-static" | "-shared" | "-rdynamic" => {
            "leave it out, since ipsmp builds no executable"
        }
        "-pthread" => "leave it out, since ipsmp has its own model of threads",
        _ if ["-l", "-L", "-Wl,"].iter().any(|start| option.starts_with(start)) => {
            "leave it out: ipsmp has its own models of the C library, and needs the source files of any other"
        }
        _ if option.starts_with("-O") => {
            "leave it out, since the optimiser would remove faults along with their checks"
        }
        _ if option.starts_with("-g") => "leave it out, since ipsmp always compiles with debug information",
        _ if OF_COMPILER.iter().any(|start| option.starts_with(start)) => {
            return Some(format!("pass it to the compiler with `--clang-arg={option}`"));
        }
        _ => return None,
    };
    Some(advice.to_owned())
}
