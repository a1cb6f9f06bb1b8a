//! The locals for which clang marks no life: compound literals, and variables whose declarations a jump can pass.
//! They live while the instructions that run belong to their block.

use ipsmp_ir::{Comparison, Hazard, Instruction, Operand, VariableId, View};

use super::body::Body;
use super::builder::Lowered;
use super::cycles::is_in_loop;
use super::sanitisers::straight_from;
use super::watched::{InBareBody, Scoped};
use crate::llvm::{BasicBlock, Node, NodeKind, Opcode, Value};

impl Body<'_, '_> {
    pub fn find_scoped_locals(&mut self) {
        if self.is_optimised || !self.unit.options.specification.checks_accesses() {
            return;
        }
        // What `alloca` makes has a place, and belongs to no block.
        let is_local = |it: &Value| it.is(Opcode::LLVMAlloca) && it.operand(0).is_constant() && it.location().is_none();
        for local in self.blocks[0].instructions().filter(is_local) {
            let found = self.loop_of(local).or_else(|| Some((self.block_of(local)?, [0, usize::MAX])));
            if let Some((scope, span)) = found {
                let holder = self.new_holder();
                self.scoped.push(Scoped { local, scope, span, holder, is_alive: None });
            }
        }
        for block in self.blocks.clone() {
            self.find_literals_before(block.terminator());
        }
    }

    /// `None` if it makes no difference that the local lives as long as its function.
    fn block_of(&self, local: Value) -> Option<Node> {
        let is_slot = self.slot_variables.contains_key(&local);
        if self.has_scope(local) || is_slot && !self.slots.uninitialised.contains(&local) {
            return None;
        }
        let declared = self.declared_scope(local);
        let common = self.common_scope(local).filter(|scope| scope.kind() == NodeKind::LexicalBlock)?;
        let scope = if is_slot { declared.or_else(|| self.switch_around(common))? } else { declared.unwrap_or(common) };
        // Each round of a loop finds a variable unwritten.
        let may_be_stale = || {
            self.covers(Hazard::Uninitialised)
                && (is_slot || declared.is_some())
                && local.users().any(|user| is_in_loop(user.block()))
        };
        let is_block = scope.kind() == NodeKind::LexicalBlock && scope.is_or_encloses(common);
        (is_block && (escapes(local) || may_be_stale())).then_some(scope)
    }

    /// The innermost loop around a compound literal, if the literal is in no block of that loop.
    fn loop_of(&self, local: Value) -> Option<(Node, [usize; 2])> {
        if self.locals.at_address.contains_key(&local) || self.has_scope(local) || !escapes(local) {
            return None;
        }
        let scope = self.common_scope(local)?;
        let places = Vec::from_iter(uses_of(local).iter().map(|it| self.block_order[&it.1.block()]));
        let mut found: Option<[usize; 2]> = None;
        for (last, block) in self.blocks.iter().enumerate() {
            let jump = block.terminator();
            if loop_start(jump).is_none_or(|start| start.place().0.source_scope() != scope) {
                continue;
            }
            let first = jump.successors().map(|it| self.block_order[&it]).min()?;
            // After a `continue`, the same loop goes on.
            if places.iter().all(|at| (first..=last).contains(at)) && found.is_none_or(|span| span[0] == first) {
                found = Some([first, last]);
            }
        }
        Some((scope, found?))
    }

    fn declared_scope(&self, local: Value) -> Option<Node> {
        Some(self.locals.at_address.get(&local)?.variable_place().0?.source_scope())
    }

    /// The innermost that holds all uses. A phi takes its value at the end of a block that is inside anyway.
    fn common_scope(&self, local: Value) -> Option<Node> {
        let users = uses_of(local).into_iter().map(|it| it.1).filter(|user| !user.is(Opcode::LLVMPHI));
        let scopes = users.map(|user| self.scope_of(user)).collect::<Option<Vec<_>>>()?;
        enclosing(*scopes.first()?).find(|outer| scopes.iter().all(|scope| outer.is_or_encloses(*scope)))
    }

    /// clang places what ends a block's variables outside that block. But a `cleanup` function may still use all of them.
    fn scope_of(&self, instruction: Value) -> Option<Node> {
        if prepares_leaving(instruction) {
            return None;
        }
        let own = recorded_scope(instruction)?.source_scope();
        let last = if instruction.is_call() { instruction.arguments().last() } else { None };
        let declared = last.and_then(|local| self.declared_scope(local));
        Some(declared.filter(|scope| own.is_or_encloses(*scope)).unwrap_or(own))
    }

    /// The outermost block that may be the body of a `switch`. clang does not describe what is declared before a first case.
    fn switch_around(&self, inner: Node) -> Option<Node> {
        let switches = self.blocks.iter().map(|block| block.terminator()).filter(|it| it.is(Opcode::LLVMSwitch));
        let outer = Vec::from_iter(switches.filter_map(|switch| Some(switch.location()?.place().0.source_scope())));
        let blocks = enclosing(inner).filter(|scope| scope.kind() == NodeKind::LexicalBlock);
        blocks.filter(|scope| scope.parent_scope().is_some_and(|parent| outer.contains(&parent.source_scope()))).last()
    }

    /// Those of the loop's body, if this jump ends one that is a single expression.
    fn find_literals_before(&mut self, last: Value) -> Option<()> {
        let scope = loop_start(last).filter(|_| last.successors().count() == 1)?.place().0.source_scope();
        let test = straight_from(last.successors().next()?.instructions().next()?).last()?;
        let first =
            if test == last { last.successors().next() } else { test.successors().next() }?.instructions().next()?;
        let body = Vec::from_iter(straight_from(first));
        if body.last() != Some(&last) {
            return None;
        }
        for local in self.blocks[0].instructions().filter(|it| it.is(Opcode::LLVMAlloca)) {
            let is_literal = !self.locals.at_address.contains_key(&local) && !self.has_scope(local);
            if is_literal
                && local.users().all(|user| body.contains(&user))
                && self.common_scope(local) == Some(scope)
                && escapes(local)
            {
                let holder = self.new_holder();
                self.scoped.retain(|scoped| scoped.local != local);
                self.in_bare_bodies.push(InBareBody { local, ends: [first, last], holder });
            }
        }
        Some(())
    }

    pub fn is_scoped(&self, local: Value) -> bool {
        self.scoped.iter().any(|it| it.local == local) || self.in_bare_bodies.iter().any(|it| it.local == local)
    }

    /// Only at the start of the function.
    pub fn new_holder(&mut self) -> VariableId {
        let holder = self.builder.temporary(self.pointer_width(), View::Pointer);
        self.builder.assign(holder, Operand::constant(0, self.pointer_width()));
        holder
    }

    pub fn end_held(&mut self, holder: VariableId) {
        self.builder.push(Instruction::EndLifetime(holder.into()));
        self.builder.assign(holder, Operand::constant(0, self.pointer_width()));
    }

    pub fn enter_block_of_scopes(&mut self, block: BasicBlock) {
        if self.scoped.is_empty() {
            return;
        }
        let last_place = |jump: Value| jump.block().instructions().filter_map(|it| self.place_in_scopes(it)).last();
        let before = Vec::from_iter(block.jumps_here().map(last_place));
        for scoped in &mut self.scoped {
            let mut states = before.iter().map(|last| last.map(|last| scoped.lives_at(last)));
            let first = states.next().unwrap_or(Some(false));
            scoped.is_alive = first.filter(|_| states.all(|state| state == first));
        }
    }

    fn place_in_scopes(&self, instruction: Value) -> Option<(Node, usize)> {
        Some((self.scope_of(instruction)?, self.block_order[&instruction.block()]))
    }

    /// Before an instruction.
    pub fn follow_scopes(&mut self, instruction: Value) -> Lowered<()> {
        for InBareBody { local, ends, holder } in self.in_bare_bodies.clone() {
            if instruction == ends[0] {
                self.begin_held(local, holder)?;
            } else if instruction == ends[1] {
                self.end_held(holder);
            }
        }
        let current = if self.scoped.is_empty() { None } else { self.place_in_scopes(instruction) };
        if current.is_none() && !instruction.is(Opcode::LLVMRet) {
            return Ok(());
        }
        for index in 0..self.scoped.len() {
            let Scoped { local, holder, is_alive: was_alive, .. } = self.scoped[index];
            let is_alive = current.is_some_and(|current| self.scoped[index].lives_at(current));
            self.scoped[index].is_alive = Some(is_alive);
            match (was_alive, is_alive) {
                (Some(true), true) | (Some(false), false) => {}
                (_, false) if self.slot_variables.contains_key(&local) => {
                    self.builder.assign(holder, self.builder.number(0, holder.into()));
                }
                (_, false) => self.end_held(holder),
                (Some(false), true) => self.begin_held(local, holder)?,
                (None, true) => {
                    let is_new =
                        self.builder.compare(Comparison::Equal, holder.into(), self.builder.number(0, holder.into()));
                    self.when(is_new, |body| body.begin_held(local, holder));
                }
            }
        }
        Ok(())
    }

    fn begin_held(&mut self, local: Value, holder: VariableId) -> Lowered<()> {
        let target = match self.slot_variables.get(&local) {
            Some(&slot) => {
                self.make_arbitrary(slot);
                self.builder.number(1, holder.into())
            }
            None => self.begin_local(local)?,
        };
        self.builder.assign(holder, target);
        Ok(())
    }
}

impl Scoped {
    fn lives_at(&self, (scope, block): (Node, usize)) -> bool {
        self.scope.is_or_encloses(scope) && (self.span[0]..=self.span[1]).contains(&block)
    }
}

impl Node {
    fn is_or_encloses(self, inner: Self) -> bool {
        enclosing(inner).any(|scope| scope == self)
    }
}

/// From the scope itself outward, up to its function.
fn enclosing(scope: Node) -> impl Iterator<Item = Node> {
    std::iter::successors(Some(scope), |scope| {
        (scope.kind() == NodeKind::LexicalBlock).then(|| scope.parent_scope().map(Node::source_scope))?
    })
}

/// Of a jump back to the head of a loop of the source.
pub fn loop_start(jump: Value) -> Option<Node> {
    jump.attachment("llvm.loop")?.items().into_iter().flatten().find(|item| item.kind() == NodeKind::Location)
}

/// From the pointer itself back to where its object's address came from.
pub fn bases_of(pointer: Value) -> impl Iterator<Item = Value> {
    let is_step = |it: &Value| it.is(Opcode::LLVMGetElementPtr) || it.calls("llvm.ptr.annotation");
    std::iter::successors(Some(pointer), move |it| is_step(it).then(|| it.operand(0)))
}

/// Whether it gives back the stack, or tells a block's shared ending where to go on. That is read without a place.
fn prepares_leaving(instruction: Value) -> bool {
    if instruction.is(Opcode::LLVMStore) {
        let is_asked = |it: Value| it.is(Opcode::LLVMLoad) && it.location().is_none();
        let target = instruction.operand(1);
        return target.is(Opcode::LLVMAlloca) && instruction.operand(0).is_constant() && target.users().any(is_asked);
    }
    let restores = |it: Value| it.calls("llvm.stackrestore");
    restores(instruction) || instruction.only_user().is_some_and(restores)
}

/// A jump has the place of what it leaves or of what it leads to, and so tells nothing, unless it ends a loop's body.
fn recorded_scope(instruction: Value) -> Option<Node> {
    if instruction.is(Opcode::LLVMBr) {
        let (start, own) = (loop_start(instruction)?.place(), instruction.location()?.place());
        // The last clause of a `for` has a block inside that of the first.
        return Some(if (own.1, own.2) == (start.1, start.2) && own.0.parent_scope() == Some(start.0) {
            own.0
        } else {
            start.0
        });
    }
    let tells = instruction.next().is_some() && !instruction.is(Opcode::LLVMPHI) || instruction.is_call();
    Some(instruction.location().filter(|_| tells)?.place().0)
}

/// With the uses of addresses inside it.
pub fn uses_of(pointer: Value) -> Vec<(Value, Value)> {
    let mut uses = Vec::from_iter(pointer.users().map(|user| (pointer, user)));
    let mut next = 0;
    while let Some(&(_, user)) = uses.get(next) {
        if user.is(Opcode::LLVMGetElementPtr) || user.calls("llvm.ptr.annotation") {
            uses.extend(user.users().map(|further| (user, further)));
        }
        next += 1;
    }
    uses
}

/// Whether this use of a pointer keeps it, or shows it to other code than an initialiser.
pub fn passes_on(pointer: Value, user: Value) -> bool {
    match user.opcode() {
        Some(Opcode::LLVMLoad | Opcode::LLVMGetElementPtr | Opcode::LLVMICmp) => false,
        Some(Opcode::LLVMStore) => user.operand(0) == pointer,
        _ if user.is_call() => {
            let is_result = user.operand(0) == pointer && user.attribute_type(0, "sret").is_some();
            !user.calls("llvm.") && !is_result
        }
        _ => user.attachment("nosanitize").is_none(),
    }
}

fn escapes(local: Value) -> bool {
    uses_of(local).into_iter().any(|(pointer, user)| passes_on(pointer, user))
}
