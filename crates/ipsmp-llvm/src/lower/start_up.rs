//! What runs before the entry function and at `exit`: constructors, destructors and exit handlers.

use ipsmp_ir::{Callee, Instruction, Operand};

use super::builder::{Builder, unsupported};
use super::unit::Unit;
use crate::llvm::{Module, TypeKind, Value};

/// Of an entry that states none.
const DEFAULT_PRIORITY: i128 = 65535;
/// Older ways to run code at the start and the end.
const OTHER_SECTIONS: [&str; 4] = [".ctors", ".dtors", ".init", ".fini"];

pub fn run_constructors(unit: &mut Unit, builder: &mut Builder) {
    let module = unit.module;
    let mut sections = module.globals().chain(module.functions()).map(Value::section);
    if let Some(section) =
        sections.find(|section| OTHER_SECTIONS.iter().any(|name| priority_in(section, name).is_some()))
    {
        builder.require(Operand::boolean(false), unsupported(format!("the section `{section}`")));
    }
    if ["init_array", "fini_array", ".ctors", ".dtors"].iter().any(|name| module.assembly().contains(name)) {
        builder.require(Operand::boolean(false), unsupported("a constructor or destructor in assembly"));
    }
    let first = in_section(module, ".preinit_array").into_iter().map(|entry| entry.1);
    call_each(unit, builder, first.chain(by_priority(module, ".init_array", "llvm.global_ctors")));
}

pub fn has_exit_handlers(unit: &Unit) -> bool {
    unit.module.function("__ipsmp_run_exit_handlers").is_some()
        || !by_priority(unit.module, ".fini_array", "llvm.global_dtors").is_empty()
}

/// Runs what `atexit` registered, and then the destructors.
pub fn run_exit_handlers(unit: &mut Unit, builder: &mut Builder) {
    let module = unit.module;
    let destructors = unit.destructors.get_or_init(|| by_priority(module, ".fini_array", "llvm.global_dtors")).clone();
    let handlers = module.function("__ipsmp_run_exit_handlers").into_iter().chain(destructors.into_iter().rev());
    call_each(unit, builder, handlers);
}

/// The entries of an ELF array in the linker's order: those that the program put there, and those of LLVM's table.
fn by_priority(module: Module, section: &str, table: &str) -> Vec<Value> {
    let listed = module.table(table).into_iter().filter(|entry| entry.operand_count() > 1);
    let mut entries = in_section(module, section);
    entries.extend(listed.map(|entry| (entry.operand(0).bits().unwrap_or(DEFAULT_PRIORITY), entry.operand(1))));
    entries.sort_by_key(|entry| entry.0);
    entries.into_iter().map(|entry| entry.1).collect()
}

/// The scalars of the globals in a section, each with its priority.
fn in_section(module: Module, section: &str) -> Vec<(i128, Value)> {
    fn scalars(constant: Value) -> Vec<Value> {
        match constant.ty().kind() {
            TypeKind::Array { .. } | TypeKind::Struct => {
                (0..).map_while(|at| constant.element(at)).flat_map(scalars).collect()
            }
            _ => vec![constant],
        }
    }
    let placed =
        module.globals().filter_map(|global| Some((priority_in(&global.section(), section)?, global.initialiser()?)));
    placed.flat_map(|(priority, contents)| scalars(contents).into_iter().map(move |entry| (priority, entry))).collect()
}

/// `.init_array.00101` is the part of `.init_array` with priority 101.
fn priority_in(section: &str, array: &str) -> Option<i128> {
    match section.strip_prefix(array)? {
        "" => Some(DEFAULT_PRIORITY),
        rest => rest.strip_prefix('.')?.parse().ok(),
    }
}

fn call_each(unit: &mut Unit, builder: &mut Builder, entries: impl Iterator<Item = Value>) {
    for function in entries.map(Value::resolved) {
        let is_plain = function.is_function() && function.contents_type().parameter_count() == 0;
        let callee = is_plain.then(|| unit.function_address(function));
        let signature = callee.and_then(|callee| unit.signature(unit.functions[callee]).ok());
        let (Some(callee), Some(signature)) = (callee, signature) else {
            builder.require(Operand::boolean(false), unsupported("a constructor or destructor with parameters"));
            continue;
        };
        let results = signature.results.iter().map(|piece| builder.temporary(piece.width, piece.view)).collect();
        builder.push(Instruction::Call { callee: Callee::Direct(callee), arguments: Vec::new(), results });
        super::exceptions::stop_if_uncaught(unit, builder);
        super::jumps::stop_if_jumping(unit, builder);
    }
}
