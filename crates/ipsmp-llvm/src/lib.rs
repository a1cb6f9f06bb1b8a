//! Internal to ipsmp, with no stable API: compiles, links and lowers to the IR.

pub mod api;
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
mod project;
mod runtime;
mod targets;

pub use compile::fingerprint::build_id;
pub use compile::{CacheEntry, Proof, is_proof, read_compile_commands, read_proof, read_response_files};
pub use interface::{Interface, Slot, SlotBase, SlotKind};
use ipsmp_ir::InputError;
pub use llvm::new_context;
pub use options::{DataModel, ExternCalls, InputFile, LoadOptions, ProofRules};
pub use project::{Loaded, Project};
pub use runtime::{FUZZ_DRIVER, include_directory};
pub use targets::Target;

/// Compiles and links the files, and lowers all that the entry function can reach.
pub fn load(options: &LoadOptions) -> Result<Loaded, InputError> {
    Project::compile(&new_context(), options)?.load()
}

/// What [`load`] would give as [`Loaded::fingerprint`], without the work of lowering.
pub fn fingerprint(options: &LoadOptions) -> Result<String, InputError> {
    Ok(Project::compile(&new_context(), options)?.link()?.fingerprint())
}

/// The version of the LLVM library in use, such as `19.1.7`.
pub fn llvm_version() -> String {
    let (major, minor, patch) = inkwell::support::get_llvm_version();
    format!("{major}.{minor}.{patch}")
}
