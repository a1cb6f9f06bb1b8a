//! The ranges of memory that the clauses of one checker or stand-in describe.
//!
//! A fresh range is assumed to be in an object of its own, so it is asserted to be apart from all else that the function
//! can name. A range that is only valid may be assumed to lie in any of that.

use ipsmp_ir::BinaryOperator::Add;
use ipsmp_ir::{
    BlockId, Comparison, ContractStep, Expression, Failure, Function, FunctionId, Global, GlobalId, Grounds, Hazard,
    InputKind, InputSite, Instruction, Keeper, Mark, ObjectProperty, Operand, Program, Scalar, Subject, Usage,
    VariableId, View,
};

use super::instances::{Instance, Reading, Role};
use crate::builder::Builder;
use crate::ghost::Ghost;
use crate::graphs::blocks_on_cycles;

/// A statement, by its function, its block and its index.
type Site = (FunctionId, BlockId, usize);

/// What one site has described.
#[derive(Clone, Copy)]
struct Slot {
    site: Site,
    start: Cell,
    size: Cell,
    /// The site may run again and again. The slot then holds any one of its ranges, and each is tried by some execution.
    is_repeated: bool,
}

/// Only a global can be shared with helpers, but a variable costs less.
#[derive(Clone, Copy)]
enum Cell {
    Local(VariableId),
    Shared(Ghost),
}

pub(super) struct Ranges<'a> {
    instance: &'a Instance,
    slots: Vec<Slot>,
    /// The function's own pointers, which a result may be made of.
    parameters: Vec<VariableId>,
    /// Whether two fresh ranges may not even share an object.
    parts_objects: bool,
    failure: Failure,
    width: u32,
}

impl<'a> Ranges<'a> {
    pub fn of(program: &mut Program, instance: &'a Instance, helpers: &[FunctionId], failure: Failure) -> Self {
        let (mut sites, width) = (Vec::new(), program.pointer_width);
        for &id in helpers.iter().chain([&instance.function]) {
            let (function, in_loops) = (&program.functions[id], blocks_on_cycles(&program.functions[id]));
            for (block_id, block) in &function.blocks {
                let described = (0..block.statements.len()).filter(|it| describes(&block.statements[*it].instruction));
                sites.extend(
                    described
                        .map(|index| ((id, block_id, index), id != instance.function || in_loops.contains(block_id))),
                );
            }
        }
        let mut cell = |view| match helpers {
            [] => Cell::Local(
                program.functions[instance.function]
                    .variables
                    .push(ipsmp_ir::Variable::temporary(ipsmp_ir::Type::Bits(width), view)),
            ),
            _ => Cell::Shared(Ghost::new(program, Scalar::new(width, view))),
        };
        let slot =
            |(site, is_repeated)| Slot { site, start: cell(View::Pointer), size: cell(View::Signed), is_repeated };
        let slots = sites.into_iter().map(slot).collect();
        let statement: &Function = &program.functions[instance.function];
        let frees = statement.instructions().any(|it| it.contract_step() == Some(ContractStep::Target(Usage::Free)));
        let parameters =
            statement.parameters.iter().copied().filter(|it| statement.variables[*it].view == View::Pointer);
        let parts_objects = instance.contract.parts_objects || frees && !instance.contract.has_freshness_of_cbmc;
        Self { instance, slots, parameters: parameters.collect(), parts_objects, failure, width }
    }

    pub fn clear(&self, out: &mut Builder) {
        for cell in self.slots.iter().flat_map(|slot| [slot.start, slot.size]) {
            cell.store(out, Operand::constant(0, self.width));
        }
    }

    pub fn rewrite(
        &mut self,
        out: &mut Builder,
        program: &mut Program,
        site: Site,
        reading: Reading,
        instruction: &Instruction,
    ) {
        let (Instruction::Note { operands, .. }, Some(step)) = (instruction, instruction.contract_step()) else {
            return out.emit(instruction.clone());
        };
        let place = || operands[0].as_variable().expect("a place is a variable");
        let (is_described, start, size) = match (step, &operands[..]) {
            (ContractStep::MadeFresh, &[start, size]) => {
                if reading.is_after_call {
                    let offset = offset_of(out, start);
                    let is_whole = out.is_zero(offset);
                    out.emit(Instruction::Assume(is_whole, Grounds::Stated));
                }
                (Operand::boolean(true), start, size)
            }
            (ContractStep::MadeValid(usage), &[start, size, alignment]) => {
                self.may_alias(out, program, site.0, (place(), size, alignment), usage);
                (Operand::boolean(true), start, size)
            }
            (ContractStep::IsFresh, &[holds, start, size]) => {
                let is_fresh = self.is_fresh(out, program, (holds, start, size), reading);
                out.copy(place(), is_fresh);
                (holds, start, size)
            }
            (ContractStep::IsValid, &[holds, start, size]) if !reading.is_assumed => (holds, start, size),
            (ContractStep::IsValid | ContractStep::Helper | ContractStep::Guess, _) => return,
            _ => return out.emit(instruction.clone()),
        };
        let slot = *self.slots.iter().find(|slot| slot.site == site).expect("each has one");
        let is_chosen = if slot.is_repeated { self.choose(out, program, 1) } else { Operand::boolean(true) };
        let is_kept = out.and(is_described, is_chosen);
        for (cell, value) in [(slot.start, start), (slot.size, size)] {
            let before = cell.load(out);
            let after = out.choose(is_kept, value, before);
            cell.store(out, after);
        }
    }

    fn is_fresh(
        &self,
        out: &mut Builder,
        program: &Program,
        range: (Operand, Operand, Operand),
        reading: Reading,
    ) -> Operand {
        let ((is_valid, start, size), is_lenient) = (range, self.instance.contract.has_freshness_of_cbmc);
        let mut holds = is_valid;
        for slot in &self.slots {
            let other = (slot.start.load(out), slot.size.load(out));
            let mut meets = same_object(out, start, other.0);
            if !self.parts_objects && !reading.is_after_call {
                let overlaps = overlap(out, (start, size), other);
                meets = out.and(meets, overlaps);
            }
            if slot.is_repeated {
                // Other executions do not see this range, so a disjunction could hide the fault.
                let fails = out.and(is_valid, meets);
                let is_apart = out.is_zero(fails);
                out.emit(Instruction::Assert(is_apart, self.failure));
            }
            holds = out.choose(meets, Operand::boolean(false), holds);
        }
        if reading.is_after_call && !is_lenient {
            let is_block =
                out.compute(1, View::Boolean, Expression::Allows { usage: Usage::Free, pointer: start, size });
            holds = out.and(holds, is_block);
        } else if !is_lenient {
            for global in self.globals(program, Usage::Read).filter(|it| has_identity(&program.globals[*it])) {
                let address = out.address_of(global, self.width);
                let is_named = same_object(out, start, address);
                holds = out.choose(is_named, Operand::boolean(false), holds);
            }
        }
        holds
    }

    /// Lets the place point anywhere into an older object, if the range fits there.
    fn may_alias(
        &self,
        out: &mut Builder,
        program: &mut Program,
        function: FunctionId,
        range: (VariableId, Operand, Operand),
        usage: Usage,
    ) {
        let (place, size, alignment) = range;
        let mut others = Vec::from_iter(self.slots.iter().map(|slot| slot.start.load(out)));
        // What a checker only reads can hold anything anyway.
        let matters = |id: &GlobalId| self.instance.role == Role::StandIn || has_identity(&program.globals[*id]);
        others.extend(
            Vec::from_iter(self.globals(program, usage).filter(matters))
                .into_iter()
                .map(|it| out.address_of(it, self.width)),
        );
        if self.instance.role == Role::StandIn && function == self.instance.function {
            others.extend(self.parameters.iter().map(|parameter| Operand::from(*parameter)));
        }
        let stride = alignment.as_constant().map_or(1, |it| it.value as i64);
        for other in others {
            let (is_chosen, is_number) =
                (self.choose(out, program, 1), same_object(out, other, Operand::constant(0, self.width)));
            let is_taken = out.choose(is_number, Operand::boolean(false), is_chosen);
            out.when(is_taken, |out| {
                let (steps, offset) = (self.choose(out, program, self.width), offset_of(out, other));
                let indices = vec![(offset, -1), (steps, stride)];
                let pointer =
                    out.compute(self.width, View::Pointer, Expression::Offset { base: other, bytes: 0, indices });
                let fits = out.compute(1, View::Boolean, Expression::Allows { usage, pointer, size });
                out.emit(Instruction::Assume(fits, Grounds::Stated));
                out.copy(place, pointer);
                if self.instance.role == Role::StandIn && program.specification.covers(Hazard::Uninitialised) {
                    out.emit(Instruction::Note { subject: Subject::Mark(Mark::Written), operands: vec![pointer] });
                }
            });
        }
    }

    /// Those that the function can name, and use in this way.
    fn globals(&self, program: &Program, usage: Usage) -> impl Iterator<Item = GlobalId> {
        self.instance.globals.iter().copied().filter(move |id| {
            let global = &program.globals[*id];
            global.keeper != Keeper::Nobody && (usage == Usage::Read || !global.is_constant)
        })
    }

    fn choose(&self, out: &mut Builder, program: &mut Program, width: u32) -> Operand {
        let kind = InputKind::Library { function: Function::START.to_owned() };
        out.input(
            program.inputs.push(InputSite::new(kind, out.location)),
            width,
            if width == 1 { View::Boolean } else { View::Signed },
        )
    }
}

impl Cell {
    fn load(self, out: &mut Builder) -> Operand {
        match self {
            Self::Local(variable) => variable.into(),
            Self::Shared(ghost) => ghost.load(out),
        }
    }

    fn store(self, out: &mut Builder, value: Operand) {
        match self {
            Self::Local(variable) => out.copy(variable, value),
            Self::Shared(ghost) => ghost.store(out, value),
        }
    }
}

fn describes(instruction: &Instruction) -> bool {
    use ContractStep::*;
    matches!(instruction.contract_step(), Some(MadeFresh | MadeValid(_) | IsFresh | IsValid))
}

/// Whether a function may change it, or compare a pointer with its address.
fn has_identity(global: &Global) -> bool {
    !global.is_constant || global.keeper != Keeper::Library && global.source.name.is_some()
}

pub(super) fn same_object(out: &mut Builder, one: Operand, other: Operand) -> Operand {
    out.compute(1, View::Boolean, Expression::SameObject(one, other))
}

pub(super) fn offset_of(out: &mut Builder, pointer: Operand) -> Operand {
    out.compute(out.width(pointer), View::Signed, Expression::Object(ObjectProperty::Offset, pointer))
}

/// Of two ranges inside one object. An empty one counts as a byte, since the function takes its start for unique.
fn overlap(out: &mut Builder, one: (Operand, Operand), other: (Operand, Operand)) -> Operand {
    let mut holds = Operand::boolean(true);
    for ((start, size), (later, _)) in [(one, other), (other, one)] {
        let [start, later] = [start, later].map(|pointer| offset_of(out, pointer));
        let end = out.binary(Add, start, size);
        let ways = [out.compare(Comparison::SignedLess, later, end), out.compare(Comparison::Equal, later, start)];
        let reaches = out.or(ways[0], ways[1]);
        holds = out.and(holds, reaches);
    }
    holds
}
