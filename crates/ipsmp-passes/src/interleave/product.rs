//! One function that holds the threads side by side, and their scheduler.

use std::rc::Rc;

use cranelift_entity::EntityRef;
use ipsmp_ir::{
    Block, BlockId, Comparison, Constant, Expression, Function, Grounds, Hole, HoleId, HoleParameter, Instruction,
    Location, MAIN_THREAD, Operand, Program, Role, Scalar, SourceName, Spelling, Template, Terminator, ThreadStep,
    Type, Variable, VariableId, View,
};

use super::routine::{NOT_STARTED, Routine};
use crate::builder::Builder;

/// One thread's copy of a routine.
struct Slot<'r> {
    routine: &'r Routine,
    first_variable: usize,
    first_block: usize,
    place: VariableId,
    number: Operand,
    /// It stands for all the threads of its kind that the invariant does not speak of.
    is_stranger: bool,
}

impl Slot<'_> {
    fn variable(&self, variable: VariableId) -> VariableId {
        VariableId::new(self.first_variable + variable.index())
    }

    fn block(&self, block: BlockId) -> BlockId {
        BlockId::new(self.first_block + block.index())
    }

    fn knows_its_number(&self) -> bool {
        self.routine.function.parameters.first().is_none_or(|number| self.routine.carried.contains(number))
    }

    fn state(&self) -> impl Iterator<Item = VariableId> {
        [self.place].into_iter().chain(self.routine.carried.iter().map(|variable| self.variable(*variable)))
    }
}

struct Product<'a> {
    program: &'a Program,
    slots: Vec<Slot<'a>>,
    shared: Vec<VariableId>,
    /// Where a thread goes when it gives up its turn.
    pass_turn: BlockId,
}

/// The first routine is that of the main thread.
pub(super) fn build(program: &mut Program, routines: &[Routine], tracked: usize) {
    let main = &routines[0].function;
    let mut blocks = cranelift_entity::PrimaryMap::new();
    let [entry, pass_turn] =
        [(); 2].map(|()| blocks.push(Block::empty(Location::default(), Function::SCHEDULER.into(), None)));
    let hollow = Function { variables: Default::default(), blocks, entry, folded_loops: Vec::new(), ..main.clone() };
    let mut out = Builder::rewriting(&hollow, program.integers);
    let shared = routines.iter().find_map(|it| Some((it, &it.yields.first()?.results)));
    let shared = shared.iter().flat_map(|(routine, results)| results.iter().map(|it| &routine.function.variables[*it]));
    let shared = shared.map(|it| out.function.variables.push(renamed(program, it, ""))).collect();
    let mut product = Product { program, slots: Vec::new(), shared, pass_turn };
    for routine in routines {
        let count = if routine.is_made_once { 1 } else { tracked + 1 };
        (0..count).for_each(|index| product.add_slot(&mut out, routine, index > 0 && index + 1 == count));
    }
    product.slots.iter().for_each(|slot| product.copy_code(&mut out, slot));
    let hole = routines.iter().any(|routine| !routine.is_made_once).then(|| program.holes.next_key());
    product.add_scheduler(&mut out, hole);
    let state = product.state(None);
    if hole.is_some() {
        declare_hole(program, state.iter().map(|variable| &out.function.variables[*variable]));
    }
    program.functions[program.entry] = out.function;
    // This includes the threads whose start has proved unreachable.
    for function in program.functions.values_mut() {
        if function.instructions().any(|instruction| instruction.thread_step().is_some()) {
            *function = Builder::rewriting(function, program.integers).function;
        }
    }
}

fn declare_hole<'v>(program: &mut Program, state: impl Iterator<Item = &'v Variable>) {
    let (name, location) = (Function::SCHEDULER.to_owned(), Location::default());
    let template = program.templates.push(Template {
        name: name.clone(),
        location,
        parameters: Vec::new(),
        function: program.entry,
    });
    let parameter = |variable: &Variable| HoleParameter {
        text: String::new(),
        scalar: Scalar::new(variable.ty.width(), variable.view),
        spelling: Spelling::Plain,
    };
    let parameters = state.map(parameter).collect();
    program.holes.push(Hole { template, callee: name, location, parameters, is_expanded: false, is_partial: false });
}

/// The library's own variables mean nothing to the user.
fn renamed(program: &Program, variable: &Variable, prefix: &str) -> Variable {
    let name = variable.name.as_deref().filter(|name| !program.is_runtime(name.declared));
    let name = name.map(|name| named(format!("{prefix}{}", name.text), name.spelling.clone()));
    Variable { name, activation: None, ..variable.clone() }
}

fn named(text: String, spelling: Spelling) -> Rc<SourceName> {
    Rc::new(SourceName { text, function: None, declared: Location::default(), scope_end: None, spelling })
}

fn clear(out: &mut Builder, variable: VariableId) {
    let zero = Operand::constant(0, out.width(variable.into()));
    let is_array = matches!(out.function.variables[variable].ty, Type::Array { .. });
    out.assign(variable, if is_array { Expression::ConstantArray(zero) } else { Expression::Copy(zero) });
}

fn place_constant(value: i128) -> Constant {
    Constant { value, width: Scalar::INT.width }
}

impl<'a> Product<'a> {
    fn add_slot(&mut self, out: &mut Builder, routine: &'a Routine, is_stranger: bool) {
        let namesakes = self.tracked().filter(|slot| slot.routine.name == routine.name).count();
        let prefix =
            if namesakes == 0 { format!("{}.", routine.name) } else { format!("{}_{}.", routine.name, namesakes + 1) };
        let Function { variables, blocks, .. } = &mut out.function;
        let (first_variable, first_block) = (variables.len(), blocks.len());
        for (id, variable) in &routine.function.variables {
            let mut own = renamed(self.program, variable, &prefix);
            own.name = own.name.filter(|_| routine.carried.contains(&id));
            if routine.function.parameters.first() == Some(&id) {
                own.name = Some(named(format!("{prefix}thread_id"), Spelling::Plain));
            }
            variables.push(own);
        }
        // Other threads run in the middle of a loop, so an invariant of its head here is none of the source's loop.
        let hollow = |block: &Block| Block::empty(block.start, block.function.clone(), None);
        routine.function.blocks.values().for_each(|block| _ = blocks.push(hollow(block)));
        let name = Some(named(format!("{prefix}at"), routine.places(self.program)));
        let kind = self.slots.iter().take_while(|slot| slot.routine.name != routine.name).count() as u32;
        let role = Role::ThreadPosition { kind, places: routine.ended() as u32 + 1 };
        let place =
            variables.push(Variable { name, role, ..Variable::temporary(Type::Bits(Scalar::INT.width), View::Signed) });
        let number = routine.function.parameters.first().map(|it| VariableId::new(first_variable + it.index()).into());
        let number = number.unwrap_or(Operand::constant(MAIN_THREAD.into(), self.program.pointer_width));
        self.slots.push(Slot { routine, first_variable, first_block, place, number, is_stranger });
    }

    fn tracked(&self) -> impl Iterator<Item = &Slot<'a>> {
        self.slots.iter().filter(|slot| !slot.is_stranger)
    }

    /// What the invariant speaks of, with the second slot in place of the first.
    fn state(&self, swap: Option<(&Slot, &Slot)>) -> Vec<VariableId> {
        let own = |slot: &Slot| match swap {
            Some((old, new)) if old.place == slot.place => Vec::from_iter(new.state()),
            _ => Vec::from_iter(slot.state()),
        };
        self.shared.iter().copied().chain(self.tracked().flat_map(own)).collect()
    }

    fn copy_code(&self, out: &mut Builder, slot: &Slot) {
        let rename =
            |operand: &mut Operand| *operand = operand.as_variable().map_or(*operand, |it| slot.variable(it).into());
        for (id, block) in &slot.routine.function.blocks {
            out.block = slot.block(id);
            for statement in &block.statements {
                out.location = statement.location;
                let mut instruction = statement.instruction.clone();
                instruction.for_each_operand_mut(rename);
                instruction.targets_mut().iter_mut().for_each(|target| *target = slot.variable(*target));
                let Instruction::Thread { step, operands, .. } = &instruction else {
                    out.emit(instruction);
                    continue;
                };
                let yielded = (1..).zip(&slot.routine.yields).find(|(_, it)| it.block == id).map(|it| it.0);
                match (*step, yielded) {
                    (ThreadStep::Spawn(start), _) => self.spawn(out, start, operands),
                    (ThreadStep::Join, _) => self.join(out, operands[0]),
                    (ThreadStep::Yield(_), Some(place)) => self.give_up_turn(out, slot, place, operands),
                    _ => self.give_up_turn(out, slot, slot.routine.ended(), operands),
                }
            }
            out.location = block.location;
            let mut terminator = block.terminator.clone();
            terminator.for_each_operand_mut(rename);
            terminator.for_each_successor_mut(|next| *next = slot.block(*next));
            out.end(
                if matches!(terminator, Terminator::Return(_)) {
                    Terminator::Exit(Grounds::Covered)
                } else {
                    terminator
                },
                out.block,
            );
        }
    }

    fn give_up_turn(&self, out: &mut Builder, slot: &Slot, place: i128, shared: &[Operand]) {
        self.shared.iter().zip(shared).for_each(|(variable, value)| out.copy(*variable, *value));
        out.copy(slot.place, Operand::Constant(place_constant(place)));
        // Stale values would only make for more states.
        let Routine { yields, carried, function, .. } = slot.routine;
        let live = yields.get(place as usize - 1).map_or(&[][..], |own| &own.live);
        let is_dead =
            |variable: &&VariableId| !live.contains(variable) && function.parameters.first() != Some(variable);
        carried.iter().filter(is_dead).for_each(|variable| clear(out, slot.variable(*variable)));
        out.stop(Terminator::Jump(self.pass_turn));
    }

    /// Of many threads, the new one may be any that is tracked, or none.
    fn spawn(&self, out: &mut Builder, start: ipsmp_ir::FunctionId, arguments: &[Operand]) {
        let after = out.new_block();
        for slot in self.tracked().filter(|slot| slot.routine.start == start) {
            let mut is_chosen = Operand::boolean(true);
            if !slot.routine.is_made_once {
                let (is_free, is_wanted) = (self.is_at(out, slot, NOT_STARTED), out.arbitrary(1, View::Boolean, None));
                is_chosen = out.and(is_free, is_wanted.into());
            }
            out.when(is_chosen, |out| {
                let parameters = slot.routine.function.parameters.iter().zip(arguments);
                parameters.for_each(|(parameter, argument)| out.copy(slot.variable(*parameter), *argument));
                out.copy(slot.place, Operand::Constant(place_constant(NOT_STARTED + 1)));
                out.stop(Terminator::Jump(after));
            });
        }
        out.end(Terminator::Jump(after), after);
    }

    fn join(&self, out: &mut Builder, number: Operand) {
        for slot in self.tracked() {
            let (is_other, has_ended) =
                (out.compare(Comparison::NotEqual, slot.number, number), self.is_at(out, slot, slot.routine.ended()));
            let is_no_obstacle = out.or(is_other, has_ended);
            out.emit(Instruction::Assume(is_no_obstacle, Grounds::Covered));
        }
    }

    fn is_at(&self, out: &mut Builder, slot: &Slot, place: i128) -> Operand {
        out.compare(Comparison::Equal, slot.place.into(), Operand::Constant(place_constant(place)))
    }

    fn add_scheduler(&self, out: &mut Builder, hole: Option<HoleId>) {
        (out.block, out.location) = (out.function.entry, Location::default());
        let (state, main) = (self.state(None), self.slots[0].block(self.slots[0].routine.function.entry));
        let operands = |state: &[VariableId]| state.iter().copied().map(Operand::from).collect();
        let step = hole.map(|_| {
            let is_first = out.arbitrary(1, View::Boolean, None);
            out.branch(is_first.into())
        });
        state.iter().for_each(|variable| clear(out, *variable));
        out.end(Terminator::Jump(main), self.pass_turn);
        if let Some((hole, step)) = hole.zip(step) {
            out.emit(Instruction::AssertHole { hole, arguments: operands(&state) });
            out.end(Terminator::Exit(Grounds::Covered), step);
            state.iter().for_each(|target| out.emit(Instruction::Havoc { target: *target, reason: None }));
            out.emit(Instruction::AssumeHole { hole, arguments: operands(&state) });
            for (count, slot) in self.tracked().enumerate().skip(1) {
                self.assume_distinct(out, slot, self.tracked().take(count));
            }
        }
        let (choice, site) = (out.temporary(Scalar::INT.width, View::Signed), self.program.schedule_site());
        out.emit(Instruction::Input { target: choice, site: site.expect("it has threads") });
        let choice = out.resize(choice.into(), self.program.pointer_width, View::Signed);
        for (index, slot) in (0..).zip(&self.slots) {
            let own = if hole.is_some() { out.constant_like(index, choice) } else { slot.number };
            let is_chosen = out.compare(Comparison::Equal, choice, own);
            let next = out.branch(is_chosen);
            if let Some(hole) = hole.filter(|_| slot.is_stranger) {
                slot.state().for_each(|target| out.emit(Instruction::Havoc { target, reason: None }));
                for other in self.tracked().filter(|other| other.routine.start == slot.routine.start) {
                    out.emit(Instruction::AssumeHole { hole, arguments: operands(&self.state(Some((other, slot)))) });
                }
                self.assume_distinct(out, slot, self.tracked());
            }
            self.resume(out, slot, next);
        }
        out.end(Terminator::Exit(Grounds::Covered), out.block);
    }

    /// No two threads share a number, and that of the main thread is the lowest.
    fn assume_distinct<'s>(&self, out: &mut Builder, slot: &Slot, others: impl Iterator<Item = &'s Slot<'s>>) {
        for other in others.filter(|other| slot.knows_its_number() && other.knows_its_number()) {
            let is_main = other.number.as_constant().is_some();
            let ways = [
                self.is_at(out, slot, NOT_STARTED),
                if is_main { Operand::boolean(false) } else { self.is_at(out, other, NOT_STARTED) },
                out.compare(
                    if is_main { Comparison::SignedLess } else { Comparison::NotEqual },
                    other.number,
                    slot.number,
                ),
            ];
            let holds = ways.into_iter().fold(Operand::boolean(false), |any, way| out.or(any, way));
            out.emit(Instruction::Assume(holds, Grounds::Covered));
        }
    }

    fn resume(&self, out: &mut Builder, slot: &Slot, next: BlockId) {
        let (dispatch, otherwise, mut cases) = (out.block, out.new_block(), Vec::new());
        out.function.blocks[otherwise].terminator = Terminator::Exit(Grounds::Covered);
        for (place, own) in (1..).zip(&slot.routine.yields) {
            out.block = out.new_block();
            cases.push((place_constant(place), out.block));
            own.results
                .iter()
                .zip(&self.shared)
                .for_each(|(own, shared)| out.copy(slot.variable(*own), (*shared).into()));
            out.end(Terminator::Jump(slot.block(own.resume)), dispatch);
        }
        out.end(Terminator::Switch { value: slot.place.into(), cases, otherwise }, next);
    }
}
