//! What a function says of its calls: the assertions on its arguments, and the result that means success.

use std::collections::{BTreeSet, BinaryHeap};

use ipsmp_c::lexer::{Kind, lex};
use rustc_hash::{FxHashMap, FxHashSet};

use super::Success;
use super::effects::{EffectFinder, writes_memory};
use super::values::{argument_in, base_of, is_added, is_failed_assertion, stores_to, variable_behind};
use crate::debug::Locals;
use crate::llvm::{Opcode, TypeKind, Value};

/// An assertion that comes before the function has done anything, and speaks only of its parameters.
#[derive(Clone, Debug)]
pub struct Precondition {
    pub text: String,
    pub line: u32,
    pub column: u32,
}

pub(super) fn of(function: Value, parameters: &[&str], effects: &EffectFinder) -> Vec<Precondition> {
    let locals = BTreeSet::from_iter(Locals::of(function).at_address.values().map(|it| it.variable_name()));
    let (mut found, mut reads_state) = (Vec::new(), false);
    let last = function.instructions().enumerate().filter(|it| is_failed_assertion(it.1)).last();
    let mut passed = FxHashSet::default();
    for instruction in function.instructions().take(last.map_or(0, |it| it.0 + 1)) {
        let block = instruction.block();
        let starts_loop =
            !passed.contains(&block) && block.jumps_here().any(|it| !is_added(it) && !passed.contains(&it.block()));
        passed.insert(block);
        let callee = instruction.called_function().map(|it| effects.of(it)).unwrap_or_default();
        let changes_parameter = instruction.is(Opcode::LLVMStore)
            && instruction.location().is_some()
            && argument_in(instruction.operand(1)).is_some();
        if writes_memory(instruction)
            || callee.is_impure
            || changes_parameter
            || starts_loop
            || reads_bytes(instruction)
        {
            break;
        }
        let loaded = instruction.is(Opcode::LLVMLoad).then(|| base_of(instruction.operand(0)));
        reads_state |=
            !callee.reads.is_empty() || loaded.is_some_and(|it| it.is_global_variable() && !it.is_read_only());
        if is_failed_assertion(instruction)
            && !std::mem::take(&mut reads_state)
            && let Some(text) = instruction.arguments().next().and_then(Value::string)
            && let Some((_, line, column)) = instruction.location().map(|it| it.place())
        {
            let words = variables_in(&text);
            let is_parameter = |word: &&str| parameters.contains(word);
            if words.iter().any(is_parameter) && words.iter().all(|it| is_parameter(it) || !locals.contains(*it)) {
                found.push(Precondition { text, line, column });
            }
        }
    }
    // An assertion is known by its place, which those of one macro share.
    let places =
        function.instructions().filter(|it| is_failed_assertion(*it)).filter_map(|it| Some(it.location()?.place()));
    let places = Vec::from_iter(places.map(|it| (it.1, it.2)));
    let count = |all: &[(u32, u32)], own: &Precondition| all.iter().filter(|it| **it == (own.line, own.column)).count();
    let owed = Vec::from_iter(found.iter().map(|it| (it.line, it.column)));
    found.retain(|it| count(&owed, it) == count(&places, it));
    found
}

/// Of a buffer, about which nothing is assumed.
fn reads_bytes(instruction: Value) -> bool {
    let is_member = |address: Value| address.is(Opcode::LLVMGetElementPtr) && address.operand_count() > 2;
    let is_byte = instruction.is(Opcode::LLVMLoad) && instruction.ty().kind() == TypeKind::Integer(8);
    let is_in_buffer = |address: Value| !is_member(address) && variable_behind(base_of(address)).is_some();
    is_byte && is_in_buffer(instruction.operand(0))
        || instruction.calls("str") && instruction.called().is_declaration()
        || instruction.calls("memc")
}

/// The words that are no members.
fn variables_in(text: &str) -> Vec<&str> {
    let lexemes = Vec::from_iter(lex(text.as_bytes()).map(|it| (it.kind, text.get(it.bytes).unwrap_or_default())));
    let is_member = |index: usize| index > 0 && [".", "->"].contains(&lexemes[index - 1].1);
    (0..lexemes.len()).filter(|it| lexemes[*it].0 == Kind::Word && !is_member(*it)).map(|it| lexemes[it].1).collect()
}

/// Where a function returns only 0 and 1, the one that takes the most decisions, and then steps, is taken for success.
pub(super) fn success(function: Value) -> Success {
    let returned = function.instructions().filter(|it| it.is(Opcode::LLVMRet) && it.operand_count() > 0);
    let places = returned.flat_map(|it| variable_behind(it.operand(0)).map_or(vec![it], |it| stores_to(it).collect()));
    let constants = Vec::from_iter(places.filter_map(|it| Some((it.operand(0).bits()?, it.block()))));
    if constants.iter().any(|it| it.0 < 0) && constants.iter().all(|it| it.0 <= 0) {
        return Success::NotNegative;
    }
    let blocks = Vec::from_iter(function.blocks());
    let numbers = FxHashMap::from_iter(blocks.iter().copied().zip(0..));
    let (mut distances, mut pending) = (vec![None; blocks.len()], BinaryHeap::from([((0i64, 0i64), 0usize)]));
    while let Some(((decisions, steps), number)) = pending.pop() {
        if distances[number].is_none() {
            let (end, steps) = (blocks[number].terminator(), steps - blocks[number].instructions().count() as i64);
            distances[number] = Some((-decisions, -steps));
            let decisions = decisions - i64::from(!is_added(end) && end.successors().count() > 1);
            pending.extend(end.successors().map(|it| ((decisions, steps), numbers[&it])));
        }
    }
    let farthest = constants.iter().max_by_key(|it| (distances[numbers[&it.1]], numbers[&it.1]));
    match farthest.is_some_and(|it| it.0 == 1) && constants.iter().all(|it| (0..=1).contains(&it.0)) {
        true => Success::NotZero,
        false => Success::Zero,
    }
}
