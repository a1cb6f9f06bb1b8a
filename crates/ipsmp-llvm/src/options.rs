//! What to load, and how to read it.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use ipsmp_ir::{IntegerModel, Specification};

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
    /// Whether `malloc` and its kin may return null.
    pub allocation_may_fail: bool,
    pub specification: Specification,
    /// Whether overflow is checked only by default, and so not in a problem with holes.
    pub spares_overflow_with_holes: bool,
    /// The functions that count as bodiless, unless a stub defines them.
    pub removed_bodies: Vec<String>,
    /// Set if the files are those of a proof for CBMC, and are to be read as it reads them.
    pub proof: Option<ProofRules>,
    pub ignores_loop_contracts: bool,
    /// The entry is to be checked alone, though it is `main` and other functions have contracts.
    pub is_part: bool,
    /// Clauses for the functions that have these names, and are defined on these lines. No macro is expanded in them.
    pub added_contracts: BTreeMap<(String, u32), String>,
    pub wants_fingerprint: bool,
}

/// What a proof for CBMC says beside its files.
#[derive(Clone, Debug, Default)]
pub struct ProofRules {
    /// Why the proof cannot be read as it is meant.
    pub obstacle: Option<String>,
    /// Of a pointer. The others hold the offset, which limits the size of an object.
    pub object_bits: u32,
    /// Whether a block that is still allocated at the end is a violation.
    pub checks_cleanup: bool,
    pub allocation_may_fail: bool,
    /// About what it asks for and does not get.
    pub warnings: Vec<String>,
    /// The function whose contract is checked, and those whose contracts stand in for them.
    pub checked_contract: Option<String>,
    pub used_contracts: Vec<String>,
    pub applies_loop_contracts: bool,
}

impl ProofRules {
    pub fn checks_contract_of(&self, function: &str) -> bool {
        self.checked_contract.iter().any(|listed| is_name_of(listed, function))
    }

    pub fn uses_contract_of(&self, function: &str) -> bool {
        self.used_contracts.iter().any(|listed| is_name_of(listed, function))
    }
}

/// A proof may also give the name by which other files call a static function.
fn is_name_of(listed: &str, function: &str) -> bool {
    listed == function
        || listed.starts_with("__CPROVER_file_local_")
            && ["_c_", "_h_"].iter().any(|it| listed.ends_with(&format!("{it}{function}")))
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
            allocation_may_fail: false,
            specification: Specification::default(),
            spares_overflow_with_holes: false,
            removed_bodies: Vec::new(),
            proof: None,
            ignores_loop_contracts: false,
            is_part: false,
            added_contracts: BTreeMap::new(),
            wants_fingerprint: false,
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
    /// What a build compiles it as, whatever its extension.
    pub language: Option<Language>,
    /// Its definitions replace those of the files that are no stubs.
    pub is_stub: bool,
    /// The build's command for it, for messages.
    pub command: String,
    /// The same file, as the build's later commands compile it with other flags.
    pub variants: Vec<InputFile>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Language {
    C,
    PreprocessedC,
    Cxx,
    PreprocessedCxx,
}

impl Language {
    pub const ALL: [Self; 4] = [Self::C, Self::PreprocessedC, Self::Cxx, Self::PreprocessedCxx];

    pub fn of_file(path: &Path) -> Option<Self> {
        Some(match path.extension()?.to_str()? {
            "c" => Self::C,
            "i" => Self::PreprocessedC,
            "cpp" | "cc" | "cxx" | "c++" | "C" | "CPP" | "CC" | "CXX" => Self::Cxx,
            "ii" => Self::PreprocessedCxx,
            _ => return None,
        })
    }

    /// As clang's `-x` takes it.
    pub fn name(self) -> &'static str {
        match self {
            Self::C => "c",
            Self::PreprocessedC => "cpp-output",
            Self::Cxx => "c++",
            Self::PreprocessedCxx => "c++-cpp-output",
        }
    }
}

impl InputFile {
    pub fn new(path: impl Into<PathBuf>) -> Self {
        Self { path: path.into(), ..Self::default() }
    }

    /// `None` unless it is source.
    pub fn source_language(&self) -> Option<Language> {
        // Some libraries are one header.
        let is_header = self.path.extension().is_some_and(|extension| extension == "h");
        self.language.or_else(|| Language::of_file(&self.path)).or(is_header.then_some(Language::C))
    }

    pub fn is_cxx(&self) -> bool {
        matches!(self.source_language(), Some(Language::Cxx | Language::PreprocessedCxx))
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
