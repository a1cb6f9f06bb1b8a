//! The `ipsmp` command. It uses only the library's public API.

#![forbid(unsafe_code)]

mod arguments;
mod batch;
mod foreign_options;
mod infer;
mod inputs;
mod manual;
mod outputs;
mod samples;
mod status;
mod terminal;
mod verify;

use std::os::unix::ffi::OsStrExt;
use std::panic;
use std::process::ExitCode;

use clap::{CommandFactory, Parser};
use ipsmp::{Error, ErrorKind};

use arguments::{Arguments, Command, EncodeArguments};
use status::Status;

/// It replaces `malloc` too, in which Z3 and LLVM spend much of their time.
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

fn main() -> ExitCode {
    env_logger::Builder::from_env(env_logger::Env::new().filter_or("IPSMP_LOG", "off")).init();
    panic::set_hook(Box::new(|panic| {
        let error =
            Error::new(ErrorKind::Internal, format!("internal fault: ipsmp {} {panic}", env!("CARGO_PKG_VERSION")));
        terminal::show_error(
            &error.with_help("this is a bug in ipsmp; please report it with this message and the command"),
        );
    }));
    if let Err(error) = ipsmp::pause_with_terminal() {
        log::warn!("Ctrl-Z will not stop the workers: {error}");
    }
    let status = match panic::catch_unwind(|| run(parse_arguments()?)) {
        Ok(Ok(status)) => status,
        Ok(Err(error)) => {
            terminal::show_error(&error);
            Status::of_error(&error)
        }
        Err(_) => Status::InternalFault,
    };
    ExitCode::from(status as u8)
}

fn parse_arguments() -> Result<Arguments, Error> {
    foreign_options::refuse_lookalikes()?;
    Arguments::try_parse().map_err(|refusal| foreign_options::explain(refusal).unwrap_or_else(|refusal| refusal.exit()))
}

fn run(arguments: Arguments) -> Result<Status, Error> {
    let mut text = Vec::new();
    match arguments.command {
        Some(Command::Verify(arguments)) => return verify::run(&arguments),
        // A proof names its own checks.
        Some(Command::Check(arguments)) if arguments.inputs.files.iter().any(ipsmp::Problem::is_proof) => {
            return verify::run(&arguments);
        }
        Some(Command::Check(mut arguments)) => {
            arguments.inputs.reading.has_run_time_errors = true;
            return verify::run(&arguments);
        }
        Some(Command::Infer(mut arguments)) => {
            arguments.inputs.reading.has_run_time_errors = true;
            return infer::run(&arguments);
        }
        Some(Command::Batch(arguments)) => return batch::run(&arguments),
        Some(Command::Encode(arguments)) => return encode(&arguments),
        Some(Command::Completions { shell }) => {
            clap_complete::generate(shell, &mut Arguments::command(), "ipsmp", &mut text)
        }
        Some(Command::Manual) => text = manual::page(),
        None => text = [ipsmp::include_directory()?.as_os_str().as_bytes(), b"\n"].concat(),
    }
    terminal::print(&text)?;
    Ok(Status::Success)
}

fn encode(arguments: &EncodeArguments) -> Result<Status, Error> {
    let selection = inputs::select(&arguments.inputs)?;
    let encoded = ipsmp::encode(&selection.problem, arguments.to.into(), &arguments.limits.options())?;
    selection.warnings.iter().chain(&encoded.warnings).for_each(|warning| terminal::show_warning(warning));
    terminal::print(encoded.text.as_bytes())?;
    Ok(Status::Success.with_warnings(selection.warnings.len() + encoded.warnings.len(), arguments.warnings))
}
