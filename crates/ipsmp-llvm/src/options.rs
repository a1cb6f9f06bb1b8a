//! What to load, and how to read it.

use std::path::PathBuf;

use ipsmp_ir::IntegerModel;

#[derive(Clone, Debug)]
pub struct LoadOptions {
    /// Linked into one program.
    pub files: Vec<InputFile>,
    /// For every source file, after its own arguments.
    pub clang_arguments: Vec<String>,
    /// The function where executions start.
    pub entry: String,
    pub data_model: DataModel,
    pub integers: IntegerModel,
    pub extern_calls: ExternCalls,
    pub property: Property,
}

impl Default for LoadOptions {
    fn default() -> Self {
        Self {
            files: Vec::new(),
            clang_arguments: Vec::new(),
            entry: "main".to_owned(),
            data_model: DataModel::default(),
            integers: IntegerModel::default(),
            extern_calls: ExternCalls::default(),
            property: Property::default(),
        }
    }
}

/// C, C++, bitcode or LLVM assembly, told apart by the extension.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct InputFile {
    pub path: PathBuf,
    pub clang_arguments: Vec<String>,
    /// Where clang runs, if not in the current directory. `path` does not depend on it.
    pub directory: Option<PathBuf>,
}

impl InputFile {
    pub fn new(path: impl Into<PathBuf>) -> Self {
        Self { path: path.into(), ..Self::default() }
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum DataModel {
    #[default]
    Lp64,
    Ilp32,
}

/// What an unknown bodiless function may do to memory.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum ExternCalls {
    /// Write anything through its pointer arguments.
    #[default]
    Havoc,
    /// Nothing.
    Pure,
}

/// What counts as a violation.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub enum Property {
    /// A failed assertion or a call of an error function.
    #[default]
    Assertions,
    /// A call of this function.
    UnreachCall { function: String },
    /// Signed overflow.
    NoOverflow,
}
