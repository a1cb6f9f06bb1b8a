//! Finds the objects that are filled before anything reads them, as a new node of a list mostly is. They need no twin.
//!
//! It follows each path from the allocation, until all bytes that the program ever reads of such an object are written.

use std::collections::BTreeMap;

use cranelift_entity::EntitySet;
use ipsmp_ir::{
    AccessKind, BlockId, Callee, Comparison, Expression, Function, FunctionId, Instruction, Mark, ObjectProperty,
    Operand, Program, Subject, Terminator, VariableId,
};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::graphs::address_taken;
use crate::points_to::{ObjectId, Place, PointsTo};

/// One bit for each byte of an object.
type Bytes = u128;
pub const MOST_STEPS: usize = 2000;

pub struct Filling<'p> {
    program: &'p Program,
    facts: &'p PointsTo,
    read: FxHashMap<ObjectId, Bytes>,
    callers: FxHashMap<FunctionId, Vec<Place>>,
    is_taken: EntitySet<FunctionId>,
    /// The variables that some block reads before it assigns them.
    lasting: FxHashSet<(FunctionId, VariableId)>,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Known {
    /// Into the new object, at this offset.
    Pointer(i64),
    Bit(bool),
}

#[derive(Clone, PartialEq, Eq, Hash)]
struct Frame {
    next: Place,
    known: BTreeMap<VariableId, Known>,
}

#[derive(Clone, PartialEq, Eq, Hash)]
struct Path {
    frame: Frame,
    /// Those of the calls that it has entered, each at its call.
    outer: Vec<Frame>,
    written: Bytes,
    /// Pointers that are not known may lead to the object.
    has_escaped: bool,
}

/// Unwritten bytes may be read.
struct MayRead;

impl<'p> Filling<'p> {
    pub fn new(program: &'p Program, facts: &'p PointsTo, functions: &[FunctionId]) -> Self {
        let (read, callers, mut is_taken, lasting) = Default::default();
        EntitySet::extend(&mut is_taken, address_taken(program));
        let mut this = Self { program, facts, read, callers, is_taken, lasting };
        for (place, instruction) in Place::all(program).filter(|it| functions.binary_search(&it.0.function).is_ok()) {
            if let Instruction::Call { callee: Callee::Direct(callee), .. } = instruction {
                this.callers.entry(*callee).or_default().push(place);
            }
            for (address, size) in this.reads(place, instruction) {
                for (object, starts) in facts.targets(place.function, address) {
                    *this.read.entry(*object).or_default() |= range(starts.as_constant(), size).unwrap_or(Bytes::MAX);
                }
            }
        }
        for &id in functions {
            this.lasting.extend(lasting_variables(&program.functions[id]).into_iter().map(|variable| (id, variable)));
        }
        this
    }

    pub fn is_filled(&self, allocation: Place) -> bool {
        let object = self.facts.allocations[&allocation];
        let (Some(instruction), Some(all)) = (
            allocation.instruction(self.program),
            range(Some(0), self.facts.objects[object].sizes.and_then(|sizes| sizes.as_constant())),
        ) else {
            return false;
        };
        let needed = self.read.get(&object).map_or(0, |read| read & all);
        let known = BTreeMap::from([(instruction.targets()[0], Known::Pointer(0))]);
        let frame = Frame { next: Place { index: allocation.index + 1, ..allocation }, known };
        let mut waiting = vec![Path { frame, outer: Vec::new(), written: 0, has_escaped: false }];
        let mut seen = FxHashSet::default();
        for _ in 0..MOST_STEPS {
            let Some(path) = waiting.pop() else { return true };
            if path.written & needed == needed || path.frame.next.index == 0 && !seen.insert(path.clone()) {
                continue;
            }
            let next = match path.frame.next.instruction(self.program) {
                Some(instruction) => self.step(path, instruction, object).map(Vec::from_iter),
                None => self.leave_block(path, allocation),
            };
            let Ok(next) = next else { return false };
            waiting.extend(next);
        }
        false
    }

    /// Each with its size, if that is a constant.
    fn reads(&self, place: Place, instruction: &Instruction) -> Vec<(Operand, Option<i64>)> {
        self.accesses(place, instruction, AccessKind::Read)
    }

    fn accesses(&self, place: Place, instruction: &Instruction, kind: AccessKind) -> Vec<(Operand, Option<i64>)> {
        // The library's use says nothing of the contents.
        if let Instruction::Note { subject: Subject::Mark(Mark::Use(_)), .. } = instruction {
            return Vec::new();
        }
        let accesses = instruction.effects(self.program.integers).accesses().filter(|access| access.kind == kind);
        let constant = |size| self.facts.values(place.function, size).as_numbers()?.as_constant();
        accesses.map(|it| (it.address, it.size(&self.program.functions[place.function]).and_then(constant))).collect()
    }

    /// `None` once the object's life is over.
    fn step(&self, mut path: Path, instruction: &Instruction, object: ObjectId) -> Result<Option<Path>, MayRead> {
        let (place, frame) = (path.frame.next, &path.frame);
        for (address, size) in self.reads(place, instruction) {
            let is_safe = match frame.offset(address) {
                Some(start) => range(Some(start), size).is_some_and(|bytes| path.written & bytes == bytes),
                None => {
                    !path.has_escaped || self.facts.targets(place.function, address).iter().all(|it| it.0 != object)
                }
            };
            is_safe.then_some(()).ok_or(MayRead)?;
        }
        for (address, size) in self.accesses(place, instruction, AccessKind::Write) {
            path.written |= range(frame.offset(address), size).unwrap_or(0);
        }
        let mut uses_pointer = false;
        instruction.for_each_operand(|operand| uses_pointer |= frame.offset(operand).is_some());
        let mut result = None;
        match instruction {
            Instruction::Free(_) | Instruction::EndLifetime(_) if uses_pointer => return Ok(None),
            Instruction::Call { callee: Callee::Direct(callee), arguments, .. } if uses_pointer || path.has_escaped => {
                let (function, body) = (*callee, &self.program.functions[*callee]);
                let callee =
                    frame.passing(Place { function, block: body.entry, index: 0 }, arguments, &body.parameters);
                path.outer.push(std::mem::replace(&mut path.frame, callee));
                return Ok(Some(path));
            }
            Instruction::Call { .. } | Instruction::Thread { .. } if uses_pointer || path.has_escaped => {
                return Err(MayRead);
            }
            Instruction::Assign { value, .. } => {
                result = frame.evaluate(value);
                path.has_escaped |= uses_pointer && result.is_none() && may_give_pointer(value);
            }
            Instruction::Store { value, .. } => path.has_escaped |= frame.offset(*value).is_some(),
            _ => {}
        }
        path.frame.assign(instruction.targets(), |_| result);
        Ok(Some(path))
    }

    fn leave_block(&self, mut path: Path, allocation: Place) -> Result<Vec<Path>, MayRead> {
        let place = path.frame.next;
        let successors: Vec<BlockId> = match &self.program.functions[place.function].blocks[place.block].terminator {
            Terminator::Return(values) => return self.leave_function(path, values, allocation),
            Terminator::Branch { condition, then, otherwise }
                if let Some(Known::Bit(holds)) = path.frame.get(*condition) =>
            {
                vec![if holds { *then } else { *otherwise }]
            }
            other => other.successors(),
        };
        path.frame.known.retain(|variable, _| self.lasting.contains(&(place.function, *variable)));
        let at = |block| Path {
            frame: Frame { next: Place { block, index: 0, ..place }, ..path.frame.clone() },
            ..path.clone()
        };
        Ok(successors.into_iter().map(at).collect())
    }

    fn leave_function(&self, mut path: Path, values: &[Operand], allocation: Place) -> Result<Vec<Path>, MayRead> {
        let function = path.frame.next.function;
        let is_on_stack = self.facts.storage(self.program, self.facts.allocations[&allocation]).is_on_stack();
        let is_kept = path.has_escaped || values.iter().any(|value| path.frame.offset(*value).is_some());
        let callers = match path.outer.pop() {
            Some(caller) => vec![caller],
            None if is_on_stack || !is_kept => Vec::new(),
            None if self.is_taken.contains(function) => return Err(MayRead),
            None => {
                let calls = self.callers.get(&function).into_iter().flatten();
                calls.map(|call| Frame { next: *call, known: BTreeMap::new() }).collect()
            }
        };
        let resumed = |mut frame: Frame| {
            let results = frame.next.instruction(self.program).map_or(&[][..], Instruction::targets);
            frame.assign(results, |index| path.frame.get(values[index]));
            Path { frame, ..path.clone() }
        };
        Ok(callers.into_iter().map(resumed).collect())
    }
}

impl Frame {
    fn get(&self, operand: Operand) -> Option<Known> {
        self.known.get(&operand.as_variable()?).copied()
    }

    fn offset(&self, operand: Operand) -> Option<i64> {
        if let Known::Pointer(offset) = self.get(operand)? { Some(offset) } else { None }
    }

    fn evaluate(&self, expression: &Expression) -> Option<Known> {
        match *expression {
            Expression::Copy(value) => self.get(value),
            Expression::Offset { base, bytes, ref indices } if indices.is_empty() => {
                self.offset(base)?.checked_add(bytes).map(Known::Pointer)
            }
            Expression::Compare { comparison, left, right: Operand::Constant(null) }
                if comparison.is_equality() && null.value == 0 =>
            {
                self.offset(left).map(|_| Known::Bit(comparison == Comparison::NotEqual))
            }
            _ => None,
        }
    }

    /// Finishes a statement.
    fn assign(&mut self, targets: &[VariableId], value: impl Fn(usize) -> Option<Known>) {
        for (index, target) in targets.iter().enumerate() {
            match value(index) {
                Some(known) => self.known.insert(*target, known),
                None => self.known.remove(target),
            };
        }
        self.next.index += 1;
    }

    fn passing(&self, next: Place, arguments: &[Operand], parameters: &[VariableId]) -> Self {
        let passed = parameters.iter().zip(arguments).filter_map(|(parameter, it)| Some((*parameter, self.get(*it)?)));
        Self { next, known: passed.collect() }
    }
}

fn may_give_pointer(expression: &Expression) -> bool {
    match expression {
        Expression::Object(property, _) => *property == ObjectProperty::Exposed,
        Expression::Allows { .. } | Expression::SameObject(..) | Expression::Compare { .. } => false,
        _ => true,
    }
}

/// `None` unless it is known, and among the bytes that have bits.
fn range(start: Option<i64>, size: Option<i64>) -> Option<Bytes> {
    let (start, size) = (u32::try_from(start?).ok()?, u32::try_from(size?).ok()?);
    (size > 0 && start.checked_add(size)? <= Bytes::BITS).then(|| Bytes::MAX >> (Bytes::BITS - size) << start)
}

pub fn lasting_variables(function: &Function) -> FxHashSet<VariableId> {
    let mut lasting = FxHashSet::default();
    for block in function.blocks.values() {
        let mut assigned = FxHashSet::default();
        for statement in &block.statements {
            statement
                .instruction
                .for_each_operand(|it| lasting.extend(it.as_variable().filter(|it| !assigned.contains(it))));
            assigned.extend(statement.instruction.targets().iter().copied());
        }
        block.terminator.for_each_operand(|it| lasting.extend(it.as_variable().filter(|it| !assigned.contains(it))));
    }
    lasting
}
