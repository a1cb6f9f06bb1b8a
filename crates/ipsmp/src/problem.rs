//! What to verify.

use std::path::{Path, PathBuf};

use ipsmp_ir::{Errors, InputError, IntegerModel};
use ipsmp_llvm::{InputFile, LoadOptions};
use ipsmp_passes::{NamedCheck, VALID_MEMCLEANUP, VALID_MEMSAFETY};
use ipsmp_report::Integers;

use crate::check_choice::{CheckChoice, Reading};
use crate::error::Error;
use crate::property::{Property, Specification};

/// A program, how to read it, and the property to check: all that decides which verdict is right.
#[derive(Clone, Debug)]
#[must_use]
pub struct Problem {
    /// Without its specification, which follows from the other fields.
    pub(crate) load: LoadOptions,
    pub(crate) property: Property,
    checks: CheckChoice,
    pub(crate) start: Start,
    pub(crate) target: Option<String>,
}

/// Where executions begin.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Start {
    /// With the defaults of `ipsmp check`, the files decide. Otherwise at `main`.
    Unsaid,
    Entry,
    Library,
}

/// The widths of `long` and of pointers.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum DataModel {
    /// 64 bits.
    #[default]
    Lp64,
    /// 32 bits.
    Ilp32,
}

/// What a bodiless function of which nothing is known may do to memory.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum ExternCalls {
    /// Write anything through its pointer arguments.
    #[default]
    Havoc,
    /// Nothing.
    Pure,
}

/// Whether `malloc` and its kin may return null.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Allocation {
    /// They grant every request that some machine could.
    #[default]
    Succeeds,
    /// Any call may fail.
    MayFail,
}

impl Problem {
    /// The program that these `.c`, `.i`, `.cpp`, `.bc` and `.ll` files make when they are linked.
    pub fn new(files: impl IntoIterator<Item = impl Into<PathBuf>>) -> Self {
        Self::of_files(files.into_iter().map(InputFile::new).collect())
    }

    fn of_files(files: Vec<InputFile>) -> Self {
        let load = LoadOptions { files, ..LoadOptions::default() };
        Self { load, property: Property::default(), checks: CheckChoice::default(), start: Start::Unsaid, target: None }
    }

    /// The files of a `compile_commands.json`, or of the one in a folder, each with its own flags.
    pub fn from_compile_commands(path: impl AsRef<Path>) -> Result<Self, Error> {
        let files = ipsmp_llvm::read_compile_commands(path.as_ref()).map_err(Error::from_input)?;
        Ok(Self::of_files(files))
    }

    /// Links one more file.
    pub fn file(mut self, path: impl Into<PathBuf>) -> Self {
        self.load.files.push(InputFile::new(path));
        self
    }

    /// A proof of CBMC's starter kit, with the files, flags, entry and checks that the folder's `Makefile` gives.
    /// This has `make` evaluate that file. The proof decides whether allocation may fail.
    pub fn from_proof(folder: impl AsRef<Path>) -> Result<Self, Error> {
        let proof = ipsmp_llvm::read_proof(folder.as_ref()).map_err(Error::from_input)?;
        let checks = CheckChoice { of_proof: proof.checks, ..CheckChoice::default() };
        Ok(Self { load: proof.options, checks, ..Self::of_files(Vec::new()) })
    }

    /// Whether this is a folder for [`Self::from_proof`]. Nothing is run.
    pub fn is_proof(folder: impl AsRef<Path>) -> bool {
        ipsmp_llvm::is_proof(folder.as_ref())
    }

    /// Links a file whose definitions replace those of the others.
    pub fn stubs(mut self, path: impl Into<PathBuf>) -> Self {
        let like = self.load.files.first().filter(|_| self.load.proof.is_some()).cloned().unwrap_or_default();
        self.load.files.insert(0, InputFile { path: path.into(), is_stub: true, ..like });
        self
    }

    /// Treats this function as bodiless, unless a stub defines it.
    pub fn remove_body(mut self, function: impl Into<String>) -> Self {
        self.load.removed_bodies.push(function.into());
        self
    }

    /// Infers the invariants of loops, though the source gives them.
    pub fn ignore_loop_contracts(mut self) -> Self {
        self.load.ignores_loop_contracts = true;
        self
    }

    /// Keeps only the files for which `keep` holds. They count as one library or program, whatever the build makes of them.
    pub fn retain_files(mut self, mut keep: impl FnMut(&Path) -> bool) -> Self {
        self.load.files.retain(|file| keep(&file.path));
        self.load.files.iter_mut().for_each(|file| file.targets.clear());
        self
    }

    /// The files that are linked.
    pub fn files(&self) -> impl Iterator<Item = &Path> {
        self.load.files.iter().map(|file| file.path.as_path())
    }

    /// Like clang's `-I`.
    pub fn include(self, directory: impl AsRef<Path>) -> Self {
        self.clang_argument("-I").clang_argument(directory.as_ref().to_string_lossy())
    }

    /// Like clang's `-D`: `NAME` or `NAME=VALUE`.
    pub fn define(self, definition: impl Into<String>) -> Self {
        self.clang_argument("-D").clang_argument(definition)
    }

    /// Passes one argument to clang, for every source file.
    pub fn clang_argument(mut self, argument: impl Into<String>) -> Self {
        self.load.clang_arguments.push(argument.into());
        self
    }

    /// The function where executions start; `main` by default.
    pub fn entry(mut self, function: impl Into<String>) -> Self {
        (self.load.entry, self.start) = (function.into(), Start::Entry);
        self
    }

    /// Checks each exported function, even if there is a `main`. [`Self::run_time_errors`] does so where there is none.
    pub fn library(self) -> Self {
        Self { start: Start::Library, ..self }
    }

    /// Takes only this library or program of a build, with the files that it needs.
    pub fn target(self, name: impl Into<String>) -> Self {
        Self { target: Some(name.into()), ..self }
    }

    pub(crate) fn may_be_library(&self) -> bool {
        let is_plain = self.checks.is_strict && self.property == Property::Assertions && self.load.proof.is_none();
        self.start == Start::Library || self.start == Start::Unsaid && is_plain
    }

    /// [`DataModel::Lp64`] by default.
    pub fn data_model(mut self, model: DataModel) -> Self {
        self.load.data_model = match model {
            DataModel::Lp64 => ipsmp_llvm::DataModel::Lp64,
            DataModel::Ilp32 => ipsmp_llvm::DataModel::Ilp32,
        };
        self
    }

    /// [`Integers::Machine`] by default.
    pub fn integers(mut self, integers: Integers) -> Self {
        self.load.integers = if integers == Integers::Math { IntegerModel::Math } else { IntegerModel::Machine };
        self
    }

    /// [`ExternCalls::Havoc`] by default.
    pub fn extern_calls(mut self, calls: ExternCalls) -> Self {
        self.load.extern_calls = match calls {
            ExternCalls::Havoc => ipsmp_llvm::ExternCalls::Havoc,
            ExternCalls::Pure => ipsmp_llvm::ExternCalls::Pure,
        };
        self
    }

    /// [`Property::Assertions`] by default.
    pub fn property(mut self, property: Property) -> Self {
        self.property = property;
        self
    }

    /// Adds one of the [`checks`](crate::checks) to what counts as a violation.
    pub fn check(mut self, name: impl Into<String>) -> Self {
        self.checks.added.insert(name.into());
        self
    }

    /// Takes one of the [`checks`](crate::checks) away, though it is a default, was added, or is part of one that was.
    /// A part of it that was added by name stays. `all` takes every default away, and leaves what was added.
    pub fn no_check(mut self, name: impl Into<String>) -> Self {
        self.checks.omitted.insert(name.into());
        self
    }

    /// The defaults of `ipsmp check`: unwritten values and `abort` are violations too, and any allocation may fail.
    pub fn run_time_errors(mut self) -> Self {
        self.checks.is_strict = true;
        self.allocation(Allocation::MayFail)
    }

    /// [`Allocation::Succeeds`] by default.
    pub fn allocation(mut self, allocation: Allocation) -> Self {
        self.load.allocation_may_fail = allocation == Allocation::MayFail;
        self
    }

    /// Asks for [`Outcome::fingerprint`](crate::Outcome::fingerprint).
    pub fn with_fingerprint(mut self) -> Self {
        self.load.wants_fingerprint = true;
        self
    }

    /// Sets both the entry function and the property.
    pub fn specification(self, specification: Specification) -> Self {
        self.entry(specification.entry).property(specification.property)
    }

    pub(crate) fn integer_model(&self) -> Integers {
        match self.load.integers {
            IntegerModel::Machine => Integers::Machine,
            IntegerModel::Math => Integers::Math,
        }
    }

    pub(crate) fn has_own_checks(&self) -> bool {
        self.checks.is_strict || !self.checks.added.is_empty() || self.load.proof.is_some()
    }

    /// With the specification.
    pub(crate) fn load_options(&self) -> Result<LoadOptions, InputError> {
        if self.load.files.is_empty() {
            return Err(InputError::new("there is no file to verify"));
        }
        let (errors, implied) = match &self.property {
            Property::Assertions => (Errors::Assertions, &[][..]),
            Property::UnreachCall(function) => (Errors::CallOf(function.clone()), &[][..]),
            Property::NoOverflow => (Errors::None, NamedCheck::find("overflow")?.passes),
            Property::MemorySafety => (Errors::None, VALID_MEMSAFETY),
            Property::MemoryCleanup => (Errors::None, VALID_MEMCLEANUP),
            Property::NoDataRace => (Errors::None, NamedCheck::find("race")?.passes),
            Property::Termination => (Errors::None, NamedCheck::find("termination")?.passes),
        };
        let reading = match &self.load.proof {
            Some(_) => Reading::AsCbmc,
            None if self.property != Property::Assertions || self.load.integers == IntegerModel::Math => {
                Reading::Narrow
            }
            None => Reading::AsC,
        };
        let checks = self.checks.specified(reading, implied)?;
        if let Some(name) =
            checks.values().next().map(|check| check.kind.name()).filter(|_| self.load.integers == IntegerModel::Math)
        {
            return Err(InputError::new(format!("checking for {name} needs machine integers, not mathematical ones")));
        }
        let mut options = LoadOptions {
            switchable: crate::check_choice::switchable(&checks),
            specification: ipsmp_ir::Specification { errors, checks, switches: Vec::new() },
            spares_overflow_with_holes: reading == Reading::AsC && !self.checks.asks_for("overflow")?,
            ..self.load.clone()
        };
        if let Some(proof) = &options.proof {
            (options.allocation_may_fail, options.extern_calls) =
                (proof.allocation_may_fail, ipsmp_llvm::ExternCalls::Pure);
        }
        ipsmp_llvm::read_response_files(&mut options)?;
        Ok(options)
    }
}
