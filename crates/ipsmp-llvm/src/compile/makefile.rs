//! The variables of a Makefile. `make` evaluates it, and runs no recipe.

use std::collections::BTreeMap;
use std::path::Path;
use std::process::{Command, Stdio};

use ipsmp_ir::InputError;

use crate::runtime::{memory_file, path_of};

const MARK: &str = "ipsmp-variable:";

/// Each split into words, as a shell would.
pub struct Variables(BTreeMap<String, Vec<String>>);

impl Variables {
    /// `more` is read after the Makefile. `names` is a list, which may itself use variables.
    pub fn read(folder: &Path, more: &str, names: &str) -> Result<Self, InputError> {
        // The error stops `make` before it could even remake an included file.
        let text = format!("{more}\n$(foreach name,{names},$(info {MARK}$(name)=$($(name))))\n$(error {MARK})\n");
        let run = || {
            let (mut command, file) = (Command::new("make"), memory_file(text.as_bytes())?);
            command.args(["-s", "-r", "-f", "Makefile", "-f", &path_of(&file)]).current_dir(folder);
            command.env_remove("MAKEFLAGS").stdin(Stdio::null()).output()
        };
        let output = run().map_err(|error: std::io::Error| {
            InputError::new(format!("cannot run make in {}: {error}", folder.display()))
                .with_help("a proof folder needs GNU make")
        })?;
        let (text, mut variables) = (String::from_utf8_lossy(&output.stdout), BTreeMap::new());
        for (name, value) in text.lines().filter_map(|line| line.strip_prefix(MARK)?.split_once('=')) {
            let words = shlex::split(value)
                .ok_or_else(|| InputError::new(format!("{name} of {} has an open quote", folder.display())))?;
            variables.insert(name.to_owned(), words);
        }
        match variables.is_empty() {
            true => Err(InputError::new(format!("make cannot read the Makefile in {}", folder.display()))
                .with_help(String::from_utf8_lossy(&output.stderr).lines().next().unwrap_or_default())),
            false => Ok(Self(variables)),
        }
    }

    pub fn words(&self, name: &str) -> &[String] {
        self.0.get(name).map_or(&[], Vec::as_slice)
    }

    pub fn is_set(&self, name: &str) -> bool {
        !self.words(name).is_empty()
    }

    /// The words of all whose names start so.
    pub fn starting_with(&self, start: &str) -> Vec<String> {
        self.0.iter().filter(|(name, _)| name.starts_with(start)).flat_map(|(_, words)| words.clone()).collect()
    }
}
