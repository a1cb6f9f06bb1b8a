//! What to verify.

use std::path::{Path, PathBuf};

use ipsmp_ir::IntegerModel;
use ipsmp_llvm::{InputFile, LoadOptions};
use ipsmp_report::Integers;

use crate::error::Error;
use crate::property::{Property, Specification};

/// A program, how to read it, and the property to check: all that decides which verdict is right.
#[derive(Clone, Debug)]
#[must_use]
pub struct Problem {
    pub(crate) load: LoadOptions,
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

impl Problem {
    /// The program that these `.c`, `.i`, `.cpp`, `.bc` and `.ll` files make when they are linked.
    pub fn new(files: impl IntoIterator<Item = impl Into<PathBuf>>) -> Self {
        Self { load: LoadOptions { files: files.into_iter().map(InputFile::new).collect(), ..LoadOptions::default() } }
    }

    /// The files of a `compile_commands.json`, or of the one in a folder, each with its own flags.
    pub fn from_compile_commands(path: impl AsRef<Path>) -> Result<Self, Error> {
        let files = ipsmp_llvm::read_compile_commands(path.as_ref()).map_err(Error::from_input)?;
        Ok(Self { load: LoadOptions { files, ..LoadOptions::default() } })
    }

    /// Links one more file.
    pub fn file(mut self, path: impl Into<PathBuf>) -> Self {
        self.load.files.push(InputFile::new(path));
        self
    }

    /// Keeps only the files for which `keep` holds.
    pub fn retain_files(mut self, mut keep: impl FnMut(&Path) -> bool) -> Self {
        self.load.files.retain(|file| keep(&file.path));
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
        self.load.entry = function.into();
        self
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
        self.load.property = match property {
            Property::Assertions => ipsmp_llvm::Property::Assertions,
            Property::UnreachCall(function) => ipsmp_llvm::Property::UnreachCall { function },
            Property::NoOverflow => ipsmp_llvm::Property::NoOverflow,
        };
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

    pub(crate) fn check(&self) -> Result<(), Error> {
        if self.load.files.is_empty() {
            return Err(Error::input("there is no file to verify"));
        }
        if self.load.property == ipsmp_llvm::Property::NoOverflow && self.load.integers == IntegerModel::Math {
            return Err(Error::input("no-overflow needs machine integers: mathematical ones never overflow"));
        }
        Ok(())
    }
}
