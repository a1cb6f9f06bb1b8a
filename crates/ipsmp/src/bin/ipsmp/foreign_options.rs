//! What to write here for an option of a compiler or of another verifier.

use clap::error::{ContextKind, ErrorKind};
use ipsmp::Error;

use crate::status::bad_input;

/// `None` unless clap has refused an option that we know from elsewhere.
pub fn explain(refusal: &clap::Error) -> Option<Error> {
    let refused = refusal.get(ContextKind::InvalidArg).filter(|_| refusal.kind() == ErrorKind::UnknownArgument)?;
    // Of `-std=c99`, clap names only `-s`.
    let start = refused.to_string();
    let given = std::env::args_os().skip(1).filter_map(|it| it.into_string().ok()).find(|it| it.starts_with(&start))?;
    Some(bad_input(format!("ipsmp has no option `{given}`")).with_help(advice(&given)?))
}

fn advice(option: &str) -> Option<String> {
    const OF_COMPILER: [&str; 7] = ["-std=", "--std=", "-W", "-f", "-m", "-U", "-i"];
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
        _ if OF_COMPILER.iter().any(|start| option.starts_with(start)) => {
            return Some(format!("pass it to the compiler with `--clang-arg={option}`"));
        }
        _ => return None,
    };
    Some(advice.to_owned())
}
