//! Heap blocks that are lost, or never freed: SV-COMP's `valid-memtrack` and `valid-memcleanup`.
//!
//! A block that is lost stays lost. So it is enough to look where the program ends, and wherever it may stay for ever.

use cranelift_entity::{EntitySet, SecondaryMap};
use ipsmp_ir::{
    BackTranslation, BlockId, CheckKind, ControlFlow, Expression, Failure, Fidelity, Function, Hazard, HeapProperty,
    Instruction, Location, Operand, Program, Replay, Statement, Storage, Subject, VariableId, View,
};

use super::pass::{CheckPass, Method, Requirement};
use crate::builder::Builder;
use crate::graphs::cycles_of_blocks;

pub const LOST: CheckPass = CheckPass {
    native_sanitiser: Some("address"),
    hazard: Some(Hazard::Leak),
    ..CheckPass::new(CheckKind::Leak, "the last pointer to a heap block is lost", Method::Rewrite(check_lost))
};

pub const LEFT: CheckPass = CheckPass {
    name: "cleanup",
    ..CheckPass::new(
        CheckKind::Leak,
        "the program ends before a heap block is freed",
        Method::Rewrite(|program, failure| check_left(program, failure, |_| true)),
    )
};

/// As CBMC's `--memory-leak-check`, which lets `exit` pass.
pub const LEFT_AT_RETURN: CheckPass = CheckPass {
    name: "cleanup-at-return",
    method: Method::Rewrite(|program, failure| check_left(program, failure, |it| &*it.name == Function::START)),
    ..LEFT
};

fn check_lost(program: &mut Program, failure: Failure) -> BackTranslation<'static, Replay> {
    rewrite_if_heap_is_used(program, |program, function| {
        let (looks, roots) = (Looks::of(program, function), Roots::of(function, program.pointer_width));
        let mut out = Builder::rewriting(function, program.integers);
        let look = |out: &mut Builder, location| {
            out.location = location;
            require(out, HeapProperty::IsTracked, failure);
        };
        for (id, block) in &function.blocks {
            out.block = id;
            if looks.at_start.contains(id) {
                look(&mut out, block.start);
            }
            if looks.loop_heads.contains(id) {
                roots.hold(&mut out, block.start);
            }
            for Statement { instruction, location } in &block.statements {
                out.location = *location;
                out.emit(instruction.clone());
                if matches!(instruction, Instruction::Call { .. }) {
                    roots.hold(&mut out, *location);
                }
            }
            if looks.at_end.contains(id) {
                look(&mut out, block.location);
                roots.hold(&mut out, block.location);
            }
            out.location = block.location;
            out.end(block.terminator.clone(), id);
        }
        roots.clear_at_entry(&mut out.function);
        out.function
    })
}

fn check_left(
    program: &mut Program,
    failure: Failure,
    counts: fn(&Function) -> bool,
) -> BackTranslation<'static, Replay> {
    rewrite_if_heap_is_used(program, |program, function| {
        let mut out = Builder::rewriting(function, program.integers);
        out.function.blocks = function.blocks.clone();
        for (id, block) in
            function.blocks.iter().filter(|(_, block)| block.terminator.ends_process() && counts(function))
        {
            (out.block, out.location) = (id, block.location);
            require(&mut out, HeapProperty::IsEmpty, failure);
        }
        out.function
    })
}

fn rewrite_if_heap_is_used(
    program: &mut Program,
    rewrite: impl Fn(&Program, &Function) -> Function,
) -> BackTranslation<'static, Replay> {
    let allocates = |it: &Instruction| matches!(it, Instruction::Allocate { storage: Storage::Heap, .. });
    if program.functions.values().flat_map(Function::instructions).any(allocates) {
        program.functions = program.functions.values().map(|function| rewrite(program, function)).collect();
    }
    BackTranslation::unchanged(Fidelity::Exact)
}

fn require(out: &mut Builder, property: HeapProperty, failure: Failure) {
    let holds = out.compute(1, View::Boolean, Expression::Heap(property));
    Requirement::about(holds, Subject::Leak, &[]).assert(out, failure);
}

/// The blocks in which to look for lost blocks.
struct Looks {
    at_start: EntitySet<BlockId>,
    at_end: EntitySet<BlockId>,
    loop_heads: EntitySet<BlockId>,
}

impl Looks {
    fn of(program: &Program, function: &Function) -> Self {
        let flow = ControlFlow::of(function);
        let mut looks =
            Self { at_start: EntitySet::new(), at_end: EntitySet::new(), loop_heads: flow.loop_heads.clone() };
        looks.at_end.extend(function.blocks.keys().filter(|id| function.blocks[*id].terminator.ends_process()));
        // The loops of the library models all end.
        for cycle in cycles_of_blocks(function).into_iter().filter(|_| !program.is_runtime(function.location)) {
            let mut statements = cycle.iter().flat_map(|block| &function.blocks[*block].statements);
            if statements.any(|statement| may_lose_pointer(program, function, &statement.instruction)) {
                looks.at_start.extend(cycle.into_iter().filter(|block| flow.loop_heads.contains(*block)));
            } else {
                let before = cycle.iter().flat_map(|block| &flow.predecessors[*block]);
                looks.at_end.extend(before.copied().filter(|block| !cycle.contains(block)));
            }
        }
        looks
    }
}

fn may_lose_pointer(program: &Program, function: &Function, instruction: &Instruction) -> bool {
    let is_pointer =
        |it: &VariableId| function.variables[*it].view == View::Pointer && function.variables[*it].name.is_some();
    match instruction {
        Instruction::Assign { .. } | Instruction::Load { .. } | Instruction::Input { .. } => {
            instruction.targets().iter().any(is_pointer)
        }
        Instruction::Store { value, .. } => function.type_of(*value).width() >= program.pointer_width,
        Instruction::Assume(..) | Instruction::Assert(..) | Instruction::Note { .. } => false,
        _ => true,
    }
}

/// The source's variables that may hold pointers. While one is in scope it keeps its block, even if nothing reads it.
struct Roots(Vec<(VariableId, Location, Option<u32>)>);

impl Roots {
    fn of(function: &Function, pointer_width: u32) -> Self {
        let mut is_pointer: SecondaryMap<VariableId, bool> =
            function.variables.iter().map(|(id, variable)| (id, variable.view == View::Pointer)).collect();
        for instruction in function.instructions() {
            if let Instruction::Assign { target, value: Expression::Copy(value) | Expression::Cast { value, .. } } =
                instruction
            {
                is_pointer[*target] |= value.as_variable().is_some_and(|source| is_pointer[source]);
            }
        }
        let pointers = function.variables.iter().filter(|(id, it)| is_pointer[*id] && it.ty.width() >= pointer_width);
        let named = pointers.filter(|(_, it)| !it.may_be_stale).filter_map(|(id, it)| Some((id, it.name.as_ref()?)));
        Self(named.map(|(id, name)| (id, name.declared, name.scope_end)).collect())
    }

    fn hold(&self, out: &mut Builder, at: Location) {
        let is_in_scope = |(_, declared, end): &&(VariableId, Location, Option<u32>)| {
            at.line == 0 || declared.file != at.file || (declared.line..=end.unwrap_or(u32::MAX)).contains(&at.line)
        };
        let operands: Vec<_> = self.0.iter().filter(is_in_scope).map(|root| Operand::from(root.0)).collect();
        if !operands.is_empty() {
            out.emit(Instruction::Note { subject: Subject::Roots, operands });
        }
    }

    /// A variable must not hold what an earlier call left in it. Without a location, no trace shows this.
    fn clear_at_entry(&self, function: &mut Function) {
        let locals = self.0.iter().map(|root| root.0).filter(|root| !function.parameters.contains(root));
        let clear = |target: VariableId| {
            let value = Expression::Copy(Operand::constant(0, function.variables[target].ty.width()));
            Statement { instruction: Instruction::Assign { target, value }, location: Location::default() }
        };
        let statements: Vec<_> = locals.map(clear).collect();
        function.blocks[function.entry].statements.splice(0..0, statements);
    }
}
