//! The locals for which clang marks no life: compound literals, and variables whose declarations a jump can pass.
//! They live while the instructions that run belong to their block.

use ipsmp_ir::{Comparison, Instruction, Operand, VariableId, View};

use super::body::Body;
use super::builder::Lowered;
use super::watched::Scoped;
use crate::llvm::{BasicBlock, Node, NodeKind, Opcode, Value};

impl Body<'_, '_> {
    pub fn find_scoped_locals(&mut self) {
        if self.is_optimised || !self.unit.options.specification.checks_accesses() {
            return;
        }
        for local in self.blocks[0].instructions().filter(|it| it.is(Opcode::LLVMAlloca) && it.operand(0).is_constant())
        {
            if self.slot_variables.contains_key(&local) || self.has_scope(local) {
                continue;
            }
            let declared = self.locals.at_address.get(&local).and_then(|variable| variable.variable_place().0);
            let common = common_scope(local).filter(|scope| scope.kind() == NodeKind::LexicalBlock);
            let scope = common
                .map(|common| declared.unwrap_or(common).is_or_encloses(common).then(|| declared.unwrap_or(common)));
            if let Some(scope) =
                scope.flatten().filter(|scope| scope.kind() == NodeKind::LexicalBlock && escapes(local))
            {
                let holder = self.new_holder();
                self.scoped.push(Scoped { local, scope, holder, is_alive: None });
            }
        }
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
        let before =
            Vec::from_iter(block.jumps_here().map(|jump| jump.block().instructions().filter_map(scope_of).last()));
        for scoped in &mut self.scoped {
            let mut states = before.iter().map(|last| last.map(|last| scoped.scope.is_or_encloses(last)));
            let first = states.next().unwrap_or(Some(false));
            scoped.is_alive = first.filter(|_| states.all(|state| state == first));
        }
    }

    /// Before an instruction.
    pub fn follow_scopes(&mut self, instruction: Value) -> Lowered<()> {
        let current = if self.scoped.is_empty() { None } else { scope_of(instruction) };
        if current.is_none() && !instruction.is(Opcode::LLVMRet) {
            return Ok(());
        }
        for index in 0..self.scoped.len() {
            let Scoped { local, scope, holder, is_alive: was_alive } = self.scoped[index];
            let is_alive = current.is_some_and(|current| scope.is_or_encloses(current));
            self.scoped[index].is_alive = Some(is_alive);
            match (was_alive, is_alive) {
                (Some(true), true) | (Some(false), false) => {}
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
        let target = self.begin_local(local)?;
        self.builder.assign(holder, target);
        Ok(())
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
        (scope.kind() == NodeKind::LexicalBlock).then(|| scope.parent_scope())?
    })
}

/// A jump has the place of what it leaves or of what it leads to, and so tells nothing.
fn scope_of(instruction: Value) -> Option<Node> {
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

/// The innermost that holds all uses. A phi takes its value at the end of a block that is inside anyway.
fn common_scope(local: Value) -> Option<Node> {
    let users = uses_of(local).into_iter().map(|it| it.1).filter(|user| !user.is(Opcode::LLVMPHI));
    let scopes = users.map(scope_of).collect::<Option<Vec<_>>>()?;
    enclosing(*scopes.first()?).find(|outer| scopes.iter().all(|scope| outer.is_or_encloses(*scope)))
}
