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
pub use interface::{Interface, Slot, SlotKind};
use ipsmp_ir::{InputError, Program};
pub use lower::Part;
pub use options::{DataModel, ExternCalls, InputFile, LoadOptions, ProofRules};
pub use runtime::include_directory;

/// Compiles and links the files, and lowers all that the entry function can reach.
pub fn load(options: &LoadOptions) -> Result<Loaded, InputError> {
    let context = llvm::new_context();
    let linked = compile::compile_and_link(&context, options)?;
    log::debug!("compiled and linked");
    let fingerprint = options.wants_fingerprint.then(|| linked.fingerprint());
    let (program, warnings, parts) = lower::lower_program(&linked, options)?;
    log::debug!("lowered {} functions", program.functions.len());
    let mut sources: Vec<_> = options.files.iter().map(|file| file.path.clone()).collect();
    sources.extend(program.files.values().filter(|file| !file.is_runtime).map(|file| file.path.clone()));
    sources.extend(linked.headers.iter().filter(|header| !runtime::is_runtime(header)).cloned());
    sources.sort();
    sources.dedup();
    let exemptions = linked.exemptions.iter().filter_map(|exemption| {
        let path = std::fs::canonicalize(&exemption.file).ok()?;
        let file = program.files.iter().find(|(_, file)| file.path == path)?.0;
        let kind = match &*exemption.check {
            "pointer" | "bounds" => "invalid-access",
            "signed-overflow" => "overflow",
            "div-by-zero" => "division-by-zero",
            "undefined-shift" => "shift",
            other => other,
        };
        Some((file, exemption.lines.clone(), kind.to_owned()))
    });
    let exemptions = exemptions.collect();
    Ok(Loaded {
        program,
        warnings: [linked.warnings.clone(), warnings].concat(),
        sources,
        exemptions,
        parts,
        fingerprint,
    })
}

/// What [`load`] would give as [`Loaded::fingerprint`], without the work of lowering.
pub fn fingerprint(options: &LoadOptions) -> Result<String, InputError> {
    let context = llvm::new_context();
    let linked = compile::compile_and_link(&context, options)?;
    Ok(linked.fingerprint())
}

/// Of the C functions that the user's files define, in the order of the source. Also returns warnings.
pub fn interfaces(options: &LoadOptions) -> Result<(Vec<Interface>, Vec<String>), InputError> {
    let context = llvm::new_context();
    let linked = compile::compile_and_link(&context, options)?;
    Ok((interface::of_module(linked.module.get(), options)?, linked.warnings.clone()))
}

#[derive(Clone, Debug)]
pub struct Loaded {
    /// In the lowered form.
    pub program: Program,
    pub warnings: Vec<String>,
    /// The user's files that the program came from, headers included: no output may replace one.
    pub sources: Vec<PathBuf>,
    /// If the program has contracts, the functions that can be checked one by one.
    pub parts: Vec<Part>,
    /// A hash of the compiled program, if it was asked for.
    pub fingerprint: Option<String>,
    /// The lines where the source turns off the checks for one kind of violation.
    pub exemptions: Vec<(ipsmp_ir::FileId, std::ops::RangeInclusive<u32>, String)>,
}

/// The version of the LLVM library in use, such as `19.1.7`.
pub fn llvm_version() -> String {
    let (major, minor, patch) = inkwell::support::get_llvm_version();
    format!("{major}.{minor}.{patch}")
}
