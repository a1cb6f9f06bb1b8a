//! From each input to a module of its own.

use std::path::{Path, PathBuf};

use inkwell::context::Context;
use ipsmp_c::pragmas::Switch;
use ipsmp_ir::{InputError, Position, Warning};

use super::capture::{Compiled, compile_sources};
use super::clang::{Clang, sanitiser_flags};
use super::diagnostics::Flaw;
use super::input::{Input, Source, read_input};
use crate::llvm::{AttributePlace, Module, OwnedModule, Value};
use crate::options::{InputFile, Language, LoadOptions};

/// The attribute of each function that an optimiser may have changed.
pub const OPTIMISED_MARK: &str = "ipsmp-optimised";

/// The attribute of each function in a module with such functions. The optimiser edits their calls, wherever they are.
pub const OPTIMISED_MODULE_MARK: &str = "ipsmp-optimised-module";

pub struct Unit<'context> {
    pub file: InputFile,
    pub module: OwnedModule<'context>,
    pub notes: Notes,
}

/// What the compiler gives beside the code.
#[derive(Clone, Debug, Default)]
pub struct Notes {
    pub headers: Vec<PathBuf>,
    pub flaws: Vec<Flaw>,
    pub warnings: Vec<Warning>,
    pub switches: Vec<Switch>,
}

/// In the order of the files. One that fails stops no other.
pub fn compile<'context>(
    context: &'context Context,
    options: &LoadOptions,
) -> Result<Vec<Result<Unit<'context>, InputError>>, InputError> {
    let inputs = Vec::from_iter(options.files.iter().map(read_input));
    let sources = Vec::from_iter(options.files.iter().zip(&inputs).filter_map(|(file, input)| match input {
        Ok(Input::Source(source)) => Some((file, source)),
        _ => None,
    }));
    let compiled =
        if sources.is_empty() { vec![] } else { compile_sources(&Clang::find(options)?, &sources, options)? };
    let mut compiled = compiled.into_iter();
    let unit = |(file, input): (&InputFile, Result<Input, InputError>)| match input? {
        Input::Source(_) => Unit::of(context, file, compiled.next().expect("each source has been compiled")?),
        Input::Module(contents) => {
            let mut notes = Notes::default();
            let module = read_module(context, &file.path, &contents, options, &mut notes.warnings)?;
            Ok(Unit { file: file.clone(), module, notes })
        }
    };
    Ok(options.files.iter().zip(inputs).map(unit).collect())
}

impl<'context> Unit<'context> {
    fn of(context: &'context Context, file: &InputFile, compiled: Compiled) -> Result<Self, InputError> {
        let Compiled { bitcode, headers, flaws, warnings, switches } = compiled;
        let module = OwnedModule::parse(context, &bitcode).map_err(|message| unreadable(&file.path, &message))?;
        crate::members::drop_needless_annotations(module.get());
        Ok(Self { file: file.clone(), module, notes: Notes { headers, flaws, warnings, switches } })
    }

    /// Of C that has no directives, and is in no file.
    pub fn of_text(
        context: &'context Context,
        file: &InputFile,
        text: &str,
        options: &LoadOptions,
    ) -> Result<Self, InputError> {
        let source = Source { language: Language::PreprocessedC, has_acsl: false, text: text.into(), is_piped: true };
        let compiled = compile_sources(&Clang::find(options)?, &[(file, &source)], options)?;
        Self::of(context, file, compiled.into_iter().next().expect("there is one source")?)
    }

    pub fn copy(&self) -> Self {
        Self { file: self.file.clone(), module: self.module.copy(), notes: self.notes.clone() }
    }

    pub fn defines(&self, function: &str) -> bool {
        self.module.get().function(function).is_some_and(|it| !it.is_declaration())
    }
}

/// Reads a module that the user compiled.
fn read_module<'context>(
    context: &'context Context,
    path: &Path,
    contents: &[u8],
    options: &LoadOptions,
    warnings: &mut Vec<Warning>,
) -> Result<OwnedModule<'context>, InputError> {
    let name = path.display();

    let module = OwnedModule::parse(context, contents).map_err(|message| unreadable(path, &message))?;
    module.verify().map_err(|message| {
        InputError::new(format!("{name} is not a valid LLVM module: {}", message.lines().next().unwrap_or_default()))
    })?;
    warnings.extend(hidden_from_checks(module.get(), path, options)?);
    // At -O0 clang gives every function one of these attributes, and otherwise only on request.
    let has = |function: Value, attribute| function.has_attribute(AttributePlace::Function, attribute);
    let is_plain = |function: Value| has(function, "optnone") || has(function, "alwaysinline");
    let defined = || module.get().functions().filter(|function| !function.is_declaration());
    let is_startup = |function: Value| {
        ["__cxx_global", "_GLOBAL__", "__clang_call"].iter().any(|start| function.name().starts_with(start))
    };
    if defined().any(|function| !is_plain(function) && !is_startup(function)) {
        defined().for_each(|function| module.get().mark(function, OPTIMISED_MODULE_MARK));
        defined()
            .filter(|function| !has(*function, "optnone"))
            .for_each(|function| module.get().mark(function, OPTIMISED_MARK));
        warnings.push(Warning::Optimised { file: name.to_string() });
    }
    Ok(module)
}

/// Plain LLVM code does not show all that the checks are about. A warning names the rest, unless nothing is left.
fn hidden_from_checks(module: Module, path: &Path, options: &LoadOptions) -> Result<Option<Warning>, InputError> {
    let (name, specification) = (path.display(), &options.specification);
    let mut instructions = module.functions().flat_map(Value::instructions);
    if specification.sanitisers().next().is_none() || instructions.any(|it| it.attachment("nosanitize").is_some()) {
        return Ok(None);
    }
    let flags = sanitiser_flags(specification);
    let mut hidden = Vec::new();
    for check in specification.checks.values() {
        for sanitiser in &check.sanitisers {
            hidden.push(match sanitiser.as_str() {
                "array-bounds" => "arrays inside objects",
                "shift-base" => "left shifts",
                "vla-bound" => "the lengths of arrays",
                "bool" | "builtin" => "invalid operands",
                "pointer-overflow" => "pointer arithmetic",
                "signed-integer-overflow" | "integer-divide-by-zero" | "shift-exponent" => "constant expressions",
                _ => {
                    let remedy = format!("pass the C source, or compile it with {}", flags.join(" "));
                    let cause = "compiling has hidden the operations to check";
                    return Err(InputError::new(format!("cannot check {name} for {}: {cause}", check.kind.name()))
                        .with_help(remedy));
                }
            });
        }
    }
    hidden.sort_unstable();
    hidden.dedup();
    let operations = hidden.into_iter().map(str::to_owned).collect();
    Ok(Some(Warning::Hidden { file: name.to_string(), operations, flags }))
}

pub fn unreadable(path: &Path, message: &str) -> InputError {
    let first = message.lines().next().unwrap_or_default();
    let (place, cause) = first.split_once("error: ").unwrap_or(("", first));
    let mut numbers = place.split(':').filter_map(|number| number.parse().ok());
    let help = "ipsmp reads what LLVM 14 to 19 write; the file may be cut short, damaged, or from a newer LLVM";
    let error = match numbers.next().zip(numbers.next()) {
        Some((line, column)) => {
            let position = Some(Position { file: path.display().to_string(), line, column });
            InputError { position, ..InputError::new(format!("invalid LLVM assembly: {cause}")) }
        }
        None => InputError::new(format!("{} is truncated, damaged or too new as bitcode: {cause}", path.display())),
    };
    error.with_help(help)
}
