//! Reads the interface of a linked library.

use std::collections::{BTreeMap, BTreeSet};

use ipsmp_ir::Position;

use super::effects::EffectFinder;
use super::types::TypeReader;
use super::uses::{UseFinder, Uses};
use super::values::{argument_in, variable_behind};
use super::{Api, Export, Parameter, indirect, preconditions};
use crate::debug::{SourceFiles, parameters_of};
use crate::interface::member_of;
use crate::llvm::{Module, Opcode, TypeKind, Value};

/// `exported` has the symbols of the functions in question, in order.
pub(crate) fn read(module: Module, exported: &[String], mut files: SourceFiles) -> Api {
    let pointer_width = module.layout().pointer_width();
    let (mut types, mut uses) = (TypeReader::new(pointer_width), UseFinder::new(module.layout()));
    let effects = EffectFinder::new(module, &mut uses, &mut types.forms);
    let mut export = |function: Value, types: &mut TypeReader| {
        let location = files.of_function(function);
        let position = files.position(location).unwrap_or(Position { file: String::new(), line: 0, column: 0 });
        let variables = parameters_of(function);
        let signature = function.subprogram().filter(|it| function.name() == it.name());
        let signature = signature.map(|it| types.signature(&it.signature()));
        let arguments = Vec::from_iter(variables.iter().map(|it| argument_in(it.1)));
        let calls = Vec::from_iter(function.users().filter(|it| it.called_function() == Some(function)));
        let passed = |call: &Value, index: usize| call.arguments().nth(arguments[index]?);
        let parameter = |index: usize| {
            let argument = arguments[index].and_then(|it| function.parameters().nth(it));
            let mut uses = argument.map(|it| Uses::clone(&uses.of_argument(it))).unwrap_or_default();
            uses.bound = uses.bound.and_then(|bound| arguments.iter().position(|it| *it == Some(bound)));
            let constant = |it: Value| if it.is_zero() { Some(0) } else { it.bits() };
            let given = calls.iter().filter_map(|call| constant(passed(call, index)?)).collect();
            Parameter { name: variables[index].0.variable_name(), uses, given }
        };
        let parameters = Vec::from_iter((0..variables.len()).map(parameter));
        let source_of = |call, index| {
            let pointer = passed(call, index).filter(|it| it.ty().kind() == TypeKind::Pointer && !it.is_zero())?;
            Some(variable_behind(pointer).or(array_behind(pointer)).unwrap_or(pointer))
        };
        let pairs = (0..parameters.len()).flat_map(|second| (0..second).map(move |first| (first, second)));
        let are_one = |&(first, second): &(usize, usize)| {
            calls.iter().any(|it| source_of(it, first).is_some_and(|own| Some(own) == source_of(it, second)))
        };
        Export {
            name: function.source_name(),
            position,
            signature: signature.filter(|it| it.parameters.len() == parameters.len()),
            is_indirect: exported.binary_search_by(|it| (**it).cmp(&function.name())).is_err(),
            effects: effects.of(function),
            preconditions: preconditions::of(
                function,
                &Vec::from_iter(parameters.iter().map(|it| &*it.name)),
                &effects,
            ),
            success: preconditions::success(function),
            aliases: BTreeSet::from_iter(pairs.filter(are_one)),
            parameters,
        }
    };
    let direct = Vec::from_iter(exported.iter().filter_map(|name| module.function(name)));
    let mut functions = Vec::from_iter(direct.iter().map(|it| export(*it, &mut types)));
    let gives =
        |it: &Export| it.signature.as_ref().is_some_and(|it| indirect::gives_function(&it.result, &types.records));
    let others = indirect::functions(module, direct.iter().zip(&functions).filter(|it| gives(it.1)).map(|it| *it.0));
    let is_own = |it: &Value| it.is_static() || it.is_hidden() && !direct.contains(it);
    functions.extend(others.into_iter().filter(is_own).map(|it| export(it, &mut types)));
    functions.sort_by_cached_key(|it| (it.position.file.clone(), it.position.line));
    let member_uses = member_uses(module, &mut uses);
    Api { functions, records: types.records, member_uses, pointer_size: (pointer_width / 8).into() }
}

fn array_behind(pointer: Value) -> Option<Value> {
    let is_start =
        pointer.is(Opcode::LLVMGetElementPtr) && (1..pointer.operand_count()).all(|it| pointer.operand(it).is_zero());
    is_start.then(|| pointer.operand(0))
}

/// Of the value in each, or of the array that it is.
fn member_uses(module: Module, finder: &mut UseFinder) -> BTreeMap<(u64, u64), Uses> {
    let mut all = BTreeMap::<_, Uses>::new();
    for address in module.functions().flat_map(Value::instructions) {
        let Some(member) = member_of(module, address) else { continue };
        let loads = Vec::from_iter(address.users().filter(|it| it.is(Opcode::LLVMLoad)));
        let known = all.entry(member).or_default();
        for value in if loads.is_empty() { vec![address] } else { loads } {
            let uses = finder.of_value(value, |_| true);
            known.add(&uses);
            known.is_tested |= value != address && uses.accepts_null();
        }
    }
    all
}
