//! The function where every execution starts.

use std::collections::BTreeSet;

use cranelift_entity::PrimaryMap;
use ipsmp_ir::{
    Callee, Comparison, FrameStep, Fresh, Function, FunctionId, Hazard, InputError, InputKind, Instruction, Mark,
    Operand, Storage, Subject, Terminator, View,
};

use super::builder::{Builder, unsupported};
use super::clause_functions::is_of_clauses;
use super::descriptors::{End, check_open_files};
use super::parameters::pass_parameters;
use super::start_up::{run_constructors, run_exit_handlers};
use super::unit::Unit;
use crate::llvm::{Module, Value};
use crate::runtime::{FUZZ_DRIVER, is_runtime};

pub fn find_entry(module: Module, name: &str) -> Result<Value, InputError> {
    if let Some(function) = module.function(FUZZ_DRIVER).or(module.function(name)).filter(|it| !it.is_declaration()) {
        return Ok(function);
    }
    let mut matches =
        module.functions().filter(|function| !function.is_declaration() && function.source_name() == name);
    match (matches.next(), matches.next()) {
        (Some(function), None) => Ok(function),
        (Some(first), Some(second)) => Err(InputError::new(format!("more than one function is called `{name}`"))
            .with_help(format!("give --entry the symbol of one, such as {} or {}", first.name(), second.name()))),
        (None, _) => Err(InputError::new(format!("the entry function `{name}` is not defined"))
            .with_help(nearest_functions(module, name))),
    }
}

fn nearest_functions(module: Module, wanted: &str) -> String {
    const MOST_LISTED: usize = 5;
    let is_own = |function: &Value| {
        let file = function.subprogram().and_then(|it| it.file()).map(|file| file.path().1);
        !function.is_declaration() && !file.is_some_and(|file| is_runtime(&file) || file.starts_with("/usr/include"))
    };
    let names = module.functions().filter(is_own).filter(|it| !is_of_clauses(*it)).map(Value::source_name);
    let mut names = Vec::from_iter(BTreeSet::from_iter(names.filter(|it| !it.is_empty() && !it.starts_with('_'))));
    names.sort_by(|one, other| strsim::jaro_winkler(other, wanted).total_cmp(&strsim::jaro_winkler(one, wanted)));
    let listed = Vec::from_iter(names.iter().take(MOST_LISTED).map(|name| format!("`{name}`"))).join(", ");
    match listed.is_empty() {
        true => "name a function with --entry, and pass the file that defines it".to_owned(),
        false => format!("name a function with --entry; the nearest in spelling: {listed}"),
    }
}

/// Runs the constructors, calls the entry function with inputs, and exits. `obstacles` stand in the way of a proof, but
/// not of a counterexample. To check a contract it starts in any state instead: a constructor may rely on that contract.
pub fn wrap_entry(
    unit: &mut Unit,
    (entry, checks_contract): (Value, bool),
    functions: &PrimaryMap<FunctionId, Function>,
    obstacles: &[String],
) -> Function {
    let mut builder = Builder::new(Function::START.into(), Default::default());
    if let Some(obstacle) = obstacles.first() {
        let target = builder.temporary(1, View::Boolean);
        let site = unit.input(InputKind::Library { function: Function::START.to_owned() }, builder.location);
        builder.push(Instruction::Input { target, site });
        let is_clear = builder.compare(Comparison::Equal, target.into(), Operand::boolean(false));
        builder.require(is_clear, unsupported(obstacle.as_str()));
    }
    if !checks_contract {
        run_constructors(unit, &mut builder);
    }
    run_entry(unit, &mut builder, (entry, checks_contract), functions);
    builder.finish(Vec::new(), Vec::new())
}

fn run_entry(
    unit: &mut Unit,
    builder: &mut Builder,
    (entry, checks_contract): (Value, bool),
    functions: &PrimaryMap<FunctionId, Function>,
) {
    let callee = unit.callee_for(entry);
    let (id, is_main) = (unit.function_id(callee), entry.name() == "main");
    let lowered = &functions[id];
    builder.location = lowered.location;
    if checks_contract || unit.options.conventions.has_any_statics {
        builder.push(Instruction::Note { subject: Subject::Frame(FrameStep::Statics), operands: Vec::new() });
    }
    // Only the body shows which arguments need an object.
    let user = if checks_contract { id } else { unit.function_id(entry) };
    let arguments = pass_parameters(unit, builder, functions, user, (is_main, checks_contract));
    let results: Vec<_> = lowered.results.iter().map(|result| builder.declare(result.clone())).collect();
    let status = Vec::from_iter(results.iter().map(|result| Operand::from(*result)));
    builder.push(Instruction::Call { callee: Callee::Direct(id), arguments, results });
    super::exceptions::stop_if_uncaught(unit, builder);
    super::jumps::stop_if_jumping(unit, builder);
    if !is_main && unit.options.specification.covers(Hazard::Leak) {
        keep(builder, &status, unit.layout.pointer_width());
    }
    if is_main && unit.options.specification.covers(Hazard::Uninitialised) {
        let returns = lowered.blocks.values().find(|block| matches!(block.terminator, Terminator::Return(_)));
        builder.location = returns.map_or(lowered.location, |block| block.location);
        builder.push(Instruction::Note { subject: Subject::Mark(Mark::Escape), operands: status });
        builder.location = lowered.location;
    }
    if !checks_contract {
        run_exit_handlers(unit, builder);
    }
    if is_main {
        check_open_files(unit, builder, End::MainReturns);
    }
    builder.terminate(Terminator::EXIT);
}

/// What the entry function returns is not lost.
fn keep(builder: &mut Builder, results: &[Operand], width: u32) {
    for &value in Vec::from_iter(results.iter().filter(|result| builder.width(**result) == width)) {
        let (target, size) = (builder.temporary(width, View::Pointer), Operand::constant((width / 8).into(), width));
        let (storage, contents, source) = (Storage::Static, Fresh::Zero, Default::default());
        builder.push(Instruction::Allocate { target, size, storage, contents, source });
        builder.push(Instruction::Store { address: target.into(), value });
    }
}
