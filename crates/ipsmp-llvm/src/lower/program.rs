//! Lowering all that the entry function and the templates can reach.

use cranelift_entity::PrimaryMap;
use ipsmp_ir::{BodilessWrites, Function, FunctionId, Hazard, InputError, Program, Template, Warning};
use rustc_hash::FxHashMap;

use super::contract_holes::{check_arguments, is_contract_hole};
use super::contracted::is_checked;
use super::entry::{find_entry, wrap_entry};
use super::flaws::unseen_overflows;
use super::function::lower_function;
use super::markers::find_templates;
use super::unit::Unit;
use crate::compile::Linked;
use crate::debug::SourceFiles;
use crate::llvm::{Opcode, Value};
use crate::options::{ExternCalls, LoadOptions};

pub struct LoweredProgram {
    pub program: Program,
    pub warnings: Vec<Warning>,
    /// The function of each contract, in their order.
    pub subjects: Vec<Value>,
    pub globals: FxHashMap<Value, ipsmp_ir::GlobalId>,
}

pub fn lower_program(linked: &Linked, options: &LoadOptions) -> Result<LoweredProgram, InputError> {
    let (module, mut files) = (linked.module.get(), SourceFiles::new(&options.files));
    let specification = super::switches::specification(linked, options, &mut files);
    let options = &LoadOptions { specification, ..options.clone() };
    let templates = find_templates(module, &mut files)?;
    let mut unit = Unit::new(options, module, files, &templates);
    let roots = roots(&mut unit, &linked.warnings)?;
    if let Some(&entry) = roots.iter().find(|entry| templates.contains(entry)) {
        let location = unit.files.of_function(entry);
        return Err(InputError {
            message: format!("the entry function `{}` is a template", options.entry),
            position: unit.files.position(location),
            help: Some("if an optimiser inlined a template here, mark that template with PRED_TEMPLATE".to_owned()),
        });
    }
    if options.spares_overflow_with_holes && !templates.is_empty() {
        let checks = options.specification.checks.values();
        unit.specification.checks = checks.filter(|check| check.hazard != Some(Hazard::Overflow)).cloned().collect();
    }
    templates
        .iter()
        .filter(|it| is_contract_hole(**it))
        .try_for_each(|template| check_arguments(&mut unit, *template))?;
    unit.flaws.clone_from(&linked.flaws);
    let is_external = |function: &Value| match function.name() {
        name if function.is_declaration() => {
            !["llvm.", "__ipsmp_", "__ubsan_"].iter().any(|start| name.starts_with(start)) || name == "__ipsmp_template"
        }
        name => linked.modelled.iter().any(|modelled| *modelled == name),
    };
    module.functions().filter(is_external).for_each(|function| _ = unit.external_id(function));

    let mut functions = Functions::default();
    for root in &roots {
        let callee = unit.callee_for(*root);
        unit.function_id(callee);
    }
    let template_ids: Vec<_> = templates.iter().map(|template| unit.function_id(*template)).collect();
    functions.catch_up(&mut unit);
    let mut obstacles = unseen_overflows(&unit);
    obstacles.extend(idle_interrupt_handler(&unit).into_iter().chain(exit_past_destructors(&unit)));
    let starts = starts(&mut unit, &mut functions, roots[0], &obstacles);
    let mut entry = None;
    for (subject, start) in starts {
        let id = functions.lowered.push(start);
        entry.get_or_insert(id);
        if let Some(index) = unit.contracts.subjects.iter().position(|it| Some(*it) == subject) {
            unit.contracts.table[ipsmp_ir::ContractId::from_u32(index as u32)].start = Some(id);
        }
    }
    let is_never_called = |it: &Value| options.proof.is_some() && is_checked(*it, options) && !unit.is_lowered(*it);
    if let Some(name) = unit.statements.subjects().find(is_never_called).map(Value::source_name) {
        return Err(InputError::new(format!("the harness never calls `{name}`, so its contract is not checked")));
    }

    let templates = templates.iter().zip(template_ids).map(|(template, function)| Template {
        name: template.source_name(),
        location: functions.lowered[function].location,
        parameters: functions.parameter_names[function].clone(),
        function,
    });
    let absent = (!unit.absent.is_empty()).then(|| Warning::AbsentSymbols(unit.absent.iter().cloned().collect()));
    let warnings = assumption_warning(&unit).into_iter().chain(absent).collect();
    if unit.has_threads {
        unit.input(ipsmp_ir::InputKind::Schedule, Default::default());
    }
    if unit.options.specification.has_outside() {
        unit.input(ipsmp_ir::InputKind::Outside, Default::default());
    }
    unit.input(ipsmp_ir::InputKind::Layout, Default::default());
    let program = Program {
        integers: options.integers,
        pointer_width: unit.layout.pointer_width(),
        specification: unit.specification,
        files: unit.files.table,
        templates: templates.collect(),
        entry: entry.expect("the first root has a start"),
        functions: functions.lowered,
        globals: unit.globals,
        inputs: unit.inputs,
        externals: unit.externals,
        holes: unit.holes,
        contracts: unit.contracts.table,
    };
    Ok(LoweredProgram { program, warnings, subjects: unit.contracts.subjects, globals: unit.global_ids })
}

/// The entry function first. Unless another than `main` is named, each function with a contract is checked too.
fn roots(unit: &mut Unit, warnings: &[Warning]) -> Result<Vec<Value>, InputError> {
    let (options, entry) = (unit.options, find_entry(unit.module, &unit.options.entry));
    unit.statements.check_listed(options)?;
    let is_whole = options.proof.is_none() && options.entry == "main";
    let others = Vec::from_iter(unit.statements.subjects().filter(|it| is_whole && is_checked(*it, options)));
    match entry {
        Err(error) if others.is_empty() => Err(without_root(unit, warnings).unwrap_or(error)),
        entry => Ok(entry.into_iter().chain(others).collect()),
    }
}

/// Why there is nothing to start from, if that has to do with contracts.
fn without_root(unit: &mut Unit, warnings: &[Warning]) -> Option<InputError> {
    let (entry, is_whole) = (&unit.options.entry, unit.options.entry == "main");
    if unit.options.proof.is_some() {
        return None;
    }
    let bodiless =
        unit.statements.subjects().find(|it| it.is_declaration() && (is_whole || it.source_name() == *entry));
    if let Some(subject) = bodiless {
        let location = unit.files.of_function(unit.statements.of(subject)?);
        let lack = if is_whole { ", and there is no `main`" } else { "" };
        return Some(InputError {
            message: format!("`{}` has a contract but no body to check it against{lack}", subject.source_name()),
            position: unit.files.position(location),
            help: Some("pass the file that defines it; without a body, a contract is only assumed at calls".to_owned()),
        });
    }
    warnings.iter().find_map(|warning| match warning {
        Warning::DroppedContracts { first, switch } if is_whole => Some(InputError {
            message: "there is no `main` and no contract to check, since the preprocessor removes this one".to_owned(),
            position: Some(first.clone()),
            help: Some(match switch {
                Some(name) => format!("pass `-D{name}` to keep the contracts"),
                None => "pass the `-D` option under which the project keeps its contracts".to_owned(),
            }),
        }),
        _ => None,
    })
}

/// One for the entry function, and one for each contract that is checked apart, with its function.
fn starts(
    unit: &mut Unit,
    functions: &mut Functions,
    entry: Value,
    obstacles: &[String],
) -> Vec<(Option<Value>, Function)> {
    // The start of the program is a call of `main` like any other, and owes what that requires.
    let is_called = entry.name() == "main" && unit.options.proof.is_none();
    let checked = Some(entry).filter(|_| !is_called && unit.statements.of(entry).is_some());
    let mut starts = vec![(checked, wrap_entry(unit, (entry, checked.is_some()), &functions.lowered, obstacles))];
    let mut index = 0;
    loop {
        // A constructor may call a function with a contract.
        functions.catch_up(unit);
        let Some(&subject) = unit.contracts.subjects.get(index) else { return starts };
        if Some(subject) != checked && unit.options.proof.is_none() && !subject.is_declaration() {
            starts.push((Some(subject), wrap_entry(unit, (subject, true), &functions.lowered, obstacles)));
        }
        index += 1;
    }
}

#[derive(Default)]
struct Functions {
    lowered: PrimaryMap<FunctionId, Function>,
    parameter_names: PrimaryMap<FunctionId, Vec<String>>,
}

impl Functions {
    /// Lowers the functions named so far, and those that they name.
    fn catch_up(&mut self, unit: &mut Unit) {
        while let Some(function) = unit.functions.get(self.lowered.next_key()) {
            let (lowered, names) = lower_function(unit, *function);
            self.lowered.push(lowered);
            self.parameter_names.push(names);
        }
    }
}

/// A program that calls a handler itself, or starts there, has said when it runs. SV-COMP and CBMC never run one.
fn idle_interrupt_handler(unit: &Unit) -> Option<String> {
    if !unit.is_strict() {
        return None;
    }
    let is_run = |handler: Value| {
        let mut calls = handler.users().filter(|user| user.called_function() == Some(handler));
        handler.source_name() == unit.options.entry || calls.any(|call| unit.is_lowered(call.block().function()))
    };
    let mut handlers = unit.module.functions().filter(|it| !it.is_declaration() && it.is_interrupt_handler());
    let handler = handlers.find(|handler| !is_run(*handler))?;
    Some(format!("the interrupt handler `{}`, which may run at any time", handler.source_name()))
}

/// glibc's `pthread_exit` unwinds the stack, and its model does not.
fn exit_past_destructors(unit: &Unit) -> Option<String> {
    let mut exiting = Vec::from_iter(["pthread_exit", "thrd_exit"].iter().filter_map(|it| unit.module.function(it)));
    let mut index = 0;
    while let Some(&callee) = exiting.get(index) {
        for call in callee.users().filter(|user| user.called_function() == Some(callee)) {
            let caller = call.block().function();
            if call.is(Opcode::LLVMInvoke) && unit.is_lowered(caller) {
                return Some(format!("a thread that exits while `{}` has objects to destroy", caller.source_name()));
            }
            if !exiting.contains(&caller) {
                exiting.push(caller);
            }
        }
        index += 1;
    }
    None
}

fn assumption_warning(unit: &Unit) -> Option<Warning> {
    let writes = match unit.options.extern_calls {
        ExternCalls::Havoc if unit.has_external_variables => BodilessWrites::AlsoGlobals,
        ExternCalls::Havoc => BodilessWrites::ThroughArguments,
        ExternCalls::Pure => BodilessWrites::Nothing,
    };
    (!unit.assumed.is_empty()).then(|| Warning::Bodiless { functions: unit.assumed.iter().cloned().collect(), writes })
}
