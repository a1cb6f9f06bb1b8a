//! Checks that a loop writes only what its `assigns` lists, and what it has made itself. No proof rests on that.
//!
//! The functions that the loop calls are copied for it, so each write knows its loop without a flag that a proof by
//! induction would forget.

use cranelift_entity::EntitySet;
use ipsmp_ir::BinaryOperator::Subtract;
use ipsmp_ir::{
    AccessKind, BlockId, Callee, Clause, Comparison, ContractStep, Expression, Failure, Function, FunctionId,
    Instruction, Keeper, Location, Operand, Program, Scalar, Storage, Subject, Symbol, Usage, VariableId, View,
};
use rustc_hash::{FxHashMap, FxHashSet};

use super::ranges::{offset_of, same_object};
use crate::builder::Builder;
use crate::ghost::Ghost;
use crate::graphs::{CallGraph, blocks_after_without, callee_of};

pub(super) fn check_frames(program: &mut Program) {
    let has_frames = |function: &Function| frames_of(function).next().is_some();
    if !program.functions.values().any(has_frames) {
        return;
    }
    // The callees come first, so that their copies have no frames left.
    let order = CallGraph::of(program).post_order.into_iter().chain(program.functions.keys());
    for id in Vec::from_iter(order) {
        while let Some(frame) = { frames_of(&program.functions[id]).next() } {
            Frame::new(program, id, frame).check(program, id);
        }
    }
}

fn frames_of(function: &Function) -> impl Iterator<Item = u32> {
    use ContractStep::*;
    function.instructions().filter_map(|instruction| match instruction.contract_step()? {
        BeforeLoop(frame) | LoopTarget(frame) | InLoop(frame) => Some(frame),
        _ => None,
    })
}

struct Frame {
    number: u32,
    /// Of the loop's keyword.
    location: Location,
    blocks: EntitySet<BlockId>,
    /// Those that it may not assign.
    variables: FxHashSet<VariableId>,
    /// The start and the size of each target in memory.
    targets: Vec<[Ghost; 2]>,
    /// The latest object from each place in the loop that makes one.
    made: FxHashMap<(FunctionId, VariableId), Ghost>,
    /// The callees that write to memory or make some, each with its copy.
    copies: FxHashMap<FunctionId, FunctionId>,
    failure: Failure,
}

impl Frame {
    fn new(program: &mut Program, id: FunctionId, number: u32) -> Self {
        let (function, failure) =
            (program.functions[id].clone(), Clause::LoopAssigns.failure_in(&mut program.specification));
        let noted = |step| {
            let statements =
                function.blocks.iter().flat_map(|(id, block)| block.statements.iter().map(move |it| (id, it)));
            statements.filter(move |(_, it)| it.instruction.contract_step() == Some(step))
        };
        let (mut blocks, mut location, mut variables) = (EntitySet::new(), Location::default(), FxHashSet::default());
        if let Some(((before, note), (head, _))) =
            noted(ContractStep::BeforeLoop(number)).zip(noted(ContractStep::InLoop(number))).next()
        {
            let leads_back = |block: &BlockId| {
                let successors = function.blocks[*block].terminator.successors();
                successors.into_iter().any(|next| blocks_after_without(&function, next, before).contains(head))
            };
            blocks.extend(blocks_after_without(&function, head, before).iter().filter(leads_back));
            location = note.location;
            variables = outer_variables(&function, location, before);
        }
        let (mut targets, width) = (Vec::new(), program.pointer_width);
        for (_, note) in noted(ContractStep::LoopTarget(number)) {
            match &note.instruction {
                Instruction::Note { operands, .. } if let [Operand::Variable(variable)] = operands[..] => {
                    _ = variables.remove(&variable)
                }
                _ => targets
                    .push([View::Pointer, View::Signed].map(|view| Ghost::new(program, Scalar::new(width, view)))),
            }
        }
        Self {
            number,
            location,
            blocks,
            variables,
            targets,
            made: FxHashMap::default(),
            copies: FxHashMap::default(),
            failure,
        }
    }

    fn check(mut self, program: &mut Program, id: FunctionId) {
        let function = program.functions[id].clone();
        let in_loop =
            || self.blocks.iter().flat_map(|block| &function.blocks[block].statements).map(|it| &it.instruction);
        let callees = writers(program, in_loop().filter_map(callee_of).collect());
        let mut sites = Vec::from_iter(
            callees
                .iter()
                .flat_map(|it| allocations(program.functions[*it].instructions()).map(|target| (*it, target))),
        );
        let is_inner = |it: &&Instruction| {
            matches!(it, Instruction::Allocate { storage: Storage::Stack, source, .. }
            if source.name.as_ref().is_none_or(|name| name.declared.line >= self.location.line))
        };
        sites.extend(allocations(in_loop().chain(function.instructions().filter(is_inner))).map(|target| (id, target)));
        for site in sites {
            self.made.insert(site, Ghost::new(program, Scalar::new(program.pointer_width, View::Pointer)));
        }
        for &callee in callees.iter().filter(|callee| **callee != id) {
            self.copies.insert(callee, program.functions.push(program.functions[callee].clone()));
        }
        for (&original, &copy) in &self.copies {
            let callee = &program.functions[original];
            let roots = Roots::of(callee);
            program.functions[copy] = Builder::map_statements(callee, program.integers, |out, _, instruction| {
                self.guard(out, program, (original, &roots), instruction);
            });
        }
        let (roots, mut targets) = (Roots::of(&function), self.targets.iter());
        program.functions[id] = Builder::map_statements(&function, program.integers, |out, (block, _), instruction| {
            match (instruction, instruction.contract_step()) {
                (_, Some(ContractStep::BeforeLoop(number))) if number == self.number => {
                    for [_, size] in &self.targets {
                        size.store(out, Operand::constant(0, program.pointer_width));
                    }
                }
                (Instruction::Note { operands, .. }, Some(ContractStep::LoopTarget(number)))
                    if number == self.number =>
                {
                    if let [start, size] = operands[..] {
                        let ghosts = targets.next().expect("each has its ghosts");
                        ghosts[0].store(out, start);
                        ghosts[1].store(out, size);
                    }
                }
                (_, Some(ContractStep::InLoop(number))) if number == self.number => {}
                _ if self.blocks.contains(block) => {
                    if instruction.targets().iter().any(|target| self.variables.contains(target)) {
                        out.emit(Instruction::Assert(Operand::boolean(false), self.failure));
                    }
                    self.guard(out, program, (id, &roots), instruction);
                }
                _ => self.emit(out, id, instruction.clone()),
            }
        });
    }

    fn guard(
        &self,
        out: &mut Builder,
        program: &Program,
        (function, roots): (FunctionId, &Roots),
        instruction: &Instruction,
    ) {
        let is_free = |pointer: Operand| match roots.of_pointer(pointer) {
            Some(Root::Made(target)) => self.made.contains_key(&(function, target)),
            Some(Root::Global(global)) => program.globals[global].keeper != Keeper::Program,
            None => false,
        };
        if let Some((pointer, size)) = written(instruction, &out.function).filter(|it| !is_free(it.0)) {
            let mut holds = out.is_zero(size);
            for target in &self.targets {
                let is_inside = is_inside(out, (pointer, size), target.map(|ghost| ghost));
                holds = out.or(holds, is_inside);
            }
            let mut made = Vec::from_iter(self.made.values().filter(|_| roots.of_pointer(pointer).is_none()));
            made.sort_by_key(|ghost| ghost.global);
            for ghost in made {
                let object = ghost.load(out);
                let is_own = same_object(out, pointer, object);
                holds = out.or(holds, is_own);
            }
            // The check of the access says more of a plain number.
            let is_number = same_object(out, pointer, out.constant_like(0, pointer));
            let holds = out.or(holds, is_number);
            out.emit(Instruction::Assert(holds, self.failure));
            out.emit(Instruction::Note { subject: Subject::OutsideFrame(Usage::Write), operands: vec![pointer, size] });
        }
        let mut instruction = instruction.clone();
        if let Instruction::Call { callee: Callee::Direct(callee), .. } = &mut instruction {
            *callee = self.copies.get(callee).copied().unwrap_or(*callee);
        }
        self.emit(out, function, instruction);
    }

    fn emit(&self, out: &mut Builder, function: FunctionId, instruction: Instruction) {
        let made = allocations([&instruction].into_iter()).next();
        out.emit(instruction);
        if let Some((target, ghost)) = made.and_then(|target| Some((target, self.made.get(&(function, target))?))) {
            ghost.store(out, target.into());
        }
    }
}

fn is_inside(out: &mut Builder, (pointer, size): (Operand, Operand), target: [Ghost; 2]) -> Operand {
    let [start, length] = target.map(|ghost| ghost.load(out));
    let [from, first] = [pointer, start].map(|it| offset_of(out, it));
    let (distance, room) = (out.binary(Subtract, from, first), out.binary(Subtract, length, size));
    let conditions = [
        out.compare(Comparison::SignedLessOrEqual, first, from),
        out.compare(Comparison::SignedLessOrEqual, distance, room),
    ];
    conditions.into_iter().fold(same_object(out, pointer, start), |all, condition| out.and(all, condition))
}

/// The source's variables that exist before the loop. Those on its own line do if its first clause assigns them.
fn outer_variables(function: &Function, keyword: Location, before: BlockId) -> FxHashSet<VariableId> {
    let earlier = function
        .blocks
        .iter()
        .filter(|(id, _)| *id == before || !blocks_after_without(function, function.entry, *id).contains(before));
    let instructions = earlier.flat_map(|(_, block)| &block.statements).map(|it| &it.instruction);
    let assigned: FxHashSet<_> =
        instructions.filter(|it| !matches!(it, Instruction::Input { .. })).flat_map(Instruction::targets).collect();
    let named = function.variables.iter().filter_map(|(id, variable)| Some((id, variable.name.as_ref()?)));
    named.filter(|(id, name)| name.declared.line < keyword.line || assigned.contains(id)).map(|it| it.0).collect()
}

/// Those among these functions and their callees that lead to a write or to a new object.
fn writers(program: &Program, mut pending: Vec<FunctionId>) -> Vec<FunctionId> {
    let mut reached = EntitySet::new();
    while let Some(id) = pending.pop() {
        if reached.insert(id) {
            pending.extend(program.functions[id].instructions().filter_map(callee_of));
        }
    }
    let (mut found, mut has_grown) = (EntitySet::new(), true);
    while std::mem::take(&mut has_grown) {
        for id in reached.iter() {
            let (function, roots) = (&program.functions[id], Roots::of(&program.functions[id]));
            let matters = |it: &Instruction| {
                written(it, function)
                    .is_some_and(|(pointer, _)| !matches!(roots.of_pointer(pointer), Some(Root::Made(_))))
                    || matches!(it, Instruction::Allocate { storage, .. } if !storage.is_on_stack())
                    || callee_of(it).is_some_and(|callee| found.contains(callee))
            };
            has_grown |= !found.contains(id) && function.instructions().any(matters) && found.insert(id);
        }
    }
    found.iter().collect()
}

fn written(instruction: &Instruction, function: &Function) -> Option<(Operand, Operand)> {
    let mut accesses = instruction.effects(Default::default()).accesses();
    let access =
        accesses.find(|it| it.kind == AccessKind::Write && !matches!(instruction, Instruction::Note { .. }))?;
    Some((access.address, access.size(function)?))
}

fn allocations<'a>(instructions: impl Iterator<Item = &'a Instruction>) -> impl Iterator<Item = VariableId> {
    instructions.filter_map(|it| if let Instruction::Allocate { target, .. } = it { Some(*target) } else { None })
}

#[derive(Clone, Copy)]
enum Root {
    Made(VariableId),
    Global(ipsmp_ir::GlobalId),
}

/// The one assignment of each variable that has only one.
struct Roots<'f>(FxHashMap<VariableId, Option<&'f Instruction>>);

impl<'f> Roots<'f> {
    fn of(function: &'f Function) -> Self {
        let mut assignments: FxHashMap<_, _> = function.parameters.iter().map(|parameter| (*parameter, None)).collect();
        for instruction in function.instructions() {
            for target in instruction.targets() {
                assignments.entry(*target).and_modify(|only| *only = None).or_insert(Some(instruction));
            }
        }
        Self(assignments)
    }

    /// The object that a pointer is into, where the code shows that at once.
    fn of_pointer(&self, pointer: Operand) -> Option<Root> {
        let mut variable = pointer.as_variable()?;
        // A variable that is its own source ends the search too.
        for _ in 0..self.0.len() {
            variable = match *(*self.0.get(&variable)?)? {
                Instruction::Allocate { target, .. } => return Some(Root::Made(target)),
                Instruction::Assign { value: Expression::Address(Symbol::Global(global)), .. } => {
                    return Some(Root::Global(global));
                }
                Instruction::Assign { value: Expression::Offset { base, .. } | Expression::Copy(base), .. } => {
                    base.as_variable()?
                }
                _ => return None,
            };
        }
        None
    }
}
