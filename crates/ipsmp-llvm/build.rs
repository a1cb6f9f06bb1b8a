//! Links the few parts of LLVM that read and link modules.
//!
//! They are linked statically where possible. The shared library takes over 20 ms to load, a third of a small run,
//! and on Debian it brings an old Z3 into the process.

use std::env;
use std::path::PathBuf;
use std::process::{Command, ExitCode};

const MAJOR_VERSION: &str = "19";

/// inkwell refers to `executionengine` and `target` when it drops a module.
const COMPONENTS: [&str; 7] = ["analysis", "bitwriter", "core", "executionengine", "irreader", "linker", "target"];

/// The variable that `llvm-sys` reads too.
const PREFIX_VARIABLE: &str = "LLVM_SYS_191_PREFIX";

/// Set by programs that use more of LLVM than ipsmp does.
const SHARED_VARIABLE: &str = "IPSMP_SHARED_LLVM";

fn main() -> ExitCode {
    println!("cargo::rerun-if-env-changed={PREFIX_VARIABLE}");
    println!("cargo::rerun-if-env-changed={SHARED_VARIABLE}");
    if link_llvm().is_some() {
        return ExitCode::SUCCESS;
    }
    eprintln!(
        "ipsmp needs the libraries of LLVM {MAJOR_VERSION}. On Debian or Ubuntu, install them with\n\n    \
         sudo apt-get install clang-19 llvm-19-dev libffi-dev libzstd-dev zlib1g-dev\n\n\
         or set {PREFIX_VARIABLE} to the folder that holds bin/llvm-config."
    );
    ExitCode::FAILURE
}

fn link_llvm() -> Option<()> {
    let program = find_llvm_config()?;
    let ask = |arguments: &[&str]| output(Command::new(&program).args(arguments));
    let libraries = |kind| ask(&[&[kind, "--libs", "--system-libs"], &COMPONENTS[..]].concat());
    let static_libraries = env::var_os(SHARED_VARIABLE).is_none().then(|| libraries("--link-static")).flatten();
    let flags = static_libraries.or_else(|| libraries("--link-shared"))?;

    println!("cargo::rustc-link-search=native={}", ask(&["--libdir"])?);
    // The system's Z3 and XML libraries serve parts of LLVM that are left out. No library is marked `static`,
    // because rustc would then copy it into this crate and place it before inkwell, which needs it.
    let names = flags.split_whitespace().filter_map(|flag| flag.strip_prefix("-l"));
    for name in names.filter(|name| !["z3", "xml2"].contains(name)).chain(["stdc++"]) {
        println!("cargo::rustc-link-lib={name}");
    }
    Some(())
}

fn find_llvm_config() -> Option<PathBuf> {
    let folder = env::var_os(PREFIX_VARIABLE).map(|prefix| PathBuf::from(prefix).join("bin")).unwrap_or_default();
    let names = [format!("llvm-config-{MAJOR_VERSION}"), format!("llvm-config{MAJOR_VERSION}"), "llvm-config".into()];
    names.into_iter().map(|name| folder.join(name)).find(|program| {
        let version = output(Command::new(program).arg("--version"));
        version.is_some_and(|version| version.split('.').next() == Some(MAJOR_VERSION))
    })
}

fn output(command: &mut Command) -> Option<String> {
    let output = command.output().ok().filter(|output| output.status.success())?;
    Some(String::from_utf8(output.stdout).ok()?.trim().to_owned())
}
