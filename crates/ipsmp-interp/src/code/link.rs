//! Builds [`Code`] from the executable form.

use std::cell::OnceCell;

use cranelift_entity::{EntityRef, EntitySet, PrimaryMap, SecondaryMap};
use ipsmp_ir::{
    Block, BlockId, Callee, Expression, FunctionId, Grounds, InputKind, Instruction, Program, Symbol, Terminator,
};
use petgraph::graph::{DiGraph, NodeIndex};

use super::decisions::Decisions;
use super::draft::Draft;
use super::operation::select_operations;
use super::scalar_globals::promote_scalar_globals;
use super::shorten::shorten;
use super::{Action, Address, Code, Routine, Statement};
use crate::memory::Origin;
use crate::value::Slot;

impl<'p> Code<'p> {
    pub fn new(program: &'p Program) -> Self {
        Self::of_draft(Draft::new(program))
    }

    /// With the summaries that the clauses have. It is for analysis, and not to be run.
    pub fn summarised(program: &'p Program) -> Self {
        let mut draft = Draft::new(program);
        draft.is_summarised = true;
        Self::of_draft(draft)
    }

    fn of_draft(mut draft: Draft<'p>) -> Self {
        let program = draft.program;
        let mut routines: PrimaryMap<_, _> = program.functions.values().map(|function| draft.add(function)).collect();
        let mut global_registers = promote_scalar_globals(&mut draft);
        let reads = shorten(&mut draft);
        let addressed = addressed_functions(&draft);
        mark_recursive(&draft, &addressed, &mut routines);
        let mut statements = Vec::new();
        for (function, body) in std::mem::take(&mut draft.bodies) {
            routines[function].blocks = lay_out(function, body, &mut statements);
        }
        let asks_about_heap = (statements.iter())
            .any(|it| matches!(it.action, Action::Do(Instruction::Assign { value: Expression::Heap(_), .. })));
        // A global that nothing reads still keeps a block from being lost.
        global_registers.retain(|global| reads[*global] > 0 || asks_about_heap);
        let mut is_read = EntitySet::new();
        is_read.extend(draft.registers.keys().filter(|register| reads[*register] > 0));
        // The fast path masks register numbers instead of checking them.
        draft.values.resize(draft.values.len().next_power_of_two(), Slot::default());
        let mut code = Self {
            program,
            live: vec![OnceCell::new(); statements.len()],
            kept: vec![OnceCell::new(); statements.len()],
            statements,
            registers: draft.registers,
            routines,
            operations: Vec::new(),
            switches: Vec::new(),
            decisions: Decisions::default(),
            initial_registers: draft.values,
            initial_memory: draft.memory,
            global_objects: draft.globals,
            thread_registers: global_registers
                .iter()
                .copied()
                .filter(|it| draft.is_thread_local.contains(*it))
                .collect(),
            schedule_site: program.schedule_site(),
            outside_site: program.site_of(&InputKind::Outside),
            addressed,
            global_registers,
            is_read,
            asks_about_heap,
            layout_site: program.site_of(&InputKind::Layout),
        };
        select_operations(&mut code, &reads);
        code.decisions = Decisions::of(&mut code.operations, &code.initial_registers, &draft.is_fixed);
        code
    }
}

fn addressed_functions(draft: &Draft) -> Vec<FunctionId> {
    let objects = draft.values.iter().filter_map(|slot| slot.value().object()).chain(draft.pointed_into.clone());
    let function = |id| match draft.memory.object(id)?.origin {
        Origin::Symbol(Symbol::Function(function)) => Some(function),
        _ => None,
    };
    Vec::from_iter(std::collections::BTreeSet::from_iter(objects.filter_map(function)))
}

/// An indirect call counts as a call of every function whose address is taken.
fn mark_recursive(draft: &Draft, addressed: &[FunctionId], routines: &mut PrimaryMap<FunctionId, Routine>) {
    let node = |function: FunctionId| NodeIndex::new(function.index());
    let mut graph = DiGraph::<(), ()>::new();
    let indirect = (0..=routines.len()).map(|_| graph.add_node(())).last().expect("the range is not empty");
    for function in addressed {
        graph.add_edge(indirect, node(*function), ());
    }
    for (caller, body) in &draft.bodies {
        for statement in body.iter().flat_map(|(_, block)| &block.statements) {
            if let Instruction::Call { callee, .. } = statement.instruction {
                routines[caller].is_recursive |= callee == Callee::Direct(caller);
                let callee = if let Callee::Direct(function) = callee { node(function) } else { indirect };
                graph.add_edge(node(caller), callee, ());
            }
        }
    }
    for cycle in petgraph::algo::kosaraju_scc(&graph).into_iter().filter(|component| component.len() > 1) {
        for member in cycle.into_iter().filter(|member| *member != indirect) {
            routines[FunctionId::new(member.index())].is_recursive = true;
        }
    }
}

/// Returns [`Routine::blocks`]. A jump to the next block is left out, unless it is all of its block.
fn lay_out(function: FunctionId, body: Vec<(BlockId, Block)>, statements: &mut Vec<Statement>) -> Vec<Address> {
    let first = statements.len();
    let mut addresses = SecondaryMap::<BlockId, Address>::new();
    let mut starts = Vec::new();
    let mut blocks = body.into_iter().peekable();
    while let Some((id, mut block)) = blocks.next() {
        // Nothing can follow `for (;;);`, so runs need not spend their fuel there.
        if block.statements.is_empty() && block.terminator == Terminator::Jump(id) {
            block.terminator = Terminator::Exit(Grounds::Covered);
        }
        addresses[id] = statements.len() as Address;
        starts.push(addresses[id]);
        let falls_through = !block.statements.is_empty()
            && blocks.peek().is_some_and(|(next, _)| block.terminator == Terminator::Jump(*next));
        for ipsmp_ir::Statement { instruction, location } in block.statements {
            statements.push(Statement { action: Action::Do(instruction), location, function });
        }
        if !falls_through {
            statements.push(Statement { action: Action::End(block.terminator), location: block.location, function });
        }
    }
    for statement in &mut statements[first..] {
        if let Action::End(terminator) = &mut statement.action {
            terminator.for_each_successor_mut(|target| *target = BlockId::from_u32(addresses[*target]));
        }
    }
    starts.push(statements.len() as Address);
    starts
}
