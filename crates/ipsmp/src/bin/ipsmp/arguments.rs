//! The command line. Doc comments here are the help text.

use std::num::{NonZeroU64, NonZeroUsize};
use std::path::PathBuf;
use std::sync::LazyLock;
use std::time::Duration;

use clap::builder::{PossibleValue, PossibleValuesParser};
use clap::{Args, Parser, Subcommand, ValueEnum};
use ipsmp::{Encoding, Options};

pub const EXAMPLES_AND_STATUS: &str = "\
Examples:
  ipsmp verify gauge.c                            fill the holes, or prove the assertions
  ipsmp verify gauge.c --emit-solution solved.c   also write the source with its holes filled
  ipsmp verify gauge.c --emit-report gauge.html   step through the answer in a browser
  ipsmp check -p build                            check each library and program of a build
  ipsmp check parser.c harness.c --keep-going     find run-time errors, or prove that there are none
  ipsmp infer ring.c                              write a contract for each function
  ipsmp verify -p build --entry check_queue       take files and flags from compile_commands.json
  ipsmp verify task.yml --emit-witness out.yml    run an SV-COMP task
  ipsmp batch Loops.set --timeout 60 --csv out.csv
  ipsmp encode --to chc gauge.c > gauge.smt2

Exit status:
  0   safe or realizable
  10  unsafe or unrealizable
  5   unknown, or a proof with a warning under --deny-warnings
  2   bad usage or input
  6   internal fault

Environment:
  IPSMP_LOG   what to log to standard error: info, debug or trace
  NO_COLOR    turns colours off
  IPSMP_NO_CACHE  compiles everything anew, and stores nothing";

static VERSION: LazyLock<String> = LazyLock::new(|| {
    let versions = ipsmp::versions();
    format!("{} (LLVM {}, Z3 {})", versions.ipsmp, versions.llvm, versions.z3)
});

/// Verifies C programs, and synthesises the predicates that they leave open
#[derive(Parser)]
#[command(name = "ipsmp", version = VERSION.as_str(), after_help = EXAMPLES_AND_STATUS)]
#[command(arg_required_else_help = true, args_conflicts_with_subcommands = true)]
pub struct Arguments {
    #[command(subcommand)]
    pub command: Option<Command>,
    /// Print the folder that holds ipsmp.h, for use with your own compiler
    #[arg(long)]
    print_include_dir: bool,
}

#[derive(Subcommand)]
pub enum Command {
    /// Prove that no assertion fails and no behaviour is undefined, and fill the holes; or show why not
    #[command(after_help = EXAMPLES_AND_STATUS)]
    Verify(VerifyArguments),
    /// The same, where unwritten values and `abort` are errors too, and any allocation may fail; without a `main`, for each exported function
    #[command(after_help = EXAMPLES_AND_STATUS)]
    Check(VerifyArguments),
    /// Find a contract under which each function passes `check`; with --entry, for that function alone
    Infer(InferArguments),
    /// Print the problem in the format of other solvers
    Encode(EncodeArguments),
    /// Verify many tasks and score the results; run it again to resume
    Batch(BatchArguments),
    /// Print a completion script for a shell
    Completions { shell: clap_complete::Shell },
    /// Print the man page
    Manual,
}

#[derive(Args)]
pub struct VerifyArguments {
    #[command(flatten)]
    pub inputs: Inputs,
    #[command(flatten)]
    pub solving: Solving,
    /// Do not stop at the first violation: give each check's own result
    #[arg(long, help_heading = "Solving")]
    pub keep_going: bool,
    /// Check each exported function, even if there is a `main`
    #[arg(long, conflicts_with_all = ["entry", "property"], help_heading = "Input")]
    pub library: bool,
    /// Take only this library or program of the build that -p names
    #[arg(long, value_name = "NAME", requires = "compile_commands", help_heading = "Input")]
    pub target: Option<String>,
    /// An earlier result in JSON; only what is new since then fails the run. It implies --keep-going
    #[arg(long, value_name = "FILE", help_heading = "Output")]
    pub baseline: Option<PathBuf>,
    /// For a library, write the driver of each function into this folder, and a harness for each violation
    #[arg(long, value_name = "FOLDER", help_heading = "Output")]
    pub emit_drivers: Option<PathBuf>,
    /// Make this template true as often as a solution allows; repeatable
    #[arg(long, value_name = "NAME", help_heading = "Solving")]
    pub weakest: Vec<String>,
    /// Make this template true as seldom as a solution allows; repeatable
    #[arg(long, value_name = "NAME", help_heading = "Solving")]
    pub strongest: Vec<String>,
    /// Start the search for violations from the files in this folder, such as a fuzzer's corpus; repeatable
    #[arg(long, value_name = "DIR", help_heading = "Solving")]
    pub samples: Vec<PathBuf>,
    /// What to print on standard output
    #[arg(long, default_value = "text", help_heading = "Output")]
    pub format: Format,
    /// Write the source file that holds the templates, with every hole filled; or all such files into a folder
    #[arg(long, value_name = "FILE", help_heading = "Output")]
    pub emit_solution: Option<PathBuf>,
    /// Write C that, linked with the program, runs into the violation
    #[arg(long, value_name = "FILE", help_heading = "Output")]
    pub emit_harness: Option<PathBuf>,
    /// Write the bytes that lead to the violation: its first buffer, or else its standard input
    #[arg(long, value_name = "FILE", help_heading = "Output")]
    pub emit_input: Option<PathBuf>,
    /// Write the proof as SMT-LIB, in which every check-sat is unsat
    #[arg(long, value_name = "FILE", help_heading = "Output")]
    pub emit_certificate: Option<PathBuf>,
    /// Write an SV-COMP witness, in format 2.0
    #[arg(long, value_name = "FILE", help_heading = "Output")]
    pub emit_witness: Option<PathBuf>,
    /// Write the result as one self-contained HTML page
    #[arg(long, value_name = "FILE", help_heading = "Output")]
    pub emit_report: Option<PathBuf>,
    /// Print the time of each phase on standard error
    #[arg(long, help_heading = "Output")]
    pub stats: bool,
    #[command(flatten)]
    pub warnings: Warnings,
}

#[derive(Args)]
pub struct InferArguments {
    #[command(flatten)]
    pub inputs: Inputs,
    #[command(flatten)]
    pub solving: Solving,
    /// What to print on standard output
    #[arg(long, default_value = "text", help_heading = "Output")]
    pub format: Listing,
    #[command(flatten)]
    pub warnings: Warnings,
}

#[derive(Args)]
pub struct EncodeArguments {
    /// The format
    #[arg(long, value_name = "FORMAT")]
    pub to: Target,
    #[command(flatten)]
    pub inputs: Inputs,
    #[command(flatten)]
    pub limits: Limits,
    #[command(flatten)]
    pub warnings: Warnings,
}

#[derive(Args)]
pub struct BatchArguments {
    /// Task files (.yml), .set files, programs of one file, CBMC proofs, and folders of these
    #[arg(required = true, value_name = "PATH")]
    pub paths: Vec<PathBuf>,
    /// How many tasks run at once; the limits are for each
    #[arg(long, value_name = "N", default_value = "1")]
    pub parallel: NonZeroUsize,
    #[command(flatten)]
    pub reading: Reading,
    #[command(flatten)]
    pub solving: Solving,
    /// Write the results as CSV
    #[arg(long, value_name = "FILE", help_heading = "Output")]
    pub csv: Option<PathBuf>,
    /// Write the results and the score as JSON
    #[arg(long, value_name = "FILE", help_heading = "Output")]
    pub json: Option<PathBuf>,
    /// Keep each result here as it comes, and reuse those whose program, options and build of ipsmp are unchanged
    #[arg(long, value_name = "FILE", default_value = "ipsmp-batch.jsonl", help_heading = "Output")]
    pub journal: PathBuf,
    /// Run every task again, whatever the journal holds
    #[arg(long, help_heading = "Output")]
    pub rerun: bool,
    #[command(flatten)]
    pub warnings: Warnings,
}

#[derive(Args, Clone, Copy)]
pub struct Warnings {
    /// Exit with 5 if a proof comes with a warning
    #[arg(long = "deny-warnings", help_heading = "Output")]
    pub are_denied: bool,
}

#[derive(Args)]
pub struct Inputs {
    /// .c, .i, .cpp, .bc and .ll files, linked into one program; or one SV-COMP task .yml; or the folder of a CBMC proof
    #[arg(value_name = "FILE", required_unless_present = "compile_commands")]
    pub files: Vec<PathBuf>,
    /// Take files and flags from a compile_commands.json, or the one in a folder; FILEs that it lists select their entries
    #[arg(short = 'p', value_name = "PATH", help_heading = "Input")]
    pub compile_commands: Option<PathBuf>,
    #[command(flatten)]
    pub reading: Reading,
}

#[derive(Args)]
pub struct Reading {
    /// Look for headers in this folder
    #[arg(short = 'I', value_name = "DIR", help_heading = "Input")]
    pub include: Vec<PathBuf>,
    /// Define a macro
    #[arg(short = 'D', value_name = "NAME[=VALUE]", help_heading = "Input")]
    pub define: Vec<String>,
    /// Pass an argument to clang
    #[arg(long, value_name = "ARG", allow_hyphen_values = true, help_heading = "Input")]
    pub clang_arg: Vec<String>,
    /// Link a file whose definitions replace those of the others; repeatable
    #[arg(long, value_name = "FILE", help_heading = "Input")]
    pub stubs: Vec<PathBuf>,
    /// Treat this function as bodiless, unless a stub defines it; repeatable
    #[arg(long, value_name = "NAME", help_heading = "Input")]
    pub remove_body: Vec<String>,
    /// Infer the loop invariants, though the source gives them
    #[arg(long, help_heading = "Input")]
    pub ignore_loop_contracts: bool,
    /// The function where executions start [default: main]
    #[arg(long, value_name = "NAME", help_heading = "Input")]
    pub entry: Option<String>,
    /// The widths of long and of pointers [default: lp64]
    #[arg(long, value_name = "MODEL", ignore_case = true, help_heading = "Input")]
    pub data_model: Option<DataModel>,
    /// The meaning of arithmetic
    #[arg(long, value_name = "MODEL", default_value = "machine", help_heading = "Input")]
    pub integers: Integers,
    /// What an unknown bodiless function may do
    #[arg(long, value_name = "EFFECT", default_value = "havoc", help_heading = "Input")]
    pub extern_calls: ExternCalls,
    /// Check a property of SV-COMP, in place of assertions and error calls
    #[arg(long, value_name = "FILE.prp", help_heading = "Input")]
    pub property: Option<PathBuf>,
    /// Also count these as violations; separate them by commas
    #[arg(long, value_name = "LIST", value_delimiter = ',', value_parser = checks(), help_heading = "Input")]
    pub check: Vec<String>,
    /// Do not count these; `all` takes every default away, and --check then adds
    #[arg(long, value_name = "LIST", value_delimiter = ',', value_parser = checks_or_all(), hide_possible_values = true, help_heading = "Input")]
    pub no_check: Vec<String>,
    /// Whether malloc and its kin may return null [default: succeeds; for `check`, may-fail]
    #[arg(long, value_name = "RESULT", help_heading = "Input")]
    pub allocation: Option<Allocation>,

    /// Whether the command has the defaults of `check`.
    #[arg(skip)]
    pub has_run_time_errors: bool,
}

#[derive(Args)]
pub struct Limits {
    /// Limit the wall time of the whole run, compiler included; seconds, or with a unit as in 10s or 5m
    #[arg(long, value_name = "SECONDS", value_parser = seconds, allow_negative_numbers = true, help_heading = "Solving")]
    pub timeout: Option<Duration>,
    /// Limit the memory of all processes together; megabytes, or with a unit as in 4G [default: what the machine can spare]
    #[arg(long, value_name = "MB", value_parser = megabytes, help_heading = "Solving")]
    pub memory: Option<NonZeroU64>,
}

#[derive(Args)]
pub struct Solving {
    #[command(flatten)]
    pub limits: Limits,
    /// How many engines run at once [default: one for each core]
    #[arg(long, value_name = "N", help_heading = "Solving")]
    pub jobs: Option<NonZeroUsize>,
    /// How to search for the answer
    #[arg(long, value_name = "NAME", default_value = "auto", value_parser = engines(), help_heading = "Solving")]
    pub engine: String,
    /// Run this CHC-COMP solver beside the engines, and check its answers
    #[arg(long, value_name = "CMD", help_heading = "Solving")]
    pub solver_command: Option<String>,
}

#[derive(Clone, Copy, ValueEnum)]
pub enum Format {
    Text,
    Json,
    Sarif,
    Markdown,
}

#[derive(Clone, Copy, ValueEnum)]
pub enum Listing {
    Text,
    Json,
}

#[derive(Clone, Copy, ValueEnum)]
pub enum Target {
    /// Horn clauses in CHC-COMP's format, where sat means safe or realizable
    Chc,
    /// SyGuS-IF 2.1
    Sygus,
}

#[derive(Clone, Copy, ValueEnum)]
pub enum DataModel {
    Lp64,
    Ilp32,
}

#[derive(Clone, Copy, ValueEnum)]
pub enum Integers {
    /// C as it runs: unsigned arithmetic wraps, and signed overflow is undefined
    Machine,
    /// Arithmetic never wraps, and inputs are unbounded
    Math,
}

#[derive(Clone, Copy, ValueEnum)]
pub enum ExternCalls {
    /// Write anything through its pointer arguments
    Havoc,
    /// Only return a value
    Pure,
}

#[derive(Clone, Copy, ValueEnum)]
pub enum Allocation {
    Succeeds,
    MayFail,
}

impl From<Target> for Encoding {
    fn from(target: Target) -> Self {
        match target {
            Target::Chc => Self::Chc,
            Target::Sygus => Self::Sygus,
        }
    }
}

impl Limits {
    pub fn options(&self) -> Options {
        let options = self.timeout.into_iter().fold(Options::new(), Options::timeout);
        self.memory.map(NonZeroU64::get).into_iter().fold(options, Options::memory_megabytes)
    }
}

impl Solving {
    pub fn options(&self) -> Options {
        let options = self.jobs.into_iter().fold(self.limits.options().engine(&self.engine), Options::jobs);
        self.solver_command.iter().fold(options, Options::solver_command)
    }
}

fn checks() -> PossibleValuesParser {
    PossibleValuesParser::new(
        ipsmp::checks().into_iter().map(|check| PossibleValue::new(check.name).help(check.description)),
    )
}

fn checks_or_all() -> PossibleValuesParser {
    PossibleValuesParser::new(ipsmp::checks().into_iter().map(|check| check.name).chain(["all"]))
}

fn engines() -> PossibleValuesParser {
    let value = |it: ipsmp::Engine| PossibleValue::new(it.name).help(it.description).hide(it.name.contains(':'));
    PossibleValuesParser::new(ipsmp::engines().into_iter().map(value))
}

fn seconds(text: &str) -> Result<Duration, &'static str> {
    let duration = text.parse().ok().and_then(|seconds| Duration::try_from_secs_f64(seconds).ok());
    let duration = duration.or_else(|| humantime::parse_duration(text).ok()).filter(|duration| !duration.is_zero());
    duration.ok_or("expected a number of seconds above zero, such as 60 or 0.5, or a time such as 10s or 5m")
}

fn megabytes(text: &str) -> Result<NonZeroU64, &'static str> {
    const EXPECTED: &str = "expected a number of megabytes above zero, such as 512, or a size such as 4G";
    let (number, unit) = text.split_at(text.find(char::is_alphabetic).unwrap_or(text.len()));
    let in_unit = match unit.to_ascii_uppercase().as_str() {
        "" | "M" | "MB" | "MIB" => 1,
        "G" | "GB" | "GIB" => 1 << 10,
        "T" | "TB" | "TIB" => 1 << 20,
        _ => return Err(EXPECTED),
    };
    let number: f64 = number.trim().parse().map_err(|_| EXPECTED)?;
    NonZeroU64::new((number * f64::from(in_unit)) as u64).ok_or(EXPECTED)
}
