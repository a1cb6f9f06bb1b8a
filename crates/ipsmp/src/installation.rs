//! What this build of ipsmp has.

use std::path::PathBuf;

use crate::error::Error;

/// A folder that holds `ipsmp.h` and the other headers, for use with your own compiler.
pub fn include_directory() -> Result<PathBuf, Error> {
    ipsmp_llvm::include_directory().map_err(Error::from_input)
}

/// A value for [`Options::engine`](crate::Options::engine).
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Engine {
    /// Such as `spacer`.
    pub name: &'static str,
    /// What it does, in a line.
    pub description: &'static str,
}

/// The engines to choose from. One with several settings is followed by those, as `ENGINE:SETTING`.
pub fn engines() -> Vec<Engine> {
    ipsmp_solve::engine_names().into_iter().map(|(name, description)| Engine { name, description }).collect()
}

/// A value for [`Problem::check`](crate::Problem::check).
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Check {
    /// Such as `overflow`.
    pub name: &'static str,
    /// What counts as a violation.
    pub description: &'static str,
}

/// The checks to choose from.
pub fn checks() -> Vec<Check> {
    ipsmp_passes::CHECKS.iter().map(|check| Check { name: check.name, description: check.description }).collect()
}

/// The versions of ipsmp and of the libraries that it has loaded.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Versions {
    /// Such as `0.2.0`.
    pub ipsmp: String,
    /// A hash that differs between any two builds, even of one version.
    pub build: String,
    /// Such as `19.1.7`.
    pub llvm: String,
    /// Such as `5.5.0`.
    pub z3: String,
}

/// `--version` prints them.
pub fn versions() -> Versions {
    Versions {
        ipsmp: env!("CARGO_PKG_VERSION").to_owned(),
        build: ipsmp_llvm::build_id().to_owned(),
        llvm: ipsmp_llvm::llvm_version(),
        z3: ipsmp_smt::version::z3_version(),
    }
}
