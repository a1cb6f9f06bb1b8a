//! Lowering all that the entry function and the templates can reach.

use cranelift_entity::PrimaryMap;
use ipsmp_ir::{Function, FunctionId, Hazard, InputError, Program, Template};

use super::contract_holes::{check_arguments, is_contract_hole};
use super::entry::{find_entry, wrap_entry};
use super::flaws::unseen_overflows;
use super::function::lower_function;
use super::markers::find_templates;
use super::unit::Unit;
use super::wrappers::{Part, Wrappers, subject_of};
use crate::compile::Linked;
use crate::debug::SourceFiles;
use crate::llvm::{Opcode, Value};
use crate::options::{ExternCalls, LoadOptions};

/// Also returns warnings, and the parts that the program's entry chooses among if it has contracts.
pub fn lower_program(linked: &Linked, options: &LoadOptions) -> Result<(Program, Vec<String>, Vec<Part>), InputError> {
    let (module, mut files) = (linked.module.get(), SourceFiles::new(&options.files));
    let contracts = Wrappers::find(module, options, &mut files)?;
    let is_modular =
        options.proof.is_none() && !options.is_part && options.entry == "main" && !contracts.checkers.is_empty();
    let entries = match find_entry(module, &options.entry) {
        main if is_modular => contracts
            .checkers
            .iter()
            .map(|it| it.1)
            .chain(main.ok().filter(|it| contracts.checker_of(*it).is_none()))
            .collect(),
        entry => {
            entry.map(|entry| vec![contracts.checker_of(entry).filter(|_| options.proof.is_none()).unwrap_or(entry)])?
        }
    };
    let parts = if is_modular { parts_of(&entries, &mut files) } else { Vec::new() };
    let templates = find_templates(module, &mut files)?;
    if let Some(&entry) = entries.iter().find(|entry| templates.contains(entry)) {
        let location = files.of_function(entry);
        return Err(InputError {
            message: format!("the entry function `{}` is a template", options.entry),
            position: files.position(location),
            help: Some("if an optimiser inlined a template here, mark that template with PRED_TEMPLATE".to_owned()),
        });
    }
    let mut unit = Unit::new(options, module, files, &templates);
    unit.contracts = contracts;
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
    let entries: Vec<_> = entries.into_iter().map(|entry| (entry, unit.function_id(entry))).collect();
    let template_ids: Vec<_> = templates.iter().map(|template| unit.function_id(*template)).collect();
    functions.catch_up(&mut unit);
    let mut obstacles = unseen_overflows(&unit);
    obstacles.extend(idle_interrupt_handler(&unit).into_iter().chain(exit_past_destructors(&unit)));
    let start = wrap_entry(&mut unit, &entries, &functions.lowered, &obstacles);
    functions.catch_up(&mut unit);
    if let Some(checker) = unit.contracts.checker().filter(|checker| !unit.is_lowered(*checker)) {
        return Err(InputError::new(format!(
            "the harness never calls the function, so the {} is not checked",
            checker.source_name()
        )));
    }

    let templates = templates.iter().zip(template_ids).map(|(template, function)| Template {
        name: template.source_name(),
        location: functions.lowered[function].location,
        parameters: functions.parameter_names[function].clone(),
        function,
    });
    let absent = Vec::from_iter(unit.absent.iter().map(String::as_str)).join(", ");
    let absent =
        (!absent.is_empty()).then(|| format!("weak symbols that no file defines are taken to be null: {absent}"));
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
        entry: functions.lowered.push(start),
        functions: functions.lowered,
        globals: unit.globals,
        inputs: unit.inputs,
        externals: unit.externals,
        holes: unit.holes,
    };
    Ok((program, warnings, parts))
}

/// In the order of the source. Each file has its own copy of a header's static function, and one is enough.
fn parts_of(entries: &[Value], files: &mut SourceFiles) -> Vec<Part> {
    let place =
        |entry: &Value| (files.of_function(subject_of(*entry).unwrap_or(*entry)), files.of_function(*entry), *entry);
    let mut placed: Vec<_> = entries.iter().map(place).collect();
    placed.sort_by_key(|it| (it.0, it.1));
    placed.dedup_by_key(|it| (it.0, it.1, it.2.source_name()));
    let part = |(location, _, entry): (_, _, Value)| Part {
        symbol: entry.name().into_owned(),
        name: subject_of(entry).unwrap_or(entry).source_name(),
        position: files.position(location),
        has_contract: subject_of(entry).is_some(),
    };
    placed.into_iter().map(part).collect()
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

fn assumption_warning(unit: &Unit) -> Option<String> {
    const MOST_NAMES: usize = 12;
    let mut names = unit.assumed.iter().take(MOST_NAMES).map(String::as_str).collect::<Vec<_>>().join(", ");
    if unit.assumed.len() > MOST_NAMES {
        names += &format!(" and {} more", unit.assumed.len() - MOST_NAMES);
    }
    let effect = match unit.options.extern_calls {
        ExternCalls::Havoc if unit.has_external_variables => {
            "to write only through their pointer arguments, or to globals that no file defines"
        }
        ExternCalls::Havoc => "to write only through their pointer arguments",
        ExternCalls::Pure => "to write nothing",
    };
    (!names.is_empty())
        .then(|| format!("functions without a body are assumed to return any value and {effect}: {names}"))
}
