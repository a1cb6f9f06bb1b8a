//! Linking compiled files with each other, and with the library models that they call.

use std::path::{Path, PathBuf};

use inkwell::context::Context;
use ipsmp_c::pragmas::Switch;
use ipsmp_ir::{InputError, Warning};
use rustc_hash::FxHashMap;

use super::clang::Clang;
use super::diagnostics::Flaw;
use super::units::{Notes, Unit, unreadable};
use crate::catalogue::{CXX_STREAMS, is_inside_stream, is_library_name, is_namesake};
use crate::llvm::{AttributePlace, Module, OwnedModule, Value};
use crate::llvm::{Opcode, TypeKind};
use crate::options::LoadOptions;
use crate::runtime::{FUZZ_DRIVER, FUZZ_TARGET, model_file, needed_by};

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

/// All that the files say, before any model is linked.
pub fn join<'context>(
    units: Vec<Unit<'context>>,
    options: &LoadOptions,
) -> Result<(OwnedModule<'context>, Notes), InputError> {
    let (mut notes, mut modules) = (Notes::default(), Vec::<(_, OwnedModule)>::new());
    for Unit { file, module, notes: own } in units {
        check_target(module.get(), &file.path, modules.first().map(|(_, first)| first.get()))?;
        notes.flaws.extend(own.flaws);
        notes.headers.extend(own.headers);
        notes.switches.extend(own.switches);
        for warning in own.warnings {
            let is_new = !notes.warnings.iter().any(|known| says_the_same(known, &warning));
            notes.warnings.extend(is_new.then_some(warning));
        }
        modules.push((file, module));
    }
    modules.sort_by_key(|(file, _)| !file.is_stub);
    let handles = Vec::from_iter(modules.iter().map(|(file, module)| (file, module.get())));
    notes.warnings.extend(super::symbols::resolve(&handles, options)?);
    let mut modules = modules.into_iter();
    let (_, whole) = modules.next().ok_or_else(|| InputError::new("there is no input file"))?;
    modules.try_for_each(|(file, module)| whole.link(module).map_err(|message| link_error(&file.path, &message)))?;
    Ok((whole, notes))
}

pub fn link<'context>(
    context: &'context Context,
    units: Vec<Unit<'context>>,
    options: &LoadOptions,
) -> Result<Linked<'context>, InputError> {
    let (module, Notes { headers, flaws, mut warnings, switches }) = join(units, options)?;
    adapt_thread_functions(module.get());
    drop_inline_stream_functions(module.get());
    let modelled = link_models(context, &module, options)?;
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
        let clang = Clang::find(options)?;
        let bitcode = clang.compile_models(&files, &namesakes, &module.get().triple())?;
        let path = Path::new("the library models");
        let models = OwnedModule::parse(context, &bitcode).map_err(|message| unreadable(path, &message))?;
        module.link(models).map_err(|message| link_error(path, &message))?;
    }
    names.retain(|name| module.get().function(name).is_some_and(|function| !function.is_declaration()));
    Ok(names)
}
