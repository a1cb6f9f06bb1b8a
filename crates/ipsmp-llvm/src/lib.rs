//! Internal to ipsmp, with no stable API: compiles, links and lowers to the IR.

mod options;

use std::path::{Path, PathBuf};

use ipsmp_ir::{InputError, Program};
pub use options::{DataModel, ExternCalls, InputFile, LoadOptions, Property};

/// Compiles and links the files, and lowers all that the entry function can reach.
pub fn load(_options: &LoadOptions) -> Result<Loaded, InputError> {
    Err(InputError::new("the front end is not written yet"))
}

#[derive(Clone, Debug)]
pub struct Loaded {
    /// In the lowered form.
    pub program: Program,
    pub warnings: Vec<String>,
    /// The user's files that the program came from, headers included: no output may replace one.
    pub sources: Vec<PathBuf>,
}

/// A lasting folder that holds `ipsmp.h` and our other headers.
pub fn include_directory() -> Result<PathBuf, InputError> {
    Err(InputError::new("the front end is not written yet"))
}

/// The files of a `compile_commands.json`, or of the one in a folder.
pub fn read_compile_commands(_path: &Path) -> Result<Vec<InputFile>, InputError> {
    Err(InputError::new("the front end is not written yet"))
}

/// The version of the LLVM library in use, such as `19.1.7`.
pub fn llvm_version() -> String {
    let (major, minor, patch) = inkwell::support::get_llvm_version();
    format!("{major}.{minor}.{patch}")
}
