//! Lowering one function: its parameters and locals, then its blocks.

use std::cmp::Reverse;
use std::rc::Rc;

use ipsmp_c::dialect::HELPER_PREFIX;
use ipsmp_ir::{
    ContractStep, ControlFlow, Function, Instruction, Operand, Scalar, SourceName, Subject, Type, Variable, VariableId,
    View,
};

use super::body::Body;
use super::builder::{Builder, Lowered};
use super::pieces::{Piece, address_step};
use super::unit::Unit;
use crate::llvm::{BasicBlock, Node, Opcode, Value};

/// Also returns the names of its parameters in the source.
pub fn lower_function(unit: &mut Unit, function: Value) -> (Function, Vec<String>) {
    if super::contract_holes::is_contract_hole(function) {
        return super::contract_holes::lower_template(unit, function);
    }
    let signature = match unit.signature(function) {
        Ok(signature) => signature,
        Err(ending) => {
            let mut builder = Builder::new(function.source_name().into(), unit.files.of_function(function));
            builder.terminate(ending);
            return (builder.finish(Vec::new(), Vec::new()), Vec::new());
        }
    };
    let results =
        signature.results.iter().map(|piece| Variable::temporary(Type::Bits(piece.width), piece.view)).collect();
    let mut body = Body::new(unit, function, signature);
    let first_input = body.unit.inputs.len();
    if function.name().starts_with(HELPER_PREFIX) {
        body.note(Subject::Contract(ContractStep::Helper), &[]);
    }
    body.declare_slots();
    let (parameters, names) = body.declare_parameters();
    body.find_scoped_locals();
    body.find_later_arrays();
    body.find_constants();
    body.find_result();
    body.find_landings();
    let entry = body.builder.current();
    body.block_ids.insert(body.blocks[0], entry);
    body.pending.push(Reverse(0));
    // A block is reached only through lowered ones, so all that dominate it come first.
    while let Some(Reverse(index)) = body.pending.pop() {
        let block = body.blocks[index];
        body.builder.enter(body.block_ids[&block]);
        if let Err(ending) = body.lower_block(block) {
            body.builder.terminate(ending);
        }
    }
    body.dispatch_jumps();
    if takes_unwritten_as_input(body.unit, function) {
        for site in body.unit.inputs.values_mut().skip(first_input) {
            site.is_intended = true;
        }
    }
    let mut lowered = body.builder.finish(parameters, results);
    if body.unit.has_threads {
        super::threads::make_atomic_if_named(&mut lowered);
    }
    // The optimiser rotates and unrolls loops, and its variables are the source's only now and then.
    if !body.is_optimised {
        for head in ControlFlow::of(&lowered).loop_heads.iter() {
            lowered.blocks[head].heads_source_loop = !body.own_loop_heads.contains(&head);
        }
    }
    (lowered, names)
}

/// A harness for CBMC declares its inputs so, and the code that stands for a contract does too.
fn takes_unwritten_as_input(unit: &Unit, function: Value) -> bool {
    let is_for_cbmc = || unit.options.conventions.has_unwritten_inputs || uses_built_in_outside_clauses(unit);
    super::clause_functions::is_statement(function) || function.source_name() == unit.options.entry && is_for_cbmc()
}

/// Clauses must not change what the program means. Where there are some, only a call for its effect is sure to be in none.
fn uses_built_in_outside_clauses(unit: &Unit) -> bool {
    let marks = ["__ipsmp_states", "__ipsmp_invariant_on_entry", "__ipsmp_decreases", "__ipsmp_before_loop"];
    let has_clauses = marks.iter().any(|mark| unit.module.function(mark).is_some());
    let mut built_ins = unit.module.functions().filter(|it| it.name().starts_with("__CPROVER_"));
    built_ins.any(|it| !has_clauses || it.users().any(|call| !call.is_used()))
}

impl Body<'_, '_> {
    fn declare_slots(&mut self) {
        for (slot, mut scalar) in self.slots.list.clone() {
            let source = self.locals.at_address.get(&slot).copied();
            if source.is_none() && scalar.view == View::Signed {
                let mut loads = slot.users().filter(|user| user.is(Opcode::LLVMLoad));
                scalar.view = loads.find_map(|load| self.view_by_use(load)).unwrap_or(View::Signed);
            }
            let variable = self.variable_for(source, scalar);
            let variable = self.builder.declare(variable);
            self.slot_variables.insert(slot, variable);
            if self.slots.uninitialised.contains(&slot) {
                self.make_arbitrary(variable);
            }
        }
    }

    fn declare_parameters(&mut self) -> (Vec<VariableId>, Vec<String>) {
        let (mut parameters, mut names) = (Vec::new(), Vec::<String>::new());
        let signature = self.signature.clone();
        for (index, (parameter, pieces)) in self.function.parameters().zip(&signature.parameters).enumerate() {
            let home = self.home_of(parameter);
            let direct = self.locals.of_value.get(&parameter).or(self.locals.at_address.get(&parameter));
            let source = home.and_then(|(local, _)| self.locals.at_address.get(&local)).or(direct).copied();
            let slot = home.and_then(|(local, _)| self.slot_variables.get(&local).copied());
            let name = source.map(Node::variable_name).filter(|name| !name.is_empty());
            let name = name.unwrap_or_else(|| format!("parameter{}", index + 1));
            let mut parts = Vec::new();
            for piece in pieces {
                let variable = match slot.filter(|slot| self.builder.variable(*slot).ty.width() == piece.width) {
                    Some(slot) => slot,
                    None => self.parameter_variable(source, home, *piece),
                };
                parameters.push(variable);
                parts.push(piece.holding(variable));
            }
            if let Some(ty) = self.function.attribute_type(index, "byval") {
                parts[0].operand = self.copy_argument(parts[0].operand, ty, Some(parameter));
            }
            self.values.insert(parameter, parts);
            if names.last() != Some(&name) {
                names.push(name);
            }
        }
        if self.function.contents_type().is_variadic() {
            let address = self.builder.temporary(self.pointer_width(), View::Pointer);
            self.further_arguments = Some(address.into());
            parameters.push(address);
        }
        (parameters, names)
    }

    /// The local, and the offset in it, to which unoptimised code at once stores a parameter.
    fn home_of(&self, parameter: Value) -> Option<(Value, u64)> {
        let user = parameter.only_user().filter(|_| !self.is_optimised)?;
        let (stored, store) = if user.is(Opcode::LLVMZExt) { (user, user.only_user()?) } else { (parameter, user) };
        if !store.is(Opcode::LLVMStore) || store.operand(0) != stored || store.block() != self.blocks[0] {
            return None;
        }
        let (mut local, mut offset) = (store.operand(1).resolved(), 0);
        while local.is(Opcode::LLVMGetElementPtr) {
            offset += u64::try_from(address_step(self.unit.layout, local)?.bytes).ok()?;
            local = local.operand(0).resolved();
        }
        let earlier = self.blocks[0].instructions().take_while(|instruction| *instruction != store);
        let is_first = |local: Value| {
            let accesses: Vec<_> =
                local.users().filter(|user| *user != store && user.block() == self.blocks[0]).collect();
            !self.slot_variables.contains_key(&local)
                || accesses.is_empty()
                || !{ earlier }.any(|other| accesses.contains(&other))
        };
        (local.is(Opcode::LLVMAlloca) && is_first(local)).then_some((local, offset))
    }

    /// For a parameter that is not a slot: a scalar in optimised code, or a field of a struct.
    fn parameter_variable(&mut self, source: Option<Node>, home: Option<(Value, u64)>, piece: Piece) -> VariableId {
        let mut variable = self.variable_for(source.filter(|_| self.is_optimised), piece.scalar());
        if let Some((source, (_, start))) = source.zip(home)
            && let Some(layout) = source.base_type().and_then(|ty| self.unit.types.layout(ty))
            && let Some((path, _)) = layout.scalar_at(start + piece.offset / 8, piece.width.div_ceil(8).into())
            && let Some(name) = self.source_name(source).filter(|_| !path.is_empty())
        {
            variable.name = Some(Rc::new(SourceName { text: name.text + &path, ..name }));
            // The program assigns to the struct in memory.
            variable.may_be_stale = true;
        }
        self.builder.declare(variable)
    }

    fn lower_block(&mut self, block: BasicBlock) -> Lowered<()> {
        let mut is_placed = false;
        self.enter_block_of_scopes(block);
        for instruction in block.instructions() {
            if let Some(location) = self.unit.files.of_instruction(instruction) {
                self.builder.location = location;
                if !std::mem::replace(&mut is_placed, true) {
                    self.builder.set_start(self.block_ids[&block], location);
                }
            }
            self.follow_scopes(instruction)?;
            self.protect_constants(instruction)?;
            self.give_nothing_to_constant(instruction)?;
            self.refuse_unsequenced(instruction)?;
            self.refuse_folded_shift(instruction)?;
            self.follow_result(instruction);
            self.refuse_poison(instruction);
            if instruction.next().is_none() {
                return self.with_conversions(instruction, |body| body.lower_terminator(instruction));
            }
            if !self.is_overflow_check(instruction) {
                self.note_constant_elements(instruction);
                self.note_operands_for_cbmc(instruction)?;
                self.with_conversions(instruction, |body| {
                    body.lower_with_opaque_handles(instruction).or_else(|ending| body.go_past(instruction, ending))
                })?;
                self.note_result_for_cbmc(instruction)?;
                self.loosen_float(instruction);
                self.loosen_signal_flag(instruction);
                self.follow_for_landings(instruction)?;
                self.spread_poison(instruction)?;
            }
        }
        Ok(())
    }

    /// Gives a slot the one value that it has until it is written.
    pub fn make_arbitrary(&mut self, target: VariableId) {
        let name = self.builder.variable(target).name.clone();
        let location = name.as_ref().map_or(self.builder.location, |name| name.declared);
        // A declared variable without a name is one that a clause keeps, and no fault of the program leaves it unwritten.
        let is_ours = name.is_none()
            && self.slot_variables.iter().any(|(slot, it)| *it == target && self.locals.at_address.contains_key(slot));
        let site =
            self.unit.input(ipsmp_ir::InputKind::Uninitialised { name: name.map(|name| name.text.clone()) }, location);
        self.unit.inputs[site].is_intended |= is_ours;
        let resumed = std::mem::replace(&mut self.builder.location, location);
        self.builder.push(Instruction::Input { target, site });
        self.builder.location = resumed;
    }

    /// The variables of a phi, made when it is first met.
    pub fn phi_variables(&mut self, phi: Value, first: Value) -> Lowered<Vec<(Piece, Operand)>> {
        let mut pieces = self.pieces(phi.ty())?;
        if !self.values.contains_key(&phi) {
            let known = self.values.get(&first).and_then(|parts| self.builder.view(parts.first()?.operand));
            let source = self.locals.of_value.get(&phi).copied().filter(|_| pieces.len() == 1);
            let mut parts = Vec::new();
            for piece in &pieces {
                let mut scalar: Scalar = piece.scalar();
                if scalar.view == View::Signed {
                    scalar.view = known
                        .filter(|view| *view == View::Unsigned)
                        .or_else(|| self.view_by_use(phi))
                        .unwrap_or(View::Signed);
                }
                let variable = self.variable_for(source, scalar);
                parts.push(piece.holding(self.builder.declare(variable)));
            }
            self.values.insert(phi, parts);
        }
        Ok(pieces.drain(..).zip(&self.values[&phi]).map(|(piece, part)| (piece, part.operand)).collect())
    }
}
