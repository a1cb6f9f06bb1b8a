//! Checks that a function writes and frees only what its contract lists, and what it has made itself.
//!
//! One arbitrary byte of the objects that exist before the call is watched. So no list of ranges is needed.

use std::collections::BTreeSet;

use ipsmp_ir::BinaryOperator::Subtract;
use ipsmp_ir::{
    AccessKind, Callee, Clause, Comparison, Expression, Failure, FrameStep, Function, FunctionId, GlobalId, InputId,
    InputKind, InputSite, Instruction, IntegerModel, Keeper, ObjectProperty, Operand, Program, Scalar, Storage,
    Subject, Symbol, Terminator, Usage, View,
};

use crate::builder::Builder;
use crate::graphs::callee_of;

/// The variables that the check adds.
#[derive(Clone, Copy)]
enum Ghost {
    Object,
    Offset,
    ForbidsWrite,
    ForbidsFree,
    HasBegun,
}

struct Frames {
    ghosts: [GlobalId; 5],
    /// The globals that a contract must list.
    listed: Vec<GlobalId>,
    choice: InputId,
    offset: InputId,
    width: u32,
    assigns: Failure,
}

pub(super) fn check_frames(program: &mut Program) {
    let begins = |it: &Instruction| matches!(it, Instruction::Note { subject: Subject::Frame(FrameStep::Begin), .. });
    let is_checker = |function: &Function| function.instructions().any(begins);
    choose_statics(program);
    if !program.functions.values().any(is_checker) {
        return;
    }
    let (frames, outer) = (Frames::declare(program), running_outside(program, &is_checker));
    for id in program.functions.keys() {
        let function = &program.functions[id];
        let (mut out, is_checker) = (Builder::rewriting(function, program.integers), is_checker(function));
        for (block_id, block) in &function.blocks {
            out.block = block_id;
            for statement in &block.statements {
                out.location = statement.location;
                match statement.instruction {
                    Instruction::Note { subject: Subject::Frame(step), ref operands } => {
                        frames.step(&mut out, step, operands)
                    }
                    // The locals of a checker are the contract's, or take the result.
                    Instruction::Allocate { target, storage, .. }
                        if outer.contains(&id) && !(is_checker && storage == Storage::Stack) =>
                    {
                        out.emit(statement.instruction.clone());
                        frames.may_watch(&mut out, target.into());
                    }
                    ref other => {
                        if !is_checker && &*function.name != Function::START {
                            frames.guard(&mut out, other);
                        }
                        out.emit(other.clone());
                    }
                }
            }
            out.location = block.location;
            out.end(block.terminator.clone(), block_id);
        }
        program.functions[id] = out.function;
    }
}

/// Gives any values to the program's variables of static storage, where a start asks for that.
fn choose_statics(program: &mut Program) {
    let asks = |it: &Instruction| matches!(it, Instruction::Note { subject: Subject::Frame(FrameStep::Statics), .. });
    let starts = Vec::from_iter(program.functions.keys().filter(|id| program.functions[*id].instructions().any(asks)));
    let mut statics = Vec::new();
    for (id, global) in program.globals.iter().filter(|(_, global)| !global.is_constant && !starts.is_empty()) {
        if let Keeper::Program | Keeper::Implied = global.keeper {
            // A compound literal has no name.
            let (name, declared) =
                global.source.name.as_ref().map_or(("a literal", Default::default()), |it| (&*it.text, it.declared));
            let kind = InputKind::ExternalGlobal { name: name.trim_start_matches("__ipsmp_").to_owned() };
            statics.push((id, program.inputs.push(InputSite::new(kind, declared))));
        }
    }
    for id in starts {
        program.functions[id] =
            Builder::map_statements(&program.functions[id], program.integers, |out, _, instruction| {
                for &(global, site) in statics.iter().filter(|_| asks(instruction)) {
                    let address = out.address_of(global, program.pointer_width);
                    out.emit(Instruction::HavocMemory { address, site });
                }
                if !asks(instruction) {
                    out.emit(instruction.clone());
                }
            });
    }
}

/// The functions that may run before a checked function is called. The helpers of its clauses are among them.
fn running_outside(program: &Program, is_checker: &dyn Fn(&Function) -> bool) -> BTreeSet<FunctionId> {
    let ends = |it: &Instruction| matches!(it, Instruction::Note { subject: Subject::Frame(FrameStep::End), .. });
    let (mut found, mut pending) = (BTreeSet::new(), vec![program.entry]);
    while let Some(id) = pending.pop() {
        let function = &program.functions[id];
        if found.insert(id) {
            if function.instructions().any(|it| matches!(it, Instruction::Call { callee: Callee::Indirect(_), .. })) {
                return program.functions.keys().collect();
            }
            // The body's call is the last before the end of the frame.
            let runs_body = |block: &&ipsmp_ir::Block| {
                is_checker(function) && block.statements.iter().any(|it| ends(&it.instruction))
            };
            let statements =
                function.blocks.values().filter(|block| !runs_body(block)).flat_map(|block| &block.statements);
            pending.extend(statements.filter_map(|it| callee_of(&it.instruction)));
        }
    }
    found
}

impl Frames {
    fn declare(program: &mut Program) -> Self {
        let is_listed =
            |id: &GlobalId| program.globals[*id].keeper == Keeper::Program && !program.globals[*id].is_constant;
        let (width, kind) = (program.pointer_width, InputKind::Library { function: Function::START.to_owned() });
        Self {
            listed: program.globals.keys().filter(is_listed).collect(),
            ghosts: [(); 5].map(|()| crate::ghost::Ghost::new(program, Scalar::new(width, View::Signed)).global),
            choice: program.inputs.push(InputSite::new(kind.clone(), Default::default())),
            offset: program.inputs.push(InputSite::new(kind, Default::default())),
            width,
            assigns: Clause::Assigns.failure_in(&mut program.specification),
        }
    }

    fn step(&self, out: &mut Builder, step: FrameStep, operands: &[Operand]) {
        let [no, yes] = [0, 1].map(|value| Operand::constant(value, self.width));
        match (step, operands) {
            (FrameStep::Begin, _) => {
                for &global in &self.listed {
                    let address = self.address(out, global);
                    self.may_watch(out, address);
                }
                let has_begun = self.is_set(out, Ghost::HasBegun);
                let first_time = out.branch(has_begun);
                out.end(
                    Terminator::Unsupported("a second call of the function whose contract is checked".into()),
                    first_time,
                );
                let offset = self.choose(out, self.offset, View::Signed);
                self.set(out, Ghost::Offset, offset);
                [Ghost::HasBegun, Ghost::ForbidsWrite, Ghost::ForbidsFree]
                    .into_iter()
                    .for_each(|ghost| self.set(out, ghost, yes));
            }
            (FrameStep::Permit(usage), &[pointer, size]) => {
                let (ghost, is_hit) = self.hit(out, usage, pointer, Some(size));
                let before = self.get(out, ghost);
                let after = out.choose(is_hit, no, before);
                self.set(out, ghost, after);
            }
            _ => [Ghost::ForbidsWrite, Ghost::ForbidsFree].into_iter().for_each(|ghost| self.set(out, ghost, no)),
        }
    }

    fn may_watch(&self, out: &mut Builder, object: Operand) {
        let (is_chosen, has_begun) = (self.choose(out, self.choice, View::Boolean), self.is_set(out, Ghost::HasBegun));
        let (is_taken, before) =
            (out.choose(has_begun, Operand::boolean(false), is_chosen), self.get(out, Ghost::Object));
        let after = out.choose(is_taken, object, before);
        self.set(out, Ghost::Object, after);
    }

    fn guard(&self, out: &mut Builder, instruction: &Instruction) {
        // Of two accesses, the first is the write.
        let (usage, pointer, size) = match instruction.effects(IntegerModel::Machine).accesses().next() {
            _ if matches!(instruction, Instruction::EndLifetime(_) | Instruction::Note { .. }) => return,
            Some(access) if access.kind != AccessKind::Read => {
                (access.usage().unwrap_or(Usage::Write), access.address, access.size(&out.function))
            }
            _ => return,
        };
        let (ghost, is_hit) = self.hit(out, usage, pointer, size);
        let is_forbidden = self.is_set(out, ghost);
        let fails = out.and(is_forbidden, is_hit);
        let holds = out.is_zero(fails);
        out.emit(Instruction::Assert(holds, self.assigns));
        out.emit(Instruction::Note {
            subject: Subject::OutsideFrame(usage),
            operands: [pointer].into_iter().chain(size).collect(),
        });
    }

    /// Whether a range, or else all of its object, has the watched byte. With the variable that forbids this use of that.
    fn hit(&self, out: &mut Builder, usage: Usage, pointer: Operand, size: Option<Operand>) -> (Ghost, Operand) {
        let (object, null) = (self.get(out, Ghost::Object), Operand::constant(0, self.width));
        let [is_same, is_number] =
            [pointer, null].map(|other| out.compute(1, View::Boolean, Expression::SameObject(object, other)));
        let is_inside = out.choose(is_number, Operand::boolean(false), is_same);
        let ghost = if usage == Usage::Free { Ghost::ForbidsFree } else { Ghost::ForbidsWrite };
        let Some(size) = size.filter(|_| usage != Usage::Free) else { return (ghost, is_inside) };
        let (start, offset) = (
            out.compute(self.width, View::Signed, Expression::Object(ObjectProperty::Offset, pointer)),
            self.get(out, Ghost::Offset),
        );
        let distance = out.binary(Subtract, offset, start);
        let is_within = out.compare(Comparison::UnsignedLess, distance, size);
        (ghost, out.and(is_inside, is_within))
    }

    fn choose(&self, out: &mut Builder, site: InputId, view: View) -> Operand {
        let target = out.temporary(if view == View::Boolean { 1 } else { self.width }, view);
        out.emit(Instruction::Input { target, site });
        target.into()
    }

    fn address(&self, out: &mut Builder, global: GlobalId) -> Operand {
        out.compute(self.width, View::Pointer, Expression::Address(Symbol::Global(global)))
    }

    fn get(&self, out: &mut Builder, ghost: Ghost) -> Operand {
        let view = if let Ghost::Object = ghost { View::Pointer } else { View::Signed };
        let (target, address) = (out.temporary(self.width, view), self.address(out, self.ghosts[ghost as usize]));
        out.emit(Instruction::Load { target, address });
        target.into()
    }

    fn is_set(&self, out: &mut Builder, ghost: Ghost) -> Operand {
        let value = self.get(out, ghost);
        out.is_not_zero(value)
    }

    fn set(&self, out: &mut Builder, ghost: Ghost, value: Operand) {
        let address = self.address(out, self.ghosts[ghost as usize]);
        out.emit(Instruction::Store { address, value });
    }
}
