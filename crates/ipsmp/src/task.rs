//! SV-COMP task definitions, in format 2.0, and the `.set` files that list them.

use std::path::{Path, PathBuf};

use serde::Deserialize;

use crate::error::Error;
use crate::problem::{DataModel, Problem};
use crate::property::{Specification, kind_that_breaks};
use crate::text_file;

/// One program and one property of an SV-COMP task file.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Task {
    /// The input files, the data model and the specification together.
    pub problem: Problem,
    /// What the property file says.
    pub specification: Specification,
    /// Where that is.
    pub property_file: PathBuf,
    /// The data model, if the task file states one.
    pub data_model: Option<DataModel>,
    /// Whether the property is expected to hold, if the task file says.
    pub expected: Option<bool>,
    /// The [name](crate::Violation::name) of the expected violation, if the task file gives a `subproperty`.
    pub expected_violation: Option<String>,
}

impl Task {
    /// Reads a `.yml` file: one task for each of its properties that ipsmp can check, which may be none.
    pub fn read(path: impl AsRef<Path>) -> Result<Vec<Self>, Error> {
        let path = path.as_ref();
        let definition = Definition::read(path)?;
        let data_model = definition.data_model().map_err(|cause| invalid(path, &cause))?;
        let mut files = Vec::new();
        for pattern in definition.input_files.as_slice() {
            let matches = expand(path, pattern)?;
            if matches.is_empty() {
                return Err(invalid(path, &format!("its input file {pattern} does not exist")));
            }
            files.extend(matches);
        }
        let program = Problem::new(files).data_model(data_model.unwrap_or_default());
        let mut tasks = Vec::new();
        for entry in definition.properties {
            let property_file = beside(path, &entry.property_file);
            let text = text_file::read(&property_file, "property file")?;
            if let Ok(specification) = Specification::from_text(&property_file, &text) {
                let problem = program.clone().specification(specification.clone());
                tasks.push(Self {
                    problem,
                    specification,
                    property_file,
                    data_model,
                    expected: entry.expected_verdict,
                    expected_violation: entry
                        .subproperty
                        .as_deref()
                        .and_then(kind_that_breaks)
                        .map(ipsmp_ir::CheckKind::name)
                        .map(str::to_owned),
                });
            }
        }
        Ok(tasks)
    }

    /// The files that a `.set` file lists by patterns, one a line. A pattern that matches none is an error.
    pub fn read_set(path: impl AsRef<Path>) -> Result<Vec<PathBuf>, Error> {
        let path = path.as_ref();
        let text = text_file::read(path, "set file")?;
        let mut files = Vec::new();
        for (number, pattern) in (1..).zip(text.lines().map(str::trim)) {
            if pattern.is_empty() || pattern.starts_with('#') || pattern.starts_with("//") {
                continue;
            }
            let matches = expand(path, pattern)?;
            if matches.is_empty() {
                return Err(Error::input(format!("{}:{number}: no file matches {pattern}", path.display())));
            }
            files.extend(matches);
        }
        Ok(files)
    }
}

#[derive(Deserialize)]
struct Definition {
    format_version: String,
    input_files: Patterns,
    #[serde(default)]
    properties: Vec<PropertyEntry>,
    #[serde(default)]
    options: TaskOptions,
}

#[derive(Deserialize)]
#[serde(untagged, expecting = "input_files must be a file name or a list of them")]
enum Patterns {
    One(String),
    Many(Vec<String>),
}

#[derive(Deserialize)]
struct PropertyEntry {
    property_file: String,
    expected_verdict: Option<bool>,
    subproperty: Option<String>,
}

#[derive(Default, Deserialize)]
struct TaskOptions {
    language: Option<String>,
    data_model: Option<String>,
}

impl Definition {
    fn read(path: &Path) -> Result<Self, Error> {
        let text = text_file::read(path, "task file")?;
        let options = serde_saphyr::options! { with_snippet: false };
        let definition: Self =
            serde_saphyr::from_str_with_options(&text, options).map_err(|error| invalid(path, &error.to_string()))?;
        if !definition.format_version.starts_with("2.") {
            return Err(invalid(
                path,
                &format!("its format_version is {}, and ipsmp reads 2.0", definition.format_version),
            ));
        }
        match definition.options.language.as_deref() {
            None | Some("C") => Ok(definition),
            Some(other) => Err(invalid(path, &format!("its language is {other}, and ipsmp reads C"))),
        }
    }

    fn data_model(&self) -> Result<Option<DataModel>, String> {
        match self.options.data_model.as_deref() {
            None => Ok(None),
            Some("ILP32") => Ok(Some(DataModel::Ilp32)),
            Some("LP64") => Ok(Some(DataModel::Lp64)),
            Some(other) => Err(format!("its data_model is {other}, and must be ILP32 or LP64")),
        }
    }
}

impl Patterns {
    fn as_slice(&self) -> &[String] {
        match self {
            Self::One(pattern) => std::slice::from_ref(pattern),
            Self::Many(patterns) => patterns,
        }
    }
}

fn invalid(path: &Path, cause: &str) -> Error {
    Error::input(format!("cannot use the task file {}: {cause}", path.display()))
}

fn beside(file: &Path, name: &str) -> PathBuf {
    file.with_file_name(name)
}

/// The files that match a pattern in `file`, in order. A name that exists stands for itself.
fn expand(file: &Path, pattern: &str) -> Result<Vec<PathBuf>, Error> {
    let literal = beside(file, pattern);
    if literal.exists() {
        return Ok(vec![literal]);
    }
    let escaped = beside(Path::new(&glob::Pattern::escape(&file.to_string_lossy())), pattern);
    let fault =
        |cause: &dyn std::fmt::Display| Error::input(format!("{}: cannot expand {pattern}: {cause}", file.display()));
    let matches = glob::glob(&escaped.to_string_lossy()).map_err(|error| fault(&error.msg))?;
    matches.map(|entry| entry.map_err(|error| fault(&error))).collect()
}
