//! Compiling every input, and linking the results with the library models that they call.

use std::path::{Path, PathBuf};

use inkwell::context::Context;
use ipsmp_c::pragmas::Switch;
use ipsmp_ir::{InputError, Position, Warning};
use rustc_hash::FxHashMap;

use super::capture::compile_sources;
use super::clang::{Clang, sanitiser_flags};
use super::diagnostics::Flaw;
use super::input::{Input, read_input};
use crate::catalogue::{CXX_STREAMS, is_inside_stream, is_library_name, is_namesake};
use crate::llvm::{AttributePlace, Module, OwnedModule, Value};
use crate::llvm::{Opcode, TypeKind};
use crate::options::LoadOptions;
use crate::runtime::{FUZZ_DRIVER, FUZZ_TARGET, model_file, needed_by};

/// The attribute of each function that an optimiser may have changed.
pub const OPTIMISED_MARK: &str = "ipsmp-optimised";

/// The attribute of each function in a module with such functions. The optimiser edits their calls, wherever they are.
pub const OPTIMISED_MODULE_MARK: &str = "ipsmp-optimised-module";

pub struct Linked<'context> {
    pub module: OwnedModule<'context>,
    /// The functions that were bodiless until a library model was linked.
    pub modelled: Vec<String>,
    pub headers: Vec<PathBuf>,
    pub flaws: Vec<Flaw>,
    pub warnings: Vec<Warning>,
    pub switches: Vec<Switch>,
}

impl Linked<'_> {
    /// Of all that lowering gets from the compiler. So it covers every way in which a file or a setting reaches clang.
    pub fn fingerprint(&self) -> String {
        let said = format!("{:?}", (&self.modelled, &self.flaws, &self.warnings, &self.switches));
        super::fingerprint::digest([&self.module.bitcode()[..], said.as_bytes()])
    }
}

pub fn compile_and_link<'context>(
    context: &'context Context,
    options: &LoadOptions,
) -> Result<Linked<'context>, InputError> {
    let inputs = options.files.iter().map(read_input).collect::<Result<Vec<_>, _>>()?;
    let has_source = inputs.iter().any(|input| matches!(input, Input::Source(_)));
    let clang = has_source.then(|| Clang::find(options)).transpose()?;
    let sources = options.files.iter().zip(&inputs).filter_map(|(file, input)| match input {
        Input::Source(source) => Some((file, source)),
        Input::Module(_) => None,
    });
    let compiled = clang.as_ref().map(|clang| compile_sources(clang, &Vec::from_iter(sources), options));
    let mut compiled = compiled.transpose()?.into_iter().flatten();

    let (mut whole, mut flaws, mut warnings) = (None::<OwnedModule>, Vec::new(), Vec::new());
    let (mut headers, mut switches, mut modules) = (Vec::new(), Vec::new(), Vec::new());
    for (file, input) in options.files.iter().zip(&inputs) {
        let module = match input {
            Input::Module(contents) => read_module(context, &file.path, contents, options, &mut warnings)?,
            Input::Source(_) => {
                let compiled = compiled.next().expect("each source has been compiled");
                flaws.extend(compiled.flaws);
                headers.extend(compiled.headers);
                switches.extend(compiled.switches);
                for warning in compiled.warnings {
                    warnings.extend((!warnings.iter().any(|known| says_the_same(known, &warning))).then_some(warning));
                }
                let module = OwnedModule::parse(context, &compiled.bitcode)
                    .map_err(|message| unreadable(&file.path, &message))?;
                crate::members::drop_needless_annotations(module.get());
                module
            }
        };
        check_target(module.get(), &file.path, modules.first().map(|(_, first): &(_, OwnedModule)| first.get()))?;
        modules.push((file, module));
    }
    modules.sort_by_key(|(file, _)| !file.is_stub);
    warnings.extend(super::symbols::resolve(
        &Vec::from_iter(modules.iter().map(|(file, module)| (*file, module.get()))),
        options,
    )?);
    for (file, module) in modules {
        match &whole {
            Some(whole) => whole.link(module).map_err(|message| link_error(&file.path, &message))?,
            None => whole = Some(module),
        }
    }
    let module = whole.ok_or_else(|| InputError::new("there is no input file"))?;
    adapt_thread_functions(module.get());
    drop_inline_stream_functions(module.get());
    let modelled = link_models(context, &module, clang, options)?;
    let mut arguments = options.files.iter().flat_map(|file| &file.clang_arguments).chain(&options.clang_arguments);
    if arguments.any(|argument| {
        argument.trim_start_matches("-D").trim_start_matches("--define-macro=").split('=').next() == Some("NDEBUG")
    }) {
        warnings.push(Warning::NoAssertions);
    }
    Ok(Linked { module, modelled, headers, flaws, warnings, switches })
}

/// Programs cast functions of many types to that of a thread's. In a direct call, the lowering bridges the difference.
fn adapt_thread_functions(module: Module) {
    const ROUTINE: usize = 2;
    let Some(create) = module.function("pthread_create").filter(|it| it.is_declaration()) else { return };
    let mut adapters = FxHashMap::default();
    for call in Vec::from_iter(create.users().filter(|user| user.called_function() == Some(create))) {
        let Some(routine) = call.arguments().nth(ROUTINE).filter(|it| it.is_function() && !it.is_declaration()) else {
            continue;
        };
        let (ty, pointer) = (routine.contents_type(), routine.ty());
        let differs = ty.result() != pointer || routine.parameters().any(|it| it.ty() != pointer);
        if differs && ty.parameter_count() <= 1 {
            module.set_operand(call, ROUTINE, *adapters.entry(routine).or_insert_with(|| module.add_adapter(routine)));
        }
    }
}

/// glibc's headers may define `putc_unlocked` and its kin, and preprocessed files keep those bodies.
fn drop_inline_stream_functions(module: Module) {
    let is_inline = |function: &Value| {
        let name = function.name();
        name.ends_with("_unlocked")
            && function.has_attribute(AttributePlace::Function, "inlinehint")
            && is_library_name(&name)
            && function.instructions().any(is_inside_stream)
    };
    let defined = module.functions().filter(|function| !function.is_declaration());
    Vec::from_iter(defined.filter(is_inline)).into_iter().for_each(|function| module.remove_body(function));
}

/// One macro may remove the contracts of a hundred files.
fn says_the_same(one: &Warning, other: &Warning) -> bool {
    match (one, other) {
        (Warning::DroppedContracts { switch, .. }, Warning::DroppedContracts { switch: other, .. }) => switch == other,
        _ => one == other,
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

fn unreadable(path: &Path, message: &str) -> InputError {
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

fn check_target(module: Module, path: &Path, earlier: Option<Module>) -> Result<(), InputError> {
    let (name, width) = (path.display(), module.layout().pointer_width());
    if !module.layout().is_little_endian() || ![32, 64].contains(&width) {
        let message =
            format!("{name} is for {}, which is not a little-endian 32-bit or 64-bit target", module.triple());
        return Err(InputError::new(message));
    }
    match earlier.map(|earlier| earlier.layout().pointer_width()) {
        Some(other) if other != width => {
            let message = format!("{name} has {width}-bit pointers, but the files before it have {other}-bit ones");
            Err(InputError::new(message).with_help("choose the --data-model that the bitcode was compiled for"))
        }
        _ => Ok(()),
    }
}

fn link_error(path: &Path, message: &str) -> InputError {
    InputError::new(format!("cannot link {}: {message}", path.display()))
}

fn link_models<'context>(
    context: &'context Context,
    module: &OwnedModule<'context>,
    clang: Option<Clang>,
    options: &LoadOptions,
) -> Result<Vec<String>, InputError> {
    let bodiless = module.get().functions().filter(|function| function.is_declaration() && function.is_used());
    let (namesakes, bodiless): (Vec<_>, Vec<_>) = bodiless.partition(|function| is_namesake(*function));
    let namesakes: Vec<_> = namesakes.iter().map(|function| function.name().into_owned()).collect();
    let (mut names, mut files): (Vec<_>, Vec<_>) = bodiless
        .into_iter()
        .filter_map(|function| Some((function.name().into_owned(), model_file(&function.name())?)))
        .unzip();
    let computes_long_double = |instruction: Value| {
        let is_moved = matches!(instruction.opcode(), Some(Opcode::LLVMLoad | Opcode::LLVMStore | Opcode::LLVMRet));
        let first = (instruction.operand_count() > 0).then(|| instruction.operand(0));
        !is_moved && first.into_iter().chain([instruction]).any(|value| value.ty().kind() == TypeKind::Float(80))
    };
    let mut defined = module.get().functions().filter(|function| !function.is_declaration());
    files.extend(defined.any(|function| function.instructions().any(computes_long_double)).then_some("soft_float.c"));
    let mut variables = module.get().globals().filter(|global| global.is_declaration());
    files.extend(variables.any(|global| global.name() == "__libc_single_threaded").then_some("cxx.c"));
    let is_type_of_library = |global: Value| global.is_declaration() && global.name().starts_with("_ZTI");
    files.extend(module.get().globals().any(is_type_of_library).then_some("exceptions.c"));
    files.extend(CXX_STREAMS.iter().any(|name| module.get().global(name).is_some()).then_some("iostream.c"));
    let defines = |name| module.get().function(name).is_some_and(|function| !function.is_declaration());
    let starts_at_target = options.entry == FUZZ_TARGET || options.entry == "main" && !defines("main");
    files.extend(model_file(FUZZ_DRIVER).filter(|_| starts_at_target && defines(FUZZ_TARGET)));
    files.extend(Vec::from_iter(files.iter().filter_map(|file| needed_by(file))));
    if !files.is_empty() {
        files.sort_unstable();
        files.dedup();
        let clang = clang.map_or_else(|| Clang::find(options), Ok)?;
        let bitcode = clang.compile_models(&files, &namesakes, &module.get().triple())?;
        let path = Path::new("the library models");
        let models = OwnedModule::parse(context, &bitcode).map_err(|message| unreadable(path, &message))?;
        module.link(models).map_err(|message| link_error(path, &message))?;
    }
    names.retain(|name| module.get().function(name).is_some_and(|function| !function.is_declaration()));
    Ok(names)
}
