//! An assertion inside a library model or a wrapper belongs to the user's call, so each call gets its own copy.

use cranelift_entity::{EntitySet, PrimaryMap};
use ipsmp_ir::{
    Callee, Failure, Function, FunctionId, Instruction, Location, Program, Terminator, is_assertion_wrapper,
};
use rustc_hash::FxHashMap;

use crate::graphs::{CallGraph, address_taken, reachable_functions, size};

/// Once the copies have so many statements, the other calls share their callees.
const MOST_STATEMENTS: usize = 200_000;

/// Gives each call its own copy of a model that uses memory, so that the analyses keep the calls' pointers apart.
pub(super) fn separate_calls_of_models(program: &mut Program) {
    let integers = program.integers;
    let uses_memory = |function: &Function| function.instructions().any(|it| it.effects(integers).may_be_undefined);
    place_at_calls(program, is_model, &uses_memory, |_| false);
}

/// For the checks inside library models.
pub(super) fn place_checks_at_calls(program: &mut Program) {
    let moves = |failure| matches!(failure, Failure::Check(_));
    place_at_calls(program, is_model, &|function| may_fail(function, moves), moves);
}

/// For the program's own assertions, inside the functions that only pass them on.
pub fn place_assertions_at_calls(program: &mut Program) {
    let moves = |failure| !matches!(failure, Failure::Check(_));
    place_at_calls(program, |_, function| is_assertion_wrapper(function), &|function| may_fail(function, moves), moves);
}

fn is_model(program: &Program, function: &Function) -> bool {
    program.is_runtime(function.location)
}

fn may_fail(function: &Function, counts: fn(Failure) -> bool) -> bool {
    function.instructions().any(|it| matches!(*it, Instruction::Assert(_, failure) if counts(failure)))
        || function.blocks.values().any(|it| matches!(it.terminator, Terminator::Fail(failure) if counts(failure)))
}

fn place_at_calls(
    program: &mut Program,
    is_inner: fn(&Program, &Function) -> bool,
    needs_copies: &dyn Fn(&Function) -> bool,
    moves: fn(Failure) -> bool,
) {
    let mut outer = reachable_functions(program);
    let is_users = |function: &Function| function.location.file.is_some() && !is_model(program, function);
    let graph = CallGraph::with_roots(program, outer.iter().copied().filter(|id| is_users(&program.functions[*id])));

    // Whatever the entry calls has no caller in the source.
    let is_inner =
        |id: &FunctionId| !graph.callees[program.entry].contains(id) && is_inner(program, &program.functions[*id]);
    let mut is_copied = EntitySet::new();
    let mut originals = FxHashMap::default();
    for id in graph.post_order.iter().copied().filter(|id| is_inner(id) && !graph.cycle_heads.contains(*id)) {
        if needs_copies(&program.functions[id]) || graph.callees[id].iter().any(|callee| is_copied.contains(*callee)) {
            is_copied.insert(id);
            originals.insert(id, program.functions[id].clone());
        }
    }
    let mut is_taken = EntitySet::new();
    is_taken.extend(address_taken(program));
    outer.retain(|id| *id != program.entry && (!is_copied.contains(*id) || is_taken.contains(*id)));
    let functions = &mut program.functions;
    let mut copier = Copier { functions, originals, is_taken, moves, copies: FxHashMap::default(), statements: 0 };
    for id in outer {
        copier.redirect_calls(id, None);
    }
}

struct Copier<'p> {
    functions: &'p mut PrimaryMap<FunctionId, Function>,
    /// Of the functions that need a copy for each call.
    originals: FxHashMap<FunctionId, Function>,
    /// Those that cannot serve as their own first copy.
    is_taken: EntitySet<FunctionId>,
    moves: fn(Failure) -> bool,
    copies: FxHashMap<(FunctionId, Location), FunctionId>,
    statements: usize,
}

impl Copier<'_> {
    /// `call` is the user's call that a copy is for.
    fn redirect_calls(&mut self, function: FunctionId, call: Option<Location>) {
        let mut blocks = std::mem::take(&mut self.functions[function].blocks);
        for block in blocks.values_mut() {
            for statement in &mut block.statements {
                let place = call.unwrap_or(statement.location);
                match &mut statement.instruction {
                    Instruction::Call { callee: Callee::Direct(callee), .. } => *callee = self.copy(*callee, place),
                    Instruction::Assert(_, failure) if (self.moves)(*failure) => statement.location = place,
                    _ => {}
                }
            }
            if matches!(block.terminator, Terminator::Fail(failure) if (self.moves)(failure)) {
                block.location = call.unwrap_or(block.location);
            }
        }
        self.functions[function].blocks = blocks;
    }

    fn copy(&mut self, model: FunctionId, call: Location) -> FunctionId {
        let Some(original) = self.originals.get(&model) else { return model };
        // No line is better than that of another call.
        let call = if self.statements > MOST_STATEMENTS { Location::default() } else { call };
        if let Some(copy) = self.copies.get(&(model, call)) {
            return *copy;
        }
        self.statements += size(original);
        let copy = if self.is_taken.insert(model) { model } else { self.functions.push(original.clone()) };
        self.copies.insert((model, call), copy);
        self.redirect_calls(copy, Some(call));
        copy
    }
}
