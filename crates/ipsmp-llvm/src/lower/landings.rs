//! `setjmp`, and the state of its function's locals when a jump comes back there (C17 7.13.2.1).

use ipsmp_ir::{
    BinaryOperator, BlockId, Comparison, Constant, Fresh, InputKind, Instruction, ObjectSource, Operand, Scalar,
    Storage, Terminator, Usage, VariableId, View,
};
use rustc_hash::FxHashSet;

use super::body::Body;
use super::builder::{Lowered, undefined};
use super::jumpers::unfollowed;
use super::jumps::{FRAME, RESULT, SITE, address_of_state, load_state};
use super::roles::SET_JUMP;
use super::scopes::{passes_on, uses_of};
use super::watched::{JumpSite, Landings};
use crate::debug::{is_constant, is_volatile};
use crate::llvm::{BasicBlock, Opcode, Predicate, TypeKind, Value};

/// These keep no pointer that they are given.
const COPIERS: [&str; 3] = ["memcpy", "memmove", "memset"];

impl Body<'_, '_> {
    /// Only at the start of the function.
    pub fn find_landings(&mut self) {
        if self.unit.jumpers.is_empty() {
            return;
        }
        let calls = Vec::from_iter(self.function.instructions().filter(|it| is_call_of(*it, &SET_JUMP)));
        if calls.is_empty() {
            return;
        }
        let (later, frame) = (instructions_after(&calls), self.new_holder());
        let size = Operand::constant(1, self.pointer_width());
        let object = self.allocate_with(size, Storage::Stack, Fresh::Zero, ObjectSource::default());
        self.builder.assign(frame, object);
        let is_changed =
            |slot: &Value| self.is_variable(*slot) && slot.users().any(|it| is_plain_store(it) && later.contains(&it));
        let slots = Vec::from_iter(self.slots.list.iter().map(|slot| slot.0).filter(is_changed));
        let mut sites = Vec::new();
        for call in calls {
            let changes = slots.iter().filter(|_| !pushes_cleanup(call)).map(|slot| (*slot, self.new_flag())).collect();
            let (buffer, has_several_buffers) = (self.new_holder(), self.new_flag());
            sites.push(JumpSite { call, landing: None, buffer, has_several_buffers, changes });
        }
        let scoped = Vec::from_iter(self.blocks[0].instructions().filter(|local| self.has_scope(*local)));
        let holders = scoped.into_iter().map(|local| (local, self.new_holder())).collect();
        self.landings = Some(Landings { frame, sites, later, holders, dispatch: self.builder.add_block() });
    }

    fn new_flag(&mut self) -> VariableId {
        let flag = self.builder.temporary(1, View::Boolean);
        self.builder.assign(flag, Operand::boolean(false));
        flag
    }

    /// False for a place that clang has made for itself.
    fn is_variable(&self, local: Value) -> bool {
        self.locals.at_address.contains_key(&local) || self.function.subprogram().is_none()
    }

    /// After an instruction.
    pub fn follow_for_landings(&mut self, instruction: Value) -> Lowered<()> {
        let Some(landings) = &self.landings else { return Ok(()) };
        if is_plain_store(instruction) {
            let changes = landings.sites.iter().flat_map(|site| &site.changes);
            for (_, flag) in changes.filter(|change| change.0 == instruction.operand(1)) {
                self.builder.assign(*flag, Operand::boolean(true));
            }
        } else if instruction.calls("llvm.lifetime.")
            && let Some(&(local, holder)) = landings.holders.iter().find(|it| it.0 == instruction.operand(1))
        {
            let null = Operand::constant(0, self.pointer_width());
            let address = if instruction.calls("llvm.lifetime.start") { self.operand(local)? } else { null };
            self.builder.assign(holder, address);
        }
        Ok(())
    }

    pub fn set_jump(&mut self, call: Value) -> Lowered<()> {
        let buffer = call.arguments().next().filter(|_| call.ty().kind() == TypeKind::Integer(32));
        let buffer = self.address(buffer.ok_or_else(|| unfollowed("with the wrong types"))?)?;
        // That of a cleanup handler is shorter than its parameter says.
        if let Some(size) = self.pointee_size(call, 0).filter(|_| !pushes_cleanup(call)) {
            self.note_use(Usage::Write, buffer, self.builder.number(size.into(), buffer));
        }
        let (null, zero) = (self.builder.number(0, buffer), Operand::constant(0, 32));
        if self.unit.jumpers.is_empty() {
            self.fill_buffer(buffer, null, zero);
            return self.define(call, &[zero]);
        } else if self.is_optimised {
            return Err(unfollowed("in optimised code"));
        }
        let find = |it: &Landings| Some((it.frame, it.sites.iter().cloned().enumerate().find(|it| it.1.call == call)?));
        let (frame, (number, site)) =
            self.landings.as_ref().and_then(find).ok_or_else(|| unfollowed("through a pointer"))?;
        self.fill_buffer(buffer, frame.into(), Operand::constant(number as i128, 32));
        self.forget_changes(&site, buffer);

        let (result, [landing, after]) =
            (self.builder.temporary(32, View::Signed), [(); 2].map(|()| self.builder.add_block()));
        self.builder.assign(result, zero);
        self.builder.terminate(Terminator::Jump(after));
        self.builder.enter(landing);
        let ending = self.land(&site, result).and_then(|()| match branch_after_jump(call) {
            Some(target) => self.jump(call.block(), target),
            None => Ok(Terminator::Jump(after)),
        });
        self.builder.terminate(ending.unwrap_or_else(|ending| ending));
        self.builder.enter(after);
        self.own_loop_heads.extend([landing, after]);
        if let Some(landings) = &mut self.landings {
            landings.sites[number].landing = Some(landing);
        }
        self.define(call, &[result.into()])
    }

    /// As a `struct jump_target`.
    fn fill_buffer(&mut self, buffer: Operand, frame: Operand, site: Operand) {
        self.builder.push(Instruction::Store { address: buffer, value: frame });
        let address = self.builder.offset(buffer, (self.pointer_width() / 8).into());
        self.builder.push(Instruction::Store { address, value: site });
    }

    fn forget_changes(&mut self, site: &JumpSite, buffer: Operand) {
        for (_, flag) in &site.changes {
            self.builder.assign(*flag, Operand::boolean(false));
        }
        if !site.changes.is_empty() && !site.call.operand(0).is_constant() {
            let has_run = self.builder.is_nonzero(site.buffer.into());
            let differs = self.builder.compare(Comparison::NotEqual, site.buffer.into(), buffer);
            let is_another = self.builder.binary(BinaryOperator::And, has_run, differs);
            let has_several = self.builder.binary(BinaryOperator::Or, site.has_several_buffers.into(), is_another);
            self.builder.assign(site.has_several_buffers, has_several);
            self.builder.assign(site.buffer, buffer);
        }
    }

    fn land(&mut self, site: &JumpSite, result: VariableId) -> Lowered<()> {
        // A jump gives back the stack that has been taken since the `setjmp`.
        let takes_stack = |it: &Value| it.is(Opcode::LLVMAlloca) || is_call_of(*it, &["alloca"]);
        if self.landings.iter().flat_map(|it| &it.later).any(takes_stack) {
            return Err(unfollowed(
                "to a function that calls `alloca` after `setjmp`, or has an array of variable length",
            ));
        }
        let has_arrays = self.function.instructions().any(|it| it.calls("llvm.stacksave"));
        if has_arrays || !self.scoped.is_empty() || !self.in_bare_bodies.is_empty() {
            return Err(unfollowed("to a function with an array of variable length, or a local without a marked life"));
        }
        let given = load_state(self.unit, &mut self.builder, RESULT, Scalar::INT);
        let state = given.zip(address_of_state(self.unit, &mut self.builder, FRAME));
        let (given, address) = state.ok_or_else(|| unfollowed("without its model"))?;
        self.builder.assign(result, given);
        self.builder.push(Instruction::Store { address, value: self.builder.number(0, address) });

        let (alive, holders) = (alive_at(site.call), self.landings.iter().flat_map(|it| it.holders.clone()));
        for (local, holder) in Vec::from_iter(holders) {
            if alive.contains(&local) {
                let lives = self.builder.is_nonzero(holder.into());
                self.builder.require(lives, unfollowed("back into a block that has ended"));
            } else {
                self.end_held(holder);
            }
        }
        if pushes_cleanup(site.call) { Ok(()) } else { self.unsettle_changed_locals(site, &alive) }
    }

    /// A local that is not `volatile` has no determinate value if it has changed since the `setjmp`.
    fn unsettle_changed_locals(&mut self, site: &JumpSite, alive: &FxHashSet<Value>) -> Lowered<()> {
        for &(slot, flag) in &site.changes {
            self.when(flag.into(), |body| {
                body.make_arbitrary(body.slot_variables[&slot]);
                Ok(())
            });
        }
        self.when(site.has_several_buffers.into(), |body| {
            body.stand_in_way_of_proof("a `setjmp` that fills several buffers while locals change");
            Ok(())
        });
        // What is written through a pointer is not recorded, so no counterexample may depend on these.
        let in_memory = |it: &Value| it.is(Opcode::LLVMAlloca) && !self.slot_variables.contains_key(it);
        let locals = self.blocks[0].instructions().filter(in_memory).chain(self.copied_parameters());
        let locals = locals.filter(|it| self.is_variable(*it) && (!self.has_scope(*it) || alive.contains(it)));
        let changed = Vec::from_iter(locals.filter(|local| self.may_change_later(*local)));
        if changed.is_empty() {
            return Ok(());
        }
        let construct = "a local that is not `volatile` and may have changed between `setjmp` and `longjmp`";
        let strays = self.machine_choice(construct);
        self.when(strays, |body| {
            for local in &changed {
                let address = body.operand(*local)?;
                let size = body.size_of_object(address);
                body.approximate_range(address, size, &InputKind::Unmodelled { construct: construct.to_owned() });
            }
            Ok(())
        });
        Ok(())
    }

    fn copied_parameters(&self) -> impl Iterator<Item = Value> {
        let copied =
            self.function.parameters().enumerate().filter(|it| self.function.attribute_type(it.0, "byval").is_some());
        copied.map(|(_, parameter)| parameter)
    }

    fn may_change_later(&self, local: Value) -> bool {
        let is_later = |user: Value| self.landings.as_ref().is_some_and(|it| it.later.contains(&user));
        let may_change = |(pointer, user): (Value, Value)| {
            if is_call_of(user, &COPIERS) || user.calls("llvm.mem") {
                return user.operand(0) == pointer && is_later(user);
            }
            passes_on(pointer, user) || is_plain_store(user) && is_later(user)
        };
        let ty = self.locals.at_address.get(&local).and_then(|variable| variable.base_type());
        !ty.is_some_and(|ty| is_constant(ty) || is_volatile(ty))
            && !is_jump_buffer(local)
            && uses_of(local).into_iter().any(may_change)
    }

    /// Only once all blocks are lowered.
    pub fn dispatch_jumps(&mut self) {
        let Some(Landings { sites, dispatch, .. }) = self.landings.take() else { return };
        let numbered =
            sites.iter().zip(0..).filter_map(|(site, value)| Some((Constant { value, width: 32 }, site.landing?)));
        let cases: Vec<(Constant, BlockId)> = numbered.collect();
        let otherwise = self.builder.add_block();
        self.builder.enter(otherwise);
        self.builder.terminate(undefined("calls `longjmp` with a buffer that has been overwritten"));
        self.builder.enter(dispatch);
        self.own_loop_heads.push(dispatch);
        if let Some(value) = load_state(self.unit, &mut self.builder, SITE, Scalar::INT) {
            self.builder.terminate(Terminator::Switch { value, cases, otherwise });
        }
    }
}

/// Where the program goes on if it only tests the result against 0. To land there spares a proof a loop that no execution takes.
fn branch_after_jump(call: Value) -> Option<BasicBlock> {
    let sole_successor = |value: Value| value.only_user().filter(|user| value.next() == Some(*user));
    let test = sole_successor(call).filter(|it| it.is(Opcode::LLVMICmp) && it.operand(1).is_zero())?;
    let mut targets = sole_successor(test).filter(|it| it.is(Opcode::LLVMBr))?.successors();
    match test.predicate() {
        Predicate::LLVMIntNE => targets.next(),
        Predicate::LLVMIntEQ => targets.nth(1),
        _ => None,
    }
}

fn is_call_of(instruction: Value, names: &[&str]) -> bool {
    instruction.called_function().is_some_and(|callee| callee.is_declaration() && names.contains(&&*callee.name()))
}

fn is_plain_store(instruction: Value) -> bool {
    instruction.is(Opcode::LLVMStore) && !instruction.is_volatile()
}

fn is_jump_buffer(local: Value) -> bool {
    let text = if local.is(Opcode::LLVMAlloca) { local.allocated_type().text() } else { String::new() };
    text.starts_with('[') && text.contains("__jmp_buf_tag") || text.starts_with("%struct.__pthread_unwind_buf_t")
}

/// Whether it is the `setjmp` inside glibc's `pthread_cleanup_push`, after which POSIX lets locals keep their values.
fn pushes_cleanup(call: Value) -> bool {
    let buffer = call.arguments().next().map(Value::base).filter(|it| it.is(Opcode::LLVMAlloca));
    buffer.is_some_and(|buffer| buffer.users().any(|user| user.calls("__pthread_register_cancel")))
}

fn instructions_after(calls: &[Value]) -> FxHashSet<Value> {
    let (mut seen, mut pending) = (FxHashSet::default(), calls.to_vec());
    while let Some(instruction) = pending.pop() {
        if !seen.insert(instruction) {
            continue;
        }
        match instruction.next() {
            Some(next) => pending.push(next),
            None => pending.extend(instruction.successors().filter_map(|block| block.instructions().next())),
        }
    }
    seen
}

/// The locals whose lives have begun and not ended there. Blocks nest, so any one path from the entry tells.
fn alive_at(instruction: Value) -> FxHashSet<Value> {
    let entry = instruction.block().function().blocks().next();
    let (mut seen, mut pending) = (FxHashSet::default(), Vec::from_iter(entry.map(|it| (it, FxHashSet::default()))));
    while let Some((block, mut alive)) = pending.pop() {
        for step in block.instructions() {
            if step == instruction {
                return alive;
            } else if step.calls("llvm.lifetime.start") {
                alive.insert(step.operand(1));
            } else if step.calls("llvm.lifetime.end") {
                alive.remove(&step.operand(1));
            }
        }
        pending.extend(block.terminator().successors().filter(|it| seen.insert(*it)).map(|it| (it, alive.clone())));
    }
    FxHashSet::default()
}
