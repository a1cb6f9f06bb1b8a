//! What to load, and how to read it.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use ipsmp_c::pragmas::Switch;
use ipsmp_ir::{Check, IntegerModel, Specification};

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
    pub conventions: Conventions,
    /// Set if the files are those of a proof for CBMC.
    pub proof: Option<ProofRules>,
    pub ignores_loop_contracts: bool,
    /// The checks that a pragma for CBMC turns on or off, by the name that it gives.
    pub switchable: BTreeMap<String, Vec<Check>>,
    /// Each function without a contract is to get an empty one, which a guess can fill.
    pub sketches_contracts: bool,
    /// Clauses for the functions that have these names, and are defined on these lines. No macro is expanded in them.
    pub added_contracts: BTreeMap<(String, u32), String>,
    pub wants_fingerprint: bool,
}

/// Where a program is not read as a C compiler reads it. By default it is.
#[derive(Clone, Copy, Debug, Default)]
pub struct Conventions {
    /// Of a pointer. The others hold the offset, and any size that fits them is granted.
    pub object_bits: Option<u32>,
    /// The library has no rules of its own on streams, descriptors and formats.
    pub has_lenient_library: bool,
    /// A call's arguments need not fit the definition.
    pub has_lenient_calls: bool,
    pub first_definition_wins: bool,
    /// The entry function declares its inputs by leaving them unwritten.
    pub has_unwritten_inputs: bool,
    /// The variables of static storage start with any values.
    pub has_any_statics: bool,
    /// Static functions go by the names that other files call them by, and not by their own.
    pub renames_statics: bool,
}

/// What a proof for CBMC says beside its files.
#[derive(Clone, Debug, Default)]
pub struct ProofRules {
    /// The variables and flags whose meaning is not known, or not supported.
    pub unsupported: Vec<String>,
    pub allocation_may_fail: bool,
    /// The contract that is checked where the harness calls its function, and those that stand in for theirs.
    pub checked_contract: Option<NamedContract>,
    pub used_contracts: Vec<NamedContract>,
    pub applies_loop_contracts: bool,
    pub has_dynamic_frames: bool,
    /// The functions that each indirect call may go to, by its function and its number there, from 1.
    pub callees: BTreeMap<(String, usize), Vec<String>>,
}

#[derive(Clone, Debug)]
pub struct NamedContract {
    pub function: String,
    /// The function that is declared with the clauses.
    pub holder: String,
}

/// A proof may also give the name by which other files call a static function.
pub fn is_name_of(listed: &str, function: &str) -> bool {
    listed == function
        || listed.starts_with("__CPROVER_file_local_")
            && ["_c_", "_h_"].iter().any(|it| listed.ends_with(&format!("{it}{function}")))
}

impl LoadOptions {
    /// With the checks that these pragmas turn on.
    pub(crate) fn specification_with<'s>(&self, switches: impl IntoIterator<Item = &'s Switch>) -> Specification {
        let mut specification = self.specification.clone();
        for switch in switches.into_iter().filter(|switch| switch.is_on && self.integers == IntegerModel::Machine) {
            for check in self.switchable.get(&switch.check).into_iter().flatten() {
                if specification.checks.values().all(|known| known.name != check.name) {
                    specification.checks.push(Check { is_off: true, ..check.clone() });
                }
            }
        }
        specification
    }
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
            conventions: Conventions::default(),
            proof: None,
            ignores_loop_contracts: false,
            switchable: BTreeMap::new(),
            sketches_contracts: false,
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
    /// Its static functions and variables that other files may use.
    pub exported: Vec<String>,
    /// The build's command for it, for messages.
    pub command: String,
    /// The libraries and programs that the build compiles it for, where the names of its objects tell.
    pub targets: Vec<String>,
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

    pub fn is_c(self) -> bool {
        matches!(self, Self::C | Self::PreprocessedC)
    }

    pub fn as_written(self) -> Self {
        if self.is_c() { Self::C } else { Self::Cxx }
    }

    pub fn preprocessed(self) -> Self {
        if self.is_c() { Self::PreprocessedC } else { Self::PreprocessedCxx }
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
