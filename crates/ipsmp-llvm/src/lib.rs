//! Internal to ipsmp, with no stable API: compiles, links and lowers to the IR.

mod catalogue;
mod compile;
mod debug;
mod interface;
#[allow(unsafe_code)]
mod llvm;
mod lower;
mod members;
mod names;
mod options;
mod runtime;

use std::path::PathBuf;

pub use compile::fingerprint::build_id;
pub use compile::{Proof, is_proof, read_compile_commands, read_proof, read_response_files};
pub use interface::{Interface, Slot, SlotBase, SlotKind};
use ipsmp_ir::{InputError, Program, Warning};
pub use options::{DataModel, ExternCalls, InputFile, LoadOptions, ProofRules};
pub use runtime::{FUZZ_DRIVER, include_directory};

/// Compiles and links the files, and lowers all that the entry function can reach.
pub fn load(options: &LoadOptions) -> Result<Loaded, InputError> {
    let context = llvm::new_context();
    let linked = compile::compile_and_link(&context, options)?;
    log::debug!("compiled and linked");
    let fingerprint = options.wants_fingerprint.then(|| linked.fingerprint());
    let lowered = lower::lower_program(&linked, options)?;
    let interfaces =
        if options.sketches_contracts { interface::of_program(linked.module.get(), &lowered) } else { Vec::new() };
    let lower::LoweredProgram { program, warnings, .. } = lowered;
    log::debug!("lowered {} functions", program.functions.len());
    let mut sources: Vec<_> = options.files.iter().map(|file| file.path.clone()).collect();
    sources.extend(program.files.values().filter(|file| !file.is_runtime).map(|file| file.path.clone()));
    sources.extend(linked.headers.iter().filter(|header| !runtime::is_runtime(header)).cloned());
    sources.sort();
    sources.dedup();
    Ok(Loaded { program, warnings: [linked.warnings.clone(), warnings].concat(), sources, interfaces, fingerprint })
}

/// What [`load`] would give as [`Loaded::fingerprint`], without the work of lowering.
pub fn fingerprint(options: &LoadOptions) -> Result<String, InputError> {
    let context = llvm::new_context();
    let linked = compile::compile_and_link(&context, options)?;
    Ok(linked.fingerprint())
}

#[derive(Clone, Debug)]
pub struct Loaded {
    /// In the lowered form.
    pub program: Program,
    pub warnings: Vec<Warning>,
    /// The user's files that the program came from, headers included: no output may replace one.
    pub sources: Vec<PathBuf>,
    /// Of the functions whose contracts are sketches, in the order of the source.
    pub interfaces: Vec<Interface>,
    /// A hash of the compiled program, if it was asked for.
    pub fingerprint: Option<String>,
}

/// The version of the LLVM library in use, such as `19.1.7`.
pub fn llvm_version() -> String {
    let (major, minor, patch) = inkwell::support::get_llvm_version();
    format!("{major}.{minor}.{patch}")
}
